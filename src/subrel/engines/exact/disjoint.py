"""Disjoint subnetworks. They fail independently, so the number intact is binomial.

For K of them with s nodes each, R = 1 - (1 - p^s)^K. A fixed number of faults makes them
dependent; then the inclusion-exclusion series is summed until its terms no longer matter.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from flint import arb, ctx

from subrel.errors import option
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.faults import NODE, Point
from subrel.model.polynomial import Polynomial, series_factor
from subrel.numeric.balls import (
    binomial_tails,
    from_log_unreliability,
    log_binomial,
    log_complement,
)
from subrel.numeric.precision import precision

_SECONDS_PER_PAIR, _SECONDS_PER_POWER = 1e-8, 2e-5
_SECONDS_PER_CALL, _SECONDS_PER_TERM, _SECONDS_PER_DIGIT = 1e-4, 4e-6, 2e-9


@dataclass(frozen=True)
class Disjoint:
    """The solution for disjoint subnetworks. Unless `applies`, it is wrong to build one."""

    case: Case
    at_least: int

    @staticmethod
    def applies(case: Case, at_least: int, points: Sequence[Point] | None) -> bool:
        """Whether there is a closed form. Unlike subnetworks have one only for J = 1."""
        simple = at_least == 1 and points is not None and points[0].fault_count is None
        return case.disjoint and (simple or len(case.sizes) == 1)

    def seconds(self, points: Sequence[Point] | None) -> float:
        """The predicted time for `points`, or for the polynomial."""
        count = self.case.count
        if points is None:
            return math.inf if count > 30_000 else count**2 * _SECONDS_PER_PAIR
        if self.at_least == 1 and points[0].fault_count is None:
            return _SECONDS_PER_POWER * len(points) * len(self.case.sizes)
        total = 0.0
        for point in points:
            with precision(1024):
                mean = float(self.case.expected_intact(point))
            if point.fault_count is None:
                near = abs(mean - self.at_least) < 0.01 * mean
                terms = 15 * math.sqrt(mean) if near else 100
                total += _SECONDS_PER_CALL + _SECONDS_PER_TERM * terms if terms < 2e6 else math.inf
            else:
                terms = min(count, 4 * mean + 2 * self.at_least + 100)
                each = _SECONDS_PER_CALL + _SECONDS_PER_DIGIT * terms**1.5
                total += terms * each if terms < 30_000 else math.inf
        return total

    def at(self, point: Point) -> tuple[arb, arb]:
        if point.fault_count is not None:
            value = self._series(point)
            return value, point.snapped(1 - value) if self.case.failing == {NODE} else 1 - value
        hazards = [(point.hazard(sizes), count) for sizes, count in self.case.sizes.items()]
        if self.at_least > 1:
            return binomial_tails(self.case.count, self.at_least, hazards[0][0])
        return from_log_unreliability(
            sum((count * log_complement((-h).exp(), h) for h, count in hazards), arb(0))
        )

    def _series(self, point: Point) -> arb:
        """By Bonferroni's inequalities, the first term left out encloses all the rest."""
        (sizes,), count, total = self.case.sizes, self.case.count, arb(0)
        ways, negligible = log_binomial(count, self.at_least).exp(), None
        for r in range(self.at_least, count + 1):
            term = ways
            for kind, size in sizes:
                term *= point.powers(kind, [r * size])[r * size]
            if negligible is None:
                negligible = term.abs_upper() * arb(2) ** -ctx.prec
            if term.abs_upper() <= negligible:
                return total + term.union(-term)
            total += term
            ways *= arb(-(count - r) * r) / ((r + 1) * (r + 1 - self.at_least))
        return total

    def polynomial(self) -> Polynomial:
        (sizes,), count = self.case.sizes, self.case.count
        limits.require(
            count, 30_000, "terms", f"ask for values, or cut the series with {option('order')}"
        )
        unit = [dict(sizes).get(kind, 0) for kind in range(self.case.classes)]
        terms, ways = {}, 1
        for r in range(1, count + 1):
            ways = ways * (count - r + 1) // r
            if r >= self.at_least:
                terms[tuple(r * size for size in unit)] = series_factor(r, self.at_least) * ways
        return Polynomial(terms)
