"""The base of families whose nodes are arrangements: words of distinct symbols."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from subrel.model.sets import Array
from subrel.networks.family import Family
from subrel.networks.topology import Node

Shuffle = list[tuple[int, ...]]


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
        moves = [({p - 1 for cycle in cycles for p in cycle}, 1) for cycles in self.shuffles()]
        return moves + [({p - 1}, self.symbols - self.length) for p in self.replaced()]

    def is_node(self, word: Node) -> bool:
        even = self.thinning == 1 or sum(a > b for a, b in combinations(word, 2)) % 2 == 0
        return even and super().is_node(word)

    def complete(self, start: Sequence[int]) -> Node:
        spare = [s for s in range(self.length + 1) if s not in start][: self.skipped]
        word = (*spare, *start)
        return word if self.is_node(word) else (word[1], word[0], *word[2:])

    def list_nodes(self) -> Array:
        words = np.zeros((1, 0), np.int8 if self.symbols < 128 else np.int32)
        for position in range(self.length):
            unused = self._unused(words)
            words = np.column_stack(
                [np.repeat(words, self.symbols - position, axis=0), unused.ravel()]
            )
        if self.thinning == 2:
            odd = np.zeros(len(words), bool)
            for a, b in combinations(range(self.length), 2):
                odd ^= words[:, a] > words[:, b]
            words = words[~odd]
        return words

    def _unused(self, words: Array) -> Array:
        free = np.ones((len(words), self.symbols), bool)
        np.put_along_axis(free, words, False, axis=1)
        return np.nonzero(free)[1].astype(words.dtype).reshape(len(words), -1)

    def neighbours(self, words: Array) -> Iterator[Array]:
        for cycles in self.shuffles():
            source = np.arange(self.length)
            for cycle in cycles:
                source[np.array(cycle) - 1] = np.roll(cycle, -1) - 1
            yield words[:, source]
        unused = self._unused(words).T if self.replaced() else np.empty(0)
        for position in self.replaced():
            for symbols in unused:
                other = words.copy()
                other[:, position - 1] = symbols
                yield other
