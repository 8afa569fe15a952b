"""Lists and tables of faulty nodes and links, whoever wrote them."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from itertools import compress

from subrel.errors import InputError, option
from subrel.io import labels, states
from subrel.io.labels import at, find, find_joined, picked
from subrel.io.node_states import link_list
from subrel.io.node_states.faults import (
    FaultSet,
    check_unheaded,
    is_fault,
    remarks_on_columns,
    tell_faults,
)
from subrel.io.node_states.hints import StateHints
from subrel.io.node_states.listing import StateListing, count_column, down_nodes, entries_of_table
from subrel.io.node_states.state_columns import HARMLESS, RowStates, row_states
from subrel.io.notes import heading_remark
from subrel.io.states import State
from subrel.io.tables import headers, heading
from subrel.io.tables.account import Account
from subrel.io.tables.cells import is_number, scheme
from subrel.io.tables.columns import Column
from subrel.io.tables.heading import Headed
from subrel.io.tables.table import Row, Table
from subrel.model import hostlist
from subrel.networks.graph import Graph
from subrel.networks.topology import Link, Topology

_HOSTS = re.compile(r"[\w.,\[\]-]*")
_GENERAL_WAY = (
    f"if this is a table of states, add {option('state_columns', 'NODE,STATE')} with its headers "
    f"or numbers, and {option('up')} with the states that count as up"
)


@dataclass(frozen=True)
class _FaultColumns:
    """Where a table has its faults.

    Attributes:
        elements: The columns that name a row's node or link. With none, every cell names one.
        chosen: The columns of states, if the user has picked them.
    """

    headed: Headed
    elements: list[int]
    chosen: list[int] | None = None


def _layout_by_choice(table: Table, topology: Topology, hints: StateHints) -> _FaultColumns:
    """The columns that the user picks. If they go by numbers, the header is still to be found."""
    labels.check_hosts(table)
    header, columns = heading.choose_columns(table, hints.state_columns, "state_columns")
    if len(set(columns)) < len(columns):
        raise InputError(f"{option('state_columns')} names a column twice", "name each once")
    node, *chosen = columns
    if header is not None:
        return _FaultColumns(heading.under(table, header), [node], chosen)

    def begins_with_title(rest: Table) -> bool:
        row = rest.row(0)
        if any(is_fault(topology, cell) for cell in row.filled if not is_number(cell)):
            return False
        if is_fault(topology, row.cell(node)):
            return False
        # A node that the network lacks has a number in its name, or a state like other rows.
        is_numbered = any(map(str.isdigit, row.cell(node))) and len(row.cells) == rest.width
        has_state = any(row.cell(x) and Column(rest[1:], x).holds(row.cell(x)) for x in chosen)
        return not is_numbered and not has_state

    count = heading.count_titles(table, begins_with_title)
    return _FaultColumns(
        heading.under(table, table.row(count - 1) if count else None), [node], chosen
    )


def _looks_like(cell: str, label: str) -> bool:
    """Whether a cell is formed like a node's label, as n9 is like n1."""
    if cell[:1] != label[:1] or is_number(cell):
        return False
    return scheme(cell) == scheme(label) != cell


def _unheaded_columns(body: Table, topology: Topology, hints: StateHints) -> list[int]:
    """The first column, if the others only describe its faults. Else every cell is a fault."""
    rows = body.rows
    if not rows or not body.row_noun or min(len(row.filled) for row in rows) < 2:
        return []
    is_marked = len(rows) > 2 and Column(body, 0).is_unique and Column(body, 1).is_among(0, 1)
    if is_marked and body.width == 2 and not find_joined(topology, body, rows[0].cells):
        if hints.up:
            return [0]
        problem = "the second column could hold nodes or states"
        raise body.error(rows[0], problem, "give one fault a line, or a header like node,failed")
    if len(rows) == 1 and not hints.up and states.state_of(rows[0].filled[1]) is State.UNKNOWN:
        return []
    if not any(is_fault(topology, row.filled[0]) for row in rows):
        return []
    for first, *others in (row.filled for row in rows):
        if any(is_fault(topology, cell) or _looks_like(cell, first) for cell in others):
            return []
    return [rows[0].cells.index(rows[0].filled[0])]


def _layout_by_evidence(table: Table, topology: Topology, hints: StateHints) -> _FaultColumns:
    def is_data(row: Row) -> object:
        if headers.is_default_header(row) and not row.cells[0] and table.column(0)[1:].all():
            return False
        cells = [row.filled[0], *(cell for cell in row.filled if not is_number(cell))]
        names_faults = any(is_fault(topology, cell) for cell in cells)
        return names_faults or find_joined(topology, table, row.filled)

    rows = labels.listing(table, topology, is_data)
    if rows.columns:
        return _FaultColumns(rows.headed, rows.columns)
    headed = replace(rows.headed, header=None)
    check_unheaded(headed, topology)
    return _FaultColumns(headed, _unheaded_columns(headed.body, topology, hints))


def _listed_share(layout: _FaultColumns, topology: Topology) -> float:
    """The share of the network's nodes that the rows name."""
    if len(layout.elements) > 1:
        return len(layout.headed.body) / topology.node_count
    count = 0
    for cell in set(layout.headed.cells(layout.elements[0])):
        if find(topology, cell):
            count += 1
        elif labels.is_hosts(topology, cell):
            count += sum(bool(topology.parse(name)) for name in hostlist.expand(cell))
    return count / topology.node_count


def _is_from_a_scheduler(
    layout: _FaultColumns, verdict: RowStates, topology: Topology, hints: StateHints
) -> bool:
    """Whether a command printed these states. In a typed table, an unknown node is a mistake."""
    if not verdict.columns or len(layout.elements) > 1 or not isinstance(topology, Graph):
        return False
    header = layout.headed.header
    is_printout = header is not None and str(header).isupper() and len(header.cells) > 2
    is_of_records = header is not None and header.line == 0
    if not (hints or is_printout or is_of_records):
        return False
    for cell in set(layout.headed.cells(layout.elements[0])):
        is_link = "-" in cell and ("--" in cell or topology.split_link(cell))
        if is_link or is_number(cell) or not _HOSTS.fullmatch(cell):
            return False
    return True


def _as_listing(
    layout: _FaultColumns, account: Account, verdict: RowStates, topology: Topology
) -> FaultSet:
    headed = layout.headed
    (node,) = layout.elements
    if (counts := count_column(headed, node)) is not None:
        account.use(counts)
    advice = f"check the first column of {option('state_columns')}, or print whole lists of nodes"
    entries = entries_of_table(headed, node, verdict, topology, advice)
    remarks = [f"the states are in column {', '.join(map(account.title, verdict.columns))}"]
    remarks += heading_remark(headed.whole, headed.body) if headed.whole.lines[0] else []
    remarks += account.close(HARMLESS, f"name any that holds states in {option('state_columns')}")
    listing = StateListing(headed.body.name, "a table of states", entries, remarks)
    return FaultSet(down_nodes(listing, topology))


def _in_every_cell(headed: Headed, topology: Topology, hints: StateHints | None) -> FaultSet:
    body = headed.body
    if hints and len(body):
        problem = f"it is not clear which column holds the states that {option('up')} names"
        advice = f"add {option('state_columns', 'NODE,STATE')} with their headers or numbers"
        raise Account(headed).refusal(problem, advice)
    faults = FaultSet()
    try:
        for row in body.rows:
            with at(body, row):
                faults.add_row(topology, body, row.filled)
    except InputError as error:
        is_table = hints is not None and body.row_noun and body.width > 1
        if is_table and any(map(str.isalpha, body.strings.texts)):
            columns = Account(replace(headed, body=headed.whole)).overview()
            raise error.reworded(after=f". {columns}").adding_advice(_GENERAL_WAY) from None
        raise
    tell_faults(headed, topology, faults)
    return faults


def read(table: Table, topology: Topology, hints: StateHints | None = None) -> FaultSet:
    """The faulty nodes and links that a table names. A row whose state is up names none.

    `hints` is None where the user can give none.
    """
    hinted = hints or StateHints()
    if not len(table):
        layout = _FaultColumns(heading.under(table, None), [])
    elif hinted.state_columns:
        layout = _layout_by_choice(table, topology, hinted)
    elif not hinted and link_list.is_headed_as_links(table, topology):
        return FaultSet(links=link_list.read(table, topology))
    else:
        layout = _layout_by_evidence(table, topology, hinted)
    headed = layout.headed
    if not layout.elements:
        return _in_every_cell(headed, topology, hints)

    body = headed.body
    if headed.header and (too_wide := body.widths > len(headed.header.cells)).any():
        problem = "this has more cells than the header"
        raise body.error(body.row(too_wide.argmax()), problem, "give one fault a line")
    account = Account(headed, layout.elements)
    share = _listed_share(layout, topology) if account.unused else 0
    verdict = row_states(account, layout.elements, hints, layout.chosen, share)
    if _is_from_a_scheduler(layout, verdict, topology, hinted):
        return _as_listing(layout, account, verdict, topology)

    faults = FaultSet()
    for row in compress(body.rows, ~verdict.is_up):
        with at(body, row):
            faults.add_row(topology, body, picked(row, layout.elements))
    remarks = []
    if body.width > len(layout.elements):
        remarks.append(f"they are in column {','.join(str(x + 1) for x in layout.elements)}")
    advice = None if hints is None else f"name any that holds states in {option('state_columns')}"
    remarks += remarks_on_columns(account, verdict, advice)
    tell_faults(headed, topology, faults, *remarks)
    return faults


def read_links(table: Table, topology: Topology) -> list[Link]:
    """The faulty links that a list names, as ``a--b`` or as two cells of a row."""
    firsts = (row.filled[0] for row in table.rows)
    if not any(topology.split_link(cell) and not find(topology, cell) for cell in firsts):
        return link_list.read(table, topology)
    faults = read(table, topology)
    if faults.nodes:
        raise InputError(
            f"{table.name} mixes links and nodes", f"give such a list to {option('faults')}"
        )
    return faults.links
