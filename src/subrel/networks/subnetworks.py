"""The subnetworks of a network: their common interface, and those given by a list."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property

import numpy as np
import scipy

from subrel.errors import InputError, option
from subrel.model import limits
from subrel.model.boxes import Boxes
from subrel.model.rules import Packing, Rule
from subrel.model.sets import Array, Incidence, equal_rows, incidence, row
from subrel.model.structure import WordStructure
from subrel.networks.topology import Link, Node, Topology


def check_listing(topology: Topology, count: int, memberships: int, links: bool) -> int:
    """Refuse to list `count` subnetworks if that is beyond the limits. Else return the list's size.

    `memberships` is the sum of their numbers of elements, which include links if `links`.
    """
    advice = "this needs every subnetwork listed, so choose a smaller case"
    limits.require(topology.node_count, limits.LISTED_NODES, "nodes", advice)
    if links:
        limits.require(topology.link_count, limits.LISTED_LINKS, "links", advice)
    limits.require(count, limits.LISTED_SUBNETWORKS, "subnetworks", advice)
    limits.require(memberships, limits.LISTED_MEMBERSHIPS, "elements of subnetworks", advice)
    return memberships + topology.node_count


class Subnetworks(ABC):
    """The subnetworks of one shape. Those with the same elements that can fail count once."""

    topology: Topology
    description: str  # of one subnetwork, such as "a 2x4 block"
    notation: str  # tells the user how subnetworks are named
    # What a family or a grid declares, so that engines need no list.
    structure: WordStructure | None = None
    boxes: Boxes | None = None
    # Whether those that count must share no node, whatever the options say, as in a cluster.
    always_side_by_side = False
    # Sets of nodes, from each of which one job takes at most one subnetwork.
    rings: Sequence[Sequence[int]] = ()
    # Sets of nodes by name, if there are several and all subnetworks of one job lie in one.
    fabrics: Mapping[str, Sequence[int]] | None = None

    @property
    def node_count(self) -> int:
        """The nodes of the whole network."""
        return self.topology.node_count

    @property
    def parts(self) -> tuple[Rule, Subnetworks] | None:
        """If a rule builds each subnetwork from parts: that rule, and the parts."""
        return None

    @property
    @abstractmethod
    def size(self) -> int | None:
        """The nodes of one subnetwork, or None if they differ."""

    @abstractmethod
    def count(self, nodes: bool, links: bool) -> int:
        """The number of subnetworks when nodes, links or both can fail."""

    @abstractmethod
    def memberships(self, links: bool) -> int:
        """The predicted size of `elements`. Raises `TooLargeError` beyond the limits."""

    @abstractmethod
    def elements(self, nodes: bool, links: bool) -> Incidence:
        """A matrix [subnetwork, element]. The elements are the nodes, then the links if `links`.

        `nodes` and `links` say which can fail, and so which subnetworks count as one.
        """

    def in_one_job(self, first_fit: bool) -> Packing:
        """The rule for the subnetworks of one job, which share no node and none of `rings`."""
        nodes = self.elements(True, False)  # [subnetwork, node]
        # [subnetwork, ring]: 1 where they share a node
        rings = (nodes @ incidence(self.rings, self.node_count).T).sign()
        return Packing(scipy.sparse.hstack([nodes, rings], "csr"), first_fit)

    def parts_in_fabrics(self, per_job: int | None) -> tuple[Rule, Subnetworks]:
        """A rule and its parts, for jobs of `per_job` subnetworks that each stay in one fabric.

        If `per_job` is None, there is a single job, of any number of subnetworks. Only the
        segments of a cluster have such a rule, and only if no node lies in two racks.
        """
        raise InputError(
            f"{self.topology.name} has several top switches and a node under two leaf switches, "
            "so a job of several segments cannot be kept under one",
            f"give each node one leaf switch, or add {option('level', 1)} to let a job span them",
        )

    @contextmanager
    def explaining_size(self) -> Iterator[None]:
        """A context in which a `TooLargeError` gains its cause, if these subnetworks know one."""
        yield

    def names(self, chosen: Sequence[int], links: bool = False) -> list[str]:
        """The names of subnetworks, numbered as in `elements`."""
        _, first_names = self.intact([], None, max(chosen, default=-1) + 1)
        return [first_names[index] for index in chosen]

    def spared(self, nodes: Sequence[Node], links: Sequence[Link] | None) -> Array:
        """For each subnetwork, whether it avoids the faulty `nodes` and `links`."""
        elements = self.elements(True, links is not None)
        faulty = np.zeros(elements.shape[1], np.int32)
        faulty[self.topology.node_indices(nodes)] = 1
        faulty[self.node_count + self.topology.link_indices(links or [])] = 1
        return np.asarray(elements @ faulty == 0)

    def intact(
        self, nodes: Sequence[Node], links: Sequence[Link] | None, limit: int
    ) -> tuple[int, list[str]]:
        """How many subnetworks avoid the faults, and the names of the first `limit` of them.

        `links` is None where links cannot fail. A subclass replaces this method, or `names`.
        """
        intact = np.flatnonzero(self.spared(nodes, links))
        return len(intact), self.names(intact[:limit].tolist(), links is not None)


class ListedSubnetworks(Subnetworks):
    """Subnetworks from a matrix `node_sets` [row, node].

    Rows may repeat. A subclass may give them links, and one row several choices of links.
    """

    def __init__(self, topology: Topology, node_sets: Incidence, description: str) -> None:
        self.topology = topology
        self.node_sets = node_sets
        self.description = description
        self.notation = "a subnetwork is named by its nodes, in braces"
        self._distinct_cache: dict[tuple[bool, bool], tuple[Array, Incidence]] = {}

    def link_bound(self) -> int:
        """The predicted number of entries in the matrix of `list_links`."""
        return 0

    def list_links(self) -> tuple[Array, Incidence]:
        """For each subnetwork with links, its row of `node_sets`; and a matrix of those links."""
        count = self.node_sets.shape[0]
        no_links = scipy.sparse.csr_array((count, self.topology.link_count), dtype=np.int32)
        return np.arange(count), no_links

    def row_names(self, rows: Sequence[int]) -> list[str]:
        """The names of these `rows` of `node_sets`."""
        labels = self.topology.labels
        return [in_braces(labels[node] for node in row(self.node_sets, index)) for index in rows]

    def names(self, chosen: Sequence[int], links: bool = False) -> list[str]:
        rows, _ = self._distinct(True, links)
        return self.row_names(rows[list(chosen)].tolist())

    @cached_property
    def size(self) -> int | None:
        sizes = np.unique(np.diff(self.node_sets.indptr))
        return int(sizes[0]) if len(sizes) == 1 else None

    def _distinct(self, nodes: bool, links: bool) -> tuple[Array, Incidence]:
        """The subnetworks that differ in elements that can fail: their rows, and their elements."""
        if (nodes, links) in self._distinct_cache:
            return self._distinct_cache[nodes, links]
        rows = np.arange(self.node_sets.shape[0])
        elements = self.node_sets
        compared = elements
        if links:
            self.memberships(links)  # refuses a list that is too large
            rows, link_sets = self.list_links()
            elements = scipy.sparse.hstack([self.node_sets[rows], link_sets], "csr")
            # Subnetworks without any link stay apart by their nodes, even if those cannot fail.
            compared = elements if nodes or not link_sets.nnz else link_sets
        kept, _ = equal_rows(compared)
        self._distinct_cache[nodes, links] = rows[kept], elements[kept]
        return self._distinct_cache[nodes, links]

    def count(self, nodes: bool, links: bool) -> int:
        rows, _ = self._distinct(nodes, links)
        return len(rows)

    def memberships(self, links: bool) -> int:
        memberships = self.node_sets.nnz + (self.link_bound() if links else 0)
        return check_listing(self.topology, self.node_sets.shape[0], memberships, links)

    def elements(self, nodes: bool, links: bool) -> Incidence:
        _, elements = self._distinct(nodes, links)
        return elements


def in_braces(labels: Iterable[str]) -> str:
    """The name of a subnetwork that is known by its elements, such as ``{a, b}``."""
    return "{" + ", ".join(labels) + "}"
