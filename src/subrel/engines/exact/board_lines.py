"""m = 1 on arrangements, where J cells of one row or one column of the board must be intact.

Let g(T) say that no line of the cells T has J. Then 1 - R is the sum, over all boards S, of the
Möbius transform of g times the chance that S is intact. Boards are met once for each class, and
grow a column at a time. Each carries the signed count of its parts T by the cells that later
columns may still add to each row, and the matchings of its other cells.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from subrel.engines.exact import boards
from subrel.model import limits
from subrel.model.polynomial import Polynomial
from subrel.model.rules import BestPartition
from subrel.model.sets import Array

_SECONDS_PER_ENTRY, _SECONDS_PER_BOARD, _SECONDS_TO_LOAD = 3e-9, 2e-6, 0.3


def _room(at_least: int, columns_left: int) -> int:
    """How many values the cells of one row can take in the columns to come."""
    return min(at_least, columns_left + 1)


def seconds(rule: BestPartition, at_least: int) -> float:
    """The predicted time of one J."""
    rows, columns = rule.words.positions, rule.words.symbols
    if rows * columns > 62 or rows > 7:
        return math.inf
    counts = [
        math.comb(n + 2**rows - 1, n) * 1.5 / math.factorial(rows) + 1 for n in range(columns + 1)
    ]
    sizes = [count * (_room(at_least, columns - n) + 1) ** rows for n, count in enumerate(counts)]
    if 8 * max(*sizes, counts[-2] * 2**rows * columns / 4) > limits.ENGINE_BYTES:
        return math.inf
    entries = sum(
        count * (2 * _room(at_least, columns - n)) ** rows for n, count in enumerate(counts)
    )
    return (
        _SECONDS_TO_LOAD / columns + _SECONDS_PER_ENTRY * entries + _SECONDS_PER_BOARD * counts[-1]
    )


def _levels(rows: int, columns: int) -> Iterator[tuple[Array, Array, Array]]:
    """For the boards of each length: the board before each, its last column, and its orbit."""
    ways, runs, last = (
        np.ones(1, np.int64 if columns <= 20 else object),
        np.zeros(1, int),
        np.full(1, -1),
    )
    before = np.zeros((1, 0), np.int64)
    for found, fixing in boards.classes(rows, columns):
        # Every board has a longer one, with a full column more, so each change is the next board.
        parents = np.r_[0, (found[1:, :-1] != found[:-1, :-1]).any(axis=1).cumsum()]
        assert parents[-1] + 1 == len(before)
        runs, last = np.where(found[:, -1] == last[parents], runs[parents] + 1, 1), found[:, -1]
        ways, before = ways[parents] * found.shape[1] // runs, found
        yield parents, last, ways.astype(object) * (math.factorial(rows) // fixing)


def tails(rule: BestPartition) -> Callable[[int], Polynomial]:
    """The polynomial of each J."""
    words, rows = rule.words, rule.words.positions
    levels, matchings = list(_levels(rows, words.symbols)), np.eye(1, 2**rows, dtype=np.int64)
    for depth, (parents, column, _) in enumerate(levels, 1):
        sets = np.arange(0 if depth < len(levels) else 2**rows - 1, 2**rows)
        longer = matchings[:, sets][parents]
        for bit in 1 << np.arange(rows):
            free = column & bit == 0
            longer[free] += np.where(sets & bit, matchings[:, sets ^ bit], 0)[parents[free]]
        matchings = longer
    permanents, places = np.unique(matchings[:, 0], return_inverse=True)
    unions = [words.nodes - own * words.size(rows) for own in permanents.tolist()]

    def tail(at_least: int) -> Polynomial:
        counts = np.ones((1, *[_room(at_least, len(levels))] * rows), np.int64)
        for depth, (parents, column, _) in enumerate(levels, 1):
            room = _room(at_least, len(levels) - depth)
            padded = np.pad(counts, [(0, 0), *[(0, room + 1 - counts.shape[1])] * rows])
            counts = np.zeros((len(parents), *[room] * rows), np.int64)
            for part, cells in enumerate(own[::-1] for own in product((0, 1), repeat=rows)):
                if not rule.columns or sum(cells) < at_least:
                    holds = np.flatnonzero(column & part == part)
                    terms = padded[:, *(slice(cell, cell + room) for cell in cells)][parents[holds]]
                    counts[holds] += -terms if sum(cells) % 2 else terms
        factors = np.zeros(len(unions), object)
        np.add.at(factors, places, levels[-1][2] * counts.ravel() * _signs(levels))
        lost = [((union, 0), -factor) for union, factor in zip(unions, factors, strict=True)]
        return Polynomial.total([((0, 0), 1), *lost])

    return tail


def _signs(levels: list[tuple[Array, Array, Array]]) -> Array:
    """(-1)^(the cells of each whole board)."""
    signs = np.ones(1, np.int64)
    for parents, column, _ in levels:
        signs = np.where(np.bitwise_count(column) % 2, -signs[parents], signs[parents])
    return signs
