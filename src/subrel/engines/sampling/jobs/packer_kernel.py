"""The compiled packer: a placement of disjoint intact sets, and a proven bound on the best one.

Each set (a subnetwork) holds some atoms. A *placement* is a family of intact sets that share no
atom. The largest is NP-hard to find, so `pack` closes in on its size from both sides.

- From below, a local search swaps sets in and out of a placement.
- From above, by linear programming duality. Give the atoms *prices* y >= 0, and let a set *cost*
  the sum of its atoms' prices. If every intact set costs at least 1, no placement has more sets
  than the sum of all prices.
- If a gap is left, sets too dear to lie in a better placement are dropped. `branching_kernel`
  searches the rest, if they are few.

The prices come from the linear programme of fractional placements, smoothed by an entropy term of
weight 1 / beta. There a set is taken to the *fraction* exp(beta (1 - cost)). Each atom's price is
set in turn so that the fractions of its sets add up to at most 1, and beta is raised step by step.
The bound does not rest on convergence, since the prices are scaled until no set costs less than 1.

Work is counted in *steps*, and never by the clock, so that a seed gives the same result on every
machine. The steps that are charged for each loop are rough weights of its time.
"""

import math
from typing import NamedTuple

import numpy as np

from subrel.engines.sampling.jobs.branching_kernel import MOST_SETS, Branching, branch
from subrel.engines.sampling.randomness import U, below, uniform
from subrel.model.sets import Array
from subrel.runtime.jit import helper, inline

# The places in `Packer.counters`.
CEILING = 0  # the last call's upper bound; the caller must add 1 for each set that is intact again
STEPS = 1  # the steps taken so far

_ONE_BLOCKER = 1 << 32  # see `Packer.blockers`
_NOT_INTACT = 4 * _ONE_BLOCKER  # more blockers than any move gives up
_ROUNDING_SLACK = 1e-6  # added to the sum of the prices, to cover their rounding

# Choices. They decide how soon the gap closes, and not whether the two ends are right.
_FEW_SETS = 24  # so few go straight to branch and bound
_FIRST_BETA = 4.0
_BETA_GROWTH = 1.3
_LAST_BETA = 400.0
_DOWNHILL_CHANCE = 0.01  # over the sets placed: the chance to accept a move of one set for two


class Packer(NamedTuple):
    """A packer's problem and its state. Between calls, `best` is always a placement."""

    # By set.
    member_starts: Array  # where its atoms begin in `members`
    members: Array
    neighbour_starts: Array  # where the other sets that share an atom with it begin
    neighbours: Array
    best: Array  # whether it is in the best placement known
    chosen: Array  # whether it is in the placement of the local search
    # The chosen sets among itself and its neighbours: 2^32 times their count, plus the sum of their
    # numbers. So where one set is in the way, the lower bits say which.
    blockers: Array
    intact: Array  # begins with the numbers of the intact sets; functions get their `count`
    fractions: Array  # its part in the fractional placement
    costs: Array  # at the prices of the last `_price_bound`
    # By atom.
    holder_starts: Array  # where its intact sets begin in `intact_holders`
    holder_ends: Array  # where they end
    intact_holders: Array
    sizes: Array  # its *claims*: the things in it, mostly nodes, that only one job can hold
    discounts: Array  # exp(-beta * price)
    prices: Array
    # The rest.
    smallest: int  # the fewest claims of a set
    first_fit: bool  # whether sets are just taken in order where they fit, with no search
    allowance: int  # the steps for one call
    counters: Array  # [CEILING or STEPS]
    state: Array  # of the random numbers
    branching: Branching


@inline
def _member_range(packer: Packer, index: int) -> tuple[int, int]:
    """Where the atoms of set `index` begin and end in ``packer.members``."""
    return packer.member_starts[index], packer.member_starts[index + 1]


@helper
def _first_fit(packer: Packer, count: int) -> int:
    """Make `best` the placement that takes each intact set if it still fits. Returns its size."""
    used = packer.prices  # first fit has no prices, so their array marks the atoms in use
    for atom in range(len(used)):
        used[atom] = 0
    placed = 0
    for index in packer.intact[:count]:
        first, end = _member_range(packer, index)
        at = first
        while at < end and used[packer.members[U(at)]] == 0:
            at += 1
        packer.counters[STEPS] += 4 + at - first
        fits = at == end
        packer.best[index] = fits
        if fits:
            placed += 1
            for atom in packer.members[first:end]:
                used[atom] = 1
    return placed


@helper
def _toggle(packer: Packer, index: int, sign: int) -> int:
    """Choose set `index` (`sign` 1) or give it up (-1).

    Returns a neighbour that then has nothing in its way, or -1.
    """
    change = sign * (_ONE_BLOCKER + index)
    blockers = packer.blockers
    starts = packer.neighbour_starts
    neighbours = packer.neighbours[starts[index] : starts[index + 1]]
    packer.chosen[index] = sign > 0
    freed = -1
    for neighbour in neighbours:
        remaining = blockers[neighbour] + change
        blockers[neighbour] = remaining
        if remaining == 0:
            freed = int(neighbour)
    blockers[index] += change
    packer.counters[STEPS] += 10 + len(neighbours)
    return freed


@inline
def _choose_best(packer: Packer, intact: Array) -> int:
    """Start the local search from the best placement. Returns its size."""
    for index in range(len(packer.blockers)):
        packer.blockers[index] = _NOT_INTACT
        packer.chosen[index] = False
    for index in intact:
        packer.blockers[index] = 0
    placed = 0
    for index in intact:
        if packer.best[index]:
            _toggle(packer, index, 1)
            placed += 1
    return placed


@helper
def _local_search(packer: Packer, count: int, low: int, enough: int, step_limit: int) -> int:
    """Improve `best`, which has `low` sets, until it has `enough` or the steps reach `step_limit`.

    A first sweep adds each set that fits. After it, a move takes a random set, and gives up the
    chosen sets in its way: always if that is one, and seldom if they are two. If that leaves room
    for a further set, it is taken too. Returns the size of `best`.
    """
    blockers = packer.blockers
    intact = packer.intact[:count]
    placed = _choose_best(packer, intact)
    turn = 0
    while low < enough and (turn < count or packer.counters[STEPS] < step_limit):
        if turn < count:
            index = int(intact[turn])
            most_in_the_way = 0
        else:
            index = int(intact[below(packer.state, count)])
            most_in_the_way = 2
        turn += 1
        packer.counters[STEPS] += 4
        in_the_way = blockers[index] >> 32
        if in_the_way > most_in_the_way or packer.chosen[index]:
            continue
        if in_the_way == 2 and uniform(packer.state) * placed > _DOWNHILL_CHANCE:
            continue

        blocker = blockers[index] - in_the_way * _ONE_BLOCKER
        second_blocker = -1
        if in_the_way == 2:  # `blocker` is the sum of two numbers, so one must be looked up
            starts = packer.neighbour_starts
            for neighbour in packer.neighbours[starts[index] : starts[index + 1]]:
                if packer.chosen[neighbour]:
                    second_blocker = int(neighbour)
            blocker -= second_blocker
        _toggle(packer, index, 1)
        placed += 1 - in_the_way
        if in_the_way == 2:
            _toggle(packer, second_blocker, -1)
        if in_the_way > 0:
            freed = _toggle(packer, blocker, -1)
            if freed >= 0:
                _toggle(packer, freed, 1)
                placed += 1
        if placed > low:
            low = placed
            for index in intact:
                packer.best[index] = packer.chosen[index]
    return low


@helper
def _start_pricing(packer: Packer, count: int) -> int:
    """List the intact sets of each atom, and set all prices to 0.

    Returns a first upper bound, by volume: the claims in intact sets over those of the smallest.
    """
    ends = packer.holder_ends
    for atom in range(len(ends)):
        ends[atom] = packer.holder_starts[atom]
        packer.discounts[atom] = 1.0
    volume = 0
    for index in packer.intact[:count]:
        first, end = _member_range(packer, index)
        packer.fractions[index] = math.exp(_FIRST_BETA)
        packer.counters[STEPS] += 2 * (end - first)
        for atom in packer.members[first:end]:
            if ends[atom] == packer.holder_starts[atom]:  # its first intact set
                volume += packer.sizes[atom]
            packer.intact_holders[U(ends[atom])] = index
            ends[atom] += 1
    return int(volume // packer.smallest)


@helper
def _balance(packer: Packer) -> None:
    """Set each atom's price in turn so that the fractions of its sets add up to at most 1."""
    fractions = packer.fractions
    steps = 0
    for atom in range(len(packer.discounts)):
        holders = packer.intact_holders[packer.holder_starts[atom] : packer.holder_ends[atom]]
        load = 0.0
        for index in holders:
            load += fractions[index]
        # This brings the load to 1, or else the discount to 1, which is a price of 0.
        factor = 1 / max(load, packer.discounts[atom])
        packer.discounts[atom] *= factor
        for index in holders:
            fractions[index] *= factor
        steps += 10 + 2 * len(holders)
    packer.counters[STEPS] += steps


@helper
def _price_bound(packer: Packer, count: int, beta: float) -> float:
    """An upper bound on every placement, from the prices at `beta`; infinity if they give none.

    This leaves each set's cost in `costs`, and the discounts and fractions ready for the next beta.
    """
    prices = packer.prices
    costs = packer.costs
    next_beta = beta * _BETA_GROWTH
    for atom in range(len(prices)):
        prices[atom] = max(-math.log(packer.discounts[atom]) / beta, 0.0)
        packer.discounts[atom] = math.exp(-next_beta * prices[atom])
    cheapest = np.inf
    for index in packer.intact[:count]:
        first, end = _member_range(packer, index)
        cost = 0.0
        for atom in packer.members[first:end]:
            cost += prices[atom]
        costs[index] = cost
        cheapest = min(cheapest, cost)
        packer.fractions[index] = math.exp(max(next_beta * (1 - cost), -600.0))  # no underflow
        packer.counters[STEPS] += 60 + 3 * (end - first)
    if not cheapest > 0:
        return np.inf
    # Scale the prices so that the cheapest set costs 1. Then lower each as far as its sets allow.
    for index in packer.intact[:count]:
        costs[index] /= cheapest
    total = 0.0
    for atom in range(len(prices)):
        holders = packer.intact_holders[packer.holder_starts[atom] : packer.holder_ends[atom]]
        price = prices[atom] / cheapest
        reduction = price
        for index in holders:
            reduction = min(reduction, costs[index] - 1)
        for index in holders:
            costs[index] -= reduction
        total += price - reduction
    if total < np.inf:  # not so for NaN
        return total * (1 + 1e-9) + _ROUNDING_SLACK
    return np.inf


@inline
def _list_cheap_sets(packer: Packer, count: int, low: int, price_bound: float) -> int:
    """Hand the branching the sets that could lie in a placement of more than `low`.

    Such a placement costs at most `price_bound`, and its other sets at least 1 each. Returns how
    many sets are cheap enough. If they are more than `MOST_SETS`, the list is not whole.
    """
    cheap = 0
    for index in packer.intact[:count]:
        if price_bound == np.inf or packer.costs[index] <= price_bound - low:
            packer.branching.sets[min(cheap, MOST_SETS)] = index
            cheap += 1
    return cheap


@inline
def _is_open(low: int, high: int, least: int, most: int) -> bool:
    """Whether `low` and `high` differ, and leave open a count from `least` to `most`."""
    return low < min(high, most) and high >= least


@helper
def pack(packer: Packer, cover: Array, least: int, most: int) -> tuple[int, int]:
    """The size of a placement, which is left in ``packer.best``, and a bound on the largest.

    `cover` counts the faults in each set, so those at 0 are intact. The work ends when the two
    numbers meet, when the largest placement is known to be below `least` or at least `most`, or
    when the allowance of steps is used up.
    """
    # What is intact of the last call's placement is the first one to beat.
    count = 0
    low = 0
    for index in range(len(cover)):
        packer.intact[count] = index  # a write that is not kept costs less than a branch
        if cover[index] == 0:
            count += 1
        packer.best[index] = packer.best[index] and cover[index] == 0
        if packer.best[index]:
            low += 1
    counters = packer.counters
    counters[STEPS] += 50 + 2 * len(cover)
    if packer.first_fit:
        low = _first_fit(packer, count)
        return low, low

    high = min(counters[CEILING], count)
    step_limit = counters[STEPS] + packer.allowance
    has_many_sets = count > _FEW_SETS
    price_bound = np.inf
    beta = _FIRST_BETA
    # The local search may take a half of `round_steps`, the prices a third, and branching a
    # quarter. Each round has three times the steps of the one before.
    round_steps = min(max(200 * count, packer.allowance // 81), packer.allowance // 2)
    is_first_round = True
    while _is_open(low, high, least, most) and counters[STEPS] < step_limit:
        if is_first_round:
            high = min(high, _start_pricing(packer, count))
            is_first_round = False

        search_steps = round_steps // 2 if has_many_sets else 0
        low = _local_search(packer, count, low, min(high, most), counters[STEPS] + search_steps)

        pricing_limit = counters[STEPS] + round_steps // 3
        while has_many_sets and _is_open(low, high, least, most):
            if beta >= _LAST_BETA or counters[STEPS] >= pricing_limit:
                break
            for _ in range(2 + int(beta / 12)):  # the prices settle more slowly at a high beta
                _balance(packer)
            price_bound = _price_bound(packer, count, beta)
            high = int(min(high, price_bound))
            beta *= _BETA_GROWTH

        if _is_open(low, high, least, most):
            cheap = _list_cheap_sets(packer, count, low, price_bound)
            if cheap <= MOST_SETS:
                graph = (packer.neighbour_starts, packer.neighbours)
                low, is_complete, steps = branch(
                    packer.branching, graph, cheap, low, packer.best, round_steps // 4
                )
                counters[STEPS] += steps
                if is_complete:
                    high = low
        round_steps = min(3 * round_steps, step_limit - counters[STEPS] + 1000)
    counters[CEILING] = high
    return low, high
