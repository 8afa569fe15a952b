"""Sampling a curve of R: choosing a sampler for each point, and sharing the time among them.

1. A short pilot sample sorts the targets into the middle of the curve and its two tails.
2. Where 1 - R is tiny, proofs get a turn. They check the sample to come, or make it needless.
3. The middle gets plain sampling. A tiny R gets the method of Karp and Luby (1983) if J = 1. All
   other tails get populations, which `tails` runs.
4. Where 1 - R may be tiny and the sample has fallen short, proofs get another turn.

A job that an early release began (`has_first_routes`) takes that release's steps, so that the
batches in its checkpoint count. docs/methods.md describes the samplers.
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
from subrel.engines.sampling.rare.populations import LEFT_OUT, UNTRUSTED
from subrel.engines.sampling.sampler import Outcome, TailSide
from subrel.engines.sampling.stopping import SamplingBudget
from subrel.errors import option
from subrel.model.case import Case
from subrel.numeric.interval import UNIT_INTERVAL, Interval
from subrel.questions.driver import Solved, by_j, by_line, sample_provenance
from subrel.questions.proofs import Prover
from subrel.questions.samples import Assignment, Samples, next_turn
from subrel.questions.settings import CHEAP_SECONDS, Run
from subrel.questions.shortfalls import MORE_TIME, remedy_for
from subrel.questions.tails import bound_by_cuts, sample_tail, tail_seconds
from subrel.results.provenance import Provenance
from subrel.runtime.deadline import Deadline
from subrel.runtime.runner import Runner

# These thresholds are choices. They steer the time that is spent, and no guarantee rests on them.
_PILOT_SECONDS = 0.1
_LEAST_PILOT_TRIALS = 20
_PLAIN_SECONDS = 3.0  # `auto` leaves plain sampling where a tail would need longer
_LEAST_CHECK_SECONDS = 0.2  # on one core; about what the smallest run of a tail sampler takes
_HIGH_TAIL = 0.001  # a 1 - R that plain sampling serves poorly
_TOO_LARGE = "this case is too large to sample, so only proven bounds are given"
_NO_TIME = "no time was left to sample some points, so only proven bounds are given for them"
_TRY_BOUNDS = f"see what {option('method', 'bounds')} proves"


class CurveRegion(Enum):
    """Where on the curve a target lies."""

    LOW_TAIL = auto()  # R is tiny
    MIDDLE = auto()
    HIGH_TAIL = auto()  # 1 - R is tiny


class CurveSampling:
    """The sampling of some targets of a case.

    `proven` has the proven bounds of each target. Those found while sampling are added to it.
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
            self._prove_after_sampling(list(filter(self._wants_more_proof, targets)))
        return map(self._solved, targets)

    # Choosing samplers

    def _sample(self, targets: Sequence[Target]) -> None:
        """Give each target to the sampler for its region of the curve."""
        regions = self._regions(targets)
        high = [target for target in targets if regions[target] is CurveRegion.HIGH_TAIL]
        low = [target for target in targets if regions[target] is CurveRegion.LOW_TAIL]
        self._prove_before_sampling(high)

        # One run of populations serves the targets with one J in one tail.
        for_populations: dict[tuple[int, TailSide], list[Target]] = defaultdict(list)
        for target in low:
            if target.at_least > 1:
                for_populations[target.at_least, TailSide.RELIABILITY].append(target)
        for target in high:
            if target not in self.settled:
                for_populations[target.at_least, TailSide.UNRELIABILITY].append(target)
        # In `auto` they get a plain sample too, in case the populations are not trusted.
        backed_up = set().union(*for_populations.values()) if self.is_auto else set()
        for_plain = [
            target
            for target in targets
            if regions[target] is CurveRegion.MIDDLE or target in backed_up
        ]
        karp_luby = list(self._karp_luby([target for target in low if target.at_least == 1]))

        deadline = self.budget.deadline
        self.samples.budget = self.budget.with_grace()
        plain_share = 0.5 if for_populations or karp_luby else 1
        karp_luby_share = 0.25 if for_populations else 1  # of what plain sampling leaves
        self.samples.run_all(self._plain(for_plain), deadline.share(plain_share), backed_up)
        self.samples.run_all(karp_luby, deadline.share(karp_luby_share))
        for done, ((_, side), group) in enumerate(for_populations.items()):
            with self.samples.attempt(group):
                turn = next_turn(deadline, len(for_populations) - done)
                sample_tail(self.case, self.samples, group, side, turn)

    def _plain(self, targets: Sequence[Target]) -> list[Assignment]:
        """A plain sampler for each line of `targets`."""
        plan = partial(REGISTRY.require, registry.CURVE_SAMPLER)
        return [
            Assignment(
                on_line, partial(plan, Query.about(self.case, on_line, runner=self.run.runner))
            )
            for on_line in by_line(self.case, targets)
        ]

    def _karp_luby(self, targets: Sequence[Target]) -> Iterator[Assignment]:
        """Samplers of a tiny R for J = 1, as far as one can serve `targets`."""
        # A trial chooses a subnetwork by its chance to be intact. Unless all subnetworks are alike,
        # that choice differs from point to point, so each point needs its own sample.
        are_alike = len(self.case.sizes) == 1
        for on_line in by_line(self.case, targets):
            groups = [on_line] if are_alike else [[target] for target in on_line]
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

    def _regions(self, targets: Sequence[Target]) -> dict[Target, CurveRegion]:
        """Where each target lies, by a pilot. One that gets no pilot counts as in the middle."""
        regions = dict.fromkeys(targets, CurveRegion.MIDDLE)
        if not self._wants_pilot():
            return regions
        # Under the method ``rare-event``, the pilot need only tell the two tails apart.
        seconds = _PILOT_SECONDS if self.is_auto else _PILOT_SECONDS / 10
        deadline = Deadline.after(max(self.budget.deadline.left / 4, 0.3))
        budget = replace(self.budget, trials=None, deadline=deadline).with_grace()
        pilots: dict[Target, Outcome[Interval]] = {}
        for assignment in self._plain(targets):
            if budget.deadline.left:
                with self.samples.attempt(assignment.targets):
                    _, sampler = assignment.prepare()
                    trials = max(int(seconds / sampler.seconds_per_trial), _LEAST_PILOT_TRIALS)
                    stage = budget.stage(sampler, PILOT_STREAM, trials)
                    # Only the counts are used, so the level of the intervals does not matter.
                    outcomes = budget.finish(stage, 0.5, patient=not pilots)
                    pilots.update(zip(assignment.targets, outcomes, strict=False))
        for target, pilot in pilots.items():
            regions[target] = self._region(target, pilot)
        return regions

    def _region(self, target: Target, pilot: Outcome[Interval]) -> CurveRegion:
        """The tail of the rarer outcome in `pilot`, unless `auto` does better with plain trials."""
        successes = pilot.successes or 0
        rarer = min(successes, pilot.trials - successes)
        tail = CurveRegion.LOW_TAIL if successes == rarer else CurveRegion.HIGH_TAIL
        if not self.is_auto:
            return tail
        # Plain sampling needs about (1.96 / rtol)^2 trials with the rarer outcome.
        rarer_in_time = rarer * _PLAIN_SECONDS / _PILOT_SECONDS
        if rarer_in_time > 4 / self.budget.rtol**2 or rarer > pilot.trials / 50:
            return CurveRegion.MIDDLE
        needs_populations = tail is CurveRegion.HIGH_TAIL or target.at_least > 1
        if needs_populations and self._tail_seconds(target) > self.budget.planned_seconds:
            return CurveRegion.MIDDLE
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
            return _may_be_in_high_tail(self.proven.get(target, UNIT_INTERVAL))
        outcome = sample.outcome
        if not _may_be_in_high_tail(outcome.value):
            return False
        is_from_populations = sample.sampler.tail_side is TailSide.UNRELIABILITY
        if is_from_populations and self.budget.inheritance.has_first_routes:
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
            searched = self.samples.searched
            self._bound_by_cuts([target for target in targets if target not in searched])
        for target in targets:
            if not self._stands_as_released(target):
                self.samples.judge_again(target)

    def _stands_as_released(self, target: Target) -> bool:
        """Whether an earlier release's job keeps its estimate, since no proof refutes it."""
        if not (self.budget.inheritance.has_first_routes and self.samples.has_trusted_tail(target)):
            return False
        bounds = self.proven.get(target, UNIT_INTERVAL)
        return self.samples.best[target].outcome.value.within(bounds) is not None

    def _bound_by_cuts(self, targets: list[Target]) -> None:
        """Bound 1 - R from below at `targets`, by a search for likely cuts, while there is time."""
        for group in by_j(targets).values():
            if self.run.deadline.left:
                with self.samples.attempt(group):
                    bound_by_cuts(self.case, self.samples, group, self.run.deadline)

    def _prove(self, targets: list[Target], overall: Goal, runner: Runner) -> None:
        """Tighten the proven bounds of `targets`. Each J gets an equal share of the time."""
        groups = by_j(targets)
        for at_least, group in groups.items():
            share = 1 / len(groups)
            goal = replace(
                overall, seconds=overall.seconds * share, reserve=overall.reserve * share
            )
            prover = Prover(Query(self.case, at_least, [target.point for target in group], runner))
            bounds = [self.proven.get(target, UNIT_INTERVAL) for target in group]
            for target, interval in zip(group, prover.tightened(bounds, goal), strict=True):
                self.proven[target] = interval
                if self.is_auto and goal.is_met(interval):
                    self.settled.add(target)

    # Labelling

    def _solved(self, target: Target) -> Solved[Interval]:
        """The interval to report for `target`, with how it was found and what would improve it."""
        bounds = self.proven.get(target, UNIT_INTERVAL)
        if target in self.settled:
            # It took a pilot, so the options for sampling have had an effect.
            proof = Provenance("bounds", precision_reached=True, needed_sampling=True)
            return Solved(target, bounds, proof)
        unsampled = Provenance("bounds", precision_reached=False, needed_sampling=True)
        sample = self.samples.best.get(target)
        if sample is None and target in self.samples.too_large:
            return Solved(
                target, bounds, replace(unsampled, warning=_TOO_LARGE, remedy=_TRY_BOUNDS)
            )
        if sample is None:
            return Solved(target, bounds, replace(unsampled, warning=_NO_TIME, remedy=MORE_TIME))
        outcome = sample.outcome
        if outcome.value is bounds and self.is_auto:  # the sample added nothing to them
            provenance = replace(unsampled, precision_reached=outcome.reached)
        else:
            provenance = sample_provenance(
                sample.route, sample.sampler, outcome, self.budget, self.settings
            )
        if not outcome.reached:
            provenance = replace(provenance, remedy=self._remedy(target, outcome))
            doubt = self.samples.doubts.get(target)
            if doubt and doubt.warning and provenance.warning is None:
                # A plain sample stands in for a distrusted one. Say why that one is left out.
                provenance = replace(provenance, warning=doubt.warning.replace(UNTRUSTED, LEFT_OUT))
        return Solved(target, outcome.value, provenance)

    def _remedy(self, target: Target, outcome: Outcome[Interval]) -> str | None:
        """Advice for an imprecise `outcome`: more of the same if that helps, or another method."""
        can_tighten = target.at_least == 1 or REGISTRY.supplies(registry.SUMS, self.case.rule)
        try_bounds = _TRY_BOUNDS if can_tighten else None
        doubt = self.samples.doubts.get(target)
        if doubt and doubt.hopeless:
            return try_bounds
        if outcome.seen or outcome.is_mostly_open or not self._reaches_tail(target, outcome):
            return remedy_for(outcome, self.settings) or try_bounds
        # All trials had one outcome, and a rare-event sampler could serve the target.
        if self.settings.method == "monte-carlo" or self.settings.trials is not None:
            return f"use {option('method', 'rare-event')} in a tail"
        seconds = self._tail_seconds(target)
        if outcome.successes and seconds > self.budget.planned_seconds:
            enough = 2 ** math.ceil(math.log2(2 * seconds))  # a round figure, which points share
            return f"{MORE_TIME} to {enough} or more, for rare-event sampling"
        return MORE_TIME

    def _reaches_tail(self, target: Target, plain: Outcome[Interval]) -> bool:
        """Whether rare-event sampling takes a target whose plain sample had only one outcome."""
        if not self.has_tail_samplers:
            return False
        suits_karp_luby = plain.successes == 0 and target.at_least == 1
        return suits_karp_luby or self._tail_seconds(target) < math.inf


def _may_be_in_high_tail(interval: Interval) -> bool:
    least_unreliability = interval.high.unreliability
    return bool(least_unreliability < _HIGH_TAIL)
