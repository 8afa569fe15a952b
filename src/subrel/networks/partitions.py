"""Subnetworks side by side: the partitions of a family, and the rule for disjoint subnetworks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from subrel.errors import InputError, option
from subrel.model.case import Case
from subrel.model.rules import COUNTING, BestPartition, Packing, Rule
from subrel.model.structure import Group
from subrel.networks.standard import StandardSubnetworks
from subrel.networks.subnetworks import Subnetworks

_MOST_NAMED_GROUPS = 12  # in an error


class FixedSubnetworks(StandardSubnetworks):
    """The standard copies that fix one group of positions (from 0), and so partition the nodes."""

    def __init__(self, standard: StandardSubnetworks, fixed: Group) -> None:
        _check_group(standard, fixed)
        self.topology = self.family = standard.family
        self.m = standard.m
        self.fixed = fixed
        self.words = standard.words
        if self.words.group_count > 1:  # engines are to see the fixed positions alone
            moves = tuple(
                (sum(1 << i for i, position in enumerate(fixed) if position in changed), count)
                for changed, count in self.family.moves()
            )
            self.words = replace(
                self.words, positions=len(fixed), moves=moves, listed_groups=None, checksum=None
            )
        self.structure = self.words
        noun = "positions" if len(fixed) > 1 else "position"
        self.description = f"{standard.description} that fixes {noun} {_group_text(fixed)}"
        self._explain_names()

    def positions(self) -> Iterator[Group]:
        return iter([self.fixed])


def _group_text(group: Group) -> str:
    """Positions as the user writes them, from 1."""
    return ",".join(str(position + 1) for position in group)


def _check_group(standard: StandardSubnetworks, fixed: Group) -> None:
    """Refuse positions that no subnetwork fixes together."""
    family = standard.family
    if standard.listed_groups:
        if fixed in standard.listed_groups:
            return
        named = list(map(_group_text, islice(standard.positions(), _MOST_NAMED_GROUPS)))
        if len(named) < len(standard.listed_groups):
            named.append("the like")
        advice = f"use {' or '.join(named)}"
    else:
        if set(fixed) <= set(standard.fixable):
            return
        advice = f"choose from {standard.fixable[0] + 1} to {standard.fixable[-1] + 1}"
    raise InputError(
        f"a subnetwork of {family.name} cannot fix those {option('positions')}; {advice}"
    )


def rule_for(subnetworks: Subnetworks, links: bool, first_fit: bool, one_group: bool) -> Rule:
    """The rule that counts how many intact `subnetworks` fit side by side, with no shared node.

    Args:
        subnetworks: The candidates.
        links: Whether links fail too.
        first_fit: Whether they are taken greedily in their order, and not in the best way.
        one_group: Whether those of a family must all fix the same positions.
    """
    if isinstance(subnetworks, StandardSubnetworks):
        words = subnetworks.words
        if words.group_count == 1:
            return COUNTING
        if one_group:
            return BestPartition(words, columns=False)
        # With m = 1, two subnetworks are disjoint only if they fix the same position or, where
        # symbols are distinct, the same symbol. So the best packing lies in one row or column.
        # But if there are only two positions, a checksum can keep others apart as well.
        checksum_separates = words.checksum is not None and words.positions <= 2
        if words.m == 1 and not first_fit and not checksum_separates:
            return BestPartition(words, columns=words.distinct)
    elif Case(subnetworks, True, links).disjoint:
        return COUNTING
    node_sets = subnetworks.elements(True, links)[:, : subnetworks.node_count]
    return Packing(node_sets, first_fit)
