"""The lifetime sampler.

Give each atom a random lifetime. A subnetwork lives as long as its shortest-lived atom, and the
system as long as its J-th longest-lived subnetwork. One sample of that serves every p, every time
and the MTTF. Where all atoms are alike, uniform 32-bit numbers stand in for the lifetimes.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from subrel.engines.sampling.line import Line
from subrel.model.case import Case
from subrel.model.sets import Array

# Lifetimes have 32 bits, so each atom's chance is off by up to 2^-33. This keeps the sum small.
MOST_ATOMS = 200_000
_MOST_RANKS = 64
_NS_PER_TRIAL, _NS_PER_UNIFORM, _NS_PER_EXPONENTIAL, _NS_PER_RANK = 8, 0.3, 1.5, 0.06
_NS_PER_MEMBER, _NS_PER_UNCACHED_MEMBER, _CACHED_ATOMS = 0.05, 0.15, 20_000


def seconds_per_trial(case: Case, line: Line, at_least: Sequence[int]) -> float:
    """The predicted time of a trial, or infinity where this sampler does not apply."""
    size, words = case.memberships, case.node_structure
    if line.counts or max(at_least) > _MOST_RANKS or size is None:
        return math.inf
    if case.structure is not None and size > 5_000_000:
        return math.inf
    if words is not None and words.listed_groups is None:
        atoms, alike = words.fillings(words.positions), True
        entries = atoms * words.group_count
    else:
        atoms, entries = case.system.atoms, case.system.members.nnz
        alike = not len(Lifetimes(case, line, at_least).stretch)
    if atoms > MOST_ATOMS:
        return math.inf
    steps = atoms * (_NS_PER_UNIFORM if alike else _NS_PER_EXPONENTIAL)
    steps += entries * (_NS_PER_MEMBER if atoms < _CACHED_ATOMS else _NS_PER_UNCACHED_MEMBER)
    return float(1e-9 * (_NS_PER_TRIAL + steps + case.count * _NS_PER_RANK * max(at_least)))


class Lifetimes:
    """Draws, for each J in `at_least`, the x at which fewer than J subnetworks are intact."""

    name = "lifetimes"

    def __init__(self, case: Case, line: Line, at_least: Sequence[int]) -> None:
        system = case.system
        self.starts = system.members.indptr.astype(np.uint64)
        self.members = system.members.indices.astype(np.uint32)
        self.atoms, self.ranks = system.atoms, np.array(at_least) - 1
        static = system.weights @ np.array(line.static)
        swept = system.weights @ np.array(line.direction)
        self.scale = float(swept.max()) or 1.0
        if not static.any() and swept.min() == self.scale:
            static = swept = np.empty(0)
        self.spent = np.minimum(static, 1e3).astype(np.float32)
        self.stretch = (self.scale / np.maximum(swept, 1e-36 * self.scale)).astype(np.float32)

    def raw(self, rng: np.random.Generator, trials: int) -> Array:
        """The kernel's lifetimes: one row for each J."""
        from subrel.engines.sampling.lanes import LANES, random_state
        from subrel.engines.sampling.lifetime_kernel import system_lives

        state = random_state(rng)
        spare = np.empty(self.atoms * LANES + 16, np.uint32)
        lives = spare[-spare.ctypes.data % 64 // 4 :][: self.atoms * LANES]  # on a cache line
        longest = np.zeros((-(-trials // LANES), self.ranks.max() + 1, LANES), np.uint32)
        system_lives(self.starts, self.members, self.spent, self.stretch, state, lives, longest)
        wanted = longest if longest.shape[1] == 1 else longest[:, self.ranks]  # spares a copy
        rows = wanted.transpose(1, 0, 2).reshape(wanted.shape[1], -1)[:, :trials]
        return rows.view(np.float32) if len(self.stretch) else rows

    def lives(self, rng: np.random.Generator, trials: int) -> Array:
        """Values with the mean of the system's life: one row for each J."""
        raw = self.raw(rng, trials).astype(float)
        hazards: Array = raw if len(self.stretch) else -np.log1p(-(raw + 0.5) / 2**32)
        return hazards / self.scale

    def survivors(self, rng: np.random.Generator, trials: int, xs: Array) -> Array:
        """How many trials outlive each x: one row for each J."""
        rows, hazards = self.raw(rng, trials), xs * self.scale
        rows.sort(axis=1)
        if len(self.stretch):
            limits = np.minimum(hazards, 1e30).astype(np.float32)
            return np.array([trials - row.searchsorted(limits, "right") for row in rows])
        failing = np.rint(-np.expm1(-hazards) * 2**32)  # how many of the 32-bit numbers fail
        firsts = np.minimum(failing, 2**32 - 1).astype(np.uint32)
        return np.where(failing < 2**32, [trials - row.searchsorted(firsts) for row in rows], 0)
