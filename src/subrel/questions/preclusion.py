"""The fewest faults that leave room for fewer than J jobs.

For J = 1 this is a minimum hitting set of the subnetworks. In general, `spared` = J - 1 jobs may
be left. One fault destroys a whole atom, so faults are chosen among the atoms. Each method returns
a proven lower bound on their number, and atoms that suffice.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable
from itertools import chain, pairwise

import numpy as np
import scipy

from subrel.engines.optimize.solver import ConstraintRows, minimise
from subrel.errors import InputError, note, option
from subrel.model.case import Case
from subrel.model.rules import BestPartition, Fabrics, Packing, Quota
from subrel.model.sets import Array, Incidence, SetSystem, incidence, row
from subrel.networks.standard import StandardSubnetworks
from subrel.networks.subnetworks import Subnetworks
from subrel.networks.topology import Topology
from subrel.questions.placement import place
from subrel.results.answers import Preclusion
from subrel.runtime.deadline import Deadline

DEFAULT_MAX_TIME = 30.0
# Added in each round of constraint generation. It is a choice: more spare the solver rounds, and
# make each round slower.
_RANDOM_PLACEMENTS = 40


def preclusion(subnetworks: Subnetworks, case: Case, at_least: int, max_time: float) -> Preclusion:
    """The fewest faults among the nodes, or among the links if those are what fail in `case`."""
    topology = subnetworks.topology
    spared = at_least - 1
    transversal = None
    if isinstance(subnetworks, StandardSubnetworks):
        transversal = subnetworks.transversal()
    transversal_is_best = spared == 0 or isinstance(case.rule, BestPartition)

    if case.max_jobs <= spared:
        lower = 0
        faults = []
    elif transversal and transversal_is_best and not case.links_fail:
        # A transversal meets every subnetwork once, so the J - 1 of its nodes that are spared meet
        # all that are left.
        lower = len(transversal) - spared
        faults = [topology.label(node) for node in transversal[spared:]]
    elif () in case.sizes:  # a subnetwork with no element that can fail
        raise InputError("a subnetwork here has no link to destroy", f"leave out {option('links')}")
    else:
        lower, atoms = _fewest_atoms(case, spared, max_time)
        faults = _labels(topology, case, atoms)

    if lower < len(faults):
        note(f"the fewest faults were not settled in the time allowed; raise {option('max_time')}")
    return Preclusion(
        lower=lower,
        upper=len(faults),
        elements="links" if case.links_fail else "nodes",
        at_least=at_least,
        guarantee="exact" if lower == len(faults) else "proven",
        faults=faults,
    )


def _fewest_atoms(case: Case, spared: int, max_time: float) -> tuple[int, Array]:
    """A lower bound on the faults, and atoms that suffice, by the method for the case's rule."""
    system = case.system
    if isinstance(case.rule, Quota):
        return _against_quota(system, case.rule, spared)
    if not case.rule.additive:
        return _against_placements(case, spared, max_time)
    # Disjoint subnetworks need a fault each.
    return _hitting_set(system, spared, case.packing.total() - spared, max_time)


def _labels(topology: Topology, case: Case, atoms: Array) -> list[str]:
    """The label of the first element of each of `atoms`, in the order of the elements."""
    atom_numbers, first_elements = np.unique(case.system.atom_of, return_index=True)
    first_elements = first_elements[atom_numbers >= 0]  # the others lie in no atom
    elements = np.sort(first_elements[atoms]).tolist()
    if case.links_fail:
        return [topology.link_label(element - topology.node_count) for element in elements]
    return [topology.label(topology.nodes_array[element].tolist()) for element in elements]


# Subnetworks that may overlap


def _hitting_set(system: SetSystem, spared: int, lower: int, max_time: float) -> tuple[int, Array]:
    """A lower bound of at least `lower`, and atoms that hit all but `spared` subnetworks."""
    best = _greedy_hitting_set(system, spared)
    most_hit_by_one = int(np.diff(system.holders.indptr).max())
    to_hit = system.count - spared
    lower = max(lower, -(-to_hit // most_hit_by_one))  # rounded up
    if lower < len(best):
        all_in_one = incidence([range(system.count)], system.count) if spared else None
        atoms, solver_bound = _integer_program(system, all_in_one, spared, max_time)
        if atoms is not None and len(atoms) < len(best) and _intact(system, atoms).sum() <= spared:
            best = atoms
        lower = int(max(lower, solver_bound))
    return min(lower, len(best)), best


def _greedy_hitting_set(system: SetSystem, spared: int) -> Array:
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


def _intact(system: SetSystem, failed_atoms: Array) -> Array:
    """The mask of the subnetworks that avoid `failed_atoms`."""
    return np.asarray(system.holders[failed_atoms].sum(axis=0) == 0)


def _integer_program(
    system: SetSystem, collections: Incidence | None, spared: int, seconds: float
) -> tuple[Array | None, float]:
    """The fewest atoms that the solver finds in time, if any, and its lower bound on their number.

    They leave at most `spared` intact subnetworks in each row of `collections`. Without
    `collections` they leave none at all.
    """
    # A variable for each atom says that it fails. Where some subnetworks may be spared, one for
    # each subnetwork says that it is. Every subnetwork must be hit or spared.
    spare_variables = 0 if collections is None else system.count
    is_spared = scipy.sparse.eye_array(system.count, spare_variables)
    constraints: list[ConstraintRows] = [
        (scipy.sparse.hstack([system.members, is_spared], "csr"), 1, np.inf)
    ]
    if collections is not None:
        no_atoms = scipy.sparse.csr_array((collections.shape[0], system.atoms))
        constraints.append((scipy.sparse.hstack([no_atoms, collections], "csr"), 0, spared))
    costs = np.r_[np.ones(system.atoms), np.zeros(spare_variables)]
    solution, bound = minimise(costs, constraints, seconds)
    if solution is None:
        return None, bound
    return np.flatnonzero(solution[: system.atoms]), bound


# Disjoint subnetworks


def _against_placements(case: Case, spared: int, max_time: float) -> tuple[int, Array]:
    """A lower bound, and atoms that leave room for at most `spared` disjoint subnetworks.

    This is constraint generation. The solver chooses the fewest faults that defeat the placements
    known so far, which gives a lower bound. The packer then looks for one that survives them.
    """
    system = case.system
    rule = case.listed_rule
    deadline = Deadline.after(max_time)
    rng = np.random.default_rng(0)
    fault_free = place(rule, np.ones(system.count, bool), max_time / 6)
    if fault_free.upper <= spared:
        return 0, np.empty(0, int)
    placements = [[job[0] for job in fault_free.jobs]]
    lower = max(len(fault_free.jobs) - spared, 0)
    # If some faults hit every subnetwork, then without any J - 1 of them at most J - 1 jobs fit.
    _, hitting_all = _hitting_set(system, 0, len(fault_free.jobs), max_time / 6)
    best = hitting_all[spared:]

    while lower < len(best) and deadline.left:
        to_defeat = incidence(placements, system.count)
        atoms, solver_bound = _integer_program(system, to_defeat, spared, deadline.left)
        lower = int(max(lower, solver_bound))
        if atoms is None or len(atoms) >= len(best):
            break
        intact = _intact(system, atoms)
        survivor = place(rule, intact, min(deadline.left, 1.0))
        if survivor.upper <= spared:
            best = atoms
        elif len(survivor.jobs) <= spared:
            break  # the packer cannot tell whether these faults suffice
        placements.append([job[0] for job in survivor.jobs])
        if isinstance(rule, Packing):
            for _ in range(_RANDOM_PLACEMENTS):
                shuffled = rng.permutation(np.flatnonzero(intact))
                by_first_fit = shuffled[rule.restrict(shuffled).first_placement].tolist()
                if len(by_first_fit) > spared:
                    placements.append(by_first_fit)
    return min(lower, len(best)), best


# Clusters. A *loss* is a list of the further faults that take away one more job.


def _against_quota(system: SetSystem, rule: Quota, spared: int) -> tuple[int, Array]:
    """The least number of faults under a quota, which needs no search, and those atoms.

    In a zone the first job is the cheapest to lose, so the cheapest losses of all zones are best.
    """
    by_bin = np.argsort(rule.bins[:, 0], kind="stable")
    atoms_of_bins = np.split(system.members.indices[by_bin], rule.fills.cumsum()[:-1])
    bins_by_zone: dict[int, list[list[int]]] = defaultdict(list)
    for zone, atoms_of_bin in zip(rule.zones.tolist(), atoms_of_bins, strict=True):
        bins_by_zone[zone].append(atoms_of_bin.tolist())
    losses = {
        zone: _losses_in_zone(rule, zone, bins, spared) for zone, bins in bins_by_zone.items()
    }
    if rule.fabrics is None:
        chosen = _cheapest(chain.from_iterable(losses.values()), spared)
    else:
        chosen = _against_fabrics(rule.fabrics, losses, spared)
    atoms = np.array(list(chain.from_iterable(chosen)), int)
    return len(atoms), atoms


def _losses_in_zone(rule: Quota, zone: int, bins: list[list[int]], spared: int) -> list[list[int]]:
    """The losses that take away the jobs of `zone` one by one. This drains its `bins` of atoms."""
    jobs = sum(map(len, bins)) // rule.size
    spread = len(bins)
    if rule.tight[zone]:  # a job may touch only some of its bins
        if spared and jobs > 1:
            raise InputError(
                "preclusion knows Slurm's rule for blocks for one job",
                f"leave out {option('at_least')}",
            )
        jobs = 1
        spread = rule.spread
    losses = []
    for fitting in range(jobs, 0, -1):
        faults = []
        while sum(sorted(map(len, bins))[-spread:]) >= fitting * rule.size:
            faults.append(max(bins, key=len).pop())  # a fault does most in the fullest bin
        if faults:
            losses.append(faults)
    return losses


def _cheapest(losses: Iterable[list[int]], spared: int) -> list[list[int]]:
    """All but the `spared` losses that take the most faults, the cheapest first."""
    by_cost = sorted(losses, key=len)
    return by_cost[: max(len(by_cost) - spared, 0)]


def _against_fabrics(
    fabrics: Fabrics, losses: dict[int, list[list[int]]], spared: int
) -> list[list[int]]:
    """The cheapest losses that leave at most `spared` usable segments, if a job stays in a fabric.

    `losses` has those of each zone, and each takes away one segment.
    """
    if fabrics.overlap:
        raise InputError(
            "preclusion needs top switches that share no leaf switch",
            f"add {option('level', 1)}, which lets a job span them",
        )
    by_fabric = [
        sorted((loss for zone in zones.tolist() for loss in losses[zone]), key=len)
        for zones in fabrics
    ]
    per_job = fabrics.per_job
    if per_job is None:  # there is one job, and no fabric may keep enough for it
        return [loss for in_fabric in by_fabric for loss in _cheapest(in_fabric, spared)]
    # A fabric loses its first job with its spare segments and one more, and then one per `per_job`.
    job_losses = []
    for in_fabric in by_fabric:
        spare_segments = len(in_fabric) % per_job
        ends = range(spare_segments + 1, len(in_fabric) + 1, per_job)
        for start, end in pairwise([0, *ends]):
            job_losses.append(list(chain.from_iterable(in_fabric[start:end])))
    return _cheapest(job_losses, spared // per_job)
