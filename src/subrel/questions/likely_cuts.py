"""The likely cuts at the points of a curve, and the lower bound on 1 - R that they prove.

A *cut* is a set of atoms whose failure leaves fewer than J subnetworks intact.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from subrel.engines.query import Query
from subrel.engines.sampling.rare import cooling
from subrel.engines.sampling.rare.cuts import CutPool, costs_of, distinct_costs, find_cuts
from subrel.engines.sampling.stopping import stream
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.numeric.interval import Bound, Interval
from subrel.questions import cut_bounds
from subrel.runtime.deadline import ENDLESS, Deadline
from subrel.runtime.runner import interruptible

_MOST_SEARCHES = 12  # for one curve; its other points lie between those, and get all their cuts
_CUT_STREAM = 3  # keeps these random numbers apart from those of other steps
_HIGH_TAIL = 1e-3  # where 1 - R is surely larger, no few hundred cuts make it up
_SECONDS_PER_SEARCH = 0.1  # predicted, with the check of its cuts
_MOST_REPEATS = 10
_PARTS_OF_THE_BUDGET = 30  # searches are repeated while they fit in one such part


class CutSearch:
    """Searches for the likely cuts of a case, for one J.

    The case is split into `blocks`, which share no atom and must all fail for it to fail.
    """

    def __init__(self, case: Case, at_least: int, seed: int) -> None:
        self.at_least = at_least
        self.seed = seed
        self.blocks = cooling.blocks(case, at_least)

    def find(self, points: Sequence[Point], repeats: int, deadline: Deadline) -> list[CutPool]:
        """The cuts of each block, from `repeats` searches at each point.

        Points at which the atoms' costs stand in like proportions share their searches.
        """
        rng = stream(self.seed, 0, 0, _CUT_STREAM)
        pools = []
        for block in self.blocks:
            costs = (costs_of(block.hazards(point)) for point in points)
            costs_of_searches = distinct_costs(costs, _MOST_SEARCHES) * repeats
            search = partial(find_cuts, block, self.at_least, costs_of_searches, rng)
            pools.append(interruptible(search, deadline))
        return pools

    def upper_bound(self, pools: list[CutPool], point: Point, point_count: int) -> Bound:
        """An upper bound on R at `point`, which is one of `point_count` that share the work."""
        return cut_bounds.in_parallel(
            cut_bounds.from_cuts(pool.cuts, block.hazards(point), point_count)
            for block, pool in zip(self.blocks, pools, strict=True)
        )


def tightened_by_cuts(query: Query, intervals: Sequence[Interval], budget: float) -> list[Interval]:
    """The proven `intervals` at the query's points, with a tiny 1 - R bounded from below by cuts.

    This takes a small part of the `budget`. The seed is fixed, since a proof has none.
    """
    intervals = list(intervals)
    points = {
        index: point
        for index, point in enumerate(query.points)
        if _may_gain(intervals[index]) and cooling.applies(query.case, point)
    }
    if not points:
        return intervals
    search = CutSearch(query.case, query.at_least, seed=0)
    seconds_per_pass = _SECONDS_PER_SEARCH * len(search.blocks) * min(len(points), _MOST_SEARCHES)
    affordable_passes = budget / _PARTS_OF_THE_BUDGET / seconds_per_pass
    repeats = int(min(max(affordable_passes, 1), _MOST_REPEATS))
    pools = search.find(list(points.values()), repeats, ENDLESS)
    for index, point in points.items():
        bound = search.upper_bound(pools, point, len(points))
        intervals[index] = intervals[index].with_upper(bound)
    return intervals


def _may_gain(interval: Interval) -> bool:
    """Whether 1 - R may be tiny, and is not even known to within a factor of 2."""
    least = interval.high.unreliability
    most = interval.low.unreliability
    return bool(least < _HIGH_TAIL and 2 * least < most)
