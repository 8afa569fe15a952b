"""Quantiles, against SciPy and where its inverses go wrong."""

import math

import pytest
from scipy import special
from scipy.stats import binom

from subrel.engines.sampling import quantiles


def test_the_interval_of_a_thousand_failures_is_the_right_way_up():
    low, high = quantiles.binomial_ends(1000, 2 * 10**8, 0.05)
    assert (low, high) == pytest.approx((4.695e-6, 5.320e-6), rel=1e-3)


@pytest.mark.parametrize("wrong", [0.0, 0.3, math.nan, 7.6e-6])
def test_a_wrong_inverse_is_caught(wrong, monkeypatch):
    for name in ("betaincinv", "betainccinv", "stdtrit"):
        monkeypatch.setattr(special, name, lambda *_: wrong)
    for count, trials in ((0, 10), (1, 2), (999, 10**12), (40, 100)):
        low, high = quantiles.binomial_ends(count, trials, 0.05)
        assert binom.cdf(count, trials, high) == pytest.approx(0.025, rel=1e-5)
        assert binom.sf(count - 1, trials, low) == pytest.approx(0.025 if count else 1, rel=1e-5)
    assert quantiles.student(10, 0.05) == pytest.approx(2.2281389)
