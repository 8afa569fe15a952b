"""m = 1 on arrangements: the sets of r subnetworks, counted by their rook numbers.

A subnetwork fixes one symbol at one position, so it is a cell of the board of positions by symbols.
Some cells share nodes exactly when no two are in one row or column. So the size of a union follows
from the *rook numbers* of its set of cells: the ways to choose j such cells from the set.

A set of cells is a bipartite graph on rows and columns, and its rook polynomial is the product of
those of its components. So only connected graphs are enumerated, which are far fewer than the
`shapes`, and the exponential formula puts them together. The *weight* of a graph is one over its
number of automorphisms. With a rows and b columns, it then has weight * (d)_a (n)_b copies on a
board of d by n, where (d)_a is the falling factorial.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq

CellGraph = tuple[int, ...]  # for each row, the bit mask of its columns; no row or column is empty
# The total weight of some graphs, by their rows, their columns and their packed rook polynomial.
GraphWeights = dict[tuple[int, int, int], fmpq]

HIGHEST_ORDER = 20  # a choice: `seconds` predicts hours for it
# A polynomial is packed into its value at 2^_BITS, so that polynomials multiply as integers do.
# A rook number of r cells is below 2^r, so the coefficients stay apart.
_BITS = HIGHEST_ORDER
_SECONDS_AT_ORDER_12 = 3.0  # measured
_GROWTH = 3.1  # of the time, from one order to the next


class Board(NamedTuple):
    """The numbers of positions that a subnetwork may fix, and of symbols."""

    rows: int
    columns: int


def seconds(order: int) -> float:
    """The predicted time of `census` up to `order`. A board with few rows takes less."""
    return _SECONDS_AT_ORDER_12 * _GROWTH ** (order - 12)


def census(board: Board, order: int) -> dict[tuple[int, ...], int]:
    """How many sets of `order` cells have each list of rook numbers, for 1, 2, ... rooks."""
    # No graph needs more rows or columns than this, so all larger boards share one cache.
    corner = Board(min(board.rows, HIGHEST_ORDER), min(board.columns, HIGHEST_ORDER))
    counts: dict[int, fmpq] = defaultdict(fmpq)
    for (rows, columns, packed), weight in _all_graphs(corner, order).items():
        counts[packed] += weight * math.perm(board.rows, rows) * math.perm(board.columns, columns)
    return {_unpacked(packed)[1:]: int(count) for packed, count in counts.items()}


def _unpacked(packed: int) -> tuple[int, ...]:
    """The coefficients of a packed polynomial, from the constant on."""
    mask = 2**_BITS - 1
    return tuple((packed >> shift) & mask for shift in range(0, packed.bit_length(), _BITS))


@lru_cache(32)
def _all_graphs(board: Board, cells: int) -> GraphWeights:
    """The weights of all graphs with so many `cells` that fit on the board.

    This is the recurrence of the exponential formula. Mark one of the cells, and split off the
    component that holds it. A component of `size` cells holds the mark in `size` of `cells` cases.
    """
    if cells == 0:
        return {(0, 0, 1): fmpq(1)}
    weights: GraphWeights = defaultdict(fmpq)
    for size in range(1, cells + 1):
        rests = _all_graphs(board, cells - size)
        for (rows, columns, packed), weight in _components(board, size).items():
            marked_weight = weight * size / cells
            for (rest_rows, rest_columns, rest_packed), rest_weight in rests.items():
                all_rows = rows + rest_rows
                all_columns = columns + rest_columns
                if all_rows <= board.rows and all_columns <= board.columns:
                    key = (all_rows, all_columns, packed * rest_packed)
                    weights[key] += marked_weight * rest_weight
    return weights


@lru_cache(32)
def _components(board: Board, cells: int) -> GraphWeights:
    """The weights of the connected graphs with so many `cells` that fit on the board."""
    weights: GraphWeights = defaultdict(fmpq)
    for graph, weight in _connected(board, cells).items():
        weights[len(graph), max(graph).bit_length(), _rook_polynomial(graph)] += weight
    return weights


def _rook_polynomial(graph: CellGraph) -> int:
    """The packed rook polynomial. Each row in turn gets one rook, or none."""
    placements = {0: 1}  # by the bit mask of the columns that hold a rook
    for row in graph:
        for occupied, count in list(placements.items()):
            for column in _set_bits(row & ~occupied):
                with_rook = occupied | 1 << column
                placements[with_rook] = placements.get(with_rook, 0) + count
    return sum(count << (_BITS * occupied.bit_count()) for occupied, count in placements.items())


@lru_cache(32)
def _connected(board: Board, cells: int) -> dict[CellGraph, fmpq]:
    """The connected graphs with so many `cells`, each with its weight.

    A graph is reached once for each of its cells that could have come last, so the weight is
    divided by their number. If `_renamed` leaves isomorphic graphs apart, they share the weight.
    """
    if cells == 1:
        return {(1,): fmpq(1)}
    graphs: dict[CellGraph, fmpq] = defaultdict(fmpq)
    for smaller, weight in _connected(board, cells - 1).items():
        for graph, possible_last_cells in _with_one_more_cell(board, smaller):
            graphs[_renamed(graph)] += weight / possible_last_cells
    return graphs


def _with_one_more_cell(board: Board, graph: CellGraph) -> Iterator[tuple[CellGraph, int]]:
    """The graphs that grow from `graph`, each with the number of its cells that could come last.

    A *leaf* is a row or a column with a single cell. If a graph has leaves, the cell of one of them
    comes last. Otherwise a cell on a cycle does. Either way, the graph was connected before.
    """
    width = max(graph).bit_length()
    leaf_rows = sum(1 << index for index, row in enumerate(graph) if row.bit_count() == 1)
    all_columns = 0
    shared_columns = 0
    for row in graph:
        shared_columns |= all_columns & row
        all_columns |= row
    leaf_columns = all_columns & ~shared_columns
    leaves = leaf_rows.bit_count() + leaf_columns.bit_count()

    # A new row or column is a leaf. If it hangs on a leaf, that is one no longer.
    if len(graph) < board.rows:
        for column in range(width):
            hangs_on_leaf = leaf_columns >> column & 1
            yield (*graph, 1 << column), leaves if hangs_on_leaf else leaves + 1
    if width < board.columns:
        for index in range(len(graph)):
            hangs_on_leaf = leaf_rows >> index & 1
            yield _toggled(graph, index, width), leaves if hangs_on_leaf else leaves + 1

    # A cell that closes a cycle must leave no leaf, and it touches only one row and one column.
    if leaves > 2:
        return
    for index, row in enumerate(graph):
        for column in _set_bits(all_columns & ~row):
            leaf_remains = leaf_rows & ~(1 << index) or leaf_columns & ~(1 << column)
            if not leaf_remains:
                leafless = _toggled(graph, index, column)
                yield leafless, _cells_on_cycles(leafless)


def _toggled(graph: CellGraph, index: int, column: int) -> CellGraph:
    """The graph with the cell in row `index` and this `column` added, or removed if it is there."""
    return (*graph[:index], graph[index] ^ (1 << column), *graph[index + 1 :])


def _cells_on_cycles(graph: CellGraph) -> int:
    """The number of cells without which their row still reaches their column."""
    count = 0
    for index, row in enumerate(graph):
        for column in _set_bits(row):
            without_cell = _toggled(graph, index, column)
            reached_columns = without_cell[index]
            for _ in without_cell:  # a path passes through each row at most once
                for other_row in without_cell:
                    if other_row & reached_columns:
                        reached_columns |= other_row
            if reached_columns >> column & 1:
                count += 1
    return count


@lru_cache(2**14)
def _set_bits(mask: int) -> tuple[int, ...]:
    return tuple(bit for bit in range(mask.bit_length()) if mask >> bit & 1)


def _renamed(graph: CellGraph) -> CellGraph:
    """The graph renumbered so that most isomorphic graphs become equal. Only time depends on it.

    Colour refinement ranks the rows and columns, and a breadth-first search numbers them.
    """
    columns_of_row = [_set_bits(row) for row in graph]
    rows_of_column: list[list[int]] = [[] for _ in range(max(graph).bit_length())]
    for index, columns in enumerate(columns_of_row):
        for column in columns:
            rows_of_column[column].append(index)
    row_colours = [len(columns) ** 5 + 1000 for columns in columns_of_row]  # any hash would do
    for _ in range(3):
        column_colours = [_colour(row_colours, rows) for rows in rows_of_column]
        row_colours = [_colour(column_colours, columns) for columns in columns_of_row]

    queue = [row_colours.index(min(row_colours))]  # of rows; it grows while it is read
    column_names: dict[int, int] = {}
    renamed = []
    for index in queue:
        mask = 0
        for column in sorted(columns_of_row[index], key=column_colours.__getitem__):
            if column not in column_names:
                column_names[column] = len(column_names)
                new_rows = [row for row in rows_of_column[column] if row not in queue]
                queue += sorted(new_rows, key=row_colours.__getitem__)
            mask |= 1 << column_names[column]
        renamed.append(mask)
    return tuple(sorted(renamed))


def _colour(colours: list[int], neighbours: Sequence[int]) -> int:
    """A hash of the colours of the `neighbours`, in any order."""
    return sum(map(colours.__getitem__, neighbours)) ** 3 % 1_000_003 + 1
