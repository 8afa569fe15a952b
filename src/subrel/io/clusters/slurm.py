"""Slurm's trees, blocks and rings, whichever of its two files describes them."""

from __future__ import annotations

import graphlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from subrel.errors import InputError, note, option, quote
from subrel.io.notes import counted, summary
from subrel.model import hostlist, limits
from subrel.networks.wiring import ClusterSpec, NamedNodeSets

_LONGEST_RING = 16  # that Slurm takes
_DEFAULT_MULTIPLES = (1, 2, 4, 8, 16)  # of the base block, which Slurm takes without BlockSizes


@dataclass(frozen=True)
class Unit:
    """A switch, a block, a ring or a part of a torus, as its file defines it.

    `where` is its place in the file, for errors. `nodes` and `children` are host lists.
    """

    where: str
    name: str
    nodes: str = ""
    children: str = ""

    def error(self, problem: str, advice: str) -> InputError:
        """An error that names the place."""
        return InputError(f"{self.where}: {problem}", advice)

    def expand(self, text: str) -> list[str]:
        """The names in one of its host lists."""
        try:
            names = hostlist.expand(text)
        except InputError as error:
            raise error.reworded(before=f"{self.where}: ") from None
        for name in names:
            if name == "ALL" or not re.fullmatch(r"[\w.:@#+/-]+", name):
                raise self.error(f"{quote(name)} is no single name", "write a list like n[1-4],n7")
        return names


class Nodes:
    """The nodes of the file `name`, numbered as they are met.

    `form` says what the file is, and `remarks` gathers what its note is to say.
    """

    def __init__(self, name: str, form: str, remarks: Sequence[str] = ()) -> None:
        self.name = name
        self.form = form
        self.remarks = list(remarks)
        self.index: dict[str, int] = {}

    def of(self, unit: Unit) -> list[int]:
        """The nodes of a unit, in their order and with their repeats."""
        return [self.index.setdefault(name, len(self.index)) for name in unit.expand(unit.nodes)]

    def groups(self, units: Sequence[Unit]) -> dict[str, list[int]]:
        """The set of nodes of each unit."""
        hostlist.check_size(text for unit in units for text in (unit.nodes, unit.children))
        nodes_by_name = {}
        for unit in units:
            if not unit.name or unit.name in nodes_by_name:
                problem = f"the name {quote(unit.name)} is empty or repeated"
                raise unit.error(problem, "give another")
            nodes_by_name[unit.name] = list(dict.fromkeys(self.of(unit)))
        return nodes_by_name

    def cluster(self, **layout: Any) -> ClusterSpec:
        """The cluster of these nodes. `layout` has the other fields of a `ClusterSpec`."""
        return ClusterSpec(name=f"cluster:{self.name}", labels=list(self.index), **layout)

    def tell(self, cluster: ClusterSpec, rack_noun: str, *remarks: str) -> None:
        """Give the note on the file, in which the lowest racks are called `rack_noun`."""
        if not cluster.labels:
            raise InputError(f"{self.name} names no node", f"give each {rack_noun} its nodes")
        racks = cluster.racks(None)
        fewest = min(map(len, racks.values()))
        most = max(map(len, racks.values()))
        each = f"{fewest:,}" if fewest == most else f"{fewest:,} to {most:,}"
        sizes = (
            f"{counted(len(cluster.labels), 'node')}, {counted(len(racks), rack_noun)} of {each}"
        )
        uses = Counter(node for nodes in racks.values() for node in nodes)
        if shared := [cluster.labels[node] for node, count in uses.items() if count > 1]:
            count = counted(len(shared), "node")
            example = quote(shared[0])
            remarks += (f"warning: {count} in more than one {rack_noun}, such as {example}",)
        first_rack = next(iter(racks))
        note(
            summary(self.name, self.form, sizes, first_rack, *remarks, *self.remarks), routine=True
        )


@dataclass(frozen=True)
class OneLevel:
    """The racks of the file `name`, which calls them `things` and has no wider domains."""

    name: str
    groups: NamedNodeSets
    things: str

    def racks(self, level: str | None) -> NamedNodeSets:
        """The racks, if `level` is the lowest."""
        if level not in (None, "1"):
            raise InputError(
                f"{self.name} has only its {self.things}, and no other level",
                f"leave out {option('level')}",
            )
        return self.groups


def _heights(units: Sequence[Unit], children: dict[str, list[str]]) -> dict[str, int]:
    """The height of each switch: 1 for a leaf, and else one more than its highest child."""
    for unit in units:
        for child in children[unit.name]:
            if child not in children:
                raise unit.error(f"the switch {quote(child)} is not defined", "add it")
    heights: dict[str, int] = {}
    try:
        for switch in graphlib.TopologicalSorter(children).static_order():
            heights[switch] = 1 + max((heights[child] for child in children[switch]), default=0)
    except graphlib.CycleError as error:
        unit = next(unit for unit in units if unit.name == error.args[1][0])
        raise unit.error(
            f"the switch {quote(unit.name)} is below itself", "cut the cycle"
        ) from None
    return heights


class _SwitchTree:
    """The switches of one file. A leaf switch has the height 1."""

    def __init__(self, nodes: Nodes, units: Sequence[Unit]) -> None:
        self.name = nodes.name
        self.attached_nodes = nodes.groups(units)
        self.children = {unit.name: unit.expand(unit.children) for unit in units}
        self.heights = _heights(units, self.children)
        self.top = max(self.heights.values(), default=1)
        self._by_height: dict[int, NamedNodeSets] = {}

    def racks(self, level: str | None) -> NamedNodeSets:
        """The nodes below each switch of the height `level`."""
        if level is not None and level not in map(str, range(1, self.top + 1)):
            raise InputError(
                f"{option('level')} {quote(level)} is no height in {self.name}",
                f"give 1 for the leaf switches (Slurm's Level=0), up to {self.top} for the top",
            )
        height = int(level or 1)
        if height not in self._by_height:
            self._by_height[height] = self._highest(height)
        return self._by_height[height]

    def _highest(self, height: int) -> NamedNodeSets:
        """The highest switches up to a height, so that a short branch is not left out."""
        low = [switch for switch in self.children if self.heights[switch] <= height]
        covered = {child for switch in low for child in self.children[switch]}
        groups = {}
        steps = 0
        for switch in (switch for switch in low if switch not in covered):
            seen = {switch}
            waiting = [switch]
            for below in waiting:  # the list grows while it is walked
                unseen = set(self.children[below]) - seen
                waiting += unseen
                seen |= unseen
                steps += len(self.children[below]) + len(self.attached_nodes[below])
            limits.require(steps, limits.LISTED_MEMBERSHIPS, "nodes below switches", "list fewer")
            groups[switch] = sorted({node for below in seen for node in self.attached_nodes[below]})
        return groups


def tree(nodes: Nodes, units: Sequence[Unit]) -> ClusterSpec:
    """A tree of switches. One may have several parents, and there may be several roots."""
    switches = _SwitchTree(nodes, units)
    roots = switches.racks(str(switches.top))
    cluster = nodes.cluster(racks=switches.racks, rule="tree", roots=roots)
    shape = f"{counted(switches.top, 'level')}, {counted(len(roots), 'root')}"
    nodes.tell(cluster, "leaf switch", shape)
    return cluster


def block_sizes(texts: Sequence[str], where: str) -> list[int]:
    """The values of BlockSizes, rising. Each must be the first times a power of two."""
    sizes = [int(text) if re.fullmatch("[0-9]{1,9}", text) else 0 for text in texts]
    allowed = {first * 2**doublings for first in sizes[:1] for doublings in range(16)}
    if 0 in sizes or not allowed.issuperset(sizes):
        raise InputError(
            f"{where}: {quote(','.join(texts))} are no sizes of blocks",
            "make each the first times a power of two, like 18,36,72",
        )
    return sorted(set(sizes))


@dataclass(frozen=True)
class _BlockLevels:
    """The `base` blocks of the file `name`, and the `sizes` of its blocks, rising."""

    name: str
    base: NamedNodeSets
    sizes: Sequence[int]

    def racks(self, level: str | None) -> NamedNodeSets:
        """The blocks of the size `level`: aligned runs of base blocks, in the file's order."""
        if level in (None, "1"):
            return self.base
        if level not in map(str, self.sizes):
            raise InputError(
                f"{option('level')} {quote(level)} is no size of a block in {self.name}",
                f"give one of {', '.join(map(str, self.sizes))}",
            )
        names = list(self.base)
        run_length = int(level) // self.sizes[0]
        groups = {}
        for start in range(0, len(names), run_length):
            run = names[start : start + run_length]
            title = run[0] if len(run) == 1 else f"{run[0]}..{run[-1]}"
            groups[title] = sorted({node for block in run for node in self.base[block]})
        return groups


def blocks(nodes: Nodes, units: Sequence[Unit], listed: Sequence[int]) -> ClusterSpec:
    """Base blocks, and larger blocks of the `listed` sizes, or else of Slurm's default ones."""
    base = nodes.groups(units)
    if listed:
        sizes = tuple(listed)
    else:
        base_size = next((len(block) for block in base.values() if block), 0)
        sizes = tuple(base_size * multiple for multiple in _DEFAULT_MULTIPLES)
    racks = _BlockLevels(nodes.name, base, sizes).racks
    cluster = nodes.cluster(racks=racks, rule="block", block_sizes=sizes)
    remark = f"block sizes {','.join(map(str, sizes))}"
    nodes.tell(cluster, "block", remark if listed else f"{remark} by default")
    return cluster


def rings(nodes: Nodes, units: Sequence[Unit]) -> ClusterSpec:
    """Rings, each with its nodes in order."""
    nodes_by_ring = nodes.groups(units)
    for unit in units:
        length = len(nodes_by_ring[unit.name])
        has_repeats = len(nodes.of(unit)) > length
        if has_repeats or length > _LONGEST_RING:
            raise unit.error(f"a ring has at most {_LONGEST_RING} nodes, each once", "shorten it")
    cluster = nodes.cluster(racks=OneLevel(nodes.name, nodes_by_ring, "rings").racks, rule="ring")
    nodes.tell(cluster, "ring")
    return cluster
