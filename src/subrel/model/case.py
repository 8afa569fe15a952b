"""A case: the subnetworks that matter, and which of their elements can fail.

This is all that an engine sees. It offers the declared structure where there is one, and an
explicit set system where the network can be listed.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, repeat
from typing import Any, Protocol, TypeVar, cast

import numpy as np
from flint import arb, ctx

from subrel.errors import TooLargeError
from subrel.model import identity
from subrel.model.boxes import Boxes
from subrel.model.domains import Domains
from subrel.model.faults import LINK, NODE, Point
from subrel.model.rules import BestPartition, Packing, Quota, Rule
from subrel.model.sets import Array, Incidence, SetSystem, entries, row
from subrel.model.structure import WordStructure

Composition = tuple[tuple[int, int], ...]  # (class, number of elements) pairs


T = TypeVar("T")
_QUICK_LISTING = 1_000_000


class Listing(Protocol):
    """What a case needs from a network's subnetworks."""

    @property
    def structure(self) -> WordStructure | None: ...

    @property
    def boxes(self) -> Boxes | None: ...

    @property
    def node_count(self) -> int: ...

    def count(self, nodes: bool, links: bool) -> int:
        """The number of subnetworks that differ in the elements that can fail."""

    def memberships(self, links: bool) -> int:
        """The predicted size of `elements`. Raises `TooLargeError` beyond the limits."""

    def elements(self, nodes: bool, links: bool) -> Incidence:
        """The subnetworks over the nodes, followed by the links if `links`."""


@dataclass(frozen=True)
class Unlisted:
    """A structure with no network behind it, such as some of another structure's positions."""

    structure: WordStructure
    boxes = None

    @property
    def node_count(self) -> int:
        return self.structure.nodes

    def count(self, nodes: bool, links: bool) -> int:
        return self.structure.count

    def memberships(self, links: bool) -> int:
        raise TooLargeError("a bare structure cannot be listed")

    def elements(self, nodes: bool, links: bool) -> Incidence:
        raise TooLargeError("a bare structure cannot be listed")


class Case:
    """The subnetworks of `listing` where `nodes`, `links` or both can fail.

    `table` gives each node's class where nodes differ; `classes` is the number of classes.
    `failing` holds the classes that can fail. With a `rule`, J counts the jobs that fit by it, and
    `plain` is the case without the rule.
    """

    def __init__(
        self,
        listing: Listing,
        nodes: bool = True,
        links: bool = False,
        table: Array | None = None,
        classes: int = 2,
        domains: Domains | None = None,
        rule: Rule | None = None,
    ) -> None:
        self.listing, self.table, self.classes, self.domains = listing, table, classes, domains
        alike = table is None and domains is None
        if isinstance(rule, BestPartition) and not alike:
            rule = rule.quota(rule.words.group_size)
        declared = alike and not isinstance(rule, Quota | Packing)
        self.structure = listing.structure if declared else None
        self.boxes = listing.boxes if declared else None
        self.rule, self.plain, self.kinds = rule, self, (nodes, links)
        # Where only links fail, subnetworks that differ in their nodes alone may still act apart.
        self._view = (nodes or rule is not None or domains is not None, links)
        self.failing = frozenset({NODE} if nodes else ()) | ({LINK} if links else set())
        self.failing |= set(range(2, classes))
        self.memo: dict[Any, Any] = {}  # results that engines keep for the next question
        self._rows: Array | None = None

    def under(self, listing: Listing, rule: Rule | None) -> Case:
        """The same faults, on the subnetworks of `listing` and under `rule`."""
        case = Case(listing, *self.kinds, self.table, self.classes, self.domains, rule)
        case.plain = self.plain if rule else case
        return case

    @cached_property
    def listed_rule(self) -> Quota | Packing:
        """The rule on the rows of `system`, also where every intact one counts."""
        if isinstance(self.rule, BestPartition):
            return self.rule.quota(self.rule.words.group_size)
        return self.rule or Quota.counting(self.count)

    def asked(self, at_least: int) -> Case:
        """The case to ask about this J. One subnetwork fits whenever one is intact."""
        return self.plain if at_least == 1 and self.plain.listing is self.listing else self

    @property
    def max_jobs(self) -> int:
        """No J above this can be met."""
        return self.rule.max_jobs if self.rule and self.count else self.count

    @property
    def node_count(self) -> int:
        """The nodes of the whole network."""
        return self.listing.node_count

    @cached_property
    def count(self) -> int:
        """The number of subnetworks."""
        return self.listing.count(*self._view) if self._rows is None else len(self._rows)

    @property
    def node_structure(self) -> WordStructure | None:
        """The structure, if there is one and links do not fail."""
        return self.structure if LINK not in self.failing else None

    @property
    def memberships(self) -> int | None:
        """The predicted size of the explicit system, or None if it cannot be listed."""
        try:
            return self.listing.memberships(self.kinds[LINK])
        except TooLargeError:
            return None

    @cached_property
    def system(self) -> SetSystem:
        """The explicit set system."""
        elements = self.listing.elements(*self._view)
        kinds = np.full(elements.shape[1], LINK)
        kinds[: self.node_count] = NODE if self.table is None else self.table
        if self.domains is not None:
            elements, kinds = self.domains.added_to(elements), np.r_[kinds, self.domains.kinds]
        kinds[~np.isin(kinds, list(self.failing))] = -1
        rows = elements if self._rows is None else elements[self._rows]
        return SetSystem.build(rows, kinds, self.classes)

    @cached_property
    def sizes(self) -> Counter[Composition]:
        """How many subnetworks have each composition of elements that can fail."""
        if self.structure is not None:
            return Counter({self.composition(self.structure.subnetwork_sizes): self.count})
        return Counter(self.compositions()) if self.boxes is None else self._box_sizes(self.boxes)

    def _box_sizes(self, boxes: Boxes) -> Counter[Composition]:
        sizes: Counter[Composition] = Counter()
        for sides, count in zip(boxes.orientations, boxes.counts, strict=True):
            sizes[self.composition(boxes.sizes(sides))] += count
        return sizes

    def compositions(self) -> Iterator[Composition]:
        """The composition of each subnetwork, in order."""
        if self.boxes is None:
            return entries(self.system.sizes.sorted_indices())
        each = (self.composition(self.boxes.sizes(sides)) for sides in self.boxes.orientations)
        return chain.from_iterable(map(repeat, each, self.boxes.counts))

    def composition(self, sizes: tuple[int, int]) -> Composition:
        """The composition of a subnetwork with these numbers of nodes and links."""
        return tuple((kind, n) for kind, n in enumerate(sizes) if n and kind in self.failing)

    @property
    def declared(self) -> bool:
        """Whether a structure stands in for the list of subnetworks."""
        return self.structure is not None or self.boxes is not None

    @property
    def totals(self) -> list[int]:
        """By class, the elements that can destroy a subnetwork; for a grid, at most."""
        if self.structure is not None:
            return [self.node_count, self.node_count * sum(n for _, n in self.structure.moves) // 2]
        if self.boxes is not None:
            return [self.node_count, self.node_count * len(self.boxes.shape)]
        return self.system.totals

    @property
    def degree(self) -> float:
        """About how many subnetworks hold an atom."""
        if self.declared:
            elements = sum(n * count for sizes, count in self.sizes.items() for _, n in sizes)
            return max(elements / sum(self.totals[kind] for kind in self.failing), 1)
        return float(self.system.members.nnz / max(self.system.atoms, 1))

    @cached_property
    def disjoint(self) -> bool:
        """Whether no element that can fail lies in two subnetworks."""
        if self.structure is not None:
            return self.structure.group_count == 1
        if self.boxes is not None:
            return self.boxes.disjoint(NODE in self.failing)
        return bool(self.system.members.nnz == self.system.atoms)

    def pairs_within(self, steps: float) -> bool:
        """Whether the overlapping pairs of subnetworks can be found in so many steps."""
        size = self.memberships
        if size is None or (size > _QUICK_LISTING and size * self.degree > steps):
            return False
        return (self.system.overlap_steps or math.inf) <= steps

    def chances(self, point: Point) -> list[arb]:
        """For each composition in `sizes`, the chance that such a subnetwork is intact."""

        def split() -> tuple[list[int], list[int], list[arb]]:
            own = [chance.works() for chance in point.chances]
            listed = [
                math.prod((own[kind] ** n for kind, n in sizes if kind > LINK), start=arb(1))
                for sizes in self.sizes
            ]
            counts = [dict(sizes[:2]) for sizes in self.sizes]
            return [c.get(NODE, 0) for c in counts], [c.get(LINK, 0) for c in counts], listed

        nodes, links, listed = self.remember(("chances", ctx.prec, point.chances[2:]), split)
        by_nodes, by_links = point.powers(NODE, nodes), point.powers(LINK, links)
        return [by_nodes[a] * by_links[b] * c for a, b, c in zip(nodes, links, listed, strict=True)]

    def expected_intact(self, point: Point) -> arb:
        """The mean number of intact subnetworks."""
        return sum(map(arb.__mul__, self.chances(point), self.sizes.values()), arb(0))

    @cached_property
    def packing(self) -> Counter[Composition]:
        """The compositions of many subnetworks that share no element, chosen greedily.

        Under a rule, those of them that are intact always fit, so there may be none.
        """
        if self.structure is not None:
            return Counter(dict.fromkeys(self.sizes, self.structure.group_size))
        if self.boxes is not None:
            sides, count = self.boxes.tiling()
            return (
                self.sizes
                if self.disjoint
                else Counter({self.composition(self.boxes.sizes(sides)): count})
            )
        system, rule = self.system, self.rule
        blocked, chosen = np.zeros(system.count, bool), []
        order = [] if rule else np.argsort(system.sizes.sum(axis=1), kind="stable").tolist()
        for index in (
            rule.first_placement if isinstance(rule, Packing) and not rule.first_fit else order
        ):
            if not blocked[index]:
                chosen.append(index)
                for atom in row(system.members, index):
                    blocked[row(system.holders, atom)] = True
        return Counter(entries(system.sizes[chosen].sorted_indices()))

    def given(self, point: Point) -> tuple[Case, int]:
        """The part of the case that is uncertain at `point`, and how many are surely intact.

        In the result every subnetwork can fail and can work, so no engine meets p = 0 or 1. Under
        a rule, those that cannot fail stay in it.
        """
        sure = frozenset(kind for kind in self.failing if point.chances[kind].sure)
        dead = frozenset(kind for kind in self.failing if point.chances[kind].dead)
        if LINK in self.failing and not any(dict(sizes).get(LINK) for sizes in self.sizes):
            sure, dead = sure | {LINK}, dead - {LINK}  # no subnetwork has a link
        reduced: tuple[Case, int] = self.remember((sure, dead), lambda: self._without(sure, dead))
        return reduced

    def _without(self, sure: frozenset[int], dead: frozenset[int]) -> tuple[Case, int]:
        if not sure and not dead and (self.rule or () not in self.sizes):
            return self, 0
        rest = self.under(self.listing, self.rule)
        rest.failing = self.failing - sure - dead
        if self.declared:
            certain = not dead and not rest.failing and not self.rule
            if dead or certain:
                rest.count = 0
            return rest, self.count if certain else 0
        sizes = self.system.sizes
        possible = sizes[:, sorted(dead)].sum(axis=1) == 0
        if isinstance(self.rule, Quota | Packing):
            rest._rows = np.flatnonzero(possible)
            rest.rule = self.rule.among(rest._rows)
            return rest, 0
        uncertain = sizes[:, sorted(rest.failing)].sum(axis=1) > 0
        rest._rows = np.flatnonzero(possible & uncertain)
        return rest, int((possible & ~uncertain).sum())

    def remember(self, key: Hashable, make: Callable[[], T]) -> T:
        """The result of `make`, computed once for each `key`."""
        if key not in self.memo:
            self.memo[key] = make()
        return cast(T, self.memo[key])

    def fingerprint(self, listed: bool = False) -> str:
        """Text that differs between cases whose results can differ.

        With `listed`, a grid goes by its list of boxes, as in the checkpoints of release 0.1.
        """
        boxes = None if listed and self.memberships else self.boxes
        body = identity.text(own) if (own := self.structure or boxes) else self.system.fingerprint()
        return f"{body} {self.node_count} {sorted(self.failing)}" + (
            f" {self.rule.identity}" if self.rule else ""
        )
