"""The lifetime kernel that draws one byte of each life, and the other bits only where they matter.

Lives are whole numbers of 32 bits. The first byte of a minimum or a maximum depends only on first
bytes. So these alone give the first byte of the system's life, for a block of 128 trials at once.

That byte mostly settles which points of a curve the trial outlives. Where it does not, the other 24
bits, the *rest*, are drawn for the few atoms that can matter: those that show the same byte, in
subnetworks that show it too. So no tie is broken by a rule, and the answer is that of full lives.
"""

from typing import NamedTuple

import numpy as np

from subrel.engines.sampling import lanes
from subrel.engines.sampling.lanes import store
from subrel.engines.sampling.plain.lifetime_kernel import take_row
from subrel.engines.sampling.plain.minima import KeptMinima
from subrel.engines.sampling.randomness import STEP, U, fresh_state, mix
from subrel.model.sets import Array
from subrel.runtime.jit import inline, kernel

BLOCK = 4 * lanes.LANES  # trials
REST_BITS = 24
_MASK_LANES = 64  # those that `lanes.zero_lanes` tells apart


class _ByteArrays(NamedTuple):
    """The kernel's working arrays."""

    state: Array  # of `lanes.fill_by_sfc`, for the first bytes
    rest_state: Array  # of SplitMix64, for the rests
    bytes: Array  # [slot * BLOCK + lane]: the first byte of a life
    longest: Array  # [lane]: the first byte of the system's life
    sought: Array  # [lane]: the first byte of the subnetworks that need their rests
    stack: Array  # slots to visit


@inline
def _take_minima(rows: KeptMinima, work: _ByteArrays) -> None:
    """From the first bytes of the atoms, work out those of all other slots and of the system."""
    longest = lanes.repeated(np.uint8(0))
    step = U(0)
    while step < U(len(rows.steps)):
        life, end, step = take_row(rows.steps, step, work.bytes, lanes.minimum)
        store(work.bytes, ~end * BLOCK, life)
        if ~end >= rows.first_subnetwork:
            longest = lanes.maximum(longest, life)
    store(work.longest, 0, longest)


@inline
def _rest_of(rows: KeptMinima, work: _ByteArrays, subnetwork: int, lane: int) -> int:
    """The rest of the life in the slot `subnetwork`: the least among the atoms that show its byte.

    An atom's rest follows from its place, so it is the same in each subnetwork that holds it.
    """
    byte = work.bytes[U(subnetwork * BLOCK + lane)]
    rest = U(2**REST_BITS)
    work.stack[0] = subnetwork
    depth = 1
    while depth:
        depth -= 1
        slot = work.stack[U(depth)]
        if slot < rows.atoms:
            bits = mix(work.rest_state[0] + STEP * U(slot * BLOCK + lane))
            rest = min(rest, bits >> U(64 - REST_BITS))
            continue
        step = U(rows.starts[U(slot)])
        while rows.steps[step] >= 0:
            member = rows.steps[step]
            work.stack[U(depth)] = member  # to spare a branch; it stays only if it shows the byte
            depth += work.bytes[U(member * BLOCK + lane)] == byte
            step += U(1)
    return int(np.int64(rest))


@inline
def _add_rests(rows: KeptMinima, work: _ByteArrays, first_lane: int, lives: Array) -> None:
    """In half a block, raise `lives` to the full life of each subnetwork with the sought byte."""
    sought = lanes.load_half(work.sought, first_lane)
    for slot in range(rows.first_subnetwork, len(rows.starts)):
        shown = lanes.load_half(work.bytes, slot * BLOCK + first_lane)
        matches = U(lanes.zero_lanes(lanes.xor(shown, sought)))  # lane 63 must not be a sign
        while matches:
            lane = first_lane + int(np.int64(lanes.trailing_zeros(matches)))
            matches &= matches - U(1)  # clears that bit
            life = work.longest[U(lane)] << REST_BITS | _rest_of(rows, work, slot, lane)
            lives[U(lane)] = max(lives[U(lane)], life)


@kernel
def _run_blocks(rows: KeptMinima, work: _ByteArrays, sought: Array, lives: Array) -> None:
    """Fill `lives`, [block, lane], with lives of the system.

    Where the system shows the byte b, the subnetworks that show ``sought[b]`` get their rests.
    """
    for block in range(len(lives)):
        lanes.fill_by_sfc(work.state, work.bytes[: rows.atoms * BLOCK])
        _take_minima(rows, work)
        block_lives = lives[block]
        for lane in range(BLOCK):
            byte = work.longest[lane]
            block_lives[lane] = byte << REST_BITS
            work.sought[lane] = sought[byte]
        for first_lane in range(0, BLOCK, _MASK_LANES):
            _add_rests(rows, work, first_lane, block_lives)
        work.rest_state[0] += STEP * U(rows.atoms * BLOCK)


def lives_for_limits(
    rows: KeptMinima, rng: np.random.Generator, trials: int, limits: Array
) -> Array:
    """[trial]: the life of a system of one job, complete enough to compare with `limits`.

    The rest is left at 0 where no limit has the same first byte, unless that is 255.
    """
    # Where the rest does not matter, 255 is sought: no subnetwork shows more than the system.
    sought = np.full(256, 255, np.uint8)
    sought[limits >> REST_BITS] = limits >> REST_BITS
    work = _ByteArrays(
        state=lanes.sfc_state(rng),
        rest_state=fresh_state(rng),
        bytes=lanes.aligned(len(rows.starts) * BLOCK, np.uint8),
        longest=lanes.aligned(BLOCK, np.uint8),
        sought=lanes.aligned(BLOCK, np.uint8),
        stack=np.empty(rows.atoms + 1, np.int32),
    )
    lives = np.empty((-(-trials // BLOCK), BLOCK), np.uint32)
    _run_blocks(rows, work, sought, lives)
    return lives.ravel()[:trials]
