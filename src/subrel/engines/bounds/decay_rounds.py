"""Spending a budget on `decay`: in rounds that go ever deeper, where the gap is widest.

Work is counted in the kernel's steps, so the digits depend on the budget and not on the machine.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from subrel.engines.bounds.decay import LEAST_CHANCE, Recursion, Round
from subrel.engines.bounds.tightening import Goal, Tightened, Tightener
from subrel.engines.plan import Plan
from subrel.engines.query import Query
from subrel.model.identity import task_key
from subrel.model.memo import Memo
from subrel.model.sets import Array
from subrel.numeric.interval import Interval
from subrel.runtime.deadline import Deadline

NAME = "correlation decay"
SECONDS_PER_STEP = 3e-9
_STEPS_PER_MEMBERSHIP = 100  # to list a system
_STEPS_PER_BATCH, _STEPS_PER_CALL = 2e7, 2e5
_MOST_BATCHES = 64
_FAIR_SHARE = 0.1  # of the budget is divided equally among the points, before the widest go on
_TRIAL_SHARE = 0.03  # of the budget goes to a point before it is given up for lack of progress
_LEAST_PROGRESS = 0.93  # eight times the work must bring the width down to this share
_RECURSION = Memo[Recursion]()


@dataclass
class _Descent:
    """The rounds of one point. `history` has the steps of each, and the width after it."""

    name: str
    works: Array
    threshold: float
    interval: Interval
    history: list[tuple[float, float]] = field(default_factory=list)

    @property
    def spent(self) -> float:
        return sum(steps for steps, _ in self.history)

    @property
    def growth(self) -> float:
        """By how much the work grew in the last round. It goes in jumps where sets are alike."""
        return self.history[-1][0] / self.history[-2][0] if len(self.history) > 1 else 1.0

    @property
    def stalled(self) -> bool:
        steps, width = self.history[-1]
        earlier = [own for cost, own in self.history if 8 * cost <= steps]
        return bool(earlier) and width > _LEAST_PROGRESS * earlier[-1]


def plans(query: Query) -> Iterator[Plan[Tightener]]:
    """For J = 1 and independent faults. The time is that of listing and of the first round."""
    case, size = query.case, query.case.memberships
    if query.at_least == 1 and query.points[0].fault_count is None and size is not None:
        pairs = size * size / case.node_count * len(query.points)
        seconds = SECONDS_PER_STEP * (_STEPS_PER_MEMBERSHIP * size + pairs)
        yield Plan(NAME, seconds, lambda: partial(tighten, query))


def tighten(query: Query, known: Sequence[Interval], goal: Goal) -> Tightened:
    """The `known` bounds for the question's points, made as tight as `goal` asks or allows."""
    case, found = query.case, list(known)
    recursion = _RECURSION.get(case, lambda: Recursion(case.system))
    budget = left = goal.seconds / SECONDS_PER_STEP
    descents: dict[int, _Descent] = {}
    fair = _FAIR_SHARE * budget / len(found)
    queue = [(-math.inf, 0.0, i) for i, own in enumerate(found) if not goal.is_met(own)]
    while queue and left > 0 and goal.deadline.left:
        index = heapq.heappop(queue)[-1]
        if index not in descents:
            point = query.points[index]
            chances = recursion.chances(works := recursion.works(point))
            if chances.min() < LEAST_CHANCE:
                continue
            name = task_key(case.count, point)
            descents[index] = _Descent(name, works, float(chances.max()), found[index])
        own = descents[index]
        expected = own.history[-1][0] * max(min(own.growth, 4), 2) if own.history else 0
        if expected > left:
            continue
        left -= _deepen(own, recursion, expected, left, query, goal.deadline)
        found[index] = own.interval
        hopeless = own.stalled and own.spent > _TRIAL_SHARE * budget
        if not (hopeless or goal.is_met(own.interval) or len(own.history) > 60):
            need = math.inf if own.spent < fair else max(own.interval.errors()[0] / goal.atol, 1)
            heapq.heappush(queue, (-need, own.spent, index))
    return Tightened(found, (budget - left) * SECONDS_PER_STEP)


def _deepen(
    own: _Descent,
    recursion: Recursion,
    expected: float,
    left: float,
    query: Query,
    deadline: Deadline,
) -> float:
    """One more round, of about `expected` steps. Returns the steps that it took."""
    overhead = _STEPS_PER_CALL + 2 * len(recursion.members)
    wanted = expected / max(_STEPS_PER_BATCH / 4, 10 * overhead)
    batches = min(2 * math.ceil(wanted / 2) if wanted > 1 else 1, _MOST_BATCHES, recursion.count)
    # A jump in the work is cut off. The limit is a power of two, so that a checkpoint's rounds
    # mostly serve another budget too.
    most = min(2 ** math.ceil(math.log2(32 * max(expected, _STEPS_PER_BATCH))), 1.5 * left)
    task = Round(own.name, recursion, own.works, own.threshold, batches, int(most / batches))
    results = list(query.runner.map(task, batches, "bounds", deadline, deadline))
    if len(results) == batches:
        new = task.interval(results)
        own.interval = own.interval.with_lower(new.low).with_upper(new.high)
    steps = overhead * batches + sum(result[0] for result in results)
    own.history.append((steps, own.interval.log_width()))
    own.threshold /= 2 if own.growth > 1.3 or steps > _STEPS_PER_BATCH else 4
    return float(steps)
