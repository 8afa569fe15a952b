"""Strikes on a mesh or torus, whose boxes are never listed.

An element's life is the number of the first strike on it, and a box's life is the minimum over a
window. That separates by axis, and a side of s takes log2(s) passes, each a minimum of an array and
a shift of it. So a trial costs about the same for any box.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from subrel.engines.sampling.line import Line
from subrel.engines.sampling.plain import strikes
from subrel.errors import option
from subrel.model import limits
from subrel.model.boxes import Boxes, Sides
from subrel.model.case import Case
from subrel.model.faults import LINK, NODE
from subrel.model.sets import Array

_VECTOR = 64  # the most numbers that a fold may write past its end
_MOST_FOLDS = 1_000_000
_NS_PER_TRIAL, _NS_PER_STRIKE, _NS_PER_CELL, _NS_PER_FOLD, _NS_PER_RANKED = 100, 6, 0.05, 5, 1


def _shifts(side: int) -> Iterator[int]:
    """The shifts that widen a window from 1 to `side`."""
    span = 1
    while span < side:
        yield min(span, side - span)
        span += min(span, side - span)


class _Memory:
    """The regions of the kernel's memory, each in the grid's shape.

    They are the layers; for each orientation, where boxes begin; each orientation's lives; and two
    to work in. Along the last axis of a torus, a row ends with a copy of its beginning.
    """

    def __init__(self, case: Case, boxes: Boxes) -> None:
        self.boxes, (*outer, last) = boxes, boxes.shape
        self.layers = [0] if NODE in case.failing else []
        self.layers += range(1, len(boxes.shape) + 1) if LINK in case.failing else ()
        wrapping = (s[-1] - 1 for s in boxes.orientations if len(boxes.starts(s)[-1]) == last)
        self.shape = (*outer, last + max(wrapping, default=0))
        self.cells, self.turns = math.prod(self.shape), len(boxes.orientations)
        self.stride = (self.cells // _VECTOR + 2) * _VECTOR
        self.masks = len(self.layers) * self.stride
        self.lives = self.masks + self.turns * self.stride
        self.work = self.lives + self.turns * self.stride
        self.size = self.work + 2 * self.stride

    def passes(self, sides: Sides, layer: int) -> Iterator[tuple[int, int]]:
        """The shift of each pass over a layer, and the length of the rings that it turns, or 0."""
        window, starts = self.boxes.window(sides, layer), self.boxes.starts(sides)
        for axis in reversed(range(len(sides))):
            step = math.prod(self.shape[axis + 1 :])
            wraps = axis + 1 < len(sides) and len(starts[axis]) == self.shape[axis]
            for shift in _shifts(window[axis]):
                yield shift * step, self.shape[axis] * step if wraps else 0

    def _held(self, sides: Sides) -> list[tuple[int, int]]:
        """The regions and the layers of which a box holds elements."""
        return [(i, own) for i, own in enumerate(self.layers) if min(self.boxes.window(sides, own))]

    def effort(self) -> tuple[int, int]:
        """The passes over the grid in a trial, and the folds that they take."""
        every = [
            2 * self.cells // ring if ring else 1
            for sides in self.boxes.orientations
            for _, layer in self._held(sides)
            for _, ring in [*self.passes(sides, layer), (0, 0)]
        ]
        return len(every) + len(self.layers) + self.turns, sum(every)

    def folds(self) -> Iterator[tuple[int, int, int, int]]:
        """A trial's minima, each as where it goes, its two sources and its length."""
        for turn, sides in enumerate(self.boxes.orientations):
            lives, so_far = self.lives + turn * self.stride, self.masks + turn * self.stride
            for region, layer in self._held(sides):
                old = region * self.stride
                for index, (shift, ring) in enumerate(self.passes(sides, layer)):
                    new = self.work + index % 2 * self.stride
                    for at in range(0, self.cells, ring or self.cells):
                        rest = (ring or self.cells) - shift
                        yield new + at, old + at, old + at + shift, rest
                        if ring:
                            yield new + at + rest, old + at + rest, old + at, shift
                    old = new
                yield lives, so_far, old, self.stride
                so_far = lives

    def corners(self) -> Array:
        """The places in the regions of masks at which a box begins."""
        found = []
        for turn, sides in enumerate(self.boxes.orientations):
            places = np.ravel_multi_index(np.ix_(*self.boxes.starts(sides)), self.shape)
            found.append(turn * self.stride + places.ravel())
        return np.concatenate(found)


def seconds_per_trial(
    case: Case, line: Line, at_least: Sequence[int], farthest: float, shielded: bool = False
) -> float:
    """The predicted time of a trial, or infinity where this sampler does not apply."""
    if case.boxes is None:
        return math.inf
    memory = _Memory(case, case.boxes)
    if 4 * memory.size > limits.ENGINE_BYTES / 2 or (effort := memory.effort())[1] > _MOST_FOLDS:
        return math.inf
    struck = sum(strikes.expected_strikes(case, line, min(at_least), farthest))
    time = _NS_PER_TRIAL + _NS_PER_STRIKE * struck * (4 if shielded else 1)
    time += _NS_PER_CELL * effort[0] * memory.stride + _NS_PER_FOLD * effort[1]
    if shielded or max(at_least) > 1:
        time += _NS_PER_RANKED * memory.turns * memory.stride
    return 1e-9 * time


class Sliding(strikes.StrikeDraws):
    """Strikes fall on whole layers, and so also where a mesh has no link; those do nothing."""

    name = "sliding-minima"

    def __init__(
        self,
        case: Case,
        line: Line,
        at_least: Sequence[int],
        farthest: float,
        shielded: bool = False,
    ) -> None:
        assert case.boxes is not None
        self.memory = memory = _Memory(case, case.boxes)
        kinds = [LINK if layer else NODE for layer in memory.layers]
        self.totals = [case.node_count * kinds.count(kind) for kind in (NODE, LINK)]
        self.shares = np.array([line.static, line.direction])[:, kinds].cumsum(axis=1)
        first, self.rate = (self.shares[:, -1] * case.node_count).tolist()
        self.first = min(first, 1e15)
        super().__init__(case, line, at_least, farthest, shielded)
        limits.require(self.most, 2**28, "strikes in a trial", f"use {option('method', 'bounds')}")
        self.usual = int(strikes.expected_strikes(case, line, min(at_least), farthest)[1]) + 1
        self.folds, self.corners = np.array(list(memory.folds())), memory.corners()
        windows = [
            [memory.boxes.window(s, own) for own in memory.layers]
            for s in memory.boxes.orientations
        ]
        self.windows = np.array(windows)

    def strikes(
        self, rng: np.random.Generator, levels: Array, shielded: Array | None = None
    ) -> Array:
        from subrel.engines.sampling import lanes
        from subrel.engines.sampling.plain.sliding_kernel import GridArrays, count_grid_strikes
        from subrel.engines.sampling.randomness import fresh_state

        memory, levels = self.memory, levels.astype(np.int64, order="C")
        dtype = np.uint16 if self.most < 2**16 - 2 else np.uint32
        cells, never = lanes.aligned(memory.size + 2 * _VECTOR, dtype), np.iinfo(dtype).max
        cells[memory.masks + self.corners] = cells[memory.size :] = never
        shields = np.full((len(levels), 1 + len(memory.shape)), -1)
        if shielded is not None:
            turns, places = np.divmod(self.corners[shielded], memory.stride)
            shields = np.column_stack([turns, *np.unravel_index(places, memory.shape)])
        grid = GridArrays(
            shape=np.array(memory.boxes.shape),
            rows=memory.cells // memory.shape[-1],
            row_length=memory.shape[-1],
            stride=memory.stride,
            windows=self.windows,
            folds=self.folds,
            lives=cells[memory.lives : memory.work],
            layers=cells[: memory.masks],
            cells=cells,
            spare=memory.size,
            never=never,
        )
        count_grid_strikes(
            grid=grid,
            shares=self.shares,
            counts=self.counts,
            state=fresh_state(rng),
            losses=np.empty(self.most + 2, np.int64),
            first=rng.poisson(self.first, len(levels)),
            shields=shields,
            usual=self.usual,
            levels=levels,
        )
        return levels
