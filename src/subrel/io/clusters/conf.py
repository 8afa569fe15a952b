"""Slurm's topology.conf, and the tree that ``scontrol show topology`` prints."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path

from subrel.errors import InputError, option, quote
from subrel.io.clusters import slurm
from subrel.io.tables.lines import unix_lines
from subrel.io.text import PathLike, read_text, shown
from subrel.networks.wiring import ClusterSpec

_PAIR = re.compile(r'\s*+(\w++)\s*+=\s*+(?:"([^"]*+)"(?!\S)|(\S*+))')
_CODE = re.compile(r"(?:[^\\#]++|\\.?)*+")  # a line up to its comment
_INCLUDE = re.compile(r'(?i)include\s++"?([^"]++)"?')
_KINDS = {"switchname": "tree", "blockname": "block", "ringname": "ring"}
_KEYS = {"tree": ("nodes", "switches", "linkspeed", "level"), "block": ("nodes",)}
_PRINTED = ("blockindex", "blocksize", "aggregatedblock", "ringindex")
_MOST_FILES = 500

Lines = Iterator[tuple[str, str]]  # each after its place


def _joined(text: str) -> Iterator[tuple[int, str]]:
    """The lines without their comments, and with those that a backslash runs on to."""
    parts: list[str] = []
    for number, line in enumerate([*unix_lines(text).split("\n"), ""], 1):
        code = _CODE.findall(line)[0].rstrip()
        runs_on = (len(code) - len(code.rstrip("\\"))) % 2
        parts.append(code[:-1] if runs_on else code)
        if not runs_on:
            if whole := re.sub(r"\\([\\#])", r"\1", "".join(parts)).strip():
                yield number + 1 - len(parts), whole
            parts = []


def _lines(text: str, path: PathLike, encoding: str | None, seen: set[str]) -> Lines:
    """The lines of a file, and of those that it includes."""
    seen.add(os.path.realpath(path))
    for number, line in _joined(text):
        where = f"{shown(path)}, line {number}"
        if not (include := _INCLUDE.fullmatch(line)):
            yield where, line
            continue
        other = Path(path).parent / include[1]
        if not os.path.isfile(other):
            raise InputError(
                f"{where}: {quote(other)} is no file", "copy it here, and include that"
            )
        if os.path.realpath(other) in seen or len(seen) > _MOST_FILES:
            raise InputError(f"{where}: {quote(other)} is included once too often", "remove this")
        yield from _lines(read_text(other, encoding), other, encoding, seen)


def _pairs(where: str, line: str) -> dict[str, str]:
    found, place = {}, 0
    while place < len(line):
        pair = _PAIR.match(line, place)
        if not pair or pair[1].lower() in found:
            problem = f"{quote(line[place:].strip())} is no new Key=value"
            raise InputError(f"{where}: {problem}", "give each key once, and no spaces in a list")
        found[pair[1].lower()], place = pair[2] or pair[3] or "", pair.end()
    if any(key in found for key in _PRINTED):
        raise InputError(
            f"{where}: scontrol show topology printed this", "give topology.conf itself"
        )
    return found


def _unit(where: str, pairs: dict[str, str]) -> tuple[str, slurm.Unit]:
    """What a line defines, after the kind of topology that it belongs to."""
    first, *others = pairs
    kind = _KINDS.get(first)
    unknown = [key for key in others if key not in _KEYS.get(kind or "", ("nodes",))]
    if not kind or unknown:
        raise InputError(
            f"{where}: the key {quote(unknown[0] if kind else first)} does not belong here",
            "begin a line with SwitchName, BlockName, RingName or BlockSizes, and list Nodes or "
            "Switches",
        )
    nodes, children = (pairs.get(key, "").replace("(null)", "") for key in ("nodes", "switches"))
    if nodes and children and "level" not in pairs:  # scontrol adds the nodes below a switch
        raise InputError(f"{where}: a switch has Nodes or Switches, not both", "add a leaf switch")
    return kind, slurm.Unit(where, pairs[first], "" if children else nodes, children)


def read(text: str, path: PathLike, encoding: str | None, topology: str | None) -> ClusterSpec:
    """The cluster in a file. If it mixes kinds, `topology` does what TopologyPlugin does."""
    name, sizes = shown(path), list[int]()
    units: dict[str, list[slurm.Unit]] = {}
    for where, line in _lines(text, path, encoding, set()):
        pairs = _pairs(where, line)
        if "blocksizes" in pairs:
            if sizes:
                raise InputError(f"{where}: BlockSizes is given twice", "keep one")
            sizes = slurm.block_sizes(pairs.pop("blocksizes").split(","), where)
        if pairs:
            kind, unit = _unit(where, pairs)
            units.setdefault(kind, []).append(unit)
    if not units:
        raise InputError(f"{name} defines no switch, block or ring", "add their lines")
    kind = topology or next(iter(units))
    if kind not in units or (len(units) > 1 and not topology):
        raise InputError(
            f"{name} describes: {', '.join(units)}", f"give {option('topology')} one of these"
        )
    is_hidden = Path(path).name == "topology.conf" and Path(path).with_suffix(".yaml").exists()
    remarks = ["warning: Slurm reads the topology.yaml beside it instead"] if is_hidden else []
    nodes = slurm.Nodes(name, f"Slurm's {kind} topology", remarks)
    if kind == "block":
        return slurm.blocks(nodes, units[kind], sizes)
    return (slurm.tree if kind == "tree" else slurm.rings)(nodes, units[kind])
