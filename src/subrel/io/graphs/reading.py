"""One way to read a file as a network, with the evidence for it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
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
    """The network that a file gives if it is in one format.

    Attributes:
        form: The format in words, for the note on the file.
        labels: The name of each node.
        pairs: The links as they are listed, in an array with two indices of `labels` in each row.
        arcs: Whether the pairs have a direction, for all or for each. Opposite arcs are one link.
        parallel: Whether a link that is listed twice counts twice.
        ids: Each node's id, in a format that has ids beside labels.
        aliases: A second name for each node, or None.
        remarks: Further clauses for the note on the file.
        evidence: How much speaks for this reading.
        mention: The option and its value that ask for this reading, for a message.
        picks_columns: Whether that option picks columns, and not a format.
        warnings: What is odd in the file, to be shown if this reading is taken.
        account: The columns of a list of links. The unused ones are named if this reading is taken.
    """

    form: str
    labels: Sequence[str]
    pairs: Array
    arcs: bool | Array = False
    parallel: bool = False
    ids: Sequence[str] = ()
    aliases: Sequence[str | None] = ()
    remarks: Sequence[str] = ()
    evidence: Evidence = Evidence.PROOF
    mention: str = ""
    picks_columns: bool = False
    warnings: Sequence[str] = ()
    account: Account | None = None

    def _links(self) -> Array:
        """The pairs, with opposite arcs paired up: two from a to b and one back are two links."""
        if not np.any(self.arcs):
            return self.pairs
        node_count = len(self.labels)
        is_arc = np.broadcast_to(self.arcs, len(self.pairs))
        tails, heads = self.pairs[is_arc].astype(np.int64).T
        # One number for each pair of nodes, the same in both directions
        keys = np.minimum(tails, heads) * node_count + np.maximum(tails, heads)
        keys, key_of_arc, arc_counts = np.unique(keys, return_inverse=True, return_counts=True)
        forward = np.bincount(key_of_arc[tails < heads], minlength=len(keys))
        backward = arc_counts - forward
        link_keys = np.repeat(keys, np.maximum(forward, backward))
        links = np.column_stack(np.divmod(link_keys, node_count))
        return np.concatenate([self.pairs[~is_arc], links])

    def graph(self, name: str) -> Graph:
        """The network."""
        return Graph(name, self.labels, self._links(), self.parallel, self.aliases, self.ids)

    def agrees(self, other: Reading) -> bool:
        """Whether both readings give the same labelled network."""
        if other is self:
            return True
        if set(self.labels) != set(other.labels):
            return False
        index_of = {label: index for index, label in enumerate(self.labels)}
        new_indices = np.array([index_of[label] for label in other.labels])
        renumbered = replace(other, labels=self.labels, pairs=new_indices[other.pairs])
        return np.array_equal(self.graph("").links_array, renumbered.graph("").links_array)

    def changes(self, graph: Graph) -> list[str]:
        """Remarks on how `graph`, which was made of this reading, differs from the listed pairs."""
        remarks = []
        if np.any(self.arcs):
            remarks.append("directions are dropped, and opposite arcs are one link")
        if loops := int(np.count_nonzero(self.pairs[:, 0] == self.pairs[:, 1])):
            remarks.append(f"left out {counted(loops, 'link')} from a node to itself")
        if graph.repeats and self.parallel:
            remarks.append(counted(graph.repeats, "parallel link"))
        elif graph.repeats:
            remarks.append(f"left out {counted(graph.repeats, 'repeat')}")
        return remarks

    def summary(self, graph: Graph) -> str:
        """The note on the file: its format, the counts of `graph`, its first link, and remarks."""
        sizes = f"{counted(graph.node_count, 'node')}, {counted(graph.link_count, 'link')}"
        is_link = self.pairs[:, 0] != self.pairs[:, 1]
        first_link = None
        if is_link.any():
            first_link = "--".join(self.labels[end] for end in self.pairs[is_link.argmax()])
        remarks = [*self.remarks, *self.changes(graph)]
        return summary(graph.name, self.form, sizes, first_link, *remarks)


def numbered(count: int, start: int) -> list[str]:
    """The labels `start`, `start` + 1, ... for the nodes that a file only counts."""
    limits.require(count, limits.LISTED_NODES, "nodes", "choose a smaller network")
    return list(map(str, range(start, start + count)))


def is_symmetric(pairs: Array) -> bool:
    """Whether there are pairs, each is listed once in either direction, and none is a loop."""
    first, second = pairs.T
    if not len(pairs) or (first == second).any():
        return False
    if first.sum() != second.sum():  # this spares most lists the sorting
        return False
    node_count = np.int64(pairs.max()) + 1
    forward = np.sort(first * node_count + second)
    backward = np.sort(second * node_count + first)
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
    prefer_labels: bool = False,
) -> Reading:
    """A reading from nodes with an id and perhaps a label, and links between the ids.

    Nodes go by their ids. With `prefer_labels`, for a format whose programs show only the labels,
    they go by those if each node has a different one. The other name is an alias, but ids are no
    aliases if one of them is another node's label.
    """
    ids = [node_id for node_id, _ in nodes]
    labels = [label or None for _, label in nodes]
    index_of = {node_id: index for index, node_id in enumerate(ids)}
    if len(index_of) < len(ids):
        repeated = next(node_id for index, node_id in enumerate(ids) if index_of[node_id] != index)
        raise InputError(f"{name} has two nodes with the id {quote(repeated)}", "rename one")

    ends = []
    for number, link in enumerate(links, 1):
        for end in link:
            if end not in index_of:
                raise InputError(f"{name}: link {number} ends at {quote(end)}, which is not a node")
            ends.append(index_of[end])
    pairs = np.array(ends, np.int64).reshape(-1, 2)

    filled_labels = [label for label in labels if label]
    if prefer_labels and len(set(filled_labels)) == len(ids):
        aliases = () if labels_clash_with_ids(nodes) else ids
        return Reading(form, filled_labels, pairs, ids=ids, aliases=aliases)
    return Reading(form, ids, pairs, ids=ids, aliases=labels)


def labels_clash_with_ids(nodes: Sequence[tuple[str, str | None]]) -> bool:
    """Whether the label of one node is the id of another."""
    ids = {node_id for node_id, _ in nodes}
    return any(label != node_id and label in ids for node_id, label in nodes)
