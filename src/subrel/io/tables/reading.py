"""From a file to its table, in whichever way that is laid out."""

from __future__ import annotations

import re

from subrel.errors import InputError
from subrel.io import sniff
from subrel.io.tables import delimited, heading, printed
from subrel.io.tables.printed import IsHeader
from subrel.io.tables.table import Row, Table
from subrel.io.text import PathLike, read_text, shown


def _lines_up(table: Table, is_header: IsHeader) -> bool:
    """Whether a table has a header that its rows were cut to fit."""
    match = heading.find_header(table, lambda row: len(row.cells) > 1 and is_header(row))
    if match is None:
        return False
    headed, _ = match
    assert headed.header is not None
    return bool(table.delimiter or (headed.body.widths == len(headed.header.cells)).all())


def _as_printed(text: str, name: str, is_header: IsHeader) -> Table | None:
    """The table that a command printed under a header of bare words, if its rows fit that."""

    def is_bare_header(row: Row) -> object:
        is_bare = len(row.cells) > 1 and not any(re.search('[,;"]', cell) for cell in row.cells)
        return is_bare and is_header(row)

    try:
        table = printed.find(text, name, is_bare_header)
    except printed.Misfit:
        return None
    if table and any(cell.endswith((",", ";")) for cell in table.strings.of(table.column(0))):
        return None  # only a title stands above such rows as "n1, down"
    return table


def of_text(text: str, name: str, is_header: IsHeader | None = None) -> Table:
    """The table in the text of a file, unless that announces another format.

    A reader that knows its header by `is_header` also gets the tables that commands print, whose
    cells may be blank, or hold spaces and commas without quotes.
    """
    if kind := sniff.kind_of(text):
        raise InputError(f"{name} is {kind}, and no table", "save the list as text or CSV")
    if sniff.has_json(text):
        raise InputError(
            f"{name} holds JSON in no form that is read here",
            "remove any lines around it, or save the list as text or CSV",
        )
    if is_header is None:
        return delimited.parse(text, name)
    try:
        table = delimited.parse(text, name)
    except InputError:  # a quote or a bracket that never closes may be free text
        if (printout := _as_printed(text, name, is_header)) is None:
            raise
        return printout
    if _lines_up(table, is_header):
        return table
    return _as_printed(text, name, is_header) or table


def read(path: PathLike, encoding: str | None = None, is_header: IsHeader | None = None) -> Table:
    """The table in a file. With `is_header`, it may also be one that a command has printed."""
    return of_text(read_text(path, encoding), shown(path), is_header)
