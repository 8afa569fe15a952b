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

Node = tuple[int, ...]  # a word, the coordinates in a grid, or just an index
Link = tuple[Node, Node, int]  # the ends in order, and which of their parallel links

_SMALLER = "choose a smaller network"
# Longer texts are no labels. The limits are choices, which keep a stray file from taking long.
_LONGEST_LINK_TEXT = 2000
LONGEST_LABEL = 4000  # also below the 4,300 digits that Python turns into an integer


class Topology(ABC):
    """An undirected graph. Nodes and links are listed only on demand."""

    name: str
    notation: str  # tells the user how nodes are labelled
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
        """Each link as one number, in rising order, for a binary search."""
        return np.asarray(self.links_array @ np.array([self.node_count, 1]))

    def links_between(self, first: Array, second: Array) -> tuple[Array, Array]:
        """For pairs of node indices: the index of their first link, and how many they have."""
        low = np.minimum(first, second)
        high = np.maximum(first, second)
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
        first, second, among_parallel = zip(*links, strict=True)
        start, _ = self.links_between(self.node_indices(first), self.node_indices(second))
        return np.asarray(start + np.array(among_parallel))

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
            raise InputError(f"{quote(label)} is not a node of {self.name}", self.notation)
        return node

    def link(self, first: str, second: str) -> Link:
        """The link between two labels. The second may end in ``/2`` to pick a parallel link."""
        choice = None  # among parallel links, from 1
        if self.parse(second) is None and (match := re.fullmatch(r"(.+)/([0-9]{1,6})", second)):
            second = match[1]
            choice = int(match[2])
        low, high = sorted((self.node(first), self.node(second)))
        count = self.multiplicity(low, high)
        name = quote(f"{first}--{second}")
        if count == 0:
            raise InputError(f"{name} is not a link of {self.name}", "the nodes are not neighbours")
        if choice is None and count == 1:
            choice = 1
        if choice is None or not 1 <= choice <= count:
            raise InputError(
                f"{name} stands for {count} link(s)", f"add /1 to /{count} to name one"
            )
        return low, high, choice - 1

    def split_link(self, text: str) -> tuple[str, str] | None:
        """The two labels in ``a--b`` or ``a-b``, if just one dash has a node on either side."""
        if len(text) > _LONGEST_LINK_TEXT:
            return None
        readings = []
        for dash in re.finditer("<->|--|[-~–—]", text):
            first = text[: dash.start()].strip()
            second = text[dash.end() :].strip()
            without_choice, _, _ = second.rpartition("/")  # as in a--b/2
            if self.parse(first) and (self.parse(second) or self.parse(without_choice)):
                readings.append((first, second))
        return readings[0] if len(readings) == 1 else None

    def to_networkx(self) -> Any:
        """The network as a NetworkX graph whose nodes are the labels."""
        import networkx as nx

        labels = self.labels
        has_parallel_links = bool((np.diff(self._link_keys) == 0).any())
        graph = nx.MultiGraph(name=self.name) if has_parallel_links else nx.Graph(name=self.name)
        graph.add_nodes_from(labels)
        graph.add_edges_from((labels[a], labels[b]) for a, b in self.links_array.tolist())
        return graph


def without_brackets(label: str) -> str:
    """A label like ``(3, 10)`` or ``[3,]`` without its brackets and a last comma in them."""
    text = label.strip()
    if text[:1] + text[-1:] in ("()", "[]"):
        return text[1:-1].strip().removesuffix(",")
    return text


def split_numbers(label: str) -> list[str] | None:
    """The runs of digits in a label like ``3-10-5`` or ``(3, 10, 5)``; None for any other label."""
    text = without_brackets(unicodedata.normalize("NFKC", label))
    if len(text) > LONGEST_LABEL:
        return None
    if not re.fullmatch(r"[0-9]+(?:(?: *[-_.,:;] *| +)[0-9]+)*", text):
        return None
    return re.findall("[0-9]+", text)
