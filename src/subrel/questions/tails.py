"""Sampling a tail with populations: a tiny 1 - R, or for J > 1 a tiny R.

A population can miss a way into the tail, so a survey comes first. What it finds proves a floor
under the tail, and decides between splitting, which serves a whole line of points, and annealing,
which follows each way at one point.

- `ByCuts` serves a tiny 1 - R where faults are independent and annealing is in reach.
- `ByWitnesses` serves all else, and the jobs that an earlier release began.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from subrel.engines import registry
from subrel.engines.query import TailQuery, Target
from subrel.engines.registry import REGISTRY
from subrel.engines.sampling.line import lines
from subrel.engines.sampling.rare import cooling
from subrel.engines.sampling.rare.annealing import Tail
from subrel.engines.sampling.rare.cuts import CutPool
from subrel.engines.sampling.rare.masked_tail import MaskedTail
from subrel.engines.sampling.rare.offers import SurveyedQuery
from subrel.engines.sampling.rare.populations import UNTRUSTED, Distrust, out_of_reach
from subrel.engines.sampling.rare.splitting import SLOWEST_RUN, SMALLEST_RUN, Splitting
from subrel.engines.sampling.rare.ways import WaySurvey, find_ways
from subrel.engines.sampling.rare.witnesses import Survey, survey
from subrel.engines.sampling.stopping import SamplingBudget, stream
from subrel.errors import TooLargeError, option
from subrel.model.case import Case
from subrel.model.faults import NODE, Chance, Point
from subrel.model.sets import Array
from subrel.numeric.interval import Bound
from subrel.questions import cut_bounds
from subrel.questions.likely_cuts import CutSearch
from subrel.questions.samples import Assignment, SamplerRoute, Samples, turn_of
from subrel.runtime.deadline import Deadline, OutOfTime
from subrel.runtime.runner import interruptible

_QUICK_SPLITTING = 1.0  # predicted seconds, up to which annealing is not worth a thought
_SPLITTING_BONUS = 4  # splitting's smallest run buys about this much more precision
_LONGER_SEARCH = 10  # times the work of the first one
_FEW_POINTS = 4  # on a list, annealing serves so many at least as fast as splitting
_SHORT_CURVE = 8  # points, which annealing serves in the default time
_NEAR = 1.5  # a survey by witnesses also serves the points with hazards within this factor
_WITNESS_STREAM = 1
_WAY_STREAM = 4


def tail_seconds(case: Case, target: Target, budget: SamplingBudget) -> float:
    """The predicted time of the smallest run of populations; infinite if there is none."""
    route = REGISTRY.best(registry.TAIL_SAMPLER, TailQuery.about(case, [target]))
    seconds = math.inf if route is None else route.seconds
    if seconds <= _QUICK_SPLITTING or budget.inheritance.has_first_routes:
        return seconds
    return min(seconds, _annealing_seconds(case, target))


def _annealing_seconds(case: Case, target: Target) -> float:
    seconds = SMALLEST_RUN * cooling.seconds_per_particle(case, *target)
    return seconds if seconds <= SLOWEST_RUN else math.inf


def sample_tail(
    case: Case, samples: Samples, targets: list[Target], climb: bool, deadline: Deadline
) -> None:
    """Sample `targets`, which have one J and lie in one tail."""
    if not samples.can_go_on(deadline):
        raise OutOfTime
    if climb or samples.budget.inheritance.has_first_routes:
        ByWitnesses(case, samples, targets, climb).sample(deadline)
        return
    seconds = {target: _annealing_seconds(case, target) for target in targets}
    in_reach = [target for target in targets if seconds[target] < math.inf]
    beyond = [target for target in targets if seconds[target] == math.inf]
    if in_reach:
        ByCuts(case, samples, in_reach).sample(deadline.share(len(in_reach) / len(targets)))
    if beyond:
        prove_floors(case, samples, beyond, deadline)
        ByWitnesses(case, samples, beyond, climb).sample(deadline)


def prove_floors(case: Case, samples: Samples, targets: list[Target], deadline: Deadline) -> None:
    """Bound 1 - R from below by likely cuts, at those `targets` of one J that allow a search."""
    searchable = [target for target in targets if cooling.applies(case, target.point)]
    if searchable:
        ByCuts(case, samples, searchable).prove_floors(deadline)


def _negligible(budget: SamplingBudget) -> float:
    """The share of a tail that may be left out: far less than the precision would show."""
    return float(min(budget.rtol / 30, 0.003, 0.3 / (budget.trials or 1) ** 0.5))


def _has_like_atoms(case: Case) -> bool:
    """Whether all atoms are alike, so that none can make a way of its own."""
    return case.structure is not None and len(case.failing) == 1


def _total_hazard(case: Case, point: Point) -> float:
    """The hazard of all that can fail: nodes, links, the classes of a table, and domains."""
    return sum(case.totals[kind] * point.chances[kind].rough_hazard for kind in case.failing)


class ByCuts:
    """A tiny 1 - R for one J, surveyed through its likely cuts at every point."""

    finds: list[CutPool]  # for each block; `prove_floors` sets it

    def __init__(self, case: Case, samples: Samples, targets: list[Target]) -> None:
        self.case = case
        self.samples = samples
        self.seed = samples.budget.seed
        self.at_least = targets[0].at_least
        self.targets = sorted(targets, key=lambda target: _total_hazard(case, target.point))
        self.search = CutSearch(case, self.at_least, self.seed)
        self.surveys: dict[Target, list[WaySurvey]] = {}

    def _search(self, targets: list[Target], repeats: int, deadline: Deadline) -> list[CutPool]:
        return self.search.find([target.point for target in targets], repeats, deadline)

    def _floor(self, target: Target, finds: list[CutPool]) -> Bound:
        return self.search.floor(finds, target.point, len(self.targets))

    def prove_floors(self, deadline: Deadline) -> None:
        """Search for the likely cuts. The chance that one fails bounds 1 - R from below."""
        searching = max(deadline, self.samples.budget.grace, key=lambda each: each.end)
        self.finds = self._search(self.targets, 1, searching)
        for target in self.targets:
            if searching.left:
                self.samples.searched.add(target)
                self.samples.prove_floor(target, self._floor(target, self.finds), climb=False)

    def sample(self, deadline: Deadline) -> None:
        """Splitting where one population meets every way, and annealing where it may not."""
        self.prove_floors(deadline)
        works = list(self._splitting(deadline.share(1 / 2)))
        served = sum(len(work.targets) for work in works) / len(self.targets)
        self.samples.take_all(works, deadline.share(max(served, 1 / 2)))
        left = [target for target in self.targets if not self.samples.has_trusted_tail(target)]
        for done, target in enumerate(left):
            self._anneal(target, turn_of(deadline, len(left) - done))

    # Splitting

    def _splitting(self, surveying: Deadline) -> Iterator[Assignment]:
        """For each line, a sampler for the points that annealing does not serve better."""
        points = [target.point for target in self.targets]
        for xs in lines(self.case, points, through_zero=True).values():
            on_line = [self.targets[index] for index in xs]
            if self._splitting_route(on_line) is None:
                continue
            chosen = [target for target in on_line if self._has_one_way(target, surveying)]
            if chosen and (route := self._splitting_route(chosen)):
                yield Assignment.of(chosen, route, has_successor=True)

    def _splitting_route(self, targets: list[Target]) -> SamplerRoute | None:
        """The plan of splitting for targets on one line, unless annealing is the better buy."""
        if len(targets) <= _FEW_POINTS and not self.case.declared:
            return None
        query = TailQuery.about(self.case, targets, seed=self.seed)
        route = REGISTRY.best(registry.TAIL_SAMPLER, query)
        annealing = len(targets) * _annealing_seconds(self.case, targets[len(targets) // 2])
        if route is None or route.seconds > max(_QUICK_SPLITTING, _SPLITTING_BONUS * annealing):
            return None
        return route

    def _has_one_way(self, target: Target, deadline: Deadline) -> bool:
        """Whether splitting can be expected to meet all that matters at `target`."""
        if _has_like_atoms(self.case):
            return True
        nearest = next(reversed(self.surveys.values()), None)
        if nearest and all(self._suits(ways) and ways.holds_at(target.point) for ways in nearest):
            return True
        try:
            return all(map(self._suits, self._survey(target, deadline)))
        except OutOfTime:
            return False

    def _suits(self, ways: WaySurvey) -> bool:
        """Whether splitting suits a block with these `ways`."""
        # Annealing cannot lose a listed cut, so it is the safer of the two where cuts matter. But
        # the cuts of a grid or a family are alike, and a long curve has no time for it.
        may_leave_cuts = self.case.declared or len(self.targets) > _SHORT_CURVE
        return ways.is_unimodal and (may_leave_cuts or not len(ways.cuts))

    # Annealing

    def _ways(self, target: Target, finds: list[CutPool], deadline: Deadline) -> list[WaySurvey]:
        rng = stream(self.seed, 0, 0, _WAY_STREAM)
        negligible = _negligible(self.samples.budget)
        ways = []
        for block, in_block in zip(self.search.blocks, finds, strict=True):
            search = partial(find_ways, MaskedTail(block, *target), in_block, rng, negligible)
            ways.append(interruptible(search, deadline))
        return ways

    def _survey(self, target: Target, deadline: Deadline) -> list[WaySurvey]:
        if target not in self.surveys:
            self.surveys[target] = self._ways(target, self.finds, deadline)
        return self.surveys[target]

    def _anneal(self, target: Target, deadline: Deadline) -> None:
        with self.samples.attempt([target]):
            self._follow_ways(target, deadline)
            doubt = self.samples.doubts.get(target)
            if doubt and doubt.warning == UNTRUSTED + Distrust.UNMET_CUT.value:
                # A longer search may list all the cuts that the populations do not meet.
                finds = self._search([target], _LONGER_SEARCH, deadline)
                self.samples.prove_floor(target, self._floor(target, finds), climb=False)
                self.surveys[target] = self._ways(target, finds, deadline)
                self._follow_ways(target, deadline)
            if not self.samples.has_trusted_tail(target) and deadline.left:
                self._prove_by_ways(target, self.surveys[target])

    def _follow_ways(self, target: Target, deadline: Deadline) -> None:
        ways = self._survey(target, deadline)
        query = SurveyedQuery.about(self.case, [target], seed=self.seed, ways=ways)
        route = REGISTRY.require(registry.TAIL_SAMPLER, query)
        self.samples.take_all([Assignment.of([target], route)], deadline)

    def _prove_by_ways(self, target: Target, surveys: list[WaySurvey]) -> None:
        """Where no estimate is trusted, the floor is all there is. So it gets more work."""
        floors = (cut_bounds.floor_of_ways(ways, target.point) for ways in surveys)
        self.samples.prove_floor(target, cut_bounds.all_failing(floors), climb=False)
        self.samples.judge_again(target)


class ByWitnesses:
    """A tail for one J, surveyed by the greedy search of `witnesses`."""

    def __init__(self, case: Case, samples: Samples, targets: list[Target], climb: bool) -> None:
        self.case = case
        self.samples = samples
        self.budget = samples.budget
        self.targets = targets
        self.points = [target.point for target in targets]
        self.at_least = targets[0].at_least
        self.climb = climb

    def sample(self, deadline: Deadline) -> None:
        """Sample the targets, and doubt what misses a way that a survey finds."""
        samples = self.samples
        query = TailQuery.about(self.case, self.targets[:1])
        if REGISTRY.best(registry.TAIL_SAMPLER, query) is None:
            raise self._refusal()
        surveys = self._surveys(deadline)
        modes = [mode for each in surveys for mode in each.hidden]
        earlier = {target: samples.best.get(target) for target in self.targets}
        samples.take_all(list(self._work(modes)), deadline)

        is_unmet = any(each.unmet for each in surveys)
        for target, before in earlier.items():
            now = samples.best.get(target)
            if now is None or now is before:
                continue
            if is_unmet or (modes and isinstance(now.sampler, Splitting)):
                doubted = samples.doubted(target, now, Distrust.UNMET_CUT)
                samples.doubts[target] = doubted.outcome
                keeps_plain = before if samples.is_auto else None
                samples.best[target] = keeps_plain or doubted

    def _refusal(self) -> TooLargeError:
        if self.points[0].fault_count is not None and len(self.case.failing) > 1:
            return TooLargeError(
                f"with {option('fault_count')}, such a tail is sampled only where nodes alone fail",
                f"use {option('method', 'auto')}",
            )
        return out_of_reach()

    def _work(self, modes: list[Array]) -> Iterator[Assignment]:
        """One sampler for each line; or, to follow failure `modes`, one for each point."""
        case = self.case
        query_for = partial(TailQuery.about, case, climb=self.climb, seed=self.budget.seed)
        follows_modes = bool(modes) and self.points[0].fault_count is None
        for line, xs in lines(case, self.points, through_zero=True).items():
            on_line = [self.targets[index] for index in xs]
            key = Splitting.key_for(case, line, list(xs.values()), self.at_least, self.climb)
            if follows_modes and not self.budget.inheritance.stages(key):
                continue
            if route := REGISTRY.best(registry.TAIL_SAMPLER, query_for(on_line)):
                yield Assignment.of(on_line, route)
        if follows_modes:
            for target in self.targets:
                query = query_for([target], failure_modes=modes)
                yield Assignment.of([target], REGISTRY.require(registry.TAIL_SAMPLER, query))

    def _surveys(self, deadline: Deadline) -> list[Survey]:
        """Search for hidden ways. What is found also proves a floor at every point."""
        case = self.case
        is_long = (case.memberships or math.inf) > cooling.MOST_MEMBERSHIPS
        if _has_like_atoms(case) or (case.structure is not None and is_long):
            return []
        surveys: list[Survey] = []
        for point in dict.fromkeys(self._surveyed_points()):
            tail = Tail(case.system, point, self.at_least, self.climb)
            modes = [mode for each in surveys for mode in each.hidden]
            rng = stream(self.budget.seed, 0, 0, _WITNESS_STREAM)
            search = partial(survey, tail, rng, _negligible(self.budget), modes)
            surveys.append(interruptible(search, deadline))
            latest = surveys[-1]
            for floor in cut_bounds.floors(
                case.system, self.at_least, self.climb, latest, self.points
            ):
                for target in self.targets:
                    if deadline.left:
                        self.samples.prove_floor(target, floor(target.point), self.climb)
        return surveys

    def _surveyed_points(self) -> list[Point]:
        """Every point, the deepest first, but for those near one that is already chosen."""
        if self.budget.inheritance.has_first_routes:  # the deepest point, and one halfway there
            by_depth = sorted(self.points, key=_node_and_link_hazard, reverse=self.climb)
            return self._independent([by_depth[0], by_depth[len(by_depth) // 2]])
        by_depth = sorted(self.points, key=partial(_total_hazard, self.case), reverse=self.climb)
        chosen: dict[Point, Array] = {}
        for point in self._independent([by_depth[0], *by_depth]):
            logs = np.log(np.clip(self.case.system.hazards(point), 1e-300, 1e100))
            if all(np.abs(logs - other).max() > math.log(_NEAR) for other in chosen.values()):
                chosen[point] = logs
        return list(chosen)

    def _independent(self, points: list[Point]) -> list[Point]:
        """Points with independent faults, which stand in for counts of faults in a survey.

        Given a rare event, more faults are likely than the mean, or with `climb` fewer. So the
        first point is moved well beyond its count.
        """
        if points[0].fault_count is None:
            return points
        factors = [4.0 if self.climb else 0.1] + [1.0] * (len(points) - 1)
        moved = []
        for point, factor in zip(points, factors, strict=True):
            hazard = Fraction(point.chances[NODE].rough_hazard * factor)
            moved.append(Point((Chance(rate=hazard, time=Fraction(1)), *point.chances[1:])))
        return moved


def _node_and_link_hazard(point: Point) -> float:
    return sum(chance.rough_hazard for chance in point.chances[:2] if not chance.dead)
