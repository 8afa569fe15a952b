"""Closed forms in a family's parameters, and the table of intersection types."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import permutations, product

import numpy as np

from subrel.engines.symbolic import shapes
from subrel.engines.symbolic.shapes import Pattern, Span
from subrel.model.polynomial import Exponents
from subrel.model.sets import Array
from subrel.model.structure import SymbolicStructure

HIGHEST_ORDER = 8

Union = tuple[tuple[int, int], ...]  # the sum of c * (nodes that agree at j positions), as (j, c)
# The sum of c * C(d, a) * prod C(n, b), by span. Where the subnetworks are disjoint, the only
# span is (-r, ()), which stands for C(K, r).
Count = dict[Span, int]


@dataclass(frozen=True)
class CountedIntersection:
    """One way for r subnetworks to intersect."""

    pattern: Pattern
    count: Count

    @property
    def union(self) -> Union:
        """The number of nodes in the union."""
        return shapes.union_terms(self.pattern)

    def describe(self, m: int) -> str:
        """The sets that share nodes: the largest ones for m = 1, else all with what they fix."""
        sets = [(members, fixed) for members, fixed in self.pattern if members.bit_count() > 1]
        if m == 1:
            sets = [(a, f) for a, f in sets if not any(a != b and a & b == a for b, _ in sets)]
        names = [
            "".join(chr(65 + i) for i in range(HIGHEST_ORDER) if members >> i & 1)
            + (f":{fixed}" if m > 1 else "")
            for members, fixed in sets
        ]
        return " ".join(sorted(names)) or "disjoint"


def _rules(outline: SymbolicStructure) -> shapes.Rules:
    symbols = outline.symbols if isinstance(outline.symbols, int) else shapes.UNBOUNDED
    return shapes.Rules(outline.m, outline.distinct, symbols=symbols, groups=outline.listed_groups)


def _disjoint(outline: SymbolicStructure) -> bool:
    return outline.listed_groups is not None and len(outline.listed_groups) == 1


def seconds(outline: SymbolicStructure, order: int) -> float:
    """The predicted time of `intersection_types` for all orders up to `order`."""
    return 0 if _disjoint(outline) else 3 * shapes.seconds(_rules(outline), order)


def intersection_types(outline: SymbolicStructure, order: int) -> list[CountedIntersection]:
    """Every type of `order` subnetworks, from those that overlap least."""
    if _disjoint(outline):
        return [
            CountedIntersection(tuple((1 << i, outline.m) for i in range(order)), {(-order, ()): 1})
        ]
    rules, fixed_alphabet = _rules(outline), isinstance(outline.symbols, int)
    found: dict[Pattern, dict[Span, int]] = defaultdict(lambda: defaultdict(int))
    for pattern, spans in shapes.census(rules, order).items():
        counts = found[_canonical(pattern, order)]
        for (a, bs), weight in spans.items():
            weight *= math.factorial(a) * math.prod(map(math.factorial, bs))
            if fixed_alphabet:
                counts[a, ()] += weight * math.prod(math.comb(rules.symbols, b) for b in bs)
            else:
                counts[a, bs] += weight
    times = shapes.multiple(rules, order)
    return [
        CountedIntersection(
            pattern, {span: found[pattern][span] // times for span in sorted(counts)}
        )
        for pattern, counts in sorted(found.items(), key=lambda item: (len(item[0]), item[0]))
    ]


@cache
def _relabellings(classes: tuple[int, ...]) -> Array:
    """How the permutations that keep classes of the given sizes act on sets of subnetworks."""
    starts = np.cumsum([0, *classes]).tolist()
    blocks = (permutations(range(s, s + size)) for s, size in zip(starts, classes, strict=False))
    orders = np.array([sum(parts, ()) for parts in product(*blocks)])
    return _subset_images(orders)


def _subset_images(orders: Array) -> Array:
    size = orders.shape[-1]
    return ((1 << orders) @ ((np.arange(2**size) >> np.arange(size)[:, None]) & 1)).astype(np.uint8)


def _canonical(pattern: Pattern, order: int) -> Pattern:
    """The same pattern under a fixed naming of its subnetworks."""
    table = np.zeros(2**order, np.uint8)
    roles: list[list[tuple[int, int]]] = [[] for _ in range(order)]
    for members, fixed in pattern:
        table[members] = fixed
        for index in range(order):
            if members >> index & 1:
                roles[index].append((members.bit_count(), fixed))
    keys = [(len(role), sorted(role)) for role in roles]
    ranking = sorted(range(order), key=keys.__getitem__, reverse=True)
    classes = tuple(
        keys.count(keys[i])
        for at, i in enumerate(ranking)
        if not at or keys[ranking[at - 1]] != keys[i]
    )
    table = table[_subset_images(np.array(ranking))]
    best = max(map(bytes, table[_relabellings(classes)]))
    return tuple((members, fixed) for members, fixed in enumerate(best) if fixed)


def by_union(types: Iterable[CountedIntersection]) -> dict[Union, Count]:
    """The terms of a sum: the counts of types with the same union, added."""
    terms: dict[Union, Count] = defaultdict(lambda: defaultdict(int))
    for meeting in types:
        for span, count in meeting.count.items():
            terms[meeting.union][span] += count
    return {union: dict(sorted(count.items())) for union, count in terms.items()}


def least_sizes(outline: SymbolicStructure, order: int) -> dict[str, int]:
    """The smallest value of each parameter at which closed forms up to `order` hold.

    Under a checksum, `order` subnetworks must leave a position free.
    """
    least = dict(zip(outline.parameters, outline.least, strict=True))
    if outline.checksum:
        least[outline.length] = max(least[outline.length], order * outline.m + 1)
    return least


def _alphabet(outline: SymbolicStructure, sizes: dict[str, int]) -> int:
    return sizes[outline.symbols] if isinstance(outline.symbols, str) else outline.symbols


def _words(outline: SymbolicStructure, symbols: int, length: int) -> int:
    words: int = math.perm(symbols, length) if outline.distinct else symbols**length
    return words << length * outline.signed


def count_at(outline: SymbolicStructure, count: Count, sizes: dict[str, int]) -> int:
    """A count at given values of the parameters."""
    n, d = _alphabet(outline, sizes), sizes[outline.length] - outline.skipped
    subnetworks = _words(outline, n, outline.m)
    return sum(
        c
        * (math.comb(d, a) if a >= 0 else math.comb(subnetworks, -a))
        * math.prod(math.comb(n, b) for b in bs)
        for (a, bs), c in count.items()
    )


def terms_at(
    outline: SymbolicStructure, terms: dict[Union, Count], sizes: dict[str, int]
) -> Iterator[tuple[Exponents, int]]:
    """The terms of a sum at given sizes. The exponents count nodes and, if they fail, links."""
    n, length = _alphabet(outline, sizes), sizes[outline.length]
    values = [sizes[name] for name in outline.parameters]

    def composition(j: int) -> list[Fraction]:
        nodes = Fraction(_words(outline, n - j * outline.distinct, length - j), outline.thinning)
        return [nodes, nodes * outline.degree(j).at(values) / 2] if outline.degrees else [nodes]

    for union, count in terms.items():
        if ways := count_at(outline, count, sizes):
            parts = ([c * size for size in composition(j)] for j, c in union)
            yield tuple(int(sum(own)) for own in zip(*parts, strict=True)), ways
