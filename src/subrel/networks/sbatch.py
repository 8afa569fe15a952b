"""The options by which ``sbatch`` gives a job the nodes that a search has found for it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain

from subrel.errors import note, option, quote
from subrel.model import hostlist
from subrel.networks import block_rule
from subrel.networks.cluster import Cluster

PlacedJob = Sequence[Sequence[int]]  # its segments, each as its nodes


def host_list(cluster: Cluster, nodes: Iterable[int]) -> str | None:
    """The nodes as a host list that is safe in a command. None, with a note, if there is none."""
    labels = [cluster.labels[node] for node in sorted(nodes)]
    for label in labels:
        if not hostlist.is_plain(label):
            note(
                f"warning: there is no line for sbatch, since {quote(label)} is no plain host "
                f"name; rename that node, or add it to {option('faults')}"
            )
            return None
    return hostlist.compress(labels)


def lines(cluster: Cluster, jobs: Iterable[PlacedJob]) -> list[str]:
    """The options for each job. There are none, and a note says why, unless every job has some."""
    rule = _SlurmRule(cluster)
    options = []
    for job in jobs:
        line = _line(rule, job)
        if line is None:
            return []
        options.append(line)
    return options


def _line(rule: _SlurmRule, job: PlacedJob) -> str | None:
    """The options for one job. None, with a note, if Slurm would take none."""
    nodes = list(chain.from_iterable(job))
    hosts = host_list(rule.cluster, nodes)
    if hosts is None:
        return None
    nodelist = f"--nodelist={hosts}"
    if rule.admits(nodes):  # Slurm before 25.11 takes only this form, so it comes first
        return nodelist
    if rule.kind == "tree":
        note(
            "warning: a job spans top switches, so sbatch takes its line only with "
            "TopologyParam=TopoOptional in slurm.conf"
        )
        return nodelist
    if rule.admits_segments(job):
        return f"{nodelist} --nodes={len(nodes)} --segment={len(job[0])}"
    # Only the option `level` places a job against the file's rule.
    if rule.kind == "block":  # segments of one node may lie anywhere
        return f"{nodelist} --nodes={len(nodes)} --segment=1"
    note(
        f"warning: there is no line for sbatch, since Slurm's rule for a {rule.kind} rejects this "
        f"placement; leave out {option('level')}"
    )
    return None


class _SlurmRule:
    """Which sets of nodes the topology in a cluster's file admits.

    Rings and toruses list their placements. In a tree or among blocks, a set must lie in one zone
    and touch only so many of its bins; `block_rule` defines those words.
    """

    def __init__(self, cluster: Cluster) -> None:
        self.cluster = cluster
        self.kind = cluster.wiring.rule
        self._bins_by_size: dict[int, dict[int, list[tuple[int, int]]]] = {}
        self._placements_by_size: dict[int, set[frozenset[int]]] = {}

    def admits(self, nodes: Sequence[int]) -> bool:
        """Whether a job without segments, or one segment, may take just these nodes."""
        size = len(nodes)
        if self.kind is None:
            return True
        if self.kind in ("ring", "torus"):
            return frozenset(nodes) in self._placements(size)
        bins_of = self._bins_of_nodes(size)
        most_bins = 1
        if self.kind == "block" and size > self.cluster.wiring.block_sizes[0]:
            most_bins = block_rule.spread(self.cluster.wiring, size)
        for candidate_zone, _ in bins_of[nodes[0]]:
            bins_by_node = [
                [index for zone, index in bins_of[node] if zone == candidate_zone] for node in nodes
            ]
            all_in_zone = all(bins_by_node)
            # Slurm counts every bin that holds one of the nodes.
            if all_in_zone and len(set(chain.from_iterable(bins_by_node))) <= most_bins:
                return True
        return False

    def admits_segments(self, job: PlacedJob) -> bool:
        """Whether a job may take these segments."""
        if self.kind == "ring" and self._shares_a_ring(job):  # a ring gives a job one segment
            return False
        return all(self.admits(segment) for segment in job)

    @cached_property
    def _rings(self) -> list[set[int]]:
        return [set(ring) for ring in self.cluster.wiring.racks(None).values()]

    def _shares_a_ring(self, job: PlacedJob) -> bool:
        """Whether two segments lie on one ring. Each counts for the first ring that holds it."""
        rings_taken = []
        for segment in job:
            for index, ring in enumerate(self._rings):
                if ring.issuperset(segment):
                    rings_taken.append(index)
                    break
        return len(set(rings_taken)) < len(rings_taken)

    def _placements(self, size: int) -> set[frozenset[int]]:
        """The sets of `size` nodes that the rings or the toruses offer."""
        if size not in self._placements_by_size:
            wiring = self.cluster.wiring
            placements: Iterable[Sequence[int]]
            if self.kind == "torus":
                placements = wiring.boxes.get(size, {}).values()
            else:
                placements = wiring.arcs(size)
            self._placements_by_size[size] = set(map(frozenset, placements))
        return self._placements_by_size[size]

    def _bins_of_nodes(self, size: int) -> dict[int, list[tuple[int, int]]]:
        """For each node, the (zone, bin) pairs that hold it, under the rule for `size` nodes."""
        if size not in self._bins_by_size:
            bins_of: dict[int, list[tuple[int, int]]] = {}
            for zone, bins in enumerate(self._zones(size)):
                for index, nodes in enumerate(bins):
                    for node in nodes:
                        bins_of.setdefault(node, []).append((zone, index))
            self._bins_by_size[size] = bins_of
        return self._bins_by_size[size]

    def _zones(self, size: int) -> Sequence[block_rule.Zone]:
        """The zones for `size` nodes. A top switch, or a base block, is a zone with one bin."""
        wiring = self.cluster.wiring
        if self.kind == "tree":
            return [[nodes] for nodes in self.cluster.top_switches.values()]
        if size <= wiring.block_sizes[0]:
            return [[nodes] for nodes in wiring.racks(None).values()]
        return block_rule.zones(wiring, size)
