"""Which subnetworks a set of faults leaves intact, and where jobs fit side by side."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from subrel.model import limits
from subrel.model.case import Case
from subrel.model.rules import BestPartition
from subrel.model.sets import Incidence, incidence, row
from subrel.networks import sbatch
from subrel.networks.cluster import Cluster
from subrel.networks.partitions import FixedSubnetworks
from subrel.networks.standard import StandardSubnetworks
from subrel.networks.subnetworks import Subnetworks
from subrel.networks.topology import Link, Node
from subrel.questions.placement import Placement, place
from subrel.results.answers import Search

# The faulty nodes, and the faulty links. Those are None where links cannot fail.
FailedElements = tuple[Sequence[Node], Sequence[Link] | None]

DEFAULT_LIMIT = 1_000_000  # names in one result
_MOST_PARTITIONS = 20_000  # each is searched in turn


def search(subnetworks: Subnetworks, faults: FailedElements, at_least: int, limit: int) -> Search:
    """The number of intact subnetworks, and the names of the first `limit` of them."""
    count, names = subnetworks.intact(*faults, limit)
    return _result(subnetworks, faults, at_least, count, names)


def side_by_side(
    subnetworks: Subnetworks,
    case: Case,
    faults: FailedElements,
    jobs: int,
    per_job: int,
    limit: int,
    seconds: float,
) -> Search:
    """As many disjoint intact subnetworks as the rule of `case` allows.

    They are enough if `jobs` jobs each get `per_job` of them.
    """
    at_least = jobs * per_job
    cluster = subnetworks.topology if isinstance(subnetworks.topology, Cluster) else None
    if case.rule.additive and cluster is None:
        all_intact = search(subnetworks, faults, at_least, limit)
        return replace(all_intact, upper=all_intact.count)
    if isinstance(case.rule, BestPartition) and isinstance(subnetworks, StandardSubnetworks):
        count, names = _in_best_partition(subnetworks, case.rule, faults, limit)
        return replace(_result(subnetworks, faults, at_least, count, names), upper=count)

    placement, names, elements = named_placement(subnetworks, case, faults, seconds)
    placed = _result(subnetworks, faults, at_least, len(names), names[:limit])
    placed = replace(placed, upper=placement.upper)
    if cluster is not None and placed.survives:
        segments = [row(elements, index).tolist() for index in range(at_least)]
        by_job = [segments[first : first + per_job] for first in range(0, at_least, per_job)]
        nodelist = sbatch.host_list(cluster, chain.from_iterable(segments))
        lines = [] if nodelist is None else sbatch.lines(cluster, by_job)
        placed = replace(placed, nodelist=nodelist, sbatch=lines)
    # First fit has one answer, so its count is exact even where more might fit.
    if placed.count == placement.upper or not case.rule.monotone:
        return placed
    is_undecided = placed.count < at_least <= placement.upper
    survives = None if is_undecided else placed.survives
    return replace(placed, method="bounds", guarantee="proven", survives=survives)


def named_placement(
    subnetworks: Subnetworks, case: Case, faults: FailedElements, seconds: float
) -> tuple[Placement, list[str], Incidence]:
    """A placement under the rule of `case`, with the name and the elements of each job."""
    units = case.listing  # what the rule places: in a cluster, these may be single nodes
    assert isinstance(units, Subnetworks)
    _, faulty_links = faults
    links_fail = faulty_links is not None
    placement = place(case.listed_rule, units.spared(*faults), seconds)
    elements = incidence(placement.jobs, case.count) @ units.elements(True, links_fail)
    topology = subnetworks.topology
    if isinstance(topology, Cluster):
        names = [topology.hosts(row(elements, job)) for job in range(len(placement.jobs))]
    else:
        names = subnetworks.names([job[0] for job in placement.jobs], links_fail)
    return placement, names, elements


def _in_best_partition(
    subnetworks: StandardSubnetworks, rule: BestPartition, faults: FailedElements, limit: int
) -> tuple[int, list[str]]:
    """The most intact subnetworks in one partition or column of a family, and `limit` names.

    A *column* holds the subnetworks that fix one symbol, each at another position: 1XX, X1X, XX1.
    """
    limits.require(rule.words.group_count, _MOST_PARTITIONS, "partitions", "choose a smaller m")
    partitions = [FixedSubnetworks(subnetworks, group) for group in subnetworks.positions()]

    def intact_count(partition: FixedSubnetworks) -> int:
        count, _ = partition.intact(*faults, 0)
        return count

    count, names = max(partitions, key=intact_count).intact(*faults, limit)
    # A column has one subnetwork of each partition, so it cannot beat a count of so many.
    if not rule.columns or count >= len(partitions):
        return count, names
    columns: dict[str, list[str]] = defaultdict(list)
    _, all_intact = subnetworks.intact(*faults, rule.words.count)
    for name in all_intact:
        symbol = name.replace("X", "").strip("-")
        columns[symbol].append(name)
    best_column = max(columns.values(), key=len, default=[])
    if len(best_column) > count:
        return len(best_column), best_column[:limit]
    return count, names


def _result(
    subnetworks: Subnetworks, faults: FailedElements, at_least: int, count: int, names: list[str]
) -> Search:
    faulty_nodes, faulty_links = faults
    return Search(
        count=count,
        total=subnetworks.count(True, faulty_links is not None),
        faulty_nodes=len(set(faulty_nodes)),
        faulty_links=len(set(faulty_links or ())),
        at_least=at_least,
        survives=count >= at_least,
        complete=count == len(names),
        subnetworks=names,
    )
