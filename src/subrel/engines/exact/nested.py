"""Racks, and all else in which subnetworks, domains and zones nest like the branches of a tree.

Each branch has a *count*: the intact subnetworks under it, or from a zone upward the jobs. The
counts of the branches just below it are independent. So the generating function of their sum, here
called a *series*, is the product of theirs. If the branch's atom fails the count is 0, and a zone
turns its count into jobs. Equal branches are worked out once and raised to a power.

The words are those of `Quota`: a job takes `size` subnetworks from at most `spread` *bins* of one
*zone*, and a *fabric* is a set of zones. With fabrics, such a job is only one *segment* of the
user's job, whose segments must all lie in one fabric.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from enum import IntEnum
from functools import cache, partial, reduce
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np
from flint import arb

from subrel.engines.exact.distributions import Series, SeriesAlgebra
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.model.layouts import Composition
from subrel.model.rules import Quota
from subrel.model.sets import Array, SetSystem, entries, row

# Costs, which predict the time.
_SECONDS_PER_BRANCH = 1e-5
_SECONDS_PER_COEFFICIENT = 1e-5

_NO_ATOM = -1
_NO_BIN = -1

RepeatedSeries = list[tuple[Series, int]]  # those of the branches below one, each with how many


class Branch(NamedTuple):
    """A node of the tree with all that hangs from it. The defaults give the plain sum.

    Attributes:
        composition: The elements, by class, of the atom without which its count is 0. Empty if
            there is no such atom.
        below: The numbers of the branches just below it, each with how many. With none, it is one
            subnetwork.
        size: For a zone, the subnetworks of one job, by which its count is divided.
        spread: For a zone in which the spread matters, the most bins of one job. The branches
            below are then its bins, and its count is 1 if a job fits and 0 if none does. So if
            such a zone has room for two jobs, the tree is right only for J = 1.
        per_job: For a fabric, the segments of one job of the user's. Only whole jobs count, so its
            count is rounded down to a multiple of this.
        takes_largest: Whether its count is the largest of those below. That is so above the
            fabrics, where a single job must choose one of them.
    """

    composition: Composition = ()
    below: tuple[tuple[int, int], ...] = ()
    size: int = 1
    spread: int = 0
    per_job: int = 1
    takes_largest: bool = False


class NestedTree:
    """The distinct branches, numbered so that each comes after those below it."""

    def __init__(self) -> None:
        self.numbers: dict[Branch, int] = {}
        self.root = 0  # the number of the whole
        self.paths: dict[int, tuple[int, ...]] = {}  # by atom: the branches from the root to it

    def add(self, branch: Branch) -> int:
        """The number of `branch`, which is new unless an equal branch has one."""
        return self.numbers.setdefault(branch, len(self.numbers))

    def series(self, algebra: SeriesAlgebra) -> Series:
        """The generating function of the number of jobs."""
        return self._series_by_branch(algebra)[self.root]

    def _series_by_branch(self, algebra: SeriesAlgebra) -> list[Series]:
        by_branch: list[Series] = []
        for branch in self.numbers:
            below = [(by_branch[child], copies) for child, copies in branch.below]
            if_works = _if_atom_works(algebra, branch, below)
            by_branch.append(_with_atom(algebra, branch, if_works))
        return by_branch

    def seconds(self) -> float:
        """The predicted time of `series` at one point."""
        degrees: list[int] = []  # by branch: of its series
        total = 0.0
        for branch in self.numbers:
            degree = max(sum(degrees[child] * copies for child, copies in branch.below), 1)
            children = sum(copies for _, copies in branch.below)
            if branch.spread:
                largest_bin = max(degrees[child] for child, _ in branch.below)
                products = largest_bin * branch.spread**2 * children / 20
                degrees.append(1)
            else:
                products = math.log2(1 + children)
                degrees.append(degree // branch.size)
            total += _SECONDS_PER_BRANCH + _SECONDS_PER_COEFFICIENT * degree * products / 10
        return total + _SECONDS_PER_COEFFICIENT * degrees[self.root]

    def slopes(self, at_least: int, point: Point) -> list[arb]:
        """For each atom, R with it working minus R with it failed. It needs the `paths`."""
        algebra = SeriesAlgebra(point)
        branches = list(self.numbers)
        by_branch = self._series_by_branch(algebra)

        def tails_given(path: tuple[int, ...], series: Series) -> tuple[arb, arb]:
            """R and 1 - R, if one branch at the end of `path` has this `series`."""
            for changed, parent in pairwise(reversed(path)):
                below = [
                    (by_branch[child], copies - 1 if child == changed else copies)
                    for child, copies in branches[parent].below
                ]
                if_works = _if_atom_works(algebra, branches[parent], [*below, (series, 1)])
                series = _with_atom(algebra, branches[parent], if_works)
            chances = algebra.split(series)
            return sum(chances[at_least:], arb(0)), sum(chances[:at_least], arb(0))

        @cache  # the atoms of equal branches have equal paths
        def slope(path: tuple[int, ...]) -> arb:
            branch = branches[path[-1]]
            below = [(by_branch[child], copies) for child, copies in branch.below]
            works_with, fails_with = tails_given(path, _if_atom_works(algebra, branch, below))
            works_without, fails_without = tails_given(path, algebra.one)  # a count of 0
            if works_with < 0.5:  # subtract on the smaller side, which keeps its digits
                return works_with - works_without
            return fails_without - fails_with

        return [slope(self.paths[atom]) for atom in range(len(self.paths))]


def _with_atom(algebra: SeriesAlgebra, branch: Branch, if_works: Series) -> Series:
    """The series of `branch`, from that given that its atom works. Otherwise its count is 0."""
    if not branch.composition:
        return if_works
    works = algebra.works(branch.composition)
    return works * if_works + (1 - works)


def _if_atom_works(algebra: SeriesAlgebra, branch: Branch, below: RepeatedSeries) -> Series:
    """The series of `branch` given that its atom works, from those `below` it."""
    if not branch.below:
        return algebra.x
    if branch.spread:
        fits, does_not_fit = _job_fits(algebra, branch, _one_by_one(below))
        return algebra.join([does_not_fit, fits])
    if branch.takes_largest:
        return reduce(partial(_larger, algebra), _one_by_one(below))

    factors = [series**copies for series, copies in below]
    while len(factors) > 1:  # in pairs, which keeps them short
        factors = [math.prod(factors[i : i + 2]) for i in range(0, len(factors), 2)]
    (total,) = factors
    if branch.per_job > 1:
        chances = []
        for chance in _divided(algebra, total, branch.per_job):
            chances.append(chance)
            chances += [0] * (branch.per_job - 1)  # the counts that are no multiples
        return algebra.join(chances)
    if branch.size == 1:
        return total
    return algebra.join(_divided(algebra, total, branch.size))


def _one_by_one(below: RepeatedSeries) -> list[Series]:
    return [series for series, copies in below for _ in range(copies)]


def _divided(algebra: SeriesAlgebra, series: Series, divisor: int) -> list[Series]:
    """The chance of each value of a count that is divided by `divisor` and rounded down."""
    chances = algebra.split(series)
    return [sum(chances[i : i + divisor]) for i in range(0, len(chances), divisor)]


def _larger(algebra: SeriesAlgebra, first: Series, second: Series) -> Series:
    """The series of the larger of two independent counts. Nothing is subtracted or cancels."""
    chances = []
    first_below: Series = 0  # the chance that the first is below the value in hand
    second_below: Series = 0
    pairs = zip_longest(algebra.split(first), algebra.split(second), fillvalue=0)
    for first_here, second_here in pairs:
        chances.append(first_here * (second_below + second_here) + first_below * second_here)
        first_below = first_below + first_here
        second_below = second_below + second_here
    return algebra.join(chances)


def _job_fits(algebra: SeriesAlgebra, zone: Branch, bins: list[Series]) -> tuple[Series, Series]:
    """The chance that the c = `spread` fullest bins hold `size` subnetworks, and its complement.

    If the c-th fullest holds t, they hold c t plus the excess over t of all bins.
    """
    bin_chances = list(map(algebra.split, bins))
    fits: list[Series] = []
    does_not_fit: list[Series] = []
    for t in range(max(map(len, bin_chances))):
        by_excess = algebra.split(_excess_over(algebra, bin_chances, zone.spread, t))
        needed = max(zone.size - zone.spread * t, 0)
        fits += by_excess[needed:]
        does_not_fit += by_excess[:needed]
    return sum(fits), sum(does_not_fit)


def _excess_over(algebra: SeriesAlgebra, bin_chances: list[list[Series]], c: int, t: int) -> Series:
    """The series of the bins' total excess over `t`, on the event that the c-th fullest holds t.

    That event is that fewer than c bins are above t, and at least c are at or above it.
    `bin_chances` has, for each bin, the chance of each count.
    """

    def total(chances: list[Series]) -> Series:
        return algebra.join([sum(chances)] if chances else [])

    # By the number of bins so far that are above t, and that are at or above it, up to c.
    states = {(0, 0): algebra.one}
    for chances in bin_chances:
        # What the bin adds to the two numbers, and its series of the excess in that case.
        outcomes = (
            (0, 0, total(chances[:t])),
            (0, 1, total(chances[t : t + 1])),
            (1, 1, algebra.x * algebra.join(chances[t + 1 :])),
        )
        following: dict[tuple[int, int], Series] = defaultdict(int)
        for (above, reaching), excess in states.items():
            for more_above, more_reaching, factor in outcomes:
                if above + more_above < c:
                    state = (above + more_above, min(reaching + more_reaching, c))
                    following[state] += excess * factor
        states = following
    on_event = (excess for (_, reaching), excess in states.items() if reaching == c)
    return sum(on_event, 0 * algebra.one)


class _NestKind(IntEnum):
    """What holds some subnetworks together. Of two over the same ones, the earlier is the outer."""

    WHOLE = 0
    ATOM = 1
    FABRIC = 2
    ZONE = 3
    BIN = 4


class _Nest(NamedTuple):
    """The `subnetworks` under one inner branch: the atom, fabric, zone or bin with this `label`."""

    subnetworks: Array
    kind: _NestKind
    label: int


def build(case: Case) -> NestedTree | None:
    """The tree of a case whose listed rule is a `Quota`. None if things do not nest."""
    if case.declared and case.has_independent_jobs:  # no list is needed, and there are no paths
        tree = NestedTree()
        leaves = [(tree.add(Branch(composition)), n) for composition, n in case.sizes.items()]
        tree.root = tree.add(Branch(below=tuple(leaves)))
        return tree
    quota = case.listed_rule
    assert isinstance(quota, Quota)
    nests = sorted(_nests(case.system, quota), key=lambda nest: (-len(nest.subnetworks), nest.kind))

    # Go from the outside in. Each nest must lie within one of the innermost nests so far.
    innermost = np.zeros(case.system.count, np.int64)  # by subnetwork: the index of that nest
    parents = []
    for index, nest in enumerate(nests):
        parent = int(innermost[nest.subnetworks[0]])
        if (innermost[nest.subnetworks] != parent).any() or _ties_bins(quota, nest, nests[parent]):
            return None
        parents.append(parent)
        innermost[nest.subnetworks] = index
    return _tree_of(case.system, quota, nests, parents, innermost.tolist())


def _nests(system: SetSystem, quota: Quota) -> Iterator[_Nest]:
    """The sets of subnetworks that must nest."""
    yield _Nest(np.arange(system.count), _NestKind.WHOLE, 0)
    for atom in np.flatnonzero(np.diff(system.holders.indptr) > 1).tolist():
        yield _Nest(row(system.holders, atom), _NestKind.ATOM, atom)
    bin_of = quota.bins[:, 0]
    zone_of = quota.zones[bin_of]
    if quota.fabrics is not None:
        for fabric, zones in enumerate(quota.fabrics):
            subnetworks = np.flatnonzero(np.isin(zone_of, zones))
            if len(subnetworks):
                yield _Nest(subnetworks, _NestKind.FABRIC, fabric)
    if quota.size > 1:  # a job of one subnetwork fits in any zone and any bin
        yield from _nests_by_label(zone_of, _NestKind.ZONE)
        # Bins matter only in a zone where the spread can keep a job out.
        tight_bin_of = np.where(quota.tight[zone_of], bin_of, _NO_BIN)
        bins = _nests_by_label(tight_bin_of, _NestKind.BIN)
        yield from (nest for nest in bins if nest.label != _NO_BIN)


def _nests_by_label(labels: Array, kind: _NestKind) -> Iterator[_Nest]:
    """A nest for each distinct one of `labels`, which has one entry for each subnetwork."""
    order = np.argsort(labels, kind="stable")
    for subnetworks in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        yield _Nest(subnetworks, kind, int(labels[subnetworks[0]]))


def _ties_bins(quota: Quota, nest: _Nest, parent: _Nest) -> bool:
    """Whether `nest` joins several bins of its `parent`, a zone whose bins must be independent."""
    if parent.kind != _NestKind.ZONE or not quota.tight[parent.label]:
        return False
    return nest.kind != _NestKind.BIN and len(np.unique(quota.bins[nest.subnetworks])) > 1


def _tree_of(
    system: SetSystem, quota: Quota, nests: list[_Nest], parents: list[int], innermost: list[int]
) -> NestedTree:
    """The tree of `nests`, which begin with the whole and each come after their parent.

    `parents` has an index into `nests` for each nest, and `innermost` one for each subnetwork.
    """
    tree = NestedTree()
    compositions = list(entries(system.weights))

    # A leaf is a subnetwork, with the atom that lies in it alone, if there is one.
    unshared = np.flatnonzero(np.diff(system.holders.indptr) == 1)
    unshared_atom_of = np.full(system.count, _NO_ATOM)
    unshared_atom_of[system.holders.indices[system.holders.indptr[unshared]]] = unshared
    leaf_atoms = unshared_atom_of.tolist()
    leaves = [
        tree.add(Branch(() if atom == _NO_ATOM else compositions[atom])) for atom in leaf_atoms
    ]
    below: list[Counter[int]] = [Counter() for _ in nests]  # the branches just below each nest
    for index, leaf in zip(innermost, leaves, strict=True):
        below[index][leaf] += 1

    in_fabric = [False]  # for each nest, whether it is a fabric or lies in one
    for nest, parent in zip(nests[1:], parents[1:], strict=True):
        in_fabric.append(nest.kind == _NestKind.FABRIC or in_fabric[parent])

    # From the inside out, so that the branches below each have their numbers.
    numbers = [0] * len(nests)
    for index in reversed(range(len(nests))):
        branch = _branch_of(nests[index], below[index], in_fabric[index], quota, compositions)
        numbers[index] = tree.add(branch)
        if index > 0:
            below[parents[index]][numbers[index]] += 1
    tree.root = numbers[0]

    paths: list[tuple[int, ...]] = [(tree.root,)]  # by nest
    for index in range(1, len(nests)):
        paths.append((*paths[parents[index]], numbers[index]))
        if nests[index].kind == _NestKind.ATOM:
            tree.paths[nests[index].label] = paths[index]
    for atom, index, leaf in zip(leaf_atoms, innermost, leaves, strict=True):
        if atom != _NO_ATOM:
            tree.paths[atom] = (*paths[index], leaf)
    return tree


def _branch_of(
    nest: _Nest, below: Counter[int], in_fabric: bool, quota: Quota, compositions: list[Composition]
) -> Branch:
    """The branch of `nest`, over so many of each of the branches `below` it."""
    composition = compositions[nest.label] if nest.kind == _NestKind.ATOM else ()
    branch = Branch(composition, tuple(sorted(below.items())))
    if nest.kind == _NestKind.ZONE:
        spread_matters = quota.tight[nest.label] and below.total() > quota.spread
        branch = branch._replace(size=quota.size, spread=quota.spread if spread_matters else 0)
    if quota.fabrics is not None:
        if quota.fabrics.per_job is None:
            branch = branch._replace(takes_largest=not in_fabric)
        elif nest.kind == _NestKind.FABRIC:
            branch = branch._replace(per_job=quota.fabrics.per_job)
    return branch
