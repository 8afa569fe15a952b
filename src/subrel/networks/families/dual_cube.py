"""The dual-cube of Li and Peng (2000).

Position 0 of a word is its class. Class 1 owns the next n - 1 positions, and class 0 the last.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, product

import numpy as np

from subrel.errors import option
from subrel.model import limits
from subrel.model.sets import Array
from subrel.model.structure import Group
from subrel.networks.cubes import CubeFamily
from subrel.networks.family import Move
from subrel.networks.topology import Node


class DualCube(CubeFamily):
    """A class bit and two fields of n - 1 bits. A link flips the class, or a bit of its field."""

    family = "dual-cube"
    least = (1,)
    alphabet = 2
    skipped = 1
    positions_per_size = 2
    why_no_formula = "its subnetworks fix positions in two separate fields"

    def __init__(self, *values: int) -> None:
        super().__init__(*values)
        self.notation += "; the first is the class, and class 0 has links in the last field"

    def word_shape(self) -> tuple[int, int]:
        return 2 * self.values["n"] - 1, 2

    @property
    def _fields(self) -> tuple[range, range]:
        """The positions of the first field, and of the last."""
        n = self.values["n"]
        return range(1, n), range(n, self.length)

    def neighbours(self, words: Array) -> Iterator[Array]:
        rows = np.arange(len(words))
        is_class_1 = words[:, 0] == 1
        for of_class_1, of_class_0 in [(0, 0), *zip(*self._fields, strict=True)]:
            other_ends = words.copy()
            other_ends[rows, np.where(is_class_1, of_class_1, of_class_0)] ^= 1
            yield other_ends

    def moves(self) -> list[Move]:
        # Only the nodes of one class have a link that flips a given bit of a field.
        in_fields: list[Move] = [({bit}, Fraction(1, 2)) for bit in range(1, self.length)]
        return [({0}, 1), *in_fields]

    def listed_groups(self, m: int) -> list[Group]:
        """Any `m` bits of each field."""
        first_field, last_field = self._fields
        limits.require(
            math.comb(len(first_field), m) ** 2,
            limits.LISTED_GROUPS,
            "sets of positions to fix",
            f"choose a smaller network or {option('m')}",
        )
        choices = product(combinations(first_field, m), combinations(last_field, m))
        return [in_first + in_last for in_first, in_last in choices]

    def transversal(self) -> list[Node]:
        width = self.values["n"] - 1
        return [(0, *[first] * width, *[last] * width) for first in (0, 1) for last in (0, 1)]
