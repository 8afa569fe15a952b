import pytest

import subrel


def test_bonferroni_gives_the_raw_pair():
    system = subrel.network("arrangement:3,2").subnetworks()
    pair = system.reliability(0.85, method="bonferroni", order=2)
    p = 0.85
    assert pair.raw_upper == pytest.approx(6 * p**2)
    assert pair.raw_lower == pytest.approx(6 * p**2 - 9 * p**4 - 6 * p**3)
    assert pair.raw_midpoint == pytest.approx((pair.raw_lower + pair.raw_upper) / 2)
    assert (pair.lower, pair.reliability, pair.upper) == (0, 0.5, 1)
