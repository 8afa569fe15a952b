"""Times keep the digits that their doubles lose."""

from decimal import Decimal

from subrel.model.clock import Clock, exact_time


def test_a_double_stands_for_its_decimal():
    assert Clock().ticks(1_700_000_000.3) - Clock().ticks(1_700_000_000.1) == Decimal("0.2")


def test_a_number_with_more_digits_than_a_double_is_kept_as_written():
    time = exact_time(" 1700000000,123456789 ")
    assert Clock().knowing([time]).ticks(float(time)) == Decimal("1700000000.123456789")


def test_dates_are_counted_in_microseconds():
    assert Clock(has_dates=True).ticks(1000 + 1 / 3600) == (1000 * 3600 + 1) * 10**6
