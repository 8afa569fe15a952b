"""The fewest faults that leave room for fewer than J jobs.

For J = 1 this is a minimum hitting set of the subnetworks, which `smallest_cut` looks for. In
general, `spared` = J - 1 jobs may be left. This module has the rules under which not every intact
subnetwork is a job. One fault destroys a whole atom, so faults are chosen among the atoms.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain, pairwise

import numpy as np

from subrel.engines.optimize.gap import Cut, Gap, LowerBound
from subrel.engines.optimize.hitting_sets import intact_after, integer_program
from subrel.errors import InputError, note, option
from subrel.model.case import Case
from subrel.model.rules import BestPartition, Fabrics, FullestBin, Packing, Quota
from subrel.model.sets import Array, SetSystem, incidence
from subrel.networks.standard import StandardSubnetworks
from subrel.networks.subnetworks import Subnetworks
from subrel.questions.placement import place
from subrel.questions.smallest_cut import (
    CheckedCut,
    atom_labels,
    by_transversal,
    require_cut,
    smallest_cut,
)
from subrel.results.answers import Preclusion
from subrel.runtime.deadline import Deadline

DEFAULT_MAX_TIME = 30.0
# Added in each round of constraint generation. It is a choice: more spare the solver rounds, and
# make each round slower.
_RANDOM_PLACEMENTS = 40
_FIRST_STEPS_SHARE = 1 / 6  # of the time, for the fault-free placement and again for a first cut
_UNUSED_SHARE = 0.6  # with so much of the time left over, some search was out of reach
_BY_RACKS = "counting in racks"
_ALL_NEEDED = "every node is needed"
_NO_FAULTS = CheckedCut(LowerBound(0, "too few subnetworks"), [], "too few subnetworks")


def preclusion(subnetworks: Subnetworks, case: Case, at_least: int, max_time: float) -> Preclusion:
    """The fewest faults among the nodes, or among the links if those are what fail in `case`."""
    deadline = Deadline.after(max_time)
    cut = _fewest_faults(subnetworks, case, at_least - 1, deadline)
    is_settled = cut.lower.faults == len(cut.faults)
    if not is_settled and deadline.left > _UNUSED_SHARE * max_time:
        note("the fewest faults were not settled: the case is too large to search in this time")
    elif not is_settled:
        note(f"the fewest faults were not settled in the time allowed; raise {option('max_time')}")
    return Preclusion(
        lower=cut.lower.faults,
        upper=len(cut.faults),
        elements="links" if case.links_fail else "nodes",
        at_least=at_least,
        guarantee="exact" if is_settled else "proven",
        faults=list(cut.faults),
        method="exact" if is_settled else "bounds",
        lower_from=cut.lower.source,
        upper_from=cut.source,
    )


def _fewest_faults(
    subnetworks: Subnetworks, case: Case, spared: int, deadline: Deadline
) -> CheckedCut:
    """The bound and the cut, by the method for the case's rule."""
    if case.max_jobs <= spared:
        return _NO_FAULTS
    transversal_is_best = spared == 0 or isinstance(case.rule, BestPartition)
    if isinstance(subnetworks, StandardSubnetworks) and transversal_is_best and not case.links_fail:
        # It meets every subnetwork once, so the J - 1 of its nodes that are spared meet all that
        # are left.
        transversal = subnetworks.transversal()
        if transversal:
            return by_transversal(subnetworks, np.array(transversal), spared)
    if isinstance(subnetworks, StandardSubnetworks) and _needs_every_node(
        subnetworks, case, spared
    ):
        family = subnetworks.family
        return CheckedCut(
            LowerBound(1, _ALL_NEEDED), [family.label(family.first_node())], _ALL_NEEDED
        )
    if () in case.sizes:  # a subnetwork with no element that can fail
        raise InputError("a subnetwork here has no link to destroy", f"leave out {option('links')}")
    if case.rule.additive:
        return smallest_cut(subnetworks, case, spared, deadline)
    if isinstance(case.rule, Quota):
        atoms = _against_quota(case.system, case.rule, spared)
        left = place(case.rule, intact_after(case.system, atoms), deadline.left)
        require_cut(len(left.jobs) <= spared)
        labels = atom_labels(subnetworks.topology, case, atoms)
        return CheckedCut(LowerBound(len(atoms), _BY_RACKS), labels, _BY_RACKS)
    return _side_by_side(subnetworks, case, spared, deadline)


# Disjoint subnetworks


def _needs_every_node(subnetworks: StandardSubnetworks, case: Case, spared: int) -> bool:
    """Whether the jobs fill the network side by side, so that any faulty node is a cut."""
    side_by_side = isinstance(case.rule, BestPartition | FullestBin | Packing)
    return side_by_side and not case.links_fail and spared + 1 == subnetworks.words.group_size


def _side_by_side(
    subnetworks: Subnetworks, case: Case, spared: int, deadline: Deadline
) -> CheckedCut:
    """The fewest faults that leave room for at most `spared` disjoint subnetworks."""
    placement = None
    if isinstance(case.rule, BestPartition):
        jobs = case.rule.words.group_size
    else:
        seconds = deadline.left * _FIRST_STEPS_SHARE
        placement = place(case.listed_rule, np.ones(case.count, bool), seconds)
        if placement.upper <= spared:
            return _NO_FAULTS
        jobs = len(placement.jobs)
    lower = LowerBound(max(jobs - spared, 0), "disjoint subnetworks")

    # If some faults hit every subnetwork, then without any J - 1 of them at most J - 1 jobs fit.
    can_list = case.memberships is not None
    share = _FIRST_STEPS_SHARE if can_list else 1
    hitting_all = smallest_cut(subnetworks, case.without_rule, 0, deadline.share(share))
    cut = CheckedCut(lower, hitting_all.faults[spared:], hitting_all.source)
    if lower.faults == len(cut.faults) or not can_list:
        return cut

    if placement is None:
        placement = place(case.listed_rule, np.ones(case.count, bool), deadline.left)
    gap = Gap(lower)
    placements = [[job[0] for job in placement.jobs]]
    _against_placements(case, placements, spared, gap, len(cut.faults), deadline)
    if gap.cut is None:
        return cut._replace(lower=gap.lower)
    labels = atom_labels(subnetworks.topology, case, gap.cut.faults)
    return CheckedCut(gap.lower, labels, gap.cut.source)


def _against_placements(
    case: Case, placements: list[list[int]], spared: int, gap: Gap, to_beat: int, deadline: Deadline
) -> None:
    """Raise the lower bound of `gap`, and try to give it a cut of fewer than `to_beat` atoms.

    This is constraint generation. The solver chooses the fewest faults that defeat the `placements`
    known so far, which gives a lower bound. The packer then looks for one that survives them.
    """
    system = case.system
    rule = case.listed_rule
    rng = np.random.default_rng(0)
    while gap.lower.faults < to_beat and deadline.left:
        to_defeat = incidence(placements, system.count)
        atoms, solver_bound = integer_program(system, to_defeat, spared, deadline.left, to_beat)
        gap.prove(LowerBound(int(max(solver_bound, 0)), "solver"))
        if atoms is None or len(atoms) >= to_beat:
            break
        intact = intact_after(system, atoms)
        survivor = place(rule, intact, min(deadline.left, 1.0))
        if survivor.upper <= spared:
            gap.offer(Cut(atoms, "solver"))
            to_beat = len(atoms)
        elif len(survivor.jobs) <= spared:
            break  # the packer cannot tell whether these faults suffice
        placements.append([job[0] for job in survivor.jobs])
        if isinstance(rule, Packing):
            for _ in range(_RANDOM_PLACEMENTS):
                shuffled = rng.permutation(np.flatnonzero(intact))
                by_first_fit = shuffled[rule.restrict(shuffled).first_placement].tolist()
                if len(by_first_fit) > spared:
                    placements.append(by_first_fit)


# Clusters. A *loss* is a list of the further faults that take away one more job.


def _against_quota(system: SetSystem, rule: Quota, spared: int) -> Array:
    """The fewest faulty atoms under a quota, which need no search.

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
    return np.array(list(chain.from_iterable(chosen)), int)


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
