"""The samples of a curve: running samplers, and checking them against all that is known.

A plain sampler has an exact binomial interval. Splitting and annealing, which lead *populations* of
fault sets into a tail, have only an asymptotic one, and can miss a whole failure mode. So their
estimate is *distrusted* where it contradicts a proven bound or an earlier sample: it gets a
warning, and its interval is opened toward a larger tail.
"""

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
# A distrusted sampler that has a successor is given up after this many times the trials of its
# first stage. That is what its second stage takes.
_PATIENCE = 4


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
    """What one sampler found for a target, clipped to the proven bounds."""

    route: SamplerRoute
    sampler: Sampler[Interval]
    outcome: Outcome[Interval]


class Samples:
    """The best sample of each target so far.

    Attributes:
        proven: The proven bounds of each target. Those found while sampling are added.
        is_auto: Whether the method is ``auto``, which may fall back on an earlier sample.
        best: The sample to report for each target.
        too_large: The targets that no sampler could take.
        searched: The targets whose bounds include that from a search for likely cuts.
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
        if sample is None or sample.sampler.tail_side is None:
            return False
        return not sample.outcome.warning

    def add_tail_bound(self, target: Target, bound: Bound, side: TailSide) -> None:
        """Record a proof that a tail is not too small. `bound` is always given as one on R."""
        bounds = self.proven.get(target, UNIT_INTERVAL)
        if side is TailSide.RELIABILITY:
            self.proven[target] = bounds.with_lower(bound)
        else:
            self.proven[target] = bounds.with_upper(bound)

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

    def run_all(
        self,
        assignments: Sequence[Assignment],
        deadline: Deadline,
        in_tail: Collection[Target] = (),
    ) -> None:
        """Run each sampler in its share of the time, and keep what it finds.

        The targets `in_tail` are left to a rare-event sampler for their relative precision, so here
        they need only meet `atol`.
        """
        grace = self.budget.grace
        for done, assignment in enumerate(assignments):
            with self.attempt(assignment.targets):
                turn = next_turn(deadline, len(assignments) - done)
                preparing = turn if turn.left > grace.left else grace
                route, sampler = interruptible(assignment.prepare, preparing)
                outcomes = self._outcomes(assignment, sampler, turn, in_tail)
                # There are no outcomes if time ran out before the first batch.
                for target, outcome in zip(assignment.targets, outcomes, strict=False):
                    self.add(target, Sample(route, sampler, outcome))

    def _outcomes(
        self,
        assignment: Assignment,
        sampler: Sampler[Interval],
        deadline: Deadline,
        in_tail: Collection[Target],
    ) -> list[Outcome[Interval]]:
        """Run `sampler`, and return an outcome for each target, clipped to its proven bounds."""
        targets = assignment.targets
        budget = replace(self.budget, deadline=deadline)
        patience = _PATIENCE * sampler.least_batches * sampler.batch_size(None)
        given_up: dict[int, Outcome[Interval]] = {}

        def for_stopping_rule(index: int, outcome: Outcome[Interval]) -> Outcome[Interval]:
            """The outcome as the stopping rule is to see it. An error of 0 asks for no trials."""
            outcome = _clipped(outcome, self.proven.get(targets[index]), sampler.tail_side)
            given_up.pop(index, None)  # each stage is judged afresh
            if targets[index] in in_tail:
                absolute_error, _ = outcome.errors
                return replace(outcome, errors=(absolute_error, 0))
            is_lost = outcome.hopeless or (assignment.has_successor and outcome.trials >= patience)
            if outcome.warning and is_lost and not budget.inheritance.has_first_routes:
                given_up[index] = outcome
                return replace(outcome, errors=(0, 0), warning=None)
            return outcome

        outcomes = budget.run(sampler, for_stopping_rule)
        # Put right what the stopping rule was told.
        for index, outcome in enumerate(outcomes):
            if index in given_up:
                outcomes[index] = given_up[index]
            elif targets[index] in in_tail:
                reached = outcome.value.meets(budget.atol, budget.rtol)
                outcomes[index] = replace(outcome, reached=reached)
        return outcomes

    def add(self, target: Target, sample: Sample) -> None:
        """Keep `sample`, unless it is not trusted and `auto` has another."""
        earlier = self.best.get(target)
        side = sample.sampler.tail_side
        if (
            earlier
            and side
            and _has_smaller_tail(sample.outcome.value, earlier.outcome.value, side)
        ):
            sample = self.doubted(target, sample, Distrust.DISAGREEMENT)
        is_trusted = sample.outcome.warning is None
        if is_trusted:
            self.doubts.pop(target, None)
        else:
            self.doubts[target] = sample.outcome
        if is_trusted or earlier is None or not self.is_auto:
            self.best[target] = sample

    def doubted(self, target: Target, sample: Sample, reason: Distrust) -> Sample:
        """A `sample` of populations, distrusted: only a proven bound limits its tail from above."""
        side = sample.sampler.tail_side
        outcome = distrusted(sample.outcome, side is TailSide.RELIABILITY, reason)
        return replace(sample, outcome=_clipped(outcome, self.proven.get(target), side))

    def judge_again(self, target: Target) -> None:
        """Clip the sample of `target`, if any, to the bounds that have been proven since."""
        sample = self.best.get(target)
        if sample is None:
            return
        outcome = _clipped(sample.outcome, self.proven.get(target), sample.sampler.tail_side)
        reached = outcome.value.meets(self.budget.atol, self.budget.rtol)
        self.best[target] = replace(sample, outcome=replace(outcome, reached=reached))
        if outcome.warning is not None:
            self.doubts[target] = outcome


def next_turn(deadline: Deadline, waiting: int) -> Deadline:
    """The deadline for the next of `waiting` pieces of work: an equal share, but no tiny one."""
    least_share = _SHORTEST_TURN / max(deadline.left, 1e-9)
    return deadline.share(min(max(1 / waiting, least_share), 1))


def _has_smaller_tail(interval: Interval, other: Interval, side: TailSide) -> bool:
    """Whether all of `interval` has a smaller tail than all of `other`."""
    if side is TailSide.RELIABILITY:
        return interval.high.below(other.low)
    return other.high.below(interval.low)


def _clipped(
    outcome: Outcome[Interval], bounds: Interval | None, side: TailSide | None
) -> Outcome[Interval]:
    """`outcome` with its confidence interval clipped to proven `bounds`, which keeps the coverage.

    An interval that misses the bounds gives way to them. Populations, which have a `side`, are then
    distrusted. A plain sampler is not, since it misses only with the chance that it admits.
    """
    if bounds is None:
        return outcome
    interval = outcome.value.within(bounds)
    if interval is None:
        if side is not None:
            is_too_low = _has_smaller_tail(outcome.value, bounds, side)
            reason = Distrust.REFUTED if is_too_low else Distrust.TOO_HIGH
            outcome = distrusted(outcome, side is TailSide.RELIABILITY, reason)
        interval = bounds
    elif interval.low is bounds.low and interval.high is bounds.high:
        interval = bounds  # the same object, by which callers see that the sample added nothing
    return replace(outcome, value=interval, errors=interval.errors())
