"""Clusters from the labels of Kubernetes nodes."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from subrel.errors import InputError, note, option, plain, quote
from subrel.io import kubernetes
from subrel.io.clusters.grouping import could_name_groups, describes_nodes
from subrel.io.clusters.levels import Levels
from subrel.io.clusters.places import Place, place_of
from subrel.io.documents import dig, listed
from subrel.io.notes import counted, some, summary
from subrel.io.tables.kinds import Kind, kind_of
from subrel.networks.wiring import ClusterSpec


class _Hierarchy(Enum):
    """Which wider labels hold a label.

    A `PLACE` holds all that is narrower. The others hold only their own kind, since an NVLink
    domain may span racks, and a rack may have two leaf switches.
    """

    PLACE = auto()
    FABRIC = auto()
    RACK = auto()
    NVLINK = auto()


def _label_for(words: str) -> str:
    """The pattern of a label that ends in one of `words`, as example.com/topology-rack does."""
    return rf"(?!node-role)(?:.*/)?(?:[\w-]*topology[-._])?(?:{words})(?:[-_]?(?:id|name))?"


_PLACES = (
    "region zone datacent(?:er|re)|site building hall|room core spine super-?block row block "
    "sub-?block"
)
# The well-known labels, widest first. A label's *rank* is its place in this list.
_KNOWN = (
    *((_label_for(words), _Hierarchy.PLACE) for words in _PLACES.split()),
    *((rf"topology\.k8s\.aws/network-node-layer-{n}", _Hierarchy.FABRIC) for n in range(1, 5)),
    *((rf"fabric\.topograph\.run/tier-{n}", _Hierarchy.FABRIC) for n in range(9, -1, -1)),
    (_label_for("leaf"), _Hierarchy.FABRIC),
    (_label_for("rack"), _Hierarchy.RACK),
    (_label_for("chassis"), _Hierarchy.RACK),
    (
        r"network\.topology\.nvidia\.com/accelerator|accelerator\.topograph\.run/domain",
        _Hierarchy.NVLINK,
    ),
    (r"accelerator\.topograph\.run/sub-domain", _Hierarchy.NVLINK),
    (r"nvidia\.com/gpu\.clique", _Hierarchy.NVLINK),
)
_LONGEST_LABEL = 320  # Kubernetes allows 253 characters, a slash, and 63 more


def _rank(label: str) -> int | None:
    """The place of a well-known label in `_KNOWN`. None for any other label."""
    for rank, (pattern, _) in enumerate(_KNOWN):
        if re.fullmatch(pattern, label[:_LONGEST_LABEL]):
            return rank
    return None


# Labels of Kubernetes itself, of device plugins and of node pools do not say where a node is.
_NO_PLACE = re.compile(
    r"(?:(?:beta|node|node-role|feature\.node)\.)?kubernetes\.io/.*|(?:nvidia|amd)\.com/.*"
    r"|.*(?:pool|node-?group)(?:-id|-name)?"
)
_NARROWEST_WIDE = _PLACES.split().index("hall|room")  # a rank. No wider place passes for a rack.


def _last_part(label: str) -> str:
    return label.rpartition("/")[2]


def _could_be_place(label: str) -> bool:
    """Whether the name of a label leaves open that it says where a node is."""
    if _NO_PLACE.fullmatch(label[:_LONGEST_LABEL]):
        return False
    name = _last_part(label)
    # Several nodes that share an id or an address, as in fabric-uuid, share some hardware.
    is_identifier = kind_of(name) in (Kind.NUMBERING, Kind.NAME, Kind.ADDRESS)
    return is_identifier or place_of(name) is not None or not describes_nodes(name)


@dataclass(frozen=True)
class _LabelLevels(Levels):
    """Levels that are labels. `ranks` has the well-known ones, narrowest first, as in `_KNOWN`."""

    ranks: Mapping[str, int]

    def _cutting(self, path: Sequence[str]) -> list[str]:
        """The other labels that could be places, and that would part some domain of a path."""
        return [
            label
            for label in self.values
            if label not in self.ranks and _could_be_place(label)
            if could_name_groups(self.names(label)) and not self.is_unique(label)
            if self.cuts(label, *path)
        ]

    def lowest(self) -> str:
        rank = max(self.ranks.values(), default=0)
        narrowest = [label for label in self.ranks if self.ranks[label] == rank]
        lowest = self.one_of(narrowest, "it is not clear which level holds the racks")
        rivals = self._cutting(self.path_within(lowest, self.wider(lowest)))
        if rank > _NARROWEST_WIDE:  # it could be the rack, unless it is a block with racks in it
            is_block = _KNOWN[rank][1] is _Hierarchy.PLACE
            rivals = [x for x in rivals if is_block and place_of(_last_part(x)) is Place.RACK]
        if not rivals:
            return lowest
        shown = [f"{quote(label)} ({some(self.names(label)[:3])})" for label in rivals[:8]]
        choices = [option("level", label) for label in [*rivals[:8], lowest]]
        error = InputError(
            f"{self.name}: the lowest well-known label is {quote(lowest)}, "
            f"but the racks could be in {', '.join(shown)}",
            f"give {' or '.join(choices)}",
        )
        raise self.unclear(error, [lowest])

    def account_for(self, path: Sequence[str], level: str | None) -> None:
        if level is None and (cutting := self._cutting(path)):
            note(
                f"warning: {self.name}: no use was made of {some(cutting)}, in which the nodes of "
                f"one {quote(path[-1])} differ; if the racks are there, give {option('level')}"
            )

    def wider(self, level: str) -> Sequence[str]:
        if level not in self.ranks:
            return []
        _, hierarchy = _KNOWN[self.ranks[level]]
        return [
            label
            for label, rank in self.ranks.items()
            if rank < self.ranks[level] and _KNOWN[rank][1] in (_Hierarchy.PLACE, hierarchy)
        ]


def _of_nodes(nodes: Mapping[str, object], name: str) -> dict[str, Mapping[object, object]]:
    """The labels of each node of a list."""
    labels_by_node: dict[str, Mapping[object, object]] = {}
    for title, node in nodes.items():
        labels = dig(node, "metadata", "labels") or {}
        if not isinstance(labels, dict) or any(isinstance(x, list | dict) for x in labels.values()):
            raise InputError(
                f"{name}: the labels of {quote(title)} are not text", "write key: value"
            )
        labels_by_node[title] = labels
    return labels_by_node


def of_labels(nodes: Mapping[str, Mapping[Any, object]], name: str, form: str) -> ClusterSpec:
    """The cluster whose nodes have these labels. The note calls the file a `form`."""
    values: dict[str, dict[int, str]] = {}
    for index, labels in enumerate(nodes.values()):
        for label, value in labels.items():
            if value not in (None, ""):
                values.setdefault(str(label), {})[index] = str(value)
    ranks = {label: rank for label in values if (rank := _rank(label)) is not None}
    # The narrowest first. Of two alike, Kubernetes' own comes first.
    by_rank = sorted(ranks, key=lambda x: (-ranks[x], not x.startswith("topology.kubernetes.io/")))
    values = {label: values[label] for label in [*by_rank, *values]}
    levels = _LabelLevels(name, list(nodes), values, {label: ranks[label] for label in by_rank})
    remarks = [f"the lowest well-known label is {quote(label)}" for label in by_rank[:1]]
    note(summary(name, form, counted(len(nodes), "node"), levels.labels[0], *remarks), routine=True)
    return levels.wiring()


def _no_nodes_in_kueue(topology: object, name: str) -> InputError:
    """The error for Kueue's Topology, with its levels as the option that a node list would need."""
    labels = (str(dig(level, "nodeLabel")) for level in listed(dig(topology, "spec", "levels")))
    path = plain(",".join(labels).removesuffix(",kubernetes.io/hostname")[:500])
    return InputError(
        f"{name} is Kueue's Topology, which names no nodes",
        f"{kubernetes.ADVICE}, with {option('level', path)}",
    )


def read(documents: Sequence[object], name: str) -> ClusterSpec | None:
    """The cluster in a node list or in kind's configuration. None for other documents."""
    for document in documents:
        if dig(document, "kind") == "Topology":
            raise _no_nodes_in_kueue(document, name)
    if len(documents) == 1 and str(dig(documents[0], "apiVersion")).startswith("kind.x-k8s.io/"):
        of_kind = kubernetes.kind_nodes(documents[0], name)
        return of_labels(_of_nodes(of_kind, name), name, "a configuration of kind")
    nodes = kubernetes.nodes(documents, name)
    if nodes is None:
        return None
    return of_labels(_of_nodes(nodes, name), name, kubernetes.FORM)
