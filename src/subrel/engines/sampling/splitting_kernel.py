"""The compiled passage of a population through the levels of `splitting`."""

import math
from typing import NamedTuple

import numpy as np

from subrel.engines.sampling.randomness import (
    below,
    uniform,
)
from subrel.engines.sampling.source import Source
from subrel.engines.sampling.strike_kernel import (
    Scratch,
    draw,
    draw_kind,
    expand,
    passes_checksum,
)
from subrel.model.sets import Array
from subrel.runtime.jit import inline, kernel

_TESTS = 16  # strikes of a particle that are tested for being spare
_TRIES = 3  # draws for the replacement of a strike that is needed


class Population(NamedTuple):
    """Particles, each a list of strikes, with working arrays."""

    codes: Array  # [particle, strike]
    cover: Array  # [particle, subnetwork]: the strikes that hit it
    intact: Array
    weights: Array
    offspring: Array
    freed: Array  # the subnetworks that only the strike taken out had hit
    fixed: Array  # the symbol that they demand at each position, or -1
    taken: Array  # whether they demand each symbol


@inline
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def _apply(source: Source, s: Scratch, code: Array, cover: Array, step: int, freed: Array) -> int:
    """Add (`step` 1) or take out (-1) a strike. Returns how many subnetworks change state."""
    changed = 0
    for i in range(expand(source, code, s.hits)):
        before = cover[s.hits[i]]
        cover[s.hits[i]] = before + step
        if step < 0:
            freed[changed] = s.hits[i]
        changed += before == (0 if step > 0 else 1)
    return changed


@kernel
def _hits_covered(source: Source, s: Scratch, code: Array, cover: Array, times: int) -> int:
    """How many of the subnetworks that a strike hits are hit exactly `times` times."""
    count = 0
    for i in range(expand(source, code, s.hits)):
        count += cover[s.hits[i]] == times
    return count


@kernel
def _draw_inside(source: Source, s: Scratch, p: Population, freed: int) -> None:
    """Draw a strike inside one freed subnetwork or, for words, inside all of them."""
    if source.positions == 0:
        subnetwork = p.freed[below(s.state, freed)]
        low, high = source.member_starts[subnetwork], source.member_starts[subnetwork + 1]
        mark = source.running[low] + uniform(s.state) * (source.running[high] - source.running[low])
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if source.running[middle] <= mark else (low, middle)
        s.code[0] = source.members[low]
        return
    for position in range(source.positions):
        p.fixed[position] = -1
    for i in range(freed):
        group, number = divmod(int(np.int64(p.freed[i])), source.stride)
        for index in range(source.groups.shape[1] - 1, -1, -1):
            number, symbol = divmod(number, source.symbols)
            p.fixed[source.groups[group, index]] = symbol
            p.taken[symbol] = source.distinct
    s.code[0] = draw_kind(source, s)
    while True:
        for position in range(source.positions):
            symbol = p.fixed[position]
            while symbol < 0 or (p.fixed[position] < 0 and p.taken[symbol]):
                symbol = below(s.state, source.symbols)
            s.code[1 + position], p.taken[symbol] = symbol, source.distinct
        if passes_checksum(source, s.code):
            break
    for position in range(source.positions):
        p.taken[s.code[1 + position]] = False


@inline
def _move(
    source: Source, s: Scratch, p: Population, i: int, strikes: int, at_least: int, climb: bool
) -> None:
    """Redraw one strike of particle `i`, keeping the particle inside its event.

    The proposals depend only on the other strikes, so the conditional law is kept.
    """
    code, cover = p.codes[i, below(s.state, strikes)], p.cover[i]
    freed = _apply(source, s, code, cover, -1, p.freed)
    intact = p.intact[i] + freed
    for _ in range(_TRIES):
        if freed and at_least == 1 and not climb:
            _draw_inside(source, s, p, freed)
        else:
            draw(source, s)
        if (intact - _hits_covered(source, s, s.code, cover, 0) >= at_least) == climb:
            _copy(s.code, code)
            break
    p.intact[i] = intact - _apply(source, s, code, cover, 1, p.freed)


@inline
def _add(source: Source, s: Scratch, p: Population, i: int, index: int) -> None:
    draw(source, s)
    _copy(s.code, p.codes[i, index])
    p.intact[i] -= _apply(source, s, s.code, p.cover[i], 1, p.freed)


@inline
def _remove(
    source: Source, s: Scratch, p: Population, i: int, strikes: int, at_least: int
) -> float:
    """Take out a spare strike. Returns the share of the strikes tested that were spare."""
    tests, start, spare, chosen = min(strikes, _TESTS), below(s.state, strikes), 0, 0
    for test in range(tests):
        index = (start + test) % strikes
        if p.intact[i] + _hits_covered(source, s, p.codes[i, index], p.cover[i], 1) < at_least:
            spare += 1
            chosen = index if below(s.state, spare) == 0 else chosen
    if spare:
        p.intact[i] += _apply(source, s, p.codes[i, chosen], p.cover[i], -1, p.freed)
        _copy(p.codes[i, strikes - 1], p.codes[i, chosen])
    return spare / tests


@kernel
def _resample(s: Scratch, p: Population, strikes: int) -> float:
    """Systematic resampling, in place. Returns the mean weight."""
    size, total, last = len(p.weights), 0.0, 0
    for i in range(size):
        total += p.weights[i]
        last = i if p.weights[i] else last
    if total == 0:
        return 0.0
    mark, given = uniform(s.state), 0
    for i in range(size):
        mark += p.weights[i] * size / total
        p.offspring[i] = (size if i >= last else min(int(mark), size)) - given
        given += p.offspring[i]
    vacant = 0
    for i in range(size):
        for _ in range(p.offspring[i] - 1):
            while p.offspring[vacant]:
                vacant += 1
            p.offspring[vacant], p.intact[vacant] = 1, p.intact[i]
            _copy(p.cover[i], p.cover[vacant])
            for index in range(strikes):
                _copy(p.codes[i, index], p.codes[vacant, index])
    return total / size


@kernel
def passage(
    source: Source,
    s: Scratch,
    p: Population,
    at_least: int,
    start: int,
    climb: bool,
    moves: Array,
    gain: Array,
    rest: Array,
    logs: Array,
) -> int:
    """Fill `logs` with ln of the event's chance at `start` strikes and at each level beyond.

    A negative entry of `moves` is chosen from the last level's losses, and written back. The
    passage ends where all particles die, or where the Poisson mass `rest` that lies beyond a level
    cannot matter beside the masses `gain` so far. Returns the number of levels filled.
    """
    for i in range(len(p.intact)):
        p.intact[i] = source.subnetworks
        for index in range(start):
            _add(source, s, p, i, index)
        p.weights[i] = (p.intact[i] >= at_least) == climb
    strikes, logarithm, largest = start, 0.0, -np.inf
    for level in range(len(logs)):
        share = _resample(s, p, strikes)
        if share == 0:
            return level
        logs[level] = logarithm = logarithm + math.log(share)
        largest = max(largest, logarithm + gain[level])
        if level + 1 == len(logs) or logarithm + rest[level] < largest - 9:
            return level + 1
        if moves[level] < 0:
            moves[level] = int(strikes * min(1.0, 2 * (1 - share) * (1 if level else 0.1))) + 1
        for i in range(len(p.intact)):
            for _ in range(moves[level] if strikes else 0):
                _move(source, s, p, i, strikes, at_least, climb)
            if climb:
                _add(source, s, p, i, strikes)
                p.weights[i] = p.intact[i] >= at_least
            else:
                p.weights[i] = _remove(source, s, p, i, strikes, at_least)
        strikes += 1 if climb else -1
    return len(logs)
