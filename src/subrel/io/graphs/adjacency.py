"""Adjacency lists. That each link is listed at both of its ends is the proof of one."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from subrel.errors import InputError
from subrel.io.graphs import arrows
from subrel.io.graphs.link_headers import end_columns
from subrel.io.graphs.reading import Evidence, Reading, is_symmetric, numbered, one_way
from subrel.io.notes import heading_remark
from subrel.io.tables import headers
from subrel.io.tables.cells import is_number
from subrel.io.tables.columns import Column
from subrel.io.tables.heading import count_titles, early_rows
from subrel.io.tables.hints import FormatHints
from subrel.io.tables.table import Row, Table
from subrel.model.sets import Array

_LED = re.compile(r"([^:]+?) ?(?::|->|--|=>|→) ?([^:]*)")
_NEIGHBOURS = re.compile(
    "neighbou?r|adjacen|^adj$|connect(?:ions|edto)|^(?:targets|children|peers)$"
)


def _speaks_of_neighbours(row: Row) -> bool:
    return any(_NEIGHBOURS.search(headers.key(cell)) for cell in row.cells[:9])


def _without_heading(table: Table) -> tuple[Table, bool]:
    """The rows below a title, a header or the counts, and whether that speaks of neighbours."""
    first = str(table.row(0))
    links = (int(table.widths[1:].sum()) - len(table) + 1) // 2
    if first == f"{len(table) - 1} {links}" and links > 1:
        return table[1:], False
    if first == str(len(table) - 1) and Column(table[1:], 0).counts_rows and len(table) > 3:
        return table[1:], False
    all_cells = Column(table, table.filled()[1])
    nodes_are_numbers = is_number(table.row(-1).cell(0).partition(":")[0])

    def begins_with_title(rest: Table) -> bool:
        row = rest.row(0)
        cells = Column(table, rest[:1].filled()[1])
        recurs = (all_cells.counts != cells.counts)[cells.codes].any()
        if recurs or cells.has_numbers or re.match(r"\d", row.cell(0)):
            return False
        is_header = headers.noun(row.cell(0)) in headers.NODES or bool(end_columns(row.cells))
        return is_header or _speaks_of_neighbours(row) or nodes_are_numbers

    titles = count_titles(table, begins_with_title)
    return table[titles:], titles > 0 and _speaks_of_neighbours(table.row(titles - 1))


def _cut_up(table: Table) -> tuple[Table, bool]:
    """Rows such as ``a: b, c`` or ``a,"b c"`` with a node in each cell, and if a mark leads."""
    glue = "\t" if table.delimiter else " "
    early = early_rows(table)
    led = all(_LED.fullmatch(glue.join(row.filled)) for row in early)
    listed = table.width == 2 and any(re.search(r"[,;|\[ ]", row.cell(1)) for row in early)
    if not (led or listed):
        return table, False
    rows = []
    for row in table.rows:
        match = _LED.fullmatch(glue.join(row.filled)) if led else None
        if led and not match:
            raise table.error(row, "this row lacks the mark after its node")
        rows.append(
            Row(row.line, [match[1].strip(), *match[2].split(glue)] if match else row.cells)
        )
    heads = {row.cell(0) for row in rows}

    def parts(cell: str) -> list[str]:
        cell = cell if cell in heads else cell.strip("[]{} ")
        found = [part.strip(" '") for part in re.split(r"[,;|]|->|--", cell)]
        spaced = cell.split()
        return [cell] if cell in heads else spaced if heads.issuperset(spaced) else found

    cut = (Row(r.line, [r.cell(0), *(p for c in r.cells[1:] for p in parts(c) if p)]) for r in rows)
    return table.with_rows(cut), led


def _rises(cells: Column) -> bool:
    return bool((np.diff(cells.values) > 0).all())


def _evidence(table: Table, heads: Array, rows: Array, others: Array, led: bool) -> Evidence:
    """What speaks for nodes `others` in `rows` after their `heads`, against links with weights."""
    pairs, first = np.column_stack([heads[rows], others]), Column(table, 0)
    if not len(others) or (table.width <= 2 and not table.is_ragged and not led):
        return Evidence.NONE
    row_of = np.full(max(heads.max(), others.max()) + 1, -1)
    row_of[heads] = np.arange(len(heads))
    own_rows = row_of[others]
    # Each link is at both ends, or once at its earlier end, as NetworkX writes it.
    is_ordered = (own_rows > rows).all() or (own_rows < rows).all()
    if first.is_unique and own_rows.min() >= 0 and (led or is_ordered or is_symmetric(pairs)):
        return Evidence.PROOF
    rest = Column(table, table.filled(1)[1])
    if not rest.shapes <= first.shapes or (pairs[:, 0] == pairs[:, 1]).any():
        return Evidence.NONE
    if led:
        is_wired = first.shares(rest) and (first.is_unique or table.width == 2)
        return Evidence.GOOD if is_wired else Evidence.SOME
    second = Column(table[table.widths > 1], 1)
    if second.is_constant and len(second.codes) > 1 and not second.shares(first):
        return Evidence.NONE  # it is the kind of the links, as in SIF
    if not first.is_unique or len(np.unique(pairs, axis=0)) < len(pairs):
        return Evidence.NONE
    # Rows of one width are links with weights, unless the weights run through the nodes.
    last = Column(table, table.width - 1).distinct_count
    is_spread = own_rows.min() >= 0 and (last == len(heads) or last > max(6, len(heads) / 2))
    is_numbered = Column(table, table.filled()[1]).is_dense
    is_tree = len(heads) > 2 and rest.is_unique and is_numbered
    # The last children of a tree have children too, or are numbered in order. Weights do neither.
    is_tree = is_tree and (first.shares(Column(table, table.width - 1)) or _rises(rest))
    is_ragged = table.is_ragged and (first.shares(rest) or rest.is_numeric)
    if is_ragged and table.width == 3 and table.widths.min() == 2 and rest.is_numeric:
        # Some links may have a weight, as in "1 2" above "2 3 50".
        third = Column(table, 2)
        is_ragged = is_numbered or third.shares(first) or third.shares(second)
    return Evidence.SOME if is_ragged or is_spread or is_tree else Evidence.NONE


def adjacency_list(table: Table, hints: FormatHints) -> Iterator[Reading]:
    """Each row is a node and then its neighbours."""
    if not len(table) or not table.widths.all():
        raise InputError(f"{table.name} is no adjacency list", "begin each row with its node")
    if any(map(arrows.has_several_links, early_rows(table))):
        raise InputError(f"{table.name} is no adjacency list", "give one node a line")
    body, said = _without_heading(table)
    body, led = _cut_up(body)
    first = Column(body, 0)
    if not first.is_full:
        raise body.error(body.row(first.codes.argmin()), "this row does not begin with its node")
    if not (hints.format or led or said or first.is_unique):
        return
    rows, codes = body.filled(1)
    for filler in ("NA", "NaN"):  # in the short rows of R and pandas
        if filler in body.strings.texts and not first.holds(filler) and not body.is_ragged:
            kept = codes != body.strings.texts.index(filler)
            rows, codes = rows[kept], codes[kept]
    labels, places = body.as_labels(np.concatenate([first.codes, codes]))
    heads, others = places[: len(body)], places[len(body) :]
    evidence = _evidence(body, heads, rows, others, led)
    if said and np.isin(others, heads).any() and (evidence or body.width == 2):
        evidence = Evidence.PROOF
    yield Reading(
        "an adjacency list",
        labels,
        one_way(np.column_stack([heads[rows], others])),
        remarks=heading_remark(table, body),
        evidence=evidence,
        mention=hints.from_option("adjlist"),
    )


def _whole_numbers(table: Table) -> tuple[Array, Array]:
    """Each filled cell's row and value."""
    rows, codes = table.filled()
    values = table.strings.values
    whole = (np.abs(values) < 2**31) & (values == np.floor(values))
    if not whole[codes].all():
        raise table.error(
            table.row(rows[whole[codes].argmin()]), "this format has only whole numbers"
        )
    return rows, np.where(whole, values, 0).astype(np.int32)[codes]


def neighbour_rows(table: Table, hints: FormatHints) -> Iterator[Reading]:
    """Row i lists the neighbours of node i. A number below the first node's fills short rows."""
    rows, values = _whole_numbers(table)
    size, mention = len(table), hints.from_option("neighbours")
    # Symmetric lists name each node as often as it has neighbours, so the sums tell the start.
    start = int(values.max(initial=0) == size or (values.all() and values.sum() != rows.sum()))
    if not size or values.min(initial=0) < start - 1 or values.max(initial=0) >= start + size:
        raise InputError(
            f"{table.name} has {size} rows, so its neighbours must be from 0 or 1 to that"
        )
    pairs = np.column_stack([rows, values - start])[values >= start]
    evidence = Evidence.NONE
    if is_symmetric(pairs):
        pairs = pairs[pairs[:, 0] < pairs[:, 1]]
        evidence = Evidence.PROOF
        if (table.widths == 2).all():  # as for a ring or a path, and as for any list of links
            is_filled = size > 3 and (values[::2] >= start).all()
            evidence = Evidence.SOME if is_filled else Evidence.NONE
    elif table.row_noun == "item" and table.is_ragged and (pairs[:, 0] != pairs[:, 1]).all():
        evidence = Evidence.SOME
    if evidence or hints.format:
        form = f"the neighbours of nodes {start}, {start + 1}, ..."
        yield Reading(form, numbered(size, start), pairs, evidence=evidence, mention=mention)


def metis(table: Table, hints: FormatHints) -> Iterator[Reading]:
    """The counts of nodes and links, and then line i lists the neighbours of node i, from 1."""
    first = table.row(0) if len(table) else Row(1, [])
    header = re.fullmatch(
        r"([0-9]{1,18}) ([0-9]{1,18})(?: ([01]{1,3})(?: ([0-9]{1,3}))?)?", str(first)
    )
    if not header:
        raise table.error(first, "METIS begins with the numbers of nodes and links, like 8 12")
    size, count, body = int(header[1]), int(header[2]), table[1:].squeezed()
    sized, weighted, link_weights = (digit == "1" for digit in (header[3] or "").zfill(3))
    skipped, step = sized + weighted * int(header[4] or 1), 1 + link_weights
    if int(body.widths.sum()) != 2 * count * step + skipped * len(body) or len(body) > size:
        raise table.error(first, f"the rows below do not hold {size:,} nodes and {count:,} links")
    # An empty line is a node without links, but a comment is none.
    places = body.lines - np.searchsorted([row.line for row in table.comments], body.lines)
    above = first.line - sum(row.line < first.line for row in table.comments)
    nodes = np.arange(size) if len(body) == size else places - above - 1
    rows, values = _whole_numbers(body)
    column = np.arange(len(rows)) - (body.widths.cumsum() - body.widths)[rows] - skipped
    pairs = np.column_stack([nodes[rows], values - 1])[(column >= 0) & (column % step == 0)]
    is_valid = len(pairs) and pairs.min() >= 0 and pairs.max() < size and is_symmetric(pairs)
    if count and not is_valid:
        raise table.error(
            first, f"METIS lists each link at both ends, with nodes from 1 to {size:,}"
        )
    yield Reading(
        "METIS",
        numbered(size, 1) if count or hints.format else [],
        pairs[pairs[:, 0] < pairs[:, 1]],
        evidence=Evidence.PROOF if count else Evidence.NONE,
        mention=hints.from_option("metis"),
    )
