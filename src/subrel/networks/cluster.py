"""Clusters: nodes in racks, without links."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from itertools import chain

from subrel.errors import InputError, option, quote
from subrel.model import hostlist, limits
from subrel.networks.graph import Graph
from subrel.networks.grid import Grid
from subrel.networks.topology import Node
from subrel.networks.wiring import ClusterSpec, NamedNodeSets


class Cluster(Graph):
    """The nodes of a `wiring`."""

    def __init__(self, wiring: ClusterSpec) -> None:
        super().__init__(wiring.name, wiring.labels, ())
        self.wiring = wiring

    def racks(self, level: str | None) -> NamedNodeSets:
        """The racks of a level that hold nodes. Of racks with the same nodes, the first stays."""
        return distinct(self.wiring.racks(level))

    @cached_property
    def top_switches(self) -> NamedNodeSets:
        """The roots of a tree, without any whose nodes all lie under another."""
        roots = distinct(self.wiring.roots)
        kept = set(map(tuple, widest(roots.values())))
        return {name: nodes for name, nodes in roots.items() if tuple(nodes) in kept}

    def hosts(self, nodes: Iterable[int]) -> str:
        """These nodes as a host list, or with commas where their labels allow none."""
        labels = [self.labels[node] for node in sorted(nodes)]
        try:
            return hostlist.compress(labels)
        except InputError:
            return ",".join(labels)


class Racks(Cluster):
    """Equal racks, whose nodes are labelled like those of the mesh `grid`."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        if len(shape) != 2:
            raise InputError(
                "racks needs the number of racks and the nodes of each, like racks:8x18"
            )
        self.grid, (count, size) = Grid(shape, wraps=False), shape
        limits.require(count * size, limits.LISTED_NODES, "nodes", "choose a smaller cluster")
        labels = [f"{rack}-{place}" for rack in range(count) for place in range(size)]
        racks = partial(_equal_racks, count, size)
        super().__init__(ClusterSpec(name=f"racks:{count}x{size}", labels=labels, racks=racks))
        self.notation = f"a node is its rack and its place, from 0-0 to {labels[-1]}"

    def parse(self, label: str) -> Node | None:
        place = self.grid.parse(label)
        return place and (place[0] * self.grid.shape[1] + place[1],)


def _equal_racks(count: int, size: int, level: str | None) -> NamedNodeSets:
    if level not in (None, "rack"):
        raise InputError(
            f"racks:{count}x{size} has no level {quote(level)}", f"leave out {option('level')}"
        )
    return {str(rack): range(rack * size, (rack + 1) * size) for rack in range(count)}


def distinct(groups: NamedNodeSets) -> NamedNodeSets:
    """The groups that hold nodes, without repeats."""
    names = {frozenset(nodes): name for name, nodes in reversed(list(groups.items())) if len(nodes)}
    return {name: groups[name] for name in groups if names.get(frozenset(groups[name])) == name}


def widest(groups: Iterable[Sequence[int]]) -> list[Sequence[int]]:
    """Those of some distinct `groups` that lie inside no other."""
    listed, holders = list(groups), defaultdict(list)
    for members in map(frozenset, listed):
        for node in members:
            holders[node].append(members)
    return [own for own in listed if not any(map(frozenset(own).__lt__, holders[own[0]]))]


def overlap(groups: Iterable[Sequence[int]]) -> bool:
    """Whether a node lies in two of the groups."""
    return shared_node(groups) is not None


def shared_node(groups: Iterable[Sequence[int]]) -> int | None:
    """A node that lies in two of the groups, if there is one."""
    uses = Counter(chain.from_iterable(groups))
    return next((node for node, count in uses.items() if count > 1), None)
