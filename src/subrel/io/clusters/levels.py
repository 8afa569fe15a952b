"""Racks from what each node says of itself, in the columns of a table or in its labels."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from subrel.errors import InputError, note, option, quote
from subrel.io.notes import counted, some
from subrel.networks.wiring import ClusterSpec, Groups


@dataclass(frozen=True)
class Levels(ABC):
    """For each level, the value of each node that has one.

    `lowest` are the levels that could be the default.
    """

    name: str
    labels: Sequence[str]
    values: Mapping[str, Mapping[int, str]]
    lowest: Sequence[str]
    _by_level: dict[str | None, Groups] = field(default_factory=dict, init=False)

    @abstractmethod
    def wider(self, level: str) -> Sequence[str]:
        """The levels that hold `level`, the nearest first."""

    def domains(self, path: Sequence[str]) -> dict[tuple[str, ...], list[int]]:
        """The nodes that have a value on each level of a path, by those values."""
        found: dict[tuple[str, ...], list[int]] = {}
        columns = [self.values[level] for level in path]
        for node in columns[-1]:
            if all(key := tuple(column.get(node, "") for column in columns)):
                found.setdefault(key, []).append(node)
        return found

    def _one_of(self, levels: Sequence[str], problem: str) -> str:
        """The first of some levels, if all part the nodes in the same way."""
        if len({str(list(self.domains([level]).values())) for level in levels}) != 1:
            choices = some(levels or self.values)
            raise InputError(f"{self.name}: {problem}", f"give {option('level')} one of {choices}")
        return levels[0]

    def _named(self, text: str) -> str:
        """The level with this name, or else with this last part."""
        if text in self.values:
            return text
        starts = ("", ".*/", ".*[-./_ ]")
        patterns = (re.compile(start + re.escape(text), re.IGNORECASE) for start in starts)
        matches = (list(filter(pattern.fullmatch, self.values)) for pattern in patterns)
        found = next(filter(None, matches), list[str]())
        return self._one_of(found, f"{quote(text)} names {'several' if found else 'no'} levels")

    def _path(self, level: str) -> list[str]:
        """A level below each wider one that tells two of its domains apart."""
        path = [level]
        for other in self.wider(level):
            keys = self.domains([other, *path])
            if len(keys) > len({key[1:] for key in keys}):
                path.insert(0, other)
        return path

    def racks(self, level: str | None) -> Groups:
        """The domains of a level, or of a path such as ``block,rack``."""
        if level not in self._by_level:  # so that each level gives its note once
            self._by_level[level] = self._find_racks(level)
        return self._by_level[level]

    def _find_racks(self, level: str | None) -> Groups:
        if level is not None and "," in level and level not in self.values:
            path = [self._named(part.strip()) for part in level.removesuffix(",").split(",")]
        else:
            unclear = "it is not clear which level holds the racks"
            lowest = self._one_of(self.lowest, unclear) if level is None else self._named(level)
            path = self._path(lowest)
        found, said = self.domains(path), quote(path[-1])
        if not found:
            raise InputError(
                f"{self.name}: no node has a value for {some(path)}", f"change {option('level')}"
            )
        remarks = [f"a rack is a {said} within its {some(path[-2::-1])}"] if path[1:] else []
        held = {node for nodes in found.values() for node in nodes}
        if loose := [label for node, label in enumerate(self.labels) if node not in held]:
            remarks.append(
                f"no rack holds {counted(len(loose), 'node')} without a value for {some(path)}, "
                f"such as {quote(loose[0])}"
            )
        if remarks:
            note(f"{self.name} has {counted(len(found), 'rack')}: {'; '.join(remarks)}")
        return {
            "/".join(repr(x) if "/" in x and path[1:] else x for x in key): nodes
            for key, nodes in found.items()
        }

    def wiring(self) -> ClusterSpec:
        """The cluster."""
        return ClusterSpec(name=f"cluster:{self.name}", labels=self.labels, racks=self.racks)
