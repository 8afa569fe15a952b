"""Why a table with two cells in every row may still be no list of links.

Each doubt looks at one side of the table, and gives the row to show and what is wrong there.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator

import numpy as np

from subrel.errors import quote
from subrel.io import states
from subrel.io.graphs.endpoint_columns import MOST_COLUMNS, Ends
from subrel.io.graphs.link_headers import end_columns
from subrel.io.tables import headers
from subrel.io.tables.cells import RANGE, scheme
from subrel.io.tables.columns import Column
from subrel.io.tables.table import Doubt

_IF_LINKS = "if its rows are links, head the two columns source,target"
_FEW_ENDS = 40  # among more measurements, some agree by chance
_DOTTED = re.compile(r"[1-9]\d*\.[1-9]\d?")
# What a label holds when it is no single node. The last ones yield to a header.
_NEVER_A_NODE = {"a range of nodes": RANGE, "a date": re.compile(r"(?m)^\d{4}-\d\d-\d\d\b")}
_NO_NODE = _NEVER_A_NODE | {
    "a setting": re.compile(r"=(?<=\w=)[^\s=]"),
    "a key": re.compile(r"(?m):(?:$| )"),
    "a sentence": re.compile(r"(?m) [^\W\d]++ \S++ \S++ \S| \S++ \w++[.!?]$"),
    "punctuation": re.compile(r"(?m)^[-=<>{}\[\]|&]++$"),
}


def of_labels(ends: Ends) -> Iterator[Doubt]:
    """Cells that stand for no single node. One that is used at both ends does."""
    body, (one, other) = ends.body, (ends.first.counts > 0, ends.second.counts > 0)
    is_text = np.isnan(body.words.values)
    labels = body.words.of(np.flatnonzero((one != other) & is_text))
    text = "\n".join(labels)
    for what, mark in (_NEVER_A_NODE if ends.named else _NO_NODE).items():
        for label in filter(mark.search, labels) if mark.search(text) else ():
            problem = f"{quote(label)} looks like {what}, so this is no list of links"
            yield Doubt(body.first_with(label), problem, "give two single nodes a line")
    if re.search("[,;| ]", text):
        known = set(body.words.of(np.flatnonzero(one | other)))
        has_marks = any(re.search("[,;|]", label) for label in ends.first.sample)
        for label in body.words.of(np.flatnonzero(other & ~one & is_text)):
            parts = re.split(r"[,;|] ?| ", label.strip("[]{}"))
            is_joined = not has_marks and re.search(r"\w[,;|]\w", label)
            if len(parts) > 1 and (is_joined or known.issuperset(parts)):
                problem = f"{quote(label)} could be one node or several"
                yield Doubt(body.first_with(label), problem, "give one link a line")


def of_absent(ends: Ends) -> Iterator[Doubt]:
    """A column that says of each pair of nodes whether it is a link."""
    body, size = ends.body, ends.both.variety
    is_melted = size > 2 and len(body) == size * size and ends.first.variety == size
    for index in range(min(body.width, MOST_COLUMNS)):
        name = ends.header.cell(index) if ends.header else ""
        is_said = states.is_up(name) or headers.key(name) in ("exists", "adjacent", "linked")
        if (is_melted or is_said) and index not in ends.columns:
            for word in sorted(Column(body, index).sample):
                if word.lower() in ("0", "0.0", "false", "no"):
                    problem = (
                        f"{quote(word)} in column {index + 1} could mean that there is no link"
                    )
                    yield Doubt(body.row(0), problem, "keep only the rows that are links")


def of_matrix(ends: Ends) -> Iterator[Doubt]:
    """Numbers that fill the table as those of a matrix do."""
    body, start = ends.body, max(ends.columns) + 1
    if body.width <= start:
        return
    row, extras = body.row(0), Column(body, body.filled(start)[1])
    is_marked = extras.is_among(-1, 0, 1) and ends.second.is_among(-1, 0, 1)
    is_weighted = extras.is_constant and not (len(body) > 2 and ends.first.is_among(-1, 0, 1))
    if len(body) > 1 and is_marked and not is_weighted:
        problem = f"this looks like a matrix of {len(body)} rows and {body.width} columns"
        yield Doubt(row, problem, "an adjacency matrix has the same nodes along both sides")
    if extras.is_numeric and not ends.headed and body.width > 4 and body.width >= len(body):
        yield Doubt(row, "this is a table of numbers, as wide as it is long", _IF_LINKS)
    repeats = len(np.unique(ends.loops)) < len(ends.loops)
    if len(ends.loops) > max(1, len(body) / 5) and (body.width > 3 or repeats):
        yield Doubt(row, "many rows would link a node to itself", _IF_LINKS)


def of_extras(ends: Ends) -> Iterator[Doubt]:
    """Cells after the ends, and under no header, that may be nodes too."""
    body = ends.body
    rows, codes = body.filled(max(max(ends.columns) + 1, ends.headed))
    if not len(rows):
        return
    row, extras = body.row(rows[0]), Column(body, codes)
    share = extras.share_in(ends.both)
    if (share == 1 and body.is_ragged) or (share >= 0.5 and not extras.has_numbers):
        yield Doubt(row, "this lists more than two nodes", "give one link a line, or add a header")
    if all(cell.startswith("(") for cell in row.filled):
        yield Doubt(row, "this holds several links", "give one link a line")
    for before, column in enumerate((ends.first, ends.second), 1):
        is_count = (column.values == body.widths - before).all() and extras.is_whole
        if is_count and len(body) > 2 and body.width > 3:
            yield Doubt(row, "each row counts the cells that follow", "leave the counts out")
    if not body.delimiter and not extras.is_numeric:
        place = np.isnan(extras.values).argmax()
        problem = f"{quote(body.words.texts[codes[place]])} could be part of a label or an extra"
        advice = "separate the cells with commas or tabs, quote the labels, or add a header"
        yield Doubt(body.row(rows[place]), f"{problem} column", advice)


def of_sections(ends: Ends) -> Iterator[Doubt]:
    """Rows that are no links, above, among or below rows that are."""
    body, (first, second) = ends.body, ends.codes.T
    if len(body) < 3:
        return
    if body.widths[0] < body.widths[1:].min() and ends.first.values[0] == len(body) - 1:
        yield Doubt(body.row(0), "this counts the rows below, but they are neither METIS nor links")
    size, count = body.words.values[ends.codes[0]]
    if ends.both.counts[second[0]] == 1 and count > size + 1:
        rest = Column(body, ends.codes[1:])
        if rest.is_dense and rest.variety == size and len(body) - 1 not in (count, 2 * count):
            problem = "this could count the nodes and links, but another number of links follows"
            yield Doubt(body.row(0), problem, f"put # before counts, or {_IF_LINKS}")
    # A list of nodes with their names, and then the links between them
    cut = int(np.argmax((ends.first.counts[second] > 0) & (first != second)))
    ids, names = Column(body, first[:cut]), Column(body, second[:cut])
    if cut > 1 and ids.is_unique and names.is_unique and not ids.shares(names):
        marked = any(body.lines[cut - 1] < row.line < body.lines[cut] for row in body.comments)
        if (marked or not ids.is_like(names)) and Column(body, ends.codes[cut:]).share_in(ids) == 1:
            yield Doubt(
                body.row(0), "nodes are listed above the links, as in TGF", "keep only the links"
            )
    is_text = np.isnan(body.words.values)[ends.codes]
    alone = (ends.both.counts[ends.codes] == 1) & is_text
    for index in np.flatnonzero(alone.all(axis=1))[:MOST_COLUMNS]:
        row = body.row(index)
        if is_text.sum() == 2 or (end_columns(row.cells) and str(row) == scheme(str(row))):
            yield Doubt(row, "this looks like a heading among the links", "put # before it")
    last = body.row(-1)
    is_total = is_text.sum() == 1 and re.match("(?i)total|sum|count|end", last.filled[0])
    if is_total or (str(last) in ("0 0", "-1 -1") and ends.both.counts[first[-1]] == 2):
        yield Doubt(
            last, f"{quote(last)} looks like the end of the list, and no link", "put # before it"
        )


def of_numbers(ends: Ends) -> Iterator[Doubt]:
    """Numbers that measure things, and so do not recur as the names of nodes do."""
    both, shares = ends.both, ends.first.shares(ends.second)
    if both.is_whole or not both.has_numbers:
        return
    values = both.values
    seldom = len(values) > 2 and both.variety > 0.75 * len(values)
    is_mixed = ends.first.has_fractions != ends.second.has_fractions and not shares
    is_measure = both.has_fractions and (seldom or is_mixed or (np.abs(values) <= 1).all())
    # Labels such as 1.2 recur at both ends, or else count from 1.1 without wide gaps.
    is_wired = shares and (not seldom or len(values) <= _FEW_ENDS)
    is_dotted = all(map(_DOTTED.fullmatch, both.sample)) and not is_mixed
    is_dotted = is_dotted and values.min() == 1.1 and values.max() < len(values)
    is_measure &= bool(ends.header) or not (is_wired or is_dotted)
    if is_measure or (not shares and (values < 0).any()):
        yield Doubt(ends.body.row(0), "the columns hold measurements, and no nodes", _IF_LINKS)


def of_wiring(ends: Ends) -> Iterator[Doubt]:
    """In a network a node is at either end. A table of nodes has each once, in one column."""
    body, first, second, header = ends.body, ends.first, ends.second, ends.header
    names = [header.cell(column).lower() for column in ends.columns] if header else []
    if header and ends.headed and names != ["a", "b"]:
        is_apart = not first.shares(second) and (first.is_unique or not first.is_like(second))
        is_keyed = is_apart or (first.is_unique and len(ends.loops) > 0)
        is_node = [headers.noun(name) in headers.NODES for name in names]
        if is_keyed or is_node == [True, False] or any(map(headers.is_property, names)):
            yield Doubt(header, f"the header {quote(header)} is not understood", _IF_LINKS)
    if ends.titles > len(body) and not first.shares(second):
        yield Doubt(
            body.row(0), "most lines above this are no links either", "give two nodes a line"
        )
    if first.shares(second) or not first.is_unique or len(body) < 2:
        return
    row, shapes = body.row(0), ends.both.shapes
    is_star = second.is_constant and second.shapes <= {"a", "a0"}
    if all(word.isalpha() and states.is_up(word) is not None for word in second.sample):
        yield Doubt(row, "this looks like a table of nodes and their states", _IF_LINKS)
    if not first.is_like(second) and not is_star:
        yield Doubt(row, "this looks like a table of nodes and their properties", _IF_LINKS)
    devices = [re.split("[:/@]", label)[0] for label in ends.both.sample]
    has_ports = any(re.search("[:/@]", shape) for shape in shapes)
    if second.is_unique and has_ports and len(set(devices)) < len(devices):
        yield Doubt(row, "no two rows have a node in common, so these may be ports", _IF_LINKS)


def warnings(ends: Ends) -> list[str]:
    """What is odd in a list without a header, but too little to refuse it."""
    said = {
        "no two links share a node": len(ends.body) > 1 and ends.both.is_unique,
        "the labels are decimals, and could be measurements": ends.both.has_fractions,
    }
    return [f"warning: {text}" for text, holds in said.items() if holds and not ends.named]


def _other_numbers(ends: Ends) -> Iterator[tuple[int, int]]:
    """Small weights look like nodes. Only row numbers and the numbers of ports stand out."""
    body, first, second, (left, right) = ends.body, ends.first, ends.second, ends.columns
    moved = Ends(body, (right, right + 1))
    if len(body) < 3 or not moved.both.is_whole:
        return
    is_ring = second.is_unique and not len(ends.loops)
    if first.counts_rows and not is_ring:
        is_simple = not len(moved.loops) and len(np.unique(moved.codes, axis=0)) == len(body)
        if is_simple and (moved.first.shares(moved.second) or len(ends.loops)):
            yield moved.columns
    if body.width > right + 2 and not first.shares(second):
        third = moved.second
        if min(first.share_in(third), third.share_in(first)) >= 0.5:
            yield left, right + 1


def _other_names(ends: Ends) -> Iterator[tuple[int, int]]:
    """Where no node is at both ends: columns that share labels, and then those of one kind."""
    body, first, second, (left, right) = ends.body, ends.first, ends.second, ends.columns
    columns, wired, alike = {}, [], []
    for index in range(left, min(body.width, MOST_COLUMNS)):
        column, name = Column(body, index), ends.header.cell(index) if ends.header else ""
        is_property = ends.headed and headers.is_property(name)
        if column.is_full and not column.has_fractions and not is_property:
            columns[index] = column
    for (i, one), (j, other) in itertools.combinations(columns.items(), 2):
        is_detail = one.is_numeric and first.is_like(second)  # such as two ports, or two weights
        if (i, j) == ends.columns or not one.is_like(other) or is_detail:
            continue
        # A few words, or one last value for all rows, describe the links.
        is_few = other.variety < second.variety or first.shapes != {"a"}
        is_remark = is_few and other.shapes == {"a"}
        is_remark |= other.is_constant and body.width == right + 2
        if one.shares(other):
            wired += [(i, j)] if np.mean(one.codes == other.codes) < 0.5 else []
        elif not is_remark and not (ends.headed and first.is_unique):
            alike += [(i, j)] if i == left or first.is_unique or not first.is_like(second) else []
    yield from wired
    yield from (pair for pair in alike if not wired or pair[0] == left)


def other_ends(ends: Ends) -> list[tuple[int, int]]:
    """A few other pairs of columns that look as much like the ends of links."""
    body = ends.body
    if body.width <= 2 or (body.is_ragged and not body.delimiter):
        return []
    if Column(body, body.filled(ends.columns[0] + 1)[1]).is_among(-1, 0, 1):
        return []
    if ends.both.is_whole:
        return list(_other_numbers(ends))
    return [] if ends.first.shares(ends.second) else list(_other_names(ends))[:4]
