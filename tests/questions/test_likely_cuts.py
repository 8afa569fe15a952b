from fractions import Fraction

import oracle
import pytest
import tail_calibration
from oracle import encloses

import subrel


@pytest.mark.parametrize("at_least", [1, 2])
def test_the_bounds_have_a_floor_where_branching_is_missing(at_least):
    system = subrel.network("mesh:9x9").subnetworks(block="3x3", at_least=at_least)
    exact = system.reliability("0.99999", method="exact").unreliability
    with tail_calibration.without_branching():
        result = system.reliability("0.99999", method="bounds", budget=0.3)
    assert result.upper_from == "ways"
    smallest_cut = 1e-5 ** (10 - at_least)  # nine faults hit all boxes, and eight all but one
    assert result.unreliability_lower > 500 * smallest_cut
    assert result.unreliability_lower <= exact <= result.unreliability_upper


@pytest.mark.parametrize("seed", range(25))
def test_the_floor_holds_at_every_point(seed, listed):
    sets = oracle.random_sets(seed)
    at_least = min(1 + seed % 3, len(sets))
    ps = [Fraction("0.99"), 1 - Fraction(1, 10**6), 1 - Fraction(1, 10**40)]
    with tail_calibration.without_branching():
        results = listed(sets, at_least).reliability(ps, method="bounds", budget=1e-4)
    for p, result in zip(ps, results, strict=True):
        assert encloses(result, oracle.reliability(sets, p, at_least))
