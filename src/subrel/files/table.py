"""The one reader of tables and lists: text as people save or paste it, cut into rows of cells."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from subrel.files.lines import (
    DELIMITERS,
    GROUP,
    SPREADSHEET_ERROR,
    Unclosed,
    logical_lines,
    revealed,
)
from subrel.files.text import PathLike, read_text, shown
from subrel.model.errors import InputError, note, quote

_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?\s*%?")
_MISSING = re.compile(rf"{SPREADSHEET_ERROR}|NaN|nan|[nN]/[aA]|NULL|-?inf")
# A last column like 0,95 after a space, or any number with a comma in a row of spaced numbers
_DECIMAL_COMMA = re.compile(r"(?<=[^,\s] )0,\d++$|^(?:\d++ ++)++\d++,\d++$")
_FORMULA = re.compile(r"'*[-=+@\t\r]")
MOST_TITLE_ROWS = 10


class Row:
    """The cells of one row, those of them that are `filled`, and the line on which it starts."""

    __slots__ = ("cells", "filled", "line")

    def __init__(self, line: int, cells: list[str]) -> None:
        self.line, self.cells = line, cells
        self.filled = cells if all(cells) else [cell for cell in cells if cell]


@dataclass
class Table:
    """Rows without blank lines and comments. `delimiter` is "" for white space."""

    name: str
    delimiter: str
    rows: list[Row]
    comments: list[Row] = field(default_factory=list)
    is_file: bool = True

    def error(self, row: Row, problem: str) -> InputError:
        """An error that names the place."""
        return InputError(f"{self.name}{f', line {row.line}' * self.is_file}: {problem}")

    def drop_heading(self, count: int) -> None:
        """Take the first `count` rows as titles and headers, and say so."""
        for row in self.rows[:count]:
            note(f"{self.name}, line {row.line}: read as a heading: {quote(' '.join(row.filled))}")
        self.rows = self.rows[count:]

    def find_header(self, *columns: Collection[str]) -> tuple[int, list[int]] | None:
        """The first early row with a different cell for each of `columns`, and those cells."""
        for index, row in enumerate(self.rows[:MOST_TITLE_ROWS]):
            words = [header_word(cell) for cell in row.cells]
            found: list[int] = []
            for names in columns:
                matches = (i for name in names for i, word in enumerate(words) if word == name)
                found += [i for i in matches if i not in found][:1]
            if len(found) == len(columns):
                return index, found
        return None


def header_word(cell: str) -> str:
    """A header cell without case, spaces, punctuation and a unit in brackets."""
    return re.sub(r"\([^()]*\)|[\W_]", "", cell[:200].casefold())


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with a decimal point or comma."""
    return len(cell) < 500 and bool(_NUMBER.fullmatch(cell))


def whole_number(cell: str) -> str | None:
    """The digits of a whole number that a spreadsheet has written as 7.0 or 2.14E+02."""
    if not re.fullmatch(r"[0-9]{1,15}(?:\.0+|(?:\.[0-9]{1,15})?E\+[0-9]{2})", cell):
        return None
    value = Decimal(cell)
    # In long numbers a spreadsheet drops digits, and the zeros that replace them are not real.
    lost = "E" in cell and value.adjusted() >= max(len(value.as_tuple().digits), 6)
    return str(int(value)) if value == int(value) and not lost else None


def as_labels(table: Table, rows: Sequence[Row]) -> list[list[str]]:
    """The cells of `rows` as new labels. If all are whole numbers, 7.0 is the same as 7."""
    cells = {cell for row in rows for cell in row.cells}
    if missing := set(filter(_MISSING.fullmatch, cells)):
        row, cell = next((row, cell) for row in rows for cell in row.cells if cell in missing)
        raise table.error(row, f"{quote(cell)} marks a missing value; give a label there")
    digits = {cell: cell if cell.isdigit() else whole_number(cell) for cell in cells}
    names = digits if all(digits.values()) else {}
    return [[names.get(cell) or cell for cell in row.cells] for row in rows]


def guard_cell(text: str) -> str:
    """A label for CSV, with an apostrophe if a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) and not is_number(text) else text


def _unguard(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def _delimiter(lines: Sequence[str]) -> str:
    sample = [GROUP.sub("_", line.strip()) for line in lines[:5000]]
    sample = [_DECIMAL_COMMA.sub("_", line) for line in sample]
    counts = {mark: sum(mark in line for line in sample) for mark in DELIMITERS}
    best = next(mark for mark in DELIMITERS if counts[mark] >= 0.6 * max(counts.values()))
    spaced = sum(best not in line and len(line.split()) > 1 for line in sample)
    return best if counts[best] >= max(spaced, 1) else ""


def _cells(line: str, delimiter: str) -> list[str]:
    if not delimiter and ("-" in line or not line.isascii()):
        line = re.sub(r"(?<=\S) (?:<->|->|--|[-–—]) (?=\S)", "--", line, count=1)
    if "(" in line:  # delimiters inside round brackets belong to a label, as in (3, 4)
        mark = re.escape(delimiter) if delimiter else r"\s+"
        marked = re.sub(rf"\([^()]*+\)|({mark})", lambda m: "\0" if m[1] else m[0], line.strip(" "))
        cells = marked.split("\0")
    else:
        cells = line.split(delimiter or None)
    if not line.isascii() or "'" in line:
        return [_unguard(unicodedata.normalize("NFC", revealed(c)).strip()) for c in cells]
    return [cell.strip() for cell in cells]


def parse(text: str, name: str, is_file: bool = True) -> Table:
    """The table in `text`."""
    table = Table(name, "", [], is_file=is_file)
    comments: list[tuple[int, str]] = []
    try:
        lines = list(logical_lines(text, comments))
    except Unclosed as error:
        number, what = error.args
        raise table.error(Row(number, []), f"{what} opens here and never closes") from None
    if lines and (declared := re.fullmatch(r"sep=(.)", lines[0][1].strip(" "))):
        table.delimiter, lines = declared[1], lines[1:]
    else:
        table.delimiter = _delimiter([line for _, line in lines])
    rows = (Row(number, _cells(line, table.delimiter)) for number, line in lines)
    table.rows = [row for row in rows if any(row.cells)]
    table.comments = [Row(number, [comment]) for number, comment in comments]
    return table


def read(path: PathLike, encoding: str | None = None) -> Table:
    """The table in a file."""
    return parse(read_text(path, encoding), shown(path))
