"""Bounds from exact values for parts of a structure.

Fix m - 1 positions, and let the last fixed position range over j others. Inside each of the
disjoint pieces that the first m - 1 symbols cut out, those subnetworks are an m = 1 system with j
*rows*, which the exact engines can solve when j is small.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from flint import arb

from subrel.engines.bounds import moments
from subrel.model.faults import Point
from subrel.model.structure import WordStructure

Rows = Sequence[Callable[[Point], tuple[arb, arb]]]  # R and 1 - R with 1, 2, ... rows


def row_structures(words: WordStructure) -> Iterator[WordStructure]:
    """The m = 1 systems with 1, 2, ... rows whose exact values would sharpen the bounds."""
    if words.listed_groups is None:
        m, symbols = words.m, words.symbols - (words.m - 1 if words.distinct else 0)
        for rows in range(1, words.positions - m + 1 + (m > 1 and words.checksum is None)):
            nodes = words.size(m - 1)
            yield replace(
                words, symbols=symbols, positions=rows, m=1, nodes=nodes, moves=(), checksum=None
            )


def log_unreliabilities(words: WordStructure, values: Sequence[tuple[arb, arb]]) -> list[arb]:
    """ln(1 - R) for the first 0, 1, 2, ... groups of `words` alone."""
    pieces = words.fillings(words.m - 1)
    return [arb(0), *(pieces * ((-r).log1p() if r < 0.5 else q.log()) for r, q in values)]


def harris_on_parts(words: WordStructure, logarithms: Sequence[arb]) -> arb:
    """A lower bound on ln(1 - R): Harris's inequality over runs of groups instead of singly."""
    m, d, longest = words.m, words.positions, len(logarithms) - 1
    # The groups that begin with the same m - 1 positions, as (how many such beginnings, groups).
    runs = [(math.comb(last, m - 2), d - 1 - last) for last in range(d)] if m > 1 else [(1, d)]
    return sum(
        (
            n * (rows // longest * logarithms[longest] + logarithms[rows % longest])
            for n, rows in runs
        ),
        arb(0),
    )


def moments_of_rows(
    words: WordStructure, values: Sequence[tuple[arb, arb]]
) -> Iterator[moments.SidedBound]:
    """For m = 1: the optimal bounds from the moments of the number of rows that still work.

    There are far fewer rows than subnetworks, so a few of these moments say much more.
    """
    lost = [arb(1), *(q for _, q in values)]
    sums = [
        math.comb(words.positions, r)
        * sum(((-1) ** j * math.comb(r, j) * lost[j] for j in range(r + 1)), arb(0))
        for r in range(1, len(lost))
    ]
    for side, end in moments.optimal(sums, words.positions) if len(sums) > 1 else ():
        yield side, replace(end, source=f"row-moments-{len(sums)}")
