"""Files that describe no cluster, or too large a one."""

import cluster_files as files
import pytest
from racks_of_files import racks

import subrel
from subrel.io.clusters.recognition import read_cluster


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
