"""The lifetime kernel for one job at one point, where only one bit of each life matters.

It draws the same 16-bit lives as `lifetime_kernel`, and keeps of each only whether it reaches the
point's limit. A minimum is then an AND and a maximum an OR, and one vector holds 16 blocks.
"""

import numpy as np

from subrel.engines.sampling import lanes
from subrel.engines.sampling.lanes import load, store
from subrel.engines.sampling.plain.lifetime_kernel import Caps, take_row
from subrel.engines.sampling.plain.minima import SUBNETWORK, Minima
from subrel.engines.sampling.randomness import U
from subrel.model.sets import Array
from subrel.runtime.jit import inline, kernel

_BLOCK = 64  # trials: a vector of lives, or a 64-bit number of their bits
_BLOCKS = 16  # in a vector of bits
_ATOMS_AT_ONCE = 64  # whose lives are drawn together, and stay in the cache


@inline
def _draw_block(
    atoms: int, limit: np.uint16, state: Array, lives: Array, works: Array, column: int
) -> None:
    """Draw the lives of one block, and write in `column` of `works` which of them reach `limit`."""
    limits = lanes.repeated(limit)
    for first in range(0, atoms, _ATOMS_AT_ONCE):
        count = min(_ATOMS_AT_ONCE, atoms - first)
        lanes.fill_random(state, lives[: count * _BLOCK])
        for index in range(count):
            capped = lanes.minimum(load(lives, index * _BLOCK), limits)
            reached = lanes.zero_lanes(lanes.xor(capped, limits))
            works[U((first + index) * _BLOCKS + column)] = reached


@kernel
def _run_blocks(
    rows: Minima,
    caps: Caps,
    limit: np.uint16,
    state: Array,
    lives: Array,
    works: Array,
    survives: Array,
) -> None:
    """Set in `survives`, [block], the bit of each trial in which a subnetwork is intact.

    `lives` is working memory, and so is `works`, which has a vector of bits for each slot.
    """
    blocks = len(caps.starts) - 1
    for first in range(0, blocks, _BLOCKS):
        for column in range(min(_BLOCKS, blocks - first)):
            _draw_block(rows.atoms, limit, state, lives, works, column)
            for fault in range(caps.starts[first + column], caps.starts[first + column + 1]):
                atom, lane = divmod(caps.places[fault], _BLOCK)
                works[atom * _BLOCKS + column] &= ~(1 << lane)
        any_intact = load(survives, first)
        step = U(0)
        while step < U(len(rows.steps)):
            intact, end, step = take_row(rows.steps, step, works, lanes.and_)
            if end == SUBNETWORK:
                any_intact = lanes.or_(any_intact, intact)
            else:
                store(works, ~end * _BLOCKS, intact)
        store(survives, first, any_intact)


def survivors_at(
    rows: Minima, caps: Caps, limit: np.uint16, rng: np.random.Generator, trials: int
) -> int:
    """In how many of the trials the system's life reaches `limit`."""
    vectors = -(-trials // (_BLOCK * _BLOCKS))
    survives = np.zeros(vectors * _BLOCKS, np.int64)
    lives = lanes.aligned(_ATOMS_AT_ONCE * _BLOCK, np.uint16)
    works = lanes.aligned(rows.slots * _BLOCKS, np.int64)
    _run_blocks(rows, caps, limit, lanes.random_state(rng), lives, works, survives)
    return int(np.unpackbits(survives.view(np.uint8), count=trials, bitorder="little").sum())
