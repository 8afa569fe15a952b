"""Tables of faulty links, with the two ends of a link in two cells of a row."""

from __future__ import annotations

from itertools import compress

from subrel.errors import InputError, quote
from subrel.io.graphs.endpoint_columns import find_ends
from subrel.io.graphs.link_headers import end_columns
from subrel.io.labels import at, find, picked
from subrel.io.node_states.faults import (
    FaultSet,
    check_unheaded,
    is_fault,
    remarks_on_columns,
    tell_faults,
)
from subrel.io.node_states.state_columns import row_states
from subrel.io.tables import headers, heading
from subrel.io.tables.account import Account
from subrel.io.tables.cells import is_number, whole_number
from subrel.io.tables.heading import Headed
from subrel.io.tables.hints import FormatHints
from subrel.io.tables.table import Row, Table
from subrel.networks.topology import Link, Topology


def is_headed_as_links(table: Table, topology: Topology) -> bool:
    """Whether a header such as ``source,target`` says that the rows are links."""

    def ends_in(row: Row) -> tuple[int, int] | None:
        columns = end_columns(row.cells)
        if columns and any(is_fault(topology, cell) for cell in row.filled):
            return None
        return columns

    first_heading = heading.find_header(table, ends_in)
    if first_heading is None:
        return False
    headed, columns = first_heading
    header = headed.header
    assert header is not None
    lines_up = not table.is_comment(header) or len(header.cells) == table.width
    has_nodes = all(find(topology, table.row(-1).cell(column)) for column in columns)
    return lines_up and (has_nodes or not headers.find_columns(header, headers.NODES))


def read(table: Table, topology: Topology) -> list[Link]:
    """The links of the rows that are not marked as up."""
    ends = find_ends(table, FormatHints(), lambda cell: find(topology, cell))
    body = ends.body
    if ends.may_be_headed:
        problem = f"{quote(body.row(0))} is no link and no known header"
        raise body.error(body.row(0), problem, "head the two columns source,target")
    headed = Headed(table, ends.header, body)
    if not ends.named:
        check_unheaded(headed, topology)
    account = Account(headed, ends.columns)
    verdict = row_states(account, ends.columns)

    links = []
    for row in compress(body.rows, ~verdict.is_up):
        with at(table, row):
            extras = [
                cell for cell in row.cells[max(*ends.columns, ends.header_width - 1) + 1 :] if cell
            ]
            is_weight = len(extras) == 1 and is_number(extras[0]) and not body.is_ragged
            if extras and not is_weight and all(find(topology, cell) for cell in extras):
                raise InputError("this lists more than two nodes", "give one link a line")
            cells = picked(row, ends.columns)
            first, second = (x if topology.parse(x) else whole_number(x) or x for x in cells)
            links.append(topology.link(first, second))
    remarks = remarks_on_columns(account, verdict, None)
    tell_faults(headed, topology, FaultSet(links=links), *remarks)
    return links
