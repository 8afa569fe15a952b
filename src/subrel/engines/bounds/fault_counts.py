"""Conditioning on the number F of faulty elements in one class of N.

F is binomial. Given F = f the faults are a uniform choice, so e given elements all work with the
chance (N - e)_f / (N)_f, where (n)_f is a falling factorial. R is the mean of its values R(f) given
each f, and R(f) falls as f rises.

Only a *window* of likely values of F is used. A wide one is cut into *steps*, each a run of values,
and R(f) is bounded at the ends of the steps alone. docs/bounds.md has the proof.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flint import arb, ctx

from subrel.model.case import Case
from subrel.model.faults import NODE, Chance, Point
from subrel.model.polynomial import Polynomial
from subrel.numeric.interval import UNIT_INTERVAL, Bound, Interval
from subrel.numeric.precision import precision

# A wider window is cut into steps. That costs less than 0.01 of the gap, and mostly far less.
_MOST_STEPS = 600
_FEW_FACTORS = 100  # of a falling factorial, that are quicker to multiply than two gamma functions


@dataclass(frozen=True)
class Condition:
    """Faults are counted among the `total` elements of the class `kind`.

    `others` has the chances of the classes that fail beside it.
    """

    kind: int
    total: int
    others: tuple[tuple[int, Chance], ...]

    @classmethod
    def at(cls, case: Case, point: Point) -> Condition:
        """The condition on the class that does the subnetworks most harm at `point`."""
        if point.fault_count is not None:
            kind = NODE
            total = point.nodes
        else:
            harm: dict[int, arb] = defaultdict(arb)  # by class: its hazard in all subnetworks
            for composition, count in case.sizes.items():
                for kind, size in composition:
                    harm[kind] += arb(count * size) * point.chances[kind].rough_hazard
            kind = max(harm, key=lambda candidate: harm[candidate].mid())
            total = case.totals[kind]
        others = tuple((other, point.chances[other]) for other in sorted(case.failing - {kind}))
        return cls(kind, total, others)

    def values(
        self, polynomials: Sequence[Polynomial], counts: Sequence[int]
    ) -> Iterator[list[arb]]:
        """The values of `polynomials` given each number of faults in `counts`, which must rise."""
        terms = [self._by_size(polynomial) for polynomial in polynomials]
        # For each polynomial and each of its terms, N - e: the elements on which faults may fall.
        outside = [[self.total - size for size in by_size] for by_size in terms]
        outside_balls = [list(map(arb, row)) for row in outside]
        # With f faults placed: each coefficient times (N - e)_f, and (N)_f.
        products = [list(by_size.values()) for by_size in terms]
        all_placements = arb(1)
        placed = 0
        for faults in counts:
            more = faults - placed
            all_placements *= _falling(self.total - placed, more)
            for index, row in enumerate(products):
                factors: Iterable[arb]
                if more == 1:  # the usual step, on which most of the time is spent
                    factors = map(arb(-placed).__add__, outside_balls[index])
                else:
                    factors = (_falling(free - placed, more) for free in outside[index])
                products[index] = list(map(arb.__mul__, row, factors))
            placed = faults
            yield [sum(row, arb(0)) / all_placements for row in products]

    def _by_size(self, polynomial: Polynomial) -> dict[int, arb]:
        """The coefficient of each power of the counted class, with the others put in."""
        works = [(kind, chance.works()) for kind, chance in self.others]
        by_size: dict[int, arb] = defaultdict(arb)
        for exponents, coefficient in polynomial.terms.items():
            powers = (chance ** exponents[kind] for kind, chance in works if exponents[kind])
            by_size[exponents[self.kind]] += math.prod(powers, start=arb(coefficient))
        return by_size


def _falling(top: int, factors: int) -> arb:
    """The ways to place so many distinct faults, in order, on `top` elements."""
    if factors == 0:
        return arb(1)
    if factors > top:
        return arb(0)
    if factors <= _FEW_FACTORS:
        return arb(top - factors + 1).rising(factors)
    with precision(ctx.prec + top.bit_length()):  # the two logarithms nearly cancel
        return (arb(top + 1).lgamma() - arb(top - factors + 1).lgamma()).exp()


class WindowStep(NamedTuple):
    """With the chance `weight`, F is in a run of values that lies between `fewest` and `most`."""

    fewest: int
    most: int
    weight: arb


@dataclass(frozen=True)
class Window:
    """The likely values of F, cut into `steps`, and the chance to be `outside` them."""

    steps: Sequence[WindowStep]
    outside: arb

    @classmethod
    def at(cls, point: Point, condition: Condition, negligible: float) -> Window:
        """The window that leaves out values whose chance is below `negligible`."""
        if point.fault_count is not None:
            return cls([WindowStep(point.fault_count, point.fault_count, arb(1))], arb(0))
        total = condition.total
        weights = _binomial_weights(total, point.chances[condition.kind], negligible)
        # Lengths are powers of two, and ends their multiples, so that points share their ends.
        length = 1 << ((len(weights) - 1) // _MOST_STEPS).bit_length()
        by_start: dict[int, arb] = defaultdict(arb)
        for faults, weight in weights.items():
            by_start[faults - faults % length] += weight
        # A longer step is bounded at the start of the next, which that one needs anyway.
        reach = length if length > 1 else 0
        steps = [
            WindowStep(start, min(start + reach, total), weight)
            for start, weight in by_start.items()
        ]
        return cls(steps, 1 - sum(weights.values(), arb(0)))

    @staticmethod
    def predicted_width(point: Point, condition: Condition, negligible: float) -> float:
        """About how many values of F the window of these arguments holds."""
        if point.fault_count is not None:
            return 1
        chance = point.chances[condition.kind]
        deviation = float((condition.total * chance.works() * chance.fails()).sqrt())
        deviations = math.sqrt(-2 * math.log(negligible))  # so far out, a normal density ends
        # The second term allows for the long right tail where the mean is small.
        return min(2 * deviations * deviation + deviations, condition.total + 1)

    @staticmethod
    def step_count(width: float) -> float:
        """At most how many steps a window of this width has."""
        return min(width, _MOST_STEPS)

    @property
    def step_length(self) -> int:
        """How many values of F a step holds."""
        return max(self.steps[0].most - self.steps[0].fewest, 1)

    @cached_property
    def counts(self) -> set[int]:
        """The numbers of faults at which `mix` needs bounds."""
        return {faults for step in self.steps for faults in (step.fewest, step.most)}

    def mix(self, by_faults: Mapping[int, Interval], source: str) -> Interval:
        """Bounds on R, from those given each number of faults.

        Outside the window the lower end takes the system to fail, and the upper end to work.
        """
        low = self._mean([by_faults[step.most].low for step in self.steps])
        high = self._mean([by_faults[step.fewest].high for step in self.steps])
        lower = Bound(low.reliability, low.unreliability + self.outside, source)
        upper = Bound(high.reliability + self.outside, high.unreliability, source)
        return UNIT_INTERVAL.with_lower(lower).with_upper(upper)

    def _mean(self, ends: Sequence[Bound]) -> Bound:
        """The sum of one bound for each step, weighted by the chances of the steps."""
        works = arb(0)
        fails = arb(0)
        for step, end in zip(self.steps, ends, strict=True):
            works += step.weight * end.reliability
            fails += step.weight * end.unreliability
        return Bound(works, fails)


def _binomial_weights(total: int, chance: Chance, negligible: float) -> dict[int, arb]:
    """P(F = f), from the mode outward to the first value on each side that is `negligible`."""
    fails = chance.fails()
    odds = fails / chance.works()
    with precision(ctx.prec + total.bit_length()):
        rough_mode = (fails.mid() * (total + 1)).mid().floor().unique_fmpz()
        mode = 0 if rough_mode is None else min(int(rough_mode), total)
        choices = _falling(total, mode) / arb(mode + 1).gamma()
        weights = {mode: choices * odds**mode * (-total * chance.hazard()).exp()}
    faults = mode
    while faults < total and weights[faults] > negligible:
        weights[faults + 1] = weights[faults] * odds * (total - faults) / (faults + 1)
        faults += 1
    faults = mode
    while faults > 0 and weights[faults] > negligible:
        weights[faults - 1] = weights[faults] / odds * faults / (total - faults + 1)
        faults -= 1
    return weights
