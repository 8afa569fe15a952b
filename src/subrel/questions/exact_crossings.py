"""Thresholds of a curve that can be evaluated to any precision: R itself, or its approximation."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from flint import arb

from subrel.engines import registry
from subrel.engines.query import Query, Target
from subrel.engines.registry import REGISTRY
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.numeric.precision import precision
from subrel.questions import driver
from subrel.questions.crossings import Crossing, Probe, narrow
from subrel.questions.driver import Subproblem
from subrel.questions.reliability import Reliability
from subrel.questions.settings import Run
from subrel.questions.standing import Standing, exact_standing
from subrel.questions.unknowns import BEST, WORST
from subrel.results.provenance import Provenance

_EVALUATIONS = 16  # about what one search takes
_TICKS_OF_A_DIGIT = 300_000  # the last digit of a value takes at most a third as many
_FEW_JOBS = 10**6  # up to so many, a binomial tail is quick everywhere


class Curve(NamedTuple):
    """R and 1 - R at the current precision, for points at which the same classes are uncertain."""

    at: Callable[[Point], tuple[arb, arb]]
    provenance: Provenance


def solve_exactly(case: Case, crossings: Sequence[Crossing], run: Run) -> Provenance | None:
    """Decide `crossings`, which differ only in their targets. None if R is out of exact reach."""
    curve = _curve(case, crossings[0].asked_at(0), run, _EVALUATIONS * len(crossings))
    if curve is None or not learn_ends(case, crossings, run):
        return None
    for crossing in crossings:
        if not crossing.is_decided and not _decide(case, crossing, curve, run):
            return None
    return curve.provenance


def learn_ends(case: Case, crossings: Sequence[Crossing], run: Run) -> bool:
    """Learn how R stands at the ends of the scale. Returns whether it is in exact reach at both.

    There some classes are certain, so the case is another one, and as a rule simpler.
    """
    is_exact = True
    for tick in (WORST, BEST):
        asked = crossings[0].asked_at(tick)
        curve = _curve(case, asked, run, len(crossings))
        if curve is None:
            is_exact = False
            continue
        for crossing in crossings:
            standing, _ = _compare(case, crossing, curve, asked.point)
            crossing.learn(tick, standing)
            # R is analytic, so unless it is constant it falls strictly.
            if tick == BEST and standing is Standing.EQUAL and crossing.misses <= WORST:
                crossing.misses = BEST
    return is_exact


def _curve(case: Case, asked: Target, run: Run, evaluations: int) -> Curve | None:
    """The curve through `asked`, if the method and the budget allow so many `evaluations`."""
    settings = run.settings
    quantity = Reliability(settings)
    reduced, sure = quantity.reduce(case, asked)
    target = Target(asked.point, asked.at_least - sure)
    if certain := quantity.certain(Subproblem(reduced, sure, run), target):
        if certain.value.best is None:
            return None
        constant = certain.value.best
        return Curve(lambda _: (constant.reliability, constant.unreliability), certain.provenance)

    query = Query(reduced, target.at_least, [target.point], run.runner)
    if settings.method == "independent":
        return _approximation(query)
    name = "the exact threshold"
    if not driver.exact_route(registry.VALUE, query, settings, name, quantity.if_not_exact):
        return None
    # Where one value is exact so is the threshold, though some engines start anew at each point.
    patient = replace(settings, budget=settings.budget or limits.DEFAULT_BUDGET)
    query = replace(query, points=[target.point] * evaluations)
    route = driver.exact_route(registry.VALUE, query, patient, name, quantity.if_not_exact)
    if route is None:
        return None
    with limits.advising(quantity.if_not_exact):
        return Curve(route.run().at, Provenance(route.method, route.name))


def _approximation(query: Query) -> Curve:
    """The papers' curve, which takes the subnetworks to fail independently."""
    route = REGISTRY.require(registry.APPROXIMATION, query)
    approximate = route.run()

    def at(point: Point) -> tuple[arb, arb]:
        value = approximate(point).centre()
        return value.reliability, value.unreliability

    return Curve(at, Provenance(route.method))


def _decide(case: Case, crossing: Crossing, curve: Curve, run: Run) -> bool:
    """Narrow `crossing` to two neighbouring values, or to one at which R equals the target.

    Returns whether that succeeded. If not, what it has learned is still proven.
    """
    unknown = crossing.unknown
    is_in_reach = True

    @cache  # many ticks round to one value
    def compare_at(value: Fraction | None) -> tuple[Standing, float]:
        return _compare(case, crossing, curve, unknown.point(value))

    def probe(tick: int) -> Probe:
        nonlocal is_in_reach
        # A binomial tail over very many subnetworks is out of reach only near its mean.
        if case.has_independent_jobs and crossing.at_least > _FEW_JOBS:
            is_in_reach = _curve(case, crossing.asked_at(tick), run, _EVALUATIONS) is not None
            if not is_in_reach:
                return Probe(False, math.inf)
        standing, excess = compare_at(unknown.value_at(tick))
        crossing.learn(tick, standing)
        if standing is Standing.EQUAL:
            crossing.misses = tick
        return Probe(standing is Standing.ABOVE, excess)

    # Over the last few digits the values are a staircase, which would mislead a secant.
    ends = BEST, WORST
    for gap in (_TICKS_OF_A_DIGIT, 1):
        ends = narrow(probe, *ends, gap=gap, may_go_on=lambda: is_in_reach)
    return crossing.is_decided


def _compare(case: Case, crossing: Crossing, curve: Curve, point: Point) -> tuple[Standing, float]:
    """The standing of R at `point`, and its excess."""
    standing, value, bits = exact_standing(case, curve.at, point, crossing.target)
    if standing is Standing.EQUAL:
        return standing, 0.0
    with precision(bits):
        return standing, crossing.excess(value)
