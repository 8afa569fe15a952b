import math

import pytest

import subrel


def test_disjoint_without_expanding():
    system = subrel.network("nk-bubble-sort:20,18").subnetworks(10)
    size, count = math.perm(10, 8), math.perm(20, 10)
    chance = math.exp(size * math.log1p(-1.5e-5))
    expected = -math.expm1(count * math.log1p(-chance))
    assert system.reliability(q=1.5e-5).reliability == pytest.approx(expected, rel=1e-12)
    tiny = system.reliability(0.5).reliability
    assert tiny.log10 == pytest.approx(math.log10(count) - size * math.log10(2), rel=1e-14)
    mean = count * chance
    poisson = 1 - math.exp(-mean) * (1 + mean)
    assert system.reliability(q=1.5e-5, at_least=2).reliability == pytest.approx(poisson, rel=1e-9)
    faults = round(1.5e-5 * math.perm(20, 18))
    assert system.reliability(fault_count=faults).reliability == pytest.approx(expected, rel=1e-6)
    with pytest.raises(subrel.TooLargeError, match="`order`"):
        system.polynomial()
