"""Sets of r subnetworks of a family, counted up to renaming positions and symbols.

The inclusion-exclusion sum S_r needs the size of the union of every set of r subnetworks. A
subnetwork fixes symbols at m of d positions, and there are n symbols. Renaming the positions or
the symbols changes no union, so it is enough to enumerate *shapes*: sets of r subnetworks that are
written on the positions 0..a-1 and the symbols 0..b-1. The pair (a, b) is the shape's *support*.

A shape can be put on a network in (d)_a (n)_b ways, where (d)_a is the falling factorial. If the
symbols of a word may repeat, each position i has b_i symbols of its own, and (n)_b becomes the
product of the (n)_(b_i). If the family lists its groups of positions, those keep their names, and
a is 0.

Subnetworks share nodes exactly when every two of them agree, and their intersection then fixes
all their positions. A shape's *intersection pattern* says which of its subsets share nodes, and
how many positions each fixes. By inclusion-exclusion that gives the union at every size.

Shapes grow one subnetwork at a time. Invariant: a shape of weight w stands for
w (d)_a (n)_b / (m!)^r ordered lists of r subnetworks. Shapes that become equal on renaming add
their weights. That only saves time, so the renaming need not be a true canonical form.
docs/formulas.md has the background.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, permutations, product

from subrel.model.structure import Group

FixedSymbols = tuple[tuple[int, int], ...]  # a subnetwork, as its (position, symbol) pairs
SetShape = tuple[FixedSymbols, ...]
# For each subset that shares nodes: its subnetworks as a bit mask, and how many positions it fixes.
IntersectionPattern = tuple[tuple[int, int], ...]
ShapeSupport = tuple[int, tuple[int, ...]]  # (a, (b,)), or (a, the sorted b_i)
Census = dict[IntersectionPattern, dict[ShapeSupport, int]]

UNBOUNDED = 10**6  # more positions or symbols than any shape uses

# A rough model of the time, for `seconds`. It only chooses a route, or refuses one.
_SECONDS_PER_SHAPE = 3e-6
_SECONDS_PER_INTERSECTION = 1e-7
_SECONDS_TO_RENAME_A_PAIR = 1e-5  # a (position, symbol) pair
_INTERSECTION_GROWTH = 1.6  # a shape of r subnetworks has about 1.6^r subsets that share nodes


@dataclass(frozen=True)
class ShapeSpace:
    """The subnetworks that shapes are made of.

    Attributes:
        m: The positions that a subnetwork fixes.
        distinct: Whether the symbols of a word all differ.
        positions, symbols: How many of each a shape may use.
        groups: The sets of positions that may be fixed together, or None for any m of them.
    """

    m: int
    distinct: bool
    positions: int = UNBOUNDED
    symbols: int = UNBOUNDED
    groups: tuple[Group, ...] | None = None


def _usage(space: ShapeSpace, shape: SetShape) -> tuple[int, list[int]]:
    """How many positions a shape uses, and how many symbols: [b], or b_i for each position i."""
    cells = {cell for subnetwork in shape for cell in subnetwork}
    used_positions = len({position for position, _ in cells})
    if space.distinct:
        return used_positions, [len({symbol for _, symbol in cells})]
    symbols_at = Counter(position for position, _ in cells)
    last_position = max(symbols_at, default=-1)
    return used_positions, [symbols_at[position] for position in range(last_position + 1)]


def _next_groups(space: ShapeSpace, used_positions: int) -> Iterator[tuple[Group, int]]:
    """The positions that a further subnetwork may fix, and how many of them, the last, are new."""
    if space.groups is not None:
        yield from ((group, 0) for group in space.groups)
        return
    for new_count in range(min(space.m, space.positions - used_positions) + 1):
        new_positions = range(used_positions, used_positions + new_count)
        for old_positions in combinations(range(used_positions), space.m - new_count):
            yield (*old_positions, *new_positions), new_count


@lru_cache(4096)
def _distinct_fillings(
    m: int, new_positions: int, used_symbols: int, most_symbols: int
) -> list[tuple[tuple[int, ...], int, int]]:
    """The ways to put distinct symbols on m positions, of which the last `new_positions` are new.

    A symbol is *fresh* if it is none of the `used_symbols`. Fresh symbols are interchangeable, and
    so are new positions, so both appear in rising order only.

    Returns:
        For each way: the symbols, the number of symbols in use afterwards, and the number of
        renamings that leave it as it is. Those permute the new positions that have fresh symbols.
    """
    old_positions = m - new_positions
    fillings = []
    for fresh_at_new, fresh_at_old in product(range(new_positions + 1), range(old_positions + 1)):
        symbols_after = used_symbols + fresh_at_old + fresh_at_new
        if symbols_after > most_symbols:
            continue
        symmetries = math.factorial(fresh_at_new)
        fresh_tail = range(used_symbols + fresh_at_old, symbols_after)
        for reused_at_new in combinations(range(used_symbols), new_positions - fresh_at_new):
            available = [symbol for symbol in range(used_symbols) if symbol not in reused_at_new]
            for fresh_places in combinations(range(old_positions), fresh_at_old):
                for reused_at_old in permutations(available, old_positions - fresh_at_old):
                    at_old = list(reused_at_old)
                    for index, place in enumerate(fresh_places):
                        at_old.insert(place, used_symbols + index)
                    symbols = (*at_old, *reused_at_new, *fresh_tail)
                    fillings.append((symbols, symbols_after, symmetries))
    return fillings


def _extensions(
    space: ShapeSpace, shape: SetShape
) -> Iterator[tuple[FixedSymbols, ShapeSupport, int]]:
    """Each subnetwork that can join `shape`, the support afterwards, and the factor on the weight.

    The falling factorials count a subnetwork once for each of its symmetries. So the factor is one
    over their number, times m! to keep it whole.
    """
    used_positions, used_symbols = _usage(space, shape)
    m_factorial = math.factorial(space.m)
    for group, new_positions in _next_groups(space, used_positions):
        a = used_positions + new_positions if space.groups is None else 0
        if space.distinct:
            fillings = _distinct_fillings(space.m, new_positions, used_symbols[0], space.symbols)
            for symbols, b, symmetries in fillings:
                subnetwork = tuple(zip(group, symbols, strict=True))
                if subnetwork not in shape:
                    yield subnetwork, (a, (b,)), m_factorial // symmetries
            continue

        # Each position takes one of the symbols that it has had, or the next one.
        symbols_before = used_symbols + [0] * (group[-1] + 1 - len(used_symbols))
        choices = (range(min(symbols_before[position] + 1, space.symbols)) for position in group)
        for symbols in product(*choices):
            subnetwork = tuple(zip(group, symbols, strict=True))
            if subnetwork in shape:
                continue
            symbols_after = symbols_before.copy()
            for position, symbol in subnetwork:
                if symbol == symbols_before[position]:
                    symbols_after[position] += 1
            support = (a, tuple(sorted(filter(None, symbols_after))))
            yield subnetwork, support, m_factorial // math.factorial(new_positions)


def _renamed(space: ShapeSpace, shape: SetShape) -> SetShape:
    """The shape renamed by colour refinement, which makes most equivalent shapes equal.

    A *cell* is one fixed symbol of one subnetwork. In each round, its colour takes in the colours
    of the cells that share its subnetwork, its position or its symbol.
    """
    # Where symbols may repeat, those of different positions have nothing to do with each other.
    # A position has fewer than 64, since `seconds` allows no more than 40 subnetworks.
    cells = [
        (index, position, symbol if space.distinct else position * 64 + symbol)
        for index, subnetwork in enumerate(shape)
        for position, symbol in subnetwork
    ]
    colours = [0 if space.groups is None else position for _, position, _ in cells]
    for _ in range(3):
        of_subnetwork: dict[int, int] = defaultdict(int)
        of_position: dict[int, int] = defaultdict(int)
        of_symbol: dict[int, int] = defaultdict(int)
        for (index, position, symbol), colour in zip(cells, colours, strict=True):
            scrambled = (colour + 12345) ** 3 % 2147483647  # any hash would do
            of_subnetwork[index] += scrambled
            of_position[position] += scrambled
            of_symbol[symbol] += scrambled
        colours = [
            hash((colour, of_subnetwork[index], of_position[position], of_symbol[symbol]))
            for (index, position, symbol), colour in zip(cells, colours, strict=True)
        ]

    # Go through the subnetworks by colour, and number positions and symbols as they first appear.
    ranked_cells = sorted(
        (of_subnetwork[cell[0]], (cell[0], colour), cell)
        for colour, cell in zip(colours, cells, strict=True)
    )
    position_names: dict[int, int] = {}
    symbol_names_at: dict[int, dict[int, int]] = defaultdict(dict)
    renamed: list[list[tuple[int, int]]] = [[] for _ in shape]
    for _, _, (index, position, symbol) in ranked_cells:
        if space.groups:
            position_name = position
        else:
            position_name = position_names.setdefault(position, len(position_names))
        symbol_names = symbol_names_at[0 if space.distinct else position_name]
        symbol_name = symbol_names.setdefault(symbol, len(symbol_names))
        renamed[index].append((position_name, symbol_name))
    return tuple(sorted(tuple(sorted(subnetwork)) for subnetwork in renamed))


@lru_cache(32)
def shapes(space: ShapeSpace, order: int) -> dict[SetShape, int]:
    """The shapes of `order` subnetworks, each with its weight."""
    if order == 0:
        return {(): 1}
    weights: dict[SetShape, int] = defaultdict(int)
    for shape, weight in shapes(space, order - 1).items():
        for subnetwork, _, factor in _extensions(space, shape):
            weights[_renamed(space, (*shape, subnetwork))] += weight * factor
    return weights


def overcount(space: ShapeSpace, order: int) -> int:
    """How many times the weights count each set of r = `order` subnetworks: (m!)^r r!."""
    return int(math.factorial(space.m) ** order) * math.factorial(order)


def _clashes(space: ShapeSpace, shape: SetShape, cell: tuple[int, int]) -> int:
    """A bit mask of the subnetworks of `shape` that have no node with this (position, symbol)."""
    cell_position, cell_symbol = cell
    mask = 0
    for index, subnetwork in enumerate(shape):
        for position, symbol in subnetwork:
            if position == cell_position and symbol != cell_symbol:
                mask |= 1 << index
            if space.distinct and symbol == cell_symbol and position != cell_position:
                mask |= 1 << index
    return mask


def intersections(space: ShapeSpace, shape: SetShape) -> list[tuple[int, int]]:
    """The subsets of `shape` whose subnetworks all agree, with the empty subset first.

    Each is a pair of bit masks: its subnetworks, and the positions that they fix together.
    """
    subsets = [(0, 0)]
    for index, subnetwork in enumerate(shape):
        clashing = 0
        positions = 0
        for cell in subnetwork:
            clashing |= _clashes(space, shape, cell)
            positions |= 1 << cell[0]
        subsets += [
            (members | 1 << index, fixed | positions)
            for members, fixed in subsets
            if not members & clashing
        ]
    return subsets


@lru_cache(32)
def census(space: ShapeSpace, order: int) -> Census:
    """The total weight of the shapes of `order` subnetworks, by intersection pattern and support.

    The number of sets with a pattern is the sum over its supports of weight * (d)_a (n)_b, divided
    by `overcount`. The last subnetwork is added here and not by `shapes`, which spares renaming
    the most numerous shapes.
    """
    weights: Census = defaultdict(lambda: defaultdict(int))
    for shape, weight in shapes(space, order - 1).items():
        # The pattern depends only on the positions of the last subnetwork, and on those of the
        # others that it clashes with. So add up the factors by those two bit masks.
        factors: dict[tuple[int, int], dict[ShapeSupport, int]] = defaultdict(
            lambda: defaultdict(int)
        )
        clashes_of_cell: dict[tuple[int, int], int] = {}
        for subnetwork, support, factor in _extensions(space, shape):
            clashing = 0
            positions = 0
            for cell in subnetwork:
                if cell not in clashes_of_cell:
                    clashes_of_cell[cell] = _clashes(space, shape, cell)
                clashing |= clashes_of_cell[cell]
                positions |= 1 << cell[0]
            factors[clashing, positions][support] += factor

        subsets = intersections(space, shape)
        last_bit = 1 << len(shape)
        without_last = tuple((members, fixed.bit_count()) for members, fixed in subsets[1:])
        for (clashing, positions), factor_by_support in factors.items():
            with_last = tuple(
                (members | last_bit, (fixed | positions).bit_count())
                for members, fixed in subsets
                if not members & clashing
            )
            weight_by_support = weights[without_last + with_last]
            for support, factor in factor_by_support.items():
                weight_by_support[support] += factor * weight
    return weights


def union_terms(pattern: IntersectionPattern) -> tuple[tuple[int, int], ...]:
    """The size of the union by inclusion-exclusion, as pairs (j, c) with rising j.

    It is the sum of c times the number of nodes that have given symbols at j positions.
    """
    coefficients: dict[int, int] = defaultdict(int)
    for members, fixed in pattern:
        coefficients[fixed] += 1 if members.bit_count() % 2 else -1
    return tuple(sorted((j, c) for j, c in coefficients.items() if c))


def seconds(space: ShapeSpace, order: int) -> float:
    """The predicted time of `census` for all orders up to `order`.

    It follows the growth of the shapes, but keeps only their number for each support (a, b).
    """
    m = space.m
    if order > 40 or m > 12:  # far out of reach, and even the prediction would be slow
        return math.inf
    total = 0.0
    shape_counts: dict[tuple[int, int], float] = {(0, 0): 1.0}
    for r in range(1, order + 1):
        extension_counts: dict[tuple[int, int], float] = defaultdict(float)
        for (a, b), count in shape_counts.items():
            for new_positions, fresh_symbols in product(range(m + 1), repeat=2):
                groups = _group_count(space, a, new_positions)
                fillings = _filling_count(space, a, b, new_positions, fresh_symbols)
                if a + new_positions <= space.positions and groups * fillings:
                    support = (a + new_positions, b + fresh_symbols)
                    extension_counts[support] += count * groups * fillings
        renaming = _SECONDS_TO_RENAME_A_PAIR * m * r if r < order else 0
        intersecting = _SECONDS_PER_INTERSECTION * _INTERSECTION_GROWTH**r
        total += sum(extension_counts.values()) * (_SECONDS_PER_SHAPE + intersecting + renaming)
        # A shape is reached once for each subnetwork that could come last, and more by symmetry.
        times_reached = r * 1.7
        shape_counts = {
            support: max(1.0, count / times_reached) for support, count in extension_counts.items()
        }
    return total


def _group_count(space: ShapeSpace, used_positions: int, new_positions: int) -> int:
    """How many of `_next_groups` have so many new positions."""
    if not space.groups:
        return math.comb(used_positions, space.m - new_positions)
    return 0 if new_positions else len(space.groups)


def _filling_count(space: ShapeSpace, a: int, b: int, new_positions: int, fresh: int) -> float:
    """About how many ways a group can be filled with `fresh` symbols beyond the b in use."""
    old_positions = space.m - new_positions
    if not space.distinct:
        if fresh < new_positions:  # every symbol at a new position is fresh
            return 0
        symbols_per_position = min(b / max(a, 1), space.symbols - 0.5)
        fresh_places = math.comb(old_positions, fresh - new_positions)
        return fresh_places * symbols_per_position ** (space.m - fresh)
    if b + fresh > space.symbols:
        return 0
    count = 0
    for fresh_at_new in range(max(0, fresh - old_positions), min(new_positions, fresh) + 1):
        fresh_at_old = fresh - fresh_at_new
        reused_at_new = new_positions - fresh_at_new
        count += (
            math.comb(old_positions, fresh_at_old)
            * math.comb(b, reused_at_new)
            * math.perm(max(b - reused_at_new, 0), old_positions - fresh_at_old)
        )
    return count
