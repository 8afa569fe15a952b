"""The inclusion-exclusion sums S_r of a family, as closed forms in its parameters.

S_r is the sum of p^(nodes in the union) over all sets of r subnetworks. Those sets fall into
*intersection types*: sets whose intersection patterns (see `shapes`) are equal after renumbering
the subnetworks. With d positions that may be fixed and n symbols, a type has

- a count, which is a sum of terms c C(d, a) C(n, b), one for each support (a, b) of its shapes;
- a union, which is a sum of terms c N_j, where N_j nodes have given symbols at j positions.

Neither sum depends on the size, so S_r is the sum of count * p^union over the types at every size.
docs/formulas.md has examples.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import groupby, permutations, product

import numpy as np

from subrel.engines.symbolic import shapes
from subrel.engines.symbolic.shapes import IntersectionPattern, ShapeSpace, ShapeSupport
from subrel.model.polynomial import Exponents
from subrel.model.sets import Array
from subrel.model.structure import SymbolicStructure

HIGHEST_ORDER = 8  # `_canonical` holds a subset of the subnetworks in one byte

Union = tuple[tuple[int, int], ...]  # the sum of c N_j, as pairs (j, c) with rising j
# The sum of c C(d, a) prod C(n, b), as {(a, the b's): c}. Where all K subnetworks are disjoint,
# the only key is (-r, ()), and stands for C(K, r).
Count = dict[ShapeSupport, int]


@dataclass(frozen=True)
class CountedIntersection:
    """An intersection type, with the number of sets of subnetworks that have it."""

    pattern: IntersectionPattern
    count: Count

    @property
    def union(self) -> Union:
        """The number of nodes in the union."""
        return shapes.union_terms(self.pattern)

    def describe(self, m: int) -> str:
        """The sets of subnetworks A, B, ... that share nodes, as text.

        For m = 1 only the maximal sets are named, as in ``AB BC``. Otherwise all are, each with
        the number of positions that it fixes, as in ``AB:3 BC:4``.
        """
        fixed_by = {members: fixed for members, fixed in self.pattern if members.bit_count() > 1}
        if not fixed_by:
            return "disjoint"
        if m == 1:
            names = [_letters(members) for members in fixed_by if _is_maximal(members, fixed_by)]
        else:
            names = [f"{_letters(members)}:{fixed}" for members, fixed in fixed_by.items()]
        return " ".join(sorted(names))


def _letters(members: int) -> str:
    return "".join(chr(ord("A") + i) for i in range(HIGHEST_ORDER) if members >> i & 1)


def _is_maximal(mask: int, masks: Iterable[int]) -> bool:
    return not any(other != mask and other & mask == mask for other in masks)


def _shape_space(outline: SymbolicStructure) -> ShapeSpace:
    symbols = outline.symbols if isinstance(outline.symbols, int) else shapes.UNBOUNDED
    return ShapeSpace(outline.m, outline.distinct, symbols=symbols, groups=outline.listed_groups)


def _all_disjoint(outline: SymbolicStructure) -> bool:
    """Whether all subnetworks fix the same positions, and so share no node."""
    return outline.listed_groups is not None and len(outline.listed_groups) == 1


def seconds(outline: SymbolicStructure, order: int) -> float:
    """The predicted time of `intersection_types` for all orders up to `order`."""
    if _all_disjoint(outline):
        return 0
    return 3 * shapes.seconds(_shape_space(outline), order)  # the factor allows for `_canonical`


def intersection_types(outline: SymbolicStructure, order: int) -> list[CountedIntersection]:
    """Every intersection type of `order` subnetworks. Those that overlap least come first."""
    if _all_disjoint(outline):
        singletons = tuple((1 << i, outline.m) for i in range(order))
        return [CountedIntersection(singletons, {(-order, ()): 1})]

    space = _shape_space(outline)
    weights: dict[IntersectionPattern, dict[ShapeSupport, int]] = defaultdict(
        lambda: defaultdict(int)
    )
    for pattern, weight_by_support in shapes.census(space, order).items():
        of_type = weights[_canonical(pattern, order)]
        for (a, bs), weight in weight_by_support.items():
            # From falling factorials to binomial coefficients: (d)_a = a! C(d, a).
            weight *= math.factorial(a) * math.prod(map(math.factorial, bs))
            if isinstance(outline.symbols, int):  # then each C(n, b) is just a number
                of_type[a, ()] += weight * math.prod(math.comb(outline.symbols, b) for b in bs)
            else:
                of_type[a, bs] += weight

    overcount = shapes.overcount(space, order)
    types = []
    for pattern in sorted(weights, key=lambda pattern: (len(pattern), pattern)):
        terms = sorted(weights[pattern].items())
        count = {support: weight // overcount for support, weight in terms}
        types.append(CountedIntersection(pattern, count))
    return types


def _canonical(pattern: IntersectionPattern, order: int) -> IntersectionPattern:
    """`pattern` with its subnetworks renumbered, so that all patterns of one type become equal.

    The subnetworks are ranked by a signature that does not depend on their numbers. Ties are
    broken in every possible way, and the lexicographically largest pattern is taken.
    """
    fixed_by_subset = np.zeros(2**order, np.uint8)  # 0 for a subset that shares no node
    subsets_of: list[list[tuple[int, int]]] = [[] for _ in range(order)]
    for members, fixed in pattern:
        fixed_by_subset[members] = fixed
        for index in range(order):
            if members >> index & 1:
                subsets_of[index].append((members.bit_count(), fixed))
    signatures = [(len(subsets), sorted(subsets)) for subsets in subsets_of]
    ranking = sorted(range(order), key=signatures.__getitem__, reverse=True)
    tie_sizes = tuple(len(list(tied)) for _, tied in groupby(ranking, signatures.__getitem__))
    ranked = fixed_by_subset[_subset_images(np.array(ranking))]
    largest = max(map(bytes, ranked[_tie_breaks(tie_sizes)]))
    return tuple((members, fixed) for members, fixed in enumerate(largest) if fixed)


@cache
def _tie_breaks(tie_sizes: tuple[int, ...]) -> Array:
    """The `_subset_images` of all permutations within consecutive runs of these sizes."""
    starts = np.cumsum([0, *tie_sizes]).tolist()
    within_runs = (
        permutations(range(start, start + size))
        for start, size in zip(starts, tie_sizes, strict=False)
    )
    return _subset_images(np.array([sum(runs, ()) for runs in product(*within_runs)]))


def _subset_images(renumberings: Array) -> Array:
    """For permutations [..., i] of the subnetworks, the image [..., subset] of each bit mask."""
    order = renumberings.shape[-1]
    is_member = (np.arange(2**order) >> np.arange(order)[:, None]) & 1  # [subnetwork, subset]
    images: Array = (1 << renumberings) @ is_member
    return images.astype(np.uint8)


def by_union(types: Iterable[CountedIntersection]) -> dict[Union, Count]:
    """The terms of a sum S_r: for each union, the total count of the `types` that have it."""
    terms: dict[Union, Count] = defaultdict(lambda: defaultdict(int))
    for intersection_type in types:
        for support, coefficient in intersection_type.count.items():
            terms[intersection_type.union][support] += coefficient
    return {union: dict(sorted(count.items())) for union, count in terms.items()}


def least_sizes(outline: SymbolicStructure, order: int) -> dict[str, int]:
    """The smallest value of each parameter at which closed forms up to `order` hold."""
    least = dict(zip(outline.parameters, outline.least, strict=True))
    if outline.checksum:
        # A checksum has no effect as long as `order` subnetworks leave a position free.
        least[outline.length] = max(least[outline.length], order * outline.m + 1)
    return least


def _symbol_count(outline: SymbolicStructure, sizes: dict[str, int]) -> int:
    return sizes[outline.symbols] if isinstance(outline.symbols, str) else outline.symbols


def _word_count(outline: SymbolicStructure, symbols: int, length: int) -> int:
    """The words of this `length` over so many `symbols`, before any thinning."""
    words: int = math.perm(symbols, length) if outline.distinct else symbols**length
    return words << length if outline.signed else words


def count_at(outline: SymbolicStructure, count: Count, sizes: dict[str, int]) -> int:
    """The value of `count` at these values of the parameters."""
    n = _symbol_count(outline, sizes)
    d = sizes[outline.length] - outline.skipped
    total = 0
    for (a, bs), coefficient in count.items():
        if a >= 0:
            choices = math.comb(d, a) * math.prod(math.comb(n, b) for b in bs)
        else:  # -a of the disjoint subnetworks
            choices = math.comb(_word_count(outline, n, outline.m), -a)
        total += coefficient * choices
    return total


def terms_at(
    outline: SymbolicStructure, terms: dict[Union, Count], sizes: dict[str, int]
) -> Iterator[tuple[Exponents, int]]:
    """The `terms` of a sum at these sizes, as (exponents, count), without those whose count is 0.

    The exponents are the nodes of the union and, if links fail, its links.
    """
    n = _symbol_count(outline, sizes)
    length = sizes[outline.length]
    parameter_values = [sizes[name] for name in outline.parameters]
    for union, count in terms.items():
        set_count = count_at(outline, count, sizes)
        if not set_count:
            continue  # its union may fix more positions than there are
        nodes = Fraction(0)
        links = Fraction(0)
        for j, c in union:
            free_symbols = n - j if outline.distinct else n
            n_j = Fraction(_word_count(outline, free_symbols, length - j), outline.thinning)
            nodes += c * n_j
            if outline.degrees:
                links += c * n_j * outline.degree(j).at(parameter_values) / 2
        exponents = (int(nodes), int(links)) if outline.degrees else (int(nodes),)
        yield exponents, set_count
