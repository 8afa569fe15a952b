"""Finding a network's nodes in the cells of a table, below its titles and header."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from subrel.files.table import MOST_TITLE_ROWS, Row, Table, header_word, is_number, whole_number
from subrel.model.errors import InputError, quote
from subrel.networks.graph import Graph
from subrel.networks.grid import Grid
from subrel.networks.topology import Node, Topology

NODE_HEADERS = (
    "node", "nodes", "nodeid", "nodename", "faultynode", "faultynodes", "failednode", "failednodes",
    "fault", "faults", "vertex", "processor", "host", "label", "name", "id", "link", "links",
    "节点", "顶点", "故障点", "故障节点", "故障点集合", "结点",
)  # fmt: skip


def find(topology: Topology, text: str) -> Node | None:
    """A node by its label, also where a spreadsheet has written 7 as 7.0."""
    return topology.parse(text) or topology.parse(whole_number(text) or text)


def find_joined(topology: Topology, table: Table, cells: Sequence[str]) -> Node | None:
    """One node that takes several cells: coordinates, or a label with spaces."""
    glue = "-" if isinstance(topology, Graph) and table.delimiter else " "
    if not 1 < len(cells) <= 400:
        return find(topology, cells[0]) if len(cells) == 1 else None
    return topology.parse(glue.join(whole_number(cell) or cell for cell in cells))


@contextmanager
def at(table: Table, row: Row) -> Iterator[None]:
    """Add the file and the line to an error."""
    try:
        yield
    except InputError as error:
        raise table.error(row, str(error)) from None


def picked(row: Row, columns: Sequence[int]) -> list[str]:
    """The cells in `columns`, none of which may be empty."""
    if len(row.cells) <= max(columns) or not all(row.cells[column] for column in columns):
        raise InputError(f"a cell is missing in {quote(' '.join(row.filled))}")
    return [row.cells[column] for column in columns]


def _is_title(topology: Topology, row: Row) -> bool:
    """Whether a row that names no node is words, and not a mistyped label."""
    text = " ".join(row.filled)
    if isinstance(topology, Graph) and not all(map(is_number, topology.labels[:1000])):
        headed = header_word(row.filled[0]) in NODE_HEADERS or header_word(text) in NODE_HEADERS
        return headed or len(text.split()) > 3 or text.endswith(":")
    return bool(re.search(r"[^\W\d_x]{2}|^x y\b", text.lower()))


def take_heading(
    table: Table, topology: Topology, is_data: Callable[[Row], object], *more: Sequence[str]
) -> tuple[Row | None, list[int] | None]:
    """Drop the titles and the header from a table.

    Returns the last row dropped and, if it names them, the columns of the node and of `more`.
    """
    rows = table.rows[: MOST_TITLE_ROWS * table.is_file]
    first = next((index for index, row in enumerate(rows) if is_data(row)), len(rows))
    axes = [(axis,) for axis in "xyz"[: len(topology.shape)]] if isinstance(topology, Grid) else []
    found = table.find_header(*axes, *more) if axes else None
    found = found or table.find_header(NODE_HEADERS, *more)
    columns = None
    if found and found[0] < first:
        count, columns = found[0] + 1, found[1]
        widths = {len(row.cells) for row in table.rows[found[0] :]}
        if not table.delimiter and len(widths) > 1:
            columns = None  # words of a title, or labels with spaces: the cells do not line up
    else:
        count = next(
            (i for i, row in enumerate(rows[:first]) if not _is_title(topology, row)), first
        )
        count *= count < len(table.rows)
    last = table.rows[count - 1] if count else None
    table.drop_heading(count)
    return last, columns
