"""What a job takes from a cluster: any nodes of one rack, or what its scheduler's rule allows."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from itertools import chain, combinations

import numpy as np

from subrel.errors import InputError, TooLargeError, note, option, quote
from subrel.model.rules import Fabrics, Quota, Rule
from subrel.model.sets import Incidence, incidence, row
from subrel.networks import block_rule
from subrel.networks.block_rule import Zone
from subrel.networks.cluster import Cluster, shared_node, widest
from subrel.networks.subnetworks import ListedSubnetworks, Subnetworks, check_listing
from subrel.networks.wiring import UnclearRacks

_NOTATION = "a subnetwork is named by a host list"
_TOP_SWITCH = "top switch"


class Segments(Subnetworks):
    """Any `size` nodes from at most `spread` bins of one zone. No node lies in two bins.

    They are listed only on demand. Engines work on `nodes` under the rule `quota`.
    """

    topology: Cluster
    always_side_by_side = True

    def __init__(
        self, cluster: Cluster, zones: Sequence[Zone], size: int, spread: int, description: str
    ) -> None:
        self.topology, self.description, self.notation = cluster, description, _NOTATION
        self.zones, self._size, self.spread = zones or [[()]], size, spread

    @property
    def size(self) -> int:
        return self._size

    @cached_property
    def nodes(self) -> ListedSubnetworks:
        """Each node of a bin, as a subnetwork of its own."""
        nodes = np.fromiter(chain.from_iterable(chain.from_iterable(self.zones)), np.int64)
        return ListedSubnetworks(
            self.topology, incidence(nodes[:, None], self.node_count), "a node"
        )

    @cached_property
    def quota(self) -> Quota:
        """The rule on `nodes`."""
        fills = [len(own) for zone in self.zones for own in zone]
        zones = np.repeat(np.arange(len(self.zones)), list(map(len, self.zones)))
        return Quota(
            np.repeat(np.arange(len(fills)), fills)[:, None], zones, self._size, self.spread
        )

    @property
    def parts(self) -> tuple[Quota, Subnetworks]:
        return self.quota, self.nodes

    def parts_in_fabrics(self, per_job: int | None) -> tuple[Rule, Subnetworks]:
        assert self.fabrics is not None
        leaves = incidence([nodes for (nodes,) in self.zones], self.node_count)
        in_common = incidence(list(self.fabrics.values()), self.node_count) @ leaves.T
        if (in_common.data < np.diff(leaves.indptr)[in_common.indices]).any():
            # Only part of a leaf switch lies under some top switch, by way of a smaller leaf.
            return super().parts_in_fabrics(per_job)
        fabrics = Fabrics(in_common.sign().sorted_indices(), per_job)
        return replace(self.quota, fabrics=fabrics), self.nodes

    @cached_property
    def _count(self) -> int:
        zones = Counter(tuple(map(len, zone)) for zone in self.zones)
        return sum(
            times * _sets_on_few_bins(fills, self._size, self.spread)
            for fills, times in zones.items()
        )

    def count(self, nodes: bool, links: bool) -> int:
        return self._count

    def memberships(self, links: bool) -> int:
        return check_listing(self.topology, self._count, self._count * self._size, links)

    def _subsets(self, bins: Zone, size: int, spread: int) -> Iterator[tuple[int, ...]]:
        if not size:
            yield ()
        elif spread and sum(sorted(map(len, bins))[-spread:]) >= size:
            for index, own in enumerate(bins):
                for taken in range(min(size, len(own)), 0, -1):
                    for rest in self._subsets(bins[index + 1 :], size - taken, spread - 1):
                        yield from ((*first, *rest) for first in combinations(own, taken))

    @cached_property
    def _listed(self) -> Incidence:
        self.memberships(False)
        found = (own for zone in self.zones for own in self._subsets(zone, self._size, self.spread))
        return incidence(list(found), self.node_count)

    def elements(self, nodes: bool, links: bool) -> Incidence:
        return self._listed

    def names(self, chosen: Sequence[int], links: bool = False) -> list[str]:
        return [self.topology.hosts(row(self._listed, index)) for index in chosen]


def _sets_on_few_bins(fills: Sequence[int], size: int, spread: int) -> int:
    """The number of sets of `size` nodes that touch at most `spread` of the bins with `fills`.

    Each choice of i of the B bins holds C(its nodes, size) sets. By inclusion-exclusion it counts
    (-1)^(spread - i) C(B - i - 1, spread - i) times.
    """
    if len(fills) <= spread:
        return math.comb(sum(fills), size)
    choices = Counter({(0, 0): 1})  # by the bins that are chosen, and their nodes
    nodes_to_come = sum(fills)
    for fill, equal_bins in sorted(Counter(fills).items(), reverse=True):
        nodes_to_come -= fill * equal_bins
        binomials = [math.comb(equal_bins, more) for more in range(min(equal_bins, spread) + 1)]
        following = Counter[tuple[int, int]]()
        for (chosen, nodes), ways in choices.items():
            for more in reversed(range(min(equal_bins, spread - chosen) + 1)):
                held = nodes + more * fill
                # No later bin is fuller than these, so this choice can gain at most so many nodes.
                gain = min(nodes_to_come, (spread - chosen - more) * fill)
                if held + gain < size:
                    break
                following[chosen + more, held] += ways * binomials[more]
        choices = following
    times_counted = Counter[int]()  # by the nodes of a choice
    for (chosen, nodes), ways in choices.items():
        unused = spread - chosen
        times_counted[nodes] += ways * (-1) ** unused * math.comb(len(fills) - chosen - 1, unused)
    return sum(times * math.comb(nodes, size) for nodes, times in times_counted.items())


class Placements(ListedSubnetworks):
    """Sets of nodes that a cluster lists. A job's segments take at most one of each of `rings`."""

    topology: Cluster
    always_side_by_side = True

    def __init__(
        self,
        cluster: Cluster,
        sets: Iterable[Iterable[int]],
        description: str,
        rings: Sequence[Sequence[int]] = (),
    ) -> None:
        unique = list(dict.fromkeys(tuple(sorted(own)) for own in sets))
        super().__init__(cluster, incidence(unique, cluster.node_count), description)
        self.notation, self.rings = _NOTATION, rings

    def row_names(self, rows: Sequence[int]) -> list[str]:
        return [self.topology.hosts(row(self.node_sets, index)) for index in rows]


class _OnSharedNodes(Placements):
    """Segments that must all be listed, since the node `shared` lies in two bins."""

    def __init__(self, segments: Segments, shared: int, bin_name: str) -> None:
        self._label = segments.topology.labels[shared]
        self._bin_name = bin_name
        with self.explaining_size():
            elements = segments.elements(True, False)
        rows = (row(elements, index).tolist() for index in range(elements.shape[0]))
        # A row that takes the shared node from both of its bins is one node short.
        whole = (nodes for nodes in rows if len(set(nodes)) == segments.size)
        super().__init__(segments.topology, whole, segments.description)

    @contextmanager
    def explaining_size(self) -> Iterator[None]:
        try:
            yield
        except TooLargeError as error:
            cause = (
                f"{quote(self._label)} lies in more than one {self._bin_name}, so every possible "
                "set of nodes must be listed, and "
            )
            advice = f"or put each node in one {self._bin_name}"
            if self._bin_name == _TOP_SWITCH:
                advice = f"or add {option('segment', 1)}, which needs no list for one job"
            raise error.reworded(before=cause).adding_advice(advice) from None


def _within(segments: Segments, bin_name: str) -> Subnetworks:
    """The `segments`, or their list if a node lies in two bins."""
    shared = shared_node(chain.from_iterable(segments.zones))
    if shared is None:
        return segments
    return _OnSharedNodes(segments, shared, bin_name)


def _in_one(
    cluster: Cluster, racks: Iterable[Sequence[int]], size: int, description: str, bin_name: str
) -> Subnetworks:
    zones = [[nodes] for nodes in widest(racks)]
    return _within(Segments(cluster, zones, size, 1, description), bin_name)


def _on_rings(cluster: Cluster, size: int, what: str, segment: bool) -> Subnetworks:
    rings = list(cluster.wiring.racks(None).values()) if segment else []
    return Placements(cluster, cluster.wiring.arcs(size), f"{what} along a ring", rings)


def _in_toruses(cluster: Cluster, size: int, what: str) -> Subnetworks:
    boxes = cluster.wiring.boxes
    if size not in boxes:
        volumes = ", ".join(map(str, sorted(boxes))) or "none"
        note(f"Slurm takes only the sizes of the placements in {cluster.name}: {volumes}")
    return Placements(cluster, boxes.get(size, {}).values(), f"{what} in a placement of a torus")


def _under_one_top_switch(cluster: Cluster, size: int, what: str) -> Subnetworks:
    tops = cluster.top_switches.values()
    if max(map(len, tops)) < size <= cluster.node_count:
        note(
            f"by default Slurm keeps a job under one top switch, and none has {size:,} nodes; "
            f"add {option('segment', 1)} and {option('level', 1)} to let it span them"
        )
    return _in_one(cluster, tops, size, f"{what} under one switch", _TOP_SWITCH)


def _across_blocks(cluster: Cluster, size: int, what: str, segment: bool) -> Subnetworks:
    wiring = cluster.wiring
    if segment and size <= max(map(len, wiring.racks(None).values())):
        note(
            f"a segment of {size:,} is above the first block size, {wiring.block_sizes[0]:,}, so "
            f"Slurm may spread it over base blocks; {option('level', 1)} holds it to one"
        )
    zones = block_rule.zones(wiring, size)
    spread = block_rule.spread(wiring, size)
    description = f"{what} by Slurm's rule for blocks"
    return _within(Segments(cluster, zones, size, spread, description), "block")


def cluster_subnetworks(
    cluster: Cluster, size: int, level: str | None, segment: bool
) -> Subnetworks:
    """The subnetworks of `size` nodes that a `segment` may take, or else a whole job.

    A `level` sets the rule of the cluster's file aside.
    """
    what = f"a {'segment' if segment else 'job'} of {size} node{'s' * (size > 1)}"
    if level is not None:
        domain = f"domain of level {level}"
        return _in_one(
            cluster, cluster.racks(level).values(), size, f"{what} in one {domain}", domain
        )
    rule = cluster.wiring.rule
    if rule == "ring":
        return _on_rings(cluster, size, what, segment)
    if rule == "torus":
        return _in_toruses(cluster, size, what)
    if rule == "tree" and not segment:
        return _under_one_top_switch(cluster, size, what)
    if rule == "block" and size > cluster.wiring.block_sizes[0]:
        return _across_blocks(cluster, size, what, segment)
    if rule is None and not segment:
        raise InputError(
            f"{cluster.name} has no rule for a job",
            f"add {option('segment', size)} for one rack, {option('segment', 1)} for any nodes, "
            "or a size between",
        )
    try:
        racks: Iterable[Sequence[int]] = cluster.racks(None).values()
    except UnclearRacks:
        if size > 1:
            raise
        racks = [range(cluster.node_count)]  # a single node fits, whichever the racks are
    in_racks = _in_one(cluster, racks, size, f"{what} in one rack", "rack")
    if rule == "tree" and len(cluster.top_switches) > 1:
        in_racks.fabrics = cluster.top_switches
    return in_racks
