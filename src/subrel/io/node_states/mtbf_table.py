"""Tables that say how often each node fails: by its MTBF, in FIT, or by its AFR."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from subrel.errors import InputError, note, option, quote
from subrel.io.labels import NodeRows, at, find_joined, is_hosts, nodes_at, nodes_in, picked
from subrel.io.node_states.chance_columns import refuse_down_nodes
from subrel.io.node_states.mtbf_cells import MOST_BARE_AFR, amount_in, is_time, is_unit, mtbf_in
from subrel.io.tables import headers
from subrel.io.tables.account import Account
from subrel.io.tables.cells import value_of
from subrel.io.tables.digit_groups import decimal_mark
from subrel.io.tables.kinds import Kind
from subrel.io.tables.rate_headers import (
    FailureMeasure,
    RateHeader,
    mentions_failures,
    mentions_repair,
    rate_meant,
)
from subrel.io.tables.table import Row, Table
from subrel.model.durations import HOURS_PER_YEAR, Hours
from subrel.networks.topology import Node, Topology

MTBF_ADVICE = "head it like mtbf_hours, fit or afr_percent for how often a node fails"
_HARMLESS = ~(Kind.STATE | Kind.CHANCE | Kind.RATE | Kind.TIME)
_ROUNDING = Fraction(1, 100)  # relative: a data sheet gives 2,000,000 hours beside an AFR of 0.44%
_UNIT_HEADER = re.compile(r"(?:mt[bt]f|afr|fit|time|rate)?units?|uom")  # for `headers.key`
_FAILURE_RATE = re.compile(r"(?:fail|fault|hazard)\w*rate|lambda|λ")  # likewise
_POWERS_OF_TEN = {*headers.vocabulary("thousand thousands million millions billion billions ppm")}
_PER_CENT = {*headers.vocabulary("% percent percents percentage percentages pct")}
_COUNTS = {*headers.vocabulary("count qty quantity multiplicity parts")}
_OTHER_TIMES = {*headers.vocabulary("repair repairs uptime downtime age")}


class MtbfRow(NamedTuple):
    """The nodes of a row, and their MTBF as `Hours`. Nodes that never fail have a plain 1."""

    row: Row
    nodes: list[Node]
    mtbf: Fraction


@dataclass(frozen=True)
class _MtbfColumn:
    """A column of MTBFs, FIT or AFRs, with a cell and a unit for each row. Either may be empty."""

    title: str
    header: RateHeader
    cells: list[str]
    units: list[str]

    def mtbfs(self, body: Table) -> list[Fraction | None]:
        """The MTBF in each row of `body`, or None where the cell is empty."""
        amounts = filter(None, map(amount_in, set(self.cells)))
        mark = decimal_mark({amount.digits for amount in amounts}, body.delimiter)
        entries = list(zip(self.cells, self.units, strict=True))
        mtbf_of: dict[tuple[str, str], Fraction] = {}
        for row, (cell, unit) in zip(body.rows, entries, strict=True):
            if cell and (cell, unit) not in mtbf_of:
                with at(body, row):
                    mtbf_of[cell, unit] = mtbf_in(cell, self.header, unit, mark)
        self._warn_of_fractions(body)
        return list(map(mtbf_of.get, entries))

    def _warn_of_fractions(self, body: Table) -> None:
        """A spreadsheet may save the 2% of a column "AFR (%)" as 0.02."""
        if self.header.measure is not FailureMeasure.AFR or not self.header.unit.strip("/y"):
            return
        cells = set(filter(None, self.cells))
        has_sign = any("%" in cell for cell in cells)
        if not has_sign and 0 < max(map(value_of, cells), default=0) <= MOST_BARE_AFR:
            note(
                f"warning: {body.name}: {self.title} is read in per cent, so no AFR is above "
                "0.1%; if 0.02 stands for 2%, head the column failures_per_year"
            )


def _has_amounts(account: Account, column: int) -> bool:
    """Whether some cell of a column begins with a number."""
    return any(re.match(r"[-+.,]?\d|(?i:inf)|∞", cell) for cell in account.values(column))


def _is_unheaded(node_rows: NodeRows) -> bool:
    """Whether nothing heads the columns. A title above rows without a delimiter may not."""
    header = node_rows.header
    if not header or headers.is_default_header(header):
        return True
    heads_nodes = headers.noun(header.cells[0]) in headers.NODES
    return not (node_rows.columns or node_rows.body.delimiter or heads_nodes)


def gives_mtbfs(node_rows: NodeRows) -> bool:
    """Whether a table is one of MTBFs, by its header, or without one by a time in its first row."""
    if _is_unheaded(node_rows):
        cells = node_rows.body.row(0).filled
        has_chance = any(not cell.isdigit() and value_of(cell) <= 1 for cell in cells[1:])
        return len(cells) > 1 and is_time(cells[-1]) and not has_chance  # unlike "g1 0.9 24h"
    assert node_rows.header is not None
    if not node_rows.columns:
        return mentions_failures(" ".join(node_rows.header.cells))
    account = Account(node_rows.headed, node_rows.columns)
    mentioned = [i for i, cell in enumerate(node_rows.header.cells) if mentions_failures(cell)]
    has_chances = any(_holds_chances(account, column) for column in account.unused)
    if has_chances:  # then an empty column, or a "fit" of yes and no, is beside the point
        return any(_has_amounts(account, i) for i in mentioned if i in account.unused)
    return bool(mentioned)


def _holds_chances(account: Account, column: int) -> bool:
    """Whether a column holds chances, unlike the hours below "uptime"."""
    if headers.chance_meant(account.headed.header_of(column)) is None:
        return False
    words = headers.words(account.headed.header_of(column))
    if {"uptime", "downtime"}.intersection(words) or account.is_flag(column):
        return words in (["p"], ["q"], ["reliability"])
    return _has_amounts(account, column)


def _understood(account: Account, header: str, column: int | None = None) -> RateHeader:
    """What a header says of its MTBFs. One that says more than is understood is refused."""
    meaning = rate_meant(header)
    if meaning is None:
        raise account.refusal(
            f"the header {quote(header)} is not understood",
            f"{MTBF_ADVICE}, or remove that column",
            column,
            account.headed.header,
        )
    return meaning


# Rows whose columns the header names


def _unit_column(account: Account) -> int | None:
    """The column that is headed unit, unless it holds the height in a rack."""
    for column in account.unused:
        is_headed = _UNIT_HEADER.fullmatch(headers.key(account.headed.header_of(column)))
        is_height = all(re.fullmatch(r"(?i)u?\d{0,2}u?", cell) for cell in account.values(column))
        if is_headed and not is_height:
            account.use(column)
            return column
    return None


def _gives_unit(account: Account, column: int) -> bool:
    """Whether a column that is not headed unit may yet give a unit or a scale."""
    header = account.headed.header_of(column)
    if header.strip("()[]") == "%":  # what is left of "AFR (%)" if spaces part the cells
        return True
    if headers.key(header) in ("scale", "factor", "multiplier"):
        return True
    cells = [cell for cell in account.values(column) if cell]
    if account.kind(column) is Kind.REMARK or not all(map(is_unit, cells)):
        return False
    are_letters = all(len(cell) == 1 and cell.isalpha() for cell in cells)
    return not are_letters or account.kind(column) is None  # a rack may be called D


def _refuse_parts(account: Account, nodes_of_rows: list[list[Node]]) -> None:
    """Refuse several rows for one node that differ, as those of its parts do. Their rates add."""
    body = account.headed.body
    unused = account.unused
    descriptions: dict[Node, list[str]] = {}
    for row, nodes in zip(body.rows, nodes_of_rows, strict=True):
        description = [row.cell(column) for column in unused]
        if any(descriptions.setdefault(node, description) != description for node in nodes):
            advice = "give a node one row; the FIT or the AFR of its parts add up"
            raise body.error(row, "this node has another row, which differs", advice)


def _refuse_half_read(account: Account) -> None:
    """Refuse an unused column that says more of how the nodes fail or are repaired."""
    for column in account.unused:
        header = account.headed.header_of(column)
        title = account.title(column)
        if mentions_repair(header) and _has_amounts(account, column):
            problem = f"column {title} gives nodes a repair time of their own, which subrel lacks"
            advice = f"remove that column, and give one time for all with {option('mttr')}"
        elif _holds_chances(account, column):
            problem = f"column {title} gives the nodes a fixed chance beside a rate of failure"
            advice = "remove the column that is not meant"
        elif _FAILURE_RATE.search(headers.key(header)) and _has_amounts(account, column):
            problem = f"column {title} gives the nodes a second rate, which is not understood"
            advice = "remove that column"
        elif _gives_unit(account, column):
            problem = f"column {title} seems to give a unit"
            advice = "put the unit in a header like mtbf_hours or afr_percent, or remove the column"
        else:
            continue
        raise account.refusal(problem, advice, column)


def _columns_by_header(account: Account) -> list[_MtbfColumn]:
    """The columns that are headed as MTBFs, FIT or AFRs. They are entered in the `account`."""
    headed = account.headed
    unit_column = _unit_column(account)
    units = [""] * len(headed.body) if unit_column is None else headed.cells(unit_column)
    columns = []
    for column in account.unused:
        header = headed.header_of(column)
        is_meant = rate_meant(header) or _has_amounts(account, column)  # unlike "MTBF source"
        if mentions_failures(header) and is_meant and account.kind(column) is not Kind.REMARK:
            meaning = _understood(account, header, column)
            columns.append(_MtbfColumn(quote(header), meaning, headed.cells(column), units))
            account.use(column)
    _refuse_half_read(account)
    if not columns:
        raise account.refusal("no column holds an MTBF", MTBF_ADVICE)
    if len(columns) > 1:  # the column of units is for those whose header has none
        no_units = [""] * len(units)
        columns = [
            replace(column, units=no_units)
            if column.header.unit or column.header.measure is FailureMeasure.FIT
            else column
            for column in columns
        ]
    return columns


# Rows that hold only a node and its value


def _by_position(body: Table, topology: Topology, row: Row) -> tuple[list[Node], str]:
    """The nodes of a row such as "3 0 15 8 mo", and their value with its unit."""
    cells = row.filled
    value_width = 2 if len(cells) > 2 and is_unit(cells[-1]) else 1
    node_cells = cells[:-value_width]
    value = " ".join(cells[-value_width:])
    if node := find_joined(topology, body, node_cells):
        return [node], value
    if len(node_cells) == 1:
        return nodes_in(topology, node_cells[0]), value
    if node_cells and (topology.parse(cells[0]) or is_hosts(topology, cells[0])):
        raise InputError(
            f"{quote(row)} has more than a node and one value",
            "write numbers like 5000 or 2.5, without commas or spaces, and head every column",
        )
    raise InputError(f"a row needs a node and its MTBF, not {quote(row)}")


def _meaning_by_position(node_rows: NodeRows) -> RateHeader:
    """What is said above the rows of the value after the node."""
    header = node_rows.header
    if not _is_unheaded(node_rows):
        assert header is not None
        text = " ".join(header.cells[1:])  # cut at spaces, "MTBF (h)" has fallen into its words
        return _understood(Account(node_rows.headed), text)
    for row in node_rows.above:
        if mentions_repair(str(row)) or _OTHER_TIMES.intersection(headers.words(str(row))):
            problem = f"by {quote(row)}, these times may be no MTBFs"
            raise node_rows.body.error(row, problem, "if they are, add the header node,mtbf")
    return RateHeader(FailureMeasure.MTBF)


# The table


def _refuse_scale_in_remarks(node_rows: NodeRows, columns: list[_MtbfColumn]) -> None:
    """Refuse words such as "values in %" in a title, a comment or a cell. They are not read."""
    scales = set(_POWERS_OF_TEN)
    for column in columns:
        units = [column.header.unit, *column.units]
        has_unit = any(units) or any("%" in cell for cell in column.cells)
        if column.header.measure is FailureMeasure.AFR and not has_unit:
            scales |= _PER_CENT
    body = node_rows.body
    header_line = node_rows.header.line if node_rows.header else None
    remarks = [(row, str(row)) for row in (*node_rows.above, *body.comments)]
    # A cell like "37%" is an amount of its own, and says nothing of another column.
    remarks += [(row, cell) for row in body.rows for cell in row.cells[1:] if cell[:1].isalpha()]
    for row, text in remarks:
        words = headers.words(text.lower().replace("per cent", "percent"))
        if row.line != header_line and scales.intersection(words):
            problem = f"{quote(text)} seems to give the values a scale, which is not read there"
            advice = "write the values in full, like 50000h or 2%, and remove those words"
            raise body.error(row, problem, advice)


def _refuse_counts(account: Account, nodes_of_rows: list[list[Node]]) -> None:
    """Refuse the "count" of a list of parts. One that counts the nodes of its row is harmless."""
    for column in account.unused:
        if headers.key(account.headed.header_of(column)) not in _COUNTS:
            continue
        for cell, nodes in zip(account.headed.cells(column), nodes_of_rows, strict=True):
            if cell and value_of(cell) != len(nodes):
                raise account.refusal(
                    f"column {account.title(column)} may count parts that each fail so often",
                    "give the rate of the whole node, and remove that column",
                    column,
                )


def _yearly_failures(mtbf: Fraction) -> Fraction:
    return HOURS_PER_YEAR / mtbf if isinstance(mtbf, Hours) else Fraction(0)


def _agreed(mtbfs: list[tuple[str, Fraction]]) -> Fraction:
    """The first of a row's MTBFs, which are given with the titles of their columns."""
    if not mtbfs:
        raise InputError("this node has no value", "give it one, or remove the row")
    (first_title, first), *others = mtbfs
    for title, other in others:
        difference = abs(_yearly_failures(other) - _yearly_failures(first))
        if difference > _ROUNDING * _yearly_failures(first):
            raise InputError(
                f"the columns {first_title} and {title} contradict each other: they give "
                f"{mtbf_text(first)} and {mtbf_text(other)}",
                "remove the column that is not meant",
            )
    return first


def mtbf_text(mtbf: Fraction) -> str:
    """A node's value for a message."""
    return f"an MTBF of {float(mtbf):.9g}h" if isinstance(mtbf, Hours) else "no failures"


def node_mtbfs(node_rows: NodeRows, topology: Topology) -> tuple[list[MtbfRow], list[str]]:
    """The rows of a table that `gives_mtbfs`, and remarks for the note on it."""
    body = node_rows.body
    header = node_rows.header
    nodes_of_rows = []
    remarks = []
    is_too_wide = header is not None and body.width > len(header.cells)
    if header and node_rows.columns and not (is_too_wide and len(header.cells) == 2):
        if is_too_wide:
            row = body.row(body.widths.argmax())
            raise body.error(row, "this has more cells than the header", "write 5000, not 5,000")
        account = Account(node_rows.headed, node_rows.columns)
        columns = _columns_by_header(account)
        for row in body.rows:
            with at(body, row):
                nodes_of_rows.append(nodes_at(topology, body, picked(row, node_rows.columns)))
        _refuse_parts(account, nodes_of_rows)
        _refuse_counts(account, nodes_of_rows)
        advice = "remove that column if the node's rate of failure still holds"
        refuse_down_nodes(account, {row.line for row in body.rows}, advice)
        remarks = account.close(_HARMLESS)
    else:
        meaning = _meaning_by_position(node_rows)
        cells = []
        for row in body.rows:
            with at(body, row):
                nodes, cell = _by_position(body, topology, row)
            nodes_of_rows.append(nodes)
            cells.append(cell)
        columns = [_MtbfColumn("the value", meaning, cells, [""] * len(cells))]

    _refuse_scale_in_remarks(node_rows, columns)
    titles = [column.title for column in columns]
    if len(columns) > 1:
        remarks.insert(0, f"{' and '.join(titles)} agree, and a row's first value counts")
    mtbfs_of_rows = zip(*(column.mtbfs(body) for column in columns), strict=True)
    entries = []
    for row, nodes, mtbfs in zip(body.rows, nodes_of_rows, mtbfs_of_rows, strict=True):
        filled = [(title, mtbf) for title, mtbf in zip(titles, mtbfs, strict=True) if mtbf]
        with at(body, row):
            entries.append(MtbfRow(row, nodes, _agreed(filled)))
    return entries, remarks
