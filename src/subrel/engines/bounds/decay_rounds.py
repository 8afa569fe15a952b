"""Spending a budget on `decay`: in rounds that go ever deeper, where the gap is widest.

A round bounds R afresh at one point, with at most half the threshold of the round before it.
Work is counted in the kernel's steps, so the digits depend on the budget and not on the machine.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from subrel.engines.bounds.decay import LEAST_CHANCE, DecayRound, Recursion
from subrel.engines.bounds.tightening import Goal, Tightened, Tightener
from subrel.engines.plan import Plan
from subrel.engines.query import Query
from subrel.model.identity import task_key
from subrel.model.memo import Memo
from subrel.model.sets import Array
from subrel.numeric.interval import Interval
from subrel.runtime.deadline import Deadline

NAME = "correlation decay"

# Costs, which turn counts of work into predicted times.
SECONDS_PER_STEP = 3e-9
_STEPS_PER_MEMBERSHIP = 100  # to list a system
_STEPS_PER_CALL = 2e5  # and two for each membership, to set up a batch

# The rest are choices. They move time between rounds and points, and no bound rests on them.
_STEPS_PER_BATCH = 2e7
_MOST_BATCHES = 64
_FAIR_SHARE = 0.1  # of the budget is divided equally among the points, before the widest go on
_TRIAL_SHARE = 0.03  # of the budget goes to a point before it is given up for lack of progress
_LEAST_PROGRESS = 0.93  # eight times the work must bring the width down to this share
_MOST_ROUNDS = 60  # a point that has had more is given up
_JUMP = 32  # times the expected work, at which a round is cut short
_SLOW_GROWTH = 1.3  # after a small round whose work grew by no more, the threshold falls faster

_RECURSION = Memo[Recursion]()


class _PastRound(NamedTuple):
    """The work of a round, and `Interval.log_width` of the bounds after it."""

    steps: float
    log_width: float


@dataclass
class _Descent:
    """The rounds at one point: the `threshold` of the next, and the best `interval` so far."""

    name: str
    atom_chances: Array
    threshold: float
    interval: Interval
    rounds: list[_PastRound] = field(default_factory=list)

    @property
    def spent(self) -> float:
        """The steps of all rounds."""
        return sum(past.steps for past in self.rounds)

    @property
    def growth(self) -> float:
        """By how much the work grew in the last round. It goes in jumps where sets are alike."""
        if len(self.rounds) < 2:
            return 1.0
        return self.rounds[-1].steps / self.rounds[-2].steps

    @property
    def expected_steps(self) -> float:
        """A guess at the work of the next round: two to four times that of the last."""
        if not self.rounds:
            return 0
        return self.rounds[-1].steps * max(min(self.growth, 4), 2)

    @property
    def has_stalled(self) -> bool:
        """Whether the last round is hardly tighter than one with an eighth of its work."""
        last = self.rounds[-1]
        far_cheaper = [past for past in self.rounds if 8 * past.steps <= last.steps]
        if not far_cheaper:
            return False
        return last.log_width > _LEAST_PROGRESS * far_cheaper[-1].log_width


def plans(query: Query) -> Iterator[Plan[Tightener]]:
    """For J = 1 and independent faults. The time is that of listing and of the first round."""
    case = query.case
    memberships = case.memberships
    if query.at_least != 1 or query.points[0].fault_count is not None or memberships is None:
        return
    # The first round reads each pair of memberships that share a node, at each point.
    pairs = memberships * memberships / case.node_count * len(query.points)
    seconds = SECONDS_PER_STEP * (_STEPS_PER_MEMBERSHIP * memberships + pairs)
    yield Plan(NAME, seconds, lambda: partial(tighten, query))


def tighten(query: Query, proven: Sequence[Interval], goal: Goal) -> Tightened:
    """The `proven` bounds at the query's points, made as tight as `goal` asks or allows."""
    case = query.case
    intervals = list(proven)
    recursion = _RECURSION.get(case, lambda: Recursion(case.system))
    budget = goal.seconds / SECONDS_PER_STEP
    steps_left = budget
    fair_steps = _FAIR_SHARE * budget / len(intervals)
    descents: dict[int, _Descent] = {}
    # A heap of (-urgency, steps spent, index of the point).
    queue = [
        (-math.inf, 0.0, index)
        for index, interval in enumerate(intervals)
        if not goal.is_met(interval)
    ]
    while queue and steps_left > 0 and goal.deadline.left:
        _, _, index = heapq.heappop(queue)
        if index not in descents:
            point = query.points[index]
            atom_chances = recursion.atom_chances(point)
            intact_chances = recursion.intact_chances(atom_chances)
            if intact_chances.min() < LEAST_CHANCE:
                continue
            name = task_key(case.count, point)
            first_threshold = float(intact_chances.max())
            descents[index] = _Descent(name, atom_chances, first_threshold, intervals[index])
        descent = descents[index]
        if descent.expected_steps > steps_left:
            continue
        steps_left -= _run_round(descent, recursion, steps_left, query, goal.deadline)
        intervals[index] = descent.interval

        is_hopeless = descent.has_stalled and descent.spent > _TRIAL_SHARE * budget
        if is_hopeless or goal.is_met(descent.interval) or len(descent.rounds) > _MOST_ROUNDS:
            continue
        if descent.spent < fair_steps:
            urgency = math.inf
        else:
            half_width, _ = descent.interval.errors()
            urgency = max(half_width / goal.atol, 1)
        heapq.heappush(queue, (-urgency, descent.spent, index))
    return Tightened(intervals, (budget - steps_left) * SECONDS_PER_STEP)


def _run_round(
    descent: _Descent, recursion: Recursion, steps_left: float, query: Query, deadline: Deadline
) -> float:
    """Run the next round of `descent`, and take in what it proves. Returns its steps."""
    expected = descent.expected_steps
    steps_to_call = _STEPS_PER_CALL + 2 * len(recursion.members)
    wanted_batches = expected / max(_STEPS_PER_BATCH / 4, 10 * steps_to_call)
    batches = 1
    if wanted_batches > 1:
        batches = 2 * math.ceil(wanted_batches / 2)  # even, for two cores
    batches = min(batches, _MOST_BATCHES, recursion.count)
    # A power of two, so that the rounds of a checkpoint mostly serve another budget too.
    jump = 2 ** math.ceil(math.log2(_JUMP * max(expected, _STEPS_PER_BATCH)))
    most_steps = int(min(jump, 1.5 * steps_left) / batches)
    task = DecayRound(
        descent.name, recursion, descent.atom_chances, descent.threshold, batches, most_steps
    )

    finished = list(query.runner.map(task, batches, "bounds", deadline, deadline))
    if len(finished) == batches:  # otherwise the time ran out, and some factors are missing
        proven = task.interval(finished)
        descent.interval = descent.interval.with_lower(proven.low).with_upper(proven.high)
    steps = steps_to_call * batches + sum(batch_steps for batch_steps, _, _ in finished)
    descent.rounds.append(_PastRound(steps, descent.interval.log_width()))
    if descent.growth > _SLOW_GROWTH or steps > _STEPS_PER_BATCH:
        descent.threshold /= 2
    else:
        descent.threshold /= 4
    return float(steps)
