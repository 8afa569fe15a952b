"""What could be two things is refused, and the flag that the message names settles it."""

import ast
import json
import logging
import re
import shlex

import pytest

import subrel

RING = "1 2\n2 3\n3 4\n4 1\n"
CYCLE = {"1--2", "2--3", "3--4", "1--4"}
LETTERS = {"a--b", "b--c", "a--c"}


def links(network):
    return {"--".join(sorted(link)) for link in network.links}


def keywords_in(message):
    pairs = re.findall(r"\((\w+)=([^()]*)\)", message)
    return [(keyword, ast.literal_eval(value)) for keyword, value in pairs]


def flags_in(message):
    return [shlex.split(flag) for flag in re.findall(r"\((--[^()]*)\)", message)]


@pytest.mark.parametrize(
    ("content", "readings"),
    [
        (
            "5 4\n1 2\n1 3\n3 4\n3 5\n",
            {
                "edgelist": {"4--5", "1--2", "1--3", "3--4", "3--5"},
                "counted": {"1--2", "1--3", "3--4", "3--5"},
            },
        ),
        (
            "[[0,1,2],[1,2,3]]",
            {"edgelist": {"0--1", "1--2"}, "edge-index": {"0--1", "1--2", "2--3"}},
        ),
        (
            "0 4 5\n4 0 6\n5 6 0\n",
            {"edgelist": {"0--4", "5--6"}, "matrix": {"0--1", "0--2", "1--2"}},
        ),
        ("0,1,0\n1,0,1\nNaN,1,0\n", {"matrix": {"0--1", "1--2"}}),
        ("1 2 3\n2 4 5\n3 6\n", {"adjlist": {"1--2", "1--3", "2--4", "2--5", "3--6"}}),
        ("a\tpp\tb\nb\tpp\tc\nc\tpp\ta\n", {"1,3": LETTERS}),
        ("e 1 2\ne 2 3\ne 3 4\ne 4 1\n", {"2,3": CYCLE}),
        ("1,a,b\n2,b,c\n3,c,a\n", {"2,3": LETTERS}),
        ("0,1,2\n1,1,4\n2,2,3\n3,3,4\n", {"2,3": CYCLE, "1,2": {"0--1"}}),
        ("1 21 2 22\n2 23 3 21\n3 22 4 21\n4 22 1 23\n", {"1,3": CYCLE}),
        ("s1,e0,s2,e1\ns2,e2,s3,e1\n", {"1,3": {"s1--s2", "s2--s3"}}),
        (
            "Left bank,Far shore\nLima,Oslo\nOslo,Rome\n",
            {
                "Left bank,Far shore": {"Lima--Oslo", "Oslo--Rome"},
                "edgelist": {"Far shore--Left bank", "Lima--Oslo", "Oslo--Rome"},
            },
        ),
    ],
)
def test_each_flag_leads_to_its_reading(content, readings, write):
    path = write(content)
    with pytest.raises(subrel.InputError) as refusal:
        subrel.network(path)
    flags = {value: flag for flag, value in flags_in(refusal.value.command_message())}
    keywords = {value: keyword for keyword, value in keywords_in(str(refusal.value))}
    assert readings.keys() <= flags.keys() == keywords.keys()
    for value, expected in readings.items():
        assert flags[value] == {"from_": "--from", "columns": "--columns"}[keywords[value]]
        assert links(subrel.network(path, **{keywords[value]: value})) == expected


@pytest.mark.parametrize("header", ['"Bank, left",Far shore', "Ann's bank,Far $hore"])
def test_advice_with_odd_headers_can_be_pasted(header, write):
    path = write(f"{header}\nLima,Oslo\nOslo,Rome\n")
    with pytest.raises(subrel.InputError) as refusal:
        subrel.network(path)
    columns = dict(keywords_in(str(refusal.value)))["columns"]
    assert links(subrel.network(path, columns=columns)) == {"Lima--Oslo", "Oslo--Rome"}
    assert dict(flags_in(refusal.value.command_message()))["--columns"] == header.replace('"', "")


def test_a_pattern_has_keywords_of_its_own(write):
    host = subrel.network(write("a,b\nb,c\nc,a\nc,d\n", "host.csv"))
    triangle = write("0 4 5\n4 0 6\n5 6 0\n")
    with pytest.raises(subrel.InputError) as refusal:
        host.subnetworks(pattern=triangle)
    assert ("pattern_from", "matrix") in keywords_in(str(refusal.value))
    assert host.subnetworks(pattern=triangle, pattern_from="matrix").info().subnetworks == 1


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


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1 2 3\n2 3 1\n3 4 1\n4 1 2\n", CYCLE),
        ("h1 sw1\nh2 sw1\nh3 sw2\n", {"h1--sw1", "h2--sw1", "h3--sw2"}),
        ("host,switch\nh1,core\nh2,edge\n", {"core--h1", "edge--h2"}),
        ("leaf1 hub\nleaf2 hub\n", {"hub--leaf1", "hub--leaf2"}),
        ("0 1\n2 3\n", {"0--1", "2--3"}),
        ("a,b\nb,c\nc,a\n", LETTERS),
        ('{"0": {"0": "a", "1": "b", "2": "c"}, "1": {"0": "b", "1": "c", "2": "a"}}', LETTERS),
        ('{"edges": [[0, 1, 1], [1, 0, 0], [1, 0, 0]]}', {"0--1", "0--2"}),
        ("0 1 1;\n1 0 0;\n1 0 0;\n", {"0--1", "0--2"}),
        ("A = np.array([[0, 1, 1],\n [1, 0, 0],\n [1, 0, 0]])", {"0--1", "0--2"}),
        ("[[2, 3], 1, 1]", {"1--2", "1--3"}),
        ("c\nc made up\nc\np col 3 2\ne 1 2\ne 1 3\n", {"1--2", "1--3"}),
        ("3 3\na b\nb c\nc a\n", LETTERS),
        ("a -> b\nb -> c\nc -> a\n", LETTERS),
        ("node1,node2\nnode3,node4\nnode4,node5", {"node1--node2", "node3--node4", "node4--node5"}),
        ("0,0 0,1\n0,1 1,1\n", {"0,0--0,1", "0,1--1,1"}),
        ("q[0] q[1]\nq[1] q[2]\n", {"q[0]--q[1]", "q[1]--q[2]"}),
        ("1.1 1.2\n1.2 2.1\n", {"1.1--1.2", "1.2--2.1"}),
        ("# from,port,to\na,1,b\nb,2,c\nc,3,a\n", LETTERS),
        ("weight,foo,bar\n3,a,b\n1,b,c\n2,c,a\n", LETTERS),
        ("| from | to |\n|---|---|\n| a | b |\n| b | c |\n| c | a |\n", LETTERS),
        (",C,B,A\na,1,1,0\nb,0,0,1\nc,0,0,1\n", {"a--b", "a--c"}),
    ],
)
def test_what_is_clear_needs_no_flag(content, expected, write):
    assert links(subrel.network(write(content))) == expected


@pytest.mark.parametrize(
    "content",
    [
        "p edge 1000000000 1\ne 1 2\n",
        "*Vertices 1000000000\n",
        "%%MatrixMarket matrix coordinate pattern general\n1000000000 1000000000 1\n1 2\n",
        '{"n_qubits": 1000000000, "coupling_map": [[0, 1]]}',
        "1000000000 1\n2\n1\n",
    ],
)
def test_a_claimed_size_is_checked_first(content, write):
    with pytest.raises(subrel.TooLargeError, match="1,000,000,000 nodes"):
        subrel.network(write(content))


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("101 205\n330 417\n512 699\n720 801\n", "no two links"),
        ("a:1 b:1\nc:1 d:1\n", "no two links"),
        ("0.1 0.2\n0.2 0.3\n0.3 0.1\n", "decimals"),
        ("1.1 1.2\n2.1 2.2\n", "decimals"),
        ("Lima,Oslo\nOslo,Rome\nRome,LIMA\n", "'Lima' and 'LIMA'"),
    ],
)
def test_odd_plain_lists_are_read_with_a_warning(content, warning, write, caplog):
    assert subrel.network(write(content)).link_count == content.count("\n")
    assert re.search(f"warning: .*{warning}", caplog.messages[0])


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


def test_the_flags_go_to_the_network_or_else_to_the_pattern(cli, write):
    write("4 3\n1 3\n3 2\n2 4\n", "path.txt")
    write("0 4 5\n4 0 6\n5 6 0\n", "triangle.txt")
    write("a,x,b\nb,x,c\nc,x,a\nc,x,d\n", "host.csv")
    assert "(--from counted)" in cli("info star:3 --pattern path.txt").err
    assert (
        cli("info star:3 --pattern path.txt --from counted --format json").json["subnetworks"] == 6
    )
    both = "search host.csv --columns 1,3 --pattern triangle.txt"
    assert ["--pattern-from", "matrix"] in flags_in(cli(both).err)
    assert cli(f"{both} --pattern-from matrix").out.endswith("{a, b, c}\n")
    assert cli("export host.csv --columns 3,1 --to csv").out.count("\n") == 5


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


def graphml(nodes, edges="", keys=""):
    space = 'xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="urn:y"'
    return f'<graphml {space}>{keys}<graph edgedefault="directed">{nodes}{edges}</graph></graphml>'


def path_of(labels, markup):
    nodes = (
        f'<node id="n{i}"><data key="k">{markup.format(x)}</data></node>'
        for i, x in enumerate(labels)
    )
    edges = (f'<edge source="n{i}" target="n{i + 1}"/>' for i in range(len(labels) - 1))
    return graphml("".join(nodes), "".join(edges), '<key id="k" attr.name="Label"/>')


@pytest.mark.parametrize(
    "markup", ["{}", "<y:ShapeNode><y:NodeLabel>{}</y:NodeLabel></y:ShapeNode>"]
)
def test_faults_go_by_the_labels_that_are_shown(markup, write):
    system = subrel.network(write(path_of(["n1", "n2", "n3"], markup))).subnetworks(
        pattern="mesh:2"
    )
    assert system.search("n1").subnetworks == system.search("id:n0").subnetworks == ["{n2, n3}"]
    with pytest.raises(subrel.InputError, match="not a node"):
        system.search("n0")


def test_a_name_of_two_nodes_is_refused(write):
    system = subrel.network(write(path_of(["Paris", "n0", "Paris"], "{}"))).subnetworks(
        pattern="mesh:2"
    )
    for name in ("Paris", "n0"):
        with pytest.raises(subrel.InputError, match=r"could mean 2 nodes.*'id:n0'"):
            system.search(name)
    assert system.search("id:n0").subnetworks == ["{n1, n2}"]


def test_groups_are_no_nodes(write):
    inner = '<node id="box"><graph><node id="a"/><node id="b"/></graph></node>'
    assert subrel.network(write(graphml(inner, '<edge source="a" target="b"/>'))).nodes == [
        "a",
        "b",
    ]
    gml = "graph [ node [ id 0 isGroup 1 ] node [ id 1 gid 0 ] ]"
    assert subrel.network(write(gml)).nodes == ["1"]
    with pytest.raises(subrel.InputError, match="ends at the group"):
        subrel.network(write(graphml(inner, '<edge source="a" target="box"/>')))


PAIR = '<node id="a"/><node id="b"/>'
THERE, BACK = '<edge source="a" target="b"{}/>', '<edge source="b" target="a"{}/>'
GML = "# graph [\ngraph [ {} node [ id 0 x NaN ] node [ id 1 x 1e-05 ] {} ]"


@pytest.mark.parametrize(
    ("content", "count"),
    [
        (graphml(PAIR, (THERE + BACK).format("", "")), 1),
        (graphml(PAIR, (THERE + THERE + BACK).format("", "", "")), 2),
        (graphml(PAIR, (THERE + BACK).format(' directed="0"', ' directed="false"')), 2),
        (GML.format("", "edge [ source 0 target 1 ] " * 2), 2),
        (GML.format("multigraph 0", "edge [ source 0 target 1 ] " * 2), 1),
        (GML.format("directed 1", "edge [ source 0 target 1 ] edge [ source 1 target 0 ]"), 1),
        ("*Vertices 2\n*Arcs\n1 2\n2 1\n*Edges\n1 2\n", 2),
        ("p edge 2 2\ne 1 2\ne 2 1\n", 1),
        ('{"multigraph": true, "links": [[1, 2], [2, 1]]}', 2),
        ('{"links": [[1, 2], [2, 1]]}', 1),
    ],
)
def test_parallel_links_and_directions(content, count, write):
    assert subrel.network(write(content)).link_count == count
