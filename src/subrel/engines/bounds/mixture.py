"""The best bounds from S_1 to S_r for each number of faults, mixed by its distribution.

S_r is the sum, over all sets of r subnetworks, of the chance that all r are intact. So it is the
r-th binomial moment of the number of intact subnetworks.

Most of the correlation between subnetworks has one cause: how many faults there are. Given that
number, the count of intact subnetworks is far less spread, so its moments say far more. The sums
are all that is needed, so a family is served at any size. docs/bounds.md has the proof.

`fault_counts` has the conditioning and `quadrature` the bounds. This module spends the budget: in
rounds of rising order r, on the points that may still gain. Its times are predicted from counts.
The *gap* at a point is the difference of its two bounds.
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
from subrel.engines.bounds.quadrature import BoundSide, MomentProblem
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
_WINDOW_BITS = 256  # the precision of the binomial weights
_NEGLIGIBLE_SHARE = 1e-9  # of R or 1 - R: a number of faults that is less likely is left out
_LEAST_WEIGHT = 1e-40  # further into a tail, moments say less than Janson's bound

# On the families, an order leaves about half of the gap, and a tenth of it deep in a tail. A point
# is given up if even that, at each order within reach, would not beat the gap that it has.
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
    """For any J and any faults. Nothing is spent before the goal is set."""
    if not Inheritance(query.runner).has_first_routes:
        yield Plan(NAME, 0, lambda: partial(tighten, sums, query))


def is_strongest(query: Query) -> bool:
    """Whether the case is of the kind on which these bounds beat all others: a family, m = 1."""
    words = query.case.structure
    return words is not None and words.m == 1


def tighten(
    sums: Planner[list[Polynomial]], query: Query, proven: Sequence[Interval], goal: Goal
) -> Tightened:
    """The `proven` bounds at the query's points, made as tight as `goal` asks or allows."""
    seconds = _share(query, goal) * goal.seconds
    rounds = _MixingRounds(query, goal, seconds)
    curve = [
        _PointProgress(query, point, interval)
        for point, interval in zip(query.points, proven, strict=True)
    ]
    # Planning the sums may list the system, so first see whether any point could use them.
    too_wide = (progress for progress in curve if not goal.is_met(progress.interval))
    if any(progress.least_seconds() < seconds for progress in too_wide):
        rounds.run(_within_reach(sums, query, _SHARE_FOR_SUMS * seconds), curve)
    return Tightened([progress.interval for progress in curve], seconds - rounds.left)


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
    """The time to solve the `MomentProblem` of one number of faults, for both bounds."""
    starts = 1 if at_least == 1 else 2
    return starts * (_SECONDS_PER_PROBLEM + _SECONDS_PER_SQUARED_ORDER * order**2)


@dataclass
class _PointProgress:
    """A point with its best `interval` so far. `mixed_gap` is the gap of the last round alone."""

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
        """The chance below which a number of faults is left out of the window."""
        smaller = min(float(self.interval.high.reliability), float(self.interval.low.unreliability))
        return max(_NEGLIGIBLE_SHARE * smaller, _LEAST_WEIGHT)

    def least_seconds(self) -> float:
        """The time of the cheapest round for this point alone."""
        problems = Window.step_count(self.width) * _problem_seconds(1, self.query.at_least)
        return _SECONDS_PER_WEIGHT * self.width + problems


@dataclass
class _MixingRounds:
    """The rounds of one query, and the predicted seconds that are `left` for them."""

    query: Query
    goal: Goal
    left: float

    def run(
        self, by_order: dict[int, Plan[list[Polynomial]]], waiting: list[_PointProgress]
    ) -> None:
        """Raise the order while time is left and some of the `waiting` points may gain.

        A point that meets the goal asks for no round, but shares in those that others ask for.
        """
        order = 0
        mixing_seconds = min(progress.least_seconds() for progress in waiting)
        while True:
            # The sums leave time to mix them, which takes longer than in the round before.
            kept_for_mixing = min(2 * mixing_seconds, self.left / 2)
            spare = min(self.left, self.goal.deadline.left) - kept_for_mixing
            affordable = [r for r, plan in by_order.items() if r > order and plan.seconds <= spare]
            if not affordable:
                return
            best_factor = _BEST_RATE ** (max(affordable) - order)
            waiting = [
                progress for progress in waiting if progress.mixed_gap * best_factor < progress.gap
            ]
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

    def _is_done(self, progress: _PointProgress) -> bool:
        return self.goal.is_met(progress.interval)

    def _compute(self, plan: Plan[list[Polynomial]]) -> list[Polynomial]:
        """The sums, unless a deadline comes first."""
        if self.goal.deadline.left == math.inf:
            return plan.run()
        return interruptible(plan.run, self.goal.deadline, Needs.NUMPY)

    def _mix(self, sums: list[Polynomial], waiting: list[_PointProgress]) -> list[_PointProgress]:
        """Tighten as many of the `waiting` points as time allows, and return those."""
        case = self.query.case
        served = self._pay_for(sums, waiting)
        by_condition: dict[Condition, list[_PointProgress]] = defaultdict(list)
        for progress in served:
            by_condition[progress.condition].append(progress)
        # The weights of a quadrature are sums of terms as large as K^r, that mostly cancel.
        with precision(_WINDOW_BITS + len(sums) * case.count.bit_length()):
            for condition, alike in by_condition.items():
                counts = sorted({faults for progress in alike for faults in progress.window.counts})
                by_count = {}
                for faults, moments in zip(counts, condition.values(sums, counts), strict=True):
                    self._check_deadline()
                    by_count[faults] = self._bounds_given(condition, faults, moments)
                for progress in alike:
                    self._check_deadline()
                    mixed = progress.window.mix(by_count, f"mixed-moments-{len(sums)}")
                    progress.mixed_gap = 2 * mixed.errors()[0]
                    progress.interval = progress.interval.with_lower(mixed.low).with_upper(
                        mixed.high
                    )
        return served

    def _pay_for(
        self, sums: list[Polynomial], waiting: list[_PointProgress]
    ) -> list[_PointProgress]:
        """The points that fit in the time left, the widest first. They share numbers of faults."""
        case = self.query.case
        terms = sum(len(polynomial.terms) for polynomial in sums)
        problem_seconds = _problem_seconds(len(sums), self.query.at_least)
        paid_counts: dict[Condition, set[int]] = defaultdict(set)
        served = []
        for progress in sorted(
            waiting, key=lambda progress: (self._is_done(progress), -progress.gap)
        ):
            self._check_deadline()
            window_seconds = _SECONDS_PER_WEIGHT * progress.width
            if window_seconds > self.left / 2:
                continue
            self.left -= window_seconds
            window = progress.window
            new_counts = window.counts - paid_counts[progress.condition]
            seconds = len(new_counts) * (
                problem_seconds + terms * _term_seconds(window.step_length)
            )
            if paid_counts[progress.condition].isdisjoint(window.counts):
                seconds += terms * (_SECONDS_PER_FIRST_TERM + _SECONDS_PER_TERM * case.classes)
            if seconds <= self.left:
                self.left -= seconds
                paid_counts[progress.condition] |= new_counts
                served.append(progress)
        return served

    def _bounds_given(self, condition: Condition, faults: int, moments: list[arb]) -> Interval:
        """Bounds on R given so many `faults`, from S_1 to S_r under that condition."""
        case = self.query.case
        at_least = self.query.at_least
        # A fault destroys at most one of the subnetworks of a packing.
        if not condition.others and faults <= self._packing_size - at_least:
            return Interval.exactly(arb(1), arb(0))
        problem = MomentProblem(moments, case.count, at_least)
        interval = UNIT_INTERVAL
        if lower := problem.solve(BoundSide.LOWER):
            interval = interval.with_lower(Bound(lower.works, lower.fails))
        if upper := problem.solve(BoundSide.UPPER):
            interval = interval.with_upper(Bound(upper.works, upper.fails))
        return interval

    @cached_property
    def _packing_size(self) -> int:
        return self.query.case.packing.total()

    def _check_deadline(self) -> None:
        if not self.goal.deadline.left:
            raise OutOfTime


def _term_seconds(step_length: int) -> float:
    """The time to carry one term of a sum over a step of the window."""
    if step_length == 1:
        return _SECONDS_PER_TERM
    return _SECONDS_PER_TERM * min(4 + step_length / 4, 40)
