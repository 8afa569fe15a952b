"""Which results share a curve, and what runs along the x axis."""

import pytest

import subrel
from subrel.plots import series, wording

PAIR = subrel.network("mesh:2").subnetworks(block="2")  # R = p^2
EITHER = subrel.network("mesh:2").subnetworks(block="1")  # R = 1 - q^2


def arranged(*lists):
    """The x axis, and under each curve's name its points."""
    cases = series.cases_of(lists)
    abscissa = series.abscissa_of(cases)
    curves = series.curves_of(cases, abscissa)
    names = wording.names_of([curve.setup for curve in curves])
    return abscissa, dict(zip(names, curves, strict=True))


def heights(curves):
    return {name: [float(result) for result in curve.results] for name, curve in curves.items()}


def without_case(results):
    return [result.labelled(_case=None) for result in results]


def test_two_cases_are_two_curves_even_at_different_points():
    _, curves = arranged(PAIR.reliability([0.9, 0.5]) + EITHER.reliability([0.6, 0.8]))
    assert heights(curves) == {"block 2": [0.25, 0.81], "block 1": [0.84, 0.96]}


def test_two_calls_for_one_case_are_one_curve():
    _, curves = arranged(PAIR.reliability([0.5, 0.9]), PAIR.reliability([0.6, 0.9]))
    assert heights(curves) == {"": [0.25, 0.36, 0.81]}


def test_results_without_a_case_are_parted_where_that_is_sure():
    first = without_case(PAIR.reliability([0.5, 0.9]))
    second = without_case(EITHER.reliability([0.5, 0.9]))
    for lists in ([first + second], [first, second]):
        assert list(heights(arranged(*lists)[1]).values()) == [[0.25, 0.81], [0.75, 0.99]]
    (curve,) = arranged([first[0], second[0], first[1], second[1]])[1].values()
    assert not curve.joined


def test_a_second_list_gives_a_curve_for_each_of_its_values():
    abscissa, curves = arranged(PAIR.reliability([0.9, 0.5], link_p=[0.5, 1]))
    assert abscissa.keyword == "p"
    assert heights(curves) == {"link p 0.5": [0.125, 0.405], "link p 1": [0.25, 0.81]}


def test_values_that_agree_in_many_digits_keep_their_own_curves():
    _, curves = arranged(PAIR.reliability([0.5, 0.9], link_p=[0.9999999, 0.99999999]))
    assert list(curves) == ["link p 0.9999999", "link p 0.99999999"]


def test_a_p_that_follows_from_the_time_parts_no_curves():
    results = PAIR.reliability(rate=1, time=[1, 2])
    for results_to_plot in (results, without_case(results)):
        abscissa, curves = arranged(results_to_plot)
        assert (abscissa.keyword, list(curves)) == ("time", [""])


def test_values_of_p_with_one_double_are_told_apart_by_q():
    abscissa, curves = arranged(subrel.sweep("reliability", "star:3..4", q="1e-30,1e-20"))
    assert abscissa.logarithmic
    assert [curve.xs for curve in curves.values()] == [[1e-30, 1e-20]] * 2


def test_even_steps_up_to_nearly_one_stay_on_a_linear_axis():
    assert not arranged(PAIR.reliability("0.5:0.9999:9"))[0].logarithmic


@pytest.mark.parametrize(
    ("networks", "options", "label", "expected"),
    [
        ("racks:2x3..5", {"segment": 3, "p": 0.9}, "n in racks:2 x n", {"": [3, 4, 5]}),
        ("nk-star:5,2..3", {"p": 0.9}, "k in nk-star:5,k", {"": [2, 3]}),
        (
            ["star:3..4", "hypercube:3..4"],
            {"p": 0.9},
            "n",
            {"star:n": [3, 4], "hypercube:n": [3, 4]},
        ),
        ("star:3", {"rate": "1,2", "time": 1}, "failure rate of a node", {"": [1, 2]}),
    ],
)
def test_at_one_point_the_axis_is_the_number_that_varies(networks, options, label, expected):
    abscissa, curves = arranged(subrel.sweep("reliability", networks, **options))
    assert abscissa.label == label
    assert {name: curve.xs for name, curve in curves.items()} == expected


def test_unlike_networks_are_categories_and_not_joined():
    abscissa, curves = arranged(subrel.sweep("reliability", ["star:4", "hypercube:3"], p=0.9))
    assert abscissa.categories == ("star:4", "hypercube:3")
    assert not curves[""].joined
