"""The strike sampler for node faults in a family with no checksum, a block of strikes at a time.

A *strike* is a fault on a random node, drawn with replacement. Only the node's *word* is drawn: the
symbols of its label that subnetworks may fix. With no checksum, their sum may be anything. A
*group* has the subnetworks that fix the same positions. Each word hits one subnetwork of every
group, whose *number* within the group is the word's symbols at those positions, read as digits.

Count the strikes of a trial from 1. A subnetwork's *life* is the first strike that hits it.

Words are drawn hundreds or thousands at once, with vector instructions. A block of them is then
written backwards into each group, so that the earliest strike on a subnetwork is the one that
stays, and no write waits for a read. This is several times faster than taking strikes one by one.
"""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from subrel.engines.sampling import lanes
from subrel.engines.sampling.source import WordSource
from subrel.model.sets import Array
from subrel.runtime.jit import inline, kernel

_NEVER = 2**31 - 1  # the life of a subnetwork that has not been hit

# Choices. A block has about 1.6 strikes for each subnetwork of a group, so that the scan of the
# group after each block costs less than the block. The pool is long enough for vectors to pay.
_SUBNETWORKS_PER_VECTOR = 20
_LONGEST_BLOCK = 2**16
_POOL_WORDS = 512


class _BlockArrays(NamedTuple):
    """The kernel's working arrays."""

    state: Array  # of `lanes.fill_random`
    pool: Array  # [position, strike]: words drawn ahead, for a whole number of blocks
    numbers: Array  # [strike of a block]: the subnetwork that it hits in the group at hand
    blank: Array  # [number]: a group before any strike: _NEVER, or 0 where there is no subnetwork
    latest: Array  # [group, number]: the earliest strike on it in the last block that hit it
    lives: Array  # [group, number]: the earliest strike on it so far
    intact: Array  # [group]: how many of its lives are _NEVER
    losses: Array  # [strike]: how many subnetworks it destroyed; entry 0 is never read


@inline
def _refill(work: _BlockArrays, symbols: int, distinct: bool) -> None:
    """Fill the pool with random words."""
    for position in range(len(work.pool)):
        row = work.pool[position]
        choices = np.uint32(symbols - position if distinct else symbols)
        lanes.fill_random(work.state, row)
        for i in range(len(row)):
            row[i] = np.uint64(row[i]) * np.uint64(choices) >> np.uint64(32)
    if not distinct:
        return
    # Each symbol is a rank among those not yet used (a Lehmer code). Decode from the back.
    for position in range(len(work.pool) - 2, -1, -1):
        earlier = work.pool[position]
        for other in range(position + 1, len(work.pool)):
            later = work.pool[other]
            for i in range(len(later)):
                later[i] = np.uint32(later[i] + np.uint32(1 if later[i] >= earlier[i] else 0))


@inline
def _strike_group(
    work: _BlockArrays, positions: Array, symbols: int, group: int, start: int, strikes_before: int
) -> None:
    """Strike one group, which fixes `positions`, with the block of words at `start` in the pool."""
    size = len(work.numbers)
    numbers = work.pool[positions[0], start : start + size]
    for index in range(1, len(positions)):
        digits = work.pool[positions[index], start : start + size]
        # Two loops, so that the compiler sees when the input is the output, and still uses vectors.
        if index == 1:
            for i in range(size):
                work.numbers[i] = numbers[i] * np.uint32(symbols) + digits[i]
        else:
            for i in range(size):
                work.numbers[i] = work.numbers[i] * np.uint32(symbols) + digits[i]
        numbers = work.numbers
    latest = work.latest[group]
    lives = work.lives[group]
    for i in range(size):
        latest[numbers[np.uint64(size - 1 - i)]] = strikes_before + size - i
    intact = np.int32(0)
    for i in range(len(lives)):
        lives[i] = min(lives[i], latest[i])
        intact = np.int32(intact + (1 if lives[i] == _NEVER else 0))
    work.intact[group] = intact


@inline
def _read_levels(
    work: _BlockArrays, subnetworks: int, strikes: int, most_strikes: int, levels: Array
) -> None:
    """After `strikes` strikes, replace each of a trial's `levels` by the strike that passed it."""
    if len(levels) == 1 and levels[0] == 1:  # only the longest life matters
        longest = np.int32(0)
        for lives in work.lives:
            for i in range(len(lives)):
                longest = max(longest, lives[i])
        levels[0] = min(longest, most_strikes + 1)
        return
    for strike in range(strikes + 2):
        work.losses[strike] = 0
    for lives in work.lives:
        for life in lives:
            work.losses[min(life, strikes + 1)] += 1
    strike = 0
    intact = subnetworks
    for index in range(len(levels)):
        while intact >= levels[index] and strike <= strikes:
            strike += 1
            intact -= work.losses[strike]
        if strike <= strikes:
            levels[index] = min(strike, most_strikes + 1)
        else:
            levels[index] = most_strikes + 1


@kernel
def _run_trials(
    work: _BlockArrays,
    groups: Array,
    symbols: int,
    distinct: bool,
    subnetworks: int,
    most_strikes: int,
    levels: Array,
) -> None:
    """Strike whole blocks until a trial has passed its lowest level, and then read its levels."""
    block_size = len(work.numbers)
    pool_size = work.pool.shape[1]
    start = pool_size  # of the next block in the pool, which is empty at first
    for trial_levels in levels:
        for group in range(len(groups)):
            work.intact[group] = subnetworks // len(groups)
            latest = work.latest[group]
            lives = work.lives[group]
            for i in range(len(work.blank)):
                latest[i] = lives[i] = work.blank[i]
        strikes = 0
        intact = subnetworks
        while intact >= trial_levels[len(trial_levels) - 1] and strikes < most_strikes:
            if start == pool_size:
                _refill(work, symbols, distinct)
                start = 0
            intact = 0
            for group in range(len(groups)):
                if work.intact[group]:
                    _strike_group(work, groups[group], symbols, group, start, strikes)
                    intact += work.intact[group]
            start += block_size
            strikes += block_size
        _read_levels(work, subnetworks, strikes, most_strikes, trial_levels)


def _blank_group(source: WordSource) -> Array:
    """[number]: the lives in a group before any strike."""
    _, m = source.groups.shape
    blank = np.full((source.symbols,) * m, _NEVER, np.int32)
    if source.distinct:  # a number with two equal digits is no subnetwork
        digits = np.indices(blank.shape, sparse=True)
        for i, j in combinations(range(m), 2):
            blank = np.where(digits[i] == digits[j], np.int32(0), blank)
    return blank.ravel()


def count_word_strikes(
    source: WordSource, rng: np.random.Generator, most_strikes: int, levels: Array
) -> None:
    """Run one trial for each row of `levels`, and count the strikes until each level is passed.

    `levels` is [trial, i], falling along i. Each is replaced by the strikes until fewer subnetworks
    than that are intact, or by `most_strikes` + 1 if that takes more.
    """
    groups = len(source.groups)
    vectors = math.ceil(source.subnetworks / groups / _SUBNETWORKS_PER_VECTOR)
    block_size = min(vectors * lanes.LANES, _LONGEST_BLOCK)
    pool_size = block_size * max(1, _POOL_WORDS // block_size)
    work = _BlockArrays(
        state=lanes.random_state(rng),
        pool=np.empty((source.positions, pool_size), np.uint32),
        numbers=np.empty(block_size, np.uint32),
        blank=_blank_group(source),
        latest=np.empty((groups, source.stride), np.int32),
        lives=np.empty((groups, source.stride), np.int32),
        intact=np.empty(groups, np.int64),
        losses=np.empty(most_strikes + block_size + 2, np.int32),
    )
    _run_trials(
        work,
        source.groups,
        source.symbols,
        source.distinct,
        source.subnetworks,
        most_strikes,
        levels,
    )
