"""The colours and the legend of a network's picture."""

from matplotlib.colors import to_hex

import subrel


def test_each_node_shows_whether_it_is_faulty_in_use_or_idle():
    (axes,) = subrel.network("mesh:4").subnetworks(block="2").draw(faults="1").axes
    fills = list(map(to_hex, axes.collections[-1].get_facecolors()))
    assert fills == ["#cccccc", "#c00000", "#ffffff", "#ffffff"]
    legend = [text.get_text().strip() for text in axes.get_legend().get_texts()]
    assert legend == ["2@2", "in an intact subnetwork", "working, in none", "faulty"]
