"""Tiny R, by the method of Karp and Luby (1983).

Pick a subnetwork by its chance to be intact, shield it, and let the rest fail. With Z intact in
all, R = E[Z] E'[1/Z]. A trial succeeds with chance 1/Z, so the count of successes is binomial and
its interval exact. Where R is tiny, Z is mostly 1, and the relative error stays bounded.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from flint import arb

from subrel.engines.plan import Plan
from subrel.engines.sampling.intervals import clopper_pearson, totals
from subrel.engines.sampling.line import Line
from subrel.engines.sampling.plain import strikes
from subrel.engines.sampling.sampler import Outcome, Sampler, require_speed, sampler_key
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.numeric.balls import evaluate_to_precision
from subrel.numeric.interval import UNIT_INTERVAL, Bound, Interval
from subrel.numeric.precision import precision


class KarpLuby(Sampler[Interval]):
    """R at the `points` of a line, which lie at `xs`.

    Several points can share a line only if all subnetworks have the same composition.
    """

    name = "karp-luby"

    def __init__(
        self,
        case: Case,
        line: Line,
        xs: Sequence[float],
        points: Sequence[Point],
        plan: Plan[strikes.StrikeDraws],
    ) -> None:
        require_speed(plan.seconds)
        self.draws, self.seconds_per_trial = plan.run(), plan.seconds
        self.xs, self.key = np.array(xs), sampler_key(case, line, xs)
        means = evaluate_to_precision(lambda: tuple(map(case.expected_intact, points)))
        self.means = [tuple(map(int, mean.mid().man_exp())) for mean in means]  # picklable
        words, self.shares = case.structure, None
        if words is not None:  # within a group, all subnetworks are alike
            first = sum(i * words.symbols ** (words.m - 1 - i) for i in range(words.m))
            self.targets = np.arange(words.group_count) * words.symbols**words.m
            self.targets += first if words.distinct else 0
        else:
            self.targets = np.arange(case.count)
        if len(case.sizes) > 1:
            with precision(192):
                chances = zip(case.sizes, case.chances(points[0]), strict=True)
                shares = {sizes: float(chance / means[0]) for sizes, chance in chances}
            self.shares = np.array([shares[sizes] for sizes in case.layout.compositions()])

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        shielded = rng.choice(self.targets, trials, p=self.shares)
        allowed = np.floor(1 / (1 - rng.random((trials, 1))))  # at least Z with chance 1/Z
        taken = self.draws.strikes(rng, allowed + 1, shielded)[:, 0]
        return list((trials - self.draws.outlasting(rng, taken, self.xs)).tolist())

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Interval]]:
        trials, *counts = totals(batches)
        found = []
        for count, mean in zip(counts, self.means, strict=True):
            share = clopper_pearson(count, trials, alpha)
            with precision(192):
                scale = arb(mean) * arb(1, 2.0**-80)
                low, high = (Bound.of(scale * end.reliability) for end in (share.low, share.high))
                best = Bound.of(scale * count / trials) if count else None
            interval = Interval(low, high, best).within(UNIT_INTERVAL) or UNIT_INTERVAL
            found.append(Outcome(interval, interval.errors(), trials))
        return found
