"""The copies of any pattern graph in a network."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy

from subrel.errors import InputError, TooLargeError, option
from subrel.model import limits
from subrel.model.sets import Array, Incidence, incidence, row
from subrel.networks.subnetworks import ListedSubnetworks, check_listing
from subrel.networks.topology import Topology

PATTERN_NODES = 2000


def _adjacency(topology: Topology) -> Incidence:
    first, second = topology.links_array.T
    size = topology.node_count
    matrix = scipy.sparse.csr_array(
        (np.ones(2 * len(first), bool), (np.r_[first, second], np.r_[second, first])), (size, size)
    )
    matrix.sort_indices()
    return matrix


class PatternSubnetworks(ListedSubnetworks):
    """Every subgraph isomorphic to `pattern`. A copy holds the links that the pattern needs."""

    def __init__(self, host: Topology, pattern: Topology, induced: bool, budget: float) -> None:
        from subrel.networks.matching import SECONDS_PER_STEP, mappings

        check_listing(host, 0, 0, links=True)
        limits.require(pattern.node_count, PATTERN_NODES, "pattern nodes", "choose a smaller one")
        shape = _adjacency(pattern)
        if shape.nnz != 2 * pattern.link_count:
            raise InputError(
                f"the pattern {pattern.name} has parallel links", "list each link once"
            )
        chunks, count, steps = [np.empty((0, pattern.node_count), np.int32)], 0, 0
        if pattern.node_count <= host.node_count:
            for found, taken in mappings(_adjacency(host), shape, induced):
                chunks.append(found)
                count, steps = count + len(found), steps + taken
                if count > limits.LISTED_SUBNETWORKS or (
                    count * pattern.node_count > limits.LISTED_MEMBERSHIPS
                ):
                    raise TooLargeError(
                        f"{host.name} holds over {count - 1:,} copies of {pattern.name}, too many "
                        "to list",
                        f"choose a smaller case, or standard copies or a {option('block')}",
                    )
                if steps * SECONDS_PER_STEP > budget:
                    raise TooLargeError(
                        f"the search for {pattern.name} in {host.name} used its budget of "
                        f"{budget:g} s after {count:,} copies",
                        f"choose a smaller pattern, or raise {option('budget')}",
                    )
        self._mappings, self._pattern_links = np.concatenate(chunks), pattern.links_array
        self._size = pattern.node_count
        description = f"{'an induced' if induced else 'any'} copy of {pattern.name}"
        super().__init__(host, incidence(self._mappings, host.node_count), description)

    @property
    def size(self) -> int:
        return self._size

    def link_bound(self) -> int:
        return len(self._mappings) * len(self._pattern_links)

    def list_links(self) -> tuple[Array, Incidence]:
        first, second = self._pattern_links.T
        links, choices = self.topology.links_between(
            self._mappings[:, first], self._mappings[:, second]
        )
        # Each choice among parallel links makes a copy of its own.
        total = int(min(choices.prod(axis=1, dtype=float).sum(), 1e100))
        check_listing(self.topology, total, total * len(first), links=True)
        rows = np.arange(len(links))
        for column in np.flatnonzero((choices > 1).any(axis=0)):
            repeats = choices[rows, column]
            rows, links = np.repeat(rows, repeats), np.repeat(links, repeats, axis=0)
            links[:, column] += np.arange(len(rows)) - np.repeat(
                repeats.cumsum() - repeats, repeats
            )
        return rows, incidence(links, self.topology.link_count)

    def names(self, chosen: Sequence[int], links: bool = False) -> list[str]:
        if not links or not len(self._pattern_links):
            return super().names(chosen, links)
        elements, nodes, names = self.elements(True, True), self.node_count, []
        for index in chosen:
            members = row(elements, index)
            own = members[members >= nodes] - nodes
            lone = np.setdiff1d(members[members < nodes], self.topology.links_array[own])
            parts = [*map(self.topology.link_label, own), *(self.topology.labels[v] for v in lone)]
            names.append(f"{{{', '.join(parts)}}}")
        return names
