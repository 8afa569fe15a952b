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

DEFAULT_LIMIT = 1_000_000
FailedElements = tuple[
    Sequence[Node], Sequence[Link] | None
]  # the links are None if they cannot fail
_MOST_GROUPS = 20_000


def search(copies: Subnetworks, faults: FailedElements, at_least: int, limit: int) -> Search:
    """The intact subnetworks."""
    return _result(copies, faults, at_least, *copies.intact(*faults, limit))


def _result(
    copies: Subnetworks, faults: FailedElements, at_least: int, count: int, names: list[str]
) -> Search:
    return Search(
        count=count,
        total=copies.count(True, faults[1] is not None),
        faulty_nodes=len(set(faults[0])),
        faulty_links=len(set(faults[1] or ())),
        at_least=at_least,
        survives=count >= at_least,
        complete=count == len(names),
        subnetworks=names,
    )


def _fullest(
    copies: StandardSubnetworks, rule: BestPartition, faults: FailedElements, limit: int
) -> tuple[int, list[str]]:
    """The fullest line of a family, which is not listed."""
    limits.require(rule.words.group_count, _MOST_GROUPS, "partitions", "choose a smaller m")
    groups = [FixedSubnetworks(copies, group) for group in copies.positions()]
    count, names = max(groups, key=lambda own: own.intact(*faults, 0)[0]).intact(*faults, limit)
    columns: dict[str, list[str]] = defaultdict(list)
    for name in (
        copies.intact(*faults, rule.words.count)[1] if rule.columns and count < len(groups) else ()
    ):
        columns[name.replace("X", "").strip("-")].append(name)
    column = max(columns.values(), key=len, default=[])
    return (len(column), column[:limit]) if len(column) > count else (count, names)


def named_placement(
    copies: Subnetworks, case: Case, faults: FailedElements, seconds: float
) -> tuple[Placement, list[str], Incidence]:
    """A placement under the rule of `case`, with the name and the elements of each job."""
    units, links = case.listing, faults[1] is not None
    assert isinstance(units, Subnetworks)
    found = place(case.listed_rule, units.spared(*faults), seconds)
    elements = incidence(found.jobs, case.count) @ units.elements(True, links)
    if isinstance(cluster := copies.topology, Cluster):
        return found, [cluster.hosts(row(elements, i)) for i in range(len(found.jobs))], elements
    return found, copies.names([job[0] for job in found.jobs], links), elements


def side_by_side(
    copies: Subnetworks,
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
    cluster = copies.topology if isinstance(copies.topology, Cluster) else None
    if case.rule.additive and cluster is None:
        plain = search(copies, faults, at_least, limit)
        return replace(plain, upper=plain.count)
    if isinstance(case.rule, BestPartition) and isinstance(copies, StandardSubnetworks):
        count, names = _fullest(copies, case.rule, faults, limit)
        return replace(_result(copies, faults, at_least, count, names), upper=count)
    found, names, elements = named_placement(copies, case, faults, seconds)
    result = replace(
        _result(copies, faults, at_least, len(names), names[:limit]), upper=found.upper
    )
    if cluster is not None and result.survives:
        segments = [row(elements, index).tolist() for index in range(at_least)]
        by_job = [segments[first : first + per_job] for first in range(0, at_least, per_job)]
        nodelist = sbatch.host_list(cluster, chain.from_iterable(segments))
        lines = [] if nodelist is None else sbatch.lines(cluster, by_job)
        result = replace(result, nodelist=nodelist, sbatch=lines)
    if result.count == found.upper or not case.rule.monotone:
        return result
    survives = None if result.count < at_least <= found.upper else result.survives
    return replace(result, method="bounds", guarantee="proven", survives=survives)
