"""Ball arithmetic: numbers that carry a proven error, and the loop that makes it small."""

from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

from flint import arb, ctx, fmpq

from subrel.errors import TooLargeError, option
from subrel.numeric.precision import precision

Balls = TypeVar("Balls", bound=tuple[arb, ...])

SURE_BITS = 90
_MOST_BITS = 2**18


def ball(value: Fraction) -> arb:
    """An enclosure of `value` at the current precision."""
    return arb(fmpq(value.numerator, value.denominator))


def evaluate_to_precision(compute: Callable[[], Balls]) -> Balls:
    """Call `compute` at a rising precision until the digits of all its results are sure."""
    bits = 192
    while bits <= _MOST_BITS:
        with precision(bits):
            values = compute()
            if all(v.is_finite() and v.rel_accuracy_bits() >= SURE_BITS for v in values):
                return values
        bits *= 3
    raise TooLargeError(
        f"the digits of this value are not sure even at {_MOST_BITS:,} bits",
        f"use {option('method', 'bounds')}, or a probability further from 0 and 1",
    )


def log_complement(chance: arb, hazard: arb) -> arb:
    """ln(1 - `chance`) for `chance` = exp(-`hazard`), accurate near both 0 and 1."""
    return (-chance).log1p() if chance < 0.5 else (-(-hazard).expm1()).log()


def from_log_unreliability(logarithm: arb) -> tuple[arb, arb]:
    """R and 1 - R, each in its own right, from ln(1 - R)."""
    return -logarithm.expm1(), logarithm.exp()


def log_binomial(total: int, chosen: int) -> arb:
    """ln C(`total`, `chosen`)."""
    return arb(total + 1).lgamma() - arb(chosen + 1).lgamma() - arb(total - chosen + 1).lgamma()


def binomial_tails(count: int, at_least: int, hazard: arb) -> tuple[arb, arb]:
    """P(Z >= `at_least`) and its complement, for Z binomial with chance exp(-`hazard`).

    The smaller tail is summed outward from its edge. Its terms fall by a shrinking ratio, so a
    geometric series encloses what is left.
    """
    chance = (-hazard).exp()
    log_miss = log_complement(chance, hazard)
    if at_least == 1:
        return from_log_unreliability(count * log_miss)
    upper = bool(at_least > count * chance)
    # Seen from the other side, the lower tail is the upper tail of the misses.
    start, log_hit, log_other = (
        (at_least, -hazard, log_miss) if upper else (count - at_least + 1, log_miss, -hazard)
    )
    term = (log_binomial(count, start) + start * log_hit + (count - start) * log_other).exp()
    odds, total, negligible = (log_hit - log_other).exp(), term, arb(2) ** -max(ctx.prec - 82, 110)
    for index in range(start, min(count, start + 2_000_000)):
        ratio = odds * (count - index) / (index + 1)
        term *= ratio
        if ratio < 1 and term < total.abs_upper() * negligible * (1 - ratio):
            total += arb(0).union(term / (1 - ratio))
            break
        total += term
        if not total.is_finite():
            break
    else:
        if start + 2_000_000 < count:
            total = total.union(arb(1))
    return (total, 1 - total) if upper else (1 - total, total)
