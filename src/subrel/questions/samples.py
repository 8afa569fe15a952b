"""The samples of a curve: running samplers, and checking them against all that is known."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

from subrel.engines.plan import Route
from subrel.engines.query import Target
from subrel.engines.sampling.rare.populations import Distrust, distrusted
from subrel.engines.sampling.sampler import Outcome, Sampler, TailSide
from subrel.engines.sampling.stopping import SamplingBudget
from subrel.errors import TooLargeError
from subrel.numeric.interval import UNIT_INTERVAL, Bound, Interval
from subrel.runtime.deadline import Deadline, OutOfTime
from subrel.runtime.runner import interruptible

SamplerRoute = Route[Sampler[Interval]]

_SHORTEST_TURN = 0.5  # seconds; a shorter one would be wasted
_STAGES_OF_PATIENCE = 4  # times a sampler's first stage, which is what its second one takes


class Assignment(NamedTuple):
    """Targets that one sampler serves. Even its `plan` can be slow to make, so that is put off.

    With `has_successor`, another sampler will take the targets at which this one is not trusted.
    """

    targets: list[Target]
    plan: Callable[[], SamplerRoute]
    has_successor: bool = False

    @classmethod
    def of(
        cls, targets: list[Target], route: SamplerRoute, has_successor: bool = False
    ) -> Assignment:
        """The assignment for a plan that is already made."""
        return cls(targets, lambda: route, has_successor)

    def prepare(self) -> tuple[SamplerRoute, Sampler[Interval]]:
        """Make the plan and the sampler."""
        route = self.plan()
        return route, route.run()


@dataclass(frozen=True)
class Sample:
    """What one sampler found for a target, cut to the proven bounds."""

    route: SamplerRoute
    sampler: Sampler[Interval]
    outcome: Outcome[Interval]


class Samples:
    """The best sample of each target so far.

    Attributes:
        proven: The bounds that are known, which gain those found on the way.
        too_large: The targets that no sampler could take.
        searched: Those whose floor comes from a search for their likely cuts.
        doubts: The outcomes that were not trusted, for targets that have no trusted one from a
            rare-event sampler. In `auto` such a target keeps its plain sample.
    """

    def __init__(
        self, budget: SamplingBudget, proven: dict[Target, Interval], is_auto: bool
    ) -> None:
        self.budget = budget
        self.proven = proven
        self.is_auto = is_auto
        self.best: dict[Target, Sample] = {}
        self.too_large: set[Target] = set()
        self.searched: set[Target] = set()
        self.doubts: dict[Target, Outcome[Interval]] = {}

    def can_go_on(self, deadline: Deadline) -> bool:
        """Whether there is time left, or a checkpoint that may hold the batches."""
        return deadline.left > 0 or self.budget.runner.store is not None

    def has_trusted_tail(self, target: Target) -> bool:
        """Whether populations have served `target`, and nothing speaks against them."""
        sample = self.best.get(target)
        return bool(sample and sample.sampler.tail_side and not sample.outcome.warning)

    def prove_floor(self, target: Target, floor: Bound, climb: bool) -> None:
        """Add a bound on a tail from below: on R with `climb`, and else on 1 - R."""
        bounds = self.proven.get(target, UNIT_INTERVAL)
        self.proven[target] = bounds.with_lower(floor) if climb else bounds.with_upper(floor)

    @contextmanager
    def attempt(self, targets: Sequence[Target]) -> Iterator[None]:
        """Leave `targets` without a sample if time runs out, or in `auto` if they are too large."""
        try:
            yield
        except OutOfTime:
            pass
        except TooLargeError:
            if not self.is_auto:
                raise
            self.too_large.update(targets)

    def take_all(
        self, works: Sequence[Assignment], deadline: Deadline, carried: Collection[Target] = ()
    ) -> None:
        """Run each sampler in its share of the time. `carried` targets need only `atol`."""
        grace = self.budget.grace
        for done, work in enumerate(works):
            with self.attempt(work.targets):
                turn = turn_of(deadline, len(works) - done)
                preparing = turn if turn.left > grace.left else grace
                route, sampler = interruptible(work.prepare, preparing)
                outcomes = self._outcomes(work, sampler, turn, carried)
                for target, outcome in zip(work.targets, outcomes, strict=False):
                    self.add(target, Sample(route, sampler, outcome))

    def _outcomes(
        self,
        work: Assignment,
        sampler: Sampler[Interval],
        deadline: Deadline,
        carried: Collection[Target],
    ) -> list[Outcome[Interval]]:
        budget = replace(self.budget, deadline=deadline)
        patience = _STAGES_OF_PATIENCE * sampler.least_batches * sampler.batch_size(None)
        given_up: dict[int, Outcome[Interval]] = {}

        def narrowed(index: int, outcome: Outcome[Interval]) -> Outcome[Interval]:
            outcome = cut(outcome, self.proven.get(work.targets[index]), sampler.tail_side)
            given_up.pop(index, None)
            if work.targets[index] in carried:  # it counts as having no relative error
                return replace(outcome, errors=(outcome.errors[0], 0))
            is_lost = outcome.hopeless or (work.has_successor and outcome.trials >= patience)
            if outcome.warning and is_lost and not budget.inheritance.has_first_routes:
                given_up[index] = outcome
                return replace(outcome, errors=(0, 0), warning=None)  # it asks for no more trials
            return outcome

        outcomes = budget.run(sampler, narrowed)
        for index, outcome in enumerate(outcomes):
            if work.targets[index] in carried:
                reached = outcome.value.meets(budget.atol, budget.rtol)
                outcomes[index] = replace(outcome, reached=reached)
        return [given_up.get(index, outcome) for index, outcome in enumerate(outcomes)]

    def add(self, target: Target, sample: Sample) -> None:
        """Keep `sample`, unless it is not trusted and `auto` has another."""
        earlier = self.best.get(target)
        side = sample.sampler.tail_side
        if (
            earlier
            and side is not None
            and _falls_short(sample.outcome, earlier.outcome.value, side is TailSide.RELIABILITY)
        ):
            sample = self.doubted(target, sample, Distrust.DISAGREEMENT)
        if sample.outcome.warning is None:
            self.doubts.pop(target, None)
        else:
            self.doubts[target] = sample.outcome
        if earlier is None or sample.outcome.warning is None or not self.is_auto:
            self.best[target] = sample

    def doubted(self, target: Target, sample: Sample, doubt: Distrust) -> Sample:
        """A sample of populations, marked and without its far end."""
        side = sample.sampler.tail_side
        outcome = distrusted(sample.outcome, side is TailSide.RELIABILITY, doubt)
        return replace(sample, outcome=cut(outcome, self.proven.get(target), side))

    def judge_again(self, target: Target) -> None:
        """Cut the sample of `target` to the bounds that have been proven since."""
        if sample := self.best.get(target):
            outcome = cut(sample.outcome, self.proven.get(target), sample.sampler.tail_side)
            reached = outcome.value.meets(self.budget.atol, self.budget.rtol)
            self.best[target] = replace(sample, outcome=replace(outcome, reached=reached))
            if outcome.warning is not None:
                self.doubts[target] = outcome


def turn_of(deadline: Deadline, waiting: int) -> Deadline:
    """The time for the next of `waiting` pieces of work."""
    return deadline.share(min(max(1 / waiting, _SHORTEST_TURN / max(deadline.left, 1e-9)), 1))


def _falls_short(found: Outcome[Interval], other: Interval, climb: bool) -> bool:
    """Whether all of `found` has a smaller tail than all of `other`."""
    return found.value.high.below(other.low) if climb else other.high.below(found.value.low)


def cut(
    outcome: Outcome[Interval], bounds: Interval | None, side: TailSide | None
) -> Outcome[Interval]:
    """Cutting a confidence interval to proven bounds keeps its coverage.

    One that misses the bounds gives way to them, with its value. `side` is None for an exact
    interval, which does so only by the chance it admits.
    """
    if bounds is None:
        return outcome
    interval = outcome.value.within(bounds)
    if interval is None and side is not None:
        climb = side is TailSide.RELIABILITY
        doubt = Distrust.REFUTED if _falls_short(outcome, bounds, climb) else Distrust.TOO_HIGH
        outcome = distrusted(outcome, climb, doubt)
    if interval is None or (interval.low is bounds.low and interval.high is bounds.high):
        interval = bounds
    return replace(outcome, value=interval, errors=interval.errors())
