"""Lists of faulty nodes and links."""

from __future__ import annotations

import re

from subrel.errors import InputError, option, quote
from subrel.io import states
from subrel.io.graphs.endpoint_columns import find_ends
from subrel.io.graphs.link_headers import end_columns
from subrel.io.labels import at, find, find_joined, is_hosts, listing, nodes_in, picked
from subrel.io.notes import counted, tell
from subrel.io.tables import headers
from subrel.io.tables.cells import is_number, value_of, whole_number
from subrel.io.tables.columns import Column
from subrel.io.tables.heading import MOST_TITLE_ROWS, commented_header
from subrel.io.tables.hints import FormatHints
from subrel.io.tables.table import Row, Table
from subrel.networks.family import Family
from subrel.networks.topology import Link, Node, Topology

Found = tuple[list[Node], list[Link]]


def _known(topology: Topology, cell: str) -> bool:
    return bool(find(topology, cell) or topology.split_link(cell) or is_hosts(topology, cell))


def add_fault(topology: Topology, text: str, found: Found) -> None:
    """Add the node, or else the link, or else the nodes of the host list that `text` names."""
    if node := find(topology, text):
        found[0].append(node)
    elif ends := topology.split_link(text) or (text.count("--") == 1 and text.split("--")):
        found[1].append(topology.link(*ends))
    else:
        found[0].extend(nodes_in(topology, text))


def _add_row(table: Table, topology: Topology, cells: list[str], found: Found) -> None:
    """A row holds a fault in each cell, or one node in all its cells, or several in one cell."""
    whole = find_joined(topology, table, cells) if len(cells) > 1 else None
    if (
        whole
        and isinstance(topology, Family)
        and all(len(cell) == topology.length for cell in cells)
    ):
        whole = None if all(find(topology, cell) for cell in cells) else whole  # 00,01 is two nodes
    if whole and all(_known(topology, cell) for cell in cells):
        raise InputError(f"{quote(' '.join(cells))} could be one node or several", "use quotes")
    if whole:
        found[0].append(whole)
        return
    for cell in cells:
        parts = [cell] if _known(topology, cell) else re.split(r"[\s,;]+", cell)
        for part in parts if any(find(topology, x) for x in parts) and "[" not in cell else [cell]:
            add_fault(topology, part, found)


def _tell(table: Table, body: Table, topology: Topology, found: Found, *remarks: str) -> None:
    nodes, links = found
    kinds = {"faulty node": len(set(nodes)), "faulty link": len(set(links))}
    sizes = ", ".join(counted(count, kind) for kind, count in kinds.items() if count)
    first = "--".join(map(topology.label, nodes[:1] or links[0][:2])) if sizes else None
    tell(table, body, "a list of faults", sizes or "no fault", first, *remarks)


def _up_remark(body: Table, down: list[Row]) -> list[str]:
    up = len(body) - len(down)
    return [f"left out {counted(up, 'row')} marked as up"] if up else []


def marks_every_node(topology: Topology, cells: list[str]) -> bool:
    """Whether the cells could be a 0 or 1 for each node. Of two nodes, they are the labels."""
    if not len(cells) == topology.node_count > 2:
        return False
    return all(value_of(cell) in (0, 1) for cell in cells)


def _check_unheaded(table: Table, body: Table, topology: Topology) -> None:
    """Refuse a list of what works, and a 0 or 1 for every node."""
    for title in table[: len(table) - len(body)].rows[-1:]:
        if states.is_up(str(title)) or (table.delimiter and any(map(states.is_up, title.cells))):
            raise table.error(title, "this heads what works", "list only what has failed")
    for part in (body, body[-1:]):
        is_marked = marks_every_node(topology, part.words.of(part.filled()[1]))
        if is_marked and not (body.width > 1 and find_joined(topology, body, body.row(0).filled)):
            raise table.error(part.row(0), "this marks every node 0 or 1", "name the faults")


def _unheaded_column(body: Table, topology: Topology) -> list[int] | None:
    """The first column, if the others only describe its faults. None if every cell is a fault."""
    rows = body.rows
    if not rows or not body.place or min(len(row.filled) for row in rows) < 2:
        return None
    is_marked = len(rows) > 2 and Column(body, 0).is_unique and Column(body, 1).is_among(0, 1)
    if is_marked and body.width == 2 and not find_joined(topology, body, rows[0].cells):
        problem = "the second column could hold nodes or states"
        raise body.error(rows[0], problem, "give one fault a line, or a header like node,failed")
    known = [[_known(topology, cell) for cell in row.filled] for row in rows]
    is_described = len(rows) > 1 or states.is_up(rows[0].filled[1]) is not None
    if is_described and all(first and not any(others) for first, *others in known):
        return [rows[0].cells.index(rows[0].filled[0])]
    return None


def _is_headed_as_links(table: Table, topology: Topology) -> bool:
    for row in filter(None, [*table[:MOST_TITLE_ROWS].rows, commented_header(table)]):
        columns = end_columns(row.cells)
        if columns and not any(_known(topology, cell) for cell in row.filled):
            lines_up = not table.is_comment(row) or len(row.cells) == table.width
            has_nodes = all(find(topology, table.row(-1).cell(column)) for column in columns)
            return lines_up and (has_nodes or not headers.find_columns(row, headers.NODES))
    return False


def faults(table: Table, topology: Topology) -> Found:
    """The faulty nodes and links that a list names. A row whose state is up names none."""
    if _is_headed_as_links(table, topology):
        return [], _pairs(table, topology)

    def is_data(row: Row) -> object:
        if headers.is_default_header(row) and not row.cells[0] and table.column(0)[1:].all():
            return False
        cells = [row.filled[0], *(cell for cell in row.filled if not is_number(cell))]
        return any(_known(topology, c) for c in cells) or find_joined(topology, table, row.filled)

    listed = listing(table, topology, is_data)
    body, header = listed.body, listed.header if listed.columns else None
    if not header:
        _check_unheaded(table, body, topology)
    columns = listed.columns or _unheaded_column(body, topology)
    rows = states.down_rows(body, header, columns) if columns else body.rows
    found: Found = ([], [])
    for row in rows:
        with at(table, row):
            if header and len(row.cells) > len(header.cells):
                raise InputError("this has more cells than the header", "give one fault a line")
            _add_row(table, topology, picked(row, columns) if columns else row.filled, found)
    remarks = _up_remark(body, rows)
    if columns and body.width > len(columns):
        remarks.insert(0, f"they are in column {','.join(str(i + 1) for i in columns)}")
    _tell(table, body, topology, found, *remarks)
    return found


def _pairs(table: Table, topology: Topology) -> list[Link]:
    """The links in a table with their two ends in each row."""
    ends, links = find_ends(table, FormatHints(), lambda cell: find(topology, cell)), []
    body, header = ends.body, ends.header
    if ends.may_be_headed:
        problem = f"{quote(body.row(0))} is no link and no known header"
        raise body.error(body.row(0), problem, "head the two columns source,target")
    if not ends.named:
        _check_unheaded(table, body, topology)
    rows = states.down_rows(body, header, ends.columns)
    for row in rows:
        with at(table, row):
            extras = [cell for cell in row.cells[max(*ends.columns, ends.headed - 1) + 1 :] if cell]
            is_weight = len(extras) == 1 and is_number(extras[0]) and not body.is_ragged
            if extras and not is_weight and all(find(topology, cell) for cell in extras):
                raise InputError("this lists more than two nodes", "give one link a line")
            cells = picked(row, ends.columns)
            first, second = (c if topology.parse(c) else whole_number(c) or c for c in cells)
            links.append(topology.link(first, second))
    _tell(table, body, topology, ([], links), *_up_remark(body, rows))
    return links


def link_faults(table: Table, topology: Topology) -> list[Link]:
    """The faulty links that a list names, as ``a--b`` or as two cells of a row."""
    firsts = (row.filled[0] for row in table.rows)
    if not any(topology.split_link(cell) and not find(topology, cell) for cell in firsts):
        return _pairs(table, topology)
    nodes, links = faults(table, topology)
    if nodes:
        raise InputError(
            f"{table.name} mixes links and nodes", f"give such a list to {option('faults')}"
        )
    return links
