"""What an exact engine returns for the number of jobs that fit: its whole law.

Some engines find the law as a polynomial in x, whose coefficient of x^k is the chance of k jobs.
They do so in any `SeriesAlgebra`: in balls at one point, or in polynomials for all points at once.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate
from typing import Any, Protocol

from flint import arb, arb_poly, ctx

from subrel.engines.exact.solution import Expanded, Solution, ring
from subrel.model.faults import Point
from subrel.model.layouts import Composition
from subrel.model.polynomial import Exponents, Polynomial

Series = Any  # a polynomial in x, as an algebra holds it


class JobDistribution(Protocol):
    """The law as a function of the point."""

    def chances(self, point: Point) -> list[arb]:
        """The chance of each count from 0, as balls at the current precision."""

    def solution(self, at_least: int) -> Solution:
        """The chance of this count or more."""


class SeriesAlgebra:
    """Series whose coefficients are balls at a `point`."""

    def __init__(self, point: Point) -> None:
        self.one, self.x = arb_poly([1]), arb_poly([0, 1])
        self.classes = [chance.works() for chance in point.chances]

    def works(self, sizes: Composition) -> Series:
        """The chance that a set of this composition works."""
        chance = self.one
        for kind, size in sizes:
            chance = chance * self.classes[kind] ** size
        return chance

    def split(self, series: Series) -> list[Series]:
        """The coefficients, from that of x^0."""
        return list(series.coeffs())

    def join(self, coefficients: Sequence[Series]) -> Series:
        """The series with these coefficients."""
        return arb_poly(list(coefficients))


class Symbols(SeriesAlgebra):
    """Series whose coefficients are polynomials, with one variable a class."""

    def __init__(self, classes: int) -> None:
        self.ring = ring(classes + 1)
        self.one, (*self.classes, self.x) = self.ring.constant(1), self.ring.gens()

    def terms(self, series: Series) -> list[dict[Exponents, int]]:
        """The terms of each coefficient."""
        parts: dict[int, dict[Exponents, int]] = defaultdict(dict)
        for key, value in series.terms():
            parts[int(key[-1])][tuple(map(int, key[:-1]))] = int(value)
        return [parts[count] for count in range(max(parts, default=0) + 1)]

    def split(self, series: Series) -> list[Series]:
        shifted = ({(*key, 0): value for key, value in own.items()} for own in self.terms(series))
        return list(map(self.ring.from_dict, shifted))

    def join(self, coefficients: Sequence[Series]) -> Series:
        return sum((own * self.x**count for count, own in enumerate(coefficients)), 0 * self.one)


class Tails:
    """A law given by the polynomial of each J, up to `most`."""

    def __init__(self, tail: Callable[[int], Polynomial], most: int, classes: int) -> None:
        ends = Polynomial({(0,) * classes: 1}), Polynomial()
        self.tail = cache(lambda j: tail(j) if 0 < j <= most else ends[j > 0])
        self.exactly = cache(
            lambda j: Polynomial.combination([(1, self.tail(j)), (-1, self.tail(j + 1))])
        )
        self.most = most

    @classmethod
    def of(cls, series: Callable[[SeriesAlgebra], Series], classes: int) -> Tails:
        """The law of a `series`, worked out in polynomials."""
        algebra = Symbols(classes)
        parts = list(map(Polynomial, algebra.terms(series(algebra))))

        def tail(j: int) -> Polynomial:
            return Polynomial.combination((1, part) for part in parts[j:])

        return cls(tail, len(parts) - 1, classes)

    def chances(self, point: Point) -> list[arb]:
        return [self.exactly(count).at(point) for count in range(self.most + 1)]

    def solution(self, at_least: int) -> Solution:
        return Expanded(self.tail(at_least))


class Pointwise:
    """The law of a `series`, worked out in balls at each point with independent faults."""

    def __init__(self, series: Callable[[SeriesAlgebra], Series], classes: int) -> None:
        self.series, self.classes = series, classes
        self._sums: dict[tuple[Point, int], tuple[list[arb], list[arb]]] = {}

    def chances(self, point: Point) -> list[arb]:
        return list(self.series(SeriesAlgebra(point)).coeffs())

    def sums(self, point: Point) -> tuple[list[arb], list[arb]]:
        """For each J from 0: the chance of at least J, and of fewer."""
        if (key := (point, ctx.prec)) not in self._sums:
            chances = self.chances(point)
            above = list(accumulate(reversed(chances), initial=arb(0)))
            self._sums[key] = above[::-1], list(accumulate(chances, initial=arb(0)))
        return self._sums[key]

    def solution(self, at_least: int) -> Solution:
        return _AtLeast(self, at_least)


@dataclass(frozen=True)
class _AtLeast:
    law: Pointwise
    at_least: int

    def at(self, point: Point) -> tuple[arb, arb]:
        above, below = self.law.sums(point)
        place = min(self.at_least, len(above) - 1)
        works, fails = above[place], below[place]
        return arb(1) if fails == 0 else works, arb(1) if works == 0 else fails

    def polynomial(self) -> Polynomial:
        return Tails.of(self.law.series, self.law.classes).tail(self.at_least)
