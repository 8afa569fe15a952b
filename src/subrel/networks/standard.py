"""The standard copies of a family: the subnetworks that the literature counts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, islice

import numpy as np

from subrel.model import limits
from subrel.model.sets import Incidence, incidence
from subrel.model.structure import Group, WordStructure
from subrel.networks.family import Family
from subrel.networks.subnetworks import Subnetworks, check_listing
from subrel.networks.topology import Link, Node


class StandardSubnetworks(Subnetworks):
    """The nodes that agree at `m` positions, with the links among them."""

    structure: WordStructure

    def __init__(self, family: Family, m: int) -> None:
        self.topology = self.family = family
        self.m, self.structure = m, family.structure(m)
        self.fixable = family.fixable(m)
        smaller = family.smaller(m)
        family.check_copies(smaller, m)
        self.description = f"a standard copy of {smaller.name} (m = {m})"
        example = self._name(next(self.positions()), family.first_node()[:m])
        self.notation = f"a subnetwork has X at its free positions, like {example}"

    @property
    def size(self) -> int:
        return self.structure.size(self.structure.m)

    def count(self, nodes: bool, links: bool) -> int:
        return self.structure.count

    def memberships(self, links: bool) -> int:
        count, (own_nodes, own_links) = self.structure.count, self.structure.subnetwork_sizes
        return check_listing(self.family, count, count * (own_nodes + own_links * links), links)

    def positions(self) -> Iterator[Group]:
        """For each group of the structure, the positions of a node (from 0) that it fixes."""
        listed = self.family.groups(self.family.length, self.m)
        return iter(listed) if listed else combinations(self.fixable, self.m)

    def elements(self, nodes: bool, links: bool) -> Incidence:
        self.memberships(links)
        family, per_group, rows = self.family, self.structure.group_size, []
        coordinates = family.coordinates(family.nodes_array)
        for group in self.positions():
            holder = family.rank(coordinates[:, group])
            members = np.argsort(holder, kind="stable").reshape(per_group, -1)
            if links:
                first, second = holder[family.links_array.T]
                inside = np.flatnonzero(first == second)
                own = inside[np.argsort(first[inside], kind="stable")].reshape(per_group, -1)
                members = np.hstack([members, family.node_count + own])
            rows.append(members.astype(np.int32))
        return incidence(np.concatenate(rows), family.node_count + family.link_count * links)

    def _name(self, group: Group, symbols: Sequence[int]) -> str:
        word: list[int | None] = [None] * self.family.length
        for position, symbol in zip(group, symbols, strict=True):
            word[position] = symbol
        return self.family.join(word)

    def intact(
        self, nodes: Sequence[Node], links: Sequence[Link] | None, limit: int
    ) -> tuple[int, list[str]]:
        """Feng and Yang's Algorithm 1: a fault destroys one subnetwork in each group."""
        words = self.structure
        ends = [(node, node) for node in nodes] + [link[:2] for link in links or []]
        limits.require(
            max(len(ends), 40) * words.group_count * bool(ends),  # a group costs about 40 faults
            limits.LISTED_MEMBERSHIPS,
            "pairs of a fault and a subnetwork that holds it",
            "choose a smaller m or fewer faults",
        )
        flat = np.array(ends, np.int64).reshape(-1, self.family.length)
        first, second = self.family.coordinates(flat[0::2]), self.family.coordinates(flat[1::2])
        changed = first != second

        def destroyed(group: Group) -> set[tuple[int, ...]]:
            inside = ~changed[:, group].any(axis=1)
            return set(map(tuple, first[:, group][inside].tolist()))

        def names() -> Iterator[str]:
            for group in self.positions():
                lost, fillings = destroyed(group), self.family.fillings(self.m)
                yield from (self._name(group, s) for s in fillings if s not in lost)

        lost = sum(len(destroyed(group)) for group in self.positions()) if ends else 0
        return words.count - lost, list(islice(names(), limit))

    def transversal(self) -> list[Node] | None:
        """Nodes that meet every subnetwork exactly once, where the structure gives such."""
        return self.family.transversal() if self.m == 1 else None
