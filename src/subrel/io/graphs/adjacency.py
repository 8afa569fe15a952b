"""Adjacency lists: with each row's node in front, or with only the neighbours, as in METIS.

The row "1 2 3" could as well be a link with a weight. The proof of an adjacency list is that each
link is listed at both of its ends. The node in front of a row is called its *head*.
"""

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

# A head, a mark, and the neighbours: "a: b c" or "a -> b, c"
_MARKED_ROW = re.compile(r"(?P<head>[^:]+?) ?(?::|->|--|=>|→) ?(?P<neighbours>[^:]*)")
_NEIGHBOURS_HEADER = re.compile(
    "neighbou?r|adjacen|^adj$|connect(?:ions|edto)|^(?:targets|children|peers)$"
)
# As in "8 12" and "8 12 011 2". The three flags say whether there are sizes of nodes, weights of
# nodes and weights of links. The last number counts the weights of each node.
_METIS_HEADER = re.compile(
    r"(?P<nodes>[0-9]{1,18}) (?P<links>[0-9]{1,18})"
    r"(?: (?P<flags>[01]{1,3})(?: (?P<node_weights>[0-9]{1,3}))?)?"
)


def _speaks_of_neighbours(row: Row) -> bool:
    return any(_NEIGHBOURS_HEADER.search(headers.key(cell)) for cell in row.cells[:9])


def _begins_with_counts(table: Table) -> bool:
    """Whether the first row counts the nodes below it, and perhaps their links.

    With a single link, or under three nodes, a row of the list could fit by chance.
    """
    first_row = str(table.row(0))
    node_count = len(table) - 1
    link_count = (int(table.widths[1:].sum()) - node_count) // 2  # each is listed at both ends
    if first_row == f"{node_count} {link_count}":
        return link_count > 1
    return first_row == str(node_count) and node_count > 2 and Column(table[1:], 0).counts_rows


def _without_heading(table: Table) -> tuple[Table, bool]:
    """The rows below any titles, header or counts, and whether a header speaks of neighbours."""
    if _begins_with_counts(table):
        return table[1:], False
    all_cells = Column(table, table.filled_codes())
    nodes_are_numbers = is_number(table.row(-1).cell(0).partition(":")[0])

    def begins_with_title(rest: Table) -> bool:
        row = rest.row(0)
        cells = Column(table, rest[:1].filled_codes())
        recurs_elsewhere = (all_cells.counts != cells.counts)[cells.codes].any()
        if recurs_elsewhere or cells.has_numbers or re.match(r"\d", row.cell(0)):
            return False
        is_header = headers.noun(row.cell(0)) in headers.NODES or bool(end_columns(row.cells))
        return is_header or _speaks_of_neighbours(row) or nodes_are_numbers

    titles = count_titles(table, begins_with_title)
    return table[titles:], titles > 0 and _speaks_of_neighbours(table.row(titles - 1))


def _nodes_in(cell: str, heads: set[str]) -> list[str]:
    """The nodes in a cell such as "[b, c]" or "b c". Spaces part it only into known heads."""
    if cell in heads:
        return [cell]
    cell = cell.strip("[]{} ")
    if cell in heads:
        return [cell]
    if heads.issuperset(cell.split()):
        return cell.split()
    return [part.strip(" '") for part in re.split(r"[,;|]|->|--", cell)]


def _one_node_a_cell(table: Table) -> tuple[Table, bool]:
    """Rows such as ``a: b, c`` or ``a,"b c"`` cut into nodes, and whether marks follow heads."""
    glue = "\t" if table.delimiter else " "
    early = early_rows(table)
    has_marks = all(_MARKED_ROW.fullmatch(glue.join(row.filled)) for row in early)
    has_lists = table.width == 2 and any(re.search(r"[,;|\[ ]", row.cell(1)) for row in early)
    if not (has_marks or has_lists):
        return table, False

    def without_mark(row: Row) -> Row:
        match = _MARKED_ROW.fullmatch(glue.join(row.filled))
        if not match:
            raise table.error(row, "this row lacks the mark after its node")
        return Row(row.line, [match["head"].strip(), *match["neighbours"].split(glue)])

    rows = list(map(without_mark, table.rows)) if has_marks else table.rows
    heads = {row.cell(0) for row in rows}

    def cut_into_nodes(row: Row) -> Row:
        neighbours = [node for cell in row.cells[1:] for node in _nodes_in(cell, heads) if node]
        return Row(row.line, [row.cell(0), *neighbours])

    return table.with_rows(map(cut_into_nodes, rows)), has_marks


def _last_column_runs_through_nodes(table: Table) -> bool:
    """Whether the last column has too many different values for weights, which mostly repeat.

    It needs a different one in each row, or more than six and than half the rows. That is a choice.
    """
    distinct_count = Column(table, table.width - 1).distinct_count
    return distinct_count == len(table) or distinct_count > max(6, len(table) / 2)


def _lists_children(table: Table, heads: Column, neighbours: Column) -> bool:
    """Whether the rows could be the parents and children of a tree: "1 2 3", "2 4 5", "3 6 7"."""
    is_numbered = Column(table, table.filled_codes()).is_dense
    if len(table) <= 2 or not neighbours.is_unique or not is_numbered:
        return False
    # The last children have children too, or all are numbered in order. Weights do neither.
    is_in_order = bool((np.diff(neighbours.values) > 0).all())
    return heads.shares(Column(table, table.width - 1)) or is_in_order


def _widths_follow_degrees(table: Table, heads: Column, neighbours: Column) -> bool:
    """Whether the rows differ in width, and could do so because the nodes differ in degree."""
    if not table.is_ragged:
        return False
    if table.width == 3 and table.widths.min() == 2 and neighbours.is_numeric:
        # Some links may have a weight, as in "1 2" above "2 3 50".
        second = Column(table[table.widths > 1], 1)
        third = Column(table, 2)
        is_numbered = Column(table, table.filled_codes()).is_dense
        return is_numbered or third.shares(heads) or third.shares(second)
    return heads.shares(neighbours) or neighbours.is_numeric


def _evidence_without_proof(
    table: Table, pairs: Array, has_marks: bool, all_are_heads: bool
) -> Evidence:
    """What speaks for an adjacency list that lists `pairs`, with some links at only one end.

    `all_are_heads` says that every neighbour has a row too.
    """
    heads = Column(table, 0)
    neighbours = Column(table, table.filled_codes(1))
    has_loops = (pairs[:, 0] == pairs[:, 1]).any()
    if has_loops or not neighbours.shapes <= heads.shapes:
        return Evidence.NONE
    if has_marks:
        joins_up = heads.shares(neighbours) and (heads.is_unique or table.width == 2)
        return Evidence.GOOD if joins_up else Evidence.SOME

    second = Column(table[table.widths > 1], 1)
    if second.is_constant and len(second.codes) > 1 and not second.shares(heads):
        return Evidence.NONE  # it is the kind of the links, as in SIF's "a pp b"
    if not heads.is_unique or len(np.unique(pairs, axis=0)) < len(pairs):
        return Evidence.NONE
    # What is left is taken for links with weights, unless one of these speaks against weights.
    if _widths_follow_degrees(table, heads, neighbours) or _lists_children(
        table, heads, neighbours
    ):
        return Evidence.SOME
    if all_are_heads and _last_column_runs_through_nodes(table):
        return Evidence.SOME
    return Evidence.NONE


def _evidence(
    table: Table, heads: Array, rows: Array, neighbours: Array, has_marks: bool
) -> Evidence:
    """What speaks for an adjacency list, and against a list of links with weights.

    Row r begins with the node ``heads[r]``, and the node ``neighbours[i]`` stands in ``rows[i]``.
    """
    is_two_columns = table.width <= 2 and not table.is_ragged
    if not len(neighbours) or (is_two_columns and not has_marks):
        return Evidence.NONE
    pairs = np.column_stack([heads[rows], neighbours])
    row_of_node = np.full(max(heads.max(), neighbours.max()) + 1, -1)  # -1 if it heads no row
    row_of_node[heads] = np.arange(len(heads))
    rows_of_neighbours = row_of_node[neighbours]
    all_are_heads = bool(rows_of_neighbours.min() >= 0)

    if all_are_heads and Column(table, 0).is_unique:
        # NetworkX lists each link once, at its earlier end. The later end would do as well.
        is_ordered = (rows_of_neighbours > rows).all() or (rows_of_neighbours < rows).all()
        if has_marks or is_ordered or is_symmetric(pairs):
            return Evidence.PROOF
    return _evidence_without_proof(table, pairs, has_marks, all_are_heads)


def _neighbour_cells(body: Table, heads: Column) -> tuple[Array, Array]:
    """The row and the code of each neighbour, without what R and pandas fill short rows with."""
    rows, codes = body.filled(1)
    for filler in ("NA", "NaN"):
        if filler in body.strings.texts and not heads.holds(filler) and not body.is_ragged:
            is_node = codes != body.strings.texts.index(filler)
            rows = rows[is_node]
            codes = codes[is_node]
    return rows, codes


def adjacency_list(table: Table, hints: FormatHints) -> Iterator[Reading]:
    """The reading in which each row is a node and then its neighbours."""
    if not len(table) or not table.widths.all():
        raise InputError(f"{table.name} is no adjacency list", "begin each row with its node")
    if any(map(arrows.has_several_links, early_rows(table))):
        raise InputError(f"{table.name} is no adjacency list", "give one node a line")
    body, header_says_so = _without_heading(table)
    body, has_marks = _one_node_a_cell(body)
    first = Column(body, 0)
    if not first.is_full:
        raise body.error(body.row(first.codes.argmin()), "this row does not begin with its node")
    if not (hints.format or has_marks or header_says_so or first.is_unique):
        return

    rows, codes = _neighbour_cells(body, first)
    labels, nodes = body.as_labels(np.concatenate([first.codes, codes]))
    heads = nodes[: len(body)]
    neighbours = nodes[len(body) :]
    evidence = _evidence(body, heads, rows, neighbours, has_marks)
    is_possible = evidence > Evidence.NONE or body.width == 2
    if header_says_so and is_possible and np.isin(neighbours, heads).any():
        evidence = Evidence.PROOF
    yield Reading(
        "an adjacency list",
        labels,
        one_way(np.column_stack([heads[rows], neighbours])),
        remarks=heading_remark(table, body),
        evidence=evidence,
        mention=hints.from_option("adjlist"),
    )


def _whole_numbers(table: Table) -> tuple[Array, Array]:
    """The row and the number of each filled cell. Each must be a whole number that fits 32 bits."""
    rows, codes = table.filled()
    numbers = table.strings.values
    is_whole = (np.abs(numbers) < 2**31) & (numbers == np.floor(numbers))
    if not is_whole[codes].all():
        row = table.row(rows[is_whole[codes].argmin()])
        raise table.error(row, "this format has only whole numbers")
    return rows, np.where(is_whole, numbers, 0).astype(np.int32)[codes]


def _first_node(rows: Array, neighbours: Array, node_count: int) -> int:
    """The number of the first node, 0 or 1. The cell ``neighbours[i]`` stands in ``rows[i]``."""
    if neighbours.max(initial=0) == node_count:
        return 1
    if not neighbours.all():
        return 0
    # Symmetric lists name each node as often as it has neighbours. So from 0, the sums are equal.
    return 0 if neighbours.sum() == rows.sum() else 1


def neighbour_rows(table: Table, hints: FormatHints) -> Iterator[Reading]:
    """The reading in which row i lists the neighbours of node i.

    Short rows may be filled up with the number just below the first node's: -1, or 0.
    """
    rows, numbers = _whole_numbers(table)
    node_count = len(table)
    start = _first_node(rows, numbers, node_count)
    is_in_range = (
        start - 1 <= numbers.min(initial=0) and numbers.max(initial=0) < start + node_count
    )
    if not node_count or not is_in_range:
        raise InputError(
            f"{table.name} has {node_count} rows, so its neighbours must be from 0 or 1 to that"
        )
    pairs = np.column_stack([rows, numbers - start])[numbers >= start]

    evidence = Evidence.NONE
    if is_symmetric(pairs):
        pairs = pairs[pairs[:, 0] < pairs[:, 1]]
        if (table.widths != 2).any():
            evidence = Evidence.PROOF
        elif node_count > 3 and (numbers[::2] >= start).all():
            evidence = Evidence.SOME  # a ring or a path has two columns, but so has a list of links
    elif table.row_noun == "item" and table.is_ragged and (pairs[:, 0] != pairs[:, 1]).all():
        evidence = Evidence.SOME  # JSON such as [[1, 2], [2], []], with each link at one end
    if evidence > Evidence.NONE or hints.format:
        yield Reading(
            f"the neighbours of nodes {start}, {start + 1}, ...",
            numbered(node_count, start),
            pairs,
            evidence=evidence,
            mention=hints.from_option("neighbours"),
        )


def _metis_row_layout(header: re.Match[str]) -> tuple[int, int]:
    """How many cells of a row describe the node itself, and how many each neighbour then takes."""
    size_flag, node_weight_flag, link_weight_flag = list((header["flags"] or "").zfill(3))
    node_cells = 1 if size_flag == "1" else 0
    if node_weight_flag == "1":
        node_cells += int(header["node_weights"] or 1)
    cells_per_neighbour = 2 if link_weight_flag == "1" else 1
    return node_cells, cells_per_neighbour


def _metis_nodes(table: Table, node_count: int) -> Array:
    """The node of each row below the first, from 0. An empty line is a node without links."""
    if len(table) - 1 == node_count:
        return np.arange(node_count)
    comments_above = np.searchsorted([row.line for row in table.comments], table.lines)
    lines = table.lines - comments_above  # a comment is no node
    nodes: Array = lines[1:] - lines[0] - 1
    return nodes


def metis(table: Table, hints: FormatHints) -> Iterator[Reading]:
    """The reading as METIS: the counts of nodes and links, and line i for node i, from 1."""
    first_row = table.row(0) if len(table) else Row(1, [])
    header = _METIS_HEADER.fullmatch(str(first_row))
    if not header:
        raise table.error(first_row, "METIS begins with the numbers of nodes and links, like 8 12")
    node_count = int(header["nodes"])
    link_count = int(header["links"])
    node_cells, cells_per_neighbour = _metis_row_layout(header)
    body = table[1:].squeezed()
    promised_cells = 2 * link_count * cells_per_neighbour + node_cells * len(body)
    if int(body.widths.sum()) != promised_cells or len(body) > node_count:
        problem = f"the rows below do not hold {node_count:,} nodes and {link_count:,} links"
        raise table.error(first_row, problem)

    rows, numbers = _whole_numbers(body)
    row_starts = body.widths.cumsum() - body.widths
    positions = np.arange(len(rows)) - row_starts[rows] - node_cells  # 0 for the first neighbour
    is_neighbour = (positions >= 0) & (positions % cells_per_neighbour == 0)
    pairs = np.column_stack([_metis_nodes(table, node_count)[rows], numbers - 1])[is_neighbour]
    is_in_range = len(pairs) > 0 and pairs.min() >= 0 and pairs.max() < node_count
    if link_count and not (is_in_range and is_symmetric(pairs)):
        problem = f"METIS lists each link at both ends, with nodes from 1 to {node_count:,}"
        raise table.error(first_row, problem)
    # A lone "1000000000 0" is one link, and no reason to list that many nodes.
    labels = numbered(node_count, 1) if link_count or hints.format else []
    yield Reading(
        "METIS",
        labels,
        pairs[pairs[:, 0] < pairs[:, 1]],
        evidence=Evidence.PROOF if link_count else Evidence.NONE,
        mention=hints.from_option("metis"),
    )
