"""The standard copies of a family: the subnetworks that the literature counts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations, groupby, islice

import numpy as np
import scipy

from subrel.errors import TooLargeError
from subrel.model import limits
from subrel.model.sets import Incidence, incidence
from subrel.model.structure import Group
from subrel.networks.family import Family
from subrel.networks.subnetworks import Subnetworks, check_listing
from subrel.networks.topology import Link, Node

_FAULTS_PER_GROUP = 40  # in `intact`, visiting a group costs about as much as so many faults


class StandardSubnetworks(Subnetworks):
    """The nodes that agree at the positions of a group, with the links among them.

    `words` numbers and counts them. Engines get it as `structure` where it describes the nodes too.
    """

    def __init__(self, family: Family, m: int) -> None:
        self.topology = self.family = family
        self.m = m
        self.description = family.describe(m)
        self.words = family.structure(m)
        self.fixable = family.fixable(m)
        # Even permutations show every word only at positions that leave two others to swap.
        if family.thinning == 1 or len(self.fixable) <= family.length - 2:
            self.structure = self.words
        self._explain_names()

    def _explain_names(self) -> None:
        group = next(self.positions())
        example = self._name(group, self.family.first_node()[: len(group)])
        self.notation = f"a subnetwork has X at its free positions, like {example}"

    @property
    def size(self) -> int:
        return self.words.size(self.words.m)

    def count(self, nodes: bool, links: bool) -> int:
        return self.words.count

    def memberships(self, links: bool) -> int:
        words = self.words
        memberships = words.count * self.size
        if links:
            memberships += words.link_memberships
        try:
            return check_listing(self.family, words.count, memberships, links)
        except TooLargeError as error:
            if self.structure is None:
                cause = "even permutations with so many positions to fix"
            elif links and not words.has_equal_links:
                cause = "subnetworks that differ in their numbers of links, if those fail,"
            else:
                raise
            raise error.advising(f"{cause} must be listed, so choose a smaller case") from None

    def positions(self) -> Iterator[Group]:
        """For each group of the structure, the positions of a node (from 0) that it fixes."""
        listed_groups = self.family.listed_groups(self.m)
        return iter(listed_groups) if listed_groups else combinations(self.fixable, self.words.m)

    @cached_property
    def listed_groups(self) -> frozenset[Group]:
        """The groups of `positions`, if the family lists them. It is empty where any will do."""
        return frozenset(self.family.listed_groups(self.m) or ())

    def elements(self, nodes: bool, links: bool) -> Incidence:
        self.memberships(links)  # refuses a list that is too large
        family = self.family
        group_size = self.words.group_size
        coordinates = family.coordinates(family.nodes_array)
        by_group = []
        for group in self.positions():
            # The subnetworks of a group split the nodes into equal parts. So the nodes, sorted by
            # their subnetwork, fold into a row for each. So do the links that lie inside one.
            subnetwork_of_node = family.rank(coordinates[:, group])
            members = np.argsort(subnetwork_of_node, kind="stable").reshape(group_size, -1)
            if links:
                of_first_end, of_second_end = subnetwork_of_node[family.links_array.T]
                inner_links = np.flatnonzero(of_first_end == of_second_end)
                inner_links = inner_links[np.argsort(of_first_end[inner_links], kind="stable")]
                link_elements = family.node_count + inner_links.reshape(group_size, -1)
                members = np.hstack([members, link_elements])
            by_group.append(members.astype(np.int32))
        element_count = family.node_count + (family.link_count if links else 0)
        # Groups may differ in their numbers of links. Each run of equal ones makes one matrix.
        runs = groupby(by_group, key=lambda members: members.shape)
        parts = [incidence(np.concatenate(list(run)), element_count) for _, run in runs]
        return parts[0] if len(parts) == 1 else scipy.sparse.vstack(parts, "csr")

    def _name(self, group: Group, symbols: Sequence[int]) -> str:
        word: list[int | None] = [None] * self.family.length
        for position, symbol in zip(group, symbols, strict=True):
            word[position] = symbol
        return self.family.join(word)

    def intact(
        self, nodes: Sequence[Node], links: Sequence[Link] | None, limit: int
    ) -> tuple[int, list[str]]:
        """How many subnetworks avoid the faults, and the names of the first `limit` of them.

        This follows Algorithm 1 of Feng and Yang (2025), and lists nothing: in each group, a faulty
        node destroys the one subnetwork that has its symbols. A faulty link does so if both of its
        ends have the same symbols there.
        """
        # A node is treated as a link from itself to itself.
        fault_ends = [(node, node) for node in nodes] + [link[:2] for link in links or []]
        if fault_ends:
            limits.require(
                max(len(fault_ends), _FAULTS_PER_GROUP) * self.words.group_count,
                limits.LISTED_MEMBERSHIPS,
                "pairs of a fault and a subnetwork that holds it",
                "choose a smaller m or fewer faults",
            )
        end_words = np.array(fault_ends, np.int64).reshape(-1, self.family.length)
        first_ends = self.family.coordinates(end_words[0::2])
        second_ends = self.family.coordinates(end_words[1::2])
        ends_differ = first_ends != second_ends  # [fault, position]

        def destroyed_in(group: Group) -> set[tuple[int, ...]]:
            """The fixed symbols of the group's subnetworks that hold a fault."""
            is_inside = ~ends_differ[:, group].any(axis=1)
            return set(map(tuple, first_ends[:, group][is_inside].tolist()))

        def intact_names() -> Iterator[str]:
            for group in self.positions():
                destroyed = destroyed_in(group)
                for symbols in self.family.fillings(len(group)):
                    if symbols not in destroyed:
                        yield self._name(group, symbols)

        intact_count = self.words.count
        if fault_ends:  # without faults, there may be too many groups to go through
            intact_count -= sum(len(destroyed_in(group)) for group in self.positions())
        return intact_count, list(islice(intact_names(), limit))

    def transversal(self) -> list[Node] | None:
        """Nodes that meet every subnetwork exactly once, where the structure gives such."""
        return self.family.transversal() if self.m == 1 else None
