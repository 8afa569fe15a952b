"""The base of families whose nodes are all words over an alphabet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from subrel.model.sets import Array
from subrel.networks.family import Family, Move
from subrel.networks.topology import Node


class CubeFamily(Family):
    """A family whose links add one of `steps` to one symbol, modulo the alphabet."""

    distinct = False
    first_symbol = 0

    def steps(self) -> Sequence[int]:
        """What a link may add to a symbol. With each step, its negative must be listed."""
        return sorted({1, self.symbols - 1})

    def count_words(self) -> int:
        return int(self.symbols**self.length)

    def moves(self) -> Sequence[Move]:
        count = len(self.steps())
        return [({position}, count) for position in range(self.length)]

    def complete(self, start: Sequence[int]) -> Node:
        return (0,) * self.skipped + tuple(start)

    def list_nodes(self) -> Array:
        dtype = np.int8 if self.symbols < 64 else np.int32  # a symbol plus a step must fit
        return np.indices((self.symbols,) * self.length, dtype).reshape(self.length, -1).T

    def neighbours(self, words: Array) -> Iterator[Array]:
        for position in range(self.length):
            for step in self.steps():
                other_ends = words.copy()
                other_ends[:, position] = (other_ends[:, position] + step) % self.symbols
                yield other_ends
