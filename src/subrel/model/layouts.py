"""The three ways to hold the subnetworks of a case: as words, as boxes, or as a list.

A *composition* says how many elements of each class a subnetwork holds. Only elements that can fail
are counted. Words and boxes give the compositions, and all else here, without listing anything.
`model.structure` explains words, `model.boxes` boxes, and `model.sets` the list and its atoms.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, repeat

import numpy as np

from subrel.model import identity
from subrel.model.boxes import Boxes, Sides
from subrel.model.domains import Domains
from subrel.model.faults import LINK, NODE
from subrel.model.listing import Listing
from subrel.model.rules import Rule
from subrel.model.sets import Array, SetSystem, entries, greedy_packing
from subrel.model.structure import WordStructure

Composition = tuple[tuple[int, int], ...]  # (class, number of elements) pairs


@dataclass(frozen=True, eq=False)
class Layout(ABC):
    """Subnetworks in which the elements of the classes `failing` can fail."""

    failing: frozenset[int]

    @property
    @abstractmethod
    def count(self) -> int:
        """The number of subnetworks."""

    @abstractmethod
    def compositions(self) -> Iterator[Composition]:
        """The composition of each subnetwork, in order."""

    @abstractmethod
    def sizes(self) -> Counter[Composition]:
        """How many subnetworks have each composition."""

    @abstractmethod
    def totals(self) -> list[int]:
        """By class, the number of elements in the union of the subnetworks; for boxes, at most."""

    @abstractmethod
    def is_disjoint(self) -> bool:
        """Whether no element that can fail lies in two subnetworks."""

    @abstractmethod
    def packing(self, rule: Rule) -> Counter[Composition]:
        """The compositions of many subnetworks that share no element.

        Each must make a job under `rule` while it is intact. If the rule promises that of no
        subnetwork, the packing is empty.
        """

    @property
    @abstractmethod
    def identity(self) -> str:
        """The text by which checkpoints know the subnetworks."""

    def degree(self) -> float:
        """The mean number of subnetworks that hold an element, roughly. It serves predictions."""
        memberships = 0
        for composition, subnetworks in self.sizes().items():
            memberships += subnetworks * sum(n for _, n in composition)
        totals = self.totals()
        elements = sum(totals[kind] for kind in self.failing)
        return max(memberships / elements, 1)

    def _composition(self, nodes: int, links: int) -> Composition:
        """The composition of a subnetwork with so many nodes and links."""
        counts = ((NODE, nodes), (LINK, links))
        return tuple((kind, n) for kind, n in counts if n and kind in self.failing)


@dataclass(frozen=True, eq=False)
class WordLayout(Layout):
    """The standard subnetworks of a family, which are all alike."""

    words: WordStructure

    @property
    def count(self) -> int:
        return self.words.count

    @property
    def _shared_composition(self) -> Composition:
        return self._composition(*self.words.subnetwork_sizes)

    def compositions(self) -> Iterator[Composition]:
        return repeat(self._shared_composition, self.count)

    def sizes(self) -> Counter[Composition]:
        return Counter({self._shared_composition: self.count})

    def totals(self) -> list[int]:
        degree = sum(links for _, links in self.words.moves)
        return [self.words.nodes, self.words.nodes * degree // 2]

    def is_disjoint(self) -> bool:
        return self.words.group_count == 1

    def packing(self, rule: Rule) -> Counter[Composition]:
        return Counter({self._shared_composition: self.words.group_size})  # any one group

    @property
    def identity(self) -> str:
        return identity.text(self.words)


@dataclass(frozen=True, eq=False)
class BoxLayout(Layout):
    """The boxes of a mesh or torus. Those of one orientation are alike."""

    boxes: Boxes
    node_count: int

    @property
    def count(self) -> int:
        return sum(self.boxes.counts)

    def _box_composition(self, sides: Sides) -> Composition:
        return self._composition(*self.boxes.sizes(sides))

    def compositions(self) -> Iterator[Composition]:
        by_orientation = map(self._box_composition, self.boxes.orientations)
        return chain.from_iterable(map(repeat, by_orientation, self.boxes.counts))

    def sizes(self) -> Counter[Composition]:
        sizes: Counter[Composition] = Counter()
        for sides, count in zip(self.boxes.orientations, self.boxes.counts, strict=True):
            sizes[self._box_composition(sides)] += count
        return sizes

    def totals(self) -> list[int]:
        return [self.node_count, self.node_count * len(self.boxes.shape)]

    def is_disjoint(self) -> bool:
        return self.boxes.disjoint(NODE in self.failing)

    def packing(self, rule: Rule) -> Counter[Composition]:
        if self.is_disjoint():
            return self.sizes()
        sides, count = self.boxes.tiling()
        return Counter({self._box_composition(sides): count})

    @property
    def identity(self) -> str:
        return identity.text(self.boxes)


@dataclass(frozen=True, eq=False, kw_only=True)
class ListLayout(Layout):
    """Any subnetworks, as sets of atoms. They are listed when `system` is first read.

    The fields that it shares with `Case` mean the same here.
    """

    listing: Listing
    by_nodes: bool  # whether subnetworks that differ only in their nodes are told apart
    with_links: bool
    node_classes: Array | None
    classes: int
    domains: Domains | None
    rows: Array | None

    @property
    def count(self) -> int:
        if self.rows is not None:
            return len(self.rows)
        return self.listing.count(self.by_nodes, self.with_links)

    @cached_property
    def system(self) -> SetSystem:
        """The explicit set system."""
        # The columns are the nodes, then any links, then any domains. `kinds` has their classes.
        elements = self.listing.elements(self.by_nodes, self.with_links)
        kinds = np.full(elements.shape[1], LINK)
        kinds[: self.listing.node_count] = NODE if self.node_classes is None else self.node_classes
        if self.domains is not None:
            elements = self.domains.added_to(elements)
            kinds = np.r_[kinds, self.domains.kinds]
        kinds[~np.isin(kinds, list(self.failing))] = -1  # these never fail
        if self.rows is not None:
            elements = elements[self.rows]
        return SetSystem.build(elements, kinds, self.classes)

    def compositions(self) -> Iterator[Composition]:
        return entries(self.system.sizes.sorted_indices())

    def sizes(self) -> Counter[Composition]:
        return Counter(self.compositions())

    def totals(self) -> list[int]:
        return self.system.totals

    def degree(self) -> float:
        return float(self.system.members.nnz / max(self.system.atoms, 1))

    def is_disjoint(self) -> bool:
        return bool(self.system.members.nnz == self.system.atoms)

    def packing(self, rule: Rule) -> Counter[Composition]:
        system = self.system
        chosen = greedy_packing(system.members, system.holders, rule.packing_order(system))
        return Counter(entries(system.sizes[chosen].sorted_indices()))

    @property
    def identity(self) -> str:
        return self.system.fingerprint()
