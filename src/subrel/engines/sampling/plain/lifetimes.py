"""The lifetime sampler.

Give each atom a random lifetime. A subnetwork lives as long as its shortest-lived atom, and the
system as long as its J-th longest-lived subnetwork. One sample of that serves every p, every time
and the MTTF. Where all atoms are alike, uniform numbers stand in for the lifetimes.

For a curve, 16 bits are then enough. An atom fails at a point if its number is below a limit, which
is rounded down. The chance that the rounding loses is made up by rare faults, drawn on their own.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from subrel.engines.sampling.line import Line
from subrel.engines.sampling.plain import minima
from subrel.model.boxes import Boxes
from subrel.model.case import Case
from subrel.model.faults import LINK, NODE
from subrel.model.limits import LISTED_MEMBERSHIPS
from subrel.model.memo import Memo
from subrel.model.sets import Array
from subrel.model.structure import WordStructure

if TYPE_CHECKING:
    from subrel.engines.sampling.plain.lifetime_kernel import Caps

# Lifetimes have 32 bits, so each atom's chance is off by up to 2^-33. This keeps the sum small.
MOST_ATOMS = 200_000
SHORT_LIST, _LONGEST_LIST = 200_000, 5_000_000  # worth making for a grid, and for a family
_MOST_RANKS = 64
_SHORT = 2**16
_MOST_SHORT_POINTS = 100  # beyond this, the faults that make up for rounding cost too much
_NS_PER_TRIAL, _NS_PER_UNIFORM, _NS_PER_EXPONENTIAL, _NS_PER_RANK = 8, 0.08, 1.8, 0.03
_NS_PER_MEMBER, _NS_PER_UNCACHED_MEMBER, _CACHED_ATOMS = 0.03, 0.04, 20_000
_MINIMA = Memo[minima.Minima]()


def _plain_words(case: Case) -> WordStructure | None:
    """The structure, if its atoms are all the words."""
    words = case.node_structure
    if words is None or words.listed_groups is not None or words.checksum is not None:
        return None
    return words if words.group_count > 1 else None


def _plain_boxes(case: Case) -> Boxes | None:
    """The grid, if its nodes alone fail."""
    return case.boxes if LINK not in case.failing and max(case.sizes) > ((NODE, 1),) else None


def seconds_per_trial(case: Case, line: Line, at_least: Sequence[int]) -> float:
    """The predicted time of a trial, or infinity where this sampler does not apply."""
    size, words, alike = case.memberships or math.inf, _plain_words(case), True
    if line.counts or max(at_least) > _MOST_RANKS:
        return math.inf
    if boxes := _plain_boxes(case):
        atoms = case.node_count
        parts = (
            own for sides in boxes.orientations for side in sides for own in minima.widenings(side)
        )
        entries = atoms * sum(map(len, parts))
    elif size == math.inf or (
        case.declared and size > (_LONGEST_LIST if case.structure else SHORT_LIST)
    ):
        return math.inf
    elif words is not None:
        atoms = words.fillings(words.positions)
        steps = minima.passes(tuple(range(words.positions)), list(words.groups()))
        entries = sum(words.fillings(len(fixed)) for fixed, _ in steps)
    else:
        atoms, entries = case.system.atoms, case.system.members.nnz
        alike = not len(Lifetimes(case, line, at_least).stretch)
    if atoms > MOST_ATOMS or entries > LISTED_MEMBERSHIPS:
        return math.inf
    time = atoms * (_NS_PER_UNIFORM if alike else _NS_PER_EXPONENTIAL)
    time += entries * (_NS_PER_MEMBER if atoms < _CACHED_ATOMS else _NS_PER_UNCACHED_MEMBER)
    return float(1e-9 * (_NS_PER_TRIAL + time + case.count * _NS_PER_RANK * max(at_least)))


def short_limits(hazards: Array) -> tuple[Array, Array] | None:
    """For rising `hazards`: 16-bit limits, and the hazard of the faults that make up for each.

    None if the points are too many, or too close to each other or to 0, for such limits.
    """
    if len(hazards) > _MOST_SHORT_POINTS:
        return None
    limits, rests, made_up = [0], [], 0.0
    for hazard in hazards.tolist():
        limit = math.floor(-math.expm1(made_up - hazard) * _SHORT)
        if not limits[-1] < limit < 0.95 * _SHORT:
            return None
        limits.append(limit)
        rests.append(max(hazard - made_up + math.log1p(-limit / _SHORT), 1e-300))
        made_up += rests[-1]
    return np.array(limits[1:], np.uint16), np.array(rests)


class Lifetimes:
    """Draws, for each J in `at_least`, the x at which fewer than J subnetworks are intact."""

    name = "lifetimes"

    def __init__(self, case: Case, line: Line, at_least: Sequence[int]) -> None:
        if words := _plain_words(case):
            self.rows = _MINIMA.get(case, lambda: minima.of_words(words))
            weights = np.array([[float(words.size(words.positions)), 0]])
        elif boxes := _plain_boxes(case):
            self.rows, weights = (
                _MINIMA.get(case, lambda: minima.of_boxes(boxes)),
                np.eye(1, 2),
            )
        else:
            self.rows, weights = minima.of_system(case.system), case.system.weights
        self.ranks = np.array(at_least) - 1
        static, swept = weights @ np.array(line.static), weights @ np.array(line.direction)
        self.scale = float(swept.max()) or 1.0
        if not static.any() and swept.min() == self.scale:
            static = swept = np.empty(0)
        self.spent = np.minimum(static, 1e3).astype(np.float32)
        self.stretch = (self.scale / np.maximum(swept, 1e-36 * self.scale)).astype(np.float32)

    def raw(self, rng: np.random.Generator, trials: int, caps: Caps | None = None) -> Array:
        """The kernel's lifetimes, of 16 bits if there are `caps`: one row for each J."""
        from subrel.engines.sampling import lanes
        from subrel.engines.sampling.plain.lifetime_kernel import Stretching, system_lives

        dtype, width = (np.uint16, 2 * lanes.LANES) if caps else (np.uint32, lanes.LANES)
        lives = lanes.aligned(max(self.rows.atoms, self.rows.targets.max() + 1) * width, dtype)
        longest = np.zeros((-(-trials // width), self.ranks.max() + 1, width), dtype)
        shaping = caps or Stretching(self.spent, self.stretch)
        system_lives(self.rows, shaping, lanes.random_state(rng), lives, longest)
        wanted = longest if longest.shape[1] == 1 else longest[:, self.ranks]  # spares a copy
        rows = wanted.transpose(1, 0, 2).reshape(wanted.shape[1], -1)[:, :trials]
        return rows.view(np.float32) if len(self.stretch) else rows

    def _caps(self, rng: np.random.Generator, trials: int, limits: Array, rests: Array) -> Caps:
        """The faults of hazard `rests`, each of which puts a life just below its limit."""
        from subrel.engines.sampling.lanes import LANES
        from subrel.engines.sampling.plain.lifetime_kernel import Caps

        places, blocks = 2 * LANES * self.rows.atoms, -(-trials // (2 * LANES))
        starts = np.r_[0, rng.poisson(places * rests.sum(), blocks).cumsum()]
        values = rng.permutation(
            np.repeat(limits - 1, rng.multinomial(starts[-1], rests / rests.sum()))
        )
        return Caps(starts, rng.integers(0, places, starts[-1]), values)

    def lives(self, rng: np.random.Generator, trials: int) -> Array:
        """Values with the mean of the system's life: one row for each J."""
        raw = self.raw(rng, trials).astype(float)
        hazards: Array = raw if len(self.stretch) else -np.log1p(-(raw + 0.5) / 2**32)
        return hazards / self.scale

    def survivors(self, rng: np.random.Generator, trials: int, xs: Array) -> Array:
        """How many trials outlive each of the rising `xs`: one row for each J."""
        hazards = xs * self.scale
        if not len(self.stretch) and (short := short_limits(hazards)):
            rows = self.raw(rng, trials, self._caps(rng, trials, *short))
            return np.array([[np.count_nonzero(row >= x) for x in short[0]] for row in rows])
        rows = self.raw(rng, trials)
        rows.sort(axis=1)
        if len(self.stretch):
            limits = np.minimum(hazards, 1e30).astype(np.float32)
            return np.array([trials - row.searchsorted(limits, "right") for row in rows])
        failing = np.rint(-np.expm1(-hazards) * 2**32)  # how many of the 32-bit numbers fail
        firsts = np.minimum(failing, 2**32 - 1).astype(np.uint32)
        return np.where(failing < 2**32, [trials - row.searchsorted(firsts) for row in rows], 0)
