from fractions import Fraction

import networkx as nx
import oracle
import pytest

import subrel


def test_three_levels_with_dashes_in_their_labels():
    network = subrel.network("dcell:2,3")
    assert (network.node_count, network.link_count, network.subnetworks().count) == (156, 312, 13)
    built = nx.relabel_nodes(network.to_networkx(), lambda label: label.replace("-", ""))
    assert nx.utils.edges_equal(built.edges, oracle.graph("dcell:2,3").edges)


@pytest.mark.parametrize(("m", "copies", "nodes", "links"), [(1, 13, 12, 18), (2, 52, 3, 3)])
def test_the_copies_fail_independently(m, copies, nodes, links):
    intact = Fraction(9, 10) ** nodes * Fraction(4, 5) ** links
    estimate = subrel.network("dcell:2,3").subnetworks(m).reliability("0.9", link_p="0.8")
    assert estimate.guarantee == "exact"
    assert oracle.encloses(estimate, 1 - (1 - intact) ** copies)


@pytest.mark.parametrize("label", ["13-0-0", "0-4-0", "0-0-3", "0-0", "1200"])
def test_each_position_has_its_own_range(label):
    with pytest.raises(subrel.InputError, match="from 0-0-0 to 12-3-2"):
        subrel.network("dcell:2,3").search([label])


def test_a_large_one_needs_no_list():
    network = subrel.network("dcell:3,6")
    assert network.node_count == 1806 * 1807
    # The first link joins two copies of level 2, and the second lies inside one.
    links = ["0-0-0-0--1-0-0-0", "2-0-0-0--2-1-0-0"]
    intact = network.search(["0-42-6-5"], link_faults=links, limit=2)
    assert (intact.count, intact.subnetworks) == (1805, ["1-X-X-X", "3-X-X-X"])


@pytest.mark.parametrize("spec", ["dcell:999999999999,2", "dcell:5,2", "dcell:0,999999999"])
def test_huge_ones_are_refused(spec):
    with pytest.raises(subrel.TooLargeError):
        subrel.network(spec)
