"""What a threshold is solved for: one number that moves a point, such as p or the time.

Every unknown is searched on one scale, the *stress*: a positive number with which elements only
fail, so that R only falls. For each unknown here it is a hazard. A *tick* is the logarithm of the
stress in tiny whole steps, so that a search is one over integers, however near p is to 0 or 1.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import ClassVar

from flint import arb

from subrel.model.faults import NODE, Chance, Point, Repaired
from subrel.numeric.balls import ball
from subrel.numeric.precision import precision
from subrel.numeric.real import Real
from subrel.results.thresholds import UnknownName

DIGITS = 15  # of a value; for a p above 1/2, of 1 - p
TICKS_PER_E = 10**19  # from one tick to the next, a value moves by less than its last digit
# The two ends of the scale stand for a stress of 0 and an infinite one. The ticks between them span
# 1e-1300 to 1e1300, which is more than any target and any rates can ask for.
BEST = -3000 * TICKS_PER_E
WORST = 3000 * TICKS_PER_E
_LARGEST_HAZARD = 3000  # p is then 1e-1303


@dataclass(frozen=True)
class Unknown(ABC):
    """A number to solve for. The point `base` holds everything that stays fixed.

    A subclass names the field of the result, and gives the values at the two ends of the scale,
    where None stands for infinity. It maps a stress to a value, and a value to a point.
    """

    name: ClassVar[UnknownName]
    best: ClassVar[Fraction | None]
    worst: ClassVar[Fraction | None]

    base: Point

    @abstractmethod
    def under(self, stress: arb) -> Fraction:
        """The value at `stress`, as a decimal of `DIGITS` digits."""

    @abstractmethod
    def point(self, value: Fraction | None) -> Point:
        """The point at which the unknown is `value`."""

    def scale(self, value: Fraction) -> Fraction:
        """What a relative error of `value` is a share of."""
        return value

    def half_width(self, one: Fraction | None, other: Fraction | None) -> tuple[float, float]:
        """Half the distance of two values: absolute, and relative to their middle."""
        if one == other:
            return 0.0, 0.0
        if one is None or other is None:
            return math.inf, math.inf
        half = abs(one - other) / 2
        return float(Real(half)), float(half / self.scale((one + other) / 2))

    def value_at(self, tick: int) -> Fraction | None:
        """The value at `tick`. Neighbouring ticks may round to the same one."""
        if tick <= BEST:
            return self.best
        if tick >= WORST:
            return self.worst
        with precision(192):
            return self.under((arb(tick) / TICKS_PER_E).exp())

    def midpoint(self, one: Fraction, other: Fraction) -> Fraction:
        """The middle of two values, as a decimal of `DIGITS` digits."""
        middle = (one + other) / 2
        if self.scale(middle) == middle:
            return _decimal(ball(middle))
        return 1 - _decimal(ball(1 - middle))

    def point_at(self, tick: int) -> Point:
        """The point at `tick`."""
        return self.point(self.value_at(tick))


class NodeReliability(Unknown):
    """The p of every node that has none of its own. The stress is its hazard."""

    name = "p"
    best = Fraction(1)
    worst = Fraction(0)

    def under(self, stress: arb) -> Fraction:
        p = (-stress.min(_LARGEST_HAZARD)).exp()
        if p < 0.5:
            return _decimal(p)
        return 1 - _decimal(-(-stress).expm1())

    def point(self, value: Fraction | None) -> Point:
        assert value is not None
        return replace(self.base, chances=(Chance(value), *self.base.chances[1:]))

    def scale(self, value: Fraction) -> Fraction:
        return min(value, 1 - value)


class MissionTime(Unknown):
    """The time since all worked. The stress is the hazard of the class with the highest rate."""

    name = "time"
    best = Fraction(0)
    worst = None

    def under(self, stress: arb) -> Fraction:
        highest_rate = max(chance.rate for chance in self.base.chances)
        return _decimal(stress / ball(highest_rate))

    def point(self, value: Fraction | None) -> Point:
        chances = []
        for chance in self.base.chances:
            if not chance.rate:
                chances.append(chance)
            elif value is None:  # in the end, whatever has a rate has failed
                chances.append(Chance(Fraction(0)))
            elif value == 0:
                chances.append(Chance())
            else:
                chances.append(replace(chance, time=value))
        return replace(self.base, chances=tuple(chances), time=value)


class NodeMtbf(Unknown):
    """The MTBF of every node that has none of its own, in the steady state.

    Such a node works with the chance MTBF / (MTBF + MTTR), and the stress is the hazard of that.
    """

    name = "mtbf"
    best = None
    worst = Fraction(0)

    @property
    def _mttr(self) -> Fraction:
        node = self.base.chances[NODE]
        assert isinstance(node, Repaired)
        return (1 - node.value) / node.value / node.failure

    def under(self, stress: arb) -> Fraction:
        return _decimal(ball(self._mttr) / stress.min(_LARGEST_HAZARD).expm1())

    def point(self, value: Fraction | None) -> Point:
        availability = Fraction(1) if value is None else value / (value + self._mttr)
        return replace(self.base, chances=(Chance(availability), *self.base.chances[1:]))


def _decimal(number: arb) -> Fraction:
    return Fraction(Real.of(number).text(DIGITS))
