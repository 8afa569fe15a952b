"""Bounds by correlation decay: the argument of Weitz (2006), for sets.

Let f(S | E) be the chance that all of S works, given that no set in E is intact. Then

    1 - R = prod_i (1 - f(A_i | A_1 .. A_(i-1)))
    f(S | E) = P(S works) prod_e (1 - x) / (1 - x y)

where each e in E that overlaps S is replaced in turn by e - S, x = f(e - S | the rest), and
y = f(e & S | the rest, with e - S known to work). A factor falls with x and rises with y, and by
Harris's inequality any f lies in [0, P(S works)]. So the recursion may stop anywhere.
docs/bounds.md has the proof. The subnetworks A_i, at which it starts, are called its *roots*.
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
# Two choices that trade memory for depth. A full stack only stops the recursion earlier.
_MOST_FRAMES = 200
_SPARE_STACK_ENTRIES = 2**20  # beyond what one frame can need


class Recursion:
    """A system as the kernel reads it, at any point. `decay_kernel.SetFamily` has the arrays."""

    def __init__(self, system: SetSystem) -> None:
        members = system.members
        holders = system.holders
        self.count = system.count
        self.sizes = np.diff(members.indptr)
        self.member_starts = members.indptr.astype(np.int64)
        self.members = members.indices.astype(np.uint32)
        self.holder_starts = holders.indptr.astype(np.int64)
        self.holders = holders.indices.astype(np.uint32)
        # A stable sort by atom puts the memberships in the order of `holders`.
        self.member_slots = np.empty(members.nnz, np.uint32)
        self.member_slots[np.argsort(members.indices, kind="stable")] = np.arange(members.nnz)
        self.compositions, self.composition_of = system.atom_compositions

    def atom_chances(self, point: Point) -> Array:
        """Each atom's chance to work, as the nearest double."""
        with precision(256):
            hazards = (point.hazard(composition) for composition in self.compositions)
            chances = [float((-hazard).exp().mid()) for hazard in hazards]
        return np.array(chances)[self.composition_of]

    def intact_chances(self, atom_chances: Array) -> Array:
        """Each subnetwork's chance to be intact."""
        return np.multiply.reduceat(atom_chances[self.members], self.member_starts[:-1])

    def enclose(
        self, atom_chances: Array, roots: Array, threshold: float, most_steps: int
    ) -> tuple[Array, int]:
        """A lower and an upper bound on f(A_i | A_1 .. A_(i-1)) for each root i, and the steps."""
        from subrel.engines.bounds import decay_kernel as kernel

        atoms = len(atom_chances)
        records = np.zeros(self.count + 1, kernel.SET)
        records["chance"][:-1] = self.intact_chances(atom_chances)
        records["size"][:-1] = self.sizes
        records["shared_chance"] = 1
        records["dropped"][-1] = True  # the blank, which stands for no set
        family = kernel.SetFamily(
            member_starts=self.member_starts,
            members=self.members,
            member_slots=self.member_slots,
            holder_starts=self.holder_starts,
            holder_ends=self.holder_starts.copy(),
            holders=self.holders.copy(),
            atom_chances=atom_chances,
            assumed=np.zeros(atoms, bool),
            marked=np.zeros(atoms, bool),
            records=records,
        )
        stack_size = 2 * (atoms + self.count) + _SPARE_STACK_ENTRIES
        stacks = kernel.DecayStacks(
            atoms=np.empty(stack_size, np.uint32),
            slots=np.empty(stack_size, np.uint32),
            dropped=np.empty(self.count, np.uint32),
            neighbours=np.empty(stack_size, kernel.NEIGHBOUR),
            frames=np.empty(_MOST_FRAMES, kernel.FRAME),
        )
        bounds = np.empty((len(roots), 2))
        # A set's chance is a product and quotient of its atoms': "Rounding" in docs/bounds.md.
        slack = (8 * int(self.sizes.max()) + 16) * 2.0**-52
        steps = kernel.enclose(family, stacks, roots, threshold, most_steps, slack, bounds)
        return bounds, steps


@dataclass(frozen=True)
class DecayRound:
    """The task of one pass over all roots at one point. `name` tells the point from others."""

    name: str
    recursion: Recursion
    atom_chances: Array
    threshold: float  # the lower, the deeper the recursion goes
    batches: int
    most_steps: int  # for each batch; after them, the recursion goes no deeper

    needs = Needs.KERNELS

    @property
    def key(self) -> str:
        return f"decay {self.name} {self.threshold.hex()} {self.batches} {self.most_steps}"

    def __call__(self, batch: int) -> list[Any]:
        """The steps; then the sum of ln(1 - f) over the batch's roots, for the low and high f."""
        roots = np.arange(batch, self.recursion.count, self.batches)
        bounds, steps = self.recursion.enclose(
            self.atom_chances, roots, self.threshold, self.most_steps
        )
        with np.errstate(divide="ignore"):  # an upper bound on f may be 1
            log_products = np.log1p(-bounds).sum(axis=0)
        return [steps, *np.maximum(log_products, LOG_ZERO).tolist()]

    def interval(self, batches: list[list[Any]]) -> Interval:
        """The bounds on R, from what all batches returned."""
        # For the rounding of the logarithms and their sums, which are all negative.
        slack = 1e-13 + self.recursion.count * 2.0**-52
        with precision(128):
            # An upper and a lower bound on ln(1 - R).
            log_upper = sum((arb(from_low_f) for _, from_low_f, _ in batches), arb(0))
            log_lower = sum((arb(from_high_f) for _, _, from_high_f in batches), arb(0))
            low = Bound(*from_log_unreliability(log_upper * (1 - arb(slack))), SOURCE)
            if log_lower <= LOG_ZERO:
                return UNIT_INTERVAL.with_lower(low)
            high = Bound(*from_log_unreliability(log_lower * (1 + arb(slack))), SOURCE)
            return Interval(low, high)
