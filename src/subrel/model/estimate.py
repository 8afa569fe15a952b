"""Results, each of which says what kind of number it is."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

from flint import arb, ctx

from subrel.model.real import Real

Guarantee = Literal["exact", "proven", "confidence", "none"]


@dataclass(frozen=True)
class Record:
    """A result whose fields are its JSON keys."""

    def to_dict(self) -> dict[str, Any]:
        """The fields that apply, by name."""
        pairs = ((field.name, getattr(self, field.name)) for field in fields(self))
        return {name: value for name, value in pairs if value is not None}


@dataclass(frozen=True, kw_only=True)
class Estimate(Record):
    """The reliability R at one point, with an interval and what the interval is worth.

    `guarantee` is ``exact``, ``proven`` (bounds), ``confidence`` (a confidence interval) or
    ``none`` (an approximation, with the interval [0, 1]). Fields that do not apply are None.
    """

    p: Real
    q: Real
    time: Real | None = None
    fault_count: int | None = None
    link_p: Real | None = None
    at_least: int
    reliability: Real
    lower: Real
    upper: Real
    unreliability: Real
    unreliability_lower: Real
    unreliability_upper: Real
    method: str
    guarantee: Guarantee
    expected_intact: Real
    engine: str | None = None
    lower_from: str | None = None
    upper_from: str | None = None
    order: int | None = None
    raw_lower: Real | None = None
    raw_upper: Real | None = None
    raw_midpoint: Real | None = None
    trials: int | None = None
    successes: int | None = None
    seed: int | None = None
    confidence: float | None = None
    precision_reached: bool | None = None
    warning: str | None = None

    def __float__(self) -> float:
        return float(self.reliability)

    def __repr__(self) -> str:
        digits = 15 if self.guarantee == "exact" else 6
        interval = f" in [{self.lower.text(6)}, {self.upper.text(6)}]"
        return (
            f"<Estimate p={self.p.text(12)}: R={self.reliability.text(digits)}"
            f"{interval if self.guarantee in ('proven', 'confidence') else ''} ({self.guarantee})>"
        )


def is_vague(lower: Real, upper: Real) -> bool:
    """Whether an interval spans so many decades that its midpoint says nothing."""
    return upper.log10 - lower.log10 > 2


@dataclass(frozen=True)
class End:
    """One end of an interval, as enclosures of a bound on R and of one minus that bound."""

    reliability: arb
    unreliability: arb
    source: str = ""

    @classmethod
    def of(cls, reliability: arb, source: str = "") -> End:
        """An end from R alone, for where 1 - R cannot be had in its own right."""
        return cls(reliability, 1 - reliability, source)

    def below(self, other: End) -> bool:
        """Whether this end is surely at a lower R than `other`."""
        return bool(
            self.reliability < other.reliability or self.unreliability > other.unreliability
        )


@dataclass(frozen=True)
class Interval:
    """An interval for R, and optionally a best value inside it."""

    low: End
    high: End
    best: End | None = None

    @classmethod
    def everything(cls) -> Interval:
        """[0, 1]."""
        return cls(End.of(arb(0), "trivial"), End.of(arb(1), "trivial"))

    @classmethod
    def exactly(cls, reliability: arb, unreliability: arb) -> Interval:
        """A single value."""
        end = End(reliability, unreliability)
        return cls(end, end, end)

    def raised(self, end: End) -> Interval:
        """The interval with `end` as its lower end, if that is tighter."""
        return replace(self, low=end) if self.low.below(end) and _sharp(end) else self

    def lowered(self, end: End) -> Interval:
        """The interval with `end` as its upper end, if that is tighter."""
        return replace(self, high=end) if end.below(self.high) and _sharp(end) else self

    def within(self, proven: Interval) -> Interval | None:
        """This interval cut to `proven`, or None if the two do not meet."""
        if self.high.below(proven.low) or proven.high.below(self.low):
            return None
        cut = self.raised(proven.low).lowered(proven.high)
        inside = cut.best and not (cut.best.below(cut.low) or cut.high.below(cut.best))
        return cut if inside else replace(cut, best=None)

    def centre(self) -> End:
        """The best value, or else the midpoint."""
        return self.best or End(
            (self.low.reliability + self.high.reliability) / 2,
            (self.low.unreliability + self.high.unreliability) / 2,
        )

    def errors(self) -> tuple[float, float]:
        """The half-width, and the half-width over the smaller of R and 1 - R."""
        with ctx.workprec(64):
            centre = self.centre()
            if centre.reliability < 0.5:
                size, width = centre.reliability, self.high.reliability - self.low.reliability
            else:
                size, width = centre.unreliability, self.low.unreliability - self.high.unreliability
            half = width.abs_upper() / 2
            return float(half), 0.0 if half == 0 else float((half / size.mid()).mid())

    def meets(self, atol: float, rtol: float) -> bool:
        """Whether the interval is as narrow as both tolerances ask."""
        absolute, relative = self.errors()
        return absolute <= atol and relative <= rtol

    def printed(self) -> dict[str, Any]:
        """The six numbers of an estimate, rounded outward and kept within [0, 1]."""
        with ctx.workprec(128):
            centre = self.centre()
        return {
            "reliability": _unit(centre.reliability, 0),
            "lower": _unit(self.low.reliability, -1),
            "upper": _unit(self.high.reliability, 1),
            "unreliability": _unit(centre.unreliability, 0),
            "unreliability_lower": _unit(self.high.unreliability, -1),
            "unreliability_upper": _unit(self.low.unreliability, 1),
        }


def _sharp(end: End) -> bool:
    return bool(end.reliability.is_finite() and end.unreliability.is_finite())


def _unit(value: arb, side: int) -> Real:
    found = Real.of(value, side)
    if found >= 1:
        return Real(1) if side or found > 1 else found
    return Real(0) if math.isnan(found.log10) else found  # NaN stands for below 0
