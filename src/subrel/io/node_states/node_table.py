"""Tables with a reliability for each node. Those with an MTBF are passed on to `mtbf_table`."""

from __future__ import annotations

import re
from dataclasses import replace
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
from subrel.io.node_states.chance_columns import refuse_down_nodes, refuse_units
from subrel.io.node_states.mtbf_cells import is_time, is_unit
from subrel.io.node_states.mtbf_table import MTBF_ADVICE, gives_mtbfs, mtbf_text, node_mtbfs
from subrel.io.notes import counted, tell
from subrel.io.tables import headers
from subrel.io.tables.account import Account
from subrel.io.tables.cells import is_number, value_of
from subrel.io.tables.kinds import Kind
from subrel.io.tables.rate_headers import mentions_failures
from subrel.io.tables.table import Row, Table
from subrel.model.durations import Hours
from subrel.model.numbers import number, probabilities, show
from subrel.networks.topology import Node, Topology

ADVICE = "head the column p for a reliability, or q for a chance to fail"
_ANY_ADVICE = f"{ADVICE}, or {MTBF_ADVICE}"
_NO_RELIABILITY = {*headers.vocabulary("rate rates failures lambda risk"), *headers.FAILS}
_HARMLESS = ~(Kind.STATE | Kind.CHANCE | Kind.RATE | Kind.TIME)
_ROUNDING = Fraction(1, 2000)  # p = 0.9987 and an unavailability of 0.001 are one chance


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_time(cell)


def _node_and_value(
    table: Table, topology: Topology, cells: list[str]
) -> tuple[list[Node], int] | None:
    """The node or host list that a row begins with, and the place of the number after it."""
    for width in range(min(len(cells) - 1, 20), 0, -1):
        if _is_value(cells[width]) and (node := find_joined(topology, table, cells[:width])):
            return [node], width
    if len(cells) > 1 and _is_value(cells[1]) and is_hosts(topology, cells[0]):
        return nodes_in(topology, cells[0]), 1
    return None


def _by_position(
    table: Table, topology: Topology, row: Row, first: int
) -> tuple[list[Node], list[int]]:
    """The nodes that begin in the column `first`, and the columns that they and their value take.

    This is for rows whose header does not name those columns.
    """
    columns = [column for column in range(first, len(row.cells)) if row.cells[column]]
    cells = [row.cells[column] for column in columns]
    reading = _node_and_value(table, topology, cells)
    if reading is None:
        if len(cells) > 1 and is_number(cells[-1]):  # then the error should name the node
            nodes_in(topology, cells[0] if table.delimiter else " ".join(cells[:-1]))
        raise InputError(f"a row needs a node and its reliability, not {quote(' '.join(cells))}")
    nodes, place = reading
    value, *extras = cells[place:]
    if table.delimiter == "," and value.isdigit() and re.fullmatch(r"\d+%?", "".join(extras[:1])):
        raise InputError(f"{quote(','.join(cells))} may hold a decimal comma", "write 0.95")
    if extras and is_unit(extras[0]) and value_of(value) > 1:
        raise InputError(f"{quote(row)} holds no chance", f"add a header: {_ANY_ADVICE}")
    if any(re.fullmatch(r"0?[.,]\d+|[\d.,]+ ?%", extra) for extra in extras):
        raise InputError(
            f"several columns could be the reliability in {quote(row)}", "add the header node,p"
        )
    return nodes, columns[: place + 1]


def _value_columns(node_rows: NodeRows) -> dict[int, str]:
    """The columns that a header calls reliabilities or chances to fail, with their headers."""
    if not node_rows.header or not node_rows.columns:
        return {}
    chances = {
        column: cell
        for column, cell in enumerate(node_rows.header.cells)
        if column not in node_rows.columns and headers.chance_meant(cell) is not None
    }
    plain = {i: x for i, x in chances.items() if headers.key(x) in ("p", "q", "reliability")}
    return plain or chances


def _meaning_in_header(node_rows: NodeRows) -> str | None:
    """What a header that names no column of chances says of the number after the node."""
    header = node_rows.header
    if not header or headers.is_default_header(header):
        return None
    is_delimited = bool(node_rows.body.delimiter)
    cells = [cell for i, cell in enumerate(header.cells) if i not in (node_rows.columns or [0])]
    if is_delimited and not node_rows.columns:
        cells = cells[-1:]
    text = " ".join(cells)  # cut at spaces, "failure probability" has fallen into its words
    if headers.chance_meant(text) is not None:
        return text
    if node_rows.columns or is_delimited or headers.noun(header.cells[0]) in headers.NODES:
        problem = f"the header {quote(text)} is not understood"
        raise Account(node_rows.headed).refusal(problem, _ANY_ADVICE, row=header)
    return None


def _meaning_in_titles(node_rows: NodeRows) -> str | None:
    """The title or comment above the rows that says what their numbers are, if there is one."""
    body = node_rows.body
    for row in node_rows.above:
        text = str(row)
        words = set(headers.words(text))
        is_chance = words & {*headers.CHANCES} or not states.is_known(text)  # unlike "# faulty"
        if is_chance and headers.chance_meant(text) is not None:
            return text
        is_header = re.fullmatch(r"(?i)node\s*[,;\t][^,;\t]+", text)
        names_reliability = words & {"p", "reliability", "reliabilities"}
        names_rate = words & _NO_RELIABILITY or mentions_failures(text)
        if (is_header or names_rate) and not names_reliability:
            problem = f"{quote(text)} names no reliability"
            raise body.error(row, problem, f"add a header, and {_ANY_ADVICE}")
    return None


def _fits_header(node_rows: NodeRows, row: Row) -> bool:
    """Whether a row has no more cells than the header. Below node,p it may have."""
    assert node_rows.header is not None
    width = len(node_rows.header.cells)
    if len(row.cells) > width > 2:
        raise InputError("this has more cells than the header", "write 0.95, not 0,95")
    return len(row.cells) <= width


def _refuse_second_chances(account: Account, by_line: dict[int, Fraction]) -> None:
    """Refuse an unused column of chances that contradicts the reliability on some line."""
    for column in account.unused:
        header = account.headed.header_of(column)
        if headers.chance_meant(header) is None or account.is_flag(column):
            continue
        try:
            chances = {x: reliability(x, header) for x in account.values(column) if x}
        except InputError:
            continue  # such as the hours below "downtime"
        for row in account.headed.body.rows:
            cell = row.cell(column)
            if cell and abs(chances[cell] - by_line[row.line]) > _ROUNDING:
                raise account.refusal(
                    f"column {quote(header)} gives the node a second chance, which differs",
                    "remove the column that is not meant",
                    column,
                    row,
                )


def _refuse_times(account: Account) -> None:
    """Refuse units without a header, by which the 0.5 of "g1 0.5 y" may be an MTBF."""
    for column in account.unused:
        cells = [cell for cell in account.values(column) if cell]
        if not account.headed.header_of(column) and all(map(is_unit, cells)):
            problem = f"column {account.title(column)} seems to give a unit"
            raise account.refusal(problem, f"add a header: {_ANY_ADVICE}", column)


def reliability(text: str, header: str) -> Fraction:
    """The chance to work, from a cell below a header that `chance_meant` understands."""
    if is_time(text):
        raise InputError(
            f"{quote(text)} is a time, and no chance",
            "a table of nodes holds either chances, or MTBFs under the header mtbf",
        )
    percent = {"%", "percent", "pct", "percentage"}.intersection(headers.words(header))
    text = text.replace(",", ".") + ("%" if percent and "%" not in text else "")
    (value,) = probabilities(number(text, "the value"), "the value")
    return value if headers.chance_meant(header) is headers.ChanceOf.WORKING else 1 - value


def add_value(
    topology: Topology, nodes: list[Node], value: Fraction, values: dict[Node, Fraction]
) -> None:
    """Enter the reliability or MTBF of some nodes in `values`. None may have another there."""
    for node in nodes:
        earlier = values.setdefault(node, value)
        # An MTBF of 1 hour equals the reliability 1, as a number.
        if earlier != value or isinstance(earlier, Hours) != isinstance(value, Hours):
            raise InputError(f"{quote(topology.label(node))} is listed with two values")


def _account_for(node_rows: NodeRows, used: set[int], by_line: dict[int, Fraction]) -> list[str]:
    """Refuse or name the columns that are not `used`. Returns remarks for the note."""
    headed = node_rows.headed
    if not node_rows.columns and not headed.body.delimiter:
        headed = replace(headed, header=None)  # its words do not line up with the cells
    account = Account(headed, used)
    refuse_units(account)
    _refuse_times(account)
    may_work = {line for line, value in by_line.items() if value > 0}
    advice = "give it the reliability 0, or remove that column if the chance still holds"
    refuse_down_nodes(account, may_work, advice)
    _refuse_second_chances(account, by_line)
    return account.close(_HARMLESS)


def _mtbfs(table: Table, node_rows: NodeRows, topology: Topology) -> dict[Node, Fraction]:
    entries, remarks = node_mtbfs(node_rows, topology)
    values: dict[Node, Fraction] = {}
    for row, nodes, mtbf in entries:
        with at(table, row):
            add_value(topology, nodes, mtbf, values)
    node, mtbf = next(iter(values.items()))
    first = f"{topology.label(node)} with {mtbf_text(mtbf)}"
    tell(table, node_rows.body, "the MTBFs of nodes", counted(len(values), "node"), first, *remarks)
    return values


def node_values(table: Table, topology: Topology) -> dict[Node, Fraction]:
    """The value of each node that a table lists: its MTBF as `Hours`, or else its reliability."""

    def is_data(row: Row) -> object:
        valued = any(re.fullmatch(r"0?[.,]\d+", cell) for cell in row.filled[1:])
        named = find(topology, row.filled[0]) and not headers.is_default_header(row)
        named = named or is_hosts(topology, row.filled[0])
        return valued or named or _node_and_value(table, topology, row.filled)

    node_rows = listing(table, topology, is_data)
    body = node_rows.body
    if not len(body):
        raise InputError(f"{table.name} lists no node", "give a node and its reliability a line")
    if gives_mtbfs(node_rows):
        return _mtbfs(table, node_rows, topology)
    node_columns = node_rows.columns or [0]
    value_columns = _value_columns(node_rows)
    if value_columns:
        meaning = next(iter(value_columns.values()))
    else:
        meaning = _meaning_in_header(node_rows) or _meaning_in_titles(node_rows) or "p"

    values: dict[Node, Fraction] = {}
    by_line: dict[int, Fraction] = {}
    left_over: set[int] = set()  # the columns in which some row has a further cell
    for row in body.rows:
        with at(table, row):
            if value_columns and _fits_header(node_rows, row):
                used = [*node_columns, *value_columns]
                nodes = nodes_at(topology, body, picked(row, node_columns))
                cells = picked(row, list(value_columns))
                chances = list(map(reliability, cells, value_columns.values()))
            else:
                nodes, used = _by_position(body, topology, row, node_columns[0])
                chances = [reliability(row.cells[used[-1]], meaning)]
            for chance in chances:
                add_value(topology, nodes, chance, values)
        by_line[row.line] = chances[0]
        if len(row.filled) > len(used):
            left_over.update(i for i, cell in enumerate(row.cells) if cell and i not in used)

    remarks = _account_for(node_rows, set(range(body.width)) - left_over, by_line)
    node, value = next(iter(values.items()))
    works = headers.chance_meant(meaning) is headers.ChanceOf.WORKING
    form = "the reliabilities of nodes" if works else "the chances that nodes fail"
    first = f"{topology.label(node)} with p = {show(value)}"
    tell(table, body, form, counted(len(values), "node"), first, *remarks)
    return values
