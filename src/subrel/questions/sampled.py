"""Sampling a curve of R: choosing a sampler for each point, and sharing the time among them.

A short pilot sorts the points. Those in the middle get plain sampling, and those in a tail a
rare-event sampler, whose estimate is then checked against all else that is known.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto
from functools import partial

from subrel.engines import registry
from subrel.engines.bounds.tightening import Goal
from subrel.engines.inheritance import PILOT_STREAM
from subrel.engines.query import Query, Target
from subrel.engines.registry import REGISTRY
from subrel.engines.sampling.line import lines
from subrel.engines.sampling.rare.populations import LEFT_OUT, UNTRUSTED
from subrel.engines.sampling.sampler import Outcome, TailSide
from subrel.engines.sampling.stopping import SamplingBudget
from subrel.errors import option
from subrel.model.case import Case
from subrel.numeric.interval import UNIT_INTERVAL, Interval
from subrel.questions.driver import Solved, by_j, of_sample
from subrel.questions.proofs import Prover
from subrel.questions.samples import Assignment, Samples, turn_of
from subrel.questions.settings import CHEAP_SECONDS, Run
from subrel.questions.shortfalls import MORE_TIME, remedy_for
from subrel.questions.tails import prove_floors, sample_tail, tail_seconds
from subrel.results.provenance import Provenance
from subrel.runtime.deadline import Deadline
from subrel.runtime.runner import Runner

_PILOT_SECONDS = 0.1
_PLAIN_SECONDS = 3.0  # `auto` leaves plain sampling where a tail would need longer
_LEAST_CHECK_SECONDS = 0.2  # on one core; about what the smallest run of a tail sampler takes
_HIGH_TAIL = 0.001  # a 1 - R that plain sampling serves poorly
_TOO_LARGE = "this case is too large to sample, so only proven bounds are given"
_NO_TIME = "no time was left to sample some points, so only proven bounds are given for them"
_TIGHTER = f"see what {option('method', 'bounds')} proves"


class Side(Enum):
    """Where on the curve a target lies."""

    LOW_TAIL = auto()
    MIDDLE = auto()
    HIGH_TAIL = auto()


class CurveSampling:
    """The sampling of some targets of a case.

    `proven` holds the bounds known for them, and gains those found on the way.
    """

    def __init__(self, case: Case, run: Run, proven: dict[Target, Interval]) -> None:
        self.case = case
        self.run = run
        self.settings = run.settings
        self.proven = proven
        self.is_auto = run.settings.method == "auto"
        self.has_tail_samplers = REGISTRY.has_method("rare-event", case.rule)
        self.samples = Samples(run.sampling_budget(), proven, self.is_auto)
        self.settled: set[Target] = set()  # by a proof, so that `auto` needs no sample

    @property
    def budget(self) -> SamplingBudget:
        """What sampling may still spend."""
        return self.samples.budget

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
        self.samples.budget = self.budget.with_grace()
        plain_share = 0.5 if tails or shielded else 1
        self.samples.take_all(self._plain(plainly), deadline.share(plain_share), carried)
        self.samples.take_all(shielded, deadline.share(0.25 if tails else 1))
        for done, ((_, climb), in_tail) in enumerate(tails.items()):
            with self.samples.attempt(in_tail):
                turn = turn_of(deadline, len(tails) - done)
                sample_tail(self.case, self.samples, in_tail, climb, turn)

    def _on_lines(self, targets: Sequence[Target]) -> list[list[Target]]:
        by_line = lines(self.case, [target.point for target in targets])
        return [[targets[index] for index in xs] for xs in by_line.values()]

    def _plain(self, targets: Sequence[Target]) -> list[Assignment]:
        plan = partial(REGISTRY.require, registry.CURVE_SAMPLER)
        return [
            Assignment(on_line, partial(plan, Query.about(self.case, on_line)))
            for on_line in self._on_lines(targets)
        ]

    def _shielded(self, targets: Sequence[Target]) -> Iterator[Assignment]:
        for on_line in self._on_lines(targets):
            # Unlike subnetworks are shielded with chances that differ from point to point.
            groups = [on_line] if len(self.case.sizes) == 1 else [[target] for target in on_line]
            for group in groups:
                if route := REGISTRY.best(registry.LOW_TAIL_SAMPLER, Query.about(self.case, group)):
                    yield Assignment.of(group, route)

    def _tail_seconds(self, target: Target) -> float:
        return tail_seconds(self.case, target, self.budget)

    def _wants_pilot(self) -> bool:
        if self.settings.method == "rare-event":
            return True
        budget = self.budget
        return (
            self.is_auto
            and self.has_tail_samplers
            and budget.trials is None
            and self.samples.can_go_on(budget.deadline)
            and budget.inheritance.allows_pilot
        )

    def _sides(self, targets: Sequence[Target]) -> dict[Target, Side]:
        """Where each target lies, by a pilot run. One that the pilot misses is in the middle."""
        sides = dict.fromkeys(targets, Side.MIDDLE)
        if not self._wants_pilot():
            return sides
        seconds = _PILOT_SECONDS if self.is_auto else _PILOT_SECONDS / 10
        deadline = Deadline.after(max(self.budget.deadline.left / 4, 0.3))
        pilot = replace(self.budget, trials=None, deadline=deadline).with_grace()
        seen: dict[Target, Outcome[Interval]] = {}
        for work in self._plain(targets):
            if pilot.deadline.left:
                with self.samples.attempt(work.targets):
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

    # Proofs of a tiny 1 - R

    def _prove_before_sampling(self, targets: list[Target]) -> None:
        """Give proofs about the time that the sampler would take. They check it, or spare it.

        In `auto`, a proof that is on course to need no sample gets the time of an exact engine.
        """
        if not targets or self.budget.inheritance.has_first_routes:
            return
        seconds = max(self._tail_seconds(targets[0]), _LEAST_CHECK_SECONDS)
        if not self.is_auto:  # a proof cannot spare the sample, so all its time comes on top
            seconds /= 2
        seconds = min(seconds, self.settings.exact_seconds)
        reserve = self.settings.exact_seconds if self.is_auto else 0
        deadline = self.run.deadline.share(1 / 2)
        goal = Goal(self.budget.atol, self.budget.rtol, seconds, deadline, reserve)
        self._prove(targets, goal, self.budget.runner)
        # The default time for sampling begins only now.
        self.samples.budget = self.run.sampling_budget()

    def _wants_more_proof(self, target: Target) -> bool:
        """Whether `target` may lie in the high tail, and sampling has not served it well."""
        if target in self.settled:
            return False
        sample = self.samples.best.get(target)
        if sample is None:
            return bool(self.proven.get(target, UNIT_INTERVAL).high.unreliability < _HIGH_TAIL)
        outcome = sample.outcome
        if not outcome.value.high.unreliability < _HIGH_TAIL:
            return False
        if (
            sample.sampler.tail_side is TailSide.UNRELIABILITY
            and self.budget.inheritance.has_first_routes
        ):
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
        if self.has_tail_samplers:
            self._prove_floors([each for each in targets if each not in self.samples.searched])
        for target in targets:
            if not self._stands_as_released(target):
                self.samples.judge_again(target)

    def _stands_as_released(self, target: Target) -> bool:
        """Whether an earlier release's job keeps its estimate, since no proof refutes it."""
        if not (self.budget.inheritance.has_first_routes and self.samples.has_trusted_tail(target)):
            return False
        bounds = self.proven.get(target, UNIT_INTERVAL)
        return self.samples.best[target].outcome.value.within(bounds) is not None

    def _prove_floors(self, targets: list[Target]) -> None:
        """Search for the likely cuts of points that no search has served yet."""
        for group in by_j(targets).values():
            if self.run.deadline.left:
                with self.samples.attempt(group):
                    prove_floors(self.case, self.samples, group, self.run.deadline)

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
        sample = self.samples.best.get(target)
        if sample is None and target in self.samples.too_large:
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
            doubt = self.samples.doubts.get(target)
            if doubt and doubt.warning and provenance.warning is None:
                provenance = replace(provenance, warning=doubt.warning.replace(UNTRUSTED, LEFT_OUT))
        return Solved(target, outcome.value, provenance)

    def _remedy(self, target: Target, outcome: Outcome[Interval]) -> str | None:
        """More of the same where that is known to help, or else another way that reaches it."""
        proves_more = target.at_least == 1 or REGISTRY.supplies(registry.SUMS, self.case.rule)
        tighter = _TIGHTER if proves_more else None
        doubt = self.samples.doubts.get(target)
        if doubt and doubt.hopeless:
            return tighter
        if outcome.seen or outcome.is_mostly_open or not self._reaches_tail(target, outcome):
            return remedy_for(outcome, self.settings) or tighter
        if self.settings.method == "monte-carlo" or self.settings.trials is not None:
            return f"use {option('method', 'rare-event')} in a tail"
        seconds = self._tail_seconds(target)
        if outcome.successes and seconds > self.budget.planned_seconds:
            enough = 2 ** math.ceil(math.log2(2 * seconds))  # a round figure, which points share
            return f"{MORE_TIME} to {enough} or more, for rare-event sampling"
        return MORE_TIME

    def _reaches_tail(self, target: Target, plainly: Outcome[Interval]) -> bool:
        """Whether rare-event sampling takes a target whose plain sample had only one outcome."""
        can_shield = plainly.successes == 0 and target.at_least == 1
        return self.has_tail_samplers and (can_shield or self._tail_seconds(target) < math.inf)
