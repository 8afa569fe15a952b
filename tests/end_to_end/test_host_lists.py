"""Host lists work wherever nodes are named."""

from fractions import Fraction

import networkx as nx
import oracle
import pytest

import subrel
from subrel.model.hostlist import expand

PAIRS = subrel.network(nx.path_graph(expand("n[01-06]"))).subnetworks(pattern="mesh:2")


@pytest.mark.parametrize(
    "text", ["n[01-02,04]", "n[01-02],n04", "n04 n[01,02]", "F = {n[01,02], n04}", "n0[1-2,4]"]
)
def test_faults(text, write):
    for faults in (text, write(text), write(f"Faulty nodes\n{text}"), ["n[01,02]", "n04,n01"]):
        assert PAIRS.search(faults).subnetworks == ["{n05, n06}"]


def test_faults_with_states_and_strangers(write):
    rows = "node,state\nn[01-02,04],down\nn[03,05-06],up"
    assert PAIRS.search(write(rows)).subnetworks == ["{n05, n06}"]
    for text in ("n[05-07]", "n[7-9]\nn01", "n[01-02"):
        with pytest.raises(subrel.InputError, match="line 1"):
            PAIRS.search(write(text))


@pytest.mark.parametrize("text", ["n[1,3] 0.5\nn2 0.8", "node,q\nn[1,3],0.5\nn2,0.2"])
def test_node_reliabilities(text, write):
    whole = subrel.network(nx.path_graph(["n1", "n2", "n3"])).subnetworks(pattern="mesh:3")
    for values in (write(text), {"n[1,3]": 0.5, "n2": 0.8}):
        assert oracle.encloses(whole.reliability(node_p=values), Fraction(1, 5))


@pytest.mark.parametrize(
    "text", ["n[1-2]\nn[2,3-4]", "n1,n2\nn[2-3],n4", "id,nodes\n1,n[1,2]\n2,n[2,3,4]"]
)
def test_sets(text, write):
    members = subrel.network(f"sets:{write(text)}").subnetworks().members()
    assert sorted(map(sorted, members.values())) == [["n1", "n2"], ["n2", "n3", "n4"]]


def test_a_label_wins(write):
    system = subrel.network(nx.path_graph(["q[1]", "q1", "q2"])).subnetworks(pattern="mesh:2")
    assert system.search("q[1]").subnetworks == ["{q1, q2}"]
    assert subrel.network(f"sets:{write('q[0] q[1]')}").nodes == ["q[0]", "q[1]"]
    with pytest.raises(subrel.InputError, match="from_='sets'"):
        subrel.network(f"sets:{write('x[1,2] x[2,1]')}")


def test_the_size_of_all_lists_in_a_file_is_predicted(write):
    with pytest.raises(subrel.TooLargeError, match="names in host lists"):
        subrel.network(f"sets:{write('n[1-60000]' + 99 * (chr(10) + 'n[1-60000]'))}")
