"""Rules, which say how many jobs fit when it is known which subnetworks are intact.

Every `model.case.Case` has one. The default is `COUNTING`. On an explicit list of subnetworks, each
rule takes one of the three forms that compiled kernels know: `Quota`, `FullestBin` or `Packing`.

A *bin* is a set of subnetworks that a rule counts together, such as the nodes of a rack. *Groups*
of positions are explained in `model.structure`, and *atoms* in `model.sets`.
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
from subrel.model.sets import Array, Incidence, SetSystem, equal_rows, greedy_packing, row
from subrel.model.structure import WordStructure

# A choice: a sparse matrix of so many pairs takes about a gigabyte.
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
        """An upper bound on the jobs that fit in a case with `subnetworks` >= 1 subnetworks."""
        return self.listed(subnetworks).max_jobs(subnetworks)

    def packing_order(self, system: SetSystem) -> Sequence[int]:
        """The candidates for a greedy packing, in the order in which to try them.

        Any of them that are intact and share no atom must make a job each.
        """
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
        # One bin holds them all, and a job takes one.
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
    disjoint too where a subnetwork fixes one position (m = 1) and the symbols of a word differ.
    """

    words: WordStructure
    columns: bool

    serves_structures = True

    def listed(self, subnetworks: int) -> FullestBin:
        return self.in_bins(self.words.group_size)

    def in_bins(self, stride: int) -> FullestBin:
        """The rule on a list in which subnetwork i belongs to group i // `stride`.

        Each group is a bin. With `columns`, the bins of the symbols follow, and subnetwork i also
        lies in that of the symbol i % `stride`. A sampler leaves gaps in its numbering, so its
        `stride` may exceed the size of a group.
        """
        group_count = self.words.group_count
        groups, symbols = np.divmod(np.arange(group_count * stride), stride)
        if self.columns:
            return FullestBin(np.column_stack([groups, group_count + symbols]))
        return FullestBin(np.column_stack([groups]))

    def max_jobs(self, subnetworks: int) -> int:
        return self.words.group_size  # no column has more: positions <= symbols

    @property
    def identity(self) -> str:
        return identity.labelled("Fullest", words=self.words, columns=self.columns)


@dataclass(frozen=True, eq=False)
class Fabrics:
    """Sets of the zones of a `Quota`, such as the leaf switches under each top switch of a tree.

    What the quota calls a job is then one *segment* of the user's job, all of whose segments must
    lie in one fabric. Without `per_job` there is one such job, so only the fullest fabric counts,
    and fabrics may share zones. Otherwise each job takes `per_job` segments, each fabric counts
    the segments of its whole jobs, and no two fabrics share a zone.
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
        """How many segments count in all, from the number (or array of numbers) in each fabric."""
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
    the bins that one job may draw on. The jobs of all zones add up, unless there are `fabrics`.
    """

    bins: Array  # [subnetwork, 0]: its bin
    zones: Array  # [bin]: its zone, in rising order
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
        """The number of subnetworks in each bin."""
        return np.bincount(self.bins.ravel(), minlength=len(self.zones))

    @cached_property
    def tight(self) -> Array:
        """For each zone, whether the limit `spread` matters there.

        It does not if a job may use all bins of the zone, or a bin for each of its subnetworks.
        """
        bin_counts = np.bincount(self.zones)
        return np.asarray((bin_counts > self.spread) & (self.spread < self.size))

    def max_jobs(self, subnetworks: int) -> int:
        jobs_by_zone = np.bincount(self.zones, weights=self.fills) // self.size
        if self.fabrics is None:
            return int(jobs_by_zone.sum())
        return int(self.fabrics.usable(jobs_by_zone[zones].sum() for zones in self.fabrics))

    def restrict(self, rows: Array) -> Quota:
        """The rule where only these subnetworks are left."""
        return replace(self, bins=self.bins[rows])

    @property
    def identity(self) -> str:
        digest = identity.digest([self.bins, self.zones])
        # The checkpoint format has a flag here, which is True only for a `FullestBin`.
        text = f"Quota({self.size}, {self.spread}, False, {digest})"
        if self.fabrics is None:
            return text
        return f"{text} in {self.fabrics.identity}"


def room_on_few_bins(in_fullest_bins: Sequence[int], size: int, spread: int, most: int) -> int:
    """An upper bound, of at most `most`, on the jobs of a `Quota` that fit in one zone.

    `in_fullest_bins` has the number of subnetworks in its fullest bin, in the two fullest, and so
    on. Any k jobs touch at most k * `spread` bins, which must hold k * `size` subnetworks.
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
        """The number of subnetworks in each bin."""
        return np.bincount(self.bins.ravel(), minlength=1)

    def max_jobs(self, subnetworks: int) -> int:
        return int(self.fills.max())

    def restrict(self, rows: Array) -> FullestBin:
        """The rule where only these subnetworks are left."""
        return FullestBin(self.bins[rows])

    @property
    def identity(self) -> str:
        one_zone = np.zeros(len(self.fills), np.int64)  # checkpoints store this rule as a quota
        return f"Quota(1, 1, True, {identity.digest([self.bins, one_zone])})"


@dataclass(frozen=True, eq=False)
class Packing(Rule):
    """Set packing: jobs take intact subnetworks that share none of their `claims`.

    A *claim* is anything that only one job can hold, and is mostly a node. The number of jobs is
    the largest possible. With `first_fit`, it is what comes of going through the subnetworks in
    order, and taking each one that still fits.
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
        distinct_claims = len(np.unique(self.claims.indices))
        return int(np.count_nonzero(smallest_first.cumsum() <= distinct_claims))

    def packing_order(self, system: SetSystem) -> Sequence[int]:
        return self.first_placement if self.monotone else []

    @cached_property
    def atoms(self) -> tuple[Incidence, Array]:
        """The claims, with those that lie in exactly the same subnetworks merged into one atom.

        Returns the matrix [atom, subnetwork], and the number of claims in each atom.
        """
        holders = self.claims.T.tocsr()  # [claim, subnetwork]
        holders = holders[np.flatnonzero(np.diff(holders.indptr))]  # without unused claims
        first_claims, atom_of = equal_rows(holders)
        return holders[first_claims], np.bincount(atom_of)

    @cached_property
    def overlaps(self) -> Incidence:
        """For each subnetwork, the others that share a claim with it."""
        holders = self.atoms[0].astype(bool)
        members = holders.T.tocsr()
        count = holders.shape[1]
        # Predict the size from 50 or so evenly spaced subnetworks, before taking the memory.
        sampled_rows = members[:: max(count // 50, 1)] @ holders
        predicted_size = sampled_rows.nnz / sampled_rows.shape[0] * count
        advice = f"use {option('policy', 'first-fit')}, or choose a smaller case"
        limits.require(predicted_size, _MOST_OVERLAPS, "overlaps of subnetworks", advice)

        overlaps = members @ holders
        overlaps.setdiag(False)
        overlaps.eliminate_zeros()
        overlaps.sort_indices()
        return overlaps

    @cached_property
    def first_placement(self) -> list[int]:
        """The subnetworks that first fit takes where nothing has failed."""
        holders, _ = self.atoms
        return greedy_packing(holders.T.tocsr(), holders, range(self.claims.shape[0]))

    def restrict(self, rows: Array) -> Packing:
        """The rule where only these subnetworks are left."""
        return Packing(self.claims[rows], self.first_fit)

    @property
    def identity(self) -> str:
        digest = identity.digest([self.claims.indptr, self.claims.indices])
        return f"Packing({self.first_fit}, {digest})"
