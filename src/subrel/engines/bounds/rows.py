"""Bounds for a family, from exact values for parts of it.

Fix m - 1 positions, and let the last fixed position range over j others. Inside each of the
disjoint pieces that the first m - 1 symbols cut out, those subnetworks are an m = 1 system with j
*rows*, which the exact engines can solve when j is small. A row is the subnetworks that fix one
position. A *group* is a set of m positions that may be fixed together.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from flint import arb

from subrel.engines.bounds import moments
from subrel.model.faults import Point
from subrel.model.structure import WordStructure

# For the systems with 1, 2, ... rows: R and 1 - R as a function of the point.
RowSolutions = Sequence[Callable[[Point], tuple[arb, arb]]]


def row_structures(words: WordStructure) -> Iterator[WordStructure]:
    """The m = 1 systems with 1, 2, ... rows whose exact values would sharpen the bounds."""
    if words.listed_groups is not None:
        return
    fixed = words.m - 1
    symbols = words.symbols - fixed if words.distinct else words.symbols
    most_rows = words.positions - fixed
    # With m = 1 all rows are the whole system, and a checksum ties the last row to the others.
    if words.m == 1 or words.checksum is not None:
        most_rows -= 1
    for rows in range(1, most_rows + 1):
        nodes = words.size(fixed)
        yield replace(
            words, symbols=symbols, positions=rows, m=1, nodes=nodes, moves=(), checksum=None
        )


def log_unreliabilities(words: WordStructure, exact: Sequence[tuple[arb, arb]]) -> list[arb]:
    """ln(1 - R) for the first 0, 1, 2, ... groups of `words` alone.

    `exact` has R and 1 - R of one piece with 1, 2, ... rows. The pieces fail independently.
    """
    pieces = words.fillings(words.m - 1)
    logarithms = [arb(0)]
    for works, fails in exact:
        # Start from the smaller of the two, which keeps its digits.
        log_fails = (-works).log1p() if works < 0.5 else fails.log()
        logarithms.append(pieces * log_fails)
    return logarithms


def harris_on_parts(words: WordStructure, logarithms: Sequence[arb]) -> arb:
    """A lower bound on ln(1 - R), from the `logarithms` that `log_unreliabilities` gives.

    The groups that begin with the same m - 1 positions form a run. Each run is cut into parts that
    are solved exactly. By Harris's inequality, all parts fail together no less often than if they
    were independent.
    """
    most_rows = len(logarithms) - 1
    # Pairs of a number of runs and the groups in each of them.
    if words.m == 1:
        runs = [(1, words.positions)]
    else:
        runs = [
            (math.comb(last_fixed, words.m - 2), words.positions - 1 - last_fixed)
            for last_fixed in range(words.positions)
        ]
    total = arb(0)
    for run_count, groups in runs:
        full_parts, rest = divmod(groups, most_rows)
        total += run_count * (full_parts * logarithms[most_rows] + logarithms[rest])
    return total


def moments_of_rows(
    words: WordStructure, exact: Sequence[tuple[arb, arb]]
) -> Iterator[moments.SidedBound]:
    """For m = 1: the best bounds from the moments of the number of rows with an intact subnetwork.

    `exact` has R and 1 - R with 1, 2, ... rows. There are far fewer rows than subnetworks, so a few
    of these moments say much more.
    """
    all_fail = [arb(1), *(fails for _, fails in exact)]  # by the number of rows
    sums = []
    for r in range(1, len(all_fail)):
        terms = ((-1) ** j * math.comb(r, j) * all_fail[j] for j in range(r + 1))
        all_work = sum(terms, arb(0))  # r given rows, by inclusion-exclusion
        sums.append(math.comb(words.positions, r) * all_work)
    if len(sums) < 2:
        return
    for side, bound in moments.optimal(sums, words.positions):
        yield side, replace(bound, source=f"row-moments-{len(sums)}")
