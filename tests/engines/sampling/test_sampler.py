"""The size of a batch, and the errors from which more trials are planned."""

import math
from types import SimpleNamespace

import pytest

from subrel.engines.sampling.sampler import Outcome, Sampler, require_speed
from subrel.errors import TooLargeError


@pytest.mark.parametrize(("seconds", "size"), [(2, 1), (0.002, 7), (1e-4, 128), (1e-12, 2**18)])
def test_a_batch_has_whole_vectors_of_trials_unless_they_are_slow(seconds, size):
    sampler = SimpleNamespace(seconds_per_trial=seconds, least_trials=1)
    assert Sampler.batch_size(sampler, None) == size
    sampler.least_trials = 32
    assert Sampler.batch_size(sampler, None) == max(size, 32)


def test_only_the_sampling_error_is_planned_to_shrink():
    """Of an error of 0.4, open trials make 0.1. The other 0.3 must fit in what they leave."""
    outcome = Outcome(None, (0.4, 0.4), trials=100, open_share=0.25)
    absolute, relative = outcome.errors_to_shrink(atol=0.2, rtol=0.05)
    assert absolute / 0.2 == pytest.approx(0.3 / 0.1)
    assert relative / 0.05 == pytest.approx(0.3 / 0.025)  # no room: a quarter of theirs


@pytest.mark.parametrize(("seconds", "cause"), [(60, "take"), (math.inf, "not fit in memory")])
def test_a_trial_that_is_too_large_is_refused(seconds, cause):
    with pytest.raises(TooLargeError, match=cause):
        require_speed(seconds)
