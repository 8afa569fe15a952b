import networkx as nx
import pytest

import subrel

PATTERNS = [nx.path_graph(4), nx.cycle_graph(4), nx.star_graph(3), nx.complete_graph(3)]
PATTERNS += [nx.Graph([(0, 1), (2, 3)]), nx.compose(nx.path_graph(2), nx.empty_graph(3))]


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("induced", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_subgraph_search_agrees_with_networkx(pattern, induced, seed):
    host = nx.gnp_random_graph(8, 0.45, seed)
    matcher = nx.isomorphism.GraphMatcher(host, pattern)
    maps = (
        matcher.subgraph_isomorphisms_iter() if induced else matcher.subgraph_monomorphisms_iter()
    )
    copies = {
        (
            frozenset(map(str, mapping)),
            frozenset(frozenset(e) for e in host.edges if pattern.has_edge(*map(mapping.get, e))),
        )
        for mapping in maps
    }
    system = subrel.network(host).subnetworks(pattern=pattern, induced=induced)
    assert set(map(frozenset, system.members().values())) == {nodes for nodes, _ in copies}
    assert system.search(link_faults=[]).total == len(copies)
    by_links = len({links for _, links in copies})
    assert system.expected_intact(link_p=1) == by_links


def test_a_parallel_link_is_a_spare():
    system = subrel.network(nx.MultiGraph([(0, 1), (0, 1)])).subnetworks(pattern="mesh:2")
    assert system.reliability(link_p=0.9).reliability.text() == "0.99"
    assert system.search(["0--1/1"]).subnetworks == ["{0--1/2}"]
    with pytest.raises(subrel.InputError, match="add /1 to /2"):
        system.search(["0--1"])


def test_subgraph_search_has_a_budget():
    with pytest.raises(subrel.TooLargeError, match="`budget`"):
        subrel.network("hypercube:8").subnetworks(pattern="torus:15", budget=0.1)
