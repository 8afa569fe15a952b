"""The counts and sizes of boxes agree with boxes that are listed cell by cell."""

from itertools import combinations, permutations, product

import networkx as nx
import pytest

from subrel.model.boxes import Boxes

SHAPE = (4, 3)


def listed_boxes(sides, wraps, aligned):
    """The distinct sets of nodes that a box with these sides covers."""
    boxes = set()
    for corner in product(*map(range, SHAPE)):
        axes = list(zip(corner, sides, SHAPE, strict=True))
        if aligned and any(start % side for start, side, _ in axes):
            continue
        sticks_out = any(start + side > length for start, side, length in axes)
        if sticks_out and (aligned or not wraps):
            continue
        spans = [[(start + i) % length for i in range(side)] for start, side, length in axes]
        boxes.add(frozenset(product(*spans)))
    return boxes


def are_disjoint(sets):
    return all(a.isdisjoint(b) for a, b in combinations(sets, 2))


@pytest.mark.parametrize("block", [(1, 2), (1, 3), (2, 2), (2, 3), (3, 3)])
@pytest.mark.parametrize("wraps", [False, True])
@pytest.mark.parametrize("aligned", [False, True])
@pytest.mark.parametrize("rotate", [False, True])
def test_boxes_are_those_of_a_list(block, wraps, aligned, rotate):
    orientations = tuple(sorted(set(permutations(block)))) if rotate else (block,)
    boxes = Boxes(SHAPE, wraps, aligned, orientations)
    grid = nx.grid_2d_graph(*SHAPE, periodic=wraps)
    node_sets = []
    link_sets = []
    for sides, count in zip(orientations, boxes.counts, strict=True):
        listed = listed_boxes(sides, wraps, aligned)
        assert count == len(listed)
        for nodes in listed:
            links = set(map(frozenset, grid.subgraph(nodes).edges))
            assert boxes.sizes(sides) == (len(nodes), len(links))
            node_sets.append(nodes)
            link_sets.append(links)
    assert boxes.disjoint(nodes=True) == are_disjoint(node_sets)
    assert boxes.disjoint(nodes=False) == are_disjoint(link_sets)
