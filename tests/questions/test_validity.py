"""The range in which a condition is proven ends inside the true one."""

import math
from fractions import Fraction

import numpy as np
import oracle
import pytest
from oracle import exactly

import subrel


def test_the_end_of_a_range_rounds_inward():
    # Of n single nodes, the first upper bound is n p, which passes 1 at p = 1 / n.
    for nodes in range(3, 40):
        system = subrel.network(f"mesh:{nodes}").subnetworks(block="1")
        end = system.validity(order=2).upper_at_most_one
        for value in (Fraction(end), Fraction(str(end))):
            assert 1 - Fraction(1, 10**12) < nodes * value <= 1


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5, 6, 7])
@pytest.mark.parametrize("spec", ["arrangement:3,2", "nk-star:5,3"])
def test_validity_finds_the_first_failure(spec, order):
    sets, ps = oracle.sets_of(spec), np.linspace(0, 1, 2001)[1:-1]
    cuts = [
        sum((c * ps**e for e, c in oracle.cut_series(sets, r)), 0 * ps) for r in (order - 1, order)
    ]
    low, high = cuts if order % 2 else cuts[::-1]
    holds = {
        "lower_nonnegative": low >= 0,
        "upper_at_most_one": high <= 1 + 1e-12,
        "gap_within": np.minimum(high, 1) - np.maximum(low, 0) <= 0.05,
        "midpoint_nonnegative": low + high >= 0,
    }
    ranges = subrel.network(spec).subnetworks().validity(order, 0.05)
    for name, fine in holds.items():
        assert getattr(ranges, name) == pytest.approx(
            1 if fine.all() else ps[fine.argmin()], abs=6e-4
        )


def test_validity_as_time_and_close_to_one():
    ranges = subrel.network("arrangement:5,4").subnetworks().validity(4, rate=0.0008)
    assert ranges.times["midpoint_nonnegative"] == pytest.approx(101.6125, abs=1e-4)
    huge = subrel.network("nk-star:20,18").subnetworks().validity()
    expected = math.log(340) / math.perm(19, 17)
    assert float(1 - exactly(huge.upper_at_most_one)) == pytest.approx(expected, rel=1e-9, abs=0)
