"""One way to read a file as a network, with the evidence for it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from subrel.errors import InputError, quote
from subrel.io.notes import counted, summary
from subrel.io.tables.account import Account
from subrel.model import limits
from subrel.model.sets import Array
from subrel.networks.graph import Graph


class Evidence(IntEnum):
    """How much speaks for a reading."""

    NONE = 0  # it is taken only if the user asks for it
    SOME = 1  # too little to take it, and too much to take another
    GOOD = 2  # it is taken unless another has some
    PROOF = 3  # a mark, a header, or counts or a symmetry that no other table would have


@dataclass(frozen=True)
class Reading:
    """Nodes, and `pairs` of their indices.

    `arcs` marks the pairs that have a direction; opposite arcs are one link. A link that is given
    twice counts once, unless the format has `parallel` links. `mention` names the option and
    the value that ask for this reading. A list of links has an `account` of its columns, which is
    closed only if this reading is taken.
    """

    form: str
    labels: Sequence[str]
    pairs: Array
    arcs: bool | Array = False
    parallel: bool = False
    ids: Sequence[str] = ()
    aliases: Sequence[str | None] = ()
    remarks: Sequence[str] = field(default=())
    evidence: Evidence = Evidence.PROOF
    mention: str = ""
    picks_columns: bool = False  # whether that option picks columns, and not a format
    warnings: Sequence[str] = ()
    account: Account | None = None

    def _links(self) -> Array:
        """The pairs, without each arc that only returns along another."""
        if not np.any(self.arcs):
            return self.pairs
        size, arcs = len(self.labels), np.broadcast_to(self.arcs, len(self.pairs))
        first, second = self.pairs[arcs].astype(np.int64).T
        keys = np.minimum(first, second) * size + np.maximum(first, second)
        keys, link, count = np.unique(keys, return_inverse=True, return_counts=True)
        forward = np.bincount(link[first < second], minlength=len(keys))
        kept = np.repeat(keys, np.maximum(forward, count - forward))
        return np.concatenate([self.pairs[~arcs], np.column_stack(np.divmod(kept, size))])

    def graph(self, name: str) -> Graph:
        """The network."""
        return Graph(name, self.labels, self._links(), self.parallel, self.aliases, self.ids)

    def agrees(self, other: Reading) -> bool:
        """Whether both readings give the same labelled network."""
        if other is self or set(self.labels) != set(other.labels):
            return other is self
        index = {label: place for place, label in enumerate(self.labels)}
        places = np.array([index[label] for label in other.labels])
        moved = replace(other, labels=self.labels, pairs=places[other.pairs])
        return np.array_equal(self.graph("").links_array, moved.graph("").links_array)

    def changes(self, graph: Graph) -> list[str]:
        """In what `graph` differs from the pairs as they are listed."""
        loops = int(np.count_nonzero(self.pairs[:, 0] == self.pairs[:, 1]))
        said = {
            "directions are dropped, and opposite arcs are one link": np.any(self.arcs),
            f"left out {counted(loops, 'link')} from a node to itself": loops,
            f"{counted(graph.repeats, 'parallel link')}": graph.repeats and self.parallel,
            f"left out {counted(graph.repeats, 'repeat')}": graph.repeats and not self.parallel,
        }
        return [text for text, holds in said.items() if holds]

    def summary(self, graph: Graph) -> str:
        """What was read."""
        sizes = f"{counted(graph.node_count, 'node')}, {counted(graph.link_count, 'link')}"
        proper = self.pairs[:, 0] != self.pairs[:, 1]
        ends = self.pairs[proper.argmax()] if proper.any() else ()
        first = "--".join(self.labels[end] for end in ends)
        return summary(graph.name, self.form, sizes, first, *self.remarks, *self.changes(graph))


def numbered(count: int, start: int) -> list[str]:
    """Labels for the nodes that a file only counts."""
    limits.require(count, limits.LISTED_NODES, "nodes", "choose a smaller network")
    return list(map(str, range(start, start + count)))


def is_symmetric(pairs: Array) -> bool:
    """Whether there are pairs, each is listed once in either direction, and none is a loop."""
    first, second = pairs.T
    if not len(pairs) or first.sum() != second.sum() or (first == second).any():
        return False
    size = np.int64(pairs.max()) + 1
    forward, backward = np.sort(first * size + second), np.sort(second * size + first)
    return bool((forward == backward).all() and np.diff(forward).all())


def one_way(pairs: Array) -> Array:
    """The pairs, but each only once if all are listed in both directions."""
    kept: Array = pairs[pairs[:, 0] < pairs[:, 1]] if is_symmetric(pairs) else pairs
    return kept


def of_named(
    name: str,
    form: str,
    nodes: Sequence[tuple[str, str | None]],
    links: Iterable[tuple[str, str]],
    *,
    shown: bool = False,
) -> Reading:
    """A reading from nodes with an id and perhaps a label, and links between the ids.

    Nodes go by their ids, or by their labels if those are what the user is `shown` and no two are
    the same. The other name serves too, unless it could be taken for the first.
    """
    ids, labels = [key for key, _ in nodes], [label or None for _, label in nodes]
    index, pairs = {key: place for place, key in enumerate(ids)}, []
    if len(index) < len(ids):
        twice = next(key for place, key in enumerate(ids) if index[key] != place)
        raise InputError(f"{name} has two nodes with the id {quote(twice)}", "rename one")
    for number, link in enumerate(links, 1):
        for end in link:
            if end not in index:
                raise InputError(f"{name}: link {number} ends at {quote(end)}, which is not a node")
            pairs.append(index[end])
    found = Reading(form, ids, np.array(pairs, np.int64).reshape(-1, 2), ids=ids, aliases=labels)
    names = [label for label in labels if label]
    if shown and len(set(names)) == len(ids):
        return replace(found, labels=names, aliases=() if clash(nodes) else ids)
    return found


def clash(nodes: Sequence[tuple[str, str | None]]) -> bool:
    """Whether the label of one node is the id of another."""
    ids = {key for key, _ in nodes}
    return any(label != key and label in ids for key, label in nodes)
