"""Sampling a curve of R: choosing a sampler for each point, and sharing the time among them.

A short pilot sorts the points. Those in the middle get plain sampling, and those in a tail a
rare-event sampler, whose estimate is then checked against all else that is known.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import Enum, auto
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from subrel.engines import registry
from subrel.engines.bounds.tightening import Goal
from subrel.engines.inheritance import PILOT_STREAM
from subrel.engines.plan import Route
from subrel.engines.query import Query, TailQuery, Target
from subrel.engines.registry import REGISTRY
from subrel.engines.sampling.line import lines
from subrel.engines.sampling.rare.annealing import Tail
from subrel.engines.sampling.rare.failure_modes import Survey, survey
from subrel.engines.sampling.rare.populations import Distrust, distrusted, out_of_reach
from subrel.engines.sampling.rare.splitting import Splitting
from subrel.engines.sampling.sampler import Outcome, Sampler
from subrel.engines.sampling.stopping import stream
from subrel.errors import TooLargeError, option
from subrel.model.case import Case
from subrel.model.faults import NODE, Chance, Point
from subrel.model.sets import Array
from subrel.numeric.interval import UNIT_INTERVAL, Interval
from subrel.questions.cut_bounds import floors
from subrel.questions.driver import Solved, by_j, of_sample
from subrel.questions.proofs import Prover
from subrel.questions.settings import CHEAP_SECONDS, Run
from subrel.questions.shortfalls import MORE_TIME, remedy_for
from subrel.results.provenance import Provenance
from subrel.runtime.deadline import Deadline, OutOfTime
from subrel.runtime.runner import Runner, interruptible

SamplerRoute = Route[Sampler[Interval]]

_PILOT_SECONDS = 0.1
_PLAIN_SECONDS = 3.0  # `auto` leaves plain sampling where a tail would need longer
_LEAST_CHECK_SECONDS = 0.2  # on one core; about what the smallest run of a tail sampler takes
_HIGH_TAIL = 0.001  # a 1 - R that plain sampling serves poorly
_SURVEYED_MEMBERSHIPS = 1_000_000  # a family is listed, to be searched, up to this size
_TOO_LARGE = "this case is too large to sample, so only proven bounds are given"
_NO_TIME = "no time was left to sample some points, so only proven bounds are given for them"
_TIGHTER = f"see what {option('method', 'bounds')} proves"


class Side(Enum):
    """Where on the curve a target lies."""

    LOW_TAIL = auto()
    MIDDLE = auto()
    HIGH_TAIL = auto()


class _Assignment(NamedTuple):
    """Targets that one sampler serves. Even its `plan` can be slow to make, so that is put off."""

    targets: list[Target]
    plan: Callable[[], SamplerRoute]

    def prepare(self) -> tuple[SamplerRoute, Sampler[Interval]]:
        route = self.plan()
        return route, route.run()


def _planned(targets: list[Target], route: SamplerRoute) -> _Assignment:
    return _Assignment(targets, lambda: route)


@dataclass(frozen=True)
class _Sample:
    """What one sampler found for a target, cut to the proven bounds."""

    route: SamplerRoute
    sampler: Sampler[Interval]
    outcome: Outcome[Interval]


class CurveSampling:
    """The sampling of some targets of a case.

    `proven` holds the bounds known for them, and gains those found on the way.
    """

    def __init__(self, case: Case, run: Run, proven: dict[Target, Interval]) -> None:
        self.case = case
        self.run = run
        self.settings = run.settings
        self.budget = run.sampling_budget()
        self.proven = proven
        self.is_auto = run.settings.method == "auto"
        self.has_tail_samplers = REGISTRY.has_method("rare-event", case.rule)
        self.samples: dict[Target, _Sample] = {}
        self.settled: set[Target] = set()  # by a proof, so that `auto` needs no sample
        self.too_large: set[Target] = set()
        self.hopeless: set[Target] = set()  # in a doubt that more populations would not remove

    def solve(self, targets: Sequence[Target]) -> Iterator[Solved[Interval]]:
        """A value for each target: a sample's, or else the proven bounds."""
        self._sample(targets)
        if self.settings.method != "monte-carlo":
            self._prove_after_sampling([each for each in targets if self._wants_more_proof(each)])
        return map(self._solved, targets)

    # Choosing samplers

    def _sample(self, targets: Sequence[Target]) -> None:
        sides = self._sides(targets)
        self._prove_before_sampling([each for each in targets if sides[each] is Side.HIGH_TAIL])
        targets = [target for target in targets if target not in self.settled]
        low = [target for target in targets if sides[target] is Side.LOW_TAIL]
        # The targets for populations, by their J and by whether it is R that is tiny.
        tails: dict[tuple[int, bool], list[Target]] = defaultdict(list)
        for target in low:
            if target.at_least > 1:
                tails[target.at_least, True].append(target)
        for target in targets:
            if sides[target] is Side.HIGH_TAIL:
                tails[target.at_least, False].append(target)
        # In `auto`, plain sampling carries those along, in case a tail is not trusted.
        carried = set().union(*tails.values()) if self.is_auto else set()
        plainly = [
            target for target in targets if sides[target] is Side.MIDDLE or target in carried
        ]
        shielded = list(self._shielded([target for target in low if target.at_least == 1]))

        deadline = self.budget.deadline
        self.budget = self.budget.graced()
        plain_share = 0.5 if tails or shielded else 1
        self._take_all(self._plain(plainly), deadline.share(plain_share), carried)
        self._take_all(shielded, deadline.share(0.25 if tails else 1))
        for done, ((_, climb), in_tail) in enumerate(tails.items()):
            with self._attempt(in_tail):
                self._tail(in_tail, climb, _turn(deadline, len(tails) - done))

    def _on_lines(self, targets: Sequence[Target]) -> list[list[Target]]:
        by_line = lines(self.case, [target.point for target in targets])
        return [[targets[index] for index in xs] for xs in by_line.values()]

    def _plain(self, targets: Sequence[Target]) -> list[_Assignment]:
        plan = partial(REGISTRY.require, registry.CURVE_SAMPLER)
        return [
            _Assignment(on_line, partial(plan, Query.about(self.case, on_line)))
            for on_line in self._on_lines(targets)
        ]

    def _shielded(self, targets: Sequence[Target]) -> Iterator[_Assignment]:
        for on_line in self._on_lines(targets):
            # Unlike subnetworks are shielded with chances that differ from point to point.
            groups = [on_line] if len(self.case.sizes) == 1 else [[target] for target in on_line]
            for group in groups:
                if route := REGISTRY.best(registry.LOW_TAIL_SAMPLER, Query.about(self.case, group)):
                    yield _planned(group, route)

    def _tail_seconds(self, target: Target) -> float:
        route = REGISTRY.best(registry.TAIL_SAMPLER, TailQuery.about(self.case, [target]))
        return math.inf if route is None else route.seconds

    def _wants_pilot(self) -> bool:
        if self.settings.method == "rare-event":
            return True
        budget = self.budget
        return (
            self.is_auto
            and self.has_tail_samplers
            and budget.trials is None
            and self._can_go_on(budget.deadline)
            and budget.inheritance.allows_pilot
        )

    def _sides(self, targets: Sequence[Target]) -> dict[Target, Side]:
        """Where each target lies, by a pilot run. One that the pilot misses is in the middle."""
        sides = dict.fromkeys(targets, Side.MIDDLE)
        if not self._wants_pilot():
            return sides
        seconds = _PILOT_SECONDS if self.is_auto else _PILOT_SECONDS / 10
        deadline = Deadline.after(max(self.budget.deadline.left / 4, 0.3))
        pilot = replace(self.budget, trials=None, deadline=deadline).graced()
        seen: dict[Target, Outcome[Interval]] = {}
        for work in self._plain(targets):
            if pilot.deadline.left:
                with self._attempt(work.targets):
                    _, sampler = work.prepare()
                    trials = max(int(seconds / sampler.seconds_per_trial), 20)
                    stage = pilot.stage(sampler, PILOT_STREAM, trials)
                    outcomes = pilot.finish(stage, 0.5, patient=not seen)
                    seen.update(zip(work.targets, outcomes, strict=False))
        return sides | {target: self._side(target, seen[target]) for target in seen}

    def _side(self, target: Target, pilot: Outcome[Interval]) -> Side:
        successes = pilot.successes or 0
        rarer = min(successes, pilot.trials - successes)
        tail = Side.LOW_TAIL if successes == rarer else Side.HIGH_TAIL
        if not self.is_auto:
            return tail
        # Plain sampling needs about 4 / rtol^2 of the rarer outcome.
        in_time = rarer * _PLAIN_SECONDS / _PILOT_SECONDS
        if in_time > 4 / self.budget.rtol**2 or rarer > pilot.trials / 50:
            return Side.MIDDLE
        needs_populations = tail is Side.HIGH_TAIL or target.at_least > 1
        if needs_populations and self._tail_seconds(target) > self.budget.planned_seconds:
            return Side.MIDDLE
        return tail

    # Running them

    def _can_go_on(self, deadline: Deadline) -> bool:
        """Whether there is time left, or a checkpoint that may hold the batches."""
        return deadline.left > 0 or self.budget.runner.store is not None

    @contextmanager
    def _attempt(self, targets: Sequence[Target]) -> Iterator[None]:
        """Leave `targets` without a sample if time runs out, or in `auto` if they are too large."""
        try:
            yield
        except OutOfTime:
            pass
        except TooLargeError:
            if not self.is_auto:
                raise
            self.too_large.update(targets)

    def _take_all(
        self, works: Sequence[_Assignment], deadline: Deadline, carried: Collection[Target] = ()
    ) -> None:
        grace = self.budget.grace
        for done, work in enumerate(works):
            with self._attempt(work.targets):
                turn = _turn(deadline, len(works) - done)
                preparing = turn if turn.left > grace.left else grace
                route, sampler = interruptible(work.prepare, preparing)
                self._take(work.targets, route, sampler, turn, carried)

    def _take(
        self,
        targets: list[Target],
        route: SamplerRoute,
        sampler: Sampler[Interval],
        deadline: Deadline,
        carried: Collection[Target],
    ) -> None:
        budget = replace(self.budget, deadline=deadline)
        climb = sampler.climb

        def narrowed(index: int, outcome: Outcome[Interval]) -> Outcome[Interval]:
            cut = _cut(outcome, self.proven.get(targets[index]), climb)
            if targets[index] in carried:  # it counts as having no relative error
                return replace(cut, errors=(cut.errors[0], 0))
            return cut

        for target, outcome in zip(targets, budget.run(sampler, narrowed), strict=False):
            if target in carried:
                outcome = replace(outcome, reached=outcome.value.meets(budget.atol, budget.rtol))
            earlier = self.samples.get(target)
            if (
                earlier
                and climb is not None
                and _falls_short(outcome, earlier.outcome.value, climb)
            ):
                outcome = self._doubted(target, outcome, climb, Distrust.DISAGREEMENT)
            if outcome.hopeless:
                self.hopeless.add(target)
            if earlier is None or outcome.warning is None or not self.is_auto:
                self.samples[target] = _Sample(route, sampler, outcome)

    def _doubted(
        self, target: Target, outcome: Outcome[Interval], climb: bool, doubt: Distrust
    ) -> Outcome[Interval]:
        return _cut(distrusted(outcome, climb, doubt), self.proven.get(target), climb)

    # Tails

    def _tail(self, targets: list[Target], climb: bool, deadline: Deadline) -> None:
        """Sample targets of one J in one tail, and doubt what misses a way that a survey finds."""
        if not self._can_go_on(deadline):
            raise OutOfTime
        if self._tail_seconds(targets[0]) == math.inf:
            raise self._beyond_tail_samplers(targets[0].point)
        surveys = self._surveys(targets, climb, deadline)
        modes = [mode for each in surveys for mode in each.hidden]
        earlier = {target: self.samples.get(target) for target in targets}
        self._take_all(list(self._tail_work(targets, climb, modes)), deadline)

        is_unmet = any(each.unmet for each in surveys)
        for target, before in earlier.items():
            now = self.samples.get(target)
            if now is None or now is before:
                continue
            if is_unmet or (modes and isinstance(now.sampler, Splitting)):
                self.hopeless.add(target)
                doubted = self._doubted(target, now.outcome, climb, Distrust.UNMET_CUT)
                keeps_plain = before if self.is_auto else None
                self.samples[target] = keeps_plain or replace(now, outcome=doubted)

    def _beyond_tail_samplers(self, point: Point) -> TooLargeError:
        if point.fault_count is not None and len(self.case.failing) > 1:
            return TooLargeError(
                f"with {option('fault_count')}, such a tail is sampled only where nodes alone fail",
                f"use {option('method', 'auto')}",
            )
        return out_of_reach()

    def _tail_work(
        self, targets: list[Target], climb: bool, modes: list[Array]
    ) -> Iterator[_Assignment]:
        """One sampler for each line; or, to follow failure `modes`, one for each point."""
        case = self.case
        query_for = partial(TailQuery.about, case, climb=climb, seed=self.budget.seed)
        follows_modes = bool(modes) and targets[0].point.fault_count is None
        points = [target.point for target in targets]
        for line, xs in lines(case, points, through_zero=True).items():
            on_line = [targets[index] for index in xs]
            key = Splitting.key_for(case, line, list(xs.values()), targets[0].at_least, climb)
            if follows_modes and not self.budget.inheritance.stages(key):
                continue
            if route := REGISTRY.best(registry.TAIL_SAMPLER, query_for(on_line)):
                yield _planned(on_line, route)
        if follows_modes:
            for target in targets:
                query = query_for([target], failure_modes=modes)
                yield _planned([target], REGISTRY.require(registry.TAIL_SAMPLER, query))

    def _surveys(self, targets: list[Target], climb: bool, deadline: Deadline) -> list[Survey]:
        """Search at the deepest point, and halfway there. What is found is also proven."""
        case, budget = self.case, self.budget
        is_long = (case.memberships or math.inf) > _SURVEYED_MEMBERSHIPS
        if case.structure is not None and (len(case.failing) == 1 or is_long):
            return []  # all atoms are alike, so none can make a way of its own
        at_least = targets[0].at_least
        points = [target.point for target in targets]
        by_depth = sorted(points, key=_node_and_link_hazard, reverse=climb)
        surveyed = [by_depth[0], by_depth[len(by_depth) // 2]]
        if points[0].fault_count is not None:
            surveyed = list(_independent_near(surveyed[0], surveyed[1], climb))
        negligible = min(budget.rtol / 30, 0.003, 0.3 / (budget.trials or 1) ** 0.5)
        surveys: list[Survey] = []
        for point in dict.fromkeys(surveyed):
            tail = Tail(case, point, at_least, climb)
            known = [mode for each in surveys for mode in each.hidden]
            search = partial(survey, tail, stream(budget.seed, 0, 0, 1), negligible, known)
            surveys.append(interruptible(search, deadline))
            for floor in floors(case.system, at_least, climb, surveys[-1], points):
                for target in targets:
                    if deadline.left:
                        bounds = self.proven.get(target, UNIT_INTERVAL)
                        tightened = bounds.with_lower if climb else bounds.with_upper
                        self.proven[target] = tightened(floor(target.point))
        return surveys

    # Proofs of a tiny 1 - R

    def _prove_before_sampling(self, targets: list[Target]) -> None:
        """Give proofs about the time that the sampler would take. They check it, or spare it.

        In `auto`, a proof that is on course to need no sample gets the time of an exact engine.
        """
        if not targets or self.budget.inheritance.has_first_routes:
            return
        seconds = max(self._tail_seconds(targets[0]), _LEAST_CHECK_SECONDS)
        seconds = min(seconds, self.settings.exact_seconds)
        reserve = self.settings.exact_seconds if self.is_auto else 0
        deadline = self.run.deadline.share(1 / 2)
        goal = Goal(self.budget.atol, self.budget.rtol, seconds, deadline, reserve)
        self._prove(targets, goal, self.budget.runner)
        self.budget = self.run.sampling_budget()  # the default time for sampling begins only now

    def _wants_more_proof(self, target: Target) -> bool:
        """Whether `target` may lie in the high tail, and sampling has not served it well."""
        if target in self.settled:
            return False
        sample = self.samples.get(target)
        if sample is None:
            return bool(self.proven.get(target, UNIT_INTERVAL).high.unreliability < _HIGH_TAIL)
        outcome = sample.outcome
        if not outcome.value.high.unreliability < _HIGH_TAIL:
            return False
        if sample.sampler.climb is False and self.budget.inheritance.has_first_routes:
            return True  # nothing has checked it yet
        if self.settings.trials is not None:
            return outcome.warning is not None
        return not outcome.reached

    def _prove_after_sampling(self, targets: list[Target]) -> None:
        """Give proofs the time of an exact engine, and judge the samples again."""
        runner = self.budget.runner
        if self.budget.inheritance.has_first_routes:  # its checkpoint is not to gain new tasks
            runner = Runner(runner.executor, None, runner.progress)
        seconds = min(self.settings.exact_seconds, self.settings.budget or CHEAP_SECONDS)
        goal = Goal(self.budget.atol, self.budget.rtol, seconds, self.run.deadline)
        self._prove(targets, goal, runner)
        for target in targets:
            if sample := self.samples.get(target):
                outcome = _cut(sample.outcome, self.proven.get(target), sample.sampler.climb)
                reached = outcome.value.meets(self.budget.atol, self.budget.rtol)
                self.samples[target] = replace(sample, outcome=replace(outcome, reached=reached))

    def _prove(self, targets: list[Target], whole: Goal, runner: Runner) -> None:
        groups = by_j(targets)
        for at_least, group in groups.items():
            share = 1 / len(groups)
            goal = replace(whole, seconds=whole.seconds * share, reserve=whole.reserve * share)
            prover = Prover(Query(self.case, at_least, [each.point for each in group], runner))
            known = [self.proven.get(target, UNIT_INTERVAL) for target in group]
            for target, interval in zip(group, prover.tightened(known, goal), strict=True):
                self.proven[target] = interval
                if self.is_auto and goal.is_met(interval):
                    self.settled.add(target)

    # Labelling

    def _solved(self, target: Target) -> Solved[Interval]:
        bounds = self.proven.get(target, UNIT_INTERVAL)
        if target in self.settled:
            proof = Provenance("bounds", precision_reached=True, needed_sampling=True)  # a pilot
            return Solved(target, bounds, proof)
        unsampled = Provenance("bounds", precision_reached=False, needed_sampling=True)
        sample = self.samples.get(target)
        if sample is None and target in self.too_large:
            return Solved(target, bounds, replace(unsampled, warning=_TOO_LARGE, remedy=_TIGHTER))
        if sample is None:
            return Solved(target, bounds, replace(unsampled, warning=_NO_TIME, remedy=MORE_TIME))
        outcome = sample.outcome
        if outcome.value is bounds and self.is_auto:  # the sample added nothing to them
            provenance = replace(unsampled, precision_reached=outcome.reached)
        else:
            provenance = of_sample(
                sample.route, sample.sampler, outcome, self.budget, self.settings
            )
        if not outcome.reached:
            provenance = replace(provenance, remedy=self._remedy(target, outcome))
        return Solved(target, outcome.value, provenance)

    def _remedy(self, target: Target, outcome: Outcome[Interval]) -> str | None:
        """More of the same where that is known to help, or else another way that reaches it."""
        proves_more = target.at_least == 1 or REGISTRY.supplies(registry.SUMS, self.case.rule)
        tighter = _TIGHTER if proves_more else None
        if target in self.hopeless:
            return tighter
        if outcome.seen or outcome.is_mostly_open or not self._reaches_tail(target, outcome):
            return remedy_for(outcome, self.settings) or tighter
        if self.settings.method == "monte-carlo" or self.settings.trials is not None:
            return f"use {option('method', 'rare-event')} in a tail"
        return MORE_TIME

    def _reaches_tail(self, target: Target, plainly: Outcome[Interval]) -> bool:
        """Whether rare-event sampling takes a target whose plain sample had only one outcome."""
        can_shield = plainly.successes == 0 and target.at_least == 1
        return self.has_tail_samplers and (can_shield or self._tail_seconds(target) < math.inf)


def _node_and_link_hazard(point: Point) -> float:
    return sum(chance.rough_hazard for chance in point.chances[:2] if not chance.dead)


def _independent_near(deepest: Point, middle: Point, climb: bool) -> Iterator[Point]:
    """Points with independent faults that stand in for two counts of faults in a survey.

    Given a rare event, more faults are likely than the mean, or with `climb` fewer. So the first
    point lies well beyond the deepest count.
    """
    for point, power in ((deepest, 4.0 if climb else 0.1), (middle, 1.0)):
        hazard = Fraction(point.chances[NODE].rough_hazard * power)
        yield Point((Chance(rate=hazard, time=Fraction(1)), *point.chances[1:]))


def _turn(deadline: Deadline, waiting: int) -> Deadline:
    """The time for the next of `waiting` pieces of work. Too short a turn would be wasted."""
    return deadline.share(min(max(1 / waiting, 0.5 / max(deadline.left, 1e-9)), 1))


def _falls_short(found: Outcome[Interval], other: Interval, climb: bool) -> bool:
    """Whether all of `found` has a smaller tail than all of `other`."""
    return found.value.high.below(other.low) if climb else other.high.below(found.value.low)


def _cut(
    outcome: Outcome[Interval], bounds: Interval | None, climb: bool | None
) -> Outcome[Interval]:
    """Cutting a confidence interval to proven bounds keeps its coverage.

    `climb` is None for an exact interval, which misses the bounds only by the chance it admits.
    """
    if bounds is None:
        return outcome
    if climb is not None and _falls_short(outcome, bounds, climb):
        outcome = distrusted(outcome, climb, Distrust.REFUTED)
    interval = outcome.value.within(bounds)
    if interval is None or (interval.low is bounds.low and interval.high is bounds.high):
        interval = bounds
    return replace(outcome, value=interval, errors=interval.errors())
