"""A tiny 1 - R at one point, from its likely cuts and a population for each way to fail.

Let U be the event that one of the listed cuts fails. Then 1 - R = P(U) + P(failure without U).
The first term is sampled by the method of Karp and Luby, whose relative error is bounded, so no
listed cut can be lost. The second is the sum of the ways' parts, as in `annealing`, except that a
state counts only if it lies outside U. Both estimates are unbiased.

With J = 1, a system of blocks that share no atom fails only if each block does. Its ways are all
combinations of the blocks' ways, which are soon too many. So each block is sampled by itself, and
the estimates are multiplied.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from subrel.engines.sampling.rare.annealing import Annealing, Passage
from subrel.engines.sampling.rare.cuts import costs_of
from subrel.engines.sampling.rare.masked_tail import MOST_WORDS, mask_words, seconds_per_step
from subrel.engines.sampling.rare.populations import (
    LEAST_PARTICLES,
    Distrust,
    Populations,
    distrusted,
)
from subrel.engines.sampling.rare.ways import WaySurvey, log_part, log_shares
from subrel.engines.sampling.sampler import Outcome, sampler_key
from subrel.engines.sampling.stopping import stream
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.model.sets import Array, SetSystem
from subrel.numeric.interval import Interval

MOST_MEMBERSHIPS = 1_000_000  # a family or a grid is listed, to be searched, up to this size
_MOST_LISTED = 5_000_000  # memberships of a list; checking its cuts then takes about a second
_MOST_BLOCKS = 12  # each costs a search and a survey; any others are sampled together
_FEWEST_PARTICLES = 6  # of a way that is small, or that the listed cuts seem to cover
_FULL_PARTICLES = 32  # of a way that makes up the tail, or one for each step if that is more
_MAIN_SHARE = 0.2  # of the tail: the variance of such a way is worth a look
_WIDE_SPREAD = 0.45  # of ln of populations' estimates; beyond it their skew often raises an alarm
_MOST_PARTS = 5  # into which a step is then cut
_SLOWED_SECONDS = 0.1  # for one population, so that 32 still fit in the default time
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


def blocks(case: Case, at_least: int) -> list[SetSystem]:
    """Systems on disjoint atoms that must all fail for `case` to fail."""
    from scipy.sparse.csgraph import connected_components

    system = case.system
    if case.declared or at_least > 1:
        return [system]
    graph = scipy.sparse.block_array([[None, system.members], [system.holders, None]])
    _, labels = connected_components(graph, directed=False)
    counts = np.bincount(labels[: system.count])
    largest = np.argsort(-counts, kind="stable")[:_MOST_BLOCKS]
    largest = largest[counts[largest] > 1]  # a lone subnetwork has only one way to fail
    if len(largest) < 2:
        return [system]
    groups = [labels == label for label in largest]
    groups.append(~np.isin(labels, largest))
    return [
        system.among(np.flatnonzero(group[: system.count]), np.flatnonzero(group[system.count :]))
        for group in groups
        if group.any()
    ]


class _Block:
    """The populations of one block, and the number of `particles` that each way should get."""

    def __init__(self, survey: WaySurvey, rng: np.random.Generator) -> None:
        self.survey = survey
        self.tail = survey.tail
        self.needs = [way.criticality for way in survey.ways]

        # A way gets particles by the square root of what it may add to the listed cuts.
        particles = []
        masses = []
        self.paths = []  # each way's scout, with the steps that its populations take
        for index, way in enumerate(survey.ways):
            shares = log_shares(self.tail, way.scout.active, self.needs)[:, index]
            masses.append(math.exp(log_part(way.scout, shares) - survey.log_total))
            outside = math.exp(self._log_rest(way.scout, index) - survey.log_total)
            full = max(_FULL_PARTICLES, len(way.scout.marks))
            particles.append(max(full * min(math.sqrt(3 * outside), 1), _FEWEST_PARTICLES))
            is_main = outside > _MAIN_SHARE
            self.paths.append(self._slowed(rng, way.scout, full) if is_main else way.scout)
        self.particles = np.array(particles)
        self.masses = np.array(masses) / max(sum(masses), 1)

    def _slowed(self, rng: np.random.Generator, scout: Passage, particles: int) -> Passage:
        """The path of `scout`, in shorter steps if a few populations on it differ widely.

        That happens where faults block each other's moves. The variance falls with the steps.
        """
        affordable = _SLOWED_SECONDS / (particles * self.tail.seconds_per_passage(scout))
        if affordable < 2:
            return scout
        trials = (self.tail.passage(rng, scout.start, particles, scout.marks) for _ in range(6))
        spread = np.std([max(each.log_mass, scout.log_mass - 10) for each in trials], ddof=1)
        parts = int(min(1 + (spread / _WIDE_SPREAD) ** 2, affordable, _MOST_PARTS))
        steps = len(scout.marks)
        places = np.arange(1, parts * steps + 1) / parts
        return replace(scout, marks=np.interp(places, np.arange(steps + 1), np.r_[0, scout.marks]))

    def seconds(self) -> float:
        """The predicted time of populations of the planned sizes."""
        passages = [self.tail.seconds_per_passage(path) for path in self.paths]
        checks = _SECONDS_PER_CUT * len(self.survey.cuts)
        return float(self.particles @ (np.array(passages) + checks))

    def identity(self) -> list[object]:
        """What its batches depend on."""
        arrays = [*self.needs, *(path.marks for path in self.paths), self.particles]
        return [self.survey.cuts.fingerprint(), [array.tolist() for array in arrays]]

    def _log_rest(self, passage: Passage, index: int) -> float:
        """ln of a population's estimate of what way `index` has outside the listed cuts."""
        shares = log_shares(self.tail, passage.active, self.needs)[:, index]
        is_listed = self.survey.cuts.contained_in(passage.active) > 0
        return log_part(passage, np.where(is_listed, -np.inf, shares))

    def sample(self, rng: np.random.Generator, scale: float) -> tuple[float, float]:
        """ln of two estimates, from `scale` times the planned particles.

        The first is of the block's failure. The second is the populations' estimate of the cuts
        that were found once, and only serves to check them.
        """
        cuts = self.survey.cuts
        parts = []
        if len(cuts):
            trials = math.ceil(scale * self.particles.sum())
            parts.append(cuts.sample_union(rng, -self.tail.target, trials))
        met = []
        for index, path in enumerate(self.paths):
            particles = math.ceil(scale * self.particles[index])
            passage = self.tail.passage(rng, path.start, particles, path.marks)
            parts.append(self._log_rest(passage, index))
            is_met = self.survey.singleton_cuts.contained_in(passage.active) > 0
            met.append(log_part(passage, np.where(is_met, 0, -np.inf)))
        return float(np.logaddexp.reduce(parts)), float(np.logaddexp.reduce(met))

    def allowance(self, scale: float) -> float:
        """The relative error that a run of `scale` times the planned particles cannot show.

        Where the cuts are nearly all, the populations hardly differ, and their spread says nothing
        of a state outside the cuts that none of them has met.
        """
        per_trial = 1 / self.particles.sum() + (self.masses / self.particles).sum()
        return float(_UNSEEN * per_trial / scale + self.survey.left_out)

    def misses_lone_cuts(self, log_total: float, log_met: float, scale: float) -> bool:
        """Whether cuts that matter seem to be neither listed nor met.

        Cuts that the search came upon only once suggest more that it never saw (Good 1953). The
        populations must count those, and they cannot if they fail to meet the listed ones.
        """
        share = math.exp(min(self.survey.log_singletons - log_total, 0))
        is_telling = share > _LONE_SHARE and share * scale * self.particles.sum() > _LONE_HITS
        return bool(is_telling and log_met < self.survey.log_singletons - math.log(_LONE_SHORTFALL))


class Cooling(Populations):
    """The tail of a case, whose `blocks` the `surveys` describe."""

    name = Annealing.name
    climb = False
    population_seconds = 0.005
    harmless_excess = 0.01

    def __init__(self, case: Case, point: Point, surveys: Sequence[WaySurvey], seed: int) -> None:
        rng = stream(seed, 0, 0, 2)
        self.blocks = [_Block(survey, rng) for survey in surveys]
        self.least_particles = math.ceil(sum(block.particles.sum() for block in self.blocks))
        self.most_particles = max(2**24 // case.system.atoms, LEAST_PARTICLES)
        seconds = sum(block.seconds() for block in self.blocks)
        self.seconds_per_trial = seconds / self.least_particles
        identities = [block.identity() for block in self.blocks]
        self.key = sampler_key(case, point, surveys[0].tail.at_least, identities)

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        """The two numbers of each block's sample."""
        scale = trials / self.least_particles
        return [number for block in self.blocks for number in block.sample(rng, scale)]

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Interval]]:
        table = np.array(list(batches))
        trials = int(table[:, 0].sum())
        scale = trials / self.least_particles
        estimates = table[:, 1::2]
        met = table[:, 2::2]
        allowance = sum(block.allowance(scale) for block in self.blocks)
        outcome = self.outcome(estimates.sum(axis=1), trials, alpha, allowance=allowance)
        for index, block in enumerate(self.blocks):
            means = _log_mean(estimates[:, index]), _log_mean(met[:, index])
            if block.misses_lone_cuts(*means, scale):
                return [distrusted(outcome, self.climb, Distrust.UNMET_CUT)]
        return [outcome]


def _log_mean(logs: Array) -> float:
    return float(np.logaddexp.reduce(logs)) - math.log(len(logs))
