"""Slurm's topology.conf, and what ``scontrol show topology`` prints, which has the same form."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from subrel.errors import InputError, option, quote
from subrel.io.clusters import scontrol, slurm
from subrel.io.tables.lines import unix_lines
from subrel.io.text import PathLike, read_text, shown
from subrel.model import hostlist
from subrel.networks.wiring import ClusterSpec

# Key=value or Key="value", with any spaces around the sign
_PAIR = re.compile(r'\s*+(\w++)\s*+=\s*+(?:"([^"]*+)"(?!\S)|(\S*+))')
_CODE = re.compile(r"(?:[^\\#]++|\\.?)*+")  # a line up to its comment
_INCLUDE = re.compile(r'(?i)include\s++"?([^"]++)"?')
_KINDS = {"switchname": "tree", "blockname": "block", "ringname": "ring"}
_AGGREGATED = "aggregatedblock"
# The keys that may follow each first key. LinkSpeed and RingIndex have no bearing on a placement.
_KEYS = {
    "switchname": ("nodes", "switches", "linkspeed", "level"),
    "blockname": ("nodes", "blockindex", "blocksize"),
    _AGGREGATED: ("nodes", "blockindex", "blocksize"),
    "ringname": ("nodes", "ringindex", "ringsize"),
}
_MOST_FILES = 500


def _joined(text: str) -> Iterator[tuple[int, str]]:
    """The lines without their comments, and with those that a backslash runs on to."""
    parts: list[str] = []
    for number, line in enumerate([*unix_lines(text).split("\n"), ""], 1):
        code = _CODE.findall(line)[0].rstrip()
        backslashes = len(code) - len(code.rstrip("\\"))
        runs_on = backslashes % 2 == 1  # two stand for one that is meant as it is
        parts.append(code[:-1] if runs_on else code)
        if not runs_on:
            if whole := re.sub(r"\\([\\#])", r"\1", "".join(parts)).strip():
                yield number + 1 - len(parts), whole
            parts = []


class _Files:
    """A main file and those that it includes. What is unusual in them goes into `remarks`."""

    def __init__(self, main: PathLike, encoding: str | None) -> None:
        self.folder = Path(main).parent
        self.encoding = encoding
        self.remarks: list[str] = []
        self._seen: set[str] = set()

    def lines(self, text: str, path: PathLike) -> Iterator[tuple[str, str]]:
        """The lines of a file and of those that it includes, each after its file and number."""
        self._seen.add(os.path.realpath(path))
        for number, line in _joined(text):
            where = f"{shown(path)}, line {number}"
            include = _INCLUDE.fullmatch(line)
            if include:
                other = self._included(include[1], path, where)
                yield from self.lines(read_text(other, self.encoding), other)
            else:
                yield where, line

    def _included(self, name: str, including: PathLike, where: str) -> Path:
        path = self.folder / name  # as in Slurm, however deep the including file lies
        beside = Path(including).parent / name
        if not os.path.isfile(path) and os.path.isfile(beside):
            self.remarks.append(
                f"warning: {quote(name)} was found beside {shown(including)}, but Slurm looks for "
                "it in the main file's folder"
            )
            path = beside
        if not os.path.isfile(path):
            raise InputError(f"{where}: {quote(path)} is no file", "copy it here, and include that")
        if os.path.realpath(path) in self._seen or len(self._seen) > _MOST_FILES:
            raise InputError(f"{where}: {quote(path)} is included once too often", "remove this")
        return path


def _pairs(where: str, line: str) -> dict[str, str]:
    """The pairs of a whole line, with their keys in lower case."""
    pairs: dict[str, str] = {}
    place = 0
    while place < len(line):
        pair = _PAIR.match(line, place)
        if not pair or pair[1].lower() in pairs:
            problem = f"{quote(line[place:].strip())} is no new Key=value"
            raise InputError(f"{where}: {problem}", "give each key once, and no spaces in a list")
        value = pair[2] or pair[3] or ""
        # In `LinkSpeed= Nodes=n1` and `LinkSpeed=1,Nodes=n1`, a value swallows the next pair.
        if "=" in value:
            raise InputError(
                f"{where}: the value of {pair[1]} is {quote(value)}, which holds another key",
                "give each key a value, and put spaces between the pairs",
            )
        pairs[pair[1].lower()] = value
        place = pair.end()
    return pairs


def _line(where: str, pairs: dict[str, str]) -> scontrol.ConfLine:
    """What a line defines, if all its keys are known."""
    first, *others = pairs
    if first == "torusname":
        raise InputError(
            f"{where}: scontrol prints a torus without the places of its nodes and boxes",
            "give topology.yaml itself",
        )
    unknown = [first]
    if first in _KEYS:
        unknown = [key for key in others if key not in _KEYS[first]]
    if unknown:
        raise InputError(
            f"{where}: the key {quote(unknown[0])} does not belong here",
            "begin a line with SwitchName, BlockName, RingName or BlockSizes, and list Nodes or "
            "Switches",
        )
    nodes = pairs.get("nodes", "").replace("(null)", "")
    children = pairs.get("switches", "").replace("(null)", "")
    return scontrol.ConfLine(slurm.Unit(where, pairs[first], nodes, children), pairs)


def _chosen_kind(kinds: list[str], name: str, topology: str | None) -> str:
    if not kinds:
        raise InputError(f"{name} defines no switch, block or ring", "add their lines")
    if topology is None and len(kinds) == 1:
        return kinds[0]
    if topology is None or topology not in kinds:
        raise InputError(
            f"{name} describes: {', '.join(kinds)}", f"give {option('topology')} one of these"
        )
    return topology


def read(text: str, path: PathLike, encoding: str | None, topology: str | None) -> ClusterSpec:
    """The cluster in a file. If it mixes kinds, `topology` does what TopologyPlugin does."""
    name = shown(path)
    files = _Files(path, encoding)
    sizes: Sequence[int] = []
    by_kind: dict[str, list[scontrol.ConfLine]] = {}
    aggregated = []
    for where, line in files.lines(text, path):
        pairs = _pairs(where, line)
        if "blocksizes" in pairs:
            if sizes:
                raise InputError(f"{where}: BlockSizes is given twice", "keep one")
            sizes = slurm.block_sizes(pairs.pop("blocksizes").split(","), where)
        if not pairs:
            continue
        defined = _line(where, pairs)
        if _AGGREGATED in pairs:
            aggregated.append(defined)
        else:
            by_kind.setdefault(_KINDS[next(iter(pairs))], []).append(defined)
    kind = _chosen_kind(list(by_kind), name, topology)
    lines = by_kind[kind]
    hostlist.check_size(line.unit.nodes for line in lines if not line.unit.children)

    nodes = slurm.Nodes(name, f"Slurm's {kind} topology", files.remarks)
    if Path(path).name == "topology.conf" and Path(path).with_suffix(".yaml").exists():
        nodes.remarks.append("warning: Slurm reads the topology.yaml beside it instead")
    if "block" not in by_kind and (sizes or aggregated):
        nodes.remarks.append("warning: it has sizes of blocks but no block, so they are left out")
    if kind == "tree":
        return slurm.tree(nodes, scontrol.switches(lines, nodes.remarks))
    if kind == "ring":
        return slurm.rings(nodes, scontrol.rings(lines))
    sizes = scontrol.block_sizes(lines, aggregated, sizes, nodes.remarks)
    return slurm.blocks(nodes, scontrol.base_blocks(lines), sizes)
