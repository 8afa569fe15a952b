"""Clusters from a table headed ``node,rack,...``, with ever wider domains."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from subrel.errors import InputError, option, quote
from subrel.io import states
from subrel.io.clusters.levels import Levels
from subrel.io.labels import at, check_hosts, picked
from subrel.io.notes import counted, some, tell
from subrel.io.tables import headers
from subrel.io.tables.cells import MISSING, SPELL_ALIKE, misspelt, whole_number
from subrel.io.tables.columns import Column
from subrel.io.tables.heading import MOST_TITLE_ROWS, commented_header
from subrel.io.tables.table import Row, Table
from subrel.model import hostlist
from subrel.networks.wiring import ClusterSpec

# The last word of a header whose column describes a node. It is a level only if --level names it.
_DETAIL = re.compile(
    r"(?:slot|port|position|u|type|model|role|ip|address|mac|serial|cpu|gpu|core(?=s)|memory|ram|"
    r"weight|rate|mtbf|mttf|comment|note|remark|description|reason|owner|date|feature|partition|"
    r"start|end|time|count|size)s?"
)


def _is_level(cell: str) -> bool:
    said = headers.words(cell)
    if not said or headers.noun(cell) in {*headers.NUMBERING, *headers.NODES} - {"row"}:
        return False
    is_detail = said[-1] in states.HEADERS or _DETAIL.fullmatch(said[-1])
    return not is_detail and headers.means_working(cell) is None


def _misfit(table: Table, row: Row) -> tuple[bool, bool]:
    is_short = len(row.cells) < table.below(row)[:1].width
    return any(map(str.isdigit, str(row))), is_short or len(row.cells) > table[-1:].width + 1


def _header(table: Table) -> tuple[Row, int] | None:
    """The header, and its column of nodes."""
    early = filter(None, [*table[:MOST_TITLE_ROWS].rows, commented_header(table)])
    named = [(row, headers.find_columns(row, headers.NODES)) for row in early if row.filled[1:]]
    found = [(row, columns[0]) for row, columns in named if columns]
    # A title may hold the word too. It has a number, or does not line up with the rows.
    return min(found, key=lambda x: _misfit(table, x[0]), default=None)


@dataclass(frozen=True)
class _ColumnLevels(Levels):
    """Levels that are columns, in their `order` from narrow to wide, below the `heading` row."""

    order: Sequence[str]
    heading: Table

    def wider(self, level: str) -> Sequence[str]:
        if level not in self.order:
            return []
        above = self.order[self.order.index(level) + 1 :]
        for other in above:
            pairs = self.domains([other, level])
            wide_count = len({wide for wide, _ in pairs})
            narrow_count = len({narrow for _, narrow in pairs})
            if 1 < narrow_count < wide_count == len(pairs):
                raise self.heading.error(
                    self.heading.row(0),
                    f"each {quote(other)} lies within one {quote(level)}",
                    "order the columns from narrow to wide, "
                    f"or give {option('level')} a path, widest first",
                )
        return above


def _rows(body: Table, header: Row, column: int, levels: list[int]) -> dict[str, Row]:
    """The row of each node."""
    check_hosts(body)
    rows: dict[str, Row] = {}
    for row in body.rows:
        with at(body, row):
            is_short = not body.delimiter and 1 < len(row.cells) < len(header.cells)
            if is_short or len(row.cells) > len(header.cells):
                raise InputError(
                    "the cells do not line up with the header", "use commas and quotes"
                )
            (cell,) = picked(row, [column])
            if MISSING.fullmatch(cell):
                raise InputError(f"{quote(cell)} marks a missing value", "name the node")
            for name in hostlist.names_in(whole_number(cell) or cell):
                first = rows.setdefault(name, row)
                if any(first.cell(i) != row.cell(i) for i in levels):
                    raise InputError(f"line {first.line} puts {quote(name)} elsewhere", "keep one")
    return rows


def _values(rows: dict[str, Row], column: int) -> dict[int, str]:
    cells = enumerate(row.cell(column) for row in rows.values())
    given = ((i, x) for i, x in cells if x not in ("", "-") and not MISSING.fullmatch(x))
    return {node: whole_number(cell) or cell for node, cell in given}


def read(table: Table) -> ClusterSpec | None:
    """The cluster in a table. None if it has no header with a column of nodes."""
    if not (found := _header(table)):
        return None
    header, column = found
    body, others = table.below(header), [i for i, x in enumerate(header.cells) if x and i != column]
    levels = [i for i in others if _is_level(header.cells[i])]
    if not len(body) or len(set(header.filled)) < len(header.filled):
        raise table.error(header, "give each column a header of its own, and a node in each row")
    if levels and levels[0] < column < levels[-1]:
        raise table.error(
            header, "the order of levels is unclear", "put the node first, then wider"
        )
    order = [header.cells[i] for i in sorted(levels, key=lambda i: abs(i - column))]
    if headers.noun(header.cells[column]) == "nodes" and Column(body, column).is_numeric:
        raise table.error(header, "this could count the nodes", "name each, under the header node")
    rows = _rows(body, header, column, levels)
    values = {header.cells[i]: _values(rows, i) for i in others}
    for names in (list(rows), *(list(dict.fromkeys(values[level].values())) for level in order)):
        if twins := misspelt(names):
            raise InputError(f"{table.name}: {twins}", f"{SPELL_ALIKE}, or further apart")
    heading = table.with_rows([header])
    cluster = _ColumnLevels(table.name, list(rows), values, order[:1], order, heading)
    remarks = [f"the levels, from the lowest: {some(order)}"] if order else []
    tell(table, body, "a table of racks", counted(len(rows), "node"), next(iter(rows)), *remarks)
    return cluster.wiring()
