"""The result for a reliability, which says what kind of number it is."""

from __future__ import annotations

from dataclasses import dataclass

from subrel.model.digits import Known, chance_text
from subrel.model.real import Real
from subrel.model.record import Guarantee, Record, StandIn


@dataclass(frozen=True, kw_only=True)
class Estimate(Record):
    """The reliability R at one point, with an interval and what the interval is worth.

    `guarantee` is ``exact``, ``proven`` (bounds), ``confidence`` (a confidence interval) or
    ``none`` (an approximation, with the interval [0, 1]). `value_is` is set where the value
    is no estimate and only the interval is known. Fields that do not apply are None.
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
    value_is: StandIn | None = None

    _rising = (
        ("lower", "reliability", "upper"),
        ("unreliability_lower", "unreliability", "unreliability_upper"),
    )

    def __float__(self) -> float:
        return float(self.reliability)

    def __repr__(self) -> str:
        value = chance_text(*known_pair(self), 15 if self.guarantee == "exact" else 6)
        interval = f" in [{self.lower.text(6)}, {self.upper.text(6)}]"
        return (
            f"<Estimate p={self.p.text(12)}: R{' ' if value[0] in '<>' else '='}{value}"
            f"{interval if self.guarantee in ('proven', 'confidence') else ''} ({self.guarantee})>"
        )


def known_pair(estimate: Estimate) -> tuple[Known, Known]:
    """What is known of R and of 1 - R. An approximation is taken at its word."""
    works, fails, estimated = estimate.reliability, estimate.unreliability, not estimate.value_is
    if estimate.guarantee in ("exact", "none"):
        return Known(works, works, works), Known(fails, fails, fails)
    return (
        Known(works, estimate.lower, estimate.upper, estimated),
        Known(fails, estimate.unreliability_lower, estimate.unreliability_upper, estimated),
    )
