"""The compiled steps of the search in `cuts`."""

from typing import NamedTuple

import numpy as np

from subrel.engines.sampling.randomness import U, below, mix, uniform
from subrel.model.sets import Array
from subrel.runtime.jit import helper, kernel

FAULTS, INTACT, WORK, KEPT = range(4)  # the places in `Search.totals`


class Search(NamedTuple):
    """A set of faults on a system in which `at_least` sets must be intact, and the cuts met."""

    holder_starts: Array
    holders: Array
    member_starts: Array
    members: Array
    at_least: int
    state: Array  # of the random numbers
    totals: Array  # the lengths of `faults` and `intact`, the steps of work, and the cuts kept
    faults: Array  # the failed atoms
    intact: Array  # the intact sets
    places: Array  # [set]: its place in `intact`
    hits: Array  # [set]: its failed atoms
    hitters: Array  # [set]: the exclusive or of those, which names the atom if there is only one
    urgencies: Array  # [set]: a weight that grows while the set stays intact
    scores: Array  # [atom]: the urgency of the sets that would change state with it
    private: Array  # [failed atom]: the sets that it alone hits
    moved: Array  # [atom]: the step at which it last changed
    kept: Array  # [cut]: its atoms
    kept_sizes: Array
    kept_costs: Array
    kept_hashes: Array


@helper
def _add_to_members(search: Search, subnetwork: int, amount: int) -> None:
    first = search.member_starts[subnetwork]
    end = search.member_starts[subnetwork + 1]
    for place in range(first, end):
        search.scores[search.members[place]] += amount
    search.totals[WORK] += end - first


@helper
def _fail(search: Search, atom: int) -> None:
    totals = search.totals
    score = search.scores[atom]
    search.private[atom] = 0
    for place in range(search.holder_starts[atom], search.holder_starts[atom + 1]):
        holder = search.holders[place]
        if search.hits[holder] == 0:
            _add_to_members(search, holder, -search.urgencies[holder])
            search.private[atom] += 1
            totals[INTACT] -= 1
            last = search.intact[totals[INTACT]]
            search.intact[search.places[holder]] = last
            search.places[last] = search.places[holder]
        elif search.hits[holder] == 1:
            search.scores[search.hitters[holder]] -= search.urgencies[holder]
            search.private[search.hitters[holder]] -= 1
        search.hits[holder] += 1
        search.hitters[holder] ^= atom
    search.scores[atom] = score  # what its failure gained, its repair would lose
    search.faults[totals[FAULTS]] = atom
    totals[FAULTS] += 1
    totals[WORK] += 3 * (search.holder_starts[atom + 1] - search.holder_starts[atom])


@helper
def _repair(search: Search, fault: int) -> int:
    """Repair the atom at the place `fault` of the list of faults, and return it."""
    totals = search.totals
    atom: int = search.faults[fault]
    score = search.scores[atom]
    for place in range(search.holder_starts[atom], search.holder_starts[atom + 1]):
        holder = search.holders[place]
        search.hits[holder] -= 1
        search.hitters[holder] ^= atom
        if search.hits[holder] == 0:
            _add_to_members(search, holder, search.urgencies[holder])
            search.intact[totals[INTACT]] = holder
            search.places[holder] = totals[INTACT]
            totals[INTACT] += 1
        elif search.hits[holder] == 1:
            search.scores[search.hitters[holder]] += search.urgencies[holder]
            search.private[search.hitters[holder]] += 1
    search.scores[atom] = score
    totals[FAULTS] -= 1
    search.faults[fault] = search.faults[totals[FAULTS]]
    totals[WORK] += 3 * (search.holder_starts[atom + 1] - search.holder_starts[atom])
    return atom


@helper
def _best_to_fail(search: Search, costs: Array, barred_from: int) -> int:
    """In a random intact set, the atom that gains most for its cost.

    An atom that changed at the step `barred_from` or later is taken only if there is no other.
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
        if search.scores[atom] > best_gain * costs[atom] and search.moved[atom] < barred_from:
            best = atom
            best_gain = search.scores[atom] / costs[atom]
    search.totals[WORK] += 2 * size + 30
    return best


@helper
def _best_to_repair(search: Search, costs: Array, spared: int) -> int:
    """The place of the fault that does least for its cost, other than `spared` if possible."""
    best = 0
    least_loss = np.inf
    for fault in range(search.totals[FAULTS]):
        atom = search.faults[fault]
        loss = search.scores[atom] / costs[atom]
        is_older = search.moved[atom] < search.moved[search.faults[best]]
        if atom != spared and (loss < least_loss or (loss == least_loss and is_older)):
            best = fault
            least_loss = loss
    search.totals[WORK] += 3 * search.totals[FAULTS]
    return best


@helper
def _prune(search: Search, costs: Array) -> None:
    """Repair the atoms that the cut can spare, the dearest first."""
    while True:
        dearest = -1
        highest = 0.0
        for fault in range(search.totals[FAULTS]):
            atom = search.faults[fault]
            if search.totals[INTACT] + search.private[atom] < search.at_least:
                cost = costs[atom] * (1 + 1e-6 * uniform(search.state))
                if cost > highest:
                    dearest = fault
                    highest = cost
        search.totals[WORK] += search.totals[FAULTS]
        if dearest < 0:
            return
        _repair(search, dearest)


@helper
def _cost(search: Search, costs: Array) -> float:
    total = 0.0
    for fault in range(search.totals[FAULTS]):
        total += costs[search.faults[fault]]
    return total


@helper
def _keep(search: Search, cost: float) -> None:
    """Keep the present cut if it is new. With no room left, it may replace the dearest one."""
    code = U(0)
    for fault in range(search.totals[FAULTS]):
        code += mix(U(search.faults[fault] + 1))
    count = search.totals[KEPT]
    search.totals[WORK] += count + 2 * search.totals[FAULTS]
    slot = 0
    for other in range(count):
        if search.kept_hashes[other] == code:
            return
        if search.kept_costs[other] > search.kept_costs[slot]:
            slot = other
    if count < len(search.kept_costs):
        slot = count
        search.totals[KEPT] += 1
    elif cost >= search.kept_costs[slot]:
        return
    for fault in range(search.totals[FAULTS]):
        search.kept[slot, fault] = search.faults[fault]
    search.kept_sizes[slot] = search.totals[FAULTS]
    search.kept_costs[slot] = cost
    search.kept_hashes[slot] = code


@helper
def _reset(search: Search) -> None:
    for subnetwork in range(len(search.hits)):
        search.intact[subnetwork] = subnetwork
        search.places[subnetwork] = subnetwork
        search.hits[subnetwork] = 0
        search.hitters[subnetwork] = 0
        search.urgencies[subnetwork] = 1
    for atom in range(len(search.scores)):
        search.scores[atom] = search.holder_starts[atom + 1] - search.holder_starts[atom]
        search.moved[atom] = -1
    search.totals[FAULTS] = 0
    search.totals[INTACT] = len(search.hits)
    search.totals[WORK] = 3 * len(search.hits) + len(search.scores)
    search.totals[KEPT] = 0


@kernel
def explore(search: Search, costs: Array, start: Array, slack: float, work: int) -> None:
    """Complete the faults `start` to a cut greedily, then look for more for `work` steps.

    It looks among the fault sets that cost at most `slack` more than the best cut so far. So a
    negative `slack` seeks a better cut, and a positive one collects good ones.
    """
    _reset(search)
    for atom in start:
        _fail(search, atom)
    while search.totals[INTACT] >= search.at_least:
        _fail(search, _best_to_fail(search, costs, 0))
    least_cost = np.inf
    newest = -1
    step = 0
    while step == 0 or search.totals[WORK] < work:
        step += 1
        if search.totals[INTACT] < search.at_least:
            _prune(search, costs)
            cost = _cost(search, costs)
            _keep(search, cost)
            least_cost = min(least_cost, cost)
            search.moved[_repair(search, below(search.state, search.totals[FAULTS]))] = step
            continue
        newest = _best_to_fail(search, costs, step - 1)
        _fail(search, newest)
        search.moved[newest] = step
        if search.totals[INTACT] < search.at_least:
            _prune(search, costs)
        cost = _cost(search, costs)
        while cost > least_cost + slack and search.totals[FAULTS]:
            repaired = _repair(search, _best_to_repair(search, costs, newest))
            search.moved[repaired] = step
            cost -= costs[repaired]
        if search.totals[INTACT] >= search.at_least:
            for place in range(search.totals[INTACT]):
                search.urgencies[search.intact[place]] += 1
                _add_to_members(search, search.intact[place], 1)


@kernel
def count_contained(starts: Array, atoms: Array, failed: Array, counts: Array) -> None:
    """For each row of `failed`, count the cuts whose atoms have all failed."""
    for state in range(len(counts)):
        counts[state] = 0
        for cut in range(len(starts) - 1):
            place = starts[cut]
            while place < starts[cut + 1] and failed[state, atoms[place]]:
                place += 1
            if place == starts[cut + 1]:
                counts[state] += 1
