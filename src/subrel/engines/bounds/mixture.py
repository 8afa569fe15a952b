"""The best bounds from S_1 to S_r for each number of faults, mixed by the law of that number.

Most of the correlation between subnetworks has one cause: how many faults there are. Given that
number, the count of intact subnetworks is far less spread, so its moments say far more. The sums
are all that is needed, so a family is served at any size. docs/bounds.md has the proof.

`fault_counts` has the conditioning and `quadrature` the bounds. This module spends the budget: in
rounds of rising order r, on the points that may still gain. Its times are predicted from counts.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from flint import arb

from subrel.engines.bounds import decay_rounds
from subrel.engines.bounds.fault_counts import Condition, Window
from subrel.engines.bounds.quadrature import MomentProblem
from subrel.engines.bounds.tightening import Goal, Tightened, Tightener
from subrel.engines.inheritance import Inheritance
from subrel.engines.plan import Plan
from subrel.engines.query import Planner, Query
from subrel.model.faults import Point
from subrel.model.polynomial import Polynomial
from subrel.numeric.interval import UNIT_INTERVAL, Bound, Interval
from subrel.numeric.precision import precision
from subrel.runtime.deadline import OutOfTime
from subrel.runtime.preload import Needs
from subrel.runtime.runner import interruptible

NAME = "mixed moments"

_FIRST_ORDER = 4  # lower ones seldom beat Janson's bound, and are no quicker to mix
_HIGHEST_ORDER = 16  # beyond it the 2^r intersections of a shape take too much memory
_WINDOW_BITS = 256
_NEGLIGIBLE_SHARE = 1e-9  # of R or 1 - R: a number of faults that is less likely is left out
_LEAST_WEIGHT = 1e-40  # further into a tail, moments say less than Janson's bound

# On the families, an order leaves about half of the gap, and a tenth of it deep in a tail. A point
# is given up if even that, at each order within reach, would not beat the gap that is known.
_BEST_RATE = 0.1
# For the same time, correlation decay is tighter wherever it applies, except on families with
# m = 1. So it keeps nearly all the time.
_SHARE_BESIDE_DECAY = 0.02
# These bounds are seldom narrow enough to spare a sample, so they must not delay one.
_SHARE_BEFORE_A_SAMPLE = 0.15
# The time of the sums of a high order is hard to predict, and can be three times as long.
_SHARE_FOR_SUMS = 1 / 3

# Measured on the families at orders 2 to 13.
_SECONDS_PER_WEIGHT = 4e-6
_SECONDS_PER_TERM = 5e-7
_SECONDS_PER_FIRST_TERM = 2e-5
_SECONDS_PER_PROBLEM = 4e-4
_SECONDS_PER_SQUARED_ORDER = 6e-6


@dataclass(frozen=True)
class FinalQuery(Query):
    """A query for bounds that no sample will follow, from the sums up to S_`highest_order`."""

    highest_order: int | None = None


def plans(sums: Planner[list[Polynomial]], query: Query) -> Iterator[Plan[Tightener]]:
    """For any J and any faults. Nothing is spent before the goal is known."""
    if not Inheritance(query.runner).has_first_routes:
        yield Plan(NAME, 0, lambda: partial(tighten, sums, query))


def is_strongest(query: Query) -> bool:
    """Whether the case is of the kind on which these bounds beat all others: a family, m = 1."""
    words = query.case.structure
    return words is not None and words.m == 1


def tighten(
    sums: Planner[list[Polynomial]], query: Query, known: Sequence[Interval], goal: Goal
) -> Tightened:
    """The `known` bounds at the query's points, made as tight as `goal` asks or allows."""
    seconds = _share(query, goal) * goal.seconds
    rounds = _Rounds(query, goal, seconds)
    curve = [_Place(query, *pair) for pair in zip(query.points, known, strict=True)]
    # Planning the sums may list the system, so first see whether any point could use them.
    if any(place.least_seconds() < seconds for place in curve if not goal.is_met(place.interval)):
        rounds.run(_within_reach(sums, query, _SHARE_FOR_SUMS * seconds), curve)
    return Tightened([place.interval for place in curve], seconds - rounds.left)


def _share(query: Query, goal: Goal) -> float:
    """The part of the goal's seconds that is worth spending here."""
    has_decay = any(plan.seconds <= goal.seconds for plan in decay_rounds.plans(query))
    if has_decay and not is_strongest(query):
        return _SHARE_BESIDE_DECAY
    if not isinstance(query, FinalQuery):
        return _SHARE_BEFORE_A_SAMPLE
    return 1.0


def _within_reach(
    sums: Planner[list[Polynomial]], query: Query, seconds: float
) -> dict[int, Plan[list[Polynomial]]]:
    """By r, the plans for S_1 to S_r that take at most `seconds`."""
    highest = min(query.case.count, _HIGHEST_ORDER)
    if isinstance(query, FinalQuery) and query.highest_order is not None:
        highest = min(highest, query.highest_order)
    by_order = {}
    for order in range(1, highest + 1):
        plan = sums(Query(query.case, order, runner=query.runner))
        if plan is None or plan.seconds > seconds:
            break
        by_order[order] = plan
    return by_order


def _problem_seconds(order: int, at_least: int) -> float:
    """The time to solve for both ends, given one number of faults."""
    starts = 1 if at_least == 1 else 2
    return starts * (_SECONDS_PER_PROBLEM + _SECONDS_PER_SQUARED_ORDER * order**2)


@dataclass
class _Place:
    """A point with the best that is known there. `mixed_gap` is that of the last round alone."""

    query: Query
    point: Point
    interval: Interval
    mixed_gap: float = 0.0

    @property
    def gap(self) -> float:
        return 2 * self.interval.errors()[0]

    @cached_property
    def condition(self) -> Condition:
        with precision(_WINDOW_BITS):
            return Condition.at(self.query.case, self.point)

    @cached_property
    def window(self) -> Window:
        with precision(_WINDOW_BITS):
            return Window.at(self.point, self.condition, self._negligible)

    @cached_property
    def width(self) -> float:
        """About how many numbers of faults the window holds, without making it."""
        with precision(_WINDOW_BITS):
            return Window.predicted_width(self.point, self.condition, self._negligible)

    @cached_property
    def _negligible(self) -> float:
        smaller = min(float(self.interval.high.reliability), float(self.interval.low.unreliability))
        return max(_NEGLIGIBLE_SHARE * smaller, _LEAST_WEIGHT)

    def least_seconds(self) -> float:
        """The time of the cheapest round for this point alone."""
        problems = Window.step_count(self.width) * _problem_seconds(1, self.query.at_least)
        return _SECONDS_PER_WEIGHT * self.width + problems


@dataclass
class _Rounds:
    """The rounds of one query, and the predicted seconds that are `left` for them."""

    query: Query
    goal: Goal
    left: float

    def run(self, by_order: dict[int, Plan[list[Polynomial]]], waiting: list[_Place]) -> None:
        """Raise the order while time is left and some of the `waiting` points may gain.

        A point that meets the goal asks for no round, but shares in those that others ask for.
        """
        order = 0
        mixing_seconds = min(place.least_seconds() for place in waiting)
        while True:
            # The sums leave time to mix them, which takes longer than in the round before.
            spare = min(self.left, self.goal.deadline.left) - min(2 * mixing_seconds, self.left / 2)
            affordable = [r for r, plan in by_order.items() if r > order and plan.seconds <= spare]
            if not affordable:
                return
            best_factor = _BEST_RATE ** (max(affordable) - order)
            waiting = [place for place in waiting if place.mixed_gap * best_factor < place.gap]
            if all(map(self._is_done, waiting)):
                return
            # An odd order adds little to the even one below it, so it serves only as the last.
            order = min(max(order + 2, _FIRST_ORDER), max(affordable))
            self.left -= by_order[order].seconds
            before = self.left
            try:
                waiting = self._mix(self._compute(by_order[order]), waiting)
            except OutOfTime:
                return
            mixing_seconds = before - self.left

    def _is_done(self, place: _Place) -> bool:
        return self.goal.is_met(place.interval)

    def _compute(self, plan: Plan[list[Polynomial]]) -> list[Polynomial]:
        """The sums, unless a deadline comes first."""
        if self.goal.deadline.left == math.inf:
            return plan.run()
        return interruptible(plan.run, self.goal.deadline, Needs.NUMPY)

    def _mix(self, sums: list[Polynomial], waiting: list[_Place]) -> list[_Place]:
        """Tighten as many of the `waiting` points as time allows, and return those."""
        case = self.query.case
        served = self._pay_for(sums, waiting)
        by_condition: dict[Condition, list[_Place]] = defaultdict(list)
        for place in served:
            by_condition[place.condition].append(place)
        # The weights of a quadrature are sums of terms as large as K^r, that mostly cancel.
        with precision(_WINDOW_BITS + len(sums) * case.count.bit_length()):
            for condition, places in by_condition.items():
                counts = sorted({faults for place in places for faults in place.window.counts})
                by_count = {}
                for faults, moments in zip(counts, condition.values(sums, counts), strict=True):
                    self._check_deadline()
                    by_count[faults] = self._bounds_given(condition, faults, moments)
                for place in places:
                    self._check_deadline()
                    mixed = place.window.mix(by_count, f"mixed-moments-{len(sums)}")
                    place.mixed_gap = 2 * mixed.errors()[0]
                    place.interval = place.interval.with_lower(mixed.low).with_upper(mixed.high)
        return served

    def _pay_for(self, sums: list[Polynomial], waiting: list[_Place]) -> list[_Place]:
        """The points that fit in the time left, the widest first. They share numbers of faults."""
        case = self.query.case
        terms = sum(len(polynomial.terms) for polynomial in sums)
        problem = _problem_seconds(len(sums), self.query.at_least)
        solved: dict[Condition, set[int]] = defaultdict(set)
        served = []
        for place in sorted(waiting, key=lambda place: (self._is_done(place), -place.gap)):
            self._check_deadline()
            weighing = _SECONDS_PER_WEIGHT * place.width
            if weighing > self.left / 2:
                continue
            self.left -= weighing
            new = place.window.counts - solved[place.condition]
            length = place.window.step_length
            seconds = len(new) * (problem + terms * _term_seconds(length))
            if solved[place.condition].isdisjoint(place.window.counts):
                seconds += terms * (_SECONDS_PER_FIRST_TERM + _SECONDS_PER_TERM * case.classes)
            if seconds <= self.left:
                self.left -= seconds
                solved[place.condition] |= new
                served.append(place)
        return served

    def _bounds_given(self, condition: Condition, faults: int, moments: list[arb]) -> Interval:
        """Bounds on R given so many faults, from the `moments` given the same."""
        case = self.query.case
        at_least = self.query.at_least
        # A fault destroys at most one of the subnetworks of a packing.
        if not condition.others and faults <= self._packed - at_least:
            return Interval.exactly(arb(1), arb(0))
        problem = MomentProblem(moments, case.count, at_least)
        interval = UNIT_INTERVAL
        if lower := problem.solve(-1):
            interval = interval.with_lower(Bound(lower.works, lower.fails))
        if upper := problem.solve(1):
            interval = interval.with_upper(Bound(upper.works, upper.fails))
        return interval

    @cached_property
    def _packed(self) -> int:
        return self.query.case.packing.total()

    def _check_deadline(self) -> None:
        if not self.goal.deadline.left:
            raise OutOfTime


def _term_seconds(step_length: int) -> float:
    """The time to carry one term of a sum over a step of the window."""
    if step_length == 1:
        return _SECONDS_PER_TERM
    return _SECONDS_PER_TERM * min(4 + step_length / 4, 40)
