from fractions import Fraction

import numpy as np
import pytest

from subrel import InputError, TooLargeError
from subrel.options.table import OPTIONS
from subrel.options.values import Repeated, is_listed, shown, values_of, with_ranges_expanded


@pytest.mark.parametrize(
    ("text", "expanded"),
    [
        ("6..8,4", ["6,4", "7,4", "8,4"]),
        ("8:7,2..3", ["8,2", "8,3", "7,2", "7,3"]),
        ("n=6..7,k=4", ["n=6,k=4", "n=7,k=4"]),
        ("9..10x2", ["9x2", "10x2"]),
        ("1..2..3", ["1..2..3"]),  # left for the reader of the spec to refuse
        ("4x4", ["4x4"]),
    ],
)
def test_ranges_give_every_combination(text, expanded):
    assert with_ranges_expanded(text) == expanded


def test_ranges_are_counted_before_they_are_written_out():
    with pytest.raises(TooLargeError, match="cases"):
        with_ranges_expanded("1..999999999999x1..999999999999")


@pytest.mark.parametrize(
    ("name", "value", "values"),
    [
        ("m", "1,3..4", [1, 3, 4]),
        ("order", "2:4", [2, 3, 4]),
        ("order", "k, n-2", ["k", "n-2"]),
        ("order", Repeated(["2", "3,4"]), [2, 3, 4]),
        ("m", np.arange(1, 3), [1, 2]),
        ("trials", "1e3,1e4", [1000, 10000]),
        ("rate", "1:2:3", [1, 1.5, 2]),
        ("rate", [Fraction(1, 4), "50%"], [0.25, 0.5]),
        ("method", "exact, bounds", ["exact", "bounds"]),
        ("block", ["2x2", (3, 1), 4], ["2x2", "3x1", "4"]),
        ("block", "2..3x2", ["2x2", "3x2"]),
        ("positions", [(3, 4), "any"], ["3,4", "any"]),
        ("level", [1, "rack"], ["1", "rack"]),
        ("disjoint", [False, True], [False, True]),
    ],
)
def test_lists_and_ranges(name, value, values):
    entry = OPTIONS[name]
    assert is_listed(entry, value)
    assert [shown(entry, single) for single in values_of(entry, value)] == values


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("block", "2,3"),
        ("block", [2, 3]),
        ("domains", "2,2"),
        ("domains", {"rack": ["a", "b"]}),
        ("positions", "3,4"),
        ("positions", "2:4"),
        ("level", "row,rack"),
        ("columns", "1,3"),
        ("pattern", "nk-star:4,2"),
        ("copies", "all"),
        ("method", "auto"),
        ("seed", "1,2"),
        ("node_p", "a,b.csv"),
    ],
)
def test_what_meant_one_value_still_does(name, value):
    assert not is_listed(OPTIONS[name], value)
    assert values_of(OPTIONS[name], value) == [value]


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("trials", "1,000", "looks like one number"),
        ("segment", "512,1,024", "looks like one number"),
        ("rate", "0,001", "looks like one number"),
        ("rate", "1..3", "not a range"),
        ("m", "1..9..2", "not a range"),
        ("m", "1,1.5", "whole number"),
        ("method", "exact,", "empty value"),
        ("m", [], "empty"),
    ],
)
def test_doubtful_lists_are_refused(name, value, cause):
    with pytest.raises(InputError, match=cause):
        values_of(OPTIONS[name], value)


def test_a_list_that_could_be_one_number_gets_a_note(caplog):
    assert values_of(OPTIONS["job_nodes"], "128,256") == [128, 256]
    assert not caplog.text
    assert values_of(OPTIONS["job_nodes"], "1,152") == [1, 152]
    assert "read as a list" in caplog.text
