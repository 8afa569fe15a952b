"""The inclusion-exclusion sums S_1 to S_r of one case, as polynomials.

S_r is the sum, over all sets of r subnetworks, of the chance that all r are intact. That chance
depends only on the *composition* of their union: how many elements of each class it holds. So each
route here counts the sets of r subnetworks by that composition.

    closed form              r = 1, or disjoint subnetworks that are alike
    pairs of groups          r = 2 in a family, by the positions that two subnetworks share
    shapes                   any r in a family, at any size; see `shapes`
    rook numbers             m = 1 on arrangements, for higher r; see `rooks`
    overlapping pairs        r = 2 in a list, from a product of sparse matrices
    all sets of subnetworks  any r in a list; see `union_kernel`

docs/formulas.md has the background.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache, partial
from itertools import combinations_with_replacement, permutations

import numpy as np

from subrel.engines.inheritance import Inheritance
from subrel.engines.plan import Plan
from subrel.engines.query import Query
from subrel.engines.symbolic import rooks, shapes
from subrel.engines.symbolic.shapes import SetShape, ShapeSpace
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.faults import LINK, NODE
from subrel.model.polynomial import Exponents, Polynomial
from subrel.model.sets import SetSystem
from subrel.model.structure import MeanLinks, WordStructure

_ROOKS = "rook numbers"
_QUICK_SHAPES = 8  # the order up to which the shapes for m = 1 take a quarter of a second

# Rough times, which only choose a route. benchmarks/costs.py compares that of the compiled walk
# with the clock.
_SECONDS_PER_BIT = 2e-9
_SECONDS_PER_COMPOSITION = 1e-7
_SECONDS_PER_OVERLAP = 1e-8
_SECONDS_PER_TERM = 1e-6
_SECONDS_PER_PYTHON_STEP = 6e-7
_SECONDS_PER_COMPILED_STEP = 1.5e-9
_SECONDS_TO_LOAD_KERNEL = 0.5
_CHECKSUM_SLOWDOWN = 150  # of the shapes, where their symbols must be summed

# Choices that bound the memory of a route.
_MOST_EXPONENTS = 10**7  # in a closed form: its terms times the classes
_MOST_MEMBERSHIPS = 10**7  # in a list of subnetworks
_MOST_TABLE_EXPONENTS = 3 * 10**7  # in the hash table of the walk: its keys times the classes
_HIGHEST_LISTED_ORDER = 60  # the walk would visit at least 2^60 sets beyond it

# From a union in a family to its (nodes, links) that can fail. The union comes as pairs (j, c),
# for the sum of c times an intersection that fixes j positions.
UnionComposition = Callable[[Iterable[tuple[int, int]]], Exponents]


def offers(query: Query) -> Iterator[Plan[list[Polynomial]]]:
    """Plans for S_1 to S_J."""
    for plan in plans(query.case, query.at_least):
        # An earlier release may have stored work of the engine "boards". Rook numbers are quicker,
        # so they would be chosen, and that work would be lost.
        if plan.name == _ROOKS and Inheritance(query.runner).has_first_routes:
            continue
        yield plan


def plans(case: Case, order: int) -> Iterator[Plan[list[Polynomial]]]:
    """Plans for S_1 to S_`order`, where `order` is at most the number of subnetworks."""
    if order == 1 or (case.disjoint and len(case.sizes) == 1):
        yield from _closed_form_plans(case, order)
    elif case.structure is not None:
        yield from _family_plans(case, case.structure, order)
    memberships = case.memberships
    if order > 1 and memberships is not None and memberships <= _MOST_MEMBERSHIPS:
        yield from _list_plans(case.system, order)


def _first_sums(sum_of_order: Callable[[int], Polynomial], order: int) -> list[Polynomial]:
    return [sum_of_order(r) for r in range(1, order + 1)]


def _closed_form_plans(case: Case, order: int) -> Iterator[Plan[list[Polynomial]]]:
    seconds = limits.cost(order**2 * case.count.bit_length(), _SECONDS_PER_BIT)
    seconds += _SECONDS_PER_COMPOSITION * len(case.sizes)
    if len(case.sizes) * case.classes < _MOST_EXPONENTS:
        sum_of_order = partial(_sum_without_overlaps, case)
        yield Plan("closed form", seconds, lambda: _first_sums(sum_of_order, order))


def _sum_without_overlaps(case: Case, order: int) -> Polynomial:
    """S_`order` where subnetworks are alike and disjoint, or where `order` is 1."""
    terms = []
    for composition, count in case.sizes.items():
        elements_by_class = dict(composition)
        exponents = tuple(order * elements_by_class.get(kind, 0) for kind in range(case.classes))
        terms.append((exponents, math.comb(count, order)))
    return Polynomial.total(terms)


def _family_plans(case: Case, words: WordStructure, order: int) -> Iterator[Plan[list[Polynomial]]]:
    """The plans that need no list of the subnetworks."""
    composition = _union_composition(case, words, order)
    if composition is None:
        return
    if order == 2:
        yield Plan(
            "pairs of groups",
            0,
            lambda: [_sum_without_overlaps(case, 1), _sum_over_pairs(words, composition)],
        )
    else:
        yield _shapes_plan(words, composition, order)
    if words.m == 1 and words.distinct and _QUICK_SHAPES < order <= rooks.HIGHEST_ORDER:
        by_rooks = partial(_sum_by_rooks, words, composition)
        yield Plan(_ROOKS, rooks.seconds(order), lambda: _first_sums(by_rooks, order))


def _union_composition(case: Case, words: WordStructure, order: int) -> UnionComposition | None:
    """The function that gives the composition of a union of up to `order` subnetworks.

    There is none if links fail, and the links of an intersection depend on which positions it
    fixes, not only on how many.
    """
    degrees = words.degrees(order) if LINK in case.failing else {}
    if degrees is None:
        return None
    intersection_nodes = cache(words.size)
    nodes_fail = NODE in case.failing

    def composition(union: Iterable[tuple[int, int]]) -> Exponents:
        nodes = 0
        link_ends: MeanLinks = 0
        for fixed, coefficient in union:
            signed_nodes = coefficient * intersection_nodes(fixed)
            nodes += signed_nodes
            if degrees:
                link_ends += signed_nodes * degrees[fixed - words.m]
        return (nodes if nodes_fail else 0), link_ends // 2

    return composition


def _sum_over_pairs(words: WordStructure, composition: UnionComposition) -> Polynomial:
    """S_2 of a family. Count all pairs as disjoint, then move those that overlap."""
    m = words.m
    disjoint_union = composition([(m, 2)])
    terms = [(disjoint_union, math.comb(words.count, 2))]
    for shared_positions, group_pairs in words.group_pairs().items():
        overlapping = group_pairs * words.group_size * words.meeting(shared_positions)
        union = composition([(m, 2), (2 * m - shared_positions, -1)])
        terms.append((union, overlapping))
        terms.append((disjoint_union, -overlapping))
    return Polynomial.total(terms)


def _shapes_plan(
    words: WordStructure, composition: UnionComposition, order: int
) -> Plan[list[Polynomial]]:
    most_fixed = order * words.m  # no shape uses more positions or symbols
    space = ShapeSpace(
        words.m,
        words.distinct,
        positions=min(words.positions, most_fixed),
        symbols=min(words.symbols, most_fixed),
        groups=words.listed_groups,
    )
    seconds = shapes.seconds(space, order)
    # A checksum matters only to subnetworks that together fix every position.
    if words.checksum is not None and words.positions <= most_fixed:
        sum_of_order = partial(_sum_with_checksum, words, composition, space)
        seconds *= _CHECKSUM_SLOWDOWN
    else:
        sum_of_order = partial(_sum_by_shapes, words, composition, space)
    return Plan("shapes", seconds, lambda: _first_sums(sum_of_order, order))


def _sum_by_shapes(
    words: WordStructure, composition: UnionComposition, space: ShapeSpace, order: int
) -> Polynomial:
    """S_`order`, from the ways to put each shape on the positions and symbols of the family."""
    weights: dict[Exponents, int] = defaultdict(int)
    for pattern, weight_by_support in shapes.census(space, order).items():
        union = composition(shapes.union_terms(pattern))
        for (a, bs), weight in weight_by_support.items():
            symbol_choices = math.prod(math.perm(words.symbols, b) for b in bs)
            weights[union] += weight * math.perm(words.positions, a) * symbol_choices
    overcount = shapes.overcount(space, order)
    return Polynomial({union: weight // overcount for union, weight in weights.items()})


def _sum_by_rooks(words: WordStructure, composition: UnionComposition, order: int) -> Polynomial:
    """S_`order` for m = 1. The j-th rook number counts the intersections of j subnetworks."""
    board = rooks.Board(words.group_count, words.symbols)
    terms = []
    for rook_numbers, count in rooks.census(board, order).items():
        union = ((j, number if j % 2 else -number) for j, number in enumerate(rook_numbers, 1))
        terms.append((composition(union), count))
    return Polynomial.total(terms)


def _sum_with_checksum(
    words: WordStructure, composition: UnionComposition, space: ShapeSpace, order: int
) -> Polynomial:
    """S_`order` where only the words that pass a checksum belong to nodes.

    Subnetworks that agree and together fix every position spell a *full word*. They share nodes
    only if it passes, which depends on the real symbols and not only on the shape.
    """
    allowed_checksums = words.checksum or ()
    all_positions = 2**words.positions - 1
    overcount = shapes.overcount(space, order)
    counts: dict[Exponents, Fraction] = defaultdict(Fraction)
    for shape, weight in shapes.shapes(space, order).items():
        certain_terms = []  # of the union, as (positions fixed, sign)
        full_words = []
        full_signs = []
        for members, fixed in shapes.intersections(space, shape)[1:]:
            sign = 1 if members.bit_count() % 2 else -1
            if fixed == all_positions:
                subset = [subnetwork for i, subnetwork in enumerate(shape) if members >> i & 1]
                full_words.append(dict(cell for subnetwork in subset for cell in subnetwork))
                full_signs.append(sign)
            else:
                certain_terms.append((fixed.bit_count(), sign))

        for checksums, embeddings in _embeddings_by_checksums(words, shape, full_words).items():
            coefficient = sum(
                sign
                for sign, checksum in zip(full_signs, checksums, strict=True)
                if checksum in allowed_checksums
            )
            union = list(certain_terms)
            if coefficient:
                union.append((words.positions, coefficient))
            counts[composition(union)] += Fraction(weight * embeddings, overcount)
    return Polynomial({exponents: int(count) for exponents, count in counts.items()})


def _embeddings_by_checksums(
    words: WordStructure, shape: SetShape, full_words: list[dict[int, int]]
) -> Counter[tuple[int, ...]]:
    """The ways to give `shape` real positions and symbols, by the checksums of its `full_words`.

    Each full word maps the shape's positions to its symbols. Positions choose their real symbols
    independently, so the counts are a convolution over the positions, modulo the alphabet.
    """
    k = words.symbols
    cells = {cell for subnetwork in shape for cell in subnetwork}
    symbols_at = Counter(position for position, _ in cells)
    position_choices = math.perm(words.positions, len(symbols_at))
    embeddings = Counter({(0,) * len(full_words): position_choices})
    for position, symbol_count in symbols_at.items():
        contributions = Counter(
            tuple(real_symbols[word[position]] for word in full_words)
            for real_symbols in permutations(range(k), symbol_count)
        )
        extended = Counter[tuple[int, ...]]()
        for checksums, ways_so_far in embeddings.items():
            for contribution, ways in contributions.items():
                pairs = zip(checksums, contribution, strict=True)
                extended[tuple((total + symbol) % k for total, symbol in pairs)] += (
                    ways_so_far * ways
                )
        embeddings = extended
    return embeddings


def _list_plans(system: SetSystem, order: int) -> Iterator[Plan[list[Polynomial]]]:
    """The plans that work on a list of the subnetworks."""
    if order == 2 and system.packs_in_a_word and system.overlap_steps is not None:
        compositions = len(np.unique(system.members @ system.packed_weights()))
        seconds = _SECONDS_PER_OVERLAP * system.overlap_steps + _SECONDS_PER_TERM * compositions**2
        yield Plan("overlapping pairs", seconds, lambda: _sums_by_overlaps(system))
    if order > _HIGHEST_LISTED_ORDER:
        return

    set_count = sum(math.comb(system.count, r) for r in range(1, order + 1))
    possible_compositions = math.prod(total + 1 for total in system.totals)
    most_keys = min(set_count, possible_compositions * order)
    classes = len(system.totals)
    if most_keys * classes > _MOST_TABLE_EXPONENTS:
        return
    # A subnetwork that enters or leaves a set visits every holder of each of its atoms.
    holders_per_atom = np.diff(system.holders.indptr).astype(float)
    steps_to_enter_and_leave = 2 * int((holders_per_atom**2).sum() / system.count)
    entered_sets = set_count - math.comb(system.count, order)
    steps = 3 * set_count + entered_sets * steps_to_enter_and_leave
    if system.packs_in_a_word:
        seconds = limits.cost(steps, _SECONDS_PER_COMPILED_STEP) + _SECONDS_TO_LOAD_KERNEL
    else:
        seconds = limits.cost(steps, _SECONDS_PER_PYTHON_STEP)
        seconds += _SECONDS_PER_TERM * most_keys * classes
    yield Plan("all sets of subnetworks", seconds, lambda: _sums_by_walk(system, order, most_keys))


def _sums_by_overlaps(system: SetSystem) -> list[Polynomial]:
    """S_1 and S_2 of a list. Count all pairs as disjoint, then move those that overlap.

    Compositions are packed into integers here, which add as the compositions do.
    """
    weights = system.packed_weights()
    compositions = system.members @ weights
    overlaps = system.overlaps(weights)
    singles = Counter(compositions.tolist())
    pairs = Counter[int]()
    for first, second in combinations_with_replacement(singles, 2):
        if first == second:
            pairs[first + second] += math.comb(singles[first], 2)
        else:
            pairs[first + second] += singles[first] * singles[second]
    if_disjoint = compositions[overlaps.row] + compositions[overlaps.col]
    for sign, unions in ((-1, if_disjoint), (1, if_disjoint - overlaps.data)):
        distinct_unions, counts = np.unique(unions, return_counts=True)
        pairs.update(dict(zip(distinct_unions.tolist(), (sign * counts).tolist(), strict=True)))
    return [
        Polynomial({system.unpack(union): count for union, count in by_union.items() if count})
        for by_union in (singles, pairs)
    ]


def _sums_by_walk(system: SetSystem, order: int, most_keys: int) -> list[Polynomial]:
    """S_1 to S_`order` of a list, by visiting every set. They have at most `most_keys` terms."""
    from flint import fmpz

    from subrel.engines.symbolic.union_kernel import tally_unions
    from subrel.runtime.preload import Needs
    from subrel.runtime.runner import interruptible

    # The hash table stays half empty. Its size is prime, since the keys have regular strides.
    slots = 2 * most_keys + 1
    while not fmpz(slots).is_prime():
        slots += 2
    weights = system.packed_weights()
    members, holders = system.members, system.holders
    index_arrays = (members.indptr, members.indices, holders.indptr, holders.indices)
    incidences = tuple(array.astype(np.int64) for array in index_arrays)
    gains = np.add.reduceat(weights[members.indices], members.indptr[:-1])
    cover = np.zeros(system.atoms, np.int64)
    chosen = np.zeros(order, np.int64)
    keys = np.zeros(slots, weights.dtype)
    counts = np.zeros(slots, np.int64)
    # Weights beyond 64 bits are Python integers, which only the uncompiled function can add.
    walk = tally_unions if system.packs_in_a_word else tally_unions.py_func  # type: ignore[attr-defined]
    interruptible(
        lambda: walk(incidences, weights, gains, cover, chosen, keys, counts), needs=Needs.KERNELS
    )

    terms_by_order: list[dict[Exponents, int]] = [{} for _ in range(order)]
    occupied = counts > 0
    for key, count in zip(keys[occupied].tolist(), counts[occupied].tolist(), strict=True):
        union, index = divmod(key, order)
        terms_by_order[index][system.unpack(union)] = count
    return [Polynomial(terms) for terms in terms_by_order]
