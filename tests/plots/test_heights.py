"""What the y axis shows, and on which scale."""

import math

import pytest

import subrel


def drawn(results):
    (axes,) = subrel.plot(results).axes
    return axes, axes.lines[0].get_ydata().tolist()


def test_values_near_one_are_drawn_as_one_minus_r():
    axes, heights = drawn(subrel.sweep("reliability", "racks:1x2..4", segment=1, p=0.999))
    assert (axes.get_ylabel(), axes.get_yscale()) == ("unreliability 1 − R", "log")
    assert heights == pytest.approx([1e-6, 1e-9, 1e-12], rel=1e-9, abs=0)


def test_values_below_the_range_of_a_double_are_drawn_by_their_exponents():
    _, heights = drawn(subrel.sweep("reliability", "racks:1x2..4", segment=1, q="1e-200"))
    assert heights == pytest.approx([-400, -600, -800])


def test_a_rise_stays_on_a_linear_scale():
    results = subrel.sweep("reliability", "star:3..4", p="auto")
    assert drawn(results)[0].get_yscale() == "linear"


def test_mean_times_thresholds_and_preclusion_numbers():
    _, heights = drawn(subrel.sweep("mttf", "racks:1x1..3", segment=1, rate=1))
    assert heights == pytest.approx([1, 1 + 1 / 2, 1 + 1 / 2 + 1 / 3])
    _, heights = drawn(subrel.sweep("threshold", "racks:1x1..2", segment=1, target=0.99))
    assert heights == pytest.approx([0.99, 1 - math.sqrt(0.01)])
    _, heights = drawn(subrel.sweep("preclusion", "star:3..4"))
    assert heights == [3, 4]


def test_bounds_that_say_nothing_do_not_decide_the_scale():
    options = {"q": "0,1e-5,1e-3", "method": "bonferroni,exact"}
    assert drawn(subrel.sweep("reliability", "star:4", **options))[0].get_yscale() == "log"
