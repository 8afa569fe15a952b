"""A user's own graph."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from subrel.errors import InputError, plain, quote
from subrel.model import limits
from subrel.model.sets import Array
from subrel.networks.topology import Node, Topology


def _folded(label: str) -> str:
    return unicodedata.normalize("NFKC", label).strip()


class Graph(Topology):
    """Labelled nodes and the links between them.

    Loops are left out. A link given twice counts once, unless `parallel` says that both exist;
    `repeats` counts them either way. `aliases` gives each node a second name, such as a city
    beside an id. A name that two nodes have is refused, and ``id:7`` picks one by its `ids`.
    """

    def __init__(
        self,
        name: str,
        labels: Sequence[str],
        links: Array | Iterable[tuple[int, int]],
        parallel: bool = False,
        aliases: Sequence[str | None] = (),
        ids: Sequence[str] = (),
    ) -> None:
        self.name, self.labels = plain(name), list(labels)
        self.node_count, self._aliases, self._ids = len(labels), aliases, ids
        if not labels:
            raise InputError(f"{self.name} has no nodes", "give a graph with at least one")
        limits.require(self.node_count, limits.LISTED_NODES, "nodes", "choose a smaller network")
        if len(set(labels)) < len(labels):
            twice = Counter(labels).most_common(1)[0][0]
            raise InputError(f"{self.name} has two nodes labelled {quote(twice)}", "rename one")
        pairs = links if isinstance(links, np.ndarray) else np.array(list(links), np.int64)
        first, second = pairs.reshape(-1, 2).T
        keys = np.minimum(first, second) * np.int64(self.node_count) + np.maximum(first, second)
        keys = np.sort(keys[first != second])
        fresh = np.diff(keys, prepend=-1) > 0
        self.repeats = len(keys) - int(fresh.sum())
        self._keys: Array = keys if parallel else keys[fresh]
        self.link_count = len(self._keys)
        self.notation = f"nodes go by their labels, like {quote(labels[0])}"

    @cached_property
    def _index(self) -> dict[str, int]:
        index = {f"id:{key}": place for place, key in enumerate(self._ids)}
        return index | {label: place for place, label in enumerate(self.labels)}

    @cached_property
    def _bearers(self) -> dict[str, list[int]]:
        """The nodes that have each label or alias, however it is spaced or composed."""
        bearers: dict[str, list[int]] = {}
        for place, other in [*enumerate(self.labels), *enumerate(self._aliases)]:
            if other is not None:
                bearers.setdefault(_folded(other), []).append(place)
        return bearers

    def parse(self, label: str) -> Node | None:
        exact = self._index.get(label)
        if exact is not None and not self._aliases:
            return (exact,)
        places = set(self._bearers.get(_folded(label), ()))
        if exact is not None:  # only an alias, to the letter, rivals a label
            places = {exact, *(place for place in places if self._aliases[place] == label)}
        if len(places) > 1 and self._ids:
            first, second = (quote(f"id:{self._ids[place]}") for place in sorted(places)[:2])
            raise InputError(
                f"{quote(label)} could mean {len(places)} nodes of {self.name}",
                f"name one by its id, like {first} or {second}",
            )
        return (places.pop(),) if len(places) == 1 else None

    def label(self, node: Sequence[int]) -> str:
        return self.labels[node[0]]

    def indices(self, nodes: Array) -> Array:
        return nodes[:, 0]

    def list_nodes(self) -> Array:
        return np.arange(self.node_count)[:, None]

    def list_links(self) -> Array:
        return np.column_stack(np.divmod(self._keys, self.node_count))

    def multiplicity(self, first: Node, second: Node) -> int:
        return int(self.links_between(np.array(first), np.array(second))[1][0])
