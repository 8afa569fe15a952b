"""Sources of strikes. A strike is a random element, drawn by hazard, with the subnetworks it hits.

From a structure, a strike is a random word and a *kind*: a node, or a link that changes certain
positions. The graph is never built. From an explicit system, the kind is the atom.
"""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from subrel.model import limits
from subrel.model.case import Case
from subrel.model.faults import LINK, NODE
from subrel.model.sets import Array

MOST_SLOTS = 100_000_000


class Source(NamedTuple):
    """What kernels need to draw strikes. `positions` is 0 for an explicit system."""

    keep: Array  # Walker's alias table over the kinds
    alias: Array
    elements: Array  # how many elements one word or atom of each kind stands for
    symbols: int
    positions: int
    distinct: bool
    checksum: int  # bit mask of the allowed sums; 0 for no condition
    draws: int  # how many symbols one 64-bit number may give
    groups: Array  # [group, index]: its positions
    spared: Array  # [kind, group]: whether the link changes one of the group's positions
    stride: int  # subnetwork numbers for each group: symbols^m, some of them unused
    starts: Array  # the subnetworks of each atom
    holders: Array
    member_starts: Array  # the atoms of each subnetwork, with their running hazards
    members: Array
    running: Array
    subnetworks: int
    slots: int  # above every subnetwork's number
    most_hits: int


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


def total_hazard(case: Case, hazards: tuple[float, ...]) -> float:
    """The hazard of all elements that can destroy a subnetwork, and so the rate of strikes."""
    words = case.structure
    if words is None:
        return float(np.dot(case.system.totals, hazards))
    links = words.nodes * sum(count for _, count in words.moves) // 2
    return words.nodes * hazards[NODE] + links * hazards[LINK]


def build(case: Case, hazards: tuple[float, ...], all_nodes: bool = False) -> Source:
    """The source for one hazard a class. With `all_nodes`, nodes in no subnetwork are drawn too."""
    limits.require(slots(case), MOST_SLOTS, "subnetworks to sample", "use --method bounds")
    words, none = case.structure, np.zeros(0, np.int64)
    if not total_hazard(case, hazards):
        hazards = (1.0,) * len(hazards)  # never drawn from, but kernels need a table
    if words is None:
        system = case.system
        weights = system.weights @ np.array(hazards)
        running = np.r_[0, weights[system.members.indices].cumsum()]
        starts, outside = system.holders.indptr, case.node_count - system.totals[NODE]
        if all_nodes and outside:
            weights, starts = np.r_[weights, outside], np.r_[starts, starts[-1]]
        arrays = (starts, system.holders.indices, system.members.indptr, system.members.indices)
        starts, holders, member_starts, members = (array.astype(np.int64) for array in arrays)
        return Source(
            *_alias_table(weights), weights, 0, 0, False, 0, 1, np.zeros((0, 0), np.uint32),
            np.zeros((0, 0), bool), 0, starts, holders, member_starts, members, running,
            case.count, case.count, int(np.diff(starts).max()),
        )  # fmt: skip
    kinds = defaultdict(float, {0: hazards[NODE]})
    for changed, count in words.moves if hazards[LINK] else ():
        kinds[changed] += hazards[LINK] * count / 2
    size = len(kinds) * words.group_count
    limits.require(size, MOST_SLOTS // 10, "pairs of link kinds and groups", "use --method bounds")
    groups = list(words.groups())
    masks = [sum(1 << position for position in group) for group in groups]
    return Source(
        *_alias_table(np.array(list(kinds.values()))),
        np.full(len(kinds), float(words.size(words.positions))),
        words.symbols, words.positions, words.distinct,
        sum(1 << residue for residue in words.checksum or ()),
        max(1, int(32 / math.log2(words.symbols))),
        np.array(groups, np.uint32), np.array([[bool(k & mask) for mask in masks] for k in kinds]),
        int(words.symbols**words.m), none, none, none, none, np.zeros(0),
        case.count, slots(case), len(groups),
    )  # fmt: skip


def seconds_per_strike(case: Case) -> float:
    """The predicted time to draw a strike and mark what it hits."""
    words = case.structure
    if words is None:
        return float(1e-9 * (12 + 1.8 * case.system.members.nnz / case.system.atoms))
    marks = limits.cost(words.group_count, (2 + 0.6 * words.m) * 1e-9)
    return 1e-9 * (15 + 2.5 * words.positions) + marks * (1 if slots(case) < 10**5 else 3)


def typical_strikes(case: Case, hazards: tuple[float, ...], at_least: int) -> float:
    """About how many strikes leave fewer than `at_least` subnetworks."""
    weakest = min(sum(hazards[kind] * n for kind, n in sizes) for sizes in case.sizes)
    rounds = math.log(case.count) - math.log(at_least) + 0.6
    return total_hazard(case, hazards) / weakest * rounds if weakest else math.inf
