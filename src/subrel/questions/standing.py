"""How R compares with a target: by an interval, or exactly where R can be evaluated."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from fractions import Fraction

from flint import arb

from subrel.model.case import Case
from subrel.model.faults import NODE, Point
from subrel.numeric.balls import ball, log_binomial
from subrel.numeric.interval import Bound, Interval
from subrel.numeric.precision import precision

_BITS = (192, 576, 1728, 5184, 15552, 46656, 139968)  # the precisions at which to try a comparison
_SURE_BITS = 70  # of R and of 1 - R, so that a search can aim at the last digit of a double


class Standing(Enum):
    """How R compares with the target, as far as is known."""

    ABOVE = auto()
    EQUAL = auto()
    BELOW = auto()
    OPEN = auto()

    @property
    def meets(self) -> bool | None:
        """Whether the target is met, or None if that is open."""
        return None if self is Standing.OPEN else self is not Standing.BELOW


def standing_of(interval: Interval, target: Fraction) -> Standing:
    """What an `interval` that holds R says. `ABOVE` includes a lower end at the target."""
    works = ball(target)
    fails = ball(1 - target)
    if interval.low.reliability >= works or interval.low.unreliability <= fails:
        return Standing.ABOVE
    if interval.high.below(Bound(works, fails)):
        return Standing.BELOW
    return Standing.OPEN


def exact_standing(
    case: Case, evaluate: Callable[[Point], tuple[arb, arb]], point: Point, target: Fraction
) -> tuple[Standing, Bound, int]:
    """The standing of R at `point`, its value, and the bits of precision that made it sure.

    `evaluate` gives R and 1 - R at the current precision.
    """
    for bits in _BITS:
        with precision(bits):
            value = Bound(*evaluate(point))
            if _is_equal(case, point, value.reliability, target):
                return Standing.EQUAL, value, bits
            standing = standing_of(Interval(value, value), target)
            accuracy = min(
                value.reliability.rel_accuracy_bits(), value.unreliability.rel_accuracy_bits()
            )
            if standing is not Standing.OPEN and accuracy >= _SURE_BITS:
                break
    return standing, value, bits


def _is_equal(case: Case, point: Point, reliability: arb, target: Fraction) -> bool:
    """Whether R is proven to be just `target`, as it is for two nodes with p = 0.9 and 0.81.

    No ball can show that by itself. But where all chances are fractions, R - `target` is a multiple
    of one over the product of their denominators, so anything smaller is 0.
    """
    difference = reliability * target.denominator - target.numerator
    if not difference.contains(0):
        return False
    for kind in case.failing:
        chance = point.chances[kind]
        if kind == NODE and point.fault_count is not None:  # all sets of faults are equally likely
            difference *= log_binomial(point.nodes, point.fault_count).exp()
        elif chance.is_fraction:
            difference *= arb(chance.value.denominator) ** case.totals[kind]
        else:
            return False
    return bool(difference.abs_upper() < 1)
