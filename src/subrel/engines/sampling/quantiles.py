"""Quantiles from SciPy, each checked against the distribution function that it inverts.

SciPy's inverses can be far off: in 1.17 and 1.18, those of the beta function are at a = 1000.
"""

from __future__ import annotations

import math
from collections.abc import Callable

_TOLERANCE = 1e-6  # on the chance in the tail, as a share of it


def _checked(tail: Callable[[float], float], chance: float, guess: float, most: float) -> float:
    """The x in (0, `most`] at which the monotone `tail` is `chance`: `guess`, if that is right."""
    if 0 < guess <= most and abs(tail(guess) / chance - 1) < _TOLERANCE:
        return float(guess)
    low, high, rising = 1e-300, most, tail(most) > chance
    while low < (middle := math.sqrt(low) * math.sqrt(high)) < high:
        low, high = (middle, high) if (tail(middle) < chance) == rising else (low, middle)
    return low if rising else high  # the side that widens the interval


def binomial_ends(count: int, trials: int, alpha: float) -> tuple[float, float]:
    """The ends of Clopper and Pearson's interval, for a `count` below `trials`."""
    from scipy.special import betainc, betaincc, betainccinv, betaincinv

    rest, tail, low = trials - count, alpha / 2, 0.0
    if count:
        guess = betaincinv(count, rest + 1, tail)
        low = _checked(lambda x: betainc(count, rest + 1, x), tail, guess, 1.0)
    guess = betainccinv(count + 1, rest, tail)
    return low, _checked(lambda x: betaincc(count + 1, rest, x), tail, guess, 1.0)


def student(freedom: int, alpha: float) -> float:
    """The half-width of Student's interval, in standard errors."""
    from scipy.special import stdtr, stdtrit

    return _checked(lambda x: stdtr(freedom, -x), alpha / 2, -stdtrit(freedom, alpha / 2), 1e100)
