"""Graphs as lists of links, in plain text or CSV."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable, Sequence

from subrel.files.table import MOST_TITLE_ROWS, Row, Table, as_labels, header_word, is_number
from subrel.model.errors import InputError, note, quote
from subrel.networks.graph import Graph

SOURCES = (
    "source", "src", "from", "node1", "nodea", "sourceid", "sourcenode", "fromnode", "fromnodeid",
    "start", "tail", "源", "源节点", "起点", "节点1",
)  # fmt: skip
TARGETS = (
    "target", "dst", "dest", "destination", "to", "node2", "nodeb", "targetid", "targetnode",
    "tonode", "tonodeid", "end", "head", "目标", "目标节点", "终点", "节点2",
)  # fmt: skip
LONE_NODE = "node: "  # a comment that names a node without links, as a JSON string
_ARROW = re.compile(r"(?<=[^-<\s]) ?(?:<->|--|->) ?(?=\S)")
_NUMBERING = ("", "id", "index", "no", "link", "edge", "linkid", "edgeid")


def _recurring(rows: Sequence[Row]) -> Counter[str]:
    return Counter(cell for row in rows for cell in row.filled[:2])


def _columns(table: Table, is_node: Callable[[str], object]) -> tuple[list[int] | None, int | None]:
    """Drop titles and the header. Returns the columns of the two ends, and the header's width."""
    rows, seen = table.rows, _recurring(table.rows)
    if found := table.find_header(SOURCES, TARGETS):
        index, columns = found
        header = rows[index].cells
        names = [header[column] for column in columns]
        recur = any(name in row.cells for row in rows if row.cells != header for name in names)
        if not recur or names == ["source", "target"]:
            table.drop_heading(index + 1)
            if repeats := sum(row.cells == header for row in table.rows):
                note(f"{table.name}: the header is repeated {repeats} time(s)")
                table.rows = [row for row in table.rows if row.cells != header]
            return columns, len(header)
    if any(re.split(r"\W+", row.cells[0])[:2] == ["source", "target"] for row in table.comments):
        return None, None
    # Otherwise a heading is an early row that does not look like the rest.
    body = rows[min(MOST_TITLE_ROWS, len(rows) // 2) :][:5000]
    numeric = all(is_number(cell) for row in body for cell in row.filled[:2])
    width, count = Counter(len(row.filled) for row in body).most_common(1)[0][0], 0
    for row in rows[: min(MOST_TITLE_ROWS, len(rows) - 1)]:
        ends = row.filled[:2]
        words = not all(map(is_number, ends)) and not any(map(is_node, ends))
        if not words or any(
            seen[cell] > (cell in ends) for cell in row.filled if not is_number(cell)
        ):
            break
        if numeric and len(row.filled) == width and any(map(is_number, ends)):
            break
        short = [header_word(cell) for cell in ends] in (["u", "v"], ["i", "j"])
        if not (numeric or short or len(row.filled) != width):
            if (
                min(map(len, ends)) > 2
                and max(seen.values()) > 1
                and not _alike(row, rows[count + 1])
            ):
                raise table.error(
                    row,
                    f"{quote(' '.join(ends))} could be a header or a link; put # before a header, "
                    "or put the header source,target above a link",
                )
            break
        count += 1
    last = rows[count - 1].cells if count and len(rows[count - 1].cells) > 2 else None
    table.drop_heading(count)
    if last and len(last) == len(table.rows[0].cells) and table.delimiter:
        first = int(header_word(last[0]) in _NUMBERING)
        return [first, first + 1], len(last)
    return None, None


def _alike(first: Row, second: Row) -> bool:
    """Whether two rows name their nodes in one scheme, like sw01 and sw17."""
    own, other = ({re.sub(r"\d+", "0", cell) for cell in row.filled[:2]} for row in (first, second))
    return bool(own & other)


def _check_extras(table: Table, labels: set[str]) -> None:
    """Without a header, cells after the second must not hint at another kind of table."""
    wide = [row for row in table.rows if len(row.filled) > 2]
    widths = {len(row.filled) for row in table.rows}
    if widths == {len(table.rows)} and all(set(row.filled) <= {"0", "1"} for row in table.rows):
        raise table.error(wide[0], "this looks like an adjacency matrix; list one link a line")
    if len(widths) > 1 and all(cell in labels for row in wide for cell in row.filled[2:]):
        raise table.error(
            wide[0], "this lists more than two nodes; give one link a line, or add a header"
        )
    for row in wide:
        extras = row.filled[2:]
        if not table.delimiter and not all(map(is_number, extras)):
            raise table.error(
                row,
                f"{quote(extras[0])} could be part of a label or an extra column; separate the "
                "cells with commas or tabs, quote the labels, or add a header",
            )
        if all(cell.startswith("(") for cell in row.filled):
            raise table.error(row, "this holds several links; give one link a line")


def link_rows(
    table: Table, is_node: Callable[[str], object] = lambda _: False
) -> list[tuple[Row, str, str]]:
    """Each row with the two ends of its link. `is_node` tells labels from titles, if known."""
    if not table.rows:
        return []
    columns, width = _columns(table, is_node)
    if not table.rows:
        return []
    if all(_ARROW.search(row.filled[0]) for row in table.rows) and not columns:
        table.rows = [
            Row(row.line, _ARROW.split(row.filled[0]) + row.filled[1:]) for row in table.rows
        ]
    if columns is None and table.delimiter != "\t":  # a sheet may begin with empty columns
        first = min(row.cells.index(row.filled[0]) for row in table.rows)
        columns = [first, first + 1]
    links = []
    for row in table.rows:
        # Several tabs may only align the cells.
        cells = row.cells if columns or not row.cells[0] else row.filled
        ends = [cells[column] for column in columns or (0, 1) if column < len(cells)]
        if len(ends) < 2 or not all(ends):
            raise table.error(row, f"a link needs two nodes, not {quote(' '.join(row.filled))}")
        if width and not table.delimiter and len(cells) > width:
            raise table.error(row, "this has more cells than the header; quote labels with spaces")
        links.append((row, ends[0], ends[1]))
    if any(len(row.filled) > 2 for row in table.rows):
        if width is None:
            _check_extras(table, {end for link in links for end in link[1:]})
        first, second = columns or (0, 1)
        note(
            f"{table.name}: columns {first + 1} and {second + 1} give the links; others are unused"
        )
    return links


def graph(table: Table) -> Graph:
    """The graph that a table of links describes."""
    rows = link_rows(table)
    pairs = as_labels(table, [Row(row.line, [a, b]) for row, a, b in rows])
    labels = dict.fromkeys(end for pair in pairs for end in pair)
    rest = len({end for pair in pairs[1:] for end in pair})
    if len(pairs) > 3 and pairs[0] == [str(rest), str(len(pairs) - 1)] and len(labels) > rest:
        raise table.error(
            rows[0][0],
            "this could be a link or the numbers of nodes and links; put # before numbers",
        )
    for row in table.comments:
        if row.cells[0].startswith(LONE_NODE + '"'):
            try:
                labels[json.loads(row.cells[0].removeprefix(LONE_NODE))] = None
            except ValueError:
                raise table.error(row, 'write a node without links as # node: "label"') from None
    if not labels:
        raise InputError(f"{table.name} lists no link; give two nodes a line")
    index = {label: place for place, label in enumerate(labels)}
    return Graph(table.name, list(labels), ((index[a], index[b]) for a, b in pairs))
