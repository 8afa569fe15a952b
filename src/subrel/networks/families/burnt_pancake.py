"""The burnt pancake graph.

Symbol s < n stands for +(s + 1), and n + s for -(s + 1). The subnetworks are disjoint and alike, so
an engine needs only their number: it sees words of one position, with a symbol for each subnetwork.
"""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from subrel.model.sets import Array
from subrel.model.structure import Group, SymbolicStructure, WordStructure
from subrel.networks.family import Family
from subrel.networks.topology import Node


class BurntPancake(Family):
    """Signed permutations. A link reverses a prefix and flips its signs."""

    family = "burnt-pancake"
    least = (1,)
    distinct = True
    first_symbol = 1

    def __init__(self, *values: int) -> None:
        super().__init__(*values)
        example = self.label((self.length, *range(1, self.length)))
        self.notation = f"a node is 1 to {self.length} in any order, each signed, like {example}"

    def count_words(self) -> int:
        return math.factorial(self.length) << self.length

    def neighbours(self, words: Array) -> Iterator[Array]:
        for end in range(1, self.length + 1):
            flipped = (words[:, :end][:, ::-1] + self.length) % (2 * self.length)
            yield np.hstack([flipped, words[:, end:]])

    def moves(self) -> list[tuple[set[int], int]]:
        return [(set(range(end)), 1) for end in range(1, self.length + 1)]

    @classmethod
    def groups(cls, length: int, m: int) -> list[Group]:
        """Only the last `m` positions can be fixed."""
        return [tuple(range(length - m, length))]

    def structure(self, m: int) -> WordStructure:
        count, moves = math.perm(self.length, m) << m, ((0, self.length - m), (1, m))
        return WordStructure(count, 1, 1, False, self.node_count, moves, ((0,),))

    @classmethod
    def outline(cls, m: int) -> SymbolicStructure:
        return replace(super().outline(m), signed=True)

    def is_node(self, word: Node) -> bool:
        return len({symbol % self.length for symbol in word}) == len(word)

    def fillings(self, length: int) -> Iterator[Node]:
        for start in self.fillings(length - 1) if length > 1 else [()]:
            yield from filter(self.is_node, ((*start, last) for last in range(2 * self.length)))

    def complete(self, start: Sequence[int]) -> Node:
        return tuple(start)

    def transversal(self) -> list[Node]:
        n = self.length
        return [(*(s for s in range(n) if s != last % n), last) for last in range(2 * n)]

    def list_nodes(self) -> Array:
        words, n = np.zeros((1, 0), np.int8), self.length
        for _ in range(n):
            free = np.ones((len(words), n), bool)
            np.put_along_axis(free, words % n, False, axis=1)
            rows, symbols = np.nonzero(np.hstack([free, free]))
            words = np.column_stack([words[rows], symbols.astype(np.int8)])
        return words

    def rank(self, words: Array) -> Array:
        ranks, n = np.zeros(len(words), np.int64), self.length
        for position in range(words.shape[1]):
            used, own = words[:, :position] % n, words[:, position, None]
            below = (used < own).sum(axis=1) + (used + n < own).sum(axis=1)
            ranks = ranks * 2 * (n - position) + own[:, 0] - below
        return ranks

    def join(self, symbols: Sequence[int | None]) -> str:
        n = self.length
        return "".join("X" if s is None else f"{'+-'[s // n]}{s % n + 1}" for s in symbols)

    def parse(self, label: str) -> Node | None:
        """A plus may be left out, but not in 1-2-3, whose dashes could be separators."""
        text, n = unicodedata.normalize("NFKC", label).replace("−", "-").strip(), self.length
        if text[:1] + text[-1:] in ("()", "[]"):
            text = text[1:-1].strip().removesuffix(",")
        parts = re.split(r" *[_.,:;] *| +", text[:4000])
        if len(parts) == 1 and not (text[:1].isdigit() and text.count("-") == n - 1 > 0):
            parts = re.findall(r"[-+]?[0-9]|." if n < 10 else r"[-+]?[0-9]+|.", parts[0], re.S)
        if not all(re.fullmatch(r"[-+]?[0-9]{1,3}", part) for part in parts):
            return None
        numbers = list(map(int, parts))
        if sorted(map(abs, numbers)) != list(range(1, n + 1)):
            return None
        return tuple(abs(number) - 1 + n * (number < 0) for number in numbers)
