"""A scheduler's listing of states. It may name more nodes than a network has, or fewer."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from subrel.errors import InputError, note, quote
from subrel.io.node_states.state_columns import RowStates
from subrel.io.notes import counted, summary, tally
from subrel.io.tables.cells import scheme
from subrel.io.tables.heading import Headed
from subrel.model import hostlist, limits
from subrel.networks.topology import Node, Topology

_SERVICE_NODE = re.compile(
    "(?i)login|head|front|admin|mgmt|master|control|service|gateway|dtn|vi[sz]"
)
_HOST = re.compile(r"[\w.-]+")
# The columns in which sinfo and flux count the nodes of a row
_COUNTS = ("NODES", "NNODES")


class ListedNode(NamedTuple):
    """A node's name, its state as the scheduler prints it, and whether that is up."""

    node: str
    state: str
    is_up: bool


@dataclass(frozen=True)
class StateListing:
    """What a file says of each node.

    Attributes:
        name, form: The file, and what it is.
        remarks: For the note on the file.
        why_unlisted: What may have kept a node of the network out of such a file.
    """

    name: str
    form: str
    entries: Sequence[ListedNode]
    remarks: Sequence[str] = field(default=())
    why_unlisted: str = ""


def _names_in(cell: str, count: str, topology: Topology) -> list[str]:
    """The nodes of one row, which may also say how many they are."""
    if _HOST.fullmatch(cell) or topology.parse(cell):
        names = [cell]
    else:
        names = hostlist.expand(cell)
        if not names or not all(map(_HOST.fullmatch, names)):
            raise InputError(f"{quote(cell)} is no list of nodes")
    if count.isdecimal() and count != str(len(names)):
        raise InputError(f"{quote(cell)} does not name {count} nodes, so it is cut")
    return names


def count_column(headed: Headed, node_column: int) -> int | None:
    """The column that counts the nodes of each row, if there is one."""
    columns = (column for column in range(headed.body.width) if column != node_column)
    return next((column for column in columns if headed.header_of(column) in _COUNTS), None)


def entries_of_table(
    headed: Headed, node_column: int, verdict: RowStates, topology: Topology, advice: str
) -> list[ListedNode]:
    """An entry for each node of each row. `advice` says how to print the table so that it fits."""
    cells = headed.cells(node_column)
    hostlist.check_size(cells)
    counting = count_column(headed, node_column)
    counts = [""] * len(cells) if counting is None else headed.cells(counting)
    states = ["listed"] * len(cells)
    if verdict.columns:
        states = list(map("/".join, zip(*map(headed.cells, verdict.columns), strict=True)))

    entries = []
    rows = zip(cells, counts, states, verdict.is_up.tolist(), strict=True)
    for index, (cell, count, state, is_up) in enumerate(rows):
        if not cell and count == "0":
            continue  # flux prints a row for each state, even if no node is in it
        try:
            names = _names_in(cell, count, topology)
        except InputError as error:
            row = headed.body.row(index)
            raise headed.body.located(row, error.advising(error.advice or advice)) from None
        for name in names:
            entries.append(ListedNode(name, state, is_up))
    return entries


def _loosely(name: str) -> str:
    """A host's name without its case, its domain, and the zeros that pad its numbers."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"\.[a-z].*", "", name.casefold()))


def _check_spelling(
    listing: StateListing, topology: Topology, strangers: Sequence[str], unlisted: Sequence[str]
) -> None:
    """Refuse a name that the network lacks, if the network has it in another spelling."""
    spellings = {_loosely(label): label for label in unlisted}
    for stranger in strangers:
        if twin := spellings.get(_loosely(stranger)):
            raise InputError(
                f"{listing.name} has {quote(stranger)} where {topology.name} has {quote(twin)}",
                "spell them alike",
            )


def _check_machine(
    listing: StateListing,
    topology: Topology,
    shared: int,
    strangers: Sequence[str],
    unlisted: Sequence[str],
) -> None:
    """Refuse the listing of another machine. `shared` nodes are in both it and the network."""
    if not any(entry.is_up for entry in listing.entries):
        # Where only faults are listed, they may well all lie outside the network.
        schemes = set(map(scheme, unlisted))
        if shared or any(_SERVICE_NODE.search(x) or scheme(x) in schemes for x in strangers):
            return
    if 10 * shared < min(len(strangers), topology.node_count):
        raise InputError(
            f"{listing.name} seems to list another machine: {topology.name} lacks "
            f"{quote(strangers[0])} and has {shared or 'none'} of its nodes",
            "list the right cluster or partition",
        )


def _differences(
    listing: StateListing, topology: Topology, shared: Collection[Node], strangers: list[str]
) -> list[str]:
    """Remarks on the nodes that only the listing has, the `strangers`, or only the network."""
    unlisted_count = topology.node_count - len(shared)
    should_list_all = any(entry.is_up for entry in listing.entries)
    has_gaps = should_list_all and unlisted_count > 0
    unlisted = []
    if (strangers or has_gaps) and topology.node_count <= limits.LISTED_NODES:
        listed = set(map(topology.label, shared))
        unlisted = [label for label in topology.labels if label not in listed]

    remarks = []
    if strangers:
        _check_spelling(listing, topology, strangers, unlisted)
        _check_machine(listing, topology, len(shared), strangers, unlisted)
        count = counted(len(strangers), "node")
        remarks.append(f"left out {count} that the network lacks, such as {quote(strangers[0])}")
    if has_gaps:
        example = f", such as {quote(unlisted[0])}" if unlisted else ""
        remarks.append(
            f"warning: it does not list {limits.amount(unlisted_count)} of the network's nodes"
            f"{example}, which count as up"
        )
        remarks += filter(None, [listing.why_unlisted])
    return remarks


def down_nodes(listing: StateListing, topology: Topology) -> list[Node]:
    """The network's nodes that are down in any of their entries. One note says what was read."""
    nodes = {entry.node: topology.parse(entry.node) for entry in listing.entries}
    strangers = [name for name, node in nodes.items() if not node]
    down: dict[Node, str] = {}
    up: dict[Node, str] = {}
    for entry in listing.entries:
        if node := nodes[entry.node]:
            (up if entry.is_up else down)[node] = entry.state
    up = {node: state for node, state in up.items() if node not in down}

    remarks = [
        f"counted as {side}: {tally(Counter(states.values()))}"
        for side, states in (("down", down), ("up", up))
        if states
    ]
    remarks += listing.remarks
    remarks += _differences(listing, topology, [*down, *up], strangers)
    sizes = counted(len(down), "faulty node") if down else "no fault"
    first = topology.label(next(iter(down))) if down else None
    note(summary(listing.name, listing.form, sizes, first, *remarks), routine=True)
    return list(down)
