"""Meshes and tori."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from subrel.errors import InputError, quote
from subrel.model import limits
from subrel.model.boxes import line_links
from subrel.model.sets import Array
from subrel.networks.topology import Node, Topology, split_numbers

_MOST_DIMENSIONS = 12  # a choice, well beyond any real mesh or torus
_LONGEST_SIZE = 40  # characters that are read of one size, with its spaces and leading zeros


def parse_shape(text: str, what: str) -> tuple[int, ...]:
    """The sizes in a `text` like ``4x4x2``. An error says that `what` needs them."""
    parts = [part[:_LONGEST_SIZE] for part in re.split("[x×*,]", text.lower())]
    if not all(re.fullmatch(r"\s*0*[1-9][0-9]{0,8}\s*", part) for part in parts):
        raise InputError(f"{what} needs sizes of 1 or more like 4x4, not {quote(text)}")
    limits.require(len(parts), _MOST_DIMENSIONS, "dimensions", "use kary-cube or hypercube")
    return tuple(int(part) for part in parts)


def shape_text(shape: Sequence[int]) -> str:
    """Sizes as a text like ``4x4x2``."""
    return "x".join(map(str, shape))


class Grid(Topology):
    """A mesh, or with `wraps` a torus. A ring of two nodes has one link."""

    def __init__(self, shape: tuple[int, ...], wraps: bool) -> None:
        self.shape = shape
        self.wraps = wraps
        self.name = f"{'torus' if wraps else 'mesh'}:{shape_text(shape)}"
        self.node_count = math.prod(shape)
        # Along an axis of n nodes, the grid has node_count / n lines or rings.
        self.link_count = sum(self.node_count // n * line_links(n, n, wraps) for n in shape)
        last = self.label([n - 1 for n in shape])
        self.notation = f"a node is its coordinates, from {self.label([0] * len(shape))} to {last}"

    def label(self, node: Sequence[int]) -> str:
        return "-".join(map(str, node))

    def parse(self, label: str) -> Node | None:
        numbers = split_numbers(label)
        if numbers is None or len(numbers) != len(self.shape):
            return None
        node = tuple(map(int, numbers))
        is_inside = all(x < n for x, n in zip(node, self.shape, strict=True))
        return node if is_inside else None

    def indices(self, nodes: Array) -> Array:
        """The indices of `nodes` [..., axis]. A coordinate beyond the grid wraps around."""
        by_axis = tuple(np.moveaxis(nodes, -1, 0))
        return np.asarray(np.ravel_multi_index(by_axis, self.shape, "wrap"))

    def list_nodes(self) -> Array:
        return points_of(self.shape)

    def box_links(self, box: tuple[int, ...]) -> Array:
        """The links inside a box with these sides, as pairs of indices into `points_of(box)`."""
        points = points_of(box)
        links = []
        for axis, (side, n) in enumerate(zip(box, self.shape, strict=True)):
            # The last point of a line starts a link only if that closes a ring.
            starts = np.flatnonzero(points[:, axis] < line_links(side, n, self.wraps))
            end_points = points[starts]
            end_points[:, axis] += 1
            ends = np.ravel_multi_index(tuple(end_points.T), box, "wrap")
            links.append(np.stack([starts, ends], axis=1))
        return np.concatenate(links)

    def list_links(self) -> Array:
        return np.sort(self.box_links(self.shape), axis=1)

    def multiplicity(self, first: Node, second: Node) -> int:
        differing_axes = [axis for axis in range(len(self.shape)) if first[axis] != second[axis]]
        if len(differing_axes) != 1:
            return 0
        (axis,) = differing_axes
        distance = abs(first[axis] - second[axis])
        closes_ring = self.wraps and distance == self.shape[axis] - 1
        return 1 if distance == 1 or closes_ring else 0


def points_of(shape: tuple[int, ...]) -> Array:
    """All coordinates within `shape`, one node a row."""
    return np.indices(shape, np.int32).reshape(len(shape), -1).T
