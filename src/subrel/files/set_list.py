"""Lists of subnetworks, one a row, each given by its elements."""

from __future__ import annotations

import re
from collections import Counter

from subrel.files.table import MOST_TITLE_ROWS, Row, Table, as_labels, header_word, is_number
from subrel.model.errors import InputError, note, quote
from subrel.model.sets import incidence
from subrel.networks.copies import ListedCopies, check_listing
from subrel.networks.graph import Graph

_NAMES = ("subnetwork", "subnetworks", "partition", "partitions", "set", "name", "id", "子网络")
_MEMBERS = re.compile(r"(?:nodes?|elements?|members?|节点|元素)\d*")


def _shape(cell: str) -> str:
    """A label's scheme: gpu17 and cpu3 have the same."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d_]+", "a", cell))


def _header(table: Table, seen: Counter[str]) -> int | None:
    """The index of an early row of words like ``partition, node1, node2``."""
    for index, row in enumerate(table.rows[: min(MOST_TITLE_ROWS, len(table.rows) - 1)]):
        words = [header_word(cell) for cell in row.filled]
        below = (header_word(cell) for cell in table.rows[index + 1].filled)
        if (
            all(word in _NAMES or _MEMBERS.fullmatch(word) for word in words)
            and all(seen[cell] == row.filled.count(cell) for cell in row.filled)
            and (
                not all(word[-1].isdigit() for word in words)
                or not any(map(_MEMBERS.fullmatch, below))
            )
        ):
            return index
    return None


def _drop_headings(table: Table) -> None:
    """Without a header, a title is an early row whose cells neither recur nor look like others."""
    rows, seen = table.rows, Counter(cell for row in table.rows for cell in row.filled)
    if (index := _header(table, seen)) is not None:
        table.drop_heading(index + 1)
        first, *others = rows[index].filled
        if others and header_word(first) in _NAMES:  # the first column names the sets
            table.rows = [
                Row(
                    row.line,
                    re.split(r"[\s,;]+", row.cells[1])
                    if len(row.cells) == 2 == 1 + len(others)
                    else row.cells[1:],
                )
                for row in table.rows
            ]
        return
    shapes = {_shape(cell) for row in rows[len(rows) // 2 :] for cell in row.filled}
    count = 0
    for row in rows[: min(MOST_TITLE_ROWS, len(rows) - 1)]:
        if is_number(row.filled[0]) or any(seen[c] > 1 and not is_number(c) for c in row.filled):
            break
        if shapes != {"0"}:
            if all(_shape(cell) not in shapes for cell in row.filled):
                raise table.error(
                    row,
                    "this could be a title or a subnetwork; put # before a title, or put the "
                    "header 'elements' above a subnetwork",
                )
            if max(seen.values()) > 1:
                note(f"{table.name}, line {row.line}: read as a subnetwork; # would mark a title")
            break
        if any(seen[cell] > 1 for cell in row.filled) and len(row.filled[0]) < 3:
            break
        count += 1
    table.drop_heading(count)


def subnetworks(table: Table) -> ListedCopies:
    """One subnetwork for each row, over the elements that the rows name."""
    if not table.rows:
        raise InputError(f"{table.name} lists no subnetwork; give the elements of one on each line")
    _drop_headings(table)
    rows = as_labels(table, [Row(row.line, row.filled) for row in table.rows])
    labels = dict.fromkeys(cell for cells in rows for cell in cells)
    for row in table.rows:
        if not row.filled:
            raise table.error(row, "this subnetwork has no elements")
        for cell in row.filled:
            parts = re.split(r"[\s,;]+", cell)
            if len(parts) > 1 and all(part in labels for part in parts):
                raise table.error(row, f"{quote(cell)} could be one element or several; use commas")
            if re.search(r"\[\d+(?:[-,]|$)", cell):
                raise table.error(row, f"{quote(cell)} looks like a range; name each element")
            if cell.endswith(":") or ": " in cell:
                raise table.error(row, f"{quote(cell)} looks like a name; list only the elements")
    index = {label: place for place, label in enumerate(labels)}
    sets = [sorted({index[cell] for cell in cells}) for cells in rows]
    graph = Graph(f"sets:{table.name}", list(labels), ())
    check_listing(graph, len(sets), sum(map(len, sets)), links=False)
    copies = ListedCopies(graph, incidence(sets, len(index)), "one of the listed sets")
    if repeats := len(sets) - copies.count(True, False):
        note(f"{table.name}: {repeats} of the sets repeat, and count once")
    return copies
