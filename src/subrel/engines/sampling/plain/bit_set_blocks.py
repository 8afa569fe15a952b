"""Drawing strikes as bit sets, a block at a time.

A *block* is the next 32 strikes in each of 32 trials. For each position and symbol it has a vector,
with a lane for each trial. Bit i of that lane is set if the trial's strike i shows that symbol at
that position. A strike on a link shows nothing at the positions where the link's ends differ.
"""

from typing import NamedTuple

import numpy as np

from subrel.engines.sampling import lanes
from subrel.engines.sampling.lanes import LANES, and_, and_not, load, or_, store
from subrel.engines.sampling.plain.strike_kernel import (
    StrikeScratch,
    draw,
    is_new_node,
    scratch_for,
)
from subrel.engines.sampling.source import WordSource
from subrel.model.sets import Array
from subrel.runtime.jit import by_type, inline

BLOCK = 32  # strikes: the bits of a lane
ALL_BITS = 2**BLOCK - 1
_ALL_LANES = 2**LANES - 1


class SlicedStrikes(NamedTuple):
    """Strikes on nodes whose words have no checksum. All of a block are drawn at once.

    A strike's symbol is a binary number, with one digit in each of the `planes`. A number that is
    no symbol is drawn again, and so is a symbol that must not repeat.
    """

    symbols: int
    positions: int
    distinct: bool
    state: Array  # of `lanes.fill_random`
    planes: Array  # a vector for each binary digit of a symbol
    used: Array  # a vector for each symbol: the strikes that show it at an earlier position
    everything: Array  # a vector with all bits set


class SingleStrikes(NamedTuple):
    """Any strikes on a family, drawn one by one. `strike_kernel.count_strikes` has the terms."""

    static: WordSource
    swept: WordSource
    scratch: StrikeScratch
    static_strikes: Array  # [trial]
    most_strikes: int
    seen: Array  # [lane]: a table for `is_new_node`, with rows only where faults are counted


def sliced_strikes(source: WordSource, rng: np.random.Generator) -> SlicedStrikes:
    """Fresh working arrays for the strikes of `source`, seeded from `rng`."""
    digits = (source.symbols - 1).bit_length()
    return SlicedStrikes(
        symbols=source.symbols,
        positions=source.positions,
        distinct=source.distinct,
        state=lanes.random_state(rng),
        planes=lanes.aligned(digits * LANES, np.uint32),
        used=lanes.aligned(source.symbols * LANES, np.uint32),
        everything=np.full(LANES, ALL_BITS, np.uint32),
    )


def single_strikes(
    static: WordSource,
    swept: WordSource,
    rng: np.random.Generator,
    static_strikes: Array,
    most_strikes: int,
    seen_rows: int,
) -> SingleStrikes:
    """Fresh working arrays for trials that begin with `static_strikes`, seeded from `rng`."""
    scratch = scratch_for(rng, swept, static)
    seen = np.zeros((LANES, seen_rows, 3), np.uint64)
    return SingleStrikes(static, swept, scratch, static_strikes, most_strikes, seen)


@inline
def _draw_position(strikes: SlicedStrikes, position: int, bit_sets: Array) -> None:
    """Give every strike of the block a symbol at `position`."""
    digits = len(strikes.planes) // LANES
    waiting = load(strikes.everything, 0)
    while lanes.zero_lanes(waiting) != _ALL_LANES:
        lanes.fill_random(strikes.state, strikes.planes)
        for symbol in range(strikes.symbols):
            chosen = waiting
            for digit in range(digits):
                plane = load(strikes.planes, digit * LANES)
                chosen = and_(chosen, plane) if symbol >> digit & 1 else and_not(chosen, plane)
            if strikes.distinct:
                used = load(strikes.used, symbol * LANES)
                chosen = and_not(chosen, used)
                store(strikes.used, symbol * LANES, or_(used, chosen))
            offset = (position * strikes.symbols + symbol) * LANES
            store(bit_sets, offset, or_(load(bit_sets, offset), chosen))
            waiting = and_not(waiting, chosen)


def _draw_sliced(strikes: SlicedStrikes, first_trial: int, block: int, bit_sets: Array) -> None:
    for i in range(len(strikes.used)):
        strikes.used[i] = 0
    for position in range(strikes.positions):
        _draw_position(strikes, position, bit_sets)


def _draw_singly(strikes: SingleStrikes, first_trial: int, block: int, bit_sets: Array) -> None:
    scratch = strikes.scratch
    counts_faults = strikes.seen.shape[1] > 0
    for lane in range(min(LANES, len(strikes.static_strikes) - first_trial)):
        trial = first_trial + lane
        static_left = strikes.static_strikes[trial] - block * BLOCK
        for bit in range(min(BLOCK, static_left + strikes.most_strikes)):
            is_static = bit < static_left
            source = strikes.static if is_static else strikes.swept
            while True:  # where faults are counted, until the node is a new one
                draw(source, scratch)
                if is_static or not counts_faults:
                    break
                if is_new_node(source, scratch, strikes.seen[lane], trial + 1):
                    break
            changed = source.changed[scratch.code[0]]
            for position in range(source.positions):
                if not changed[position]:
                    bit_set = position * source.symbols + scratch.code[1 + position]
                    bit_sets[np.uint64(bit_set * LANES + lane)] |= np.uint32(1 << bit)


# Draw block number `block` of the 32 trials from `first_trial` on. `bit_sets` must be clear.
draw_block = by_type(_draw_sliced, _draw_singly)
