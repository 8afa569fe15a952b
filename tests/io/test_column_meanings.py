"""A column means what its whole header says, in node tables and fault lists."""

from fractions import Fraction

import networkx as nx
import oracle
import pytest

import subrel

NAMED = subrel.network(nx.path_graph(["cn0", "cn1", "cn2", "cn3"]))
PAIRS = NAMED.subnetworks(pattern="mesh:2")
WHOLE = subrel.network("mesh:2").subnetworks(block="2")
WORKS = ["p", "R(t)", "Availability", "P(up)", "1 - q", "survival probability", "P(no failure)"]
FAILS = ["q", "P(fail)", "pfail", "FailureProb", "1-p", "p (failure)", "unavailability", "失效概率"]
UNKNOWN = ["failure rate", "probability", "value", "MTBF", "p (ppm)", "downtime per year", "risk"]


@pytest.mark.parametrize("form", ["node,{}\n", "node {}\n", "# node,{}\n", "machine,{}\n"])
def test_headers_of_chances(form, write):
    rows = "0,0.1\n1,0.2\n" if "," in form else "0 0.1\n1 0.2\n"
    for header in WORKS + FAILS:
        true = Fraction(2 if header in WORKS else 72, 100)
        assert oracle.encloses(WHOLE.reliability(node_p=write(form.format(header) + rows)), true)
    for header in UNKNOWN[: 1 if "#" in form else None]:
        with pytest.raises(subrel.InputError, match="head the column p"):
            WHOLE.reliability(node_p=write(form.format(header) + rows))


@pytest.mark.parametrize(
    "content",
    [
        ",q\n0,0.1\n1,0.2",
        ",node,fail (%)\n7,0,10\n8,1,20",
        '"node" "q"\n"1" 1 0.2\n"2" 0 0.1',
        "node,p,q\n0,0.9,0.1\n1,0.8,0.2",
        "Failure probabilities\n0,0.1\n1,0.2",
    ],
)
def test_frames_of_chances(content, write):
    assert oracle.encloses(WHOLE.reliability(node_p=write(content)), Fraction(72, 100))


@pytest.mark.parametrize(
    "content",
    [
        "node,state\ncn0,down\ncn1,idle\ncn2,alloc",
        "cn0 failed\ncn1 ok",
        "NODELIST NODES PARTITION STATE\ncn0 1 batch* idle*\ncn1 1 batch* mix",
        "NAME STATUS AGE\ncn0 NotReady 5d\ncn1 Ready 5d",
        ",host,is_up\n0,cn0,False\n1,cn1,True",
        "node,failed\ncn0,1\ncn1,0",
        "# node failed\ncn0 1\ncn1 0",
        "node,mode\ncn0,offline\ncn1,online",
        "node,state,reason\ncn0,IDLE+DRAIN,fan\ncn1,idle,none",
        "node,reason\ncn0,fan",
        '"","x"\n"1","cn0"',
        "# failed nodes\ncn0 cn0",
    ],
)
def test_only_the_nodes_that_are_down_fail(content, write):
    assert PAIRS.search(write(content)).subnetworks == ["{cn1, cn2}", "{cn2, cn3}"]


@pytest.mark.parametrize(
    "content",
    [
        "cn0,cn1,down\ncn1,cn2,up",
        "source,target,up\ncn0,cn1,0\ncn1,cn2,1",
        "link,state\ncn0--cn1,down\ncn1--cn2,ok",
    ],
)
def test_only_the_links_that_are_down_fail(content, write):
    assert PAIRS.search(link_faults=write(content)).subnetworks == ["{cn1--cn2}", "{cn2--cn3}"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("node,state\ncn0,0\ncn1,1", "up or down"),
        ("node,state\ncn0,degraded", "up or down"),
        ("cn0,True\ncn1,False", "up or down"),
        ("node,zustand\ncn0,kaputt\ncn1,heil\ncn2,heil", "up or down"),
        ("node,errors\ncn0,0\ncn1,5", "up or down"),
        ("node,event\ncn0,down\ncn0,up", "both up and down"),
        ("node,p\ncn0,0.9", "to `node_p`"),
        ("Healthy nodes:\ncn0\ncn1", "what works"),
    ],
)
def test_unclear_states(content, cause, write):
    with pytest.raises(subrel.InputError, match=cause):
        PAIRS.search(write(content))


@pytest.mark.parametrize("content", ["0\n1\n0\n0", "0,0\n1,1\n2,0", "id,machine\n0,2\n1,3"])
def test_numbers_that_may_be_no_nodes(content, write):
    with pytest.raises(subrel.InputError, match="line 1"):
        subrel.network("mesh:4").subnetworks(block="2").search(write(content))
