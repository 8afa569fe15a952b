"""Which ``racks:AxB`` is the same machine as a cluster, so that its racks can be resized."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

from subrel.errors import InputError, flag
from subrel.networks.cluster import shared_node
from subrel.networks.segments import Segments
from subrel.reports.cluster.study import ClusterStudy
from subrel.reports.conditions import OptionValues

_UNEQUAL_FAULTS = {
    "node_p": "nodes have values of their own, and a spare would have none",
    "domains": "the domains are not the racks, and a spare would lie in none",
    "fault_count": "a fixed number of faults would not grow with the racks",
}


@dataclass(frozen=True)
class EqualRacks:
    """`count` racks of `size` nodes, for `jobs` jobs of `per_job` segments of `segment` nodes."""

    count: int
    size: int
    segment: int
    per_job: int
    jobs: int

    @property
    def bare_size(self) -> int:
        """The least size of a rack at which the jobs fit while nothing is down."""
        segments_per_rack = -(-self.per_job * self.jobs // self.count)
        return segments_per_rack * self.segment

    @property
    def shape(self) -> OptionValues:
        """The options that say what must survive."""
        jobs = {"at_least": self.jobs} if self.jobs > 1 else {}
        return {"segment": self.segment, "job_nodes": self.segment * self.per_job, **jobs}


def _as_sets(node_sets: Iterable[Sequence[int]]) -> set[frozenset[int]]:
    return set(map(frozenset, node_sets))


def equal_racks(study: ClusterStudy) -> EqualRacks | str:
    """The equal racks on which the job fares just as on the study's cluster, or why none do."""
    for name, reason in _UNEQUAL_FAULTS.items():
        if name in study.point:
            return reason
    try:
        racks = list(study.cluster.racks(study.level).values())
    except InputError:
        return "the file leaves open which nodes share a rack"
    if study.cluster.wiring.rule in ("ring", "torus") and study.level is None:
        return "on a ring or a torus it matters where a spare lies"
    requirement = study.requirement
    segments = requirement.subnetworks
    if not isinstance(segments, Segments) or shared_node(racks) is not None:
        return "some nodes lie in two racks, or under two top switches"
    if len(set(map(len, racks))) != 1:
        return "the racks differ in size"
    if requirement.in_one_fabric:
        return f"the job must stay under one of several top switches ({flag('level')} 1 lifts that)"

    # A segment takes any nodes of a zone, unless it may touch only some of the zone's bins.
    if all(len(zone) <= segments.spread for zone in segments.zones):
        zones = _as_sets(list(chain.from_iterable(zone)) for zone in segments.zones)
        count = len(racks)
        size = len(racks[0])
        if zones == _as_sets(racks):
            return EqualRacks(count, size, segments.size, requirement.per_job, requirement.jobs)
        if zones == {frozenset(chain.from_iterable(racks))}:  # any nodes of the cluster will do
            return EqualRacks(count, size, 1, segments.size * requirement.per_job, requirement.jobs)
    rule = "blocks" if study.cluster.wiring.rule == "block" else "top switches"
    return (
        f"Slurm's rule for {rule} binds the job otherwise than racks do ({flag('segment')} with "
        f"{flag('level')} 1 keeps each segment in one rack)"
    )
