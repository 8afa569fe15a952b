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


def _normalised(label: str) -> str:
    """The label without outer spaces, and with one spelling of each Unicode character."""
    return unicodedata.normalize("NFKC", label).strip()


class Graph(Topology):
    """Labelled nodes and the links between them.

    Loops are left out. A link given twice counts once, unless `parallel` says that both exist;
    `repeats` counts them either way. `aliases` gives each node a second name, such as a city
    beside an id. A name that two nodes have is refused, and ``id:7`` picks one by its `ids`.

    A `Node` of a graph has one entry, which is its index in `labels`.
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
        self.name = plain(name)
        self.labels = list(labels)
        self.node_count = len(labels)
        self._aliases = aliases
        self._ids = ids
        if not labels:
            raise InputError(f"{self.name} has no nodes", "give a graph with at least one")
        limits.require(self.node_count, limits.LISTED_NODES, "nodes", "choose a smaller network")
        if len(set(labels)) < len(labels):
            twice = Counter(labels).most_common(1)[0][0]
            raise InputError(f"{self.name} has two nodes labelled {quote(twice)}", "rename one")
        pairs = links if isinstance(links, np.ndarray) else np.array(list(links), np.int64)
        first, second = pairs.reshape(-1, 2).T
        # A link is kept as one number: its smaller end times the number of nodes, plus the other.
        keys = np.minimum(first, second) * np.int64(self.node_count) + np.maximum(first, second)
        keys = np.sort(keys[first != second])
        is_first = np.diff(keys, prepend=-1) > 0
        self.repeats = len(keys) - int(is_first.sum())
        self._keys: Array = keys if parallel else keys[is_first]
        self.link_count = len(self._keys)
        self.notation = f"nodes go by their labels, like {quote(labels[0])}"

    @cached_property
    def _node_by_label(self) -> dict[str, int]:
        """The node with each exact label, or with each id in the form ``id:7``."""
        by_id = {f"id:{node_id}": node for node, node_id in enumerate(self._ids)}
        return by_id | {label: node for node, label in enumerate(self.labels)}

    @cached_property
    def _nodes_by_name(self) -> dict[str, list[int]]:
        """The nodes that have each label or alias, once that is normalised."""
        nodes_by_name: dict[str, list[int]] = {}
        for node, name in [*enumerate(self.labels), *enumerate(self._aliases)]:
            if name is not None:
                nodes_by_name.setdefault(_normalised(name), []).append(node)
        return nodes_by_name

    def parse(self, label: str) -> Node | None:
        exact_match = self._node_by_label.get(label)
        if exact_match is not None and not self._aliases:
            return (exact_match,)
        matches = set(self._nodes_by_name.get(_normalised(label), ()))
        if exact_match is not None:  # only an alias that is just as exact competes with it
            matches = {exact_match, *(node for node in matches if self._aliases[node] == label)}
        if len(matches) > 1 and self._ids:
            first, second = (quote(f"id:{self._ids[node]}") for node in sorted(matches)[:2])
            raise InputError(
                f"{quote(label)} could mean {len(matches)} nodes of {self.name}",
                f"name one by its id, like {first} or {second}",
            )
        return (matches.pop(),) if len(matches) == 1 else None

    def label(self, node: Sequence[int]) -> str:
        return self.labels[node[0]]

    def indices(self, nodes: Array) -> Array:
        return nodes[:, 0]

    def list_nodes(self) -> Array:
        return np.arange(self.node_count)[:, None]

    def list_links(self) -> Array:
        return np.column_stack(np.divmod(self._keys, self.node_count))

    def multiplicity(self, first: Node, second: Node) -> int:
        _, counts = self.links_between(np.array(first), np.array(second))
        return int(counts[0])
