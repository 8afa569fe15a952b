"""The strike sampler for node faults on plain words, a block of strikes at a time.

Words are drawn thousands at once with vector instructions. A block is then written backwards into
each group, so that the earliest strike on a subnetwork is the one that stays, and no write waits
for a read. This is several times faster than taking strikes one by one.
"""

import math
from typing import NamedTuple

import numpy as np

from subrel.engines.sampling import lanes
from subrel.engines.sampling.source import Source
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
def _refill(w: _Work, symbols: int, distinct: bool) -> None:
    for position in range(len(w.pool)):
        row, bound = w.pool[position], np.uint32(symbols - position * distinct)
        lanes.fill_random(w.state, row)
        for i in range(len(row)):
            row[i] = np.uint64(row[i]) * np.uint64(bound) >> np.uint64(32)
    # Each symbol is a rank among those not yet used (a Lehmer code). Decode from the back.
    for position in range(len(w.pool) - 2 if distinct else -1, -1, -1):
        earlier = w.pool[position]
        for other in range(position + 1, len(w.pool)):
            later = w.pool[other]
            for i in range(len(later)):
                later[i] = np.uint32(later[i] + np.uint32(later[i] >= earlier[i]))


@inline
def _strike_group(w: _Work, positions: Array, symbols: int, g: int, at: int, before: int) -> None:
    size = len(w.numbers)
    numbers = w.pool[positions[0], at : at + size]
    for index in range(1, len(positions)):
        digits = w.pool[positions[index], at : at + size]
        if index == 1:
            for i in range(size):
                w.numbers[i] = numbers[i] * np.uint32(symbols) + digits[i]
        else:
            for i in range(size):
                w.numbers[i] = w.numbers[i] * np.uint32(symbols) + digits[i]
        numbers = w.numbers
    latest, first, intact = w.latest[g], w.first[g], np.int32(0)
    for i in range(size):
        latest[numbers[np.uint64(size - 1 - i)]] = before + size - i
    for i in range(len(first)):
        first[i] = min(first[i], latest[i])
        intact = np.int32(intact + (first[i] == _NEVER))
    w.intact[g] = intact


@inline
def _read_levels(w: _Work, count: int, strikes: int, most: int, wanted: Array) -> None:
    if len(wanted) == 1 and wanted[0] == 1:
        last = np.int32(0)
        for row in w.first:
            for i in range(len(row)):
                last = max(last, row[i])
        wanted[0] = min(last, most + 1)
        return
    for strike in range(strikes + 2):
        w.losses[strike] = 0
    for row in w.first:
        for strike in row:
            w.losses[min(strike, strikes + 1)] += 1
    strike = 0
    for index in range(len(wanted)):
        while count >= wanted[index] and strike <= strikes:
            strike += 1
            count -= w.losses[strike]
        wanted[index] = min(strike, most + 1) if strike <= strikes else most + 1


@kernel
def _run(
    w: _Work, groups: Array, symbols: int, distinct: bool, count: int, most: int, levels: Array
) -> None:
    size, at = len(w.numbers), w.pool.shape[1]
    for wanted in levels:
        for g in range(len(groups)):
            w.intact[g], latest, first = count // len(groups), w.latest[g], w.first[g]
            for i in range(len(w.blank)):
                latest[i] = first[i] = w.blank[i]
        strikes, intact = 0, count
        while intact >= wanted[len(wanted) - 1] and strikes < most:
            if at == w.pool.shape[1]:
                _refill(w, symbols, distinct)
                at = 0
            intact = 0
            for g in range(len(groups)):
                if w.intact[g]:
                    _strike_group(w, groups[g], symbols, g, at, strikes)
                    intact += w.intact[g]
            at, strikes = at + size, strikes + size
        _read_levels(w, count, strikes, most, wanted)


def count_word_strikes(source: Source, rng: np.random.Generator, most: int, levels: Array) -> None:
    """Replace each of the falling `levels` of a trial by the strikes until fewer are intact.

    Levels not reached within `most` strikes become `most` + 1.
    """
    groups, m = source.groups.shape
    size = min(math.ceil(source.subnetworks / groups / 20) * lanes.LANES, _LONGEST_BLOCK)
    blank = np.full((source.symbols,) * m, _NEVER, np.int32)
    digits = np.indices(blank.shape, sparse=True)
    for i in range(m * source.distinct):
        for j in range(i):
            blank *= digits[i] != digits[j]
    work = _Work(
        lanes.random_state(rng),
        np.empty((source.positions, size * max(1, 512 // size)), np.uint32),
        np.empty(size, np.uint32),
        blank.ravel(),
        np.empty((groups, source.stride), np.int32),
        np.empty((groups, source.stride), np.int32),
        np.empty(groups, np.int64),
        np.empty(most + size + 2, np.int32),
    )
    _run(work, source.groups, source.symbols, source.distinct, source.subnetworks, most, levels)
