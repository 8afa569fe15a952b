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

# These three are choices. A batch is long beside the cost of handing it out, and short beside a
# deadline. Its arrays grow with its trials. A trial cannot be stopped once it has begun.
BATCH_SECONDS = 0.015
_MOST_BATCH_TRIALS = 2**18
SLOWEST_TRIAL = 5.0  # seconds

_LANES = 32  # trials that a kernel may run side by side
_LARGEST_ERROR = 1e3  # stands for any larger one, so that a plan stays finite

V = TypeVar("V")
W = TypeVar("W")


@dataclass(frozen=True)
class Outcome(Generic[V]):
    """A sampler's estimate of one quantity.

    Attributes:
        value: The estimate, with its confidence interval.
        errors: The interval's half-width: absolute, and relative to the estimate.
        successes: The trials that succeeded, if the estimate is such a count's share.
        warning: Why the interval is not trusted, if it is not.
        reached: Whether the errors are within the tolerances, with no warning.
        open_trials: The trials for which only a lower and an upper count of jobs are known.
        open_share: The share of the errors that open trials make up. More trials do not shrink it.
        hopeless: Whether more trials would leave the `warning` as it is.
    """

    value: V
    errors: tuple[float, float]
    trials: int
    successes: int | None = None
    warning: str | None = None
    reached: bool = False
    open_trials: int = 0
    open_share: float = 0.0
    hopeless: bool = False

    def with_value(self, value: W) -> Outcome[W]:
        """This outcome with its value in another form."""
        return replace(cast("Outcome[W]", self), value=value)

    def errors_to_shrink(self, atol: float, rtol: float) -> tuple[float, float]:
        """The absolute and the relative error, as the planning of more trials should see them.

        To reach its tolerance, each needs (error / tolerance)^2 times as many trials.
        """
        absolute, relative = self.errors
        return self._to_shrink(absolute, atol), self._to_shrink(relative, rtol)

    def _to_shrink(self, error: float, tolerance: float) -> float:
        error = min(error, _LARGEST_ERROR)
        if not self.open_share:
            return error
        # Only the sampling error shrinks, into the room that the open trials leave. If they leave
        # too little, the aim is a quarter of their error.
        open_error = error * self.open_share
        room = max(tolerance - open_error, open_error / 4)
        return tolerance * error * (1 - self.open_share) / room

    @property
    def is_mostly_open(self) -> bool:
        """Whether the open trials make up most of the errors."""
        return self.open_share > 0.5

    @property
    def seen(self) -> bool:
        """Whether both successes and failures were seen. True too if `successes` is not kept."""
        return self.successes not in (0, self.trials)


# Takes the index of one of a sampler's outcomes and that outcome, and cuts it to proven bounds.
Cut = Callable[[int, Outcome[V]], Outcome[V]]


def uncut(index: int, outcome: Outcome[V]) -> Outcome[V]:
    """The `Cut` that changes nothing, for where no bounds are known."""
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
    least_trials = 1  # in a batch
    least_batches = 1  # in the first stage of a run to a precision
    margin = 1.05  # a factor on a stage's planned trials, for the noise in the stage before it

    @property
    def tail_side(self) -> TailSide | None:
        """The tail that a sampler of populations estimates, with an asymptotic interval.

        None for a sampler whose trials are independent.
        """
        return None

    def batch_size(self, trials: int | None) -> int:
        """The trials of one batch, in a run of `trials`, or with None in a run to a precision."""
        size = int(
            min(max(BATCH_SECONDS / self.seconds_per_trial, self.least_trials), _MOST_BATCH_TRIALS)
        )
        if size > _LANES:
            size -= size % _LANES
        return size

    @abstractmethod
    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        """Run `trials` trials, and sum them up in a list of numbers that a checkpoint can store."""

    @abstractmethod
    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[V]]:
        """The estimates, each with an interval that misses with the chance `alpha`.

        Each of `batches` is its number of trials, followed by what `batch` returned.
        """


def require_speed(seconds: float) -> None:
    """Refuse a sampler whose single trial is too slow or too large."""
    if seconds > SLOWEST_TRIAL:
        cause = "not fit in memory" if math.isinf(seconds) else f"take {duration(seconds)}"
        raise TooLargeError(
            f"one trial of this case would {cause}", f"use {option('method', 'bounds')}"
        )


def sampler_key(case: Case, *parts: object) -> str:
    """A short hash of `case` and `parts`, by which a checkpoint knows a sampler's batches."""
    return task_key(sorted(case.failing), case.count, parts)
