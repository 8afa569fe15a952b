"""The format of a file is found from its marks, its ending and the flags."""

import json
import logging

import networkx as nx
import pytest
from link_sets import links

import subrel

RING = "1 2\n2 3\n3 4\n4 1\n"
LETTERS = {"a--b", "b--c", "a--c"}


def test_graph_formats(tmp_path):
    graph = nx.relabel_nodes(nx.petersen_graph(), lambda v: f"node {v}")
    nx.write_graphml(graph, tmp_path / "g.graphml")
    nx.write_gml(graph, tmp_path / "g.gml")
    nx.write_graph6(graph, tmp_path / "g.g6")
    (tmp_path / "pairs.json").write_text(json.dumps(list(graph.edges)))
    for key in ("links", "edges"):
        (tmp_path / f"{key}.json").write_text(json.dumps(nx.node_link_data(graph, edges=key)))
    for path in tmp_path.iterdir():
        read_back = subrel.network(path).to_networkx()
        assert nx.is_isomorphic(read_back, graph)
        assert path.suffix == ".g6" or set(read_back) == set(graph)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("leaf1 cn[1-4]\nleaf2 cn[5-8]\n", "range of nodes"),
        ("source,target\nleaf1,cn[1-4]\n", "range of nodes"),
        ("a slots=2\nb slots=2\n", "setting"),
        ("SwitchName=s Nodes=a,b\n", "Slurm"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n", "Git LFS"),
        ("Id,Label\n0,Lima\n1,Oslo\n", "not understood"),
        ("node,rack\n1,1\n2,1\n3,2\n", "not understood"),
        ("x,y\n0,1\n1,2\n2,0\n", "not understood"),
        ("from,to,connected\na,b,True\nb,c,False\n", "no link"),
        ('Source,Target\na,"b,c"\nd,"e,f"\n', "one node or several"),
        ("a\tpp\tb\tc\nb\tpp\tc\n", r"more than two nodes[^(]*$"),
        ("[[0 1 ... 0]\n ...\n [0 0 ... 1]]", "printed with"),
        ("[[], [7, 9, 8, 7]]", "item 1: a link needs two nodes"),
        ("cn1,up\ncn2,down\n", "states"),
        ("0.1 0.5\n0.3 0.2\n", "measurements"),
        ("[[0.1, 0.5], [0.3, 0.2]]", "measurements"),
        ("We keep the wiring here, in one file.\nAsk first, please.\n", "sentence"),
        ("1 Lima\n2 Oslo\n3 Rome\n#\n1 2\n2 3\n", "TGF"),
        ("4 9\n" + RING, "another number of links"),
        (RING + "Total 4\n", "end of the list"),
        (RING + "more links\n1 3\n", "heading"),
        ("1 0 0\n1 1 0\n0 1 1\n0 0 1\n0 0 1\n", "matrix"),
        (",x,y,z\na,1,0,1\nb,0,1,1\nc,1,1,0\n", "matrix"),
        ("a,b,c\nb,c,d\nc,d,e\n", "more than two nodes"),
        ("0 2 1 2\n1 1 0\n2 1 0\n", "counts|more than two"),
        ("graph G {\n a -- b\n}\n", "DOT"),
        ("<gexf><graph/></gexf>", "GEXF"),
        ("p cnf 2 1\n1 2 0\n", "DIMACS formula"),
        ('{"name": "x", "version": 1}', "no network"),
        (b"\x93NUMPY\x01\x00", "savetxt"),
        ("p edge 3 3\ne 1 2\ne 2 3\n", "promises 3 links"),
        ("p edge 3 1\ne 1 4\n", "line 2: .* from 1 to 3"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 3\n", "square"),
        ("%%MatrixMarket matrix coordinate pattern general\n9 9 999999999999\n1 2\n", "fewer"),
        ("*Vertices 2\n*Edges\n1 3\n", "not a node"),
        ('{"backend_name": "sim", "n_qubits": 9, "coupling_map": null}', "without a coupling"),
    ],
)
def test_what_is_no_network_is_named(content, cause, write):
    with pytest.raises(subrel.InputError, match=cause):
        subrel.network(write(content))


def test_one_note_says_what_was_read(write, caplog):
    with caplog.at_level(logging.WARNING):
        subrel.network(path := write("My rack\nw,to,from\n1,b,a\n2,c,b\n"))
    (message,) = caplog.messages
    assert message.startswith(
        f"read {path} as a list of links in columns 3 and 2: 3 nodes, 2 links"
    )
    assert "the first 'a--b'" in message


def test_an_export_gives_no_note_and_sets_no_filter(caplog):
    network = subrel.network(subrel.network("mesh:3").to_networkx())
    with caplog.at_level(logging.WARNING):
        network.export(to="csv")
    assert not caplog.messages


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("info star:4 --from matrix", "describes a file"),
        ("info star:4 --pattern mesh:2 --columns 1,2", "describes a file"),
        ("info ring.txt --pattern-from matrix", "--pattern"),
        ("info ring.txt --from excel", "no format"),
        ("info ring.txt --from matrix", "no adjacency matrix"),
        ("info ring.txt --from gml", "not valid GML"),
        ("info ring.txt --from adjlist --columns 1,2", "picks the ends"),
        ("info ring.txt --columns 1,3", "from 1 to 2"),
        ("info ring.txt --columns 1", "two columns"),
        ("info ring.txt --columns a,b", "no header"),
        ("info sets:ring.txt --from gml", "--from sets"),
    ],
)
def test_flags_that_do_not_fit(words, cause, cli, write):
    write(RING, "ring.txt")
    result = cli(words)
    assert (result.code, result.err.count("\n")) == (2, 1)
    assert cause in result.err


def test_the_api_takes_the_same_words(write):
    path = write("w,one,other\n5,a,b\n6,b,c\n7,c,a\n")
    for columns in ("one,other", ["one", "other"], (2, 3), "2-3"):
        assert links(subrel.network(path, columns=columns, format="edgelist")) == LETTERS
    path = write(json.dumps([{"x": "a", "y": "b"}]), "records.json")
    assert subrel.network("mesh:3").subnetworks(pattern=path, columns="x,y").count == 2
