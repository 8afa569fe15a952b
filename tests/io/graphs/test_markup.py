"""GraphML and GML: labels, groups, directions and parallel links."""

import networkx as nx
import pytest

import subrel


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
THERE = '<edge source="a" target="b"{}/>'
BACK = '<edge source="b" target="a"{}/>'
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


def test_parallel_links_count_only_where_the_format_says_so(tmp_path):
    nx.write_graphml(nx.MultiGraph([(0, 1), (0, 1)]), tmp_path / "parallel.graphml")
    nx.write_graphml(nx.DiGraph([(0, 1), (1, 0)]), tmp_path / "arcs.graphml")
    assert subrel.network(tmp_path / "parallel.graphml").link_count == 2
    assert subrel.network(tmp_path / "arcs.graphml").link_count == 1


def test_xml_entities_are_not_expanded(write):
    text = '<!DOCTYPE g [<!ENTITY a "aaaa">]><graphml><graph><node id="&a;"/></graph></graphml>'
    with pytest.raises(subrel.InputError, match="entities"):
        subrel.network(write(text, "g.graphml"))
