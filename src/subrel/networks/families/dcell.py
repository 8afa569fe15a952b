"""The DCell of Guo and others (2008), as a graph of its servers.

A server of level k is the word a_k ... a_1 a_0. It lies in copy a_k of level k - 1, within that in
copy a_(k-1) of level k - 2, and so on, and is server a_0 of its cell of level 0. The *number* of a
server within a cell is the rank of the last part of its word.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product

import numpy as np

from subrel.model import limits
from subrel.model.sets import Array
from subrel.model.structure import Group, WordStructure
from subrel.networks.family import MOST_SYMBOLS, Family, Move
from subrel.networks.topology import Node


class DCell(Family):
    """Level 0 is n servers, all linked. A level joins t + 1 copies of the last, of t servers each.

    For i < j, server j - 1 of copy i is linked to server i of copy j.
    """

    family = "dcell"
    parameters = ("k", "n")
    least = (0, 2)
    word_length = "k"
    distinct = False
    first_symbol = 0
    why_no_formula = "its number of servers is given by a recursion"

    def __init__(self, *values: int) -> None:
        super().__init__(*values)
        highest = self.label([radix - 1 for radix in self._radices])
        self.notation = (
            "a node is its copy at each level from the top, and then its server, from "
            f"{self.label(self.first_node())} to {highest}"
        )

    @cached_property
    def _radices(self) -> tuple[int, ...]:
        """For each position, the number of symbols that it may have."""
        radices = [self.values["n"]]
        for _ in range(self.values["k"]):
            copies = math.prod(radices) + 1
            # Each level squares the size, so this cannot wait until all are counted.
            limits.require(copies, MOST_SYMBOLS, "copies in one level", "choose a smaller network")
            radices.insert(0, copies)
        return tuple(radices)

    def word_shape(self) -> tuple[int, int]:
        return len(self._radices), self._radices[0]

    def count_words(self) -> int:
        return math.prod(self._radices)

    def is_node(self, word: Node) -> bool:
        return all(symbol < radix for symbol, radix in zip(word, self._radices, strict=True))

    def neighbours(self, words: Array) -> Iterator[Array]:
        for position in range(self.length - 1):
            below = self._radices[position + 1 :]
            copy = words[:, position]
            server = np.ravel_multi_index(tuple(words[:, position + 1 :].T), below)
            is_earlier_copy = copy <= server  # this end is server j - 1 of copy i
            other_copy = np.where(is_earlier_copy, server + 1, server)
            other_server = np.where(is_earlier_copy, copy, copy - 1)
            other_rest = np.unravel_index(other_server, below)
            yield np.column_stack([words[:, :position], other_copy, *other_rest])
        cell_size = self.values["n"]
        for step in range(1, cell_size):
            yield np.column_stack([words[:, :-1], (words[:, -1] + step) % cell_size])

    def moves(self) -> list[Move]:
        # A link between copies may change later positions too. But a subnetwork that fixes those
        # also fixes the copy.
        between_copies: list[Move] = [({position}, 1) for position in range(self.length - 1)]
        return [*between_copies, ({self.length - 1}, self.values["n"] - 1)]

    @classmethod
    def groups(cls, length: int, m: int) -> list[Group]:
        """Only the copies of the top `m` levels can be fixed."""
        return [tuple(range(m))]

    def structure(self, m: int) -> WordStructure:
        return self.disjoint_structure(m, math.prod(self._radices[:m]))

    def fillings(self, length: int) -> Iterator[Node]:
        return product(*map(range, self._radices[:length]))

    def complete(self, start: Sequence[int]) -> Node:
        return tuple(start)

    def transversal(self) -> list[Node]:
        return [(copy, *self.first_node()[1:]) for copy in range(self.symbols)]

    def list_nodes(self) -> Array:
        return np.indices(self._radices, np.int32).reshape(self.length, -1).T

    def rank(self, words: Array) -> Array:
        return np.asarray(np.ravel_multi_index(tuple(words.T), self._radices[: words.shape[1]]))
