"""What one cell is."""

import math

import pytest

from subrel.io.tables import cells


@pytest.mark.parametrize(
    ("cell", "number"), [("7", 7), ("-1.5", -1.5), ("0,25", 0.25), ("50 %", 0.5), ("1e-3", 0.001)]
)
def test_numbers(cell, number):
    assert cells.value_of(cell) == number


@pytest.mark.parametrize("cell", ["", "inf", "1.2.3", "1_000", "n1"])
def test_no_numbers(cell):
    assert math.isnan(cells.value_of(cell))


@pytest.mark.parametrize(
    ("cell", "digits"),
    [("7.0", "7"), ("2.14E+02", "214"), ("7.5", None), ("2e3", None), ("1.23E+11", None)],
)
def test_whole_numbers_as_programs_write_them(cell, digits):
    assert cells.whole_number(cell) == digits


@pytest.mark.parametrize(
    ("label", "scheme", "shape"),
    [("sw17", "sw0", "a0"), ("sw[01-04]", "sw0", "a0"), ("New York", "New York", "a")],
)
def test_schemes_and_shapes(label, scheme, shape):
    assert cells.scheme(label) == scheme
    assert cells.shape(label) == shape


def test_only_a_few_twins_are_misspelt():
    assert cells.misspelt(["Lima", "Oslo", "LIMA"]) == "'Lima' and 'LIMA' could be one"
    assert cells.misspelt(["Lima", "LIMA", "Oslo", "OSLO"]) is None
    assert cells.misspelt(["a", "A"]) is None
