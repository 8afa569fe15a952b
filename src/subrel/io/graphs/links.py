"""Lists of links: a link in each row, perhaps below their counts, or a link in each column."""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from subrel.errors import InputError
from subrel.io.graphs import edge_list_checks
from subrel.io.graphs.endpoint_columns import Ends, find_ends
from subrel.io.graphs.link_headers import end_columns
from subrel.io.graphs.reading import Evidence, Reading, is_symmetric, numbered
from subrel.io.notes import heading_remark
from subrel.io.tables.columns import Column
from subrel.io.tables.hints import FormatHints
from subrel.io.tables.table import Table

LONE_NODE = "node: "  # a comment that names a node without links, as a JSON string


def _lone_nodes(table: Table) -> Iterator[str]:
    for row in table.comments:
        if row.cell(0).startswith(LONE_NODE + '"'):
            try:
                yield json.loads(row.cell(0).removeprefix(LONE_NODE))
            except ValueError:
                raise table.error(row, 'write a node without links as # node: "label"') from None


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
    )


def _doubt(ends: Ends, is_sure: bool) -> InputError | None:
    """The first doubt that a header, or the strict form of JSON, does not settle."""
    is_pairs = ends.body.place == "item" and ends.body.width == 2
    checks = [] if is_pairs else [edge_list_checks.of_labels, edge_list_checks.of_absent]
    if not is_sure:
        checks += [edge_list_checks.of_matrix, edge_list_checks.of_extras]
    if is_pairs:
        checks += [edge_list_checks.of_numbers]
    elif not ends.named:
        checks += [
            edge_list_checks.of_sections,
            edge_list_checks.of_numbers,
            edge_list_checks.of_wiring,
        ]
    doubt = next(itertools.chain.from_iterable(check(ends) for check in checks), None)
    return ends.body.error(doubt.row, doubt.problem, doubt.advice) if doubt else None


def edge_list(table: Table, hints: FormatHints) -> Iterator[Reading]:
    """Each row is a link. Where the ends or the first link could be elsewhere, each way counts."""
    ends, mention = find_ends(table, hints), hints.from_option("edgelist")
    plain, body = _reading(table, ends, Evidence.PROOF, mention), ends.body
    if hints.format or not len(body):
        yield plain
        return
    is_sure = ends.named and (body.width <= ends.headed or bool(hints.columns))
    doubt, others = _doubt(ends, is_sure), [] if is_sure else edge_list_checks.other_ends(ends)
    for columns in [*others, ends.columns] if others and not doubt else others:
        rival = replace(ends, columns=columns)
        objection = _doubt(replace(rival, named=True), is_sure=not body.is_ragged)
        if objection is None:
            mention = hints.columns_option(columns[0] + 1, columns[1] + 1)
            yield replace(_reading(table, rival, Evidence.SOME, mention), picks_columns=True)
        elif body.is_ragged:
            raise doubt or objection
    if doubt:
        raise doubt
    if ends.may_be_headed and not others:
        names = [body.row(0).cell(column) for column in ends.columns]
        below = _reading(table, replace(ends, body=body[1:]), Evidence.SOME, "")
        mention = hints.columns_option(*names)
        yield replace(below, form="a header above links", mention=mention, picks_columns=True)
        yield replace(plain, form="a link like the rest", evidence=Evidence.SOME)
    elif not others:
        remarks = [*plain.remarks, *edge_list_checks.warnings(ends)]
        plain = replace(plain, remarks=remarks, is_unheaded=ends.header is None)
        yield plain if is_sure else replace(plain, evidence=Evidence.GOOD)


def counted_list(table: Table, hints: FormatHints) -> Iterator[Reading]:
    """The numbers of nodes and of links, on one line or two, and then a link in each row."""
    lines = 2 if len(table) > 2 and (table.widths[:2] == 1).all() else 1
    head, body = Column(table, table[:lines].filled()[1]), table[lines:]
    counts = head.values.tolist()
    if len(counts) == 3 and counts[0] == counts[1]:  # the size of a sparse matrix
        del counts[0]
    wrong = InputError(
        f"{table.name} does not begin with the numbers of its nodes and links, like 6 7"
    )
    is_pair = len(counts) == 2 and len(body) in (counts[1], 2 * counts[1])
    if not (len(body) and head.is_whole and (is_pair or len(counts) == 1)):
        raise wrong
    ends = find_ends(body, FormatHints())
    reading = _reading(table, ends, Evidence.NONE, hints.from_option("counted"))
    ids, size, labels = ends.both.values, counts[0], reading.labels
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
    names = table.words.of(codes[0])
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
