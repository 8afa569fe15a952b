"""Faults from a file: first its form is recognised, and then it is read."""

from __future__ import annotations

import re

from subrel.errors import InputError, option
from subrel.io import documents, kubernetes, sniff, states
from subrel.io.labels import is_hosts
from subrel.io.node_states import fault_list, kubectl, sinfo
from subrel.io.node_states.faults import FaultSet, is_fault
from subrel.io.node_states.hints import StateHints
from subrel.io.node_states.listing import StateListing, down_nodes
from subrel.io.node_states.state_columns import warn_if_none_is_up
from subrel.io.states import State
from subrel.io.tables import delimited, headers, heading, reading, records
from subrel.io.tables.kinds import Kind, kind_of
from subrel.io.tables.table import SAMPLE, Row, Table
from subrel.networks.topology import Topology

_IN_NO_HOST = re.compile(r"[^\w.-]")


def _of_documents(loaded: list[object], name: str, hints: StateHints) -> StateListing | None:
    """The listing in the JSON of Slurm, or in the JSON or YAML of Kubernetes."""
    listing = sinfo.of_json(loaded[0], name, hints) if loaded else None
    if listing is None and (nodes := kubernetes.nodes(loaded, name)):
        listing = kubectl.of_nodes(nodes, name, hints)
    if listing is None:
        return None
    if hints.state_columns:
        problem = f"{name} is {listing.form}, and has no columns"
        raise InputError(problem, f"leave out {option('state_columns')}")
    warn_if_none_is_up(hints, name, any(entry.is_up for entry in listing.entries))
    return listing


def _only_looks_like_sinfo(table: Table, topology: Topology) -> bool:
    """Whether rows that were given one of sinfo's headers are an ordinary list."""

    def names_nodes(text: str) -> bool:
        return bool(topology.parse(text)) or is_hosts(topology, text)

    header = table.row(0)
    if header.line > 0:
        return False
    body = table[1:]
    if header.cells[0] == "REASON":  # as is "n2 down 2026-01-01T00:00:00 fan"
        rows = body.rows
        begin_with_nodes = all(names_nodes(row.filled[0].split()[0]) for row in rows)
        return begin_with_nodes and not names_nodes(rows[-1].filled[-1])
    if header.cells[0] != "NODELIST":
        return False
    firsts = body.strings.of(body.column(0))
    seconds = body.strings.of(body.column(1))
    for first, second in zip(firsts, seconds, strict=True):
        if topology.parse(second):
            return True
        if topology.parse(first):
            if _IN_NO_HOST.search(first):
                return True
        elif topology.split_link(first):
            return True
    return False


def _is_cut_inside_cells(table: Table, topology: Topology, hints: StateHints) -> bool:
    """Whether commas were taken for delimiters in rows like ``n3  down,offline``."""
    if table.delimiter not in (",", ";") or not len(table):
        return False
    firsts = [row.cell(0) for row in table[:SAMPLE].rows]
    if any(is_fault(topology, cell) or len(cell.split()) < 2 for cell in firsts):
        return False
    words = [word for cell in firsts for word in cell.split()]
    has_states = any(states.state_of(word) is not State.UNKNOWN for word in words)
    return (has_states or bool(hints)) and any(is_fault(topology, word) for word in words)


def _with_whole_negations(table: Table) -> Table:
    """The table with "not" and the state after it in one cell, where spaces had parted them."""
    if table.delimiter or not {"not", "Not", "NOT"}.intersection(table.strings.texts):
        return table
    rows = []
    for row in table.rows:
        cells: list[str] = []
        for cell in row.cells:
            if cells and cells[-1].lower() == "not" and states.state_of(cell) is not State.UNKNOWN:
                cells[-1] += f" {cell}"
            else:
                cells.append(cell)
        rows.append(Row(row.line, cells))
    return table.with_rows(rows)


def _any_table(text: str, name: str, topology: Topology, hints: StateHints) -> Table:
    """The table in a text that no known command has printed."""

    def is_header(row: Row) -> object:
        if hints.state_columns and heading.named_columns(row, hints.state_columns):
            return True
        has_states = any(kind_of(cell) is Kind.STATE for cell in row.cells[:100])
        return headers.find_columns(row, headers.NODES) and (has_states or str(row).isupper())

    table = reading.of_text(text, name, is_header)
    if _is_cut_inside_cells(table, topology, hints):
        table = delimited.parse(text, name, delimiter="")
    return _with_whole_negations(table)


def read(text: str, name: str, topology: Topology, hints: StateHints | None) -> FaultSet:
    """The faulty nodes and links in a text. `hints` is None where the user can give none."""
    hinted = hints or StateHints()
    if documents.JSON.match(text) or sniff.kind_of(text) == sniff.KUBERNETES:
        loaded = documents.load(text, name)
        if listing := _of_documents(loaded, name, hinted):
            return FaultSet(down_nodes(listing, topology))
        objects = loaded[0] if loaded else None
        if isinstance(objects, list) and all(isinstance(item, dict) for item in objects):
            return fault_list.read(records.of_objects(name, objects), topology, hints)

    if (table := records.of_nodes(text, name)) is not None:
        if table.row(0).cells[0] == "NodeName" and not hinted.state_columns:
            return FaultSet(down_nodes(sinfo.of_settings(table, topology, hinted), topology))
        return fault_list.read(table, topology, hints)

    table = sinfo.table(text, name)
    if table is None or _only_looks_like_sinfo(table, topology):
        return fault_list.read(_any_table(text, name, topology, hinted), topology, hints)
    if hinted.state_columns:
        return fault_list.read(table, topology, hints)
    return FaultSet(down_nodes(sinfo.of_table(table, topology, hinted), topology))
