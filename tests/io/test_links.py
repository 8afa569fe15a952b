"""A list of links accounts for every column, and what earlier releases read is still read."""

import json
import random
import re
import shlex

import networkx as nx
import pytest

import subrel


def links(network):
    return {"--".join(sorted(link)) for link in network.links}


def exported(cli, *flags):
    result = cli("export net.txt --to csv", *flags)
    assert result.code == 0, result.err
    return {"--".join(sorted(line.split(","))) for line in result.out.splitlines()[1:]}


def warnings(caplog):
    return " ".join(message for message in caplog.messages if message.startswith("warning"))


CABLES = [("db1", "e0", "tor", "p1"), ("db1", "e1", "tor", "p2"), ("db2", "e0", "agg", "p1")]


@pytest.mark.parametrize(
    "header",
    [
        "side_a_device,side_a_name,side_b_device,side_b_name",
        "Device A,Side A,Device B,Side B",
        "src_machine,src_nic,dst_machine,dst_nic",
        "from_host,from_name,to_switch,to_name",
        "localHostname,localLabel,remoteHostname,remoteLabel",
    ],
)
@pytest.mark.parametrize("order", [(0, 1, 2, 3), (1, 0, 3, 2), (3, 1, 2, 0)])
def test_the_ends_are_devices_and_no_ports(header, order, write):
    keys, *rows = ([row[i] for i in order] for row in [header.split(","), *CABLES])
    table = "\n".join(map(",".join, [keys, *rows]))
    records = json.dumps([dict(zip(keys, row, strict=True)) for row in rows])
    for content in (table, records):
        assert links(subrel.network(write(content))) == {"db1--tor", "agg--db2"}


def test_another_name_of_each_device_stays_its_label(write):
    content = "src_id,src_host,dst_id,dst_host\n1,ant,2,bee\n2,bee,3,cat\n"
    assert links(subrel.network(write(content))) == {"1--2", "2--3"}


@pytest.mark.parametrize(
    "content",
    [
        "4 3\n1 9 12\n2 30 7\n3 55 61\n4 8 8\n1 2 70\n2 3 70\n1 3 45\n",
        "4 3\n1\n2\n3\n4\n1 2\n2 3\n1 3\n",
    ],
)
def test_counts_tell_the_rows_of_nodes_from_those_of_links(content, write):
    network = subrel.network(write(content))
    assert (network.node_count, links(network)) == (4, {"1--2", "2--3", "1--3"})


@pytest.mark.parametrize(
    "content",
    ["4 7\n1 2 80\n2 3 80\n3 4 95\n", "6 8\nant bee\nbee cat\n", "4 4 6\n1 2\n2 3\n3 4\n"],
)
def test_counts_that_the_rows_contradict_are_refused(content, write):
    with pytest.raises(subrel.InputError, match="another number of links"):
        subrel.network(write(content))


@pytest.mark.parametrize(
    ("content", "expected", "warning"),
    [
        ("p 7\nq 8\nr 7\n", "7--p 8--q 7--r", "table of nodes and their properties"),
        ("p 7 250\nq 8 310\nr 7 120\n", "7--p 8--q 7--r", "table of nodes"),
        ("s1:4 s2:1\ns2:3 s3:1\n", "s1:4--s2:1 s2:3--s3:1", "may be ports"),
        ("u,v\nBern,Riga\nRiga,BERN\n", "Bern--Riga BERN--Riga", "'Bern' and 'BERN'"),
        ("gene,protein\n1,7\n2,7\n", "1--7 2--7", "'gene' and 'protein' are taken"),
        ("host,tor\nh1,20\nh2,20\n", "20--h1 20--h2", "'host' and 'tor' are taken"),
        ("-3 1\n-3 2\n-4 1\n", "-3--1 -3--2 -4--1", "negative"),
        ("k=1 k=2\nk=2 k=3\n", "k=1--k=2 k=2--k=3", "looks like a setting"),
        ("4 5\n5 6\ns t\n", "4--5 5--6 s--t", "could be a heading"),
        ("1 2\n2 3 50\n3 4 60\n", "1--2 2--3 3--4", "column 3"),
        ("1 2 6\n2 3 5\n3 4 7\n", "1--2 2--3 3--4", "column 3"),
        ("# Nodes: 9 Edges: 12\n1 2\n2 3\n", "1--2 2--3", "12 links, but 2 are listed"),
        ("a--b,see c -> d\nb--c,new\n", "a--b b--c", "column 3"),
        ("source_id,target_id,source_host,target_host\n1,2,a,a\n", "1--2", "'source_host'"),
        ("u,v,state\na,b,up\nb,c,planned\n", "a--b b--c", r"'state' \('up', 'planned'\)"),
        ("a b {'p': 0.9}\nb c {'p': 0.8}\n", "a--b b--c", "attributes p"),
        ('[{"from": 1, "to": 2, "spare": true}]', "1--2", "'spare'"),
    ],
)
def test_what_is_only_odd_is_read_with_a_warning(content, expected, warning, write, caplog):
    assert links(subrel.network(write(content))) == set(expected.split())
    assert re.search(warning, warnings(caplog))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("c[1] c[2]\nc[2] c[3]\n", "c[1]--c[2] c[2]--c[3]"),
        ("c(1) c(2)\nc(2) c(3)\n", "c(1)--c(2) c(2)--c(3)"),
        ("[(4, 5), (4, 6)]\n[(4, 5), (5, 6)]\n", "4--5 4--6 5--6"),
        ("4 -> 5 -> 6\n5 -> 4\n6 -> 4\n", "4--5 4--6"),
        ("s 4\n4 5\n5 t\n", "4--s 4--5 5--t"),
        ("src,node2\nn1,n2\nn2,n3\n", "n1--n2 n2--n3"),
        ("ans =\n\n  4  5\n  5  6\n", "4--5 5--6"),
        ("fe80::,fe81::\nfe81::,fe82::\n", "fe80::--fe81:: fe81::--fe82::"),
        ("# 3 nodes, 2 links\nu,v,length,comment\na,b,3,old\nb,c,4,\n", "a--b b--c"),
    ],
)
def test_what_is_plain_gets_no_warning(content, expected, write, caplog):
    assert links(subrel.network(write(content))) == set(expected.split())
    assert not warnings(caplog)


def test_an_odd_pattern_is_read_too(cli, write):
    write("p 7\nq 7\n", "path.txt")
    result = cli("info mesh:5 --pattern path.txt --format json")
    assert result.json["subnetworks"] == 3
    assert "warning: path.txt" in result.err


@pytest.mark.parametrize(
    "header", ["node,temperature", "host,cpus", "name,age", "server,status", "node,failure rate"]
)
def test_a_header_that_says_what_nodes_have_is_refused(header, write):
    with pytest.raises(subrel.InputError, match=r"not understood.* \('41', '56'\)"):
        subrel.network(write(f"{header}\nn1,41\nn2,56\n"))


RACKS = "src_rack,src_node,dst_rack,dst_node\nr1,1,r2,2\nr2,1,r3,3\n"


@pytest.mark.parametrize(
    ("content", "readings"),
    [
        ("4 -> 5 -> 6\n6 -> 7\n", ["4--5 5--6 6--7", "4--5 4--6 6--7"]),
        ("src_row,src_col,dst_row,dst_col\n0,0,1,0\n1,1,2,1\n", ["0--1 1--2"]),
        ("3 2\n1 40\n2 50\n3 60\n1 2\n1 3\n", ["1--2 1--3", "2--3 1--40 2--50 3--60 1--2 1--3"]),
        (RACKS, ["1--2 1--3", "r1--r2 r2--r3"]),
        ("a_box,a_name,b_box,b_name\nx,e0,y,e1\ny,e0,z,e1\n", ["x--y y--z", "e0--e1"]),
        ("node,rack\nn1,r1\nn2,r1\n", ["n1--r1 n2--r1"]),
        ("u,v,up\na,b,1\nb,c,0\n", ["a--b b--c"]),
        ("0.25 0.5\n0.75 0.125\n", ["0.25--0.5 0.125--0.75"]),
        ("n1 up\nn2 down\n", ["n1--up down--n2"]),
        ("4 5\n5 6\nend 6\n", ["4--5 5--6 6--end"]),
        ("batch,left bank,far shore\n7,1,2\n7,2,3\n8,3,1\n", ["1--2 2--3 1--3"]),
    ],
)
def test_the_advice_of_a_refusal_leads_to_each_reading(content, readings, cli, write):
    write(content, "net.txt")
    refusal = cli("info net.txt")
    assert refusal.code == 2
    flags = re.findall(r"--from [\w-]+|--columns (?:'[^']*'|\w+,\w+)", refusal.err)
    results = [exported(cli, *shlex.split(flag)) for flag in flags]
    for reading in readings:
        assert set(reading.split()) in results


UNKNOWN_CELLS = {
    "one value": lambda rng: "k7",
    "a few values": lambda rng: rng.choice(["red", "green", "blue"]),
    "numbers": lambda rng: str(rng.randrange(40)),
    "decimals": lambda rng: f"{rng.random():.3f}",
    "truth values": lambda rng: rng.choice(["true", "false"]),
    "bits": lambda rng: rng.choice("01"),
}
HEADERS = [["source", "target"], ["DeviceA", "DeviceB"], ["host", "switch"], ["caller", "callee"]]


@pytest.mark.parametrize("cells", UNKNOWN_CELLS)
def test_an_unknown_column_changes_nothing_or_is_named(cells, write, caplog):
    rng = random.Random(cells)
    for _ in range(80):
        graph = nx.gnm_random_graph(8, 14, seed=rng.randrange(1000))
        label = rng.choice(["{}", "n{}"]).format
        rows = [[label(one), label(other)] for one, other in graph.edges]
        expected = {"--".join(sorted(row)) for row in rows}
        header = list(rng.choice(HEADERS))
        place = rng.randrange(3)
        header.insert(place, "quux")
        for row in rows:
            row.insert(place, UNKNOWN_CELLS[cells](rng))
        content = "\n".join(map(rng.choice(",;\t ").join, [header, *rows]))
        caplog.clear()
        try:
            network = subrel.network(write(content))
        except subrel.InputError as refusal:
            assert "'quux'" in str(refusal), content
        else:
            assert links(network) == expected, content
            assert "'quux'" in warnings(caplog), content
