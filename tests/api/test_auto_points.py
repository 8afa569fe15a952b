from itertools import groupby

import pytest

import subrel


def curves(results, key):
    return [list(curve) for _, curve in groupby(results, key)]


def spans_its_rise(curve, top=1):
    values = [float(result) / top for result in curve]
    within = sum(0.02 < value < 0.98 for value in values)
    return min(values) < 0.02 and max(values) > 0.98 and within >= 3


@pytest.mark.parametrize(
    ("networks", "options", "along"),
    [
        ("nk-star:6..8,4", {"p": "auto"}, "p"),
        ("star:4..7", {"p": "auto"}, "p"),  # whose rises hardly overlap
        ("hypercube:4", {"q": "auto", "m": "1,2"}, "q"),
        ("nk-star:6,5", {"time": "auto", "rate": "1e-3,1e-1"}, "time"),
    ],
)
def test_the_same_points_span_every_curve(networks, options, along):
    results = subrel.sweep("reliability", networks, method="exact", **options)
    by_case = curves(results, lambda result: result.case)
    points = [[result.asked[along] for result in curve] for curve in by_case]
    assert len(by_case) > 1
    assert all(map(spans_its_rise, by_case))
    assert all(each == sorted(set(points[0])) for each in points)
    assert 20 <= len(points[0]) <= 30


def test_each_j_is_a_curve():
    results = subrel.network("star:5").subnetworks().reliability("auto", at_least=[1, 12])
    first, second = curves(results, lambda result: result.at_least)
    assert spans_its_rise(first)
    assert spans_its_rise(second)


def test_a_capacity_rises_to_all_jobs():
    capacities = subrel.network("racks:4x8").subnetworks(segment=4).capacity("auto")
    assert spans_its_rise(capacities, top=8)


def test_a_rise_among_many_nines_is_given_by_q():
    results = subrel.sweep("reliability", "nk-star:20,18", p="auto", method="independent")
    assert spans_its_rise(results)
    assert len({result.asked["q"] for result in results}) == len(results)


def test_other_options_may_keep_a_curve_from_1():
    system = subrel.network("hypercube:3").subnetworks()
    top = float(system.reliability(1, link_p=0.7))
    assert spans_its_rise(system.reliability("auto", link_p=0.7), top)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("reliability star:4 -p auto --rate 1 --time 1", "each say how nodes fail"),
        ("reliability star:4 --time auto", "needs a failure rate"),
        ("reliability star:4 -p auto --link-rate 1 --time auto", "only one option can be auto"),
        ("mttf star:4 --rate 1 --time auto", "not a time"),
    ],
)
def test_auto_is_refused_where_it_has_no_meaning(words, cause, cli):
    result = cli(words)
    assert result.code == 2
    assert cause in result.err
