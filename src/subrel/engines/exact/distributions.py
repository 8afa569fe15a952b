"""What an exact engine returns for the number of jobs that fit: its whole distribution.

Some engines find its generating function, here called a *series*: the polynomial in x whose
coefficient of x^k is the chance of k jobs. They do so in any `SeriesAlgebra`: in balls at one
point, or in polynomials for all points at once.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, Protocol

from flint import arb, arb_poly, ctx

from subrel.engines.exact.solution import Expanded, Solution, ring
from subrel.model.faults import Point
from subrel.model.layouts import Composition
from subrel.model.polynomial import Exponents, Polynomial

Series = Any  # a polynomial in x, as an algebra holds it


class JobDistribution(Protocol):
    """The distribution of the number of jobs, as a function of the point."""

    def chances(self, point: Point) -> list[arb]:
        """The chance of each number from 0, as balls at the current precision."""

    def solution(self, at_least: int) -> Solution:
        """The chance of this number or more."""


class SeriesAlgebra:
    """Series whose coefficients are balls at a `point`."""

    def __init__(self, point: Point) -> None:
        self.one = arb_poly([1])
        self.x = arb_poly([0, 1])
        self.class_chances = [chance.works() for chance in point.chances]

    def works(self, composition: Composition) -> Series:
        """The chance that a set of this composition works, as a constant series."""
        chance = self.one
        for kind, size in composition:
            chance = chance * self.class_chances[kind] ** size
        return chance

    def split(self, series: Series) -> list[Series]:
        """The coefficients, from that of x^0."""
        return list(series.coeffs())

    def join(self, coefficients: Sequence[Series]) -> Series:
        """The series with these coefficients."""
        return arb_poly(list(coefficients))


class PolynomialAlgebra(SeriesAlgebra):
    """Series whose coefficients are polynomials, with one variable for each class of elements."""

    def __init__(self, classes: int) -> None:
        self.ring = ring(classes + 1)  # the last variable is x
        self.one = self.ring.constant(1)
        *self.class_chances, self.x = self.ring.gens()

    def terms(self, series: Series) -> list[dict[Exponents, int]]:
        """For each power of x from 0, the terms of its coefficient."""
        by_power: dict[int, dict[Exponents, int]] = defaultdict(dict)
        for exponents, coefficient in series.terms():
            by_power[int(exponents[-1])][tuple(map(int, exponents[:-1]))] = int(coefficient)
        return [by_power[power] for power in range(max(by_power, default=0) + 1)]

    def split(self, series: Series) -> list[Series]:
        coefficients = []
        for terms in self.terms(series):
            without_x = {(*exponents, 0): factor for exponents, factor in terms.items()}
            coefficients.append(self.ring.from_dict(without_x))
        return coefficients

    def join(self, coefficients: Sequence[Series]) -> Series:
        terms = (coefficient * self.x**power for power, coefficient in enumerate(coefficients))
        return sum(terms, 0 * self.one)


SeriesBuilder = Callable[[SeriesAlgebra], Series]  # works a series out in any algebra


class PolynomialDistribution:
    """A distribution on 0 to `most` jobs. `make_tail` gives the polynomial of J jobs or more."""

    def __init__(self, make_tail: Callable[[int], Polynomial], most: int, classes: int) -> None:
        self.most = most
        self._make_tail = make_tail
        self._tails = {0: Polynomial({(0,) * classes: 1})}
        self._masses: dict[int, Polynomial] = {}

    @classmethod
    def of(cls, series: SeriesBuilder, classes: int) -> PolynomialDistribution:
        """The distribution of a `series`, worked out in polynomials."""
        algebra = PolynomialAlgebra(classes)
        masses = list(map(Polynomial, algebra.terms(series(algebra))))

        def tail(at_least: int) -> Polynomial:
            return Polynomial.combination((1, mass) for mass in masses[at_least:])

        return cls(tail, len(masses) - 1, classes)

    def tail(self, at_least: int) -> Polynomial:
        """The chance of so many jobs or more."""
        if at_least > self.most:
            return Polynomial()
        if at_least not in self._tails:
            self._tails[at_least] = self._make_tail(at_least)
        return self._tails[at_least]

    def _mass(self, jobs: int) -> Polynomial:
        """The chance of exactly so many jobs."""
        if jobs not in self._masses:
            difference = [(1, self.tail(jobs)), (-1, self.tail(jobs + 1))]
            self._masses[jobs] = Polynomial.combination(difference)
        return self._masses[jobs]

    def chances(self, point: Point) -> list[arb]:
        return [self._mass(jobs).at(point) for jobs in range(self.most + 1)]

    def solution(self, at_least: int) -> Solution:
        return Expanded(self.tail(at_least))


class PointwiseDistribution:
    """The distribution of a `series`, worked out in balls at each point with independent faults."""

    def __init__(self, series: SeriesBuilder, classes: int) -> None:
        self.series = series
        self.classes = classes
        self._tails: dict[tuple[Point, int], tuple[list[arb], list[arb]]] = {}

    def chances(self, point: Point) -> list[arb]:
        return list(self.series(SeriesAlgebra(point)).coeffs())

    def tails(self, point: Point) -> tuple[list[arb], list[arb]]:
        """For each J from 0 to one more than fit: the chance of at least J jobs, and of fewer."""
        key = (point, ctx.prec)
        if key not in self._tails:
            chances = self.chances(point)
            at_least = list(accumulate(reversed(chances), initial=arb(0)))[::-1]
            fewer = list(accumulate(chances, initial=arb(0)))
            self._tails[key] = (at_least, fewer)
        return self._tails[key]

    def solution(self, at_least: int) -> Solution:
        return _AtLeast(self, at_least)


@dataclass(frozen=True)
class _AtLeast:
    """The chance that a `distribution` gives `at_least` jobs, as a `Solution`."""

    distribution: PointwiseDistribution
    at_least: int

    def at(self, point: Point) -> tuple[arb, arb]:
        upper_tails, lower_tails = self.distribution.tails(point)
        jobs = min(self.at_least, len(upper_tails) - 1)
        works = upper_tails[jobs]
        fails = lower_tails[jobs]
        # Where one is exactly 0, the other is exactly 1, and not just a ball around it.
        if fails == 0:
            return arb(1), fails
        if works == 0:
            return works, arb(1)
        return works, fails

    def polynomial(self) -> Polynomial:
        expanded = PolynomialDistribution.of(self.distribution.series, self.distribution.classes)
        return expanded.tail(self.at_least)
