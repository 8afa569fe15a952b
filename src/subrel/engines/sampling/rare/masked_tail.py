"""A tiny 1 - R at one point, for populations whose whole passage is compiled.

It is the annealing of `annealing`, on bit masks. That is many times faster where an atom lies in
many subnetworks, as in a series of parts.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from subrel.engines.sampling.rare.annealing import Passage, Tail
from subrel.engines.sampling.rare.populations import LEAST_PARTICLES, LOG_ZERO
from subrel.model.faults import Point
from subrel.model.memo import Memo
from subrel.model.sets import Array, SetSystem

if TYPE_CHECKING:
    from subrel.engines.sampling.rare.cooling_kernel import Masks, Scratch

MOST_WORDS = 2**22  # of all masks together, which is 32 MB
_MOST_STEPS = 2000
_WALKERS, _WALK_STEPS = 8, 24
_SECONDS_PER_ATOM, _SECONDS_PER_FAULT, _SECONDS_PER_WORD = 5e-9, 3e-7, 5e-9

_MASKS = Memo[Array]()


def mask_words(system: SetSystem) -> int:
    """The 64-bit words of one atom's mask."""
    return -(-system.count // 64)


def seconds_per_step(system: SetSystem, faults: float) -> float:
    """The predicted time of one step of a particle with so many faults."""
    per_fault = _SECONDS_PER_FAULT + _SECONDS_PER_WORD * mask_words(system)
    return _SECONDS_PER_ATOM * system.atoms + per_fault * faults


def _holder_masks(system: SetSystem) -> Array:
    masks = np.zeros((system.atoms, mask_words(system)), np.uint64)
    atoms, sets = system.holders.nonzero()
    np.bitwise_or.at(masks, (atoms, sets // 64), np.uint64(1) << (sets % 64).astype(np.uint64))
    return masks


class MaskedTail(Tail):
    """The event that fewer than `at_least` subnetworks of a system are intact."""

    def __init__(self, system: SetSystem, point: Point, at_least: int) -> None:
        super().__init__(system, point, at_least, climb=False)

    @cached_property
    def _masks(self) -> Masks:
        from subrel.engines.sampling.rare.cooling_kernel import Masks

        system = self.system
        padding = np.zeros(mask_words(system), np.uint64)
        if system.count % 64:
            padding[-1] = 2**64 - 2 ** (system.count % 64)
        return Masks(
            holders=_MASKS.get(system, lambda: _holder_masks(system)),
            padding=padding,
            member_starts=system.members.indptr.astype(np.int64),
            members=system.members.indices.astype(np.uint32),
            at_least=self.at_least,
        )

    def _scratch(self, rng: np.random.Generator, particles: int) -> Scratch:
        from subrel.engines.sampling.randomness import fresh_state
        from subrel.engines.sampling.rare.cooling_kernel import Scratch

        atoms, words = self._masks.holders.shape
        return Scratch(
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

    def _particles(
        self, rng: np.random.Generator, logs: Array, particles: int
    ) -> tuple[Array, Scratch]:
        """Particles drawn at these chances, and the scratch that holds their weights."""
        from subrel.engines.sampling.rare.cooling_kernel import draw

        scratch = self._scratch(rng, particles)
        failed = np.empty((particles, len(logs)), bool)
        draw(self._masks, scratch, logs, failed)
        return failed, scratch

    def _share_inside(self, rng: np.random.Generator, logs: Array) -> float:
        _, scratch = self._particles(rng, logs, LEAST_PARTICLES)
        return float((scratch.log_weights == 0).mean())

    def _cooled(self, failed: Array, scratch: Scratch, start: Array, marks: Array) -> Passage:
        from subrel.engines.sampling.rare.cooling_kernel import cool

        needs = np.zeros(len(start))
        drops = start - self.target
        log_mass = cool(self._masks, scratch, failed, self.target, drops, marks, needs)
        needs /= len(failed)
        return Passage(start, marks[marks >= 0], max(log_mass, LOG_ZERO), failed, needs)

    def passage(
        self, rng: np.random.Generator, start: Array, particles: int, marks: Array | None = None
    ) -> Passage:
        if marks is None:
            marks = np.full(_MOST_STEPS, -1.0)
        return self._cooled(*self._particles(rng, start, particles), start, marks)

    def walk(
        self, rng: np.random.Generator, atoms: Array, steps: int = _WALK_STEPS
    ) -> tuple[Array, Array]:
        failed = np.zeros((_WALKERS, len(self.target)), bool)
        failed[:, atoms] = True
        marks = np.linspace(0, 1, steps)
        walked = self._cooled(failed, self._scratch(rng, _WALKERS), self.target, marks)
        return walked.needs, walked.active

    def seconds_per_step(self, logs: Array) -> float:
        return seconds_per_step(self.system, float(np.exp(logs).sum()))

    def seconds_per_passage(self, scout: Passage) -> float:
        """The predicted time of one particle on the path of `scout`."""
        shown = scout.marks[:: math.ceil(len(scout.marks) / 8)]
        logs = (scout.start + mark * (self.target - scout.start) for mark in shown)
        return len(scout.marks) * float(np.mean([self.seconds_per_step(each) for each in logs]))
