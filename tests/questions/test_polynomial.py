"""The polynomial of three single nodes, which is 1 - (1 - p)^3 = 3p - 3p^2 + p^3."""

import pytest

import subrel


@pytest.mark.parametrize(
    ("order", "terms", "bound", "at_one_half"),
    [
        (1, [(1, 3)], "upper", 1.5),
        (2, [(1, 3), (2, -3)], "lower", 0.75),
        (3, [(1, 3), (2, -3), (3, 1)], None, 0.875),
        (None, [(1, 3), (2, -3), (3, 1)], None, 0.875),
    ],
)
def test_a_cut_series_says_which_bound_it_is(order, terms, bound, at_one_half):
    series = subrel.network("mesh:3").subnetworks(block="1").polynomial(order=order, p=0.5)
    assert (series.terms, series.bound) == (terms, bound)
    assert series.guarantee == ("proven" if bound else "exact")
    assert series.values[0]["value"] == at_one_half
