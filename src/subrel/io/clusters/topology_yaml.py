"""Slurm's topology.yaml. A key that is not known is refused, since it may be a misspelt one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from subrel.errors import InputError, option, quote
from subrel.io.clusters import slurm, torus
from subrel.io.documents import is_true, listed
from subrel.io.notes import some
from subrel.networks.wiring import ClusterSpec

_KINDS = ("tree", "block", "ring", "torus3d", "flat")


@dataclass(frozen=True)
class _Mapping:
    """A mapping of the file. `where` says how to find it, for errors."""

    where: str
    fields: dict[str, object]

    def text(self, key: str) -> str:
        """The name or the host list under `key`, or "" if there is none."""
        value = self.fields.get(key)
        # [n1, n2] is a list of names. But [1-4] may be what YAML has left of a host list.
        if isinstance(value, list) and all(re.match(r"[^\W\d]", str(part)) for part in value):
            value = ",".join(map(str, value))
        if isinstance(value, list | dict | bool):
            raise InputError(f"{self.where}: {key} must be text", "put it in quotes")
        return "" if value is None else str(value)

    def part(self, key: str, *keys: str) -> _Mapping:
        """The mapping under `key`, which may have `keys`."""
        return _mapping(self.fields.get(key) or {}, f"{self.where}, {key}", *keys)

    def parts(self, key: str, *keys: str) -> list[_Mapping]:
        """The list of mappings under `key`, each of which may have `keys`."""
        items = enumerate(listed(self.fields.get(key)), 1)
        return [_mapping(item, f"{self.where}, item {n} of {key}", *keys) for n, item in items]

    def unit(self, key: str) -> slurm.Unit:
        """The unit whose name is under `key`. A switch with nodes has no children in Slurm."""
        nodes = self.text("nodes")
        children = self.text("children")
        return slurm.Unit(self.where, self.text(key), nodes, "" if nodes else children)

    def triple(self, key: str) -> torus.Triple:
        """A mapping of x, y and z, each 0 unless given."""
        part = self.part(key, *"xyz")
        x, y, z = (part.text(axis) or "0" for axis in "xyz")
        if not all(re.fullmatch("[0-9]{1,9}", text) for text in (x, y, z)):
            raise InputError(f"{part.where}: give x, y and z as whole numbers")
        return int(x), int(y), int(z)


def _mapping(value: object, where: str, *keys: str) -> _Mapping:
    """A value that must be a mapping with only these keys."""

    def misplaced(stray: object) -> InputError:
        advice = f"use the keys {', '.join(keys)}, and quote host lists"
        return InputError(f"{where}: {quote(stray)} does not belong here", advice)

    if not isinstance(value, dict):
        raise misplaced(value)
    for key in value:
        if key not in keys:
            raise misplaced(key)
    return _Mapping(where, value)


def _region(region: _Mapping) -> torus.TorusRegion:
    return torus.TorusRegion(region.unit("name"), region.triple("anchor"), region.triple("dims"))


def _placement(placement: _Mapping) -> torus.TorusPlacement:
    return torus.TorusPlacement(
        placement.where,
        dims=placement.triple("dims"),
        seed=placement.triple("anchor_seed"),
        spacing=placement.triple("anchor_spacing"),
    )


def _torus(entry: _Mapping) -> torus.Torus:
    unit = entry.unit("name")
    dims = entry.triple("dims")
    regions = list(map(_region, entry.parts("regions", "anchor", "dims", "nodes")))
    if regions and unit.nodes:
        raise unit.error("a torus has nodes or regions, not both", "keep one")
    if not regions:  # its nodes fill all of it
        regions = [torus.TorusRegion(unit, (0, 0, 0), dims)]
    placements = entry.parts("placements", "dims", "anchor_seed", "anchor_spacing")
    return torus.Torus(unit, dims, regions, list(map(_placement, placements)))


def _chosen(items: Sequence[object], name: str, topology: str | None) -> tuple[str, _Mapping]:
    """The name and the entry of `topology`, or else of the default one, or of the only one."""
    entries: dict[str, _Mapping] = {}
    defaults = []
    for number, item in enumerate(items, 1):
        entry = _mapping(item, f"{name}, item {number}", "topology", "cluster_default", *_KINDS)
        title = entry.text("topology")
        if not title or title in entries:
            raise InputError(f"{entry.where}: the topology has no name of its own", "give it one")
        entries[title] = _Mapping(f"{name}, topology {quote(title)}", entry.fields)
        if is_true(entry.fields.get("cluster_default"), f"{entry.where}: cluster_default"):
            defaults.append(title)
    if topology is None and defaults:
        topology = defaults[0]
    elif topology is None and len(entries) == 1:
        (topology,) = entries
    if topology is None or topology not in entries:
        lacking = "default topology" if topology is None else f"topology {quote(topology)}"
        raise InputError(
            f"{name} has no {lacking}", f"give {option('topology')} one of {some(entries)}"
        )
    return topology, entries[topology]


def _is_empty(value: object) -> bool:
    """Whether a value says nothing, as ``{}``, ``false`` or ``{switches: []}``."""
    if isinstance(value, dict):
        return all(map(_is_empty, value.values()))
    return not value or str(value).lower() in ("false", "no", "off")


def _kinds_in_use(entry: _Mapping) -> list[str]:
    """The kinds that an entry fills in. When Slurm prints one, it leaves the others empty."""
    kinds = [kind for kind in _KINDS if not _is_empty(entry.fields.get(kind))]
    if not kinds and isinstance(entry.fields.get("flat"), dict):  # it has nothing to fill in
        return ["flat"]
    return kinds


def read(items: Sequence[object], name: str, topology: str | None) -> ClusterSpec:
    """The cluster in the file `name`, whose top list has these `items`. `topology` picks one."""
    title, entry = _chosen(items, name, topology)
    kinds = _kinds_in_use(entry)
    if len(kinds) != 1:
        raise InputError(f"{entry.where}: give it exactly one of {', '.join(_KINDS)}")
    if kinds == ["flat"]:
        raise InputError(
            f"{entry.where} is flat, and names no nodes",
            f"pick another with {option('topology')}, or write racks:1xN for N nodes",
        )
    nodes = slurm.Nodes(name, f"Slurm's {kinds[0]} topology {quote(title)}")
    if len(items) > 1:
        nodes.remarks.append(f"{option('topology')} picks another of its {len(items)}")
    if kinds == ["tree"]:
        parts = entry.part("tree", "switches").parts("switches", "switch", "children", "nodes")
        for part in parts:
            if part.text("nodes") and part.text("children"):
                switch = quote(part.text("switch"))
                nodes.remarks.append(f"warning: {switch} has nodes, so its children are left out")
        return slurm.tree(nodes, [part.unit("switch") for part in parts])
    if kinds == ["block"]:
        block = entry.part("block", "block_sizes", "blocks")
        sizes = list(map(str, listed(block.fields.get("block_sizes"))))
        units = [part.unit("block") for part in block.parts("blocks", "block", "nodes")]
        return slurm.blocks(nodes, units, slurm.block_sizes(sizes, block.where))
    if kinds == ["ring"]:
        parts = entry.part("ring", "rings").parts("rings", "ring", "nodes")
        return slurm.rings(nodes, [part.unit("ring") for part in parts])
    keys = ("name", "dims", "nodes", "regions", "placements")
    parts = entry.part("torus3d", "toruses").parts("toruses", *keys)
    return torus.toruses(nodes, list(map(_torus, parts)))
