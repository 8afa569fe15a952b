"""Proven intervals for thresholds.

The target is met wherever a lower bound on R meets it, and missed wherever an upper bound misses
it. So the two bounds are searched as two curves. Any tick may be probed, since a proof holds
however its point was chosen.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from subrel.engines.query import Query, Target
from subrel.model.case import Case
from subrel.numeric.interval import UNIT_INTERVAL, Interval
from subrel.questions import driver
from subrel.questions.crossings import Crossing, Probe, Tolerance, narrow
from subrel.questions.driver import Subproblem
from subrel.questions.exact_crossings import learn_ends
from subrel.questions.proofs import Prover
from subrel.questions.reliability import Reliability
from subrel.questions.settings import Run, Settings
from subrel.questions.standing import Standing
from subrel.questions.unknowns import BEST, WORST
from subrel.runtime.deadline import ENDLESS, Deadline

# These are choices. They decide the time and the width, and no guarantee rests on them.
_END_SECONDS = 1.0  # predicted, for an exact R at an end of the scale
_QUICK_PROBES = 30  # for each of the two bounds
_TIGHT_PROBES = 4
_GRACE_SECONDS = 0.3  # for quick bounds, even if no time is left
_STEPS_IN_TOLERANCE = 4  # a bound's crossing is found to within such a step


def bound_ends(case: Case, crossings: Sequence[Crossing], run: Run) -> None:
    """Learn what can be proven at the ends of the scale. `crossings` lie on one curve."""
    for tick in (WORST, BEST):
        interval = _quick_bounds(case, crossings[0].asked_at(tick), run)
        for crossing in crossings:
            crossing.learn(tick, crossing.standing(interval))
    learn_ends(case, crossings, replace(run, settings=Settings(budget=_END_SECONDS)))


def bound_quickly(
    case: Case, crossings: Sequence[Crossing], tolerance: Tolerance, run: Run
) -> None:
    """Narrow `crossings`, which lie on one curve, by bounds that take a moment at each point."""
    deadline = Deadline.after(max(run.deadline.left, _GRACE_SECONDS))
    bounds_at = partial(_quick_bounds, case, run=run)
    bounds_by_tick: dict[int, Interval] = {}
    for crossing in crossings:
        _search(crossing, bounds_at, bounds_by_tick, tolerance, _QUICK_PROBES, deadline)


def bound_tightly(
    case: Case, crossings: Sequence[Crossing], tolerance: Tolerance, run: Run, seconds: float
) -> None:
    """Narrow `crossings` by the bounds that a predicted time of `seconds` buys for them all."""
    if not crossings:
        return
    settings = Settings(
        method="bounds",
        order=run.settings.order,
        atol=1,
        rtol=tolerance.rtol,  # in a tail, R moves at least as fast as the threshold
        budget=seconds / (2 * _TIGHT_PROBES * len(crossings)),
    )
    for crossing, turn in zip(crossings, run.turns(len(crossings)), strict=True):
        bounds_at = partial(_tight_bounds, case, run=replace(turn, settings=settings))
        _search(crossing, bounds_at, {}, tolerance, _TIGHT_PROBES, turn.deadline)


def _quick_bounds(case: Case, asked: Target, run: Run) -> Interval:
    quantity = Reliability(run.settings)
    reduced, sure = quantity.reduce(case, asked)
    target = Target(asked.point, asked.at_least - sure)
    if certain := quantity.certain(Subproblem(reduced, sure, run), target):
        return certain.value
    prover = Prover(Query(reduced, target.at_least, [target.point], run.runner))
    (interval,) = prover.quick(lambda _: False, ENDLESS)
    return interval


def _tight_bounds(case: Case, asked: Target, run: Run) -> Interval:
    answers = driver.solve(Reliability(run.settings), case, [asked], run)
    return answers[0].value if answers else UNIT_INTERVAL


def _search(
    crossing: Crossing,
    bounds_at: Callable[[Target], Interval],
    bounds_by_tick: dict[int, Interval],
    tolerance: Tolerance,
    most_probes: int,
    deadline: Deadline,
) -> None:
    """Find where each of two bounds crosses the target. `bounds_by_tick` keeps them."""

    def probe(is_lower: bool, tick: int) -> Probe:
        if tick not in bounds_by_tick:
            bounds_by_tick[tick] = bounds_at(crossing.asked_at(tick))
        interval = bounds_by_tick[tick]
        standing = crossing.standing(interval)
        crossing.learn(tick, standing)
        if is_lower:
            return Probe(standing is Standing.ABOVE, crossing.excess(interval.low))
        return Probe(standing is not Standing.BELOW, crossing.excess(interval.high))

    def may_go_on(most_ticks: int) -> bool:
        return len(bounds_by_tick) < most_ticks and deadline.left > 0

    for is_lower in (True, False):
        probes = {tick: probe(is_lower, tick) for tick in list(bounds_by_tick)}
        if crossing.is_decided:
            return
        wanted = tolerance.in_ticks(crossing.unknown, min(crossing.misses, 0))
        narrow(
            partial(probe, is_lower),
            max(crossing.meets, BEST),
            min(crossing.misses, WORST),
            probes,
            gap=math.ceil(wanted / _STEPS_IN_TOLERANCE),
            may_go_on=partial(may_go_on, len(bounds_by_tick) + most_probes),
        )
