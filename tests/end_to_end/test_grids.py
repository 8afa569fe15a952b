"""Grids by their declared structure, against lists of boxes built from the definition."""

import random

import cases
import pytest
from random_grids import random_grid


@pytest.mark.parametrize("seed", range(150))
def test_the_structure_agrees_with_the_list(seed):
    system, graph, sets = random_grid(seed, most=80)
    members = {name: frozenset(nodes) for name, nodes in system.members().items()}
    by_nodes = {frozenset(x for x in box if isinstance(x, str)): box for box in sets}
    assert sorted(map(sorted, members.values())) == sorted(map(sorted, by_nodes))
    for nodes, links in ((True, False), (True, True), (False, True)):
        case = cases.alike(system, nodes, links)
        failing = [{x for x in s if (nodes if isinstance(x, str) else links)} for s in sets]
        assert case.disjoint == (sum(map(len, failing)) == len(set().union(*failing)))
        sizes = sorted(sum(n for _, n in sizes) for sizes in case.sizes.elements())
        assert sizes == sorted(map(len, failing)) == sorted(case.system.sizes.sum(axis=1))
    rng = random.Random(seed)
    down, cut = rng.sample(sorted(graph), seed % 3), rng.sample(sorted(graph.edges), 1)
    faulty = {*down, *map(frozenset, cut)}
    left = {name for name, nodes in members.items() if faulty.isdisjoint(by_nodes[nodes])}
    assert set(system.search(down, link_faults=cut).subnetworks) == left
