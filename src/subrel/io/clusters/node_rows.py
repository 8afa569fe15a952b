"""Clusters from a table of nodes: ``node,rack,...``, an inventory, or what kubectl prints."""

from __future__ import annotations

from subrel.errors import InputError, quote
from subrel.io.clusters import labelled
from subrel.io.clusters.column_levels import ColumnLevels
from subrel.io.clusters.grouping import describes_nodes
from subrel.io.clusters.places import place_of
from subrel.io.labels import check_hosts, picked
from subrel.io.notes import counted, tell
from subrel.io.tables import headers, reading
from subrel.io.tables.cells import MISSING, refuse_misspelt, whole_number
from subrel.io.tables.columns import Column
from subrel.io.tables.heading import Headed, headings
from subrel.io.tables.table import Row, Table
from subrel.model import hostlist
from subrel.networks.wiring import ClusterSpec

_NO_VALUE = ("", "-", "—", "<none>")  # NetBox shows a dash, and kubectl <none>


def _node_columns(row: Row) -> list[int] | None:
    """The column of nodes, if a row could be the header."""
    return headers.find_columns(row, headers.NODES) if len(row.filled) > 1 else None


def _signs_of_a_title(headed: Headed) -> tuple[bool, bool, bool]:
    """Whether a header has a number, misfits the rows, and names no place, as "Node list 2" may."""
    assert headed.header is not None
    cells = headed.header.cells
    has_number = any(map(str.isdigit, str(headed.header)))
    misfits = len(cells) < headed.body[:1].width or len(cells) > headed.whole[-1:].width + 1
    return has_number, misfits, not any(map(place_of, cells))


def _names(body: Table, header: Row, row: Row, column: int) -> list[str]:
    """The nodes of one row."""
    is_short = not body.delimiter and 1 < len(row.cells) < len(header.cells)
    if is_short or len(row.cells) > len(header.cells):
        raise InputError("the cells do not line up with the header", "use commas and quotes")
    (cell,) = picked(row, [column])
    if MISSING.fullmatch(cell):
        raise InputError(f"{quote(cell)} marks a missing value", "name the node")
    return hostlist.names_in(whole_number(cell) or cell)


def _rows(body: Table, header: Row, node_column: int) -> dict[str, Row]:
    """The row of each node. Further rows of a node may differ only in how they describe it."""
    check_hosts(body)
    levels = {
        column: title
        for column, title in enumerate(header.cells)
        if title and column != node_column and (place_of(title) or not describes_nodes(title))
    }
    rows: dict[str, Row] = {}
    for row in body.rows:
        try:
            names = _names(body, header, row, node_column)
        except InputError as error:
            raise body.located(row, error) from None
        for name in names:
            first = rows.setdefault(name, row)
            if first is row:
                continue
            for column, title in levels.items():
                if first.cell(column) != row.cell(column):
                    problem = f"line {first.line} puts {quote(name)} elsewhere in {quote(title)}"
                    raise body.error(row, problem, "keep one")
    return rows


def _values(rows: dict[str, Row], column: int) -> dict[int, str]:
    """The cell of each node that has a value in a column."""
    cells = [row.cell(column) for row in rows.values()]
    value_of = {
        cell: whole_number(cell) or cell
        for cell in set(cells)
        if cell not in _NO_VALUE and not MISSING.fullmatch(cell)
    }
    return {node: value_of[cell] for node, cell in enumerate(cells) if cell in value_of}


def _labels(cell: str) -> dict[str, str]:
    """The labels in a cell such as ``kubernetes.io/os=linux,rack=r1``."""
    pairs = (pair.partition("=") for pair in cell.split(","))
    return {label: value for label, _, value in pairs}


def read(text: str, name: str) -> ClusterSpec | None:
    """The cluster in a table. None if it has no header with a column of nodes."""
    table = reading.of_text(text, name, _node_columns)
    candidates = list(headings(table, _node_columns))
    if not candidates:
        return None
    headed, (node_column,) = min(candidates, key=lambda pair: _signs_of_a_title(pair[0]))
    header = headed.header
    body = headed.body
    assert header is not None
    if not len(body) or len(set(header.filled)) < len(header.filled):
        raise table.error(header, "give each column a header of its own, and a node in each row")
    if headers.noun(header.cells[node_column]) == "nodes" and Column(body, node_column).is_numeric:
        raise table.error(header, "this could count the nodes", "name each, under the header node")
    rows = _rows(body, header, node_column)
    refuse_misspelt(name, list(rows))

    # kubectl ends each row with all the labels, which include any that -L has put in columns.
    if header.cells[:2] == ["NAME", "STATUS"] and header.cells[-1] == "LABELS":
        labels = {node: _labels(row.cell(len(header.cells) - 1)) for node, row in rows.items()}
        return labelled.of_labels(labels, name, "the output of kubectl get nodes --show-labels")

    columns = {title: i for i, title in enumerate(header.cells) if title and i != node_column}
    values = {title: _values(rows, column) for title, column in columns.items()}
    tell(table, body, "a table of racks", counted(len(rows), "node"), next(iter(rows)))
    return ColumnLevels(name, list(rows), values, headed, node_column, columns).wiring()
