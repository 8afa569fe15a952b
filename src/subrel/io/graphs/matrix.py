"""Adjacency matrices, with or without labels above the columns and before the rows."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from subrel.errors import InputError
from subrel.io.graphs.link_headers import end_columns
from subrel.io.graphs.reading import Evidence, Reading, numbered
from subrel.io.tables.cells import is_number, whole_number
from subrel.io.tables.heading import early_rows
from subrel.io.tables.hints import FormatHints
from subrel.io.tables.table import Row, Table
from subrel.model.sets import Array

_ENTRIES = dict.fromkeys(("", "false", "inf", "nan", "na", "-", "."), 0.0) | {"true": 1.0, "x": 1.0}


def entries(table: Table) -> Array:
    """Each word of a table as the entry of a matrix, or NaN."""
    values = table.strings.values.copy()
    others = np.flatnonzero(np.isnan(values))
    values[others] = [_ENTRIES.get(word.lower(), math.nan) for word in table.strings.of(others)]
    return values


def _names(cells: list[str], size: int) -> list[str] | None:
    """`size` different labels, if the cells are that."""
    names = [whole_number(cell) or cell for cell in cells]
    is_measure = any(is_number(name) and not name.isdigit() for name in names)
    return names if len(set(names) - {""}) == len(names) == size and not is_measure else None


def _is_counted(names: list[str]) -> bool:
    """Whether labels only count, like 0, 1, 2 or R's V1, V2, V3."""
    digits = [re.sub(r"^(?:V|X|Var|Column|\w+_)(?=\d)", "", name) for name in names]
    return any(digits == numbered(len(names), start) for start in (0, 1))


@dataclass(frozen=True)
class _Layout:
    """The rows of a matrix, its first column, and the labels `over` it and `before` it."""

    body: Table
    first: int
    titles: int
    over: list[str] | None = None
    before: list[str] | None = None

    @property
    def is_matched(self) -> bool:
        """Whether rows and columns have the same labels, in any order and perhaps any case."""
        over, before = set(self.over or ()), set(self.before or ())
        folded = set(map(str.casefold, over))
        is_recased = len(folded) == len(over) and folded == set(map(str.casefold, before))
        return bool(over) and (over == before or is_recased)


def _is_title(row: Row, size: int) -> bool:
    """Whether a row above a matrix is words, or just its size."""
    if all(map(is_number, row.filled)):
        return set(row.filled) == {str(size)} and len(row.filled) < 3
    return len(row.filled) < size or not is_number(row.filled[-1])


def _layout(table: Table, skipped: int, values: Array) -> _Layout | None:
    """The matrix below `skipped` rows, if the rest is one."""
    body, above = table[skipped:], table[:skipped].rows
    size, last = len(body), above[-1] if above else Row(0, [])
    first = max(body.width, len(last.cells) if table.delimiter else 0) - size
    if first < 0 or not body.widths.all() or np.isnan(values[body.filled(first)[1]]).any():
        return None
    if (body.widths < first + size).any() and (not table.delimiter or table.row_noun == "item"):
        return None  # only a sheet leaves cells empty
    if any(body.column(margin).any() for margin in range(first - 1)):
        return None
    before = _names(table.strings.of(body.column(first - 1)), size) if first else None
    if first and not before and body.column(first - 1).any():
        return None
    corner, over = "".join(last.cells[:-size]), _names(last.cells[-size:], size)
    # Where all cells must be numbers, the corner is 0.
    is_numbered = corner == "0" and size > 2 and over == before == numbered(size, 1)
    is_corner = len(last.cells) <= first + size and not is_number(corner)
    if not (is_corner or (is_numbered and np.isin(values[body.filled(first)[1]], (0, 1)).all())):
        over = None
    titles = above[:-1] if over else above
    if not all(_is_title(row, size) for row in titles):
        return None
    return _Layout(body, first, len(titles), over, before)


def _evidence(matrix: Array, labelled: bool) -> Evidence:
    size, linked = len(matrix), matrix != 0
    symmetric, hollow = (matrix == matrix.T).all(), not linked.diagonal().any()
    binary, off = np.isin(matrix, (0, 1)).all(), matrix[~np.eye(size, dtype=bool)]
    if size < 3:
        return Evidence.PROOF if labelled else Evidence.NONE
    if not (labelled or binary or hollow or (size > 3 and (symmetric or linked.mean() < 0.6))):
        laplacian = symmetric and not matrix.sum(axis=0).any()
        return Evidence.PROOF if laplacian else Evidence.NONE
    # Distances or correlations leave no gap, and an incidence matrix has two ones for each link.
    dense = off.all() and off.min() < off.max()
    signed = off.min() < 0 < off.max()
    incidence = binary and not symmetric and any((linked.sum(axis) == 2).all() for axis in (0, 1))
    incidence |= bool(matrix.min() < 0 and not symmetric and not matrix.sum(axis=1).any())
    if incidence and not (hollow or labelled):
        return Evidence.NONE
    plain = labelled or symmetric or (hollow and (binary or size > 3) and not incidence)
    return Evidence.PROOF if plain and not dense and not signed else Evidence.SOME


def _lacks_entries(table: Table, codes: Array, linked: Array) -> bool:
    """Whether an empty cell or NaN stands among zeros, and so is not just another way to say 0."""
    is_false = np.array([word.lower() == "false" for word in table.strings.texts])
    unsaid = ~linked & (np.isnan(table.strings.values) & ~is_false)[codes]
    upper, zeros = np.triu(np.ones(codes.shape, bool), 1), ~linked & ~unsaid
    halves = [half for half in (upper, upper.T) if not unsaid[half].all()]  # one may be left out
    return any(unsaid[half].any() for half in halves) and any(zeros[half].any() for half in halves)


def _labelled(name: str, found: _Layout, matrix: Array) -> tuple[list[str], Array]:
    """The labels of the nodes, and the matrix with its columns in the order of its rows."""
    over, before = found.over, found.before
    if not (over and before):
        return before or over or numbered(len(matrix), 0), matrix
    if found.is_matched:
        spelt = str if set(over) == set(before) else str.casefold
        place = {spelt(label): column for column, label in enumerate(over)}
        return before, matrix[:, [place[spelt(label)] for label in before]]
    # R makes its names of columns safe: 1 becomes X1, and a-b becomes a.b.
    safe = [re.sub(r"^(?=\d)", "X", re.sub(r"[^\w.]", ".", label)) for label in before]
    if over == safe or _is_counted(over):
        return before, matrix
    if _is_counted(before):
        return over, matrix
    raise InputError(
        f"{name} labels its rows and columns differently, so it is no adjacency matrix",
        "give both the same nodes",
    )


def adjacency_matrix(table: Table, hints: FormatHints) -> Iterator[Reading]:
    """Every entry but 0 is a link."""
    wrong = InputError(
        f"{table.name} is no adjacency matrix",
        "that has as many rows as columns of numbers, beside any labels",
    )
    most_skipped = min(len(early_rows(table)), len(table) - 1)  # titles, and the labels of columns
    if len(table) > table.width + most_skipped:
        raise wrong
    values = entries(table)
    skips = range(most_skipped, -1, -1)
    layouts = filter(None, (_layout(table, skipped, values) for skipped in skips))
    if (found := min(layouts, key=lambda layout: layout.titles, default=None)) is None:
        raise wrong
    columns = (found.body.column(found.first + column) for column in range(len(found.body)))
    labels, codes = _labelled(table.name, found, np.column_stack(list(columns)))
    matrix, matched = values[codes], found.is_matched
    linked = matrix != 0
    directed, evidence = bool((linked != linked.T).any()), _evidence(matrix, matched)
    if evidence == Evidence.PROOF and _lacks_entries(table, codes, linked):
        evidence = Evidence.SOME
    has_gaps = (found.body.widths < found.first + len(matrix)).any()
    is_adjacency_list = has_gaps and (directed or matrix.max() != 1)
    is_link_list = evidence < Evidence.PROOF and end_columns(found.over or ())
    if not matched and (is_adjacency_list or is_link_list):
        evidence = Evidence.NONE
    is_doubtful = evidence < Evidence.PROOF and not hints.format
    yield Reading(
        "an adjacency matrix" + (", if every number but 0 is a link" if is_doubtful else ""),
        labels,
        np.argwhere(linked if directed else np.triu(linked)),
        arcs=directed,
        remarks=[] if found.over or found.before else ["nodes are numbered from 0"],
        evidence=evidence,
        mention=hints.from_option("matrix"),
    )
