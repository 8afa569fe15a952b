"""Sampling a tail with populations: a tiny 1 - R, or for J > 1 a tiny R.

A *population* is a group of fault sets that is led step by step into the tail. It can miss a whole
failure mode, or *way*: the loss of all five controllers, say, which is rare where it starts. So a
*survey* searches for the ways first. What it pools proves a lower bound on the tail, and decides
between two samplers. Splitting serves a whole line of points at once. Annealing serves one point,
and follows each way with a population of its own.

- `TailByCuts` serves a tiny 1 - R where faults are independent and annealing is in reach.
- `TailByWitnesses` serves all else, and the jobs that an early release began.

"Rare events" in docs/methods.md describes the samplers and the surveys.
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
from subrel.engines.sampling.sampler import TailSide
from subrel.engines.sampling.stopping import SamplingBudget, stream
from subrel.errors import TooLargeError, option
from subrel.model.case import Case
from subrel.model.faults import NODE, Chance, Point
from subrel.model.sets import Array
from subrel.questions import cut_bounds
from subrel.questions.driver import by_line
from subrel.questions.likely_cuts import CutSearch
from subrel.questions.samples import Assignment, SamplerRoute, Samples, next_turn
from subrel.runtime.deadline import Deadline, OutOfTime
from subrel.runtime.runner import interruptible

# These steer the choice of a sampler, and so the time. No guarantee rests on them.
_QUICK_SPLITTING = 1.0  # predicted seconds, up to which annealing is not worth a thought
_SPLITTING_BONUS = 4  # splitting's smallest run buys about this much more precision
_LONGER_SEARCH = 10  # times the work of the first one
_FEW_POINTS = 4  # on a list, annealing serves so many at least as fast as splitting
_SHORT_CURVE = 8  # points, which annealing serves in the default time
_NEAR = 1.5  # a survey by witnesses also serves the points with hazards within this factor

# These keep the random numbers of the two surveys apart from those of other steps.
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
    """The predicted time of the smallest run of annealing; infinite if it is out of reach."""
    seconds = SMALLEST_RUN * cooling.seconds_per_particle(case, *target)
    return seconds if seconds <= SLOWEST_RUN else math.inf


def sample_tail(
    case: Case, samples: Samples, targets: list[Target], side: TailSide, deadline: Deadline
) -> None:
    """Sample `targets`, which have one J and lie in one tail, and add the results to `samples`."""
    if not samples.can_go_on(deadline):
        raise OutOfTime
    if side is TailSide.RELIABILITY or samples.budget.inheritance.has_first_routes:
        TailByWitnesses(case, samples, targets, side).sample(deadline)
        return
    seconds = {target: _annealing_seconds(case, target) for target in targets}
    in_reach = [target for target in targets if seconds[target] < math.inf]
    beyond_reach = [target for target in targets if seconds[target] == math.inf]
    if in_reach:
        TailByCuts(case, samples, in_reach).sample(deadline.share(len(in_reach) / len(targets)))
    if beyond_reach:
        bound_by_cuts(case, samples, beyond_reach, deadline)
        TailByWitnesses(case, samples, beyond_reach, side).sample(deadline)


def bound_by_cuts(case: Case, samples: Samples, targets: list[Target], deadline: Deadline) -> None:
    """Bound 1 - R from below by likely cuts, at those `targets` of one J that allow a search."""
    searchable = [target for target in targets if cooling.applies(case, target.point)]
    if searchable:
        TailByCuts(case, samples, searchable).bound_by_cuts(deadline)


def _negligible_share(budget: SamplingBudget) -> float:
    """The share of a tail that may be left out: far less than the precision would show."""
    below_sampling_error = 0.3 / (budget.trials or 1) ** 0.5
    return float(min(budget.rtol / 30, 0.003, below_sampling_error))


def _has_like_atoms(case: Case) -> bool:
    """Whether all atoms are alike, so that none can make a way of its own."""
    return case.structure is not None and len(case.failing) == 1


def _total_hazard(case: Case, point: Point) -> float:
    """The hazard of all that can fail: nodes, links, the classes of a table, and domains."""
    return sum(case.totals[kind] * point.chances[kind].rough_hazard for kind in case.failing)


class TailByCuts:
    """A tiny 1 - R for one J, surveyed through its likely cuts at every point."""

    pools: list[CutPool]  # the cuts of each block of the search; `bound_by_cuts` sets them

    def __init__(self, case: Case, samples: Samples, targets: list[Target]) -> None:
        self.case = case
        self.samples = samples
        self.seed = samples.budget.seed
        self.at_least = targets[0].at_least
        # From the deepest in the tail up.
        self.targets = sorted(targets, key=lambda target: _total_hazard(case, target.point))
        self.search = CutSearch(case, self.at_least, self.seed)
        self.surveys: dict[Target, list[WaySurvey]] = {}  # one for each block

    def _search(self, targets: list[Target], repeats: int, deadline: Deadline) -> list[CutPool]:
        return self.search.find([target.point for target in targets], repeats, deadline)

    def _add_bound(self, target: Target, pools: list[CutPool]) -> None:
        bound = self.search.upper_bound(pools, target.point, len(self.targets))
        self.samples.add_tail_bound(target, bound, TailSide.UNRELIABILITY)

    def bound_by_cuts(self, deadline: Deadline) -> None:
        """Search for the likely cuts. The chance that one fails bounds 1 - R from below."""
        grace = self.samples.budget.grace
        if grace.end > deadline.end:
            deadline = grace
        self.pools = self._search(self.targets, 1, deadline)
        for target in self.targets:
            if deadline.left:
                self.samples.searched.add(target)
                self._add_bound(target, self.pools)

    def sample(self, deadline: Deadline) -> None:
        """Use splitting where one population meets every way, and annealing at all other points.

        Annealing also takes over where the estimate of splitting is not trusted.
        """
        self.bound_by_cuts(deadline)
        assignments = list(self._splitting(deadline.share(1 / 2)))
        share = sum(len(assignment.targets) for assignment in assignments) / len(self.targets)
        self.samples.run_all(assignments, deadline.share(max(share, 1 / 2)))
        unserved = [target for target in self.targets if not self.samples.has_trusted_tail(target)]
        for done, target in enumerate(unserved):
            self._anneal(target, next_turn(deadline, len(unserved) - done))

    # Splitting

    def _splitting(self, survey_deadline: Deadline) -> Iterator[Assignment]:
        """For each line, a sampler for the points that annealing does not serve better."""
        for on_line in by_line(self.case, self.targets, through_zero=True):
            if self._splitting_route(on_line) is None:
                continue  # and spare the surveys
            suitable = [target for target in on_line if self._may_split(target, survey_deadline)]
            if suitable and (route := self._splitting_route(suitable)):
                yield Assignment.of(suitable, route, has_successor=True)

    def _splitting_route(self, targets: list[Target]) -> SamplerRoute | None:
        """The plan of splitting for targets on one line, unless annealing is the better buy."""
        if len(targets) <= _FEW_POINTS and not self.case.declared:
            return None
        query = TailQuery.about(self.case, targets, seed=self.seed)
        route = REGISTRY.best(registry.TAIL_SAMPLER, query)
        middle = targets[len(targets) // 2]
        annealing_seconds = len(targets) * _annealing_seconds(self.case, middle)
        most_seconds = max(_QUICK_SPLITTING, _SPLITTING_BONUS * annealing_seconds)
        if route is None or route.seconds > most_seconds:
            return None
        return route

    def _may_split(self, target: Target, deadline: Deadline) -> bool:
        """Whether splitting can be expected to meet all that matters at `target`."""
        if _has_like_atoms(self.case):
            return True
        # The targets are surveyed in order, so the latest surveys are the nearest, and may serve.
        latest = next(reversed(self.surveys.values()), None)
        if latest and all(
            self._suits_splitting(ways) and ways.holds_at(target.point) for ways in latest
        ):
            return True
        try:
            return all(map(self._suits_splitting, self._surveys_at(target, deadline)))
        except OutOfTime:
            return False

    def _suits_splitting(self, ways: WaySurvey) -> bool:
        """Whether splitting suits a block with these `ways`."""
        # Annealing cannot lose a listed cut, so it is the safer of the two where cuts matter. But
        # the cuts of a grid or a family are alike, and a long curve has no time for it.
        may_leave_cuts = self.case.declared or len(self.targets) > _SHORT_CURVE
        return ways.is_unimodal and (may_leave_cuts or not len(ways.cuts))

    # Annealing

    def _find_ways(
        self, target: Target, pools: list[CutPool], deadline: Deadline
    ) -> list[WaySurvey]:
        """A new survey of each block at `target`, which starts from the cuts in `pools`."""
        rng = stream(self.seed, 0, 0, _WAY_STREAM)
        negligible = _negligible_share(self.samples.budget)
        surveys = []
        for block, pool in zip(self.search.blocks, pools, strict=True):
            search = partial(find_ways, MaskedTail(block, *target), pool, rng, negligible)
            surveys.append(interruptible(search, deadline))
        return surveys

    def _surveys_at(self, target: Target, deadline: Deadline) -> list[WaySurvey]:
        """The survey of each block at `target`, which is made once."""
        if target not in self.surveys:
            self.surveys[target] = self._find_ways(target, self.pools, deadline)
        return self.surveys[target]

    def _anneal(self, target: Target, deadline: Deadline) -> None:
        """Sample `target` by annealing. If that is not trusted, search further and prove more."""
        with self.samples.attempt([target]):
            self._run_annealing(target, deadline)
            doubt = self.samples.doubts.get(target)
            if doubt and doubt.warning == UNTRUSTED + Distrust.UNMET_CUT.value:
                # A longer search may list all the cuts that the populations do not meet.
                pools = self._search([target], _LONGER_SEARCH, deadline)
                self._add_bound(target, pools)
                self.surveys[target] = self._find_ways(target, pools, deadline)
                self._run_annealing(target, deadline)
            if not self.samples.has_trusted_tail(target) and deadline.left:
                self._bound_by_ways(target)

    def _run_annealing(self, target: Target, deadline: Deadline) -> None:
        surveys = self._surveys_at(target, deadline)
        query = SurveyedQuery.about(self.case, [target], seed=self.seed, ways=surveys)
        route = REGISTRY.require(registry.TAIL_SAMPLER, query)
        self.samples.run_all([Assignment.of([target], route)], deadline)

    def _bound_by_ways(self, target: Target) -> None:
        """Work harder for a lower bound on 1 - R, which is all there is without an estimate."""
        of_blocks = (cut_bounds.from_ways(ways, target.point) for ways in self.surveys[target])
        bound = cut_bounds.in_parallel(of_blocks)
        self.samples.add_tail_bound(target, bound, TailSide.UNRELIABILITY)
        self.samples.judge_again(target)


class TailByWitnesses:
    """Either tail for one J, surveyed by the greedy search of `rare.witnesses`.

    A *witness* is a set of atoms that brings the rare event about on its own. A failure mode is
    *hidden* if a population would not meet it unless it started inside it.
    """

    def __init__(self, case: Case, samples: Samples, targets: list[Target], side: TailSide) -> None:
        self.case = case
        self.samples = samples
        self.budget = samples.budget
        self.targets = targets
        self.points = [target.point for target in targets]
        self.at_least = targets[0].at_least
        self.side = side
        self.r_is_tiny = side is TailSide.RELIABILITY

    def sample(self, deadline: Deadline) -> None:
        """Sample the targets, and distrust a sample that misses what a survey has found."""
        samples = self.samples
        query = TailQuery.about(self.case, self.targets[:1])
        if REGISTRY.best(registry.TAIL_SAMPLER, query) is None:
            raise self._refusal()
        surveys = self._surveys(deadline)
        hidden_modes = _hidden_modes(surveys)
        earlier_samples = {target: samples.best.get(target) for target in self.targets}
        samples.run_all(list(self._assignments(hidden_modes)), deadline)

        has_unmet_witness = any(at_point.unmet for at_point in surveys)
        for target, earlier in earlier_samples.items():
            sample = samples.best.get(target)
            if sample is None or sample is earlier:
                continue
            ignores_modes = bool(hidden_modes) and isinstance(sample.sampler, Splitting)
            if has_unmet_witness or ignores_modes:
                doubted = samples.doubted(target, sample, Distrust.UNMET_CUT)
                samples.doubts[target] = doubted.outcome
                if samples.is_auto and earlier is not None:
                    samples.best[target] = earlier  # the plain sample
                else:
                    samples.best[target] = doubted

    def _refusal(self) -> TooLargeError:
        if self.points[0].fault_count is not None and len(self.case.failing) > 1:
            return TooLargeError(
                f"with {option('fault_count')}, such a tail is sampled only where nodes alone fail",
                f"use {option('method', 'auto')}",
            )
        return out_of_reach()

    def _assignments(self, hidden_modes: list[Array]) -> Iterator[Assignment]:
        """Splitting for each line; or, to follow `hidden_modes`, annealing for each point."""
        case = self.case
        query_for = partial(TailQuery.about, case, climb=self.r_is_tiny, seed=self.budget.seed)
        # Annealing cannot serve a count of faults.
        anneals = bool(hidden_modes) and self.points[0].fault_count is None
        for line, xs in lines(case, self.points, through_zero=True).items():
            on_line = [self.targets[index] for index in xs]
            key = Splitting.key_for(case, line, list(xs.values()), self.at_least, self.r_is_tiny)
            # Splitting still runs first if another release has stored batches of it.
            if anneals and not self.budget.inheritance.stages(key):
                continue
            if route := REGISTRY.best(registry.TAIL_SAMPLER, query_for(on_line)):
                yield Assignment.of(on_line, route)
        if anneals:
            for target in self.targets:
                query = query_for([target], failure_modes=hidden_modes)
                yield Assignment.of([target], REGISTRY.require(registry.TAIL_SAMPLER, query))

    def _surveys(self, deadline: Deadline) -> list[Survey]:
        """Search some points for hidden modes. What is found also bounds the tail at all points."""
        case = self.case
        is_too_long = (case.memberships or math.inf) > cooling.MOST_MEMBERSHIPS
        if _has_like_atoms(case) or (case.structure is not None and is_too_long):
            return []
        surveys: list[Survey] = []
        for point in dict.fromkeys(self._points_to_survey()):
            tail = Tail(case.system, point, self.at_least, self.r_is_tiny)
            rng = stream(self.budget.seed, 0, 0, _WITNESS_STREAM)
            negligible = _negligible_share(self.budget)
            search = partial(survey, tail, rng, negligible, _hidden_modes(surveys))
            surveys.append(interruptible(search, deadline))
            self._add_bounds(surveys[-1], deadline)
        return surveys

    def _add_bounds(self, latest: Survey, deadline: Deadline) -> None:
        system = self.case.system
        bounds = cut_bounds.from_witnesses(system, self.at_least, self.side, latest, self.points)
        for bound_at in bounds:
            for target in self.targets:
                if deadline.left:
                    self.samples.add_tail_bound(target, bound_at(target.point), self.side)

    def _points_to_survey(self) -> list[Point]:
        """Every point, the deepest in the tail first, but for those near one already chosen."""
        if self.budget.inheritance.has_first_routes:  # the deepest point, and the median one
            by_depth = sorted(self.points, key=_node_and_link_hazard, reverse=self.r_is_tiny)
            return self._with_independent_faults([by_depth[0], by_depth[len(by_depth) // 2]])
        total_hazard = partial(_total_hazard, self.case)
        by_depth = sorted(self.points, key=total_hazard, reverse=self.r_is_tiny)
        chosen: dict[Point, Array] = {}
        # The deepest comes twice, since the first stand-in for a count of faults is moved.
        for point in self._with_independent_faults([by_depth[0], *by_depth]):
            log_hazards = np.log(np.clip(self.case.system.hazards(point), 1e-300, 1e100))
            distances = (np.abs(log_hazards - other).max() for other in chosen.values())
            if all(distance > math.log(_NEAR) for distance in distances):
                chosen[point] = log_hazards
        return list(chosen)

    def _with_independent_faults(self, points: list[Point]) -> list[Point]:
        """`points`, with each count of faults replaced by independent faults, for a survey.

        Given the rare event, more nodes are likely to be faulty than on average, or for a tiny R
        fewer. So the first point is moved well beyond its count, deeper into the tail.
        """
        if points[0].fault_count is None:
            return points
        first_factor = 4.0 if self.r_is_tiny else 0.1
        stand_ins = []
        for index, point in enumerate(points):
            factor = first_factor if index == 0 else 1.0
            hazard = Fraction(point.chances[NODE].rough_hazard * factor)
            stand_ins.append(Point((Chance(rate=hazard, time=Fraction(1)), *point.chances[1:])))
        return stand_ins


def _hidden_modes(surveys: list[Survey]) -> list[Array]:
    return [mode for at_point in surveys for mode in at_point.hidden]


def _node_and_link_hazard(point: Point) -> float:
    """The hazard of a node plus that of a link, by which early releases ordered the points."""
    return sum(chance.rough_hazard for chance in point.chances[:2] if not chance.dead)
