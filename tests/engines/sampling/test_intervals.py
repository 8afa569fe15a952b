"""Confidence intervals from counts and sums, against the chances that they promise."""

import pytest
from scipy import stats

import subrel
from subrel.engines.sampling.intervals import bracket, mean_between


def test_open_trials_lie_between_two_exact_intervals():
    works, _ = bracket(surely=30, possibly=45, trials=100, alpha=0.05).value.printed()
    assert works.lower == pytest.approx(stats.binomtest(30, 100).proportion_ci().low)
    assert works.upper == pytest.approx(stats.binomtest(45, 100).proportion_ci().high)


@pytest.mark.parametrize("alpha", [0.05, 1e-4])
@pytest.mark.parametrize("value", [0, 3, 8])
def test_a_sample_of_one_value_allows_for_all_that_it_may_have_missed(value, alpha):
    trials = 500
    sums = (value * trials, value**2 * trials)
    mean = mean_between(sums, sums, trials, alpha, most=8).value
    # Another value with this chance is absent from the sample with the chance alpha / 2.
    rare = 1 - (alpha / 2) ** (1 / trials)
    assert value * (1 - 1.1 * rare) <= mean.lower <= value * (1 - rare)
    assert value + (8 - value) * rare <= mean.upper <= value + (8 - value) * 1.1 * rare


def test_a_large_sample_has_student_s_interval_at_each_end():
    trials = 10**8
    # Half of the lower values are 1 and half 3. The upper values are 2 and 6.
    mean = mean_between((2 * trials, 5 * trials), (4 * trials, 20 * trials), trials, 0.05).value
    errors = (2 - mean.lower, mean.upper - 4)
    assert errors == pytest.approx((1.96e-4, 2 * 1.96e-4), rel=1e-3)


@pytest.mark.parametrize(("trials", "is_doubted"), [(2, True), (99, True), (100, False)])
def test_a_small_sample_is_marked(trials, is_doubted):
    sums = (2 * trials, 5 * trials)
    assert (mean_between(sums, sums, trials, 0.05).warning is not None) is is_doubted


def test_no_success_and_no_failure():
    system = subrel.network("nk-star:7,4").subnetworks(2)
    never, always = system.reliability([0.01, 0.999], method="monte-carlo", trials=1000)
    reach = 1 - 0.025 ** (1 / 1000)
    assert (never.successes, never.lower) == (0, 0)
    assert never.upper == pytest.approx(126 * 0.01**20, 1e-12, 0)  # the mean number intact
    assert (always.successes, always.upper, always.lower) == (1000, 1, pytest.approx(1 - reach))
    assert never.reliability > 0
    assert always.unreliability > 0
