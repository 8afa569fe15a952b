"""A user's own graph."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from subrel.model import limits
from subrel.model.errors import InputError, note, plain, quote
from subrel.model.sets import Array
from subrel.networks.topology import Node, Topology


def _folded(label: str) -> str:
    return unicodedata.normalize("NFKC", label).strip()


class Graph(Topology):
    """Labelled nodes and the links between them.

    A link given twice counts once, unless `parallel` says that both exist. `aliases` gives a
    second name for each node, such as a city beside an id; it is used where it is unambiguous.
    """

    def __init__(
        self,
        name: str,
        labels: Sequence[str],
        links: Iterable[tuple[int, int]],
        parallel: bool = False,
        aliases: Sequence[str | None] = (),
    ) -> None:
        self.name, self.labels = plain(name), list(labels)
        self.node_count = len(labels)
        if not labels:
            raise InputError(f"{self.name} has no nodes; give a graph with at least one")
        limits.require(self.node_count, limits.LISTED_NODES, "nodes", "choose a smaller network")
        self._index = {label: index for index, label in enumerate(labels)}
        if len(self._index) < len(labels):
            twice = Counter(labels).most_common(1)[0][0]
            raise InputError(f"{self.name} has two nodes labelled {quote(twice)}; rename one")
        self._others: dict[str, int | None] = {}
        for index, other in [*enumerate(labels), *enumerate(aliases)]:
            if other is not None and self._others.setdefault(_folded(other), index) != index:
                self._others[_folded(other)] = None
        pairs = np.sort(np.array(list(links), np.int64).reshape(-1, 2), axis=1)
        loops = pairs[:, 0] == pairs[:, 1]
        if loops.any():
            note(f"{self.name}: left out {loops.sum()} link(s) from a node to itself")
        self._links: Array = pairs[~loops]
        distinct = np.unique(self._links, axis=0)
        if repeats := len(self._links) - len(distinct):
            fate = "are parallel, and fail on their own" if parallel else "repeat, and count once"
            note(f"{self.name}: {repeats} of the links {fate}")
        if not parallel:
            self._links = distinct
        self.link_count = len(self._links)
        self.notation = f"nodes go by their labels, like {quote(labels[0])}"

    def parse(self, label: str) -> Node | None:
        index = self._index.get(label, self._others.get(_folded(label)))
        return None if index is None else (index,)

    def label(self, node: Sequence[int]) -> str:
        return self.labels[node[0]]

    def indices(self, nodes: Array) -> Array:
        return nodes[:, 0]

    def list_nodes(self) -> Array:
        return np.arange(self.node_count)[:, None]

    def list_links(self) -> Array:
        return self._links

    def multiplicity(self, first: Node, second: Node) -> int:
        return int(self.links_between(np.array(first), np.array(second))[1][0])
