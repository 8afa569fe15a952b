"""Few subnetworks: inclusion-exclusion over all 2^K sets of them, by one subset transform.

An atom is outside the union of a set S exactly when its holders lie in the complement of S. So
summing the atoms' weights over subsets of each complement gives all 2^K unions in K 2^K steps.

Any rule is a function f of the intact set, and f(S) is the sum over T in S of its Möbius transform.
So R is the sum over all T of that transform, times the chance that T is intact.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import reduce

import numpy as np

from subrel.model.polynomial import Polynomial
from subrel.model.rules import FullestBin, ListedRule, Quota
from subrel.model.sets import Array, SetSystem

MOST_SUBNETWORKS = 27
_CHUNK = 2**20
MOST_UNDER_RULE, _SECONDS_PER_UNION = 25, 4e-8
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


def tail_seconds(system: SetSystem) -> float:
    """The predicted time of one polynomial of `tails`. Two classes make few distinct unions."""
    if len(system.totals) > 2:
        return seconds(system)
    return float(2**system.count * (system.count * _SECONDS_PER_PACKED_STEP + _SECONDS_PER_UNION))


def _over_subsets(values: Array, sign: int) -> Array:
    """Replace each value by the sum over its subsets, or with `sign` -1 undo that."""
    for bit in range(len(values).bit_length() - 1):
        halves = values.reshape(-1, 2, 2**bit)
        (np.add if sign > 0 else np.subtract)(halves[:, 1], halves[:, 0], out=halves[:, 1])
    return values


def _outside(system: SetSystem) -> Array:
    """For each set of subnetworks, the packed weights of the atoms that no other holds."""
    weights = system.packed_weights()
    outside = np.zeros(2**system.count, weights.dtype)
    np.add.at(outside, system.holders @ (1 << np.arange(system.count)), weights)
    return _over_subsets(outside, 1)


def _jobs(rule: ListedRule, count: int) -> Array:
    """For each set of intact subnetworks, the jobs that fit. The first has the highest bit."""
    bits = 1 << np.arange(count)[::-1]
    jobs = np.zeros(2**count, np.uint8)

    def intact_by_owner(owners: Array) -> Iterator[Array]:
        sets = np.arange(2**count, dtype=np.int32)
        for owner in np.unique(owners):
            owned = np.int32(bits[(owners == owner).any(axis=1)].sum())
            yield np.bitwise_count(sets & owned)

    if isinstance(rule, FullestBin):
        return reduce(np.maximum, intact_by_owner(rule.bins), jobs)
    if isinstance(rule, Quota) and rule.fabrics is not None:
        zone_of = rule.zones[rule.bins[:, 0]]

        def segments_in(zones: Array) -> Array:
            in_zones = (np.int32(bits[zone_of == zone].sum()) for zone in zones)
            sets = np.arange(2**count, dtype=np.int32)
            intact = (np.bitwise_count(sets & members).astype(np.int32) for members in in_zones)
            return sum((nodes // rule.size for nodes in intact), np.zeros_like(sets))

        return np.asarray(rule.fabrics.usable(map(segments_in, rule.fabrics)), np.uint8)
    if isinstance(rule, Quota):
        size = min(rule.size, 99)  # fits a byte, and is above any count here
        for intact in intact_by_owner(rule.zones[rule.bins]):
            jobs += intact // size
        return jobs
    for bit, near in enumerate(((rule.claims @ rule.claims.T).sign() @ bits)[::-1].tolist()):
        taken = 1 + jobs[np.arange(2**bit, dtype=np.int32) & ~near]
        jobs[2**bit : 2 ** (bit + 1)] = (
            taken if rule.first_fit else np.maximum(taken, jobs[: 2**bit])
        )
    return jobs


def tails(system: SetSystem, rule: ListedRule) -> Callable[[int], Polynomial]:
    """The polynomial of each J, unless the spread of a `Quota` binds."""
    backwards = SetSystem(system.members[::-1], system.weights, system.atom_of)
    jobs, outside = _jobs(rule, system.count), _outside(backwards)

    def tail(at_least: int) -> Polynomial:
        factors = _over_subsets((jobs >= at_least).astype(np.int32), -1)
        tally: Counter[int] = Counter()
        for start in range(0, len(jobs), _CHUNK):
            used = start + np.flatnonzero(factors[start : start + _CHUNK])
            keys, places = np.unique(outside[-1] - outside[::-1][used], return_inverse=True)
            sums = np.bincount(places, factors[used]).astype(np.int64)  # below 3^K, so exact
            tally.update(dict(zip(keys.tolist(), sums.tolist(), strict=True)))
        return Polynomial({system.unpack(key): factor for key, factor in tally.items()})

    return tail


def sums(system: SetSystem) -> list[Polynomial]:
    """S_1 to S_K."""
    count, outside = system.count, _outside(system)
    tally: Counter[int] = Counter()
    for start in range(0, len(outside), _CHUNK):
        unions = outside[-1] - outside[start : start + _CHUNK]
        orders = count - np.bitwise_count(np.arange(start, start + len(unions)))
        keys, counts = np.unique(unions * 32 + orders.astype(outside.dtype), return_counts=True)
        tally.update(dict(zip(keys.tolist(), counts.tolist(), strict=True)))
    found: list[dict[tuple[int, ...], int]] = [{} for _ in range(count + 1)]
    for key, ways in tally.items():
        found[key % 32][system.unpack(key // 32)] = ways
    return [Polynomial(terms) for terms in found[1:]]
