"""Exact values that follow from others.

R is a tail of the distribution of the number of jobs. The mean time to failure is the integral of R
over time, and the importance of a node is a derivative of R.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from flint import arb

from subrel.engines.exact.distributions import JobDistribution
from subrel.engines.exact.solution import Solution
from subrel.engines.plan import Plan
from subrel.engines.query import Planner, Query
from subrel.model.faults import Point
from subrel.model.polynomial import Polynomial
from subrel.numeric.balls import evaluate_to_precision


def tail_of_distribution(
    distributions: Planner[JobDistribution], query: Query
) -> Iterator[Plan[Solution]]:
    """A plan for R as the chance of J jobs or more, if `distributions` has one."""
    plan = distributions(query)
    if plan is not None:
        yield Plan(plan.name, plan.seconds, lambda: plan.run().solution(query.at_least))


def harmonic_sum(query: Query) -> Iterator[Plan[arb]]:
    """The mean time of K disjoint subnetworks that each fail at the rate s L.

    They are lost one by one, which gives (1/J + ... + 1/K) / (s L): Theorem 4 of Feng and Ma
    (2021). The query's point is that at time 1, where hazards are rates.
    """
    case = query.case
    (unit_time,) = query.points

    def mean() -> tuple[arb]:
        harmonic = arb(case.count + 1).digamma() - arb(query.at_least).digamma()
        return (harmonic / unit_time.hazard(*case.sizes),)

    all_have_rates = all(unit_time.chances[kind].rate for kind in case.failing)
    if all_have_rates and case.disjoint and len(case.sizes) == 1:
        yield Plan("closed form", 0, lambda: evaluate_to_precision(mean)[0])


def integral(solutions: Planner[Solution], query: Query) -> Iterator[Plan[arb]]:
    """A plan for the mean time, which integrates the polynomial of R term by term."""
    return _from_polynomial(solutions, query, Polynomial.integral)


def by_symmetry(solutions: Planner[Solution], query: Query) -> Iterator[Plan[arb]]:
    """All nodes of a family have one importance, and together they make dR/dp."""

    def share_of_slope(polynomial: Polynomial, point: Point) -> arb:
        return polynomial.slope().at(point) / query.case.node_count

    if query.case.without_rule.structure is not None:
        yield from _from_polynomial(solutions, query, share_of_slope)


def _from_polynomial(
    solutions: Planner[Solution], query: Query, derive: Callable[[Polynomial, Point], arb]
) -> Iterator[Plan[arb]]:
    """A plan for what `derive` makes of the polynomial of R, at the query's only point."""
    (point,) = query.points
    plan = solutions(replace(query, everywhere=True))
    if plan is None:
        return

    def run() -> arb:
        polynomial = plan.run().polynomial()
        return evaluate_to_precision(lambda: (derive(polynomial, point),))[0]

    yield Plan(plan.name, plan.seconds, run)
