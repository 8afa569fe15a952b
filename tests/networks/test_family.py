import oracle
import pytest
from family_cases import SPECS

import subrel
from subrel.networks.spec import family_names, parse_spec


def test_every_family_is_covered_here():
    assert {spec.split(":")[0] for spec in SPECS} == set(family_names())


@pytest.mark.parametrize("spec", SPECS)
def test_graph_matches_its_definition(spec):
    network, defined = subrel.network(spec), oracle.graph(spec)
    built = network.to_networkx()
    assert network.nodes == sorted(defined)
    assert set(map(frozenset, built.edges)) == set(map(frozenset, defined.edges))
    assert network.link_count == len(network.links) == defined.number_of_edges()


def test_a_family_that_fixes_the_wrong_positions_is_refused(monkeypatch):
    monkeypatch.setattr(type(parse_spec("star:4")), "skipped", 0)
    with pytest.raises(subrel.InputError, match="does not leave star:3"):
        subrel.network("star:4").subnetworks()
