"""Faulty nodes and links, from Python objects, from typed text or from files.

Throughout, `place` is the name of the argument or option that gave them, for messages.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from subrel.errors import InputError, option, quote
from subrel.io.arguments import objects
from subrel.io.node_states.hints import StateHints
from subrel.io.tables.cells import label_of
from subrel.io.text import STANDARD_INPUT, PathLike, read_text, shown
from subrel.networks.topology import Link, Node, Topology

# The readers of tables are imported where they are used, since most commands start without them.
if TYPE_CHECKING:
    from subrel.io.tables.table import Table

Faults: TypeAlias = PathLike | Iterable[object] | None

_SELECT_NODES = "numpy.extract(mask, network.nodes)"
_GIVE_TRUTH = "give True for what has failed and False for the rest, or list only the faults"


def _is_file(given: PathLike) -> bool:
    return not isinstance(given, str) or given == STANDARD_INPUT or os.path.exists(given)


def _table(given: PathLike, place: str, topology: Topology, encoding: str | None) -> Table:
    """The table in a file, or in the text that was typed at `place`."""
    from subrel.io import labels
    from subrel.io.tables import delimited, reading

    if _is_file(given):
        return reading.read(given, encoding)
    text = os.fspath(given)
    if re.search(r"\.[a-zA-Z]{2,8}$", text):  # a mistyped faults.csv, or a host such as n1.example
        is_node = topology.parse(text.split(",")[-1].strip()) or labels.is_hosts(topology, text)
        if not is_node:
            raise InputError(
                f"{place} {quote(text)} is neither a file nor a node", "check the path"
            )
    return delimited.parse(text, place, row_noun="")


def _in_text(
    topology: Topology, given: PathLike, place: str, encoding: str | None, hints: StateHints | None
) -> tuple[list[Node], list[Link]]:
    """The faults in typed text, in a scheduler's listing, or in any other file."""
    from subrel.io.node_states import fault_list, recognition

    if _is_file(given):
        faults = recognition.read(read_text(given, encoding), shown(given), topology, hints)
    else:
        faults = fault_list.read(_table(given, place, topology, encoding), topology)
    return faults.nodes, faults.links


def _failed_keys(pairs: list[tuple[object, object]], place: str) -> list[object]:
    """The keys of a dictionary that have failed. Its values are read as a column headed fault."""
    from subrel.io.node_states.state_columns import row_states
    from subrel.io.tables import table
    from subrel.io.tables.account import Account
    from subrel.io.tables.heading import Headed

    keys = [objects.native(key) for key, _ in pairs]
    values = [objects.native(value) for _, value in pairs]
    # As in dict.fromkeys(nodes) and in a Counter, such values do not say that any key is up.
    are_remarks = all(value is None or isinstance(value, Mapping) for value in values)
    are_counts = all(isinstance(value, int | float) and value >= 1 for value in values)
    if are_remarks or are_counts:
        return keys
    # 0 and 1 are not taken for truth values: in a vector of states, 1 is what works.
    if not any(all(isinstance(value, kind) for value in values) for kind in (bool, str)):
        raise InputError(f"{place}: the values could mean up or down", _GIVE_TRUTH)
    rows = ([label_of(key), str(value)] for key, value in zip(keys, values, strict=True))
    body = table.of_items(place, rows)
    account = Account(Headed(body, table.Row(0, ["node", "fault"]), body), [0])
    try:
        verdict = row_states(account, [0])
    except InputError as error:
        raise error.advising(_GIVE_TRUTH) from None
    return [key for key, is_up in zip(keys, verdict.is_up, strict=True) if not is_up]


def _listed(given: object, place: str) -> list[object]:
    """The items of a collection of faults."""
    pairs = objects.keyed_values(given)
    if pairs is not None and not objects.is_series(given):
        return _failed_keys(pairs, place)
    with objects.blaming(place):
        return objects.items(given)


def _are_marks(items: list[object]) -> bool:
    return all(isinstance(item, int | float) and item in (0, 1) for item in items)


def _mask_error(given: object, place: str, selection: str) -> InputError:
    """The error for a mask, which says neither its order nor whether 1 is up or down."""
    if objects.is_series(given):
        selection = "mask.index[mask == 1]"
    return InputError(f"{place}: this looks like a mask", f"name what it marks, as in {selection}")


def _is_node_mask(topology: Topology, given: object, items: list[object]) -> bool:
    """Whether the `items` of `given` mark nodes with truth values, or with 0 and 1."""
    from subrel.io.node_states.faults import marks_every_node

    scalars = objects.flattened(items)
    if any(isinstance(scalar, bool) and not topology.parse(str(scalar)) for scalar in scalars):
        return _are_marks(scalars)
    # A Series may mark just the nodes of its index. A list of labels seldom has repeats.
    if objects.is_series(given) and _are_marks(items) and len(set(items)) < len(items):
        return True
    if not marks_every_node(topology, list(map(label_of, scalars))):
        return False
    # Rows of coordinates may hold as many numbers, as [[0, 1], [1, 1]] does on mesh:2x2.
    nodes = [topology.parse(label_of(item)) for item in items]
    return None in nodes or len(set(nodes)) < len(nodes)


def _is_nonzero_result(topology: Topology, given: object) -> bool:
    """Whether `given` could be from numpy.nonzero(mask), and then mean other nodes."""
    grid = objects.grid_of(topology)
    dimensions = 1 if grid is None else len(grid.shape)
    if not isinstance(given, tuple) or len(given) not in (1, dimensions):
        return False
    if not all(isinstance(axis, np.ndarray) and axis.shape == given[0].shape for axis in given):
        return False
    axes = np.array(given)
    # The nodes are its rows, or else its columns. If it is symmetric, both readings agree.
    return axes.ndim == 2 and axes.dtype.kind == "i" and not np.array_equal(axes, axes.T)


def nodes_and_links(
    topology: Topology,
    given: object,
    place: str,
    encoding: str | None,
    hints: StateHints | None = None,
) -> tuple[list[Node], list[Link]]:
    """The nodes and links that a file, typed text or a collection names.

    Errors name `place`. `hints` is None where the user can give none.
    """
    from subrel.io.node_states.faults import FaultSet

    if isinstance(given, str | os.PathLike):
        return _in_text(topology, given, place, encoding, hints)
    items = _listed(given, place)
    if _is_node_mask(topology, given, items):
        raise _mask_error(given, place, _SELECT_NODES)
    if _is_nonzero_result(topology, given):
        raise InputError(
            f"{place}: each array in this tuple could be a node, or an axis as from numpy.nonzero",
            f"put nodes in a list, or name what a mask marks, as in {_SELECT_NODES}",
        )
    faults = FaultSet()
    with objects.blaming(place):
        for item in items:
            faults.add(topology, objects.label(topology, item))
    return faults.nodes, faults.links


def _link(topology: Topology, item: object) -> Link:
    """The link that a text ``a--b`` or a pair of nodes names."""
    ends = topology.split_link(item) if isinstance(item, str) else item
    if not isinstance(ends, tuple | list | set | frozenset) or len(ends) != 2:
        raise InputError(f"{quote(item)} is not a link", "give two nodes, or write a--b")
    first, second = (objects.label(topology, end) for end in ends)
    return topology.link(first, second)


def _links(topology: Topology, given: object, encoding: str | None) -> list[Link]:
    """The links that `link_faults` names."""
    from subrel.io.node_states import fault_list

    place = option("link_faults")
    if isinstance(given, str | os.PathLike):
        return fault_list.read_links(_table(given, place, topology, encoding), topology)
    items = _listed(given, place)
    if len(items) == topology.link_count > 0 and _are_marks(items):
        raise _mask_error(given, place, "numpy.compress(mask, network.links, axis=0)")
    with objects.blaming(place):
        return [_link(topology, item) for item in items]


def read_faults(
    topology: Topology,
    faults: Faults,
    link_faults: Faults,
    encoding: str | None,
    hints: StateHints | None = None,
) -> tuple[list[Node], list[Link] | None]:
    """The faulty nodes and links. The links are None if nothing says that links can fail."""
    hints = hints or StateHints()
    if hints and not (isinstance(faults, str | os.PathLike) and _is_file(faults)):
        raise InputError(
            f"{hints.mention} describes a file, and {option('faults')} names none",
            "check the path, or leave it out",
        )
    nodes: list[Node] = []
    links: list[Link] = []
    if faults is not None:
        nodes, links = nodes_and_links(topology, faults, option("faults"), encoding, hints)
    if link_faults is not None:
        return nodes, links + _links(topology, link_faults, encoding)
    return nodes, links or None
