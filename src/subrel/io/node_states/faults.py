"""Faulty nodes and links, and the cells that name them."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from subrel.errors import InputError, quote
from subrel.io import states
from subrel.io.labels import find, find_joined, is_hosts, nodes_in
from subrel.io.node_states.state_columns import HARMLESS, RowStates
from subrel.io.notes import counted, tell
from subrel.io.states import State
from subrel.io.tables.account import Account
from subrel.io.tables.cells import value_of
from subrel.io.tables.heading import Headed
from subrel.io.tables.table import Table
from subrel.networks.family import Family
from subrel.networks.topology import Link, Node, Topology

_SEPARATORS = re.compile(r"[\s,;]+")


def is_fault(topology: Topology, cell: str) -> bool:
    """Whether a cell names a node, a link or a host list of the network."""
    return bool(find(topology, cell) or topology.split_link(cell) or is_hosts(topology, cell))


@dataclass
class FaultSet:
    """The faulty nodes and links that a file names, in its order."""

    nodes: list[Node] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)

    def add(self, topology: Topology, text: str) -> None:
        """Add the node, or else the link, or else the nodes of the host list that `text` names."""
        if node := find(topology, text):
            self.nodes.append(node)
        elif ends := topology.split_link(text) or (text.count("--") == 1 and text.split("--")):
            self.links.append(topology.link(*ends))
        else:
            self.nodes.extend(nodes_in(topology, text))

    def add_row(self, topology: Topology, table: Table, cells: list[str]) -> None:
        """A row holds a fault in each cell, one node in all its cells, or several in one cell."""
        if node := _spread_node(topology, table, cells):
            self.nodes.append(node)
            return
        for cell in cells:
            parts = _SEPARATORS.split(cell)
            is_several = len(parts) > 1 and "[" not in cell and not is_fault(topology, cell)
            if not (is_several and any(find(topology, part) for part in parts)):
                parts = [cell]
            for part in parts:
                self.add(topology, part)


def _spread_node(topology: Topology, table: Table, cells: list[str]) -> Node | None:
    """The one node that takes all the cells of a row, as coordinates do."""
    node = find_joined(topology, table, cells) if len(cells) > 1 else None
    if not node:
        return None
    if isinstance(topology, Family):
        are_whole_labels = all(len(x) == topology.length and find(topology, x) for x in cells)
        if are_whole_labels:
            return None  # 00,01 is two nodes
    if all(is_fault(topology, cell) for cell in cells):
        raise InputError(f"{quote(' '.join(cells))} could be one node or several", "use quotes")
    return node


def marks_every_node(topology: Topology, cells: list[str]) -> bool:
    """Whether the cells could be a 0 or 1 for each node. Of two nodes, they are the labels."""
    if not len(cells) == topology.node_count > 2:
        return False
    return all(value_of(cell) in (0, 1) for cell in cells)


def check_unheaded(headed: Headed, topology: Topology) -> None:
    """Refuse a list of what works, and a 0 or 1 for every node."""
    body = headed.body
    for title in headed.above.rows[-1:]:
        texts = [str(title), *title.cells] if body.delimiter else [str(title)]
        if State.UP in map(states.state_of, texts):
            raise body.error(title, "this heads what works", "list only what has failed")
    for part in (body, body[-1:]):
        is_marked = marks_every_node(topology, part.strings.of(part.filled()[1]))
        if is_marked and not (body.width > 1 and find_joined(topology, body, body.row(0).filled)):
            raise body.error(part.row(0), "this marks every node 0 or 1", "name the faults")


def remarks_on_columns(account: Account, verdict: RowStates, advice: str | None) -> list[str]:
    """Close the account of a table of faults, and say what its states were."""
    remarks = []
    if verdict.columns:
        titles = ", ".join(map(account.title, verdict.columns))
        remarks.append(f"the states are in column {titles}")
    elif account.unused:
        remarks.append("no column holds a state, so every row is a fault")
    if up_rows := int(verdict.is_up.sum()):
        remarks.append(f"left out {counted(up_rows, 'row')} marked as up")
    return remarks + account.close(HARMLESS, advice)


def tell_faults(headed: Headed, topology: Topology, faults: FaultSet, *remarks: str) -> None:
    """Give the note for a list of faults."""
    counts = {"faulty node": len(set(faults.nodes)), "faulty link": len(set(faults.links))}
    sizes = ", ".join(counted(count, kind) for kind, count in counts.items() if count)
    first = None
    if sizes:
        first = "--".join(map(topology.label, faults.nodes[:1] or faults.links[0][:2]))
    tell(headed.whole, headed.body, "a list of faults", sizes or "no fault", first, *remarks)
