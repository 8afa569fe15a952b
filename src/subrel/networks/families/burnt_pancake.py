"""The burnt pancake graph.

Symbol s < n stands for +(s + 1), and n + s for -(s + 1).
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
from subrel.networks.topology import LONGEST_LABEL, Node, without_brackets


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
        return math.factorial(self.length) << self.length  # 2^n choices of signs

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
        return self.disjoint_structure(m, math.perm(self.length, m) << m)

    @classmethod
    def outline(cls, m: int) -> SymbolicStructure:
        return replace(super().outline(m), signed=True)

    def is_node(self, word: Node) -> bool:
        return len({symbol % self.length for symbol in word}) == len(word)

    def fillings(self, length: int) -> Iterator[Node]:
        prefixes = self.fillings(length - 1) if length > 1 else [()]
        for prefix in prefixes:
            extended = ((*prefix, last) for last in range(2 * self.length))
            yield from filter(self.is_node, extended)

    def complete(self, start: Sequence[int]) -> Node:
        return tuple(start)

    def transversal(self) -> list[Node]:
        n = self.length
        return [
            (*(symbol for symbol in range(n) if symbol != last % n), last) for last in range(2 * n)
        ]

    def list_nodes(self) -> Array:
        n = self.length
        words = np.zeros((1, 0), np.int8)
        for _ in range(n):  # extend each word by each unused number, with either sign
            is_unused = np.ones((len(words), n), bool)
            np.put_along_axis(is_unused, words % n, False, axis=1)
            rows, symbols = np.nonzero(np.hstack([is_unused, is_unused]))
            words = np.column_stack([words[rows], symbols.astype(np.int8)])
        return words

    def rank(self, words: Array) -> Array:
        n = self.length
        ranks = np.zeros(len(words), np.int64)
        for position in range(words.shape[1]):
            symbol = words[:, position, None]
            # Each earlier number rules out two symbols: itself with either sign.
            used = words[:, :position] % n
            ruled_out_below = (used < symbol).sum(axis=1) + (used + n < symbol).sum(axis=1)
            ranks = ranks * 2 * (n - position) + symbol[:, 0] - ruled_out_below
        return ranks

    def join(self, symbols: Sequence[int | None]) -> str:
        return "".join("X" if symbol is None else self._signed(symbol) for symbol in symbols)

    def _signed(self, symbol: int) -> str:
        n = self.length
        return f"+{symbol + 1}" if symbol < n else f"-{symbol - n + 1}"

    def parse(self, label: str) -> Node | None:
        """The node with a label like ``+1-2+3`` or ``1,-2,3``, if there is one.

        A plus may be left out, but not in ``1-2-3``, whose dashes could be separators.
        """
        n = self.length
        text = without_brackets(unicodedata.normalize("NFKC", label).replace("−", "-"))
        parts = re.split(r" *[_.,:;] *| +", text[:LONGEST_LABEL])
        dashes_may_separate = n > 1 and text[:1].isdigit() and text.count("-") == n - 1
        if len(parts) == 1 and not dashes_may_separate:
            signed_number = r"[-+]?[0-9]" if n < 10 else r"[-+]?[0-9]+"
            # Any other character becomes a part too, and is refused below.
            parts = re.findall(f"{signed_number}|.", parts[0], re.S)
        if not all(re.fullmatch(r"[-+]?[0-9]{1,3}", part) for part in parts):
            return None
        numbers = list(map(int, parts))
        if sorted(map(abs, numbers)) != list(range(1, n + 1)):
            return None
        return tuple(number - 1 if number > 0 else n - number - 1 for number in numbers)
