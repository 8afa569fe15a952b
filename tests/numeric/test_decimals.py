from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from subrel.numeric.decimals import Scientific, interval_text
from subrel.numeric.real import Real

FRACTIONS = st.fractions(-10, 10, max_denominator=10**4)


@given(st.lists(FRACTIONS, min_size=3, max_size=3), st.integers(-400, 20), st.integers(2, 6))
def test_the_printed_ends_enclose_the_true_ones_and_the_printed_value(numbers, power, digits):
    lower, value, upper = (number * Fraction(10) ** power for number in sorted(numbers))
    texts = interval_text(Real(lower, side=-1), Real(value), Real(upper, side=1), digits)
    printed_lower, printed_value, printed_upper = map(Fraction, texts)
    assert printed_lower <= lower
    assert upper <= printed_upper
    assert printed_lower <= printed_value <= printed_upper


@pytest.mark.parametrize(
    ("lower", "upper", "texts"),
    [
        ("0.533843", "0.535629", ("0.5338", "0.5357")),
        ("0.21", "0.89", ("0.21", "0.89")),
        ("1.80694e-11", "2.04383e-11", ("1.80e-11", "2.05e-11")),
        ("1.234e-300", "1.61e-105", ("1.2e-300", "1.7e-105")),
        ("0", "1", ("0", "1")),
        ("1234567", "1334567", ("1230000", "1340000")),
    ],
)
def test_an_interval_ends_at_the_second_digit_of_its_width(lower, upper, texts):
    written = interval_text(Real(Fraction(lower), side=-1), None, Real(Fraction(upper), side=1), 6)
    assert (written.lower, written.upper) == texts


def test_a_short_decimal_is_not_rounded_outward_twice():
    ends = Real(Fraction("-2.3"), side=-1), None, Real(Fraction("4.6"), side=1)
    assert interval_text(*ends, 6, all_digits=True) == ("-2.3", "", "4.6")


@pytest.mark.parametrize("near", [Fraction("0.9"), Fraction("3e-40")])
def test_an_end_that_is_truly_just_below_a_short_decimal_stays_below(near):
    lower = near * (1 - Fraction(1, 10**20))
    upper = near if near > 0.1 else 2 * near
    texts = interval_text(Real(lower, side=-1), None, Real(upper, side=1), 6)
    assert Fraction(texts.lower) <= lower


def test_rounding_up_carries_into_the_exponent():
    assert Scientific.of(Decimal("9.9991e-7")).rounded(3, side=1).text() == "1e-06"
