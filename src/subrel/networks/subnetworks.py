"""The subnetworks of a network: their common interface, and those given by a list."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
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
    """Refuse a listing that is beyond the limits; else return its size."""
    advice = "this needs every subnetwork listed, so choose a smaller case"
    limits.require(topology.node_count, limits.LISTED_NODES, "nodes", advice)
    limits.require(topology.link_count * links, limits.LISTED_LINKS, "links", advice)
    limits.require(count, limits.LISTED_SUBNETWORKS, "subnetworks", advice)
    limits.require(memberships, limits.LISTED_MEMBERSHIPS, "elements of subnetworks", advice)
    return memberships + topology.node_count


class Subnetworks(ABC):
    """The subnetworks of one shape. Those with the same elements that can fail count once."""

    topology: Topology
    description: str
    notation: str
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
        """The subnetworks over the nodes, followed by the links if `links`."""

    def in_one_job(self, first_fit: bool) -> Packing:
        """The rule for the subnetworks of one job, which share no node and none of `rings`."""
        nodes = self.elements(True, False)
        rings = (nodes @ incidence(self.rings, self.node_count).T).sign()
        return Packing(scipy.sparse.hstack([nodes, rings], "csr"), first_fit)

    def parts_in_fabrics(self, per_job: int | None) -> tuple[Rule, Subnetworks]:
        """`parts`, for jobs of `per_job` subnetworks that each stay in one of `fabrics`.

        None stands for a single job, of any number of subnetworks.
        """
        raise InputError(
            f"{self.topology.name} has several top switches and a node under two leaf switches, "
            "so a job of several segments cannot be kept under one",
            f"give each node one leaf switch, or add {option('level', 1)} to let a job span them",
        )

    @contextmanager
    def explaining_size(self) -> Iterator[None]:
        """Let a refusal for its size name the cause, if these subnetworks know a better one."""
        yield

    def names(self, chosen: Sequence[int], links: bool = False) -> list[str]:
        """The names of subnetworks, numbered as in `elements`."""
        every = self.intact([], None, max(chosen, default=-1) + 1)[1]
        return [every[index] for index in chosen]

    def spared(self, nodes: Sequence[Node], links: Sequence[Link] | None) -> Array:
        """For each subnetwork, whether it avoids the faults."""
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
    """Subnetworks given as sets of nodes, which may repeat with different links."""

    def __init__(self, topology: Topology, node_sets: Incidence, description: str) -> None:
        self.topology, self.node_sets, self.description = topology, node_sets, description
        self.notation = "a subnetwork is named by its nodes, in braces"
        self._views: dict[tuple[bool, bool], tuple[Array, Incidence]] = {}

    def link_bound(self) -> int:
        """At most how many entries `list_links` has."""
        return 0

    def list_links(self) -> tuple[Array, Incidence]:
        """The copies with their links: for each, its row of `node_sets`, and its links."""
        count = self.node_sets.shape[0]
        return np.arange(count), scipy.sparse.csr_array(
            (count, self.topology.link_count), dtype=np.int32
        )

    def row_names(self, rows: Sequence[int]) -> list[str]:
        """The names of rows of `node_sets`."""
        labels = self.topology.labels
        return [f"{{{', '.join(labels[v] for v in row(self.node_sets, i))}}}" for i in rows]

    def names(self, chosen: Sequence[int], links: bool = False) -> list[str]:
        return self.row_names(self._view(True, links)[0][list(chosen)].tolist())

    @cached_property
    def size(self) -> int | None:
        sizes = np.unique(np.diff(self.node_sets.indptr))
        return int(sizes[0]) if len(sizes) == 1 else None

    def _view(self, nodes: bool, links: bool) -> tuple[Array, Incidence]:
        if (nodes, links) not in self._views:
            rows, elements = np.arange(self.node_sets.shape[0]), self.node_sets
            told_by = elements
            if links:
                self.memberships(links)
                rows, link_sets = self.list_links()
                elements = scipy.sparse.hstack([self.node_sets[rows], link_sets], "csr")
                # Subnetworks without links cannot fail here, and their nodes tell them apart.
                told_by = elements if nodes or not link_sets.nnz else link_sets
            first, _ = equal_rows(told_by)
            self._views[nodes, links] = rows[first], elements[first]
        return self._views[nodes, links]

    def count(self, nodes: bool, links: bool) -> int:
        return len(self._view(nodes, links)[0])

    def memberships(self, links: bool) -> int:
        size = self.node_sets.nnz + (self.link_bound() if links else 0)
        return check_listing(self.topology, self.node_sets.shape[0], size, links)

    def elements(self, nodes: bool, links: bool) -> Incidence:
        return self._view(nodes, links)[1]
