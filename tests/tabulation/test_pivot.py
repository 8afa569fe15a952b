import pytest

from subrel.errors import InputError
from subrel.results.record import Skipped
from subrel.tabulation.pivot import pivot_of


def grid(name, **cases):
    """Each row's labels, with the names of the cases in its cells."""
    results = [Skipped(skipped=case, asked=asked) for case, asked in cases.items()]
    rows = pivot_of(results, name).rows
    return [(row.labels, [cell and cell.skipped for cell in row.results]) for row in rows]


def test_a_result_stands_in_each_row_of_a_key_that_it_lacks():
    assert grid("method", a={"method": 1}, b={"method": 2, "r": 2}, c={"method": 2, "r": 3}) == [
        ({"r": 2}, ["a", "b"]),
        ({"r": 3}, ["a", "c"]),
    ]


def test_a_result_stands_in_each_column_of_a_key_that_it_lacks():
    assert grid("r", a={"method": 1}, b={"method": 2, "r": 2}, c={"method": 2, "r": 3}) == [
        ({"method": 1}, ["a", "a"]),
        ({"method": 2}, ["b", "c"]),
    ]


def test_keys_of_different_columns_are_combined():
    rows = grid(
        "method",
        a={"method": 1, "r": 2},
        b={"method": 1, "r": 3},
        c={"method": 2, "trials": 10},
        d={"method": 2, "trials": 20},
    )
    assert ["".join(cells) for _, cells in rows] == ["ac", "ad", "bc", "bd"]


def test_a_combination_that_was_left_out_is_blank():
    assert grid("m", a={"n": 3, "m": 1}, b={"n": 4, "m": 1}, c={"n": 4, "m": 2}) == [
        ({"n": 3}, ["a", None]),
        ({"n": 4}, ["b", "c"]),
    ]


def test_two_results_never_share_a_cell():
    with pytest.raises(InputError, match="share the cell of m = 1"):
        grid("m", a={"m": 1}, b={"m": 1}, c={"m": 2})


def test_a_name_that_was_not_asked_is_refused():
    with pytest.raises(InputError, match=r"does not vary.*: m$"):
        grid("r", a={"n": 3, "m": 1}, b={"n": 3, "m": 2})


def test_the_one_value_that_was_not_left_out_has_its_column():
    assert grid("n", a={"n": 3, "m": 1}, b={"n": 3, "m": 2}) == [
        ({"m": 1}, ["a"]),
        ({"m": 2}, ["b"]),
    ]
