"""The options that say how a question is to be answered, checked against the method."""

from __future__ import annotations

import secrets
from collections.abc import Collection
from dataclasses import dataclass, fields

from subrel.engines.sampling.stopping import Effort
from subrel.model import limits
from subrel.model.errors import InputError, note, quote
from subrel.model.numbers import Number, number, positive, show, whole_number
from subrel.runtime.runner import Runner

_SAMPLING = ("trials", "seed", "confidence", "atol", "rtol", "max_time")
_RUNNING = ("workers", "checkpoint", "scheduler")
USES = {
    "auto": (*_SAMPLING, *_RUNNING, "budget"),
    "exact": (*_RUNNING, "budget"),
    "bounds": (*_RUNNING, "budget", "order"),
    "bonferroni": (*_RUNNING, "budget", "order"),
    "independent": (),
    "monte-carlo": (*_SAMPLING, *_RUNNING),
    "rare-event": (*_SAMPLING, *_RUNNING),
}
CHEAP_SECONDS = 4.0  # `auto` takes an exact engine that is predicted to need no more
DEFAULT_MAX_TIME = 8.0  # with loading and planning, a call then takes about 10 s


def flag(name: str) -> str:
    """The command-line spelling of an option."""
    return "--" + name.replace("_", "-")


def check_method(method: str, methods: Collection[str], given: Collection[str]) -> None:
    """Refuse an unknown method, and options that the method would ignore."""
    if method not in methods:
        raise InputError(f"--method {quote(method)} is unknown here; use {', '.join(methods)}")
    for name in given:
        if name not in USES[method]:
            others = " or ".join(other for other in methods if name in USES[other])
            raise InputError(
                f"{flag(name)} has no use with --method {method}; use --method {others}"
            )


def budget_of(budget: Number | None) -> float:
    """The seconds that an engine may be predicted to take."""
    return limits.DEFAULT_BUDGET if budget is None else float(positive(budget, "--budget"))


def order_of(order: Number) -> int:
    """A number of terms of inclusion-exclusion."""
    return whole_number(order, "--order", 1, 10**6)


@dataclass
class Settings:
    """The user's choices, as numbers. None stands for an option that was not given."""

    method: str = "auto"
    order: int | None = None
    trials: int | None = None
    seed: int | None = None
    confidence: float | None = None
    atol: float | None = None
    rtol: float | None = None
    max_time: float | None = None
    budget: float | None = None

    @classmethod
    def read(cls, method: str, **given: Number | None) -> Settings:
        """Check the options and read them as numbers."""
        settings = cls(method)
        for name, value in given.items():
            if value is None:
                continue
            if name == "order":
                settings.order = order_of(value)
            elif name == "trials":
                settings.trials = whole_number(value, "--trials", 1, 10**15)
            elif name == "seed":
                settings.seed = whole_number(value, "--seed", 0, 2**128)
            elif name == "confidence":
                level = number(value, "--confidence")
                if not 0.5 <= level <= 1 - 1e-12:
                    raise InputError(
                        f"--confidence must be from 0.5 to below 1, like 0.99, not {show(level)}"
                    )
                settings.confidence = float(level)
            else:
                setattr(settings, name, max(float(positive(value, flag(name))), 1e-30))
        return settings

    @property
    def exact_seconds(self) -> float:
        """The predicted time up to which an exact engine is used."""
        return self.budget or (CHEAP_SECONDS if self.method == "auto" else limits.DEFAULT_BUDGET)

    def identity(self) -> str:
        """The options that the digits depend on."""
        kept = (f.name for f in fields(self) if f.name not in ("max_time", "budget"))
        return repr([getattr(self, name) for name in kept])

    def effort(self, runner: Runner, seed: int, rtol: float = 0.1) -> Effort:
        """What sampling is to do. A set number of trials, or a checkpoint, lifts the time limit."""
        unlimited = self.trials is not None or runner.store is not None
        return Effort(
            seed,
            self.confidence or 0.95,
            self.atol or 1e-3,
            self.rtol or rtol,
            self.trials,
            self.max_time or (None if unlimited else DEFAULT_MAX_TIME),
            2 * (self.max_time or DEFAULT_MAX_TIME),
            runner,
        )

    def note_unsampled(self) -> None:
        """Say so if options for sampling were given and nothing needed sampling."""
        names = ("trials", "seed", "confidence", "max_time")
        if given := [flag(name) for name in names if getattr(self, name) is not None]:
            note(
                f"nothing had to be sampled, so {', '.join(given)} had no effect; "
                "--method monte-carlo always samples"
            )

    def note_unreached(self, missed: int, total: int) -> None:
        """Say so if some results are less precise than was asked."""
        if missed and (self.trials is None or self.atol or self.rtol):
            more = "--trials" if self.trials else "--max-time"
            tails = ", or use --method rare-event in a tail" * (self.method == "monte-carlo")
            note(
                f"the precision was not reached in {missed} of {total} results; raise {more}{tails}"
            )


@dataclass(frozen=True)
class Job:
    """The settings with the means to carry them out."""

    settings: Settings
    runner: Runner
    seed: int


def fresh_seed() -> int:
    """A seed that is short enough to type again, and that JSON readers keep whole."""
    return secrets.randbelow(2**32)
