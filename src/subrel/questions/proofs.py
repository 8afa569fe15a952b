"""Gathering what exact values and proven bounds are made from, within a budget of time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from subrel.engines.bounds import Bounds, row_structures
from subrel.engines.bounds.deepening import Goal
from subrel.engines.plan import Plan, afford, cheapest
from subrel.engines.query import Query
from subrel.engines.symbolic import sums
from subrel.errors import option
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.model.listing import Unlisted
from subrel.model.memo import Memo
from subrel.model.polynomial import Polynomial
from subrel.numeric.interval import UNIT_INTERVAL, Interval
from subrel.questions import planner
from subrel.runtime.deadline import ENDLESS, Deadline
from subrel.runtime.runner import Runner

_HIGHEST_ORDER = 8  # unless asked for: higher ones cost much at each point and gain little
_WIDE = 0.025  # a half-width at which slower exact parts are worth their time
_SUMS = Memo[list[Polynomial]]()


def first_sums(case: Case, order: int, budget: float, runner: Runner) -> list[Polynomial]:
    """S_1, ..., S_`order`, or a refusal."""
    if case.count == 0:
        return []
    what = f"inclusion-exclusion up to sets of {order} subnetworks"
    advice = f"lower {option('order')} or {option('at_least')}"
    plan = planner.best(planner.SUMS, Query(case, min(order, case.count), runner=runner))
    return afford(plan, budget, what, advice).run()[:order]


def _affordable_sums(case: Case, highest: int, seconds: float) -> list[Polynomial]:
    best, reached = None, 0
    for order in range(2, min(highest, case.count) + 1):
        plan = cheapest(sums.plans(case, order))
        if plan is None or plan.seconds > seconds:
            break
        best, reached = plan, order
    if best is None:
        return []
    return _SUMS.get(case, best.run, reached)


def _add_rows(bounds: Bounds, points: Sequence[Point], seconds: float, runner: Runner) -> bool:
    """Solve further parts while each is cheap. Returns whether there were any."""
    words, rows = bounds.case.node_structure, list(bounds.rows)
    for part in list(row_structures(words) if words else ())[len(rows) : 12]:
        plan = planner.best(planner.VALUES, Query(Case(Unlisted(part)), 1, points, runner))
        if plan is None or plan.seconds > seconds:
            break
        rows.append(plan.run().at)
    more, bounds.rows = len(rows) > len(bounds.rows), rows
    return more


def tightest(
    case: Case,
    at_least: int,
    points: Sequence[Point],
    order: int | None,
    budget: float,
    runner: Runner,
) -> list[Interval]:
    """The best bounds that a small share of `budget` buys; more is spent only on wide gaps."""
    if not case.rule.additive:
        return instant(case, at_least, points, ENDLESS)
    if order is None:
        known = _affordable_sums(case, _HIGHEST_ORDER + at_least - 1, budget / 60)
    else:
        known = first_sums(case, order + at_least - 1, budget, runner)
    bounds = Bounds(case, at_least, known, pair_steps=budget * 1e7)
    _add_rows(bounds, points, budget / 60, runner)
    intervals = [bounds.at(point) for point in points]
    wide = [i for i, interval in enumerate(intervals) if interval.errors()[0] > _WIDE]
    if wide and at_least == 1 and _add_rows(bounds, points, budget / 3, runner):
        for index, interval in enumerate(intervals):
            if interval.errors()[0] > _WIDE / 20:
                intervals[index] = bounds.at(points[index])
    return intervals


def quick(
    case: Case,
    at_least: int,
    points: Sequence[Point],
    enough: Callable[[Interval], bool],
    runner: Runner,
    deadline: Deadline,
    rows: bool = True,
) -> list[Interval]:
    """Bounds in a fraction of a second: from pairs first, and from more where those fall short."""
    if not deadline.left or not case.rule.additive:
        return instant(case, at_least, points, deadline)
    bounds = Bounds(case, at_least, _affordable_sums(case, 2, 0.3), pair_steps=3e7)
    intervals = [bounds.at(point) if deadline.left else UNIT_INTERVAL for point in points]
    short = [i for i, interval in enumerate(intervals) if deadline.left and not enough(interval)]
    if short and case.structure is not None and len(short) <= 1000:
        bounds.sums = _affordable_sums(case, 5 + at_least, 0.05)
        _add_rows(bounds, points, 0.02 if rows else 0, runner)
        for index in short:
            intervals[index] = bounds.at(points[index]) if deadline.left else intervals[index]
    return intervals


def deepening(query: Query, seconds: float) -> Plan[partial[list[Interval]]] | None:
    """An engine that tightens bounds, and needs at most half of `seconds` to begin."""
    plan = planner.best(planner.BOUNDS, query)
    return plan if plan is not None and plan.seconds <= seconds / 2 else None


def deeper(query: Query, known: Sequence[Interval], goal: Goal) -> list[Interval]:
    """The `known` bounds, tightened for as long as `goal` says."""
    plan = deepening(query, goal.seconds) if goal.deadline.left else None
    if plan is None:
        return list(known)
    return plan.run()(known, replace(goal, seconds=goal.seconds - plan.seconds))


def instant(
    case: Case, at_least: int, points: Sequence[Point], deadline: Deadline
) -> list[Interval]:
    """The bounds that need no preparation to speak of."""
    bounds = Bounds(case, at_least, pair_steps=3e6)
    return [bounds.at(point) if deadline.left else UNIT_INTERVAL for point in points]
