"""Cutting an interval to bounds, and judging its width."""

import pytest
from flint import arb

from subrel.numeric.interval import Bound, Interval, MeanInterval


def between(low, high, best=None):
    return Interval(Bound.of(arb(low)), Bound.of(arb(high)), best and Bound.of(arb(best)))


@pytest.mark.parametrize("sample", [(0.125, 0.25), (0.75, 0.875)])
def test_an_interval_that_misses_the_bounds_is_not_cut_to_them(sample):
    assert between(*sample).within(between(0.375, 0.625)) is None


def test_a_cut_moves_the_value_to_the_nearest_end():
    works, _ = between(0.125, 0.5, best=0.25).within(between(0.375, 0.625)).printed()
    assert works[:3] == (0.375, 0.375, 0.5)


@pytest.mark.parametrize("ends", [(0.125, 0.375), (0.625, 0.875)])
def test_both_tolerances_must_be_met_in_either_tail(ends):
    interval = between(*ends)
    assert interval.errors() == pytest.approx((0.125, 0.5))
    assert interval.meets(atol=0.13, rtol=0.51)
    assert not interval.meets(atol=0.12, rtol=0.51)
    assert not interval.meets(atol=0.13, rtol=0.49)


@pytest.mark.parametrize(
    ("bounds", "cut"),
    [
        ((0, 9), (4, 3, 5)),
        ((4.5, 9), (4.5, 4.5, 5)),
        ((0, 3.5), (3.5, 3, 3.5)),
        ((6, 9), (6, 6, 9)),
        ((0, 2), (2, 0, 2)),
    ],
)
def test_a_mean_is_cut_to_bounds_or_gives_way_to_them(bounds, cut):
    assert MeanInterval(arb(4), arb(3), arb(5)).within(*map(arb, bounds)) == cut
