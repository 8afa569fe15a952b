"""A tiny R with J = 1, by the method of Karp and Luby (1983) for the chance of a union.

Let Z be the number of intact subnetworks. Pick a subnetwork in proportion to its chance to be
intact, and *shield* it: keep it intact while the rest fails at random. With E' the mean under that
distribution, R = P(Z > 0) = E[Z] E'[1/Z], and E[Z] is known exactly.

A trial succeeds with chance 1/Z, so the count of successes is binomial and its interval exact.
Where R is tiny, Z is mostly 1, and the relative error stays bounded.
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
from subrel.model.sets import Array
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
        self.draws = plan.run()
        self.seconds_per_trial = plan.seconds
        self.xs = np.array(xs)
        self.key = sampler_key(case, line, xs)
        means = evaluate_to_precision(lambda: tuple(map(case.expected_intact, points)))
        # E[Z] at each point, as a mantissa and an exponent, since a ball cannot be pickled.
        self.expected_intact = [tuple(map(int, mean.mid().man_exp())) for mean in means]
        self.candidates = _shield_candidates(case)
        self.candidate_chances = _shield_chances(case, points[0], means[0])

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        """The number of successes at each point."""
        shielded = rng.choice(self.candidates, trials, p=self.candidate_chances)
        # floor(1/U) is at least Z with chance 1/Z. So a trial succeeds at every point that lies
        # after the strike which leaves no more than that many subnetworks intact.
        most_intact = np.floor(1 / (1 - rng.random((trials, 1))))
        strikes_to_success = self.draws.strikes(rng, most_intact + 1, shielded)[:, 0]
        failures = self.draws.outlasting(rng, strikes_to_success, self.xs)
        return list((trials - failures).tolist())

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Interval]]:
        """At each point, E[Z] times the exact binomial interval for the share of successes."""
        trials, *successes_at_points = totals(batches)
        outcomes = []
        for successes, mean in zip(successes_at_points, self.expected_intact, strict=True):
            share = clopper_pearson(successes, trials, alpha)
            with precision(192):
                scale = arb(mean) * arb(1, 2.0**-80)  # covers the radius of the ball for E[Z]
                low = Bound.of(scale * share.low.reliability)
                high = Bound.of(scale * share.high.reliability)
                best = Bound.of(scale * successes / trials) if successes else None
            interval = Interval(low, high, best).within(UNIT_INTERVAL) or UNIT_INTERVAL
            outcomes.append(Outcome(interval, interval.errors(), trials))
        return outcomes


def _shield_candidates(case: Case) -> Array:
    """The numbers of the subnetworks that a trial may shield.

    In a family the subnetworks of a group are all alike, so one stands for each group.
    """
    words = case.structure
    if words is None:
        return np.arange(case.count)
    # A subnetwork's number has its fixed symbols as its last m digits, in base `words.symbols`.
    candidates = np.arange(words.group_count) * words.symbols**words.m
    if words.distinct:  # the symbols 0, 0, ... are not allowed, so take 0, 1, ...
        candidates += sum(i * words.symbols ** (words.m - 1 - i) for i in range(words.m))
    return np.asarray(candidates)


def _shield_chances(case: Case, point: Point, expected_intact: arb) -> Array | None:
    """Each subnetwork's chance to be shielded, or None if they are all equal."""
    if len(case.sizes) <= 1:
        return None
    with precision(192):
        intact_chances = zip(case.sizes, case.chances(point), strict=True)
        by_composition = {
            composition: float(chance / expected_intact) for composition, chance in intact_chances
        }
    return np.array([by_composition[composition] for composition in case.layout.compositions()])
