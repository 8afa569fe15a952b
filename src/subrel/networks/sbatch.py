"""The options by which ``sbatch`` gives a job the nodes that a search has found for it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain

from subrel.errors import note, option, quote
from subrel.model import hostlist
from subrel.networks import block_rule
from subrel.networks.cluster import Cluster, overlap

Job = Sequence[Sequence[int]]  # its segments, each as its nodes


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


def lines(cluster: Cluster, jobs: Iterable[Job]) -> list[str]:
    """The options for each job. There are none, and a note says why, unless every job has some."""
    rule = _SlurmRule(cluster)
    options = []
    for job in jobs:
        line = _line(rule, job)
        if line is None:
            return []
        options.append(line)
    return options


def _line(rule: _SlurmRule, job: Job) -> str | None:
    nodes = list(chain.from_iterable(job))
    hosts = host_list(rule.cluster, nodes)
    if hosts is None:
        return None
    bare = f"--nodelist={hosts}"
    if rule.admits(nodes):  # releases before 25.11 take only this form, so it comes first
        return bare
    if rule.kind == "tree":
        note(
            "warning: a job spans top switches, so sbatch takes its line only with "
            "TopologyParam=TopoOptional in slurm.conf"
        )
        return bare
    if rule.admits_segments(job):
        return f"{bare} --nodes={len(nodes)} --segment={len(job[0])}"
    # Only the option `level` places a job against the file's rule.
    if rule.kind == "block":  # segments of one node may lie anywhere
        return f"{bare} --nodes={len(nodes)} --segment=1"
    note(
        f"warning: there is no line for sbatch, since Slurm's rule for a {rule.kind} rejects this "
        f"placement; leave out {option('level')}"
    )
    return None


class _SlurmRule:
    """Which sets of nodes the topology in a cluster's file admits."""

    def __init__(self, cluster: Cluster) -> None:
        self.cluster = cluster
        self.kind = cluster.wiring.rule
        self._bins: dict[int, dict[int, list[tuple[int, int]]]] = {}  # by the size of the set
        self._listed: dict[int, set[frozenset[int]]] = {}  # likewise

    def admits(self, nodes: Sequence[int]) -> bool:
        """Whether a job without segments, or one segment, may take just these nodes."""
        size = len(nodes)
        if self.kind is None:
            return True
        if self.kind in ("ring", "torus"):
            return frozenset(nodes) in self._placements(size)
        bins_of = self._bins_of_nodes(size)
        spread = 1
        if self.kind == "block" and size > self.cluster.wiring.block_sizes[0]:
            spread = block_rule.spread(self.cluster.wiring, size)
        for zone, _ in bins_of[nodes[0]]:
            in_zone = [[place for place in bins_of[node] if place[0] == zone] for node in nodes]
            # Slurm counts every bin that holds one of the nodes.
            if all(in_zone) and len(set(chain.from_iterable(in_zone))) <= spread:
                return True
        return False

    def admits_segments(self, job: Job) -> bool:
        """Whether a job may take these segments."""
        if self.kind == "ring":  # it gives a job one segment at most
            rings = self.cluster.wiring.racks(None).values()
            rings_taken = (
                [index for index, ring in enumerate(rings) if set(segment) <= set(ring)][:1]
                for segment in job
            )
            if overlap(rings_taken):
                return False
        return all(map(self.admits, job))

    def _placements(self, size: int) -> set[frozenset[int]]:
        if size not in self._listed:
            wiring = self.cluster.wiring
            placements = (
                wiring.boxes.get(size, {}).values() if self.kind == "torus" else wiring.arcs(size)
            )
            self._listed[size] = set(map(frozenset, placements))
        return self._listed[size]

    def _bins_of_nodes(self, size: int) -> dict[int, list[tuple[int, int]]]:
        """For each node of a tree or of blocks, its zones, each with the node's bin in it."""
        if size not in self._bins:
            wiring = self.cluster.wiring
            zones: Sequence[block_rule.Zone]
            if self.kind == "tree":
                zones = [[nodes] for nodes in self.cluster.top_switches.values()]
            elif size <= wiring.block_sizes[0]:
                zones = [[nodes] for nodes in wiring.racks(None).values()]
            else:
                zones = block_rule.zones(wiring, size)
            places: dict[int, list[tuple[int, int]]] = {}
            for zone, bins in enumerate(zones):
                for index, nodes in enumerate(bins):
                    for node in nodes:
                        places.setdefault(node, []).append((zone, index))
            self._bins[size] = places
        return self._bins[size]
