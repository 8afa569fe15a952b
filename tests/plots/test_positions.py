"""Where the nodes of a picture lie."""

import networkx as nx
import numpy as np
from scipy.spatial.distance import pdist

import subrel
from subrel.plots.positions import positions_of


def positions(source):
    return positions_of(subrel.network(source)._topology)


def test_a_mesh_is_drawn_as_its_coordinates():
    assert positions("mesh:2x2").tolist() == [[0, 0], [0, -1], [1, 0], [1, -1]]


def test_a_long_rack_is_folded_and_the_next_begins_below_it():
    heights = positions("racks:2x30")[:, 1]
    assert np.unique(heights, return_counts=True)[1].tolist() == [6, 24, 6, 24]
    assert heights[:30].min() > heights[30:].max()


def test_nodes_with_the_same_neighbours_do_not_cover_each_other():
    assert pdist(positions(nx.complete_bipartite_graph(2, 9))).min() > 0.7
