"""What ``scontrol show topology`` prints beyond the keys of topology.conf.

Most of it repeats what other lines say. It is checked against them, which shows where output was
cut short or filtered.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from subrel.errors import quote
from subrel.io.clusters import slurm
from subrel.model import hostlist

_WHOLE_OUTPUT = "give the whole output of scontrol show topology, or the topology's own file"


@dataclass(frozen=True)
class ConfLine:
    """A line of either dialect: what it defines, and all its pairs, with keys in lower case."""

    unit: slurm.Unit
    pairs: dict[str, str]

    def number(self, key: str) -> int | None:
        """The whole number under a key, if the line has that key."""
        text = self.pairs.get(key.lower())
        if text is None:
            return None
        if not re.fullmatch("[0-9]{1,9}", text):
            raise self.unit.error(f"{key} is {quote(text)}, and no whole number", _WHOLE_OUTPUT)
        return int(text)


def _check_total(whole: slurm.Unit, parts: Sequence[slurm.Unit], remarks: list[str]) -> None:
    """Hold the nodes that are printed for a switch or a block against those of its `parts`."""
    printed = set(whole.expand(whole.nodes))
    in_parts = {node for part in parts for node in part.expand(part.nodes)}
    if printed - in_parts:
        node = quote(min(printed - in_parts))
        raise whole.error(f"{node} lies in no part of {quote(whole.name)}", _WHOLE_OUTPUT)
    # Slurm leaves a name out of such a total if slurm.conf lacks it.
    if in_parts - printed and not any("may not know" in remark for remark in remarks):
        node = quote(min(in_parts - printed))
        remarks.append(
            f"warning: {quote(whole.name)} lacks {node}, so Slurm may not know that node"
        )


def switches(lines: Sequence[ConfLine], remarks: list[str]) -> list[slurm.Unit]:
    """The switches, of which only leaves keep their nodes.

    ``SwitchName=top Level=1 LinkSpeed=1 Nodes=n[1-8] Switches=s[1-2]``
    """
    hostlist.check_size(line.unit.children for line in lines)
    by_name = {line.unit.name: line.unit for line in lines}
    units = []
    for line in lines:
        unit = line.unit
        level = line.number("Level")
        if level and unit.nodes and not unit.children:
            raise unit.error(f"a switch of Level={level} lacks its Switches", _WHOLE_OUTPUT)
        if unit.nodes and unit.children:
            if level is None:
                raise unit.error("a switch has Nodes or Switches, not both", "add a leaf switch")
            children = [by_name.get(name) for name in unit.expand(unit.children)]
            totals = [child for child in children if child and (child.nodes or not child.children)]
            if len(totals) == len(children):
                _check_total(unit, totals, remarks)
            unit = replace(unit, nodes="")
        units.append(unit)
    return units


def base_blocks(lines: Sequence[ConfLine]) -> list[slurm.Unit]:
    """The base blocks in Slurm's order, which decides the larger blocks.

    ``BlockName=b2 BlockIndex=1 Nodes=n[5-8] BlockSize=4``
    """
    if all(line.number("BlockIndex") is None for line in lines):
        return [line.unit for line in lines]
    by_index = {line.number("BlockIndex"): line.unit for line in lines}
    for index in range(len(lines)):
        if index not in by_index:
            raise lines[index].unit.error(f"no block has BlockIndex={index}", _WHOLE_OUTPUT)
    return [by_index[index] for index in range(len(lines))]


def block_sizes(
    lines: Sequence[ConfLine],
    aggregated: Sequence[ConfLine],
    listed: Sequence[int],
    remarks: list[str],
) -> Sequence[int]:
    """The sizes of blocks: those that are printed, or else those `listed` by BlockSizes.

    ``AggregatedBlock=b[1-2] BlockIndex=4 Nodes=n[1-8] BlockSize=8``
    """
    first_size = lines[0].number("BlockSize")
    for line in lines:
        if line.number("BlockSize") != first_size:
            raise line.unit.error("the base blocks differ in their BlockSize", _WHOLE_OUTPUT)
    if not first_size:  # a controller before release 24.11 sends none, which is printed as 0
        if not listed and (aggregated or "blockindex" in lines[0].pairs):
            raise lines[0].unit.error(
                "this output of scontrol lacks the sizes of blocks",
                "add the BlockSizes line of topology.conf, or give that file itself",
            )
        return listed
    larger = [line.pairs.get("blocksize", "") for line in aggregated]
    where = (aggregated or lines)[0].unit.where
    sizes = slurm.block_sizes([str(first_size), *dict.fromkeys(larger)], where)
    if listed and (listed[0] != first_size or not set(sizes) <= set(listed)):
        raise lines[0].unit.error("BlockSize contradicts the line BlockSizes", "remove that line")
    base = base_blocks(lines)
    places = {unit.name: index for index, unit in enumerate(base)}
    for line in aggregated:
        unit = line.unit
        names = unit.expand(unit.name)
        length = int(line.pairs["blocksize"]) // first_size
        start = min((places.get(name, 0) for name in names), default=0)
        run = base[start : start + length]
        if start % length or set(names) != {block.name for block in run}:
            raise unit.error(f"{quote(unit.name)} is no run of the base blocks", _WHOLE_OUTPUT)
        _check_total(unit, run, remarks)
    return listed or sizes


def rings(lines: Sequence[ConfLine]) -> list[slurm.Unit]:
    """The rings.

    ``RingName=r1 RingIndex=0 Nodes=n[1-6] RingSize=6``
    """
    for line in lines:
        unit = line.unit
        size = line.number("RingSize")
        if size is not None and size != len(unit.expand(unit.nodes)):
            raise unit.error(
                f"the ring does not list the {size:,} nodes of its RingSize",
                "list just the nodes that slurm.conf has",
            )
    return [line.unit for line in lines]
