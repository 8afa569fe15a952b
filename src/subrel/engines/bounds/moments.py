"""Bounds from the binomial moments S_r = E[C(Z, r)] of the number Z of intact subnetworks.

They hold for any fault model. The best of them solve a linear programme, which `quadrature` has.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from flint import arb

from subrel.engines.bounds.quadrature import MomentProblem
from subrel.model.polynomial import series_factor
from subrel.numeric.interval import Bound

SidedBound = tuple[int, Bound]  # -1 for a lower bound on R, 1 for an upper bound


def bonferroni(sums: Sequence[arb], at_least: int) -> Iterator[SidedBound]:
    """Inclusion-exclusion cut after each number of terms."""
    total = arb(0)
    for order, r in enumerate(range(at_least, len(sums) + 1), 1):
        total += series_factor(r, at_least) * sums[r - 1]
        yield (1 if order % 2 else -1), Bound.of(total, f"bonferroni-{order}")


def counting(sums: Sequence[arb], at_least: int, count: int) -> Iterator[SidedBound]:
    """Markov's inequality on each moment and on the lost subnetworks, and Cantelli's."""
    mean = sums[0]
    for r, moment in enumerate(sums[:at_least], 1):
        yield 1, Bound.of(moment / math.comb(at_least, r), "markov")
    yield -1, Bound.of(1 - (count - mean) / (count - at_least + 1), "markov")
    if len(sums) > 1:
        variance = 2 * sums[1] + mean - mean**2
        if mean > at_least - 1:
            yield -1, Bound.of(1 - variance / (variance + (mean - at_least + 1) ** 2), "cantelli")
        if mean < at_least:
            yield 1, Bound.of(variance / (variance + (at_least - mean) ** 2), "cantelli")


def optimal(sums: Sequence[arb], count: int) -> Iterator[SidedBound]:
    """The best bounds on P(Z >= 1) that the moments allow, for fewer moments than `count`."""
    name = "dawson-sankoff" if len(sums) == 2 else f"boros-prekopa-{len(sums)}"
    problem = MomentProblem(sums, count)
    for side in (-1, 1):
        if best := problem.solve(side):
            yield side, Bound(best.works, best.fails, name)
