"""The boxes of one size in a mesh or torus."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import scipy

from subrel.errors import InputError, option
from subrel.model import limits
from subrel.model.boxes import Boxes, Sides
from subrel.model.sets import Array, Incidence, incidence
from subrel.networks.grid import Grid, points_of, shape_text
from subrel.networks.subnetworks import Subnetworks, check_listing
from subrel.networks.topology import Link, Node

_MOST_ORIENTATIONS = 100_000
_SEARCHED_NODES = 300_000_000


def _orientations(box: Sides, shape: Sides) -> Iterator[Sides]:
    """The distinct orders of the sides of `box` that fit in `shape`."""
    if not box:
        yield ()
    elif all(map(int.__le__, sorted(box), sorted(shape))):
        for side in dict.fromkeys(box):
            index = box.index(side)
            if side <= shape[0]:
                for rest in _orientations(box[:index] + box[index + 1 :], shape[1:]):
                    yield (side, *rest)


def _spread(faulty: Array, window: Sides) -> Array:
    """Whether the `window` that begins at each place holds a fault, with every axis a ring."""
    for axis, side in enumerate(window):
        span = 1
        while span < side:
            step = min(span, side - span)
            faulty, span = faulty | np.roll(faulty, -step, axis), span + step
    return faulty


class Blocks(Subnetworks):
    """A box holds all the links among its nodes. They are numbered by orientation, then corner."""

    boxes: Boxes

    def __init__(self, grid: Grid, box: Sides, rotate: bool, aligned: bool) -> None:
        if len(box) != len(grid.shape):
            raise InputError(
                f"{option('block')} {shape_text(box)} needs {len(grid.shape)} size(s) for "
                f"{grid.name}, one for each dimension"
            )
        turned = _orientations(box, grid.shape)
        fits = [box] if all(map(int.__le__, box, grid.shape)) else []
        if not (found := tuple(islice(turned, _MOST_ORIENTATIONS + 1) if rotate else fits)):
            raise InputError(
                (
                    f"{option('block')} {shape_text(box)} does not fit in {grid.name}; choose a "
                    "smaller one"
                )
                + (f" or add {option('rotate')}" if next(turned, None) else "")
            )
        limits.require(
            len(found), _MOST_ORIENTATIONS, "orientations", f"leave out {option('rotate')}"
        )
        self.topology = self.grid = grid
        self.boxes = Boxes(grid.shape, grid.wraps, aligned, found)
        self.description = (
            f"a {shape_text(box)} block" + ", rotated" * rotate + ", aligned" * aligned
        )
        example = self._name(found[0], [0] * len(box))
        self.notation = f"a block is named by its size and its first corner, like {example}"

    @property
    def size(self) -> int:
        return math.prod(self.boxes.orientations[0])

    def count(self, nodes: bool, links: bool) -> int:
        return sum(self.boxes.counts)

    def memberships(self, links: bool) -> int:
        sizes = (
            sum(self.boxes.sizes(sides)[: 2 if links else 1]) for sides in self.boxes.orientations
        )
        total = sum(map(int.__mul__, self.boxes.counts, sizes))
        return check_listing(self.grid, sum(self.boxes.counts), total, links)

    def _corners(self, sides: Sides, chosen: Array) -> Array:
        """The first corners of the boxes with these numbers within their orientation."""
        starts = self.boxes.starts(sides)
        places = np.column_stack(np.unravel_index(chosen, [len(own) for own in starts]))
        return np.asarray(places * [own.step for own in starts])

    def elements(self, nodes: bool, links: bool) -> Incidence:
        self.memberships(links)
        grid, parts = self.grid, []
        for sides, count in zip(self.boxes.orientations, self.boxes.counts, strict=True):
            corners = self._corners(sides, np.arange(count)).astype(np.int32)
            rows = grid.indices(corners[:, None] + points_of(sides)).astype(np.int32)
            if links:
                first, second = grid.box_links(sides).T
                own, _ = grid.links_between(rows[:, first], rows[:, second])
                rows = np.hstack([rows, grid.node_count + own])
            parts.append(incidence(rows, grid.node_count + (grid.link_count if links else 0)))
        return scipy.sparse.vstack(parts, "csr")

    def _name(self, sides: Sides, corner: Sequence[int]) -> str:
        return f"{shape_text(sides)}@{self.grid.label(corner)}"

    def names(self, chosen: Sequence[int], links: bool = False) -> list[str]:
        numbers, found, first = np.array(chosen, np.int64), np.empty(len(chosen), object), 0
        for sides, count in zip(self.boxes.orientations, self.boxes.counts, strict=True):
            own = (first <= numbers) & (numbers < first + count)
            corners = self._corners(sides, numbers[own] - first).tolist()
            found[own], first = [self._name(sides, corner) for corner in corners], first + count
        return list(found)

    def spared(self, nodes: Sequence[Node], links: Sequence[Link] | None) -> Array:
        """A box is hit by the faults in its window of each layer, which spread axis by axis."""
        shape, turns = self.grid.shape, len(self.boxes.orientations)
        advice = "choose a smaller network"
        limits.require(self.node_count * turns, _SEARCHED_NODES, "places to search", advice)
        faults: dict[int, list[Node]] = {0: list(nodes)}
        for low, high, _ in links or ():
            axis = next(a for a in range(len(shape)) if low[a] != high[a])
            faults.setdefault(axis + 1, []).append(low if high[axis] == low[axis] + 1 else high)
        found = []
        for sides in self.boxes.orientations:
            hit = np.zeros(shape, bool)
            for layer, places in faults.items():
                window = self.boxes.window(sides, layer)
                if places and 0 not in window:
                    faulty = np.zeros(shape, bool)
                    faulty[tuple(np.array(places).T)] = True
                    hit |= _spread(faulty, window)
            starts = (slice(0, own.stop, own.step) for own in self.boxes.starts(sides))
            found.append(~hit[tuple(starts)].ravel())
        return np.concatenate(found)
