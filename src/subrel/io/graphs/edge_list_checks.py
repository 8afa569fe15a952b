"""Why a table with two cells in every row may still be no list of links.

Each check looks at one side of the table. It gives a `Doubt`, with the row to show, where there is
evidence against links, and the table is then refused. It gives a `Suspicion` where the table is
only odd, and the user is then warned.

The links *join up* if some label stands in both columns of ends, as 2 does in "1 2" above "2 3".
The sizes and shares in these checks are choices. Each trades a needless refusal of a list of links
against a silent misreading of another table.
"""

from __future__ import annotations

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
from subrel.io.tables.table import Doubt, Row

_FEW_ENDS = 40  # among more measurements, some agree by chance
_DOTTED = re.compile(r"[1-9]\d*\.[1-9]\d?")  # a label such as 2.14, for node 14 of group 2
_DATE = "a date"
_SENTENCE = "a sentence"
# What a label may hold when it is no single node
_ODD_LABELS = {
    _DATE: re.compile(r"(?m)^\d{4}-\d\d-\d\d\b"),  # 2026-01-13
    "a setting": re.compile(r"=(?<=\w=)[^\s=]"),  # speed=100
    "a key": re.compile(r"(?m):(?<!::)(?:$| )"),  # "nodes:" and "name: ring", but not fe80::
    _SENTENCE: re.compile(
        r"(?m) [^\W\d]++ \S++ \S++ \S"  # five words: "these are all the links"
        r"| \S++ \w++[.!?]$"  # three, and a stop: "That is all."
    ),
    "punctuation": re.compile(r"(?m)^[-=<>{}\[\]|&]++$"),  # => or }
}
_PAIR = re.compile(r"(\w++)[-, ] ?(\w++)")  # a link in one cell, as in "1-2, 2-3, 3-4"
_MATRIX_POSITION = re.compile(r"\(\d+, ?\d+\)")  # as SciPy prints a sparse matrix: "(0, 1)  1.0"
_TOTAL = re.compile("(?i)total|sum|count|end")  # a last row such as "Total 12"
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


def _is_way_of_naming(ends: Ends, oddity: str) -> bool:
    """Whether labels with one of the `_ODD_LABELS` are simply how this file names its nodes."""
    if ends.named:
        return True
    if oddity == _SENTENCE:  # a long name among links that join up
        return ends.join_up
    is_odd = _ODD_LABELS[oddity].search
    if any(map(is_odd, ends.first.sample & ends.second.sample)):
        return True
    is_everywhere = all(map(is_odd, ends.both.sample))
    return is_everywhere and oddity != _DATE and ends.first.schemes == ends.second.schemes


def _lists_in_second_column(ends: Ends) -> Iterator[Doubt]:
    """Cells that could list several nodes, as the last does in ``a,"b c"`` and in ``a,b;c``."""
    body = ends.body
    in_first = ends.first.counts > 0
    in_second = ends.second.counts > 0
    is_text = np.isnan(body.strings.values)
    all_labels = set(body.strings.of(np.flatnonzero(in_first | in_second)))
    labels_have_delimiters = any(re.search("[,;|]", label) for label in ends.first.sample)
    for label in body.strings.of(np.flatnonzero(in_second & ~in_first & is_text)):
        parts = re.split(r"[,;|] ?| ", label.strip("[]{}"))
        is_joined = not labels_have_delimiters and re.search(r"\w[,;|]\w", label)
        if len(parts) > 1 and (is_joined or all_labels.issuperset(parts)):
            problem = f"{quote(label)} could be one node or several"
            yield Doubt(body.first_with(label), problem, "give one link a line")


def of_labels(ends: Ends) -> Findings:
    """Cells that stand for no single node. A number does, and so does a cell in both columns."""
    body = ends.body
    in_one_column = (ends.first.counts > 0) != (ends.second.counts > 0)
    is_text = np.isnan(body.strings.values)
    labels = body.strings.of(np.flatnonzero(in_one_column & is_text))
    all_text = "\n".join(labels)  # one search of this spares most files a search of each label

    def doubt(label: str, oddity: str) -> Doubt:
        problem = f"{quote(label)} looks like {oddity}, so this is no list of links"
        return Doubt(body.first_with(label), problem, "give two single nodes a line")

    if RANGE.search(all_text):
        yield doubt(next(filter(RANGE.search, labels)), "a range of nodes")
    if not ends.named and re.search(r"[()\[\]{}]", all_text):
        for label in filter(is_unbalanced, labels):
            problem = f"{quote(label)} looks like a piece of a nested list"
            yield Garbling(body.first_with(label), problem, "give one link a line")
    for oddity, pattern in _ODD_LABELS.items():
        if not pattern.search(all_text):
            continue
        label = next(filter(pattern.search, labels), "")
        if not label:
            continue
        if not _is_way_of_naming(ends, oddity):
            yield doubt(label, oddity)
        elif oddity == _DATE or not ends.named:
            yield Suspicion(f"the node {quote(label)} looks like {oddity}")
    if re.search("[,;| ]", all_text):
        yield from _lists_in_second_column(ends)


def of_absent(ends: Ends) -> Findings:
    """A column that says of some rows that they are no link, as in u,v,connected above a,b,0."""
    body = ends.body
    node_count = ends.both.distinct_count
    # A matrix in its long form has a row for every pair of nodes, and then needs no such header.
    lists_all_pairs = (
        node_count > 2 and len(body) == node_count**2 and ends.first.distinct_count == node_count
    )
    for column in range(min(body.width, MOST_COLUMNS)):
        header = ends.header.cell(column) if ends.header else ""
        says_up = states.state_of(header) is states.State.UP
        says_linked = headers.key(header) in ("exists", "adjacent", "linked")
        if column in ends.columns or not (lists_all_pairs or says_up or says_linked):
            continue
        for cell in sorted(Column(body, column).sample):
            if cell.lower() in ("0", "0.0", "false", "no"):
                problem = f"{quote(cell)} in column {column + 1} could mean that there is no link"
                yield Doubt(body.row(0), problem, "keep only the rows that are links")


def of_matrix(ends: Ends) -> Findings:
    """Numbers that fill the table as those of a matrix do, as "0 1 1 0" above "1 0 0 1"."""
    body = ends.body
    first_extra = max(ends.columns) + 1
    if body.width <= first_extra:
        return
    row = body.row(0)
    extras = Column(body, body.filled_codes(first_extra))

    has_only_units = extras.is_among(-1, 0, 1) and ends.second.is_among(-1, 0, 1)
    # "2 0 1" above "3 1 1" are links of weight 1. Three rows of nothing but units are not.
    begins_with_units = len(body) > 2 and ends.first.is_among(-1, 0, 1)
    has_equal_weights = extras.is_constant and not begins_with_units
    if len(body) > 1 and has_only_units and not has_equal_weights:
        problem = f"this looks like a matrix of {len(body)} rows and {body.width} columns"
        yield Doubt(row, problem, "an adjacency matrix has the same nodes along both sides")
    # A link seldom has more than two numbers after it, unless a header explains them.
    if extras.is_numeric and not ends.header_width and body.width > 4 and body.width >= len(body):
        yield Doubt(row, "this is a table of numbers, as wide as it is long")
    # The rows of a sparse matrix mostly begin with "0 0".
    has_many_loops = len(ends.loops) > max(1, len(body) / 5)
    repeats_a_loop = len(np.unique(ends.loops)) < len(ends.loops)
    if has_many_loops and (body.width > 3 or repeats_a_loop):
        yield Doubt(row, "many rows would link a node to itself")


def _is_chain_of_pairs(row: Row) -> bool:
    """Whether each cell could be a link, and those links join up, as in "1-2 2-3 3-4"."""
    pairs = [pair for pair in map(_PAIR.fullmatch, row.filled) if pair]
    first_ends = {pair[1] for pair in pairs}
    second_ends = {pair[2] for pair in pairs}
    return len(pairs) == len(row.filled) and not first_ends.isdisjoint(second_ends)


def of_extras(ends: Ends) -> Findings:
    """Cells after the ends, and under no header, that may be nodes too."""
    body = ends.body
    first_extra = max(max(ends.columns) + 1, ends.header_width)
    rows, codes = body.filled(first_extra)
    if not len(rows):
        return
    row = body.row(rows[0])
    extras = Column(body, codes)

    # Half is enough for names, as in "a b c". Numbers that every row has may be weights.
    share_of_nodes = extras.share_in(ends.both)
    are_named_nodes = share_of_nodes >= 0.5 and not extras.has_numbers
    if are_named_nodes or (share_of_nodes == 1 and body.is_ragged):
        yield Doubt(row, "this lists more than two nodes", "give one link a line, or add a header")
    if all(cell.startswith("(") for cell in row.filled):  # (1,2) (2,3) (3,4)
        yield Garbling(row, "this holds several links", "give one link a line")
    if _is_chain_of_pairs(row):
        yield Garbling(row, "each cell could be a link", "give one link a line, or write a--b")
    # The 3 in "3 7 8 9" or in "1 3 7 8 9" is a node's degree, and its neighbours follow.
    for position, column in enumerate((ends.first, ends.second), 1):
        counts_the_rest = (column.values == body.widths - position).all() and extras.is_whole
        if counts_the_rest and len(body) > 2 and body.width > 3:
            yield Garbling(row, "each row counts the cells that follow", "leave the counts out")
    if not body.delimiter and not extras.is_numeric:  # New York Boston
        first_text = np.isnan(extras.values).argmax()
        cell = body.strings.texts[codes[first_text]]
        yield Doubt(
            body.row(rows[first_text]),
            f"{quote(cell)} could be part of a label or an extra column",
            "separate the cells with commas or tabs, quote the labels, or add a header",
        )


def of_counts(ends: Ends) -> Findings:
    """A first row that could count the nodes and links, although the rows below do not fit it.

    Where they do fit, `links.counted_list` has a reading.
    """
    body = ends.body
    if len(body) < 3:
        return
    row = body.row(0)
    rows_below = len(body) - 1
    node_count = ends.first.values[0]
    if body.widths[0] < body.widths[1:].min() and node_count == rows_below:
        yield Doubt(row, "this counts the rows below, but they are neither METIS nor links")
    if not all(map(str.isdecimal, row.filled)) or len(row.filled) > 3:
        return

    link_count = body.strings.values[body.column(len(row.cells) - 1)[0]]  # the row's last cell
    nodes_below = Column(body, ends.codes[1:])
    nodes_fit = nodes_below.distinct_count == node_count
    links_fit = rows_below in (link_count, 2 * link_count)
    has_another_width = (body.widths[1:] != body.widths[0]).all()
    is_unlike_links = has_another_width or not nodes_below.has_numbers
    if is_unlike_links:  # "4 5" above "1 2 0.5", or above "a b"
        is_counts = nodes_fit or not nodes_below.has_numbers or (links_fit and link_count > 2)
    else:  # "4 9" above five links among the nodes 1 to 4, where 9 would be a stray node
        is_used_once = len(row.filled) == 2 and ends.both.counts[ends.second.codes[0]] == 1
        is_stray = is_used_once and nodes_below.is_dense and link_count > node_count + 1
        is_counts = nodes_fit and not links_fit and is_stray
    if is_counts:
        misfit = "nodes" if links_fit else "links"
        problem = f"this could count the nodes and links, but another number of {misfit} follows"
        yield Doubt(row, problem, "put # before counts")
    elif is_unlike_links:
        yield Suspicion(f"the first link, {quote(row)}, is unlike the others and could be counts")


def _lists_nodes_first(ends: Ends) -> bool:
    """Whether nodes with their names stand above the links: "1 Rome", "2 Oslo", "#", "1 2"."""
    body = ends.body
    first, second = ends.codes.T
    # The links would begin at the first row whose second cell is another row's id.
    first_link = int(np.argmax((ends.first.counts[second] > 0) & (first != second)))
    ids = Column(body, first[:first_link])
    names = Column(body, second[:first_link])
    if first_link < 2 or not ids.is_unique or not names.is_unique or ids.shares(names):
        return False
    has_comment_between = any(
        body.lines[first_link - 1] < comment.line < body.lines[first_link]
        for comment in body.comments
    )
    if ids.is_like(names) and not has_comment_between:
        return False
    return Column(body, ends.codes[first_link:]).share_in(ids) == 1


def of_sections(ends: Ends) -> Findings:
    """Rows that are no links, above, among or below rows that are."""
    body = ends.body
    if len(body) < 3:
        return
    if _lists_nodes_first(ends):
        problem = "nodes are listed above the links, as in TGF"
        yield Doubt(body.row(0), problem, "keep only the links")

    # Rows of two words that stand nowhere else, as "from to" or "Second part" among numbers
    is_text = np.isnan(body.strings.values)[ends.codes]
    is_lone_text = (ends.both.counts[ends.codes] == 1) & is_text
    others_are_numbers = is_text.sum() == 2
    for index in np.flatnonzero(is_lone_text.all(axis=1))[:MOST_COLUMNS]:
        row = body.row(index)
        is_header = end_columns(row.cells) and str(row) == scheme(str(row))
        has_long_word = max(map(len, row.filled)) > 2  # "s t" may well be a link
        if is_header or (others_are_numbers and has_long_word):
            yield Doubt(row, "this looks like a heading among the links", "put # before it")
        elif others_are_numbers:
            yield Suspicion(f"the link {quote(row)} could be a heading")

    last = body.row(-1)
    is_total = is_text.sum() == 1 and _TOTAL.match(last.filled[0])
    is_sentinel = str(last) in ("0 0", "-1 -1") and ends.both.counts[ends.first.codes[-1]] == 2
    if is_total or is_sentinel:
        problem = f"{quote(last)} looks like the end of the list, and no link"
        yield Doubt(last, problem, "put # before it")


def _are_measurements(ends: Ends) -> bool:
    """Whether ends that include fractions are measurements, as in "0.31 0.72" or "1 20.5"."""
    numbers = ends.both.values
    seldom_recur = len(numbers) > 2 and ends.both.distinct_count > 0.75 * len(numbers)
    if ends.join_up and (not seldom_recur or len(numbers) <= _FEW_ENDS):
        return False  # labels such as 1.2 recur at both ends
    if ends.first.has_fractions != ends.second.has_fractions and not ends.join_up:
        return True  # nodes, and a measurement of each
    is_dotted = all(map(_DOTTED.fullmatch, ends.both.sample))
    if is_dotted and numbers.min() < 2 and numbers.max() < len(numbers):
        return False  # labels that count from 1.1 without wide gaps
    return seldom_recur or bool((np.abs(numbers) <= 1).all())


def of_numbers(ends: Ends) -> Findings:
    """Numbers that measure things, and so do not recur as the names of nodes do."""
    if ends.both.is_whole or not ends.both.has_numbers:
        return
    if ends.both.has_fractions:
        if _are_measurements(ends):
            yield Doubt(ends.body.row(0), "the columns hold measurements, and no nodes")
        else:
            yield Suspicion("the labels are decimals, and could be measurements")
    elif not ends.join_up and (ends.both.values < 0).any():
        yield Suspicion("some labels are negative, and could be measurements")


def _heads_properties(ends: Ends, names: list[str]) -> bool:
    """Whether the two headers, `names`, say that the columns hold a node and what it has."""
    looks_like_links = ends.join_up and not len(ends.loops) and not ends.both.has_fractions
    for name in names:
        if headers.key(name) in ("x", "y"):
            is_property = ends.both.is_numeric  # coordinates
        elif headers.key(name) in headers.NUMBERING:
            is_property = not looks_like_links  # the ids in "id,friend" recur in the other column
        else:
            kind = kind_of(name)
            has_property_kind = kind is not None and kind in _PROPERTY_KINDS
            is_property = has_property_kind or headers.is_property(name)
        if is_property:
            return True
    lists_nodes = headers.noun(names[0]) in headers.NODES and ends.first.is_unique
    if not lists_nodes or looks_like_links or _PARTNER.search(headers.key(names[1])):
        return False
    return ends.second.is_numeric or not ends.first.is_like(ends.second)  # as in node,temperature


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
    """Links that do not join up. A table of nodes has each node once, and only in one column."""
    if ends.join_up:
        return
    body = ends.body
    first = ends.first
    second = ends.second
    row = body.row(0)
    if ends.titles > len(body):
        yield Doubt(row, "most lines above this are no links either", "give two nodes a line")
    if len(body) == 1 and all(_PAIR.fullmatch(cell.strip("()")) for cell in row.filled):  # 1-2 2-3
        yield Suspicion(f"there is only one link, and {quote(row.filled[0])} could itself be one")
    if not first.is_unique or len(body) < 2:
        return

    if all(cell.isalpha() and states.is_known(cell) for cell in second.sample):  # n1 up, n2 down
        yield Doubt(row, "this looks like a table of nodes and their states")
    if second.is_numeric and all(map(_MATRIX_POSITION.fullmatch, first.sample)):
        problem = "this looks like the entries of a sparse matrix"
        yield Garbling(row, problem, "save that in Matrix Market format")
    is_star = second.is_constant and second.shapes <= {"a", "a0"}  # "1 hub" above "2 hub"
    if not first.is_like(second) and not is_star:  # "x 1" above "y 2"
        yield Suspicion("this could be a table of nodes and their properties, and no list of links")
    if ends.both.is_unique:
        devices = [re.split("[:/@]", label)[0] for label in ends.both.sample]  # the sw1 of sw1:2
        ports = ", so these may be ports" if len(set(devices)) < len(devices) else ""
        yield Suspicion(f"no two links share a node{ports}")
