"""Tables with a reliability for each node."""

from __future__ import annotations

import re
from fractions import Fraction

from subrel.errors import InputError, quote
from subrel.io import states
from subrel.io.labels import (
    NodeRows,
    at,
    find,
    find_joined,
    is_hosts,
    listing,
    nodes_at,
    nodes_in,
    picked,
)
from subrel.io.notes import counted, tell
from subrel.io.tables import headers
from subrel.io.tables.cells import is_number
from subrel.io.tables.table import Row, Table
from subrel.model.numbers import number, probabilities, show
from subrel.networks.topology import Node, Topology

ADVICE = "head the column p for a reliability, or q for a chance to fail"
_NO_RELIABILITY = {*headers.vocabulary("rate rates failures mtbf mttf lambda risk"), *headers.FAILS}


def _node_and_value(
    table: Table, topology: Topology, cells: list[str]
) -> tuple[list[Node], int] | None:
    """The node or host list that a row begins with, and the place of the number after it."""
    for width in range(min(len(cells) - 1, 20), 0, -1):
        if is_number(cells[width]) and (node := find_joined(topology, table, cells[:width])):
            return [node], width
    if len(cells) > 1 and is_number(cells[1]) and is_hosts(topology, cells[0]):
        return nodes_in(topology, cells[0]), 1
    return None


def _by_position(table: Table, topology: Topology, cells: list[str]) -> tuple[list[Node], str]:
    """The nodes and their value, where no header names their columns."""
    found = _node_and_value(table, topology, cells)
    if found is None:
        if len(cells) > 1 and is_number(cells[-1]):
            nodes_in(topology, cells[0] if table.delimiter else " ".join(cells[:-1]))
        raise InputError(f"a row needs a node and its reliability, not {quote(' '.join(cells))}")
    value, *extras = cells[found[1] :]
    if table.delimiter == "," and value.isdigit() and re.fullmatch(r"\d+%?", "".join(extras[:1])):
        raise InputError(f"{quote(','.join(cells))} may hold a decimal comma", "write 0.95")
    if any(re.fullmatch(r"0?[.,]\d+|[\d.,]+ ?%", extra) for extra in extras):
        raise InputError("several columns could be the reliability", "add the header node,p")
    return found[0], value


def _value_columns(found: NodeRows) -> dict[int, str]:
    """The columns that a header calls reliabilities or chances to fail, with their headers."""
    header = found.header
    if not header or not found.columns:
        return {}
    others = {i: cell for i, cell in enumerate(header.cells) if i not in found.columns and cell}
    known = {i: cell for i, cell in others.items() if headers.means_working(cell) is not None}
    plain = {i: x for i, x in known.items() if headers.key(x) in ("p", "q", "reliability")}
    return plain or known


def _value_header(found: NodeRows) -> str:
    """What the heading says of the number after the node, where it does not name its column."""
    body, header = found.body, found.header
    if header and not headers.is_default_header(header):
        # Cut at spaces, a header falls into its words.
        cells = [cell for i, cell in enumerate(header.cells) if i not in (found.columns or [0])]
        text = " ".join(cells[-1:] if body.delimiter and not found.columns else cells)
        if headers.means_working(text) is not None:
            return text
        if found.columns or body.delimiter or headers.noun(header.cells[0]) in headers.NODES:
            raise body.error(header, f"the header {quote(text)} is not understood", ADVICE)
    for row in [*found.titles, *(row for row in body.comments if row.line < body.lines[0])]:
        text, said = str(row), set(headers.words(str(row)))
        is_chance = said & {*headers.CHANCES} or states.is_up(text) is None  # unlike "# faulty"
        if is_chance and headers.means_working(text) is not None:
            return text
        is_header = re.fullmatch(r"(?i)node\s*[,;\t][^,;\t]+", text)
        if (is_header or said & _NO_RELIABILITY) and not said & {
            "p",
            "reliability",
            "reliabilities",
        }:
            raise body.error(
                row, f"{quote(text)} names no reliability", f"add a header, and {ADVICE}"
            )
    return "p"


def _node_and_texts(
    found: NodeRows, topology: Topology, row: Row, columns: list[int]
) -> tuple[list[Node], list[str]]:
    """The nodes of a row, and its cells in the `columns` of values, or else the one after it."""
    if not (columns and found.columns and found.header):
        cells = row.cells[found.columns[0] if found.columns else 0 :]
        nodes, text = _by_position(found.body, topology, [cell for cell in cells if cell])
        return nodes, [text]
    if len(row.cells) > len(found.header.cells) and len(found.header.cells) > 2:
        raise InputError("this has more cells than the header", "write 0.95, not 0,95")
    if len(row.cells) > len(found.header.cells):
        return _node_and_texts(found, topology, row, [])
    return nodes_at(topology, found.body, picked(row, found.columns)), picked(row, columns)


def reliability(text: str, header: str) -> Fraction:
    """The chance to work, from a cell below a header that `means_working` understands."""
    percent = {"%", "percent", "pct", "percentage"}.intersection(headers.words(header))
    text = text.replace(",", ".") + ("%" if percent and "%" not in text else "")
    (value,) = probabilities(number(text, "the value"), "the value")
    return value if headers.means_working(header) else 1 - value


def add_value(
    topology: Topology, nodes: list[Node], value: Fraction, values: dict[Node, Fraction]
) -> None:
    """Enter the reliability of some nodes in `values`, none of which may have another there."""
    for node in nodes:
        if values.setdefault(node, value) != value:
            raise InputError(f"{quote(topology.label(node))} is listed with two values")


def node_values(table: Table, topology: Topology) -> dict[Node, Fraction]:
    """The reliability of each node that a table lists, also where it holds chances to fail."""

    def is_data(row: Row) -> object:
        valued = any(re.fullmatch(r"0?[.,]\d+", cell) for cell in row.filled[1:])
        named = find(topology, row.filled[0]) and not headers.is_default_header(row)
        named = named or is_hosts(topology, row.filled[0])
        return valued or named or _node_and_value(table, topology, row.filled)

    found = listing(table, topology, is_data)
    if not len(found.body):
        raise InputError(f"{table.name} lists no node", "give a node and its reliability a line")
    columns, values = _value_columns(found), dict[Node, Fraction]()
    header = next(iter(columns.values()), None) or _value_header(found)
    for row in found.body.rows:
        with at(table, row):
            nodes, texts = _node_and_texts(found, topology, row, list(columns))
            for text, own in zip(texts, columns.values() or [header], strict=True):
                add_value(topology, nodes, reliability(text, own), values)
    node, value = next(iter(values.items()))
    works = headers.means_working(header)
    form = "the reliabilities of nodes" if works else "the chances that nodes fail"
    first = f"{topology.label(node)} with p = {show(value)}"
    tell(table, found.body, form, counted(len(values), "node"), first)
    return values
