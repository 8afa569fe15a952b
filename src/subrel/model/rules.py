"""Rules, which say how many jobs fit when it is known which subnetworks are intact.

Every case has one. The default is `COUNTING`. On an explicit list of subnetworks, each rule takes
one of the three forms that kernels know: `Quota`, `FullestBin` or `Packing`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any, ClassVar, TypeAlias

import numpy as np

from subrel.errors import option
from subrel.model import identity, limits
from subrel.model.sets import Array, Incidence, SetSystem, equal_rows, row
from subrel.model.structure import WordStructure

_MOST_OVERLAPS = 150_000_000

ListedRule: TypeAlias = "Quota | FullestBin | Packing"


class Rule(ABC):
    """How the intact subnetworks become a number of jobs.

    A new rule needs only `listed`. A case then puts that form in its place, so every engine for
    the form serves the new rule.
    """

    # Whether each intact subnetwork adds one job, whatever the state of the others.
    additive: ClassVar[bool] = False
    # Whether engines can follow the rule on a declared structure, without a list.
    serves_structures: ClassVar[bool] = False

    @abstractmethod
    def listed(self, subnetworks: int) -> ListedRule:
        """This rule on a list of so many subnetworks, in a form that kernels know."""

    @property
    def monotone(self) -> bool:
        """Whether a fault never makes room for more jobs."""
        return True

    @property
    def subnetworks_per_job(self) -> int:
        """How many intact subnetworks one job needs."""
        return 1

    def max_jobs(self, subnetworks: int) -> int:
        """A number of jobs that is never passed on so many subnetworks, of which there are some."""
        return self.listed(subnetworks).max_jobs(subnetworks)

    def packing_order(self, system: SetSystem) -> Sequence[int]:
        """Subnetworks of which any that are intact and share no atom surely make a job each."""
        return []

    @property
    def identity(self) -> str:
        """The text by which checkpoints know the rule. Only a rule that a case keeps needs one."""
        raise NotImplementedError(f"a case keeps the listed form of {type(self).__name__}")


@dataclass(frozen=True)
class Counting(Rule):
    """Every intact subnetwork counts as a job, whether or not it overlaps another."""

    additive = True
    serves_structures = True

    def listed(self, subnetworks: int) -> Quota:
        return Quota(bins=np.zeros((subnetworks, 1), np.int64), zones=np.zeros(1, np.int64))

    def max_jobs(self, subnetworks: int) -> int:
        return subnetworks

    def packing_order(self, system: SetSystem) -> Sequence[int]:
        smallest_first: list[int] = np.argsort(system.sizes.sum(axis=1), kind="stable").tolist()
        return smallest_first

    @property
    def identity(self) -> str:
        return ""


COUNTING = Counting()


@dataclass(frozen=True)
class BestPartition(Rule):
    """In a family, all jobs come from one group of positions, whose subnetworks are disjoint.

    With `columns`, they may instead all fix one symbol, each at another position. Those are
    disjoint too where m = 1 and the symbols of a word are distinct.
    """

    words: WordStructure
    columns: bool

    serves_structures = True

    def listed(self, subnetworks: int) -> FullestBin:
        return self.in_bins(self.words.group_size)

    def in_bins(self, stride: int) -> FullestBin:
        """The rule on a list in which each group takes `stride` numbers."""
        group_count = self.words.group_count
        groups, symbols = np.divmod(np.arange(group_count * stride), stride)
        if self.columns:
            return FullestBin(np.column_stack([groups, group_count + symbols]))
        return FullestBin(np.column_stack([groups]))

    def max_jobs(self, subnetworks: int) -> int:
        return self.words.group_size  # a column is no longer, as its symbols are distinct

    @property
    def identity(self) -> str:
        return identity.labelled("Fullest", words=self.words, columns=self.columns)


@dataclass(frozen=True, eq=False)
class Fabrics:
    """Sets of the zones of a `Quota`, such as the leaf switches under each top switch of a tree.

    The quota then counts segments, and all segments of one job lie in one fabric. Without
    `per_job` there is one job, so only the fullest fabric counts, and fabrics may share zones.
    With it, each fabric counts the segments of its whole jobs, and no two share a zone.
    """

    zones: Incidence  # [fabric, zone]
    per_job: int | None = None

    def __iter__(self) -> Iterator[Array]:
        """The zones of each fabric."""
        return (row(self.zones, fabric) for fabric in range(self.zones.shape[0]))

    @property
    def overlap(self) -> bool:
        """Whether a zone lies in two fabrics."""
        return len(np.unique(self.zones.indices)) < len(self.zones.indices)

    def usable(self, segments: Iterable[Any]) -> Any:
        """How many segments count, if each fabric holds so many. These may be arrays."""
        if self.per_job is None:
            return reduce(np.maximum, segments)
        return sum(count // self.per_job * self.per_job for count in segments)

    @property
    def identity(self) -> str:
        """The text by which checkpoints know them."""
        digest = identity.digest([self.zones.indptr, self.zones.indices])
        return f"Fabrics({self.per_job}, {digest})"


@dataclass(frozen=True, eq=False)
class Quota(Rule):
    """A job takes `size` intact subnetworks from at most `spread` bins of one zone.

    In a cluster these subnetworks are single nodes, a bin is a rack or a block, and a zone holds
    the bins that one job may draw on. The jobs of all zones add up, unless `fabrics` part them.
    """

    bins: Array  # [subnetwork, 0]: its bin
    zones: Array  # for each bin, rising
    size: int = 1
    spread: int = 1
    fabrics: Fabrics | None = None

    def listed(self, subnetworks: int) -> Quota:
        return self

    @property
    def subnetworks_per_job(self) -> int:
        return self.size

    @cached_property
    def fills(self) -> Array:
        """The subnetworks in each bin."""
        return np.bincount(self.bins.ravel(), minlength=len(self.zones))

    @cached_property
    def tight(self) -> Array:
        """For each zone, whether `spread` can keep a job out of it."""
        return np.asarray((np.bincount(self.zones) > self.spread) & (self.spread < self.size))

    def max_jobs(self, subnetworks: int) -> int:
        by_zone = np.bincount(self.zones, self.fills) // self.size
        if self.fabrics is None:
            return int(by_zone.sum())
        return int(self.fabrics.usable(by_zone[zones].sum() for zones in self.fabrics))

    def restrict(self, rows: Array) -> Quota:
        """The rule where only these subnetworks are left."""
        return replace(self, bins=self.bins[rows])

    @property
    def identity(self) -> str:
        digest = identity.digest([self.bins, self.zones])
        text = f"Quota({self.size}, {self.spread}, False, {digest})"
        if self.fabrics is None:
            return text
        return f"{text} in {self.fabrics.identity}"


def room_on_few_bins(in_fullest_bins: Sequence[int], size: int, spread: int, most: int) -> int:
    """A bound, up to `most`, on the jobs of a `Quota` that fit in one zone.

    `in_fullest_bins` has the subnetworks of its fullest bin, of the two fullest, and so on. Any k
    jobs touch at most k * `spread` bins, which must hold them.
    """
    for jobs in range(1, most + 1):
        touched = min(jobs * spread, len(in_fullest_bins))
        if in_fullest_bins[touched - 1] < jobs * size:
            return jobs - 1
    return most


@dataclass(frozen=True, eq=False)
class FullestBin(Rule):
    """All jobs come from one bin, and each takes one of its intact subnetworks."""

    bins: Array  # [subnetwork, index]: its bins, of which it has one or two

    def listed(self, subnetworks: int) -> FullestBin:
        return self

    @cached_property
    def fills(self) -> Array:
        """The subnetworks in each bin."""
        return np.bincount(self.bins.ravel(), minlength=1)

    def max_jobs(self, subnetworks: int) -> int:
        return int(self.fills.max())

    def restrict(self, rows: Array) -> FullestBin:
        """The rule where only these subnetworks are left."""
        return FullestBin(self.bins[rows])

    @property
    def identity(self) -> str:
        one_zone = np.zeros(len(self.fills), np.int64)  # format 1 stores this rule as a quota
        return f"Quota(1, 1, True, {identity.digest([self.bins, one_zone])})"


@dataclass(frozen=True, eq=False)
class Packing(Rule):
    """Jobs take subnetworks that share none of their `claims`: as many as can be, or by first fit.

    A claim is mostly a node. It may also be anything else that only one job can hold.
    """

    claims: Incidence  # [subnetwork, claim]
    first_fit: bool = False

    def listed(self, subnetworks: int) -> Packing:
        return self

    @property
    def monotone(self) -> bool:
        return not self.first_fit  # a fault may take away a subnetwork that blocked two others

    def max_jobs(self, subnetworks: int) -> int:
        return self.most_by_volume

    @cached_property
    def most_by_volume(self) -> int:
        """No more jobs than this fit, as they would need more claims than there are."""
        smallest_first = np.sort(np.diff(self.claims.indptr))
        room = len(np.unique(self.claims.indices))
        return int((smallest_first.cumsum() <= room).sum())

    def packing_order(self, system: SetSystem) -> Sequence[int]:
        return self.first_placement if self.monotone else []

    @cached_property
    def atoms(self) -> tuple[Incidence, Array]:
        """For each class of claims with the same holders: those holders, and its size."""
        holders = self.claims.T.tocsr()
        holders = holders[np.flatnonzero(np.diff(holders.indptr))]
        first, classes = equal_rows(holders)
        return holders[first], np.bincount(classes)

    @cached_property
    def overlaps(self) -> Incidence:
        """For each subnetwork, the others that share a claim with it."""
        holders = self.atoms[0].astype(bool)
        members, count = holders.T.tocsr(), holders.shape[1]
        probe = members[:: max(count // 50, 1)] @ holders
        size = probe.nnz / probe.shape[0] * count
        advice = f"use {option('policy', 'first-fit')}, or choose a smaller case"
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

    def restrict(self, rows: Array) -> Packing:
        """The rule where only these subnetworks are left."""
        return Packing(self.claims[rows], self.first_fit)

    @property
    def identity(self) -> str:
        digest = identity.digest([self.claims.indptr, self.claims.indices])
        return f"Packing({self.first_fit}, {digest})"
