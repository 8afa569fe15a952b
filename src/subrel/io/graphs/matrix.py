"""Adjacency matrices, with or without labels above the columns and before the rows."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from subrel.errors import InputError
from subrel.io.graphs.link_headers import end_columns
from subrel.io.graphs.reading import Evidence, Reading, numbered
from subrel.io.tables.cells import is_number, whole_number
from subrel.io.tables.heading import early_rows
from subrel.io.tables.hints import FormatHints
from subrel.io.tables.table import Row, Table
from subrel.model.sets import Array

# The entries that are no number, in lower case
_NO_LINK = ("", "false", "inf", "nan", "na", "-", ".")
_LINK = ("true", "x")
_ENTRIES = dict.fromkeys(_NO_LINK, 0.0) | dict.fromkeys(_LINK, 1.0)
_COUNTER_PREFIX = re.compile(r"^(?:V|X|Var|Column|\w+_)(?=\d)")  # of V1, X1, Var1, Column1, A_1
# Numbers other than 0 and 1 that fill less of a square than this are taken for weights of links.
# It is a choice: the rows of a list of links with weights have next to no zeros.
_SPARSE = 0.6


def entries(table: Table) -> Array:
    """For each code of a table, its cell as the entry of a matrix, or NaN if it can be none."""
    numbers = table.strings.values.copy()
    text_codes = np.flatnonzero(np.isnan(numbers))
    texts = table.strings.of(text_codes)
    numbers[text_codes] = [_ENTRIES.get(text.lower(), math.nan) for text in texts]
    return numbers


def _as_labels(cells: list[str], size: int) -> list[str] | None:
    """The cells as `size` different labels. None if they are not that, or one is such as 0.5."""
    labels = [whole_number(cell) or cell for cell in cells]
    if any(is_number(label) and not label.isdigit() for label in labels):
        return None
    return labels if len(set(labels) - {""}) == len(labels) == size else None


def _only_count(labels: list[str]) -> bool:
    """Whether labels only count, like 0, 1, 2 or R's V1, V2, V3."""
    digits = [_COUNTER_PREFIX.sub("", label) for label in labels]
    return any(digits == numbered(len(labels), start) for start in (0, 1))


@dataclass(frozen=True)
class _Square:
    """Where a square matrix stands in a table, and the labels along its sides."""

    body: Table  # its rows
    first_column: int  # of its entries
    titles: int  # how many rows stand above it, apart from the labels of its columns
    column_labels: list[str] | None
    row_labels: list[str] | None

    @property
    def labels_match(self) -> bool:
        """Whether rows and columns have the same labels, in any order and perhaps any case."""
        if not self.column_labels or not self.row_labels:
            return False
        if set(self.column_labels) == set(self.row_labels):
            return True
        folded = set(map(str.casefold, self.column_labels))
        are_distinct = len(folded) == len(self.column_labels)
        return are_distinct and folded == set(map(str.casefold, self.row_labels))

    @property
    def codes(self) -> Array:
        """The codes of the entries, as a square array."""
        columns = range(self.first_column, self.first_column + len(self.body))
        return np.column_stack([self.body.column(column) for column in columns])

    @property
    def has_short_rows(self) -> bool:
        """Whether some row ends with empty cells."""
        return bool((self.body.widths < self.first_column + len(self.body)).any())


def _is_title(row: Row, size: int) -> bool:
    """Whether a row above a matrix is words, or just its size, as "5" and "5 5" are."""
    if all(map(is_number, row.filled)):
        return set(row.filled) == {str(size)} and len(row.filled) < 3
    return len(row.filled) < size or not is_number(row.filled[-1])


def _column_labels(row: Row, square: _Square, filled_entries: Array) -> list[str] | None:
    """The labels of the columns, if the `row` just above the square holds them."""
    size = len(square.body)
    labels = _as_labels(row.cells[-size:], size)
    corner = "".join(row.cells[:-size])
    if len(row.cells) <= square.first_column + size and not is_number(corner):
        return labels
    # Where all cells must be numbers, the corner is 0: "0 1 2 3" above "1 0 1 1".
    is_numbered = corner == "0" and size > 2 and labels == square.row_labels == numbered(size, 1)
    if is_numbered and np.isin(filled_entries, (0, 1)).all():
        return labels
    return None


def _square_below(table: Table, skipped: int, entry_of_code: Array) -> _Square | None:
    """The matrix that has all but the first `skipped` rows of a table, if they are one."""
    body = table[skipped:]
    above = table[:skipped].rows
    size = len(body)
    row_above = above[-1] if above else Row(0, [])
    # In a sheet, the last column may be empty but for its label.
    width = max(body.width, len(row_above.cells)) if table.delimiter else body.width
    first_column = width - size
    if first_column < 0 or not body.widths.all():
        return None
    filled_entries = entry_of_code[body.filled_codes(first_column)]
    if np.isnan(filled_entries).any():
        return None
    is_sheet = bool(table.delimiter) and table.row_noun != "item"
    if (body.widths < width).any() and not is_sheet:
        return None  # only a sheet leaves cells empty

    # To the left there is at most a column of labels, after an empty margin.
    if any(body.column(margin).any() for margin in range(first_column - 1)):
        return None
    row_labels = None
    if first_column > 0 and body.column(first_column - 1).any():
        row_labels = _as_labels(table.strings.of(body.column(first_column - 1)), size)
        if row_labels is None:
            return None

    square = _Square(body, first_column, len(above), None, row_labels)
    if column_labels := _column_labels(row_above, square, filled_entries):
        square = replace(square, titles=len(above) - 1, column_labels=column_labels)
    if not all(_is_title(row, size) for row in above[: square.titles]):
        return None
    return square


def _find_square(table: Table) -> tuple[_Square, Array]:
    """The matrix in a table that leaves the fewest rows as titles, and the table's `entries`."""
    most_skipped = min(len(early_rows(table)), len(table) - 1)  # titles, and the labels of columns
    if len(table) <= table.width + most_skipped:
        entry_of_code = entries(table)
        # On a tie the first wins, which takes a row for labels and not for entries.
        attempts = (
            _square_below(table, rows, entry_of_code) for rows in range(most_skipped, -1, -1)
        )
        if squares := [square for square in attempts if square]:
            return min(squares, key=lambda square: square.titles), entry_of_code
    raise InputError(
        f"{table.name} is no adjacency matrix",
        "that has as many rows as columns of numbers, beside any labels",
    )


def _could_be_incidence(matrix: Array) -> bool:
    """Whether a matrix could have a line for each link: with two ones, or a row with 1 and -1."""
    if np.isin(matrix, (0, 1)).all():
        return any((matrix.sum(axis) == 2).all() for axis in (0, 1))
    return bool(matrix.min() < 0 and not matrix.sum(axis=1).any())


def _evidence(matrix: Array, labels_match: bool) -> Evidence:
    """What speaks for a square of numbers being an adjacency matrix.

    A square of size 3 could be three links with weights, so it needs more than a larger one.
    """
    size = len(matrix)
    if size < 3:
        return Evidence.PROOF if labels_match else Evidence.NONE
    is_symmetric = (matrix == matrix.T).all()
    is_hollow = not matrix.diagonal().any()
    is_binary = np.isin(matrix, (0, 1)).all()
    is_weighted = size > 3 and (is_symmetric or (matrix != 0).mean() < _SPARSE)
    if not (labels_match or is_binary or is_hollow or is_weighted):
        is_laplacian = is_symmetric and not matrix.sum(axis=0).any()
        return Evidence.PROOF if is_laplacian else Evidence.NONE
    could_be_incidence = not is_symmetric and _could_be_incidence(matrix)
    if could_be_incidence and not (is_hollow or labels_match):
        return Evidence.NONE

    off_diagonal = matrix[~np.eye(size, dtype=bool)]
    could_be_distances = off_diagonal.all() and off_diagonal.min() < off_diagonal.max()
    could_be_correlations = off_diagonal.min() < 0 < off_diagonal.max()
    if could_be_distances or could_be_correlations:
        return Evidence.SOME
    if labels_match or is_symmetric:
        return Evidence.PROOF
    if is_hollow and (is_binary or size > 3) and not could_be_incidence:
        return Evidence.PROOF
    return Evidence.SOME


def _lacks_entries(table: Table, codes: Array, is_link: Array) -> bool:
    """Whether an empty cell or NaN stands among zeros, and so is not just another way to say 0."""
    is_false = np.array([text.lower() == "false" for text in table.strings.texts])
    is_blank = ~is_link & (np.isnan(table.strings.values) & ~is_false)[codes]
    is_zero = ~is_link & ~is_blank
    upper = np.triu(np.ones(codes.shape, bool), 1)
    halves = [half for half in (upper, upper.T) if not is_blank[half].all()]  # one may be left out
    has_blanks = any(is_blank[half].any() for half in halves)
    return has_blanks and any(is_zero[half].any() for half in halves)


def _as_r_names_it(label: str) -> str:
    """A label as R makes it safe for a column: 1 becomes X1, and a-b becomes a.b."""
    return re.sub(r"^(?=\d)", "X", re.sub(r"[^\w.]", ".", label))


def _nodes_and_codes(name: str, square: _Square) -> tuple[list[str], Array]:
    """The labels of the nodes, and the codes of the entries with the columns in the rows' order."""
    columns = square.column_labels
    rows = square.row_labels
    if not (columns and rows):
        return rows or columns or numbered(len(square.body), 0), square.codes
    if square.labels_match:
        spelling = str if set(columns) == set(rows) else str.casefold
        column_of = {spelling(label): column for column, label in enumerate(columns)}
        return rows, square.codes[:, [column_of[spelling(label)] for label in rows]]
    if columns == list(map(_as_r_names_it, rows)) or _only_count(columns):
        return rows, square.codes
    if _only_count(rows):
        return columns, square.codes
    raise InputError(
        f"{name} labels its rows and columns differently, so it is no adjacency matrix",
        "give both the same nodes",
    )


def adjacency_matrix(table: Table, hints: FormatHints) -> Iterator[Reading]:
    """The reading as a square matrix in which every entry but 0 is a link."""
    square, entry_of_code = _find_square(table)
    labels, codes = _nodes_and_codes(table.name, square)
    matrix = entry_of_code[codes]
    is_link = matrix != 0
    is_directed = bool((is_link != is_link.T).any())

    evidence = _evidence(matrix, square.labels_match)
    if evidence == Evidence.PROOF and _lacks_entries(table, codes, is_link):
        evidence = Evidence.SOME
    if not square.labels_match:  # another table may be square by chance
        is_adjacency_list = square.has_short_rows and (is_directed or matrix.max() != 1)
        is_link_list = evidence < Evidence.PROOF and end_columns(square.column_labels or ())
        if is_adjacency_list or is_link_list:
            evidence = Evidence.NONE

    form = "an adjacency matrix"
    if evidence < Evidence.PROOF and not hints.format:
        form += ", if every number but 0 is a link"
    has_labels = square.column_labels or square.row_labels
    yield Reading(
        form,
        labels,
        np.argwhere(is_link if is_directed else np.triu(is_link)),
        arcs=is_directed,
        remarks=[] if has_labels else ["nodes are numbered from 0"],
        evidence=evidence,
        mention=hints.from_option("matrix"),
    )
