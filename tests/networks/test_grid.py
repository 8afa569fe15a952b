import networkx as nx
import pytest

import subrel


@pytest.mark.parametrize("shape", [(5,), (2, 3), (3, 4), (1, 3, 2), (4, 3, 3)])
@pytest.mark.parametrize("kind", ["mesh", "torus"])
def test_grids(kind, shape):
    network = subrel.network(f"{kind}:{'x'.join(map(str, shape))}")
    expected = nx.grid_graph(shape, periodic=kind == "torus")
    expected.remove_edges_from(list(nx.selfloop_edges(expected)))
    assert network.link_count == len(network.links) == expected.number_of_edges()
    assert nx.is_isomorphic(network.to_networkx(), expected)
