"""The compiled step of `annealing`."""

import math
from typing import NamedTuple

from subrel.engines.sampling.randomness import below, uniform
from subrel.model.sets import Array
from subrel.runtime.jit import inline, kernel


class Event(NamedTuple):
    """Fewer than `at_least` sets are intact, or with `climb` at least that many."""

    holder_starts: Array
    holders: Array
    member_starts: Array
    members: Array
    at_least: int
    climb: bool


class Crowd(NamedTuple):
    """Particles that lie in the event."""

    active: Array  # [particle, atom]: whether it has failed, or with `climb` works
    faults: Array  # [particle, set]: its failed atoms
    intact: Array


class Step(NamedTuple):
    """For each atom: its new chance to be active, ln of the odds, and ln(new / old chance)."""

    chances: Array
    log_odds: Array
    log_ratios: Array


@inline
def _holders_with(event: Event, faults: Array, atom: int, wanted: int) -> int:
    count = 0
    for holder in event.holders[event.holder_starts[atom] : event.holder_starts[atom + 1]]:
        count += 1 if faults[holder] == wanted else 0
    return count


@inline
def _flip(event: Event, crowd: Crowd, particle: int, atom: int) -> None:
    active, faults = crowd.active[particle], crowd.faults[particle]
    active[atom] = not active[atom]
    change = 1 if active[atom] != event.climb else -1
    gained = 0
    for holder in event.holders[event.holder_starts[atom] : event.holder_starts[atom + 1]]:
        gained += (1 if faults[holder] + change == 0 else 0) - (1 if faults[holder] == 0 else 0)
        faults[holder] += change
    crowd.intact[particle] += gained


@inline
def _is_critical(event: Event, crowd: Crowd, particle: int, atom: int) -> bool:
    """Whether the particle would leave the event without this active atom."""
    faults, intact = crowd.faults[particle], crowd.intact[particle]
    if event.climb:
        return bool(intact - _holders_with(event, faults, atom, 0) < event.at_least)
    return bool(intact + _holders_with(event, faults, atom, 1) >= event.at_least)


@inline
def _swap(event: Event, crowd: Crowd, step: Step, state: Array, particle: int, atom: int) -> int:
    """Offer a critical fault's place to another atom of a set that needs it (Metropolis-Hastings).

    Returns the atom that has the place afterwards.
    """
    faults, intact = crowd.faults[particle], crowd.intact[particle]
    freed = _holders_with(event, faults, atom, 1)
    if intact + freed < event.at_least:
        return atom
    skipped, place = below(state, freed), event.holder_starts[atom] - 1
    while skipped >= 0:
        place += 1
        skipped -= 1 if faults[event.holders[place]] == 1 else 0
    chosen = event.holders[place]
    first, end = event.member_starts[chosen], event.member_starts[chosen + 1]
    other: int = event.members[first + below(state, end - first)]
    if other == atom:
        return atom
    _flip(event, crowd, particle, atom)
    lost = _holders_with(event, faults, other, 0)
    odds = math.exp(step.log_odds[other] - step.log_odds[atom])
    if intact + freed - lost < event.at_least and uniform(state) * lost < odds * freed:
        atom = other
    _flip(event, crowd, particle, atom)
    return atom


@kernel
def advance(
    event: Event,
    crowd: Crowd,
    step: Step,
    state: Array,
    listed: Array,
    log_weights: Array,
    critical: Array,
) -> None:
    """Give the atoms their new chances one by one, and then move faults about.

    An atom that the event can spare is drawn afresh. One that it needs stays active, which the
    particle pays for in `log_weights`, and `critical` counts. `listed` is room for atoms.
    """
    for particle in range(len(log_weights)):
        active, count = crowd.active[particle], 0
        for atom in range(len(active)):
            if active[atom] and _is_critical(event, crowd, particle, atom):
                log_weights[particle] += step.log_ratios[atom]
                critical[atom] += 1
            elif (uniform(state) < step.chances[atom]) != active[atom]:
                _flip(event, crowd, particle, atom)
            if active[atom]:
                listed[count] = atom
                count += 1
        if not event.climb:
            for _ in range(count):
                place = below(state, count)
                listed[place] = _swap(event, crowd, step, state, particle, listed[place])
