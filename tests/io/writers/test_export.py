"""Graph files read back the same, and DIMACS counts 1 - R."""

import re
from fractions import Fraction

import networkx as nx
import oracle
import pytest
from odd_labels import ODD

import subrel


def links_of(path, **options):
    return set(map(frozenset, subrel.network(path, **options).links))


@pytest.mark.parametrize("name", ["g.graphml", "g.edgelist", "g.csv"])
def test_exports_read_back_the_same(name, tmp_path):
    odd = nx.cycle_graph(ODD)
    odd.add_node("alone")
    for network in map(subrel.network, (odd, "nk-star:11,2", "hypercube:3", "torus:3x4", "mesh:1")):
        network.export(tmp_path / name)
        assert links_of(tmp_path / name) == set(map(frozenset, network.links))
        assert set(subrel.network(tmp_path / name).nodes) == set(network.nodes)


def test_an_export_that_would_lose_links_is_refused():
    with pytest.raises(subrel.InputError, match="GraphML"):
        subrel.network(nx.MultiGraph([(0, 1), (0, 1)])).export(to="csv")


def test_dimacs_counts_the_unreliability():
    from peers import read_dimacs

    weights, clauses = read_dimacs(
        subrel.network("hypercube:3").subnetworks().export(p=0.9, link_p=0.8)
    )
    sets = [frozenset(-literal for literal in clause) for clause in clauses]
    assert all(weights[v] + weights[-v] == pytest.approx(1) for v in frozenset().union(*sets))
    counted = oracle.distribution(sets, lambda v: Fraction(str(weights[v])))[0]
    true = oracle.reliability(oracle.sets_of("hypercube:3", links=True), "0.9", link_p="0.8")
    assert counted == 1 - true


@pytest.mark.parametrize("p", ["0.9", "0.123456789", "0.99999999999999999999", "1e-40", "1", "0"])
def test_dimacs_weights_are_short_decimals_or_fractions_and_keep_30_digits(p):
    text = subrel.network("mesh:2x3").subnetworks(block="2x2").export(p=p)
    weights = dict(re.findall(r"^c p weight (\S+) (\S+) 0$", text, re.M))
    assert len(weights) == 6
    works = Fraction(p) ** 2  # each atom is a column of two nodes
    for literal, weight in weights.items():
        assert re.fullmatch(r"[01]|0\.\d{1,9}|\d+/\d+", weight)
        true = works if int(literal) > 0 else 1 - works
        assert abs(Fraction(weight) - true) <= true / 10**29


def test_a_dimacs_weight_too_small_for_a_fraction_has_an_exponent():
    text = subrel.network("mesh:2x2").subnetworks(block="2x2").export(rate=1, time=1000)
    assert "c p weight 1 6.6385371e-1738 0" in text  # exp(-4000)
