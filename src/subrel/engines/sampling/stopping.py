"""Running a sampler: for a set number of trials, or until a precision is reached.

Stopping at the first narrow interval would spoil its coverage. So a run has stages of fresh
samples. Each stage's size, and its share of the chance to miss, are set before it starts, and the
shares add up to at most the whole. Small stages plan; one main stage has nine tenths of the share.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from statistics import NormalDist
from typing import Any, TypeVar

import numpy as np

from subrel.engines.inheritance import Inheritance
from subrel.engines.sampling.sampler import Cut, Outcome, Sampler, uncut
from subrel.runtime.deadline import ENDLESS, Deadline
from subrel.runtime.preload import Needs
from subrel.runtime.runner import Runner

MOST_TRIALS = 10**15
_PLANNING_STAGES = 3
_GRACE = 0.7

V = TypeVar("V")


@dataclass(frozen=True)
class Stage:
    """The task of one stage. Checkpoints know it by its `key`, and `name` is its first word."""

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
        return [trials, *self.sampler.batch(stream(self.seed, self.stream, batch), trials)]


def stream(seed: int, *place: int) -> np.random.Generator:
    """The random numbers that belong to one place in a job."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=place))


def _main_share(before: int) -> float:
    """The share of the chance to miss for a main stage that has `before` others before it."""
    return 0.03 * 0.5**before if before else 0.9


@dataclass(frozen=True, kw_only=True)
class SamplingBudget:
    """What the user asked of sampling.

    Plans use `planned_seconds`, the work that the time asked for may buy, and never the clock, so
    that a seed gives the same digits. A sampler's very first batch may go on until `grace`.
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
        return replace(self, grace=Deadline.after(max(self.deadline.left, _GRACE)))

    @cached_property
    def inheritance(self) -> Inheritance:
        """What another release stored."""
        return Inheritance(self.runner)

    def stage(self, sampler: Sampler[V], stream: int, trials: int) -> Stage:
        """The stage of `trials` trials that draws from `stream`.

        One that another release stored stays as that release planned it, so that it counts.
        """
        planned = (sampler.name, trials, sampler.batch_size(self.trials))
        name, trials, size = self.inheritance.stages(sampler.key).get(stream, planned)
        return Stage(name, sampler, self.seed, stream, trials, size)

    def finish(self, stage: Stage, miss: float, patient: bool) -> list[Outcome[Any]]:
        """The outcomes of a stage as far as time allows: none, if not even of one batch."""
        first = self.deadline
        if patient:  # workers elsewhere compile where the clock cannot see it
            first = self.grace if self.runner.local else ENDLESS
        count = -(-stage.trials // stage.size)
        batches = self.runner.map(stage, count, stage.sampler.name, self.deadline, first)
        head = next(batches, None)
        return [] if head is None else stage.sampler.outcomes(chain([head], batches), miss)

    def run(
        self,
        sampler: Sampler[V],
        narrowed: Cut[V] = uncut,
    ) -> list[Outcome[V]]:
        """Sample until the precision is reached. `narrowed` brings in what else is known."""
        miss = 1 - self.confidence

        def judged(found: Sequence[Outcome[V]]) -> list[Outcome[V]]:
            cut = (narrowed(index, outcome) for index, outcome in enumerate(found))
            return [replace(outcome, reached=self._meets(outcome)) for outcome in cut]

        if self.trials is not None:
            return judged(self.finish(self.stage(sampler, 0, self.trials), miss, patient=True))
        size, best = sampler.batch_size(None), list[Outcome[V]]()
        trials, number, mains = size * max(2, sampler.least_batches), 1, 0
        is_main = 8 * trials * sampler.seconds_per_trial > self.planned_seconds  # no time to plan
        while trials or number in self.inheritance.stages(sampler.key):
            stage = self.stage(sampler, number, trials)
            part = _main_share(mains) if is_main else 0.01
            found = self.finish(stage, miss * part, patient=not best)
            number, mains = number + 1, mains + is_main
            if found and (not best or found[0].trials >= best[0].trials):
                best = judged(found)
            if not found or found[0].trials < stage.trials:
                break
            wanted, vague = self._plan(sampler, found, best, miss * part, miss * _main_share(mains))
            planning = number - 1 - mains
            is_main = not (vague and wanted > 32 * stage.trials and planning <= _PLANNING_STAGES)
            trials = (
                -(-int(wanted if is_main else max(4 * stage.trials, wanted / 16)) // size) * size
            )
        return best

    def _meets(self, outcome: Outcome[V]) -> bool:
        absolute, relative = outcome.errors
        return absolute <= self.atol and relative <= self.rtol and outcome.warning is None

    def _plan(
        self,
        sampler: Sampler[V],
        found: Sequence[Outcome[V]],
        judged: Sequence[Outcome[V]],
        miss: float,
        next_miss: float,
    ) -> tuple[float, bool]:
        """The trials that the next stage needs, and whether that figure is still vague.

        A count too deep in a tail for the time allowed is not chased.
        """
        now, then = (NormalDist().inv_cdf(chance / 2) for chance in (miss, next_miss))
        trials, wanted, vague, needed_at_all = found[0].trials, 0.0, False, False
        for outcome, verdict in zip(found, judged, strict=True):
            absolute, relative = outcome.to_shrink(self.atol, self.rtol)
            if outcome.floor and absolute <= self.atol and relative <= self.rtol:
                continue
            scale = trials * (then / now) ** 2 * (sampler.margin + min(relative, 1.0))
            for_absolute = scale * (absolute / self.atol) ** 2
            for_relative = scale * (relative / self.rtol) ** 2
            if outcome.successes is not None and relative > 0.5:
                hopeless = for_relative * sampler.seconds_per_trial > self.planned_seconds
                if hopeless or verdict.reached:
                    for_relative = 0
            if verdict.errors[1] == 0:  # the caller asks for no relative precision here
                for_relative = 0
            if outcome.warning is not None:  # its errors say little, so grow while that is cheap
                affordable = 4 * trials * sampler.seconds_per_trial <= self.planned_seconds
                absolute, for_absolute, for_relative = 0, 0, 4 * trials * affordable
            needed = max(for_absolute, for_relative)
            if needed > wanted:
                wanted, vague = needed, for_relative > for_absolute and relative > 0.3
            needed_at_all |= not verdict.reached and (for_relative > 0 or absolute > self.atol)
        return min(max(wanted, trials), MOST_TRIALS) * needed_at_all, vague
