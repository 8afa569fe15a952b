"""Spending a budget on `branching`: in rounds, each of which cuts the tree off lower down.

A round walks the tree afresh, down to the nodes whose bound has a logarithm below its threshold.
The *gap* is the difference of the two bounds on 1 - R, and the *width* is `Interval.log_width`.

Work is counted in the kernel's steps, so the digits depend on the budget and not on the machine.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import arb

from subrel.engines.bounds import branching
from subrel.engines.bounds.branching import WHOLE_TREE, BranchingArrays, BranchingRound, WalkedBatch
from subrel.engines.bounds.tightening import LOG_ZERO, Goal, Tightened, Tightener
from subrel.engines.inheritance import Inheritance
from subrel.engines.plan import Plan
from subrel.engines.query import Query
from subrel.model.faults import Point
from subrel.model.identity import task_key
from subrel.model.memo import Memo
from subrel.model.sets import Array
from subrel.numeric.interval import UNIT_INTERVAL, Interval
from subrel.numeric.precision import precision

MOST_MEMBERSHIPS = 2**32 - 1  # the kernel counts them in 32 bits

# A family or a grid is listed for branching only up to this size. Its atoms are much alike, so no
# few cuts rule it, and a minute would not visit ten thousand nodes.
_MOST_TO_LIST = 2_000_000

# Costs, which turn counts of work into predicted times.
SECONDS_PER_STEP = 1.4e-9
_STEPS_TO_LIST = 250  # for each membership
_STEPS_TO_COPY = 20  # for each membership, if the system is already listed
_STEPS_TO_CALL = 300_000  # and ten for each membership, to set up a batch

# The rest are choices. They move time between rounds and points, and no bound rests on them.
_STEPS_PER_BATCH = 50_000_000
_ROOTS_PER_BATCH = 500  # a batch is at least so many times the work at the root
_MOST_BATCHES = 48
_SHARED_WORK = 1 / 8  # of a batch's steps go to the nodes that every batch walks
_LARGEST_TAIL = 0.01  # where 1 - R is surely above this, correlation decay does better
_GROWTH = 3  # of the work from round to round; all rounds then cost 1.5 times the last
_JUMP = 16  # times the expected work, at which a round is cut short
_LARGEST_JUMP = 2**12  # after eight rounds that were cut short, a point is given up
_THRESHOLD_GRID = 1 / 8  # thresholds are its multiples, and so the same on every machine
_LEAST_PROGRESS = 0.93  # eight times the work must bring the width down to this share
# The gap falls ever faster, so the reserve is used even if a prediction misses the goal by this.
_LOG_MARGIN = math.log(20)
_TRIAL_SHARE = 0.03  # of a point's steps are spent before its progress is judged
_LEAST_TRIAL = 20_000_000  # steps; before them the tree is too small to show a trend

_ARRAYS = Memo[BranchingArrays]()


def plans(query: Query) -> Iterator[Plan[Tightener]]:
    """For independent faults and a system that can be listed. The time is that of listing."""
    memberships = query.case.memberships
    if memberships is None or memberships > MOST_MEMBERSHIPS:
        return
    if query.points[0].fault_count is not None or Inheritance(query.runner).has_first_routes:
        return
    if not query.case.declared:
        seconds = SECONDS_PER_STEP * _STEPS_TO_COPY * memberships
    elif memberships <= _MOST_TO_LIST:
        seconds = SECONDS_PER_STEP * _STEPS_TO_LIST * memberships
    else:
        return
    yield Plan(branching.SOURCE, seconds, lambda: partial(_tighten, query, {}))


def _tighten(
    query: Query, searches: dict[int, _PointSearch], proven: Sequence[Interval], goal: Goal
) -> Tightened:
    """The `proven` bounds at the query's points, made as tight as `goal` asks or allows.

    `searches` holds those that an earlier turn began, by the index of their point.
    """
    intervals = list(proven)
    waiting = [
        index for index, interval in enumerate(proven) if _is_worth_branching(interval, query, goal)
    ]
    waiting = [index for index in waiting if index not in searches or searches[index].can_go_on]
    # The smallest 1 - R needs the least work, and what it leaves goes to the other points.
    waiting.sort(key=lambda index: proven[index].low.unreliability.mid())
    # 1 - R is mostly near its lower bound, so the midpoint is to be within rtol of that bound.
    goal = replace(goal, rtol=goal.rtol / (1 + goal.rtol))
    budget = goal.seconds / SECONDS_PER_STEP
    reserve = goal.reserve / SECONDS_PER_STEP
    spent = 0.0
    for done, index in enumerate(waiting):
        if budget <= 0 or not goal.deadline.left:
            break
        search = searches.get(index)
        if search is None:
            search = _begin(query, query.points[index])
        if search is None:
            continue
        searches[index] = search
        search.interval = proven[index]
        points_left = len(waiting) - done
        allowance = budget / points_left
        steps = search.run(goal, allowance, reserve / points_left)
        intervals[index] = search.interval
        from_reserve = min(max(steps - allowance, 0), reserve)
        reserve -= from_reserve
        budget -= steps - from_reserve
        spent += steps - from_reserve
    return Tightened(intervals, spent * SECONDS_PER_STEP, partial(_tighten, query, searches))


def _begin(query: Query, point: Point) -> _PointSearch | None:
    """A new search at `point`, or None if doubles cannot hold its hazards."""
    case = query.case
    arrays = _ARRAYS.get(case, lambda: BranchingArrays(case.system))
    hazards = arrays.hazards(point)
    if hazards is None:
        return None
    name = task_key(sorted(case.failing), case.count, point, query.at_least)
    return _PointSearch(query, name, arrays, hazards)


def _is_worth_branching(interval: Interval, query: Query, goal: Goal) -> bool:
    if query.at_least == 1 and interval.high.unreliability > _LARGEST_TAIL:
        return False
    return not goal.is_met(interval)


class _FinishedRound(NamedTuple):
    """A round that reached its threshold everywhere.

    `log_gap` is of that round's own bounds, and `log_width` of the best bounds after it.
    """

    threshold: float
    steps: int
    largest_open: float
    log_gap: float
    log_width: float


class _PointSearch:
    """The rounds at one point. `interval` holds the best bounds there, from any engine."""

    def __init__(self, query: Query, name: str, arrays: BranchingArrays, hazards: Array) -> None:
        self.query = query
        self.task = partial(BranchingRound, name, arrays, hazards, query.at_least)
        self.steps_to_call = _STEPS_TO_CALL + 10 * len(arrays.members)
        self.interval = UNIT_INTERVAL
        self.can_go_on = True  # if it is given more steps
        self.rounds: list[_FinishedRound] = []
        self.drop = 2.0  # from one threshold to the next, which are natural logarithms
        self.jump = _JUMP  # the next round is cut short at so many times its expected work
        self.spent = 0.0

    def run(self, goal: Goal, allowance: float, reserve: float) -> float:
        """Go on until the goal is met, the steps are spent, or progress is too slow.

        The `reserve` is added to the `allowance` while it is predicted to meet the goal. Returns
        the steps that were taken.
        """
        before = self.spent
        trial = max(_TRIAL_SHARE * allowance, _LEAST_TRIAL)
        while self.can_go_on and goal.deadline.left and not goal.is_met(self.interval):
            left = allowance - (self.spent - before)
            if self.rounds:
                log_gap_with_reserve = self._log_gap_after(left + reserve)
                if log_gap_with_reserve < self._log_gap_to_meet(goal) + _LOG_MARGIN:
                    left += reserve
                if left < 1.5 * self.rounds[-1].steps + self.steps_to_call:
                    break  # too little for a round that goes much deeper than the last
                if self.spent > trial and not self._is_promising(left):
                    self.can_go_on = False
                    break
            self._walk(self._next_round(left), goal)
        return self.spent - before

    def _far_cheaper_round(self) -> _FinishedRound | None:
        """The latest round of at most an eighth of the last one's work."""
        cheaper = [past for past in self.rounds if 8 * past.steps <= self.rounds[-1].steps]
        return cheaper[-1] if cheaper else None

    def _log_gap_after(self, steps: float) -> float:
        """ln of the gap that so many more `steps` would leave. It falls as a power of the work."""
        last = self.rounds[-1]
        earlier = self._far_cheaper_round()
        if earlier is None or steps <= last.steps:
            return last.log_gap
        power = (earlier.log_gap - last.log_gap) / math.log(last.steps / earlier.steps)
        # The last of the rounds to come gets 1 / 1.5 of the steps: see `_GROWTH`.
        return last.log_gap - power * math.log(steps / 1.5 / last.steps)

    def _log_gap_to_meet(self, goal: Goal) -> float:
        """ln of a gap that surely meets the goal, given the least that 1 - R can be."""
        least = self.interval.high.unreliability
        if not least > 0:
            return -math.inf
        return min(float(least.log()) + math.log(2 * goal.rtol), math.log(2 * goal.atol))

    def _is_promising(self, left: float) -> bool:
        """Whether the interval still narrows, or the gap is on course to make it do so."""
        earlier = self._far_cheaper_round()
        if earlier is None or self.rounds[-1].log_width < _LEAST_PROGRESS * earlier.log_width:
            return True
        return self._log_gap_after(left) < _log_gap(self.interval) - math.log(2)

    def _next_round(self, left: float) -> BranchingRound:
        """The next round, for a search that has `left` steps to spend."""
        if not self.rounds:  # the first round bounds the root alone
            return self.task(threshold=WHOLE_TREE, split=WHOLE_TREE, batches=1, most_steps=0)
        last = self.rounds[-1]
        # The last round that the steps allow goes only as deep as it can finish.
        growth = min(_GROWTH, left / last.steps)
        drop = self.drop * math.log(growth) / math.log(_GROWTH)
        threshold = min(last.threshold - drop, last.largest_open)  # at least one more leaf opens
        threshold = _THRESHOLD_GRID * math.floor(threshold / _THRESHOLD_GRID)

        expected = growth * last.steps
        # Every batch begins at the root, which is costly in a large system.
        steps_per_batch = max(_STEPS_PER_BATCH, _ROOTS_PER_BATCH * self.rounds[0].steps)
        batches = min(2 * round(expected / steps_per_batch), _MOST_BATCHES)  # even, for two cores
        if batches == 0:
            batches = 1
            split = WHOLE_TREE
        else:
            split = self._threshold_for(_SHARED_WORK * expected / batches)
        # A power of two, so that the rounds of a checkpoint mostly serve another budget too.
        jump = 2 ** math.ceil(math.log2(self.jump * max(expected, self.steps_to_call)))
        most_steps = int(min(jump, 1.5 * left) / batches)
        return self.task(threshold, split, batches, most_steps)

    def _threshold_for(self, steps: float) -> float:
        """The threshold of a round of about so many `steps`, between those of finished rounds."""
        log_steps = [math.log(past.steps) for past in self.rounds]
        thresholds = [past.threshold for past in self.rounds]
        threshold = np.interp(math.log(steps), log_steps, thresholds)
        return _THRESHOLD_GRID * math.ceil(threshold / _THRESHOLD_GRID)

    def _walk(self, task: BranchingRound, goal: Goal) -> None:
        """Run one round, and take in what it proves."""
        outputs = self.query.runner.map(task, task.batches, "bounds", goal.deadline, goal.deadline)
        batches = [WalkedBatch(*numbers) for numbers in outputs]
        steps = sum(batch.steps for batch in batches)
        self.spent += steps + task.batches * self.steps_to_call
        if len(batches) < task.batches:
            return  # the time ran out
        proven = branching.interval(batches)
        self.interval = self.interval.with_lower(proven.low).with_upper(proven.high)

        largest_open = max(batch.largest_open for batch in batches)
        if largest_open >= task.threshold:  # only a lack of steps leaves such a node closed
            self._step_back(task)
            return
        self.can_go_on = largest_open > LOG_ZERO  # or else every leaf is settled
        if self.rounds:
            self._adapt_drop(self.rounds[-1].threshold - task.threshold, steps)
        log_width = self.interval.log_width()
        self.rounds.append(
            _FinishedRound(task.threshold, steps, largest_open, _log_gap(proven), log_width)
        )

    def _step_back(self, cut_short: BranchingRound) -> None:
        """Plan a smaller step after a round that ran out of steps.

        Where many nodes have the same bound there is no smaller step, so the limit rises too.
        """
        last = self.rounds[-1]
        self.drop = (last.threshold - cut_short.threshold) / 3
        self.jump *= 2
        self.can_go_on = self.jump <= _LARGEST_JUMP

    def _adapt_drop(self, last_drop: float, steps: int) -> None:
        """Aim the next round at `_GROWTH` times the work, if the work goes on rising as it did."""
        log_growth = math.log(steps / self.rounds[-1].steps)
        factor = math.log(_GROWTH) / max(log_growth, 1e-9)
        factor = min(max(factor, 0.25), 2)
        self.drop = max(min(last_drop, 2 * self.drop) * factor, _THRESHOLD_GRID)


def _log_gap(interval: Interval) -> float:
    """ln of the difference of the two bounds on 1 - R."""
    with precision(64):
        gap: arb = interval.low.unreliability - interval.high.unreliability
        return float(gap.abs_upper().log())
