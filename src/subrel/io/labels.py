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
from subrel.io.tables.rate_headers import mentions_failures, rate_meant
from subrel.io.tables.table import SAMPLE, Row, Table
from subrel.model import hostlist
from subrel.networks.graph import Graph
from subrel.networks.grid import Grid
from subrel.networks.topology import Node, Topology

# Where labels are numbers, a title has two letters in a row, or heads coordinates ("x y") or
# chances ("v p"). The x does not count as a letter, since 12XX is a subnetwork.
_WORDS_AMONG_NUMBERS = re.compile(r"[^\W\d_x]{2}|^x( y\b|$)|^\D+ [pq]$")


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
    if len(cells) == 1:
        return find(topology, cells[0])
    if not 1 < len(cells) <= 400:  # a family's word has no more positions
        return None
    # In a graph, the cells 3,4 are the tuple (3, 4), whose label is 3-4.
    glue = "-" if isinstance(topology, Graph) and table.delimiter else " "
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
    """Whether a row that names no node is a title or a header, and not a mistyped label."""
    text = str(row)
    if RANGE.search(row.filled[0]):  # as cn[1-4]
        return False
    if len(row.cells) > 1 and (not row.cells[0] or headers.is_default_header(row)):
        return True  # as ",0,1" of pandas, or "V1,V2" of R
    has_named_nodes = isinstance(topology, Graph) and not all(
        map(is_number, topology.labels[:1000])
    )
    if not has_named_nodes:
        return bool(_WORDS_AMONG_NUMBERS.search(text.lower()))
    # Where nodes have names, a word such as "Lima" may be a mistyped one. So more is needed.
    last = row.filled[-1]
    heads_nodes = any(headers.noun(cell) in headers.NODES for cell in (text, *row.filled))
    ends_with_state = last.isalpha() and states.is_known(last)
    heads_chances = headers.chance_meant(last) is not None and not ends_with_state
    is_sentence = len(text.split()) > 3 or text.endswith(":")
    heads_mtbfs = len(row.filled) > 1 and rate_meant(last) is not None
    return heads_nodes or heads_chances or heads_mtbfs or is_sentence


def _may_hold_nodes(header: str) -> bool:
    """Whether a header leaves open that its column holds nodes. Under "up", 0 and 1 are none."""
    heads_states = states.is_known(header) or headers.key(header) in states.HEADERS
    heads_values = headers.chance_meant(header) is not None or mentions_failures(header)
    return not heads_states and not heads_values


def _named_columns(topology: Topology, header: Row) -> list[int] | None:
    """The columns that a row heads as a node's coordinates, or else the one for its label."""
    if isinstance(topology, Grid):
        axes = [(axis,) for axis in "xyz"[: len(topology.shape)]]
        if coordinates := headers.find_columns(header, *axes):
            return coordinates
    return headers.find_columns(header, headers.NODES)


def _columns_of_nodes(rows: list[Row], topology: Topology, header: Row) -> dict[int, object]:
    """The columns in which each of some rows names nodes, each with what it names there."""

    def named_by(cell: str) -> object:
        return find(topology, cell) or (is_hosts(topology, cell) and cell)

    columns: dict[int, object] = {}
    for column, title in enumerate(header.cells[:100]):
        named = tuple(named_by(row.cell(column)) for row in rows)
        if all(named) and _may_hold_nodes(title):
            columns[column] = named
    if len(columns) > 1 and not header.cells[0]:  # the row numbers of pandas or R
        columns.pop(0, None)
    return columns


def _node_columns(body: Table, topology: Topology, header: Row) -> list[int] | None:
    """The columns that hold the node: by their headers, or else the only one that has nodes."""
    by_header = _named_columns(topology, header)
    if by_header and headers.noun(header.cells[by_header[0]]) != "id":  # an id may count the rows
        return by_header
    rows = body[: SAMPLE // 10].rows
    by_cells = _columns_of_nodes(rows, topology, header)
    all_agree = len(set(by_cells.values())) < 2
    if all_agree:
        return list(by_cells)[:1] or by_header
    if find_joined(topology, body, [rows[0].cell(column) for column in by_cells]):
        return list(by_cells)  # together they are one node's coordinates
    if headers.is_default_header(header):
        return None  # under V1,V2, every cell may name a node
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

    @property
    def above(self) -> list[Row]:
        """The titles, and then the comments that stand above the body, which must have a row."""
        comments = [row for row in self.body.comments if row.line < self.body.lines[0]]
        return [*self.titles, *comments]


def _count_titles(table: Table, topology: Topology, is_data: Callable[[Row], object]) -> int:
    """How many rows are titles or the header. They stand above the first row that `is_data`."""
    above_data = list(takewhile(lambda row: not is_data(row), heading.early_rows(table)))
    for count, row in enumerate(above_data, 1):
        is_wide = len(row.cells) >= max(table[count:].width, 2)
        if is_wide and _named_columns(topology, row):
            return count
    count = len(list(takewhile(lambda row: _is_title(topology, row), above_data)))
    # If every row looks like a title, they are mistyped labels, unless the last one heads nodes.
    is_empty_table = above_data and _named_columns(topology, above_data[-1])
    return count if count < len(table) or is_empty_table else 0


def _heads_no_columns(header: Row, body: Table) -> bool:
    """Whether a heading is one word, or a phrase such as "faulty nodes"."""
    if len(header.cells) < 2:
        return header.cells != ["x"]  # but x does head a column: R writes it above a vector
    is_phrase = not body.delimiter and headers.key(header.cells[-1]) in ("nodes", "hosts")
    return is_phrase and states.state_of(header.cells[0]) is states.State.DOWN


def _is_mere_comment(comment: Row, columns: list[int] | None) -> bool:
    """Whether a comment, such as "failed nodes" or "node list", heads no columns."""
    if not columns:
        return True
    if any(headers.key(cell) in ("nodes", "faults", "links") for cell in comment.cells):
        return True
    others = [cell for column, cell in enumerate(comment.cells) if column not in columns]
    heads_values = any(headers.is_property(cell) or rate_meant(cell) for cell in others)
    return bool(others) and not heads_values


def listing(table: Table, topology: Topology, is_data: Callable[[Row], object]) -> NodeRows:
    """Tell a table's titles and header from its rows. A comment may be the header.

    `is_data` is true for a row that names a node or a fault, and so is neither.
    """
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
