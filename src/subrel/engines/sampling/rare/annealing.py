"""A tail at one point, by sequential Monte Carlo (Del Moral, Doucet and Jasra 2006).

An atom is *active* if it helps the rare event: failed for a tiny 1 - R, working for a tiny R. A
particle is a set of active atoms that makes the event. An active atom is *critical* if the particle
would leave the event without it.

A population starts at chances to be active under which the event is common. In small steps these
fall geometrically to the true chances. A step lowers the chance of one atom after another, from q
to q'. A critical atom stays active, and multiplies the particle's weight by q'/q. Any other atom is
drawn afresh. The population is then resampled. The share of particles that began in the event,
times the mean weights of all steps, is an unbiased estimate of the event's chance.

A *way* into the tail is a failure mode: a kind of fault set, such as all those that break one ring.
It is given by its *criticality*, the share of its states in which each atom is critical. Each way
gets a population, at whose start only the atoms critical to it are likely. The *usual* way is that
of a population that starts with all hazards scaled alike. `witnesses` finds the other ways.

Every population estimates the whole tail in theory, but in practice only the part of its way. So
each state is shared out among the ways, by how well it fits each, and a population counts only the
share of its way. The shares of a state add up to 1, so nothing is counted twice.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from subrel.engines.sampling.rare.populations import (
    LEAST_PARTICLES,
    LOG_ZERO,
    Populations,
    out_of_reach,
)
from subrel.engines.sampling.sampler import Outcome, sampler_key
from subrel.engines.sampling.stopping import stream
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.model.sets import Array, SetSystem
from subrel.numeric.interval import Interval

if TYPE_CHECKING:
    from subrel.engines.sampling.rare.annealing_kernel import AtomStates, TailEvent

# Choices that trade time against variance. None of them can bias an estimate.
_COMMON = 0.7  # a population starts where the event has about this chance
WEIGHT_SPREAD = 0.3  # steps aim at this standard deviation of ln of their weights
LONGEST_STEP = 0.5  # in ln of an atom's chance
MOST_STEPS = 2000
_PILOT_STEP_SECONDS = 7e-4  # the predicted time that a step of a pilot run is sized for
_LEAST_PILOT_PARTICLES = 16
_MOST_PILOT_PARTICLES = 96
_PILOT_TRIES = 20
_WALKERS = 4
_LEAST_ALLOCATION = 0.04  # added to each way's weight for particles, of which the largest is 1
_STRATUM_WIDTHS = (0.15, 0.4)  # in ln of an atom's degree, and in ln of its chance
_MOST_STRATA = 1000  # their similarities fill a square matrix
_POPULATION_BYTES = 2**27

DISTINCT_WAYS = 2.0  # ways whose divergence, in nats, is smaller count as one; a choice

# A rough model of the time of one particle's step.
_SECONDS_PER_ATOM = 4e-9
_SECONDS_PER_HOLDER = 2.5e-8  # of an active atom


@dataclass(frozen=True)
class AnnealingRun:
    """A population that has reached the true chances.

    Attributes:
        log_start: [atom]: ln of its chance to be active at the start.
        schedule: [step]: how far from the start to the true chances the step ended, from 0 to 1.
        log_estimate: ln of the estimate of the event's chance; `LOG_ZERO` if no particle began
            in the event.
        active: [particle, atom]: the states at the end.
        criticality: [atom]: the share of particles in which it was critical at the last step.
        first_criticality: That share at the first step, if it was recorded.
    """

    log_start: Array
    schedule: Array
    log_estimate: float
    active: Array
    criticality: Array
    first_criticality: Array | None = None


@dataclass(frozen=True)
class Strata:
    """The atoms, sorted by degree and chance. Those of a stratum probably play the same part."""

    of_atom: Array  # [atom]: the number of its stratum
    similarity: Array  # [stratum, stratum]: 1 for a stratum and itself, and 0 for distant ones

    @cached_property
    def sizes(self) -> Array:
        """The number of atoms in each stratum."""
        return np.bincount(self.of_atom)

    @cached_property
    def first_atoms(self) -> Array:
        """One atom of each stratum."""
        return np.asarray(np.unique(self.of_atom, return_index=True)[1])

    def sums(self, per_atom: Array) -> Array:
        """The sum of `per_atom` over each stratum."""
        return np.bincount(self.of_atom, per_atom)

    def smoothed(self, criticality: Array) -> Array:
        """`criticality`, averaged over similar atoms, which could take each other's place."""
        means = self.similarity @ self.sums(criticality) / (self.similarity @ self.sizes)
        return np.asarray(means[self.of_atom])


class Tail:
    """The rare event of a system at one point, whose chance is R if `climb`, or else 1 - R.

    Attributes:
        degrees: [atom]: how many subnetworks hold it.
        log_chances: [atom]: ln of its true chance to be active.
    """

    def __init__(self, system: SetSystem, point: Point, at_least: int, climb: bool) -> None:
        self.system = system
        self.at_least = at_least
        self.climb = climb
        self.hazards = np.minimum(self.system.hazards(point), 1e100)
        if self.hazards.min() < 1e-300:  # near the smallest double
            raise out_of_reach()
        self.degrees = np.diff(self.system.holders.indptr)
        self.log_chances = self._scaled_log_chances(0.0)

    def _scaled_log_chances(self, log_factor: float) -> Array:
        """ln of the chances to be active, with all hazards scaled in favour of the event."""
        log_hazards = np.log(self.hazards)
        if self.climb:
            return np.asarray(-np.exp(log_hazards - log_factor))
        hazards = np.exp(np.minimum(log_hazards + log_factor, 700))  # short of an overflow
        return np.asarray(np.log(-np.expm1(-hazards)))

    # Particles and their steps

    @cached_property
    def _event(self) -> TailEvent:
        from subrel.engines.sampling.rare.annealing_kernel import TailEvent

        return TailEvent(
            holder_starts=self.system.holders.indptr.astype(np.int64),
            holders=self.system.holders.indices.astype(np.uint32),
            member_starts=self.system.members.indptr.astype(np.int64),
            members=self.system.members.indices.astype(np.int64),
            at_least=self.at_least,
            climb=self.climb,
        )

    def _states(self, active: Array) -> AtomStates:
        """The particles whose active atoms are the rows of `active`."""
        from subrel.engines.sampling.rare.annealing_kernel import AtomStates

        failed = (active != self.climb).T.astype(np.int32)
        faults = np.ascontiguousarray((self.system.members @ failed).T, np.int32)
        return AtomStates(active, faults, intact=(faults == 0).sum(axis=1))

    def _draw(self, rng: np.random.Generator, log_chances: Array, particles: int) -> AtomStates:
        return self._states(rng.random((particles, len(log_chances))) < np.exp(log_chances))

    def _is_in_event(self, states: AtomStates) -> Array:
        return np.asarray((states.intact >= self.at_least) == self.climb)

    def _share_in_event(self, rng: np.random.Generator, log_chances: Array) -> float:
        """The share of a few particles, drawn at these chances, that lie in the event."""
        return float(self._is_in_event(self._draw(rng, log_chances, LEAST_PARTICLES)).mean())

    def _step(
        self, rng: np.random.Generator, states: AtomStates, log_before: Array, log_after: Array
    ) -> tuple[Array, Array]:
        """Take `states`, in place, from the chances exp(`log_before`) to exp(`log_after`).

        Returns ln of each particle's weight, and each atom's criticality.
        """
        from subrel.engines.sampling.randomness import fresh_state
        from subrel.engines.sampling.rare.annealing_kernel import NewChances, advance

        with np.errstate(divide="ignore"):
            new = NewChances(
                chances=np.exp(log_after),
                log_odds=log_after - np.log(-np.expm1(log_after)),
                log_ratios=log_after - log_before,
            )
        log_weights = np.zeros(len(states.intact))
        times_critical = np.zeros(len(log_after))
        active_atoms = np.empty(len(log_after), np.int64)
        random_state = fresh_state(rng)
        advance(self._event, states, new, random_state, active_atoms, log_weights, times_critical)
        return log_weights, times_critical / len(log_weights)

    def seconds_per_step(self, log_chances: Array) -> float:
        """The predicted time of one particle's step at these chances."""
        holders_visited = float(np.exp(log_chances) @ (self.degrees + 4))
        return _SECONDS_PER_ATOM * len(log_chances) + _SECONDS_PER_HOLDER * holders_visited

    # Populations

    def start(self, rng: np.random.Generator, criticality: Array | None) -> Array:
        """ln of the chances at which a way's population starts. None stands for the usual way."""
        if criticality is None:
            return self._usual_start(rng)
        # Give each atom an extra hazard of turning active, in proportion to its criticality.
        for strength in 1.4 ** np.arange(100):
            with np.errstate(divide="ignore"):
                log_added = np.log(np.expm1(self.log_chances) * np.expm1(-strength * criticality))
            log_start = np.minimum(np.logaddexp(self.log_chances, log_added), 0)
            if self._share_in_event(rng, log_start) >= _COMMON:
                break
        return np.asarray(log_start)

    def _usual_start(self, rng: np.random.Generator) -> Array:
        """Bisect for ln of the least factor on all hazards that makes the event common."""
        log_hazards = np.log(self.hazards)
        # At this factor, every atom is nearly sure to be active.
        log_ample = log_hazards.max() + 20 if self.climb else 4 - log_hazards.min()
        low = 0.0
        high = max(log_ample, 0)
        while high - low > 0.1:
            middle = (low + high) / 2
            if self._share_in_event(rng, self._scaled_log_chances(middle)) >= _COMMON:
                high = middle
            else:
                low = middle
        return self._scaled_log_chances(high)

    def anneal(
        self,
        rng: np.random.Generator,
        log_start: Array,
        particles: int,
        schedule: Array | None = None,
    ) -> AnnealingRun:
        """Run one population from the chances exp(`log_start`) to the true ones.

        Without a `schedule` it is a pilot run, which chooses its steps from its weights. That
        biases its estimate a little, so the populations that count repeat a pilot's schedule.
        """
        states = self._draw(rng, log_start, particles)
        is_in_event = self._is_in_event(states)
        if not is_in_event.any():
            zeros = np.zeros(len(log_start))
            return AnnealingRun(log_start, np.ones(1), LOG_ZERO, states.active, zeros, zeros)
        states, log_estimate = _resampled(rng, states, np.where(is_in_event, 0, -np.inf))

        drops = log_start - self.log_chances
        largest_drop = max(float(drops.max()), 1e-9)
        longest_stride = max(LONGEST_STEP / largest_drop, 0.005)
        stride = longest_stride / math.sqrt(len(log_start))
        step_ends: list[float] = []
        first_criticality = None
        progress = 0.0
        log_before = log_start
        while progress < 1:
            if schedule is None:
                step_ends.append(min(progress + stride, 1.0))
            else:
                step_ends.append(schedule[len(step_ends)])
            progress = step_ends[-1]
            log_after = self.log_chances + (1 - progress) * drops
            log_weights, criticality = self._step(rng, states, log_before, log_after)
            log_before = log_after
            if first_criticality is None:
                first_criticality = criticality
            states, log_mean_weight = _resampled(rng, states, log_weights)
            log_estimate += log_mean_weight

            growth = WEIGHT_SPREAD / (float(log_weights.std()) + 1e-9)
            stride *= min(max(growth, 0.5), 2)
            stride = max(min(stride, longest_stride), 1 / MOST_STEPS)
        schedule = np.array(step_ends)
        return AnnealingRun(
            log_start, schedule, log_estimate, states.active, criticality, first_criticality
        )

    def pilot(
        self, rng: np.random.Generator, criticality: Array | None, size_factor: int = 1
    ) -> AnnealingRun:
        """A small population for the way of that `criticality`, or with None for the usual way.

        It is the lower of two, since one that met a rare way by luck is far too high.
        """
        log_start = self.start(rng, criticality)
        affordable = _PILOT_STEP_SECONDS / self.seconds_per_step(log_start)
        size = int(min(max(affordable, _LEAST_PILOT_PARTICLES), _MOST_PILOT_PARTICLES))
        runs = (self.anneal(rng, log_start, size_factor * size) for _ in range(_PILOT_TRIES))
        surviving = (run for run in runs if run.log_estimate > LOG_ZERO)
        first = next(surviving)
        second = next(surviving)
        return min(first, second, key=lambda run: run.log_estimate)

    def walk(self, rng: np.random.Generator, atoms: Array, steps: int) -> tuple[Array, Array]:
        """Run a few Markov chains at the true chances, from active `atoms` that make the event.

        Returns each atom's criticality over the second half of the steps, and the last states.
        """
        active = np.zeros((_WALKERS, len(self.log_chances)), bool)
        active[:, atoms] = True
        states = self._states(active)
        criticalities = []
        for _ in range(steps):
            _, criticality = self._step(rng, states, self.log_chances, self.log_chances)
            criticalities.append(criticality)
        return np.mean(criticalities[steps // 2 :], axis=0), states.active

    def pruned(self, active: Array) -> Array:
        """The atoms that stay active when a state in the event drops all that it can spare."""
        states = self._states(active[None].copy())
        # At these chances no atom is drawn, and no fault moves to a less likely atom.
        log_vanishing = 1e4 * (self.log_chances - 1)
        self._step(stream(0), states, log_vanishing, log_vanishing)
        return np.flatnonzero(states.active[0])

    # Ways

    @cached_property
    def strata(self) -> Strata:
        """The atoms, sorted on a grid of ln(degree) by ln(chance)."""
        coordinates = np.column_stack([np.log(self.degrees), self.log_chances])
        grid_points = np.rint(coordinates / _STRATUM_WIDTHS)
        while len(np.unique(grid_points, axis=0)) > _MOST_STRATA:
            grid_points = np.rint(grid_points / 2)
        centres, of_atom = np.unique(grid_points, axis=0, return_inverse=True)
        squared_gaps = ((centres[:, None] - centres[None]) ** 2).sum(axis=2)
        # A Gaussian kernel, cut off beyond the eight neighbours on the grid.
        similarity = np.where(squared_gaps <= 2, np.exp(-squared_gaps / 2), 0)
        return Strata(of_atom.ravel(), similarity)

    def usual_way(self, pilot: AnnealingRun) -> tuple[Array, bool]:
        """The criticality of the usual way, and whether its `pilot` strayed into another way.

        It did if it ended with critical atoms that had hardly been critical at its first step.
        That first step then describes the usual way.
        """
        last = self.strata.smoothed(pilot.criticality)
        if pilot.first_criticality is None:
            return last, False
        first = self.strata.smoothed(pilot.first_criticality)
        newly_critical = last[last > 10 * first].sum()  # their mean number in a particle
        if newly_critical > 0.5:
            return first, True
        return last, False

    def log_likelihood_ratios(self, active: Array, ways: Sequence[Array]) -> Array:
        """[state, way]: ln of a state's chance in a model of the way, over its true chance.

        In the model, each atom is forced to be active with its criticality c as the chance, and
        otherwise has its true chance q. So an active atom contributes the factor 1 - c + c/q,
        and any other 1 - c.
        """
        forced = np.minimum(np.array(ways), 0.9)  # below 1, so that no state is impossible
        log_inactive = np.log1p(-forced)
        with np.errstate(divide="ignore"):
            log_active = np.logaddexp(log_inactive, np.log(forced) - self.log_chances)
        return np.asarray(active @ (log_active - log_inactive).T + log_inactive.sum(axis=1))

    def log_shares(self, active: Array, ways: Sequence[Array]) -> Array:
        """[state, way]: ln of the share of a state that belongs to a way. The shares add up to 1.

        A way of criticality 0 gets the states that fit no other way better than chance.
        """
        log_ratios = self.log_likelihood_ratios(active, ways)
        return np.asarray(log_ratios - np.logaddexp.reduce(log_ratios, axis=1, keepdims=True))

    def log_parts(self, run: AnnealingRun, ways: Sequence[Array]) -> Array:
        """ln of the part of a population's estimate that belongs to each of `ways`."""
        log_shares = self.log_shares(run.active, ways)
        log_sums = np.logaddexp.reduce(log_shares)
        return np.asarray(run.log_estimate + log_sums - math.log(len(log_shares)))


def _resampled(
    rng: np.random.Generator, states: AtomStates, log_weights: Array
) -> tuple[AtomStates, float]:
    """Systematic resampling. Returns the new particles, and ln of the mean weight."""
    count = len(log_weights)
    log_largest = log_weights.max()
    cumulative = np.exp(log_weights - log_largest).cumsum()
    positions = (np.arange(count) + 1 - rng.random()) / count * cumulative[-1]
    parents = cumulative.searchsorted(positions)
    offspring = type(states)(*(array[parents] for array in states))
    return offspring, log_largest + math.log(cumulative[-1] / count)


class Annealing(Populations):
    """The tail at one point. A batch has a population for the usual way and each `hidden` one.

    Attributes:
        ways: The criticality of each way, the usual one first.
        pilots: For each way, the run whose start and schedule its populations repeat.
        allocation: For each way, its share of a batch's particles.
    """

    name = "annealing"

    def __init__(
        self,
        case: Case,
        point: Point,
        at_least: int,
        climb: bool,
        hidden: Sequence[Array],
        seed: int,
    ) -> None:
        self.tail = Tail(case.system, point, at_least, climb)
        self.climb = climb
        rng = stream(seed, 0, 0, 2)
        self.pilots = [self.tail.pilot(rng, way) for way in (None, *hidden)]
        usual, _ = self.tail.usual_way(self.pilots[0])
        self.ways = [usual, *hidden]
        self.key = sampler_key(case, point, at_least, climb, [way.tolist() for way in self.ways])

        # A way gets particles by the square root of its part of the tail.
        log_parts = np.array(
            [self.tail.log_parts(pilot, self.ways)[way] for way, pilot in enumerate(self.pilots)]
        )
        self.allocation = np.exp((log_parts - log_parts.max()) / 2) + _LEAST_ALLOCATION
        self.allocation /= self.allocation.sum()

        steps = self.allocation * [len(pilot.schedule) for pilot in self.pilots]
        halfway = ((pilot.log_start + self.tail.log_chances) / 2 for pilot in self.pilots)
        step_seconds = [self.tail.seconds_per_step(log_chances) for log_chances in halfway]
        self.seconds_per_trial = float(steps @ step_seconds)
        self.least_particles = 4 * LEAST_PARTICLES * len(self.ways)
        particle_bytes = 12 * (case.system.atoms + case.system.count)
        self.most_particles = max(_POPULATION_BYTES // particle_bytes, LEAST_PARTICLES)

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        """ln of each way's part of the tail, from `trials` particles in all."""
        log_parts = []
        for way, pilot in enumerate(self.pilots):
            particles = math.ceil(self.allocation[way] * trials)
            run = self.tail.anneal(rng, pilot.log_start, particles, pilot.schedule)
            log_part = float(self.tail.log_parts(run, self.ways)[way])
            log_parts.append(max(log_part, LOG_ZERO))
        return log_parts

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Interval]]:
        """The interval at the one point. A batch's estimate is the sum of its parts."""
        table = np.array(list(batches))
        trials = int(table[:, 0].sum())
        log_estimates = np.logaddexp.reduce(table[:, 1:], axis=1)
        return [self.outcome(log_estimates, trials, alpha)]
