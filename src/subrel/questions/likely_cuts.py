"""The likely cuts at the points of a curve, and the floor that they prove under 1 - R."""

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
_CUT_STREAM = 3
_TAIL = 1e-3  # where 1 - R is surely larger, no few hundred cuts make it up
_SECONDS_PER_SEARCH = 0.1  # with the check of its cuts
_MOST_REPEATS = 10


class CutSearch:
    """Searches of a case for one J. Its `blocks` share no atom, and must all fail."""

    def __init__(self, case: Case, at_least: int, seed: int) -> None:
        self.at_least = at_least
        self.seed = seed
        self.blocks = cooling.blocks(case, at_least)

    def find(self, points: Sequence[Point], repeats: int, deadline: Deadline) -> list[CutPool]:
        """The cuts of each block, from so many searches for each kind of point."""
        rng = stream(self.seed, 0, 0, _CUT_STREAM)
        finds = []
        for block in self.blocks:
            costs = (costs_of(block.hazards(point)) for point in points)
            all_costs = distinct_costs(costs, _MOST_SEARCHES) * repeats
            search = partial(find_cuts, block, self.at_least, all_costs, rng)
            finds.append(interruptible(search, deadline))
        return finds

    def floor(self, finds: list[CutPool], point: Point, among: int) -> Bound:
        """An upper bound on R at `point`, which shares the work with `among` points in all."""
        return cut_bounds.all_failing(
            cut_bounds.union_floor(block_finds.cuts, block.hazards(point), among)
            for block, block_finds in zip(self.blocks, finds, strict=True)
        )


def with_floors(query: Query, known: Sequence[Interval], budget: float) -> list[Interval]:
    """The `known` bounds at the query's points, with a floor under 1 - R where that is in doubt.

    This takes a small part of the `budget`. The seed is fixed, since a proof has none.
    """
    intervals = list(known)
    doubtful = {
        index: point
        for index, point in enumerate(query.points)
        if _may_gain(known[index]) and cooling.applies(query.case, point)
    }
    if not doubtful:
        return intervals
    search = CutSearch(query.case, query.at_least, seed=0)
    one_pass = _SECONDS_PER_SEARCH * len(search.blocks) * min(len(doubtful), _MOST_SEARCHES)
    repeats = int(min(max(budget / 30 / one_pass, 1), _MOST_REPEATS))
    finds = search.find(list(doubtful.values()), repeats, ENDLESS)
    for index, point in doubtful.items():
        intervals[index] = known[index].with_upper(search.floor(finds, point, len(doubtful)))
    return intervals


def _may_gain(interval: Interval) -> bool:
    """Whether 1 - R may be tiny, and is not even known to within a factor of 2."""
    least = interval.high.unreliability
    return bool(least < _TAIL and 2 * least < interval.low.unreliability)
