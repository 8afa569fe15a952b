"""How hard to try, and the run that carries that out."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

from subrel.errors import note, option
from subrel.model import identity, limits
from subrel.results.record import Method
from subrel.runtime.deadline import Deadline
from subrel.runtime.runner import Runner

if TYPE_CHECKING:
    from subrel.engines.sampling.stopping import SamplingBudget

AnyMethod = Literal["auto", Method]

CHEAP_SECONDS = 4.0  # `auto` takes an exact engine that is predicted to need no more
DEFAULT_MAX_TIME = 8.0  # with loading and planning, a call then takes about 10 s
DEFAULT_CONFIDENCE = 0.95
DEFAULT_ATOL = 1e-3
DEFAULT_RTOL = 0.1
_SHORTEST_TURN = 1.0  # the least seconds of sampling for a piece of work, where no time was set
_OVERRUN = 1.0  # seconds past --max-time that are not worth a word, or the loss of an exact value


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How hard to try, and where. None stands for an option that was not given."""

    method: AnyMethod = "auto"
    order: int | None = None
    trials: int | None = None
    seed: int | None = None
    confidence: float | None = None
    atol: float | None = None
    rtol: float | None = None
    max_time: float | None = None
    budget: float | None = None
    workers: int | None = None
    checkpoint: str | None = None
    scheduler: object = None

    @property
    def exact_seconds(self) -> float:
        """The predicted time up to which an exact engine is used."""
        default = CHEAP_SECONDS if self.method == "auto" else limits.DEFAULT_BUDGET
        budget = self.budget or default
        if self.max_time:
            return min(budget, self.max_time + _OVERRUN)
        return budget

    def identity(self) -> str:
        """The options that the digits depend on. Checkpoints know their job by this text."""
        return identity.text(
            [self.method, self.order, self.trials, self.seed, self.confidence, self.atol, self.rtol]
        )

    @property
    def may_sample(self) -> bool:
        """Whether the method allows sampling."""
        return self.method in ("auto", "monte-carlo", "rare-event")


@dataclass(frozen=True)
class Run:
    """The settings with the means to carry them out.

    If the user set a time, `deadline` marks its end. Otherwise `deadline` is endless, and
    `default_seconds` limits sampling alone.
    """

    settings: Settings
    runner: Runner
    seed: int
    deadline: Deadline
    default_seconds: float = DEFAULT_MAX_TIME

    def sampling_budget(
        self, rtol: float = DEFAULT_RTOL, atol: float = DEFAULT_ATOL
    ) -> SamplingBudget:
        """The precision and the time for sampling that begins now.

        `rtol` and `atol` hold where the settings have none. A set number of trials, or a
        checkpoint, lifts the default time limit.
        """
        from subrel.engines.sampling.stopping import SamplingBudget

        settings = self.settings
        deadline = self.deadline
        if settings.max_time is None and settings.trials is None and self.runner.store is None:
            deadline = Deadline.after(self.default_seconds)
        return SamplingBudget(
            seed=self.seed,
            confidence=settings.confidence or DEFAULT_CONFIDENCE,
            atol=settings.atol or atol,
            rtol=settings.rtol or rtol,
            trials=settings.trials,
            planned_seconds=2 * (settings.max_time or DEFAULT_MAX_TIME),
            deadline=deadline,
            runner=self.runner,
        )

    def share(self, fraction: float) -> Run:
        """The run for work that may take this `fraction` of the time that is left."""
        seconds = max(self.default_seconds * fraction, _SHORTEST_TURN)
        return replace(self, deadline=self.deadline.share(fraction), default_seconds=seconds)

    def turns(self, count: int) -> Iterator[Run]:
        """A run for each of `count` pieces of work. Time that one leaves goes to the later ones."""
        default_deadline = Deadline.after(self.default_seconds)
        for waiting in range(count, 0, -1):
            yield replace(self, default_seconds=default_deadline.left).share(1 / waiting)

    def for_results(self, count: int, seconds_each: float) -> Run:
        """The run with time set aside to work out and write `count` results."""
        seconds = count * seconds_each
        if seconds > (self.settings.max_time or math.inf) + _OVERRUN:
            note(
                f"{count:,} results take {limits.duration(seconds)} to write, whatever "
                f"{option('max_time')}"
            )
        return replace(self, deadline=Deadline(self.deadline.end - seconds))
