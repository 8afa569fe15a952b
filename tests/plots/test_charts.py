"""Whole figures: their panels, their legends, and curves that differ without colour."""

import pytest
from matplotlib.figure import Figure

import subrel
from subrel.plots.charts import draw_beside
from subrel.results.record import Skipped

PAIR = subrel.network("mesh:2").subnetworks(block="2")
CURVE = PAIR.reliability([0.5, 0.9])


def copies(count):
    """So many cases, whose networks have nothing in common."""
    return [[e.labelled(_case={"network": f"net{i}"}) for e in CURVE] for i in range(count)]


def legends_of(figure):
    return figure.legends + [axes.get_legend() for axes in figure.axes if axes.get_legend()]


def labels(figure):
    return [text.get_text() for legend in legends_of(figure) for text in legend.get_texts()]


def assert_legends_are_clear(figure):
    figure.draw_without_rendering()
    for legend in legends_of(figure):
        box = legend.get_window_extent()
        assert box.y0 >= 0
        for axes in figure.axes:
            assert not box.overlaps(axes.get_window_extent())
            assert not box.overlaps(axes.xaxis.get_tightbbox())


@pytest.mark.parametrize("count", [2, 12, 14])
def test_every_case_is_named_clear_of_the_data_and_differs_in_grey(count):
    figure = subrel.plot(copies(count))
    assert labels(figure) == [f"net{i}" for i in range(count)]
    assert_legends_are_clear(figure)
    assert not figure.get_suptitle()
    for axes in figure.axes:
        assert len({line.get_marker() for line in axes.lines}) == len(axes.lines)
        assert axes.lines[0].get_linestyle() != axes.lines[1].get_linestyle()


def test_too_many_curves_are_refused():
    with pytest.raises(subrel.InputError, match="97 curves"):
        subrel.plot(copies(97))


def test_many_values_of_one_number_get_a_colour_bar():
    system = subrel.network("racks:1x14").subnetworks(segment=1)
    axes, bar = subrel.plot(system.reliability([0.5, 0.6], at_least="all")).axes
    assert bar.get_ylim() == (1, 14)
    assert len({line.get_color() for line in axes.lines}) == 14


def test_each_network_gets_a_panel_in_which_a_method_looks_the_same():
    results = subrel.sweep("reliability", "nk-star:4..5,2", p="auto", method="independent,exact")
    figure = results.plot()
    assert [axes.get_title() for axes in figure.axes] == ["nk-star:4,2", "nk-star:5,2"]
    assert labels(figure) == ["independent (approximation)", "exact"]
    first, second = ([line.get_marker() for line in axes.lines] for axes in figure.axes)
    assert first == second
    assert_legends_are_clear(figure)


def test_a_panel_ends_where_its_curves_have_fallen():
    options = {"rate": 1, "time": "0:5:101", "method": "independent,exact"}
    slow, fast = subrel.sweep("reliability", ["hypercube:2", "hypercube:5"], **options).plot().axes
    assert fast.get_xlim()[1] < 1 < 3 < slow.get_xlim()[1]


def test_calls_on_one_pair_of_axes_share_its_x_and_its_legend():
    axes = Figure(figsize=(5, 3)).subplots()
    subrel.plot(CURVE, ax=axes, label="even")
    subrel.plot(PAIR.reliability([0.5, 0.99999]), ax=axes, label="crowded")  # alone, this shows q
    assert labels(axes.figure) == ["even (exact)", "crowded (exact)"]
    assert axes.lines[1].get_xdata().tolist() == [0.5, 0.99999]
    assert axes.lines[0].get_marker() != axes.lines[1].get_marker()
    assert_legends_are_clear(axes.figure)
    with pytest.raises(subrel.InputError, match="other axes"):
        subrel.plot(PAIR.reliability(rate=1, time=[1, 2]), ax=axes)


def test_axes_of_a_subfigure_and_a_name_that_matplotlib_would_hide():
    figure = Figure()
    subrel.plot(CURVE, ax=figure.subfigures(1, 2)[0].subplots(), label="_old")
    assert [label.strip() for label in labels(figure)] == ["_old (exact)"]


def test_samples_beside_a_curve_have_no_line_that_would_hide_it():
    axes = Figure().subplots()
    sampled = PAIR.reliability([0.5, 0.9], method="monte-carlo", trials=100, seed=1)
    draw_beside(axes, CURVE, sampled)
    assert [line.get_linestyle() for line in axes.lines] == ["-", "None"]


def test_a_case_out_of_reach_is_left_out_with_a_note(caplog):
    skipped = Skipped(skipped="too large")
    assert len(subrel.plot([*CURVE, skipped]).axes[0].lines) == 1
    assert "1 case(s)" in caplog.text
    with pytest.raises(subrel.InputError, match="out of reach"):
        subrel.plot([skipped])


def test_times_with_units_are_named_in_hours():
    lives = subrel.sweep("mttf", "star:3", mtbf="1d,2d,3d", link_mtbf="1w,2w").plot()
    (axes,) = lives.axes
    assert axes.get_xlabel() == "MTBF of a node (hours)"
    assert axes.get_ylabel() == "mean time to failure (hours)"
    assert labels(lives) == ["link MTBF 168 h", "link MTBF 336 h"]


@pytest.mark.parametrize(("p", "height"), [("0.5", 0.999), ("0.9999", 0.001)])
def test_a_target_is_a_line_on_the_scale_of_the_curves(p, height):
    figure = subrel.sweep("reliability", "racks:2x2..4", segment=2, p=p, target="99.9%").plot()
    (axes,) = figure.axes
    (line,) = (line for line in axes.lines if line.get_label() == "target")
    assert line.get_ydata()[0] == pytest.approx(height)
    assert axes.get_ylim()[0] < height < axes.get_ylim()[1]


def test_a_target_near_1_brings_the_panel_of_the_tails():
    figure = subrel.plot(PAIR.reliability([0.99, 0.995], target=0.999))
    targets = [line for axes in figure.axes for line in axes.lines if line.get_label() == "target"]
    assert [line.get_ydata()[0] for line in targets] == pytest.approx([0.999, 0.001])
