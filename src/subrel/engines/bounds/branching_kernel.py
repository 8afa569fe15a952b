"""The depth-first walk of `branching`, compiled.

A node of the tree has decided some atoms: each has failed or works. A subnetwork is *live* while
none of its atoms has failed and some are undecided, and *safe* once all of them work. A *packing*
is a set of live subnetworks that share no undecided atom.

A node's *weight* is the chance of its decisions. Its *bound* is the weight times the chance that
fewer than J are intact among the safe subnetworks and a packing. Where the bound is exactly the
node's part of 1 - R, the node is *settled*. Chances are kept as logarithms, so they may lie far
below the range of a double.

Every step back restores the state exactly, down to the order of the live subnetworks. So what
happens at a node depends on the path to it alone, and batches can share one tree.
"""

import math
from typing import NamedTuple

import numpy as np

from subrel.engines.bounds.tightening import LOG_ZERO
from subrel.model.sets import Array
from subrel.runtime.jit import helper, inline, kernel

# The indices of the two sums that bound 1 - R.
LOWER = 0  # over the settled leaves
UPPER = 1  # over all leaves

# A sum of `terms` chances, as `scaled` * e^`reference`. The reference is a whole number.
SUM = np.dtype([("reference", np.float64), ("scaled", np.float64), ("terms", np.int64)])

# A node on the path from the root, as it was before its `atom` was decided.
FRAME = np.dtype(
    [
        ("atom", np.int64),
        ("has_failed", np.bool_),  # true in the first branch, and false in the second
        ("is_shared", np.bool_),  # whether every batch walks this node
        ("log_weight", np.float64),
        ("live", np.int64),  # the number of live subnetworks
        ("safe", np.int64),  # and of safe ones
    ],
    align=True,
)

# A careful pick reads every candidate. After so many, the rest are taken in one pass. The number
# is a choice, which trades a tighter packing against the time of a node.
_CAREFUL_PICKS = 24
# The cost of a node and of a logarithm, in steps. One step reads one membership.
_STEPS_PER_NODE = 60
_STEPS_PER_LOGARITHM = 25


class WalkedSystem(NamedTuple):
    """The subnetworks, as compressed rows both ways, and their atoms at one point.

    Attributes:
        member_starts, members: [subnetwork + 1] and [membership]: the atoms of each subnetwork.
        holder_starts, holders: [atom + 1] and [membership]: the subnetworks of each atom.
        hazards: [atom] -ln of its chance to work. The bounds use these.
        units: [atom] its hazard as a whole number of at least 1, which can be subtracted and added
            again without a trace. The choices use these.
        units_per_hazard: A hazard of 1, in units.
        at_least: J, the number of subnetworks that must be intact.
    """

    member_starts: Array
    members: Array
    holder_starts: Array
    holders: Array
    hazards: Array
    units: Array
    units_per_hazard: float
    at_least: int


class WalkState(NamedTuple):
    """What changes along the walk.

    Attributes:
        order: The subnetworks. The live ones come first, and the last to leave comes next.
        position: Each subnetwork's index in `order`.
        came_from: For each index behind the live ones, the index from which its subnetwork left.
        units_left: For each live subnetwork, the units of its undecided atoms.
        works: For each atom, whether it is decided to work.
        packed: For each atom, whether the packing of the current node holds it.
        candidates, picks: Room for the subnetworks that a packing may still take, and has taken.
        log_intact: Room for ln P(exactly j of the packing are intact), for j below J.
        frames: For each depth, the `FRAME` of the node on the current path.
    """

    order: Array
    position: Array
    came_from: Array
    units_left: Array
    works: Array
    packed: Array
    candidates: Array
    picks: Array
    log_intact: Array
    frames: Array


class WalkLimits(NamedTuple):
    """Which part of the tree a batch walks.

    A node is a leaf if ln of its bound is below `threshold`. Nodes at or above `split` are shared,
    and the subtrees that hang from them are dealt to the batches in turn. After `most_steps`, a
    batch opens no further node of its own. Rounding moves a logarithm x by less than
    `slack` * (`slack_offset` + |x|).
    """

    threshold: float
    split: float
    batch: int
    batches: int
    most_steps: int
    slack: float
    slack_offset: float


@inline
def _swap(state: WalkState, index: int, other: int) -> None:
    first = state.order[index]
    second = state.order[other]
    state.order[index] = second
    state.order[other] = first
    state.position[second] = index
    state.position[first] = other


@inline
def _retire(state: WalkState, subnetwork: int, live: int) -> int:
    """Move a subnetwork behind the live ones. Returns how many are still live."""
    last = live - 1
    state.came_from[last] = state.position[subnetwork]
    _swap(state, state.position[subnetwork], last)
    return last


@helper
def _fail(system: WalkedSystem, state: WalkState, atom: int, live: int) -> int:
    """Let `atom` fail. Returns how many subnetworks are still live."""
    for slot in range(system.holder_starts[atom], system.holder_starts[atom + 1]):
        subnetwork = system.holders[slot]
        if state.position[subnetwork] < live:
            live = _retire(state, subnetwork, live)
    return live


@helper
def _work(system: WalkedSystem, state: WalkState, atom: int, live: int) -> int:
    """Let `atom` work. Returns how many subnetworks are still live; the others are now safe."""
    state.works[atom] = True
    for slot in range(system.holder_starts[atom], system.holder_starts[atom + 1]):
        subnetwork = system.holders[slot]
        if state.position[subnetwork] < live:
            state.units_left[subnetwork] -= system.units[atom]
            if state.units_left[subnetwork] == 0:
                live = _retire(state, subnetwork, live)
    return live


@helper
def _undecide(
    system: WalkedSystem, state: WalkState, atom: int, live: int, live_before: int
) -> None:
    """Take back `_fail` or `_work`."""
    for index in range(live, live_before):
        _swap(state, state.came_from[index], index)
    if state.works[atom]:
        state.works[atom] = False
        for slot in range(system.holder_starts[atom], system.holder_starts[atom + 1]):
            subnetwork = system.holders[slot]
            if state.position[subnetwork] < live_before:
                state.units_left[subnetwork] += system.units[atom]


@inline
def _mark(system: WalkedSystem, state: WalkState, subnetwork: int, packed: bool) -> None:
    """Put the undecided atoms of `subnetwork` into the packing, or take them out."""
    for slot in range(system.member_starts[subnetwork], system.member_starts[subnetwork + 1]):
        atom = system.members[slot]
        state.packed[atom] = packed and not state.works[atom]


@inline
def _meets_packing(system: WalkedSystem, state: WalkState, subnetwork: int) -> tuple[bool, int]:
    """Whether the packing holds an undecided atom of `subnetwork`, and the steps taken."""
    start = system.member_starts[subnetwork]
    end = system.member_starts[subnetwork + 1]
    for slot in range(start, end):
        if state.packed[system.members[slot]]:
            return True, slot - start + 3
    return False, end - start + 3


@helper
def _pack(system: WalkedSystem, state: WalkState, live: int) -> tuple[int, int]:
    """Fill `picks` with live subnetworks that share no undecided atom, the likeliest first.

    Returns their number, and the steps taken.
    """
    for index in range(live):
        state.candidates[index] = state.order[index]
    waiting = live
    picked = 0
    steps = live
    while waiting > 0 and picked < _CAREFUL_PICKS:
        likeliest = state.candidates[0]
        for index in range(1, waiting):
            if state.units_left[state.candidates[index]] < state.units_left[likeliest]:
                likeliest = state.candidates[index]
        state.picks[picked] = likeliest
        picked += 1
        _mark(system, state, likeliest, True)
        kept = 0
        for index in range(waiting):
            meets, steps_read = _meets_packing(system, state, state.candidates[index])
            steps += steps_read
            if not meets:
                state.candidates[kept] = state.candidates[index]
                kept += 1
        waiting = kept
    for index in range(waiting):
        meets, steps_read = _meets_packing(system, state, state.candidates[index])
        steps += steps_read
        if not meets:
            state.picks[picked] = state.candidates[index]
            picked += 1
            _mark(system, state, state.candidates[index], True)
    for index in range(picked):
        _mark(system, state, state.picks[index], False)
    return picked, steps


@inline
def _log_hit(hazard: float) -> float:
    """ln of the chance that a set with this hazard has a fault."""
    return math.log(-math.expm1(-hazard))


@inline
def _log_add(first: float, second: float) -> float:
    """ln(e^first + e^second)."""
    return max(first, second) + math.log1p(math.exp(-abs(first - second)))


@helper
def _log_too_few(
    system: WalkedSystem, state: WalkState, picked: int, needed: int
) -> tuple[float, int]:
    """ln P(fewer than `needed` of the picks are intact), and the steps taken."""
    if picked < needed:
        return 0.0, 0
    log_intact = state.log_intact
    log_intact[0] = 0.0
    for count in range(1, needed):
        log_intact[count] = LOG_ZERO
    steps = 0
    for index in range(picked):
        start = system.member_starts[state.picks[index]]
        end = system.member_starts[state.picks[index] + 1]
        # Summed afresh, since subtracting a large hazard would cancel the small ones.
        hazard = 0.0
        for slot in range(start, end):
            if not state.works[system.members[slot]]:
                hazard += system.hazards[system.members[slot]]
        log_hit = _log_hit(hazard)
        for count in range(needed - 1, 0, -1):
            stays = log_intact[count] + log_hit
            log_intact[count] = _log_add(stays, log_intact[count - 1] - hazard)
        log_intact[0] += log_hit
        steps += 3 * (end - start) + needed * _STEPS_PER_LOGARITHM
    total = log_intact[0]
    for count in range(1, needed):
        total = _log_add(total, log_intact[count])
    return total, steps


@helper
def _busiest_atom(
    system: WalkedSystem, state: WalkState, subnetwork: int, live: int
) -> tuple[int, int]:
    """The undecided atom of `subnetwork` to branch on, and the steps taken.

    It lies in the most live subnetworks, each weighted by about one over its chance to be hit.
    """
    busiest = 0
    highest = -1.0
    steps = 0
    for member in range(system.member_starts[subnetwork], system.member_starts[subnetwork + 1]):
        atom = np.int64(system.members[member])
        if state.works[atom]:
            continue
        score = 0.0
        for slot in range(system.holder_starts[atom], system.holder_starts[atom + 1]):
            holder = system.holders[slot]
            if state.position[holder] < live:
                score += 1.0 / min(float(state.units_left[holder]), system.units_per_hazard)
        steps += system.holder_starts[atom + 1] - system.holder_starts[atom]
        if score > highest:
            busiest = int(atom)
            highest = score
    return busiest, steps


@inline
def _add(sums: Array, side: int, log_chance: float) -> None:
    """Add a chance to the `LOWER` or the `UPPER` sum, whose reference rises to stay above it."""
    total = sums[side]
    if log_chance > total["reference"]:
        reference = np.ceil(log_chance)
        total["scaled"] *= math.exp(total["reference"] - reference)
        total["reference"] = reference
    total["scaled"] += math.exp(log_chance - total["reference"])
    total["terms"] += 1


@helper
def _add_leaf(sums: Array, limits: WalkLimits, log_bound: float, is_settled: bool) -> None:
    """Add a leaf's bound to the sums, moved outward by the most that rounding can have done."""
    rounding = limits.slack * (limits.slack_offset + abs(log_bound))
    _add(sums, UPPER, log_bound + rounding)
    if is_settled:
        _add(sums, LOWER, log_bound - rounding)


@kernel
def walk(
    system: WalkedSystem, state: WalkState, limits: WalkLimits, sums: Array
) -> tuple[int, int, float]:
    """Add this batch's leaves to `sums`.

    Returns the steps, the number of subtrees that were dealt, and ln of the largest open bound.
    """
    depth = 0
    live = len(state.order)
    safe = 0
    log_weight = 0.0
    steps = 0
    dealt = 0
    largest_open = LOG_ZERO
    while True:
        # Judge the node. With J safe subnetworks the system cannot fail, and it adds nothing.
        opens = False
        is_shared = False
        steps += _STEPS_PER_NODE
        needed = system.at_least - safe
        if needed > 0:
            picked, packing_steps = _pack(system, state, live)
            log_too_few, bound_steps = _log_too_few(system, state, picked, needed)
            steps += packing_steps + bound_steps
            log_bound = log_weight + log_too_few
            is_settled = picked == live or live < needed

            # Each child of a shared node is shared too, or is dealt to one batch with its subtree.
            is_in_batch = True
            if depth == 0 or state.frames[depth - 1]["is_shared"]:
                is_shared = log_bound >= limits.split and not is_settled
                if not is_shared:
                    is_in_batch = dealt % limits.batches == limits.batch
                    dealt += 1
            is_worth_it = log_bound >= limits.threshold and steps < limits.most_steps
            opens = is_shared or (is_in_batch and is_worth_it and not is_settled)
            if is_in_batch and not opens:
                _add_leaf(sums, limits, log_bound, is_settled)
                if not is_settled:
                    largest_open = max(largest_open, log_bound)

        # Go down into the first branch, in which the atom fails.
        if opens:
            atom, choice_steps = _busiest_atom(system, state, state.picks[0], live)
            holder_count = system.holder_starts[atom + 1] - system.holder_starts[atom]
            steps += choice_steps + 4 * holder_count  # each branch is taken and taken back
            frame = state.frames[depth]
            frame["atom"] = atom
            frame["has_failed"] = True
            frame["is_shared"] = is_shared
            frame["log_weight"] = log_weight
            frame["live"] = live
            frame["safe"] = safe
            depth += 1
            live = _fail(system, state, atom, live)
            log_weight += _log_hit(system.hazards[atom])
            continue

        # Go up to the nearest node whose second branch is still to come.
        while True:
            if depth == 0:
                return steps, dealt, largest_open
            frame = state.frames[depth - 1]
            _undecide(system, state, frame["atom"], live, frame["live"])
            live = frame["live"]
            if frame["has_failed"]:
                break
            depth -= 1

        # Take its second branch, in which the atom works.
        frame["has_failed"] = False
        live = _work(system, state, frame["atom"], live)
        safe = frame["safe"] + frame["live"] - live
        log_weight = frame["log_weight"] - system.hazards[frame["atom"]]
