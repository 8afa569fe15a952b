"""Racks from what each node says of itself, in the columns of a table or in its labels.

A *level* is such a column or label, as "rack" or "site". The nodes that have the same value on a
level form one of its *domains*. A *path* is several levels, widest first. Its domains are the nodes
that agree on all of them, so rack R1 in the north is not rack R1 in the south.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from subrel.errors import InputError, note, option, quote
from subrel.io.notes import counted, some
from subrel.networks.wiring import ClusterSpec, NamedNodeSets, UnclearRacks


def _rack_name(values: Sequence[str]) -> str:
    """A rack's values on a path, as north/R1. A value with a slash of its own is quoted."""
    if len(values) == 1:
        return values[0]
    return "/".join(repr(value) if "/" in value else value for value in values)


@dataclass(frozen=True)
class Levels(ABC):
    """The levels of the file `name`.

    Attributes:
        labels: The name of each node.
        values: For each level, the value of each node that has one, by the node's index.
    """

    name: str
    labels: Sequence[str]
    values: Mapping[str, Mapping[int, str]]
    _by_level: dict[str | None, NamedNodeSets] = field(default_factory=dict, init=False)

    @abstractmethod
    def lowest(self) -> str:
        """The level of the racks, unless the user names one."""

    @abstractmethod
    def wider(self, level: str) -> Sequence[str]:
        """The levels that hold `level`, the nearest first."""

    @abstractmethod
    def account_for(self, path: Sequence[str], level: str | None) -> None:
        """Tell the user what became of each level, once the option `level` has led to `path`."""

    def names(self, level: str) -> list[str]:
        """The distinct values of a level."""
        return list(dict.fromkeys(self.values[level].values()))

    def is_unique(self, level: str) -> bool:
        """Whether several nodes have a value on a level, and no two have the same."""
        return 1 < len(self.values[level]) == len(self.names(level))

    def cuts(self, other: str, *path: str) -> bool:
        """Whether some domain of a path has nodes with different values of `other`."""
        keys = self.domains([other, *path])
        return len(keys) > len({key[1:] for key in keys})

    def divides(self, other: str, level: str) -> bool:
        """Whether `other` is the narrower: it cuts `level`, and `level` does not cut it."""
        return self.cuts(other, level) and not self.cuts(level, other)

    def domains(self, path: Sequence[str]) -> dict[tuple[str, ...], list[int]]:
        """The nodes that have a value on each level of a path, by those values."""
        nodes = self.values[path[-1]]
        columns = [map(self.values[level].get, nodes) for level in path]
        domains: dict[Any, list[int]] = defaultdict(list)
        for node, key in zip(nodes, zip(*columns, strict=True), strict=True):
            domains[key].append(node)
        return {key: members for key, members in domains.items() if None not in key}

    def one_of(self, levels: Sequence[str], problem: str) -> str:
        """The first of some levels, if all part the nodes in the same way."""
        if len(levels) == 1:
            return levels[0]
        partitions = {str(list(self.domains([level]).values())) for level in levels}
        if len(partitions) != 1:
            choices = some(levels or self.values)
            raise InputError(f"{self.name}: {problem}", f"give {option('level')} one of {choices}")
        return levels[0]

    def unclear(self, error: InputError, levels: Sequence[str]) -> InputError:
        """The `error` that any of `levels` could hold the racks.

        If each node has a value on all of them, it lies in some rack, whichever is meant.
        """
        if all(len(self.values[level]) == len(self.labels) for level in levels):
            return UnclearRacks.caused_by(error)
        return error

    def _named(self, text: str) -> str:
        """The level with this name, or else with this last part."""
        if text in self.values:
            return text
        for start in ("", ".*/", ".*[-./_ ]"):
            pattern = re.compile(start + re.escape(text), re.IGNORECASE)
            if levels := list(filter(pattern.fullmatch, self.values)):
                return self.one_of(levels, f"{quote(text)} names several levels")
        return self.one_of([], f"{quote(text)} names no levels")

    def path_within(self, level: str, wider: Sequence[str]) -> list[str]:
        """A level below each of the `wider` ones that tells two of its domains apart."""
        path = [level]
        for other in wider:
            if self.cuts(other, *path):
                path.insert(0, other)
        return path

    def racks(self, level: str | None) -> NamedNodeSets:
        """The domains of a level, or of a path such as ``block,rack``."""
        if level not in self._by_level:  # so that each level gives its note once
            self._by_level[level] = self._find_racks(level)
        return self._by_level[level]

    def _find_racks(self, level: str | None) -> NamedNodeSets:
        if level is not None and "," in level and level not in self.values:
            path = [self._named(part.strip()) for part in level.removesuffix(",").split(",")]
        else:
            lowest = self.lowest() if level is None else self._named(level)
            path = self.path_within(lowest, self.wider(lowest))
        racks = self.domains(path)
        if not racks:
            raise InputError(
                f"{self.name}: no node has a value for {some(path)}", f"change {option('level')}"
            )
        self.account_for(path, level)

        remarks = []
        if len(path) > 1:
            remarks.append(f"a rack is a {quote(path[-1])} within its {some(path[-2::-1])}")
        held = {node for nodes in racks.values() for node in nodes}
        if loose := [label for node, label in enumerate(self.labels) if node not in held]:
            remarks.append(
                f"no rack holds {counted(len(loose), 'node')} without a value for {some(path)}, "
                f"such as {quote(loose[0])}"
            )
        if remarks:
            note(f"{self.name} has {counted(len(racks), 'rack')}: {'; '.join(remarks)}")
        return {_rack_name(values): nodes for values, nodes in racks.items()}

    def wiring(self) -> ClusterSpec:
        """The cluster."""
        return ClusterSpec(name=f"cluster:{self.name}", labels=self.labels, racks=self.racks)
