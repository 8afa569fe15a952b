"""m = 1 with independent coordinates, in time polynomial in their number.

Choosing the subnetworks of s_i symbols at position i leaves prod(k - s_i) words uncovered, so one
pass over the positions that remembers only this product sums all of inclusion-exclusion. Chang
and Bhuyan (1995) have the case k = 2. Under a checksum the pass remembers the uncovered words by
their sum modulo k.

For J subnetworks of one position, the sign of s chosen ones gives way to their factor in the series
for "fewer than J".
"""

import math
from collections import defaultdict
from itertools import product

from subrel.engines.exact.solution import SignedUnions
from subrel.model import limits
from subrel.model.polynomial import series_factor
from subrel.model.structure import WordStructure

_SECONDS_PER_STEP, _SECONDS_PER_CHECKSUM_STEP = 1.5e-6, 2e-7


def seconds(words: WordStructure) -> float:
    """The predicted time of `signed_unions`."""
    k, n = words.symbols, words.positions
    if words.checksum is not None:
        return limits.cost(2**k * (n + 4) ** k, _SECONDS_PER_CHECKSUM_STEP)
    steps = (k + 1) * math.comb(n + k - 1, k) + n * n
    return limits.cost(steps, _SECONDS_PER_STEP) if steps < 10**8 else math.inf


def signed_unions(words: WordStructure, by_order: bool, at_least: int = 1) -> SignedUnions:
    """The terms of inclusion-exclusion."""
    k = words.symbols
    # A choice at one position: the symbols left free by their residue, how many are taken, ways.
    choices: list[tuple[tuple[int, ...], int, int]]
    if words.checksum is None:
        choices = [((k - taken,), taken, math.comb(k, taken)) for taken in range(k + 1)]
    else:
        choices = [(free, k - sum(free), 1) for free in product((0, 1), repeat=k)]
    factors = [1, *(-series_factor(taken, at_least) for taken in range(1, k + 1))]
    modulus = len(choices[0][0])
    states = {(0, (1,) + (0,) * (modulus - 1)): -1}
    for _ in range(words.positions):
        following: dict[tuple[int, tuple[int, ...]], int] = defaultdict(int)
        for (order, left), count in states.items():
            for free, taken, ways in choices:
                key = (order + taken if by_order else order, _convolve(left, free))
                following[key] += count * ways * factors[taken]
        states = {key: count for key, count in following.items() if count}
    unions: SignedUnions = defaultdict(int)
    for (order, left), count in states.items():
        uncovered = sum(left[residue] for residue in words.checksum or (0,))
        unions[order, words.nodes - uncovered * words.size(words.positions)] += count
    del unions[0, 0]
    return unions


def _convolve(left: tuple[int, ...], free: tuple[int, ...]) -> tuple[int, ...]:
    if len(left) == 1:
        return (left[0] * free[0],)
    span = range(len(left))
    return tuple(sum(left[total - i] for i in span if free[i]) for total in span)
