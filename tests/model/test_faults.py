"""Chances and points, against closed forms and counting."""

import math
from fractions import Fraction

import pytest
from flint import arb

from subrel.model.fault_model import FaultModel
from subrel.model.faults import NODE, Chance, Point
from subrel.numeric.balls import ball
from subrel.numeric.precision import precision

HALF = Fraction(1, 2)


def test_a_tiny_chance_to_fail_keeps_its_digits():
    chance = Chance(rate=Fraction(1, 10**60), time=Fraction(3))
    with precision(64):
        assert float(chance.fails()) == pytest.approx(3e-60, rel=1e-15, abs=0)


@pytest.mark.parametrize("time", [0, Fraction(1, 10), 5])  # mostly up at first, and later down
def test_the_availability_is_that_of_the_two_state_chain(time):
    faults = FaultModel(rate=Fraction(3), repair_rate=Fraction(1), time=[Fraction(time)])
    [point] = faults.points(nodes=4)
    availability = 1 / 4 + 3 / 4 * math.exp(-4 * time)
    assert float(point.chances[NODE].works()) == pytest.approx(availability)
    assert float(point.chances[NODE].fails()) == pytest.approx(1 - availability)


@pytest.mark.parametrize("faults", [0, 3, 70])  # 70 faults and 80 nodes go through lgamma
def test_with_a_fault_count_a_set_is_spared_as_in_a_draw_without_replacement(faults):
    [point] = FaultModel(fault_count=[Fraction(faults)]).points(nodes=200)
    with precision(128):
        spared = point.powers(NODE, [0, 5, 80, 199])
    with precision(1024):
        for size, chance in spared.items():
            exact = Fraction(math.comb(200 - size, faults), math.comb(200, faults))
            assert chance.contains(ball(exact))
            assert chance.rad() < 1e-30


def test_only_a_ball_below_the_least_chance_of_a_fault_count_becomes_0():
    point = Point((Chance(HALF),), fault_count=2, nodes=4)  # chances are multiples of 1/6
    assert point.snapped(arb(0, 0.16)).is_zero()
    assert not point.snapped(arb(0, 0.17)).is_zero()
