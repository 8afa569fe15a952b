"""Bounds from the binomial moments S_r = E[C(Z, r)] of the number Z of intact subnetworks.

They hold for any fault model. If a polynomial f of degree r has f(0) = 1 and f >= 0 on 1..K, then
P(Z = 0) <= E[f(Z)], which S_1..S_r determine; with f <= 0 the bound turns around. The best f solves
the dual of the linear programme of Boros and Prékopa (1989), and has its roots at whole numbers.
For r = 2 it gives the bound of Dawson and Sankoff (1967).
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from flint import arb

from subrel.model.polynomial import series_factor
from subrel.numeric.interval import Bound

SidedBound = tuple[int, Bound]  # -1 for a lower bound on R, 1 for an upper bound
_MOST_PIVOTS = 60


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
    for side in (-1, 1):
        roots = _best_roots(sums, count, side)
        if roots is not None:
            yield side, Bound.of(-_expectation(roots, sums) / math.prod(roots), name)


def _expectation(roots: Sequence[int], sums: Sequence[arb]) -> arb:
    """E[g(Z)] - g(0) for g(z) = prod (root - z), through the expansion of g in C(z, r)."""
    coefficients = [1]
    for root in roots:
        padded = [0, *coefficients, 0]
        coefficients = [(root - r) * padded[r + 1] - r * padded[r] for r in range(len(padded) - 1)]
    return sum(map(arb.__mul__, sums, coefficients[1:]), arb(0))


def _feasible(roots: Sequence[int], count: int, side: int) -> bool:
    """The exact check of the dual: prod (root - z) keeps one sign on 1..`count`.

    Its sign between neighbouring roots is (-1)^(roots below), so one look at each gap decides.
    """
    ends = [0, *sorted(roots), count + 1]
    gaps = [b - a - 1 for a, b in pairwise(ends)]
    return min(gaps) >= 0 and all(gap == 0 or (-1) ** i == -side for i, gap in enumerate(gaps))


def _first_roots(sums: Sequence[arb], count: int, side: int) -> list[int] | None:
    """Adjacent pairs spread around the mean of Z given Z > 0, with 1 and K as parity demands."""
    order = len(sums)
    first = 1 if side > 0 else 0
    fixed = [1] * first + [count] * ((order + first) % 2)
    pairs, ratio = (order - len(fixed)) // 2, 2 * sums[1] / sums[0]
    if not ratio.is_finite():
        return None
    centre = min(float(ratio), 1e150) + 1
    roots: list[int] = []
    for index in range(pairs):
        wanted = int(centre + (index - (pairs - 1) / 2) * 1.5 * math.sqrt(centre))
        highest = count - (1 if count in fixed else 0) - 2 * (pairs - index) + 1
        roots += [start := min(max(wanted, (roots or [first])[-1] + 1), highest), start + 1]
    return roots + fixed if _feasible(roots + fixed, count, side) else None


def _best_roots(sums: Sequence[arb], count: int, side: int) -> list[int] | None:
    """Prékopa's dual simplex: drop a root whose primal weight is negative, and take the one other
    root that keeps the sign. Every step is feasible, so stopping early only loosens the bound."""
    roots = _first_roots(sums, count, side)
    for _ in range(_MOST_PIVOTS if roots else 0):
        assert roots is not None
        for root in roots:
            rest = [other for other in roots if other != root]
            scale = -root * math.prod(other - root for other in rest)
            if _expectation([0, *rest], sums) * scale < 0:
                near = {1, count, *(other + step for other in rest for step in (-1, 1))} - {root}
                entering = [new for new in near if _feasible([*rest, new], count, side)]
                if entering:
                    roots = [*rest, entering[0]]
                    break
        else:
            break
    return roots
