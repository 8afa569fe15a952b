"""The plans of the plain samplers, for a query whose points lie on one line.

The functions whose names begin with `by_` offer ways to run trials. The others offer samplers that
turn trials into estimates. `StrikeDraws` explains `farthest` and `shielded`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from subrel.engines.inheritance import Inheritance
from subrel.engines.plan import Plan
from subrel.engines.query import Planner, Query
from subrel.engines.sampling.intervals import Mean
from subrel.engines.sampling.line import Line, only_line
from subrel.engines.sampling.outages import ScaledChance, outage_line
from subrel.engines.sampling.plain import bit_sets, lifetimes, samplers, sliding, strikes
from subrel.engines.sampling.plain.pivots import Pivots, seconds_per_pivot_trial
from subrel.engines.sampling.plain.samplers import Draws
from subrel.engines.sampling.plain.strikes import StrikeDraws
from subrel.engines.sampling.sampler import Sampler
from subrel.numeric.interval import Interval


def by_lifetimes(query: Query) -> Iterator[Plan[Draws]]:
    """Trials that draw a lifetime for each atom."""
    line, _ = only_line(query.case, query.points)
    arguments = query.case, line, query.values_of_j
    make = partial(lifetimes.Lifetimes, *arguments)
    yield Plan(lifetimes.Lifetimes.name, lifetimes.seconds_per_trial(*arguments), make)


def by_strikes(query: Query, shielded: bool = False) -> Iterator[Plan[StrikeDraws]]:
    """Trials that draw faults one after the other."""
    memberships = query.case.memberships
    long_list = not memberships or memberships > lifetimes.SHORT_LIST
    if long_list and any(plan.seconds < math.inf for plan in by_sliding(query)):
        return  # even to predict the time, the boxes would have to be listed
    yield _strikes(query, *_reach(query), shielded)


def by_sliding(query: Query, shielded: bool = False) -> Iterator[Plan[StrikeDraws]]:
    """Trials that draw faults on a grid, and take sliding minima over them."""
    if query.case.boxes is not None:
        yield _sliding(query, *_reach(query), shielded)


def by_bit_sets(query: Query) -> Iterator[Plan[Draws]]:
    """Trials that test a family's subnetworks against many faults at once."""
    if query.case.structure is None or not Inheritance(query.runner).allows_bit_sets:
        return
    line, farthest = _reach(query)
    arguments = query.case, line, query.values_of_j, farthest
    make = partial(bit_sets.BitSetStrikes, *arguments)
    yield Plan(bit_sets.BitSetStrikes.name, bit_sets.seconds_per_trial(*arguments), make)


def _reach(query: Query) -> tuple[Line, float]:
    """The query's line, and the x up to which a trial must be followed."""
    line, xs = only_line(query.case, query.points)
    farthest = math.inf if query.everywhere else max(xs)
    return line, farthest


def _strikes(query: Query, line: Line, farthest: float, shielded: bool) -> Plan[StrikeDraws]:
    arguments = query.case, line, query.values_of_j, farthest, shielded
    make = partial(strikes.Strikes, *arguments)
    return Plan(strikes.Strikes.name, strikes.seconds_per_trial(*arguments), make)


def _sliding(query: Query, line: Line, farthest: float, shielded: bool) -> Plan[StrikeDraws]:
    arguments = query.case, line, query.values_of_j, farthest, shielded
    make = partial(sliding.Sliding, *arguments)
    return Plan(sliding.Sliding.name, sliding.seconds_per_trial(*arguments), make)


def curve(draws: Planner[Draws], query: Query) -> Iterator[Plan[Sampler[Interval]]]:
    """R at each target, from the fastest trials that reach the farthest point."""
    line, xs = only_line(query.case, query.points)
    farthest = query.points[xs.index(max(xs))]
    plan = draws(Query(query.case, query.at_least, [farthest], query.runner, among=query.among))
    if plan is not None:
        targets = [(x, target.at_least) for x, target in zip(xs, query.targets, strict=True)]
        make = partial(samplers.ReliabilityCurve, query.case, line, targets, plan)
        yield Plan(plan.name, plan.seconds, make)


def mean_lives(draws: Planner[Draws], query: Query) -> Iterator[Plan[Sampler[Mean]]]:
    """The mean life for each J, from the fastest trials that are followed to their end."""
    line, _ = only_line(query.case, query.points)
    plan = draws(replace(query, everywhere=True))
    if plan is not None:
        make = partial(samplers.MeanLives, query.case, line, query.values_of_j, plan)
        yield Plan(plan.name, plan.seconds, make)


def pivots(query: Query) -> Iterator[Plan[Sampler[Interval]]]:
    """The importance of each atom at one point."""
    (point,) = query.points
    make = partial(Pivots, query.case, point, query.at_least)
    yield Plan(Pivots.name, seconds_per_pivot_trial(query.case), make)


def outages(query: Query) -> Iterator[Plan[Sampler[ScaledChance]]]:
    """The rate of outages at one point."""
    (point,) = query.points
    line = outage_line(query.case, point)
    for plan_for in (_sliding, _strikes):
        # Nothing is shielded here, but that mode avoids `word_kernel`, which has no static strikes.
        plan = plan_for(query, line, farthest=0.0, shielded=True)
        make = partial(samplers.StrikeOutages, query.case, point, query.at_least, plan)
        yield Plan(plan.name, plan.seconds, make)
