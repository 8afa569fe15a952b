"""Rows of cells, whatever the text was that held them.

Each distinct text is kept once, in a `StringPool`, and a table holds only its index there: its
*code*. So a question about a whole column is one operation on an array. The empty cell has the
code 0, and any other cell is *filled*.
"""

from __future__ import annotations

import itertools
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from subrel.errors import InputError, quote
from subrel.io.tables.cells import MISSING, unguard_cell, value_of, whole_number
from subrel.io.tables.lines import revealed
from subrel.model.sets import Array

SAMPLE = 5000  # rows or cells that stand for all, where a mistake cannot change what is read
END_OF_ROW = "\0"  # closes a row; no text holds it

# Some rows as `coded` takes them: their cells with `END_OF_ROW` after each row, and their lines
Piece = tuple[list[str], Iterable[int]]


class Row:
    """The cells of one row, those of them that are `filled`, and the line on which it starts."""

    __slots__ = ("cells", "filled", "line")

    def __init__(self, line: int, cells: list[str]) -> None:
        self.line = line
        self.cells = cells
        self.filled = cells if all(cells) else [cell for cell in cells if cell]

    def __str__(self) -> str:
        return " ".join(self.filled)

    def cell(self, column: int) -> str:
        """One cell, which is empty beyond the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Doubt:
    """A row that speaks against one reading of a table, and what would settle the matter."""

    row: Row
    problem: str
    advice: str | None = None


@dataclass
class StringPool:
    """The distinct cells of a file, by their codes."""

    texts: list[str]

    @cached_property
    def values(self) -> Array:
        """Each text as a number, or NaN."""
        return np.fromiter(map(value_of, self.texts), float, len(self.texts))

    def of(self, codes: Array) -> list[str]:
        """The texts with these codes."""
        return list(map(self.texts.__getitem__, codes.tolist()))


@dataclass(frozen=True)
class Table:
    """Rows without blank lines and comments. A row ends with its last filled cell.

    Row i has the cells ``codes[starts[i] : starts[i] + widths[i]]``, and begins on ``lines[i]``.
    A selection of rows, such as ``table[1:]``, shares `strings` and `codes` with the whole.
    """

    name: str  # of the file, for messages
    strings: StringPool
    codes: Array
    starts: Array
    widths: Array
    lines: Array
    delimiter: str = ""  # "" for white space
    comments: Sequence[Row] = field(default=())
    row_noun: str = "line"  # what `lines` counts: "item" in JSON, and "" for text that is no file

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, chosen: slice | Array) -> Table:
        return replace(
            self, starts=self.starts[chosen], widths=self.widths[chosen], lines=self.lines[chosen]
        )

    def row(self, index: int | np.integer) -> Row:
        """One row."""
        codes = self.codes[self.starts[index] :][: self.widths[index]]
        return Row(int(self.lines[index]), self.strings.of(codes))

    @cached_property
    def rows(self) -> list[Row]:
        """All rows. For a table that may be long, use its columns."""
        start = self.starts.min(initial=len(self.codes))
        stop = (self.starts + self.widths).max(initial=0)
        cells = self.strings.of(self.codes[start:stop])
        extents = np.column_stack([self.lines, self.starts - start, self.widths]).tolist()
        return [Row(line, cells[offset : offset + width]) for line, offset, width in extents]

    @cached_property
    def width(self) -> int:
        """The number of cells in the widest row."""
        return int(self.widths.max(initial=0))

    @property
    def is_ragged(self) -> bool:
        """Whether the rows differ in width."""
        return bool((self.widths != self.width).any())

    def column(self, index: int) -> Array:
        """The codes in one column, with 0 for each row that ends before it."""
        if index >= self.width:
            return np.zeros(len(self), self.codes.dtype)
        return np.where(index < self.widths, self.codes.take(self.starts + index, mode="clip"), 0)

    def filled(self, first: int = 0) -> tuple[Array, Array]:
        """The filled cells from column `first` on, row by row: each one's row, and its code."""
        widths = np.maximum(self.widths - first, 0)
        rows = np.repeat(np.arange(len(self), dtype=np.int32), widths)
        # Cell j of the selection is at j + offsets[its row] in `self.codes`.
        offsets = (self.starts + first - widths.cumsum() + widths).astype(np.int32)
        codes = self.codes[offsets[rows] + np.arange(len(rows), dtype=np.int32)]
        if codes.all():
            return rows, codes
        return rows[codes > 0], codes[codes > 0]

    def filled_codes(self, first: int = 0) -> Array:
        """The codes of the filled cells from column `first` on, row by row."""
        _, codes = self.filled(first)
        return codes

    def squeezed(self) -> Table:
        """The table with the filled cells of each row moved together."""
        if self.codes.all():
            return self
        rows, codes = self.filled()
        widths = np.bincount(rows, minlength=len(self))
        return replace(self, codes=codes, starts=widths.cumsum() - widths, widths=widths)

    def with_rows(self, rows: Iterable[Row]) -> Table:
        """A table of the same file that holds `rows`."""
        pieces = (([*row.cells, END_OF_ROW], (row.line,)) for row in rows)
        table = coded(self.name, pieces, tidy=False)
        return replace(
            table, delimiter=self.delimiter, comments=self.comments, row_noun=self.row_noun
        )

    def below(self, header: Row) -> Table:
        """The rows below a header, without its repeats."""
        index = int(np.searchsorted(self.lines, header.line, "right"))
        body = self[index:]
        if self.is_comment(header):
            return body
        repeats = body.widths == len(header.cells)
        header_codes = self.codes[self.starts[index - 1] :][: len(header.cells)]
        for column, code in enumerate(header_codes):
            if repeats.any():
                repeats &= body.column(column) == code
        return body[~repeats] if repeats.any() else body

    def is_comment(self, row: Row) -> bool:
        """Whether a header is a comment."""
        return any(comment.line == row.line for comment in self.comments)

    def error(self, row: Row, problem: str, advice: str | None = None) -> InputError:
        """An error that names the file and the line of `row`."""
        return self.located(row, InputError(problem, advice))

    def located(self, row: Row, error: InputError) -> InputError:
        """The error of one row, with the file and the line before its problem."""
        place = f", {self.row_noun} {row.line}" if self.row_noun else ""
        return error.reworded(before=f"{self.name}{place}: ")

    def first_with(self, text: str) -> Row:
        """The first row that has a cell with this text."""
        rows, codes = self.filled()
        return self.row(rows[np.argmax(codes == self.strings.texts.index(text))])

    def _refuse_missing(self, labels: list[str]) -> None:
        """Refuse a label such as NaN, which a program writes where it has no value."""
        missing = next(filter(MISSING.fullmatch, labels), None)
        # R writes NA. Beside other codes of two capitals, such as DE and FR, it is one of them.
        if "NA" in labels and sum(len(label) == 2 and label.isupper() for label in labels) == 1:
            missing = "NA"
        if missing:
            problem = f"{quote(missing)} marks a missing value"
            raise self.error(self.first_with(missing), problem, "give a label there")

    def as_labels(self, codes: Array) -> tuple[list[str], Array]:
        """The labels among `codes` in the order of first use, and `codes` as indices of those.

        If all are whole numbers, 7.0 is the same as 7.
        """
        first_use = np.full(len(self.strings.texts), codes.size, np.int32)
        np.minimum.at(first_use, codes.ravel(), np.arange(codes.size, dtype=np.int32))
        used_codes = np.argsort(first_use)[: np.count_nonzero(first_use < codes.size)]
        labels = self.strings.of(used_codes)
        index_of_code = np.zeros(len(first_use), np.int32)
        index_of_code[used_codes] = np.arange(len(used_codes))

        not_digits = list(itertools.filterfalse(str.isdigit, labels))
        self._refuse_missing(not_digits)
        if not_digits and all(map(whole_number, not_digits)):
            merged: dict[str, int] = {}
            index_of_code[used_codes] = [
                merged.setdefault(whole_number(label) or label, len(merged)) for label in labels
            ]
            labels = list(merged)
        return labels, index_of_code[codes]


def coded(name: str, pieces: Iterable[Piece], tidy: bool) -> Table:
    """The table of the rows in `pieces`. With `tidy`, cells lose their padding and quoting."""
    # A text gets the next code when it is first looked up.
    code_of: dict[str, int] = defaultdict(itertools.count(1).__next__, {END_OF_ROW: -1, "": 0})
    cell_codes = array("i")
    lines = array("i")
    for cells, numbers in pieces:
        cell_codes.fromlist(list(map(code_of.__getitem__, cells)))
        lines.extend(numbers)
    texts = list(code_of)[1:]  # without END_OF_ROW
    code_of.clear()  # to free its memory

    codes = np.frombuffer(cell_codes, np.int32)
    breaks = np.flatnonzero(codes < 0)
    stops = (breaks - np.arange(len(breaks))).astype(np.int32)  # once the breaks are taken out
    starts = np.append(np.int32(0), stops)[:-1]
    codes = codes[codes >= 0]

    if tidy and (tidied := list(map(_tidy, texts))) != texts:  # two texts may have become one
        code_of = {}
        new_codes = [code_of.setdefault(text, len(code_of)) for text in tidied]
        codes = np.array(new_codes, np.int32)[codes]
        texts = list(code_of)
    if not codes.all():  # end each row after its last filled cell
        after_filled = np.append(0, np.flatnonzero(codes) + 1)
        stops = np.maximum(after_filled[np.searchsorted(after_filled, stops, "right") - 1], starts)
    widths = stops - starts
    return Table(name, StringPool(texts), codes, starts, widths, np.frombuffer(lines, np.int32))


def _tidy(cell: str) -> str:
    """A cell with its quoted text restored, its accents composed, and no padding."""
    if not cell.isascii() or "'" in cell:
        return unguard_cell(unicodedata.normalize("NFC", revealed(cell)).strip())
    return cell.strip()


def of_rows(name: str, rows: Iterable[tuple[int, list[str]]]) -> Table:
    """The table of rows that are already cut into cells, each after its line. Empty rows stay."""
    pieces = (([*cells, END_OF_ROW], (line,)) for line, cells in rows)
    return replace(coded(name, pieces, tidy=False), delimiter=",")


def of_items(name: str, rows: Iterable[list[str]]) -> Table:
    """The table of some lists of cells, as in JSON, whose rows are counted as items."""
    safe_rows = ([cell.replace(END_OF_ROW, "") for cell in row] for row in rows)
    return replace(of_rows(name, enumerate(safe_rows, 1)), row_noun="item")
