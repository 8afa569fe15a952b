"""The compiled run of one population through the levels of `splitting`.

A particle is a list of strikes. Beside it we keep its *cover*, the number of its strikes that hit
each subnetwork, so that a strike is added, taken out or tested without a look at the others.
The invariant is that `cover` and `intact` agree with the strikes in `codes`. After resampling,
every particle lies in the rare event: fewer than J subnetworks are intact, or with `climb` at
least J.
"""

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

LOG_NEGLIGIBLE = -9  # later levels are left out below e^-9 of the largest term, about 1e-4
# Two choices that trade the time of a level against the variance.
_TESTS = 16  # strikes of a particle that are tested for being spare
_TRIES = 3  # draws for the replacement of a strike


class StrikeLists(NamedTuple):
    """The particles of a population, with working arrays."""

    codes: Array  # [particle, strike, part]: a strike's entry, and then its word if it has one
    cover: Array  # [particle, subnetwork]: how many strikes hit it
    intact: Array  # [particle]: how many subnetworks have no cover
    weights: Array  # [particle]: its weight at the next resampling
    offspring: Array  # [particle]: its number of copies, during resampling
    freed: Array  # a list of the subnetworks that only the strike last taken out had hit
    fixed: Array  # [position]: the symbol that the freed subnetworks fix there, or -1
    taken: Array  # [symbol]: whether a word being drawn has used it up; all false between draws
    distinct: bool  # whether a particle's strikes fall on distinct nodes


@inline
def _copy(original: Array, copy: Array) -> None:
    for i in range(len(original)):
        copy[i] = original[i]


@helper
def _update_cover(
    source: Source, scratch: StrikeScratch, code: Array, cover: Array, change: int, freed: Array
) -> int:
    """Add a strike to `cover` if `change` is 1, or take it out if that is -1.

    Returns how many subnetworks it destroys or frees. Those that it frees are listed in `freed`.
    """
    switched = 0
    switching_cover = 0 if change > 0 else 1
    for i in range(expand(source, code, scratch.hits)):
        before = cover[scratch.hits[i]]
        cover[scratch.hits[i]] = before + change
        if change < 0:
            freed[switched] = scratch.hits[i]  # the next one overwrites it, unless it is freed
        switched += 1 if before == switching_cover else 0
    return switched


@helper
def _hits_covered(
    source: Source, scratch: StrikeScratch, code: Array, cover: Array, times: int
) -> int:
    """How many of the subnetworks that a strike hits have a cover of exactly `times`."""
    count = 0
    for i in range(expand(source, code, scratch.hits)):
        count += 1 if cover[scratch.hits[i]] == times else 0
    return count


def _atom_inside(
    source: AtomSource, scratch: StrikeScratch, particles: StrikeLists, freed_count: int
) -> None:
    """Draw an atom by hazard from a random one of the freed subnetworks, into `scratch.code`."""
    subnetwork = particles.freed[below(scratch.state, freed_count)]
    low = source.member_starts[subnetwork]
    high = source.member_starts[subnetwork + 1]
    total_hazard = source.running[high] - source.running[low]
    drawn_hazard = source.running[low] + uniform(scratch.state) * total_hazard
    while high - low > 1:  # bisect the running sums of the members' hazards
        middle = (low + high) // 2
        if source.running[middle] <= drawn_hazard:
            low = middle
        else:
            high = middle
    scratch.code[0] = source.members[low]


def _word_inside(
    source: WordSource, scratch: StrikeScratch, particles: StrikeLists, freed_count: int
) -> None:
    """Draw a strike whose word lies in all of the freed subnetworks, into `scratch.code`."""
    for position in range(source.positions):
        particles.fixed[position] = -1
    for i in range(freed_count):
        # A subnetwork's number gives its group of positions, and as digits the symbols there.
        group, digits = divmod(int(np.int64(particles.freed[i])), source.stride)
        for index in range(source.groups.shape[1] - 1, -1, -1):
            digits, symbol = divmod(digits, source.symbols)
            particles.fixed[source.groups[group, index]] = symbol
            particles.taken[symbol] = source.distinct
    scratch.code[0] = draw_entry(source, scratch)
    while True:
        for position in range(source.positions):
            symbol = particles.fixed[position]
            while symbol < 0 or (particles.fixed[position] < 0 and particles.taken[symbol]):
                symbol = below(scratch.state, source.symbols)
            scratch.code[1 + position] = symbol
            particles.taken[symbol] = source.distinct
        if passes_checksum(source, scratch.code):
            break
    for position in range(source.positions):
        particles.taken[scratch.code[1 + position]] = False


_draw_inside = by_type(_atom_inside, _word_inside)


@helper
def _is_new_node(source: Source, scratch: StrikeScratch, codes: Array, skipped: int) -> bool:
    """Whether the strike in `scratch.code` falls on a node that no strike of `codes` has.

    The strike at index `skipped` does not count. One code may stand for several nodes, so this
    draws which of them is meant.
    """
    nodes_struck = 0
    for index in range(len(codes)):
        part = 0
        while part < len(scratch.code) and codes[index, part] == scratch.code[part]:
            part += 1
        nodes_struck += 1 if part == len(scratch.code) and index != skipped else 0
    return bool(uniform(scratch.state) * source.elements[scratch.code[0]] >= nodes_struck)


@inline
def _move(
    source: Source,
    scratch: StrikeScratch,
    particles: StrikeLists,
    particle: int,
    strikes: int,
    at_least: int,
    climb: bool,
) -> None:
    """Redraw a random one of a particle's strikes, so that the particle stays in the rare event.

    This is a Gibbs step by rejection, which keeps the old strike if all tries fail. The proposals
    depend only on the other strikes, so the distribution given the event is kept.
    """
    index = below(scratch.state, strikes)
    codes = particles.codes[particle, :strikes]
    code = codes[index]
    cover = particles.cover[particle]
    freed_count = _update_cover(source, scratch, code, cover, -1, particles.freed)
    intact_without = particles.intact[particle] + freed_count
    for _ in range(_TRIES):
        if freed_count and at_least == 1 and not climb:
            # The new strike must hit all that was freed, so no other is worth proposing.
            _draw_inside(source, scratch, particles, freed_count)
        else:
            draw(source, scratch)
        intact_with = intact_without - _hits_covered(source, scratch, scratch.code, cover, 0)
        if (intact_with >= at_least) == climb and (
            not particles.distinct or _is_new_node(source, scratch, codes, index)
        ):
            _copy(scratch.code, code)
            break
    destroyed = _update_cover(source, scratch, code, cover, 1, particles.freed)
    particles.intact[particle] = intact_without - destroyed


@inline
def _add_strike(
    source: Source, scratch: StrikeScratch, particles: StrikeLists, particle: int, strikes: int
) -> None:
    """Append a random strike to a particle that has `strikes` so far."""
    while True:
        draw(source, scratch)
        if not particles.distinct or _is_new_node(
            source, scratch, particles.codes[particle, :strikes], -1
        ):
            break
    _copy(scratch.code, particles.codes[particle, strikes])
    cover = particles.cover[particle]
    destroyed = _update_cover(source, scratch, scratch.code, cover, 1, particles.freed)
    particles.intact[particle] -= destroyed


@inline
def _drop_spare_strike(
    source: Source,
    scratch: StrikeScratch,
    particles: StrikeLists,
    particle: int,
    strikes: int,
    at_least: int,
) -> float:
    """Test some of a particle's strikes, and take out a random one of those that are spare.

    Returns the share of the tested strikes that are spare, which is the particle's weight. If it
    is 0, the particle is left as it was, and dies at the next resampling.
    """
    tests = min(strikes, _TESTS)
    first = below(scratch.state, strikes)
    spare = 0
    dropped = 0
    for test in range(tests):
        index = (first + test) % strikes
        code = particles.codes[particle, index]
        would_free = _hits_covered(source, scratch, code, particles.cover[particle], 1)
        if particles.intact[particle] + would_free < at_least:
            spare += 1
            dropped = index if below(scratch.state, spare) == 0 else dropped  # reservoir sampling
    if spare:
        code = particles.codes[particle, dropped]
        cover = particles.cover[particle]
        particles.intact[particle] += _update_cover(
            source, scratch, code, cover, -1, particles.freed
        )
        _copy(particles.codes[particle, strikes - 1], code)
    return spare / tests


@helper
def _resample(scratch: StrikeScratch, particles: StrikeLists, strikes: int) -> float:
    """Systematic resampling, in place. Returns the mean weight."""
    size = len(particles.weights)
    total_weight = 0.0
    last_alive = 0
    for particle in range(size):
        total_weight += particles.weights[particle]
        last_alive = particle if particles.weights[particle] else last_alive
    if total_weight == 0:
        return 0.0

    # Each particle gets a copy for every whole number that its weight carries `position` past.
    position = uniform(scratch.state)
    allotted = 0
    for particle in range(size):
        position += particles.weights[particle] * size / total_weight
        # The last one alive fills the population, whatever rounding has done to the sum.
        end = size if particle >= last_alive else min(int(position), size)
        particles.offspring[particle] = end - allotted
        allotted += particles.offspring[particle]

    # A parent stays where it is, and its other copies overwrite particles without offspring.
    vacant = 0
    for parent in range(size):
        for _ in range(particles.offspring[parent] - 1):
            while particles.offspring[vacant]:
                vacant += 1
            particles.offspring[vacant] = 1
            particles.intact[vacant] = particles.intact[parent]
            _copy(particles.cover[parent], particles.cover[vacant])
            for index in range(strikes):
                _copy(particles.codes[parent, index], particles.codes[vacant, index])
    return total_weight / size


@kernel
def split(
    source: Source,
    scratch: StrikeScratch,
    particles: StrikeLists,
    at_least: int,
    start: int,
    climb: bool,
    moves: Array,
    log_masses: Array,
    log_masses_beyond: Array,
    log_chances: Array,
) -> int:
    """Run a population from `start` strikes, and return how many levels it reached.

    It ends after the last level, where all particles die, or where later levels cannot matter.

    Args:
        particles: Room for the population, with `cover` all 0.
        moves: [level]: the moves of each particle. A negative entry is chosen, and written back.
        log_masses: [level]: ln of the chance of that number of strikes.
        log_masses_beyond: [level]: ln of the chance of any later level.
        log_chances: [level]: filled with ln of the estimate of the rare event's chance there.
    """
    for particle in range(len(particles.intact)):
        particles.intact[particle] = source.subnetworks
        for index in range(start):
            _add_strike(source, scratch, particles, particle, index)
        is_in_event = (particles.intact[particle] >= at_least) == climb
        particles.weights[particle] = 1.0 if is_in_event else 0.0

    strikes = start
    log_chance = 0.0
    log_largest_term = -np.inf
    for level in range(len(log_chances)):
        mean_weight = _resample(scratch, particles, strikes)
        if mean_weight == 0:
            return level
        log_chance += math.log(mean_weight)
        log_chances[level] = log_chance
        log_largest_term = max(log_largest_term, log_chance + log_masses[level])
        log_remainder = log_chance + log_masses_beyond[level]
        if level + 1 == len(log_chances) or log_remainder < log_largest_term + LOG_NEGLIGIBLE:
            return level + 1

        if moves[level] < 0:
            # The more weight was lost, the more particles are copies that moves must part. At the
            # start few moves will do, since the particles were drawn independently.
            share_to_redraw = 2 * (1 - mean_weight)
            if level == 0:
                share_to_redraw *= 0.1
            moves[level] = int(strikes * min(1.0, share_to_redraw)) + 1
        for particle in range(len(particles.intact)):
            for _ in range(moves[level] if strikes else 0):
                _move(source, scratch, particles, particle, strikes, at_least, climb)
            if climb:
                _add_strike(source, scratch, particles, particle, strikes)
                particles.weights[particle] = 1.0 if particles.intact[particle] >= at_least else 0.0
            else:
                particles.weights[particle] = _drop_spare_strike(
                    source, scratch, particles, particle, strikes, at_least
                )
        strikes += 1 if climb else -1
    return len(log_chances)
