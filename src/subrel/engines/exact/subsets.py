"""Few subnetworks: inclusion-exclusion over all 2^K sets of them, by one subset transform.

An atom is outside the union of a set S exactly when its holders lie in the complement of S. So
summing the atoms' weights over subsets of each complement gives all 2^K unions in K 2^K steps.
"""

import math
from collections import Counter

import numpy as np

from subrel.model.polynomial import Polynomial
from subrel.model.sets import SetSystem

MOST_SUBNETWORKS = 27
_CHUNK = 2**20
_SECONDS_PER_PACKED_STEP, _SECONDS_PER_STEP, _SECONDS_PER_EXPONENT = 2e-9, 1e-7, 1e-6


def seconds(system: SetSystem) -> float:
    """The predicted time of `sums`."""
    count = system.count
    if count > MOST_SUBNETWORKS:
        return math.inf
    terms = min(2**count, count * math.prod(total + 1 for total in system.totals))
    if terms * len(system.totals) > 2 * 10**7:
        return math.inf
    step = _SECONDS_PER_PACKED_STEP if system.packs_in_a_word else _SECONDS_PER_STEP
    return float(2**count * count * step + terms * len(system.totals) * _SECONDS_PER_EXPONENT)


def sums(system: SetSystem) -> list[Polynomial]:
    """S_1 to S_K."""
    count, weights = system.count, system.packed_weights()
    outside = np.zeros(2**count, weights.dtype)
    np.add.at(outside, system.holders @ (1 << np.arange(count)), weights)
    for bit in range(count):
        halves = outside.reshape(-1, 2, 2**bit)
        halves[:, 1] += halves[:, 0]
    tally: Counter[int] = Counter()
    for start in range(0, len(outside), _CHUNK):
        unions = outside[-1] - outside[start : start + _CHUNK]
        orders = count - np.bitwise_count(np.arange(start, start + len(unions)))
        keys, counts = np.unique(unions * 32 + orders.astype(weights.dtype), return_counts=True)
        tally.update(dict(zip(keys.tolist(), counts.tolist(), strict=True)))
    found: list[dict[tuple[int, ...], int]] = [{} for _ in range(count + 1)]
    for key, ways in tally.items():
        found[key % 32][system.unpack(key // 32)] = ways
    return [Polynomial(terms) for terms in found[1:]]
