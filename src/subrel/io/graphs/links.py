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
from subrel.io.graphs.rival_columns import rival_columns
from subrel.io.notes import heading_remark
from subrel.io.tables.columns import Column
from subrel.io.tables.hints import FormatHints
from subrel.io.tables.kinds import Kind, kind_of
from subrel.io.tables.table import Doubt, Table
from subrel.model.sets import Array

LONE_NODE = "node: "  # a comment that names a node without links, as a JSON string
# A count of links in a title or a comment, as in "# Nodes: 34 Edges: 78" and "34 nodes, 78 links"
_STATED_LINKS = re.compile(
    r"(?i)\b(?:edges|links) ?[:=] ?(\d[\d,]{0,17})"
    r"|(?<![\w,.])(\d[\d,]{0,17}) (?:edges|links)\b(?! ?[:=])"
)
# The stems of headers such as src_x,src_y, which name a node only together
_COORDINATES = {"row", "col", "column", "x", "y", "z", "layer"}


def _lone_nodes(table: Table) -> Iterator[str]:
    """The nodes without links, which comments such as ``# node: "a"`` name."""
    for row in table.comments:
        if row.cell(0).startswith(LONE_NODE + '"'):
            try:
                yield json.loads(row.cell(0).removeprefix(LONE_NODE))
            except ValueError:
                raise table.error(row, 'write a node without links as # node: "label"') from None


def _miscounts(table: Table, ends: Ends) -> Iterator[str]:
    """A warning for a count of links, in a title or a comment, that the rows do not bear out."""
    titles = table[table.lines < ends.body.lines[0]].rows if len(ends.body) else []
    matches = [_STATED_LINKS.search(str(row)[:500]) for row in [*titles, *table.comments[:20]]]
    stated = [int((match[1] or match[2]).replace(",", "")) for match in matches if match]
    row_count = len(ends.body)
    # The rows or the count may take each link in both directions, and several counts may add up.
    fitting = {row_count, 2 * row_count, row_count / 2}
    if stated and fitting.isdisjoint([*stated, sum(stated)]):
        yield f"its heading speaks of {stated[0]:,} links, but {row_count:,} are listed"


def _reading(table: Table, ends: Ends, evidence: Evidence, mention: str) -> Reading:
    """The reading of `table` as the links in `ends`."""
    labels, pairs = ends.body.as_labels(ends.codes)
    if lone := list(_lone_nodes(table)):
        labels = list(dict.fromkeys([*labels, *lone]))
    if not labels:
        raise InputError(f"{table.name} lists no link", "give two nodes a line")
    form = "a list of links"
    if ends.body.width > 2:
        form += f" in columns {ends.columns[0] + 1} and {ends.columns[1] + 1}"
    return Reading(
        form,
        labels,
        pairs,
        arcs=is_symmetric(pairs),
        remarks=heading_remark(table, ends.body),
        evidence=evidence,
        mention=mention,
        warnings=list(_miscounts(table, ends)),
        account=ends.account(),
    )


def _ambiguous_labels(ends: Ends, further: Ends, stem: str, hints: FormatHints) -> InputError:
    """The error for ends that the `further` columns, whose headers have this stem, tell apart."""
    account = ends.account()
    keep_ends = hints.columns_option(*account.headed.choices_of(ends.columns))
    take_further = hints.columns_option(*account.headed.choices_of(further.columns))
    return account.refusal(
        f"one label in column {account.title(ends.columns[0])} or its partner has several "
        f"values of {quote(stem)}, so it could mean several nodes",
        f"if it is one node, add {keep_ends}; "
        f"if {quote(stem)} alone names the nodes, add {take_further}; "
        "if it takes both, join them into one label",
        row=ends.header,
    )


def check_sides(ends: Ends, hints: FormatHints) -> None:
    """Refuse ends whose labels could each mean several nodes.

    Under src_rack,src_node,dst_rack,dst_node, the label 1 does if two racks have a node 1.
    """
    if ends.header is None or not ends.named or hints.columns or ends.body.width < 4:
        return
    first_side, second_side = side_columns(ends.header.cells, ends.columns)
    end_stem = next((stem for stem, column in first_side.items() if column == ends.columns[0]), "")
    for stem, column in first_side.items():
        if column == ends.columns[0] or stem not in second_side:
            continue
        kind = kind_of(stem)
        is_place = kind is Kind.PLACE or {stem, end_stem} <= _COORDINATES
        # Beside a_name, a column such as a_box could hold the nodes themselves.
        could_be_node = kind is None and end_stem in ("name", "label") and not names_device(stem)
        if not (is_place or could_be_node):
            continue
        further = Ends(ends.body, (column, second_side[stem]))
        is_filled = further.codes > 0
        if not determines(ends.codes[is_filled], further.codes[is_filled]):
            raise _ambiguous_labels(ends, further, stem, hints)


def _findings(ends: Ends, is_sure: bool) -> tuple[Doubt | None, list[str]]:
    """The first doubt that these are links, or with none, the warnings.

    A header that names the ends settles most doubts, and so does JSON's strict form of pairs.
    `is_sure` says that the cells beside the ends are explained too.
    """
    is_json_pairs = ends.body.row_noun == "item" and ends.body.width == 2
    checks = []
    if not is_json_pairs:
        checks += [edge_list_checks.of_labels, edge_list_checks.of_absent]
    if not is_sure:
        checks += [edge_list_checks.of_matrix, edge_list_checks.of_extras]
    if is_json_pairs:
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
    if isinstance(doubt, Garbling):
        return ends.body.error(doubt.row, doubt.problem, doubt.advice)
    account = ends.account()
    first, second = map(account.title, ends.columns)
    as_links = f"if each row links its cells in columns {first} and {second}"
    as_links += f", add {hints.from_option('edgelist')}"
    advice = f"{doubt.advice}, or {as_links}" if doubt.advice else as_links
    if not ends.header_width:  # the row itself shows all there is
        return ends.body.error(doubt.row, doubt.problem, advice)
    if account.unused and not ends.named:
        advice += f"; {hints.columns_option()} picks two other columns"
    return account.refusal(doubt.problem, advice, row=doubt.row)


def _by_columns(
    table: Table, ends: Ends, candidates: list[tuple[int, int]], hints: FormatHints
) -> Iterator[Reading]:
    """A reading for each of the `candidates`, which are pairs of columns, that raises no doubt."""
    for left, right in candidates:
        candidate = replace(ends, columns=(left, right), named=True)
        objection, _ = _findings(candidate, is_sure=not ends.body.is_ragged)
        if objection is None:
            mention = hints.columns_option(left + 1, right + 1)
            yield replace(_reading(table, candidate, Evidence.SOME, mention), picks_columns=True)
        elif ends.body.is_ragged:
            doubt, _ = _findings(ends, is_sure=False)
            raise _refusal(ends, doubt or objection, hints)


def _with_first_row_as_header(table: Table, ends: Ends, hints: FormatHints) -> Reading:
    """The reading in which the first row of `ends` is no link, but heads the others."""
    header = ends.body.row(0)
    mention = hints.columns_option(*map(header.cell, ends.columns))
    below = replace(ends, body=ends.body[1:], header=header)
    reading = _reading(table, below, Evidence.SOME, mention)
    return replace(reading, form="a header above links", picks_columns=True)


def edge_list(table: Table, hints: FormatHints) -> Iterator[Reading]:
    """The readings in which each row is a link.

    There are several if the ends could be in other columns, or the first row could be a header.
    """
    ends = find_ends(table, hints)
    reading = _reading(table, ends, Evidence.PROOF, hints.from_option("edgelist"))
    if hints.format or not len(ends.body):
        yield reading
        return

    check_sides(ends, hints)
    is_sure = ends.named and (ends.body.width <= ends.header_width or bool(hints.columns))
    doubt, warnings = _findings(ends, is_sure)
    rivals = [] if is_sure else rival_columns(ends)
    if doubt:
        yield from _by_columns(table, ends, rivals, hints)
        raise _refusal(ends, doubt, hints)

    if rivals:
        yield from _by_columns(table, ends, [*rivals, ends.columns], hints)
    elif ends.has_paths:  # in a textbook, 1 -> 2 -> 3 lists the neighbours of node 1
        yield replace(reading, form="paths, with a link for each arrow", evidence=Evidence.SOME)
    elif ends.may_be_headed:
        yield _with_first_row_as_header(table, ends, hints)
        yield replace(reading, form="a link like the rest", evidence=Evidence.SOME)
    else:
        evidence = Evidence.PROOF if is_sure else Evidence.GOOD
        yield replace(reading, warnings=[*reading.warnings, *warnings], evidence=evidence)


def _below_nodes(table: Table, body: Table, node_count: int, mention: str) -> Reading | None:
    """The reading in which `body` has a row for each node, and then the links.

    A node's row has its label, as in "1 Rome", or only its coordinates, as in "0.5 2.5". None if
    a link ends at none of those nodes.
    """
    node_rows = body[:node_count]
    ends = find_ends(body[node_count:], FormatHints())
    reading = _reading(table, ends, Evidence.NONE, mention)
    first_cells = Column(node_rows, 0)
    has_labels = first_cells.is_unique and ends.both.share_in(first_cells) == 1
    if has_labels:
        nodes, _ = node_rows.as_labels(first_cells.codes)
    else:
        nodes = numbered(node_count, 0 if "0" in reading.labels else 1)
    if not set(reading.labels) <= set(nodes):
        return None

    evidence = Evidence.NONE
    lists_nodes = first_cells.counts_rows or (has_labels and not first_cells.has_numbers)
    has_coordinates = Column(body, node_rows.filled_codes()).has_fractions
    is_both_ways = is_symmetric(np.column_stack([body.column(0), body.column(1)]))
    if node_count > 2 and (lists_nodes or has_coordinates) and not is_both_ways:
        # Only rows of another width show that the counts and the nodes are no links.
        has_another_width = (node_rows.widths != table.widths[0]).all()
        evidence = Evidence.PROOF if lists_nodes and has_another_width else Evidence.SOME
    return replace(
        reading,
        form="nodes and links below their counts",
        labels=list(dict.fromkeys([*reading.labels, *nodes])),
        remarks=[f"the {node_count:,} rows below the counts are the nodes"],
        evidence=evidence,
    )


def _evidence_of_counts(table: Table, body: Table, ends: Ends, counts: list[float]) -> Evidence:
    """What speaks for the top of `table` being `counts`, which fit the links in `body`."""
    is_unlike_links = table.widths[0] != body.width or not ends.both.has_numbers
    if is_unlike_links and not body.is_ragged and body.width <= 3:  # "4 5" above "1 2 0.5" or "a b"
        return Evidence.PROOF if len(counts) == 2 else Evidence.GOOD
    # Two links or fewer fit a first link by chance, unless that would be a repeat or a loop.
    links = np.sort(ends.both.values.reshape(-1, 2))
    would_repeat = (links == sorted(counts)).all(axis=1).any()
    if len(body) > 2 or would_repeat or counts[0] == counts[-1]:
        return Evidence.SOME
    return Evidence.NONE


def counted_list(table: Table, hints: FormatHints) -> Iterator[Reading]:
    """The reading in which the numbers of nodes and of links stand above a link in each row.

    The two numbers are on one line or on two. A single number may count either.
    """
    count_rows = 2 if len(table) > 2 and (table.widths[:2] == 1).all() else 1
    count_cells = Column(table, table[:count_rows].filled_codes())
    body = table[count_rows:]
    counts = count_cells.values.tolist()
    if len(counts) == 3 and counts[0] == counts[1]:  # "6 6 7", the size of a sparse matrix
        del counts[0]
    misfit = InputError(
        f"{table.name} does not begin with the numbers of its nodes and links, like 6 7"
    )
    if not (len(body) and count_cells.is_whole and len(counts) in (1, 2)):
        raise misfit

    mention = hints.from_option("counted")
    has_both_counts = len(counts) == 2
    if has_both_counts:
        node_count, link_count = counts
        links_fit = len(body) in (link_count, 2 * link_count)
        if min(counts) > 0 and len(body) == node_count + link_count:
            below_nodes = _below_nodes(table, body, int(node_count), mention)
            # With as many nodes as links, the rows could also be each link in both directions.
            if below_nodes and (below_nodes.evidence > Evidence.NONE or not links_fit):
                yield below_nodes
                return
        if not links_fit:
            raise misfit

    ends = find_ends(body, FormatHints())
    reading = _reading(table, ends, Evidence.NONE, mention)
    labels = reading.labels
    numbers = ends.both.values
    start = 0 if numbers.min() == 0 else 1
    first_count = counts[0]
    counts_only_links = not has_both_counts and first_count == len(body)
    if has_both_counts and ends.both.is_whole and numbers.max() < start + first_count < np.inf:
        # The nodes are numbered, and the count includes those without links.
        labels = list(dict.fromkeys([*labels, *numbered(int(first_count), start)]))
    elif first_count != len(labels) and not counts_only_links:
        raise misfit
    evidence = _evidence_of_counts(table, body, ends, counts)
    yield replace(reading, form="links below their counts", labels=labels, evidence=evidence)


def _evidence_of_edge_index(
    body: Table, codes: Array, has_loops: bool, is_headed: bool
) -> Evidence:
    """What speaks for a link in each column of two rows. `codes` has the two ends of each link."""
    link_count = len(codes)
    ends = Column(body, codes)
    join_up = Column(body, codes[:, 0]).shares(Column(body, codes[:, 1]))
    # Up to four columns could as well be two links with weights: "1 2 5 5" above "2 3 7 1".
    if link_count > 4 and ends.is_whole and (join_up or not has_loops):
        return Evidence.PROOF
    if link_count <= 2 or has_loops:
        return Evidence.NONE
    if ends.is_dense:  # weights would seldom leave no gap among the numbers
        return Evidence.PROOF if link_count == 4 and not is_headed else Evidence.SOME
    names_recur = Column(body, codes[2:]).shares(Column(body, codes[:2]))  # "a b c" above "b c a"
    return Evidence.SOME if names_recur and not ends.has_numbers else Evidence.NONE


def edge_index(table: Table, hints: FormatHints) -> Iterator[Reading]:
    """The reading in which there are two rows, and a link in each column."""
    top = Column(table, table[:1].filled_codes())
    is_headed = len(table) == 3 and table.width > 3 and top.counts_rows  # as pandas numbers columns
    body = table[1:] if is_headed else table
    if len(body) != 2 or not body.width or (body.squeezed().widths != body.width).any():
        raise InputError(f"{table.name} is no edge index", "that is two rows of the same length")
    codes = body.filled_codes().reshape(2, -1).T

    # The rows may begin with their names, as "source 1 2" above "target 2 3", or with an index.
    row_names = table.strings.of(codes[0])
    are_words = len(codes) > 2 and min(map(len, row_names)) > 1 and row_names[0].isalpha()
    is_named = are_words and end_columns(row_names) is not None
    has_index = is_headed and not table.row(0).cells[0]
    if is_named or has_index:
        codes = codes[1:]

    labels, pairs = body.as_labels(codes)
    if is_named:
        evidence = Evidence.PROOF
    else:
        has_loops = bool((pairs[:, 0] == pairs[:, 1]).any())
        evidence = _evidence_of_edge_index(body, codes, has_loops, is_headed)
    yield Reading(
        "an edge index",
        labels,
        pairs,
        arcs=is_symmetric(pairs),
        evidence=evidence,
        mention=hints.from_option("edge-index"),
    )
