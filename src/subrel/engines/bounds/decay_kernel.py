"""The compiled recursion of `decay`, with an explicit stack.

Atoms fail independently. For a set S of atoms and a family E of sets, f(S | E) is the chance that
all of S works, given that no set of E is intact. The sets of E that meet S are its *neighbours*.
Each neighbour e in turn is taken out of E, gives a factor, and comes back as e - S:

    f(S | E) = P(S works) prod_e (1 - x) / (1 - x y)
    x = f(e - S | E without e),    y = f(e & S | E without e, given that e - S works)

This is Bayes's rule: given that S works, each e acts as e - S. The factor is the ratio by which
that one replacement changes the chance that no set of E is intact.

A *frame* of the stack bounds one f. The first is for the *root*: S is a subnetwork, and E holds all
earlier ones. For a neighbour, a frame opens a child frame for x, and then perhaps one for y. An x
or y that gets no frame lies between 0 and the chance that its set works (Harris's inequality), so
the work may stop anywhere.

There is one copy of E, which is changed in place. The invariant: a frame that closes leaves E as it
was when the frame opened.
"""

from typing import NamedTuple

import numpy as np

from subrel.model.sets import Array
from subrel.runtime.jit import inline, kernel

# Factors that carry a result of up to three roundings, of 2^-53 each, to its safe side.
UP = 1 + 2.0**-50
DOWN = 1 - 2.0**-50
TINY = 1e-290  # near the end of the range of a double, where rounding is no longer relative
_STEPS_PER_FRAME = 60  # the cost of opening a frame, where a step reads one membership
# How much of an error in x is guessed to reach f: a fixed part, and a part that is multiplied by
# the factors still to come. The guess steers the work, and no bound rests on it.
_INFLUENCE = 0.45
_INFLUENCE_OF_REST = 0.25

# A set of E, as it is now.
SET = np.dtype(
    [
        ("chance", np.float64),  # that all its atoms work
        ("shared_chance", np.float64),  # that those in S work; 1 except during `_open`
        ("size", np.int32),  # the number of its atoms
        ("shared", np.int32),  # the number of those in S; 0 except during `_open`
        ("dropped", np.bool_),  # whether it holds another set of E, and so is redundant
    ],
    align=True,
)

# A neighbour e of S. While e is replaced, `chance` and `size` are exchanged with those of its
# `SET`, so this record then keeps the values to restore.
NEIGHBOUR = np.dtype(
    [
        ("chance", np.float64),  # that e - S works
        ("set", np.uint32),  # the index of e
        ("size", np.int32),  # of e - S
        ("shared", np.int32),  # the size of e & S
        ("first_atom", np.int32),  # from here the stack of atoms holds e - S and then e & S,
        ("end_atom", np.int32),  # up to here; `_split` sets both
    ],
    align=True,
)

FRAME = np.dtype(
    [
        ("low", np.float64),  # bounds on P(S works) times the factors so far
        ("high", np.float64),
        ("x_low", np.float64),  # bounds on the x of the neighbour in hand
        ("x_high", np.float64),
        ("influence", np.float64),  # how much of an error in this f is guessed to reach the root
        ("largest_chance", np.float64),  # of e - S, among the waiting neighbours
        # Indices into the stack of neighbours. [first, next) are replaced, and [next, end) wait.
        # [end, x_end) are the sets that meet e - S, which the frame for x has left there.
        ("first", np.int64),
        ("next", np.int64),
        ("end", np.int64),
        ("x_end", np.int64),
        # Indices into the stack of atoms. S is [first_atom, end_atom), and the top is free_atom.
        ("first_atom", np.int64),
        ("end_atom", np.int64),
        ("free_atom", np.int64),
        # The sets that this frame has dropped are [first_drop, free_drop) of their stack.
        ("first_drop", np.int64),
        ("free_drop", np.int64),
        ("awaits_y", np.bool_),  # whether the child frame is the one for y, and not for x
    ],
    align=True,
)


class SetFamily(NamedTuple):
    """The family E. A *membership* is a pair of a set and one of its atoms.

    Attributes:
        member_starts: [set + 1] where each set begins in `members`.
        members: [membership] the atoms, set by set. They never change.
        member_slots: [membership] where each entry of `members` stands in `holders`.
        holder_starts: [atom + 1] where each atom begins in `holders`.
        holder_ends: [atom + 1] where it ends, since only the sets before the root are in E.
        holders: [membership] the sets, atom by atom. An atom leaves a set when the *blank* is
            written in its slot.
        atom_chances: [atom] its chance to work.
        assumed: [atom] whether a frame for y takes it to work, which removes it from every set.
        marked: [atom] whether it is in S; false except during `_split`.
        records: [set + 1] of `SET`. The last is the blank, which is always dropped.
    """

    member_starts: Array
    members: Array
    member_slots: Array
    holder_starts: Array
    holder_ends: Array
    holders: Array
    atom_chances: Array
    assumed: Array
    marked: Array
    records: Array


class DecayStacks(NamedTuple):
    """What the open frames hold, with the root's entries first.

    Attributes:
        atoms: The atoms of the root, and of each neighbour that has been split.
        slots: For each of a neighbour's `atoms`, its slot in `holders`.
        dropped: The sets that have become redundant.
        neighbours: Records of `NEIGHBOUR`.
        frames: [depth] records of `FRAME`.
    """

    atoms: Array
    slots: Array
    dropped: Array
    neighbours: Array
    frames: Array


@inline
def _open(family: SetFamily, stacks: DecayStacks, depth: int, slack: float) -> int:
    """Bound P(S works) and stack the neighbours, for a frame whose S is set. Returns the steps."""
    frame = stacks.frames[depth]
    records = family.records
    neighbours = stacks.neighbours
    end = frame.first
    chance = 1.0
    steps = _STEPS_PER_FRAME
    for atom in stacks.atoms[frame.first_atom : frame.end_atom]:
        atom_chance = family.atom_chances[atom]
        first_slot = family.holder_starts[atom]
        end_slot = family.holder_ends[atom]
        chance *= atom_chance
        steps += end_slot - first_slot
        for holder in family.holders[first_slot:end_slot]:
            record = records[holder]
            # Every holder is written, but kept only when first met. That spares the loop a branch.
            neighbours[end].set = holder
            end += 1 if record.shared == 0 else 0
            record.shared += 1
            record.shared_chance *= atom_chance
    frame.low = chance * (1 - slack)
    frame.high = min(chance * (1 + slack), 1.0)

    # Of the sets that were met, keep those that are not dropped.
    frame.next = frame.first
    frame.end = frame.first
    for position in range(frame.first, end):
        set_index = neighbours[position].set
        record = records[set_index]
        if not record.dropped:
            neighbour = neighbours[frame.end]
            neighbour.set = set_index
            neighbour.shared = record.shared
            neighbour.size = record.size - record.shared
            neighbour.chance = record.chance / record.shared_chance
            frame.end += 1
            if neighbour.size == 0:  # it lies inside S and is not intact, so S cannot work
                frame.low = 0.0
                frame.high = 0.0
        record.shared = 0
        record.shared_chance = 1.0
    return int(steps + 2 * (end - frame.first))


@inline
def _choose_neighbour(family: SetFamily, stacks: DecayStacks, depth: int, slack: float) -> float:
    """Bring the waiting neighbour e whose e - S is likeliest to work to the index `next`.

    Returns a lower bound on the product of the factors of all waiting neighbours. Each factor is at
    least 1 - P(e - S works).
    """
    frame = stacks.frames[depth]
    neighbours = stacks.neighbours
    likeliest = frame.next
    largest_chance = 0.0
    product = 1.0
    for position in range(frame.next, frame.end):
        is_dropped = family.records[neighbours[position].set].dropped
        chance = 0.0 if is_dropped else neighbours[position].chance
        product *= max(1 - chance * (1 + slack), 0.0)
        if chance > largest_chance:
            likeliest = position
            largest_chance = chance
    frame.largest_chance = largest_chance
    if largest_chance:
        front = neighbours[frame.next]
        chosen = neighbours[likeliest]
        front.set, chosen.set = chosen.set, front.set
        front.size, chosen.size = chosen.size, front.size
        front.shared, chosen.shared = chosen.shared, front.shared
        front.chance, chosen.chance = chosen.chance, front.chance
    # Round down once for each factor.
    return float(product * (1 - (frame.end - frame.next) * (1 - DOWN)))


@inline
def _exchange(family: SetFamily, stacks: DecayStacks, first: int, end: int) -> None:
    """Give the neighbours [first, end) the size and chance of e - S. A second call undoes that."""
    for position in range(first, end):
        neighbour = stacks.neighbours[position]
        record = family.records[neighbour.set]
        record.size, neighbour.size = neighbour.size, record.size
        record.chance, neighbour.chance = neighbour.chance, record.chance


@inline
def _set_flags(flags: Array, atoms: Array, first: int, end: int, flag: bool) -> None:
    for position in range(first, end):
        flags[atoms[position]] = flag


@inline
def _split(family: SetFamily, stacks: DecayStacks, depth: int) -> None:
    """Take the next neighbour e out of E, and stack the atoms of e - S and then those of e & S."""
    frame = stacks.frames[depth]
    blank = len(family.records) - 1
    neighbour = stacks.neighbours[frame.next]
    next_outside = frame.free_atom
    next_inside = next_outside + neighbour.size
    frame.free_atom = next_inside + neighbour.shared
    neighbour.first_atom = next_outside
    neighbour.end_atom = frame.free_atom
    _set_flags(family.marked, stacks.atoms, frame.first_atom, frame.end_atom, True)
    for member in range(
        family.member_starts[neighbour.set], family.member_starts[neighbour.set + 1]
    ):
        atom = family.members[member]
        slot = family.member_slots[member]
        if family.holders[slot] != blank and not family.assumed[atom]:  # it is still in e
            if family.marked[atom]:
                position = next_inside
                next_inside += 1
            else:
                position = next_outside
                next_outside += 1
            stacks.atoms[position] = atom
            stacks.slots[position] = slot
            family.holders[slot] = blank
    _set_flags(family.marked, stacks.atoms, frame.first_atom, frame.end_atom, False)


@inline
def _attach(family: SetFamily, stacks: DecayStacks, set_index: int, first: int, end: int) -> None:
    """Give the stacked atoms [first, end) back to the set from which `_split` took them."""
    for position in range(first, end):
        family.holders[stacks.slots[position]] = set_index


@inline
def _replace(
    family: SetFamily, stacks: DecayStacks, depth: int, y_low: float, y_high: float
) -> None:
    """Take the factor (1 - x) / (1 - x y) of the next neighbour e, and put e - S into E."""
    frame = stacks.frames[depth]
    neighbour = stacks.neighbours[frame.next]
    x_low = frame.x_low
    x_high = frame.x_high
    # The factor falls as x rises, and rises with y.
    frame.low *= (1 - x_high) / (1 - x_high * y_low * DOWN) * DOWN
    if 1 - x_low * y_high * UP > (1 - x_low) * UP:  # otherwise 1 is the better upper bound on it
        frame.high = max(frame.high * ((1 - x_low) / (1 - x_low * y_high * UP) * UP), TINY)
    if x_high:  # x = 0 means that e - S holds another set, so it is redundant and stays out
        first_atom = neighbour.first_atom
        _attach(family, stacks, neighbour.set, first_atom, first_atom + neighbour.size)
        for other in stacks.neighbours[frame.end : frame.x_end]:
            if other.shared == neighbour.size:  # it holds all of e - S, and is now redundant
                family.records[other.set].dropped = True
                stacks.dropped[frame.free_drop] = other.set
                frame.free_drop += 1
    _exchange(family, stacks, frame.next, frame.next + 1)
    frame.next += 1


@inline
def _close(family: SetFamily, stacks: DecayStacks, depth: int) -> None:
    """Put E back as it was when the frame opened."""
    frame = stacks.frames[depth]
    _exchange(family, stacks, frame.first, frame.next)
    for neighbour in stacks.neighbours[frame.first : frame.next]:
        _attach(family, stacks, neighbour.set, neighbour.first_atom, neighbour.end_atom)
    for set_index in stacks.dropped[frame.first_drop : frame.free_drop]:
        family.records[set_index].dropped = False


@kernel
def enclose(
    family: SetFamily,
    stacks: DecayStacks,
    roots: Array,
    threshold: float,
    most_steps: int,
    slack: float,
    bounds: Array,
) -> int:
    """Put a lower and an upper bound on f(A_i | A_0 .. A_(i-1)) in ``bounds[k]``, i = ``roots[k]``.

    A_i is the i-th set, and `roots` must rise. A set gets a frame only if its chance, times its
    influence on the root, is above `threshold`. After `most_steps`, no further neighbour is split.
    `slack` bounds the relative rounding error of a set's chance. Returns the steps taken.
    """
    frames = stacks.frames
    member_starts = family.member_starts
    steps = 0
    sets_in_family = 0
    for root_number, root in enumerate(roots):
        # E grows to hold all sets before the root. Each atom lists its holders in rising order.
        for atom in family.members[member_starts[sets_in_family] : member_starts[root]]:
            family.holder_ends[atom] += 1
        sets_in_family = root
        root_size = 0
        for atom in family.members[member_starts[root] : member_starts[root + 1]]:
            stacks.atoms[root_size] = atom
            root_size += 1

        # The arguments of the next frame to open: its S, the tops of the stacks, its influence.
        first_atom = 0
        end_atom = root_size
        free_atom = root_size
        first_neighbour = 0
        first_drop = 0
        influence = 1.0
        depth = 0
        opening = True  # false where the loop comes back to a frame that is open
        while True:
            frame = frames[depth]
            if opening:
                frame.first_atom = first_atom
                frame.end_atom = end_atom
                frame.free_atom = free_atom
                frame.first = first_neighbour
                frame.influence = influence
                frame.first_drop = first_drop
                frame.free_drop = first_drop
                steps += _open(family, stacks, depth, slack)

            # Go down to the x of the next neighbour, or else close the frame.
            if frame.high:  # if f = 0, the frame has changed nothing and is done
                rest_low = _choose_neighbour(family, stacks, depth, slack)
                steps += frame.end - frame.next
                passed_on = _INFLUENCE + _INFLUENCE_OF_REST * rest_low
                influence = frame.influence * frame.high * passed_on
                # The frames for x and for y may each have every set as a neighbour.
                has_room = (
                    depth + 1 < len(frames)
                    and frame.end + 2 * len(family.records) < len(stacks.neighbours)
                    and frame.free_atom + len(family.atom_chances) < len(stacks.atoms)
                )
                if influence * frame.largest_chance > threshold and has_room and steps < most_steps:
                    _split(family, stacks, depth)
                    neighbour = stacks.neighbours[frame.next]
                    first_atom = neighbour.first_atom
                    end_atom = neighbour.first_atom + neighbour.size
                    free_atom = frame.free_atom
                    first_neighbour = frame.end
                    first_drop = frame.free_drop
                    frame.awaits_y = False
                    depth += 1
                    opening = True
                    continue
                frame.low *= rest_low * DOWN  # `high` stays, as no factor exceeds 1
                _close(family, stacks, depth)
            low = frame.low if frame.low > TINY else 0.0
            high = frame.high
            if depth == 0:
                bounds[root_number, 0] = low
                bounds[root_number, 1] = high
                break

            # Go up. For the parent, `low` and `high` bound the x or the y of its next neighbour e.
            child_end = frame.end
            depth -= 1
            opening = False
            frame = frames[depth]
            neighbour = stacks.neighbours[frame.next]
            first_shared = neighbour.first_atom + neighbour.size  # where e & S begins
            if not frame.awaits_y:
                frame.x_low = low
                frame.x_high = high
                frame.x_end = child_end
                # Harris's bounds on y, which stand unless y is worth a frame.
                shared_chance = family.records[neighbour.set].chance / neighbour.chance
                low = 0.0
                high = min(shared_chance * (1 + slack), 1.0)
                influence = frame.influence * frame.high * frame.x_high
                opening = influence * high > threshold
            if opening or frame.awaits_y:
                # Before the frame for y, assume that e - S works. After it, take that back.
                _exchange(family, stacks, frame.end, frame.x_end)
                _set_flags(
                    family.assumed, stacks.atoms, neighbour.first_atom, first_shared, opening
                )
            if opening:
                first_atom = first_shared
                end_atom = neighbour.end_atom
                free_atom = frame.free_atom
                first_neighbour = frame.x_end
                first_drop = frame.free_drop
                frame.awaits_y = True
                depth += 1
            else:
                _replace(family, stacks, depth, low, high)
    return steps
