"""Sources of strikes. A strike is a random element, drawn by hazard, with the subnetworks it hits.

A source draws an *entry* of a table, by hazard. For a listed system the entries are the atoms. For
a structure, entry 0 is a node and each other entry is a link that changes certain positions; a
random word then says where it lies, so the graph is never built.
"""

from __future__ import annotations

import math
from collections import defaultdict
from operator import mul
from typing import NamedTuple

import numpy as np

from subrel.errors import option
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.faults import LINK, NODE
from subrel.model.sets import Array
from subrel.model.structure import WordStructure

MOST_SLOTS = 100_000_000
_NS_PER_ATOM, _NS_PER_HOLDER = 12, 1.8
_NS_PER_WORD, _NS_PER_POSITION, _NS_PER_GROUP, _NS_PER_FIXED = 15, 2.5, 2, 0.6
_CACHED_SLOTS, _UNCACHED_FACTOR = 10**5, 3


class WordSource(NamedTuple):
    """Strikes on the words of a structure."""

    keep: Array  # Walker's alias table over the entries
    alias: Array
    elements: Array  # [entry]: how many nodes show one word
    subnetworks: int
    symbols: int
    positions: int
    distinct: bool
    checksum: int  # bit mask of the allowed sums; 0 for no condition
    draws: int  # how many symbols one 64-bit number may give
    groups: Array  # [group, index]: its positions
    spared: Array  # [entry, group]: whether the link changes one of the group's positions
    stride: int  # subnetwork numbers for each group: symbols^m, some of them unused


class AtomSource(NamedTuple):
    """Strikes on the atoms of a listed system."""

    keep: Array  # Walker's alias table over the atoms
    alias: Array
    elements: Array  # [atom]: its hazard, which in a count of faults is its number of nodes
    subnetworks: int
    holder_starts: Array  # the subnetworks of each atom
    holders: Array
    member_starts: Array  # the atoms of each subnetwork, with their running hazards
    members: Array
    running: Array


Source = WordSource | AtomSource


def most_hits(source: Source) -> int:
    """The most subnetworks that one strike hits."""
    if isinstance(source, WordSource):
        return len(source.groups)
    return int(np.diff(source.holder_starts).max())


def _alias_table(weights: Array) -> tuple[Array, Array]:
    keep, alias = weights * (len(weights) / weights.sum()), np.arange(len(weights))
    shares = keep.tolist()
    small, large = (np.flatnonzero(side).tolist() for side in (keep < 1 - 1e-13, keep >= 1))
    while small and large:
        short, tall = small.pop(), large[-1]
        alias[short] = tall
        shares[tall] -= 1 - shares[short]
        if shares[tall] < 1:
            small.append(large.pop())
    return np.array(shares), alias


def slots(case: Case) -> int:
    """How many marks a trial needs."""
    words = case.structure
    return case.count if words is None else words.group_count * int(words.symbols**words.m)


def struck_totals(case: Case) -> list[int]:
    """By class, the elements that strikes fall on: those that can destroy a subnetwork."""
    return case.totals if case.structure else case.system.totals


def total_hazard(case: Case, hazards: tuple[float, ...]) -> float:
    """The hazard of all elements that can destroy a subnetwork, and so the rate of strikes."""
    return float(sum(map(mul, struck_totals(case), hazards)))


def build(case: Case, hazards: tuple[float, ...], all_nodes: bool = False) -> Source:
    """The source for one hazard a class. With `all_nodes`, nodes in no subnetwork are drawn too."""
    limits.require(
        slots(case), MOST_SLOTS, "subnetworks to sample", f"use {option('method', 'bounds')}"
    )
    if not total_hazard(case, hazards):
        hazards = (1.0,) * len(hazards)  # never drawn from, but kernels need a table
    words = case.structure
    return _on_atoms(case, hazards, all_nodes) if words is None else _on_words(words, hazards)


def _on_atoms(case: Case, hazards: tuple[float, ...], all_nodes: bool) -> AtomSource:
    system = case.system
    weights = system.weights @ np.array(hazards)
    starts, outside = system.holders.indptr, case.node_count - system.totals[NODE]
    if all_nodes and outside:
        weights, starts = np.r_[weights, outside], np.r_[starts, starts[-1]]
    keep, alias = _alias_table(weights)
    return AtomSource(
        keep=keep,
        alias=alias,
        elements=weights,
        subnetworks=case.count,
        holder_starts=starts.astype(np.int64),
        holders=system.holders.indices.astype(np.int64),
        member_starts=system.members.indptr.astype(np.int64),
        members=system.members.indices.astype(np.int64),
        running=np.r_[0, weights[system.members.indices].cumsum()],
    )


def _on_words(words: WordStructure, hazards: tuple[float, ...]) -> WordSource:
    entries = defaultdict(float, {0: hazards[NODE]})  # by the mask of the positions changed
    for changed, count in words.moves if hazards[LINK] else ():
        entries[changed] += hazards[LINK] * count / 2
    size = len(entries) * words.group_count
    limits.require(
        size,
        MOST_SLOTS // 10,
        "pairs of link kinds and groups",
        f"use {option('method', 'bounds')}",
    )
    groups = list(words.groups())
    masks = [sum(1 << position for position in group) for group in groups]
    keep, alias = _alias_table(np.array(list(entries.values())))
    return WordSource(
        keep=keep,
        alias=alias,
        elements=np.full(len(entries), float(words.size(words.positions))),
        subnetworks=words.count,
        symbols=words.symbols,
        positions=words.positions,
        distinct=words.distinct,
        checksum=sum(1 << residue for residue in words.checksum or ()),
        draws=max(1, int(32 / math.log2(words.symbols))),
        groups=np.array(groups, np.uint32),
        spared=np.array([[bool(changed & mask) for mask in masks] for changed in entries]),
        stride=int(words.symbols**words.m),
    )


def seconds_per_strike(case: Case) -> float:
    """The predicted time to draw a strike and mark what it hits."""
    words = case.structure
    if words is None:
        return 1e-9 * (_NS_PER_ATOM + _NS_PER_HOLDER * case.degree)
    marks = limits.cost(words.group_count, (_NS_PER_GROUP + _NS_PER_FIXED * words.m) * 1e-9)
    if slots(case) >= _CACHED_SLOTS:
        marks *= _UNCACHED_FACTOR
    return 1e-9 * (_NS_PER_WORD + _NS_PER_POSITION * words.positions) + marks


def typical_strikes(case: Case, hazards: tuple[float, ...], at_least: int) -> float:
    """About how many strikes leave fewer than `at_least` subnetworks."""
    weakest = min(sum(hazards[kind] * n for kind, n in sizes) for sizes in case.sizes)
    rounds = math.log(case.count) - math.log(at_least) + 0.6
    return float(sum(map(mul, case.totals, hazards)) / weakest * rounds) if weakest else math.inf
