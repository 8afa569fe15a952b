"""Ball arithmetic: numbers that carry a proven error, and the loop that makes it small.

A *ball* is FLINT's `arb`: a midpoint and a radius that together enclose the true value. A
comparison of balls is true only if it holds for all their points, so `a < b` and `a >= b` can both
be false.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

from flint import arb, ctx, fmpq

from subrel.errors import TooLargeError, option
from subrel.numeric.precision import precision

Balls = TypeVar("Balls", bound=tuple[arb, ...])

# These three are choices. 90 bits are 27 digits, well beyond the 17 that are printed.
SURE_BITS = 90
_MOST_BITS = 2**18  # an evaluation that needs more is refused, since it would be slow
_MOST_TERMS = 2_000_000  # of a binomial tail; past them, its ball is widened to take in 1


def ball(value: Fraction) -> arb:
    """An enclosure of `value` at the current precision."""
    return arb(fmpq(value.numerator, value.denominator))


def evaluate_to_precision(compute: Callable[[], Balls]) -> Balls:
    """Call `compute` at a rising precision until the digits of all its results are sure."""
    bits = 192
    while bits <= _MOST_BITS:
        with precision(bits):
            balls = compute()
            if all(x.is_finite() and x.rel_accuracy_bits() >= SURE_BITS for x in balls):
                return balls
        bits *= 3
    raise TooLargeError(
        f"the digits of this value are not sure even at {_MOST_BITS:,} bits",
        f"use {option('method', 'bounds')}, or a probability further from 0 and 1",
    )


def log_complement(chance: arb, hazard: arb) -> arb:
    """ln(1 - `chance`) for `chance` = exp(-`hazard`), accurate near both 0 and 1."""
    if chance < 0.5:
        return (-chance).log1p()
    complement = -(-hazard).expm1()
    return complement.log()


def from_log_unreliability(logarithm: arb) -> tuple[arb, arb]:
    """R and 1 - R from ln(1 - R). Neither comes from a subtraction, so both keep their digits."""
    return -logarithm.expm1(), logarithm.exp()


def log_binomial(total: int, chosen: int) -> arb:
    """ln C(`total`, `chosen`)."""
    return arb(total + 1).lgamma() - arb(chosen + 1).lgamma() - arb(total - chosen + 1).lgamma()


def binomial_tails(count: int, at_least: int, hazard: arb) -> tuple[arb, arb]:
    """P(Z >= `at_least`) and P(Z < `at_least`), for the number Z of successes in `count` trials.

    Each trial succeeds with the chance exp(-`hazard`). Only the tail that lies away from the mean
    is summed, and the other is 1 minus it.
    """
    chance = (-hazard).exp()
    log_failure = log_complement(chance, hazard)
    if at_least == 1:
        return from_log_unreliability(count * log_failure)
    if at_least > count * chance:
        enough = _upper_tail(count, at_least, -hazard, log_failure)
        return enough, 1 - enough
    # Too few successes are at least count - at_least + 1 failures.
    too_few = _upper_tail(count, count - at_least + 1, log_failure, -hazard)
    return 1 - too_few, too_few


def _upper_tail(n: int, start: int, log_p: arb, log_q: arb) -> arb:
    """The sum of C(n, k) p^k q^(n - k) over k from `start` to n, where q = 1 - p.

    The ratio of a term to the one before it falls as k rises. Once that ratio is below 1, a
    geometric series bounds all terms that are left, and the sum can end early.
    """
    term = (log_binomial(n, start) + start * log_p + (n - start) * log_q).exp()
    total = term
    odds = (log_p - log_q).exp()
    # This is below 2^-SURE_BITS, and shrinks further as the precision rises.
    negligible = arb(2) ** -max(ctx.prec - 82, 110)
    for k in range(start, min(n, start + _MOST_TERMS)):
        ratio = odds * (n - k) / (k + 1)
        term *= ratio
        if ratio < 1 and term < total.abs_upper() * negligible * (1 - ratio):
            remainder = arb(0).union(term / (1 - ratio))
            return total + remainder
        total += term
        if not total.is_finite():
            return total
    if start + _MOST_TERMS < n:
        return total.union(arb(1))  # terms are left, but no chance is above 1
    return total
