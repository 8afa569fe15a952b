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
    """The nodes that a `ClusterSpec` lists, with its racks and its scheduler's rule."""

    def __init__(self, wiring: ClusterSpec) -> None:
        super().__init__(wiring.name, wiring.labels, ())
        self.wiring = wiring

    def racks(self, level: str | None) -> NamedNodeSets:
        """The racks of a level that hold nodes. Of racks with the same nodes, the first stays."""
        return _distinct(self.wiring.racks(level))

    @cached_property
    def top_switches(self) -> NamedNodeSets:
        """The roots of a tree, without any whose nodes all lie under another."""
        roots = _distinct(self.wiring.roots)
        maximal = set(map(tuple, maximal_sets(roots.values())))
        return {name: nodes for name, nodes in roots.items() if tuple(nodes) in maximal}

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
        count, size = shape
        self.grid = Grid(shape, wraps=False)
        limits.require(count * size, limits.LISTED_NODES, "nodes", "choose a smaller cluster")
        labels = [f"{rack}-{place}" for rack in range(count) for place in range(size)]
        racks = partial(_equal_racks, count, size)
        super().__init__(ClusterSpec(name=f"racks:{count}x{size}", labels=labels, racks=racks))
        self.notation = f"a node is its rack and its place, from 0-0 to {labels[-1]}"

    def parse(self, label: str) -> Node | None:
        coordinates = self.grid.parse(label)
        if coordinates is None:
            return None
        rack, place = coordinates
        return (rack * self.grid.shape[1] + place,)


def _equal_racks(count: int, size: int, level: str | None) -> NamedNodeSets:
    if level not in (None, "rack"):
        raise InputError(
            f"racks:{count}x{size} has no level {quote(level)}", f"leave out {option('level')}"
        )
    return {str(rack): range(rack * size, (rack + 1) * size) for rack in range(count)}


def _distinct(node_sets: NamedNodeSets) -> NamedNodeSets:
    """The sets that hold nodes. Of equal sets, the first stays."""
    first_names: dict[frozenset[int], str] = {}
    for name, nodes in node_sets.items():
        if len(nodes):
            first_names.setdefault(frozenset(nodes), name)
    return {name: node_sets[name] for name in first_names.values()}


def maximal_sets(node_sets: Iterable[Sequence[int]]) -> list[Sequence[int]]:
    """The `node_sets` that lie inside no other. They must be distinct, and not empty."""
    candidates = list(node_sets)
    sets_holding: dict[int, list[frozenset[int]]] = defaultdict(list)
    for members in map(frozenset, candidates):
        for node in members:
            sets_holding[node].append(members)
    maximal = []
    for nodes in candidates:
        members = frozenset(nodes)
        # A larger set that holds them all holds the first.
        if not any(members < other for other in sets_holding[nodes[0]]):
            maximal.append(nodes)
    return maximal


def shared_node(node_sets: Iterable[Sequence[int]]) -> int | None:
    """A node that lies in two of the sets, if there is one."""
    occurrences = Counter(chain.from_iterable(node_sets))
    return next((node for node, count in occurrences.items() if count > 1), None)
