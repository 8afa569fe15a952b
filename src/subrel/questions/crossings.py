"""Where a falling curve of R crosses a target, narrowed by whatever is learned at single ticks."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from subrel.engines.query import Target
from subrel.numeric.balls import ball
from subrel.numeric.interval import Bound, Interval
from subrel.questions.standing import Standing, standing_of
from subrel.questions.unknowns import BEST, TICKS_PER_E, WORST, Unknown


class Probe(NamedTuple):
    """Whether a curve passes the target at a tick, and its `Crossing.excess` there."""

    passes: bool
    excess: float


class StraightFit(NamedTuple):
    """An excess that is 0 at the tick `root`, and rises by `slope` as the stress grows e-fold."""

    root: int
    slope: float

    @classmethod
    def through(cls, first: tuple[int, float], second: tuple[int, float]) -> StraightFit | None:
        """The line through two pairs of a tick and an excess, if it rises."""
        tick, excess = first
        other_tick, other_excess = second
        if tick == other_tick:
            return None
        slope = (other_excess - excess) / (other_tick - tick)
        if not 0 < slope < math.inf:
            return None
        return cls(tick - int(excess / slope), slope * TICKS_PER_E)


@dataclass(eq=False)
class Crossing:
    """The search for one threshold: up to which tick R is at least `target`, for J = `at_least`.

    Attributes:
        meets: The last tick at which R is known to meet the target; below `BEST` if there is none.
        misses: The first at which R is known to miss it; above `WORST` if there is none.
        fit: What the latest sample says of the curve near the threshold.
    """

    unknown: Unknown
    at_least: int
    target: Fraction
    meets: int = BEST - 1
    misses: int = WORST + 1
    fit: StraightFit | None = None

    def asked_at(self, tick: int) -> Target:
        """What the driver is asked, for R at `tick`."""
        return Target(self.unknown.point_at(tick), self.at_least)

    @property
    def is_decided(self) -> bool:
        """Whether no tick is left between the two that are known."""
        return self.misses - self.meets <= 1

    def standing(self, interval: Interval) -> Standing:
        """How an `interval` that holds R compares with the target."""
        return standing_of(interval, self.target)

    def learn(self, tick: int, standing: Standing) -> None:
        """Narrow the search by the `standing` of R at `tick`, if that lies inside it."""
        if not self.meets < tick < self.misses:
            return
        if standing is Standing.BELOW:
            self.misses = tick
        elif standing is not Standing.OPEN:
            self.meets = tick

    def excess(self, value: Bound) -> float:
        """ln(-ln R) at `value`, less the same at the target. It may be infinite.

        It is 0 at the threshold, and in both tails it is almost a straight line in the tick.
        """
        target = Bound(ball(self.target), ball(1 - self.target))
        if not value.unreliability > 0:
            return -math.inf
        if not value.reliability > 0:
            return math.inf
        hazards = [
            -(-end.unreliability).log1p() if end.unreliability < 0.5 else -end.reliability.log()
            for end in (value, target)
        ]
        return float((hazards[0] / hazards[1]).log())


class Tolerance(NamedTuple):
    """The half-widths wanted for a threshold. `atol` holds only for a probability."""

    atol: float
    rtol: float

    def is_met(self, crossing: Crossing) -> bool:
        """Whether `crossing` is narrow enough, and known to exist unless it is decided."""
        if crossing.is_decided:
            return True
        if crossing.meets < BEST:
            return False
        return self._excess_width(crossing.unknown, crossing.meets, crossing.misses) <= 1

    def in_ticks(self, unknown: Unknown, tick: int) -> int:
        """The half-width wanted, as a number of ticks, for a threshold near `tick`."""
        step = TICKS_PER_E // 10**6
        excess_width = self._excess_width(unknown, tick - step, tick + step)
        # More than a factor of e counts as that, since the scale is not straight so far.
        return max(int(step / max(excess_width, step / TICKS_PER_E)), 1)

    def _excess_width(self, unknown: Unknown, first: int, last: int) -> float:
        """The half-width of the values from one tick to another, over the one that is wanted."""
        absolute, relative = unknown.half_width(unknown.value_at(first), unknown.value_at(last))
        if unknown.name == "p":
            return max(absolute / self.atol, relative / self.rtol)
        return relative / self.rtol


def narrow(
    probe: Callable[[int], Probe],
    passing: int,
    failing: int,
    known: Mapping[int, Probe] | None = None,
    *,
    gap: int = 1,
    may_go_on: Callable[[], bool] = lambda: True,
) -> tuple[int, int]:
    """Two ticks at most `gap` apart, of which the first passes and the second fails.

    The search begins between the ticks `passing` and `failing`, with the probes that are `known`.
    It follows the secant through the two best probes while its steps shrink, and else it bisects.
    """
    probes = dict(known or {})
    failing = min([failing, *(t for t in probes if t > passing and not probes[t].passes)])
    passing = max([passing, *(t for t in probes if t < failing and probes[t].passes)])
    steps = [math.inf, math.inf]
    while failing - passing > gap and may_go_on():
        tick = _halfway(passing, failing)
        step: float = math.inf
        best = sorted(((t, probes[t].excess) for t in probes), key=lambda pair: abs(pair[1]))[:2]
        secant = StraightFit.through(*best) if len(best) == 2 else None
        if secant and passing - gap <= secant.root <= failing + gap:
            secant_step = abs(secant.root - best[0][0])
            if secant_step < steps[-2] / 2:
                tick = secant.root
                step = secant_step
        steps.append(step)
        # Keeping clear of the ends makes the last step jump over the root.
        clearance = max(gap // 2, 1)
        tick = min(max(tick, passing + clearance), failing - clearance)

        probes[tick] = probe(tick)
        if probes[tick].passes:
            passing = tick
        else:
            failing = tick
    return passing, failing


def _halfway(passing: int, failing: int) -> int:
    """The middle of two ticks. Toward an end of the scale, it is a step that doubles each time."""
    middle = (passing + failing) // 2
    if passing <= BEST and failing < WORST:
        return max(failing - abs(failing) - 2 * TICKS_PER_E, middle)
    if failing >= WORST and passing > BEST:
        return min(passing + abs(passing) + 2 * TICKS_PER_E, middle)
    return middle
