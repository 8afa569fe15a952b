"""Finding a network's nodes in the cells of a table, below its titles and header."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import takewhile

from subrel.errors import InputError, quote
from subrel.io import states
from subrel.io.tables import headers, heading
from subrel.io.tables.cells import RANGE, is_number, whole_number
from subrel.io.tables.columns import Column
from subrel.io.tables.heading import Headed
from subrel.io.tables.table import SAMPLE, Row, Table
from subrel.model import hostlist
from subrel.networks.graph import Graph
from subrel.networks.grid import Grid
from subrel.networks.topology import Node, Topology


def find(topology: Topology, text: str) -> Node | None:
    """A node by its label, also where a spreadsheet has written 7 as 7.0."""
    return topology.parse(text) or topology.parse(whole_number(text) or text)


def is_hosts(topology: Topology, text: str) -> bool:
    """Whether a cell that is no label is a host list with a node of the network in it."""
    if not hostlist.is_list(text):
        return False
    try:
        return any(topology.parse(name) for name in hostlist.expand(text))
    except InputError:
        return False


def nodes_in(topology: Topology, text: str) -> list[Node]:
    """The node with this label, or else those of the host list."""
    if node := find(topology, text):
        return [node]
    names = hostlist.expand(text) if hostlist.is_list(text) else [text]
    return [topology.node(name) for name in names]


def check_hosts(table: Table) -> None:
    """Refuse a table whose host lists expand too far."""
    if any("[" in word for word in table.strings.texts):
        hostlist.check_size(table.strings.of(table.filled()[1]))


def find_joined(topology: Topology, table: Table, cells: Sequence[str]) -> Node | None:
    """One node that takes several cells: coordinates, or a label with spaces."""
    glue = "-" if isinstance(topology, Graph) and table.delimiter else " "
    if not 1 < len(cells) <= 400:
        return find(topology, cells[0]) if len(cells) == 1 else None
    return topology.parse(glue.join(whole_number(cell) or cell for cell in cells))


def nodes_at(topology: Topology, table: Table, cells: Sequence[str]) -> list[Node]:
    """The one node that takes these cells, or the nodes of a host list."""
    node = find_joined(topology, table, cells)
    return [node] if node else nodes_in(topology, " ".join(cells))


@contextmanager
def at(table: Table, row: Row) -> Iterator[None]:
    """Add the file and the line to an error."""
    try:
        yield
    except InputError as error:
        raise table.located(row, error) from None


def picked(row: Row, columns: Sequence[int]) -> list[str]:
    """The cells in `columns`, none of which may be empty."""
    if len(row.cells) <= max(columns) or not all(row.cells[column] for column in columns):
        raise InputError(f"a cell is missing in {quote(row)}")
    return [row.cells[column] for column in columns]


def _is_title(topology: Topology, row: Row) -> bool:
    """Whether a row that names no node is words, and not a mistyped label."""
    text = str(row)
    if RANGE.search(row.filled[0]):
        return False
    if len(row.cells) > 1 and (not row.cells[0] or headers.is_default_header(row)):
        return True
    if isinstance(topology, Graph) and not all(map(is_number, topology.labels[:1000])):
        headed = any(headers.noun(cell) in headers.NODES for cell in (text, *row.filled))
        is_state = row.filled[-1].isalpha() and states.is_known(row.filled[-1])
        valued = headers.chance_meant(row.filled[-1]) is not None and not is_state
        return headed or valued or len(text.split()) > 3 or text.endswith(":")
    return bool(re.search(r"[^\W\d_x]{2}|^x( y\b|$)|^\D+ [pq]$", text.lower()))


def _may_hold_nodes(name: str) -> bool:
    is_state = states.is_known(name) or headers.key(name) in states.HEADERS
    return not is_state and headers.chance_meant(name) is None


def _named_columns(topology: Topology, header: Row) -> list[int] | None:
    """The columns that a row heads as a node's, or as its coordinates."""
    axes = [(axis,) for axis in "xyz"[: len(topology.shape)]] if isinstance(topology, Grid) else []
    found = headers.find_columns(header, *axes) if axes else None
    return found or headers.find_columns(header, headers.NODES)


def _node_columns(body: Table, topology: Topology, header: Row) -> list[int] | None:
    """The columns that hold the node: by their headers, or else the only one that has nodes."""
    found = _named_columns(topology, header)
    if found and headers.noun(header.cells[found[0]]) != "id":  # an id may only count the rows
        return found
    rows, holding = body[: SAMPLE // 10].rows, {}
    for column, name in enumerate(header.cells[:100]):
        cells = (row.cell(column) for row in rows)
        nodes = tuple(find(topology, x) or (is_hosts(topology, x) and x) for x in cells)
        if all(nodes) and _may_hold_nodes(name):
            holding[column] = nodes
    if len(holding) > 1 and not header.cells[0]:  # the index of pandas or R
        holding.pop(0, None)
    if len(set(holding.values())) < 2:
        return list(holding)[:1] or found
    spelled = find_joined(topology, body, [rows[0].cell(column) for column in holding])
    if spelled or headers.is_default_header(header):
        return list(holding) if spelled else None
    raise body.error(header, "several columns could hold the node", "head the right one node")


@dataclass(frozen=True)
class NodeRows:
    """A table whose rows name nodes, with the `columns` of the node if its header tells them."""

    headed: Headed
    titles: list[Row]
    columns: list[int] | None = None

    @property
    def body(self) -> Table:
        """The rows below the titles and the header."""
        return self.headed.body

    @property
    def header(self) -> Row | None:
        """The row above the body, unless that is only a title."""
        return self.headed.header


def _count_titles(table: Table, topology: Topology, is_data: Callable[[Row], object]) -> int:
    """How many rows stand above the first that names a node, the header included."""
    above_data = list(takewhile(lambda row: not is_data(row), heading.early_rows(table)))
    for count, row in enumerate(above_data, 1):
        is_wide = len(row.cells) >= max(table[count:].width, 2)
        if is_wide and _named_columns(topology, row):
            return count
    count = len(list(takewhile(lambda row: _is_title(topology, row), above_data)))
    is_empty_table = above_data and _named_columns(topology, above_data[-1])
    return count if count < len(table) or is_empty_table else 0


def _heads_no_columns(header: Row, body: Table) -> bool:
    """Whether a heading is one word, or a phrase such as "faulty nodes"."""
    if len(header.cells) < 2:
        return header.cells != ["x"]  # R's name for a vector
    is_phrase = not body.delimiter and headers.key(header.cells[-1]) in ("nodes", "hosts")
    return is_phrase and states.state_of(header.cells[0]) is states.State.DOWN


def _is_mere_comment(comment: Row, columns: list[int] | None) -> bool:
    """Whether a comment, such as "failed nodes" or "node list", heads no columns."""
    if not columns:
        return True
    if any(headers.key(cell) in ("nodes", "faults", "links") for cell in comment.cells):
        return True
    others = [cell for column, cell in enumerate(comment.cells) if column not in columns]
    return bool(others) and not any(map(headers.is_property, others))


def listing(table: Table, topology: Topology, is_data: Callable[[Row], object]) -> NodeRows:
    """Tell a table's titles and header from its rows. A comment may be the header."""
    check_hosts(table)
    count = _count_titles(table, topology, is_data) if table.row_noun else 0  # typed text has none
    titles = table[:count].rows
    headed = heading.below_titles(table, count)
    header = headed.header
    body = headed.body
    unheaded = NodeRows(replace(headed, header=None), titles)
    if header is None or not len(body) or _heads_no_columns(header, body):
        return unheaded

    if titles and _named_columns(topology, header):
        body = table.below(header)  # joined files repeat their header
        if not len(body):
            return NodeRows(Headed(table, None, body), titles)
    if not body.delimiter and len(header.cells) + 1 == body.width and Column(body, 0).counts_rows:
        header = Row(header.line, ["", *header.cells])  # R heads no column of row numbers
    # With the words of a title, or labels with spaces, the cells do not line up.
    lines_up = (body.widths == len(header.cells)).all() or (titles and body.delimiter)
    columns = _node_columns(body, topology, header) if lines_up else None
    if not titles and _is_mere_comment(header, columns):
        return unheaded
    return NodeRows(Headed(table, header, body), titles, columns)
