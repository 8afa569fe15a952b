"""A case: the subnetworks that matter, which of their elements can fail, and the rule for jobs.

This is all that an engine sees of a network. It never changes; methods give new cases.

An *element* is a node, a link or a failure domain. Elements with one reliability form a *class*,
whose number is called `kind`. The *composition* of a subnetwork says how many elements of each
class it holds, counting only those that can fail. J is the number of jobs that must fit.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from flint import arb, ctx

from subrel.errors import TooLargeError
from subrel.model.boxes import Boxes
from subrel.model.domains import Domains
from subrel.model.faults import LINK, NODE, Point
from subrel.model.layouts import BoxLayout, Composition, Layout, ListLayout, WordLayout
from subrel.model.listing import Listing
from subrel.model.memo import Memo, Memoising
from subrel.model.rules import COUNTING, ListedRule, Rule
from subrel.model.sets import Array, SetSystem
from subrel.model.structure import WordStructure

# A choice: a list with up to so many memberships is made just to predict a cost.
_QUICK_LISTING = 1_000_000


class Reduced(NamedTuple):
    """The part of a case that is uncertain at a point, and the jobs that surely fit beside it."""

    case: Case
    sure: int


class _Factors(NamedTuple):
    """For each composition: its numbers of nodes and links, and the chance that the rest works."""

    nodes: list[int]
    links: list[int]
    others: list[arb]


_REDUCED = Memo[Reduced]()
_FACTORS = Memo[_Factors]()


@dataclass(frozen=True, eq=False)
class Case(Memoising):
    """The subnetworks of `listing`, where nodes, links or both fail.

    Attributes:
        node_classes: Each node's class, where nodes differ.
        classes: The number of classes: the nodes, the links, and any of a table or of domains.
        domains: The failure domains, if there are any.
        rule: How the intact subnetworks become jobs. `with_rule` sets it.
        decided: The classes that surely work or have surely failed. `conditioned_on` sets it.
        rows: The numbers of the subnetworks that are left, if not all. `conditioned_on` sets it.
    """

    listing: Listing
    nodes_fail: bool = True
    links_fail: bool = False
    node_classes: Array | None = None
    classes: int = 2
    domains: Domains | None = None
    rule: Rule = COUNTING
    decided: frozenset[int] = frozenset()
    rows: Array | None = None
    _before_rule: Case | None = field(default=None, repr=False)  # what `with_rule` began with

    # The elements

    @property
    def node_count(self) -> int:
        """The number of nodes in the whole network."""
        return self.listing.node_count

    @cached_property
    def failing(self) -> frozenset[int]:
        """The classes that can fail."""
        classes = set(range(LINK + 1, self.classes))
        if self.nodes_fail:
            classes.add(NODE)
        if self.links_fail:
            classes.add(LINK)
        return frozenset(classes - self.decided)

    # The subnetworks

    @cached_property
    def layout(self) -> Layout:
        """The declared structure if engines can use it, and otherwise the list."""
        # A structure knows only two classes, and cannot leave a subnetwork out.
        uniform = self.node_classes is None and self.domains is None and self.rows is None
        if uniform and self.rule.serves_structures:
            words = self.listing.structure
            # Engines on words take all subnetworks to be equally likely to be intact.
            if words is not None and (not self.links_fail or words.has_equal_links):
                return WordLayout(self.failing, words)
            if self.listing.boxes is not None:
                return BoxLayout(self.failing, self.listing.boxes, self.node_count)
        return self._list

    @cached_property
    def _list(self) -> ListLayout:
        # Where only links fail, subnetworks with the same links are one. But a domain or a rule
        # can still tell them apart by their nodes.
        by_nodes = self.nodes_fail or self.domains is not None or not self.rule.additive
        return ListLayout(
            self.failing,
            listing=self.listing,
            by_nodes=by_nodes,
            with_links=self.links_fail,
            node_classes=self.node_classes,
            classes=self.classes,
            domains=self.domains,
            rows=self.rows,
        )

    @property
    def system(self) -> SetSystem:
        """The explicit set system, whatever the layout. See `memberships` for its size."""
        return self._list.system

    @property
    def memberships(self) -> int | None:
        """The predicted number of (subnetwork, element) pairs; None if too many to list."""
        try:
            return self.listing.memberships(self.links_fail)
        except TooLargeError:
            return None

    @property
    def declared(self) -> bool:
        """Whether a structure stands in for the list of subnetworks."""
        return self.layout is not self._list

    @cached_property
    def structure(self) -> WordStructure | None:
        """The family's structure of words, or None if the layout is another."""
        return self.layout.words if isinstance(self.layout, WordLayout) else None

    @property
    def node_structure(self) -> WordStructure | None:
        """The family's structure of words, or None if links fail or the layout is another."""
        return None if LINK in self.failing else self.structure

    @cached_property
    def boxes(self) -> Boxes | None:
        """The grid's structure of boxes, or None if the layout is another."""
        return self.layout.boxes if isinstance(self.layout, BoxLayout) else None

    @cached_property
    def count(self) -> int:
        """The number of subnetworks."""
        return self.layout.count

    @cached_property
    def sizes(self) -> Counter[Composition]:
        """How many subnetworks have each composition."""
        return self.layout.sizes()

    @cached_property
    def totals(self) -> list[int]:
        """By class, the number of elements in the union of the subnetworks; for a grid, at most."""
        return self.layout.totals()

    @cached_property
    def degree(self) -> float:
        """The mean number of subnetworks that hold an element, roughly. It serves predictions."""
        return self.layout.degree()

    @cached_property
    def disjoint(self) -> bool:
        """Whether no element that can fail lies in two subnetworks, whatever the rule."""
        return self.layout.is_disjoint()

    @cached_property
    def packing(self) -> Counter[Composition]:
        """The compositions of some subnetworks that share no element, with their numbers.

        Each of these subnetworks makes a job while it is intact.
        """
        return self.layout.packing(self.rule)

    def pairs_within(self, steps: float) -> bool:
        """Whether the overlapping pairs of subnetworks can be found in so many steps."""
        memberships = self.memberships
        if memberships is None:
            return False
        if memberships > _QUICK_LISTING and memberships * self.degree > steps:
            return False
        return (self.system.overlap_steps or math.inf) <= steps

    # The rule

    def with_rule(self, rule: Rule, listing: Listing | None = None) -> Case:
        """The same faults under `rule`, which may count the subnetworks of another `listing`.

        Where the layout is then a list, the case keeps the rule in its listed form.
        """
        base = self.without_rule
        if rule.additive and listing is None:
            return base
        case = replace(base, listing=listing or self.listing, rule=rule, _before_rule=base)
        if case.declared:
            return case
        return replace(case, rule=rule.listed(case.count))

    @property
    def without_rule(self) -> Case:
        """The case that `with_rule` began with, in which every intact subnetwork counts."""
        return self._before_rule or self

    @property
    def counts_whole_subnetworks(self) -> bool:
        """False where the rule builds each subnetwork from parts, as a segment from nodes."""
        return self.without_rule.listing is self.listing

    def for_jobs(self, at_least: int) -> Case:
        """The simplest case that has the same chance of `at_least` jobs.

        A single job on one subnetwork fits whenever any is intact, so the rule can be dropped.
        """
        if at_least == 1 and self.counts_whole_subnetworks and self.rule.subnetworks_per_job == 1:
            return self.without_rule
        return self

    @cached_property
    def listed_rule(self) -> ListedRule:
        """The rule on the rows of `system`, in a form that kernels know."""
        return self.rule.listed(self.count)

    @cached_property
    def max_jobs(self) -> int:
        """An upper bound on the number of jobs that fit."""
        return self.rule.max_jobs(self.count) if self.count else 0

    @property
    def has_independent_jobs(self) -> bool:
        """Whether the jobs are the intact ones among subnetworks that share no element."""
        return self.rule.additive and self.disjoint

    # At a point

    def chances(self, point: Point) -> list[arb]:
        """For each composition in `sizes`, the chance that such a subnetwork is intact."""
        # Along a curve only the nodes and the links change, so the other classes are kept.
        other_chances = point.chances[LINK + 1 :]
        factors = _FACTORS.get(self, partial(self._factors, point), key=(ctx.prec, other_chances))
        node_powers = point.powers(NODE, factors.nodes)
        link_powers = point.powers(LINK, factors.links)
        return [
            node_powers[nodes] * link_powers[links] * others_work
            for nodes, links, others_work in zip(*factors, strict=True)
        ]

    def _factors(self, point: Point) -> _Factors:
        works = [chance.works() for chance in point.chances]
        factors = _Factors([], [], [])
        for composition in self.sizes:
            counts = dict(composition)
            factors.nodes.append(counts.pop(NODE, 0))
            factors.links.append(counts.pop(LINK, 0))
            powers = (works[kind] ** n for kind, n in counts.items())
            factors.others.append(math.prod(powers, start=arb(1)))
        return factors

    def expected_intact(self, point: Point) -> arb:
        """The mean number of intact subnetworks."""
        return sum(map(arb.__mul__, self.chances(point), self.sizes.values()), arb(0))

    def conditioned_on(self, point: Point) -> Reduced:
        """The case without what is certain at `point`, so that no engine meets p = 0 or 1.

        Subnetworks that cannot work are left out. So are those that cannot fail, if the rule is
        additive: they are then counted as `sure`.
        """
        perfect = frozenset(kind for kind in self.failing if point.chances[kind].sure)
        dead = frozenset(kind for kind in self.failing if point.chances[kind].dead)
        if LINK in self.failing and not self._has_links:  # then their state makes no difference
            perfect |= {LINK}
            dead -= {LINK}
        return _REDUCED.get(self, partial(self._reduced, perfect, dead), key=(perfect, dead))

    @cached_property
    def _has_links(self) -> bool:
        return any(kind == LINK for composition in self.sizes for kind, _ in composition)

    def _reduced(self, perfect: frozenset[int], dead: frozenset[int]) -> Reduced:
        """The case given that the classes `perfect` all work and the classes `dead` all fail."""
        additive = self.rule.additive
        some_cannot_fail = additive and () in self.sizes  # their composition is empty
        if not perfect and not dead and not some_cannot_fail:
            return Reduced(self, sure=0)
        uncertain = replace(self, decided=self.decided | perfect | dead)

        if self.declared:
            # The subnetworks of a structure all hold the same classes, so they share their fate.
            if dead:
                return Reduced(uncertain._emptied(), sure=0)
            if additive and not uncertain.failing:
                return Reduced(uncertain._emptied(), sure=self.count)
            return Reduced(uncertain, sure=0)

        sizes = self.system.sizes  # [subnetwork, class]
        can_work = sizes[:, sorted(dead)].sum(axis=1) == 0
        if not additive:
            # A subnetwork that cannot fail stays, since it still competes with the others.
            kept = np.flatnonzero(can_work)
            rule = self.listed_rule.restrict(kept)
            return Reduced(replace(uncertain._among(kept), rule=rule), sure=0)
        can_fail = sizes[:, sorted(uncertain.failing)].sum(axis=1) > 0
        kept = np.flatnonzero(can_work & can_fail)
        sure = int((can_work & ~can_fail).sum())
        return Reduced(uncertain._among(kept), sure)

    def _among(self, kept: Array) -> Case:
        """The case with only the subnetworks `kept`, which are numbered as rows of `system`."""
        return replace(self, rows=kept if self.rows is None else self.rows[kept])

    def _emptied(self) -> Case:
        return replace(self, rows=np.empty(0, np.int64), rule=COUNTING)

    # In checkpoints

    def fingerprint(self, listed: bool = False) -> str:
        """Text that differs between cases whose results can differ.

        With `listed`, a grid goes by its list of boxes, as in the checkpoints of release 0.1.
        """
        layout = self.layout
        if listed and self.boxes and self.memberships:
            layout = self._list
        parts = [layout.identity, self.node_count, sorted(self.failing), self.rule.identity]
        return " ".join(map(str, parts)).rstrip()
