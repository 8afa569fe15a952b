"""What every sampler is: a source of batches, and a way from batches to intervals."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, Generic, TypeVar, cast

import numpy as np

from subrel.errors import TooLargeError, option
from subrel.model.case import Case
from subrel.model.identity import task_key
from subrel.model.limits import duration
from subrel.runtime.preload import Needs

BATCH_SECONDS = 0.015
SLOWEST_TRIAL = 5.0

V = TypeVar("V")
W = TypeVar("W")


@dataclass(frozen=True)
class Outcome(Generic[V]):
    """What a sampler found for one quantity. `errors` are its absolute and relative half-widths.

    `open_trials` are those that a packer could not settle. They make up the share `floor` of the
    errors, which more trials would not shrink.
    """

    value: V
    errors: tuple[float, float]
    trials: int
    successes: int | None = None
    warning: str | None = None
    reached: bool = False
    open_trials: int = 0
    floor: float = 0.0
    hopeless: bool = False  # more trials would not lift the `warning`

    def with_value(self, value: W) -> Outcome[W]:
        """This outcome with its value in another form."""
        return replace(cast("Outcome[W]", self), value=value)

    def to_shrink(self, atol: float, rtol: float) -> tuple[float, float]:
        """The errors, scaled so that trials can bring them to the tolerances.

        Beside a floor that is too high for that, they are to bring the rest to a quarter of it.
        """
        absolute, relative = (
            tolerance
            * error
            * (1 - self.floor)
            / max(tolerance - error * self.floor, error * self.floor / 4)
            if self.floor
            else error
            for error, tolerance in zip(
                (min(own, 1e3) for own in self.errors), (atol, rtol), strict=True
            )
        )
        return absolute, relative

    @property
    def is_mostly_open(self) -> bool:
        """Whether the open trials make up most of the errors."""
        return self.floor > 0.5

    @property
    def seen(self) -> bool:
        """False if every trial had the same outcome."""
        return self.successes not in (0, self.trials)


Cut = Callable[[int, Outcome[V]], Outcome[V]]  # narrows the outcome of that number


def uncut(index: int, outcome: Outcome[V]) -> Outcome[V]:
    """The `Cut` where nothing else is known."""
    return outcome


class TailSide(Enum):
    """Which of R and 1 - R is tiny."""

    RELIABILITY = auto()
    UNRELIABILITY = auto()


class Sampler(ABC, Generic[V]):
    """A source of batches, and the intervals that they give. It must be picklable."""

    name: str
    key: str  # tells the samplers of one job apart
    seconds_per_trial: float
    needs = Needs.ALL  # what its batches import
    least_batches = 1
    margin = 1.05  # on a planned size, for the noise in the stage that it was planned from

    @property
    def tail_side(self) -> TailSide | None:
        """The tail that a sampler of populations estimates, with an asymptotic interval.

        None for a sampler whose trials are independent.
        """
        return None

    def batch_size(self, trials: int | None) -> int:
        """The trials of one batch, in a run of `trials` or of an open length."""
        size = int(min(max(BATCH_SECONDS / self.seconds_per_trial, 1), 2**18))
        return size - size % 32 if size > 32 else size

    @abstractmethod
    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        """The numbers that one batch gives."""

    @abstractmethod
    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[V]]:
        """Intervals that each miss with chance `miss`. Every batch starts with its trials."""


def require_speed(seconds: float) -> None:
    """Refuse a sampler whose single trial is too slow or too large."""
    if seconds > SLOWEST_TRIAL:
        cause = "not fit in memory" if math.isinf(seconds) else f"take {duration(seconds)}"
        raise TooLargeError(
            f"one trial of this case would {cause}", f"use {option('method', 'bounds')}"
        )


def sampler_key(case: Case, *parts: object) -> str:
    """A short hash of what a sampler works on."""
    return task_key(sorted(case.failing), case.count, parts)
