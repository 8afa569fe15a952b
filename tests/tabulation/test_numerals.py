from fractions import Fraction

import pytest

import subrel
from subrel.tabulation.numerals import numerals

PATH = subrel.network("mesh:3").subnetworks(block=2)


def reliability_of_the_path(p):
    return 2 * p**2 - p**3


def shown(result, digits=15):
    return numerals(result.shown_answers()[0], result, digits)


def value_of(text):
    return 1 - Fraction(text[4:]) if text.startswith("1 - ") else Fraction(text)


@pytest.mark.parametrize(
    ("q", "text"),
    [("0.1", "0.891"), ("0.0002", "0.99979996"), ("1e-30", "1 - 1e-30"), ("0", "1"), ("1", "0")],
)
def test_an_exact_value_is_written_on_the_side_that_has_the_digits(q, text):
    assert shown(PATH.reliability(q=q), digits=8).value == text


@pytest.mark.parametrize("method", ["bounds", "bonferroni"])
@pytest.mark.parametrize("q", ["0.999", "0.3", "1e-3", "1e-5", "1e-12", "1e-40"])
def test_printed_bounds_hold_the_true_value(method, q):
    texts = shown(PATH.reliability(q=q, method=method))
    assert (
        value_of(texts.lower) <= reliability_of_the_path(1 - Fraction(q)) <= value_of(texts.upper)
    )


def test_bonferroni_is_not_cut():
    """The two edges give S1 = 2 p^2 and S2 = p^3."""
    assert shown(PATH.reliability(0.9, method="bonferroni", order=2))[:3] == ("", "0.891", "1.62")
    assert shown(PATH.reliability(0.9, method="midpoint", order=2)).value == "1.2555"


def test_a_sample_without_a_failure_does_not_show_1():
    star = subrel.network("star:4").subnetworks()
    texts = shown(star.reliability(0.9999, method="monte-carlo", trials=3000, seed=1))
    assert texts[:3] == ("", "0.9987", "1")


def test_a_margin_reaches_both_ends():
    result = PATH.reliability(0.99, method="monte-carlo", trials=2000, seed=1)
    value, margin = map(Fraction, shown(result).with_margin.split(" +/- "))
    assert value - margin <= result.lower < result.upper <= value + margin
    assert margin < result.upper - result.lower


@pytest.mark.parametrize("target", ["0.3", "0.7", "0.99", "0.999999999999"])
def test_a_printed_threshold_meets_its_target(target):
    p = value_of(shown(PATH.threshold(target), digits=4).value)
    assert reliability_of_the_path(p) >= Fraction(target)
    assert reliability_of_the_path(p - (1 - p) / 100) < Fraction(target)


def test_a_printed_range_of_validity_holds():
    """S1 = 2 p^2 is at most 1 up to p = 0.7071067..."""
    result = PATH.validity()
    (answer,) = (answer for answer in result.answers() if answer.name == "upper_at_most_one")
    assert numerals(answer, result, 6).value == "0.707106"
