"""A tiny 1 - R at one point, from its likely cuts and a population for each way to fail.

Let U be the event that one of the listed cuts fails. Then 1 - R = P(U) + P(failure without U).
The first term is sampled by the method of Karp and Luby (1983), whose relative error is bounded, so
no listed cut can be lost. The second is sampled by the sequential Monte Carlo of `annealing`, with
a population for each way that `ways` has found, except that a state counts only if it lies outside
U. Both estimates are unbiased.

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

from subrel.engines.sampling.rare.annealing import Annealing, AnnealingRun
from subrel.engines.sampling.rare.cuts import costs_of
from subrel.engines.sampling.rare.masked_tail import MOST_WORDS, mask_words, seconds_per_step
from subrel.engines.sampling.rare.populations import (
    LEAST_PARTICLES,
    Distrust,
    Populations,
    distrusted,
)
from subrel.engines.sampling.rare.ways import WaySurvey, log_part
from subrel.engines.sampling.sampler import Outcome, sampler_key
from subrel.engines.sampling.stopping import stream
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.model.sets import Array, SetSystem
from subrel.numeric.interval import Interval

MOST_MEMBERSHIPS = 1_000_000  # a family or a grid is listed, to be searched, up to this size
_MOST_LISTED = 5_000_000  # memberships of a list; checking its cuts then takes about a second
_MOST_BLOCKS = 12  # each costs a search and a survey; any others are sampled together
_MOST_POPULATION_STATES = 2**24  # particles times atoms, at a byte each
_SECONDS_PER_CUT = 5e-9  # to check one particle against one cut
_RULE_OF_THREE = 3  # at 95% confidence, what n trials have not shown has a chance below 3 / n

# The thresholds below are choices. benchmarks/tail_calibration.py checks the coverage they give.
_FEWEST_PARTICLES = 6  # of a way that is small, or that the listed cuts seem to cover
_FULL_PARTICLES = 32  # of a way that makes up the tail, or one for each step if that is more
_MAIN_SHARE = 0.2  # of the tail: the variance of such a way is worth a look
_SPREAD_RUNS = 6  # populations that measure it
_WIDE_SPREAD = 0.45  # of ln of populations' estimates; beyond it their skew often raises an alarm
_MOST_SUBSTEPS = 5  # into which a step is then cut
_REFINED_SECONDS = 0.1  # for one population, so that 32 still fit in the default time
# Cuts that the search came upon only once raise an alarm if all three of these are exceeded:
_SINGLETON_SHARE = 0.02  # their share of the tail,
_SINGLETON_PARTICLES = 30  # the particles that should have met them,
_SINGLETON_SHORTFALL = 4  # and the factor by which the populations' estimate of them is too low.


def applies(case: Case, point: Point) -> bool:
    """Whether faults are independent, the case can be listed, and its masks fit in memory."""
    most_memberships = MOST_MEMBERSHIPS if case.declared else _MOST_LISTED
    if not case.memberships or case.memberships > most_memberships:
        return False
    if point.fault_count is not None:
        return False
    system = case.system
    return system.atoms * mask_words(system) <= MOST_WORDS and system.hazards(point).min() >= 1e-300


def seconds_per_particle(case: Case, point: Point, at_least: int) -> float:
    """A rough prediction for one particle through all steps, before any pilot has run."""
    if not applies(case, point):
        return math.inf
    system = case.system
    hazards = system.hazards(point)
    mean_degree = system.members.nnz / system.atoms
    # A cut has about twice the atoms that it would have if they hit no subnetwork twice.
    cut_size = min(2 * (system.count - at_least + 1) / mean_degree, system.atoms)
    steps = 10 + float(np.median(costs_of(hazards))) * max(2, math.sqrt(cut_size) / 3)
    mean_faults = float(-np.expm1(-hazards).sum())
    return steps * seconds_per_step(system, cut_size + mean_faults)


def blocks(case: Case, at_least: int) -> list[SetSystem]:
    """Systems on disjoint atoms that must all fail for `case` to fail."""
    from scipy.sparse.csgraph import connected_components

    system = case.system
    if case.declared or at_least > 1:
        return [system]
    # The vertices of this bipartite graph are the subnetworks, and then the atoms.
    graph = scipy.sparse.block_array([[None, system.members], [system.holders, None]])
    _, components = connected_components(graph, directed=False)
    subnetwork_counts = np.bincount(components[: system.count])
    largest = np.argsort(-subnetwork_counts, kind="stable")[:_MOST_BLOCKS]
    largest = largest[subnetwork_counts[largest] > 1]  # a lone subnetwork has one way to fail
    if len(largest) < 2:
        return [system]
    vertex_masks = [components == component for component in largest]
    rest = ~np.isin(components, largest)
    if rest.any():
        vertex_masks.append(rest)
    return [
        system.among(np.flatnonzero(mask[: system.count]), np.flatnonzero(mask[system.count :]))
        for mask in vertex_masks
    ]


class _BlockSampler:
    """The populations of one block.

    Attributes:
        pilots: For each way, the run whose start and schedule its populations repeat.
        particles: [way]: the planned size of its population. A batch scales all by one factor.
        tail_shares: [way]: about its share of the block's tail.
    """

    def __init__(self, survey: WaySurvey, rng: np.random.Generator) -> None:
        self.survey = survey
        self.tail = survey.tail
        self.criticalities = [way.criticality for way in survey.ways]

        self.pilots = []
        particles = []
        tail_shares = []
        for index, way in enumerate(survey.ways):
            log_shares = self.tail.log_shares(way.pilot.active, self.criticalities)[:, index]
            tail_shares.append(math.exp(log_part(way.pilot, log_shares) - survey.log_total))
            # A way gets particles by the square root of what it may add to the listed cuts.
            unlisted_share = math.exp(self._log_unlisted(way.pilot, index) - survey.log_total)
            full_size = max(_FULL_PARTICLES, len(way.pilot.schedule))
            size = full_size * min(math.sqrt(3 * unlisted_share), 1)
            particles.append(max(size, _FEWEST_PARTICLES))
            if unlisted_share > _MAIN_SHARE:
                self.pilots.append(self._refined(rng, way.pilot, full_size))
            else:
                self.pilots.append(way.pilot)
        self.particles = np.array(particles)
        self.tail_shares = np.array(tail_shares) / max(sum(tail_shares), 1)

    def _refined(
        self, rng: np.random.Generator, pilot: AnnealingRun, particles: int
    ) -> AnnealingRun:
        """`pilot`, with shorter steps if a few populations on its schedule differ widely.

        That happens where faults block each other's moves. The variance falls with the steps.
        """
        affordable = _REFINED_SECONDS / (particles * self.tail.seconds_per_particle(pilot))
        if affordable < 2:
            return pilot
        log_estimates = []
        for _ in range(_SPREAD_RUNS):
            run = self.tail.anneal(rng, pilot.log_start, particles, pilot.schedule)
            log_estimates.append(max(run.log_estimate, pilot.log_estimate - 10))  # never ln 0
        spread = np.std(log_estimates, ddof=1)
        substeps = int(min(1 + (spread / _WIDE_SPREAD) ** 2, affordable, _MOST_SUBSTEPS))
        steps = len(pilot.schedule)
        fractional_steps = np.arange(1, substeps * steps + 1) / substeps
        schedule = np.interp(fractional_steps, np.arange(steps + 1), np.r_[0, pilot.schedule])
        return replace(pilot, schedule=schedule)

    def seconds(self) -> float:
        """The predicted time of populations of the planned sizes."""
        annealing = np.array([self.tail.seconds_per_particle(pilot) for pilot in self.pilots])
        checking = _SECONDS_PER_CUT * len(self.survey.cuts)
        return float(self.particles @ (annealing + checking))

    def identity(self) -> list[object]:
        """What the block's batches depend on, for the key of the sampler."""
        schedules = [pilot.schedule for pilot in self.pilots]
        arrays = [*self.criticalities, *schedules, self.particles]
        return [self.survey.cuts.fingerprint(), [array.tolist() for array in arrays]]

    def _log_unlisted(self, run: AnnealingRun, way: int) -> float:
        """ln of a population's estimate of the part of that way in which no listed cut fails."""
        log_shares = self.tail.log_shares(run.active, self.criticalities)[:, way]
        has_listed_cut = self.survey.cuts.contained_in(run.active) > 0
        return log_part(run, np.where(has_listed_cut, -np.inf, log_shares))

    def sample(self, rng: np.random.Generator, scale: float) -> tuple[float, float]:
        """ln of two estimates, from `scale` times the planned particles.

        The first is of the chance that the block fails. The second is the populations' estimate
        of the chance that a singleton cut fails, and only serves `misses_singletons`.
        """
        cuts = self.survey.cuts
        log_parts = []
        if len(cuts):
            trials = math.ceil(scale * self.particles.sum())
            log_parts.append(cuts.sample_union(rng, -self.tail.log_chances, trials))
        log_singleton_parts = []
        for way, pilot in enumerate(self.pilots):
            particles = math.ceil(scale * self.particles[way])
            run = self.tail.anneal(rng, pilot.log_start, particles, pilot.schedule)
            log_parts.append(self._log_unlisted(run, way))
            has_singleton = self.survey.singleton_cuts.contained_in(run.active) > 0
            log_singleton_parts.append(log_part(run, np.where(has_singleton, 0, -np.inf)))
        log_estimate = float(np.logaddexp.reduce(log_parts))
        return log_estimate, float(np.logaddexp.reduce(log_singleton_parts))

    def allowance(self, scale: float) -> float:
        """The relative error that a run of `scale` times the planned particles cannot show.

        Where the cuts are nearly all, the populations hardly differ, and their spread says nothing
        of a state outside the cuts that none of them has met.
        """
        # The share of the tail that one trial stands for: of the union, and of each way.
        resolution = 1 / self.particles.sum() + (self.tail_shares / self.particles).sum()
        return float(_RULE_OF_THREE * resolution / scale + self.survey.left_out)

    def misses_singletons(self, log_total: float, log_met: float, scale: float) -> bool:
        """Whether cuts that matter seem to be neither listed nor met.

        Cuts that the search came upon only once suggest more that it never saw (Good 1953). The
        populations must count those, and they cannot if they fail to meet the singletons.
        `log_total` and `log_met` are ln of the means of the two estimates of `sample`.
        """
        share = math.exp(min(self.survey.log_singletons - log_total, 0))
        expected_particles = share * scale * self.particles.sum()
        if share <= _SINGLETON_SHARE or expected_particles <= _SINGLETON_PARTICLES:
            return False
        return log_met < self.survey.log_singletons - math.log(_SINGLETON_SHORTFALL)


class Cooling(Populations):
    """A tiny 1 - R at one point. `surveys` has one survey for each of the case's `blocks`."""

    name = Annealing.name
    climb = False
    population_seconds = 0.005
    harmless_excess = 0.01  # where the cuts are nearly all, tiny differences can look skewed

    def __init__(self, case: Case, point: Point, surveys: Sequence[WaySurvey], seed: int) -> None:
        rng = stream(seed, 0, 0, 2)
        self.blocks = [_BlockSampler(survey, rng) for survey in surveys]
        self.least_particles = math.ceil(sum(block.particles.sum() for block in self.blocks))
        self.most_particles = max(_MOST_POPULATION_STATES // case.system.atoms, LEAST_PARTICLES)
        seconds = sum(block.seconds() for block in self.blocks)
        self.seconds_per_trial = seconds / self.least_particles
        identities = [block.identity() for block in self.blocks]
        self.key = sampler_key(case, point, surveys[0].tail.at_least, identities)

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        """For each block in turn, ln of its estimates of its failure and of its singleton cuts."""
        scale = trials / self.least_particles
        return [number for block in self.blocks for number in block.sample(rng, scale)]

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Interval]]:
        """The interval at the one point. A batch's estimate is the product over its blocks."""
        table = np.array(list(batches))
        trials = int(table[:, 0].sum())
        log_estimates = table[:, 1::2]  # [batch, block]
        log_singleton_estimates = table[:, 2::2]
        scale = trials / self.least_particles
        allowance = sum(block.allowance(scale) for block in self.blocks)
        outcome = self.outcome(log_estimates.sum(axis=1), trials, alpha, allowance=allowance)
        for index, block in enumerate(self.blocks):
            log_total = _log_mean(log_estimates[:, index])
            log_met = _log_mean(log_singleton_estimates[:, index])
            if block.misses_singletons(log_total, log_met, scale):
                return [distrusted(outcome, self.climb, Distrust.UNMET_CUT)]
        return [outcome]


def _log_mean(logs: Array) -> float:
    """ln of the mean of exp(`logs`)."""
    return float(np.logaddexp.reduce(logs)) - math.log(len(logs))
