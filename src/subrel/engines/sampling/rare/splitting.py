"""A tiny 1 - R, or a tiny R with J > 1, by multilevel splitting on the number of strikes.

A *strike* is a fault on an element drawn by hazard, with replacement. With H the total hazard, the
number of strikes is Poisson with mean H. Let a_j be the chance that j strikes leave fewer than J
subnetworks intact. Then

    1 - R = sum_j Poisson(j; H) a_j,

and a_j does not depend on H, so one estimate of the a_j serves every point of a curve.

A *level* is a number j, and a particle is a list of j strikes under which the system fails. A
strike is *spare* if the system fails without it too. Among such lists, the mean share of spare
strikes is a_(j-1) / a_j. So a population starts at a level where failure is common, and descends:
each particle is weighted by its share of spare strikes and drops one of them, the population is
resampled, and some strikes are redrawn to part the copies. The product of the mean weights is an
unbiased estimate of a_j. Plain trials give the terms of the sum above the start.

For a tiny R the population climbs instead: each particle gains a strike, and has weight 1 if it
still leaves J subnetworks, or else 0. For a fixed count F of faults, the strikes of a list fall on
distinct nodes, and the estimate at level F is the answer.

A population only follows the fault sets that are common at its start. `ways` and `witnesses` look
for others. See "Rare events" in docs/methods.md.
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

MOST_STRIKES = 30_000  # in one particle; so many hits on a subnetwork still fit in 16 bits
SMALLEST_RUN = LEAST_PARTICLES * LEAST_POPULATIONS  # in particles
SLOWEST_RUN = 200.0  # predicted seconds for the smallest run, past which a case is refused

# A rough model of the time. A *step* draws one strike and updates the counts of what it hits.
_SECONDS_PER_UPDATE = 1e-8
_STEPS_PER_STRIKE = 30  # before the pilot run: for each strike of a typical particle,
_STEPS_GROWTH = 6  # and more where particles are long
_STEPS_PER_LEVEL = 18  # after the pilot run, which has chosen the number of moves
_STEPS_PER_MOVE = 5

# Choices that trade the time of setting up against the quality of the plan.
_START_TRIALS = 101  # plain trials whose median is the first level
_PILOT_SECONDS = 0.1
_MOST_PILOT_PARTICLES = 128

_POPULATION_BYTES = 2**27  # what a population should stay within
_MOST_POPULATION_BYTES = 2**28  # what the smallest one may take
# If all of n particles die at a level, its share is taken to be below 30 / n. That is ten times
# the rule of three, a choice that allows for particles that are copies of each other.
_UNSEEN_SURVIVORS = 30


def _seconds_per_step(case: Case) -> float:
    return source.seconds_per_strike(case) + _SECONDS_PER_UPDATE


def seconds_per_particle(case: Case, line: Line, at_least: int) -> float:
    """A rough prediction for one particle through all levels; infinite where it is out of reach."""
    typical_strikes = source.typical_strikes(case, line.direction, at_least)
    numbers_per_strike = case.structure.positions if case.structure else 1
    particle_bytes = 2 * source.slots(case) + typical_strikes * 4 * numbers_per_strike
    if not (case.structure or case.memberships):
        return math.inf  # strikes need words or a list
    if typical_strikes > MOST_STRIKES / 4:
        return math.inf
    if particle_bytes * LEAST_PARTICLES > _MOST_POPULATION_BYTES:
        return math.inf
    steps = _STEPS_PER_STRIKE + _STEPS_GROWTH * math.pow(min(typical_strikes, 100), 0.6)
    return typical_strikes * _seconds_per_step(case) * steps


class Splitting(Populations):
    """1 - R, or with `climb` R, at the points `xs` of a line through zero.

    Attributes:
        mean_strikes: [point]: the Poisson mean H, or the count of faults if `is_fault_count`.
        start: The first level.
        levels: The numbers of strikes that a population may pass, in its order.
        log_masses: [level]: ln of the chance of that many strikes, at the point that lies deepest
            in the tail. That point decides where a population may stop.
        log_masses_beyond: [level]: ln of the chance of any later level, at the same point.
        moves: [level]: how many strikes each particle redraws there.
    """

    name = "splitting"

    def __init__(
        self, case: Case, line: Line, xs: Sequence[float], at_least: int, climb: bool, seed: int
    ) -> None:
        self.seconds_per_trial = seconds_per_particle(case, line, at_least)
        self.is_fault_count = line.counts
        self.mean_strikes = np.array(xs)
        if not self.is_fault_count:
            self.mean_strikes *= source.total_hazard(case, line.direction)
        if self.seconds_per_trial * SMALLEST_RUN > SLOWEST_RUN or self.mean_strikes.min() < 1e-300:
            raise out_of_reach()
        self.draws = strikes.Strikes(case, line, [at_least], math.inf)
        self.at_least = at_least
        self.climb = climb
        self.positions = case.structure.positions if case.structure else 0
        self.key = self.key_for(case, line, xs, at_least, climb)

        rng = stream(seed, 0, 0, 0)
        # About half of all particles are in the rare event at the start.
        self.start = int(np.median(self.draws.strike_counts(rng, _START_TRIALS)))
        if climb:
            self.start -= 1
        deepest_mean = float(self.mean_strikes.max() if climb else self.mean_strikes.min())
        self.levels = self._levels(case, deepest_mean)
        self.log_masses, self.log_masses_beyond = self._log_masses(np.array([deepest_mean]))

        levels_reached = self._choose_moves(rng)
        steps_at_levels = _STEPS_PER_LEVEL + _STEPS_PER_MOVE * self.moves[:levels_reached]
        steps = self.start + steps_at_levels.sum()
        self.seconds_per_trial = float(steps * _seconds_per_step(case))
        particle_bytes = 2 * self.draws.slots + 4 * self.levels.max() * (1 + self.positions)
        self.most_particles = int(max(_POPULATION_BYTES // particle_bytes, LEAST_PARTICLES))

    @staticmethod
    def key_for(case: Case, line: Line, xs: Sequence[float], at_least: int, climb: bool) -> str:
        """The `key` of the sampler for these arguments, without the cost of making it."""
        return sampler_key(case, line, xs, at_least, climb)

    def _levels(self, case: Case, deepest_mean: float) -> Array:
        """The numbers of strikes from the start to the last that can matter."""
        # No fewer strikes make the system fail: each destroys at most one subnetwork of a packing,
        # and at most `most_hits` in all.
        fewest = max(
            case.packing.total() - self.at_least + 1,
            -((self.at_least - 1 - case.count) // source.most_hits(self.draws.swept)),
        )
        if self.is_fault_count:
            faults = int(deepest_mean)
            lowest = min(max(faults, fewest), self.start)
            end = max(faults, self.start) + 1
            advice = f"use {option('method', 'monte-carlo')}"
            limits.require(end, MOST_STRIKES, "faults to follow", advice)
        else:
            lowest = fewest
            far_above = deepest_mean + 10 * math.sqrt(deepest_mean) + 30  # ten standard deviations
            end = int(min(max(far_above, self.start + 1), MOST_STRIKES))
        if self.climb:
            return np.arange(self.start, end)
        return np.arange(self.start, lowest - 1, -1)

    def _choose_moves(self, rng: np.random.Generator) -> int:
        """Set `moves` by a pilot run, and return how many levels it reached.

        The populations that count then adapt nothing, which keeps their estimates unbiased.
        """
        self.moves = np.full(len(self.levels), -1)  # the kernel fills in negative entries
        affordable = _PILOT_SECONDS / self.seconds_per_trial
        particles = int(min(max(affordable, LEAST_PARTICLES), _MOST_PILOT_PARTICLES))
        levels_reached = len(self._run_population(rng, particles))
        late_moves = self.moves[max(levels_reached - 2, 0)]  # for levels that it did not leave
        self.moves = np.where(self.moves < 0, late_moves, self.moves).clip(1)
        return levels_reached

    def _log_masses(self, means: Array) -> tuple[Array, Array]:
        """[mean, level]: ln of the chance that the number of strikes is the level, and beyond it.

        Beyond means further in the direction of the population. A descent leaves out the numbers
        below its last level, at which the system cannot fail.
        """
        from scipy.special import gammaln, pdtrc

        if self.is_fault_count:
            direction = 1 if self.climb else -1
            levels_to_go = (means[:, None] - self.levels) * direction
            return np.where(levels_to_go == 0, 0, -np.inf), np.where(levels_to_go > 0, 0, -np.inf)
        log_poisson = (
            self.levels * np.log(means)[:, None] - means[:, None] - gammaln(self.levels + 1)
        )
        past_last = pdtrc(self.levels[-1], means) if self.climb else np.zeros(len(means))
        with np.errstate(divide="ignore"):
            log_next = np.column_stack([log_poisson[:, 1:], np.log(past_last)])
        log_beyond = np.logaddexp.accumulate(log_next[:, ::-1], axis=1)[:, ::-1]
        return log_poisson, log_beyond

    def _run_population(self, rng: np.random.Generator, particles: int) -> Array:
        """ln of one population's estimate of the rare event's chance at each level it reaches."""
        from subrel.engines.sampling.plain.strike_kernel import scratch_for
        from subrel.engines.sampling.rare.splitting_kernel import StrikeLists, split

        scratch = scratch_for(rng, self.draws.swept)
        population = StrikeLists(
            codes=np.empty((particles, self.levels.max() + 1, len(scratch.code)), np.int32),
            cover=np.zeros((particles, self.draws.slots), np.int16),
            intact=np.zeros(particles, np.int64),
            weights=np.zeros(particles),
            offspring=np.zeros(particles, np.int64),
            freed=np.zeros(len(scratch.hits) + 1, np.uint32),
            fixed=np.zeros(self.positions, np.int64),
            taken=np.zeros(len(scratch.deck), bool),
            distinct=self.is_fault_count,
        )
        log_chances = np.empty(len(self.levels))
        levels_reached = split(
            self.draws.swept,
            scratch,
            population,
            self.at_least,
            self.start,
            self.climb,
            self.moves,
            self.log_masses[0].copy(),
            self.log_masses_beyond[0].copy(),
            log_chances,
        )
        return log_chances[:levels_reached]

    def _before_start(self, rng: np.random.Generator, trials: int) -> Array:
        """[point]: the part of the tail at the levels before the start, by plain trials.

        The event is common there. A trial gives the number of strikes at which the system first
        fails, and the chance of the event at those levels follows from that exactly.
        """
        from scipy.special import pdtr, pdtrc

        fatal, repeats = np.unique(self.draws.strike_counts(rng, trials), return_counts=True)
        means = self.mean_strikes[:, None]
        if self.is_fault_count and self.climb:
            chances = (fatal > means) & (means < self.start)
        elif self.is_fault_count:
            chances = (fatal <= means) & (means > self.start)
        elif self.climb:  # fewer strikes than both `fatal` and the start
            chances = pdtr(np.maximum(np.minimum(fatal, self.start) - 1, 0), means)
            if self.start <= 0:
                chances = np.zeros_like(chances)
        else:  # at least `fatal` strikes, and more than the start
            chances = pdtrc(np.maximum(fatal - 1, self.start), means)
        return np.asarray(chances @ repeats / trials)

    def _has_finished(self, log_chances: Array) -> bool:
        """Whether a population with these estimates passed all levels that matter, or died out."""
        from subrel.engines.sampling.rare.splitting_kernel import LOG_NEGLIGIBLE

        levels_reached = len(log_chances)
        if levels_reached == len(self.levels):
            return True
        if levels_reached == 0:
            return False
        log_remainder = log_chances[-1] + self.log_masses_beyond[0, levels_reached - 1]
        log_largest_term = (log_chances + self.log_masses[0, :levels_reached]).max()
        return bool(log_remainder < log_largest_term + LOG_NEGLIGIBLE)

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        """The numbers of one population of `trials` particles.

        They are the levels reached; 1 if it finished, or 0 if it died out; ln of its estimate at
        each point; and for each point, ln of the most that the levels not reached could add.
        """
        from scipy.special import logsumexp

        log_chances = self._run_population(rng, trials)
        levels_reached = len(log_chances)
        log_masses, log_masses_beyond = self._log_masses(self.mean_strikes)
        before_start = self._before_start(rng, trials)
        with np.errstate(divide="ignore"):
            log_terms = log_masses[:, :levels_reached] + log_chances
            log_estimates = logsumexp(np.column_stack([log_terms, np.log(before_start)]), axis=1)
        if levels_reached:  # the event only grows rarer at later levels
            log_remainders = log_masses_beyond[:, levels_reached - 1] + log_chances[-1]
        else:
            log_remainders = np.zeros(len(self.mean_strikes))
        logs = np.maximum(np.r_[log_estimates, log_remainders], LOG_ZERO)
        return [levels_reached, int(self._has_finished(log_chances)), *logs.tolist()]

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Interval]]:
        """The interval at each point. Its far end allows for the levels that were not reached."""
        table = np.array(list(batches))
        particles = table[:, 0]
        levels_reached = table[:, 1]
        has_finished = table[:, 2] > 0
        log_estimates, log_remainders = np.split(table[:, 3:], 2, axis=1)

        # [population]: the share of its remainder that counts. If some populations finished, those
        # that died out rightly estimate 0 for the later levels, and add nothing.
        counted = np.zeros(len(table))
        if has_finished.any():
            counted[has_finished] = 1.0
        else:
            is_deepest = levels_reached == levels_reached.max()
            counted[is_deepest] = min(1.0, _UNSEEN_SURVIVORS / max(particles[is_deepest].sum(), 1))
        with np.errstate(divide="ignore"):
            log_unseen = np.logaddexp.reduce(log_remainders + np.log(counted / len(table))[:, None])

        trials = int(particles.sum())
        return [
            self.outcome(log_estimates[:, point], trials, alpha, log_unseen[point])
            for point in range(len(log_unseen))
        ]
