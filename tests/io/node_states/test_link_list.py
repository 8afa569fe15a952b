"""Tables of faulty links."""

import networkx as nx
import pytest

import subrel

NAMED = subrel.network(nx.path_graph(["cn0", "cn1", "cn2", "cn3"]))


PAIRS = NAMED.subnetworks(pattern="mesh:2")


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
