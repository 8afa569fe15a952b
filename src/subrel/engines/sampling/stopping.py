"""Running a sampler: for a set number of trials, or until a precision is reached.

Stopping at the first narrow interval would spoil its coverage. So a run has *stages*, each a fresh
sample. Let alpha be the chance to miss that the user allows. A stage's size, and its share of
alpha, are set before it starts. The shares add up to less than 1, so by the union bound all the
stages' intervals hold together with a chance of at least 1 - alpha, and any of them may be given.

Up to four small *planning* stages learn how many trials are needed, and take 1% of alpha each. The
first *main* stage is sized to reach the precision, and takes 90%. If it falls short, further main
stages take 1.5%, 0.75% and so on.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from statistics import NormalDist
from typing import Any, NamedTuple, TypeVar

import numpy as np

from subrel.engines.inheritance import Inheritance
from subrel.engines.sampling.sampler import Cut, Outcome, Sampler, uncut
from subrel.runtime.deadline import ENDLESS, Deadline
from subrel.runtime.preload import Needs
from subrel.runtime.runner import Runner

MOST_TRIALS = 10**15

# The shares of alpha. Their sum is at most 4 * 0.01 + 0.9 + 0.03.
MOST_PLANNING_STAGES = 4
PLANNING_SHARE = 0.01
_FIRST_MAIN_SHARE = 0.9
_LATER_MAINS_SHARE = 0.03  # for all of them together

# The rest are choices. They decide how much time a run takes, and not its coverage.
_GRACE_SECONDS = 0.7
_GROWTH = 4  # of the trials from stage to stage, while the errors say too little to plan from
_ROUGH_ERROR = 0.3  # with a larger relative error, the trials that a stage asks for are a guess
_TAIL_ERROR = 0.5  # with a larger one, the rarer outcome has been seen only a few times

V = TypeVar("V")


@dataclass(frozen=True)
class Stage:
    """The task of one stage: called with the number of a batch, it runs that batch.

    The stage has `trials` trials in batches of `size`. `stream` numbers its random numbers among
    those of the run. Checkpoints know it by its `key`.
    """

    name: str
    sampler: Sampler[Any]
    seed: int
    stream: int
    trials: int
    size: int

    @property
    def key(self) -> str:
        return f"{self.name} {self.sampler.key} {self.stream} {self.trials} {self.size}"

    @property
    def needs(self) -> Needs:
        return self.sampler.needs

    def __call__(self, batch: int) -> list[Any]:
        trials = min(self.size, self.trials - batch * self.size)
        rng = stream(self.seed, self.stream, batch)
        return [trials, *self.sampler.batch(rng, trials)]


def stream(seed: int, *place: int) -> np.random.Generator:
    """The random numbers for one `place` in a run, such as a stage's number and a batch's.

    Each place has a stream of its own, so the digits do not depend on which worker runs what.
    """
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=place))


def main_share(earlier_mains: int) -> float:
    """The share of alpha for a main stage that follows `earlier_mains` other main stages."""
    if earlier_mains == 0:
        return _FIRST_MAIN_SHARE
    return _LATER_MAINS_SHARE * 0.5**earlier_mains


class _Demand(NamedTuple):
    """The `trials` that the next stage needs to reach the precision, or 0 if none is to run."""

    trials: float
    is_rough: bool  # whether that figure rests on an estimate with a large relative error


@dataclass(frozen=True, kw_only=True)
class SamplingBudget:
    """What the user asked of sampling.

    Attributes:
        atol: The largest half-width of an interval.
        rtol: The largest half-width relative to the estimate.
        trials: A set number of trials, or None to sample until both tolerances are met.
        planned_seconds: The predicted work that the time limit may buy. Stages are planned from
            this and never from the clock, so that a seed gives the same digits.
        deadline: When sampling stops.
        grace: When a sampler's very first batch stops, which may be after the `deadline`.
    """

    seed: int
    confidence: float
    atol: float
    rtol: float
    trials: int | None
    planned_seconds: float
    deadline: Deadline
    runner: Runner
    grace: Deadline = ENDLESS

    def with_grace(self) -> SamplingBudget:
        """This budget, with a moment from now on for first batches, even if no time is left."""
        return replace(self, grace=Deadline.after(max(self.deadline.left, _GRACE_SECONDS)))

    @cached_property
    def inheritance(self) -> Inheritance:
        """The tasks that another release stored in the run's checkpoint."""
        return Inheritance(self.runner)

    def stage(self, sampler: Sampler[V], stream: int, trials: int) -> Stage:
        """The stage of `trials` trials that draws from `stream`.

        One that another release stored stays as that release planned it, so that it counts.
        """
        planned = (sampler.name, trials, sampler.batch_size(self.trials))
        name, trials, size = self.inheritance.stages(sampler.key).get(stream, planned)
        return Stage(name, sampler, self.seed, stream, trials, size)

    def finish(self, stage: Stage, alpha: float, patient: bool) -> list[Outcome[Any]]:
        """Run `stage` as far as time allows. Returns its outcomes, or none if no batch ended.

        With `patient`, the first batch may go on past the deadline, so that there is a result.
        """
        if not patient:
            first_deadline = self.deadline
        elif self.runner.local:
            first_deadline = self.grace
        else:  # workers elsewhere compile where the clock cannot see it
            first_deadline = ENDLESS
        count = -(-stage.trials // stage.size)
        batches = self.runner.map(stage, count, stage.sampler.name, self.deadline, first_deadline)
        first_batch = next(batches, None)
        if first_batch is None:
            return []
        return stage.sampler.outcomes(chain([first_batch], batches), alpha)

    def run(self, sampler: Sampler[V], narrowed: Cut[V] = uncut) -> list[Outcome[V]]:
        """The outcomes of `sampler`, after the set trials or once the precision is reached.

        There is an outcome for each quantity that it estimates, or none if time ran out before one
        batch had ended. `narrowed` cuts each to proven bounds before its precision is judged.
        """
        alpha = 1 - self.confidence
        if self.trials is None:
            return self._run_stages(sampler, narrowed, alpha)
        outcomes = self.finish(self.stage(sampler, 0, self.trials), alpha, patient=True)
        return self._judged(outcomes, narrowed)

    def _run_stages(self, sampler: Sampler[V], narrowed: Cut[V], alpha: float) -> list[Outcome[V]]:
        """Run stages until none is needed or time is up. Returns the outcomes of the largest."""
        batch_size = sampler.batch_size(None)
        trials = batch_size * max(2, sampler.least_batches)
        is_main = 8 * trials * sampler.seconds_per_trial > self.planned_seconds  # no time to plan
        main_stages = 0
        planning_stages = 0
        number = 1  # of the stage's stream; 0 is that of a run with set trials
        best: list[Outcome[V]] = []
        # A stage that another release stored runs even if this one would ask for no more trials.
        while trials or number in self.inheritance.stages(sampler.key):
            if is_main:
                stage_alpha = alpha * main_share(main_stages)
                main_stages += 1
            else:
                stage_alpha = alpha * PLANNING_SHARE
                planning_stages += 1
            stage = self.stage(sampler, number, trials)
            outcomes = self.finish(stage, stage_alpha, patient=not best)
            if outcomes and (not best or outcomes[0].trials >= best[0].trials):
                best = self._judged(outcomes, narrowed)
            if not outcomes or outcomes[0].trials < stage.trials:  # time is up
                break

            next_alpha = alpha * main_share(main_stages)
            demand = self._demand(sampler, outcomes, best, stage_alpha, next_alpha)
            # A long main stage is not staked on a guess: plan again, at a small part of its cost.
            is_long_guess = demand.is_rough and demand.trials > 32 * stage.trials
            is_main = not is_long_guess or planning_stages >= MOST_PLANNING_STAGES
            if is_main:
                trials = int(demand.trials)
            else:
                trials = int(max(_GROWTH * stage.trials, demand.trials / 16))
            trials += -trials % batch_size  # up to whole batches
            number += 1
        return best

    def _judged(self, outcomes: Sequence[Outcome[V]], narrowed: Cut[V]) -> list[Outcome[V]]:
        """The `outcomes`, cut by `narrowed`, and marked with whether they are precise enough."""
        cut = (narrowed(index, outcome) for index, outcome in enumerate(outcomes))
        return [replace(outcome, reached=self._is_precise(outcome)) for outcome in cut]

    def _is_precise(self, outcome: Outcome[V]) -> bool:
        absolute, relative = outcome.errors
        return absolute <= self.atol and relative <= self.rtol and outcome.warning is None

    def _demand(
        self,
        sampler: Sampler[V],
        latest: Sequence[Outcome[V]],
        best: Sequence[Outcome[V]],
        latest_alpha: float,
        next_alpha: float,
    ) -> _Demand:
        """The trials that a main stage at `next_alpha` needs, for the outcome that needs most.

        A half-width is about z / sqrt(trials), times a constant, where z is the normal quantile of
        alpha / 2. The constant comes from `latest`, the uncut outcomes of the last stage. `best`
        has the judged outcomes that would be given now.
        """
        latest_z = NormalDist().inv_cdf(latest_alpha / 2)
        next_z = NormalDist().inv_cdf(next_alpha / 2)
        trials = latest[0].trials
        most_trials = 0.0
        is_rough = False
        needs_stage = False
        for outcome, judged in zip(latest, best, strict=True):
            absolute, relative = outcome.errors_to_shrink(self.atol, self.rtol)
            if outcome.open_share and absolute <= self.atol and relative <= self.rtol:
                continue  # the rest comes from trials with only bounds on their jobs, and stays
            # The noisier the estimate, the larger the margin on the plan.
            scale = trials * (next_z / latest_z) ** 2 * (sampler.margin + min(relative, 1.0))
            for_atol = scale * (absolute / self.atol) ** 2
            for_rtol = scale * (relative / self.rtol) ** 2
            if outcome.successes is not None and relative > _TAIL_ERROR:
                # A count this deep in a tail is chased only if that is needed, and time allows.
                is_too_slow = for_rtol * sampler.seconds_per_trial > self.planned_seconds
                if is_too_slow or judged.reached:
                    for_rtol = 0
            if judged.errors[1] == 0:  # `narrowed` sets this to waive the relative tolerance
                for_rtol = 0
            misses_atol = absolute > self.atol
            if outcome.warning is not None:  # its errors say little, so grow while that is cheap
                grown = _GROWTH * trials
                is_cheap = grown * sampler.seconds_per_trial <= self.planned_seconds
                misses_atol = False
                for_atol = 0
                for_rtol = grown if is_cheap else 0

            if max(for_atol, for_rtol) > most_trials:
                most_trials = max(for_atol, for_rtol)
                is_rough = for_rtol > for_atol and relative > _ROUGH_ERROR
            if not judged.reached and (for_rtol > 0 or misses_atol):
                needs_stage = True
        if not needs_stage:
            return _Demand(0, is_rough)
        return _Demand(min(max(most_trials, trials), MOST_TRIALS), is_rough)
