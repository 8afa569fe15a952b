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

Exponents = tuple[int, ...]  # of one term, by class


class Polynomial:
    """A sum of terms c * p^a * r^b * ..., with whole coefficients c.

    There is a variable for each class: p is the reliability of a node, r that of a link, and so on.
    `terms` maps the exponents (a, b, ...) to c, which is never 0.
    """

    def __init__(self, terms: Mapping[Exponents, int] | None = None) -> None:
        self.terms = {exponents: c for exponents, c in (terms or {}).items() if c}

    @classmethod
    def total(cls, terms: Iterable[tuple[Exponents, int]]) -> Polynomial:
        """The sum of `terms`, in which exponents may repeat."""
        sums: dict[Exponents, int] = defaultdict(int)
        for exponents, c in terms:
            sums[exponents] += c
        return cls(sums)

    @classmethod
    def combination(cls, parts: Iterable[tuple[int, Polynomial]]) -> Polynomial:
        """The sum of factor * polynomial over `parts`."""
        return cls.total(
            (exponents, factor * c)
            for factor, polynomial in parts
            for exponents, c in polynomial.terms.items()
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __repr__(self) -> str:
        return f"Polynomial({dict(sorted(self.terms.items()))})"

    @cached_property
    def _in_p_alone(self) -> tuple[list[int], list[int]] | None:
        """If p is the only variable: the gaps between the rising exponents, and the coefficients.

        For 3p^2 - p^7 these are [2, 5] and [3, -1].
        """
        if not self.terms:
            return None
        rising = sorted(self.terms)
        node_exponents, *other_classes = zip(*rising, strict=True)
        if any(map(any, other_classes)):
            return None
        gaps = [later - earlier for earlier, later in pairwise([0, *node_exponents])]
        return gaps, list(map(self.terms.__getitem__, rising))

    def slope(self) -> Polynomial:
        """The derivative by the reliability of the nodes."""
        return Polynomial({(a - 1, *rest): a * c for (a, *rest), c in self.terms.items()})

    def integral(self, unit_time: Point) -> arb:
        """The integral over all time, which for a reliability is the mean time to failure.

        With the failure rates L and M, the term c p^a r^b gives c / (a L + b M). `unit_time` is the
        point at time 1, where each hazard is a rate. A class without a rate keeps its chance.
        """
        chances = unit_time.chances
        rates = [chance.hazard() if chance.rate else 0 for chance in chances]
        fixed = [(kind, chance.works()) for kind, chance in enumerate(chances) if not chance.rate]
        total = arb(0)
        for exponents, c in self.terms.items():
            factor = math.prod(p ** exponents[kind] for kind, p in fixed if exponents[kind])
            total += c * factor / sum(map(mul, exponents, rates))
        return total

    def at(self, point: Point) -> arb:
        """The value at `point`, as a ball at the current precision.

        With a fault count, p^a stands for the chance that a fixed set of a nodes has no fault.
        """
        if point.fault_count is None and self._in_p_alone is not None:
            # The common case, with no loop in Python: each power of p is made from the one before.
            gaps, coefficients = self._in_p_alone
            gap_powers = point.powers(NODE, gaps)
            powers_of_p = accumulate(map(gap_powers.__getitem__, gaps), mul)
            return sum(map(mul, powers_of_p, coefficients), arb(0))

        terms: Mapping[Exponents, int | arb] = self.terms
        if point.fault_count is not None:
            terms = self._with_nodes_evaluated(point)
        # Each term begins as its coefficient, and takes in the power of one class at a time.
        products = list(terms.values())
        for kind, exponents in enumerate(zip(*terms, strict=True)):
            if any(exponents):
                powers = point.powers(kind, exponents)
                products = [
                    powers[e] * product for e, product in zip(exponents, products, strict=True)
                ]
        return sum(products, arb(0))

    def _with_nodes_evaluated(self, point: Point) -> dict[Exponents, arb]:
        """The terms in the other classes, once the nodes are put in at a point with a fault count.

        The nodes go first because a coefficient that cancels can then be proven 0.
        """
        spared = point.powers(NODE, (exponents[NODE] for exponents in self.terms))
        coefficients = defaultdict[Exponents, arb](arb)
        for (nodes, *others), c in self.terms.items():
            coefficients[0, *others] += c * spared[nodes]
        return {exponents: point.snapped(c) for exponents, c in coefficients.items()}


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
