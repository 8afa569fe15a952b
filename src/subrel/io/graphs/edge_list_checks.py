"""Why a table with two cells in every row may still be no list of links.

Each check looks at one side of the table. It gives a `Doubt`, with the row to show, where there is
evidence against links, and the table is then refused. It gives a `Suspicion` where the table is
only odd, and the user is then warned.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from subrel.errors import quote
from subrel.io import states
from subrel.io.graphs.endpoint_columns import MOST_COLUMNS, Ends
from subrel.io.graphs.link_headers import end_columns
from subrel.io.tables import headers
from subrel.io.tables.cells import RANGE, is_unbalanced, scheme
from subrel.io.tables.columns import Column
from subrel.io.tables.kinds import Kind, kind_of
from subrel.io.tables.table import Doubt

_FEW_ENDS = 40  # among more measurements, some agree by chance
_DOTTED = re.compile(r"[1-9]\d*\.[1-9]\d?")
_DATE = "a date"
_SENTENCE = "a sentence"
# What a label may hold when it is no single node
_ODD_LABELS = {
    _DATE: re.compile(r"(?m)^\d{4}-\d\d-\d\d\b"),
    "a setting": re.compile(r"=(?<=\w=)[^\s=]"),
    "a key": re.compile(r"(?m):(?<!::)(?:$| )"),
    _SENTENCE: re.compile(r"(?m) [^\W\d]++ \S++ \S++ \S| \S++ \w++[.!?]$"),
    "punctuation": re.compile(r"(?m)^[-=<>{}\[\]|&]++$"),
}
_PAIR = re.compile(r"(\w++)[-, ] ?(\w++)")  # a link in one cell, as in "1-2, 2-3, 3-4"
# Headers of what a node has, and of further things that it may be linked to
_PROPERTY_KINDS = Kind.STATE | Kind.CHANCE | Kind.RATE | Kind.TIME | Kind.MEASURE | Kind.REMARK
_PARTNER = re.compile(
    "node|host|switch|router|leaf|spine|^tor|hub|gateway|next|link|peer|parent|child|neighbo"
)


@dataclass(frozen=True)
class Suspicion:
    """What is odd in a list of links, but too little to refuse it."""

    problem: str


class Garbling(Doubt):
    """A doubt that no option should overrule, since two cells of a row are not its link."""


Findings = Iterator[Doubt | Suspicion]


def _is_way_of_naming(ends: Ends, what: str) -> bool:
    """Whether odd labels of one kind are how this file names its nodes."""
    mark = _ODD_LABELS[what]
    if ends.named:
        return True
    if what == _SENTENCE:  # a long name among links that join up
        return ends.first.shares(ends.second)
    if any(map(mark.search, ends.first.sample & ends.second.sample)):
        return True
    is_everywhere = all(map(mark.search, ends.both.sample))
    return is_everywhere and what != _DATE and ends.first.schemes == ends.second.schemes


def of_labels(ends: Ends) -> Findings:
    """Cells that stand for no single node. One that is used at both ends does."""
    body = ends.body
    one = ends.first.counts > 0
    other = ends.second.counts > 0
    is_text = np.isnan(body.strings.values)
    labels = body.strings.of(np.flatnonzero((one != other) & is_text))
    text = "\n".join(labels)

    def doubt(label: str, what: str) -> Doubt:
        problem = f"{quote(label)} looks like {what}, so this is no list of links"
        return Doubt(body.first_with(label), problem, "give two single nodes a line")

    if RANGE.search(text):
        yield doubt(next(filter(RANGE.search, labels)), "a range of nodes")
    if not ends.named and re.search(r"[()\[\]{}]", text):
        for label in filter(is_unbalanced, labels):
            problem = f"{quote(label)} looks like a piece of a nested list"
            yield Garbling(body.first_with(label), problem, "give one link a line")
    for what, mark in _ODD_LABELS.items():
        label = next(filter(mark.search, labels), "") if mark.search(text) else ""
        if label and not _is_way_of_naming(ends, what):
            yield doubt(label, what)
        elif label and (what == _DATE or not ends.named):
            yield Suspicion(f"the node {quote(label)} looks like {what}")
    if re.search("[,;| ]", text):
        known = set(body.strings.of(np.flatnonzero(one | other)))
        has_marks = any(re.search("[,;|]", label) for label in ends.first.sample)
        for label in body.strings.of(np.flatnonzero(other & ~one & is_text)):
            parts = re.split(r"[,;|] ?| ", label.strip("[]{}"))
            is_joined = not has_marks and re.search(r"\w[,;|]\w", label)
            if len(parts) > 1 and (is_joined or known.issuperset(parts)):
                problem = f"{quote(label)} could be one node or several"
                yield Doubt(body.first_with(label), problem, "give one link a line")


def of_absent(ends: Ends) -> Findings:
    """A column that says of each pair of nodes whether it is a link."""
    body, size = ends.body, ends.both.distinct_count
    is_melted = size > 2 and len(body) == size * size and ends.first.distinct_count == size
    for index in range(min(body.width, MOST_COLUMNS)):
        name = ends.header.cell(index) if ends.header else ""
        says_up = states.state_of(name) is states.State.UP
        is_said = says_up or headers.key(name) in ("exists", "adjacent", "linked")
        if (is_melted or is_said) and index not in ends.columns:
            for word in sorted(Column(body, index).sample):
                if word.lower() in ("0", "0.0", "false", "no"):
                    problem = (
                        f"{quote(word)} in column {index + 1} could mean that there is no link"
                    )
                    yield Doubt(body.row(0), problem, "keep only the rows that are links")


def of_matrix(ends: Ends) -> Findings:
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
    if extras.is_numeric and not ends.header_width and body.width > 4 and body.width >= len(body):
        yield Doubt(row, "this is a table of numbers, as wide as it is long")
    repeats = len(np.unique(ends.loops)) < len(ends.loops)
    if len(ends.loops) > max(1, len(body) / 5) and (body.width > 3 or repeats):
        yield Doubt(row, "many rows would link a node to itself")


def of_extras(ends: Ends) -> Findings:
    """Cells after the ends, and under no header, that may be nodes too."""
    body = ends.body
    rows, codes = body.filled(max(max(ends.columns) + 1, ends.header_width))
    if not len(rows):
        return
    row, extras = body.row(rows[0]), Column(body, codes)
    share = extras.share_in(ends.both)
    if (share == 1 and body.is_ragged) or (share >= 0.5 and not extras.has_numbers):
        yield Doubt(row, "this lists more than two nodes", "give one link a line, or add a header")
    if all(cell.startswith("(") for cell in row.filled):
        yield Garbling(row, "this holds several links", "give one link a line")
    pairs = [pair for pair in map(_PAIR.fullmatch, row.filled) if pair]
    if len(pairs) == len(row.filled) and {pair[1] for pair in pairs} & {pair[2] for pair in pairs}:
        yield Garbling(row, "each cell could be a link", "give one link a line, or write a--b")
    for before, column in enumerate((ends.first, ends.second), 1):
        is_count = (column.values == body.widths - before).all() and extras.is_whole
        if is_count and len(body) > 2 and body.width > 3:
            yield Garbling(row, "each row counts the cells that follow", "leave the counts out")
    if not body.delimiter and not extras.is_numeric:
        place = np.isnan(extras.values).argmax()
        problem = f"{quote(body.strings.texts[codes[place]])} could be part of a label or an extra"
        advice = "separate the cells with commas or tabs, quote the labels, or add a header"
        yield Doubt(body.row(rows[place]), f"{problem} column", advice)


def of_counts(ends: Ends) -> Findings:
    """A first row that could count the nodes and links, although the rows below do not fit it."""
    body = ends.body
    if len(body) < 3:
        return
    row = body.row(0)
    if body.widths[0] < body.widths[1:].min() and ends.first.values[0] == len(body) - 1:
        yield Doubt(row, "this counts the rows below, but they are neither METIS nor links")
    if not all(map(str.isdecimal, row.filled)) or len(row.filled) > 3:
        return
    node_count = ends.first.values[0]
    link_count = body.strings.values[body.column(len(row.cells) - 1)[0]]
    below = Column(body, ends.codes[1:])
    counts_nodes = below.distinct_count == node_count
    counts_links = len(body) - 1 in (link_count, 2 * link_count)
    is_unlike = not (body.widths[1:] == body.widths[0]).any() or not below.has_numbers
    if is_unlike:
        is_counts = counts_nodes or not below.has_numbers or (counts_links and link_count > 2)
    else:
        is_no_node = len(row.filled) == 2 and ends.both.counts[ends.second.codes[0]] == 1
        is_counts = counts_nodes and not counts_links and below.is_dense
        is_counts = is_counts and is_no_node and link_count > node_count + 1
    if is_counts:
        other = "nodes" if counts_links else "links"
        problem = f"this could count the nodes and links, but another number of {other} follows"
        yield Doubt(row, problem, "put # before counts")
    elif is_unlike:
        yield Suspicion(f"the first link, {quote(row)}, is unlike the others and could be counts")


def of_sections(ends: Ends) -> Findings:
    """Rows that are no links, above, among or below rows that are."""
    body = ends.body
    first, second = ends.codes.T
    if len(body) < 3:
        return
    # A list of nodes with their names, and then the links between them
    cut = int(np.argmax((ends.first.counts[second] > 0) & (first != second)))
    ids, names = Column(body, first[:cut]), Column(body, second[:cut])
    if cut > 1 and ids.is_unique and names.is_unique and not ids.shares(names):
        marked = any(body.lines[cut - 1] < row.line < body.lines[cut] for row in body.comments)
        if (marked or not ids.is_like(names)) and Column(body, ends.codes[cut:]).share_in(ids) == 1:
            yield Doubt(
                body.row(0), "nodes are listed above the links, as in TGF", "keep only the links"
            )
    is_text = np.isnan(body.strings.values)[ends.codes]
    alone = (ends.both.counts[ends.codes] == 1) & is_text
    for index in np.flatnonzero(alone.all(axis=1))[:MOST_COLUMNS]:
        row = body.row(index)
        is_header = end_columns(row.cells) and str(row) == scheme(str(row))
        if is_header or (is_text.sum() == 2 and max(map(len, row.filled)) > 2):
            yield Doubt(row, "this looks like a heading among the links", "put # before it")
        elif is_text.sum() == 2:
            yield Suspicion(f"the link {quote(row)} could be a heading")
    last = body.row(-1)
    is_total = is_text.sum() == 1 and re.match("(?i)total|sum|count|end", last.filled[0])
    if is_total or (str(last) in ("0 0", "-1 -1") and ends.both.counts[first[-1]] == 2):
        yield Doubt(
            last, f"{quote(last)} looks like the end of the list, and no link", "put # before it"
        )


def of_numbers(ends: Ends) -> Findings:
    """Numbers that measure things, and so do not recur as the names of nodes do."""
    both, shares = ends.both, ends.first.shares(ends.second)
    if both.is_whole or not both.has_numbers:
        return
    values = both.values
    seldom = len(values) > 2 and both.distinct_count > 0.75 * len(values)
    is_mixed = ends.first.has_fractions != ends.second.has_fractions and not shares
    is_measure = both.has_fractions and (seldom or is_mixed or (np.abs(values) <= 1).all())
    # Labels such as 1.2 recur at both ends, or else count from 1.1 without wide gaps.
    is_wired = shares and (not seldom or len(values) <= _FEW_ENDS)
    is_dotted = all(map(_DOTTED.fullmatch, both.sample)) and not is_mixed
    is_dotted = is_dotted and values.min() < 2 and values.max() < len(values)
    if is_measure and not (is_wired or is_dotted):
        yield Doubt(ends.body.row(0), "the columns hold measurements, and no nodes")
    elif both.has_fractions:
        yield Suspicion("the labels are decimals, and could be measurements")
    elif not shares and (values < 0).any():
        yield Suspicion("some labels are negative, and could be measurements")


def _heads_properties(ends: Ends, names: list[str]) -> bool:
    """Whether the headers of the two columns say that they hold a node and what it has."""
    first = ends.first
    second = ends.second
    is_wired = first.shares(second) and not len(ends.loops) and not ends.both.has_fractions
    for name in names:
        if headers.key(name) in ("x", "y"):
            is_property = ends.both.is_numeric  # coordinates
        elif headers.key(name) in headers.NUMBERING:
            is_property = not is_wired  # the ids in "id,friend" recur in the other column
        else:
            kind = kind_of(name)
            is_property = headers.is_property(name) or (
                kind is not None and kind in _PROPERTY_KINDS
            )
        if is_property:
            return True
    is_node_table = headers.noun(names[0]) in headers.NODES and first.is_unique and not is_wired
    if not is_node_table or _PARTNER.search(headers.key(names[1])):
        return False
    return second.is_numeric or not first.is_like(second)  # as in node,temperature


def of_header(ends: Ends) -> Findings:
    """A header that does not mark the two columns as the sides of a link."""
    header = ends.header
    if header is None or not ends.header_width:
        return
    names = [header.cell(column) for column in ends.columns]
    if [name.lower() for name in names] == ["a", "b"]:
        return
    if _heads_properties(ends, names):
        yield Doubt(header, f"the header {quote(header)} is not understood")
    else:
        yield Suspicion(f"{quote(names[0])} and {quote(names[1])} are taken for a link's ends")


def of_wiring(ends: Ends) -> Findings:
    """In a network a node is at either end. A table of nodes has each once, in one column."""
    body = ends.body
    first = ends.first
    second = ends.second
    if first.shares(second):
        return
    row = body.row(0)
    if ends.titles > len(body):
        yield Doubt(row, "most lines above this are no links either", "give two nodes a line")
    if len(body) == 1 and all(_PAIR.fullmatch(cell.strip("()")) for cell in row.filled):
        yield Suspicion(f"there is only one link, and {quote(row.filled[0])} could itself be one")
    if not first.is_unique or len(body) < 2:
        return
    if all(word.isalpha() and states.is_known(word) for word in second.sample):
        yield Doubt(row, "this looks like a table of nodes and their states")
    if second.is_numeric and all(re.fullmatch(r"\(\d+, ?\d+\)", word) for word in first.sample):
        problem = "this looks like the entries of a sparse matrix"
        yield Garbling(row, problem, "save that in Matrix Market format")
    is_star = second.is_constant and second.shapes <= {"a", "a0"}
    if not first.is_like(second) and not is_star:
        yield Suspicion("this could be a table of nodes and their properties, and no list of links")
    if ends.both.is_unique:
        devices = [re.split("[:/@]", label)[0] for label in ends.both.sample]
        ports = ", so these may be ports" if len(set(devices)) < len(devices) else ""
        yield Suspicion(f"no two links share a node{ports}")


def _wiring(ends: Ends) -> float:
    """The share of the ends that recur in the other column. It is 0 if links loop or repeat."""
    keys = ends.first.codes.astype(np.int64) * len(ends.body.strings.texts) + ends.second.codes
    if len(ends.loops) or len(np.unique(keys)) < len(keys):
        return 0
    return (ends.first.share_in(ends.second) + ends.second.share_in(ends.first)) / 2


def _better_wired(ends: Ends) -> Iterator[tuple[int, int]]:
    """Other columns of numbers, under headers of no known meaning, whose links join up better."""
    account = ends.account()
    unknown = [column for column in account.unused if account.kind(column) is None]
    if not unknown:
        return
    wiring = _wiring(ends)
    for pair in itertools.combinations(sorted([*ends.columns, *unknown])[:MOST_COLUMNS], 2):
        rival = Ends(ends.body, pair)
        if rival.both.is_whole and _wiring(rival) > wiring:
            yield pair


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
        is_property = ends.header_width and headers.is_property(name)
        if column.is_full and not column.has_fractions and not is_property:
            columns[index] = column
    for (i, one), (j, other) in itertools.combinations(columns.items(), 2):
        is_detail = one.is_numeric and first.is_like(second)  # such as two ports, or two weights
        if (i, j) == ends.columns or not one.is_like(other) or is_detail:
            continue
        # A few words, or one last value for all rows, describe the links.
        is_few = other.distinct_count < second.distinct_count or first.shapes != {"a"}
        is_remark = is_few and other.shapes == {"a"}
        is_remark |= other.is_constant and body.width == right + 2
        # So do numbers that never recur, as the weights in "x 1 275", unless an end is a mere tag.
        is_remark |= other.is_numeric and not (first.is_constant or second.is_constant)
        if one.shares(other):
            wired += [(i, j)] if np.mean(one.codes == other.codes) < 0.5 else []
        elif not is_remark and not (ends.header_width and first.is_unique):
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
        rivals = [*_other_numbers(ends), *(_better_wired(ends) if ends.header_width else ())]
        return list(dict.fromkeys(rivals))[:4]
    return [] if ends.first.shares(ends.second) else list(_other_names(ends))[:4]
