"""A steady state in an operator's terms: the downtime and the outages of a year."""

from __future__ import annotations

from dataclasses import replace

from flint import arb

from subrel.model.durations import HOURS_PER_YEAR
from subrel.numeric.precision import precision
from subrel.numeric.real import Real
from subrel.results.answers import Estimate


def over_a_year(estimate: Estimate) -> Estimate:
    """`estimate`, a steady state whose times are hours, with the figures of a year."""
    has_interval = estimate.guarantee in ("proven", "confidence")
    downtime_lower = downtime_upper = None
    if has_interval:
        downtime_lower = _yearly(estimate.unreliability_lower, side=-1)
        downtime_upper = _yearly(estimate.unreliability_upper, side=1)
    return replace(
        estimate,
        downtime_per_year=_yearly(estimate.unreliability),
        downtime_per_year_lower=downtime_lower,
        downtime_per_year_upper=downtime_upper,
        outages_per_year=_yearly(estimate.outage_rate),
        outages_per_year_lower=_yearly(estimate.outage_rate_lower, side=-1),
        outages_per_year_upper=_yearly(estimate.outage_rate_upper, side=1),
    )


def _yearly(per_hour: Real | None, side: int = 0) -> Real | None:
    """What comes to `per_hour` in an hour, over a year. It is rounded down or up by `side`."""
    if per_hour is None:
        return None
    with precision(128):  # the text, unlike the double, holds a value of any size
        return Real.of(arb(str(per_hour)) * HOURS_PER_YEAR, side)
