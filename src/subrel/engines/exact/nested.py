"""Racks, and all else in which subnetworks, domains and zones nest like the branches of a tree.

The number intact under a branch is a sum of independent terms, so its law is a product of series.
If the branch's atom fails the number is 0, and a zone turns its number into jobs. Equal branches
are worked out once and raised to a power.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache, partial, reduce
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from flint import arb

from subrel.engines.exact.distributions import Series, SeriesAlgebra
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.model.layouts import Composition
from subrel.model.rules import Quota
from subrel.model.sets import Array, SetSystem, entries, row

_SECONDS_PER_BRANCH, _SECONDS_PER_COEFFICIENT = 1e-5, 1e-5
# Of two branches over the same subnetworks, the one of the earlier sort is the wider.
_ATOM, _FABRIC, _ZONE, _BIN = range(4)


class Branch(NamedTuple):
    """The composition of an atom, and the numbers of the branches below it, each with how many.

    With none below, it is a subnetwork. With a `size`, it is a zone of a `Quota`, and with a
    `spread` too its branches are the zone's bins, and it holds one job or none.

    A fabric rounds its count down to a multiple of `per_job`. Where a single job must choose among
    fabrics, a branch above them counts only the `fullest` of its branches.
    """

    sizes: Composition = ()
    below: tuple[tuple[int, int], ...] = ()
    size: int = 1
    spread: int = 0
    per_job: int = 1
    fullest: bool = False


class Tree:
    """Distinct branches, each after those below it. `root` is the number of the whole."""

    def __init__(self) -> None:
        self.numbers: dict[Branch, int] = {}
        self.root = 0
        self.paths: dict[int, tuple[int, ...]] = {}  # for each atom, the branches down to its own

    def add(self, branch: Branch) -> int:
        """The number of a branch."""
        return self.numbers.setdefault(branch, len(self.numbers))

    def series(self, algebra: SeriesAlgebra) -> Series:
        """The law of the number of jobs."""
        return self._all_series(algebra)[self.root]

    def _all_series(self, algebra: SeriesAlgebra) -> list[Series]:
        found: list[Series] = []
        for branch in self.numbers:
            inner = _inner(algebra, branch, [(found[own], count) for own, count in branch.below])
            found.append(_guarded(algebra, branch, inner))
        return found

    def seconds(self) -> float:
        """The predicted time of `series` at one point."""
        degrees: list[int] = []
        total = 0.0
        for branch in self.numbers:
            degree = sum(degrees[own] * count for own, count in branch.below) or 1
            products = math.log2(1 + sum(count for _, count in branch.below))
            if branch.spread:
                largest = max(degrees[own] for own, _ in branch.below)
                products = largest * branch.spread**2 * sum(count for _, count in branch.below) / 20
            total += _SECONDS_PER_BRANCH + _SECONDS_PER_COEFFICIENT * degree * products / 10
            degrees.append(1 if branch.spread else degree // branch.size)
        return total + _SECONDS_PER_COEFFICIENT * degrees[self.root]

    def slopes(self, at_least: int, point: Point) -> list[arb]:
        """For each atom, R with it working minus R with it failed."""
        algebra, branches = SeriesAlgebra(point), list(self.numbers)
        known = self._all_series(algebra)

        def inner(number: int, changed: int | None = None, new: Series = None) -> Series:
            below = [
                (known[own], n - (1 if own == changed else 0)) for own, n in branches[number].below
            ]
            return _inner(algebra, branches[number], below + ([] if new is None else [(new, 1)]))

        @cache
        def slope(path: tuple[int, ...]) -> arb:
            ends = []
            for law in (inner(path[-1]), algebra.one):
                for above, own in zip(path[-2::-1], path[::-1], strict=False):
                    law = _guarded(algebra, branches[above], inner(above, own, law))
                chances = algebra.split(law)
                ends.append((sum(chances[at_least:], arb(0)), sum(chances[:at_least], arb(0))))
            (works, fails), (works_without, fails_without) = ends
            return works - works_without if works < 0.5 else fails_without - fails

        return [slope(self.paths[atom]) for atom in range(len(self.paths))]


def _guarded(algebra: SeriesAlgebra, branch: Branch, inner: Series) -> Series:
    works = algebra.works(branch.sizes)
    return works * inner + (1 - works) if branch.sizes else inner


def _inner(algebra: SeriesAlgebra, branch: Branch, below: list[tuple[Series, int]]) -> Series:
    """The law of a branch whose atom works."""
    if not branch.below:
        return algebra.x
    if branch.spread:
        fits, misses = _fits(algebra, branch, [law for law, count in below for _ in range(count)])
        return algebra.join([misses, fits])
    if branch.fullest:
        laws = (law for law, count in below for _ in range(count))
        return reduce(partial(_larger, algebra), laws)
    factors = [law**count for law, count in below]
    while len(factors) > 1:  # in pairs, which keeps them short
        factors = [math.prod(factors[i : i + 2]) for i in range(0, len(factors), 2)]
    if branch.per_job > 1:
        jobs = _divided(algebra, factors[0], branch.per_job)
        between = [0] * (branch.per_job - 1)  # the chances of the counts that are no multiples
        return algebra.join([each for chance in jobs for each in (chance, *between)])
    if branch.size == 1:
        return factors[0]
    return algebra.join(_divided(algebra, factors[0], branch.size))


def _divided(algebra: SeriesAlgebra, law: Series, divisor: int) -> list[Series]:
    """The chance of each value of a count that is divided by `divisor` and rounded down."""
    chances = algebra.split(law)
    return [sum(chances[i : i + divisor]) for i in range(0, len(chances), divisor)]


def _larger(algebra: SeriesAlgebra, first: Series, second: Series) -> Series:
    """The law of the larger of two independent counts. Nothing is subtracted, so tails are kept."""
    chances = []
    first_below: Series = 0
    second_below: Series = 0
    pairs = zip_longest(algebra.split(first), algebra.split(second), fillvalue=0)
    for first_here, second_here in pairs:
        chances.append(first_here * (second_below + second_here) + first_below * second_here)
        first_below = first_below + first_here
        second_below = second_below + second_here
    return algebra.join(chances)


def _fits(algebra: SeriesAlgebra, zone: Branch, bins: list[Series]) -> tuple[Series, Series]:
    """The chance that the c = `spread` fullest bins hold `size` subnetworks, and its complement.

    If the c-th fullest holds t, they hold c t plus the excess over t of all bins. That is so when
    fewer than c bins are above t, and at least c are at or above it.
    """
    laws, spread = list(map(algebra.split, bins)), zone.spread
    fits, misses = list[Series](), list[Series]()
    for level in range(max(map(len, laws))):
        states = {(0, 0): algebra.one}  # by the bins above the level, and at or above it
        for law in laws:
            under, equal = (
                algebra.join([sum(own)] if own else [])
                for own in (law[:level], law[level : level + 1])
            )
            moves = (0, 0, under), (0, 1, equal), (1, 1, algebra.x * algebra.join(law[level + 1 :]))
            following: dict[tuple[int, int], Series] = defaultdict(int)
            for (above, reached), excess in states.items():
                for more, further, chance in moves:
                    if above + more < spread:
                        following[above + more, min(reached + further, spread)] += excess * chance
            states = following
        excess = algebra.split(
            sum((own for key, own in states.items() if key[1] == spread), 0 * algebra.one)
        )
        needed = max(zone.size - spread * level, 0)
        fits, misses = fits + excess[needed:], misses + excess[:needed]
    return sum(fits), sum(misses)


def _groups(system: SetSystem, quota: Quota) -> Iterator[tuple[Array, int, int]]:
    """The sets of subnetworks that must nest, each with its sort and its number."""
    for atom in np.flatnonzero(np.diff(system.holders.indptr) > 1).tolist():
        yield row(system.holders, atom), _ATOM, atom
    bins = quota.bins[:, 0]
    for fabric, zones in enumerate(quota.fabrics or ()):
        members = np.flatnonzero(np.isin(quota.zones[bins], zones))
        if len(members):
            yield members, _FABRIC, fabric
    tight = np.where(quota.tight[quota.zones[bins]], bins, -1)
    for sort, owners in ((_ZONE, quota.zones[bins]), (_BIN, tight)) if quota.size > 1 else ():
        order = np.argsort(owners, kind="stable")
        for own in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1):
            if owners[own[0]] >= 0:
                yield own, sort, int(owners[own[0]])


def build(case: Case) -> Tree | None:
    """The tree of a case whose listed rule is a `Quota`. None if things do not nest."""
    tree = Tree()
    if case.declared and case.has_independent_jobs:
        alike = ((tree.add(Branch(sizes)), count) for sizes, count in case.sizes.items())
        tree.root = tree.add(Branch(below=tuple(alike)))
        return tree
    system, quota = case.system, case.listed_rule
    assert isinstance(quota, Quota)
    groups = [(np.arange(system.count), -1, -1), *_groups(system, quota)]
    groups.sort(key=lambda group: (-len(group[0]), group[1]))
    owner, parents = np.zeros(system.count, np.int64), []  # each subnetwork's narrowest group
    for index, (members, sort, _) in enumerate(groups):
        parents.append(int(owner[members[0]]))
        _, above, zone = groups[parents[-1]]
        between = above == _ZONE and quota.tight[zone] and sort != _BIN
        joins_bins = between and len(np.unique(quota.bins[members])) > 1
        if joins_bins or (owner[members] != parents[-1]).any():
            return None
        owner[members] = index
    compositions = list(entries(system.weights))
    single = np.flatnonzero(np.diff(system.holders.indptr) == 1)
    atoms = np.full(system.count, -1)
    atoms[system.holders.indices[system.holders.indptr[single]]] = single
    below: list[Counter[int]] = [Counter() for _ in groups]
    leaves = [tree.add(Branch(compositions[atom] if atom >= 0 else ())) for atom in atoms.tolist()]
    for group, leaf in zip(owner.tolist(), leaves, strict=True):
        below[group][leaf] += 1
    in_fabric = [False]  # for each group, whether it is a fabric or lies in one
    for (_, sort, _), parent in zip(groups[1:], parents[1:], strict=True):
        in_fabric.append(sort == _FABRIC or in_fabric[parent])
    numbers = [0] * len(groups)
    for index, (_, sort, own) in reversed(list(enumerate(groups))):
        branch = Branch(
            compositions[own] if sort == _ATOM else (), tuple(sorted(below[index].items()))
        )
        if sort == _ZONE:
            binds = quota.tight[own] and below[index].total() > quota.spread
            branch = branch._replace(size=quota.size, spread=quota.spread if binds else 0)
        if quota.fabrics is not None:
            if quota.fabrics.per_job is None:
                branch = branch._replace(fullest=not in_fabric[index])
            elif sort == _FABRIC:
                branch = branch._replace(per_job=quota.fabrics.per_job)
        numbers[index] = tree.root = tree.add(branch)
        below[parents[index]][tree.root] += 1
    paths: list[tuple[int, ...]] = [(tree.root,)]
    for index, (_, sort, own) in list(enumerate(groups))[1:]:
        paths.append((*paths[parents[index]], numbers[index]))
        tree.paths |= {own: paths[-1]} if sort == _ATOM else {}
    for atom, group, leaf in zip(atoms.tolist(), owner.tolist(), leaves, strict=True):
        if atom >= 0:
            tree.paths[atom] = (*paths[group], leaf)
    return tree
