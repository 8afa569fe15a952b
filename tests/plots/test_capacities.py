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
