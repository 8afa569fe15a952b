"""Sparse polynomials in the reliabilities of the classes of elements."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from operator import mul

from flint import arb

from subrel.model.faults import NODE, Point

Exponents = tuple[int, ...]


class Polynomial:
    """A sum of terms c * p^e0 * r^e1 * ..., with one exponent a class and whole coefficients."""

    def __init__(self, terms: Mapping[Exponents, int] | None = None) -> None:
        self.terms = {key: value for key, value in (terms or {}).items() if value}

    @classmethod
    def total(cls, terms: Iterable[tuple[Exponents, int]]) -> Polynomial:
        """The sum of `terms`, in which exponents may repeat."""
        sums: dict[Exponents, int] = defaultdict(int)
        for key, value in terms:
            sums[key] += value
        return cls(sums)

    @classmethod
    def combination(cls, parts: Iterable[tuple[int, Polynomial]]) -> Polynomial:
        """The sum of factor * polynomial over `parts`."""
        return cls.total(
            (key, factor * value) for factor, part in parts for key, value in part.terms.items()
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __repr__(self) -> str:
        return f"Polynomial({dict(sorted(self.terms.items()))})"

    @cached_property
    def _ladder(self) -> tuple[list[int], list[int]] | None:
        """Where only nodes fail: the gaps between the exponents, and the coefficients."""
        keys = sorted(self.terms)
        if not keys or any(map(any, list(zip(*keys, strict=True))[1:])):
            return None
        gaps = [b - a for a, b in pairwise([0, *(key[0] for key in keys)])]
        return gaps, list(map(self.terms.__getitem__, keys))

    def slope(self) -> Polynomial:
        """The derivative by the reliability of the nodes."""
        return Polynomial({(a - 1, *rest): a * c for (a, *rest), c in self.terms.items()})

    def integral(self, unit_time: Point) -> arb:
        """The integral over time: with the rates L and M, c p^a r^b gives c / (a L + b M).

        A class without a rate keeps its chance.
        """
        rates = [own.hazard() if own.rate else 0 for own in unit_time.chances]
        fixed = [(kind, own.works()) for kind, own in enumerate(unit_time.chances) if not own.rate]
        total = arb(0)
        for key, c in self.terms.items():
            factor = math.prod(works ** key[kind] for kind, works in fixed if key[kind])
            total += c * factor / sum(map(mul, key, rates))
        return total

    def at(self, point: Point) -> arb:
        """The value at `point`, as a ball at the current precision."""
        if point.fault_count is None and self._ladder is not None:
            gaps, coefficients = self._ladder
            steps = point.powers(NODE, gaps)
            rungs = accumulate(map(steps.__getitem__, gaps), mul)
            return sum(map(mul, rungs, coefficients), arb(0))
        terms: Mapping[Exponents, int | arb] = self.terms
        if point.fault_count is not None:  # the nodes first, since their sums can be proven 0
            spared, sums = (
                point.powers(NODE, (key[NODE] for key in terms)),
                defaultdict[Exponents, arb](arb),
            )
            for (nodes, *others), value in terms.items():
                sums[0, *others] += value * spared[nodes]
            terms = {key: point.snapped(total) for key, total in sums.items()}
        values = list(terms.values())
        for kind, column in enumerate(zip(*terms, strict=True)):
            if any(column):
                powers = point.powers(kind, column)
                values = [powers[e] * value for e, value in zip(column, values, strict=True)]
        return sum(values, arb(0))


def inclusion_exclusion(
    sums: Sequence[Polynomial], at_least: int = 1, order: int | None = None
) -> Polynomial:
    """P(at least J subnetworks are intact), cut after `order` terms.

    ``sums[r - 1]`` is S_r, the sum over all r-sets of subnetworks of the chance that all r are
    intact. The series is the sum over r >= J of (-1)^(r - J) C(r - 1, J - 1) S_r. A cut after an
    odd number of terms is an upper bound, and after an even number a lower bound.
    """
    last = len(sums) if order is None else min(len(sums), at_least + order - 1)
    return Polynomial.combination(
        (series_factor(r, at_least), sums[r - 1]) for r in range(at_least, last + 1)
    )


def series_factor(r: int, at_least: int) -> int:
    """The factor of S_r in the series for P(at least `at_least` are intact)."""
    return math.comb(r - 1, at_least - 1) * (-1 if (r - at_least) % 2 else 1)
