"""The compiled recursion of `decay`, with a stack of its own.

A *frame* works out f(S | E) for one set S. The sets of E that overlap S are its *neighbours*. E is
changed in place as neighbours are replaced, and put back when the frame closes.
"""

from typing import NamedTuple

import numpy as np

from subrel.model.sets import Array
from subrel.runtime.jit import inline, kernel

# Factors that carry a result of up to three roundings to its safe side.
UP, DOWN = 1 + 2.0**-50, 1 - 2.0**-50
TINY = 1e-290  # below this, rounding is no longer relative
_STEPS_PER_FRAME = 60
# How much of an error in x is guessed to reach f. It steers the work, and no bound rests on it.
_WEIGHT, _WEIGHT_OF_REST = 0.45, 0.25


def _record(**fields: str) -> np.dtype[np.void]:
    return np.dtype(
        [(name, kind) for kind, names in fields.items() for name in names.split()], True
    )


# A set of E: the chance and the number of the atoms left in it, and of those that S has too.
SET = _record(f8="chance shared_chance", i4="size shared", b1="dropped")
# A neighbour e: the chance and the size of e - S, the size of e & S, and its stacked atoms.
NEIGHBOUR = _record(f8="chance", u4="set", i4="size shared first_atom end_atom")
# `low` and `high` bound f so far. The neighbours from `first` to `next` are replaced, those up to
# `end` are not, and those of the latest x follow up to `x_end`. S is `first_atom` to `end_atom`.
FRAME = _record(
    f8="low high x_low x_high weight largest",
    i8="first next end x_end first_atom end_atom free_atom first_drop free_drop",
    b1="wants_y",
)


class Sets(NamedTuple):
    """E. The last row of the arrays by set is a blank, which takes the place of a set removed."""

    member_starts: Array
    members: Array
    member_slots: Array  # where each membership stands in `holders`
    holder_starts: Array
    holder_ends: Array  # only the sets before the root are in E
    holders: Array
    works: Array  # by atom: its chance
    known: Array  # by atom: whether it is known to work, and so removed from every set
    marked: Array  # by atom: whether it is in S, while a neighbour is split
    rows: Array  # by set: records of `SET`


class Stacks(NamedTuple):
    """What the open frames hold. `neighbours` and `frames` hold records."""

    atoms: Array
    slots: Array  # for each of `atoms`, where in `holders` the neighbour that it is from stood
    dropped: Array  # sets that have become redundant
    neighbours: Array
    frames: Array


@inline
def _open(sets: Sets, stacks: Stacks, depth: int, slack: float) -> int:
    """Find the neighbours of a frame whose atoms are set. Returns the steps taken."""
    frame, rows, neighbours = stacks.frames[depth], sets.rows, stacks.neighbours
    end, chance, steps = frame.first, 1.0, _STEPS_PER_FRAME
    for atom in stacks.atoms[frame.first_atom : frame.end_atom]:
        works, first, last = sets.works[atom], sets.holder_starts[atom], sets.holder_ends[atom]
        chance *= works
        steps += last - first
        for holder in sets.holders[first:last]:
            row = rows[holder]
            neighbours[end].set = holder
            end += 1 if row.shared == 0 else 0
            row.shared += 1
            row.shared_chance *= works
    frame.low, frame.high = chance * (1 - slack), min(chance * (1 + slack), 1.0)
    frame.end = frame.next = frame.first
    for place in range(frame.first, end):
        index = neighbours[place].set
        row = rows[index]
        if not row.dropped:
            own = neighbours[frame.end]
            own.set, own.shared, own.size = index, row.shared, row.size - row.shared
            own.chance = row.chance / row.shared_chance
            frame.end += 1
            if own.size == 0:  # this set lies inside S, so S cannot work
                frame.low = frame.high = 0.0
        row.shared, row.shared_chance = 0, 1.0
    return int(steps + 2 * (end - frame.first))


@inline
def _likeliest(sets: Sets, stacks: Stacks, depth: int, slack: float) -> float:
    """Bring the likeliest neighbour not yet replaced to the front.

    Returns a lower bound on the product of the factors of all those; 1 if none is left.
    """
    frame, neighbours = stacks.frames[depth], stacks.neighbours
    best, largest, product = frame.next, 0.0, 1.0
    for place in range(frame.next, frame.end):
        chance = 0.0 if sets.rows[neighbours[place].set].dropped else neighbours[place].chance
        product *= max(1 - chance * (1 + slack), 0.0)
        if chance > largest:
            best, largest = place, chance
    frame.largest = largest
    if largest:
        one, other = neighbours[frame.next], neighbours[best]
        one.set, other.set = other.set, one.set
        one.size, other.size = other.size, one.size
        one.shared, other.shared = other.shared, one.shared
        one.chance, other.chance = other.chance, one.chance
    return float(product * (1 - (frame.end - frame.next) * (1 - DOWN)))


@inline
def _exchange(sets: Sets, stacks: Stacks, first: int, end: int) -> None:
    """Replace these neighbours by their parts outside S, or undo that."""
    for place in range(first, end):
        own = stacks.neighbours[place]
        row = sets.rows[own.set]
        row.size, own.size = own.size, row.size
        row.chance, own.chance = own.chance, row.chance


@inline
def _flag(flags: Array, atoms: Array, first: int, end: int, value: bool) -> None:
    for place in range(first, end):
        flags[atoms[place]] = value


@inline
def _split(sets: Sets, stacks: Stacks, depth: int) -> None:
    """Take the next neighbour e out of E, and stack the atoms of e - S and then those of e & S."""
    frame, blank = stacks.frames[depth], len(sets.rows) - 1
    own = stacks.neighbours[frame.next]
    own.first_atom = outside = frame.free_atom
    own.end_atom = frame.free_atom = outside + own.size + own.shared
    inside = outside + own.size
    _flag(sets.marked, stacks.atoms, frame.first_atom, frame.end_atom, True)
    for member in range(sets.member_starts[own.set], sets.member_starts[own.set + 1]):
        atom, slot = sets.members[member], sets.member_slots[member]
        if sets.holders[slot] != blank and not sets.known[atom]:
            if sets.marked[atom]:
                place, inside = inside, inside + 1
            else:
                place, outside = outside, outside + 1
            stacks.atoms[place], stacks.slots[place], sets.holders[slot] = atom, slot, blank
    _flag(sets.marked, stacks.atoms, frame.first_atom, frame.end_atom, False)


@inline
def _attach(sets: Sets, stacks: Stacks, index: int, first: int, end: int) -> None:
    for place in range(first, end):
        sets.holders[stacks.slots[place]] = index


@inline
def _replace(sets: Sets, stacks: Stacks, depth: int, y_low: float, y_high: float) -> None:
    """Take the factor (1 - x) / (1 - x y) of the next neighbour e, and put e - S into E."""
    frame = stacks.frames[depth]
    own, x_low, x_high = stacks.neighbours[frame.next], frame.x_low, frame.x_high
    frame.low *= (1 - x_high) / (1 - x_high * y_low * DOWN) * DOWN
    if 1 - x_low * y_high * UP > (1 - x_low) * UP:
        frame.high = max(frame.high * ((1 - x_low) / (1 - x_low * y_high * UP) * UP), TINY)
    if x_high:  # else e - S holds another set, and is redundant
        _attach(sets, stacks, own.set, own.first_atom, own.first_atom + own.size)
        for other in stacks.neighbours[frame.end : frame.x_end]:
            if other.shared == own.size:  # it holds e - S
                sets.rows[other.set].dropped, stacks.dropped[frame.free_drop] = True, other.set
                frame.free_drop += 1
    _exchange(sets, stacks, frame.next, frame.next + 1)
    frame.next += 1


@inline
def _close(sets: Sets, stacks: Stacks, depth: int) -> None:
    """Put E back as the frame found it."""
    frame = stacks.frames[depth]
    _exchange(sets, stacks, frame.first, frame.next)
    for own in stacks.neighbours[frame.first : frame.next]:
        _attach(sets, stacks, own.set, own.first_atom, own.end_atom)
    for index in stacks.dropped[frame.first_drop : frame.free_drop]:
        sets.rows[index].dropped = False


@kernel
def enclose(
    sets: Sets,
    stacks: Stacks,
    roots: Array,
    threshold: float,
    most_steps: int,
    slack: float,
    ends: Array,
) -> int:
    """Put bounds on f(A_i | A_1 .. A_(i-1)) in ``ends[k]``, for each i = ``roots[k]``, rising.

    A set is opened only if its chance, times the `weight` with which it enters the root, is above
    `threshold`. `slack` bounds the relative rounding error of a set's chance. Returns the steps.
    """
    frames, steps, included = stacks.frames, 0, 0
    for number, root in enumerate(roots):
        for atom in sets.members[sets.member_starts[included] : sets.member_starts[root]]:
            sets.holder_ends[atom] += 1
        included, size = root, 0
        for atom in sets.members[sets.member_starts[root] : sets.member_starts[root + 1]]:
            stacks.atoms[size] = atom
            size += 1
        # What the frame to be opened is given.
        first_atom, end_atom, free_atom, first, first_drop, weight = 0, size, size, 0, 0, 1.0
        depth, opening = 0, True
        while True:
            frame = frames[depth]
            if opening:
                frame.first_atom, frame.end_atom, frame.free_atom = first_atom, end_atom, free_atom
                frame.first, frame.weight = first, weight
                frame.first_drop = frame.free_drop = first_drop
                steps += _open(sets, stacks, depth, slack)
            if frame.high:
                rest = _likeliest(sets, stacks, depth, slack)
                steps += frame.end - frame.next
                weight = frame.weight * frame.high * (_WEIGHT + _WEIGHT_OF_REST * rest)
                room = (
                    depth + 1 < len(frames)
                    and frame.end + 2 * len(sets.rows) < len(stacks.neighbours)
                    and frame.free_atom + len(sets.works) < len(stacks.atoms)
                )
                if weight * frame.largest > threshold and room and steps < most_steps:
                    _split(sets, stacks, depth)
                    own = stacks.neighbours[frame.next]
                    first_atom, end_atom = own.first_atom, own.first_atom + own.size
                    free_atom, first, first_drop = frame.free_atom, frame.end, frame.free_drop
                    frame.wants_y, depth, opening = False, depth + 1, True
                    continue
                frame.low *= rest * DOWN
                _close(sets, stacks, depth)
            low, high = frame.low if frame.low > TINY else 0.0, frame.high
            if depth == 0:
                ends[number, 0], ends[number, 1] = low, high
                break
            depth, opening, x_end = depth - 1, False, frame.end
            frame = frames[depth]
            own = stacks.neighbours[frame.next]
            middle = own.first_atom + own.size
            if not frame.wants_y:
                frame.x_low, frame.x_high, frame.x_end = low, high, x_end
                low, high = 0.0, min(sets.rows[own.set].chance / own.chance * (1 + slack), 1.0)
                weight = frame.weight * frame.high * frame.x_high
                opening = weight * high > threshold
            if opening or frame.wants_y:  # e - S becomes known to work, or ceases to be
                _exchange(sets, stacks, frame.end, frame.x_end)
                _flag(sets.known, stacks.atoms, own.first_atom, middle, opening)
            if opening:
                first_atom, end_atom, free_atom = middle, own.end_atom, frame.free_atom
                first, first_drop = frame.x_end, frame.free_drop
                frame.wants_y, depth = True, depth + 1
            else:
                _replace(sets, stacks, depth, low, high)
    return steps
