"""Few subnetworks: inclusion-exclusion over all 2^K sets of them, by one subset transform.

An atom's *holders* are the subnetworks that hold it, and its *weights* count its elements by class.
An array by set has 2^K entries, and is indexed by the bit mask of the set.

An atom is outside the union of a set S exactly when its holders lie in the complement of S. So
summing the atoms' weights over subsets of each complement gives all 2^K unions in K 2^K steps.

Under any rule, whether J jobs fit is a function f of the intact set. f(S) is the sum of the Möbius
transform of f over the subsets of S. So R is the sum over all sets T of that transform, times the
chance that T is intact.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import reduce

import numpy as np

from subrel.model.polynomial import Polynomial
from subrel.model.rules import FullestBin, ListedRule, Packing, Quota
from subrel.model.sets import Array, SetSystem

# Limits of memory: 2^27 sums of weights take 1 GiB, and a rule needs further arrays by set.
MOST_SUBNETWORKS = 27
MOST_UNDER_RULE = 25
_MOST_EXPONENTS = 2 * 10**7  # in all terms of the sums
_CHUNK = 2**20  # sets that are sorted at a time
_ORDER_RADIX = 32  # above any number of subnetworks, so that one integer holds it and a union

# benchmarks/costs.py compares the time that `seconds` predicts from these with the clock.
_SECONDS_PER_PACKED_STEP = 2e-9  # where the weights fit in 64 bits
_SECONDS_PER_STEP = 1e-7
_SECONDS_PER_EXPONENT = 1e-6
_SECONDS_PER_UNION = 4e-8


def seconds(system: SetSystem) -> float:
    """The predicted time of `sums`."""
    count = system.count
    if count > MOST_SUBNETWORKS:
        return math.inf
    terms = min(2**count, count * math.prod(total + 1 for total in system.totals))
    exponents = terms * len(system.totals)
    if exponents > _MOST_EXPONENTS:
        return math.inf
    per_step = _SECONDS_PER_PACKED_STEP if system.packs_in_a_word else _SECONDS_PER_STEP
    return float(2**count * count * per_step + exponents * _SECONDS_PER_EXPONENT)


def tail_seconds(system: SetSystem) -> float:
    """The predicted time of one polynomial of `tails`."""
    if len(system.totals) > 2:
        return seconds(system)
    # Two classes make few distinct unions, so the terms cost nothing.
    return float(2**system.count * (system.count * _SECONDS_PER_PACKED_STEP + _SECONDS_PER_UNION))


def sums(system: SetSystem) -> list[Polynomial]:
    """S_1 to S_K, where S_r sums the chance to be intact over all sets of r subnetworks."""
    count = system.count
    outside = _outside_weights(system)
    all_weights = outside[-1]
    sets_by_key: Counter[int] = Counter()
    for start in range(0, len(outside), _CHUNK):
        # Each index here is the complement of the set whose union it gives.
        unions = all_weights - outside[start : start + _CHUNK]
        orders = count - np.bitwise_count(np.arange(start, start + len(unions)))
        keys, sets = np.unique(
            unions * _ORDER_RADIX + orders.astype(outside.dtype), return_counts=True
        )
        sets_by_key.update(dict(zip(keys.tolist(), sets.tolist(), strict=True)))
    terms_by_order: list[dict[tuple[int, ...], int]] = [{} for _ in range(count + 1)]
    for key, coefficient in sets_by_key.items():
        union, order = divmod(key, _ORDER_RADIX)
        terms_by_order[order][system.unpack(union)] = coefficient
    return [Polynomial(terms) for terms in terms_by_order[1:]]


def tails(system: SetSystem, rule: ListedRule) -> Callable[[int], Polynomial]:
    """The function from J to the polynomial of R. It ignores the spread of a `Quota`."""
    jobs = _jobs(rule, system.count)
    # `_jobs` gives the first subnetwork the highest bit.
    backwards = SetSystem(system.members[::-1], system.weights, system.atom_of)
    outside = _outside_weights(backwards)
    all_weights = outside[-1]
    outside_complement = outside[::-1]

    def tail(at_least: int) -> Polynomial:
        moebius = _subset_transform((jobs >= at_least).astype(np.int32), np.subtract)
        coefficients: Counter[int] = Counter()  # by the packed weights of a union
        for start in range(0, len(jobs), _CHUNK):
            sets = start + np.flatnonzero(moebius[start : start + _CHUNK])
            unions, union_of = np.unique(
                all_weights - outside_complement[sets], return_inverse=True
            )
            # These are sums of doubles, but below 3^K and so exact.
            totals = np.bincount(union_of, moebius[sets]).astype(np.int64)
            coefficients.update(dict(zip(unions.tolist(), totals.tolist(), strict=True)))
        return Polynomial({system.unpack(union): total for union, total in coefficients.items()})

    return tail


def _subset_transform(by_set: Array, operation: np.ufunc) -> Array:
    """In place: with `np.add` the sum over each set's subsets, with `np.subtract` its inverse."""
    for bit in range(len(by_set).bit_length() - 1):
        halves = by_set.reshape(-1, 2, 2**bit)  # the middle index is this bit
        operation(halves[:, 1], halves[:, 0], out=halves[:, 1])
    return by_set


def _outside_weights(system: SetSystem) -> Array:
    """For each set of subnetworks, the packed weights of the atoms that have no other holder."""
    weights = system.packed_weights()
    holder_masks = system.holders @ (1 << np.arange(system.count))
    by_holders = np.zeros(2**system.count, weights.dtype)
    np.add.at(by_holders, holder_masks, weights)
    return _subset_transform(by_holders, np.add)


def _jobs(rule: ListedRule, count: int) -> Array:
    """For each set of intact subnetworks, the jobs that fit. The first has the highest bit."""
    bits = 1 << np.arange(count)[::-1]
    if isinstance(rule, FullestBin):
        return reduce(np.maximum, _intact_by_label(rule.bins, bits), np.zeros(2**count, np.uint8))
    if isinstance(rule, Quota):
        return _jobs_under_quota(rule, bits)
    return _jobs_under_packing(rule, bits)


def _intact_by_label(labels: Array, bits: Array) -> Iterator[Array]:
    """For each label in `labels`, [subnetwork, index]: how many of each set have that label."""
    sets = np.arange(2 ** len(bits), dtype=np.int32)
    for label in np.unique(labels):
        labelled = np.int32(bits[(labels == label).any(axis=1)].sum())
        yield np.bitwise_count(sets & labelled)


def _jobs_under_quota(quota: Quota, bits: Array) -> Array:
    """Each zone holds its intact subnetworks divided by the quota's size, rounded down."""
    if quota.fabrics is None:
        jobs = np.zeros(2 ** len(bits), np.uint8)
        size = min(quota.size, 99)  # fits a byte, and is above any count here
        for intact in _intact_by_label(quota.zones[quota.bins], bits):
            jobs += intact // size
        return jobs
    zone_of = quota.zones[quota.bins[:, 0]]

    def segments_in(zones: Array) -> Array:
        sets = np.arange(2 ** len(bits), dtype=np.int32)
        segments = np.zeros_like(sets)
        for zone in zones:
            in_zone = np.int32(bits[zone_of == zone].sum())
            segments += np.bitwise_count(sets & in_zone).astype(np.int32) // quota.size
        return segments

    return np.asarray(quota.fabrics.usable(map(segments_in, quota.fabrics)), np.uint8)


def _jobs_under_packing(packing: Packing, bits: Array) -> Array:
    """A set's first subnetwork is taken, which rules out those that overlap it, or is left out."""
    jobs = np.zeros(2 ** len(bits), np.uint8)
    overlap_masks = (packing.claims @ packing.claims.T).sign() @ bits
    for bit, overlapping in enumerate(overlap_masks[::-1].tolist()):
        # Fill in the sets whose highest bit is this one, from those that are the rest of each.
        if_taken = 1 + jobs[np.arange(2**bit, dtype=np.int32) & ~overlapping]
        if packing.first_fit:
            jobs[2**bit : 2 ** (bit + 1)] = if_taken
        else:
            jobs[2**bit : 2 ** (bit + 1)] = np.maximum(if_taken, jobs[: 2**bit])
    return jobs
