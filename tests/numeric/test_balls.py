"""Balls hold the exact value, also at a precision that would show a dropped term."""

import math
from fractions import Fraction

import pytest

from subrel.numeric.balls import ball, binomial_tails
from subrel.numeric.precision import precision


@pytest.mark.parametrize("at_least", [1, 2, 150, 300, 301, 450, 900])
def test_binomial_tails_hold_the_exact_sums(at_least):
    count = 900
    ways = sum(math.comb(count, hits) * 2 ** (count - hits) for hits in range(at_least, count + 1))
    exact = Fraction(ways, 3**count)
    with precision(256):
        enough, fewer = binomial_tails(count, at_least, -ball(Fraction(1, 3)).log())
    with precision(4096):
        assert enough.contains(ball(exact))
        assert fewer.contains(ball(1 - exact))
    assert min(enough.rel_accuracy_bits(), fewer.rel_accuracy_bits()) > 100
