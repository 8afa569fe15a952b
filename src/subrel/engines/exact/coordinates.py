"""m = 1 with independent coordinates, in time polynomial in their number.

Nodes show words over k symbols, and a subnetwork fixes one symbol at one position. Choosing the
subnetworks of s_i symbols at each position i leaves prod(k - s_i) words uncovered. So one pass over
the positions that remembers only this product sums all of inclusion-exclusion. Chang and Bhuyan
(1995) have the case k = 2. Under a checksum, which allows only words with certain sums modulo k,
the pass counts the uncovered words for each residue of their sum.

The same pass gives the chance that some position has J intact subnetworks. A choice of s
subnetworks at a position then has its factor in the series for "fewer than J", in place of (-1)^s.
"""

import math
from collections import defaultdict
from itertools import product
from typing import NamedTuple

from subrel.engines.exact.solution import SignedUnions
from subrel.model import limits
from subrel.model.polynomial import series_factor
from subrel.model.structure import WordStructure

# benchmarks/costs.py compares the time that the first of these predicts with the clock.
_SECONDS_PER_STEP = 1.5e-6
_SECONDS_PER_CHECKSUM_STEP = 2e-7
_MOST_STEPS = 10**8  # a choice, which also limits the states in memory

ByResidue = tuple[int, ...]  # a count for each residue modulo k; one count if there is no checksum


class _SymbolChoice(NamedTuple):
    """There are so many `ways` to take `taken` symbols at a position that leave these `free`."""

    free: ByResidue
    taken: int
    ways: int


def seconds(words: WordStructure) -> float:
    """The predicted time of `signed_unions`."""
    k = words.symbols
    n = words.positions
    if words.checksum is not None:
        return limits.cost(2**k * (n + 4) ** k, _SECONDS_PER_CHECKSUM_STEP)
    steps = (k + 1) * math.comb(n + k - 1, k) + n * n
    if steps >= _MOST_STEPS:
        return math.inf
    return limits.cost(steps, _SECONDS_PER_STEP)


def signed_unions(words: WordStructure, by_order: bool, at_least: int = 1) -> SignedUnions:
    """The terms of inclusion-exclusion for `at_least` intact subnetworks at one position.

    With `by_order` they are kept apart for each number of subnetworks.
    """
    k = words.symbols
    if words.checksum is None:
        choices = [
            _SymbolChoice((k - taken,), taken, math.comb(k, taken)) for taken in range(k + 1)
        ]
        empty_word: ByResidue = (1,)
        allowed_residues: tuple[int, ...] = (0,)
    else:
        choices = [_SymbolChoice(free, k - sum(free), 1) for free in product((0, 1), repeat=k)]
        empty_word = (1,) + (0,) * (k - 1)
        allowed_residues = words.checksum
    factors = [1, *(-series_factor(taken, at_least) for taken in range(1, k + 1))]

    # The signed number of choices so far, by their order and the words that they leave uncovered.
    # The product of the factors expands 1 - R, so starting from -1 gives R - 1.
    states = {(0, empty_word): -1}
    for _ in range(words.positions):
        following: dict[tuple[int, ByResidue], int] = defaultdict(int)
        for (order, uncovered), count in states.items():
            for free, taken, ways in choices:
                new_order = order + taken if by_order else order
                following[new_order, _convolve(uncovered, free)] += count * ways * factors[taken]
        states = {state: count for state, count in following.items() if count}

    nodes_per_word = words.size(words.positions)
    unions: SignedUnions = defaultdict(int)
    for (order, uncovered), count in states.items():
        uncovered_words = sum(uncovered[residue] for residue in allowed_residues)
        unions[order, words.nodes - uncovered_words * nodes_per_word] += count
    del unions[0, 0]  # the -1 of the empty choice
    return unions


def _convolve(uncovered: ByResidue, free: ByResidue) -> ByResidue:
    """The counts of the words that are an `uncovered` word followed by a `free` symbol."""
    if len(uncovered) == 1:
        return (uncovered[0] * free[0],)
    residues = range(len(uncovered))
    # A negative index wraps around, as the residues do.
    return tuple(
        sum(uncovered[total - symbol] for symbol in residues if free[symbol]) for total in residues
    )
