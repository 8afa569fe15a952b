"""The rate at which outages begin, as the chance that the next fault begins one.

A *strike* is a fault on a random element, which does nothing if the element is down already.
Strikes come at the total failure rate H of all elements. So outages begin at the rate H times the
chance that the system works now, and not after one more strike.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from subrel.engines.sampling.intervals import bracket, totals
from subrel.engines.sampling.line import Line
from subrel.engines.sampling.sampler import Outcome, Sampler, sampler_key
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.numeric.interval import Interval


class ScaledChance(NamedTuple):
    """A rate, as the interval for a `chance` times an exact `scale`."""

    chance: Interval
    scale: Fraction


def outage_line(case: Case, point: Point) -> Line:
    """The line whose static part is the hazards at `point`, and whose direction is the rates.

    A trial draws the present faults from the first, and the next strike from the second.
    """
    repaired = point.repaired(case.failing)
    fastest = max(chance.failure for chance in repaired.values())
    static = [0.0] * case.classes
    direction = [0.0] * case.classes
    for kind in case.failing:
        static[kind] = point.chances[kind].rough_hazard
    for kind, chance in repaired.items():
        direction[kind] = float(chance.failure / fastest)
    return Line(tuple(static), tuple(direction))


class Outages(Sampler[ScaledChance]):
    """The base of the samplers of the rate of outages at `point`.

    A batch counts the trials in which the next strike surely begins an outage, and possibly does.
    `struck` has, by class, the number of elements that strikes fall on.
    """

    name = "outages"

    def __init__(self, case: Case, point: Point, at_least: int, struck: Sequence[int]) -> None:
        self.key = sampler_key(case, outage_line(case, point), at_least, self.name)
        repaired = point.repaired(case.failing)
        rates = (struck[kind] * chance.failure for kind, chance in repaired.items())
        self.scale = sum(rates, Fraction(0))  # H

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[ScaledChance]]:
        trials, surely, possibly = totals(batches)
        chance = bracket(surely, possibly, trials, alpha)
        return [chance.with_value(ScaledChance(chance.value, self.scale))]
