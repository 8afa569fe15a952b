"""What an exact engine returns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from flint import arb, fmpz_mpoly_ctx

from subrel.model.faults import Point
from subrel.model.polynomial import Polynomial

# The signed number of sets of subnetworks, by (how many subnetworks, nodes in their union).
# Without `by_order` the first is always 0. The sign is that of inclusion-exclusion.
SignedUnions = dict[tuple[int, int], int]

Slopes = Callable[[Point], Sequence[arb]]  # each atom's importance
Importances: TypeAlias = arb | Slopes  # or one number, where all nodes matter alike


class Solution(Protocol):
    """R as a function of the point."""

    def at(self, point: Point) -> tuple[arb, arb]:
        """R and 1 - R as balls at the current precision."""

    def polynomial(self) -> Polynomial:
        """R as a polynomial."""


@dataclass(frozen=True)
class Expanded:
    """A solution that is a polynomial."""

    terms: Polynomial

    def at(self, point: Point) -> tuple[arb, arb]:
        value = self.terms.at(point)
        if point.fault_count is None or not value.contains(1):
            return value, 1 - value
        rest = Polynomial.combination(
            [(1, Polynomial({(0,) * len(point.chances): 1})), (-1, self.terms)]
        )
        return value, rest.at(point)

    def polynomial(self) -> Polynomial:
        return self.terms


@dataclass(frozen=True)
class Parallel:
    """Independent parts, of which one must hold an intact subnetwork."""

    parts: Sequence[Solution]
    classes: int

    def at(self, point: Point) -> tuple[arb, arb]:
        works, fails = arb(0), arb(1)
        for part in self.parts:
            own, lost = part.at(point)
            works, fails = works + fails * own, fails * lost
        return works, fails

    def polynomial(self) -> Polynomial:
        variables = ring(self.classes)
        fails = variables.constant(1)
        for part in self.parts:
            fails *= 1 - variables.from_dict(part.polynomial().terms)
        return from_ring(1 - fails)


def ring(classes: int) -> Any:
    """FLINT's ring of polynomials with one variable a class."""
    return fmpz_mpoly_ctx.get(("x", classes))


def from_ring(element: Any) -> Polynomial:
    """An element of `ring` as a polynomial of the model."""
    return Polynomial({tuple(map(int, key)): int(value) for key, value in element.terms()})
