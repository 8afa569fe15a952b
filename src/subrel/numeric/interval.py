"""Intervals for a probability, in which the probability and its complement both keep digits."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from flint import arb

from subrel.numeric.digits import Bracketed
from subrel.numeric.precision import precision
from subrel.numeric.real import Real

# What a value is where it is no estimate: the middle of its interval, or, where a sample had only
# one outcome, what half a trial with the other outcome would give.
StandIn = Literal["midpoint", "placeholder"]


@dataclass(frozen=True)
class Bound:
    """One end of an interval, as enclosures of a bound on R and of one minus that bound."""

    reliability: arb
    unreliability: arb
    source: str = ""

    @classmethod
    def of(cls, reliability: arb, source: str = "") -> Bound:
        """An end from R alone, for where 1 - R cannot be had in its own right."""
        return cls(reliability, 1 - reliability, source)

    def mirrored(self) -> Bound:
        """The same end for the opposite event."""
        return Bound(self.unreliability, self.reliability, self.source)

    def below(self, other: Bound) -> bool:
        """Whether this end is surely at a lower R than `other`."""
        return bool(
            self.reliability < other.reliability or self.unreliability > other.unreliability
        )


@dataclass(frozen=True)
class Interval:
    """An interval for R, with a `best` value inside it, or else perhaps a `placeholder`."""

    low: Bound
    high: Bound
    best: Bound | None = None
    placeholder: Bound | None = None

    @classmethod
    def exactly(cls, reliability: arb, unreliability: arb) -> Interval:
        """A single value."""
        end = Bound(reliability, unreliability)
        return cls(end, end, end)

    def mirrored(self) -> Interval:
        """The interval for the opposite event."""
        inner = (end and end.mirrored() for end in (self.best, self.placeholder))
        return Interval(self.high.mirrored(), self.low.mirrored(), *inner)

    def with_lower(self, end: Bound) -> Interval:
        """The interval with `end` as its lower end, if that is tighter."""
        return replace(self, low=end) if self.low.below(end) and _sharp(end) else self

    def with_upper(self, end: Bound) -> Interval:
        """The interval with `end` as its upper end, if that is tighter."""
        return replace(self, high=end) if end.below(self.high) and _sharp(end) else self

    def within(self, proven: Interval) -> Interval | None:
        """This interval cut to `proven`, or None if the two do not meet."""
        if self.high.below(proven.low) or proven.high.below(self.low):
            return None
        cut = self.with_lower(proven.low).with_upper(proven.high)
        return Interval(cut.low, cut.high, cut._nearest(cut.best), cut._nearest(cut.placeholder))

    def _nearest(self, end: Bound | None) -> Bound | None:
        if end is None:
            return None
        return self.low if end.below(self.low) else self.high if self.high.below(end) else end

    @property
    def stand_in(self) -> StandIn | None:
        """What the printed value is, if it is no estimate."""
        return None if self.best else "placeholder" if self.placeholder else "midpoint"

    def centre(self) -> Bound:
        """The best value, or else the midpoint."""
        return self.best or Bound(
            (self.low.reliability + self.high.reliability) / 2,
            (self.low.unreliability + self.high.unreliability) / 2,
        )

    def errors(self) -> tuple[float, float]:
        """The half-width, and the half-width over the smaller of R and 1 - R."""
        with precision(64):
            centre = self.centre()
            if centre.reliability < 0.5:
                size, width = centre.reliability, self.high.reliability - self.low.reliability
            else:
                size, width = centre.unreliability, self.low.unreliability - self.high.unreliability
            half = width.abs_upper() / 2
            return float(half), 0.0 if half == 0 else float((half / size.mid()).mid())

    def log_width(self) -> float:
        """ln of the ratio of the odds at the two ends, which shrinks with the gap in any tail."""
        with precision(64):
            odds = [end.reliability / end.unreliability for end in (self.high, self.low)]
            width = (odds[0] / odds[1]).log()
        return float(width) if width.is_finite() else math.inf

    def meets(self, atol: float, rtol: float) -> bool:
        """Whether the interval is as narrow as both tolerances ask."""
        absolute, relative = self.errors()
        return absolute <= atol and relative <= rtol

    def printed(self, factor: arb | int = 1) -> tuple[Bracketed, Bracketed]:
        """R times a `factor` from 0 to 1, and 1 - R: rounded outward and kept within [0, 1]."""
        with precision(128):
            ends = (self.best or self.placeholder or self.centre(), self.low, self.high)
            value, low, high = (end.reliability * factor for end in ends)
            rest, most, least = (end.unreliability for end in ends)
        return self._known(value, low, high), self._known(rest, least, most)

    def _known(self, value: arb, low: arb, high: arb) -> Bracketed:
        # A ball that is too coarse to lie clearly inside an end gives way to that end.
        value = low if value.contains(low) else high if value.contains(high) else value
        return Bracketed(_unit(value, 0), _unit(low, -1), _unit(high, 1), self.best is not None)


UNIT_INTERVAL = Interval(Bound(arb(0), arb(1), "trivial"), Bound(arb(1), arb(0), "trivial"))


class MeanInterval(NamedTuple):
    """A mean in its interval."""

    value: arb
    lower: arb
    upper: arb

    def within(self, least: arb, most: arb) -> MeanInterval:
        """This interval cut to proven bounds. If it misses them, they take its place."""
        lower = self.lower.max(least).lower()
        upper = self.upper.min(most).upper()
        if lower > upper:
            lower = least.lower()
            upper = most.upper()
        return MeanInterval(min(max(self.value.mid(), lower), upper), lower, upper)


def _sharp(end: Bound) -> bool:
    return bool(end.reliability.is_finite() and end.unreliability.is_finite())


def _unit(value: arb, side: int) -> Real:
    found = Real.of(value, side)
    if found >= 1:
        return Real(1) if side or found > 1 else found
    return Real(0) if math.isnan(found.log10) else found  # NaN stands for below 0
