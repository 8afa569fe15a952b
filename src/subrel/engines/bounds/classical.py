"""The two ways in which the field's papers value R.

Bonferroni's bounds cut the series of inclusion-exclusion short: after an odd number of terms it is
too high, and after an even number too low. The approximation takes K subnetworks of s nodes to fail
independently, which gives 1 - (1 - p^s)^K for J = 1.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from flint import arb

from subrel.engines.bounds.best import bits_for
from subrel.engines.plan import Plan
from subrel.engines.query import Planner, Query, SeriesQuery
from subrel.errors import InputError, option
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.model.polynomial import Polynomial, inclusion_exclusion
from subrel.numeric.balls import binomial_tails, evaluate_to_precision, from_log_unreliability
from subrel.numeric.interval import UNIT_INTERVAL, Bound, Interval
from subrel.numeric.precision import precision
from subrel.numeric.real import Real

Approximation = Callable[[Point], Interval]  # all of [0, 1], with a best value
UnclippedBounds = tuple[Real, Real, Real]  # the lower bound, the midpoint and the upper bound


@dataclass(frozen=True)
class Truncations:
    """Inclusion-exclusion cut after `order` - 1 and after `order` terms: Bonferroni's bounds."""

    case: Case
    order: int
    lower: Polynomial
    upper: Polynomial

    def at(self, point: Point) -> tuple[Interval, UnclippedBounds]:
        """The bounds at `point`: clipped to [0, 1], and as the series gives them."""
        terms = min(self.order, self.case.count)
        with precision(2 * bits_for(self.case, point) + 2 * terms):
            lower = Bound.of(self.lower.at(point))
            upper = Bound.of(self.upper.at(point))
            midpoint = (lower.reliability + upper.reliability) / 2
            unclipped = (
                Real.of(lower.reliability, -1),
                Real.of(midpoint),
                Real.of(upper.reliability, 1),
            )
        return UNIT_INTERVAL.with_lower(lower).with_upper(upper), unclipped

    def midpoint(self, point: Point) -> Interval:
        """Yu and Shao's (2020) approximation: the mean of the two series, clipped to [0, 1]."""
        terms = min(self.order, self.case.count)
        with precision(2 * bits_for(self.case, point) + 2 * terms):
            mean = (self.lower.at(point) + self.upper.at(point)) / 2
            clipped = mean.max(arb(0)).min(arb(1))
            return replace(UNIT_INTERVAL, best=Bound.of(clipped))


def bonferroni(sums: Planner[list[Polynomial]], query: SeriesQuery) -> Iterator[Plan[Truncations]]:
    """The plan for Bonferroni's bounds of the query's order. `sums` plans S_1, S_2, ..."""
    case = query.case
    order = query.order
    if not case.count:
        yield Plan(
            "no subnetworks", 0, lambda: Truncations(case, order, Polynomial(), Polynomial())
        )
        return
    highest = min(query.at_least + order - 1, case.count)  # the series begins with S_J
    plan = sums(Query(case, highest, runner=query.runner))
    if plan is None:
        return

    def run() -> Truncations:
        polynomials = plan.run()
        even, odd = sorted((order - 1, order), key=lambda terms: terms % 2)
        lower = inclusion_exclusion(polynomials, query.at_least, even)
        upper = inclusion_exclusion(polynomials, query.at_least, odd)
        return Truncations(case, order, lower, upper)

    yield Plan(plan.name, plan.seconds, run)


def independent(query: Query) -> Iterator[Plan[Approximation]]:
    """R as if the subnetworks failed independently, though they overlap."""
    if len(query.case.sizes) > 1 and query.at_least > 1:
        raise InputError(
            f"{option('method', 'independent')} with {option('at_least')} needs subnetworks that "
            "are all alike",
            f"use {option('method', 'auto')}",
        )

    def approximate(point: Point) -> Interval:
        evaluate = partial(_as_if_independent, query.case, query.at_least, point)
        return replace(UNIT_INTERVAL, best=Bound(*evaluate_to_precision(evaluate)))

    yield Plan("independence", 0, lambda: approximate)


def _as_if_independent(case: Case, at_least: int, point: Point) -> tuple[arb, arb]:
    """The chance that `at_least` independent subnetworks are intact, and its complement."""
    chances = case.chances(point)
    chances_and_counts = list(zip(chances, case.sizes.values(), strict=True))
    certain = sum(count for chance, count in chances_and_counts if chance == 1)
    if certain >= at_least:
        return arb(1), arb(0)
    if at_least > case.count or all(chance == 0 for chance in chances):
        return arb(0), arb(1)
    if at_least > 1:
        return binomial_tails(case.count, at_least, -chances[0].log())
    logs = (count * (-chance).log1p() for chance, count in chances_and_counts)
    return from_log_unreliability(sum(logs, arb(0)))
