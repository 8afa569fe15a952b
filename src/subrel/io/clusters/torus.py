"""Slurm's toruses: where the nodes sit, and the boxes that a job may take."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from subrel.errors import InputError, quote
from subrel.io.clusters.slurm import Nodes, OneLevel, Unit
from subrel.io.notes import counted
from subrel.model import hostlist, limits
from subrel.model.sets import Array
from subrel.networks.wiring import ClusterSpec

Triple = tuple[int, int, int]
_HOLE = -1


@dataclass(frozen=True)
class TorusRegion:
    """A box that a host list fills, with x running fastest."""

    unit: Unit
    anchor: Triple
    dims: Triple


@dataclass(frozen=True)
class TorusPlacement:
    """A shape, and where its boxes begin. A spacing of 0 is the shape's own extent."""

    where: str
    dims: Triple
    seed: Triple
    spacing: Triple

    def anchors(self, sides: Triple) -> list[range]:
        """On each axis, the starts that give different nodes."""
        found = []
        for side, extent, seed, gap in zip(sides, self.dims, self.seed, self.spacing, strict=True):
            if not (1 <= extent <= side and seed < side and gap <= side):
                raise InputError(
                    f"{self.where}: this does not fit the torus",
                    "keep dims from 1 to its sides, the spacing within them, and the seed below "
                    "them",
                )
            step = math.gcd(side, gap or extent)
            found.append(range(1) if extent == side else range(seed % step, side, step))
        return found


@dataclass(frozen=True)
class Torus:
    """A torus as its file gives it. Cells outside its regions are holes."""

    unit: Unit
    dims: Triple
    regions: Sequence[TorusRegion]
    placements: Sequence[TorusPlacement]


def _grid(torus: Torus, nodes: Nodes) -> Array:
    """The node in each cell, by x, y and z."""
    grid = np.full(torus.dims, _HOLE)
    for region in torus.regions:
        unit, before, size = region.unit, len(nodes.index), math.prod(region.dims)
        own = nodes.of(unit)
        if len(own) != size or not size:
            raise unit.error(f"{counted(len(own), 'node')} for {size:,} cells", "make dims fit")
        if len(nodes.index) - before < size:
            raise unit.error("a node here has another cell already", "name each once")
        cells = grid[tuple(map(slice, region.anchor, np.add(region.anchor, region.dims)))]
        if cells.shape != region.dims or (cells != _HOLE).any():
            raise unit.error("this region overlaps another or leaves the torus", "move its anchor")
        cells[...] = np.reshape(own, region.dims, order="F")
    return grid


def _boxes(torus: Torus, grid: Array, placement: TorusPlacement) -> Iterator[tuple[str, list[int]]]:
    """The boxes without a hole. Two have the same nodes only if they have the same name."""
    shape, anchors = "x".join(map(str, placement.dims)), placement.anchors(torus.dims)
    x, y, z = (
        np.add.outer(starts, np.arange(extent)) % side
        for starts, extent, side in zip(anchors, placement.dims, torus.dims, strict=True)
    )
    cells = grid[
        x[None, None, :, None, None, :],
        y[None, :, None, None, :, None],
        z[:, None, None, :, None, None],
    ].reshape(-1, math.prod(placement.dims))
    for (c, b, a), box in zip(itertools.product(*anchors[::-1]), cells.tolist(), strict=True):
        if _HOLE not in box:
            yield f"{torus.unit.name} {shape} at {a},{b},{c}", box


def _check_size(found: Sequence[Torus]) -> None:
    for torus in (torus for torus in found if not all(torus.dims)):
        raise torus.unit.error("a torus needs dims", "give x, y and z from 1")
    cells = sum(math.prod(torus.dims) for torus in found)
    limits.require(cells, limits.LISTED_NODES, "cells in toruses", "check their dims")
    hostlist.check_size(region.unit.nodes for torus in found for region in torus.regions)
    sizes = [
        (math.prod(map(len, placement.anchors(torus.dims))), math.prod(placement.dims))
        for torus in found
        for placement in torus.placements
    ]
    advice = "keep only the placements that the job can take"
    limits.require(sum(count for count, _ in sizes), limits.LISTED_SUBNETWORKS, "boxes", advice)
    limits.require(sum(map(math.prod, sizes)), limits.LISTED_MEMBERSHIPS, "nodes in boxes", advice)


def toruses(nodes: Nodes, found: Sequence[Torus]) -> ClusterSpec:
    """Toruses, with the boxes of equal volume pooled."""
    _check_size(found)
    groups: dict[str, range] = {}
    boxes: dict[int, dict[str, list[int]]] = {}
    for torus in found:
        title, start = torus.unit.name, len(nodes.index)
        if not title or title in groups:
            raise torus.unit.error(f"the name {quote(title)} is empty or repeated", "give another")
        grid = _grid(torus, nodes)
        groups[title] = range(start, len(nodes.index))
        for placement in torus.placements:
            boxes.setdefault(math.prod(placement.dims), {}).update(_boxes(torus, grid, placement))
    boxes = dict(sorted(boxes.items()))
    toruses = {title: list(members) for title, members in groups.items()}
    racks = OneLevel(nodes.name, toruses, "toruses").racks
    name, labels = f"cluster:{nodes.name}", list(nodes.index)
    wiring = ClusterSpec(name=name, labels=labels, racks=racks, rule="torus", boxes=boxes)
    said = ", ".join(f"{len(own):,} of {counted(size, 'node')}" for size, own in boxes.items())
    return nodes.told(wiring, "torus", f"placements: {said or 'none'}")
