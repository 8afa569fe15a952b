"""How hard to try, and the job that carries that out."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, TypeVar

from subrel.errors import TooLargeError, note, option
from subrel.model import identity, limits
from subrel.results.record import Method
from subrel.runtime.deadline import Deadline
from subrel.runtime.runner import Runner

if TYPE_CHECKING:
    from subrel.engines.sampling.sampler import Cut, Outcome, Sampler
    from subrel.engines.sampling.stopping import SamplingBudget, V

T = TypeVar("T")
AnyMethod = Literal["auto", Method]

CHEAP_SECONDS = 4.0  # `auto` takes an exact engine that is predicted to need no more
DEFAULT_MAX_TIME = 8.0  # with loading and planning, a call then takes about 10 s
DEFAULT_CONFIDENCE, DEFAULT_ATOL, DEFAULT_RTOL = 0.95, 1e-3, 0.1
MORE_TIME = f"raise {option('max_time')}"
OPEN = "accept the width that comes from the trials which the packer left open"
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
        budget = self.budget or (CHEAP_SECONDS if self.method == "auto" else limits.DEFAULT_BUDGET)
        return min(budget, self.max_time + _OVERRUN) if self.max_time else budget

    def identity(self) -> str:
        """The options that the digits depend on. Checkpoints know their job by this text."""
        return identity.text(
            [self.method, self.order, self.trials, self.seed, self.confidence, self.atol, self.rtol]
        )

    def note_unsampled(self) -> None:
        """Say so if options for sampling were given and nothing needed sampling."""
        names = ("trials", "seed", "confidence")
        if given := [option(name) for name in names if getattr(self, name) is not None]:
            note(f"nothing had to be sampled, so {', '.join(given)} had no effect", routine=True)

    def remedy(self, trials: int, seen: bool) -> str | None:
        """What would make a result of `trials` trials more precise, if anything is known to.

        `seen` says whether they had both outcomes. If not, there is no telling how many would.
        """
        if self.trials is not None and trials >= self.trials:
            return f"raise {option('trials')}" if seen else None
        return MORE_TIME if seen else None

    def note_unreached(self, remedies: Sequence[str | None], total: int) -> None:
        """Say so if results are less precise than was asked. There is a remedy for each."""
        if remedies and (self.trials is None or self.atol or self.rtol or MORE_TIME in remedies):
            advice = ", or ".join(dict.fromkeys(filter(None, remedies)))
            note(
                f"the precision was not reached in {len(remedies)} of {total} results; "
                + (advice or "what is left to know is too rare to sample")
            )


@dataclass(frozen=True)
class Run:
    """The settings with the means to carry them out. `deadline` runs only if a time was set.

    `default_seconds` is the limit on sampling otherwise.
    """

    settings: Settings
    runner: Runner
    seed: int
    deadline: Deadline
    default_seconds: float = DEFAULT_MAX_TIME

    def effort(self, rtol: float = DEFAULT_RTOL, atol: float = DEFAULT_ATOL) -> SamplingBudget:
        """What sampling is to do from now on.

        A set number of trials, or a checkpoint, lifts the default time limit.
        """
        from subrel.engines.sampling.stopping import SamplingBudget

        settings, deadline = self.settings, self.deadline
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

    def sample(
        self, effort: SamplingBudget, sampler: Sampler[V], cut: Cut[V] = lambda _, same: same
    ) -> list[Outcome[V]]:
        """The outcomes of the only sampler that a question has, with a note if they fall short."""
        outcomes = effort.graced().run(sampler, cut)
        if not outcomes:
            raise TooLargeError(
                "not even one trial ended in the time allowed", f"raise {option('max_time')}"
            )
        remedies = [
            OPEN if o.floor > 0.5 else self.settings.remedy(o.trials, o.seen)
            for o in outcomes
            if not o.reached
        ]
        self.settings.note_unreached(remedies, len(outcomes))
        return outcomes

    def turns(self, parts: Sequence[T], later: int = 0) -> Iterator[tuple[T, Run]]:
        """Each of `parts` with a job for it, which shares the time with them and `later` others."""
        whole = Deadline.after(self.default_seconds)
        for index, part in enumerate(parts):
            share = 1 / (len(parts) + later - index)
            seconds = whole.left * share
            yield (
                part,
                replace(self, deadline=self.deadline.share(share), default_seconds=max(seconds, 1)),
            )

    def for_results(self, count: int, seconds_each: float) -> Run:
        """The job with time set aside to work out and write `count` results."""
        seconds = count * seconds_each
        if seconds > (self.settings.max_time or math.inf) + _OVERRUN:
            note(
                f"{count:,} results take {limits.duration(seconds)} to write, whatever "
                f"{option('max_time')}"
            )
        return replace(self, deadline=Deadline(self.deadline.end - seconds))
