"""Confidence intervals for a chance and for a mean, from the sums of batches.

A chance has the exact binomial interval of Clopper and Pearson. A mean has Student's interval,
which is asymptotic. Throughout, `alpha` is the chance that an interval misses the true value.
"""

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
FEWEST_TRUSTED_TRIALS = 100  # a choice: with fewer, the interval of a mean gets a warning


def totals(batches: Iterator[list[Any]]) -> list[Any]:
    """The sum of the batches' first numbers, that of their second numbers, and so on."""
    sums = next(batches)
    for batch in batches:
        sums = [total + term for total, term in zip(sums, batch, strict=True)]
    return sums


def clopper_pearson(successes: int, trials: int, alpha: float) -> Interval:
    """The exact binomial interval, worked on the rarer side so that both tails keep their digits.

    With no success, or no failure, it has no best value. Half a trial stands in for the missing
    outcome, which keeps a curve monotone, as the interval's midpoint would not.
    """
    rarer = min(successes, trials - successes)
    with precision(192):
        low, high = (Bound.of(arb(end)) for end in quantiles.binomial_ends(rarer, trials, alpha))
        share = Bound.of(arb(rarer if rarer else 0.5) / trials)
    if rarer == 0:
        interval = Interval(low, high, placeholder=share)
    else:
        interval = Interval(low, high, best=share)
    return interval if rarer == successes else interval.mirrored()


def binomial_outcomes(batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Interval]]:
    """An exact interval for each count of successes. A batch is its trials, and then the counts."""
    trials, *counts = totals(batches)
    by_count = {}  # many counts are equal, and an interval is slow to work out
    for count in set(counts):
        interval = clopper_pearson(count, trials, alpha)
        by_count[count] = Outcome(interval, interval.errors(), trials, successes=count)
    return [by_count[count] for count in counts]


def bracket(surely: int, possibly: int, trials: int, alpha: float) -> Outcome[Interval]:
    """The interval for a chance, if the successes are only known to be `surely` to `possibly`.

    It runs from the lower end for the first count to the upper end for the second. The trials in
    between are *open*.
    """
    interval = clopper_pearson(surely, trials, alpha)
    open_trials = possibly - surely
    if open_trials:
        interval = Interval(interval.low, clopper_pearson(possibly, trials, alpha).high)
    errors = interval.errors()
    half_width, _ = errors
    open_share = min(open_trials / trials / 2 / half_width, 1.0)
    return Outcome(interval, errors, trials, surely, open_trials=open_trials, open_share=open_share)


class Mean(NamedTuple):
    """The mean of a sample, with the ends of its confidence interval."""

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
    """Student's interval for the mean of a value that each trial gives only between two ends.

    The interval is widened for outcomes that are too rare to have been seen: downward for trials
    that give 0, and upward for large values.

    Args:
        low: The sum of the trials' lower ends, and the sum of their squares. None is negative.
        high: The two sums for the upper ends. They equal `low` where every trial is exact.
        most: A bound on every value. Without one, an unseen value is taken to be twice the mean.
        unseen: Without `most`, a bound on the mean of further large values that may be unseen.
    """
    degrees_of_freedom = max(trials - 1, 1)
    quantile = quantiles.student(degrees_of_freedom, alpha)

    def mean_and_margin(total: float, squares: float) -> tuple[float, float]:
        variance = max(squares - total * (total / trials), 0) / degrees_of_freedom
        return total / trials, quantile * math.sqrt(variance / trials)

    low_mean, margin_below = mean_and_margin(*low)
    high_mean, margin_above = mean_and_margin(*high)
    # An outcome that is expected in so many trials is absent with a chance of at most alpha / 2.
    absent = math.log(2 / alpha)
    if most is None:
        margin_below += _RULE_OF_THREE * low_mean / trials
        margin_above += (_RULE_OF_THREE * high_mean + absent * unseen) / trials
        upper = high_mean + margin_above
    else:
        margin_below += absent * low_mean / trials
        margin_above += absent * (most - high_mean) / trials
        upper = min(high_mean + margin_above, most)
    lower = max(low_mean - margin_below, 0)

    midpoint = (low_mean + high_mean) / 2
    half_gap = (high_mean - low_mean) / 2
    half_width = half_gap + (margin_below + margin_above) / 2
    relative_error = half_width / midpoint if midpoint else half_width
    outcome = Outcome(
        Mean(midpoint, lower, upper),
        errors=(0.0, relative_error),  # a mean is held to the relative tolerance alone
        trials=trials,
        warning="too few trials to trust the interval" if trials < FEWEST_TRUSTED_TRIALS else None,
        open_share=half_gap / half_width if half_width else 0.0,
    )
    if unseen and not midpoint:  # every trial gave 0, so not even the size of the mean is known
        return replace(outcome, errors=(0.0, math.inf), successes=0)
    return outcome
