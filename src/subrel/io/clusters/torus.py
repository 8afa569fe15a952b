"""Slurm's toruses: where the nodes sit, and the boxes that a job may take.

A torus has a *cell* for each x, y and z. A cell holds a node, or is a *hole*. A job takes a box of
cells without a hole, which may wrap around. The box's first corner is its *anchor*.
"""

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
    """Boxes of the size `dims`, whose anchors begin at `seed` and are `spacing` apart.

    A spacing of 0 stands for the box's own length on that axis.
    """

    where: str
    dims: Triple
    seed: Triple
    spacing: Triple

    def anchors(self, sides: Triple) -> list[range]:
        """For each axis of a torus with these sides, the starts that give different boxes."""
        starts = []
        for side, length, seed, gap in zip(sides, self.dims, self.seed, self.spacing, strict=True):
            if not (1 <= length <= side and seed < side and gap <= side):
                raise InputError(
                    f"{self.where}: this does not fit the torus",
                    "keep dims from 1 to its sides, the spacing within them, and the seed below "
                    "them",
                )
            if length == side:  # the box is the same wherever it starts
                starts.append(range(1))
            else:
                # Stepping around a ring of `side` cells reaches the multiples of the gcd.
                step = math.gcd(side, gap or length)
                starts.append(range(seed % step, side, step))
        return starts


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
        unit = region.unit
        size = math.prod(region.dims)
        count_before = len(nodes.index)
        members = nodes.of(unit)
        if len(members) != size or not size:
            raise unit.error(f"{counted(len(members), 'node')} for {size:,} cells", "make dims fit")
        if len(nodes.index) - count_before < size:
            raise unit.error("a node here has another cell already", "name each once")
        ends = np.add(region.anchor, region.dims)
        cells = grid[tuple(map(slice, region.anchor, ends))]
        if cells.shape != region.dims or (cells != _HOLE).any():
            raise unit.error("this region overlaps another or leaves the torus", "move its anchor")
        cells[...] = np.reshape(members, region.dims, order="F")
    return grid


def _boxes(torus: Torus, grid: Array, placement: TorusPlacement) -> Iterator[tuple[str, list[int]]]:
    """The name and the nodes of each box without a hole. Different names have different nodes."""
    anchors = placement.anchors(torus.dims)
    # For each axis, the coordinate by [start, offset in the box]
    xs, ys, zs = (
        np.add.outer(starts, np.arange(length)) % side
        for starts, length, side in zip(anchors, placement.dims, torus.dims, strict=True)
    )
    # By [start in z, y, x, offset in z, y, x], so that x runs fastest, as it does in Slurm
    cells = grid[
        xs[None, None, :, None, None, :],
        ys[None, :, None, None, :, None],
        zs[:, None, None, :, None, None],
    ]
    boxes = cells.reshape(-1, math.prod(placement.dims)).tolist()
    shape = "x".join(map(str, placement.dims))
    for (z, y, x), box in zip(itertools.product(*reversed(anchors)), boxes, strict=True):
        if _HOLE not in box:
            yield f"{torus.unit.name} {shape} at {x},{y},{z}", box


def _check_size(all_toruses: Sequence[Torus]) -> None:
    """Refuse toruses whose cells or boxes would be too many to list."""
    for torus in all_toruses:
        if 0 in torus.dims:
            raise torus.unit.error("a torus needs dims", "give x, y and z from 1")
    cells = sum(math.prod(torus.dims) for torus in all_toruses)
    limits.require(cells, limits.LISTED_NODES, "cells in toruses", "check their dims")
    hostlist.check_size(region.unit.nodes for torus in all_toruses for region in torus.regions)

    boxes = 0
    nodes_in_boxes = 0
    for torus in all_toruses:
        for placement in torus.placements:
            count = math.prod(map(len, placement.anchors(torus.dims)))
            boxes += count
            nodes_in_boxes += count * math.prod(placement.dims)
    advice = "keep only the placements that the job can take"
    limits.require(boxes, limits.LISTED_SUBNETWORKS, "boxes", advice)
    limits.require(nodes_in_boxes, limits.LISTED_MEMBERSHIPS, "nodes in boxes", advice)


def toruses(nodes: Nodes, all_toruses: Sequence[Torus]) -> ClusterSpec:
    """The cluster of some toruses. A job may take any of their boxes that has its size."""
    _check_size(all_toruses)
    nodes_by_torus: dict[str, list[int]] = {}
    boxes_by_size: dict[int, dict[str, list[int]]] = {}
    for torus in all_toruses:
        title = torus.unit.name
        if not title or title in nodes_by_torus:
            raise torus.unit.error(f"the name {quote(title)} is empty or repeated", "give another")
        first_node = len(nodes.index)
        grid = _grid(torus, nodes)
        nodes_by_torus[title] = list(range(first_node, len(nodes.index)))
        for placement in torus.placements:
            boxes = boxes_by_size.setdefault(math.prod(placement.dims), {})
            boxes.update(_boxes(torus, grid, placement))
    boxes_by_size = dict(sorted(boxes_by_size.items()))

    racks = OneLevel(nodes.name, nodes_by_torus, "toruses").racks
    cluster = nodes.cluster(racks=racks, rule="torus", boxes=boxes_by_size)
    counts = [f"{len(boxes):,} of {counted(size, 'node')}" for size, boxes in boxes_by_size.items()]
    nodes.tell(cluster, "torus", f"placements: {', '.join(counts) or 'none'}")
    return cluster
