"""The compiled step of `annealing`, which defines active and critical atoms.

The invariant is that every particle lies in the rare event, and that its counts `faults` and
`intact` agree with its `active` atoms.
"""

import math
from typing import NamedTuple

from subrel.engines.sampling.randomness import below, uniform
from subrel.model.sets import Array
from subrel.runtime.jit import inline, kernel


class TailEvent(NamedTuple):
    """Fewer than `at_least` subnetworks are intact, or with `climb` at least that many."""

    holder_starts: Array  # [atom]: where its subnetworks begin in `holders`; one more for the end
    holders: Array
    member_starts: Array  # [subnetwork]: where its atoms begin in `members`; one more for the end
    members: Array
    at_least: int
    climb: bool


class AtomStates(NamedTuple):
    """The particles of a population."""

    active: Array  # [particle, atom]: whether it has failed, or with `climb` works
    faults: Array  # [particle, subnetwork]: how many of its atoms have failed
    intact: Array  # [particle]: how many subnetworks have no fault


class NewChances(NamedTuple):
    """Where a step takes each atom's chance to be active, from q to q'."""

    chances: Array  # [atom]: q'
    log_odds: Array  # [atom]: ln(q' / (1 - q'))
    log_ratios: Array  # [atom]: ln(q' / q)


@inline
def _holders_with(event: TailEvent, faults: Array, atom: int, fault_count: int) -> int:
    """How many of the subnetworks that hold `atom` have exactly `fault_count` faults."""
    count = 0
    for holder in event.holders[event.holder_starts[atom] : event.holder_starts[atom + 1]]:
        count += 1 if faults[holder] == fault_count else 0
    return count


@inline
def _flip(event: TailEvent, states: AtomStates, particle: int, atom: int) -> None:
    """Make an active atom inactive, or the reverse, and update the particle's counts."""
    active = states.active[particle]
    faults = states.faults[particle]
    active[atom] = not active[atom]
    has_failed = active[atom] != event.climb
    change = 1 if has_failed else -1
    intact_change = 0
    for holder in event.holders[event.holder_starts[atom] : event.holder_starts[atom + 1]]:
        before = faults[holder]
        faults[holder] = before + change
        intact_change += 1 if before + change == 0 else 0
        intact_change -= 1 if before == 0 else 0
    states.intact[particle] += intact_change


@inline
def _is_critical(event: TailEvent, states: AtomStates, particle: int, atom: int) -> bool:
    """Whether the particle would leave the event if this active atom turned inactive."""
    faults = states.faults[particle]
    intact = states.intact[particle]
    if event.climb:
        return bool(intact - _holders_with(event, faults, atom, 0) < event.at_least)
    return bool(intact + _holders_with(event, faults, atom, 1) >= event.at_least)


@inline
def _move_fault(
    event: TailEvent,
    states: AtomStates,
    new: NewChances,
    random_state: Array,
    particle: int,
    atom: int,
) -> int:
    """Try to move the fault on a critical `atom` to another atom, by Metropolis-Hastings.

    The proposal is a random atom of a random subnetwork in which `atom` is the only fault.
    Returns the atom that has the fault afterwards.
    """
    faults = states.faults[particle]
    intact = states.intact[particle]
    freed = _holders_with(event, faults, atom, 1)
    if intact + freed < event.at_least:
        return atom  # it is not critical
    to_skip = below(random_state, freed)
    index = event.holder_starts[atom] - 1
    while to_skip >= 0:
        index += 1
        to_skip -= 1 if faults[event.holders[index]] == 1 else 0
    subnetwork = event.holders[index]
    first = event.member_starts[subnetwork]
    size = event.member_starts[subnetwork + 1] - first
    proposed: int = event.members[first + below(random_state, size)]
    if proposed == atom:
        return atom

    _flip(event, states, particle, atom)
    destroyed = _holders_with(event, faults, proposed, 0)
    stays_in_event = intact + freed - destroyed < event.at_least
    odds_ratio = math.exp(new.log_odds[proposed] - new.log_odds[atom])
    # This move chose among `freed` subnetworks, and the move back would choose among `destroyed`.
    if stays_in_event and uniform(random_state) * destroyed < odds_ratio * freed:
        atom = proposed
    _flip(event, states, particle, atom)
    return atom


@kernel
def advance(
    event: TailEvent,
    states: AtomStates,
    new: NewChances,
    random_state: Array,
    active_atoms: Array,
    log_weights: Array,
    times_critical: Array,
) -> None:
    """Give the atoms their new chances one by one. For a tiny 1 - R, then move faults about.

    A critical atom stays active, at the cost of a factor q'/q on the particle's weight. Any other
    atom is drawn afresh.

    Args:
        active_atoms: Room for a list of atoms.
        log_weights: [particle]: ln of its weight is added here.
        times_critical: [atom]: the number of particles in which it is critical is added here.
    """
    for particle in range(len(log_weights)):
        active = states.active[particle]
        active_count = 0
        for atom in range(len(active)):
            if active[atom] and _is_critical(event, states, particle, atom):
                log_weights[particle] += new.log_ratios[atom]
                times_critical[atom] += 1
            elif (uniform(random_state) < new.chances[atom]) != active[atom]:
                _flip(event, states, particle, atom)
            if active[atom]:
                active_atoms[active_count] = atom
                active_count += 1
        if not event.climb:
            for _ in range(active_count):
                index = below(random_state, active_count)
                active_atoms[index] = _move_fault(
                    event, states, new, random_state, particle, active_atoms[index]
                )
