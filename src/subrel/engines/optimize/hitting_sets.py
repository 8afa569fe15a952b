"""Few atoms that hit all but `spared` of the subnetworks in a list.

A greedy choice gives a first cut, and a local search smaller ones. The integer solver gives cuts
too, and lower bounds.
"""

from __future__ import annotations

import heapq

import numpy as np
import scipy

from subrel.engines.optimize.gap import Cut, Gap, LowerBound
from subrel.engines.optimize.solver import ConstraintRows, minimise
from subrel.model.sets import Array, Incidence, SetSystem, incidence, row


def counting_bound(system: SetSystem, spared: int) -> LowerBound:
    """The faults that would be needed if each destroyed as many subnetworks as any can."""
    most_hit_by_one = int(np.diff(system.holders.indptr).max())
    to_hit = system.count - spared
    return LowerBound(-(-to_hit // most_hit_by_one), "counting")  # rounded up


def narrow_by_solver(
    system: SetSystem, spared: int, gap: Gap, seconds: float, is_symmetric: bool
) -> None:
    """Give `gap` the solver's bound and its cut, unless it is closed already.

    `is_symmetric` promises that each atom with the most holders lies in some smallest cut. The
    solver then starts from one of them, which often halves its time.
    """
    if not gap.is_open:
        return
    all_in_one = incidence([range(system.count)], system.count) if spared else None
    first_atom = int(np.diff(system.holders.indptr).argmax()) if is_symmetric else None
    atoms, bound = integer_program(system, all_in_one, spared, seconds, gap.upper, first_atom)
    if atoms is not None and intact_after(system, atoms).sum() <= spared:
        gap.offer(Cut(atoms, "solver"))
    gap.prove(LowerBound(int(max(bound, 0)), "solver"))


def greedy_hitting_set(system: SetSystem, spared: int) -> Array:
    """Take the atom that destroys the most, again and again; then drop those not needed."""
    hits = np.zeros(system.count, int)  # for each subnetwork, the chosen atoms in it
    intact = system.count
    chosen = []
    # An atom's gain only falls, so the heap may hold an old one, which is renewed at the top.
    heap = [(-degree, atom) for atom, degree in enumerate(np.diff(system.holders.indptr).tolist())]
    heapq.heapify(heap)
    while intact > spared:
        minus_old_gain, atom = heapq.heappop(heap)
        holders = row(system.holders, atom)
        gain = int((hits[holders] == 0).sum())
        if gain < -minus_old_gain:
            heapq.heappush(heap, (-gain, atom))
        else:
            hits[holders] += 1
            intact -= gain
            chosen.append(atom)

    needed = []
    for atom in chosen:
        holders = row(system.holders, atom)
        hit_by_it_alone = int((hits[holders] == 1).sum())
        if intact + hit_by_it_alone > spared:
            needed.append(atom)
        else:
            hits[holders] -= 1
            intact += hit_by_it_alone
    return np.array(needed, int)


def intact_after(system: SetSystem, failed_atoms: Array) -> Array:
    """The mask of the subnetworks that avoid `failed_atoms`."""
    return np.asarray(system.holders[failed_atoms].sum(axis=0) == 0)


def integer_program(
    system: SetSystem,
    collections: Incidence | None,
    spared: int,
    seconds: float,
    to_beat: float,
    first_atom: int | None = None,
) -> tuple[Array | None, float]:
    """The fewest atoms that the solver finds in time, if any, and its lower bound on their number.

    They leave at most `spared` intact subnetworks in each row of `collections`. Without
    `collections` they leave none at all. Only fewer than `to_beat` atoms are of interest, and the
    bound is at most that. If there is a `first_atom`, it must be among them.
    """
    # A variable for each atom says that it fails. Where some subnetworks may be spared, one for
    # each subnetwork says that it is. Every subnetwork must be hit or spared. SciPy cannot hand the
    # solver a known cut, so a last variable stands for it: it hits all, at the cost `to_beat`.
    spare_variables = 0 if collections is None else system.count
    is_spared = scipy.sparse.eye_array(system.count, spare_variables)
    known_cut = np.ones((system.count, 1))
    constraints: list[ConstraintRows] = [
        (scipy.sparse.hstack([system.members, is_spared, known_cut], "csr"), 1, np.inf)
    ]
    if collections is not None:
        no_atoms = scipy.sparse.csr_array((collections.shape[0], system.atoms))
        # The known cut uses up what may be spared, or a fraction of it would weaken the bound.
        uses_all = np.full((collections.shape[0], 1), spared)
        spared_in_each = scipy.sparse.hstack([no_atoms, collections, uses_all], "csr")
        constraints.append((spared_in_each, 0, spared))
    costs = np.r_[np.ones(system.atoms), np.zeros(spare_variables), to_beat]
    if first_atom is not None:
        constraints.append((incidence([[first_atom, len(costs) - 1]], len(costs)), 1, np.inf))
    solution, bound = minimise(costs, constraints, seconds)
    if solution is None or solution[-1]:
        return None, bound
    return np.flatnonzero(solution[: system.atoms]), bound
