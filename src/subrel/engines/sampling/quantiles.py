"""Quantiles from SciPy, each checked against the distribution function that it inverts.

SciPy's inverses can be far off: in 1.17 and 1.18, those of the beta function are at a = 1000.
"""

from __future__ import annotations

import math
from collections.abc import Callable

_TOLERANCE = 1e-6  # a choice: the relative error in the tail's chance at which SciPy's is accepted


def _checked(tail: Callable[[float], float], chance: float, guess: float, most: float) -> float:
    """The x in (0, `most`] at which the monotone function `tail` equals `chance`.

    That is `guess` if it passes the check. Otherwise x is found by bisection of its logarithm.
    """
    if 0 < guess <= most and abs(tail(guess) / chance - 1) < _TOLERANCE:
        return float(guess)
    low = 1e-300
    high = most
    is_rising = tail(most) > chance
    while True:
        middle = math.sqrt(low) * math.sqrt(high)
        if not low < middle < high:
            return low if is_rising else high  # the side that widens the interval
        if (tail(middle) < chance) == is_rising:
            low = middle
        else:
            high = middle


def binomial_ends(count: int, trials: int, alpha: float) -> tuple[float, float]:
    """The ends of Clopper and Pearson's interval at level 1 - `alpha`, for `count` < `trials`.

    At the lower end, `count` or more successes have the chance alpha / 2. At the upper end, `count`
    or fewer do. Both binomial tails are incomplete beta functions.
    """
    from scipy.special import betainc, betaincc, betainccinv, betaincinv

    failures = trials - count
    tail = alpha / 2
    low = 0.0
    if count:
        guess = betaincinv(count, failures + 1, tail)
        low = _checked(lambda p: betainc(count, failures + 1, p), tail, guess, 1.0)
    guess = betainccinv(count + 1, failures, tail)
    high = _checked(lambda p: betaincc(count + 1, failures, p), tail, guess, 1.0)
    return low, high


def student(degrees_of_freedom: int, alpha: float) -> float:
    """The half-width of Student's interval at level 1 - `alpha`, in standard errors."""
    from scipy.special import stdtr, stdtrit

    guess = -stdtrit(degrees_of_freedom, alpha / 2)
    return _checked(lambda t: stdtr(degrees_of_freedom, -t), alpha / 2, guess, 1e100)
