"""Clusters from the labels of Kubernetes nodes."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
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

_PLACE = "place"


def _word(words: str) -> str:
    return rf"(?!node-role)(?:.*/)?(?:[\w-]*topology[-._])?(?:{words})(?:[-_]?(?:id|name))?"


# The well-known labels, widest first, each with its hierarchy. A place holds all that is below it,
# but an NVLink domain may span racks, and a rack may have two leaf switches.
_PLACES = "region zone datacent(?:er|re)|site building hall|room core spine super-?block row block"
_KNOWN = (
    *((_word(words), _PLACE) for words in (*_PLACES.split(), "sub-?block")),
    *((rf"topology\.k8s\.aws/network-node-layer-{n}", "fabric") for n in range(1, 5)),
    *((rf"fabric\.topograph\.run/tier-{n}", "fabric") for n in range(9, -1, -1)),
    (_word("leaf"), "fabric"),
    (_word("rack"), "rack"),
    (_word("chassis"), "rack"),
    (r"network\.topology\.nvidia\.com/accelerator|accelerator\.topograph\.run/domain", "nvlink"),
    (r"accelerator\.topograph\.run/sub-domain", "nvlink"),
    (r"nvidia\.com/gpu\.clique", "nvlink"),
)


def _rank(label: str) -> int | None:
    return next((i for i, (form, _) in enumerate(_KNOWN) if re.fullmatch(form, label[:320])), None)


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
    if _NO_PLACE.fullmatch(label[:320]):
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
        if rank > _NARROWEST_WIDE:
            is_block = _KNOWN[rank][1] == _PLACE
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
            if rank < self.ranks[level] and _KNOWN[rank][1] in (_PLACE, hierarchy)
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
    known = sorted(ranks, key=lambda x: (-ranks[x], not x.startswith("topology.kubernetes.io/")))
    values = {label: values[label] for label in [*known, *values]}
    levels = _LabelLevels(name, list(nodes), values, {label: ranks[label] for label in known})
    remarks = [f"the lowest well-known label is {quote(label)}" for label in known[:1]]
    note(summary(name, form, counted(len(nodes), "node"), levels.labels[0], *remarks), routine=True)
    return levels.wiring()


def read(documents: Sequence[object], name: str) -> ClusterSpec | None:
    """The cluster in a node list or in kind's configuration. None for other documents."""
    for document in (own for own in documents if dig(own, "kind") == "Topology"):
        path = ",".join(str(dig(x, "nodeLabel")) for x in listed(dig(document, "spec", "levels")))
        path = plain(path.removesuffix(",kubernetes.io/hostname")[:500])
        raise InputError(
            f"{name} is Kueue's Topology, which names no nodes",
            f"{kubernetes.ADVICE}, with {option('level', path)}",
        )
    form, nodes = kubernetes.FORM, None
    if len(documents) == 1 and str(dig(documents[0], "apiVersion")).startswith("kind.x-k8s.io/"):
        form, nodes = "a configuration of kind", kubernetes.kind_nodes(documents[0], name)
    if not (nodes := nodes or kubernetes.nodes(documents, name)):
        return None
    return of_labels(_of_nodes(nodes, name), name, form)
