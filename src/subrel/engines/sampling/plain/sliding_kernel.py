"""The compiled trials of `sliding`."""

from typing import NamedTuple

import numpy as np

from subrel.engines.sampling import lanes
from subrel.engines.sampling.lanes import load, store
from subrel.engines.sampling.randomness import STEP, U, high_half, mix, to_uniform
from subrel.model.sets import Array
from subrel.runtime.jit import helper, inline, kernel


class GridArrays(NamedTuple):
    """The memory `cells`, with regions `stride` apart. `layers` and `lives` are parts of it."""

    shape: Array
    rows: int  # along the last axis
    row_length: int  # with the copy of its beginning
    stride: int
    windows: Array  # [orientation, layer, axis]
    folds: Array
    lives: Array
    layers: Array
    cells: Array
    spare: int  # where in `cells` a vector of `never` lies, with room for another
    never: int  # the life of what is not struck


@inline
def _is_shielded(grid: GridArrays, shield: Array, layer: int, row: int, column: int) -> bool:
    """`shield` holds an orientation and a first corner."""
    window, place = grid.windows[shield[0], layer], column
    for axis in range(len(window) - 1, -1, -1):
        if (place - shield[1 + axis]) % grid.shape[axis] >= window[axis]:
            return False
        row, place = divmod(row, grid.shape[max(axis - 1, 0)])
    return True


@helper
def _strike(
    grid: GridArrays, shares: Array, counts: bool, state: Array, shield: Array, done: int, last: int
) -> None:
    """Apply the strikes after `done` up to `last`. Those up to 0 all give the life 0."""
    layers, columns, rows = grid.layers, U(grid.shape[len(grid.shape) - 1]), U(grid.rows)
    counter, shields = state[0], shield[0] >= 0
    while done < last:
        counter += STEP
        bits, layer = mix(counter), 0
        if len(shares) > 1:
            counter += STEP
            mark = to_uniform(mix(counter)) * shares[len(shares) - 1]
            for index in range(len(shares) - 1):
                layer += 1 if shares[index] <= mark else 0
        row, column = high_half(bits, rows), high_half(bits * rows, columns)
        place = U(layer * grid.stride) + row * U(grid.row_length) + column
        if shields and _is_shielded(grid, shield, layer, int(np.int64(row)), int(np.int64(column))):
            done += 0 if counts else 1
        elif not counts or layers[place] == grid.never:
            done += 1
            copy = place + (columns if column + columns < U(grid.row_length) else U(0))
            layers[place] = layers[copy] = min(layers[place], max(done, 0))
    state[0] = counter


@inline
def _clear(grid: GridArrays) -> None:
    cells = grid.cells
    blank = load(cells, grid.spare)
    for i in range(0, len(grid.layers), lanes.width(cells)):
        store(cells, i, blank)


@inline
def _longest(grid: GridArrays) -> int:
    """Work out the lives of all boxes, and return the longest."""
    cells, lives, width, longest = grid.cells, grid.lives, lanes.width(grid.cells), 0
    for fold in grid.folds:
        target, one, other = fold[0], fold[1], fold[2]
        for i in range(0, fold[3], width):
            store(cells, target + i, lanes.minimum(load(cells, one + i), load(cells, other + i)))
    best = load(lives, 0)
    for i in range(0, len(lives), width):
        best = lanes.maximum(best, load(lives, i))
    store(cells, grid.spare + width, best)
    for lane in range(width):
        longest = max(longest, cells[U(grid.spare + width + lane)])
    return longest


@inline
def _count_losses(grid: GridArrays, losses: Array, strikes: int) -> int:
    """Count the boxes that each strike destroyed. Returns how many are left."""
    for strike in range(strikes + 2):
        losses[strike] = 0
    for life in grid.lives:
        if life:
            losses[min(life, strikes + 1)] += 1
    return int(losses[strikes + 1])


@kernel
def count_grid_strikes(
    grid: GridArrays,
    shares: Array,
    counts: bool,
    state: Array,
    losses: Array,
    first: Array,
    shields: Array,
    usual: int,
    levels: Array,
) -> None:
    """As `count_strikes`. A trial takes `usual` strikes, and more while they prove too few.

    `shares` holds the running hazards of the layers, static and swept.
    """
    most = len(losses) - 2
    for trial in range(len(levels)):
        wanted, shield, done, last = levels[trial], shields[trial], 0, min(usual, most)
        lowest = wanted[len(wanted) - 1]
        _clear(grid)
        # More static strikes than this leave no element unstruck, but for a chance of e^-100.
        _strike(
            grid, shares[0], False, state, shield, -min(first[trial], 128 * len(grid.layers)), 0
        )
        while True:
            _strike(grid, shares[1], counts, state, shield, done, last)
            longest, done = _longest(grid), last
            if len(wanted) == 1 and lowest == 1:
                left = 1 if longest > done else 0
            else:
                left = _count_losses(grid, losses, done)
            if left < lowest or done == most:
                break
            last = min(done + done // 2 + 1, most)
        if len(wanted) == 1 and lowest == 1:
            wanted[0] = min(longest, most + 1)
            continue
        strike = done + 1
        for index in range(len(wanted) - 1, -1, -1):
            while left < wanted[index] and strike:
                strike -= 1
                left += losses[strike]
            wanted[index] = strike
