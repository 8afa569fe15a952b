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

# Both are choices that bound time and memory.
_MOST_ORIENTATIONS = 100_000
_MOST_SEARCHED_CORNERS = 300_000_000  # nodes times orientations, at a byte each


def _fits(box: Sequence[int], shape: Sequence[int]) -> bool:
    return all(side <= size for side, size in zip(box, shape, strict=True))


def _rotations(box: Sides, shape: Sides) -> Iterator[Sides]:
    """The distinct orders of the sides of `box` that fit in `shape`."""
    if not box:
        yield ()
        return
    if not _fits(sorted(box), sorted(shape)):  # then no order does
        return
    for side in dict.fromkeys(box):
        if side <= shape[0]:
            index = box.index(side)
            for rest in _rotations(box[:index] + box[index + 1 :], shape[1:]):
                yield (side, *rest)


def _orientations(grid: Grid, box: Sides, rotate: bool) -> tuple[Sides, ...]:
    """The orientations that `box` may take in the `grid`. It is an error if there is none."""
    if len(box) != len(grid.shape):
        raise InputError(
            f"{option('block')} {shape_text(box)} needs {len(grid.shape)} size(s) for "
            f"{grid.name}, one for each dimension"
        )
    if not rotate and _fits(box, grid.shape):
        return (box,)
    rotations = _rotations(box, grid.shape)
    first = next(rotations, None)
    if first is None or not rotate:
        problem = (
            f"{option('block')} {shape_text(box)} does not fit in {grid.name}; choose a smaller one"
        )
        if first is not None:
            problem += f" or add {option('rotate')}"
        raise InputError(problem)
    orientations = (first, *islice(rotations, _MOST_ORIENTATIONS))
    advice = f"leave out {option('rotate')}"
    limits.require(len(orientations), _MOST_ORIENTATIONS, "orientations", advice)
    return orientations


def _windows_with_a_fault(faulty: Array, window: Sides) -> Array:
    """Whether the `window` that begins at each place holds a fault, with every axis a ring.

    Axis by axis, two shifted copies of a shorter window make one up to twice as long.
    """
    for axis, side in enumerate(window):
        covered = 1
        while covered < side:
            shift = min(covered, side - covered)
            faulty = faulty | np.roll(faulty, -shift, axis)
            covered += shift
    return faulty


class Blocks(Subnetworks):
    """The boxes with the sides `box` in a `grid`, each with all the links among its nodes.

    They are numbered by orientation, and then by their first corner.
    """

    boxes: Boxes

    def __init__(self, grid: Grid, box: Sides, rotate: bool, aligned: bool) -> None:
        orientations = _orientations(grid, box, rotate)
        self.topology = self.grid = grid
        self.boxes = Boxes(grid.shape, grid.wraps, aligned, orientations)
        self.description = f"a {shape_text(box)} block"
        if rotate:
            self.description += ", rotated"
        if aligned:
            self.description += ", aligned"
        example = self._name(orientations[0], [0] * len(box))
        self.notation = f"a block is named by its size and its first corner, like {example}"

    @property
    def size(self) -> int:
        return math.prod(self.boxes.orientations[0])

    def count(self, nodes: bool, links: bool) -> int:
        return sum(self.boxes.counts)

    def memberships(self, links: bool) -> int:
        total = 0
        for sides, count in zip(self.boxes.orientations, self.boxes.counts, strict=True):
            box_nodes, box_links = self.boxes.sizes(sides)
            total += count * (box_nodes + box_links if links else box_nodes)
        return check_listing(self.grid, sum(self.boxes.counts), total, links)

    def _corners(self, sides: Sides, chosen: Array) -> Array:
        """The first corners of the boxes with these numbers within their orientation."""
        starts_by_axis = self.boxes.starts(sides)
        start_counts = [len(starts) for starts in starts_by_axis]
        start_indices = np.column_stack(np.unravel_index(chosen, start_counts))
        return np.asarray(start_indices * [starts.step for starts in starts_by_axis])

    def elements(self, nodes: bool, links: bool) -> Incidence:
        self.memberships(links)  # refuses a list that is too large
        grid = self.grid
        element_count = grid.node_count + (grid.link_count if links else 0)
        by_orientation = []
        for sides, count in zip(self.boxes.orientations, self.boxes.counts, strict=True):
            corners = self._corners(sides, np.arange(count)).astype(np.int32)
            members = grid.indices(corners[:, None] + points_of(sides)).astype(np.int32)
            if links:
                first, second = grid.box_links(sides).T
                link_indices, _ = grid.links_between(members[:, first], members[:, second])
                members = np.hstack([members, grid.node_count + link_indices])
            by_orientation.append(incidence(members, element_count))
        return scipy.sparse.vstack(by_orientation, "csr")

    def _name(self, sides: Sides, corner: Sequence[int]) -> str:
        return f"{shape_text(sides)}@{self.grid.label(corner)}"

    def names(self, chosen: Sequence[int], links: bool = False) -> list[str]:
        numbers = np.array(chosen, np.int64)
        names = np.empty(len(chosen), object)
        first_number = 0
        for sides, count in zip(self.boxes.orientations, self.boxes.counts, strict=True):
            has_these_sides = (first_number <= numbers) & (numbers < first_number + count)
            corners = self._corners(sides, numbers[has_these_sides] - first_number).tolist()
            names[has_these_sides] = [self._name(sides, corner) for corner in corners]
            first_number += count
        return list(names)

    def spared(self, nodes: Sequence[Node], links: Sequence[Link] | None) -> Array:
        """For each box, whether it avoids the faults. The boxes are not listed for that."""
        corner_count = self.node_count * len(self.boxes.orientations)
        advice = "choose a smaller network"
        limits.require(corner_count, _MOST_SEARCHED_CORNERS, "places to search", advice)
        faults_by_layer = _by_layer(nodes, links or ())
        by_orientation = []
        for sides in self.boxes.orientations:
            is_hit = np.zeros(self.grid.shape, bool)  # by the first corner of a box
            for layer, places in faults_by_layer.items():
                window = self.boxes.window(sides, layer)
                if places and 0 not in window:  # a side of one node has no links
                    faulty = np.zeros(self.grid.shape, bool)
                    faulty[tuple(np.array(places).T)] = True
                    is_hit |= _windows_with_a_fault(faulty, window)
            corners = (slice(0, starts.stop, starts.step) for starts in self.boxes.starts(sides))
            by_orientation.append(~is_hit[tuple(corners)].ravel())
        return np.concatenate(by_orientation)


def _by_layer(nodes: Sequence[Node], links: Sequence[Link]) -> dict[int, list[Node]]:
    """The places of these elements in the layers of `Boxes`.

    Nodes lie in layer 0. A link along axis a lies in layer a + 1, at the node that it starts from.
    """
    places: dict[int, list[Node]] = {0: list(nodes)}
    for low, high, _ in links:
        axis = next(axis for axis in range(len(low)) if low[axis] != high[axis])
        closes_ring = high[axis] != low[axis] + 1
        places.setdefault(axis + 1, []).append(high if closes_ring else low)
    return places
