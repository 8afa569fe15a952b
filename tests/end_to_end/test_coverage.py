"""The 95% intervals of each sampler hold the exact value as often as they claim."""

import calibration
import pytest


@pytest.mark.parametrize("name", calibration.CASES)
def test_intervals_cover_at_their_stated_rate(name):
    seeds = 8 if name.startswith(("splitting", "stopping")) else 100
    assert calibration.covered(name, range(seeds)) >= calibration.fewest(seeds)
