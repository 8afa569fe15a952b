"""What every network offers: named nodes, links, and the way from a name to either."""

from __future__ import annotations

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from subrel.errors import InputError, quote
from subrel.model import limits
from subrel.model.sets import Array

Node = tuple[int, ...]
Link = tuple[Node, Node, int]  # the ends in order, and which of their parallel links

_SMALLER = "choose a smaller network"


class Topology(ABC):
    """An undirected graph. Nodes and links are listed only on demand."""

    name: str
    notation: str
    node_count: int
    link_count: int

    @abstractmethod
    def parse(self, label: str) -> Node | None:
        """The node with this label, if there is one."""

    @abstractmethod
    def label(self, node: Sequence[int]) -> str:
        """The label of a node."""

    @abstractmethod
    def indices(self, nodes: Array) -> Array:
        """The positions in `nodes_array` of the rows of `nodes`."""

    @abstractmethod
    def list_nodes(self) -> Array:
        """All nodes, one a row."""

    @abstractmethod
    def list_links(self) -> Array:
        """All links as pairs of node indices, the smaller first, in any order."""

    @abstractmethod
    def multiplicity(self, first: Node, second: Node) -> int:
        """The number of links between two nodes."""

    @cached_property
    def nodes_array(self) -> Array:
        """All nodes, one a row."""
        limits.require(self.node_count, limits.LISTED_NODES, "nodes to list", _SMALLER)
        return self.list_nodes()

    @cached_property
    def links_array(self) -> Array:
        """All links as pairs of node indices, sorted."""
        limits.require(self.link_count, limits.LISTED_LINKS, "links to list", _SMALLER)
        links = self.list_links().astype(np.int64).reshape(-1, 2)
        return links[np.argsort(links[:, 0] * self.node_count + links[:, 1])]

    @cached_property
    def labels(self) -> list[str]:
        """The labels of all nodes."""
        return [self.label(node) for node in self.nodes_array.tolist()]

    @cached_property
    def _link_keys(self) -> Array:
        return np.asarray(self.links_array @ np.array([self.node_count, 1]))

    def links_between(self, first: Array, second: Array) -> tuple[Array, Array]:
        """For pairs of node indices: the index of their first link, and how many they have."""
        low, high = np.minimum(first, second), np.maximum(first, second)
        keys = low.astype(np.int64) * self.node_count + high
        start = np.searchsorted(self._link_keys, keys)
        return start, np.searchsorted(self._link_keys, keys, "right") - start

    def node_indices(self, nodes: Sequence[Node]) -> Array:
        """The indices of `nodes`."""
        return self.indices(np.array(nodes, np.int64)) if nodes else np.empty(0, np.int64)

    def link_indices(self, links: Sequence[Link]) -> Array:
        """The indices of `links`."""
        if not links:
            return np.empty(0, np.int64)
        first, second, copies = zip(*links, strict=True)
        start, _ = self.links_between(self.node_indices(first), self.node_indices(second))
        return np.asarray(start + np.array(copies))

    def link_label(self, index: int) -> str:
        """The label of a link: ``a--b``, or ``a--b/2`` for the second of parallel links."""
        first, second = self.links_array[index]
        start, count = self.links_between(first, second)
        ends = "--".join(self.label(self.nodes_array[end].tolist()) for end in (first, second))
        return ends if count == 1 else f"{ends}/{index - start + 1}"

    def node(self, label: str) -> Node:
        """The node with this label."""
        node = self.parse(label)
        if node is None:
            raise InputError(f"{quote(label)} is not a node of {self.name}", f"{self.notation}")
        return node

    def link(self, first: str, second: str) -> Link:
        """The link between two labels. The second may end in ``/2`` to pick a parallel link."""
        copy = None
        if self.parse(second) is None and (match := re.fullmatch(r"(.+)/([0-9]{1,6})", second)):
            second, copy = match[1], int(match[2])
        low, high = sorted((self.node(first), self.node(second)))
        count, name = self.multiplicity(low, high), quote(f"{first}--{second}")
        if count == 0:
            raise InputError(f"{name} is not a link of {self.name}", "the nodes are not neighbours")
        if (copy is None and count > 1) or not 1 <= (1 if copy is None else copy) <= count:
            raise InputError(
                f"{name} stands for {count} link(s)", f"add /1 to /{count} to name one"
            )
        return low, high, (copy or 1) - 1

    def split_link(self, text: str) -> tuple[str, str] | None:
        """The two labels in ``a--b`` or ``a-b``, if only one cut gives two nodes."""
        if len(text) > 2000:
            return None
        cuts = [
            (text[: dash.start()].strip(), text[dash.end() :].strip())
            for dash in re.finditer("<->|--|[-~–—]", text)
        ]
        cuts = [
            (first, second)
            for first, second in cuts
            if self.parse(first) and (self.parse(second) or self.parse(second.rpartition("/")[0]))
        ]
        return cuts[0] if len(cuts) == 1 else None

    def to_networkx(self) -> Any:
        """The network as a NetworkX graph whose nodes are the labels."""
        import networkx as nx

        labels, links = self.labels, self.links_array
        parallel = bool((np.diff(self._link_keys) == 0).any())
        graph = nx.MultiGraph(name=self.name) if parallel else nx.Graph(name=self.name)
        graph.add_nodes_from(labels)
        graph.add_edges_from((labels[a], labels[b]) for a, b in links.tolist())
        return graph


def split_numbers(label: str) -> list[str] | None:
    """The runs of digits in a label like ``3-10-5`` or ``(3, 10, 5)``."""
    text = unicodedata.normalize("NFKC", label).strip()
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1].strip().removesuffix(",")
    if len(text) > 4000 or not re.fullmatch(r"[0-9]+(?:(?: *[-_.,:;] *| +)[0-9]+)*", text):
        return None
    return re.findall("[0-9]+", text)
