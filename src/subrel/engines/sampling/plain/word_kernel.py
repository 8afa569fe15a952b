"""The strike sampler for node faults on plain words, a block of strikes at a time.

Words are drawn thousands at once with vector instructions. A block is then written backwards into
each group, so that the earliest strike on a subnetwork is the one that stays, and no write waits
for a read. This is several times faster than taking strikes one by one.
"""

import math
from typing import NamedTuple

import numpy as np

from subrel.engines.sampling import lanes
from subrel.engines.sampling.source import WordSource
from subrel.model.sets import Array
from subrel.runtime.jit import inline, kernel

_NEVER = 2**31 - 1
_LONGEST_BLOCK = 2**16


class _Work(NamedTuple):
    state: Array
    pool: Array  # [position, strike]: words drawn ahead
    numbers: Array  # the subnetwork of one group that each strike of a block hits
    blank: Array  # a group before any strike: _NEVER, or 0 for an unused number
    latest: Array  # [group, number]: the earliest strike of the last block that hit it
    first: Array  # [group, number]: the earliest strike of all
    intact: Array  # by group
    losses: Array  # how many subnetworks each strike destroyed


@inline
def _refill(work: _Work, symbols: int, distinct: bool) -> None:
    for position in range(len(work.pool)):
        row, bound = work.pool[position], np.uint32(symbols - position if distinct else symbols)
        lanes.fill_random(work.state, row)
        for i in range(len(row)):
            row[i] = np.uint64(row[i]) * np.uint64(bound) >> np.uint64(32)
    # Each symbol is a rank among those not yet used (a Lehmer code). Decode from the back.
    for position in range(len(work.pool) - 2 if distinct else -1, -1, -1):
        earlier = work.pool[position]
        for other in range(position + 1, len(work.pool)):
            later = work.pool[other]
            for i in range(len(later)):
                later[i] = np.uint32(later[i] + np.uint32(1 if later[i] >= earlier[i] else 0))


@inline
def _strike_group(
    work: _Work, positions: Array, symbols: int, group: int, at: int, before: int
) -> None:
    size = len(work.numbers)
    numbers = work.pool[positions[0], at : at + size]
    for index in range(1, len(positions)):
        digits = work.pool[positions[index], at : at + size]
        if index == 1:
            for i in range(size):
                work.numbers[i] = numbers[i] * np.uint32(symbols) + digits[i]
        else:
            for i in range(size):
                work.numbers[i] = work.numbers[i] * np.uint32(symbols) + digits[i]
        numbers = work.numbers
    latest, first, intact = work.latest[group], work.first[group], np.int32(0)
    for i in range(size):
        latest[numbers[np.uint64(size - 1 - i)]] = before + size - i
    for i in range(len(first)):
        first[i] = min(first[i], latest[i])
        intact = np.int32(intact + (1 if first[i] == _NEVER else 0))
    work.intact[group] = intact


@inline
def _read_levels(work: _Work, count: int, strikes: int, most: int, wanted: Array) -> None:
    if len(wanted) == 1 and wanted[0] == 1:
        last = np.int32(0)
        for row in work.first:
            for i in range(len(row)):
                last = max(last, row[i])
        wanted[0] = min(last, most + 1)
        return
    for strike in range(strikes + 2):
        work.losses[strike] = 0
    for row in work.first:
        for strike in row:
            work.losses[min(strike, strikes + 1)] += 1
    strike = 0
    for index in range(len(wanted)):
        while count >= wanted[index] and strike <= strikes:
            strike += 1
            count -= work.losses[strike]
        wanted[index] = min(strike, most + 1) if strike <= strikes else most + 1


@kernel
def _run(
    work: _Work, groups: Array, symbols: int, distinct: bool, count: int, most: int, levels: Array
) -> None:
    size, at = len(work.numbers), work.pool.shape[1]
    for wanted in levels:
        for group in range(len(groups)):
            work.intact[group], latest, first = (
                count // len(groups),
                work.latest[group],
                work.first[group],
            )
            for i in range(len(work.blank)):
                latest[i] = first[i] = work.blank[i]
        strikes, intact = 0, count
        while intact >= wanted[len(wanted) - 1] and strikes < most:
            if at == work.pool.shape[1]:
                _refill(work, symbols, distinct)
                at = 0
            intact = 0
            for group in range(len(groups)):
                if work.intact[group]:
                    _strike_group(work, groups[group], symbols, group, at, strikes)
                    intact += work.intact[group]
            at, strikes = at + size, strikes + size
        _read_levels(work, count, strikes, most, wanted)


def count_word_strikes(
    source: WordSource, rng: np.random.Generator, most: int, levels: Array
) -> None:
    """Replace each of the falling `levels` of a trial by the strikes until fewer are intact.

    Levels not reached within `most` strikes become `most` + 1.
    """
    groups, m = source.groups.shape
    size = min(math.ceil(source.subnetworks / groups / 20) * lanes.LANES, _LONGEST_BLOCK)
    blank = np.full((source.symbols,) * m, _NEVER, np.int32)
    digits = np.indices(blank.shape, sparse=True)
    for i in range(m if source.distinct else 0):
        for j in range(i):
            blank = np.where(digits[i] == digits[j], np.int32(0), blank)
    work = _Work(
        state=lanes.random_state(rng),
        pool=np.empty((source.positions, size * max(1, 512 // size)), np.uint32),
        numbers=np.empty(size, np.uint32),
        blank=blank.ravel(),
        latest=np.empty((groups, source.stride), np.int32),
        first=np.empty((groups, source.stride), np.int32),
        intact=np.empty(groups, np.int64),
        losses=np.empty(most + size + 2, np.int32),
    )
    _run(work, source.groups, source.symbols, source.distinct, source.subnetworks, most, levels)
