"""The fewest faults that leave fewer than J subnetworks: a hitting set, solved by HiGHS."""

from __future__ import annotations

import heapq
import math

import numpy as np
import scipy

from subrel.model.case import Case
from subrel.model.errors import InputError, note
from subrel.model.faults import LINK
from subrel.model.results import Preclusion
from subrel.model.sets import Array, SetSystem, row
from subrel.networks.copies import Copies
from subrel.networks.standard import StandardCopies
from subrel.runtime.runner import interruptible

DEFAULT_MAX_TIME = 30.0
_SOLVER_ENTRIES = 100_000  # beyond this the solver's first steps outlast a short time limit


def preclusion(copies: Copies, case: Case, at_least: int, max_time: float) -> Preclusion:
    """The fewest faults among the nodes, or among the links if those are what fail in `case`."""
    topology, links, spared = copies.topology, case.kinds[LINK], at_least - 1
    direct = copies.transversal() if isinstance(copies, StandardCopies) else None
    if case.count <= spared:
        lower, faults = 0, []
    elif direct and not links and not spared:
        lower, faults = len(direct), [topology.label(node) for node in direct]
    elif () in case.sizes:
        raise InputError("a subnetwork here has no link to destroy; leave out --links")
    else:
        system = case.system
        lower, atoms = _solve(system, spared, case.packing.total() - spared, max_time)
        known, first = np.unique(system.atom_of, return_index=True)
        elements = np.sort(first[known >= 0][atoms]).tolist()
        faults = [
            topology.link_label(element - topology.node_count)
            if links
            else topology.label(topology.nodes_array[element].tolist())
            for element in elements
        ]
    if lower < len(faults):
        note("the fewest faults were not settled in the time allowed; raise --max-time")
    return Preclusion(
        lower=lower,
        upper=len(faults),
        elements="links" if links else "nodes",
        at_least=at_least,
        guarantee="exact" if lower == len(faults) else "proven",
        faults=faults,
    )


def _greedy(system: SetSystem, spared: int) -> Array:
    """Take the atom that destroys the most, again and again; then drop those not needed."""
    hits, chosen, intact = np.zeros(system.count, int), [], system.count
    heap = [(-degree, atom) for atom, degree in enumerate(np.diff(system.holders.indptr).tolist())]
    heapq.heapify(heap)
    while intact > spared:
        promised, atom = heapq.heappop(heap)
        gain = int((hits[row(system.holders, atom)] == 0).sum())
        if gain < -promised:
            heapq.heappush(heap, (-gain, atom))
        else:
            hits[row(system.holders, atom)] += 1
            intact -= gain
            chosen.append(atom)
    needed = []
    for atom in chosen:
        alone = int((hits[row(system.holders, atom)] == 1).sum())
        if intact + alone > spared:
            needed.append(atom)
        else:
            hits[row(system.holders, atom)] -= 1
            intact += alone
    return np.array(needed)


def _solve(system: SetSystem, spared: int, lower: int, max_time: float) -> tuple[int, Array]:
    """A proven lower value, and atoms that do the job."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    best, degree = _greedy(system, spared), int(np.diff(system.holders.indptr).max())
    lower = max(lower, -((spared - system.count) // degree))
    if lower == len(best) or system.members.nnz > _SOLVER_ENTRIES * max_time:
        return lower, best
    # One variable an atom, and where some may be spared, one a subnetwork that says so.
    extra = system.count if spared else 0
    cost = np.r_[np.ones(system.atoms), np.zeros(extra)]
    matrix = scipy.sparse.hstack(
        [system.members, scipy.sparse.eye_array(system.count, extra)], "csr"
    )
    constraints = [LinearConstraint(matrix, lb=1), LinearConstraint((1 - cost)[None], ub=spared)]
    result = interruptible(
        lambda: milp(
            cost,
            constraints=constraints,
            integrality=np.ones(len(cost)),
            bounds=Bounds(0, 1),
            options={"time_limit": max_time, "mip_rel_gap": 0},
        )
    )
    if result.x is not None:
        chosen = result.x[: system.atoms] > 0.5
        if chosen.sum() < len(best) and (system.members @ (chosen + 0) == 0).sum() <= spared:
            best = np.flatnonzero(chosen)
    if result.mip_dual_bound is not None and math.isfinite(result.mip_dual_bound):
        lower = max(lower, math.ceil(result.mip_dual_bound - 1e-4))
    return min(lower, len(best)), best
