"""What the engines have in common that tighten bounds for as long as they are given time.

Their time is predicted from counts of work and never read from the clock, so the digits depend on
the budget and not on the machine.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from subrel.numeric.interval import Interval
from subrel.runtime.deadline import Deadline

LOG_ZERO = -1e300  # stands for ln 0, since a checkpoint's JSON cannot hold -inf


@dataclass(frozen=True)
class Goal:
    """The half-widths to reach, the predicted `seconds` to spend on one core, and a deadline.

    An engine may go on for `reserve` seconds more, where it predicts that it then meets the goal.
    """

    atol: float
    rtol: float
    seconds: float
    deadline: Deadline
    reserve: float = 0.0

    def is_met(self, interval: Interval) -> bool:
        """Whether `interval` is narrow enough."""
        return interval.meets(self.atol, self.rtol)


class Tightened(NamedTuple):
    """An interval for each point of a query, and the predicted seconds that they took.

    An engine that stopped only for lack of seconds may offer to `resume` where it left off.
    """

    intervals: list[Interval]
    seconds: float
    resume: Tightener | None = None


# Takes the intervals proven so far, one for each point, and returns some that are no wider. It
# stops early where it is of no help, so that the next engine gets the time.
Tightener = Callable[[Sequence[Interval], Goal], Tightened]
