"""A threshold's text has the digits that matter, and its ends are rounded outward."""

from fractions import Fraction

import pytest

from subrel.errors import SubrelError
from subrel.results.thresholds import Threshold, written_out


def proven(lower, p, upper, **fields):
    lower, p, upper = (written_out(Fraction(number)) for number in (lower, p, upper))
    numbers = {"lower": lower, "p": p, "_value": p, "upper": upper}
    question = {"target": written_out(Fraction("0.99")), "at_least": 1, "unknown": "p"}
    return Threshold(**question, **numbers, method="bounds", guarantee="proven", **fields)


def shown(result):
    texts = result.to_text()
    return [texts[name] for name in ("lower", "p", "upper")]


def test_the_ends_are_told_apart():
    assert shown(proven("0.9634189", "0.96345", "0.9634811")) == ["0.963418", "0.96345", "0.963482"]


def test_many_nines_are_written_as_a_difference():
    numbers = [1 - Fraction(digits, 10**30) for digits in (45678, 42000, 40123)]
    assert shown(proven(*numbers)) == ["1 - 4.57e-26", "1 - 4.2e-26", "1 - 4.01e-26"]


def test_the_midpoint_of_a_wide_interval_is_not_shown():
    assert shown(proven("0.9", "0.95", "1", value_is="midpoint"))[1] == "0.9 to 1"


def test_a_value_outside_its_interval_is_withheld():
    with pytest.raises(SubrelError, match="withheld"):
        proven("0.9", "0.8", "1")
