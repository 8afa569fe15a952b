"""Sets of words that show every filling of every m positions, built without a search.

A set for more positions serves for fewer, by deleting positions. One for more symbols serves for
fewer too, since the surplus symbols may be replaced by any others. So each construction over a
finite field takes the smallest field that is large enough. Its size is known before it is built.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from subrel.engines.optimize.covering import Covering, all_words, with_unused_symbols
from subrel.engines.optimize.covering_bounds import binary_pairs
from subrel.engines.optimize.finite_field import FiniteField, next_field_order, prime_powers
from subrel.model.sets import Array


class Construction(NamedTuple):
    """`build` makes `size` words, one a row. Some of them may be equal."""

    size: int
    name: str
    build: Callable[[], Array]


def best_construction(covering: Covering) -> Construction | None:
    """The smallest construction that hits every subnetwork, if there is any."""
    words = covering.words
    if covering.blanks:
        return None
    if words.m == words.positions:
        build = partial(all_words, words.symbols, words.m, words.distinct)
        return Construction(words.group_size, "one fault in each", build)
    if words.checksum is not None:
        if words.positions > words.m + 1:
            return None
        return _with_check_symbol(words.symbols, words.m, words.checksum[0])
    if words.m == 1:
        return _shifts(words.symbols, words.positions)
    if words.distinct:
        return min(
            _for_arrangements(words.symbols, words.positions, words.m), default=None, key=_size
        )
    return _best_for_cube(words.symbols, words.positions, words.m)


def _size(construction: Construction) -> int:
    return construction.size


def _shifts(symbols: int, positions: int) -> Construction:
    """For m = 1: the word 0, 1, 2, ... with each shift of the symbols."""
    return Construction(
        symbols,
        "transversal",
        lambda: np.add.outer(np.arange(symbols), np.arange(positions)) % symbols,
    )


# Symbols that may repeat


@cache
def _best_for_cube(symbols: int, positions: int, m: int) -> Construction:
    return min(_for_cubes(symbols, positions, m), key=_size)


def _for_cubes(symbols: int, positions: int, m: int) -> Iterator[Construction]:
    if positions <= m + 1:
        check = _with_check_symbol(symbols, m, 0)
        yield check._replace(build=lambda: check.build()[:, :positions])
        return
    # For m = 3, a field of even order has room for one more position.
    has_spare_position = m == 3 and (positions - 2).bit_count() == 1
    order = next_field_order(max(symbols, positions - 1 - has_spare_position))
    yield Construction(
        order**m, "orthogonal array", lambda: _polynomials(order, positions, m) % symbols
    )
    if len(prime_powers(symbols)) > 1:
        yield _product(symbols, positions, m)
    if symbols == 2:
        yield _weight_class(positions, m)
    if symbols == 2 and m == 2:
        yield Construction(
            binary_pairs(positions), "Kleitman-Spencer array", partial(_half_sets, positions)
        )
    if symbols == 2 and m == 3:
        yield _paley(positions)
    if m == 2:
        yield _by_digits(symbols, positions)
    if m == 3:
        yield _doubled(symbols, positions)


def _with_check_symbol(symbols: int, m: int, total: int) -> Construction:
    """The words of m + 1 positions with the sum `total`. Any m symbols decide the last."""

    def build() -> Array:
        starts = all_words(symbols, m, distinct=False)
        return np.column_stack([starts, (total - starts.sum(axis=1)) % symbols])

    return Construction(symbols**m, "check symbol", build)


def _polynomials(order: int, positions: int, m: int) -> Array:
    """The values of all polynomials of degree below m, which any m values decide (Bush 1952).

    After the field's elements comes the leading coefficient, as the value at infinity. For m = 3
    and an even order, the middle coefficient can follow.
    """
    field = FiniteField(order)
    coefficients = all_words(order, m, distinct=False)  # the leading one first
    points = np.arange(min(order, positions))
    values = np.zeros((len(coefficients), len(points)), np.int32)
    for coefficient in coefficients.T:  # Horner's rule
        values = field.plus[field.times[values, points], coefficient[:, None]]
    return np.column_stack([values, coefficients[:, :2]])[:, :positions]


def _product(symbols: int, positions: int, m: int) -> Construction:
    """Write a symbol as two digits, and pair each word for one with each for the other."""
    radix = prime_powers(symbols)[0]
    low = _best_for_cube(radix, positions, m)
    high = _best_for_cube(symbols // radix, positions, m)

    def build() -> Array:
        pairs: Array = high.build()[:, None] * radix + low.build()
        return pairs.reshape(-1, positions)

    return Construction(low.size * high.size, "product of arrays", build)


def _weight_class(positions: int, m: int) -> Construction:
    """The binary words whose number of ones has one remainder modulo d + 1.

    A subcube with d free positions holds words of d + 1 consecutive weights.
    """
    modulus = positions - m + 1
    classes = (range(remainder, positions + 1, modulus) for remainder in range(modulus))
    sizes = {weights: sum(math.comb(positions, w) for w in weights) for weights in classes}
    weights = min(sizes, key=sizes.__getitem__)

    def build() -> Array:
        words = np.zeros((sizes[weights], positions), np.int32)
        supports = (ones for weight in weights for ones in combinations(range(positions), weight))
        for word, ones in zip(words, supports, strict=True):
            word[list(ones)] = 1
        return words

    return Construction(sizes[weights], "weight classes", build)


def _half_sets(positions: int) -> Array:
    """The fewest binary words for m = 2.

    Of N words, each position has its ones in another ceil(N / 2) of the first N - 1. Two such sets
    meet, neither holds the other, and the last word is in neither.
    """
    size = binary_pairs(positions)
    words = np.zeros((size, positions), np.int32)
    halves = combinations(range(size - 1), (size + 1) // 2)
    for position, rows in enumerate(islice(halves, positions)):
        words[list(rows), position] = 1
    return words


def _paley(positions: int) -> Construction:
    """Binary words for m = 3: the shifts of the nonzero squares of a field, and a word of ones.

    For an order of 3 modulo 4 they form a Hadamard matrix (Paley 1933). From the order 11 on, any
    three of its columns show all eight fillings, by Hasse's bound on sums of characters.
    """
    order = next_field_order(max(positions, 11))
    while order % 4 != 3:
        order = next_field_order(order + 1)

    def build() -> Array:
        field = FiniteField(order)
        is_square = np.isin(np.arange(order), field.times.diagonal()[1:])
        return np.vstack([is_square[field.plus], np.ones(order, np.int32)])[:, :positions]

    return Construction(order + 1, "Paley matrix", build)


def _by_digits(symbols: int, positions: int) -> Construction:
    """For m = 2: an orthogonal array for each digit of a position's number.

    Two positions differ in some digit, whose array shows all their pairs. The arrays share their
    constant words. The lowest digit may also be infinity, whose array lacks those; but it shows
    all equal pairs itself, whether two positions differ in that digit or not.
    """
    order = next_field_order(symbols)
    higher_digits = 0
    while (order + 1) * order**higher_digits < positions:
        higher_digits += 1

    def build() -> Array:
        array = _polynomials(order, order + 1, 2)
        rest, digit = np.divmod(np.arange(positions), order + 1)
        blocks = [array[:, digit]]
        for _ in range(higher_digits):
            rest, digit = np.divmod(rest, order)
            blocks.append(array[order:, digit])  # the first rows are the constant polynomials
        return np.asarray(np.vstack(blocks) % symbols)

    size = order**2 + higher_digits * (order**2 - order)
    return Construction(size, "product of arrays", build)


def _doubled(symbols: int, positions: int) -> Construction:
    """For m = 3: each word of an array for half the positions, written twice (Roux 1987).

    That leaves the fillings in which a position and its twin differ. For each difference, an array
    for m = 2 is written once as it is and once with the difference added.
    """
    half = (positions + 1) // 2
    triples = _best_for_cube(symbols, half, 3)
    pairs = _best_for_cube(symbols, half, 2)

    def build() -> Array:
        left = pairs.build()
        shifted = [np.hstack([left, (left + shift) % symbols]) for shift in range(1, symbols)]
        return np.vstack([np.tile(triples.build(), 2), *shifted])[:, :positions]

    return Construction(triples.size + (symbols - 1) * pairs.size, "Roux doubling", build)


# Distinct symbols. A group of permutations that takes any m points to any m others is a cut.


def _for_arrangements(symbols: int, positions: int, m: int) -> Iterator[Construction]:
    if m == 2:
        order = next_field_order(symbols)
        yield Construction(
            math.perm(order, 2),
            "affine maps",
            lambda: with_unused_symbols(_affine_maps(order, positions), symbols),
        )
    if m == 3:
        points = next_field_order(symbols - 1) + 1
        yield Construction(
            math.perm(points, 3),
            "projective maps",
            lambda: with_unused_symbols(_projective_maps(points - 1, positions), symbols),
        )
    if m == symbols - 2:
        yield Construction(
            math.perm(symbols, m),
            "even permutations",
            lambda: _even_permutations(symbols)[:, :positions],
        )


def _affine_maps(order: int, positions: int) -> Array:
    """The values of the maps ax + b with a != 0, at the first `positions` elements of a field."""
    return _polynomials(order, positions, 2)[order:]


def _projective_maps(order: int, positions: int) -> Array:
    """The values of the maps (ax + b) / (cx + d), at the first `positions` points of a line.

    The points are the field's elements and then infinity, which has the number `order`. Each map
    is an affine one, applied either to x or to 1 / (x + d).
    """
    field = FiniteField(order)
    infinity = order
    affine = np.column_stack([_affine_maps(order, order), np.full(order**2 - order, infinity)])
    inner_maps = [np.arange(order + 1)]
    for sums in field.plus:
        reciprocals = np.where(sums == 0, infinity, field.inverse[sums])
        inner_maps.append(np.r_[reciprocals, 0])
    return np.vstack([affine[:, inner[:positions]] for inner in inner_maps])


def _even_permutations(symbols: int) -> Array:
    """All even permutations. Of the two ways to finish one, just one is even."""
    words = all_words(symbols, symbols, distinct=True)
    is_odd = np.zeros(len(words), bool)
    for first, second in combinations(range(symbols), 2):
        is_odd ^= words[:, first] > words[:, second]
    return words[~is_odd]
