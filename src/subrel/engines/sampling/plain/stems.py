"""A family's subnetworks, each split in two for the sampler on bit sets.

A subnetwork fixes m symbols, each at a position. The first few of these pairs are its *stem*, and
the others its *leaf*. There are far fewer stems and leaves than subnetworks, so the work on each is
shared. A pair has the number position * symbols + symbol, which is that of its bit set.
"""

from __future__ import annotations

import math
from collections import defaultdict
from functools import lru_cache
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from subrel.model.sets import Array
from subrel.model.structure import Group, WordStructure

LEAVES_AT_ONCE = 4  # that the kernel tests in one step
# A choice that keeps the leaves in the processor's cache. The strikes that each must hold grow with
# the size of a group, so this limits the leaves times that size.
_MOST_LEAF_WEIGHT = 400_000


class StemTable(NamedTuple):
    """The stems and the leaves, and which go together.

    The leaves of stem i are ``counts[i]`` entries of `leaf_lists`, from ``starts[i]`` on. Many
    stems share one list. Each list repeats its last entry up to a whole number of steps.
    """

    pairs: int  # how many there are
    stems: Array  # [stem, index]: its pairs
    leaves: Array  # [leaf, index]: likewise
    starts: Array
    counts: Array
    leaf_lists: Array


@lru_cache(maxsize=8)  # a prediction asks several times, and listed groups may be many
def _part_counts(words: WordStructure, leaf_size: int) -> tuple[int, int]:
    stem_size = words.m - leaf_size
    if words.listed_groups is None:
        heads = math.comb(words.positions - leaf_size, stem_size)
        tails = math.comb(words.positions - stem_size, leaf_size)
    else:
        heads = len({group[:stem_size] for group in words.listed_groups})
        tails = len({group[stem_size:] for group in words.listed_groups})
    return heads * words.fillings(stem_size), tails * words.fillings(leaf_size)


def part_sizes(words: WordStructure) -> tuple[int, int]:
    """How many pairs a stem has, and a leaf. With about half each, both are few."""
    leaf_size = max(words.m // 2, 1)
    while leaf_size > 1:
        _, leaves = _part_counts(words, leaf_size)
        if leaves * words.group_size <= _MOST_LEAF_WEIGHT:
            break
        leaf_size -= 1
    return words.m - leaf_size, leaf_size


def part_counts(words: WordStructure) -> tuple[int, int]:
    """The numbers of stems and of leaves."""
    _, leaf_size = part_sizes(words)
    return _part_counts(words, leaf_size)


def _fillings(words: WordStructure, length: int) -> Array:
    """[filling, index]: the ways to put symbols at `length` positions, with no regard to a sum."""
    symbols = range(words.symbols)
    ways = permutations(symbols, length) if words.distinct else product(symbols, repeat=length)
    return np.array(list(ways), np.int64)


def _pairs(words: WordStructure, places: list[Group], fillings: Array) -> Array:
    """[part, index]: the pairs of each filling at each of the tuples of positions `places`."""
    positions = np.array(places, np.int64)
    pairs = positions[:, None, :] * words.symbols + fillings
    return pairs.reshape(len(places) * len(fillings), fillings.shape[1])


def _allowed(words: WordStructure, of_stem: Array, of_leaves: Array) -> tuple[int, ...]:
    """Which of the fillings `of_leaves` make a subnetwork with the filling `of_stem`."""
    is_allowed = np.ones(len(of_leaves), bool)
    if words.distinct:
        is_allowed &= ~np.isin(of_leaves, of_stem).any(axis=1)
    if words.checksum is not None and words.m == words.positions:
        sums = of_stem.sum() + of_leaves.sum(axis=1)
        is_allowed &= np.isin(sums % words.symbols, words.checksum)
    return tuple(np.flatnonzero(is_allowed).tolist())


def stem_table(words: WordStructure) -> StemTable:
    """The subnetworks of a family, as stems with their leaves."""
    stem_size, leaf_size = part_sizes(words)
    # The positions of a stem are its *head*, and those of a leaf its *tail*.
    tail_numbers: dict[Group, int] = {}
    tails_of_head: dict[Group, list[int]] = defaultdict(list)
    for group in words.groups():
        tail = tail_numbers.setdefault(group[stem_size:], len(tail_numbers))
        tails_of_head[group[:stem_size]].append(tail)

    of_stems = _fillings(words, stem_size)
    of_leaves = _fillings(words, leaf_size)
    # Stems have the same leaves if they have the same tails and allow the same fillings.
    allowed_numbers: dict[tuple[int, ...], int] = {}
    allowed_by_stem = [
        allowed_numbers.setdefault(_allowed(words, filling, of_leaves), len(allowed_numbers))
        for filling in of_stems
    ]
    allowed = np.array(list(allowed_numbers))  # each filling of a stem allows equally many

    lists = []
    starts_by_tails: dict[tuple[int, ...], Array] = {}
    next_start = 0
    for tails in dict.fromkeys(map(tuple, tails_of_head.values())):
        leaves = np.array(tails)[None, :, None] * len(of_leaves) + allowed[:, None, :]
        leaves = leaves.reshape(len(allowed), -1)
        leaves = np.pad(leaves, [(0, 0), (0, -leaves.shape[1] % LEAVES_AT_ONCE)], mode="edge")
        starts_by_tails[tails] = next_start + np.array(allowed_by_stem) * leaves.shape[1]
        lists.append(leaves.ravel())
        next_start += leaves.size

    counts = [len(tails) * allowed.shape[1] for tails in tails_of_head.values()]
    return StemTable(
        pairs=words.positions * words.symbols,
        stems=_pairs(words, list(tails_of_head), of_stems),
        leaves=_pairs(words, list(tail_numbers), of_leaves),
        starts=np.concatenate([starts_by_tails[tuple(tails)] for tails in tails_of_head.values()]),
        counts=np.repeat(counts, len(of_stems)),
        leaf_lists=np.concatenate(lists),
    )
