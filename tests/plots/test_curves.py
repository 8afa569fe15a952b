"""The lines, bands and markers of a curve, and what the legend says that it is worth."""

import numpy as np

import subrel

SYSTEM = subrel.network("nk-star:4,2").subnetworks()


def labels(axes):
    return [text.get_text().replace("\n", " ") for text in axes.get_legend().get_texts()]


def test_wide_bounds_are_two_lines_with_none_between():
    estimates = SYSTEM.reliability([0.1, 0.5, 0.6], method="bonferroni")
    values, lows, highs = (line.get_ydata() for line in subrel.plot(estimates).axes[0].lines)
    assert np.isnan(values).tolist() == [False, True, True]
    assert lows.tolist() == [estimate.lower for estimate in estimates]
    assert highs.tolist() == [estimate.upper for estimate in estimates]


def test_an_approximation_has_no_band_and_says_what_it_is():
    results = subrel.sweep("reliability", "nk-star:4,2", p=[0.4, 0.5], method="midpoint,exact")
    (axes,) = results.plot().axes
    assert labels(axes) == ["midpoint (approximation)", "exact"]
    assert not axes.collections


def test_a_curve_with_several_guarantees_gets_a_key_to_its_markers():
    exact = SYSTEM.reliability(0.4)
    approximate = SYSTEM.reliability(0.5, method="independent").labelled(_case=exact.case)
    (axes,) = subrel.plot([exact, approximate]).axes
    assert labels(axes) == ["exact", "approximation"]
    fill_at = {line.get_markevery()[0]: line.get_fillstyle() for line in axes.lines[:2]}
    keys = [handle.get_fillstyle() for handle in axes.get_legend().legend_handles]
    assert keys == [fill_at[0], fill_at[1]]
    assert fill_at[0] != fill_at[1]
