"""The interval from the estimates of populations, and its alarms, on made-up estimates."""

import math

import numpy as np
import pytest
from scipy import stats

from subrel.engines.sampling.rare.populations import UNTRUSTED, Distrust, Populations

ESTIMATES = np.linspace(0.9e-30, 1.1e-30, 40)


class MadeUp(Populations):
    climb = False
    batch = outcomes = None


def tail_and_warning(estimates, **options):
    outcome = MadeUp().outcome(np.log(estimates), 1000, 0.05, **options)
    _, tail = outcome.value.printed()
    return tail, outcome.warning


def test_the_lower_end_is_students_on_the_scale_of_logarithms():
    tail, warning = tail_and_warning(ESTIMATES)
    factor = math.exp(stats.t.ppf(0.975, 39) * stats.sem(ESTIMATES) / 1e-30)
    assert warning is None
    assert float(tail.lower) == pytest.approx(1e-30 / factor, rel=1e-6, abs=0)
    assert 1.0001 < float(tail.upper) / (1e-30 * factor) < 1.001  # the allowance for skewness


def test_an_estimate_that_one_population_carries_has_no_upper_end():
    tail, warning = tail_and_warning(np.r_[ESTIMATES, 1e-28])
    assert (tail.upper, warning) == (1, UNTRUSTED + Distrust.FEW.value)


def test_a_small_unseen_part_widens_the_interval_and_a_large_one_voids_it():
    plain, _ = tail_and_warning(ESTIMATES)
    widened, warning = tail_and_warning(ESTIMATES, log_unseen=math.log(1e-32))
    assert warning is None
    assert float(widened.upper) - float(plain.upper) == pytest.approx(1e-32, rel=1e-6, abs=0)
    voided, warning = tail_and_warning(ESTIMATES, log_unseen=math.log(1e-31))
    assert (voided.upper, warning) == (1, UNTRUSTED + Distrust.DIED_OUT.value)
