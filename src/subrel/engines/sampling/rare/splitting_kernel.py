"""The compiled passage of a population through the levels of `splitting`."""

import math
from typing import NamedTuple

import numpy as np

from subrel.engines.sampling.plain.strike_kernel import (
    StrikeScratch,
    draw,
    draw_entry,
    expand,
    passes_checksum,
)
from subrel.engines.sampling.randomness import below, uniform
from subrel.engines.sampling.source import AtomSource, Source, WordSource
from subrel.model.sets import Array
from subrel.runtime.jit import by_type, helper, inline, kernel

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
    distinct: bool  # whether a particle's strikes fall on distinct nodes


@inline
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@helper
def _apply(
    source: Source, scratch: StrikeScratch, code: Array, cover: Array, step: int, freed: Array
) -> int:
    """Add (`step` 1) or take out (-1) a strike. Returns how many subnetworks change state."""
    changed, alone = 0, 0 if step > 0 else 1
    for i in range(expand(source, code, scratch.hits)):
        before = cover[scratch.hits[i]]
        cover[scratch.hits[i]] = before + step
        if step < 0:
            freed[changed] = scratch.hits[i]
        changed += 1 if before == alone else 0
    return changed


@helper
def _hits_covered(
    source: Source, scratch: StrikeScratch, code: Array, cover: Array, times: int
) -> int:
    """How many of the subnetworks that a strike hits are hit exactly `times` times."""
    count = 0
    for i in range(expand(source, code, scratch.hits)):
        count += 1 if cover[scratch.hits[i]] == times else 0
    return count


def _atom_inside(
    source: AtomSource, scratch: StrikeScratch, particles: Population, freed: int
) -> None:
    """Draw a strike inside one of the freed subnetworks."""
    subnetwork = particles.freed[below(scratch.state, freed)]
    low, high = source.member_starts[subnetwork], source.member_starts[subnetwork + 1]
    mark = source.running[low] + uniform(scratch.state) * (
        source.running[high] - source.running[low]
    )
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if source.running[middle] <= mark else (low, middle)
    scratch.code[0] = source.members[low]


def _word_inside(
    source: WordSource, scratch: StrikeScratch, particles: Population, freed: int
) -> None:
    """Draw a strike inside all of the freed subnetworks."""
    for position in range(source.positions):
        particles.fixed[position] = -1
    for i in range(freed):
        group, number = divmod(int(np.int64(particles.freed[i])), source.stride)
        for index in range(source.groups.shape[1] - 1, -1, -1):
            number, symbol = divmod(number, source.symbols)
            particles.fixed[source.groups[group, index]] = symbol
            particles.taken[symbol] = source.distinct
    scratch.code[0] = draw_entry(source, scratch)
    while True:
        for position in range(source.positions):
            symbol = particles.fixed[position]
            while symbol < 0 or (particles.fixed[position] < 0 and particles.taken[symbol]):
                symbol = below(scratch.state, source.symbols)
            scratch.code[1 + position], particles.taken[symbol] = symbol, source.distinct
        if passes_checksum(source, scratch.code):
            break
    for position in range(source.positions):
        particles.taken[scratch.code[1 + position]] = False


_draw_inside = by_type(_atom_inside, _word_inside)


@helper
def _is_free(source: Source, scratch: StrikeScratch, codes: Array, skipped: int) -> bool:
    """Whether the strike drawn falls on another node than those of `codes`, one `skipped`."""
    same = 0
    for index in range(len(codes)):
        part = 0
        while part < len(scratch.code) and codes[index, part] == scratch.code[part]:
            part += 1
        same += 1 if part == len(scratch.code) and index != skipped else 0
    return bool(uniform(scratch.state) * source.elements[scratch.code[0]] >= same)


@inline
def _move(
    source: Source,
    scratch: StrikeScratch,
    particles: Population,
    i: int,
    strikes: int,
    at_least: int,
    climb: bool,
) -> None:
    """Redraw one strike of particle `i`, keeping the particle inside its event.

    The proposals depend only on the other strikes, so the conditional law is kept.
    """
    index, codes = below(scratch.state, strikes), particles.codes[i, :strikes]
    code, cover = codes[index], particles.cover[i]
    freed = _apply(source, scratch, code, cover, -1, particles.freed)
    intact = particles.intact[i] + freed
    for _ in range(_TRIES):
        if freed and at_least == 1 and not climb:
            _draw_inside(source, scratch, particles, freed)
        else:
            draw(source, scratch)
        left = intact - _hits_covered(source, scratch, scratch.code, cover, 0)
        if (left >= at_least) == climb and (
            not particles.distinct or _is_free(source, scratch, codes, index)
        ):
            _copy(scratch.code, code)
            break
    particles.intact[i] = intact - _apply(source, scratch, code, cover, 1, particles.freed)


@inline
def _add(source: Source, scratch: StrikeScratch, particles: Population, i: int, index: int) -> None:
    while True:
        draw(source, scratch)
        if not particles.distinct or _is_free(source, scratch, particles.codes[i, :index], -1):
            break
    _copy(scratch.code, particles.codes[i, index])
    particles.intact[i] -= _apply(
        source, scratch, scratch.code, particles.cover[i], 1, particles.freed
    )


@inline
def _remove(
    source: Source,
    scratch: StrikeScratch,
    particles: Population,
    i: int,
    strikes: int,
    at_least: int,
) -> float:
    """Take out a spare strike. Returns the share of the strikes tested that were spare."""
    tests, start, spare, chosen = min(strikes, _TESTS), below(scratch.state, strikes), 0, 0
    for test in range(tests):
        index = (start + test) % strikes
        if (
            particles.intact[i]
            + _hits_covered(source, scratch, particles.codes[i, index], particles.cover[i], 1)
            < at_least
        ):
            spare += 1
            chosen = index if below(scratch.state, spare) == 0 else chosen
    if spare:
        particles.intact[i] += _apply(
            source, scratch, particles.codes[i, chosen], particles.cover[i], -1, particles.freed
        )
        _copy(particles.codes[i, strikes - 1], particles.codes[i, chosen])
    return spare / tests


@helper
def _resample(scratch: StrikeScratch, particles: Population, strikes: int) -> float:
    """Systematic resampling, in place. Returns the mean weight."""
    size, total, last = len(particles.weights), 0.0, 0
    for i in range(size):
        total += particles.weights[i]
        last = i if particles.weights[i] else last
    if total == 0:
        return 0.0
    mark, given = uniform(scratch.state), 0
    for i in range(size):
        mark += particles.weights[i] * size / total
        particles.offspring[i] = (size if i >= last else min(int(mark), size)) - given
        given += particles.offspring[i]
    vacant = 0
    for i in range(size):
        for _ in range(particles.offspring[i] - 1):
            while particles.offspring[vacant]:
                vacant += 1
            particles.offspring[vacant], particles.intact[vacant] = 1, particles.intact[i]
            _copy(particles.cover[i], particles.cover[vacant])
            for index in range(strikes):
                _copy(particles.codes[i, index], particles.codes[vacant, index])
    return total / size


@kernel
def passage(
    source: Source,
    scratch: StrikeScratch,
    particles: Population,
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
    for i in range(len(particles.intact)):
        particles.intact[i] = source.subnetworks
        for index in range(start):
            _add(source, scratch, particles, i, index)
        particles.weights[i] = 1.0 if (particles.intact[i] >= at_least) == climb else 0.0
    strikes, logarithm, largest = start, 0.0, -np.inf
    for level in range(len(logs)):
        share = _resample(scratch, particles, strikes)
        if share == 0:
            return level
        logs[level] = logarithm = logarithm + math.log(share)
        largest = max(largest, logarithm + gain[level])
        if level + 1 == len(logs) or logarithm + rest[level] < largest - 9:
            return level + 1
        if moves[level] < 0:
            moves[level] = int(strikes * min(1.0, 2 * (1 - share) * (1 if level else 0.1))) + 1
        for i in range(len(particles.intact)):
            for _ in range(moves[level] if strikes else 0):
                _move(source, scratch, particles, i, strikes, at_least, climb)
            if climb:
                _add(source, scratch, particles, i, strikes)
                particles.weights[i] = 1.0 if particles.intact[i] >= at_least else 0.0
            else:
                particles.weights[i] = _remove(source, scratch, particles, i, strikes, at_least)
        strikes += 1 if climb else -1
    return len(logs)
