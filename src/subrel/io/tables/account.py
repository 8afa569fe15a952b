"""The account that a reader gives of every column of a table.

A column is used, or is of a kind that cannot matter to the reader, or is named to the user in a
warning. Before that, the reader refuses the table if such a column could change the answer.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from subrel.errors import InputError, note, quote
from subrel.io.tables.columns import Column
from subrel.io.tables.heading import Headed
from subrel.io.tables.kinds import Kind, kind_of
from subrel.io.tables.table import Row

_MOST_COLUMNS_SHOWN = 16
_VALUES_SHOWN = 3  # of each column, where many columns are shown
_VALUES_SHOWN_OF_ONE = 12
_TRUTH = {
    **dict.fromkeys(("1", "1.0", "true", "yes", "y", "t", "✔", "✓"), True),
    **dict.fromkeys(("0", "0.0", "false", "no", "n", "f", "✗", "✘"), False),
}


def truth_of(cell: str) -> bool | None:
    """The truth value that a cell spells, as 1, yes or FALSE do. None for any other cell."""
    return _TRUTH.get(cell.lower())


class Account:
    """Which columns of a table a reader has used, and what is known of the others."""

    def __init__(self, headed: Headed, used: Iterable[int] = ()) -> None:
        self.headed = headed
        self._used = set(used)
        self._values: dict[int, list[str]] = {}

    def use(self, *columns: int) -> None:
        """Enter columns that the reader has given a meaning."""
        self._used.update(columns)

    @property
    def unused(self) -> list[int]:
        """The columns that hold something, and that are not used so far."""
        body = self.headed.body
        others = (column for column in range(body.width) if column not in self._used)
        return [column for column in others if body.column(column).any()]

    def values(self, column: int) -> list[str]:
        """The distinct cells of a column, in the order of their first rows. One may be empty."""
        if column not in self._values:
            body = self.headed.body
            codes, first_rows = np.unique(body.column(column), return_index=True)
            self._values[column] = body.strings.of(codes[np.argsort(first_rows)])
        return self._values[column]

    def is_flag(self, column: int) -> bool:
        """Whether a column holds only truth values and empty cells."""
        return all(truth_of(cell) is not None for cell in self.values(column) if cell)

    def kind(self, column: int) -> Kind | None:
        """What the header of a column says that it holds. None if that is not known."""
        header = self.headed.header_of(column)
        if header:
            return kind_of(header)
        if self.headed.header is not None and column == 0:
            is_index = Column(self.headed.body, 0).is_unique  # pandas and R give theirs no header
            return Kind.NUMBERING if is_index else None
        return None

    def title(self, column: int) -> str:
        """A column for a message: by its header, or else by its number."""
        header = self.headed.header_of(column)
        return quote(header) if header else str(column + 1)

    def described(self, column: int, most_values: int = _VALUES_SHOWN_OF_ONE) -> str:
        """A column for a message, with its first distinct values."""
        cells = self.values(column)
        if not cells:
            return self.title(column)
        shown = [quote(cell) for cell in cells[:most_values]]
        if len(cells) > most_values:
            shown.append("...")
        return f"{self.title(column)} ({', '.join(shown)})"

    def _list(self, columns: list[int], in_full: int | None = None) -> str:
        """Some columns with a few of their values, and the column `in_full` with more."""
        shown = [
            self.described(column, _VALUES_SHOWN_OF_ONE if column == in_full else _VALUES_SHOWN)
            for place, column in enumerate(columns)
            if place < _MOST_COLUMNS_SHOWN or column == in_full
        ]
        if len(columns) > len(shown):
            shown.append(f"and {len(columns) - len(shown):,} more")
        return ", ".join(shown)

    def overview(self, column: int | None = None) -> str:
        """A sentence that shows the columns and their values, the most of those of `column`."""
        header = self.headed.header
        width = max(self.headed.body.width, len(header.cells) if header else 0)
        return f"The columns are {self._list(list(range(width)), column)}" if width else ""

    def refusal(
        self, problem: str, advice: str, column: int | None = None, row: Row | None = None
    ) -> InputError:
        """An error that also shows the columns and their values, the most of those of `column`."""
        body = self.headed.body
        if overview := self.overview(column):
            problem += f". {overview}"
        if row is not None:
            return body.error(row, problem, advice)
        return InputError(f"{body.name}: {problem}", advice)

    def close(self, harmless: Kind, advice: str | None = None) -> list[str]:
        """Warn of the unused columns whose kind is not `harmless`, with `advice` if one matters.

        Returns:
            A remark that names the harmless ones, for the note on the file.
        """
        unneeded = []
        others = []
        for column in self.unused:
            kind = self.kind(column)
            if kind is not None and kind in harmless:
                unneeded.append(column)
            else:
                others.append(column)
        if others:
            noun = "column" if len(others) == 1 else "columns"
            warning = f"warning: {self.headed.body.name}: no use was made of the {noun}"
            warning += f" {self._list(others)}"
            note(f"{warning}; {advice}" if advice else warning)
        if not unneeded:
            return []
        titles = [self.title(column) for column in unneeded[:_MOST_COLUMNS_SHOWN]]
        more = ", ..." if len(unneeded) > len(titles) else ""
        return [f"not needed: {', '.join(titles)}{more}"]
