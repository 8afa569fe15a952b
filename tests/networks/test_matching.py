import networkx as nx
import pytest

from subrel.networks.matching import mappings


def adjacency(graph):
    matrix = nx.to_scipy_sparse_array(graph)
    matrix.sort_indices()
    return matrix


@pytest.mark.parametrize(
    ("host", "pattern", "copies"),
    [
        (nx.hypercube_graph(5), nx.hypercube_graph(3), 40),  # C(5,3) 2^2
        (nx.complete_graph(6), nx.cycle_graph(5), 72),  # C(6,5) 4!/2
        (nx.petersen_graph(), nx.petersen_graph(), 1),
    ],
)
def test_a_symmetric_pattern_has_one_mapping_for_each_copy(host, pattern, copies):
    chunks = mappings(adjacency(host), adjacency(pattern), induced=False)
    assert sum(len(chunk) for chunk, _ in chunks) == copies
