"""Compiled steps of the local search for atoms that hit every subnetwork of a list.

`atom_search` describes the method. Random numbers come in as `draws`, one for each step.
"""

from typing import NamedTuple

from subrel.model.sets import Array
from subrel.runtime.jit import helper, kernel

FAULTS, INTACT, STEP = range(3)  # the entries of `AtomState.counts`


class AtomTables(NamedTuple):
    """The members of each subnetwork and the holders of each atom, as sparse rows."""

    member_starts: Array
    members: Array
    holder_starts: Array
    holders: Array


class AtomState(NamedTuple):
    """The faulty atoms, and what they hit."""

    faults: Array  # the first ``counts[FAULTS]`` entries are the faulty atoms
    # [atom]: if it is faulty, the weight that it alone hits; else the intact weight that it holds
    scores: Array
    changed_at: Array  # [atom]: the step at which it last failed or was repaired
    hits: Array  # [subnetwork]
    hit_by: Array  # [subnetwork]: the XOR of its faulty atoms, which names the atom if there is one
    weights: Array  # [subnetwork]
    intact: Array  # the first ``counts[INTACT]`` entries are the subnetworks without a hit
    place: Array  # [subnetwork]: its index in `intact`
    counts: Array


@helper
def _add_to_members(tables: AtomTables, state: AtomState, subnetwork: int, weight: int) -> int:
    """Add `weight` to the score of each atom of `subnetwork`. Returns their number."""
    start = tables.member_starts[subnetwork]
    end = tables.member_starts[subnetwork + 1]
    for index in range(start, end):
        state.scores[tables.members[index]] += weight
    return int(end - start)


@helper
def _fail(tables: AtomTables, state: AtomState, atom: int) -> int:
    """Make `atom` faulty. Returns the work done."""
    score = state.scores[atom]  # it will alone hit just what was intact
    work = 0
    for index in range(tables.holder_starts[atom], tables.holder_starts[atom + 1]):
        subnetwork = tables.holders[index]
        weight = state.weights[subnetwork]
        if state.hits[subnetwork] == 0:
            work += _add_to_members(tables, state, subnetwork, -weight)
            state.counts[INTACT] -= 1
            last = state.intact[state.counts[INTACT]]
            state.intact[state.place[subnetwork]] = last
            state.place[last] = state.place[subnetwork]
        elif state.hits[subnetwork] == 1:
            state.scores[state.hit_by[subnetwork]] -= weight
        state.hits[subnetwork] += 1
        state.hit_by[subnetwork] ^= atom
        work += 1
    state.scores[atom] = score
    state.changed_at[atom] = state.counts[STEP]
    state.faults[state.counts[FAULTS]] = atom
    state.counts[FAULTS] += 1
    return work


@helper
def _repair_one(tables: AtomTables, state: AtomState) -> int:
    """Repair the fault that alone hits the least weight, but not the newest. Returns the work."""
    work = int(state.counts[FAULTS])
    chosen = 0
    for index in range(1, state.counts[FAULTS] - 1):
        score = state.scores[state.faults[index]]
        least = state.scores[state.faults[chosen]]
        is_older = state.changed_at[state.faults[index]] < state.changed_at[state.faults[chosen]]
        if score < least or (score == least and is_older):
            chosen = index
    atom = state.faults[chosen]
    state.counts[FAULTS] -= 1
    state.faults[chosen] = state.faults[state.counts[FAULTS]]

    state.scores[atom] = 0
    state.changed_at[atom] = state.counts[STEP]
    for index in range(tables.holder_starts[atom], tables.holder_starts[atom + 1]):
        subnetwork = tables.holders[index]
        weight = state.weights[subnetwork]
        state.hits[subnetwork] -= 1
        state.hit_by[subnetwork] ^= atom
        if state.hits[subnetwork] == 0:
            work += _add_to_members(tables, state, subnetwork, weight)
            state.place[subnetwork] = state.counts[INTACT]
            state.intact[state.counts[INTACT]] = subnetwork
            state.counts[INTACT] += 1
        elif state.hits[subnetwork] == 1:
            state.scores[state.hit_by[subnetwork]] += weight
        work += 1
    return work


@helper
def _best_member(tables: AtomTables, state: AtomState, subnetwork: int) -> int:
    """The atom of `subnetwork` with most intact weight; if possible, not the one just repaired."""
    start = tables.member_starts[subnetwork]
    chosen = tables.members[start]
    for index in range(start + 1, tables.member_starts[subnetwork + 1]):
        atom = tables.members[index]
        if state.changed_at[atom] == state.counts[STEP]:
            continue
        lead = state.scores[atom] - state.scores[chosen]
        is_older = state.changed_at[atom] < state.changed_at[chosen]
        if lead > 0 or (lead == 0 and is_older) or state.changed_at[chosen] == state.counts[STEP]:
            chosen = atom
    return int(chosen)


@kernel
def fail_atoms(tables: AtomTables, state: AtomState, atoms: Array) -> None:
    """Make `atoms` faulty."""
    for atom in atoms:
        _fail(tables, state, atom)


@kernel
def swap_atoms(
    tables: AtomTables, state: AtomState, spared: int, draws: Array, most_work: int
) -> int:
    """Look for a cut with one fault fewer than the last, until the draws or the work run out.

    Returns the work done: about the number of atoms and subnetworks that were looked at.
    """
    work = 0
    if state.counts[INTACT] <= spared:
        work += _repair_one(tables, state)
    for draw in draws:
        if state.counts[INTACT] <= spared or state.counts[FAULTS] == 0 or work >= most_work:
            break
        state.counts[STEP] += 1
        work += _repair_one(tables, state)
        subnetwork = state.intact[draw % state.counts[INTACT]]
        work += _fail(tables, state, _best_member(tables, state, subnetwork))
        for index in range(state.counts[INTACT]):
            state.weights[state.intact[index]] += 1
            work += _add_to_members(tables, state, state.intact[index], 1)
    return work
