"""The kernel of the sampler by sliding minima. `sliding` explains layers, windows and folds.

Swept strikes are numbered from 1. An element's life is the number of the first strike on it: 0 for
a static strike, and `never` if there has been none. A box's life is the least of its elements'.
"""

from typing import NamedTuple

import numpy as np

from subrel.engines.sampling import lanes
from subrel.engines.sampling.lanes import load, store
from subrel.engines.sampling.randomness import STEP, U, high_half, mix, to_uniform
from subrel.model.sets import Array
from subrel.runtime.jit import helper, inline, kernel


class GridArrays(NamedTuple):
    """The kernel's memory, whose regions `sliding._GridMemory` lays out."""

    shape: Array  # of the network
    rows: int  # in a region; a row runs along the last axis
    row_length: int  # on a torus, with the copy of its beginning
    stride: int  # from one region to the next
    windows: Array  # [orientation, layer, axis]: the sides of a box's window
    folds: Array  # [fold]: the places in `cells` of its target and its two sources, and its length
    lives: Array  # the part of `cells` with the lives of the boxes; 0 where no box begins
    layers: Array  # the part of `cells` with the lives of the elements
    cells: Array  # all regions
    spare: int  # where in `cells` a vector of `never` lies, with room for another after it
    never: int  # the life of what is not struck


@inline
def _is_shielded(grid: GridArrays, shield: Array, layer: int, row: int, column: int) -> bool:
    """Whether an element lies in the box `shield`, which is an orientation and a first corner."""
    window = grid.windows[shield[0], layer]
    coordinate = column
    for axis in range(len(window) - 1, -1, -1):
        if (coordinate - shield[1 + axis]) % grid.shape[axis] >= window[axis]:
            return False
        row, coordinate = divmod(row, grid.shape[max(axis - 1, 0)])
    return True


@helper
def _strike(
    grid: GridArrays,
    running_hazards: Array,
    counts_faults: bool,
    state: Array,
    shield: Array,
    done: int,
    last: int,
) -> None:
    """Apply the strikes numbered `done` + 1 to `last`. Those up to 0 all give the life 0."""
    layers = grid.layers
    columns = U(grid.shape[len(grid.shape) - 1])
    rows = U(grid.rows)
    has_shield = shield[0] >= 0
    counter = state[0]  # as in `random_bits`, but kept in a register
    while done < last:
        counter += STEP
        bits = mix(counter)
        layer = 0
        if len(running_hazards) > 1:  # draw the layer by its hazard
            counter += STEP
            hazard = to_uniform(mix(counter)) * running_hazards[len(running_hazards) - 1]
            for index in range(len(running_hazards) - 1):
                if running_hazards[index] <= hazard:
                    layer += 1
        row = high_half(bits, rows)
        column = high_half(bits * rows, columns)  # from the bits that the row left over
        place = U(layer * grid.stride) + row * U(grid.row_length) + column
        if has_shield and _is_shielded(
            grid, shield, layer, int(np.int64(row)), int(np.int64(column))
        ):
            if not counts_faults:  # time passes, though nothing fails
                done += 1
        elif not counts_faults or layers[place] == grid.never:
            done += 1
            # The beginning of a row may have a copy at its end. If not, write the same cell twice.
            has_copy = column + columns < U(grid.row_length)
            copy = place + (columns if has_copy else U(0))
            layers[place] = layers[copy] = min(layers[place], max(done, 0))
    state[0] = counter


@inline
def _clear(grid: GridArrays) -> None:
    """Give every element the life `never`."""
    cells = grid.cells
    blank = load(cells, grid.spare)
    for i in range(0, len(grid.layers), lanes.width(cells)):
        store(cells, i, blank)


@inline
def _fold_lives(grid: GridArrays) -> int:
    """Work out the lives of all boxes, and return the longest."""
    cells = grid.cells
    lives = grid.lives
    width = lanes.width(cells)
    for fold in grid.folds:
        target = fold[0]
        one = fold[1]
        other = fold[2]
        for i in range(0, fold[3], width):
            store(cells, target + i, lanes.minimum(load(cells, one + i), load(cells, other + i)))
    longest_by_lane = load(lives, 0)
    for i in range(0, len(lives), width):
        longest_by_lane = lanes.maximum(longest_by_lane, load(lives, i))
    store(cells, grid.spare + width, longest_by_lane)  # single lanes are read through memory
    longest = 0
    for lane in range(width):
        longest = max(longest, cells[U(grid.spare + width + lane)])
    return longest


@inline
def _count_losses(grid: GridArrays, losses: Array, strikes: int) -> int:
    """Count in `losses` the boxes that each of `strikes` destroyed. Returns how many are left."""
    for strike in range(strikes + 2):
        losses[strike] = 0
    for life in grid.lives:
        if life:
            losses[min(life, strikes + 1)] += 1
    return int(losses[strikes + 1])


@kernel
def count_grid_strikes(
    grid: GridArrays,
    running_hazards: Array,
    counts_faults: bool,
    state: Array,
    losses: Array,
    static_strikes: Array,
    shields: Array,
    usual_strikes: int,
    levels: Array,
) -> None:
    """Run one trial for each row of `levels`, and count the strikes until each level is passed.

    A trial applies `usual_strikes` strikes, and works out the lives of the boxes. While too many
    are left, it applies half as many again. The lives then show which strike passed each level.

    Args:
        running_hazards: [static or swept, layer], an element's hazard, summed up to that layer.
        counts_faults: Whether only swept strikes that destroy a new node count.
        state: That of the random numbers.
        losses: [strike], working memory. Its length, less 2, is the most strikes of a trial.
        static_strikes: [trial], how many strikes it begins with, which are not counted.
        shields: [trial], the orientation and the corner of a box that strikes leave alone, or -1.
        levels: [trial, i], falling along i. Each is replaced by the strikes until fewer boxes than
            that are intact, or by one more than the most strikes if that takes more.
    """
    most_strikes = len(losses) - 2
    for trial in range(len(levels)):
        trial_levels = levels[trial]
        lowest_level = trial_levels[len(trial_levels) - 1]
        only_longest_matters = len(trial_levels) == 1 and lowest_level == 1
        shield = shields[trial]
        _clear(grid)
        # More static strikes than this leave no element unstruck, but for a chance of e^-100.
        static = min(static_strikes[trial], 128 * len(grid.layers))
        _strike(grid, running_hazards[0], False, state, shield, -static, 0)
        done = 0
        last = min(usual_strikes, most_strikes)
        while True:
            _strike(grid, running_hazards[1], counts_faults, state, shield, done, last)
            done = last
            longest = _fold_lives(grid)
            if only_longest_matters:
                intact = 1 if longest > done else 0  # whether there is any
            else:
                intact = _count_losses(grid, losses, done)
            if intact < lowest_level or done == most_strikes:
                break
            last = min(done + done // 2 + 1, most_strikes)
        if only_longest_matters:
            trial_levels[0] = min(longest, most_strikes + 1)
            continue
        # Undo the strikes from the last, until each level is met again.
        strike = done + 1
        for index in range(len(trial_levels) - 1, -1, -1):
            while intact < trial_levels[index] and strike > 0:
                strike -= 1
                intact += losses[strike]
            trial_levels[index] = strike
