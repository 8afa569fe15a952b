"""Failure domains: from a file, a dictionary, the boxes of a grid, or a cluster's racks."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from subrel.errors import InputError, option, quote
from subrel.io.arguments import objects
from subrel.io.arguments.faults import nodes_and_links
from subrel.io.tables.cells import label_of
from subrel.io.text import PathLike
from subrel.model import limits
from subrel.model.domains import Domains
from subrel.model.faults import Chance
from subrel.model.sets import incidence
from subrel.networks.cluster import Cluster, shared_node
from subrel.networks.grid import parse_shape, shape_text
from subrel.networks.topology import Topology
from subrel.networks.wiring import NamedNodeSets

DomainsGiven: TypeAlias = PathLike | Sequence[int] | Mapping[str, Iterable[object]]

_BOX = re.compile(r"[\d\sxX×*,]+")


def _boxes(topology: Topology, text: str) -> NamedNodeSets:
    """Aligned boxes, cut short where the grid ends."""
    grid = objects.grid_of(topology)
    sides = parse_shape(text, option("domains"))
    if grid is None or len(sides) != len(grid.shape):
        raise InputError(
            f"{option('domains')} {quote(text)} is no file, and no box of {topology.name}",
            "a box needs a grid, and a size for each dimension",
        )
    groups: dict[str, list[int]] = {}
    for node, corner in enumerate((grid.nodes_array // sides * sides).tolist()):
        groups.setdefault(f"{shape_text(sides)}@{grid.label(corner)}", []).append(node)
    return groups


def _racks(topology: Topology, level: str | None) -> NamedNodeSets:
    """The racks of a cluster, which are the domains unless others are given."""
    if not isinstance(topology, Cluster):
        raise InputError(
            f"{topology.name} has no racks", f"say what the domains are with {option('domains')}"
        )
    racks = topology.racks(level)
    if shared_node(racks.values()) is not None:
        raise InputError(
            f"some nodes of {topology.name} lie in two racks, and may need both or one",
            f"say what fails together with {option('domains')} FILE",
        )
    return racks


def _members(topology: Topology, name: str, given: object, encoding: str | None) -> list[int]:
    """The rising indices of the nodes of one domain, which are written as faults are."""
    place = f"{option('domains')}[{quote(name)}]"
    nodes, links = nodes_and_links(topology, given, place, encoding)
    if links:
        first, second, _ = links[0]
        link = f"{topology.label(first)}--{topology.label(second)}"
        raise InputError(f"{place}: {quote(link)} is a link", "a domain holds only nodes")
    return sorted(set(topology.node_indices(nodes).tolist()))


def _named(
    topology: Topology, pairs: list[tuple[object, object]], encoding: str | None
) -> NamedNodeSets:
    """The domains of a dictionary from their names to their nodes."""
    groups: dict[str, list[int]] = {}
    for key, members in pairs:
        name = str(key)
        if name in groups:
            raise InputError(f"{option('domains')} has the name {quote(name)} twice", "rename one")
        groups[name] = _members(topology, name, members, encoding)
    return groups


def _refuse_inverted(
    topology: Topology, pairs: list[tuple[object, object]], is_series: bool
) -> None:
    """Refuse a domain for each node, as in {0: 0, 1: 0, 2: 1} or in a frame's column of racks."""
    values = [objects.native(value) for _, value in pairs]
    if not values or not all(isinstance(value, str | int | float) for value in values):
        return
    has_repeats = len(set(values)) < len(values)
    if (has_repeats or is_series) and all(topology.parse(label_of(key)) for key, _ in pairs):
        raise InputError(
            f"{option('domains')} seems to give each node its domain",
            "give each domain a list of its nodes, like {'rack': [node, node]}",
        )


def _box_text(topology: Topology, given: object) -> str:
    """The sides of a box, such as (2, 2), as they are typed. Any other object is refused."""
    sides = objects.native(given)
    if isinstance(sides, int):
        sides = [sides]
    if isinstance(sides, Sequence) and not isinstance(sides, bytes | bytearray):
        is_flat = all(isinstance(side, int | str) for side in sides)
        grid = objects.grid_of(topology)
        if is_flat and grid is not None and len(sides) == len(grid.shape):
            return "x".join(map(str, sides))
    raise objects.wrong_type(
        option("domains"),
        given,
        "a dictionary, a path, or for a grid the side of a box in each dimension",
        "give each domain a name and its nodes, like {'rack': [node, node]}",
    )


def _groups(
    topology: Topology, given: object, level: str | None, encoding: str | None
) -> tuple[NamedNodeSets, dict[str, Fraction]]:
    """The nodes of each domain, and the chances of those that have their own."""
    if given is None:
        return _racks(topology, level), {}
    if (pairs := objects.keyed_values(given)) is not None:
        _refuse_inverted(topology, pairs, objects.is_series(given))
        return _named(topology, pairs, encoding), {}
    if not isinstance(given, str | os.PathLike):
        return _boxes(topology, _box_text(topology, given)), {}
    if isinstance(given, str) and _BOX.fullmatch(given) and not os.path.exists(given):
        return _boxes(topology, given), {}
    from subrel.io.clusters.domain_table import read_domains

    domains = read_domains(given, topology, encoding)
    chances = {
        domain.name: domain.reliability for domain in domains if domain.reliability is not None
    }
    return {domain.name: domain.nodes for domain in domains}, chances


def failure_domains(
    topology: Topology,
    given: DomainsGiven | None,
    covered: bool,
    level: str | None,
    encoding: str | None,
    first_kind: int,
) -> tuple[Domains | None, tuple[Chance, ...]]:
    """The domains, and the chances of their classes from `first_kind` on.

    With `covered`, options give a chance to those that have none, and these are the last class.
    """
    if given is None and not covered:
        return None, ()
    advice = "domains need the nodes listed, so choose a smaller network"
    limits.require(topology.node_count, limits.LISTED_NODES, "nodes", advice)
    groups, chances = _groups(topology, given, level, encoding)
    if given is not None and not groups and covered:
        raise InputError(f"{option('domains')} lists no domain", "give each domain its nodes")
    if len(chances) < len(groups) and not covered:
        raise InputError(
            f"{len(groups) - len(chances):,} domain(s) have no chance to work",
            f"add {option('domain_p')}, {option('domain_rate')} or {option('domain_mtbf')}",
        )
    if len(chances) == len(groups) and covered:
        raise InputError(
            "no domain lacks a chance of its own",
            f"leave out {option('domain_p')}, {option('domain_rate')} and {option('domain_mtbf')}",
        )
    classes = {value: kind for kind, value in enumerate(sorted(set(chances.values())), first_kind)}
    kinds = [
        classes[chances[name]] if name in chances else first_kind + len(classes) for name in groups
    ]
    nodes = incidence(list(groups.values()), topology.node_count)
    return Domains(list(groups), nodes, np.array(kinds), covered), tuple(map(Chance, classes))
