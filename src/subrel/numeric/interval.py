"""Intervals for a probability R, in which R and 1 - R both keep their digits.

Near R = 1 a subtraction would lose 1 - R, so each end of an interval holds both numbers as balls.
"""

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
    """An end of an interval, or a value inside one: balls for R there, and for 1 - R.

    `source` names the bound that gave an end, for `lower_from` and `upper_from` of a result.
    """

    reliability: arb
    unreliability: arb
    source: str = ""

    @classmethod
    def of(cls, reliability: arb, source: str = "") -> Bound:
        """An end from R alone, for where 1 - R can only be had by subtraction."""
        return cls(reliability, 1 - reliability, source)

    def mirrored(self) -> Bound:
        """This end for the opposite event: R and 1 - R change places."""
        return Bound(self.unreliability, self.reliability, self.source)

    def below(self, other: Bound) -> bool:
        """Whether this end is surely at a lower R than `other`."""
        return bool(
            self.reliability < other.reliability or self.unreliability > other.unreliability
        )


@dataclass(frozen=True)
class Interval:
    """An interval for R, from `low` to `high`.

    Attributes:
        best: The exact value, or an estimate. Bounds alone have none.
        placeholder: What is printed instead where a sample had only one outcome. See `StandIn`.
    """

    low: Bound
    high: Bound
    best: Bound | None = None
    placeholder: Bound | None = None

    @classmethod
    def exactly(cls, reliability: arb, unreliability: arb) -> Interval:
        """The interval that holds only this value of R."""
        end = Bound(reliability, unreliability)
        return cls(end, end, end)

    def mirrored(self) -> Interval:
        """The interval for the opposite event."""
        return Interval(
            low=self.high.mirrored(),
            high=self.low.mirrored(),
            best=None if self.best is None else self.best.mirrored(),
            placeholder=None if self.placeholder is None else self.placeholder.mirrored(),
        )

    def with_lower(self, end: Bound) -> Interval:
        """The interval with `end` as its lower end, if that is tighter."""
        if self.low.below(end) and _is_finite(end):
            return replace(self, low=end)
        return self

    def with_upper(self, end: Bound) -> Interval:
        """The interval with `end` as its upper end, if that is tighter."""
        if end.below(self.high) and _is_finite(end):
            return replace(self, high=end)
        return self

    def within(self, proven: Interval) -> Interval | None:
        """This interval cut to `proven`, or None if the two do not meet."""
        if self.high.below(proven.low) or proven.high.below(self.low):
            return None
        cut = self.with_lower(proven.low).with_upper(proven.high)
        return Interval(cut.low, cut.high, cut._clamped(cut.best), cut._clamped(cut.placeholder))

    def _clamped(self, inner: Bound | None) -> Bound | None:
        """`inner`, or the nearer end of the interval if it lies outside."""
        if inner is None:
            return None
        if inner.below(self.low):
            return self.low
        if self.high.below(inner):
            return self.high
        return inner

    @property
    def stand_in(self) -> StandIn | None:
        """What the printed value is, if it is no estimate."""
        if self.best is not None:
            return None
        if self.placeholder is not None:
            return "placeholder"
        return "midpoint"

    def centre(self) -> Bound:
        """The best value, or else the midpoint."""
        if self.best is not None:
            return self.best
        return Bound(
            (self.low.reliability + self.high.reliability) / 2,
            (self.low.unreliability + self.high.unreliability) / 2,
        )

    def errors(self) -> tuple[float, float]:
        """The half-width, and the half-width over the smaller of R and 1 - R."""
        with precision(64):
            centre = self.centre()
            if centre.reliability < 0.5:
                smaller = centre.reliability
                width = self.high.reliability - self.low.reliability
            else:
                smaller = centre.unreliability
                width = self.low.unreliability - self.high.unreliability
            half_width = width.abs_upper() / 2
            if half_width == 0:
                return 0.0, 0.0
            return float(half_width), float((half_width / smaller.mid()).mid())

    def log_width(self) -> float:
        """The width in the log-odds ln(R / (1 - R)), which shows a gap in either tail."""
        with precision(64):
            high_odds = self.high.reliability / self.high.unreliability
            low_odds = self.low.reliability / self.low.unreliability
            width = (high_odds / low_odds).log()
        return float(width) if width.is_finite() else math.inf

    def meets(self, atol: float, rtol: float) -> bool:
        """Whether the interval is as narrow as both tolerances ask."""
        absolute, relative = self.errors()
        return absolute <= atol and relative <= rtol

    def printed(self, factor: arb | int = 1) -> tuple[Bracketed, Bracketed]:
        """R times a `factor` from 0 to 1, and 1 - R: rounded outward and kept within [0, 1]."""
        with precision(128):
            shown = self.best or self.placeholder or self.centre()
            reliability = shown.reliability * factor
            lower = self.low.reliability * factor
            upper = self.high.reliability * factor
        return (
            self._rounded(reliability, lower, upper),
            self._rounded(shown.unreliability, self.high.unreliability, self.low.unreliability),
        )

    def _rounded(self, chance: arb, lower: arb, upper: arb) -> Bracketed:
        # A ball that is too coarse to lie clearly inside an end gives way to that end.
        if chance.contains(lower):
            chance = lower
        elif chance.contains(upper):
            chance = upper
        return Bracketed(
            _as_probability(chance, side=0),
            _as_probability(lower, side=-1),
            _as_probability(upper, side=1),
            estimated=self.best is not None,
        )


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
        mean = min(max(self.value.mid(), lower), upper)
        return MeanInterval(mean, lower, upper)


def _is_finite(end: Bound) -> bool:
    return bool(end.reliability.is_finite() and end.unreliability.is_finite())


def _as_probability(chance: arb, side: int) -> Real:
    """`Real.of(chance, side)`, cut to [0, 1]."""
    rounded = Real.of(chance, side)
    # A value whose double is 1 may be a little less. It keeps those digits unless it is an end.
    if rounded > 1 or (rounded >= 1 and side != 0):
        return Real(1)
    if math.isnan(rounded.log10):  # below 0, even if too small for a double to show it
        return Real(0)
    return rounded
