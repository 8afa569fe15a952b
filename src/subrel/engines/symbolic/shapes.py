"""Sets of r subnetworks, up to renaming positions and symbols.

A *shape* writes r subnetworks on positions 0..a-1 and symbols 0..b-1. On d positions and n symbols
it stands for a fixed multiple of C(d, a) C(n, b) sets. (With independent coordinates each position
has symbols of its own, and a factor C(n, b_i).) Subnetworks meet exactly when every two agree, and
then their intersection fixes the union of their positions. So the *pattern* of a shape, which of
them meet and how many positions that fixes, gives the size of their union at every size.

Shapes grow one subnetwork at a time and carry the number of ways to reach them. Renamings that
merge two shapes only save work, so the renaming need not be a true canonical form.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, permutations, product

from subrel.model.structure import Group

Subnetwork = tuple[tuple[int, int], ...]  # (position, symbol) pairs
Shape = tuple[Subnetwork, ...]
Pattern = tuple[tuple[int, int], ...]  # (bit mask of subnetworks that meet, positions they fix)
Span = tuple[int, tuple[int, ...]]  # a, and b or the sorted b_i
Census = dict[Pattern, dict[Span, int]]

UNBOUNDED = 10**6
_SECONDS_PER_SHAPE, _SECONDS_PER_MEETING, _SECONDS_PER_PAIR = 3e-6, 1e-7, 1e-5


@dataclass(frozen=True)
class Rules:
    """How subnetworks may be written. With `groups`, positions are not interchangeable."""

    m: int
    distinct: bool
    positions: int = UNBOUNDED
    symbols: int = UNBOUNDED
    groups: tuple[Group, ...] | None = None


def _usage(rules: Rules, shape: Shape) -> tuple[int, list[int]]:
    """The positions that a shape uses, and its symbols in all or by position."""
    cells = {cell for subnetwork in shape for cell in subnetwork}
    used = len({position for position, _ in cells})
    if rules.distinct:
        return used, [len({symbol for _, symbol in cells})]
    by_position = Counter(position for position, _ in cells)
    return used, [by_position[p] for p in range(max(by_position, default=-1) + 1)]


def _next_groups(rules: Rules, used: int) -> Iterator[tuple[Group, int]]:
    """The positions of a further subnetwork, and how many of them are new."""
    if rules.groups is not None:
        yield from ((group, 0) for group in rules.groups)
        return
    for new in range(min(rules.m, rules.positions - used) + 1):
        for old in combinations(range(used), rules.m - new):
            yield (*old, *range(used, used + new)), new


@lru_cache(4096)
def _distinct_fillings(m: int, new: int, known: int, most: int) -> list[tuple[Group, int, int]]:
    """Symbols for m positions, the last `new` of them interchangeable, as (symbols, symbols in
    use afterwards, the order of the symmetry left among the new positions)."""
    fillings = []
    for fresh_new, fresh_old in product(range(new + 1), range(m - new + 1)):
        total = known + fresh_old + fresh_new
        if total > most:
            continue
        for tail in combinations(range(known), new - fresh_new):
            free = [symbol for symbol in range(known) if symbol not in tail]
            for places in combinations(range(m - new), fresh_old):
                for chosen in permutations(free, m - new - fresh_old):
                    head = list(chosen)
                    for index, place in enumerate(places):
                        head.insert(place, known + index)
                    symbols = (*head, *tail, *range(known + fresh_old, total))
                    fillings.append((symbols, total, math.factorial(fresh_new)))
    return fillings


def _extensions(rules: Rules, shape: Shape) -> Iterator[tuple[Subnetwork, Span, int]]:
    """Each further subnetwork, the span afterwards, and m! times its weight."""
    used, known = _usage(rules, shape)
    whole = math.factorial(rules.m)
    for group, new in _next_groups(rules, used):
        positions = used + new if rules.groups is None else 0
        if rules.distinct:
            for symbols, total, twins in _distinct_fillings(rules.m, new, known[0], rules.symbols):
                if (subnetwork := tuple(zip(group, symbols, strict=True))) not in shape:
                    yield subnetwork, (positions, (total,)), whole // twins
            continue
        before = known + [0] * (group[-1] + 1 - len(known))
        for symbols in product(*(range(min(before[p] + 1, rules.symbols)) for p in group)):
            if (subnetwork := tuple(zip(group, symbols, strict=True))) not in shape:
                after = before.copy()
                for position, symbol in subnetwork:
                    after[position] += 1 if symbol == before[position] else 0
                span = (positions, tuple(sorted(filter(None, after))))
                yield subnetwork, span, whole // math.factorial(new)


def _renamed(rules: Rules, shape: Shape) -> Shape:
    """The shape renamed by colour refinement, which makes most equivalent shapes equal."""
    cells = [
        (index, position, symbol if rules.distinct else position * 64 + symbol)
        for index, subnetwork in enumerate(shape)
        for position, symbol in subnetwork
    ]
    colours = [0 if rules.groups is None else position for _, position, _ in cells]
    for _ in range(3):
        a: dict[int, int] = defaultdict(int)
        b: dict[int, int] = defaultdict(int)
        c: dict[int, int] = defaultdict(int)
        for (index, position, symbol), colour in zip(cells, colours, strict=True):
            mixed = (colour + 12345) ** 3 % 2147483647
            a[index] += mixed
            b[position] += mixed
            c[symbol] += mixed
        colours = [hash((x, a[i], b[p], c[s])) for (i, p, s), x in zip(cells, colours, strict=True)]
    positions: dict[int, int] = {}
    symbols: dict[int, dict[int, int]] = defaultdict(dict)
    renamed: list[list[tuple[int, int]]] = [[] for _ in shape]
    for _, _, (index, position, symbol) in sorted(
        (a[cell[0]], (cell[0], colour), cell) for colour, cell in zip(colours, cells, strict=True)
    ):
        place = position if rules.groups else positions.setdefault(position, len(positions))
        names = symbols[0 if rules.distinct else place]
        renamed[index].append((place, names.setdefault(symbol, len(names))))
    return tuple(sorted(tuple(sorted(subnetwork)) for subnetwork in renamed))


@lru_cache(32)
def shapes(rules: Rules, order: int) -> dict[Shape, int]:
    """The shapes of `order` subnetworks, each with a weight that `multiple` turns into a count."""
    if order == 0:
        return {(): 1}
    found: dict[Shape, int] = defaultdict(int)
    for shape, weight in shapes(rules, order - 1).items():
        for subnetwork, _, ways in _extensions(rules, shape):
            found[_renamed(rules, (*shape, subnetwork))] += weight * ways
    return found


def multiple(rules: Rules, order: int) -> int:
    """How many times the weights count each set of subnetworks."""
    return int(math.factorial(rules.m) ** order) * math.factorial(order)


def _clashes(rules: Rules, shape: Shape, cell: tuple[int, int]) -> int:
    """The subnetworks of `shape` that share no node with any that has `cell`."""
    mask = 0
    for index, subnetwork in enumerate(shape):
        for position, symbol in subnetwork:
            if position == cell[0] and symbol != cell[1]:
                mask |= 1 << index
            if rules.distinct and symbol == cell[1] and position != cell[0]:
                mask |= 1 << index
    return mask


def meetings(rules: Rules, shape: Shape) -> list[tuple[int, int]]:
    """The sets of subnetworks that agree, the empty one first, with the positions they fix.

    Both are bit masks.
    """
    found = [(0, 0)]
    for index, subnetwork in enumerate(shape):
        clashes = positions = 0
        for cell in subnetwork:
            clashes |= _clashes(rules, shape, cell)
            positions |= 1 << cell[0]
        found += [(s | 1 << index, fixed | positions) for s, fixed in found if not s & clashes]
    return found


@lru_cache(32)
def census(rules: Rules, order: int) -> Census:
    """How many sets of `order` subnetworks have each pattern, in units of `multiple`.

    The count is the sum over spans of weight * falling(d, a) * prod falling(n, b).
    """
    found: Census = defaultdict(lambda: defaultdict(int))
    for shape, weight in shapes(rules, order - 1).items():
        clashes: dict[tuple[int, int], int] = {}
        tally: dict[tuple[int, int], dict[Span, int]] = defaultdict(lambda: defaultdict(int))
        for subnetwork, span, ways in _extensions(rules, shape):
            against = positions = 0
            for cell in subnetwork:
                if cell not in clashes:
                    clashes[cell] = _clashes(rules, shape, cell)
                against |= clashes[cell]
                positions |= 1 << cell[0]
            tally[against, positions][span] += ways
        old, bit = meetings(rules, shape), 1 << len(shape)
        base = tuple((members, fixed.bit_count()) for members, fixed in old[1:])
        for (against, positions), spans in tally.items():
            added = (
                (s | bit, (fixed | positions).bit_count()) for s, fixed in old if not s & against
            )
            counts = found[base + tuple(added)]
            for span, ways in spans.items():
                counts[span] += ways * weight
    return found


def union_terms(pattern: Pattern) -> tuple[tuple[int, int], ...]:
    """The union as (j, c) pairs: the sum of c times the nodes that agree at j positions."""
    terms: dict[int, int] = defaultdict(int)
    for members, fixed in pattern:
        terms[fixed] += 1 if members.bit_count() % 2 else -1
    return tuple(sorted((fixed, count) for fixed, count in terms.items() if count))


def seconds(rules: Rules, order: int) -> float:
    """The predicted time of `census` up to `order`, from the spans that shapes will have."""
    m, total = rules.m, 0.0
    if order > 40 or m > 12:
        return math.inf
    spans: dict[tuple[int, int], float] = {(0, 0): 1.0}
    for level in range(1, order + 1):
        following: dict[tuple[int, int], float] = defaultdict(float)
        for ((a, b), count), new, fresh in product(spans.items(), range(m + 1), range(m + 1)):
            groups = (0 if new else len(rules.groups)) if rules.groups else math.comb(a, m - new)
            if rules.distinct:
                ways: float = sum(
                    math.comb(m - new, fresh - k)
                    * math.comb(b, new - k)
                    * math.perm(max(b - new + k, 0), m - new - fresh + k)
                    for k in range(max(0, fresh - m + new), min(new, fresh) + 1)
                )
                ways = ways if b + fresh <= rules.symbols else 0
            else:
                each = min(b / max(a, 1), rules.symbols - 0.5)
                ways = math.comb(m - new, fresh - new) * each ** (m - fresh) if fresh >= new else 0
            if a + new <= rules.positions and groups * ways:
                following[a + new, b + fresh] += count * groups * ways
        steps = sum(following.values())
        sorting = _SECONDS_PER_PAIR * m * level if level < order else 0
        total += steps * (_SECONDS_PER_SHAPE + _SECONDS_PER_MEETING * 1.6**level + sorting)
        # A shape is reached once for each subnetwork that could come last, and more by symmetry.
        spans = {span: max(1.0, count / (level * 1.7)) for span, count in following.items()}
    return total
