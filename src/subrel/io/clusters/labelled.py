"""Clusters from the labels of Kubernetes nodes."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from subrel.errors import InputError, note, option, plain, quote
from subrel.io import kubernetes
from subrel.io.clusters.levels import Levels
from subrel.io.documents import dig, listed
from subrel.io.notes import counted, summary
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


@dataclass(frozen=True)
class _LabelLevels(Levels):
    """Levels that are labels. `ranks` has the well-known ones, narrowest first, as in `_KNOWN`."""

    ranks: Mapping[str, int]

    def wider(self, level: str) -> Sequence[str]:
        if level not in self.ranks:
            return []
        _, hierarchy = _KNOWN[self.ranks[level]]
        return [
            label
            for label, rank in self.ranks.items()
            if rank < self.ranks[level] and _KNOWN[rank][1] in (_PLACE, hierarchy)
        ]


def _levels(nodes: dict[str, object], name: str) -> Levels:
    values: dict[str, dict[int, str]] = {}
    for index, (title, node) in enumerate(nodes.items()):
        labels = dig(node, "metadata", "labels") or {}
        if not isinstance(labels, dict) or any(isinstance(x, list | dict) for x in labels.values()):
            raise InputError(
                f"{name}: the labels of {quote(title)} are not text", "write key: value"
            )
        for label, value in labels.items():
            if value not in (None, ""):
                values.setdefault(str(label), {})[index] = str(value)
    ranks = {label: rank for label in values if (rank := _rank(label)) is not None}
    known = sorted(ranks, key=lambda x: (-ranks[x], not x.startswith("topology.kubernetes.io/")))
    lowest = [label for label in known if ranks[label] == ranks[known[0]]]
    values = {label: values[label] for label in [*known, *values]}
    return _LabelLevels(name, list(nodes), values, lowest, {label: ranks[label] for label in known})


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
    levels = _levels(nodes, name)
    remarks = [f"the lowest well-known label is {quote(label)}" for label in levels.lowest[:1]]
    note(summary(name, form, counted(len(nodes), "node"), levels.labels[0], *remarks), routine=True)
    return levels.wiring()
