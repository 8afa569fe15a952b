"""m = 1 on arrangements: the sets of r subnetworks, by their rook numbers.

A subnetwork is a cell of the board of positions by symbols. Some cells share nodes exactly when no
two are in one row or column. So the size of a union follows from the *rook numbers*: the ways to
choose j such cells from the set.

A set of cells is a bipartite graph on rows and columns, and its rook polynomial is the product of
those of its components. So only connected graphs are enumerated, which are far fewer than the
`shapes`, and the exponential formula puts them together. A graph weighs one over its number of
automorphisms: with a rows and b columns it then lies (d)_a (n)_b times that on a board of d by n.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq

Graph = tuple[int, ...]  # for each row, the bit mask of its columns; no row or column is empty
# Rows, columns and the packed rook polynomial, with the weight of all graphs that have those.
Tally = dict[tuple[int, int, int], fmpq]

HIGHEST_ORDER = 20
# A polynomial is packed into its value at 2^_BITS. A rook number of r cells is below 2^r.
_BITS = HIGHEST_ORDER
_GROWTH = 3.1  # of the time, from one order to the next
_SECONDS_AT_ORDER_12 = 3.0


class Board(NamedTuple):
    """The positions that a subnetwork may fix, and the symbols."""

    rows: int
    columns: int


def seconds(order: int) -> float:
    """The predicted time of `census` up to `order`. A board with few rows takes less."""
    return _SECONDS_AT_ORDER_12 * _GROWTH ** (order - 12)


def census(board: Board, order: int) -> dict[tuple[int, ...], int]:
    """How many sets of `order` cells have each list of rook numbers, from that for one rook on."""
    # Larger boards have the same graphs, and so share what is kept.
    corner = Board(min(board.rows, HIGHEST_ORDER), min(board.columns, HIGHEST_ORDER))
    counts: dict[int, fmpq] = defaultdict(fmpq)
    for (rows, columns, packed), weight in _all_graphs(corner, order).items():
        counts[packed] += weight * math.perm(board.rows, rows) * math.perm(board.columns, columns)
    return {_unpacked(packed)[1:]: int(count) for packed, count in counts.items()}


def _unpacked(packed: int) -> tuple[int, ...]:
    return tuple(packed >> shift & 2**_BITS - 1 for shift in range(0, packed.bit_length(), _BITS))


@lru_cache(32)
def _all_graphs(board: Board, cells: int) -> Tally:
    """Mark one of the cells, and split off the component that holds it."""
    if cells == 0:
        return {(0, 0, 1): fmpq(1)}
    tally: Tally = defaultdict(fmpq)
    for size in range(1, cells + 1):
        others = _all_graphs(board, cells - size)
        for (rows, columns, packed), weight in _components(board, size).items():
            marked = weight * size / cells
            for (more_rows, more_columns, factor), other_weight in others.items():
                key = (rows + more_rows, columns + more_columns, packed * factor)
                if key[0] <= board.rows and key[1] <= board.columns:
                    tally[key] += marked * other_weight
    return tally


@lru_cache(32)
def _components(board: Board, cells: int) -> Tally:
    tally: Tally = defaultdict(fmpq)
    for graph, weight in _connected(board, cells).items():
        tally[len(graph), max(graph).bit_length(), _rook_polynomial(graph)] += weight
    return tally


def _rook_polynomial(graph: Graph) -> int:
    ways = {0: 1}  # by the columns that hold a rook
    for row in graph:
        for used, count in list(ways.items()):
            for column in _members(row & ~used):
                taken = used | 1 << column
                ways[taken] = ways.get(taken, 0) + count
    return sum(count << _BITS * used.bit_count() for used, count in ways.items())


@lru_cache(32)
def _connected(board: Board, cells: int) -> dict[Graph, fmpq]:
    """The connected graphs with their weights. If one appears under two names, they share it."""
    if cells == 1:
        return {(1,): fmpq(1)}
    graphs: dict[Graph, fmpq] = defaultdict(fmpq)
    for smaller, weight in _connected(board, cells - 1).items():
        for graph, ways_to_reach in _with_one_more_cell(board, smaller):
            graphs[_renamed(graph)] += weight / ways_to_reach
    return graphs


def _with_one_more_cell(board: Board, graph: Graph) -> Iterator[tuple[Graph, int]]:
    """Larger graphs, each with the number of its cells that could have come last.

    Those are its leaves, which are rows or columns of one cell. Without any, they are the cells
    that lie on a cycle.
    """
    width = max(graph).bit_length()
    lone_rows = sum(1 << index for index, row in enumerate(graph) if row.bit_count() == 1)
    seen = 0
    shared = 0
    for row in graph:
        shared |= seen & row
        seen |= row
    lone_columns = seen & ~shared
    leaves = lone_rows.bit_count() + lone_columns.bit_count()

    if len(graph) < board.rows:
        for column in range(width):
            yield (*graph, 1 << column), leaves + 1 - (lone_columns >> column & 1)
    if width < board.columns:
        for index in range(len(graph)):
            yield _toggled(graph, index, width), leaves + 1 - (lone_rows >> index & 1)
    if leaves > 2:
        return
    for index, row in enumerate(graph):
        for column in _members(seen & ~row):
            if not lone_rows & ~(1 << index) and not lone_columns & ~(1 << column):
                leafless = _toggled(graph, index, column)
                yield leafless, _cells_on_cycles(leafless)


def _toggled(graph: Graph, index: int, column: int) -> Graph:
    return (*graph[:index], graph[index] ^ 1 << column, *graph[index + 1 :])


def _cells_on_cycles(graph: Graph) -> int:
    """The cells without which their row still reaches their column."""
    count = 0
    for index, row in enumerate(graph):
        for column in _members(row):
            rest = _toggled(graph, index, column)
            reached = rest[index]
            for _ in rest:
                for other in rest:
                    if other & reached:
                        reached |= other
            count += reached >> column & 1
    return count


@lru_cache(2**14)
def _members(mask: int) -> tuple[int, ...]:
    return tuple(bit for bit in range(mask.bit_length()) if mask >> bit & 1)


def _renamed(graph: Graph) -> Graph:
    """The graph renamed so that most graphs that are alike become equal. Only time depends on it.

    Colour refinement ranks the rows and columns, and a breadth-first search numbers them.
    """
    by_row = [_members(row) for row in graph]
    by_column: list[list[int]] = [[] for _ in range(max(graph).bit_length())]
    for index, columns in enumerate(by_row):
        for column in columns:
            by_column[column].append(index)
    row_colours = [len(columns) ** 5 + 1000 for columns in by_row]
    for _ in range(3):
        column_colours = [_colour(row_colours, rows) for rows in by_column]
        row_colours = [_colour(column_colours, columns) for columns in by_row]

    queue = [row_colours.index(min(row_colours))]
    names: dict[int, int] = {}
    renamed = []
    for index in queue:
        mask = 0
        for column in sorted(by_row[index], key=column_colours.__getitem__):
            if column not in names:
                names[column] = len(names)
                new_rows = [row for row in by_column[column] if row not in queue]
                queue += sorted(new_rows, key=row_colours.__getitem__)
            mask |= 1 << names[column]
        renamed.append(mask)
    return tuple(sorted(renamed))


def _colour(colours: list[int], neighbours: Sequence[int]) -> int:
    return sum(map(colours.__getitem__, neighbours)) ** 3 % 1_000_003 + 1
