"""Failure domains: from a file, a dictionary, the boxes of a grid, or a cluster's racks."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from subrel.errors import InputError, option, quote
from subrel.io.arguments.faults import read_faults
from subrel.io.text import PathLike
from subrel.model import limits
from subrel.model.domains import Domains
from subrel.model.faults import Chance
from subrel.model.sets import incidence
from subrel.networks.cluster import Cluster, Racks, overlap
from subrel.networks.grid import Grid, parse_shape, shape_text
from subrel.networks.topology import Topology
from subrel.networks.wiring import Groups

DomainsGiven: TypeAlias = PathLike | Sequence[int] | Mapping[str, Iterable[object]]


def _boxes(topology: Topology, text: str) -> Groups:
    """Aligned boxes, cut short where the grid ends."""
    grid, sides = (
        topology.grid if isinstance(topology, Racks) else topology,
        parse_shape(text, option("domains")),
    )
    if not isinstance(grid, Grid) or len(sides) != len(grid.shape):
        raise InputError(
            f"{option('domains')} {quote(text)} is no file, and no box of {topology.name}",
            "a box needs a grid, and a size for each dimension",
        )
    groups: dict[str, list[int]] = {}
    for node, corner in enumerate((grid.nodes_array // sides * sides).tolist()):
        groups.setdefault(f"{shape_text(sides)}@{grid.label(corner)}", []).append(node)
    return groups


def _groups(
    topology: Topology, given: DomainsGiven | None, level: str | None, encoding: str | None
) -> tuple[Groups, dict[str, Fraction]]:
    """The nodes of each domain, and the chances of those that have their own."""
    if given is None:
        if not isinstance(topology, Cluster):
            raise InputError(
                f"{topology.name} has no racks",
                f"say what the domains are with {option('domains')}",
            )
        if overlap((racks := topology.racks(level)).values()):
            raise InputError(
                f"some nodes of {topology.name} lie in two racks, and may need both or one",
                f"say what fails together with {option('domains')} FILE",
            )
        return racks, {}
    if isinstance(given, Mapping):
        nodes = {
            str(name): read_faults(topology, own, None, None)[0] for name, own in given.items()
        }
        return {
            name: sorted({*topology.node_indices(own).tolist()}) for name, own in nodes.items()
        }, {}
    if isinstance(given, Sequence) and not isinstance(given, str):
        return _boxes(topology, shape_text(given)), {}
    if (
        isinstance(given, str)
        and re.fullmatch(r"[\d\sxX×*,]+", given)
        and not os.path.exists(given)
    ):
        return _boxes(topology, given), {}
    from subrel.io.clusters.domain_table import read_domains

    found = read_domains(given, topology, encoding)
    own = {domain.name: domain.reliability for domain in found if domain.reliability is not None}
    return {domain.name: domain.nodes for domain in found}, own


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
    groups, own = _groups(topology, given, level, encoding)
    if len(own) < len(groups) and not covered:
        raise InputError(
            f"{len(groups) - len(own):,} domain(s) have no chance to work",
            f"add {option('domain_p')} or {option('domain_rate')}",
        )
    if len(own) == len(groups) and covered:
        raise InputError(
            "no domain lacks a chance of its own",
            f"leave out {option('domain_p')} and {option('domain_rate')}",
        )
    classes = {value: kind for kind, value in enumerate(sorted(set(own.values())), first_kind)}
    kinds = [classes[own[name]] if name in own else first_kind + len(classes) for name in groups]
    nodes = incidence(list(groups.values()), topology.node_count)
    return Domains(list(groups), nodes, np.array(kinds), covered), tuple(map(Chance, classes))
