"""The lifetime sampler.

Give each atom a random lifetime: the x on a `Line` at which it fails, which is exponential. A
subnetwork lives as long as its shortest-lived atom, and the system as long as its J-th
longest-lived subnetwork. One sample of that serves every p, every time and the MTTF.

Lifetimes are held in one of four ways.

- Where atoms differ, or have a static hazard, they are floats of 32 bits.
- Where all atoms are alike, only the order of their lifetimes matters. So uniform whole numbers of
  32 bits stand in for them, and no logarithm is taken for each atom.
- For a curve on such atoms, 16 bits are enough, and twice as many trials fit in a vector. An atom
  fails at a point if its number is below a *limit*, which is its chance to fail times 2^16, rounded
  down. The chance that the rounding loses is made up by rare extra faults, drawn on their own.
  For one job at one point, `point_kernel` keeps of each such number only whether it fails.
- For a curve of one job on a family with small subnetworks, `byte_kernel` draws 8 of the 32 bits,
  and the others only where they matter.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import chain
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
# Choices: the most memberships of a list that is worth making, for a grid and for a family.
SHORT_LIST = 200_000
_LONGEST_LIST = 5_000_000
_MOST_RANKS = 64  # a choice: the largest J, as each subnetwork's life is compared with J others
_SHORT_VALUES = 2**16
_MOST_SHORT_POINTS = 100  # beyond this, the faults that make up for rounding cost too much
_MOST_SHORT_CHANCE = 0.95  # to fail; nearer to 1, the rounding loses a large hazard

# Where `byte_kernel` was measured to be faster. With fewer subnetworks or larger ones, the points
# of a curve crowd into a few bytes, and ties are many. With more slots, they outgrow the cache.
_FEWEST_BYTE_SUBNETWORKS = 100
_MOST_BYTE_SIZE = 64  # atoms of a subnetwork
_MOST_BYTE_SLOTS = 100_000

_NS_PER_TRIAL = 8
_NS_PER_UNIFORM = 0.08
_NS_PER_EXPONENTIAL = 1.8
_NS_PER_RANK = 0.03
_NS_PER_MEMBER = 0.03
_NS_PER_UNCACHED_MEMBER = 0.04
_CACHED_ATOMS = 20_000  # from here on the lives outgrow the processor's cache

_MINIMA = Memo[minima.Minima]()


def _plain_words(case: Case) -> WordStructure | None:
    """The family's structure, if only nodes fail and the atoms are all the words; else None."""
    words = case.node_structure
    if words is None or words.listed_groups is not None or words.checksum is not None:
        return None
    return words if words.group_count > 1 else None


def _plain_boxes(case: Case) -> Boxes | None:
    """The grid's boxes, if only nodes fail and a box has more than one; else None."""
    if LINK not in case.failing and max(case.sizes) > ((NODE, 1),):
        return case.boxes
    return None


def _is_worth_listing(case: Case) -> bool:
    """Whether the subnetworks can be listed, and for a family or a grid, the list is short."""
    if not case.memberships:
        return False
    if not case.declared:
        return True
    return case.memberships <= (_LONGEST_LIST if case.structure else SHORT_LIST)


def _suits_bytes(case: Case, words: WordStructure, rows: minima.Minima) -> bool:
    """Whether `byte_kernel` is the faster for a curve of one job on a family."""
    subnetwork_atoms = rows.atoms // words.fillings(words.m)
    return (
        words.symbols > 2  # the subnetworks of a binary cube share so much that they often tie
        and case.count >= _FEWEST_BYTE_SUBNETWORKS
        and subnetwork_atoms <= _MOST_BYTE_SIZE
        and rows.slots + case.count <= _MOST_BYTE_SLOTS
    )


def seconds_per_trial(case: Case, line: Line, at_least: Sequence[int]) -> float:
    """The predicted time of a trial, or infinity where this sampler does not apply."""
    if line.counts or max(at_least) > _MOST_RANKS:
        return math.inf
    atoms_alike = True
    if boxes := _plain_boxes(case):
        atoms = case.node_count
        sides = chain.from_iterable(boxes.orientations)
        members = atoms * sum(len(offsets) for side in sides for offsets in minima.widenings(side))
    elif not _is_worth_listing(case):
        return math.inf
    elif words := _plain_words(case):
        atoms = words.fillings(words.positions)
        passes = minima.passes(tuple(range(words.positions)), list(words.groups()))
        members = sum(words.fillings(len(fixed)) for fixed, _ in passes)
    else:
        atoms = case.system.atoms
        members = case.system.members.nnz
        atoms_alike = Lifetimes(case, line, at_least).atoms_alike
    if atoms > MOST_ATOMS or members > LISTED_MEMBERSHIPS:
        return math.inf
    drawing = atoms * (_NS_PER_UNIFORM if atoms_alike else _NS_PER_EXPONENTIAL)
    comparing = members * (_NS_PER_MEMBER if atoms < _CACHED_ATOMS else _NS_PER_UNCACHED_MEMBER)
    ranking = case.count * _NS_PER_RANK * max(at_least)
    return float(1e-9 * (_NS_PER_TRIAL + (drawing + comparing) + ranking))


def short_limits(hazards: Array) -> tuple[Array, Array] | None:
    """For an atom's rising `hazards`: 16-bit limits, and the hazards of the extra faults.

    The extra faults of a point also count at all later points. So the atom works at point i with
    the chance (1 - limits[i] / 2^16) exp(-extra[0] - ... - extra[i]), which is exp(-hazards[i]).

    None if the points are too many, or the limits too close to each other, to 0 or to 2^16.
    """
    if len(hazards) > _MOST_SHORT_POINTS:
        return None
    limits = [0]
    extra_hazards = []
    made_up = 0.0  # the sum of the extra hazards so far
    for hazard in hazards.tolist():
        limit = math.floor(-math.expm1(made_up - hazard) * _SHORT_VALUES)
        if not limits[-1] < limit < _MOST_SHORT_CHANCE * _SHORT_VALUES:
            return None
        limits.append(limit)
        lost_to_rounding = hazard - made_up + math.log1p(-limit / _SHORT_VALUES)
        extra_hazards.append(max(lost_to_rounding, 1e-300))  # their sum becomes a divisor
        made_up += extra_hazards[-1]
    return np.array(limits[1:], np.uint16), np.array(extra_hazards)


class Lifetimes:
    """Draws, for each J in `at_least`, the x at which fewer than J subnetworks are intact.

    The kernel measures a life as x * `scale`, where `scale` is the largest rate of any atom.
    """

    name = "lifetimes"
    least_trials = 1

    def __init__(self, case: Case, line: Line, at_least: Sequence[int]) -> None:
        self.kept_rows: minima.KeptMinima | None = None  # if `byte_kernel` is to draw a curve
        # `weights` is [atom, class], the elements of each atom. One row serves if all are equal.
        if words := _plain_words(case):
            self.rows = _MINIMA.get(case, lambda: minima.of_words(words))
            weights = np.array([[float(words.size(words.positions)), 0]])
            if max(at_least) == 1 and _suits_bytes(case, words, self.rows):
                self.kept_rows = minima.kept(self.rows)
        elif boxes := _plain_boxes(case):
            self.rows = _MINIMA.get(case, lambda: minima.of_boxes(boxes))
            weights = np.array([[1.0, 0]])
        else:
            self.rows = minima.of_system(case.system)
            weights = case.system.weights
        self.ranks = np.array(at_least) - 1
        static = weights @ np.array(line.static)
        rates = weights @ np.array(line.direction)
        self.scale = float(rates.max()) or 1.0
        self.atoms_alike = bool(not static.any() and rates.min() == self.scale)
        if self.atoms_alike:
            static = rates = np.empty(0)
        # Both are capped, so that the lives stay finite in single precision.
        self.spent = np.minimum(static, 1e3).astype(np.float32)
        self.stretch = (self.scale / np.maximum(rates, 1e-36 * self.scale)).astype(np.float32)

    def _draw(self, rng: np.random.Generator, trials: int, caps: Caps | None = None) -> Array:
        """[J, trial]: the system's life as the kernel holds it, in 16 bits if there are `caps`."""
        from subrel.engines.sampling import lanes
        from subrel.engines.sampling.plain.lifetime_kernel import Stretching, system_lives

        dtype = np.uint32 if caps is None else np.uint16
        width = lanes.LANES if caps is None else 2 * lanes.LANES
        shaping = Stretching(self.spent, self.stretch) if caps is None else caps
        lives = lanes.aligned(self.rows.slots * width, dtype)
        blocks = -(-trials // width)
        longest = np.zeros((blocks, self.ranks.max() + 1, width), dtype)
        system_lives(self.rows, shaping, lanes.random_state(rng), lives, longest)
        wanted = longest if longest.shape[1] == 1 else longest[:, self.ranks]  # spares a copy
        by_j = wanted.transpose(1, 0, 2).reshape(wanted.shape[1], -1)[:, :trials]
        return by_j if self.atoms_alike else by_j.view(np.float32)

    def _extra_faults(
        self, rng: np.random.Generator, trials: int, limits: Array, extra_hazards: Array
    ) -> Caps:
        """Draw the faults that make up for rounding. Each puts a life below its point's limit."""
        from subrel.engines.sampling.lanes import LANES
        from subrel.engines.sampling.plain.lifetime_kernel import Caps

        width = 2 * LANES
        places = width * self.rows.atoms
        blocks = -(-trials // width)
        total_hazard = extra_hazards.sum()
        starts = np.r_[0, rng.poisson(places * total_hazard, blocks).cumsum()]
        faults = starts[-1]
        faults_by_point = rng.multinomial(faults, extra_hazards / total_hazard)
        ceilings = np.repeat(limits.astype(np.int64) - 1, faults_by_point)
        rng.shuffle(ceilings)  # fastest for 64 bits
        return Caps(starts, rng.integers(0, places, faults), ceilings)

    def lives(self, rng: np.random.Generator, trials: int) -> Array:
        """[J, trial]: the system's life."""
        lives: Array = self._draw(rng, trials).astype(float)
        if self.atoms_alike:  # from uniform to exponential
            lives = -np.log1p(-(lives + 0.5) / 2**32)
        return lives / self.scale

    def survivors(self, rng: np.random.Generator, trials: int, xs: Array) -> Array:
        """[J, x]: how many of the trials outlive each of the rising `xs`."""
        hazards = xs * self.scale
        if self.atoms_alike:
            return self._survivors_of_like_atoms(rng, trials, hazards)
        by_j = self._draw(rng, trials)
        by_j.sort(axis=1)
        limits = np.minimum(hazards, 1e30).astype(np.float32)
        return np.array([trials - row.searchsorted(limits, "right") for row in by_j])

    def _survivors_of_like_atoms(
        self, rng: np.random.Generator, trials: int, hazards: Array
    ) -> Array:
        """[J, point]: the survivors at an atom's rising `hazards`, by the fastest kernel."""
        from subrel.engines.sampling.plain.byte_kernel import lives_for_limits
        from subrel.engines.sampling.plain.lifetime_kernel import count_survivors
        from subrel.engines.sampling.plain.point_kernel import survivors_at

        is_one_job_at_one_point = len(hazards) == 1 and self.ranks.tolist() == [0]
        short = short_limits(hazards)
        if short and (is_one_job_at_one_point or self.kept_rows is None):
            limits, extra_hazards = short
            caps = self._extra_faults(rng, trials, limits, extra_hazards)
            if is_one_job_at_one_point:
                return np.array([[survivors_at(self.rows, caps, limits[0], rng, trials)]])
            return np.array([count_survivors(row, limits) for row in self._draw(rng, trials, caps)])
        failing = np.rint(-np.expm1(-hazards) * 2**32)  # how many of the 32-bit numbers fail
        limits = np.minimum(failing, 2**32 - 1).astype(np.uint32)
        if self.kept_rows is None:
            by_j = self._draw(rng, trials)
        else:
            by_j = lives_for_limits(self.kept_rows, rng, trials, limits)[np.newaxis]
        return np.where(failing < 2**32, [count_survivors(row, limits) for row in by_j], 0)
