"""Lists of faulty nodes and links."""

from __future__ import annotations

import re

from subrel.files import edge_list
from subrel.files.labels import at, find, find_joined, picked, take_heading
from subrel.files.table import Row, Table, is_number
from subrel.model.errors import InputError, note, quote
from subrel.networks.topology import Link, Node, Topology

Found = tuple[list[Node], list[Link]]


def _known(topology: Topology, cell: str) -> bool:
    return bool(find(topology, cell) or topology.split_link(cell))


def add_fault(topology: Topology, text: str, found: Found) -> None:
    """Add the node, or else the link, that `text` names."""
    if node := find(topology, text):
        found[0].append(node)
    elif ends := topology.split_link(text) or (text.count("--") == 1 and text.split("--")):
        found[1].append(topology.link(*ends))
    else:
        topology.node(text)  # raises the error that shows the notation


def _add_row(table: Table, topology: Topology, cells: list[str], found: Found) -> None:
    """A row holds a fault in each cell, or one node in all its cells, or several in one cell."""
    whole = find_joined(topology, table, cells) if len(cells) > 1 else None
    if whole and all(_known(topology, cell) for cell in cells):
        raise InputError(f"{quote(' '.join(cells))} could be one node or several; use quotes")
    if whole:
        found[0].append(whole)
        return
    for cell in cells:
        parts = [cell] if _known(topology, cell) else re.split(r"[\s,;]+", cell)
        for part in parts if any(find(topology, part) for part in parts) else [cell]:
            add_fault(topology, part, found)


def faults(table: Table, topology: Topology) -> Found:
    """The faulty nodes and links that a list names."""
    header = table.find_header(edge_list.SOURCES, edge_list.TARGETS)
    if header and not any(find(topology, cell) for cell in table.rows[header[0]].filled):
        return [], _pairs(table, topology)

    def is_data(row: Row) -> object:
        cells = [row.filled[0], *(cell for cell in row.filled if not is_number(cell))]
        return any(_known(topology, c) for c in cells) or find_joined(topology, table, row.filled)

    heading, columns = take_heading(table, topology, is_data)
    if heading and len(heading.filled) == 1:
        columns = None  # one heading over rows that may each hold several faults
    if columns is None and len(table.rows) > 1:
        patterns = ([_known(topology, cell) for cell in row.filled] for row in table.rows)
        if all(known[0] and known[1:] and not any(known[1:]) for known in patterns):
            note(f"{table.name}: the first column gives the faults; others are unused")
            table.rows = [Row(row.line, row.filled[:1]) for row in table.rows]
    if not table.rows and table.is_file:
        note(f"{table.name} lists no fault")
    found: Found = ([], [])
    for row in table.rows:
        with at(table, row):
            if columns and heading and any(row.cells[len(heading.cells) :]):
                raise InputError("this has more cells than the header; give one fault a line")
            _add_row(table, topology, picked(row, columns) if columns else row.filled, found)
    return found


def _pairs(table: Table, topology: Topology) -> list[Link]:
    links = []
    for row, first, second in edge_list.link_rows(table, lambda cell: find(topology, cell)):
        with at(table, row):
            links.append(topology.link(first, second))
    return links


def link_faults(table: Table, topology: Topology) -> list[Link]:
    """The faulty links that a list names, as ``a--b`` or as two cells of a row."""
    firsts = (row.filled[0] for row in table.rows)
    if not any(topology.split_link(cell) and not find(topology, cell) for cell in firsts):
        return _pairs(table, topology)
    nodes, links = faults(table, topology)
    if nodes:
        raise InputError(f"{table.name} mixes links and nodes; give such a list to --faults")
    return links
