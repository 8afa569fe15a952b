"""Lists as programming languages print them give one link or one set for each inner list."""

import networkx as nx
import numpy as np
import pytest

import subrel

PATH = {("5", "6"), ("6", "7"), ("7", "8")}


def links(network):
    return {tuple(sorted(link)) for link in network.links}


@pytest.mark.parametrize(
    "printed",
    [
        lambda graph: str(list(graph.edges)),
        lambda graph: repr(graph.edges),
        lambda graph: str(tuple(graph.edges)),
        lambda graph: str(set(graph.edges)),
        lambda graph: repr(graph.edges(data=True)),
        lambda graph: "edges = [\n" + "".join(f"    {edge},\n" for edge in graph.edges) + "]",
        lambda graph: "\n".join(map(str, graph.edges)),
    ],
)
@pytest.mark.parametrize(
    "graph", [nx.grid_2d_graph(2, 3), nx.hypercube_graph(3), nx.wheel_graph(6)]
)
def test_printed_edges_are_the_graph_itself(graph, printed, write):
    assert links(subrel.network(write(printed(graph)))) == links(subrel.network(graph))


@pytest.mark.parametrize(
    "content",
    [
        "{5 <-> 6, 6 <-> 7, 7 <-> 8}",
        "{5 -> 6, 6 -> 7,\n 7 -> 8}",
        "Out[4]= Graph[{5 <-> 6, 6 <-> 7, 7 <-> 8}]",
        "{UndirectedEdge[5, 6], UndirectedEdge[6, 7], UndirectedEdge[7, 8]}",
        r"{5 \[UndirectedEdge] 6, 6 \[UndirectedEdge] 7, 7 \[UndirectedEdge] 8}",
        "5--6, 6--7\n7--8\n",
        "5->6; 6->7; 7->8\n",
        "+ 3/3 edges from 9f3c2aa:\n[1] 5--6 6--7\n[3] 7--8\n",
        str([(np.int64(node), np.int64(node + 1)) for node in (5, 6, 7)]),
    ],
)
def test_no_link_of_a_line_is_dropped(content, cli, write):
    write(content, "path.txt")
    _header, *lines = cli("export path.txt --to csv").out.splitlines()
    assert {tuple(line.split(",")) for line in lines} == PATH


@pytest.mark.parametrize(
    "content",
    [
        "[[1]]\n[1] 4 5 6\n\n[[2]]\n[1] 6 7\n\n",
        "> cuts\n$first\n [1] 4 5\n [3] 6\n\n$second\n[1] 6 7\n",
        '[[1]]\n[1] "fan a" "fan b" "psu"\n\n[[2]]\n[1] "psu" "nic"\n',
        "[[1]]\n+ 3/9 vertices, from 9f3c2aa:\n[1] 4 5 6\n\n[[2]]\n+ 2/9 vertices:\n[1] 6 7\n",
        "[1] 4 5 6\n[2] 6 7\n",
        "cuts <- list(c(4, 5, 6), c(6, 7))",
        "[frozenset({4, 5, 6}), frozenset({6, 7})]",
        "Set([4, 5, 6])\nSet([6, 7])\n",
        "((4, 5, 6), (6, 7))",
        "Out[7]: [[4, 5, 6], [6, 7]]",
        "[{(0, 0), (0, 1), (1, 0)}, {(1, 0), (1, 1)}]",
        "{(0, 0), (0, 1), (1, 0)}\n{(1, 0), (1, 1)}\n",
    ],
)
def test_printed_sets(content, cli, write):
    write(content, "sets.txt")
    # Sets of three and two elements that share one: 1/8 + 1/4 - 1/16
    assert "0.3125" in cli("reliability sets:sets.txt -p 0.5").out.split()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("[[1]]\n[1] 4 5\n[7] 6\n", r"line 3: \[7\] does not follow"),
        ("[[1]]\n[1] 4 5\n\n[[2]]\nNULL\n", "line 5: this is no vector"),
    ],
)
def test_a_damaged_list_of_r_is_refused(content, cause, write):
    with pytest.raises(subrel.InputError, match=cause):
        subrel.network(f"sets:{write(content)}")


def test_a_number_in_brackets_could_be_a_node(write):
    with pytest.raises(subrel.InputError, match="could be a node or number the row"):
        subrel.network(write("[1] 2 3\n[2] 3 4\n"))
