"""m = 1 on arrangements, where J cells of one row or one column of the board must be intact.

The subnetworks are the cells of a board, with a row for each position and a column for each symbol.
The cells of one row are disjoint subnetworks, and so are those of one column. A *line* is a row, or
also a column if the rule allows it. For a set T of cells, let g(T) be 1 if no line holds J of them,
and 0 otherwise. By Möbius inversion,

    1 - R = sum_S mu(S) P(all cells of S are intact),    mu(S) = sum_(T in S) (-1)^|S - T| g(T).

The nodes outside S are counted by the permanent of the other cells, as in `boards`. The sets S are
met once for each class under row and column permutations. They grow a column at a time, and both
mu(S) and the permanent are carried from each S to those with one more column.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from subrel.engines.exact import boards
from subrel.model import limits
from subrel.model.polynomial import Polynomial
from subrel.model.rules import BestPartition
from subrel.model.sets import Array

_MOST_CELLS = 62  # mu(S) is a signed count of subsets of S, and must fit in 64 bits
_MOST_ROWS = 7
_MOST_COLUMNS_IN_A_WORD = 20  # 20! is the largest factorial that fits in 64 bits

# Costs, which predict the time.
_SECONDS_PER_ENTRY = 3e-9
_SECONDS_PER_BOARD = 2e-6
_SECONDS_TO_LOAD = 0.3


class _BoardLevel(NamedTuple):
    """The classes of the sets S with some number of columns. Each array has one entry a class."""

    parents: Array  # the index, in the level before, of S without its last column
    last_columns: Array  # the cells of S in its last column, as a bit mask of rows
    orbit_sizes: Array  # how many sets the class holds


def _later_counts(at_least: int, columns_left: int) -> int:
    """How many numbers of cells, from 0 and below J, the columns left can add to one row."""
    return min(at_least, columns_left + 1)


def seconds(rule: BestPartition, at_least: int) -> float:
    """The predicted time of the polynomial for one J."""
    rows = rule.words.positions
    columns = rule.words.symbols
    if rows * columns > _MOST_CELLS or rows > _MOST_ROWS:
        return math.inf
    # By the number of columns, about how many classes there are, and the length of a table's axis.
    classes = [
        math.comb(n + 2**rows - 1, n) * 1.5 / math.factorial(rows) + 1 for n in range(columns + 1)
    ]
    axes = [_later_counts(at_least, columns - n) for n in range(columns + 1)]
    levels = list(zip(classes, axes, strict=True))
    largest_table = max(count * (axis + 1) ** rows for count, axis in levels)
    last_listing = classes[-2] * 2**rows * columns / 4
    if 8 * max(largest_table, last_listing) > limits.ENGINE_BYTES:
        return math.inf
    entries = sum(count * (2 * axis) ** rows for count, axis in levels)
    return (
        _SECONDS_TO_LOAD / columns + _SECONDS_PER_ENTRY * entries + _SECONDS_PER_BOARD * classes[-1]
    )


def tails(rule: BestPartition) -> Callable[[int], Polynomial]:
    """The function from J to the polynomial of R."""
    words = rule.words
    rows = words.positions
    levels = list(_levels(rows, words.symbols))
    permanents, permanent_of = np.unique(_permanents(levels, rows), return_inverse=True)
    union_sizes = [words.nodes - permanent * words.size(rows) for permanent in permanents.tolist()]
    signs = _signs(levels)

    def tail(at_least: int) -> Polynomial:
        signed_subsets = _signed_subsets(levels, rule, at_least)
        coefficients = np.zeros(len(union_sizes), object)  # of 1 - R
        by_class = levels[-1].orbit_sizes * signed_subsets * signs
        np.add.at(coefficients, permanent_of, by_class)
        terms = [
            ((size, 0), -coefficient)
            for size, coefficient in zip(union_sizes, coefficients, strict=True)
        ]
        return Polynomial.total([((0, 0), 1), *terms])

    return tail


def _levels(rows: int, columns: int) -> Iterator[_BoardLevel]:
    """The classes with 1 to `columns` columns."""
    # For each class: the distinct orders of its columns, and how many columns equal its last.
    column_orders = np.ones(1, np.int64 if columns <= _MOST_COLUMNS_IN_A_WORD else object)
    repeats = np.zeros(1, int)
    last_columns = np.full(1, -1)
    for masks, automorphisms in boards.classes(rows, columns):
        # Every class has a child, with a full column more. So each new prefix is the next parent.
        has_new_prefix = (masks[1:, :-1] != masks[:-1, :-1]).any(axis=1)
        parents = np.r_[0, has_new_prefix.cumsum()]
        assert parents[-1] + 1 == len(last_columns)
        repeats = np.where(masks[:, -1] == last_columns[parents], repeats[parents] + 1, 1)
        last_columns = masks[:, -1]
        column_orders = column_orders[parents] * masks.shape[1] // repeats
        orbit_sizes = column_orders.astype(object) * (math.factorial(rows) // automorphisms)
        yield _BoardLevel(parents, last_columns, orbit_sizes)


def _permanents(levels: list[_BoardLevel], rows: int) -> Array:
    """For each class of the last level, the permanent of the cells outside S."""
    all_rows = 2**rows - 1
    # [class, set of rows]: the ways to give these rows cells outside S, in distinct columns.
    matchings = np.eye(1, 2**rows, dtype=np.int64)
    for level in levels:
        first_set = all_rows if level is levels[-1] else 0  # in the end only one set is needed
        row_sets = np.arange(first_set, all_rows + 1)
        longer = matchings[:, row_sets][level.parents]
        for row_bit in 1 << np.arange(rows):
            is_outside = level.last_columns & row_bit == 0
            with_this_row = np.where(row_sets & row_bit, matchings[:, row_sets ^ row_bit], 0)
            longer[is_outside] += with_this_row[level.parents[is_outside]]
        matchings = longer
    return matchings[:, 0]


def _signed_subsets(levels: list[_BoardLevel], rule: BestPartition, at_least: int) -> Array:
    """For each class of the last level, the sum of (-1)^|T| g(T) over the subsets T of S.

    On the way, ``table[class, c_1, ..., c_rows]`` is that sum over the T in the columns so far that
    stay below J in each row i even after later columns add c_i cells to it.
    """
    rows = rule.words.positions
    table = np.ones((1, *[_later_counts(at_least, len(levels))] * rows), np.int64)
    for columns_done, level in enumerate(levels, 1):
        axis = _later_counts(at_least, len(levels) - columns_done)
        # A row to which J cells are added has too many, so the padding is 0.
        padded = np.pad(table, [(0, 0), *[(0, axis + 1 - table.shape[1])] * rows])
        table = np.zeros((len(level.parents), *[axis] * rows), np.int64)
        for subset in range(2**rows):  # the cells of T in the new column
            if rule.columns and subset.bit_count() >= at_least:
                continue
            holders = np.flatnonzero(level.last_columns & subset == subset)
            added = [subset >> row & 1 for row in range(rows)]
            shifted = padded[:, *(slice(cell, cell + axis) for cell in added)]
            terms = shifted[level.parents[holders]]
            table[holders] += -terms if subset.bit_count() % 2 else terms
    return table.ravel()


def _signs(levels: list[_BoardLevel]) -> Array:
    """For each class of the last level, (-1)^|S|."""
    signs = np.ones(1, np.int64)
    for parents, last_columns, _ in levels:
        signs = np.where(np.bitwise_count(last_columns) % 2, -signs[parents], signs[parents])
    return signs
