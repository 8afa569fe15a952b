"""Running a sampler: for a set number of trials, or until a precision is reached.

Stopping at the first narrow interval would spoil its coverage. So a run has stages of fresh
samples. Each stage's size, and its share of the chance to miss, are set before it starts, and the
shares add up to at most the whole. Small stages plan; one main stage has nine tenths of the share.
"""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any, Generic, TypeVar

import numpy as np

from subrel.runtime.runner import Runner, interruptible

BATCH_SECONDS = 0.015
MOST_TRIALS = 10**15
_PLANNING_STAGES = 3

V = TypeVar("V")


@dataclass(frozen=True)
class Outcome(Generic[V]):
    """What a sampler found for one quantity. `errors` are its absolute and relative half-widths."""

    value: V
    errors: tuple[float, float]
    trials: int
    successes: int | None = None
    warning: str | None = None
    reached: bool = False


class Sampler(ABC, Generic[V]):
    """A source of batches, and the intervals that they give. It must be picklable."""

    name: str
    key: str  # tells the samplers of one job apart
    seconds_per_trial: float
    least_batches = 1
    margin = 1.05  # on a planned size, for the noise in the stage that it was planned from

    def batch_size(self, trials: int | None) -> int:
        """The trials of one batch, in a run of `trials` or of an open length."""
        size = int(min(max(BATCH_SECONDS / self.seconds_per_trial, 1), 2**18))
        return size - size % 32 if size > 32 else size

    @abstractmethod
    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        """The numbers that one batch gives."""

    @abstractmethod
    def outcomes(self, batches: Iterator[list[Any]], miss: float) -> list[Outcome[V]]:
        """Intervals that each miss with chance `miss`. Every batch starts with its trials."""


@dataclass(frozen=True)
class Stage:
    """The task of one stage."""

    sampler: Sampler[Any]
    seed: int
    stream: int
    trials: int
    size: int

    @property
    def key(self) -> str:
        return f"{self.sampler.name} {self.sampler.key} {self.stream} {self.trials} {self.size}"

    def __call__(self, batch: int) -> list[Any]:
        trials = min(self.size, self.trials - batch * self.size)
        return [trials, *self.sampler.batch(stream(self.seed, self.stream, batch), trials)]


def stream(seed: int, *place: int) -> np.random.Generator:
    """The random numbers that belong to one place in a job."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=place))


@dataclass
class Effort:
    """What the user asked of sampling. `seconds` is the time left, or None for no limit.

    Plans use `planned_seconds`, the work that the time asked for may buy, and never the clock, so
    that a seed gives the same digits.
    """

    seed: int
    confidence: float
    atol: float
    rtol: float
    trials: int | None
    seconds: float | None
    planned_seconds: float
    runner: Runner

    def stage(
        self, sampler: Sampler[V], stream: int, trials: int, miss: float, deadline: float | None
    ) -> list[Outcome[V]]:
        """One stage, cut short at `deadline`."""
        size = sampler.batch_size(self.trials)
        task = Stage(sampler, self.seed, stream, trials, size)
        batches = self.runner.map(
            task, -(-trials // size), sampler.name, deadline, min(2, sampler.least_batches)
        )
        return sampler.outcomes(batches, miss)

    def run(
        self,
        sampler: Sampler[V],
        share: float = 1.0,
        narrowed: Callable[[int, Outcome[V]], Outcome[V]] = lambda _, outcome: outcome,
    ) -> list[Outcome[V]]:
        """Sample within `share` of the time left. `narrowed` brings in what else is known."""
        if self.seconds is not None and self.runner.plain:
            interruptible(lambda: sampler.batch(stream(0), 1))  # compiling is not on the clock
        start, miss = time.monotonic(), 1 - self.confidence
        deadline = None if self.seconds is None else start + self.seconds * share

        def judged(found: Sequence[Outcome[V]]) -> list[Outcome[V]]:
            cut = (narrowed(index, outcome) for index, outcome in enumerate(found))
            return [replace(outcome, reached=self._meets(outcome)) for outcome in cut]

        if self.trials is not None:
            best = judged(self.stage(sampler, 0, self.trials, miss, deadline))
        else:
            size = sampler.batch_size(None)
            trials, best, planning, mains = size * max(2, sampler.least_batches), [], 0, 0
            is_main = (
                8 * trials * sampler.seconds_per_trial > self.planned_seconds
            )  # no time to plan
            while trials:
                part = (0.9 if not mains else 0.03 / 2**mains) if is_main else 0.01
                found = self.stage(sampler, 1 + planning + mains, trials, miss * part, deadline)
                planning, mains = planning + (not is_main), mains + is_main
                if not best or found[0].trials >= best[0].trials:
                    best = judged(found)
                if found[0].trials < trials:
                    break
                following = miss * (0.9 if not mains else 0.03 / 2**mains)
                wanted, vague = self._plan(sampler, found, best, miss * part, following)
                is_main = not (vague and wanted > 32 * trials and planning <= _PLANNING_STAGES)
                trials = -(-int(wanted if is_main else max(4 * trials, wanted / 16)) // size) * size
        if self.seconds is not None:
            self.seconds = max(self.seconds - (time.monotonic() - start), 1e-3)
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
            absolute, relative = (min(error, 1e3) for error in outcome.errors)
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
