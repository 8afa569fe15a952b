"""Ends round outward, as doubles and as text, at any size."""

from fractions import Fraction

import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st

from subrel.numeric.real import Real


@given(
    st.fractions(min_value=Fraction(1, 1000), max_value=1000),
    st.sampled_from([0, -60, 60, -1070, -1100, -5000]),
    st.integers(1, 17),
)
def test_the_ends_hold_the_value(scale, shift, digits):
    value = scale * Fraction(2) ** shift
    lower = Real(scale, shift, side=-1)
    upper = Real(scale, shift, side=1)
    assert Fraction(lower) <= value <= Fraction(upper)
    assert Fraction(lower.text(digits)) <= value <= Fraction(upper.text(digits))


@pytest.mark.parametrize(("side", "end"), [(-1, 0.75), (0, 1), (1, 1.25)])
def test_the_ends_of_a_ball_take_in_its_radius(side, end):
    assert Real.of(arb(1, 0.25), side) == pytest.approx(end)


@given(st.fractions(-10, 10), st.integers(-6000, 6000), st.integers(1, 20))
def test_printed_ends_round_outward(scale, shift, digits):
    true = scale * Fraction(2) ** shift
    low, near, high = (Fraction(Real(scale, shift, side).text(digits)) for side in (-1, 0, 1))
    assert low <= true <= high
    assert abs(near - true) <= abs(true) * Fraction(501, 10 ** (digits + 2))
    assert float(Real(scale, shift, -1)) <= true <= float(Real(scale, shift, 1))


@pytest.mark.parametrize(("side", "double"), [(-1, 1 - 2**-53), (0, 1), (1, 1)])
def test_a_value_with_very_many_leading_nines_has_its_double(side, double):
    assert float(Real(2**5000 - 1, shift=-5000, side=side)) == double
