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

# Choices that keep time and memory in reach.
_MOST_SERIES_TERMS = 30_000  # of inclusion-exclusion
_MOST_BINOMIAL_TERMS = 2e6

# Costs, which predict the time.
_SECONDS_PER_PAIR = 1e-8  # a polynomial has K terms of up to K bits
_SECONDS_PER_POWER = 2e-5
_SECONDS_PER_CALL = 1e-4
_SECONDS_PER_TERM = 4e-6
_SECONDS_PER_DIGIT = 2e-9


@dataclass(frozen=True)
class Disjoint:
    """The solution for disjoint subnetworks. It is right only for a case to which it `applies`."""

    case: Case
    at_least: int

    @staticmethod
    def applies(case: Case, at_least: int, points: Sequence[Point] | None) -> bool:
        """Whether there is a closed form at `points`, or for the polynomial if they are None."""
        if not case.disjoint:
            return False
        if len(case.sizes) == 1:
            return True
        # For subnetworks that differ there is only the product over their chances to fail.
        return at_least == 1 and points is not None and points[0].fault_count is None

    def seconds(self, points: Sequence[Point] | None) -> float:
        """The predicted time for `points`, or for the polynomial if they are None."""
        count = self.case.count
        if points is None:
            return math.inf if count > _MOST_SERIES_TERMS else count**2 * _SECONDS_PER_PAIR
        if self.at_least == 1 and points[0].fault_count is None:
            return _SECONDS_PER_POWER * len(points) * len(self.case.sizes)
        total = 0.0
        for point in points:
            total += self._seconds_at(point)
        return total

    def _seconds_at(self, point: Point) -> float:
        """The predicted time of a binomial tail, or under a fault count of the series."""
        with precision(1024):
            mean = float(self.case.expected_intact(point))
        if point.fault_count is None:
            # Near the mean, the terms of a tail matter for many standard deviations.
            is_near_mean = abs(mean - self.at_least) < 0.01 * mean
            terms = 15 * math.sqrt(mean) if is_near_mean else 100
            if terms < _MOST_BINOMIAL_TERMS:
                return _SECONDS_PER_CALL + _SECONDS_PER_TERM * terms
            return math.inf
        terms = min(self.case.count, 4 * mean + 2 * self.at_least + 100)
        if terms < _MOST_SERIES_TERMS:  # a longer series cancels more, and needs more digits
            return float(terms * (_SECONDS_PER_CALL + _SECONDS_PER_DIGIT * terms**1.5))
        return math.inf

    def at(self, point: Point) -> tuple[arb, arb]:
        if point.fault_count is not None:
            works = self._series(point)
            if self.case.failing == {NODE}:
                return works, point.snapped(1 - works)
            return works, 1 - works
        hazards = [point.hazard(composition) for composition in self.case.sizes]
        if self.at_least > 1:  # the subnetworks are then all alike
            return binomial_tails(self.case.count, self.at_least, hazards[0])
        log_all_fail = arb(0)
        for hazard, count in zip(hazards, self.case.sizes.values(), strict=True):
            log_all_fail += count * log_complement((-hazard).exp(), hazard)
        return from_log_unreliability(log_all_fail)

    def _series(self, point: Point) -> arb:
        """R as the sum over r >= J of (-1)^(r - J) C(r - 1, J - 1) C(K, r) P(r given are intact).

        It stops at a negligible term. By Bonferroni's inequalities, that encloses all the rest.
        """
        (composition,) = self.case.sizes
        count = self.case.count
        total = arb(0)
        coefficient = log_binomial(count, self.at_least).exp()
        negligible = None  # set by the first term
        for r in range(self.at_least, count + 1):
            term = coefficient
            for kind, size in composition:
                term *= point.powers(kind, [r * size])[r * size]
            if negligible is None:
                negligible = term.abs_upper() * arb(2) ** -ctx.prec
            if term.abs_upper() <= negligible:
                return total + term.union(-term)
            total += term
            coefficient *= arb(-(count - r) * r) / ((r + 1) * (r + 1 - self.at_least))
        return total

    def polynomial(self) -> Polynomial:
        (composition,) = self.case.sizes
        count = self.case.count
        advice = f"ask for values, or cut the series with {option('order')}"
        limits.require(count, _MOST_SERIES_TERMS, "terms", advice)
        sizes = [dict(composition).get(kind, 0) for kind in range(self.case.classes)]
        terms = {}
        subsets = 1  # C(K, r)
        for r in range(1, count + 1):
            subsets = subsets * (count - r + 1) // r
            if r >= self.at_least:
                exponents = tuple(r * size for size in sizes)
                terms[exponents] = series_factor(r, self.at_least) * subsets
        return Polynomial(terms)
