"""Strikes on a mesh or torus, whose boxes are never listed.

`strikes` explains strikes. The elements lie in *layers* that each have the grid's shape: the nodes,
and the links along each axis. A box holds a *window* of each layer.

An element's life is the number of the first strike on it, and a box's life is the minimum over its
windows. That minimum separates by axis, and a side of s takes log2(s) *passes*, each the minimum of
an array and a shift of it. So a trial costs about the same for any box. A pass is carried out as
*folds*: each sets one stretch of memory to the minimum of two others.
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
# Choices for memory: a fold is listed in 32 bytes, and a strike's losses take 8.
_MOST_FOLDS = 1_000_000
_MOST_STRIKES = 2**28

_NS_PER_TRIAL = 100
_NS_PER_STRIKE = 6
_SHIELDED_FACTOR = 4  # on the time of a strike, which must be tested against the shielded box
_NS_PER_CELL = 0.05
_NS_PER_FOLD = 5
_NS_PER_RANKED = 1


def _shifts(side: int) -> Iterator[int]:
    """The shifts that widen a window from 1 to `side`.

    >>> list(_shifts(11))
    [1, 2, 4, 3]
    """
    span = 1
    while span < side:
        shift = min(span, side - span)
        yield shift
        span += shift


class _GridMemory:
    """Where things lie in the kernel's one flat array.

    The array is cut into regions, `stride` apart. Each holds a grid of `shape`, which is the
    network's, but that on a torus a row along the last axis ends with a copy of its beginning.

    | From | Regions | Each holds |
    | --- | --- | --- |
    | 0 | one for each of `layers` | the lives of its elements |
    | `masks_start` | one for each orientation | "never" where a box begins, and 0 elsewhere |
    | `lives_start` | one for each orientation | the life of the box that begins there, or 0 |
    | `work_start` | two | the output of a pass, in turn |
    """

    def __init__(self, case: Case, boxes: Boxes) -> None:
        self.boxes = boxes
        self.layers: list[int] = []  # those that can fail, numbered as in `Boxes`
        if NODE in case.failing:
            self.layers.append(0)
        if LINK in case.failing:
            self.layers.extend(range(1, len(boxes.shape) + 1))
        *outer_shape, row_length = boxes.shape
        overhangs = [
            sides[-1] - 1
            for sides in boxes.orientations
            if len(boxes.starts(sides)[-1]) == row_length  # boxes begin at every place of a row
        ]
        self.shape = (*outer_shape, row_length + max(overhangs, default=0))
        self.cells = math.prod(self.shape)
        self.orientations = len(boxes.orientations)
        self.stride = (self.cells // _VECTOR + 2) * _VECTOR  # with a vector to spare
        self.masks_start = len(self.layers) * self.stride
        self.lives_start = self.masks_start + self.orientations * self.stride
        self.work_start = self.lives_start + self.orientations * self.stride
        self.size = self.work_start + 2 * self.stride

    def _passes(self, sides: Sides, layer: int) -> Iterator[tuple[int, int]]:
        """The passes that take the minimum over the window of a box with `sides` in `layer`.

        Each is its shift in the flat array, and its *ring*: the length of the stretches within
        which the shift wraps round, or 0 if it does not. The last axis has its copies instead.
        """
        window = self.boxes.window(sides, layer)
        starts = self.boxes.starts(sides)
        for axis in reversed(range(len(sides))):
            step = math.prod(self.shape[axis + 1 :])
            wraps = axis + 1 < len(sides) and len(starts[axis]) == self.shape[axis]
            ring = self.shape[axis] * step if wraps else 0
            for shift in _shifts(window[axis]):
                yield shift * step, ring

    def _held_layers(self, sides: Sides) -> Iterator[tuple[int, int]]:
        """The region and the number of each layer of which a box with `sides` holds an element."""
        for region, layer in enumerate(self.layers):
            if min(self.boxes.window(sides, layer)) > 0:
                yield region, layer

    def count_passes_and_folds(self) -> tuple[int, int]:
        """How often a trial goes over a whole region, and how many folds it takes."""
        passes = len(self.layers) + self.orientations  # to clear the layers, and to read the lives
        folds = 0
        for sides in self.boxes.orientations:
            for _, layer in self._held_layers(sides):
                for _, ring in self._passes(sides, layer):
                    passes += 1
                    folds += 2 * self.cells // ring if ring else 1
                passes += 1  # to take the layer's minima into the lives
                folds += 1
        return passes, folds

    def folds(self) -> Iterator[tuple[int, int, int, int]]:
        """The folds of a trial, in order: where each writes, where it reads twice, its length."""
        for orientation, sides in enumerate(self.boxes.orientations):
            lives = self.lives_start + orientation * self.stride
            lives_so_far = self.masks_start + orientation * self.stride
            for region, layer in self._held_layers(sides):
                source = region * self.stride
                for index, (shift, ring) in enumerate(self._passes(sides, layer)):
                    target = self.work_start + index % 2 * self.stride
                    yield from self._folds_of_pass(target, source, shift, ring)
                    source = target
                yield lives, lives_so_far, source, self.stride
                lives_so_far = lives

    def _folds_of_pass(
        self, target: int, source: int, shift: int, ring: int
    ) -> Iterator[tuple[int, int, int, int]]:
        """The folds that set the region `target` to the minimum of `source` and a shift of it."""
        if not ring:
            yield target, source, source + shift, self.cells - shift
            return
        unwrapped = ring - shift
        for start in range(0, self.cells, ring):
            yield target + start, source + start, source + start + shift, unwrapped
            # The end of a ring is paired with its beginning.
            yield target + start + unwrapped, source + start + unwrapped, source + start, shift

    def corners(self) -> Array:
        """[box]: the place of its first corner, counted from the start of the masks."""
        corners = []
        for orientation, sides in enumerate(self.boxes.orientations):
            places = np.ravel_multi_index(np.ix_(*self.boxes.starts(sides)), self.shape)
            corners.append(orientation * self.stride + places.ravel())
        return np.concatenate(corners)


def seconds_per_trial(
    case: Case, line: Line, at_least: Sequence[int], farthest: float, shielded: bool = False
) -> float:
    """The predicted time of a trial of `Sliding`, or infinity where it does not apply."""
    if case.boxes is None:
        return math.inf
    memory = _GridMemory(case, case.boxes)
    if 4 * memory.size > limits.ENGINE_BYTES / 2:
        return math.inf
    passes, folds = memory.count_passes_and_folds()
    if folds > _MOST_FOLDS:
        return math.inf
    strike_count = sum(strikes.expected_strikes(case, line, min(at_least), farthest))
    striking = _NS_PER_STRIKE * strike_count
    if shielded:
        striking *= _SHIELDED_FACTOR
    folding = _NS_PER_CELL * passes * memory.stride + _NS_PER_FOLD * folds
    nanoseconds = _NS_PER_TRIAL + striking + folding
    if shielded or max(at_least) > 1:
        nanoseconds += _NS_PER_RANKED * memory.orientations * memory.stride
    return 1e-9 * nanoseconds


class Sliding(strikes.StrikeDraws):
    """Trials by strikes on a grid, with sliding minima.

    Strikes fall on whole layers, and so also where a mesh has no link; those do nothing.
    """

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
        boxes = case.boxes
        self.memory = _GridMemory(case, boxes)
        layers = self.memory.layers
        kinds = [NODE if layer == 0 else LINK for layer in layers]
        self.struck_totals = [case.node_count * kinds.count(kind) for kind in (NODE, LINK)]
        self.running_hazards = np.array([line.static, line.direction])[:, kinds].cumsum(axis=1)
        static_hazard, self.rate = (self.running_hazards[:, -1] * case.node_count).tolist()
        self.mean_static_strikes = min(static_hazard, strikes.MOST_STATIC_STRIKES)
        super().__init__(case, line, at_least, farthest, shielded)
        advice = f"use {option('method', 'bounds')}"
        limits.require(self.most_strikes, _MOST_STRIKES, "strikes in a trial", advice)
        _, swept_strikes = strikes.expected_strikes(case, line, min(at_least), farthest)
        self.usual_strikes = int(swept_strikes) + 1
        self.folds = np.array(list(self.memory.folds()))
        self.corners = self.memory.corners()
        self.windows = np.array(
            [[boxes.window(sides, layer) for layer in layers] for sides in boxes.orientations]
        )

    def _shields(self, trials: int, shielded: Array | None) -> Array:
        """[trial]: the orientation of the shielded box and its first corner, or a row of -1."""
        memory = self.memory
        if shielded is None:
            return np.full((trials, 1 + len(memory.shape)), -1)
        orientations, places = np.divmod(self.corners[shielded], memory.stride)
        return np.column_stack([orientations, *np.unravel_index(places, memory.shape)])

    def strikes(
        self, rng: np.random.Generator, levels: Array, shielded: Array | None = None
    ) -> Array:
        from subrel.engines.sampling import lanes
        from subrel.engines.sampling.plain.sliding_kernel import GridArrays, count_grid_strikes
        from subrel.engines.sampling.randomness import fresh_state

        memory = self.memory
        trials = len(levels)
        levels = levels.astype(np.int64, order="C")  # a copy, which the kernel overwrites
        dtype = np.uint16 if self.most_strikes < 2**16 - 2 else np.uint32
        never = np.iinfo(dtype).max
        cells = lanes.aligned(memory.size + 2 * _VECTOR, dtype)
        cells[memory.masks_start + self.corners] = never
        cells[memory.size :] = never
        grid = GridArrays(
            shape=np.array(memory.boxes.shape),
            rows=memory.cells // memory.shape[-1],
            row_length=memory.shape[-1],
            stride=memory.stride,
            windows=self.windows,
            folds=self.folds,
            lives=cells[memory.lives_start : memory.work_start],
            layers=cells[: memory.masks_start],
            cells=cells,
            spare=memory.size,
            never=never,
        )
        count_grid_strikes(
            grid=grid,
            running_hazards=self.running_hazards,
            counts_faults=self.counts_faults,
            state=fresh_state(rng),
            losses=np.empty(self.most_strikes + 2, np.int64),
            static_strikes=rng.poisson(self.mean_static_strikes, trials),
            shields=self._shields(trials, shielded),
            usual_strikes=self.usual_strikes,
            levels=levels,
        )
        return levels
