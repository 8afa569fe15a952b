"""The compiled packer: a placement of disjoint intact sets, and a proven bound on the best one.

A local search slides and swaps sets. Prices y on the atoms, at which every set costs at least 1,
bound any placement by their sum; they come from the linear programme with an entropy term that is
cooled away. Sets too dear to lie in a better placement are dropped, and `branching_kernel` searches
the rest if they are few. All work is counted in steps.
"""

import math
from typing import NamedTuple

import numpy as np

from subrel.engines.sampling.jobs.branching_kernel import Branching, branch
from subrel.engines.sampling.randomness import U, below, uniform
from subrel.model.sets import Array
from subrel.runtime.jit import helper, inline

# The numbers that a packer keeps between calls.
CEILING, STEPS = 0, 1
_ONE = 1 << 32  # in `blocked`: one chosen set, beside the sum of the chosen sets' numbers
_FEW = 24  # sets, which are searched at once
_FIRST_HEAT, _COOLING, _COLDEST = 4.0, 1.3, 400.0
_SLACK = 1e-6  # covers the rounding of the prices
_LOSS = 0.01  # over the sets placed: the chance of a move that gives up two sets for one


class Packer(NamedTuple):
    """Sets that claim atoms. Arrays by set come first, and then those by atom."""

    member_starts: Array
    members: Array
    near_starts: Array  # the other sets that share an atom with it
    near: Array
    best: Array  # whether it is in the best placement known
    chosen: Array  # whether it is in the placement of the local search
    blocked: Array  # by the chosen sets near it
    live: Array  # the intact sets
    shares: Array  # its part in the fractional placement
    costs: Array  # its price
    holder_starts: Array
    live_ends: Array  # where the atom's intact holders end in `live_holders`
    live_holders: Array
    sizes: Array  # how many claims it stands for
    discounts: Array  # exp(-heat * price)
    prices: Array
    smallest: int  # the fewest claims of a set
    first_fit: bool
    allowance: int  # the steps for one call
    kept: Array
    state: Array
    branching: Branching


@inline
def _members(packer: Packer, index: int) -> tuple[int, int]:
    return packer.member_starts[index], packer.member_starts[index + 1]


@helper
def _first_fit(packer: Packer, count: int) -> int:
    used, placed = packer.prices, 0
    for atom in range(len(used)):
        used[atom] = 0
    for index in packer.live[:count]:
        first, end = _members(packer, index)
        at = first
        while at < end and used[packer.members[U(at)]] == 0:
            at += 1
        packer.kept[STEPS] += 4 + at - first
        packer.best[index] = at == end
        if at == end:
            placed += 1
            for atom in packer.members[first:end]:
                used[atom] = 1
    return placed


@helper
def _toggle(packer: Packer, index: int, sign: int) -> int:
    """Choose a set (`sign` 1) or give it up (-1). Returns a set that is then free, or -1."""
    change, blocked, free = sign * (_ONE + index), packer.blocked, -1
    near = packer.near[packer.near_starts[index] : packer.near_starts[index + 1]]
    packer.chosen[index] = sign > 0
    for other in near:
        now = blocked[other] + change
        blocked[other], free = now, int(other) if now == 0 else free
    blocked[index] += change
    packer.kept[STEPS] += 10 + len(near)
    return free


@helper
def _wander(packer: Packer, count: int, low: int, enough: int, until: int) -> int:
    """The local search, from the best placement, of `low` sets. Returns the size of the best."""
    blocked, live, placed = packer.blocked, packer.live[:count], 0
    for index in range(len(blocked)):
        blocked[index], packer.chosen[index] = 4 * _ONE, False
    for index in live:
        blocked[index] = 0
    for index in live:
        if packer.best[index]:
            _toggle(packer, index, 1)
            placed += 1
    turn = 0
    while low < enough and (turn < count or packer.kept[STEPS] < until):
        # The first round takes each set that fits.
        index = int(live[turn if turn < count else below(packer.state, count)])
        in_the_way = blocked[index] >> 32
        turn += 1
        packer.kept[STEPS] += 4
        if in_the_way > (2 if turn > count else 0) or packer.chosen[index]:
            continue
        if in_the_way == 2 and uniform(packer.state) * placed > _LOSS:
            continue
        one, other = blocked[index] - in_the_way * _ONE, -1
        if in_the_way == 2:
            for near in packer.near[packer.near_starts[index] : packer.near_starts[index + 1]]:
                other = int(near) if packer.chosen[near] else other
        _toggle(packer, index, 1)
        placed += 1 - in_the_way
        if other >= 0:
            _toggle(packer, other, -1)
        free = _toggle(packer, one - max(other, 0), -1) if in_the_way else -1
        if free >= 0:
            _toggle(packer, free, 1)
            placed += 1
        if placed > low:
            low = placed
            for index in live:
                packer.best[index] = packer.chosen[index]
    return low


@helper
def _volume(packer: Packer, count: int) -> int:
    """List the intact holders of each atom. Returns how many sets their claims could make."""
    ends, room = packer.live_ends, 0
    for atom in range(len(ends)):
        ends[atom], packer.discounts[atom] = packer.holder_starts[atom], 1.0
    for index in packer.live[:count]:
        first, end = _members(packer, index)
        packer.shares[index] = math.exp(_FIRST_HEAT)
        packer.kept[STEPS] += 2 * (end - first)
        for atom in packer.members[first:end]:
            room += packer.sizes[atom] if ends[atom] == packer.holder_starts[atom] else 0
            packer.live_holders[U(ends[atom])] = index
            ends[atom] += 1
    return int(room // packer.smallest)


@helper
def _balance(packer: Packer) -> None:
    """Set each atom's price in turn so that its holders' shares add up to at most 1."""
    shares, steps = packer.shares, 0
    for atom in range(len(packer.discounts)):
        holders, load = (
            packer.live_holders[packer.holder_starts[atom] : packer.live_ends[atom]],
            0.0,
        )
        for index in holders:
            load += shares[index]
        factor = 1 / max(load, packer.discounts[atom])
        packer.discounts[atom] *= factor
        for index in holders:
            shares[index] *= factor
        steps += 10 + 2 * len(holders)
    packer.kept[STEPS] += steps


@helper
def _price(packer: Packer, count: int, heat: float) -> float:
    """Scale and lower the prices until no set costs less than 1. Returns their sum.

    The shares and discounts are then cooled.
    """
    prices, costs, cheapest, total = packer.prices, packer.costs, np.inf, 0.0
    for atom in range(len(prices)):
        prices[atom] = max(-math.log(packer.discounts[atom]) / heat, 0.0)
        packer.discounts[atom] = math.exp(-heat * _COOLING * prices[atom])
    for index in packer.live[:count]:
        (first, end), cost = _members(packer, index), 0.0
        for atom in packer.members[first:end]:
            cost += prices[atom]
        costs[index], cheapest = cost, min(cheapest, cost)
        packer.shares[index] = math.exp(max(heat * _COOLING * (1 - cost), -600.0))
        packer.kept[STEPS] += 60 + 3 * (end - first)
    if not cheapest > 0:
        return np.inf
    for index in packer.live[:count]:
        costs[index] /= cheapest
    for atom in range(len(prices)):
        holders = packer.live_holders[packer.holder_starts[atom] : packer.live_ends[atom]]
        spare = price = prices[atom] / cheapest
        for index in holders:
            spare = min(spare, costs[index] - 1)
        for index in holders:
            costs[index] -= spare
        total += price - spare
    return total * (1 + 1e-9) + _SLACK if total < np.inf else np.inf


@helper
def pack(packer: Packer, cover: Array, least: int, most: int) -> tuple[int, int]:
    """A placement's size and an upper bound, for the sets whose `cover` is 0.

    The work ends early once the best is known to be below `least`, or at least `most`.
    """
    count = low = 0
    for index in range(len(cover)):
        packer.live[count] = index
        count += 1 if cover[index] == 0 else 0
        packer.best[index] = packer.best[index] and cover[index] == 0
        low += 1 if packer.best[index] else 0
    kept, high = packer.kept, min(packer.kept[CEILING], count)
    kept[STEPS] += 50 + 2 * len(cover)
    if packer.first_fit:
        low = _first_fit(packer, count)
        return low, low
    start, total, heat, rounds = kept[STEPS], np.inf, _FIRST_HEAT, 0
    # Each round gets three times the steps of the one before.
    steps = min(max(200 * count, packer.allowance // 81), packer.allowance // 2)
    while low < min(high, most) and high >= least and kept[STEPS] < start + packer.allowance:
        if rounds == 0:
            high = min(high, _volume(packer, count))
        until = kept[STEPS] + (steps // 2 if count > _FEW else 0)
        low = _wander(packer, count, low, min(high, most), until)
        until = kept[STEPS] + steps // 3
        while (
            low < min(high, most)
            and high >= least
            and count > _FEW
            and heat < _COLDEST
            and kept[STEPS] < until
        ):
            for _ in range(2 + int(heat / 12)):
                _balance(packer)
            total = _price(packer, count, heat)
            high, heat = int(min(high, total)), heat * _COOLING
        if low < min(high, most) and high >= least:
            # A placement of low + 1 sets costs at most `total`, and each of them at least 1.
            left, numbers = 0, packer.branching.numbers
            for index in packer.live[:count]:
                if total == np.inf or packer.costs[index] <= total - low:
                    numbers[min(left, len(numbers) - 1)] = index
                    left += 1
            if left < len(numbers):
                graph = packer.near_starts, packer.near
                low, whole, taken = branch(
                    packer.branching, graph, left, low, packer.best, steps // 4
                )
                high, kept[STEPS] = low if whole else high, kept[STEPS] + taken
        rounds, steps = rounds + 1, min(3 * steps, start + packer.allowance - kept[STEPS] + 1000)
    kept[CEILING] = high
    return low, high
