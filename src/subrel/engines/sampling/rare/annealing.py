"""A tail that several separate ways lead to, with one population for each.

`failure_modes` finds those ways.

An atom is *active* if it helps the rare event: failed for a tiny 1 - R, working for a tiny R. A
population starts where the event is common, and the atoms' chances to be active then fall
geometrically to their true values. The mean weights multiply to an unbiased estimate (sequential
Monte Carlo; Del Moral, Doucet and Jasra 2006). For the *usual* way all hazards start scaled alike.
For any other, only the atoms that it needs start out likely, so its population is in it at once.

Every population estimates the whole tail in theory, but in practice only its own way's part. So
each state is shared out among the ways, by how well it fits each, and a population counts only its
own way's share. The shares of a state add up to 1, so nothing is counted twice.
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
    from subrel.engines.sampling.rare.annealing_kernel import Crowd, Event

_COMMON = 0.7  # a population starts where the event has about this chance
_SPREAD = 0.3  # the standard deviation of the logarithms of one step's weights that is aimed at
_LONGEST_STEP = 0.5  # in ln of an atom's chance
_MOST_STEPS = 2000
_SCOUT_WORK = 7e-4  # seconds for one step of a scouting population
_SECONDS_PER_ATOM, _SECONDS_PER_HOLDER = 4e-9, 2.5e-8
_LIKENESS = (0.15, 0.4)  # atoms are alike within these gaps in ln(holders) and ln(chance)


@dataclass(frozen=True)
class Passage:
    """A population that has reached the true chances."""

    start: Array  # ln of each atom's chance at the beginning
    marks: Array  # how far along each step ended, from 0 to 1
    log_mass: float  # ln of its estimate
    active: Array  # [particle, atom]
    needs: Array  # how often each atom was needed at the last step
    first_needs: Array | None = None  # the same at the first step, if it was recorded


class Tail:
    """The rare event of a system at one point: R if `climb`, else 1 - R."""

    def __init__(self, system: SetSystem, point: Point, at_least: int, climb: bool) -> None:
        self.system = system
        self.at_least = at_least
        self.climb = climb
        self.hazards = np.minimum(self.system.hazards(point), 1e100)
        if self.hazards.min() < 1e-300:
            raise out_of_reach()
        self.degrees, self.target = np.diff(self.system.holders.indptr), self._scaled(0.0)

    def _scaled(self, log_factor: float) -> Array:
        """ln of the chances to be active, with all hazards moved towards the event."""
        logs = np.log(self.hazards)
        if self.climb:
            return np.asarray(-np.exp(logs - log_factor))
        return np.asarray(np.log(-np.expm1(-np.exp(np.minimum(logs + log_factor, 700)))))

    @cached_property
    def _event(self) -> Event:
        from subrel.engines.sampling.rare.annealing_kernel import Event

        holders, members = self.system.holders, self.system.members
        return Event(
            holder_starts=holders.indptr.astype(np.int64),
            holders=holders.indices.astype(np.uint32),
            member_starts=members.indptr.astype(np.int64),
            members=members.indices.astype(np.int64),
            at_least=self.at_least,
            climb=self.climb,
        )

    def _crowd(self, active: Array) -> tuple[Crowd, Array]:
        """Particles with these active atoms, and which of them lie in the event."""
        from subrel.engines.sampling.rare.annealing_kernel import Crowd

        failed = (active != self.climb).T.astype(np.int32)
        faults = np.ascontiguousarray((self.system.members @ failed).T, np.int32)
        intact = (faults == 0).sum(axis=1)
        return Crowd(active, faults, intact), (intact >= self.at_least) == self.climb

    def _drawn(self, rng: np.random.Generator, logs: Array, particles: int) -> tuple[Crowd, Array]:
        return self._crowd(rng.random((particles, len(logs))) < np.exp(logs))

    def _share_inside(self, rng: np.random.Generator, logs: Array) -> float:
        """The share of a few particles that lie in the event, at these chances."""
        return float(self._drawn(rng, logs, LEAST_PARTICLES)[1].mean())

    def _advance(
        self, rng: np.random.Generator, crowd: Crowd, before: Array, after: Array
    ) -> tuple[Array, Array]:
        """One step. Returns ln of the weights, and the share of particles that need each atom."""
        from subrel.engines.sampling.randomness import fresh_state
        from subrel.engines.sampling.rare.annealing_kernel import Step, advance

        with np.errstate(divide="ignore"):
            step = Step(np.exp(after), after - np.log(-np.expm1(after)), after - before)
        weights, critical = np.zeros(len(crowd.intact)), np.zeros(len(after))
        listed = np.empty(len(after), np.int64)
        advance(self._event, crowd, step, fresh_state(rng), listed, weights, critical)
        return weights, critical / len(weights)

    def start(self, rng: np.random.Generator, needs: Array | None) -> Array:
        """Where a population starts: for the way that `needs` those atoms, or the usual one."""

        def common(logs: Array) -> bool:
            return self._share_inside(rng, logs) >= _COMMON

        if needs is None:
            logs = np.log(self.hazards)
            low, high = 0.0, max(logs.max() + 20 if self.climb else 4 - logs.min(), 0)
            while high - low > 0.1:
                middle = (low + high) / 2
                low, high = (low, middle) if common(self._scaled(middle)) else (middle, high)
            return self._scaled(high)
        for strength in 1.4 ** np.arange(100):
            with np.errstate(divide="ignore"):
                added = np.log(np.expm1(self.target) * np.expm1(-strength * needs))
            if common(logs := np.minimum(np.logaddexp(self.target, added), 0)):
                break
        return logs

    def passage(
        self, rng: np.random.Generator, start: Array, particles: int, marks: Array | None = None
    ) -> Passage:
        """One population's passage. Without `marks` it is a scout, which chooses its steps."""
        crowd, inside = self._drawn(rng, start, particles)
        if not inside.any():
            return Passage(start, np.ones(1), LOG_ZERO, crowd.active, 0 * start, 0 * start)
        crowd, log_mass = _resampled(rng, crowd, np.where(inside, 0, -np.inf))
        length = max(float((start - self.target).max()), 1e-9)
        longest = max(_LONGEST_STEP / length, 0.005)
        stride, logs, reached, first = longest / math.sqrt(len(start)), start, [0.0], 0 * start
        while reached[-1] < 1:
            mark = min(reached[-1] + stride, 1.0) if marks is None else marks[len(reached) - 1]
            before, logs = logs, self.target + (1 - mark) * (start - self.target)
            weights, last = self._advance(rng, crowd, before, logs)
            first = last if len(reached) == 1 else first
            crowd, gain = _resampled(rng, crowd, weights)
            log_mass += gain
            reached.append(mark)
            growth = min(max(_SPREAD / (float(weights.std()) + 1e-9), 0.5), 2)
            stride = max(min(stride * growth, longest), 1 / _MOST_STEPS)
        return Passage(start, np.array(reached[1:]), log_mass, crowd.active, last, first)

    def seconds_per_step(self, logs: Array) -> float:
        """The predicted time of one particle's step at these chances."""
        return _SECONDS_PER_ATOM * len(logs) + _SECONDS_PER_HOLDER * float(
            np.exp(logs) @ (self.degrees + 4)
        )

    def scout(self, rng: np.random.Generator, needs: Array | None, boost: int = 1) -> Passage:
        """A small population for the way that `needs` those atoms, or for the usual one.

        Of two, the lower one counts: a population that met a rare way by luck is far too high.
        """
        start = self.start(rng, needs)
        size = boost * int(min(max(_SCOUT_WORK / self.seconds_per_step(start), 16), 96))
        tried = (self.passage(rng, start, size) for _ in range(20))
        alive = (passage for passage in tried if passage.log_mass > LOG_ZERO)
        return min((next(alive), next(alive)), key=lambda passage: passage.log_mass)

    def walk(self, rng: np.random.Generator, atoms: Array, steps: int) -> tuple[Array, Array]:
        """Wander at the true chances, from where `atoms` are active and make the event.

        Returns how much each atom was needed in the second half, and the states at the end.
        """
        active = np.zeros((4, len(self.target)), bool)
        active[:, atoms] = True
        crowd, _ = self._crowd(active)
        needs = [self._advance(rng, crowd, self.target, self.target)[1] for _ in range(steps)]
        return np.mean(needs[steps // 2 :], axis=0), crowd.active

    def pruned(self, active: Array) -> Array:
        """Of the `active` atoms, which make the event, some that do so with none to spare."""
        crowd, _ = self._crowd(active[None].copy())
        never = 1e4 * (self.target - 1)  # nothing is drawn, and no fault moves to a dearer atom
        self._advance(stream(0), crowd, never, never)
        return np.flatnonzero(crowd.active[0])

    @cached_property
    def likeness(self) -> tuple[Array, Array]:
        """Each atom's group, and how alike any two groups are, from 0 to 1."""
        places = np.rint(np.column_stack([np.log(self.degrees), self.target]) / _LIKENESS)
        while len(found := np.unique(places, axis=0)) > 1000:
            places = np.rint(places / 2)
        _, groups = np.unique(places, axis=0, return_inverse=True)
        gaps = ((found[:, None] - found[None]) ** 2).sum(axis=2)
        return groups.ravel(), np.where(gaps <= 2, np.exp(-gaps / 2), 0)

    def smoothed(self, needs: Array) -> Array:
        """`needs`, shared among atoms that are alike, which could take each other's place."""
        groups, alike = self.likeness
        return np.asarray(
            (alike @ np.bincount(groups, needs) / (alike @ np.bincount(groups)))[groups]
        )

    def usual_way(self, scout: Passage) -> tuple[Array, bool]:
        """What the usual way needs, and whether its `scout` strayed into another way.

        It did if it ended up needing atoms that it had hardly needed at its start.
        """
        last = self.smoothed(scout.needs)
        first = last if scout.first_needs is None else self.smoothed(scout.first_needs)
        strayed = bool(last[last > 10 * first].sum() > 0.5)
        return first if strayed else last, strayed

    def fits(self, active: Array, ways: Sequence[Array]) -> Array:
        """[state, way]: ln of the state's chance if each atom were needed on its own, as often as
        the way needs it. A term that is the same for all ways is left out."""
        needs = np.minimum(np.array(ways), 0.9)
        idle = np.log1p(-needs)
        with np.errstate(divide="ignore"):
            gains = np.logaddexp(idle, np.log(needs) - self.target) - idle
        return np.asarray(active @ gains.T + idle.sum(axis=1))

    def parts(self, passage: Passage, ways: Sequence[Array]) -> Array:
        """ln of the part of a population's estimate that belongs to each of `ways`."""
        fits = self.fits(passage.active, ways)
        shares = fits - np.logaddexp.reduce(fits, axis=1, keepdims=True)
        return np.asarray(passage.log_mass + np.logaddexp.reduce(shares) - math.log(len(shares)))


def _resampled(rng: np.random.Generator, crowd: Crowd, log_weights: Array) -> tuple[Crowd, float]:
    """Systematic resampling. Returns the new particles, and ln of the mean weight."""
    top, count = log_weights.max(), len(log_weights)
    running = np.exp(log_weights - top).cumsum()
    places = (np.arange(count) + 1 - rng.random()) / count * running[-1]
    chosen = running.searchsorted(places)
    return type(crowd)(*(part[chosen] for part in crowd)), top + math.log(running[-1] / count)


class Annealing(Populations):
    """The tail at one point, by the usual way and by `hidden` ones, given by what they need."""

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
        self.scouts = [self.tail.scout(rng, needs) for needs in (None, *hidden)]
        self.ways = [self.tail.usual_way(self.scouts[0])[0], *hidden]
        self.key = sampler_key(case, point, at_least, climb, [w.tolist() for w in self.ways])
        masses = np.array([self.tail.parts(s, self.ways)[i] for i, s in enumerate(self.scouts)])
        self.shares = np.exp((masses - masses.max()) / 2) + 0.04
        self.shares /= self.shares.sum()
        middles = ((scout.start + self.tail.target) / 2 for scout in self.scouts)
        steps = self.shares * [len(scout.marks) for scout in self.scouts]
        self.seconds_per_trial = float(steps @ list(map(self.tail.seconds_per_step, middles)))
        self.least_particles = 4 * LEAST_PARTICLES * len(self.ways)
        room = 12 * (case.system.atoms + case.system.count)
        self.most_particles = max(2**27 // room, LEAST_PARTICLES)

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        """ln of each way's part."""
        parts = []
        for index, (scout, share) in enumerate(zip(self.scouts, self.shares, strict=True)):
            passage = self.tail.passage(rng, scout.start, math.ceil(share * trials), scout.marks)
            parts.append(max(float(self.tail.parts(passage, self.ways)[index]), LOG_ZERO))
        return parts

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Interval]]:
        table = np.array(list(batches))
        totals = np.logaddexp.reduce(table[:, 1:], axis=1)
        return [self.outcome(totals, int(table[:, 0].sum()), alpha)]
