"""Numbers, lists and ranges are read as exact decimals."""

from fractions import Fraction

from arbitrary_text import clean, many, soup
from hypothesis import given

from subrel.model.numbers import numbers


@many
@given(soup(*"0123456789", *".,:e-+%/ ", "nan", "inf"))
def test_any_text_gives_numbers_or_a_clean_error(text):
    clean(lambda: numbers(text, "-p"))
    clean(lambda: numbers(text, "--fault-count", whole=True))


def test_numbers_are_exact_decimals():
    assert numbers("0.1, 99.9%, 1/3, 1e-30", "-p") == [
        Fraction(1, 10), Fraction(999, 1000), Fraction(1, 3), Fraction(1, 10**30),
    ]  # fmt: skip
    assert numbers("2:4,10:0:3", "--fault-count", whole=True) == [2, 3, 4, 10, 5, 0]
