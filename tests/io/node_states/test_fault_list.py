"""Lists and tables of faults, as people save them."""

import networkx as nx
import pytest

import subrel

STAR = subrel.network("nk-star:5,3").subnetworks()


@pytest.mark.parametrize(
    "content",
    [
        "214\n143\n145\n",
        "214, 143 145",
        "F = {214, 143,\n145}.",
        r"$\{214, 143, 145\}$",
        "故障点\n214，143、145".encode("gbk"),
        "Faults on Monday\nnode;why\n214;heat\n143;disk\n145;fan",
        "when,node\n1,214\n2,143\n3,145",
        "214,2026-01-02\n143,2026-01-03\n145,2026-02-01",
        "2 1 4\n1 4 3\n1 4 5",
        "(2,1,4),(1,4,3),(1,4,5)",
        "214\n143\n145\n214",
        "['214', '143', '145']",
    ],
)
def test_fault_lists_as_people_save_them(content, write):
    assert STAR.search(write(content)) == STAR.search([214, 143, 145])


@pytest.mark.parametrize(
    ("content", "line"),
    [("999\n214", 1), ("21x\n214", 1), ("214\nfan\n143", 2), ("214,999\n143", 1)],
)
def test_a_fault_that_is_no_node(content, line, write):
    with pytest.raises(subrel.InputError, match=f"line {line}: .* is not a node"):
        STAR.search(write(content))


def test_faults_of_a_grid_and_of_named_nodes(write):
    torus = subrel.network("torus:4x4x4").subnetworks(block="2x2x2")
    expected = torus.search([(1, 2, 3), (0, 0, 1)])
    for text in (
        "1,2,3\n0,0,1",
        "z,y,x,why\n3,2,1,a\n1,0,0,b",
        "x,y,z,why\n1,2,3,fan\n0,0,1,disk",
        "x,y,z,state\n1,2,3,down\n2,2,2,up\n0,0,1,down",
        "1-2-3,0-0-1",
        "(1, 2, 3) (0, 0, 1)",
    ):
        assert torus.search(write(text)) == expected
    cities = subrel.network(nx.path_graph(["New York", "Lima", "Quito"])).subnetworks(
        pattern="mesh:2"
    )
    assert cities.search(write("New York\n")).subnetworks == ["{Lima, Quito}"]
    assert cities.search(link_faults=write("Quito,Lima")).subnetworks == ["{New York--Lima}"]
    with pytest.raises(subrel.InputError, match="line 1"):
        cities.search(write("Limma\nQuito"))


NAMED = subrel.network(nx.path_graph(["cn0", "cn1", "cn2", "cn3"]))


PAIRS = NAMED.subnetworks(pattern="mesh:2")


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
