"""What an exact engine returns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from flint import arb, fmpz_mpoly_ctx

from subrel.model.faults import Point
from subrel.model.polynomial import Polynomial

# The terms of inclusion-exclusion: the signed number of sets of subnetworks, by (order, nodes in
# their union). The order is the number of subnetworks, or always 0 if it was not asked for.
SignedUnions = dict[tuple[int, int], int]

Slopes = Callable[[Point], Sequence[arb]]  # for each atom, R if it works minus R if it fails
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
        works = self.terms.at(point)
        if point.fault_count is None or not works.contains(1):
            return works, 1 - works
        # With few faults 1 - R may be exactly 0, which only its own polynomial can prove.
        one = Polynomial({(0,) * len(point.chances): 1})
        complement = Polynomial.combination([(1, one), (-1, self.terms)])
        return works, complement.at(point)

    def polynomial(self) -> Polynomial:
        return self.terms


@dataclass(frozen=True)
class Parallel:
    """Independent parts, of which one must hold an intact subnetwork."""

    parts: Sequence[Solution]
    classes: int

    def at(self, point: Point) -> tuple[arb, arb]:
        works = arb(0)
        fails = arb(1)
        for part in self.parts:
            part_works, part_fails = part.at(point)
            works = works + fails * part_works  # nothing is subtracted, so both tails keep digits
            fails = fails * part_fails
        return works, fails

    def polynomial(self) -> Polynomial:
        variables = ring(self.classes)
        fails = variables.constant(1)
        for part in self.parts:
            fails *= 1 - variables.from_dict(part.polynomial().terms)
        return from_ring(1 - fails)


def ring(classes: int) -> Any:
    """FLINT's ring of polynomials with one variable for each class of elements."""
    return fmpz_mpoly_ctx.get(("x", classes))


def from_ring(element: Any) -> Polynomial:
    """An element of `ring` as a polynomial of the model."""
    return Polynomial(
        {tuple(map(int, exponents)): int(coefficient) for exponents, coefficient in element.terms()}
    )
