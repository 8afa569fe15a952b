"""Faults and node reliabilities, from Python objects, from text or from files."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from subrel.errors import InputError, option, quote
from subrel.io.text import PathLike
from subrel.model import limits
from subrel.model.faults import NODE, Chance
from subrel.model.numbers import Number, probability
from subrel.model.sets import Array
from subrel.networks.family import Family
from subrel.networks.topology import Link, Node, Topology

if TYPE_CHECKING:
    from subrel.io.table import Table

Faults: TypeAlias = PathLike | Iterable[object] | None
NodeValues: TypeAlias = PathLike | Mapping[Any, Number]


def _is_file(given: PathLike) -> bool:
    from subrel.io.text import STANDARD_INPUT

    return not isinstance(given, str) or given == STANDARD_INPUT or os.path.exists(given)


def _table(given: PathLike, option: str, topology: Topology, encoding: str | None) -> Table:
    from subrel.io import labels, table

    if _is_file(given):
        return table.read(given, encoding)
    text = os.fspath(given)
    if re.search(r"\.[a-zA-Z]{2,8}$", text):
        is_node = topology.parse(text.split(",")[-1].strip()) or labels.is_hosts(topology, text)
        if not is_node:
            raise InputError(
                f"{option} {quote(text)} is neither a file nor a node", "check the path"
            )
    return table.parse(text, option, place="")


def _faults(
    given: PathLike, topology: Topology, encoding: str | None
) -> tuple[list[Node], list[Link]]:
    """The faults in typed text, in a scheduler's listing, or in any other file."""
    from subrel.io import table
    from subrel.io.node_states import fault_list, scheduler
    from subrel.io.text import read_text, shown

    if not _is_file(given):
        return fault_list.faults(_table(given, option("faults"), topology, encoding), topology)
    text, name = read_text(given, encoding), shown(given)
    if (down := scheduler.faults(text, name, topology)) is not None:
        return down, []
    return fault_list.faults(table.of_text(text, name), topology)


def read_faults(
    topology: Topology, faults: Faults, link_faults: Faults, encoding: str | None
) -> tuple[list[Node], list[Link] | None]:
    """The faulty nodes and links. The links are None if nothing says that links can fail."""
    from subrel.io.node_states import fault_list

    nodes: list[Node] = []
    links: list[Link] = []
    if isinstance(faults, str | os.PathLike):
        nodes, links = _faults(faults, topology, encoding)
    elif faults is not None:
        for item in faults if isinstance(faults, Iterable) else [faults]:
            fault_list.add_fault(topology, _label(topology, item), (nodes, links))
    if isinstance(link_faults, str | os.PathLike):
        rows = _table(link_faults, option("link_faults"), topology, encoding)
        links += fault_list.link_faults(rows, topology)
    elif link_faults is not None:
        for item in link_faults:
            ends = topology.split_link(item) if isinstance(item, str) else item
            if not isinstance(ends, tuple | list) or len(ends) != 2:
                raise InputError(f"{quote(item)} is not a link", "give two nodes, or write a--b")
            links.append(topology.link(*(_label(topology, end) for end in ends)))
    return nodes, links if links or link_faults is not None else None


def _label(topology: Topology, item: object) -> str:
    from subrel.io.cells import label_of

    item = item.tolist() if isinstance(item, np.ndarray) else item
    if isinstance(topology, Family) and isinstance(item, tuple | list):
        return ",".join(map(label_of, item))  # a dash could be read as a sign
    return label_of(item)


def read_node_values(
    topology: Topology, given: NodeValues | None, encoding: str | None
) -> tuple[Array | None, tuple[Chance, ...]]:
    """Each node's class, and the chances of the classes from 2 on."""
    if given is None:
        return None, ()
    advice = f"{option('node_p')} needs the nodes listed, so choose a smaller network"
    limits.require(topology.node_count, limits.LISTED_NODES, "nodes", advice)
    values: dict[Node, Fraction] = {}
    if isinstance(given, Mapping):
        from subrel.io.labels import nodes_in

        for key, text in given.items():
            value = probability(text, "node_p")
            for node in nodes_in(topology, _label(topology, key)):
                if values.setdefault(node, value) != value:
                    raise InputError(f"node_p gives {quote(topology.label(node))} two values")
    else:
        from subrel.io import table
        from subrel.io.node_states import node_table

        values = node_table.node_values(table.read(given, encoding), topology)
    classes = {value: kind for kind, value in enumerate(sorted(set(values.values())), 2)}
    kinds = np.full(topology.node_count, NODE)
    kinds[topology.node_indices(list(values))] = [classes[value] for value in values.values()]
    return kinds, tuple(map(Chance, classes))
