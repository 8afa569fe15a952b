"""Sources of strikes: tables from which kernels draw random faults.

A *strike* is a fault on a random element, drawn with replacement and in proportion to its hazard,
which is -ln of its chance to work. The strike *hits* the subnetworks that hold the element.

A source first draws an *entry* of its table, by Walker's alias method: pick an entry i uniformly,
keep it with the chance ``keep[i]``, and else take ``alias[i]``. For a listed system the entries are
the atoms. For a family of words, entry 0 stands for all nodes, and each other entry for the links
that change certain positions. A random word then says where the element lies, so the graph is
never built.

Kernels number the subnetworks by *slots*. In a list, these are 0, 1, 2 and so on. In a family, the
slot is group * symbols^m + the fixed symbols read as a number. Where the symbols of a word must
differ, some slots belong to no subnetwork.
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

MOST_SLOTS = 100_000_000  # a choice for memory: a batch keeps 4 bytes for each

# The time of a strike on a list, and on a family.
_NS_PER_ATOM = 12
_NS_PER_HOLDER = 1.8
_NS_PER_WORD = 15
_NS_PER_POSITION = 2.5
_NS_PER_GROUP = 2
_NS_PER_FIXED = 0.6  # for each fixed position of each group
_CACHED_SLOTS = 10**5  # from here on the slots outgrow the processor's cache
_UNCACHED_FACTOR = 3

# The longest of n exponential lives of mean 1 has a mean of about ln n + Euler's constant.
EULER_ROUNDED = 0.6


class WordSource(NamedTuple):
    """Strikes on a family of words. `WordStructure` explains its symbols, positions and groups."""

    keep: Array  # [entry]: the alias table
    alias: Array
    elements: Array  # [entry]: how many nodes show one word
    subnetworks: int
    symbols: int
    positions: int
    distinct: bool  # whether the symbols of a word all differ
    checksum: int  # bit mask of the allowed sums of a word, modulo `symbols`; 0 for no condition
    draws: int  # how many symbols one 64-bit random number may give
    groups: Array  # [group, index]: its fixed positions
    changed: Array  # [entry, position]: whether the link's two ends differ there
    spared: Array  # [entry, group]: whether it changes one of the group's, and so hits none there
    stride: int  # the slots of each group: symbols^m


class AtomSource(NamedTuple):
    """Strikes on the atoms of a listed system."""

    keep: Array  # [atom]: the alias table
    alias: Array
    elements: Array  # [atom]: its hazard, which in a count of faults is its number of nodes
    subnetworks: int
    holder_starts: Array  # [atom]: where its subnetworks begin in `holders`
    holders: Array
    member_starts: Array  # [subnetwork]: where its atoms begin in `members`
    members: Array
    running: Array  # [i]: the total hazard of members[:i]


Source = WordSource | AtomSource


def most_hits(source: Source) -> int:
    """The most subnetworks that one strike hits."""
    if isinstance(source, WordSource):
        return len(source.groups)
    return int(np.diff(source.holder_starts).max())


def _alias_table(weights: Array) -> tuple[Array, Array]:
    """The arrays `keep` and `alias` that draw each entry in proportion to its weight."""
    scaled = weights * (len(weights) / weights.sum())  # their mean is 1
    keep = scaled.tolist()
    alias = np.arange(len(weights))
    light = np.flatnonzero(scaled < 1 - 1e-13).tolist()  # not those that only rounding put below 1
    heavy = np.flatnonzero(scaled >= 1).tolist()
    while light and heavy:
        # A light entry is filled up to 1 from a heavy one, which may then be light itself.
        entry = light.pop()
        donor = heavy[-1]
        alias[entry] = donor
        keep[donor] -= 1 - keep[entry]
        if keep[donor] < 1:
            light.append(heavy.pop())
    return np.array(keep), alias


def slots(case: Case) -> int:
    """The number of slots, which is the length of a kernel's array over the subnetworks."""
    words = case.structure
    if words is None:
        return case.count
    return words.group_count * int(words.symbols**words.m)


def is_within_reach(case: Case) -> bool:
    """Whether a source can be built: the case is a family or can be listed, with few slots."""
    return slots(case) <= MOST_SLOTS and bool(case.structure or case.memberships)


def struck_totals(case: Case) -> list[int]:
    """By class, the elements that strikes fall on: those that can destroy a subnetwork."""
    return case.totals if case.structure else case.system.totals


def total_hazard(case: Case, hazards: tuple[float, ...]) -> float:
    """The hazard of all elements that can destroy a subnetwork, and so the rate of strikes."""
    return float(sum(map(mul, struck_totals(case), hazards)))


def build(case: Case, hazards: tuple[float, ...], all_nodes: bool = False) -> Source:
    """The source of strikes on `case`, where `hazards` has the hazard of each class.

    With `all_nodes`, nodes that lie in no subnetwork are drawn too, as a count of faults needs.
    """
    limits.require(
        slots(case), MOST_SLOTS, "subnetworks to sample", f"use {option('method', 'bounds')}"
    )
    if not total_hazard(case, hazards):
        hazards = (1.0,) * len(hazards)  # never drawn from, but kernels need a table
    words = case.structure
    if words is None:
        return _on_atoms(case, hazards, all_nodes)
    return _on_words(words, hazards)


def _on_atoms(case: Case, hazards: tuple[float, ...], all_nodes: bool) -> AtomSource:
    system = case.system
    weights = system.weights @ np.array(hazards)
    starts = system.holders.indptr
    nodes_outside = case.node_count - system.totals[NODE]
    if all_nodes and nodes_outside:  # they make one more atom, which no subnetwork holds
        weights = np.r_[weights, nodes_outside]
        starts = np.r_[starts, starts[-1]]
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
    # The hazard of each entry for one node, by the mask of the positions that it changes.
    entries = defaultdict(float, {0: hazards[NODE]})
    if hazards[LINK]:
        for changed, count in words.moves:
            entries[changed] += hazards[LINK] * count / 2  # a link has two ends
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
        draws=max(1, int(32 / math.log2(words.symbols))),  # 32 bits to spare keep them even
        groups=np.array(groups, np.uint32),
        changed=np.array(
            [
                [bool(changed >> place & 1) for place in range(words.positions)]
                for changed in entries
            ]
        ),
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
    """About how many strikes leave fewer than `at_least` subnetworks intact.

    This treats all K subnetworks as independent, each with the least hazard h of any. The J-th
    longest life is then about (ln K - ln J + Euler's constant) / h, and strikes come at the total
    hazard of the elements.
    """
    least_hazard = min(
        sum(hazards[kind] * size for kind, size in composition) for composition in case.sizes
    )
    if not least_hazard:
        return math.inf
    mean_lives = math.log(case.count) - math.log(at_least) + EULER_ROUNDED
    return float(sum(map(mul, case.totals, hazards)) / least_hazard * mean_lives)
