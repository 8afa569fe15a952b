"""A list of links accounts for every column and line, also below its counts."""

import logging
import random
import re
import shlex

import networkx as nx
import pytest
from link_sets import links, warnings

import subrel


def exported(cli, *flags):
    result = cli("export net.txt --to csv", *flags)
    assert result.code == 0, result.err
    return {"--".join(sorted(line.split(","))) for line in result.out.splitlines()[1:]}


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


CLEAN = "1,2\n2,3\n3,10\n10,1\n"


def test_no_line_is_skipped_silently(write, caplog):
    with caplog.at_level(logging.WARNING):
        subrel.network(write("My machine\nsource,target\n" + CLEAN + "2,1\n3,3\n"))
    (message,) = caplog.messages
    for words in ("'source target', below 1 more line", "1 link from a node to itself", "1 repeat"):
        assert words in message


def test_a_commented_header_may_hold_a_number(write):
    network = subrel.network(write("# id source target 2026\n7 a b 1\n8 b c 1\n9 c a 2\n"))
    assert (sorted(network.nodes), network.link_count) == (["a", "b", "c"], 3)
