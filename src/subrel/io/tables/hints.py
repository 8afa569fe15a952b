"""What the user has said about the file of a network, a pattern or some sets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from subrel.errors import option
from subrel.io.tables import heading
from subrel.io.tables.table import Row, Table


@dataclass(frozen=True)
class FormatHints:
    """The `format` and the `columns` that the user has named for a file, if any.

    A pattern's file has separate options for them, so `is_pattern` decides which a message names.
    """

    format: str | None = None
    columns: Sequence[str] = ()
    is_pattern: bool = False

    def from_option(self, format: str | None = None) -> str:
        """A mention of the option that names this file's format, perhaps with a value."""
        return option("pattern_from" if self.is_pattern else "from_", format)

    def columns_option(self, *columns: str | int) -> str:
        """A mention of the option that picks this file's columns, perhaps with a value."""
        keyword = "pattern_columns" if self.is_pattern else "columns"
        return heading.columns_option(keyword, *columns)

    def find(self, table: Table) -> tuple[Row | None, list[int]]:
        """The header, if the columns are chosen by name, and the indices of the chosen columns."""
        keyword = "pattern_columns" if self.is_pattern else "columns"
        return heading.choose_columns(table, self.columns, keyword)
