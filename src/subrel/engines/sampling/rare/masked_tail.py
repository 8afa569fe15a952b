"""The populations of `annealing` for a tiny 1 - R, with a whole run in one compiled call.

Each atom has a *mask*, with a bit for each subnetwork that holds it. That is many times faster than
counting faults where an atom lies in many subnetworks, as in a series of parts.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from subrel.engines.sampling.rare.annealing import MOST_STEPS, AnnealingRun, Tail
from subrel.engines.sampling.rare.populations import LEAST_PARTICLES, LOG_ZERO
from subrel.model.faults import Point
from subrel.model.memo import Memo
from subrel.model.sets import Array, SetSystem

if TYPE_CHECKING:
    from subrel.engines.sampling.rare.cooling_kernel import CoolingScratch, HolderMasks

MOST_WORDS = 2**22  # of all masks together, which is 32 MB
# The size of a walk is a choice: it trades time against the noise in a way's criticality.
_WALKERS = 8
_WALK_STEPS = 24

# A rough model of the time of one particle's step.
_SECONDS_PER_ATOM = 5e-9
_SECONDS_PER_FAULT = 3e-7
_SECONDS_PER_WORD = 5e-9  # of each fault's mask

_MASKS = Memo[Array]()


def mask_words(system: SetSystem) -> int:
    """The number of 64-bit words in one atom's mask."""
    return -(-system.count // 64)


def seconds_per_step(system: SetSystem, faults: float) -> float:
    """The predicted time of one step of a particle with so many faults."""
    per_fault = _SECONDS_PER_FAULT + _SECONDS_PER_WORD * mask_words(system)
    return _SECONDS_PER_ATOM * system.atoms + per_fault * faults


def _holder_masks(system: SetSystem) -> Array:
    """[atom, word]: bit b of word w is set if subnetwork 64 w + b holds the atom."""
    masks = np.zeros((system.atoms, mask_words(system)), np.uint64)
    atoms, subnetworks = system.holders.nonzero()
    bits = np.uint64(1) << (subnetworks % 64).astype(np.uint64)
    np.bitwise_or.at(masks, (atoms, subnetworks // 64), bits)
    return masks


class MaskedTail(Tail):
    """The event that fewer than `at_least` subnetworks of a system are intact."""

    def __init__(self, system: SetSystem, point: Point, at_least: int) -> None:
        super().__init__(system, point, at_least, climb=False)

    @cached_property
    def _masks(self) -> HolderMasks:
        from subrel.engines.sampling.rare.cooling_kernel import HolderMasks

        system = self.system
        padding = np.zeros(mask_words(system), np.uint64)
        if system.count % 64:
            padding[-1] = 2**64 - 2 ** (system.count % 64)
        return HolderMasks(
            holders=_MASKS.get(system, lambda: _holder_masks(system)),
            padding=padding,
            member_starts=system.members.indptr.astype(np.int64),
            members=system.members.indices.astype(np.uint32),
            at_least=self.at_least,
        )

    def _scratch(self, rng: np.random.Generator, particles: int) -> CoolingScratch:
        from subrel.engines.sampling.randomness import fresh_state
        from subrel.engines.sampling.rare.cooling_kernel import CoolingScratch

        atoms, words = self._masks.holders.shape
        return CoolingScratch(
            state=fresh_state(rng),
            faults=np.empty(atoms, np.uint32),
            suffixes=np.empty((atoms + 1, words), np.uint64),
            prefix=np.empty(words, np.uint64),
            spared=np.empty(words, np.uint64),
            chances=np.empty(atoms),
            odds=np.empty(atoms),
            log_weights=np.zeros(particles),
            copies=np.empty((particles, atoms), bool),
        )

    def _draw_faults(
        self, rng: np.random.Generator, log_chances: Array, particles: int
    ) -> tuple[Array, CoolingScratch]:
        """[particle, atom]: faults drawn at these chances; and a scratch with their weights.

        A particle has weight 1 if it lies in the event, or else 0.
        """
        from subrel.engines.sampling.rare.cooling_kernel import draw

        scratch = self._scratch(rng, particles)
        failed = np.empty((particles, len(log_chances)), bool)
        draw(self._masks, scratch, log_chances, failed)
        return failed, scratch

    def _share_in_event(self, rng: np.random.Generator, log_chances: Array) -> float:
        _, scratch = self._draw_faults(rng, log_chances, LEAST_PARTICLES)
        return float((scratch.log_weights == 0).mean())

    def _cool(
        self, failed: Array, scratch: CoolingScratch, log_start: Array, schedule: Array
    ) -> AnnealingRun:
        """Take the particles `failed`, in place, from exp(`log_start`) to the true chances."""
        from subrel.engines.sampling.rare.cooling_kernel import cool

        times_critical = np.zeros(len(log_start))
        drops = log_start - self.log_chances
        log_estimate = cool(
            self._masks, scratch, failed, self.log_chances, drops, schedule, times_critical
        )
        return AnnealingRun(
            log_start=log_start,
            schedule=schedule[schedule >= 0],  # a pilot leaves the entries that it did not need
            log_estimate=max(log_estimate, LOG_ZERO),
            active=failed,
            criticality=times_critical / len(failed),
        )

    def anneal(
        self,
        rng: np.random.Generator,
        log_start: Array,
        particles: int,
        schedule: Array | None = None,
    ) -> AnnealingRun:
        """Run one population from exp(`log_start`). Without a `schedule` it chooses its steps."""
        if schedule is None:
            schedule = np.full(MOST_STEPS, -1.0)  # the kernel fills in negative entries
        failed, scratch = self._draw_faults(rng, log_start, particles)
        return self._cool(failed, scratch, log_start, schedule)

    def walk(
        self, rng: np.random.Generator, atoms: Array, steps: int = _WALK_STEPS
    ) -> tuple[Array, Array]:
        """Run a few Markov chains at the true chances, from the cut set `atoms`.

        Returns each atom's criticality at the last step, and the last states.
        """
        failed = np.zeros((_WALKERS, len(self.log_chances)), bool)
        failed[:, atoms] = True
        # A run that starts at the true chances has equal weights, so it only moves its particles.
        schedule = np.linspace(0, 1, steps)
        run = self._cool(failed, self._scratch(rng, _WALKERS), self.log_chances, schedule)
        return run.criticality, run.active

    def seconds_per_step(self, log_chances: Array) -> float:
        """The predicted time of one particle's step at these chances."""
        return seconds_per_step(self.system, faults=float(np.exp(log_chances).sum()))

    def seconds_per_particle(self, pilot: AnnealingRun) -> float:
        """The predicted time of one particle that repeats the steps of `pilot`."""
        steps = len(pilot.schedule)
        step_seconds = []
        for progress in pilot.schedule[:: math.ceil(steps / 8)]:  # up to eight stand for all
            log_chances = pilot.log_start + progress * (self.log_chances - pilot.log_start)
            step_seconds.append(self.seconds_per_step(log_chances))
        return steps * float(np.mean(step_seconds))
