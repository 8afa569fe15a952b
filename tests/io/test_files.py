import json
import re
from fractions import Fraction

import networkx as nx
import oracle
import pytest

import subrel
from subrel.model import limits

CLEAN = "1,2\n2,3\n3,10\n10,1\n"
STAR = subrel.network("nk-star:5,3").subnetworks()


def links_of(path, **options):
    return set(map(frozenset, subrel.network(path, **options).links))


def test_an_encoding_can_be_named(write):
    path = write("Москва,Тула\nТула,Омск".encode("cp1251"))
    assert subrel.network(path, encoding="cp1251").nodes == ["Москва", "Тула", "Омск"]


def test_limits_on_files(write, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(subrel.TooLargeError, match="too large to read"):
        subrel.network(write(CLEAN))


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


@pytest.mark.parametrize(
    "content",
    [
        "214,0.95\n143,0.5",
        "214;0,95\n143;0,5",
        "214 0,95\n143 0,5",
        "node\tp\n214\t95%\n143\t50%",
        "Survey of May\nnode,q\n214,0.05\n143,0.5",
        "rack,reliability (%),node\nA,95,214\nB,50,143",
        '214,"0,95",rack A\n143,"0,5",rack B',
        "节点，可靠性\n214，0.95\n143，0.5".encode("gbk"),
    ],
)
def test_node_tables_as_people_save_them(content, write):
    true = oracle.reliability(
        oracle.sets_of("nk-star:5,3"), "0.9", node_p={"214": "0.95", "143": "0.5"}
    )
    assert oracle.encloses(STAR.reliability(0.9, node_p=write(content)), true)


@pytest.mark.parametrize(
    "content",
    [
        "143,0.5\n214,0,95",
        "214,0.9\n214,0.8",
        "143,0.5\n214,95",
        "143,0.5\n214,0.9,0.8",
        "143,0.5\n214",
    ],
)
def test_unclear_node_tables(content, write):
    with pytest.raises(subrel.InputError, match="line 2"):
        STAR.reliability(0.9, node_p=write(content))


def test_a_rate_is_not_taken_for_a_reliability(write):
    with pytest.raises(subrel.InputError, match="head the column p"):
        STAR.reliability(0.9, node_p=write("node,failure rate\n214,0.001"))


@pytest.mark.parametrize(
    "content",
    [
        "1 2 3\n3 4\n",
        "{1,2,3}, {3,4}",
        "Allowed partitions\n1;2;3\n3;4;\n4;3",
        "{{1,2,3},\n{3,4}}",
        "partition,node1,node2,node3\nA,1,2,3\nB,3,4,",
    ],
)
def test_lists_of_sets(content, write):
    system = subrel.network(f"sets:{write(content)}").subnetworks()
    assert system.polynomial().terms == [(2, 1), (3, 1), (4, -1)]


ODD = [
    "=SUM(A1)",
    "New York",
    'say "hi"',
    "a,b",
    "#1",
    "<b>&",
    "$x_1$",
    "北京",
    "source",
    "(1, 2)",
    "'+1",
]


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


def test_labels_stay_plain_text(cli, tmp_path):
    nx.write_graphml(nx.cycle_graph(ODD), tmp_path / "odd.graphml")
    (tmp_path / "escape.json").write_text(json.dumps([["\x1b[31mred", "b"]]))
    assert "\n'=SUM(A1)," in cli("importance odd.graphml --pattern mesh:2 -p 0.5 --format csv").out
    assert "\x1b" not in cli("search escape.json --pattern mesh:2").out
    assert cli("draw odd.graphml --pattern mesh:2 --out odd.svg").code == 0
    assert "$x_1$" in (tmp_path / "odd.svg").read_text().replace("\\$", "$")
