"""Host lists expand as Slurm's do, and work wherever nodes are named."""

from fractions import Fraction

import networkx as nx
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st

import subrel
from subrel.model.hostlist import compress, expand

PAIRS = subrel.network(nx.path_graph(expand("n[01-06]"))).subnetworks(pattern="mesh:2")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("n[8-10]", "n8 n9 n10"),
        ("n[08-10]", "n08 n09 n10"),
        ("n[001-3]", "n001 n002 n003"),
        ("n[8-010]", "n8 n9 n10"),
        ("n[3,01-02],m", "n3 n01 n02 m"),
        ("n1-3,, ip-10-1-2-3\tn1-3", "n1-3 ip-10-1-2-3 n1-3"),
        ("n[1-2]-ib", "n1-ib n2-ib"),
        ("r[1-2]n[1-2]", "r1n1 r1n2 r2n1 r2n2"),
        ("a[1-2]b[3-4]c[5-6]", "a1b3c5 a1b3c6 a2b3c5 a2b3c6 a1b4c5 a1b4c6 a2b4c5 a2b4c6"),
    ],
)
def test_expansion(text, names):
    assert expand(text) == names.split()


@pytest.mark.parametrize(
    "text", ["n[3-1]", "n[]", "n[1,]", "n[1-]", "n[a-c]", "n[1-2", "n[1--2]", "n[1-9:2]", "ring{r}"]
)
def test_what_is_no_host_list(text):
    with pytest.raises(subrel.InputError):
        expand(text)


def test_the_size_is_predicted(write):
    with pytest.raises(subrel.TooLargeError, match="names in host lists"):
        expand("a[1-60000]b[1-60000]")
    with pytest.raises(subrel.TooLargeError, match="names in host lists"):
        subrel.network(f"sets:{write('n[1-60000]' + 99 * (chr(10) + 'n[1-60000]'))}")


@given(st.lists(st.from_regex(r"(n|a-1-|)0{0,2}([89]|1[01]|9[89]|100)x?", fullmatch=True)))
def test_compressed_names_expand_back(names):
    assert expand(compress(names)) == names


def test_compressed_lists_are_those_that_slurm_takes():
    assert compress(["n9", "n10", "n011", "n012", "m1-ib", "7", "8"]) == "n[9-10,011-012],m1-ib,7,8"
    assert compress(expand("n[1-65537]")) == "n[1-65536,65537]"
    with pytest.raises(subrel.InputError, match="rename"):
        compress(["New York"])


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
