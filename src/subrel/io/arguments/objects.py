"""Python objects as the cells that a file would hold. The readers of files then check those."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Set
from contextlib import contextmanager
from typing import Any

import numpy as np

from subrel.errors import InputError, quote
from subrel.io.tables.cells import label_of
from subrel.networks.cluster import Racks
from subrel.networks.family import Family
from subrel.networks.graph import Graph
from subrel.networks.grid import Grid
from subrel.networks.topology import Topology


@contextmanager
def blaming(place: str) -> Iterator[None]:
    """Put `place`, such as an option, before the problem of an error."""
    try:
        yield
    except InputError as error:
        raise error.reworded(before=f"{place}: ") from None


def wrong_type(mention: str, given: object, wanted: str, advice: str) -> InputError:
    """The error for an option that takes `wanted`, and is `given` something else."""
    return InputError(f"{mention} takes {wanted}, not {quote(type(given).__name__)}", advice)


def is_frame(given: object) -> bool:
    """Whether `given` is a data frame. A loop over one gives its headers, and none of its rows."""
    return hasattr(given, "columns") or hasattr(given, "column_names")


def is_series(given: object) -> bool:
    """Whether `given` is a pandas Series. A loop over one gives its values, and not its keys."""
    return hasattr(given, "index") and hasattr(given, "items") and not is_frame(given)


def keyed_values(given: Any) -> list[tuple[object, object]] | None:
    """The keys and values of a dictionary or a Series. None for other objects."""
    # NetworkX's views of nodes and links have keys too, but stand for sets.
    if isinstance(given, Set) or is_frame(given) or not hasattr(given, "items"):
        return None
    return list(given.items())


def native(value: object) -> object:
    """`value` with lists and Python's scalars for NumPy's, also inside lists and tuples."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, tuple | list):
        return [native(part) for part in value]
    return value


def items(given: object) -> list[object]:
    """The items of a collection or a generator. Any other object is one item."""
    if isinstance(given, bytes | bytearray | memoryview):  # a loop would give character codes
        raise InputError("bytes are no labels", "decode them to text")
    if is_frame(given):
        raise InputError("a data frame is no list", "give one column, or its rows by to_numpy()")
    collection = native(given)
    if not isinstance(collection, Iterable):
        return [collection]
    return [native(item) for item in collection]


def flattened(value: object) -> list[object]:
    """The scalars in `native` lists of any depth."""
    if not isinstance(value, list):
        return [value]
    return [scalar for part in value for scalar in flattened(part)]


def grid_of(topology: Topology) -> Grid | None:
    """The grid whose coordinates the nodes have, if any."""
    if isinstance(topology, Racks):
        return topology.grid
    return topology if isinstance(topology, Grid) else None


def label(topology: Topology, item: object) -> str:
    """The cell that names what `item` does: a label, a number, or a tuple of coordinates."""
    item = native(item)
    text = label_of(item)
    if isinstance(topology, Family) and isinstance(item, list):
        parts = list(map(label_of, item))
        if len(parts) > 1 and all(map(topology.parse, parts)):
            raise InputError(
                f"{quote(tuple(parts))} could be a link or several nodes",
                "write a link as a--b, and give each node as an item of its own",
            )
        text = ",".join(parts)  # a dash could be read as a sign
    has_free_labels = isinstance(topology, Graph) and not isinstance(topology, Racks)
    for scalar in flattened(item):
        if scalar is None:
            raise InputError("None marks a missing value", "give a node there, or leave it out")
        # As text, 0.5 would be the node with the coordinates 0 and 5.
        if isinstance(scalar, float) and not scalar.is_integer() and not has_free_labels:
            raise InputError(f"{scalar} is not a node of {topology.name}", topology.notation)
    return text
