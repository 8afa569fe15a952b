"""Up to which p the papers' pair of bounds means something.

Each condition says that a polynomial is not negative. The search walks up from p = 0 and proves
the condition on every step, so it finds the first failure even where there are several.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import arb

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

_MOST_STEPS = 20_000_000  # evaluations of one term


class _Curve:
    """A polynomial over its lowest power of p, as a function of the hazard h = -ln p."""

    def __init__(self, polynomial: Polynomial, link: arb) -> None:
        merged: dict[int, arb] = {}
        for (nodes, links), coefficient in polynomial.terms.items():
            merged[nodes] = merged.get(nodes, 0) + coefficient * link**links
        merged = {exponent: c for exponent, c in merged.items() if c != 0}
        self.terms = [(exponent - min(merged), c) for exponent, c in merged.items()]

    def holds_beyond(self, hazard: arb) -> bool:
        """Whether it is surely not negative from `hazard` on."""
        worst = (c * (-e * hazard).exp() for e, c in self.terms if not e or not c > 0)
        return bool(sum(worst, arb(0)) >= 0)

    def holds_between(self, near: arb, far: arb) -> bool:
        """Whether it is surely not negative there: it sags below its chord by (width^2/8) f''."""
        at_near = at_far = bend = arb(0)
        for exponent, coefficient in self.terms:
            first, second = (coefficient * (-exponent * h).exp() for h in (near, far))
            at_near, at_far = at_near + first, at_far + second
            bend += exponent**2 * first.max(second)
        return bool(at_near.min(at_far) - (far - near) ** 2 / 8 * bend.max(0) >= 0)


def _first_failure(choices: Sequence[Polynomial], link: arb) -> arb | None:
    """The least hazard from which on one of `choices` is not negative; None if there is none."""
    curves = [_Curve(choice, link) for choice in choices]
    reach = max((exponent for curve in curves for exponent, _ in curve.terms), default=0) + 1
    hazard, share = (1 / arb(reach)).mid(), 0.25
    while not any(curve.holds_beyond(hazard) for curve in curves):
        hazard *= 2
        if hazard > 10**7:
            return None
    for _ in range(_MOST_STEPS // (10 + 10 * sum(len(curve.terms) for curve in curves))):
        if any(curve.holds_between(arb(0), hazard) for curve in curves):
            return arb(0)
        if share < 1e-17 or hazard * reach < 1e-17:
            return hazard
        nearer = (hazard - hazard * share).mid()
        if any(curve.holds_between(nearer, hazard) for curve in curves):
            hazard, share = nearer, min(2 * share, 0.5)
        else:
            share /= 4
    raise TooLargeError(
        "the terms of this order cancel too much to follow", f"lower {option('order')}"
    )


def validity(
    case: Case, at_least: int, gap: Fraction, rate: Fraction | None, link: Chance, run: Run
) -> Validity:
    """The ranges of p for the bounds of orders R - 1 and R."""
    pair = truncations(case, at_least, run).run()
    order, low, high = pair.order, pair.lower, pair.upper
    one, mix = Polynomial({(0, 0): 1}), Polynomial.combination
    top, bottom = gap.numerator, gap.denominator
    # A series that is not cut at all is R itself, which needs no proof to lie in [0, 1].
    low_is_whole, high_is_whole = (
        at_least + order - (order % 2 != odd) > case.count for odd in (False, True)
    )
    conditions = {
        "lower_nonnegative": [one if low_is_whole else low],
        "upper_at_most_one": [one if high_is_whole else mix([(1, one), (-1, high)])],
        # Cut to [0, 1], the gap is the least of four differences.
        "gap_within": [
            mix([(top, one), (-bottom, upper), (bottom, lower)])
            for upper in (high, one)
            for lower in (low, Polynomial())
        ],
        "midpoint_nonnegative": [one if low_is_whole else mix([(1, low), (1, high)])],
    }
    ends = {}
    times = {}
    with precision(256 + 2 * case.node_count.bit_length()):
        for name, choices in conditions.items():
            hazard = _first_failure(choices, link.works())
            nines = 0 if hazard is None or hazard == 0 else max(0, -int(Real.of(hazard).log10) - 2)
            ends[name] = Real(0) if hazard is None else Real.of((-hazard).exp(), -1, 17 + nines)
            if rate is not None:
                times[name] = None if hazard is None else Real.of(hazard / ball(rate), 1)
    return Validity(order=order, gap=Real(gap), times=times or None, guarantee="proven", **ends)
