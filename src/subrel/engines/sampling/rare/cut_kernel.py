"""The compiled steps of the search in `cuts`: a local search for a cheap set cover.

The search holds one set of faults, and changes it by `_fail` and `_repair` alone. The invariant is
that every count, list and score in `CoverSearch` then agrees with those faults and with the weights
of the subnetworks. A subnetwork gains weight while it stays intact, which draws the search to the
subnetworks that are hard to destroy.

Work is counted in *steps*, roughly visits to an array, so that no result depends on the clock.
"""

from typing import NamedTuple

import numpy as np

from subrel.engines.sampling.randomness import U, below, mix, uniform
from subrel.model.sets import Array
from subrel.runtime.jit import helper, kernel

# The indices into `CoverSearch.totals`. A kernel cannot assign to a field of a named tuple.
FAULTS = 0  # the length of the list `faults`
INTACT = 1  # the length of the list `intact`
WORK = 2  # the steps of work so far
KEPT = 3  # the number of cuts kept


class CoverSearch(NamedTuple):
    """A system that needs `at_least` intact subnetworks, a set of faults, and the cuts met."""

    holder_starts: Array  # [atom]: where its subnetworks begin in `holders`; one more for the end
    holders: Array
    member_starts: Array  # [subnetwork]: where its atoms begin in `members`; one more for the end
    members: Array
    at_least: int
    state: Array  # of the random numbers
    totals: Array  # four counters, named above
    faults: Array  # a list of the failed atoms
    intact: Array  # a list of the intact subnetworks
    places: Array  # [intact subnetwork]: its index in `intact`
    hits: Array  # [subnetwork]: how many of its atoms have failed
    fault_xors: Array  # [subnetwork]: the exclusive or of those atoms, which names a sole one
    weights: Array  # [subnetwork]: grows while it stays intact
    scores: Array  # [atom]: the weight that its failure would destroy, or its repair restore
    sole_hits: Array  # [failed atom]: in how many subnetworks it is the only fault
    changed_at: Array  # [atom]: the move at which the search last chose it, or -1
    kept: Array  # [cut, index]: the atoms of the cheapest cuts so far
    kept_sizes: Array  # [cut]
    kept_costs: Array  # [cut]
    kept_hashes: Array  # [cut]: a hash that does not depend on the order of its atoms


@helper
def _add_to_members(search: CoverSearch, subnetwork: int, amount: int) -> None:
    """Add `amount` to the score of each atom of `subnetwork`."""
    first = search.member_starts[subnetwork]
    end = search.member_starts[subnetwork + 1]
    for place in range(first, end):
        search.scores[search.members[place]] += amount
    search.totals[WORK] += end - first


@helper
def _fail(search: CoverSearch, atom: int) -> None:
    """Add a working atom to the faults."""
    totals = search.totals
    score = search.scores[atom]
    search.sole_hits[atom] = 0
    for place in range(search.holder_starts[atom], search.holder_starts[atom + 1]):
        holder = search.holders[place]
        if search.hits[holder] == 0:
            _add_to_members(search, holder, -search.weights[holder])
            search.sole_hits[atom] += 1
            totals[INTACT] -= 1
            # The last of the list fills the gap.
            last = search.intact[totals[INTACT]]
            search.intact[search.places[holder]] = last
            search.places[last] = search.places[holder]
        elif search.hits[holder] == 1:  # the fault that was alone here no longer is
            search.scores[search.fault_xors[holder]] -= search.weights[holder]
            search.sole_hits[search.fault_xors[holder]] -= 1
        search.hits[holder] += 1
        search.fault_xors[holder] ^= atom
    search.scores[atom] = score  # what its failure gained, its repair would lose
    search.faults[totals[FAULTS]] = atom
    totals[FAULTS] += 1
    totals[WORK] += 3 * (search.holder_starts[atom + 1] - search.holder_starts[atom])


@helper
def _repair(search: CoverSearch, index: int) -> int:
    """Repair the atom at `index` in the list of faults, and return it."""
    totals = search.totals
    atom: int = search.faults[index]
    score = search.scores[atom]
    for place in range(search.holder_starts[atom], search.holder_starts[atom + 1]):
        holder = search.holders[place]
        search.hits[holder] -= 1
        search.fault_xors[holder] ^= atom
        if search.hits[holder] == 0:
            _add_to_members(search, holder, search.weights[holder])
            search.intact[totals[INTACT]] = holder
            search.places[holder] = totals[INTACT]
            totals[INTACT] += 1
        elif search.hits[holder] == 1:  # the fault that is left here is now alone
            search.scores[search.fault_xors[holder]] += search.weights[holder]
            search.sole_hits[search.fault_xors[holder]] += 1
    search.scores[atom] = score
    totals[FAULTS] -= 1
    search.faults[index] = search.faults[totals[FAULTS]]
    totals[WORK] += 3 * (search.holder_starts[atom + 1] - search.holder_starts[atom])
    return atom


@helper
def _best_to_fail(search: CoverSearch, costs: Array, barred_from: int) -> int:
    """In a random intact subnetwork, the atom with the highest score for its cost.

    An atom that changed at the move `barred_from` or later is taken only if there is no other, so
    that the search does not undo its last moves.
    """
    subnetwork = search.intact[below(search.state, search.totals[INTACT])]
    first = search.member_starts[subnetwork]
    size = search.member_starts[subnetwork + 1] - first
    place = below(search.state, size)  # a random start breaks ties
    best: int = search.members[first + place]
    best_gain = 0.0
    for _ in range(size):
        place = place + 1 if place + 1 < size else 0
        atom = search.members[first + place]
        if search.scores[atom] > best_gain * costs[atom] and search.changed_at[atom] < barred_from:
            best = atom
            best_gain = search.scores[atom] / costs[atom]
    search.totals[WORK] += 2 * size + 30
    return best


@helper
def _best_to_repair(search: CoverSearch, costs: Array, newest: int) -> int:
    """The index in `faults` of the one with the lowest score for its cost; on a tie, the oldest.

    The atom `newest` is taken only if there is no other.
    """
    best = 0
    least_loss = np.inf
    for index in range(search.totals[FAULTS]):
        atom = search.faults[index]
        loss = search.scores[atom] / costs[atom]
        is_older = search.changed_at[atom] < search.changed_at[search.faults[best]]
        if atom != newest and (loss < least_loss or (loss == least_loss and is_older)):
            best = index
            least_loss = loss
    search.totals[WORK] += 3 * search.totals[FAULTS]
    return best


@helper
def _prune(search: CoverSearch, costs: Array) -> None:
    """Repair the atoms that the cut can spare, the dearest first."""
    while True:
        dearest = -1
        highest_cost = 0.0
        for index in range(search.totals[FAULTS]):
            atom = search.faults[index]
            if search.totals[INTACT] + search.sole_hits[atom] < search.at_least:
                cost = costs[atom] * (1 + 1e-6 * uniform(search.state))  # ties fall at random
                if cost > highest_cost:
                    dearest = index
                    highest_cost = cost
        search.totals[WORK] += search.totals[FAULTS]
        if dearest < 0:
            return
        _repair(search, dearest)


@helper
def _cost(search: CoverSearch, costs: Array) -> float:
    """The total cost of the present faults."""
    total = 0.0
    for index in range(search.totals[FAULTS]):
        total += costs[search.faults[index]]
    return total


@helper
def _keep_cut(search: CoverSearch, cost: float) -> None:
    """Keep the present cut if it is new. With no room left, it may replace the dearest one."""
    digest = U(0)
    for index in range(search.totals[FAULTS]):
        digest += mix(U(search.faults[index] + 1))
    count = search.totals[KEPT]
    search.totals[WORK] += count + 2 * search.totals[FAULTS]
    slot = 0  # of the dearest kept cut
    for other in range(count):
        if search.kept_hashes[other] == digest:
            return
        if search.kept_costs[other] > search.kept_costs[slot]:
            slot = other
    if count < len(search.kept_costs):
        slot = count
        search.totals[KEPT] += 1
    elif cost >= search.kept_costs[slot]:
        return
    for index in range(search.totals[FAULTS]):
        search.kept[slot, index] = search.faults[index]
    search.kept_sizes[slot] = search.totals[FAULTS]
    search.kept_costs[slot] = cost
    search.kept_hashes[slot] = digest


@helper
def _reset(search: CoverSearch) -> None:
    """Begin with no fault, no kept cut, and a weight of 1 for every subnetwork."""
    for subnetwork in range(len(search.hits)):
        search.intact[subnetwork] = subnetwork
        search.places[subnetwork] = subnetwork
        search.hits[subnetwork] = 0
        search.fault_xors[subnetwork] = 0
        search.weights[subnetwork] = 1
    for atom in range(len(search.scores)):
        search.scores[atom] = search.holder_starts[atom + 1] - search.holder_starts[atom]
        search.changed_at[atom] = -1
    search.totals[FAULTS] = 0
    search.totals[INTACT] = len(search.hits)
    search.totals[WORK] = 3 * len(search.hits) + len(search.scores)
    search.totals[KEPT] = 0


@kernel
def explore(search: CoverSearch, costs: Array, start: Array, slack: float, work: int) -> None:
    """Complete the faults `start` to a cut greedily, then look for more for `work` steps.

    It looks among the fault sets that cost at most `slack` more than the best cut so far. So a
    negative `slack` seeks a better cut, and a positive one collects good ones. The cuts end up in
    `search.kept`.
    """
    _reset(search)
    for atom in start:
        _fail(search, atom)
    while search.totals[INTACT] >= search.at_least:
        _fail(search, _best_to_fail(search, costs, 0))
    least_cost = np.inf
    newest = -1
    move = 0
    while move == 0 or search.totals[WORK] < work:
        move += 1
        if search.totals[INTACT] < search.at_least:
            # The faults are a cut. Keep a minimal form of it, and leave it by a random repair.
            _prune(search, costs)
            cost = _cost(search, costs)
            _keep_cut(search, cost)
            least_cost = min(least_cost, cost)
            repaired = _repair(search, below(search.state, search.totals[FAULTS]))
            search.changed_at[repaired] = move
            continue

        # Add a fault, and then repair others until the cost is within the slack again.
        newest = _best_to_fail(search, costs, move - 1)
        _fail(search, newest)
        search.changed_at[newest] = move
        if search.totals[INTACT] < search.at_least:
            _prune(search, costs)
        cost = _cost(search, costs)
        while cost > least_cost + slack and search.totals[FAULTS]:
            repaired = _repair(search, _best_to_repair(search, costs, newest))
            search.changed_at[repaired] = move
            cost -= costs[repaired]

        # No cut yet: what is still intact gains weight
        if search.totals[INTACT] >= search.at_least:
            for place in range(search.totals[INTACT]):
                search.weights[search.intact[place]] += 1
                _add_to_members(search, search.intact[place], 1)


@kernel
def count_contained(starts: Array, atoms: Array, failed: Array, counts: Array) -> None:
    """For each row of `failed`, [state, atom], put in `counts` how many cuts have wholly failed.

    Cut i has the atoms ``atoms[starts[i] : starts[i + 1]]``.
    """
    for state in range(len(counts)):
        counts[state] = 0
        for cut in range(len(starts) - 1):
            place = starts[cut]
            while place < starts[cut + 1] and failed[state, atoms[place]]:
                place += 1
            if place == starts[cut + 1]:
                counts[state] += 1
