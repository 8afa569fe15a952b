"""What a job takes from a cluster: any nodes of one rack, or what its scheduler's rule allows.

A *segment* is a set of nodes that the scheduler places as one piece. A job is one or more of them.
Most rules have one form: the nodes lie in one *zone*, and touch only so many of its *bins*. A rack
or a top switch is a zone with a single bin; `block_rule` has zones with several. Such segments are
counted without a list. Rings and toruses list their placements. docs/clusters.md has the rules.
"""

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
from subrel.networks.cluster import Cluster, maximal_sets, shared_node
from subrel.networks.subnetworks import ListedSubnetworks, Subnetworks, check_listing
from subrel.networks.wiring import UnclearRacks

_NOTATION = "a subnetwork is named by a host list"
_TOP_SWITCH = "top switch"


class Segments(Subnetworks):
    """Any `size` nodes from at most `spread` bins of one zone. No node lies in two bins.

    They are listed only on demand. Engines work on their `parts` instead: on the single `nodes`,
    under the rule `quota`.
    """

    topology: Cluster
    always_side_by_side = True

    def __init__(
        self, cluster: Cluster, zones: Sequence[Zone], size: int, spread: int, description: str
    ) -> None:
        self.topology = cluster
        self.description = description
        self.notation = _NOTATION
        self.zones = zones or [[()]]  # a `Quota` needs a bin, even if that is empty
        self._size = size
        self.spread = spread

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
        """The rule that says how many segments the working `nodes` make."""
        bin_sizes = [len(nodes) for zone in self.zones for nodes in zone]
        bin_of_node = np.repeat(np.arange(len(bin_sizes)), bin_sizes)
        zone_of_bin = np.repeat(np.arange(len(self.zones)), [len(zone) for zone in self.zones])
        return Quota(bin_of_node[:, None], zone_of_bin, self._size, self.spread)

    @property
    def parts(self) -> tuple[Quota, Subnetworks]:
        return self.quota, self.nodes

    def parts_in_fabrics(self, per_job: int | None) -> tuple[Rule, Subnetworks]:
        assert self.fabrics is not None
        # Only a tree has fabrics. They are its top switches, and each zone is one leaf switch.
        leaves = incidence([nodes for (nodes,) in self.zones], self.node_count)
        top_switches = incidence(list(self.fabrics.values()), self.node_count)
        common_nodes = top_switches @ leaves.T  # [top switch, leaf]
        leaf_sizes = np.diff(leaves.indptr)
        if (common_nodes.data < leaf_sizes[common_nodes.indices]).any():
            # Only part of a leaf switch lies under some top switch, by way of a smaller leaf.
            return super().parts_in_fabrics(per_job)
        fabrics = Fabrics(common_nodes.sign().sorted_indices(), per_job)
        return replace(self.quota, fabrics=fabrics), self.nodes

    @cached_property
    def _count(self) -> int:
        zones_by_bin_sizes = Counter(tuple(map(len, zone)) for zone in self.zones)
        return sum(
            zone_count * _count_sets_on_few_bins(bin_sizes, self._size, self.spread)
            for bin_sizes, zone_count in zones_by_bin_sizes.items()
        )

    def count(self, nodes: bool, links: bool) -> int:
        return self._count

    def memberships(self, links: bool) -> int:
        return check_listing(self.topology, self._count, self._count * self._size, links)

    @cached_property
    def _listed(self) -> Incidence:
        self.memberships(False)  # refuses a list that is too large
        by_zone = (_sets_on_few_bins(zone, self._size, self.spread) for zone in self.zones)
        return incidence(list(chain.from_iterable(by_zone)), self.node_count)

    def elements(self, nodes: bool, links: bool) -> Incidence:
        return self._listed

    def names(self, chosen: Sequence[int], links: bool = False) -> list[str]:
        return [self.topology.hosts(row(self._listed, index)) for index in chosen]


def _sets_on_few_bins(bins: Zone, size: int, spread: int) -> Iterator[tuple[int, ...]]:
    """The sets of `size` nodes that touch at most `spread` of the `bins`."""
    if size == 0:
        yield ()
        return
    if spread == 0:
        return
    in_largest_bins = sum(sorted(map(len, bins))[-spread:])
    if in_largest_bins < size:
        return
    for index, first_bin in enumerate(bins):  # the first that the set touches
        for taken in range(min(size, len(first_bin)), 0, -1):
            for rest in _sets_on_few_bins(bins[index + 1 :], size - taken, spread - 1):
                yield from ((*nodes, *rest) for nodes in combinations(first_bin, taken))


def _count_sets_on_few_bins(bin_sizes: Sequence[int], size: int, spread: int) -> int:
    """The number of sets of `size` nodes that touch at most `spread` of B bins with these sizes.

    A choice of i <= `spread` bins with N nodes in all holds C(N, size) sets. A set lies in many
    such choices. By inclusion-exclusion it is counted once if each choice has the coefficient
    (-1)^(spread - i) C(B - i - 1, spread - i).
    """
    bin_count = len(bin_sizes)
    if bin_count <= spread:
        return math.comb(sum(bin_sizes), size)
    coefficients = Counter[int]()  # by N
    for (chosen, nodes), ways in _choices_of_bins(bin_sizes, size, spread).items():
        slack = spread - chosen
        coefficients[nodes] += ways * (-1) ** slack * math.comb(bin_count - chosen - 1, slack)
    return sum(coefficient * math.comb(nodes, size) for nodes, coefficient in coefficients.items())


def _choices_of_bins(bin_sizes: Sequence[int], size: int, spread: int) -> Counter[tuple[int, int]]:
    """The ways to choose at most `spread` bins that hold `size` nodes or more, by (bins, nodes).

    Bins of one size are decided together, from the largest down.
    """
    choices = Counter({(0, 0): 1})
    nodes_to_come = sum(bin_sizes)
    for bin_size, equal_bins in sorted(Counter(bin_sizes).items(), reverse=True):
        nodes_to_come -= bin_size * equal_bins
        binomials = [math.comb(equal_bins, added) for added in range(min(equal_bins, spread) + 1)]
        extended = Counter[tuple[int, int]]()
        for (chosen, nodes), ways in choices.items():
            for added in reversed(range(min(equal_bins, spread - chosen) + 1)):
                nodes_after = nodes + added * bin_size
                # No later bin is larger than these, so the choice can gain at most so many nodes.
                most_gain = min(nodes_to_come, (spread - chosen - added) * bin_size)
                if nodes_after + most_gain < size:
                    break  # adding fewer is no better
                extended[chosen + added, nodes_after] += ways * binomials[added]
        choices = extended
    return choices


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
        distinct_sets = list(dict.fromkeys(tuple(sorted(nodes)) for nodes in sets))
        super().__init__(cluster, incidence(distinct_sets, cluster.node_count), description)
        self.notation = _NOTATION
        self.rings = rings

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
        full_size = (nodes for nodes in rows if len(set(nodes)) == segments.size)
        super().__init__(segments.topology, full_size, segments.description)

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


def _listed_if_bins_overlap(segments: Segments, bin_name: str) -> Subnetworks:
    """The `segments`, or their list if a node lies in two bins. Errors call a bin `bin_name`."""
    shared = shared_node(chain.from_iterable(segments.zones))
    if shared is None:
        return segments
    return _OnSharedNodes(segments, shared, bin_name)


def _in_one(
    cluster: Cluster, racks: Iterable[Sequence[int]], size: int, description: str, bin_name: str
) -> Subnetworks:
    """Any `size` nodes from one of the `racks`."""
    zones = [[nodes] for nodes in maximal_sets(racks)]
    return _listed_if_bins_overlap(Segments(cluster, zones, size, 1, description), bin_name)


def _on_rings(cluster: Cluster, size: int, subject: str, segment: bool) -> Subnetworks:
    # A job takes at most one segment from a ring.
    rings = list(cluster.wiring.racks(None).values()) if segment else []
    return Placements(cluster, cluster.wiring.arcs(size), f"{subject} along a ring", rings)


def _in_toruses(cluster: Cluster, size: int, subject: str) -> Subnetworks:
    boxes = cluster.wiring.boxes
    if size not in boxes:
        volumes = ", ".join(map(str, sorted(boxes))) or "none"
        note(f"Slurm takes only the sizes of the placements in {cluster.name}: {volumes}")
    return Placements(cluster, boxes.get(size, {}).values(), f"{subject} in a placement of a torus")


def _under_one_top_switch(cluster: Cluster, size: int, subject: str) -> Subnetworks:
    top_switches = cluster.top_switches.values()
    if max(map(len, top_switches)) < size <= cluster.node_count:
        note(
            f"by default Slurm keeps a job under one top switch, and none has {size:,} nodes; "
            f"add {option('segment', 1)} and {option('level', 1)} to let it span them"
        )
    return _in_one(cluster, top_switches, size, f"{subject} under one switch", _TOP_SWITCH)


def _across_blocks(cluster: Cluster, size: int, subject: str, segment: bool) -> Subnetworks:
    wiring = cluster.wiring
    if segment and size <= max(map(len, wiring.racks(None).values())):
        note(
            f"a segment of {size:,} is above the first block size, {wiring.block_sizes[0]:,}, so "
            f"Slurm may spread it over base blocks; {option('level', 1)} holds it to one"
        )
    zones = block_rule.zones(wiring, size)
    spread = block_rule.spread(wiring, size)
    description = f"{subject} by Slurm's rule for blocks"
    return _listed_if_bins_overlap(Segments(cluster, zones, size, spread, description), "block")


def cluster_subnetworks(
    cluster: Cluster, size: int, level: str | None, segment: bool
) -> Subnetworks:
    """The sets of `size` nodes that one segment may take if `segment`, or else a whole job.

    With a `level`, they are the sets inside one domain of that level, whatever the file's rule.
    """
    taker = "a segment" if segment else "a job"
    subject = f"{taker} of {size} nodes" if size > 1 else f"{taker} of {size} node"
    if level is not None:
        domain = f"domain of level {level}"
        return _in_one(
            cluster, cluster.racks(level).values(), size, f"{subject} in one {domain}", domain
        )
    rule = cluster.wiring.rule
    if rule == "ring":
        return _on_rings(cluster, size, subject, segment)
    if rule == "torus":
        return _in_toruses(cluster, size, subject)
    if rule == "tree" and not segment:
        return _under_one_top_switch(cluster, size, subject)
    if rule == "block" and size > cluster.wiring.block_sizes[0]:
        return _across_blocks(cluster, size, subject, segment)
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
    in_racks = _in_one(cluster, racks, size, f"{subject} in one rack", "rack")
    if rule == "tree" and len(cluster.top_switches) > 1:
        in_racks.fabrics = cluster.top_switches
    return in_racks
