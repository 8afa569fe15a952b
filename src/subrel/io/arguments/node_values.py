"""The reliabilities or MTBFs of single nodes, from a dictionary or from a file."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from datetime import timedelta
from fractions import Fraction
from typing import Any, TypeAlias, cast

import numpy as np

from subrel.errors import InputError, option, quote
from subrel.io.arguments import objects
from subrel.io.text import PathLike
from subrel.model import limits
from subrel.model.durations import Duration, Hours, mean_time
from subrel.model.faults import NODE
from subrel.model.numbers import Number, is_single, number, probability, show
from subrel.model.sets import Array
from subrel.networks.topology import Node, Topology

NodeValues: TypeAlias = PathLike | Mapping[Any, Duration]


def _how_to_convert(given: object) -> str:
    """The way from an object that `node_p` does not take to one that it does."""
    if objects.is_frame(given):
        return "pair two columns, as in dict(zip(frame['node'], frame['p']))"
    if is_single(given):
        return f"give one value for all nodes to {option('p')}"
    return "name the nodes, as in dict(zip(network.nodes, numpy.ravel(values))) or dict(pairs)"


def _value_of_node(value: object, name: str) -> Fraction:
    """A dictionary's value: an MTBF as `Hours` if it is a time, or else a reliability."""
    has_unit = isinstance(value, str) and re.search(r"(?i)\d\s*[a-df-z]", value)  # 1e-3 has none
    if has_unit or isinstance(value, Hours | timedelta | np.timedelta64):
        return mean_time(cast(Duration, value), name)
    reliability = number(cast(Number, value), name)
    if reliability > 100:  # a smaller one may be meant as a percentage, and gets that advice
        raise InputError(
            f"{name} must be from 0 to 1, not {show(reliability)}",
            f"give an MTBF its unit, like '{show(reliability)}h'",
        )
    return probability(reliability, name)


def _reliabilities(topology: Topology, given: object, encoding: str | None) -> dict[Node, Fraction]:
    from subrel.io import labels
    from subrel.io.node_states import node_table
    from subrel.io.tables import reading

    if isinstance(given, str | os.PathLike):
        return node_table.node_values(reading.read(given, encoding), topology)
    pairs = objects.keyed_values(given)
    if pairs is None:
        wanted = "a dictionary or a path"
        raise objects.wrong_type(option("node_p"), given, wanted, _how_to_convert(given))
    keys = [str(key) for key, _ in pairs]
    if objects.is_series(given) and keys and keys == list(map(str, range(len(keys)))):
        raise InputError(
            f"{option('node_p')}: the index of this Series could only count its rows",
            "if it names the nodes, add .to_dict(), or else index the Series by its nodes",
        )
    reliabilities: dict[Node, Fraction] = {}
    with objects.blaming(option("node_p")):
        for key, value in pairs:
            cell = objects.label(topology, key)
            nodes = labels.nodes_in(topology, cell)
            name = f"the value of {quote(cell)}"
            node_table.add_value(topology, nodes, _value_of_node(value, name), reliabilities)
    return reliabilities


def read_node_values(
    topology: Topology, given: NodeValues | None, encoding: str | None
) -> tuple[Array | None, list[Fraction]]:
    """Each node's class, and the values of the classes from 2 on: reliabilities, then MTBFs."""
    if given is None:
        return None, []
    advice = f"{option('node_p')} needs the nodes listed, so choose a smaller network"
    limits.require(topology.node_count, limits.LISTED_NODES, "nodes", advice)
    values = _reliabilities(topology, given, encoding)
    # An MTBF of one hour equals the reliability 1, so the key says which of the two is meant.
    keys = [(isinstance(value, Hours), value) for value in values.values()]
    classes = {key: kind for kind, key in enumerate(sorted(set(keys)), 2)}
    kinds = np.full(topology.node_count, NODE)
    kinds[topology.node_indices(list(values))] = [classes[key] for key in keys]
    return kinds, [value for _, value in classes]
