"""Bounds on a tiny 1 - R by branching on atoms: pivotal decomposition, cut off by packings.

For independent elements and any atom a that fails with chance q,

    1 - R = q (1 - R given that a fails) + (1 - q) (1 - R given that a works).

Repeating this gives a tree whose leaves split 1 - R. At any node, take subnetworks that share no
undecided atom. They fail independently, and the system fails only if too few of them are intact.
So that chance bounds the node's part from above, and the tree may stop anywhere. Leaves that are
settled add to both ends, and the others to the upper end alone. The manual has the proof.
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
WHOLE_TREE = 1.0  # as a split: above ln of any chance, so that no node is shared

_LEAST_HAZARD = 1e-300  # below this, a double no longer keeps its relative precision
_MOST_HAZARD = 1e6  # an atom beyond this is as good as dead, and is far likelier a typing error
_UNITS = 2.0**60  # for the hazards of the largest subnetwork, so that their sum fits in 63 bits
_EXPONENT_RANGE = 750  # e^-x is 0 in a double beyond this


class Tree:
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

    def totals(self, values: Array) -> Array:
        """For each subnetwork, the sum of its atoms' `values`."""
        return np.add.reduceat(values[self.members], self.member_starts[:-1].astype(np.int64))


class Walked(NamedTuple):
    """What one batch found. Each sum is [reference, scaled, terms], as the kernel keeps it."""

    steps: int
    subtrees: int
    largest_open: float
    lower: list[Any]
    upper: list[Any]


@dataclass(frozen=True)
class Round:
    """The task of one walk of the tree at one point. `name` tells the point and J from others.

    `threshold`, `split` and `most_steps` are those of `branching_kernel.Limits`.
    """

    name: str
    tree: Tree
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
        """The fields of `Walked`."""
        from subrel.engines.bounds import branching_kernel as kernel

        tree = self.tree
        whole_hazard = min(_UNITS / tree.totals(self.hazards).max(), 1e300)
        units = np.maximum(self.hazards * whole_hazard, 1).astype(np.int64)
        system = kernel.System(
            member_starts=tree.member_starts,
            members=tree.members,
            holder_starts=tree.holder_starts,
            holders=tree.holders,
            hazards=self.hazards,
            units=units,
            whole_hazard=float(whole_hazard),
            at_least=self.at_least,
        )
        state = kernel.State(
            order=np.arange(tree.count, dtype=np.uint32),
            place=np.arange(tree.count, dtype=np.uint32),
            came_from=np.empty(tree.count, np.uint32),
            units_left=tree.totals(units),
            works=np.zeros(tree.atoms, bool),
            packed=np.zeros(tree.atoms, bool),
            candidates=np.empty(tree.count, np.uint32),
            picks=np.empty(tree.count, np.uint32),
            log_intact=np.empty(self.at_least),
            frames=np.empty(tree.atoms, kernel.FRAME),
        )
        limits = kernel.Limits(
            threshold=self.threshold,
            split=self.split,
            batch=batch,
            batches=self.batches,
            most_steps=self.most_steps,
            slack=(tree.atoms + 16) * 2.0**-48,
            slack_offset=float(_EXPONENT_RANGE + (tree.atoms if self.at_least > 1 else 0)),
        )
        sums = np.zeros(2, kernel.SUM)
        sums["reference"] = LOG_ZERO
        steps, subtrees, largest_open = kernel.walk(system, state, limits, sums)
        lower, upper = sums.tolist()
        return [steps, subtrees, largest_open, list(lower), list(upper)]


def interval(batches: list[Walked]) -> Interval:
    """The bounds on R from all batches of a round."""
    if len({batch.subtrees for batch in batches}) > 1:
        raise SubrelError(
            "the workers of this job round logarithms differently, so their parts do not add up",
            "use workers of one kind of machine",
        )
    with precision(128):
        least = sum((_total(*batch.lower) for batch in batches), arb(0)).lower()
        most = min(sum((_total(*batch.upper) for batch in batches), arb(0)).upper(), arb(1))
        return Interval(Bound(1 - most, most, SOURCE), Bound(1 - least, least, SOURCE))


def _total(reference: float, scaled: float, terms: int) -> arb:
    """A sum of the kernel, as a ball that allows for the rounding of each term."""
    if terms == 0:
        return arb(0)
    return arb(reference).exp() * scaled * arb(1, terms * 2.0**-49)
