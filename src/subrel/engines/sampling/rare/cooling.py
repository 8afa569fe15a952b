"""A tiny 1 - R at one point, from its likely cuts and a population for each way to fail.

Let U be the event that one of the listed cuts fails. Then 1 - R = P(U) + P(failure without U).
The first term is sampled by the method of Karp and Luby, whose relative error is bounded, so no
listed cut can be lost. The second is the sum of the ways' parts, as in `annealing`, except that a
state counts only if it lies outside U. Both estimates are unbiased.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from subrel.engines.sampling.rare.annealing import Annealing, Passage
from subrel.engines.sampling.rare.cuts import costs_of
from subrel.engines.sampling.rare.masked_tail import MOST_WORDS, mask_words, seconds_per_step
from subrel.engines.sampling.rare.populations import (
    LEAST_PARTICLES,
    NOTHING,
    Distrust,
    Populations,
    distrusted,
)
from subrel.engines.sampling.rare.ways import Ways, log_part, log_shares
from subrel.engines.sampling.sampler import Outcome, sampler_key
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.model.sets import Array
from subrel.numeric.interval import Interval

MOST_MEMBERSHIPS = 1_000_000  # a family or a grid is listed, to be searched, up to this size
_MOST_LISTED = 5_000_000  # memberships of a list; checking its cuts then takes about a second
_FEWEST_PARTICLES = 6  # of a way that is small, or that the listed cuts seem to cover
_FULL_PARTICLES = 32  # of a way that makes up the tail, or one for each step if that is more
_UNSEEN = 3  # an outcome that n trials have not shown has a chance below 3 / n
# Cuts that were found once raise an alarm if they have this share of the tail, so many particles
# should have met them, and yet the populations' estimate of them is too low by this factor.
_LONE_SHARE, _LONE_HITS, _LONE_SHORTFALL = 0.02, 30, 4
_SECONDS_PER_CUT = 5e-9


def applies(case: Case, point: Point) -> bool:
    """Whether faults are independent, the case can be listed, and its masks fit in memory."""
    most = MOST_MEMBERSHIPS if case.declared else _MOST_LISTED
    if (case.memberships or math.inf) > most or point.fault_count is not None:
        return False
    system = case.system
    return system.atoms * mask_words(system) <= MOST_WORDS and system.hazards(point).min() >= 1e-300


def seconds_per_particle(case: Case, point: Point, at_least: int) -> float:
    """A rough prediction for one particle's passage, before any scout has run."""
    if not applies(case, point):
        return math.inf
    system = case.system
    hazards = system.hazards(point)
    degree = system.members.nnz / system.atoms
    # A cut has about twice the atoms that it would have if they hit no subnetwork twice.
    faults = min(2 * (system.count - at_least + 1) / degree, system.atoms)
    steps = 10 + float(np.median(costs_of(hazards))) * max(2, math.sqrt(faults) / 3)
    return steps * seconds_per_step(system, faults + float(-np.expm1(-hazards).sum()))


class Cooling(Populations):
    """The tail that `survey` describes."""

    name = Annealing.name
    climb = False
    population_seconds = 0.005
    harmless_excess = 0.01

    def __init__(self, case: Case, point: Point, survey: Ways) -> None:
        self.survey = survey
        self.tail = survey.tail
        self.way_needs = [way.needs for way in survey.ways]

        # A way gets particles by the square root of what it may add to the listed cuts.
        particles = []
        masses = []
        for index, way in enumerate(survey.ways):
            shares = log_shares(self.tail, way.scout.active, self.way_needs)[:, index]
            masses.append(math.exp(log_part(way.scout, shares) - survey.log_total))
            outside = math.exp(self._log_rest(way.scout, index) - survey.log_total)
            full = max(_FULL_PARTICLES, len(way.scout.marks))
            particles.append(max(full * min(math.sqrt(3 * outside), 1), _FEWEST_PARTICLES))
        self.least_particles = math.ceil(sum(particles))
        self.shares = np.array(particles) / sum(particles)
        self.masses = np.array(masses) / max(sum(masses), 1)

        passages = [self.tail.seconds_per_passage(way.scout) for way in survey.ways]
        self.seconds_per_trial = float(self.shares @ passages) + _SECONDS_PER_CUT * len(survey.cuts)
        self.most_particles = max(2**24 // case.system.atoms, LEAST_PARTICLES)
        plan = [(way.needs.tolist(), way.scout.marks.tolist()) for way in survey.ways]
        self.key = sampler_key(case, point, self.tail.at_least, survey.cuts.fingerprint(), plan)

    def _log_rest(self, passage: Passage, index: int) -> float:
        """ln of a population's estimate of what way `index` has outside the listed cuts."""
        shares = log_shares(self.tail, passage.active, self.way_needs)[:, index]
        is_listed = self.survey.cuts.contained_in(passage.active) > 0
        return log_part(passage, np.where(is_listed, -np.inf, shares))

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        """ln of three estimates: of the cuts found once, of all listed cuts, and of the rest.

        The first comes from the populations, and only serves to check them.
        """
        cuts = self.survey.cuts
        listed = cuts.sample_union(rng, -self.tail.target, trials) if len(cuts) else NOTHING
        met = []
        rests = []
        for index, way in enumerate(self.survey.ways):
            particles = math.ceil(self.shares[index] * trials)
            passage = self.tail.passage(rng, way.scout.start, particles, way.scout.marks)
            rests.append(self._log_rest(passage, index))
            is_met = self.survey.lone_cuts.contained_in(passage.active) > 0
            met.append(log_part(passage, np.where(is_met, 0, -np.inf)))
        return [float(np.logaddexp.reduce(met)), listed, float(np.logaddexp.reduce(rests))]

    def outcomes(self, batches: Iterator[list[Any]], miss: float) -> list[Outcome[Interval]]:
        particles, met, listed, rest = np.array(list(batches)).T
        trials = int(particles.sum())
        totals = np.logaddexp(listed, rest)
        # Where the cuts are nearly all, the populations hardly differ, and their spread would
        # not show a state outside the cuts that none of them has met.
        unseen = _UNSEEN / trials * (1 + float((self.masses / self.shares).sum()))
        outcome = self.outcome(totals, trials, miss, allowance=unseen + self.survey.left_out)
        if self._misses_lone_cuts(_log_mean(met), _log_mean(totals), trials):
            return [distrusted(outcome, self.climb, Distrust.UNMET_CUT)]
        return [outcome]

    def _misses_lone_cuts(self, log_met: float, log_total: float, trials: int) -> bool:
        """Whether cuts that matter seem to be neither listed nor met.

        Cuts that the search came upon only once suggest more that it never saw (Good 1953). The
        populations must count those, and they cannot if they fail to meet the listed ones.
        """
        share = math.exp(self.survey.log_lone - log_total)
        is_telling = share > _LONE_SHARE and share * trials > _LONE_HITS
        return is_telling and log_met < self.survey.log_lone - math.log(_LONE_SHORTFALL)


def _log_mean(logs: Array) -> float:
    return float(np.logaddexp.reduce(logs)) - math.log(len(logs))
