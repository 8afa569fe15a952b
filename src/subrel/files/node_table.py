"""Tables with a reliability for each node."""

from __future__ import annotations

import re
from fractions import Fraction

from subrel.files.labels import at, find, find_joined, picked, take_heading
from subrel.files.table import Row, Table, header_word, is_number
from subrel.model.errors import InputError, quote
from subrel.model.numbers import number, probabilities
from subrel.networks.topology import Node, Topology

_WORKS = ("p", "reliability", "nodep", "nodereliability", "availability", "可靠性", "可靠度")
_FAILS = ("q", "unreliability", "failureprobability", "pfail", "故障概率", "失效概率")
_NEITHER = re.compile("rate|fail|mtbf|mttf|lambda|故障|失效")


def _node_and_value(table: Table, topology: Topology, cells: list[str]) -> tuple[Node, int] | None:
    """The node that a row begins with, and the place of the number after it."""
    for width in range(min(len(cells) - 1, 20), 0, -1):
        if is_number(cells[width]) and (node := find_joined(topology, table, cells[:width])):
            return node, width
    return None


def _by_position(table: Table, topology: Topology, cells: list[str]) -> tuple[Node, str]:
    """The node and its value, where no header names their columns."""
    found = _node_and_value(table, topology, cells)
    if found is None:
        if len(cells) > 1 and is_number(cells[-1]):
            topology.node(cells[0] if table.delimiter else " ".join(cells[:-1]))
        raise InputError(f"a row needs a node and its reliability, not {quote(' '.join(cells))}")
    value, *extras = cells[found[1] :]
    if table.delimiter == "," and value.isdigit() and re.fullmatch(r"\d+%?", "".join(extras[:1])):
        raise InputError(f"{quote(','.join(cells))} may hold a decimal comma; write 0.95")
    if any(re.fullmatch(r"0?[.,]\d+|[\d.,]+ ?%", extra) for extra in extras):
        raise InputError("several columns could be the reliability; add the header node,p")
    return found[0], value


def _value_header(table: Table, heading: Row | None, columns: list[int] | None) -> str:
    """The header of the column of values, or "" if there is none."""
    if heading is None or len(heading.filled) < 2:
        return ""
    if columns:
        return heading.cells[columns[-1]]
    text = heading.filled[1]
    if len(heading.filled) > 2 and table.delimiter and len(table.rows[0].filled) > 2:
        raise table.error(heading, "no column is headed node and p; rename the two that count")
    if header_word(text) not in _FAILS and _NEITHER.search(" ".join(heading.filled[1:]).lower()):
        raise table.error(heading, "head the column p for a reliability, or q for a chance to fail")
    return text


def node_values(table: Table, topology: Topology) -> dict[Node, Fraction]:
    """The reliability of each node that a table lists. A column headed q holds 1 - p."""

    def is_data(row: Row) -> object:
        valued = any(re.fullmatch(r"0?[.,]\d+", cell) for cell in row.filled[1:])
        return (
            valued or find(topology, row.filled[0]) or _node_and_value(table, topology, row.filled)
        )

    heading, columns = take_heading(table, topology, is_data, (*_WORKS, *_FAILS))
    if not table.rows:
        raise InputError(f"{table.name} lists no node; give a node and its reliability a line")
    header = _value_header(table, heading, columns)
    values: dict[Node, Fraction] = {}
    for row in table.rows:
        with at(table, row):
            if heading and columns and not any(row.cells[len(heading.cells) :]):
                *names, text = picked(row, columns)
                node = find_joined(topology, table, names) or topology.node(" ".join(names))
            else:
                node, text = _by_position(table, topology, row.filled)
            text = text.replace(",", ".") + "%" * ("%" in header and "%" not in text)
            (value,) = probabilities(number(text, "the value"), "the value")
            value = 1 - value if header_word(header) in _FAILS else value
            if values.setdefault(node, value) != value:
                raise InputError(f"{quote(topology.label(node))} is listed with two values")
    return values
