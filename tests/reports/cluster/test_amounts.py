from decimal import Decimal

import pytest

from subrel.numeric.real import Real
from subrel.reports.cluster.amounts import WordedAmount, as_decimal, time_text


@pytest.mark.parametrize(
    ("hours", "text"),
    [
        ("0", "0 s"),
        ("0.71", "43 minutes"),
        ("1", "1 hour"),
        ("8760", "365 days"),
        ("1e5", "11 years"),
    ],
)
def test_a_time_has_the_unit_that_suits_it(hours, text):
    assert time_text(Decimal(hours)) == text


def test_a_time_below_every_double_is_not_zero():
    assert time_text(as_decimal(Real(1, shift=-20000))) == "9e-6018 s"


@pytest.mark.parametrize(
    ("lower", "guarantee", "estimated", "words"),
    [
        (
            2.29,
            "confidence",
            True,
            "about 2.5 hours (sampled, with 95% confidence: 2.2 hours to 2.8 hours)",
        ),
        (2.29, "proven", False, "2.2 hours to 2.8 hours (proven bounds)"),
        (0, "confidence", False, "at most 2.8 hours (sampled, with 95% confidence)"),
    ],
)
def test_an_interval_is_worded_as_one_and_rounds_outward(lower, guarantee, estimated, words):
    amount = WordedAmount(Real(2.5), Real(lower), Real(2.71), guarantee, estimated, time_text)
    assert f"{amount.text} ({amount.basis})" == words
