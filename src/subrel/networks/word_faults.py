"""Faulty nodes or links of a family, held as arrays, so that the network is never listed."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from subrel.model.sets import Array
from subrel.networks.family import Family
from subrel.networks.standard import StandardSubnetworks

_PAIRS_AT_ONCE = 500_000  # a choice: pairs of a fault and a group, in one array


class NoSuchElement(Exception):
    """The family cannot name a node or a link for some word of its structure."""


@dataclass(frozen=True, eq=False)
class WordFaults:
    """Faults in the network of `subnetworks`.

    Attributes:
        nodes: [fault, position]: the faulty nodes, or one end of each faulty link.
        other_ends: The same for the links' other ends, or None if nodes fail.
    """

    subnetworks: StandardSubnetworks
    nodes: Array
    other_ends: Array | None = None

    @classmethod
    def showing(cls, subnetworks: StandardSubnetworks, words: Array, links: bool) -> WordFaults:
        """A node or a link for each of `words`, which have a symbol for each fixable position.

        A word may have the structure's number of symbols as a blank. Its link may change that
        position, and no other fixable one.
        """
        family = subnetworks.family
        structure = subnetworks.words
        if structure.group_count == 1:
            positions = list(next(subnetworks.positions()))
        else:
            positions = subnetworks.fixable
        if structure.positions == 1:  # its symbols may only number the subnetworks
            fillings = np.array(list(family.fillings(len(positions))), np.int32)
            words = fillings[words[:, 0]]
        is_blank = words == structure.symbols
        is_fixed = np.zeros((len(words), family.length), bool)
        is_fixed[:, positions] = ~is_blank
        partial = np.zeros(is_fixed.shape, np.int32)
        partial[is_fixed] = words[~is_blank]
        nodes = _completed(family, partial, is_fixed, positions)
        return cls(subnetworks, nodes, _neighbours(family, nodes, is_fixed) if links else None)

    def intact_count(self) -> int:
        """How many subnetworks hold no fault.

        This goes by the nodes themselves and the family's coordinates, as a listing would. So it
        checks both a search among words and the way from words to nodes.
        """
        subnetworks = self.subnetworks
        family = subnetworks.family
        # [position, fault]
        symbols = np.ascontiguousarray(family.coordinates(self.nodes).T, np.int64)
        changes = None
        if self.other_ends is not None:
            changes = symbols != family.coordinates(self.other_ends).T
        radix = int(symbols.max(initial=0)) + 1
        groups = subnetworks.positions()
        destroyed = 0
        while some_groups := list(islice(groups, _PAIRS_AT_ONCE // (len(self.nodes) + 1) + 1)):
            positions = np.fromiter(chain.from_iterable(some_groups), np.intp)
            columns = positions.reshape(len(some_groups), -1).T
            # [group, fault]: the filling that the fault shows, as a number; -1 if it lies in none
            fillings = np.zeros((len(some_groups), len(self.nodes)), np.int64)
            for column in columns:
                fillings *= radix
                fillings += symbols[column]
            if changes is not None:
                fillings[changes[columns].any(axis=0)] = -1
            fillings.sort()
            destroyed += int(np.count_nonzero(np.diff(fillings, prepend=-1)))
        return subnetworks.words.count - destroyed

    def labels(self) -> list[str]:
        """The faults' labels, as `Topology` writes them."""
        family = self.subnetworks.family
        if self.other_ends is None:
            return [family.label(node) for node in self.nodes.tolist()]
        parallel = sum(
            (neighbours == self.other_ends).all(axis=1)
            for neighbours in family.neighbours(self.nodes)
        )
        ends = map(sorted, zip(self.nodes.tolist(), self.other_ends.tolist(), strict=True))
        return [
            "--".join(map(family.label, link)) + ("/1" if count > 1 else "")
            for link, count in sorted(zip(ends, np.ravel(parallel), strict=True))
        ]


def _completed(family: Family, words: Array, is_fixed: Array, fixable: list[int]) -> Array:
    """Nodes that show `words` where `is_fixed`. Elsewhere `words` has zeros, which are replaced."""
    rows = np.arange(len(words))
    if family.distinct:
        # No word needs more symbols than its length. The last column takes all larger ones.
        is_used = np.zeros((len(words), family.length + 1), bool)
        unsigned = words % family.symbols  # a symbol with a sign counts as the plain one
        shown = np.where(is_fixed, np.minimum(unsigned, family.length), family.length)
        np.put_along_axis(is_used, shown, True, axis=1)
        for position in range(family.length):
            free = rows[~is_fixed[:, position]]
            words[free, position] = is_used[free].argmin(axis=1)
            is_used[free, words[free, position]] = True
    if family.checksum is not None:
        free = rows[~is_fixed.all(axis=1)]
        missing = (family.checksum[0] - words[free].sum(axis=1)) % family.symbols
        words[free, is_fixed[free].argmin(axis=1)] = missing

    nodes = family.nodes_of_words(words)
    if nodes is None:
        raise NoSuchElement
    never_fixed = sorted(set(range(family.length)) - set(fixable))[:2]
    for row, node in enumerate(nodes.tolist()):
        if family.is_node(tuple(node)):
            continue
        nodes[row, never_fixed] = nodes[row, never_fixed[::-1]]  # an odd permutation becomes even
        if not family.is_node(tuple(nodes[row].tolist())):
            raise NoSuchElement
    return nodes


def _neighbours(family: Family, nodes: Array, is_fixed: Array) -> Array:
    """For each of `nodes`, a neighbour with the same coordinates where `is_fixed`."""
    coordinates = family.coordinates(nodes)
    other_ends = nodes.copy()
    is_open = np.ones(len(nodes), bool)
    for neighbours in family.neighbours(nodes):
        leaves = (is_fixed & (family.coordinates(neighbours) != coordinates)).any(axis=1)
        other_ends[is_open & ~leaves] = neighbours[is_open & ~leaves]
        is_open &= leaves
        if not is_open.any():
            return other_ends
    raise NoSuchElement
