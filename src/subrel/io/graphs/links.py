"""Lists of links: a link in each row, perhaps below their counts, or a link in each column."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from subrel.errors import InputError, quote
from subrel.io.graphs import edge_list_checks
from subrel.io.graphs.edge_list_checks import Garbling, Suspicion
from subrel.io.graphs.endpoint_columns import Ends, determines, find_ends
from subrel.io.graphs.link_headers import end_columns, names_device, side_columns
from subrel.io.graphs.reading import Evidence, Reading, is_symmetric, numbered
from subrel.io.notes import heading_remark
from subrel.io.tables.columns import Column
from subrel.io.tables.hints import FormatHints
from subrel.io.tables.kinds import Kind, kind_of
from subrel.io.tables.table import Doubt, Table

LONE_NODE = "node: "  # a comment that names a node without links, as a JSON string
# A count of links in a title or a comment, as in "# Nodes: 34 Edges: 78" and "34 nodes, 78 links"
_STATED_LINKS = re.compile(
    r"(?i)\b(?:edges|links) ?[:=] ?(\d[\d,]{0,17})"
    r"|(?<![\w,.])(\d[\d,]{0,17}) (?:edges|links)\b(?! ?[:=])"
)
_COORDINATES = {"row", "col", "column", "x", "y", "z", "layer"}


def _lone_nodes(table: Table) -> Iterator[str]:
    for row in table.comments:
        if row.cell(0).startswith(LONE_NODE + '"'):
            try:
                yield json.loads(row.cell(0).removeprefix(LONE_NODE))
            except ValueError:
                raise table.error(row, 'write a node without links as # node: "label"') from None


def _miscounts(table: Table, ends: Ends) -> Iterator[str]:
    """A warning for a count of links, in a title or a comment, that the rows do not bear out."""
    titles = table[table.lines < ends.body.lines[0]].rows if len(ends.body) else []
    stated = [_STATED_LINKS.search(str(row)[:500]) for row in [*titles, *table.comments[:20]]]
    counts = [int((match[1] or match[2]).replace(",", "")) for match in stated if match]
    rows = len(ends.body)
    if counts and not {rows, 2 * rows, rows / 2} & {*counts, sum(counts)}:
        yield f"its heading speaks of {counts[0]:,} links, but {rows:,} are listed"


def _reading(table: Table, ends: Ends, evidence: Evidence, mention: str) -> Reading:
    labels, pairs = ends.body.as_labels(ends.codes)
    if lone := list(_lone_nodes(table)):
        labels = list(dict.fromkeys([*labels, *lone]))
    if not labels:
        raise InputError(f"{table.name} lists no link", "give two nodes a line")
    form, remarks = "a list of links", heading_remark(table, ends.body)
    if ends.body.width > 2:
        form += f" in columns {ends.columns[0] + 1} and {ends.columns[1] + 1}"
    return Reading(
        form,
        labels,
        pairs,
        is_symmetric(pairs),
        remarks=remarks,
        evidence=evidence,
        mention=mention,
        warnings=list(_miscounts(table, ends)),
        account=ends.account(),
    )


def check_sides(ends: Ends, hints: FormatHints) -> None:
    """Refuse ends that a further column of each side splits, as a rack splits its node 1."""
    if ends.header is None or not ends.named or hints.columns or ends.body.width < 4:
        return
    first_side, second_side = side_columns(ends.header.cells, ends.columns)
    end_stem = next((stem for stem, at in first_side.items() if at == ends.columns[0]), "")
    for stem, column in first_side.items():
        if column == ends.columns[0] or stem not in second_side:
            continue
        kind = kind_of(stem)
        is_place = kind is Kind.PLACE or {stem, end_stem} <= _COORDINATES
        # Beside a_name, a column such as a_box could hold the nodes themselves.
        could_be_node = kind is None and end_stem in ("name", "label") and not names_device(stem)
        other = Ends(ends.body, (column, second_side[stem]))
        is_filled = other.codes > 0
        if not (is_place or could_be_node):
            continue
        if determines(ends.codes[is_filled], other.codes[is_filled]):
            continue
        account = ends.account()
        chosen, rival = (
            hints.columns_option(*map(account.headed.choice_of, pair.columns))
            for pair in (ends, other)
        )
        raise account.refusal(
            f"one label in column {account.title(ends.columns[0])} or its partner has several "
            f"values of {quote(stem)}, so it could mean several nodes",
            f"if it is one node, add {chosen}; "
            f"if {quote(stem)} alone names the nodes, add {rival}; "
            "if it takes both, join them into one label",
            row=ends.header,
        )


def _findings(ends: Ends, is_sure: bool) -> tuple[Doubt | None, list[str]]:
    """The first doubt that a header, or the strict form of JSON, does not settle, and warnings."""
    is_pairs = ends.body.row_noun == "item" and ends.body.width == 2
    checks = [] if is_pairs else [edge_list_checks.of_labels, edge_list_checks.of_absent]
    if not is_sure:
        checks += [edge_list_checks.of_matrix, edge_list_checks.of_extras]
    if is_pairs:
        checks += [edge_list_checks.of_numbers]
    elif not ends.named:
        checks += [
            edge_list_checks.of_counts,
            edge_list_checks.of_sections,
            edge_list_checks.of_numbers,
            edge_list_checks.of_header,
            edge_list_checks.of_wiring,
        ]
    warnings = []
    for check in checks:
        for finding in check(ends):
            if not isinstance(finding, Suspicion):
                return finding, []
            warnings.append(finding.problem)
    return None, warnings


def _refusal(ends: Ends, doubt: Doubt, hints: FormatHints) -> InputError:
    """The error for a doubt, with the option that overrules it."""
    account = ends.account()
    first, second = map(account.title, ends.columns)
    as_links = f"if each row links its cells in columns {first} and {second}"
    as_links += f", add {hints.from_option('edgelist')}"
    advice = f"{doubt.advice}, or {as_links}" if doubt.advice else as_links
    if isinstance(doubt, Garbling):
        return ends.body.error(doubt.row, doubt.problem, doubt.advice)
    if not ends.header_width:  # the row itself shows all there is
        return ends.body.error(doubt.row, doubt.problem, advice)
    if account.unused and not ends.named:
        advice += f"; {hints.columns_option()} picks two other columns"
    return account.refusal(doubt.problem, advice, row=doubt.row)


def _by_columns(
    table: Table, ends: Ends, others: list[tuple[int, int]], hints: FormatHints
) -> Iterator[Reading]:
    """A reading for each pair of columns that could hold the ends."""
    for columns in others:
        rival = replace(ends, columns=columns, named=True)
        objection, _ = _findings(rival, is_sure=not ends.body.is_ragged)
        if objection is None:
            mention = hints.columns_option(columns[0] + 1, columns[1] + 1)
            yield replace(_reading(table, rival, Evidence.SOME, mention), picks_columns=True)
        elif ends.body.is_ragged:
            raise _refusal(ends, _findings(ends, is_sure=False)[0] or objection, hints)


def edge_list(table: Table, hints: FormatHints) -> Iterator[Reading]:
    """Each row is a link. Where the ends or the first link could be elsewhere, each way counts."""
    ends = find_ends(table, hints)
    body = ends.body
    plain = _reading(table, ends, Evidence.PROOF, hints.from_option("edgelist"))
    if hints.format or not len(body):
        yield plain
        return
    check_sides(ends, hints)
    is_sure = ends.named and (body.width <= ends.header_width or bool(hints.columns))
    doubt, warnings = _findings(ends, is_sure)
    others = [] if is_sure else edge_list_checks.other_ends(ends)
    if others:
        yield from _by_columns(table, ends, others if doubt else [*others, ends.columns], hints)
    if doubt:
        raise _refusal(ends, doubt, hints)
    if others:
        return
    if ends.has_paths:  # in a textbook, 1 -> 2 -> 3 lists the neighbours of node 1
        yield replace(plain, form="paths, with a link for each arrow", evidence=Evidence.SOME)
    elif ends.may_be_headed:
        names = [body.row(0).cell(column) for column in ends.columns]
        below = _reading(table, replace(ends, body=body[1:], header=body.row(0)), Evidence.SOME, "")
        mention = hints.columns_option(*names)
        yield replace(below, form="a header above links", mention=mention, picks_columns=True)
        yield replace(plain, form="a link like the rest", evidence=Evidence.SOME)
    else:
        evidence = Evidence.PROOF if is_sure else Evidence.GOOD
        yield replace(plain, warnings=[*plain.warnings, *warnings], evidence=evidence)


def _below_nodes(table: Table, body: Table, node_count: int, mention: str) -> Reading | None:
    """The links below a row for each node, which has its label or else only its coordinates."""
    node_rows = body[:node_count]
    ends = find_ends(body[node_count:], FormatHints())
    reading = _reading(table, ends, Evidence.NONE, mention)
    names = Column(node_rows, 0)
    is_named = names.is_unique and ends.both.share_in(names) == 1
    if is_named:
        nodes, _ = node_rows.as_labels(names.codes)
    else:
        nodes = numbered(node_count, 0 if "0" in reading.labels else 1)
    if not set(reading.labels) <= set(nodes):
        return None
    evidence = Evidence.NONE
    is_listed = names.counts_rows or (is_named and not names.has_numbers)
    has_coordinates = Column(body, node_rows.filled()[1]).has_fractions
    is_both_ways = is_symmetric(np.column_stack([body.column(0), body.column(1)]))
    if node_count > 2 and (is_listed or has_coordinates) and not is_both_ways:
        # Only rows of another width show that the counts and the nodes are no links.
        is_unlike = (node_rows.widths != table.widths[0]).all()
        evidence = Evidence.PROOF if is_listed and is_unlike else Evidence.SOME
    return replace(
        reading,
        form="nodes and links below their counts",
        labels=list(dict.fromkeys([*reading.labels, *nodes])),
        remarks=[f"the {node_count:,} rows below the counts are the nodes"],
        evidence=evidence,
    )


def counted_list(table: Table, hints: FormatHints) -> Iterator[Reading]:
    """The numbers of nodes and of links, on one line or two, and then a link in each row."""
    lines = 2 if len(table) > 2 and (table.widths[:2] == 1).all() else 1
    head = Column(table, table[:lines].filled()[1])
    body = table[lines:]
    counts = head.values.tolist()
    if len(counts) == 3 and counts[0] == counts[1]:  # the size of a sparse matrix
        del counts[0]
    wrong = InputError(
        f"{table.name} does not begin with the numbers of its nodes and links, like 6 7"
    )
    if not (len(body) and head.is_whole and len(counts) in (1, 2)):
        raise wrong
    mention = hints.from_option("counted")
    is_pair = len(counts) == 2 and len(body) in (counts[1], 2 * counts[1])
    if len(counts) == 2 and min(counts) > 0 and len(body) == sum(counts):
        below_nodes = _below_nodes(table, body, int(counts[0]), mention)
        # With as many nodes as links, the rows could also be each link in both directions.
        if below_nodes and (below_nodes.evidence or not is_pair):
            yield below_nodes
            return
    if len(counts) == 2 and not is_pair:
        raise wrong
    ends = find_ends(body, FormatHints())
    reading = _reading(table, ends, Evidence.NONE, mention)
    ids = ends.both.values
    size = counts[0]
    labels = reading.labels
    start = 0 if ids.min() == 0 else 1
    if is_pair and ends.both.is_whole and ids.max() < start + size < np.inf:
        labels = list(dict.fromkeys([*labels, *numbered(int(size), start)]))
    elif size != len(labels) and (is_pair or size != len(body)):
        raise wrong
    is_unlike = table.widths[0] != body.width or not ends.both.has_numbers
    if is_unlike and not body.is_ragged and body.width <= 3:
        evidence = Evidence.PROOF if is_pair else Evidence.GOOD  # the first row is no link
    else:
        repeats = (np.sort(ids.reshape(-1, 2)) == sorted(counts)).all(axis=1).any()
        is_odd = len(body) > 2 or repeats or counts[0] == counts[-1]
        evidence = Evidence.SOME if is_odd else Evidence.NONE
    yield replace(reading, form="links below their counts", labels=labels, evidence=evidence)


def edge_index(table: Table, hints: FormatHints) -> Iterator[Reading]:
    """Two rows, and a link in each column."""
    top = Column(table, table[:1].filled()[1])
    is_headed = len(table) == 3 and table.width > 3 and top.counts_rows
    body = table[1:] if is_headed else table  # pandas numbers the columns
    if len(body) != 2 or not body.width or (body.squeezed().widths != body.width).any():
        raise InputError(f"{table.name} is no edge index", "that is two rows of the same length")
    codes = body.filled()[1].reshape(2, -1).T
    names = table.strings.of(codes[0])
    is_named = len(codes) > 2 and min(map(len, names)) > 1 and names[0].isalpha()
    is_named = is_named and bool(end_columns(names))
    codes = codes[1:] if is_named or (is_headed and not table.row(0).cells[0]) else codes
    labels, pairs = body.as_labels(codes)
    both, size = Column(body, codes), len(codes)
    shares = Column(body, codes[:, 0]).shares(Column(body, codes[:, 1]))
    recurs = Column(body, codes[2:]).shares(Column(body, codes[:2]))
    is_simple, evidence = (pairs[:, 0] != pairs[:, 1]).all(), Evidence.NONE
    # Up to four columns could as well be two links with weights.
    is_long = size > 4 and both.is_whole and (is_simple or shares)
    is_wired = is_simple and (both.is_dense or (recurs and not both.has_numbers))
    if is_named or is_long or (size == 4 and is_wired and both.is_dense and not is_headed):
        evidence = Evidence.PROOF
    elif size > 2 and is_wired:
        evidence = Evidence.SOME
    mention = hints.from_option("edge-index")
    yield Reading(
        "an edge index", labels, pairs, is_symmetric(pairs), evidence=evidence, mention=mention
    )
