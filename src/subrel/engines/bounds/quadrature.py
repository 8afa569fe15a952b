"""The best bounds on R = P(Z >= J) from the binomial moments S_1 to S_r of a count Z in 0..K.

Z is the number of intact subnetworks, and S_i = E[C(Z, i)].

A *support* is a set of r + 1 values of Z. One signed measure on it has the given moments, and its
mass from J up is E[g(Z)], where g is the polynomial of degree r that meets the step [z >= J] there.
If g lies above the step on all of 0..K, that mass is an upper bound; if below, a lower bound. Such
a support is *feasible*. Where no weight is negative, the measure is a distribution that attains
the bound.

This is the dual simplex method, for the programme of Boros and Prékopa (1989).
For r = 2 and J = 1 it gives the bound of Dawson and Sankoff (1967). docs/bounds.md has the proof.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, arb_poly, fmpz, fmpz_poly

Support = tuple[int, ...]  # in rising order

_MOST_PIVOTS = 60  # a few for each value of the support mostly reach the optimum


class BoundSide(IntEnum):
    """Which side of R a bound lies on. Its number is the sign of the bound minus R."""

    LOWER = -1
    UPPER = 1


class Quadrature(NamedTuple):
    """The weights on a support. `works` is their sum from J up, and `fails` that below J."""

    support: Support
    weights: list[arb]
    works: arb
    fails: arb


def is_feasible(support: Support, count: int, at_least: int, side: BoundSide) -> bool:
    """Whether g minus the step has the sign of `side`, or is 0, on all of 0..`count`.

    By Rolle's theorem g rises from 0 to 1 between the two values of the support that enclose the
    jump, and crosses the step at each value of the support and nowhere else. So the check needs
    only the gaps between those values, and is exact.
    """
    below = [value for value in support if value < at_least]
    above = [value for value in support if value >= at_least]
    if not below or not above:
        return False
    # How many whole numbers each gap holds, going outward from the jump.
    gaps_down = [near - far - 1 for near, far in pairwise([at_least, *reversed(below), -1])]
    gaps_up = [far - near - 1 for near, far in pairwise([at_least - 1, *above, count + 1])]
    if min(gaps_down + gaps_up) < 0:  # a value stands twice, or outside 0..K
        return False
    # Next to the jump g is above the step on the left, and below it on the right. Then the
    # sides alternate, and each gap in which g is on the wrong one must be empty.
    if side == BoundSide.UPPER:
        return not any(gaps_down[1::2] + gaps_up[0::2])
    return not any(gaps_down[0::2] + gaps_up[1::2])


@cache
def _surjections(power: int) -> list[fmpz]:
    """The coefficients of C(z, 1) to C(z, `power`) in z^`power`."""
    return [fmpz.stirling_s2(power, r) * math.factorial(r) for r in range(1, power + 1)]


def _with_roots(roots: Iterable[int]) -> fmpz_poly:
    """The product of z - root over the `roots`."""
    return math.prod((fmpz_poly([-root, 1]) for root in roots), start=fmpz_poly([1]))


class MomentProblem:
    """P(Z >= J), where J is `at_least`, K is `count`, and `sums` are S_1 to S_r, with r <= K."""

    def __init__(self, sums: Sequence[arb], count: int, at_least: int = 1) -> None:
        self.order = len(sums)
        self.count = count
        self.at_least = at_least
        self._powers = [arb(1)]  # E[Z^0] to E[Z^r]
        for power in range(1, self.order + 1):
            self._powers.append(sum(map(arb.__mul__, sums, _surjections(power)), arb(0)))

    def solve(self, side: BoundSide) -> Quadrature | None:
        """The best bound on this `side`, or None if no feasible support is found to start from.

        Every support on the way is feasible, so to stop early only loosens the bound.
        """
        allows = partial(self._allows, side=side)
        starts = list(filter(allows, self._guesses(side)))
        # Where Z is mostly 0 the guesses are ill-conditioned, and a run of consecutive values is
        # nearly the best.
        for run in self._runs():
            if allows(run):
                starts.append(run)
                break
        if not starts:
            return None
        best = min(map(self.weigh, starts), key=lambda start: side * start.works.mid())
        for _ in range(_MOST_PIVOTS):
            support = self._pivot(best, side)
            if support is None:
                break
            best = self.weigh(support)
        return best

    def weigh(self, support: Support) -> Quadrature:
        """The signed measure on `support` that has the given moments.

        By Lagrange's formula the weight of u is E[P(Z) / (Z - u)] / P'(u), where P has the support
        as its roots.
        """
        product = _with_roots(support)
        slope = product.derivative()
        # With P = sum_k c_k z^k, E[P(Z) / (Z - u)] is the sum of c_(i+j+1) E[Z^j] u^i over i and j.
        # The terms with j = 0 give the whole number `at_zero`, which is kept apart so that a tiny
        # R keeps its digits. The others give the polynomial `excess` in u, by a convolution.
        convolved = arb_poly(product) * arb_poly(self._powers[:0:-1])
        excess = arb_poly(convolved.coeffs()[len(support) :])
        weights = []
        for value in support:
            at_zero = slope[0] if value == 0 else product[0] // -value
            weights.append((excess(value) + at_zero) / slope(value))
        below = bisect_left(support, self.at_least)
        works = sum(weights[below:], arb(0))
        fails = sum(weights[:below], arb(0))
        return Quadrature(support, weights, works, fails)

    def _allows(self, support: Support, side: BoundSide) -> bool:
        return is_feasible(support, self.count, self.at_least, side)

    def _pivot(self, current: Quadrature, side: BoundSide) -> Support | None:
        """The next feasible support, in which a value of negative weight is exchanged, or None."""
        for leaving, weight in zip(current.support, current.weights, strict=True):
            if not weight < 0:
                continue
            rest = [value for value in current.support if value != leaving]
            # Only a value beside another, at the jump or at an end can keep the support feasible.
            near = {value + step for value in rest for step in (-1, 1)}
            near |= {0, self.at_least - 1, self.at_least, self.count}
            for entering in sorted(near - {*current.support}, key=lambda z: abs(z - leaving)):
                support = tuple(sorted([*rest, entering]))
                if self._allows(support, side):
                    return support
        return None

    def _runs(self) -> Iterator[Support]:
        """Consecutive values across the jump, perhaps with 0 or K. Some of these are feasible."""
        for ends in ((), (0,), (self.count,)):
            length = self.order + 1 - len(ends)
            for first in range(max(self.at_least - length, 0), self.at_least + 1):
                yield tuple(sorted([*ends, *range(first, first + length)]))

    def _guesses(self, side: BoundSide) -> Iterator[Support]:
        """Supports near the best for a Z that takes real values.

        A feasible support has a value at the jump, perhaps 0 and K, and otherwise adjacent pairs.
        """
        at_the_jump = self.at_least if side == BoundSide.UPPER else self.at_least - 1
        choices = [(0,), (0, self.count)]
        if self.at_least > 1:
            choices += [(), (self.count,)]
        for ends in choices:
            support = {at_the_jump, *ends}
            pairs, is_odd = divmod(self.order + 1 - len(support), 2)
            if is_odd or pairs < 0:
                continue
            for node in self._gauss_nodes(support, pairs):
                support |= self._free_pair(node, support)
            if len(support) == self.order + 1:
                yield tuple(sorted(support))

    def _gauss_nodes(self, fixed: set[int], number: int) -> list[int]:
        """The free nodes of Gauss's quadrature with some `fixed` nodes, roughly, rounded down.

        They are the roots of an orthogonal polynomial. There are none if that cannot be found.
        """
        if number == 0:
            return []
        factors = _with_roots(fixed).coeffs()
        moments = [
            sum(map(arb.__mul__, self._powers[power:], factors), arb(0))
            for power in range(2 * number)
        ]
        # The monic orthogonal polynomial solves a Hankel system. Its roots have the mean `mean`.
        hankel = arb_mat([moments[row : row + number] for row in range(number)])
        right = arb_mat([[-moment] for moment in moments[number:]])
        coefficients = hankel.solve(right, nonstop=True, algorithm="approx").entries()
        mean = (-coefficients[-1] / number).mid().floor().unique_fmpz()
        if mean is None:
            return []
        # Doubles tell close roots apart only once their mean is taken off.
        centred = arb_poly([*coefficients, 1])(arb_poly([mean, 1]))
        rough = np.array([float(coefficient) for coefficient in reversed(centred.coeffs())])
        if not np.isfinite(rough).all():
            return []
        return sorted(int(mean) + math.floor(root) for root in np.roots(rough).real)

    def _free_pair(self, wanted: int, taken: set[int]) -> set[int]:
        """The two adjacent values nearest to `wanted` that are not `taken`, if there are any."""
        wanted = min(max(wanted, 0), self.count - 1)
        for distance in range(2 * len(taken) + 1):
            for first in (wanted + distance, wanted - distance):
                if 0 <= first < self.count and taken.isdisjoint((first, first + 1)):
                    return {first, first + 1}
        return set()
