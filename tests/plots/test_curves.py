"""What runs along the axes of a curve, and what its legend says."""

import numpy as np

import subrel
from subrel.plots.curves import figure_of, series_of

PAIR = subrel.network("mesh:2").subnetworks(block="2")


def test_a_second_list_gives_a_curve_for_each_of_its_values():
    along, curves = series_of(PAIR.reliability([0.9, 0.5], link_p=[0.5, 1]))
    heights = {name: [float(e.reliability) for e in curve] for name, curve in curves.items()}
    assert (along, heights) == ("p", {"link p 0.5": [0.125, 0.405], "link p 1": [0.25, 0.81]})


def test_a_p_that_follows_from_the_time_parts_no_curves():
    along, curves = series_of(PAIR.reliability(rate=1, time=[1, 2]))
    assert (along, list(curves)) == ("time", [""])


def test_only_a_deep_tail_gets_a_panel_of_its_own():
    assert len(figure_of(PAIR.reliability([0.5, 0.9]), "").axes) == 1
    linear, tails = figure_of(PAIR.reliability(q=[1e-9, 0.5]), "").axes
    assert linear.get_xscale() == "log"
    assert tails.get_ylim()[0] < -8.7  # 1 - R is 2e-9


def test_a_plot_draws_no_point_where_only_a_wide_interval_is_known():
    system = subrel.network("torus:12x12").subnetworks(block="4x4")
    found = system.reliability([0.3, 0.75, 0.99], method="bonferroni")
    linear, tails = subrel.plot(found).axes
    assert np.isnan(linear.lines[0].get_ydata()).tolist() == [False, True, True]
    assert np.isnan(tails.lines[1].get_ydata()).tolist() == [False, True, True]


def test_legends_lie_outside_the_data():
    found = subrel.network("nk-star:6,4").subnetworks().reliability("0.8:0.999:13")
    figure = subrel.plot(found)
    figure.draw_without_rendering()
    for axes in figure.axes:
        assert not axes.get_legend().get_window_extent().overlaps(axes.get_window_extent())


def test_values_that_agree_in_many_digits_keep_their_own_curves():
    _, curves = series_of(PAIR.reliability([0.5, 0.9], link_p=[0.9999999, 0.99999999]))
    assert list(curves) == ["link p 0.9999999", "link p 0.99999999"]
