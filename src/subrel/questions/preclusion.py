"""The fewest faults that leave fewer than J subnetworks: a hitting set, solved by HiGHS."""

from __future__ import annotations

import heapq
from collections.abc import Iterable
from itertools import chain, groupby, pairwise

import numpy as np
import scipy

from subrel.engines.optimize.solver import ConstraintRows, minimise
from subrel.errors import InputError, note, option
from subrel.model.case import Case
from subrel.model.rules import BestPartition, Fabrics, Packing, Quota
from subrel.model.sets import Array, Incidence, SetSystem, incidence, row
from subrel.networks.standard import StandardSubnetworks
from subrel.networks.subnetworks import Subnetworks
from subrel.questions.placement import place
from subrel.results.answers import Preclusion
from subrel.runtime.deadline import Deadline

DEFAULT_MAX_TIME = 30.0
_MORE = 40


def preclusion(copies: Subnetworks, case: Case, at_least: int, max_time: float) -> Preclusion:
    """The fewest faults among the nodes, or among the links if those are what fail in `case`."""
    topology, links, spared = copies.topology, case.links_fail, at_least - 1
    direct = copies.transversal() if isinstance(copies, StandardSubnetworks) else None
    if case.max_jobs <= spared:
        lower, faults = 0, []
    elif direct and not links and (not spared or isinstance(case.rule, BestPartition)):
        # A transversal meets every subnetwork, so its last J - 1 nodes meet all that are left.
        lower, faults = len(direct) - spared, [topology.label(node) for node in direct[spared:]]
    elif () in case.sizes:
        raise InputError("a subnetwork here has no link to destroy", f"leave out {option('links')}")
    else:
        system = case.system
        if isinstance(case.rule, Quota):
            lower, atoms = _against_quota(system, case.rule, spared)
        elif not case.rule.additive:
            lower, atoms = _against_placements(case, spared, max_time)
        else:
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
        note(f"the fewest faults were not settled in the time allowed; raise {option('max_time')}")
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
    return np.array(needed, int)


def _solve(system: SetSystem, spared: int, lower: int, max_time: float) -> tuple[int, Array]:
    """A proven lower value, and atoms that do the job."""
    best, degree = _greedy(system, spared), int(np.diff(system.holders.indptr).max())
    lower = max(lower, -((spared - system.count) // degree))
    if lower < len(best):
        every = incidence([range(system.count)], system.count) if spared else None
        chosen, bound = _fewest(system, every, spared, max_time)
        if chosen is not None and len(chosen) < len(best) and _left(system, chosen).sum() <= spared:
            best = chosen
        lower = int(max(lower, bound))
    return min(lower, len(best)), best


def _left(system: SetSystem, atoms: Array) -> Array:
    """Which subnetworks avoid these atoms."""
    return np.asarray(system.holders[atoms].sum(axis=0) == 0)


def _fewest(
    system: SetSystem, families: Incidence | None, spared: int, seconds: float
) -> tuple[Array | None, float]:
    """The fewest atoms that leave at most `spared` of each family, or with None no subnetwork."""
    # One variable an atom, and where some may be spared, one a subnetwork that says so.
    extra = 0 if families is None else system.count
    hit = scipy.sparse.hstack([system.members, scipy.sparse.eye_array(system.count, extra)], "csr")
    rows: list[ConstraintRows] = [(hit, 1, np.inf)]
    if families is not None:
        blank = scipy.sparse.csr_array((families.shape[0], system.atoms))
        rows.append((scipy.sparse.hstack([blank, families], "csr"), 0, spared))
    chosen, bound = minimise(np.r_[np.ones(system.atoms), np.zeros(extra)], rows, seconds)
    return None if chosen is None else np.flatnonzero(chosen[: system.atoms]), bound


def _against_placements(case: Case, spared: int, max_time: float) -> tuple[int, Array]:
    """Faults are chosen against the placements known so far, and a packer looks for another.

    If some faults meet every subnetwork, then without any J - 1 of them at most J - 1 jobs fit.
    """
    system, rule, deadline = case.system, case.listed_rule, Deadline.after(max_time)
    rng = np.random.default_rng(0)
    first = place(rule, np.ones(system.count, bool), max_time / 6)
    if first.upper <= spared:
        return 0, np.empty(0, int)
    known, lower = [[job[0] for job in first.jobs]], max(len(first.jobs) - spared, 0)
    best = _solve(system, 0, len(first.jobs), max_time / 6)[1][spared:]
    while lower < len(best) and deadline.left:
        chosen, bound = _fewest(system, incidence(known, system.count), spared, deadline.left)
        lower = int(max(lower, bound))
        if chosen is None or len(chosen) >= len(best):
            break
        found = place(rule, _left(system, chosen), min(deadline.left, 1.0))
        if found.upper <= spared:
            best = chosen
        elif len(found.jobs) <= spared:
            break
        known.append([job[0] for job in found.jobs])
        if isinstance(rule, Packing):  # many at once spare the solver rounds
            for order in (
                rng.permutation(np.flatnonzero(_left(system, chosen))) for _ in range(_MORE)
            ):
                taken = order[rule.restrict(order).first_placement].tolist()
                known += [taken] if len(taken) > spared else []
    return min(lower, len(best)), best


def _against_quota(system: SetSystem, rule: Quota, spared: int) -> tuple[int, Array]:
    """In a zone, faults do most in its fullest bin, and its first job is the cheapest to lose."""
    losses: dict[int, list[list[int]]] = {}  # by zone, the faults that take each further job
    order = np.argsort(rule.bins[:, 0], kind="stable")
    every = np.split(system.members.indices[order], rule.fills.cumsum()[:-1])
    for zone, own in groupby(zip(rule.zones.tolist(), every, strict=True), lambda pair: pair[0]):
        bins = [nodes.tolist() for _, nodes in own]
        spread = rule.spread if rule.tight[zone] else len(bins)
        jobs = sum(map(len, bins)) // rule.size
        if spared and jobs > 1 and rule.tight[zone]:
            raise InputError(
                "preclusion knows Slurm's rule for blocks for one job",
                f"leave out {option('at_least')}",
            )
        losses[zone] = []
        for left in reversed(range(1 if rule.tight[zone] else jobs)):
            faults = []
            while sum(sorted(map(len, bins))[-spread:]) >= (left + 1) * rule.size:
                faults.append(max(bins, key=len).pop())
            if faults:
                losses[zone].append(faults)
    if rule.fabrics is None:
        taken = _cheapest(chain.from_iterable(losses.values()), spared)
    else:
        taken = _against_fabrics(rule.fabrics, losses, spared)
    atoms = np.array([node for faults in taken for node in faults], int)
    return len(atoms), atoms


def _cheapest(losses: Iterable[list[int]], spared: int) -> list[list[int]]:
    """All but the `spared` losses that take the most faults, the cheapest first."""
    by_cost = sorted(losses, key=len)
    return by_cost[: max(len(by_cost) - spared, 0)]


def _against_fabrics(
    fabrics: Fabrics, losses: dict[int, list[list[int]]], spared: int
) -> list[list[int]]:
    """The cheapest of each zone's `losses` of a segment that leave at most `spared` that count."""
    if fabrics.overlap:
        raise InputError(
            "preclusion needs top switches that share no leaf switch",
            f"add {option('level', 1)}, which lets a job span them",
        )
    by_fabric = [
        sorted((faults for zone in zones.tolist() for faults in losses[zone]), key=len)
        for zones in fabrics
    ]
    per_job = fabrics.per_job
    if per_job is None:  # no fabric may keep enough
        return [faults for segments in by_fabric for faults in _cheapest(segments, spared)]
    # A fabric loses its first job with its spare segments and one more, and then one per `per_job`.
    job_losses = []
    for segments in by_fabric:
        ends = range(len(segments) % per_job + 1, len(segments) + 1, per_job)
        for start, end in pairwise([0, *ends]):
            job_losses.append(list(chain.from_iterable(segments[start:end])))
    return _cheapest(job_losses, spared // per_job)
