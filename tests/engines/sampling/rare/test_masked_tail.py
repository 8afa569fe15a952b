"""Annealing on bit masks, against exact values."""

import cases
import numpy as np
import pytest

from subrel.engines.sampling.rare.masked_tail import MaskedTail


@pytest.mark.parametrize("at_least", [1, 70])
def test_masks_of_several_words(at_least, listed):
    """130 pairs on a ring: the bits beyond the last of them must not count as intact."""
    system = listed([{f"n{i}", f"n{(i + 1) % 130}"} for i in range(130)], at_least)
    p = "0.5" if at_least == 1 else "0.93"
    case, (point,) = cases.at_points(system, p, {})
    tail = MaskedTail(case.system, point, at_least)
    rng = np.random.default_rng(1)
    start = tail.start(rng, None)
    schedule = tail.anneal(rng, start, 64).schedule
    estimates = np.exp([tail.anneal(rng, start, 200, schedule).log_estimate for _ in range(20)])
    true = system.reliability(p, method="exact").unreliability
    assert estimates.mean() == pytest.approx(true, rel=0.1, abs=0)
