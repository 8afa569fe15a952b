"""Tiny 1 - R, and tiny R for J > 1, by splitting on the number of strikes.

Let a_j be the chance that j random strikes leave fewer than J subnetworks. With H the total
hazard, 1 - R = sum_j Poisson(j; H) a_j. Among lists of j strikes that do so, a_(j-1) / a_j is the
mean share of spare strikes. So a population of such lists descends: drop a spare strike, resample,
redraw some strikes, and multiply the shares. The product is unbiased, the cost does not depend on
the number of nodes, and one descent serves every p. For a tiny R the population climbs instead.
For a count of faults the strikes of a list fall on distinct nodes, and a_F is the answer itself.

Each batch is an independent population. It only follows the fault sets that are common at its
start; `failure_modes` looks for others.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from subrel.engines.sampling import source
from subrel.engines.sampling.line import Line
from subrel.engines.sampling.plain import strikes
from subrel.engines.sampling.rare.populations import (
    LEAST_PARTICLES,
    LEAST_POPULATIONS,
    LOG_ZERO,
    Populations,
    out_of_reach,
)
from subrel.engines.sampling.sampler import Outcome, sampler_key
from subrel.engines.sampling.stopping import stream
from subrel.errors import option
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.sets import Array
from subrel.numeric.interval import Interval

MOST_STRIKES = 30_000
SMALLEST_RUN = LEAST_PARTICLES * LEAST_POPULATIONS
SLOWEST_RUN = 200.0  # predicted seconds for that, past which one population takes too long
_SECONDS_PER_COVER = 1e-8
_STEPS_PER_STRIKE, _STEPS_GROWTH, _STEPS_PER_LEVEL, _STEPS_PER_MOVE = 30, 6, 18, 5


def _seconds_per_step(case: Case) -> float:
    return source.seconds_per_strike(case) + _SECONDS_PER_COVER


def seconds_per_particle(case: Case, line: Line, at_least: int) -> float:
    """A rough prediction for one particle's whole passage; infinite where it is out of reach."""
    typical = source.typical_strikes(case, line.direction, at_least)
    size = 2 * source.slots(case) + typical * 4 * (
        case.structure.positions if case.structure else 1
    )
    unlisted = not (case.structure or case.memberships)
    if unlisted or typical > MOST_STRIKES / 4 or size * LEAST_PARTICLES > 2**28:
        return math.inf
    steps = _STEPS_PER_STRIKE + _STEPS_GROWTH * math.pow(min(typical, 100), 0.6)
    return typical * _seconds_per_step(case) * steps


class Splitting(Populations):
    """1 - R, or with `climb` R, at the points `xs` of a line through zero."""

    name = "splitting"

    def __init__(
        self, case: Case, line: Line, xs: Sequence[float], at_least: int, climb: bool, seed: int
    ) -> None:
        self.seconds_per_trial = seconds_per_particle(case, line, at_least)
        self.means, self.counts = np.array(xs), line.counts
        self.means *= 1 if line.counts else source.total_hazard(case, line.direction)
        if self.seconds_per_trial * SMALLEST_RUN > SLOWEST_RUN or self.means.min() < 1e-300:
            raise out_of_reach()
        self.draws = strikes.Strikes(case, line, [at_least], math.inf)
        self.at_least, self.climb = at_least, climb
        self.positions = case.structure.positions if case.structure else 0
        self.key = self.key_for(case, line, xs, at_least, climb)
        # A strike destroys at most one of a packing, and at most `most_hits` subnetworks.
        fewest = max(
            case.packing.total() - at_least + 1,
            -((at_least - 1 - case.count) // source.most_hits(self.draws.swept)),
        )
        rng = stream(seed, 0, 0, 0)
        self.start = int(np.median(self.draws.strike_counts(rng, 101))) - (1 if climb else 0)
        edge = float(self.means.max() if climb else self.means.min())
        top = int(min(max(edge + 10 * math.sqrt(edge) + 30, self.start + 1), MOST_STRIKES))
        if line.counts:
            top, fewest = max(int(edge), self.start) + 1, min(max(int(edge), fewest), self.start)
            limits.require(
                top, MOST_STRIKES, "faults to follow", f"use {option('method', 'monte-carlo')}"
            )
        self.levels = np.arange(self.start, top) if climb else np.arange(self.start, fewest - 1, -1)
        self.gain, self.rest = self._masses(np.array([edge]))
        self.moves = np.full(len(self.levels), -1)
        scouts = int(min(max(0.1 / self.seconds_per_trial, LEAST_PARTICLES), 128))
        reached = len(self._passage(rng, scouts))
        self.moves = np.where(self.moves < 0, self.moves[max(reached - 2, 0)], self.moves).clip(1)
        steps = self.start + (_STEPS_PER_LEVEL + _STEPS_PER_MOVE * self.moves[:reached]).sum()
        self.seconds_per_trial = float(steps * _seconds_per_step(case))
        room = 2 * self.draws.slots + 4 * self.levels.max() * (1 + self.positions)
        self.most_particles = int(max(2**27 // room, LEAST_PARTICLES))

    @staticmethod
    def key_for(case: Case, line: Line, xs: Sequence[float], at_least: int, climb: bool) -> str:
        """The `key` of such a sampler, which is costly to make."""
        return sampler_key(case, line, xs, at_least, climb)

    def _masses(self, means: Array) -> tuple[Array, Array]:
        """ln of the mass at each level and beyond it: one row for each mean."""
        from scipy.special import gammaln, pdtrc

        if self.counts:
            ahead = (means[:, None] - self.levels) * (1 if self.climb else -1)
            return np.where(ahead == 0, 0, -np.inf), np.where(ahead > 0, 0, -np.inf)
        gain = self.levels * np.log(means)[:, None] - means[:, None] - gammaln(self.levels + 1)
        with np.errstate(divide="ignore"):
            beyond = np.log(pdtrc(self.levels[-1], means) if self.climb else np.zeros(len(means)))
        shifted = np.column_stack([gain[:, 1:], beyond])
        return gain, np.logaddexp.accumulate(shifted[:, ::-1], axis=1)[:, ::-1]

    def _passage(self, rng: np.random.Generator, particles: int) -> Array:
        from subrel.engines.sampling.plain.strike_kernel import scratch_for
        from subrel.engines.sampling.rare.splitting_kernel import Population, passage

        swept, logs = self.draws.swept, np.empty(len(self.levels))
        scratch = scratch_for(rng, swept)
        population = Population(
            codes=np.empty((particles, self.levels.max() + 1, len(scratch.code)), np.int32),
            cover=np.zeros((particles, self.draws.slots), np.int16),
            intact=np.zeros(particles, np.int64),
            weights=np.zeros(particles),
            offspring=np.zeros(particles, np.int64),
            freed=np.zeros(len(scratch.hits) + 1, np.uint32),
            fixed=np.zeros(self.positions, np.int64),
            taken=np.zeros(len(scratch.deck), bool),
            distinct=self.counts,
        )
        masses = self.gain[0].copy(), self.rest[0].copy()
        arguments = (self.at_least, self.start, self.climb, self.moves, *masses, logs)
        return logs[: passage(swept, scratch, population, *arguments)]

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        """The levels reached; ln of each point's estimate; ln of the most that lies beyond."""
        from scipy.special import logsumexp, pdtr, pdtrc

        logs, (gain, rest) = self._passage(rng, trials), self._masses(self.means)
        # On the near side of the start, plain trials are good enough.
        taken, repeats = np.unique(self.draws.strike_counts(rng, trials), return_counts=True)
        means = self.means[:, None]
        if self.counts:
            near = (
                (taken > means) & (means < self.start)
                if self.climb
                else (taken <= means) & (means > self.start)
            )
        elif self.climb:
            near = pdtr(np.maximum(np.minimum(taken, self.start) - 1, 0), means)
            near = near if self.start > 0 else np.zeros_like(near)
        else:
            near = pdtrc(np.maximum(taken - 1, self.start), means)
        with np.errstate(divide="ignore"):
            terms = np.column_stack([gain[:, : len(logs)] + logs, np.log(near @ repeats / trials)])
            values = logsumexp(terms, axis=1)
        beyond = rest[:, len(logs) - 1] + logs[-1] if len(logs) else np.zeros(len(self.means))
        last = len(logs) - 1
        ended = len(logs) == len(self.levels) or (
            last >= 0
            and logs[last] + self.rest[0, last] < (logs + self.gain[0, : last + 1]).max() - 9
        )
        return [len(logs), int(ended), *np.maximum(np.r_[values, beyond], LOG_ZERO).tolist()]

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Interval]]:
        table = np.array(list(batches))
        particles, depth, ended = table[:, 0], table[:, 1], table[:, 2] > 0
        values, beyond = np.split(table[:, 3:], 2, axis=1)
        # Where a passage ended by choice, what lies beyond is bounded. Where the deepest ones died
        # out, the next level's share is below about 30 in all their particles.
        deepest = (depth == depth.max()) & ~ended.any()
        unseen = np.select([ended, deepest], [1.0, min(1.0, 30 / max(particles[deepest].sum(), 1))])
        with np.errstate(divide="ignore"):
            lost = np.logaddexp.reduce(beyond + np.log(unseen / len(unseen))[:, None])
        trials = int(particles.sum())
        return [
            self.outcome(own, trials, alpha, far) for own, far in zip(values.T, lost, strict=True)
        ]
