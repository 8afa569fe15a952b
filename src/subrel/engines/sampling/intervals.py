"""Confidence intervals for a chance and for a mean, from the sums of batches."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from flint import arb

from subrel.engines.sampling import quantiles
from subrel.engines.sampling.sampler import Outcome
from subrel.numeric.interval import Bound, Interval
from subrel.numeric.precision import precision

_RULE_OF_THREE = 3  # at 95%, an outcome that no trial had is expected in at most so many


def totals(batches: Iterator[list[Any]]) -> list[Any]:
    """The sums of the batches' numbers, place by place."""
    sums = next(batches)
    for batch in batches:
        sums = [a + b for a, b in zip(sums, batch, strict=True)]
    return sums


def clopper_pearson(successes: int, trials: int, alpha: float) -> Interval:
    """The exact binomial interval, worked on the rarer side so that both tails keep their digits.

    With no success, or no failure, it has no best value. Half a trial stands in for the missing
    outcome, which keeps a curve monotone, as the interval's midpoint would not.
    """
    rare = min(successes, trials - successes)
    with precision(192):
        low, high = (Bound.of(arb(end)) for end in quantiles.binomial_ends(rare, trials, alpha))
        share = Bound.of(arb(rare or 0.5) / trials)
    interval = Interval(low, high, best=share) if rare else Interval(low, high, placeholder=share)
    return interval if rare == successes else interval.mirrored()


def binomial_outcomes(batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Interval]]:
    """An exact interval for each of the batches' counts of successes."""
    trials, *counts = totals(batches)
    intervals = {count: clopper_pearson(count, trials, alpha) for count in set(counts)}
    found = {
        k: Outcome(interval, interval.errors(), trials, k) for k, interval in intervals.items()
    }
    return [found[k] for k in counts]


def bracket(surely: int, possibly: int, trials: int, alpha: float) -> Outcome[Interval]:
    """The interval for a chance from two counts of successes."""
    low, high = (clopper_pearson(count, trials, alpha) for count in (surely, possibly))
    interval, gap = low if surely == possibly else Interval(low.low, high.high), possibly - surely
    floor = min(gap / trials / 2 / interval.errors()[0], 1.0)
    return Outcome(interval, interval.errors(), trials, surely, open_trials=gap, floor=floor)


class Mean(NamedTuple):
    """The mean of a sample, in its interval."""

    value: float
    lower: float
    upper: float


def mean_between(
    low: Sequence[float],
    high: Sequence[float],
    trials: int,
    alpha: float,
    most: float | None = None,
    unseen: float = 0.0,
) -> Outcome[Mean]:
    """Student's interval, from the sums and the sums of squares of a lower and an upper value.

    It allows for outcomes too rare to have been seen. Below, those are 0. Above, they are `most` if
    no value exceeds that; or else twice the mean, and also values whose mean is `unseen`.
    """
    freedom = max(trials - 1, 1)
    quantile = quantiles.student(freedom, alpha)

    def mean_and_error(total: float, squares: float) -> tuple[float, float]:
        variance = max(squares - total * (total / trials), 0) / freedom
        return total / trials, quantile * math.sqrt(variance / trials)

    lower, down = mean_and_error(*low)
    upper, up = mean_and_error(*high)
    # An outcome that is expected in so many trials is absent with a chance of at most alpha / 2.
    absent = math.log(2 / alpha)
    if most is None:
        down += _RULE_OF_THREE * lower / trials
        up += (_RULE_OF_THREE * upper + absent * unseen) / trials
    else:
        down += absent * lower / trials
        up += absent * (most - upper) / trials
    value = (lower + upper) / 2
    half = (upper - lower) / 2 + (down + up) / 2
    mean = Mean(value, max(lower - down, 0), min(upper + up, math.inf if most is None else most))
    warning = None if trials >= 100 else "too few trials to trust the interval"
    floor = (upper - lower) / 2 / half if half else 0.0
    outcome = Outcome(mean, (0.0, half / (value or 1)), trials, warning=warning, floor=floor)
    if unseen and not value:  # every trial gave 0, so not even the size of the mean is known
        return replace(outcome, errors=(0.0, math.inf), successes=0)
    return outcome
