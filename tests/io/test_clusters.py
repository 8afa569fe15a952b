"""Clusters and failure domains from files."""

import json
from fractions import Fraction

import cluster_files as files
import pytest
import yaml

import subrel
from subrel.io.clusters.domain_table import Domain, read_domains
from subrel.io.clusters.recognition import read_cluster
from subrel.model.hostlist import expand
from subrel.networks.graph import Graph
from subrel.networks.spec import parse_spec

FOUR = Graph("four", expand("n[1-4]"), ())


def named(wiring, groups):
    return {name: " ".join(wiring.labels[i] for i in nodes) for name, nodes in groups.items()}


def racks(path, level=None, topology=None):
    wiring = read_cluster(path, None, topology)
    return named(wiring, wiring.racks(level))


def test_a_tree(write):
    path = write(files.TREE)
    assert racks(path) == racks(path, "1") == {"l1": "n1 n2 n3", "l2": "n4 n5", "l3": "n6 n7"}
    assert racks(path, "2") == {"l1": "n1 n2 n3", "l2": "n4 n5", "mid": "n6 n7"}
    assert read_cluster(path).roots == {"top": list(range(7))}
    with pytest.raises(subrel.InputError, match="1 for the leaf"):
        racks(path, "0")


def test_includes_and_scontrol(write):
    write("SwitchName=a Nodes=n1,n\\#2\n", "more.conf")
    assert racks(write("# all\nInclude more.conf\n")) == {"a": "n1 n#2"}
    text = "SwitchName=a Level=0 Nodes=n1\nSwitchName=b Level=1 Nodes=n1 Switches=a"
    assert racks(write(text)) == {"a": "n1"}


def test_blocks(write):
    path = write(files.BLOCKS)
    assert racks(path) == {"A": "n1 n2", "B": "", "C": "n3 n4 n5"}
    assert racks(path, "4") == {"A..B": "n1 n2", "C": "n3 n4 n5"}
    unsized = write("BlockName=A\nBlockName=B Nodes=n[1-3]")
    assert read_cluster(unsized).block_sizes == (3, 6, 12, 24, 48)


def test_entries_of_yaml(write):
    path = write(files.YAML)
    assert racks(path) == {"a": "007 no"}
    assert racks(path, "2", "tr") == {"no": "n1 n2 n3"}
    assert racks(path, None, "ri") == {"p": "p3 p1 p2", "q": "007 no"}
    for name, cause in (("fl", "names no nodes"), ("x", "tr, bl, fl, ri")):
        with pytest.raises(subrel.InputError, match=cause):
            racks(path, None, name)


def test_placements(write):
    wiring = read_cluster(write(files.TORUS))
    boxes = {size: set(map(frozenset, own.values())) for size, own in wiring.boxes.items()}
    assert {size: len(own) for size, own in boxes.items()} == {4: 18, 8: 3, 12: 6}
    assert list(map(len, wiring.boxes.values())) == [18, 3, 6]
    across = {i for i in range(24) if i % 6 in (5, 0, 1)}
    for box in ({0, 1, 6, 7}, {4, 5, 0, 1}, {5, 0, 11, 6, 17, 12, 23, 18}, across):
        assert box in boxes[len(box)]
    wiring = read_cluster(write(files.REGIONS))
    assert named(wiring, wiring.boxes[2]) == {
        "pod 2x1x1 at 0,0,0": "a b",
        "pod 2x1x1 at 3,0,0": "d a",
    }


@pytest.mark.parametrize("text", [files.NODES, yaml.safe_dump(json.loads(files.NODES))])
def test_kubernetes(text, write, caplog):
    path, expected = write(text), {"b1/r1": "n1", "b2/r1": "n2 n3"}
    for level in (None, "rack", "a.io/topology-rack", "block,topology-rack"):
        assert racks(path, level) == expected
    assert "1 node without" in caplog.text
    assert racks(path, "block") == {"b1": "n1", "b2": "n2 n3"}
    wiring = read_cluster(write(text.replace("topology-", "my-")))
    assert len(wiring.labels) == 4
    with pytest.raises(subrel.InputError, match=r"a\.io/my-rack"):
        wiring.racks(None)


def test_kind(write):
    assert racks(write(files.KIND)) == {"01": "kind-worker", "1": "kind-worker2"}


def test_tables(write):
    path = write(files.RACKS)
    assert racks(path) == {"b1/r1": "n1 n2", "b2/r1": "n3", "b2/r2": "n4", "b1/r2": "n5"}
    assert racks(path, "Block") == {"b1": "n1 n2 n5 n6", "b2": "n3 n4"}
    assert racks(path, "rack,") == {"r1": "n1 n2 n3", "r2": "n4 n5"}
    assert racks(write("rack\tnodes\n1.0\ta,b\n1\tc")) == {"1": "a b c"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("SwitchName=a Nodes=n1 Switches=b", "not both"),
        ("SwitchName=a Switches=b", "not defined"),
        ("SwitchName=a Switches=a", "below itself"),
        ("SwitchName=a Nodes=n1\nSwitchName=a", "line 2: .* repeated"),
        ("SwitchName=a Nodes=n1, n2", "no spaces"),
        ("SwitchName=a Nodes= LinkSpeed=1", "holds another key"),
        ("SwitchName=a Nodes=n1;n2", "no single name"),
        ("SwitchName=a Node=n1", "does not belong"),
        ("SwitchName=a Nodes=n1\nBlockName=b Nodes=n1", "give `topology` one of"),
        ("Include data.txt", "too often"),
        ("BlockName=a Nodes=n1\nBlockSizes=2,6", "power of two"),
        ("RingName=a Nodes=n[1-17]", "at most 16"),
        (files.YAML.replace("true\n", "false\n"), "no default topology"),
        (files.REGIONS.replace('"a,b"', "a,b"), "quote host lists"),
        (files.REGIONS.replace("x: 3", "x: 1"), "overlaps"),
        (files.TORUS.replace("23", "22"), "23 nodes for 24 cells"),
        (files.TORUS + "        nodes: u[00-23]", "repeated"),
        ("- topology: " + "[" * 10**5, "nest"),
        ("apiVersion: v1\nkind: Topology\nspec: {levels: [{nodeLabel: r}]}", "level='r'$"),
        ('{"kind": "PodList", "items": [{}]}', "'Pod'"),
        ("n1,r1\nn2,r1", "lacks its header"),
        ("node,rack\nn1,n2,r1", "line up"),
        ("node,rack\nn1 n2,r1", "one node or several"),
        ("node,rack\nn1,r1\nn[1-2],r2", "elsewhere"),
        ("rack,nodes\nr1,18\nr2,16", "count the nodes"),
        (files.LISTINGS[4], "goes to `faults`"),
    ],
    ids=lambda text: text[:30],
)
def test_refusals(text, cause, write):
    with pytest.raises(subrel.InputError, match=cause):
        racks(write(text))


def test_sizes_are_predicted(write):
    bomb = "- topology: &a0 x\n" + "".join(f"- &a{i + 1} [*a{i}, *a{i}]\n" for i in range(50))
    torus = files.TORUS.replace("x: 6", "x: 900000").replace("x: 4", "x: 899999")
    for text in (bomb, torus):
        with pytest.raises(subrel.TooLargeError):
            read_cluster(write(text))


@pytest.mark.parametrize("text", [files.TREE, files.YAML, files.NODES, files.KIND, files.RACKS])
def test_a_cluster_is_no_plain_network(text, write):
    with pytest.raises(subrel.InputError, match=r"cluster:.*data\.txt"):
        subrel.network(write(text))


def test_domains(write):
    expected = (Domain("psu", (0, 1, 2), Fraction(9, 10)), Domain("fan", (1,)))
    assert read_domains(write(files.DOMAINS), FOUR) == expected
    assert read_domains(write("n4 a\nn1 a"), FOUR) == (Domain("a", (0, 3)),)
    mesh = parse_spec("mesh:2x2")
    assert read_domains(write("x,y,domain\n1,0,7\n1,1,7"), mesh) == (Domain("7", (2, 3)),)
    assert read_domains(write("domain,node\n0,1-0\n0,1-1"), mesh) == (Domain("0", (2, 3)),)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("node,domain,p\nn1,a,0.9\nn2,a,0.8", "line 3: .* two values"),
        ("node,domain,failure rate\nn1,a,0.1", "not understood"),
        ("node,p\nn1,0.9", "no column names"),
        ("n1,0.9\nn2,0.8", "head it"),
        ("node,domain,p\nn1,a,0,9", "more cells"),
        ("node,domain\nn9,a", "not a node"),
        ("n1 n2\nn3 n4", "head it"),
    ],
)
def test_unclear_domains(text, cause, write):
    with pytest.raises(subrel.InputError, match=cause):
        read_domains(write(text), FOUR)
