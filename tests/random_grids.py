"""Small random meshes and tori, with their boxes listed from the definition."""

import math
import random
from itertools import permutations, product

import networkx as nx

import subrel


def random_grid(seed, most=11):
    """A system, its nodes, and its boxes with their links."""
    rng = random.Random(seed)
    while True:
        shape = [rng.randint(1, 5) for _ in range(rng.randint(1, 3))]
        block = [rng.randint(1, n) for n in shape]
        wraps, rotate, aligned = rng.random() < 0.6, rng.random() < 0.5, rng.random() < 0.25
        graph = nx.Graph()
        graph.add_nodes_from(product(*map(range, shape)))
        for node, axis in product(list(graph), range(len(shape))):
            other = (*node[:axis], (node[axis] + 1) % shape[axis], *node[axis + 1 :])
            if other > node or (wraps and other != node):
                graph.add_edge(node, other)
        boxes = set()
        for sides, corner in product(permutations(block) if rotate else [block], graph):
            axes = list(zip(corner, sides, shape, strict=True))
            inside = all(s <= n if wraps and not aligned else c + s <= n for c, s, n in axes)
            if inside and not (aligned and any(c % s for c, s, _ in axes)):
                boxes.add(
                    frozenset(product(*([(c + i) % n for i in range(s)] for c, s, n in axes)))
                )
        if 1 < len(boxes) <= most and math.prod(block) > 1 and len(graph) <= 24:
            break
    graph = nx.relabel_nodes(graph, name := lambda node: "-".join(map(str, node)))
    subgraphs = [graph.subgraph(map(name, box)) for box in boxes]
    spec = f"{'torus' if wraps else 'mesh'}:{'x'.join(map(str, shape))}"
    system = subrel.network(spec).subnetworks(block=block, rotate=rotate, aligned=aligned)
    return system, graph, [frozenset([*box, *map(frozenset, box.edges)]) for box in subgraphs]
