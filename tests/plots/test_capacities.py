"""The bars of a capacity, and the outages of a replay."""

import pytest

import subrel


def test_the_bars_are_the_distribution():
    (axes,) = subrel.plot([subrel.network("racks:2x1").subnetworks(segment=1).capacity(0.5)]).axes
    assert [bar.get_height() for bar in axes.containers[0]] == pytest.approx([0.25, 0.5, 0.25])


def test_an_outage_is_shaded_from_its_start_to_its_end(write):
    system = subrel.network("racks:1x3").subnetworks(segment=2)
    replay = system.replay(write("node,start,end\n0-0,1,3\n0-1,2,5\n"))
    (outage,) = subrel.plot(replay).axes[0].collections[-1].get_paths()
    assert tuple(outage.get_extents().intervalx) == (2, 3)


def test_the_means_of_two_cases_are_two_curves():
    (axes,) = subrel.sweep("capacity", "racks:1x2..3", segment=1, p=[0.5, 1]).plot().axes
    assert [line.get_ydata().tolist() for line in axes.lines] == [[1, 2], [1.5, 3]]


def test_each_replay_has_a_panel(write):
    history = write("node,start,end\n0-0,1,3\n0-1,2,5\n")
    figure = subrel.sweep("replay", "racks:1x2..3", segment=2, history=history).plot()
    assert [axes.get_title() for axes in figure.axes] == ["racks:1x2", "racks:1x3"]
    outages = [axes.collections[-1].get_paths()[0].get_extents() for axes in figure.axes]
    assert [tuple(outage.intervalx) for outage in outages] == [(1, 5), (2, 3)]
