"""Bounds on a tiny 1 - R by branching on atoms: pivotal decomposition, cut off by packings.

For independent elements and any atom a that fails with chance q,

    1 - R = q (1 - R given that a fails) + (1 - q) (1 - R given that a works).

Repeating this gives a tree whose leaves split 1 - R. At any node, take subnetworks that share no
undecided atom. They fail independently, and the system fails only if too few of them are intact.
So that chance bounds the node's part from above, and the tree may stop anywhere. A leaf is
*settled* if that bound is exact, and *open* otherwise. Settled leaves add to both bounds on 1 - R,
and open ones to the upper bound alone. docs/bounds.md has the proof.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from subrel.engines.bounds.tightening import LOG_ZERO
from subrel.errors import SubrelError
from subrel.model.faults import Point
from subrel.model.sets import Array, SetSystem
from subrel.numeric.interval import Bound, Interval
from subrel.numeric.precision import precision
from subrel.runtime.preload import Needs

SOURCE = "branching"
WHOLE_TREE = 1.0  # above ln of any chance: as a `split`, it leaves the whole tree to one batch

_LEAST_HAZARD = 1e-300  # below this, a double no longer keeps its relative precision
_MOST_HAZARD = 1e6  # an atom beyond this is as good as dead, and is far likelier a typing error
_MOST_UNITS = 2.0**60  # the largest hazard of a subnetwork, as a whole number that fits in 63 bits
_EXPONENT_RANGE = 750  # e^-x is 0 in a double beyond this


class BranchingArrays:
    """The arrays that the kernel reads of a system, for any point."""

    def __init__(self, system: SetSystem) -> None:
        self.count = system.count
        self.atoms = system.atoms
        self.member_starts = system.members.indptr.astype(np.uint32)
        self.members = system.members.indices.astype(np.uint32)
        self.holder_starts = system.holders.indptr.astype(np.uint32)
        self.holders = system.holders.indices.astype(np.uint32)
        self.compositions, self.composition_of = system.atom_compositions

    def hazards(self, point: Point) -> Array | None:
        """Each atom's hazard as the nearest double, or None if doubles cannot hold them all."""
        with precision(256):
            hazards = [float(point.hazard(composition).mid()) for composition in self.compositions]
        if not all(_LEAST_HAZARD <= hazard <= _MOST_HAZARD for hazard in hazards):
            return None
        return np.array(hazards)[self.composition_of]

    def totals(self, by_atom: Array) -> Array:
        """For each subnetwork, the sum of `by_atom` over its atoms."""
        return np.add.reduceat(by_atom[self.members], self.member_starts[:-1].astype(np.int64))


class WalkedBatch(NamedTuple):
    """What one batch returns. Each sum is [reference, scaled, terms]: `branching_kernel.SUM`."""

    steps: int
    subtrees: int  # how many were dealt to all batches together
    largest_open: float  # ln of the largest bound of an open leaf
    lower: list[Any]  # the sum over the settled leaves
    upper: list[Any]  # the sum over all leaves


@dataclass(frozen=True)
class BranchingRound:
    """The task of one walk of the tree at one point. `name` tells the point and J from others.

    `threshold`, `split` and `most_steps` are those of `branching_kernel.WalkLimits`.
    """

    name: str
    arrays: BranchingArrays
    hazards: Array
    at_least: int
    threshold: float
    split: float
    batches: int
    most_steps: int

    needs = Needs.KERNELS

    @property
    def key(self) -> str:
        limits = f"{self.threshold.hex()} {self.split.hex()} {self.batches} {self.most_steps}"
        return f"branching {self.name} {limits}"

    def __call__(self, batch: int) -> list[Any]:
        """The fields of `WalkedBatch`."""
        from subrel.engines.bounds import branching_kernel as kernel

        arrays = self.arrays
        units_per_hazard = min(_MOST_UNITS / arrays.totals(self.hazards).max(), 1e300)
        units = np.maximum(self.hazards * units_per_hazard, 1).astype(np.int64)
        system = kernel.WalkedSystem(
            member_starts=arrays.member_starts,
            members=arrays.members,
            holder_starts=arrays.holder_starts,
            holders=arrays.holders,
            hazards=self.hazards,
            units=units,
            units_per_hazard=float(units_per_hazard),
            at_least=self.at_least,
        )
        state = kernel.WalkState(
            order=np.arange(arrays.count, dtype=np.uint32),
            position=np.arange(arrays.count, dtype=np.uint32),
            came_from=np.empty(arrays.count, np.uint32),
            units_left=arrays.totals(units),
            works=np.zeros(arrays.atoms, bool),
            packed=np.zeros(arrays.atoms, bool),
            candidates=np.empty(arrays.count, np.uint32),
            picks=np.empty(arrays.count, np.uint32),
            log_intact=np.empty(self.at_least),
            frames=np.empty(arrays.atoms, kernel.FRAME),
        )
        # "Rounding" in docs/bounds.md derives the slack.
        slack_offset = _EXPONENT_RANGE
        if self.at_least > 1:
            slack_offset += arrays.atoms
        limits = kernel.WalkLimits(
            threshold=self.threshold,
            split=self.split,
            batch=batch,
            batches=self.batches,
            most_steps=self.most_steps,
            slack=(arrays.atoms + 16) * 2.0**-48,
            slack_offset=float(slack_offset),
        )
        sums = np.zeros(2, kernel.SUM)
        sums["reference"] = LOG_ZERO
        steps, subtrees, largest_open = kernel.walk(system, state, limits, sums)
        lower, upper = sums.tolist()
        return [steps, subtrees, largest_open, list(lower), list(upper)]


def interval(batches: list[WalkedBatch]) -> Interval:
    """The bounds on R from all batches of a round."""
    if len({batch.subtrees for batch in batches}) > 1:
        raise SubrelError(
            "the workers of this job round logarithms differently, so their parts do not add up",
            "use workers of one kind of machine",
        )
    with precision(128):
        settled_leaves = sum((_total(*batch.lower) for batch in batches), arb(0))
        all_leaves = sum((_total(*batch.upper) for batch in batches), arb(0))
        # The least and the most that 1 - R can be.
        least = settled_leaves.lower()
        most = min(all_leaves.upper(), arb(1))
        return Interval(Bound(1 - most, most, SOURCE), Bound(1 - least, least, SOURCE))


def _total(reference: float, scaled: float, terms: int) -> arb:
    """A sum of the kernel, as a ball that allows for the rounding of each term."""
    if terms == 0:
        return arb(0)
    return arb(reference).exp() * scaled * arb(1, terms * 2.0**-49)
