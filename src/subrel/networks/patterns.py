"""The copies of any pattern graph in a network."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy

from subrel.errors import InputError, TooLargeError, option
from subrel.model import limits
from subrel.model.sets import Array, Incidence, incidence, row
from subrel.networks.subnetworks import ListedSubnetworks, check_listing, in_braces
from subrel.networks.topology import Topology

_MOST_PATTERN_NODES = 2000  # a choice: preparing the search takes more than quadratic time


def _adjacency(topology: Topology) -> Incidence:
    """The symmetric adjacency matrix, with sorted rows. Parallel links give one entry."""
    first, second = topology.links_array.T
    rows = np.r_[first, second]
    columns = np.r_[second, first]
    size = topology.node_count
    matrix = scipy.sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), (size, size))
    matrix.sort_indices()
    return matrix


def _find_mappings(host: Topology, pattern: Topology, induced: bool, budget: float) -> Array:
    """The host's node [copy, pattern node] in every copy, from a search of at most `budget` s."""
    from subrel.networks.matching import SECONDS_PER_STEP, mappings

    check_listing(host, 0, 0, links=True)
    limits.require(pattern.node_count, _MOST_PATTERN_NODES, "pattern nodes", "choose a smaller one")
    pattern_adjacency = _adjacency(pattern)
    if pattern_adjacency.nnz != 2 * pattern.link_count:
        raise InputError(f"the pattern {pattern.name} has parallel links", "list each link once")
    no_mappings = np.empty((0, pattern.node_count), np.int32)
    if pattern.node_count > host.node_count:
        return no_mappings

    chunks = [no_mappings]
    count = 0
    total_steps = 0
    for chunk, steps in mappings(_adjacency(host), pattern_adjacency, induced):
        chunks.append(chunk)
        count += len(chunk)
        total_steps += steps
        memberships = count * pattern.node_count
        if count > limits.LISTED_SUBNETWORKS or memberships > limits.LISTED_MEMBERSHIPS:
            raise TooLargeError(
                f"{host.name} holds over {count - 1:,} copies of {pattern.name}, too many to list",
                f"choose a smaller case, or standard copies or a {option('block')}",
            )
        if total_steps * SECONDS_PER_STEP > budget:
            raise TooLargeError(
                f"the search for {pattern.name} in {host.name} used its budget of "
                f"{budget:g} s after {count:,} copies",
                f"choose a smaller pattern, or raise {option('budget')}",
            )
    return np.concatenate(chunks)


class PatternSubnetworks(ListedSubnetworks):
    """Every subgraph isomorphic to `pattern`. A copy holds the links that the pattern needs."""

    def __init__(self, host: Topology, pattern: Topology, induced: bool, budget: float) -> None:
        self._mappings = _find_mappings(host, pattern, induced, budget)
        self._pattern_links = pattern.links_array
        self._size = pattern.node_count
        description = f"{'an induced' if induced else 'any'} copy of {pattern.name}"
        super().__init__(host, incidence(self._mappings, host.node_count), description)

    @property
    def size(self) -> int:
        return self._size

    def link_bound(self) -> int:
        return len(self._mappings) * len(self._pattern_links)

    def list_links(self) -> tuple[Array, Incidence]:
        """For each copy with links, its mapping; and a matrix of those links.

        Each choice among parallel links of the host makes a copy of its own.
        """
        first, second = self._pattern_links.T
        # Both are [mapping, link of the pattern]. Parallel links have consecutive indices.
        links, multiplicities = self.topology.links_between(
            self._mappings[:, first], self._mappings[:, second]
        )
        copies_by_mapping = multiplicities.prod(axis=1, dtype=float)
        copy_count = int(min(copies_by_mapping.sum(), 1e100))  # the sum may be infinite
        check_listing(self.topology, copy_count, copy_count * len(first), links=True)
        rows = np.arange(len(links))
        for column in np.flatnonzero((multiplicities > 1).any(axis=0)):
            # Repeat each copy for each of its choices in this column, and number those from 0.
            repeats = multiplicities[rows, column]
            rows = np.repeat(rows, repeats)
            links = np.repeat(links, repeats, axis=0)
            first_of_repeats = np.repeat(repeats.cumsum() - repeats, repeats)
            links[:, column] += np.arange(len(rows)) - first_of_repeats
        return rows, incidence(links, self.topology.link_count)

    def names(self, chosen: Sequence[int], links: bool = False) -> list[str]:
        """Where links fail, a copy is named by its links, and by any nodes that those miss."""
        if not links or not len(self._pattern_links):
            return super().names(chosen, links)
        host = self.topology
        elements = self.elements(True, True)
        names = []
        for index in chosen:
            members = row(elements, index)
            copy_nodes = members[members < host.node_count]
            copy_links = members[members >= host.node_count] - host.node_count
            isolated_nodes = np.setdiff1d(copy_nodes, host.links_array[copy_links])
            labels = [host.link_label(link) for link in copy_links]
            labels += [host.labels[node] for node in isolated_nodes]
            names.append(in_braces(labels))
        return names
