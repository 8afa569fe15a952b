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

_MOST_DIMENSIONS = 12


def parse_shape(text: str, what: str) -> tuple[int, ...]:
    """Sizes written like ``4x4x2``."""
    parts = re.split("[x×*,]", text.lower())
    if not all(re.fullmatch(r"\s*0*[1-9][0-9]{0,8}\s*", part[:40]) for part in parts):
        raise InputError(f"{what} needs sizes of 1 or more like 4x4, not {quote(text)}")
    limits.require(len(parts), _MOST_DIMENSIONS, "dimensions", "use kary-cube or hypercube")
    return tuple(int(part[:40]) for part in parts)


def shape_text(shape: Sequence[int]) -> str:
    """Sizes as they are written."""
    return "x".join(map(str, shape))


class Grid(Topology):
    """A mesh, or with `wraps` a torus. A ring of two nodes has one link."""

    def __init__(self, shape: tuple[int, ...], wraps: bool) -> None:
        self.shape, self.wraps = shape, wraps
        self.name = f"{'torus' if wraps else 'mesh'}:{shape_text(shape)}"
        self.node_count = math.prod(shape)
        self.link_count = sum(self.node_count // n * line_links(n, n, wraps) for n in shape)
        last = self.label([n - 1 for n in shape])
        self.notation = f"a node is its coordinates, from {self.label([0] * len(shape))} to {last}"

    def label(self, node: Sequence[int]) -> str:
        return "-".join(map(str, node))

    def parse(self, label: str) -> Node | None:
        node = tuple(int(part) for part in split_numbers(label) or [])
        fits = len(node) == len(self.shape) and all(map(int.__lt__, node, self.shape))
        return node if fits else None

    def indices(self, nodes: Array) -> Array:
        return np.asarray(
            np.ravel_multi_index(tuple(np.moveaxis(nodes, -1, 0)), self.shape, "wrap")
        )

    def list_nodes(self) -> Array:
        return points_of(self.shape)

    def box_links(self, box: tuple[int, ...]) -> Array:
        """The links inside a box, as pairs of indices into its points."""
        points, pairs = points_of(box), []
        for axis, (span, size) in enumerate(zip(box, self.shape, strict=True)):
            starts = np.flatnonzero(points[:, axis] < line_links(span, size, self.wraps))
            ends = points[starts] + (np.arange(len(box)) == axis)
            pairs.append(np.stack([starts, np.ravel_multi_index(tuple(ends.T), box, "wrap")], 1))
        return np.concatenate(pairs)

    def list_links(self) -> Array:
        return np.sort(self.box_links(self.shape), axis=1)

    def multiplicity(self, first: Node, second: Node) -> int:
        gaps = [
            (abs(a - b), n) for a, b, n in zip(first, second, self.shape, strict=True) if a != b
        ]
        return int(len(gaps) == 1 and gaps[0][0] in (1, gaps[0][1] - 1 if self.wraps else 1))


def points_of(shape: tuple[int, ...]) -> Array:
    """All coordinates within `shape`, one node a row."""
    return np.indices(shape, np.int32).reshape(len(shape), -1).T
