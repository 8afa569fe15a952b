"""The one reader of tables and lists: text as people save or paste it, cut into rows of cells.

Each distinct cell is kept once, as a *word*, and a table holds the words' *codes*. So a question
about a whole column is one operation on an array. The empty cell has the code 0.
"""

from __future__ import annotations

import itertools
import re
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from subrel.errors import InputError, quote
from subrel.io import sniff
from subrel.io.tables.cells import MISSING, unguard_cell, value_of, whole_number
from subrel.io.tables.lines import DELIMITERS, GROUP, Unclosed, logical_lines, revealed
from subrel.io.text import PathLike, read_text, shown
from subrel.model.sets import Array

MOST_TITLE_ROWS = 10
SAMPLE = 5000  # rows or words that stand for all, where a mistake cannot change what is read
# A last column like 0,95 after a space, or any number with a comma in a row of spaced numbers
_DECIMAL_COMMA = re.compile(r"(?<=[^,\s] )0,\d++$|^(?:\d++ ++)++\d++,\d++$")
_SPACED_ARROW = re.compile(r" (?<=\S.)(?:<->|->|--|[-–—]) (?=\S)")
_END = "\0"  # closes a row; no text holds it


class Row:
    """The cells of one row, those of them that are `filled`, and the line on which it starts."""

    __slots__ = ("cells", "filled", "line")

    def __init__(self, line: int, cells: list[str]) -> None:
        self.line, self.cells = line, cells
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
        """Each word as a number, or NaN."""
        return np.fromiter(map(value_of, self.texts), float, len(self.texts))

    def of(self, codes: Array) -> list[str]:
        """The words with these codes."""
        return list(map(self.texts.__getitem__, codes.tolist()))


@dataclass(frozen=True)
class Table:
    """Rows without blank lines and comments. A row ends with its last filled cell."""

    name: str
    words: StringPool
    codes: Array
    starts: Array  # of each row in `codes`
    widths: Array
    lines: Array
    delimiter: str = ""  # "" for white space
    comments: Sequence[Row] = field(default=())
    place: str = "line"  # what `lines` counts: "item" in JSON, and "" for text that is no file

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, chosen: slice | Array) -> Table:
        starts, widths, lines = self.starts[chosen], self.widths[chosen], self.lines[chosen]
        return replace(self, starts=starts, widths=widths, lines=lines)

    def row(self, index: int | np.integer) -> Row:
        """One row."""
        codes = self.codes[self.starts[index] :][: self.widths[index]]
        return Row(int(self.lines[index]), self.words.of(codes))

    @cached_property
    def rows(self) -> list[Row]:
        """All rows. For a table that may be long, use its columns."""
        start = self.starts.min(initial=len(self.codes))
        cells = self.words.of(self.codes[start : (self.starts + self.widths).max(initial=0)])
        places = np.column_stack([self.lines, self.starts - start, self.widths]).tolist()
        return [Row(line, cells[place : place + width]) for line, place, width in places]

    @cached_property
    def width(self) -> int:
        """The number of cells in the widest row."""
        return int(self.widths.max(initial=0))

    @property
    def is_ragged(self) -> bool:
        """Whether the rows differ in width."""
        return bool((self.widths != self.width).any())

    def column(self, index: int) -> Array:
        """The codes in one column."""
        if index >= self.width:
            return np.zeros(len(self), self.codes.dtype)
        return np.where(index < self.widths, self.codes.take(self.starts + index, mode="clip"), 0)

    def filled(self, first: int = 0) -> tuple[Array, Array]:
        """The filled cells from column `first` on, row by row: each one's row, and its code."""
        widths = np.maximum(self.widths - first, 0)
        rows = np.repeat(np.arange(len(self), dtype=np.int32), widths)
        offsets = (self.starts + first - widths.cumsum() + widths).astype(np.int32)
        codes = self.codes[offsets[rows] + np.arange(len(rows), dtype=np.int32)]
        return (rows, codes) if codes.all() else (rows[codes > 0], codes[codes > 0])

    def squeezed(self) -> Table:
        """The table with the filled cells of each row moved together."""
        if self.codes.all():
            return self
        rows, codes = self.filled()
        widths = np.bincount(rows, minlength=len(self))
        return replace(self, codes=codes, starts=widths.cumsum() - widths, widths=widths)

    def with_rows(self, rows: Iterable[Row]) -> Table:
        """A table of the same file that holds `rows`."""
        pieces = (([*row.cells, _END], (row.line,)) for row in rows)
        made = _coded(self.name, pieces, tidy=False)
        return replace(made, delimiter=self.delimiter, comments=self.comments, place=self.place)

    def below(self, header: Row) -> Table:
        """The rows below a header, without its repeats."""
        index = int(np.searchsorted(self.lines, header.line, "right"))
        body = self[index:]
        if self.is_comment(header):
            return body
        repeats = body.widths == len(header.cells)
        for column, code in enumerate(self.codes[self.starts[index - 1] :][: len(header.cells)]):
            if repeats.any():
                repeats &= body.column(column) == code
        return body[~repeats] if repeats.any() else body

    def is_comment(self, row: Row) -> bool:
        """Whether a header is a comment."""
        return any(comment.line == row.line for comment in self.comments)

    def commented_header(self) -> Row | None:
        """The last comment above the first row, cut like a row, as NumPy writes a header."""
        above = [
            row for row in self.comments if len(self) and row.line < self.lines[0] and row.filled
        ]
        if not above:
            return None
        text = re.sub(r"(?i)^(?:columns|fields|format|header):\s*", "", above[-1].cells[0][:2000])
        mark = next((mark for mark in (self.delimiter, *DELIMITERS) if mark and mark in text), None)
        return Row(above[-1].line, [cell.strip(' "') for cell in text.split(mark)])

    def error(self, row: Row, problem: str, advice: str | None = None) -> InputError:
        """An error that names the place."""
        return self.located(row, InputError(problem, advice))

    def located(self, row: Row, error: InputError) -> InputError:
        """The error of one row, with the file and the line before its problem."""
        place = f", {self.place} {row.line}" if self.place else ""
        return error.reworded(before=f"{self.name}{place}: ")

    def first_with(self, word: str) -> Row:
        """The first row that holds `word`."""
        rows, codes = self.filled()
        return self.row(rows[np.argmax(codes == self.words.texts.index(word))])

    def as_labels(self, codes: Array) -> tuple[list[str], Array]:
        """The labels among `codes` in the order of their first use, and each code's label.

        If all are whole numbers, 7.0 is the same as 7.
        """
        first = np.full(len(self.words.texts), codes.size, np.int32)
        np.minimum.at(first, codes.ravel(), np.arange(codes.size, dtype=np.int32))
        used = np.argsort(first)[: np.count_nonzero(first < codes.size)]
        labels, places = self.words.of(used), np.zeros(len(first), np.int32)
        places[used] = np.arange(len(used))
        others = list(itertools.filterfalse(str.isdigit, labels))
        missing = next(filter(MISSING.fullmatch, others), None)
        if "NA" in others and sum(len(word) == 2 and word.isupper() for word in others) == 1:
            missing = "NA"  # as R writes it, unless it is one of several such codes
        if missing:
            problem = f"{quote(missing)} marks a missing value"
            raise self.error(self.first_with(missing), problem, "give a label there")
        if others and all(map(whole_number, others)):
            index: dict[str, int] = {}
            places[used] = [index.setdefault(whole_number(x) or x, len(index)) for x in labels]
            labels = list(index)
        return labels, places[codes]


def _coded(name: str, pieces: Iterable[tuple[list[str], Iterable[int]]], tidy: bool) -> Table:
    """A table from runs of cells, in which `_END` closes each row, and the lines of those rows."""
    index: dict[str, int] = defaultdict(itertools.count(1).__next__, {_END: -1, "": 0})
    coded, lines = array("i"), array("i")
    for cells, numbers in pieces:
        coded.fromlist(list(map(index.__getitem__, cells)))
        lines.extend(numbers)
    texts, codes = list(index)[1:], np.frombuffer(coded, np.int32)
    index.clear()
    breaks = np.flatnonzero(codes < 0)
    stops = (breaks - np.arange(len(breaks))).astype(np.int32)
    starts, codes = np.append(np.int32(0), stops)[:-1], codes[codes >= 0]
    if tidy and (tidied := list(map(_tidy, texts))) != texts:
        index = {}
        codes = np.array([index.setdefault(text, len(index)) for text in tidied], np.int32)[codes]
        texts = list(index)
    if not codes.all():
        after_filled = np.append(0, np.flatnonzero(codes) + 1)
        stops = np.maximum(after_filled[np.searchsorted(after_filled, stops, "right") - 1], starts)
    return Table(
        name, StringPool(texts), codes, starts, stops - starts, np.frombuffer(lines, np.int32)
    )


def _tidy(cell: str) -> str:
    if not cell.isascii() or "'" in cell:
        return unguard_cell(unicodedata.normalize("NFC", revealed(cell)).strip())
    return cell.strip()


def _names_recur(lines: Sequence[str]) -> bool:
    """Whether all lines have two words or more, and the first two columns share one."""
    rows = [line.split() for line in lines]
    return min(map(len, rows)) > 1 and bool({row[0] for row in rows} & {row[1] for row in rows})


def _delimiter(lines: Sequence[str]) -> str:
    sample = [_DECIMAL_COMMA.sub("_", GROUP.sub("_", line.strip())) for line in lines]
    counts = {mark: sum(mark in line for line in sample) for mark in DELIMITERS}
    best = next(mark for mark in DELIMITERS if counts[mark] >= 0.6 * max(counts.values()))
    spaced = sum(best not in line and len(line.split()) > 1 for line in sample)
    if counts[best] < max(spaced, 1):
        return ""
    in_labels = all(best in word[1:-1] for line in lines for word in line.split()[:2])
    return "" if in_labels and _names_recur(lines) else best


def _cells(run: str, delimiter: str) -> list[str]:
    """The cells of some lines, with `_END` after each line."""
    if not delimiter:
        run = _SPACED_ARROW.sub("--", run) if " -" in run or not run.isascii() else run
    if "(" in run:  # delimiters inside round brackets belong to a label, as in (3, 4)
        mark = re.escape(delimiter) if delimiter else r"\s+"
        marked = re.sub(rf"\([^()]*+\)|({mark})", lambda m: _END if m[1] else m[0], run.strip(" "))
        return [*marked.split(_END), _END]
    gap = delimiter or " "
    return f"{run}{gap}{_END}".replace("\n", f"{gap}{_END}{gap}").split(delimiter or None)


def parse(text: str, name: str, place: str = "line") -> Table:
    """The table in `text`."""
    comments: list[tuple[int, str]] = []
    runs = logical_lines(text, comments)
    try:
        early, sample = [], []
        for number, run in runs:
            early.append((number, run))
            sample += [line for line in run.split("\n") if line.strip(DELIMITERS + " ")]
            if len(sample) >= SAMPLE:
                break
        declared = re.fullmatch(r"sep=(.)", sample[0].strip(" ")) if sample else None
        delimiter = declared[1] if declared else _delimiter(sample[:SAMPLE])
        pieces = (
            (
                _cells(run, delimiter),
                range(number, number + 1 + ("(" not in run and run.count("\n"))),
            )
            for number, run in itertools.chain(early, runs)
        )
        table = _coded(name, pieces, tidy=True)
    except Unclosed as error:
        number, what = error.args
        where = f", {place} {number}" if place else ""
        raise InputError(f"{name}{where}: {what} opens here and never closes") from None
    remarks = [Row(number, [comment]) for number, comment in comments]
    table = replace(table, delimiter=delimiter, comments=remarks, place=place)
    return table[table.widths > 0][1 if declared else 0 :]


def of_items(name: str, rows: Iterable[list[str]]) -> Table:
    """The table of lists that are already cut into cells, as in JSON. Empty lists stay."""
    pieces = (
        ([*(cell.replace(_END, "") for cell in row), _END], (n,)) for n, row in enumerate(rows, 1)
    )
    return replace(_coded(name, pieces, tidy=False), delimiter=",", place="item")


def of_text(text: str, name: str) -> Table:
    """The table in the text of a file, unless that announces another format."""
    if kind := sniff.kind_of(text):
        raise InputError(f"{name} is {kind}, and no table", "save the list as text or CSV")
    if sniff.has_json(text):
        raise InputError(
            f"{name} holds JSON in no form that is read here",
            "remove any lines around it, or save the list as text or CSV",
        )
    return parse(text, name)


def read(path: PathLike, encoding: str | None = None) -> Table:
    """The table in a file."""
    return of_text(read_text(path, encoding), shown(path))
