"""Lower bounds on the faults that destroy a family's subnetworks, from its structure alone.

Let f(v, k, m) be the fewest words of k positions over v symbols that show every filling of every
m positions. A checksum only forbids some words, so it is ignored here.

*Disjoint subnetworks.* Those of one group share no node, and so need a fault each.

*Fewer positions.* A cut stays one when a position is deleted, so f never falls as k grows. A
formula for some k therefore holds for all larger k.

*Recursion.* Take the words with one symbol at one position, and delete that position. They must
show every filling of any m - 1 other positions. No word serves two symbols, so
f(v, k, m) >= v f(v, k - 1, m - 1). If a word's symbols are distinct, the smaller case has v - 1
symbols. If groups are listed, it has the groups that held the deleted position.

*Links.* An end of a link lies in all the subnetworks that hold the link, so links need at least as
many faults as nodes. Let each of N links have a blank. Some position has at least N / k of the
blanks, and the recursion at that position counts only the other links. So
N (k - 1) / k >= v N', where N' is the bound for links in the smaller case.

*Spared subnetworks.* If s may stay intact, then s more faults would destroy those too. So the
bound falls by at most s. Or delete one position of each intact subnetwork: that leaves a cut for
k - s positions.

The formulas are for symbols that may repeat. Each function below has its proof or its source.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from subrel.engines.optimize.covering import Covering
from subrel.engines.optimize.gap import LowerBound, strongest
from subrel.model.structure import WordStructure

_RECURSION = "recursion from "


def lower_bound(covering: Covering) -> LowerBound:
    """The best bound that needs no solver."""
    words = covering.words
    spared = covering.spared
    to_hit_all = _by_recursion(words, covering.blanks)
    bounds = [
        LowerBound(words.group_size - spared, "disjoint subnetworks"),
        LowerBound(_divide_up(words.count - spared, covering.most_hits), "counting"),
        LowerBound(to_hit_all.faults - spared, to_hit_all.source),
    ]
    if spared and _has_all_groups(words) and words.positions - spared >= words.m:
        shorter = replace(words, positions=words.positions - spared, listed_groups=None)
        bounds.append(_by_recursion(shorter, blanks=False))
    return strongest(*bounds)


def _one_size_down(words: WordStructure) -> WordStructure:
    """What the words with one symbol at one position must cover. It has no links or checksum."""
    symbols = words.symbols - words.distinct
    positions = words.positions - 1
    m = words.m - 1
    groups = None
    if words.listed_groups is not None:
        deleted = words.listed_groups[0][0]
        rests = {frozenset(group) - {deleted} for group in words.listed_groups if deleted in group}
        kept = sorted(frozenset().union(*rests))
        positions = len(kept)
        groups = tuple(sorted(tuple(sorted(map(kept.index, rest))) for rest in rests))
    smaller = WordStructure(symbols, positions, m, words.distinct, nodes=0, listed_groups=groups)
    return replace(smaller, nodes=smaller.fillings(positions))


def _has_all_groups(words: WordStructure) -> bool:
    """Whether any m positions form a group, even if the groups are listed."""
    if words.listed_groups is None:
        return True
    return len(set(map(frozenset, words.listed_groups))) == math.comb(words.positions, words.m)


def _by_recursion(words: WordStructure, blanks: bool) -> LowerBound:
    """The bound for destroying all subnetworks, built up from m = 1."""
    # Among listed groups, the position with the most blanks need not be the one that is deleted.
    blanks = blanks and _has_all_groups(words)
    cases = [words]
    while cases[-1].m > 1:
        cases.append(_one_size_down(cases[-1]))
    bound = LowerBound(1, "counting")  # for m = 0, the network itself
    for case in reversed(cases):
        faults = case.symbols * bound.faults
        if blanks:
            faults = _divide_up(faults * case.positions, case.positions - 1)
        source = _RECURSION + bound.source.removeprefix(_RECURSION)
        bound = strongest(*_formulas(case), LowerBound(faults, source))
    return bound


def _formulas(words: WordStructure) -> Iterator[LowerBound]:
    """The bounds on faulty nodes that are known for this very m."""
    if words.distinct or not _has_all_groups(words):
        return
    symbols = words.symbols
    if symbols == 2 and words.m == 2:
        yield LowerBound(binary_pairs(words.positions), "Kleitman-Spencer formula")
    if symbols == 2 and words.positions >= words.m + 2:
        # The fewest nodes that meet every 4-cycle of the n-cube are floor(2^n / 3)
        # (Kostochka 1976; Johnson and Entringer 1989). Here n = m + 2.
        yield LowerBound(2 ** (words.m + 2) // 3, "Johnson-Entringer formula")
    if symbols <= words.m <= words.positions - 2:
        # With v^m words each filling would come just once, which needs k <= m + 1 (Bush 1952).
        yield LowerBound(symbols**words.m + 1, "Bush bound")
    if symbols > 2 and words.m == 2:
        yield LowerBound(_by_agreements(symbols, words.positions), "counting of agreements")
        yield LowerBound(_by_set_pairs(symbols, words.positions), "Bollobas inequality")


def binary_pairs(positions: int) -> int:
    """f(2, k, 2): the least N with C(N - 1, ceil(N / 2)) >= k.

    This is the theorem of Kleitman and Spencer (1973) and of Katona (1973).

    >>> [binary_pairs(k) for k in (3, 4, 10, 11, 15, 16)]
    [4, 5, 6, 7, 7, 8]
    """
    return next(n for n in count(4) if math.comb(n - 1, _divide_up(n, 2)) >= positions)


def _by_agreements(symbols: int, positions: int) -> int:
    """f(v, k, 2) >= v^2 + 2, if v >= 3 and k >= v + 2.

    Suppose that v^2 + 1 words do for k = v + 2. At each position every symbol comes v times or
    more, so one *heavy* symbol comes v + 1 times and the others v times. Any two positions show
    just one pair twice, and that is the pair of their heavy symbols. So two words that agree in a
    light symbol agree nowhere else.

    A word has (v + 2)(v + 1) / (v^2 + 1) <= 2 heavy symbols on average, so take one with h <= 2.
    It agrees with v - 1 other words at each light position. At its heavy positions it agrees with
    0, v or 2v - 1 more, for h = 0, 1 or 2. That makes at least v^2 + v - 2 other words, and there
    are only v^2.
    """
    return symbols**2 + 2 if positions >= symbols + 2 else symbols**2


def _by_set_pairs(symbols: int, positions: int) -> int:
    """f(v, k, 2) >= v s / 2, for the least s with C(s, floor(s / 2)) >= 2k.

    Among N words, let A and B be the sets of those that show the two rarest symbols of a position.
    Together they have at most 2N / v words. Take the 2k pairs (A, B) and (B, A). The first set of
    a pair misses its own second set, and meets that of every other pair. The inequality of
    Bollobas (1965) then says that the sum of 1 / C(|A| + |B|, |A|) over the pairs is at most 1.
    So some pair has s words or more.
    """
    pair_size = next(s for s in count(2) if math.comb(s, s // 2) >= 2 * positions)
    return _divide_up(symbols * pair_size, 2)


def _divide_up(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)
