"""Subnetworks side by side: the partitions of a family, and the rule for disjoint subnetworks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from subrel.errors import InputError, option
from subrel.model.case import Case
from subrel.model.rules import COUNTING, BestPartition, Packing, Rule
from subrel.model.structure import Group
from subrel.networks.standard import StandardSubnetworks
from subrel.networks.subnetworks import Subnetworks


class FixedSubnetworks(StandardSubnetworks):
    """The standard copies that fix one group of positions (from 0), and so partition the nodes."""

    def __init__(self, every: StandardSubnetworks, fixed: Group) -> None:
        self.topology = self.family = every.family
        self.m, self.fixed, self.structure = every.m, fixed, every.structure
        listed = self.family.groups(self.family.length, self.m)
        if not (fixed in listed if listed else {*fixed} <= {*every.fixable}):
            shown = [",".join(str(p + 1) for p in group) for group in listed or ()]
            first, last = every.fixable[0] + 1, every.fixable[-1] + 1
            raise InputError(
                f"a subnetwork of {self.family.name} cannot fix those {option('positions')}; "
                + (f"use {' or '.join(shown)}" if listed else f"choose from {first} to {last}")
            )
        if every.structure.group_count > 1:
            moves = tuple(
                (sum(1 << i for i, position in enumerate(fixed) if position in changed), count)
                for changed, count in self.family.moves()
            )
            self.structure = replace(
                every.structure, positions=self.m, moves=moves, listed_groups=None, checksum=None
            )
        places = ",".join(str(position + 1) for position in fixed)
        self.description = f"{every.description} that fixes position{'s' * (self.m > 1)} {places}"
        example = self._name(fixed, self.family.first_node()[: self.m])
        self.notation = f"a subnetwork has X at its free positions, like {example}"

    def positions(self) -> Iterator[Group]:
        return iter([self.fixed])


def rule_for(copies: Subnetworks, links: bool, first_fit: bool, one_group: bool) -> Rule:
    """How many of `copies` fit side by side, or with `one_group` in one partition of a family.

    Where no two share a node anyway, every intact one counts.
    """
    words = copies.structure
    if Case(copies, True, links).disjoint:
        return COUNTING
    if words is not None and one_group:
        return BestPartition(words, columns=False)
    # With m = 1, two subnetworks meet unless they fix one position, or one of distinct symbols.
    # A checksum can keep apart those of the only two positions.
    if (
        words is not None
        and words.m == 1
        and not first_fit
        and (words.checksum is None or words.positions > 2)
    ):
        return BestPartition(words, columns=words.distinct)
    return Packing(copies.elements(True, links)[:, : copies.node_count], first_fit)
