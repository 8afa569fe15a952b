"""The sums S_1 to S_r for one case: from its structure at any size, or from its list."""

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
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.faults import LINK, NODE
from subrel.model.polynomial import Exponents, Polynomial
from subrel.model.sets import SetSystem
from subrel.model.structure import WordStructure

_ROOKS = "rook numbers"
_QUICK_SHAPES = 8  # the order up to which the shapes for m = 1 take a quarter of a second
_SECONDS_PER_BIT, _SECONDS_PER_SIZE, _SECONDS_PER_OVERLAP = 2e-9, 1e-7, 1e-8
_SECONDS_PER_TERM, _SECONDS_PER_STEP = 1e-6, 6e-7
_SECONDS_PER_COMPILED_STEP, _SECONDS_TO_LOAD = 1.5e-9, 0.5

# The composition of a sum of c times an intersection that fixes j positions, given as (j, c) pairs.
MakeUp = Callable[[Iterable[tuple[int, int]]], Exponents]


def offers(query: Query) -> Iterator[Plan[list[Polynomial]]]:
    """Plans for S_1 to S_J."""
    for plan in plans(query.case, query.at_least):
        # Rook numbers are quicker than the boards of which an earlier release may have stored some.
        if plan.name != _ROOKS or not Inheritance(query.runner).has_first_routes:
            yield plan


def plans(case: Case, order: int) -> Iterator[Plan[list[Polynomial]]]:
    """Plans for S_1 to S_`order`, where `order` is at most the number of subnetworks."""
    words, orders = case.structure, range(1, order + 1)
    if order == 1 or (case.disjoint and len(case.sizes) == 1):
        cost = limits.cost(order**2 * case.count.bit_length(), _SECONDS_PER_BIT)
        cost += _SECONDS_PER_SIZE * len(case.sizes)
        if len(case.sizes) * case.classes < 10**7:
            yield Plan("closed form", cost, lambda: [_independent(case, r) for r in orders])
    elif words is not None and (composition := _make_up(case, words, order)):
        yield _from_structure(case, words, composition, order)
        if words.m == 1 and words.distinct and _QUICK_SHAPES < order <= rooks.HIGHEST_ORDER:
            by_rooks = partial(_count_by_rooks, words, composition)
            yield Plan(_ROOKS, rooks.seconds(order), lambda: [by_rooks(r) for r in orders])
    size = case.memberships
    if order > 1 and size is not None and size <= 10**7:
        yield from _listed(case.system, order)


def _from_structure(
    case: Case, words: WordStructure, composition: MakeUp, order: int
) -> Plan[list[Polynomial]]:
    if order == 2:
        return Plan(
            "pairs of groups", 0, lambda: [_independent(case, 1), _pairs(words, composition)]
        )
    most, orders = order * words.m, range(1, order + 1)
    rules = shapes.Rules(
        words.m,
        words.distinct,
        min(words.positions, most),
        min(words.symbols, most),
        words.listed_groups,
    )
    tangled = words.checksum is not None and words.positions <= most
    count = _count_with_checksum if tangled else _count
    cost = shapes.seconds(rules, order) * (150 if tangled else 1)
    return Plan("shapes", cost, lambda: [count(words, composition, rules, r) for r in orders])


def _independent(case: Case, order: int) -> Polynomial:
    """S_`order` where subnetworks are alike and disjoint, or where `order` is 1."""
    return Polynomial.total(
        (
            tuple(order * dict(sizes).get(kind, 0) for kind in range(case.classes)),
            math.comb(count, order),
        )
        for sizes, count in case.sizes.items()
    )


def _make_up(case: Case, words: WordStructure, order: int) -> MakeUp | None:
    """None if links fail, and their number depends on which positions an intersection fixes."""
    degrees = words.degrees(order) if LINK in case.failing else {}
    size, nodes_fail = cache(words.size), NODE in case.failing
    if degrees is None:
        return None

    def composition(parts: Iterable[tuple[int, int]]) -> Exponents:
        nodes = ends = 0
        for fixed, count in parts:
            nodes += count * size(fixed)
            ends += count * size(fixed) * degrees[fixed - words.m] if degrees else 0
        return nodes if nodes_fail else 0, ends // 2

    return composition


def _pairs(words: WordStructure, composition: MakeUp) -> Polynomial:
    apart = composition([(words.m, 2)])
    terms = [(apart, math.comb(words.count, 2))]
    for shared, groups in words.group_pairs().items():
        count = groups * words.group_size * words.meeting(shared)
        terms += [(composition([(words.m, 2), (2 * words.m - shared, -1)]), count), (apart, -count)]
    return Polynomial.total(terms)


def _count(
    words: WordStructure, composition: MakeUp, rules: shapes.Rules, order: int
) -> Polynomial:
    terms: dict[Exponents, int] = defaultdict(int)
    for pattern, spans in shapes.census(rules, order).items():
        union = composition(shapes.union_terms(pattern))
        for (a, bs), weight in spans.items():
            symbols = math.prod(math.perm(words.symbols, b) for b in bs)
            terms[union] += weight * math.perm(words.positions, a) * symbols
    times = shapes.multiple(rules, order)
    return Polynomial({union: count // times for union, count in terms.items()})


def _count_by_rooks(words: WordStructure, composition: MakeUp, order: int) -> Polynomial:
    census = rooks.census(rooks.Board(words.group_count, words.symbols), order)
    return Polynomial.total(
        (composition((j, ways if j % 2 else -ways) for j, ways in enumerate(numbers, 1)), count)
        for numbers, count in census.items()
    )


def _count_with_checksum(
    words: WordStructure, composition: MakeUp, rules: shapes.Rules, order: int
) -> Polynomial:
    """Subnetworks that together fix every position meet only if their symbols pass the checksum,
    so the actual symbols are summed, one position at a time."""
    terms: dict[Exponents, Fraction] = defaultdict(Fraction)
    k, everything, allowed = words.symbols, 2**words.positions - 1, words.checksum or ()
    for shape, weight in shapes.shapes(rules, order).items():
        union, full = [], []
        for members, fixed in shapes.meetings(rules, shape)[1:]:
            sign = 1 if members.bit_count() % 2 else -1
            if fixed == everything:
                cells = (c for i, cells in enumerate(shape) if members >> i & 1 for c in cells)
                full.append((sign, dict(cells)))
            else:
                union.append((fixed.bit_count(), sign))
        used = Counter(position for position, _ in {cell for cells in shape for cell in cells})
        sums = Counter({(0,) * len(full): math.perm(words.positions, len(used))})
        for position, count in used.items():
            steps = Counter(
                tuple(symbols[word[position]] for _, word in full)
                for symbols in permutations(range(k), count)
            )
            before, sums = sums, Counter()
            for totals, ways in before.items():
                for step, more in steps.items():
                    sums[tuple((a + b) % k for a, b in zip(totals, step, strict=True))] += (
                        ways * more
                    )
        for totals, ways in sums.items():
            passed = sum(s for (s, _), total in zip(full, totals, strict=True) if total in allowed)
            size = composition([*union, (words.positions, passed)] if passed else union)
            terms[size] += Fraction(weight * ways, shapes.multiple(rules, order))
    return Polynomial({size: int(count) for size, count in terms.items()})


def _listed(system: SetSystem, order: int) -> Iterator[Plan[list[Polynomial]]]:
    count, keys = system.count, math.prod(total + 1 for total in system.totals)
    if order == 2 and system.packs_in_a_word and system.overlap_steps is not None:
        sizes = len(np.unique(system.members @ system.packed_weights()))
        cost = _SECONDS_PER_OVERLAP * system.overlap_steps + _SECONDS_PER_TERM * sizes**2
        yield Plan("overlapping pairs", cost, lambda: _listed_pairs(system))
    if order > 60:
        return
    sets = sum(math.comb(count, r) for r in range(1, order + 1))
    capacity = min(sets, keys * order)
    if capacity * len(system.totals) <= 3 * 10**7:
        update = 2 * int((np.diff(system.holders.indptr).astype(float) ** 2).sum() / count)
        steps = 3 * sets + (sets - math.comb(count, order)) * update
        if system.packs_in_a_word:
            cost = limits.cost(steps, _SECONDS_PER_COMPILED_STEP) + _SECONDS_TO_LOAD
        else:
            cost = limits.cost(steps, _SECONDS_PER_STEP)
            cost += _SECONDS_PER_TERM * capacity * len(system.totals)
        yield Plan("all sets of subnetworks", cost, lambda: _enumerate(system, order, capacity))


def _listed_pairs(system: SetSystem) -> list[Polynomial]:
    """Count all pairs as disjoint, then move those that overlap."""
    weights = system.packed_weights()
    sizes, overlaps = system.members @ weights, system.overlaps(weights)
    singles, pairs = Counter(sizes.tolist()), Counter[int]()
    for a, b in combinations_with_replacement(singles, 2):
        pairs[a + b] += math.comb(singles[a], 2) if a == b else singles[a] * singles[b]
    apart = sizes[overlaps.row] + sizes[overlaps.col]
    for sign, unions in ((-1, apart), (1, apart - overlaps.data)):
        keys, counts = np.unique(unions, return_counts=True)
        pairs.update(dict(zip(keys.tolist(), (sign * counts).tolist(), strict=True)))
    return [
        Polynomial({system.unpack(key): count for key, count in tally.items() if count})
        for tally in (singles, pairs)
    ]


def _enumerate(system: SetSystem, order: int, capacity: int) -> list[Polynomial]:
    from flint import fmpz

    from subrel.engines.symbolic.union_kernel import tally_unions
    from subrel.runtime.preload import Needs
    from subrel.runtime.runner import interruptible

    weights, slots = system.packed_weights(), 2 * capacity + 1
    while not fmpz(slots).is_prime():
        slots += 2
    members, holders = system.members, system.holders
    gains = np.add.reduceat(weights[members.indices], members.indptr[:-1])
    keys, counts = np.zeros(slots, weights.dtype), np.zeros(slots, np.int64)
    run = tally_unions if system.packs_in_a_word else tally_unions.py_func  # type: ignore[attr-defined]
    arrays = (members.indptr, members.indices, holders.indptr, holders.indices)
    scratch = np.zeros(system.atoms, np.int64), np.zeros(order, np.int64)
    graph = tuple(array.astype(np.int64) for array in arrays)
    interruptible(lambda: run(graph, weights, gains, *scratch, keys, counts), needs=Needs.KERNELS)
    found: list[dict[tuple[int, ...], int]] = [{} for _ in range(order)]
    for key, count in zip(keys[counts > 0].tolist(), counts[counts > 0].tolist(), strict=True):
        found[key % order][system.unpack(key // order)] = count
    return [Polynomial(terms) for terms in found]
