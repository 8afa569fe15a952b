"""Where a falling curve of R crosses a target, narrowed by whatever is learned at single ticks."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple

from subrel.engines.query import Target
from subrel.numeric.balls import ball
from subrel.numeric.interval import Bound, Interval
from subrel.questions.unknowns import BEST, TICKS_PER_E, WORST, Unknown


class Standing(Enum):
    """How R compares with the target, as far as is known."""

    ABOVE = auto()
    EQUAL = auto()
    BELOW = auto()
    OPEN = auto()


class Probe(NamedTuple):
    """Whether a curve passes the target at a tick, and its `Crossing.excess` there."""

    passes: bool
    excess: float


@dataclass(eq=False)
class Crossing:
    """The search for one threshold: up to which tick R is at least `target`, for J = `at_least`.

    Attributes:
        meets: The last tick at which R is known to meet the target; below `BEST` if there is none.
        misses: The first at which R is known to miss it; above `WORST` if there is none.
        estimates: The `excess` of the best estimate of R, at the ticks that have one.
    """

    unknown: Unknown
    at_least: int
    target: Fraction
    meets: int = BEST - 1
    misses: int = WORST + 1
    estimates: dict[int, float] = field(default_factory=dict)

    def asked_at(self, tick: int) -> Target:
        """What the driver is asked, for R at `tick`."""
        return Target(self.unknown.point_at(tick), self.at_least)

    @property
    def is_decided(self) -> bool:
        """Whether no tick is left between the two that are known."""
        return self.misses - self.meets <= 1

    def standing(self, interval: Interval) -> Standing:
        """What an `interval` that holds R says. `ABOVE` includes a lower end at the target."""
        works = ball(self.target)
        fails = ball(1 - self.target)
        if interval.low.reliability >= works or interval.low.unreliability <= fails:
            return Standing.ABOVE
        if interval.high.below(Bound(works, fails)):
            return Standing.BELOW
        return Standing.OPEN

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


def narrow(
    read: Callable[[int], Probe],
    passing: int,
    failing: int,
    *,
    gap: int = 1,
    most_probes: float = math.inf,
) -> tuple[int, int]:
    """Two ticks at most `gap` apart, of which the first passes and the second fails.

    The search begins between the ticks `passing` and `failing`, and reads neither. It is the method
    of false position, with the Illinois rule: an end that stays twice has its excess halved.
    """
    passing_excess = -math.inf
    failing_excess = math.inf
    last_passed = None
    widths = [math.inf] * 3
    while failing - passing > gap and len(widths) - 3 < most_probes:
        width = failing - passing
        is_slow = width > widths[-3] / 2
        widths.append(width)
        if -math.inf < passing_excess < failing_excess < math.inf and not is_slow:
            tick = passing + int(width * passing_excess / (passing_excess - failing_excess))
        else:
            tick = _halfway(passing, failing)
        # Keeping clear of the ends makes the last step jump over the root.
        clearance = max(gap // 2, 1)
        tick = min(max(tick, passing + clearance), failing - clearance)

        probe = read(tick)
        if probe.passes:
            passing = tick
            passing_excess = probe.excess
            if last_passed:
                failing_excess /= 2
        else:
            failing = tick
            failing_excess = probe.excess
            if last_passed is False:
                passing_excess /= 2
        last_passed = probe.passes
    return passing, failing


def _halfway(passing: int, failing: int) -> int:
    """The middle of two ticks. Toward an end of the scale, it is a step that doubles each time."""
    middle = (passing + failing) // 2
    if passing <= BEST and failing < WORST:
        return max(failing - abs(failing) - 2 * TICKS_PER_E, middle)
    if failing >= WORST and passing > BEST:
        return min(passing + abs(passing) + 2 * TICKS_PER_E, middle)
    return middle
