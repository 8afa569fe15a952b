"""Meshes and tori, and the boxes inside them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import scipy

from subrel.model import limits
from subrel.model.errors import InputError, quote
from subrel.model.sets import Array, Incidence, incidence
from subrel.networks.copies import ListedCopies, check_listing
from subrel.networks.topology import Node, Topology, split_numbers

_MOST_DIMENSIONS = 12


def parse_shape(text: str, what: str) -> tuple[int, ...]:
    """Sizes written like ``4x4x2``."""
    parts = re.split("[x×*,]", text.lower())
    if not all(re.fullmatch(r"\s*0*[1-9][0-9]{0,8}\s*", part[:40]) for part in parts):
        raise InputError(f"{what} needs sizes of 1 or more like 4x4, not {quote(text)}")
    limits.require(len(parts), _MOST_DIMENSIONS, "dimensions", "use kary-cube or hypercube")
    return tuple(int(part[:40]) for part in parts)


def _shape_text(shape: Sequence[int]) -> str:
    return "x".join(map(str, shape))


class Grid(Topology):
    """A mesh, or with `wraps` a torus. A ring of two nodes has one link."""

    def __init__(self, shape: tuple[int, ...], wraps: bool) -> None:
        self.shape, self.wraps = shape, wraps
        self.name = f"{'torus' if wraps else 'mesh'}:{_shape_text(shape)}"
        self.node_count = math.prod(shape)
        self.link_count = sum(self.node_count // n * self.line_links(n, n) for n in shape)
        last = self.label([n - 1 for n in shape])
        self.notation = f"a node is its coordinates, from {self.label([0] * len(shape))} to {last}"

    def line_links(self, span: int, size: int) -> int:
        """The links among `span` consecutive nodes of a line or ring of `size`."""
        return span if self.wraps and span == size > 2 else span - 1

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
        return _points(self.shape)

    def box_links(self, box: tuple[int, ...]) -> Array:
        """The links inside a box, as pairs of indices into its points."""
        points, pairs = _points(box), []
        for axis, (span, size) in enumerate(zip(box, self.shape, strict=True)):
            starts = np.flatnonzero(points[:, axis] < self.line_links(span, size))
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


def _points(shape: tuple[int, ...]) -> Array:
    return np.indices(shape, np.int32).reshape(len(shape), -1).T


def _orientations(box: tuple[int, ...], shape: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """The distinct orders of the sides of `box` that fit in `shape`."""
    if not box:
        yield ()
    elif all(map(int.__le__, sorted(box), sorted(shape))):
        for side in dict.fromkeys(box):
            index = box.index(side)
            if side <= shape[0]:
                for rest in _orientations(box[:index] + box[index + 1 :], shape[1:]):
                    yield (side, *rest)


class Blocks(ListedCopies):
    """The boxes of one size in a grid. A box holds all the links among its nodes."""

    def __init__(self, grid: Grid, box: tuple[int, ...], rotate: bool, aligned: bool) -> None:
        if len(box) != len(grid.shape):
            raise InputError(
                f"--block {_shape_text(box)} needs {len(grid.shape)} size(s) for {grid.name}, "
                "one for each dimension"
            )
        self.grid = grid
        self.placements: list[tuple[tuple[int, ...], list[range]]] = []
        total = 0
        for sides in _orientations(box, grid.shape) if rotate else [box]:
            if all(map(int.__le__, sides, grid.shape)):
                starts = [
                    range(n if grid.wraps and not aligned and s < n else n - s + 1)[:: s**aligned]
                    for s, n in zip(sides, grid.shape, strict=True)
                ]
                self.placements.append((sides, starts))
                total += math.prod(map(len, starts))
                check_listing(grid, total, total * math.prod(box), links=False)
        if not total:
            hint = " or add --rotate" if next(_orientations(box, grid.shape), None) else ""
            raise InputError(
                f"--block {_shape_text(box)} does not fit in {grid.name}; "
                f"choose a smaller one{hint}"
            )
        rows = [
            grid.indices(self._corners(starts)[:, None] + _points(sides)).astype(np.int32)
            for sides, starts in self.placements
        ]
        self._rows = rows
        words = f"a {_shape_text(box)} block" + ", rotated" * rotate + ", aligned" * aligned
        super().__init__(grid, incidence(np.concatenate(rows), grid.node_count), words)
        self.notation = (
            f"a block is named by its size and its first corner, like {self.names([0])[0]}"
        )

    @staticmethod
    def _corners(starts: list[range]) -> Array:
        steps = np.array([start.step for start in starts], np.int32)
        return _points(tuple(map(len, starts))) * steps

    def link_bound(self) -> int:
        return int(self.node_sets.nnz) * len(self.grid.shape)

    def list_links(self) -> tuple[Array, Incidence]:
        parts = []
        for (sides, _), rows in zip(self.placements, self._rows, strict=True):
            first, second = self.grid.box_links(sides).T
            links, _ = self.grid.links_between(rows[:, first], rows[:, second])
            parts.append(incidence(links, self.grid.link_count))
        return np.arange(self.node_sets.shape[0]), scipy.sparse.vstack(parts, "csr")

    def row_names(self, rows: Sequence[int]) -> list[str]:
        corners = [
            (sides, corner) for sides, starts in self.placements for corner in product(*starts)
        ]
        return [f"{_shape_text(corners[i][0])}@{self.grid.label(corners[i][1])}" for i in rows]
