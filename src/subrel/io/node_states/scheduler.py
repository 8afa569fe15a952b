"""Faults from a scheduler's listing, which may name more nodes than a network has, or fewer."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence

from subrel.errors import InputError, note, quote
from subrel.io import documents, kubernetes, sniff
from subrel.io.labels import is_hosts
from subrel.io.node_states import sinfo
from subrel.io.node_states.sinfo import State
from subrel.io.notes import counted, summary, tally
from subrel.io.slurm_table import SlurmTable
from subrel.io.tables.cells import scheme
from subrel.model import limits
from subrel.networks.topology import Node, Topology

_SERVICE = re.compile("(?i)login|head|front|admin|mgmt|master|control|service|gateway|dtn|vi[sz]")


def _is_typed(table: SlurmTable, topology: Topology) -> bool:
    """Whether rows without a header are an ordinary list, which only looks like sinfo's."""
    rows = [line.split() for line in table.text.split("\n") if line.strip() and line[0] != "#"]
    if table.header[0] == "REASON":
        is_first = all(topology.parse(row[0]) or is_hosts(topology, row[0]) for row in rows)
        last = table.text.split()[-1]
        return is_first and not (topology.parse(last) or is_hosts(topology, last))
    for first, second in (row for row in rows if len(row) == 2):
        is_node = topology.parse(first)
        is_label = re.search(r"[^\w.-]", first) if is_node else topology.split_link(first)
        if is_label or topology.parse(second):
            return True
    return False


def _listing(text: str, name: str, topology: Topology) -> tuple[str, list[State]] | None:
    """The form of a listing, and the states in it."""
    if documents.JSON.match(text) or sniff.kind_of(text) == sniff.KUBERNETES:
        loaded = documents.load(text, name)
        if (found := sinfo.of_json(loaded[0], name)) is not None:
            return "Slurm's node JSON", found
        if nodes := kubernetes.nodes(loaded, name):
            said = {x: kubernetes.state(node, f"{name}, {quote(x)}") for x, node in nodes.items()}
            return kubernetes.FORM, [(x, state, state == "Ready") for x, state in said.items()]
        return None
    if not (table := sinfo.table(text, name)):
        return None
    if table.start == 1 and _is_typed(table, topology):
        return None
    return "the output of sinfo", list(sinfo.of_table(table))


def _loosely(name: str) -> str:
    """A host's name without its case, its domain, and the zeros that pad its numbers."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"\.[a-z].*", "", name.casefold()))


def _check_machine(
    name: str, topology: Topology, known: int, others: Sequence[str], absent: Sequence[str]
) -> None:
    """Refuse `others`, the names that a network lacks, if they are misspelt or all there is."""
    spellings = {_loosely(label): label for label in absent}
    for other in others:
        if twin := spellings.get(_loosely(other)):
            raise InputError(
                f"{name} has {quote(other)} where {topology.name} has {quote(twin)}",
                "spell them alike",
            )
    if 10 * known < min(len(others), topology.node_count):
        raise InputError(
            f"{name} seems to list another machine: {topology.name} lacks {quote(others[0])} and "
            f"has {known or 'none'} of its nodes",
            "list the right cluster or partition",
        )


def _differences(
    name: str, topology: Topology, nodes: Collection[Node], others: list[str], is_full: bool
) -> list[str]:
    """Remarks on the nodes that only the listing has, or only the network."""
    remarks, missing = [], topology.node_count - len(nodes)
    absent = []
    if (others or (is_full and missing)) and topology.node_count <= limits.LISTED_NODES:
        listed = set(map(topology.label, nodes))
        absent = [label for label in topology.labels if label not in listed]
    if others:
        # Where only faults are listed, they may well all lie outside the network.
        schemes = set(map(scheme, absent))
        is_home = not is_full and any(_SERVICE.search(x) or scheme(x) in schemes for x in others)
        known = topology.node_count if is_home or (nodes and not is_full) else len(nodes)
        _check_machine(name, topology, known, others, absent)
        count = counted(len(others), "node")
        remarks.append(f"left out {count} that the network lacks, such as {quote(others[0])}")
    if is_full and missing:
        example = f", such as {quote(absent[0])}" if absent else ""
        count = f"{limits.amount(missing)} of the network's nodes"
        remarks.append(f"warning: it does not list {count}{example}, which count as up")
    return remarks


def faults(text: str, name: str, topology: Topology) -> list[Node] | None:
    """The nodes that are down. None if the text is no scheduler's listing."""
    listing = _listing(text, name, topology)
    if listing is None:
        return None
    form, states = listing
    nodes = {label: topology.parse(label) for label, _, _ in states}
    down = {node: state for label, state, up in states if not up and (node := nodes[label])}
    up = {node: state for label, state, _ in states if (node := nodes[label]) and node not in down}
    others = [label for label, node in nodes.items() if not node]
    is_full = any(is_up for _, _, is_up in states)
    remarks = _differences(name, topology, [*down, *up], others, is_full)
    sides = {"down": Counter(down.values()), "up": Counter(up.values())}
    said = [f"counted as {side}: {tally(counts)}" for side, counts in sides.items() if counts]
    sizes = counted(len(down), "faulty node") if down else "no fault"
    first = topology.label(next(iter(down))) if down else None
    note(summary(name, form, sizes, first, *said, *remarks), routine=True)
    return list(down)
