"""Bounds from the binomial moments S_r = E[C(Z, r)] of the number Z of intact subnetworks.

R is P(Z >= J). These bounds hold for any fault model. In each function, `sums` holds S_1, S_2, ...
at one point, `at_least` is J, and `count` is the number K of subnetworks.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from flint import arb

from subrel.engines.bounds.quadrature import BoundSide, MomentProblem
from subrel.model.polynomial import series_factor
from subrel.numeric.interval import Bound

SidedBound = tuple[BoundSide, Bound]


def bonferroni(sums: Sequence[arb], at_least: int) -> Iterator[SidedBound]:
    """Inclusion-exclusion cut after each number of terms. An odd number gives an upper bound."""
    partial_sum = arb(0)
    for terms, r in enumerate(range(at_least, len(sums) + 1), 1):
        partial_sum += series_factor(r, at_least) * sums[r - 1]
        side = BoundSide.UPPER if terms % 2 else BoundSide.LOWER
        yield side, Bound.of(partial_sum, f"bonferroni-{terms}")


def markov_and_cantelli(sums: Sequence[arb], at_least: int, count: int) -> Iterator[SidedBound]:
    """Markov's inequality for each C(Z, r) and for K - Z, and Cantelli's for Z."""
    mean = sums[0]
    for r, moment in enumerate(sums[:at_least], 1):
        yield BoundSide.UPPER, Bound.of(moment / math.comb(at_least, r), "markov")
    # The system fails just if K - Z >= K - J + 1.
    most_unreliability = (count - mean) / (count - at_least + 1)
    yield BoundSide.LOWER, Bound.of(1 - most_unreliability, "markov")
    if len(sums) < 2:
        return
    variance = 2 * sums[1] + mean - mean**2
    if mean > at_least - 1:
        lower_tail = variance / (variance + (mean - at_least + 1) ** 2)
        yield BoundSide.LOWER, Bound.of(1 - lower_tail, "cantelli")
    if mean < at_least:
        upper_tail = variance / (variance + (at_least - mean) ** 2)
        yield BoundSide.UPPER, Bound.of(upper_tail, "cantelli")


def optimal(sums: Sequence[arb], count: int) -> Iterator[SidedBound]:
    """The best bounds on P(Z >= 1) that the moments allow, for fewer moments than `count`.

    They solve the linear programme of Boros and Prékopa (1989), which `quadrature` has.
    """
    name = "dawson-sankoff" if len(sums) == 2 else f"boros-prekopa-{len(sums)}"
    problem = MomentProblem(sums, count)
    for side in BoundSide:
        if quadrature := problem.solve(side):
            yield side, Bound(quadrature.works, quadrature.fails, name)
