"""Slurm's trees, blocks and rings, whichever of its two files describes them."""

from __future__ import annotations

import graphlib
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from subrel.errors import InputError, note, option, quote
from subrel.io.notes import counted, summary
from subrel.model import hostlist, limits
from subrel.networks.wiring import ClusterSpec, Groups

_LONGEST_RING = 16
_DEFAULT_MULTIPLES = (1, 2, 4, 8, 16)


@dataclass(frozen=True)
class Unit:
    """A switch, a block, a ring or a part of a torus, with its host lists and its place."""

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
    """The nodes of one file, numbered as they are met, and what its note is to say."""

    def __init__(self, name: str, form: str, remarks: Sequence[str] = ()) -> None:
        self.name, self.form, self.remarks = name, form, list(remarks)
        self.index: dict[str, int] = {}

    def of(self, unit: Unit) -> list[int]:
        """The nodes of a unit, in their order and with their repeats."""
        return [self.index.setdefault(name, len(self.index)) for name in unit.expand(unit.nodes)]

    def groups(self, units: Sequence[Unit]) -> dict[str, list[int]]:
        """The set of nodes of each unit."""
        hostlist.check_size(text for unit in units for text in (unit.nodes, unit.children))
        found = {}
        for unit in units:
            if not unit.name or unit.name in found:
                raise unit.error(
                    f"the name {quote(unit.name)} is empty or repeated", "give another"
                )
            found[unit.name] = list(dict.fromkeys(self.of(unit)))
        return found

    def told(self, wiring: ClusterSpec, thing: str, *remarks: str) -> ClusterSpec:
        """Give the note. The lowest racks are each a `thing`."""
        if not wiring.labels:
            raise InputError(f"{self.name} names no node", f"give each {thing} its nodes")
        racks = wiring.racks(None)
        low, high = min(map(len, racks.values())), max(map(len, racks.values()))
        each = f"{low:,}" if low == high else f"{low:,} to {high:,}"
        sizes = f"{counted(len(wiring.labels), 'node')}, {counted(len(racks), thing)} of {each}"
        uses = Counter(node for nodes in racks.values() for node in nodes)
        shared = [wiring.labels[node] for node, count in uses.items() if count > 1]
        if shared:
            count = counted(len(shared), "node")
            remarks += (f"warning: {count} in more than one {thing}, such as {quote(shared[0])}",)
        note(summary(self.name, self.form, sizes, next(iter(racks)), *remarks, *self.remarks))
        return wiring


def one_level(name: str, groups: Groups, things: str) -> Callable[[str | None], Groups]:
    """The racks of a file that has no wider domains."""

    def racks(level: str | None) -> Groups:
        if level not in (None, "1"):
            raise InputError(
                f"{name} has only its {things}, and no other level", f"leave out {option('level')}"
            )
        return groups

    return racks


def _heights(units: Sequence[Unit], children: dict[str, list[str]]) -> dict[str, int]:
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


def tree(nodes: Nodes, units: Sequence[Unit]) -> ClusterSpec:
    """A tree of switches. One may have several parents, and there may be several roots."""
    own = nodes.groups(units)
    children = {unit.name: unit.expand(unit.children) for unit in units}
    heights = _heights(units, children)
    top = max(heights.values(), default=1)

    @cache
    def highest(height: int) -> Groups:
        """The highest switches up to a height, so that a short branch is not left out."""
        low = [switch for switch in children if heights[switch] <= height]
        covered, found, steps = {child for switch in low for child in children[switch]}, {}, 0
        for switch in (switch for switch in low if switch not in covered):
            seen, waiting = {switch}, [switch]
            for below in waiting:
                waiting += (fresh := set(children[below]) - seen)
                seen |= fresh
                steps += len(children[below]) + len(own[below])
            limits.require(steps, limits.LISTED_MEMBERSHIPS, "nodes below switches", "list fewer")
            found[switch] = sorted({node for below in seen for node in own[below]})
        return found

    def racks(level: str | None) -> Groups:
        if level is not None and level not in map(str, range(1, top + 1)):
            raise InputError(
                f"{option('level')} {quote(level)} is no height in {nodes.name}",
                f"give 1 for the leaf switches (Slurm's Level=0), up to {top} for the top",
            )
        return highest(int(level or 1))

    name, labels = f"cluster:{nodes.name}", list(nodes.index)
    wiring = ClusterSpec(name=name, labels=labels, racks=racks, rule="tree", roots=highest(top))
    shape = f"{counted(top, 'level')}, {counted(len(wiring.roots), 'root')}"
    return nodes.told(wiring, "leaf switch", shape)


def block_sizes(texts: Sequence[str], where: str) -> list[int]:
    """The listed sizes of blocks, rising."""
    sizes = [int(text) if re.fullmatch("[0-9]{1,9}", text) else 0 for text in texts]
    if not all(sizes) or not set(sizes) <= {size << j for size in sizes[:1] for j in range(16)}:
        raise InputError(
            f"{where}: {quote(','.join(texts))} are no sizes of blocks",
            "make each the first times a power of two, like 18,36,72",
        )
    return sorted(set(sizes))


def blocks(nodes: Nodes, units: Sequence[Unit], listed: Sequence[int]) -> ClusterSpec:
    """Base blocks. A larger block is an aligned run of them, in the file's order."""
    base = nodes.groups(units)
    first = next((len(own) for own in base.values() if own), 0)
    sizes = tuple(listed or (first * multiple for multiple in _DEFAULT_MULTIPLES))

    def racks(level: str | None) -> Groups:
        if level in (None, "1"):
            return base
        if level not in map(str, sizes):
            raise InputError(
                f"{option('level')} {quote(level)} is no size of a block in {nodes.name}",
                f"give one of {', '.join(map(str, sizes))}",
            )
        names, step = list(base), int(level) // sizes[0]
        runs = (names[start : start + step] for start in range(0, len(names), step))
        return {
            "..".join(run[:1] + run[1:][-1:]): sorted({node for x in run for node in base[x]})
            for run in runs
        }

    name, labels = f"cluster:{nodes.name}", list(nodes.index)
    wiring = ClusterSpec(name=name, labels=labels, racks=racks, rule="block", block_sizes=sizes)
    said = f"block sizes {','.join(map(str, sizes))}{'' if listed else ' by default'}"
    return nodes.told(wiring, "block", said)


def rings(nodes: Nodes, units: Sequence[Unit]) -> ClusterSpec:
    """Rings, each with its nodes in order."""
    found = nodes.groups(units)
    for unit in units:
        if not len(found[unit.name]) == len(nodes.of(unit)) <= _LONGEST_RING:
            raise unit.error(f"a ring has at most {_LONGEST_RING} nodes, each once", "shorten it")
    name, racks = f"cluster:{nodes.name}", one_level(nodes.name, found, "rings")
    return nodes.told(
        ClusterSpec(name=name, labels=list(nodes.index), racks=racks, rule="ring"), "ring"
    )
