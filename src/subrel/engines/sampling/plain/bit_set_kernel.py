"""The kernel of the sampler on bit sets: the longest lives among a family's subnetworks.

Each pair of a position and a symbol has a *bit set* of the strikes that show it. The strikes that
hit a subnetwork are the AND of its m bit sets, and its *life* is the first of them, counted from 1.

Only the J longest lives of a trial matter. So the first few blocks of strikes serve as a *sieve*:
a subnetwork that one of them hits, no later than the J-th longest life so far, is passed over. That
test is all the inner loop does, for a trial in each lane of a vector. The few subnetworks that pass
are followed one by one, and later blocks are drawn only when one of them gets that far.

A trial begins as if it had J lives of a *guessed* length, so that short lives never pass. In the
rare trial whose lives fall short of the guess, the work is done again without one.

The ANDs of all stems and of all leaves are made once, so one more gives that of a subnetwork.
`stems` explains those.

Strikes are drawn for 32 trials at once, and these are sieved in *slices* of as many as fill a
register. So the results do not depend on the processor.
"""

from typing import NamedTuple

import numpy as np

from subrel.engines.sampling import lanes
from subrel.engines.sampling.lanes import (
    LANES,
    NATIVE_LANES,
    and_,
    load_native,
    minimum,
    or_,
    store,
    trailing_zeros,
    zero_lanes,
)
from subrel.engines.sampling.plain.bit_set_blocks import (
    ALL_BITS,
    BLOCK,
    SingleStrikes,
    SlicedStrikes,
    draw_block,
)
from subrel.engines.sampling.plain.stems import LEAVES_AT_ONCE, StemTable
from subrel.engines.sampling.randomness import U
from subrel.model.sets import Array
from subrel.runtime.jit import helper, inline, kernel

_SLICES = LANES // NATIVE_LANES
_LANE_BITS = 16  # one for each lane of the widest native vector

DrawnStrikes = SlicedStrikes | SingleStrikes


class _BitSets(NamedTuple):
    """The strikes that have been drawn for 32 trials.

    In a slice's row of `slices`, bit set number i begins at i * `stride`, and has a native vector
    for each block.
    """

    slices: Array
    stride: int
    fresh: Array  # the block that is being drawn
    blocks_drawn: Array  # one number
    strikes: int  # after so many, a trial is cut off


class _Sieve(NamedTuple):
    """The arrays for one slice. A *part* has a native vector for each block of the sieve."""

    everything: Array  # a part with all bits set
    window: Array  # a part: in each lane, the strikes up to its J-th longest life so far
    stem: Array  # a part: those of them that hit the stem at hand
    leaves: Array  # [leaf]: a part with the strikes that hit it
    leaf_places: Array  # for each entry of ``StemTable.leaf_lists``, where its part begins
    pairs: Array  # where the m bit sets begin, of the subnetwork that is being followed
    finished: Array  # [lane]: not 0 once J subnetworks have outlived all strikes
    longest: Array  # [lane, rank]: the J longest lives so far, falling


class _Slice(NamedTuple):
    """The slice at hand: its `row` of the bit sets, and the first of the 32 trials in the draw."""

    row: Array
    first_trial: int


@helper
def _draw_next_block(strikes: DrawnStrikes, sets: _BitSets, first_trial: int) -> None:
    block = sets.blocks_drawn[0]
    for i in range(len(sets.fresh)):
        sets.fresh[i] = 0
    draw_block(strikes, first_trial, block, sets.fresh)
    for part in range(_SLICES):
        row = sets.slices[part]
        for bit_set in range(len(sets.fresh) // LANES):
            vector = load_native(sets.fresh, bit_set * LANES + part * NATIVE_LANES)
            store(row, bit_set * sets.stride + block * NATIVE_LANES, vector)
    sets.blocks_drawn[0] = block + 1


@inline
def _intersect(sets: _BitSets, row: Array, pairs: Array, among: Array, part: Array) -> None:
    """Put in `part` those of the strikes `among` that show all `pairs`, two pairs at a time."""
    if not len(pairs):
        for i in range(len(among)):
            part[i] = among[i]
    for index in range(0, len(pairs), 2):
        first = pairs[U(index)] * sets.stride
        second = pairs[U(min(index + 1, len(pairs) - 1))] * sets.stride
        for i in range(0, len(among), NATIVE_LANES):
            both = and_(load_native(row, first + i), load_native(row, second + i))
            store(part, i, and_(load_native(among, i), both))
        among = part


@inline
def _next_passing(sieve: _Sieve, entry: int, end: int) -> tuple[int, int]:
    """The first step, from `entry` of the lists on, in which a leaf passes the sieve.

    Returns the step's first entry, and for each of its leaves `_LANE_BITS` bits that say in which
    lanes it passes. Those are all 0 if no step before `end` has such a leaf.
    """
    places = sieve.leaf_places
    finished = load_native(sieve.finished, 0)
    while entry < end:
        leaf_0 = places[U(entry)]
        leaf_1 = places[U(entry + 1)]
        leaf_2 = places[U(entry + 2)]
        leaf_3 = places[U(entry + 3)]
        hits_0 = hits_1 = hits_2 = hits_3 = finished
        i = 0
        while i < len(sieve.stem):
            on_stem = load_native(sieve.stem, i)
            hits_0 = or_(hits_0, and_(on_stem, load_native(sieve.leaves, leaf_0 + i)))
            hits_1 = or_(hits_1, and_(on_stem, load_native(sieve.leaves, leaf_1 + i)))
            hits_2 = or_(hits_2, and_(on_stem, load_native(sieve.leaves, leaf_2 + i)))
            hits_3 = or_(hits_3, and_(on_stem, load_native(sieve.leaves, leaf_3 + i)))
            i += NATIVE_LANES
        if zero_lanes(minimum(minimum(hits_0, hits_1), minimum(hits_2, hits_3))):
            passing = zero_lanes(hits_0) | zero_lanes(hits_1) << _LANE_BITS
            passing |= zero_lanes(hits_2) << 2 * _LANE_BITS | zero_lanes(hits_3) << 3 * _LANE_BITS
            return entry, passing
        entry += LEAVES_AT_ONCE
    return entry, 0


@inline
def _life(
    strikes: DrawnStrikes, sets: _BitSets, at: _Slice, pairs: Array, lane: int, block: int
) -> int:
    """The life of the subnetwork with these `pairs`, which no strike before `block` hits."""
    while block * BLOCK < sets.strikes:
        if block == sets.blocks_drawn[0]:
            _draw_next_block(strikes, sets, at.first_trial)
        hits = U(ALL_BITS)
        for index in range(len(pairs)):
            hits &= U(at.row[U(pairs[U(index)] + block * NATIVE_LANES + lane)])
        if hits:
            return min(block * BLOCK + int(np.int64(trailing_zeros(hits))), sets.strikes) + 1
        block += 1
    return sets.strikes + 1


@inline
def _keep(sieve: _Sieve, lane: int, life: int, strikes: int) -> bool:
    """Enter a life among a lane's longest, if it is one. Returns whether the window has grown."""
    longest = sieve.longest[lane]
    rank = len(longest) - 1
    earlier = longest[rank]
    if life <= earlier:
        return False
    while rank > 0 and longest[rank - 1] < life:
        longest[rank] = longest[rank - 1]
        rank -= 1
    longest[rank] = life
    shortest = longest[len(longest) - 1]
    if shortest > strikes:
        sieve.finished[lane] = 1
    blocks = len(sieve.window) // NATIVE_LANES
    for block in range(earlier // BLOCK, min(shortest // BLOCK + 1, blocks)):
        bits = min(shortest - block * BLOCK, BLOCK)
        sieve.window[U(block * NATIVE_LANES + lane)] = (1 << bits) - 1
    return bool(earlier < blocks * BLOCK)


@inline
def _follow(
    strikes: DrawnStrikes,
    sets: _BitSets,
    table: StemTable,
    sieve: _Sieve,
    at: _Slice,
    number: int,
    entry: int,
    passing: int,
) -> bool:
    """Find and keep the lives of what `_next_passing` has returned for the stem of this `number`.

    Returns whether the window has grown.
    """
    blocks = len(sieve.window) // NATIVE_LANES
    last_rank = sieve.longest.shape[1] - 1
    stem_size = table.stems.shape[1]
    for index in range(stem_size):
        sieve.pairs[index] = table.stems[number, index] * sets.stride
    grown_lanes = 0
    bits = U(passing)
    while bits:
        place, lane = divmod(int(np.int64(trailing_zeros(bits))), _LANE_BITS)
        bits &= bits - U(1)
        if entry + place >= table.starts[number] + table.counts[number]:  # it only fills the step
            break
        leaf = table.leaf_lists[U(entry + place)]
        for index in range(table.leaves.shape[1]):
            sieve.pairs[U(stem_size + index)] = table.leaves[U(leaf), index] * sets.stride
        # The blocks that lay wholly in the window during the test are clear.
        clear = 0 if grown_lanes >> lane & 1 else sieve.longest[U(lane), U(last_rank)] // BLOCK
        life = _life(strikes, sets, at, sieve.pairs, lane, min(clear, blocks))
        if _keep(sieve, lane, life, sets.strikes):
            grown_lanes |= 1 << lane
    return grown_lanes != 0


@inline
def _sieve_slice(
    strikes: DrawnStrikes, sets: _BitSets, table: StemTable, sieve: _Sieve, at: _Slice
) -> None:
    """Fill ``sieve.longest`` for one slice."""
    for leaf in range(len(table.leaves)):
        _intersect(sets, at.row, table.leaves[leaf], sieve.everything, sieve.leaves[leaf])
    for number in range(len(table.stems)):
        entry = table.starts[number]
        end = entry + table.counts[number]
        is_stale = True
        while entry < end:
            if is_stale:
                _intersect(sets, at.row, table.stems[number], sieve.window, sieve.stem)
            entry, passing = _next_passing(sieve, entry, end)
            if passing:
                is_stale = _follow(strikes, sets, table, sieve, at, number, entry, passing)
                if not zero_lanes(load_native(sieve.finished, 0)):
                    return
            entry += LEAVES_AT_ONCE


@inline
def _begin_slice(sieve: _Sieve, trials: int, guess: int) -> None:
    """Give each lane lives of the length `guess`. Those beyond the `trials` are finished."""
    for lane in range(NATIVE_LANES):
        sieve.finished[lane] = lane >= trials
        for rank in range(sieve.longest.shape[1]):
            sieve.longest[lane, rank] = guess
        for block in range(len(sieve.window) // NATIVE_LANES):
            bits = min(max(guess - block * BLOCK, 0), BLOCK)
            sieve.window[U(block * NATIVE_LANES + lane)] = (1 << bits) - 1


@inline
def _copy_lives(sieve: _Sieve, lives: Array) -> int:
    """Fill `lives` for a slice's trials, and return the shortest."""
    shortest = sieve.longest[0, 0]
    for lane in range(len(lives)):
        for rank in range(lives.shape[1]):
            lives[lane, rank] = sieve.longest[lane, rank]
            shortest = min(shortest, lives[lane, rank])
    return int(shortest)


@kernel
def _run_trials(
    strikes: DrawnStrikes, sets: _BitSets, table: StemTable, sieve: _Sieve, guess: int, lives: Array
) -> None:
    """Fill `lives`, which is [trial, rank], with the longest lives of each trial."""
    for first_trial in range(0, len(lives), LANES):
        sets.blocks_drawn[0] = 0
        for _ in range(len(sieve.window) // NATIVE_LANES):
            _draw_next_block(strikes, sets, first_trial)
        for first in range(first_trial, min(first_trial + LANES, len(lives)), NATIVE_LANES):
            at = _Slice(sets.slices[(first - first_trial) // NATIVE_LANES], first_trial)
            of_slice = lives[first : first + NATIVE_LANES]
            for tried in (guess, 0):
                _begin_slice(sieve, len(of_slice), tried)
                _sieve_slice(strikes, sets, table, sieve, at)
                if _copy_lives(sieve, of_slice) > tried:
                    break


def longest_lives(
    strikes: DrawnStrikes,
    table: StemTable,
    trials: int,
    ranks: int,
    most_strikes: int,
    sieve_blocks: int,
    guess: int,
) -> Array:
    """[trial, rank]: the `ranks` longest lives of each trial, falling.

    A subnetwork that `most_strikes` strikes leave intact has the life `most_strikes` + 1.
    `sieve_blocks` and `guess` decide only the speed.
    """
    blocks = max(-(-most_strikes // BLOCK), 1)
    stride = (blocks | 1) * NATIVE_LANES  # an odd one spreads the bit sets over the cache
    sets = _BitSets(
        slices=lanes.aligned(_SLICES * table.pairs * stride, np.uint32).reshape(_SLICES, -1),
        stride=stride,
        fresh=lanes.aligned(table.pairs * LANES, np.uint32),
        blocks_drawn=np.zeros(1, np.int64),
        strikes=most_strikes,
    )
    length = min(sieve_blocks, blocks) * NATIVE_LANES
    sieve = _Sieve(
        everything=np.full(length, ALL_BITS, np.uint32),
        window=lanes.aligned(length, np.uint32),
        stem=lanes.aligned(length, np.uint32),
        leaves=lanes.aligned(len(table.leaves) * length, np.uint32).reshape(-1, length),
        leaf_places=table.leaf_lists * length,
        pairs=np.zeros(table.stems.shape[1] + table.leaves.shape[1], np.int64),
        finished=lanes.aligned(NATIVE_LANES, np.uint32),
        longest=np.zeros((NATIVE_LANES, ranks), np.int64),
    )
    lives = np.empty((trials, ranks), np.int64)
    _run_trials(strikes, sets, table, sieve, min(guess, most_strikes), lives)
    return lives
