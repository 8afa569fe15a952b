"""Graphs come back from every format that is read, label for label."""

import re

import networkx as nx
import pytest
from graph_writers import WRITERS

import subrel

REGULAR = [
    nx.cycle_graph(5),
    nx.cycle_graph(6),
    nx.complete_graph(4),
    nx.complete_bipartite_graph(3, 3),
    *(nx.random_regular_graph(degree, 10, seed=degree) for degree in (3, 4, 5)),
]
IRREGULAR = [
    nx.path_graph(6),
    nx.star_graph(5),
    nx.random_labeled_tree(9, seed=1),
    *(nx.gnm_random_graph(6 + seed, 5 + 2 * seed, seed=seed) for seed in range(8)),
    nx.gnm_random_graph(12, 5, seed=1),
]


def plain(graph):
    """The same graph, with its nodes in order and no attributes."""
    copy = nx.empty_graph(len(graph))
    copy.add_edges_from(graph.edges)
    return copy


def content(network):
    return sorted(network.nodes), sorted(map(sorted, network.links))


@pytest.mark.parametrize("name", WRITERS)
def test_round_trip(name, write):
    label, holds_lone_nodes, text_of = WRITERS[name]
    for graph in map(plain, REGULAR + IRREGULAR):
        graph = nx.relabel_nodes(graph, label)
        path, form = write(text_of(graph), name), None
        # A line of counts could be a link, unless that adds none. So could a ring's rows.
        counts = (len(graph), graph.size())
        if name == "counted.txt" and counts[0] != counts[1] and not graph.has_edge(*counts):
            form = "counted"
        if name == "neighbours.json" and {degree for _, degree in graph.degree} == {2}:
            form = "neighbours"
        if form:
            with pytest.raises(subrel.InputError, match=re.escape(f"(from_={form!r})")):
                subrel.network(path)
        if not holds_lone_nodes:
            graph.remove_nodes_from(list(nx.isolates(graph)))
        assert content(subrel.network(path, from_=form)) == content(subrel.network(graph))


@pytest.mark.parametrize("seed", range(20))
def test_gml_and_graphml_agree(seed, tmp_path):
    """Opposite arcs pair up, and all other repeats are parallel."""
    ends = nx.gnm_random_graph(5, 9, seed=seed, directed=True).edges
    graph = (nx.MultiDiGraph if seed % 2 else nx.MultiGraph)([*ends, *list(ends)[:3]])
    pairs = {frozenset(link) for link in graph.edges()}
    count = sum(max(graph.number_of_edges(a, b), graph.number_of_edges(b, a)) for a, b in pairs)
    nx.write_graphml(graph, tmp_path / "g.graphml")
    # The Topology Zoo does not declare its multigraphs.
    (tmp_path / "g.gml").write_text("\n".join(nx.generate_gml(graph)).replace("multigraph 1", ""))
    one, other = (subrel.network(tmp_path / name) for name in ("g.gml", "g.graphml"))
    assert content(one) == content(other)
    assert one.link_count == count
