"""Up to which p Bonferroni's pair of bounds, as the papers use it, means something.

Each condition, such as "the upper bound is at most 1", says that a polynomial in p is not negative.
The search walks up from p = 0 and proves the condition on every step, so it finds the first failure
even where there are several. It works with the hazard h = -ln p, which falls from infinity to 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import arb

from subrel.engines.bounds.classical import Truncations
from subrel.errors import TooLargeError, option
from subrel.model.case import Case
from subrel.model.faults import Chance
from subrel.model.polynomial import Polynomial
from subrel.numeric.balls import ball
from subrel.numeric.precision import precision
from subrel.numeric.real import Real
from subrel.questions.proofs import truncations
from subrel.questions.settings import Run
from subrel.results.answers import Validity

_MOST_STEPS = 20_000_000  # evaluations of one term; a choice, to refuse and not to hang
_LARGEST_HAZARD = 10**7  # a condition that is not proven beyond this is taken to fail from p = 0
_RESOLUTION = 1e-17  # relative, since 17 digits are given


class _ExponentialSum:
    """A polynomial over its lowest power of p, as a function f(h) = sum of c exp(-e h).

    `terms` has the pairs (e, c). The least e is 0, so f tends to a constant as p tends to 0.
    """

    def __init__(self, polynomial: Polynomial, link_reliability: arb) -> None:
        coefficients: dict[int, arb] = {}
        for (nodes, links), coefficient in polynomial.terms.items():
            coefficients[nodes] = coefficients.get(nodes, 0) + coefficient * link_reliability**links
        nonzero = {exponent: c for exponent, c in coefficients.items() if c != 0}
        lowest = min(nonzero, default=0)
        self.terms = [(exponent - lowest, c) for exponent, c in nonzero.items()]

    def is_nonnegative_beyond(self, hazard: arb) -> bool:
        """Whether f is surely not negative from `hazard` on."""
        # A positive term may fade to 0, unless it is the constant. A negative one is worst here.
        worst = (c * (-e * hazard).exp() for e, c in self.terms if e == 0 or not c > 0)
        return bool(sum(worst, arb(0)) >= 0)

    def is_nonnegative_between(self, low: arb, high: arb) -> bool:
        """Whether f is surely not negative between two hazards.

        It sags below its chord by at most (high - low)^2 / 8 times the largest f''.
        """
        at_low = at_high = second_derivative = arb(0)
        for exponent, coefficient in self.terms:
            term_at_low = coefficient * (-exponent * low).exp()
            term_at_high = coefficient * (-exponent * high).exp()
            at_low += term_at_low
            at_high += term_at_high
            second_derivative += exponent**2 * term_at_low.max(term_at_high)
        sag = (high - low) ** 2 / 8 * second_derivative.max(0)
        return bool(at_low.min(at_high) - sag >= 0)


def _least_valid_hazard(alternatives: Sequence[Polynomial], link_reliability: arb) -> arb | None:
    """The least hazard from which on, at each p, one of `alternatives` is proven not negative.

    It is None if there is no such hazard.
    """
    functions = [_ExponentialSum(polynomial, link_reliability) for polynomial in alternatives]
    exponents = [exponent for function in functions for exponent, _ in function.terms]
    scale = max(exponents, default=0) + 1  # the fastest term changes over a hazard of 1 / scale

    hazard = (1 / arb(scale)).mid()
    while not any(function.is_nonnegative_beyond(hazard) for function in functions):
        hazard *= 2
        if hazard > _LARGEST_HAZARD:
            return None

    # The condition is proven from `hazard` on. Lower that, by steps that grow while they succeed.
    relative_step = 0.25
    for _ in range(_MOST_STEPS // (10 + 10 * len(exponents))):
        if any(function.is_nonnegative_between(arb(0), hazard) for function in functions):
            return arb(0)
        if relative_step < _RESOLUTION or hazard * scale < _RESOLUTION:
            return hazard
        lower = (hazard - hazard * relative_step).mid()
        if any(function.is_nonnegative_between(lower, hazard) for function in functions):
            hazard = lower
            relative_step = min(2 * relative_step, 0.5)
        else:
            relative_step /= 4
    raise TooLargeError(
        "the terms of this order cancel too much to follow", f"lower {option('order')}"
    )


def _conditions(
    pair: Truncations, subnetworks: int, at_least: int, gap: Fraction
) -> dict[str, list[Polynomial]]:
    """For each field of `Validity`, polynomials of which at least one must not be negative."""
    one = Polynomial({(0, 0): 1})
    combination = Polynomial.combination
    # An odd number of terms gives the upper bound, and an even number the lower one.
    if pair.order % 2:
        lower_terms = pair.order - 1
        upper_terms = pair.order
    else:
        lower_terms = pair.order
        upper_terms = pair.order - 1
    # A series that is not cut at all is R itself, which needs no proof to lie in [0, 1].
    lower_is_whole = at_least + lower_terms > subnetworks
    upper_is_whole = at_least + upper_terms > subnetworks
    return {
        "lower_nonnegative": [one if lower_is_whole else pair.lower],
        "upper_at_most_one": [one if upper_is_whole else combination([(1, one), (-1, pair.upper)])],
        # Cut to [0, 1], the gap is the least of four differences. Each is scaled to whole numbers.
        "gap_within": [
            combination([(gap.numerator, one), (-gap.denominator, upper), (gap.denominator, lower)])
            for upper in (pair.upper, one)
            for lower in (pair.lower, Polynomial())
        ],
        "midpoint_nonnegative": [
            one if lower_is_whole else combination([(1, pair.lower), (1, pair.upper)])
        ],
    }


def _p_of(hazard: arb | None) -> Real:
    """exp(-`hazard`), rounded down, with 17 digits beyond its leading nines. None gives 0."""
    if hazard is None:
        return Real(0)
    nines = 0 if hazard == 0 else max(0, -int(Real.of(hazard).log10) - 2)
    return Real.of((-hazard).exp(), -1, 17 + nines)


def validity(
    case: Case, at_least: int, gap: Fraction, rate: Fraction | None, link: Chance, run: Run
) -> Validity:
    """The largest p up to which each condition holds, for the pair of the order that `run` asks.

    With a failure `rate`, each p is also given as the time at which a node has that reliability.
    """
    pair = truncations(case, at_least, run).run()
    conditions = _conditions(pair, case.count, at_least, gap)
    largest_p: dict[str, Any] = {}
    times = {}
    with precision(256 + 2 * case.node_count.bit_length()):
        for name, alternatives in conditions.items():
            hazard = _least_valid_hazard(alternatives, link.works())
            largest_p[name] = _p_of(hazard)
            if rate is not None:
                times[name] = None if hazard is None else Real.of(hazard / ball(rate), 1)
    return Validity(
        order=pair.order, gap=Real(gap), times=times or None, guarantee="proven", **largest_p
    )
