"""Plain Monte Carlo for a curve or for mean lives."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from subrel.engines.plan import Plan
from subrel.engines.sampling import quantiles
from subrel.engines.sampling.line import Line
from subrel.engines.sampling.plain import lifetimes, strikes
from subrel.engines.sampling.stopping import Outcome, Sampler
from subrel.errors import TooLargeError, option
from subrel.model.case import Case
from subrel.model.identity import task_key
from subrel.model.limits import duration
from subrel.numeric.interval import Bound, Interval
from subrel.numeric.precision import precision

Draws = lifetimes.Lifetimes | strikes.Struck
SLOWEST_TRIAL = 5.0


def require_speed(seconds: float) -> None:
    """Refuse a sampler whose single trial is too slow or too large."""
    if seconds > SLOWEST_TRIAL:
        cause = "not fit in memory" if math.isinf(seconds) else f"take {duration(seconds)}"
        raise TooLargeError(
            f"one trial of this case would {cause}", f"use {option('method', 'bounds')}"
        )


def totals(batches: Iterator[list[Any]]) -> list[Any]:
    """The sums of the batches' numbers, place by place."""
    sums = next(batches)
    for batch in batches:
        sums = [a + b for a, b in zip(sums, batch, strict=True)]
    return sums


def clopper_pearson(successes: int, trials: int, miss: float) -> Interval:
    """The exact binomial interval, worked on the rarer side so that both tails keep their digits.

    With no success, or no failure, it has no best value. Half a trial stands in for the missing
    outcome, which keeps a curve monotone, as the interval's midpoint would not.
    """
    rare = min(successes, trials - successes)
    with precision(192):
        low, high = (Bound.of(arb(end)) for end in quantiles.binomial_ends(rare, trials, miss))
        share = Bound.of(arb(rare or 0.5) / trials)
    interval = Interval(low, high, best=share) if rare else Interval(low, high, placeholder=share)
    return interval if rare == successes else interval.mirrored()


def binomial_outcomes(batches: Iterator[list[Any]], miss: float) -> list[Outcome[Interval]]:
    """An exact interval for each of the batches' counts of successes."""
    trials, *counts = totals(batches)
    intervals = {count: clopper_pearson(count, trials, miss) for count in set(counts)}
    found = {
        k: Outcome(interval, interval.errors(), trials, k) for k, interval in intervals.items()
    }
    return [found[k] for k in counts]


class Curve(Sampler[Interval]):
    """R on a line, at each of the `pairs` of an x and a J. `plan` has the Js in rising order."""

    def __init__(
        self, case: Case, line: Line, pairs: Sequence[tuple[float, int]], plan: Plan[Draws]
    ) -> None:
        self.xs, self.columns = np.unique([x for x, _ in pairs], return_inverse=True)
        _, self.rows = np.unique([j for _, j in pairs], return_inverse=True)
        self.draws, self.seconds_per_trial = plan.run(), plan.seconds
        self.name, self.key = self.draws.name, fingerprint(case, line, pairs)

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        return list(self.draws.survivors(rng, trials, self.xs)[self.rows, self.columns].tolist())

    def outcomes(self, batches: Iterator[list[Any]], miss: float) -> list[Outcome[Interval]]:
        return binomial_outcomes(batches, miss)


class Mean(NamedTuple):
    """The mean of a sample, in its interval."""

    value: float
    lower: float
    upper: float


def mean_between(
    low: Sequence[float], high: Sequence[float], trials: int, miss: float, most: float | None = None
) -> Outcome[Mean]:
    """Student's interval, from the sums and the sums of squares of a lower and an upper value.

    It allows for outcomes too rare to have been seen: 0, and `most` or else twice the mean.
    """
    freedom, ends = max(trials - 1, 1), []
    quantile, unseen = quantiles.student(freedom, miss), 3 if most is None else math.log(2 / miss)
    for total, squares in (low, high):
        variance = max(squares - total * (total / trials), 0) / freedom
        ends.append((total / trials, quantile * math.sqrt(variance / trials)))
    (lower, down), (upper, up) = ends
    value, above = (lower + upper) / 2, upper if most is None else most - upper
    down, up = down + unseen * lower / trials, up + unseen * above / trials
    half = (upper - lower) / 2 + (down + up) / 2
    mean = Mean(value, max(lower - down, 0), min(upper + up, math.inf if most is None else most))
    warning = None if trials >= 100 else "too few trials to trust the interval"
    floor = (upper - lower) / 2 / half if half else 0.0
    return Outcome(mean, (0.0, half / (value or 1)), trials, warning=warning, floor=floor)


class MeanLives(Sampler[Mean]):
    """The mean life along a line for each J."""

    def __init__(self, case: Case, line: Line, at_least: Sequence[int], plan: Plan[Draws]) -> None:
        self.draws, self.seconds_per_trial = plan.run(), plan.seconds
        self.name, self.key = self.draws.name, fingerprint(case, line, at_least)
        self.least_batches = -(-200 // self.batch_size(None))

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        lives = self.draws.lives(rng, trials)
        return [*lives.sum(axis=1).tolist(), *(lives**2).sum(axis=1).tolist()]

    def outcomes(self, batches: Iterator[list[Any]], miss: float) -> list[Outcome[Mean]]:
        trials, *sums = totals(batches)
        pairs = zip(sums, sums[len(sums) // 2 :], strict=False)
        return [mean_between(pair, pair, trials, miss) for pair in pairs]


def fingerprint(case: Case, *parts: object) -> str:
    """A short hash of what a sampler works on."""
    return task_key(sorted(case.failing), case.count, parts)
