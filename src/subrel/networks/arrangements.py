"""The base of families whose nodes are arrangements: words of distinct symbols."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from subrel.model.sets import Array
from subrel.networks.family import Family
from subrel.networks.topology import Node

Shuffle = list[tuple[int, ...]]  # a permutation of positions, as its cycles


class ArrangementFamily(Family):
    """A family that declares its links through `shuffles` and `replaced`.

    With ``thinning = 2`` the nodes are the even permutations.
    """

    distinct = True
    first_symbol = 1

    def shuffles(self) -> list[Shuffle]:
        """The links that permute positions, each as a list of cycles of positions from 1."""
        return []

    def replaced(self) -> list[int]:
        """The positions, from 1, whose symbol a link may replace with an unused one."""
        return []

    def count_words(self) -> int:
        return math.perm(self.symbols, self.length)

    def moves(self) -> list[tuple[set[int], int]]:
        shuffling = [
            ({position - 1 for cycle in cycles for position in cycle}, 1)
            for cycles in self.shuffles()
        ]
        unused_symbols = self.symbols - self.length
        replacing = [({position - 1}, unused_symbols) for position in self.replaced()]
        return shuffling + replacing

    def is_node(self, word: Node) -> bool:
        if self.thinning != 1:
            inversions = sum(a > b for a, b in combinations(word, 2))
            if inversions % 2:
                return False
        return super().is_node(word)

    def complete(self, start: Sequence[int]) -> Node:
        unused = [symbol for symbol in range(self.length + 1) if symbol not in start]
        word = (*unused[: self.skipped], *start)
        if self.is_node(word):
            return word
        return (word[1], word[0], *word[2:])  # a swap makes an odd permutation even

    def list_nodes(self) -> Array:
        words = np.zeros((1, 0), np.int8 if self.symbols < 128 else np.int32)
        for position in range(self.length):  # extend each word by each of its unused symbols
            unused = self._unused(words)
            words = np.column_stack(
                [np.repeat(words, self.symbols - position, axis=0), unused.ravel()]
            )
        if self.thinning == 2:
            is_odd = np.zeros(len(words), bool)
            for a, b in combinations(range(self.length), 2):
                is_odd ^= words[:, a] > words[:, b]
            words = words[~is_odd]
        return words

    def _unused(self, words: Array) -> Array:
        """For each of `words`, a row of the symbols that it lacks, in rising order."""
        is_unused = np.ones((len(words), self.symbols), bool)
        np.put_along_axis(is_unused, words, False, axis=1)
        return np.nonzero(is_unused)[1].astype(words.dtype).reshape(len(words), -1)

    def neighbours(self, words: Array) -> Iterator[Array]:
        for cycles in self.shuffles():
            source = np.arange(self.length)  # the position from which each gets its symbol
            for cycle in cycles:
                source[np.array(cycle) - 1] = np.roll(cycle, -1) - 1
            yield words[:, source]
        if not self.replaced():
            return
        unused = self._unused(words)
        for position in self.replaced():
            for new_symbols in unused.T:
                other_ends = words.copy()
                other_ends[:, position - 1] = new_symbols
                yield other_ends
