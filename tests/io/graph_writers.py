"""A graph on the nodes 0, 1, ... as other programs write it.

Each writer gives the text, and the label that each node has in it.
"""

import io
import json

import networkx as nx
import numpy as np
import scipy.io
import scipy.sparse

WRITERS = {}


def rows(cells, gap=" "):
    return "".join(gap.join(map(str, row)) + "\n" for row in cells)


def saved(array, **options):
    text = io.StringIO()
    np.savetxt(text, array, **options)
    return text.getvalue()


def market(array, **options):
    data = io.BytesIO()
    scipy.io.mmwrite(data, array, **options)
    return data.getvalue().decode()


def matrix(graph):
    return nx.to_numpy_array(graph, dtype=int)


def lists(graph):
    return [list(graph[node]) for node in graph]


def led(graph):
    return [[node, *graph[node]] for node in graph]


def labelled(graph):
    return [[node, *row] for node, row in zip(graph, matrix(graph), strict=True)]


def arcs(graph):
    return [(a, b) for a in graph for b in graph[a]]


def quoted(cells):
    return [[f'"{cell}"' for cell in row] for row in cells]


def counts(graph):
    return f"{len(graph)} {graph.size()}"


def node_link(graph):
    return nx.node_link_data(graph, edges="links")


def by_place(graph):
    links = nx.convert_node_labels_to_integers(graph).edges
    nodes = [{"name": node} for node in graph]
    return {"nodes": nodes, "links": [{"source": a, "target": b} for a, b in links]}


def from_0(node):
    return node


def from_1(node):
    return node + 1


def named(node):
    return f"sw{node}"


def add(label, lone, writers):
    """`lone` says whether these formats can hold a node without links."""
    for name, write in writers.items():
        WRITERS[name] = (label, lone, write)


add(
    from_0,
    False,
    {
        "networkx.edgelist": lambda g: "\n".join(nx.generate_edgelist(g)),
        "snap.txt": lambda g: "# Graph\n# FromNodeId\tToNodeId\n" + rows(arcs(g), "\t"),
        "savetxt-links.txt": lambda g: saved(list(g.edges)),
        "pandas-links.csv": lambda g: (
            ",0,1\n" + rows(((i, *e) for i, e in enumerate(g.edges)), ",")
        ),
        "weights.txt": lambda g: rows((a, b, 0.5 + a) for a, b in g.edges),
        "pairs.json": lambda g: json.dumps(list(g.edges)),
        "edge-index.json": lambda g: json.dumps(np.array(arcs(g)).T.tolist()),
        "edge-index.txt": lambda g: saved(np.array(g.edges).T, fmt="%d"),
    },
)
add(
    named,
    False,
    {
        "r-links.csv": lambda g: rows(quoted([("V1", "V2"), *g.edges]), ","),
        "r-table.txt": lambda g: rows(
            quoted([("from", "to"), *((i, *e) for i, e in enumerate(g.edges, 1))])
        ),
        "cables.csv": lambda g: (
            "Cable,Device A,Port A,Device B,Port B\n"
            + rows(((i, a, 1, b, 2) for i, (a, b) in enumerate(g.edges)), ",")
        ),
        "records.json": lambda g: json.dumps([{"w": 1, "u": a, "v": b} for a, b in g.edges]),
        "frame.json": lambda g: json.dumps(
            dict(zip(("src", "dst"), zip(*g.edges, strict=True), strict=True))
        ),
    },
)
add(
    from_0,
    True,
    {
        "savetxt.txt": lambda g: saved(matrix(g)),
        "printed.txt": lambda g: repr(matrix(g) > 0),
        "upper.csv": lambda g: rows(np.triu(matrix(g)), ","),
        "laplacian.txt": lambda g: rows(np.diag(matrix(g).sum(0)) - matrix(g)),
        "matlab.m": lambda g: f"A = [{rows(matrix(g)).strip().replace(chr(10), '; ')}];",
        "matlab-lines.m": lambda g: f"A = [\n{rows(matrix(g))}];\n",
        "pandas.csv": lambda g: rows([["", *g], *labelled(g)], ","),
        "pandas-no-index.csv": lambda g: rows([g, *matrix(g)], ","),
        "matrix.json": lambda g: json.dumps(matrix(g).tolist()),
        "networkx.adjlist": lambda g: "\n".join(nx.generate_adjlist(g)),
        "networkx-adjlist.txt": lambda g: "\n".join(nx.generate_adjlist(g)),
        "brackets.txt": lambda g: rows((f"{node}:", list(g[node])) for node in g),
        "python.txt": lambda g: str(nx.to_dict_of_lists(g)),
        "neighbours.json": lambda g: json.dumps(lists(g)),
        "pyg.json": lambda g: json.dumps(
            {"num_nodes": len(g), "edge_index": np.array(arcs(g)).T.tolist()}
        ),
        "qiskit.json": lambda g: json.dumps({"n_qubits": len(g), "coupling_map": arcs(g)}),
        "d3-places.json": lambda g: json.dumps(by_place(g)),
        "graph.g6": lambda g: nx.to_graph6_bytes(g).decode(),
        "graph.s6": lambda g: nx.to_sparse6_bytes(g, header=False).decode(),
    },
)
add(
    from_1,
    True,
    {
        "counted.txt": lambda g: f"{counts(g)}\n{rows(g.edges)}",
        "metis.graph": lambda g: f"% made up\n{counts(g)}\n{rows(lists(g))}",
        "metis-weights.graph": lambda g: (
            f"{counts(g)} 011\n" + rows([7, *(f"{b} 5" for b in g[a])] for a in g)
        ),
        "dimacs.col": lambda g: f"c a, b\np edge {counts(g)}\n" + rows(("e", *e) for e in g.edges),
        "dimacs.gr": lambda g: (
            f"p sp {len(g)} {2 * g.size()}\n" + rows(("a", *arc, 9) for arc in arcs(g))
        ),
        "sparse.mtx": lambda g: market(scipy.sparse.coo_array(matrix(g))),
        "general.mtx": lambda g: market(scipy.sparse.coo_array(matrix(g)), symmetry="general"),
        "dense.mtx": lambda g: market(matrix(g)),
        "igraph.net": lambda g: f"*Vertices {len(g)}\r\n*Edges\r\n{rows(g.edges)}",
        "lists.net": lambda g: f"*Vertices {len(g)}\n*Arcslist\n{rows(led(g))}",
        "matrix.net": lambda g: f"*Vertices {len(g)}\n*Matrix\n{rows(matrix(g))}",
        "r-matrix.csv": lambda g: rows([['""', *(f'"V{v}"' for v in g)], *labelled(g)], ","),
    },
)
add(
    named,
    True,
    {
        "r-matrix.txt": lambda g: rows([*quoted([g]), *labelled(g)]),
        "gephi-matrix.csv": lambda g: rows([["", *g], *labelled(g)], ";"),
        "sheet.csv": lambda g: rows(
            [["Links"], ["", *g], *([cell or "" for cell in row] for row in labelled(g))], ","
        ),
        "adjacency.csv": lambda g: rows(led(g), ","),
        "colon.txt": lambda g: rows((f"{node}:", ", ".join(g[node])) for node in g),
        "in-one-cell.csv": lambda g: (
            "node,neighbours\n" + rows(((v, f'"{" ".join(g[v])}"') for v in g), ",")
        ),
        "lists.json": lambda g: json.dumps(nx.to_dict_of_lists(g)),
        "dicts.json": lambda g: json.dumps(nx.to_dict_of_dicts(g)),
        "pandas.json": lambda g: json.dumps({a: {b: int(b in g[a]) for b in g} for a in g}),
        "split.json": lambda g: json.dumps(
            {"columns": list(g), "index": list(g), "data": matrix(g).tolist()}
        ),
        "node-link.json": lambda g: json.dumps(node_link(g)),
        "adjacency-data.json": lambda g: json.dumps(nx.adjacency_data(g)),
        "d3-names.json": lambda g: json.dumps({**node_link(g), "nodes": by_place(g)["nodes"]}),
        "graph.cyjs": lambda g: json.dumps(nx.cytoscape_data(g)),
        "networkx.net": lambda g: "\n".join(nx.generate_pajek(g)),
        "graph.gml": lambda g: "\n".join(nx.generate_gml(g)),
        "graph.graphml": lambda g: "\n".join(nx.generate_graphml(g)),
    },
)
