"""Rules that say how many jobs fit, from which subnetworks are intact.

Without a rule, every intact subnetwork counts, whether or not they overlap.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from subrel.errors import option
from subrel.model import identity, limits
from subrel.model.sets import Array, Incidence, equal_rows, row
from subrel.model.structure import WordStructure

_MOST_OVERLAPS = 150_000_000


@dataclass(frozen=True, eq=False)
class Quota:
    """Subnetworks lie in *bins*, and bins in *zones*, whose counts add up.

    A job takes `size` intact subnetworks from at most `spread` bins of one zone. In a cluster these
    subnetworks are single nodes. With `fullest`, all jobs of a zone must come from one bin.
    """

    bins: Array  # [subnetwork, index]: its bin, or with `fullest` perhaps two
    zones: Array  # for each bin, rising
    size: int = 1
    spread: int = 1
    fullest: bool = False

    @classmethod
    def counting(cls, count: int) -> Quota:
        """The rule by which each of `count` subnetworks counts."""
        return cls(np.zeros((count, 1), np.int64), np.zeros(1, np.int64))

    @cached_property
    def fills(self) -> Array:
        """The subnetworks in each bin."""
        return np.bincount(self.bins.ravel(), minlength=len(self.zones))

    @property
    def max_jobs(self) -> int:
        """No more jobs than this ever fit."""
        if self.fullest:
            return int(self.fills.max())
        return int((np.bincount(self.zones, self.fills) // self.size).sum())

    @cached_property
    def tight(self) -> Array:
        """For each zone, whether `spread` can keep a job out of it."""
        return np.asarray((np.bincount(self.zones) > self.spread) & (self.spread < self.size))

    def among(self, rows: Array) -> Quota:
        """The rule where only these subnetworks are left."""
        return replace(self, bins=self.bins[rows])

    @property
    def identity(self) -> str:
        """The text by which checkpoints know the rule."""
        digest = identity.digest([self.bins, self.zones])
        return f"Quota({self.size}, {self.spread}, {self.fullest}, {digest})"


@dataclass(frozen=True)
class BestPartition:
    """In a family: the most intact subnetworks of one group, or with `columns` of one symbol."""

    words: WordStructure
    columns: bool

    @property
    def max_jobs(self) -> int:
        """No more jobs than this ever fit."""
        return self.words.group_size  # a column is no longer, as its symbols are distinct

    @property
    def identity(self) -> str:
        """The text by which checkpoints know the rule."""
        return identity.labelled("Fullest", words=self.words, columns=self.columns)

    def quota(self, stride: int) -> Quota:
        """The same for a list in which each group takes `stride` numbers."""
        groups, symbols = np.divmod(np.arange(self.words.group_count * stride), stride)
        bins = np.column_stack(
            [groups, self.words.group_count + symbols][: 2 if self.columns else 1]
        )
        return Quota(bins, np.zeros(bins.max() + 1, np.int64), fullest=True)


@dataclass(frozen=True, eq=False)
class Packing:
    """Subnetworks that share none of their `claims`: as many as can be, or by first fit."""

    claims: Incidence
    first_fit: bool = False

    @cached_property
    def atoms(self) -> tuple[Incidence, Array]:
        """For each class of claims with the same holders: those holders, and its size."""
        holders = self.claims.T.tocsr()
        holders = holders[np.flatnonzero(np.diff(holders.indptr))]
        first, classes = equal_rows(holders)
        return holders[first], np.bincount(classes)

    @cached_property
    def max_jobs(self) -> int:
        """No more jobs than this ever fit."""
        sizes, room = np.sort(np.diff(self.claims.indptr)), len(np.unique(self.claims.indices))
        return int((sizes.cumsum() <= room).sum())

    @cached_property
    def overlaps(self) -> Incidence:
        """For each subnetwork, the others that share a claim with it."""
        holders = self.atoms[0].astype(bool)
        members, count = holders.T.tocsr(), holders.shape[1]
        probe = members[:: max(count // 50, 1)] @ holders
        size, advice = (
            probe.nnz / probe.shape[0] * count,
            f"use {option('policy', 'first-fit')}, or choose a smaller case",
        )
        limits.require(size, _MOST_OVERLAPS, "overlaps of subnetworks", advice)
        near = members @ holders
        near.setdiag(False)
        near.eliminate_zeros()
        near.sort_indices()
        return near

    @cached_property
    def first_placement(self) -> list[int]:
        """What first fit takes where nothing has failed."""
        holders, chosen = self.atoms[0], []
        members, blocked = holders.T.tocsr(), np.zeros(self.claims.shape[0], bool)
        for index in range(len(blocked)):
            if not blocked[index]:
                chosen.append(index)
                for atom in row(members, index):
                    blocked[row(holders, atom)] = True
        return chosen

    def among(self, rows: Array) -> Packing:
        """The rule where only these subnetworks are left."""
        return Packing(self.claims[rows], self.first_fit)

    @property
    def identity(self) -> str:
        """The text by which checkpoints know the rule."""
        digest = identity.digest([self.claims.indptr, self.claims.indices])
        return f"Packing({self.first_fit}, {digest})"


Rule: TypeAlias = Quota | BestPartition | Packing
