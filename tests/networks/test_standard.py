import re

import networkx as nx
import numpy as np
import oracle
import pytest
from family_cases import (
    SPECS,
    SPECS_WITH_M,
)

import subrel
from subrel.networks.spec import parse_spec


@pytest.mark.parametrize(("spec", "m"), SPECS_WITH_M)
def test_each_subnetwork_induces_the_smaller_network(spec, m):
    whole, family = oracle.graph(spec), parse_spec(spec)
    smaller, system = oracle.graph(family.smaller(m).name), subrel.network(spec).subnetworks(m)
    members = system.members()
    assert len(set(map(frozenset, members.values()))) == len(members) == system.count
    assert family.structure(m).subnetwork_sizes == (len(smaller), smaller.number_of_edges())
    for name, nodes in members.items():
        assert nx.vf2pp_is_isomorphic(whole.subgraph(nodes), smaller)
        skip = spec.startswith("balanced")  # its first place is a checksum, not a symbol
        assert all(
            re.fullmatch(re.escape(name[skip:]).replace("X", r"[-+]?\d"), v[skip:]) for v in nodes
        )


@pytest.mark.parametrize(("spec", "m"), SPECS_WITH_M)
def test_search_agrees_with_the_lists(spec, m):
    network, rng = subrel.network(spec), np.random.default_rng(m)
    system = network.subnetworks(m)
    nodes = list(rng.choice(network.nodes, 2))
    links = [network.links[i] for i in rng.choice(network.link_count, 3)]
    expected = [
        name
        for name, members in system.members().items()
        if not set(members) & set(nodes) and not any(set(link) <= set(members) for link in links)
    ]
    intact = system.search(nodes, link_faults=links)
    assert (intact.count, intact.subnetworks) == (len(expected), expected)


def test_search_needs_no_listing():
    fault = "-".join(map(str, range(1, 19)))
    intact = subrel.network("nk-star:20,18").subnetworks().search([fault])
    assert intact.count == 17 * 19
    assert "X-10" + "-X" * 16 in intact.subnetworks
    assert "X-2" + "-X" * 16 not in intact.subnetworks
    many = subrel.network("nk-bubble-sort:20,18").subnetworks(9).search([fault], limit=2)
    assert (many.count, len(many.subnetworks), many.complete) == (60949324799, 2, False)


@pytest.mark.parametrize("spec", SPECS)
def test_preclusion_destroys_every_subnetwork(spec):
    sets, system = oracle.sets_of(spec), subrel.network(spec).subnetworks()
    cut = system.preclusion()
    assert not any(members.isdisjoint(cut.faults) for members in sets)
    assert cut.lower == len(cut.faults) == len(oracle.graph(spec)) // len(sets[0])
