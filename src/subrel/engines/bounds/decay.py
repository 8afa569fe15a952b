"""Bounds by correlation decay: the argument of Weitz (2006), for sets.

Let f(S | E) be the chance that all of S works, given that no set in E is intact. Then

    1 - R = prod_i (1 - f(A_i | A_1 .. A_(i-1)))
    f(S | E) = P(S works) prod_e (1 - x) / (1 - x y)

where each e in E that overlaps S is replaced in turn by e - S, x = f(e - S | the rest), and
y = f(e & S | the rest, with e - S known to work). A factor falls with x and rises with y, and by
Harris's inequality any f lies in [0, P(S works)]. So the recursion may stop anywhere. The manual
has the proof.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb

from subrel.engines.bounds.tightening import LOG_ZERO
from subrel.model.faults import Point
from subrel.model.sets import Array, SetSystem
from subrel.numeric.balls import from_log_unreliability
from subrel.numeric.interval import UNIT_INTERVAL, Bound, Interval
from subrel.numeric.precision import precision
from subrel.runtime.preload import Needs

SOURCE = "correlation-decay"
LEAST_CHANCE = 1e-280  # of a subnetwork: the kernel's rounding is relative only above this
_DEEPEST = 200
_ROOM = 2**20  # on the stacks, beyond what one frame can need


class Recursion:
    """The arrays that the kernel reads of a system, and the atoms' chances at a point."""

    def __init__(self, system: SetSystem) -> None:
        members, holders = system.members, system.holders
        self.count, self.sizes = system.count, np.diff(members.indptr)
        self.member_starts = members.indptr.astype(np.int64)
        self.members = members.indices.astype(np.uint32)
        self.holder_starts = holders.indptr.astype(np.int64)
        self.holders = holders.indices.astype(np.uint32)
        self.member_slots = np.empty(members.nnz, np.uint32)
        self.member_slots[np.argsort(members.indices, kind="stable")] = np.arange(members.nnz)
        self.compositions, self.composition_of = system.atom_compositions

    def works(self, point: Point) -> Array:
        """Each atom's chance, as the nearest double."""
        with precision(256):
            chances = [float((-point.hazard(own)).exp().mid()) for own in self.compositions]
        return np.array(chances)[self.composition_of]

    def chances(self, works: Array) -> Array:
        """Each set's chance to be intact."""
        return np.multiply.reduceat(works[self.members], self.member_starts[:-1])

    def enclose(
        self, works: Array, roots: Array, threshold: float, most_steps: int
    ) -> tuple[Array, int]:
        """A lower and an upper bound on f(A_i | A_1 .. A_(i-1)) for each root i, and the steps."""
        from subrel.engines.bounds import decay_kernel as kernel

        rows = np.zeros(self.count + 1, kernel.SET)
        rows["chance"][:-1], rows["size"][:-1] = self.chances(works), self.sizes
        rows["shared_chance"], rows["dropped"][-1] = 1, True
        sets = kernel.Sets(
            member_starts=self.member_starts,
            members=self.members,
            member_slots=self.member_slots,
            holder_starts=self.holder_starts,
            holder_ends=self.holder_starts.copy(),
            holders=self.holders.copy(),
            works=works,
            known=np.zeros(len(works), bool),
            marked=np.zeros(len(works), bool),
            rows=rows,
        )
        room = 2 * (len(works) + self.count) + _ROOM
        stacks = kernel.Stacks(
            atoms=np.empty(room, np.uint32),
            slots=np.empty(room, np.uint32),
            dropped=np.empty(self.count, np.uint32),
            neighbours=np.empty(room, kernel.NEIGHBOUR),
            frames=np.empty(_DEEPEST, kernel.FRAME),
        )
        ends, slack = np.empty((len(roots), 2)), (8 * int(self.sizes.max()) + 16) * 2.0**-52
        return ends, kernel.enclose(sets, stacks, roots, threshold, most_steps, slack, ends)


@dataclass(frozen=True)
class Round:
    """The task of one pass over all roots at one point. `name` tells the point from others."""

    name: str
    recursion: Recursion
    works: Array
    threshold: float
    batches: int
    most_steps: int  # for each batch; after them, no further set is opened

    needs = Needs.KERNELS

    @property
    def key(self) -> str:
        return f"decay {self.name} {self.threshold.hex()} {self.batches} {self.most_steps}"

    def __call__(self, batch: int) -> list[Any]:
        """The steps; then the sums of ln(1 - f) over the batch's roots, for the two ends of f."""
        roots = np.arange(batch, self.recursion.count, self.batches)
        ends, steps = self.recursion.enclose(self.works, roots, self.threshold, self.most_steps)
        with np.errstate(divide="ignore"):
            return [steps, *np.maximum(np.log1p(-ends).sum(axis=0), LOG_ZERO).tolist()]

    def interval(self, batches: list[list[Any]]) -> Interval:
        """The bounds from all batches. Logarithms and their sums get slack for their rounding."""
        slack = 1e-13 + self.recursion.count * 2.0**-52
        with precision(128):
            most, least = (sum((arb(own[i]) for own in batches), arb(0)) for i in (1, 2))
            low = Bound(*from_log_unreliability(most * (1 - arb(slack))), SOURCE)
            if least <= LOG_ZERO:
                return UNIT_INTERVAL.with_lower(low)
            return Interval(low, Bound(*from_log_unreliability(least * (1 + arb(slack))), SOURCE))
