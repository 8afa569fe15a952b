"""Where the rows of a table begin: its titles, its header, and the columns that a user picks.

Every reader finds its header here, and says only what that header or a title looks like. A title
is any row above the header or the data. The *early rows* are those that could be one of the two.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from subrel.errors import InputError, option, quote
from subrel.io.tables import headers
from subrel.io.tables.lines import DELIMITERS
from subrel.io.tables.table import Row, Table

MOST_TITLE_ROWS = 10  # a header stands no lower; a choice, which docs/files.md states
_COLUMN_NUMBERS = re.compile(r"(?P<first>[1-9]\d{0,8})(?P<range>-(?P<last>\d{0,9}))?")

Meaning = TypeVar("Meaning")


@dataclass(frozen=True)
class Headed:
    """A `whole` table, parted into its `header`, if it has one, and the `body` of rows below."""

    whole: Table
    header: Row | None
    body: Table

    @property
    def above(self) -> Table:
        """The rows above the body: the titles, and the header unless that is a comment."""
        if not len(self.body):
            return self.whole
        return self.whole[: int(np.searchsorted(self.whole.lines, self.body.lines[0]))]

    def header_of(self, column: int) -> str:
        """The header of one column, or "" if it has none."""
        return self.header.cell(column) if self.header else ""

    def cells(self, column: int) -> list[str]:
        """The cells of one column of the body."""
        return self.body.strings.of(self.body.column(column))

    def row_with(self, column: int, cell: str) -> Row:
        """The first row of the body that has `cell` in `column`."""
        return self.body.row(self.cells(column).index(cell))

    def _is_safe_choice(self, column: int) -> bool:
        """Whether a column's header can stand for it in an option."""
        name = self.header_of(column)
        is_once = self.header is not None and self.header.cells.count(name) == 1
        return bool(is_once and re.fullmatch(r"[^\W\d][^,]{0,59}", name) and name.isprintable())

    def choices_of(self, columns: Sequence[int]) -> list[str | int]:
        """How an option picks some columns: all by header if that is safe, or else by number."""
        if all(map(self._is_safe_choice, columns)):
            return list(map(self.header_of, columns))
        return [column + 1 for column in columns]


def under(table: Table, header: Row | None) -> Headed:
    """A table parted at this header. Without one, all its rows are the body."""
    return Headed(table, header, table.below(header) if header else table)


def commented_header(table: Table) -> Row | None:
    """The last comment above the first row, cut like a row, as NumPy writes a header."""
    if not len(table):
        return None
    comments = [row for row in table.comments if row.line < table.lines[0] and row.filled]
    if not comments:
        return None
    # As in "# Columns: source target"
    text = re.sub(r"(?i)^(?:columns|fields|format|header):\s*", "", comments[-1].cells[0][:2000])
    delimiters = (mark for mark in (table.delimiter, *DELIMITERS) if mark and mark in text)
    cells = text.split(next(delimiters, None))
    return Row(comments[-1].line, [cell.strip(' "') for cell in cells])


def early_rows(table: Table) -> list[Row]:
    """The rows that are high enough to be a title or the header."""
    return table[:MOST_TITLE_ROWS].rows


def headings(
    table: Table, meaning_of: Callable[[Row], Meaning | None]
) -> Iterator[tuple[Headed, Meaning]]:
    """The table under each possible header in which a reader sees a meaning, with that meaning.

    The possible headers are the early rows, from the top, and then the comment above them.
    """
    for row in [*early_rows(table), commented_header(table)]:
        if row is not None and (meaning := meaning_of(row)):
            yield under(table, row), meaning


def find_header(
    table: Table, meaning_of: Callable[[Row], Meaning | None]
) -> tuple[Headed, Meaning] | None:
    """The table under the first header in which `meaning_of` sees a meaning, with that meaning."""
    return next(headings(table, meaning_of), None)


def count_titles(table: Table, begins_with_title: Callable[[Table], object]) -> int:
    """How many early rows are titles. The last row never is one.

    `begins_with_title` judges the first row of what is left, and may compare it with the others.
    """
    most = min(MOST_TITLE_ROWS, len(table) - 1)
    count = 0
    while count < most and begins_with_title(table[count:]):
        count += 1
    return count


def below_titles(table: Table, count: int) -> Headed:
    """A table below so many titles. The last of them is its header, or with none, a comment."""
    header = table.row(count - 1) if count else commented_header(table)
    return Headed(table, header, table[count:])


def columns_option(keyword: str, *columns: str | int) -> str:
    """A mention of an option that picks columns, with these as its value, if there are any."""
    names = list(map(str, columns))
    if any("," in name for name in names):  # in one text, such a name would be cut in two
        return option(keyword, names)
    return option(keyword, ",".join(names) or None)


def _by_numbers(table: Table, numbers: Sequence[re.Match[str]], keyword: str) -> list[int]:
    """The columns that numbers from 1 and ranges such as 2-4 or 2- stand for."""
    columns: list[int] = []
    for number in numbers:
        first = last = int(number["first"])
        if number["range"]:
            last = int(number["last"] or table.width)
        if not first <= last <= table.width:
            raise InputError(
                f"{columns_option(keyword, number[0])} does not fit {table.name}, whose columns "
                f"go from 1 to {table.width}"
            )
        columns += range(first - 1, last)
    return columns


def named_columns(row: Row, names: Sequence[str]) -> list[int] | None:
    """The one cell of `row` for each name: as it is spelt, or else whatever its case and spaces."""
    for spelling in (str, headers.key):
        cells = [spelling(cell) for cell in row.cells]
        if all(cells.count(spelling(name)) == 1 for name in names):
            return [cells.index(spelling(name)) for name in names]
    return None


def choose_columns(
    table: Table, names: Sequence[str], keyword: str
) -> tuple[Row | None, list[int]]:
    """The columns that the option `keyword` picks, after their header if it picks them by name."""
    numbers = [match for name in names if (match := _COLUMN_NUMBERS.fullmatch(name))]
    if len(numbers) == len(names):
        return None, _by_numbers(table, numbers, keyword)
    if heading := find_header(table, lambda row: named_columns(row, names)):
        headed, columns = heading
        return headed.header, columns
    first_row = f", and begins with {quote(table.row(0))}" if len(table) else ""
    raise InputError(
        f"{table.name} has no header with one column each for {quote(','.join(names))}{first_row}",
        f"give {option(keyword)} the names in its header, or numbers from 1",
    )
