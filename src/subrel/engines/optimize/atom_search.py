"""Local search for few atoms that hit every subnetwork of a list.

The search keeps one fault fewer than its last cut, and a weight for each subnetwork. A step repairs
the fault that alone hits the least weight. It then picks an intact subnetwork at random, and fails
the atom in it that holds most intact weight. The weights of those that are still intact then rise,
so that no subnetwork stays intact for long.
"""

from __future__ import annotations

import numpy as np

from subrel.engines.optimize import atom_search_kernel as kernels
from subrel.engines.optimize.atom_search_kernel import FAULTS, INTACT, AtomState, AtomTables
from subrel.engines.optimize.gap import TURN_WORK, Cut, Gap, LocalSearch
from subrel.model.sets import Array, SetSystem

# These are choices.
_STEPS_PER_CALL = 2048
_WORK_PER_TURN = 4 * TURN_WORK  # a unit of work here is only an addition or two


class AtomSearch(LocalSearch):
    """The search from the cut `start`, for cuts that leave at most `spared` subnetworks intact."""

    def __init__(self, system: SetSystem, spared: int, start: Array, gap: Gap) -> None:
        super().__init__(gap)
        self.spared = spared
        self.rng = np.random.default_rng(0)
        rows = (system.members.indptr, system.members.indices)
        columns = (system.holders.indptr, system.holders.indices)
        self.tables = AtomTables(*(np.asarray(part, np.int32) for part in (*rows, *columns)))
        self.state = AtomState(
            faults=np.empty(len(start), np.int64),
            scores=np.diff(system.holders.indptr).astype(np.int64),
            changed_at=np.zeros(system.atoms, np.int64),
            hits=np.zeros(system.count, np.int32),
            hit_by=np.zeros(system.count, np.int32),
            weights=np.ones(system.count, np.int64),
            intact=np.arange(system.count),
            place=np.arange(system.count),
            counts=np.array([0, system.count, 0]),
        )
        kernels.fail_atoms(self.tables, self.state, start.astype(np.int64))

    def take_turn(self) -> None:
        counts = self.state.counts
        work = 0
        while work < _WORK_PER_TURN and self.gap.is_open:
            draws = self.rng.integers(0, 2**62, _STEPS_PER_CALL)
            work += len(draws) + kernels.swap_atoms(
                self.tables, self.state, self.spared, draws, _WORK_PER_TURN - work
            )
            if counts[INTACT] <= self.spared:
                self.gap.offer(Cut(self.state.faults[: counts[FAULTS]].copy(), "local search"))
