"""Where each node of a small network is drawn. A typical link gets the length 1."""

from __future__ import annotations

import math

import numpy as np

from subrel.errors import InputError
from subrel.model.sets import Array
from subrel.networks.cluster import Cluster
from subrel.networks.grid import Grid
from subrel.networks.topology import Topology

LONGEST_INNER_LABEL = 5  # characters that fit inside a node's circle
_NODES_IN_A_ROW = 24
_LEAST_DISTANCE = 0.85  # between two nodes, so that their circles do not touch
# The direction of each axis of a grid on the page. The third leads into the depth.
_GRID_AXES = np.array([[1, 0], [0, -1], [0.36, 0.24]])


def _in_racks(cluster: Cluster) -> Array:
    """A row for each rack, and a last one for the nodes in none. Long rows are folded."""
    try:
        racks = list(cluster.racks(None).values())
    except InputError:  # it is not clear which level holds the racks
        racks = []
    spacing = 1 if max(map(len, cluster.labels)) <= LONGEST_INNER_LABEL else 1.6
    positions: dict[int, tuple[float, float]] = {}
    top = 0.0
    for rack in [*racks, range(cluster.node_count)]:
        unplaced = [node for node in rack if node not in positions]
        for place, node in enumerate(unplaced):
            row, column = divmod(place, _NODES_IN_A_ROW)
            positions[node] = (column * spacing, top - row)
        top -= math.ceil(len(unplaced) / _NODES_IN_A_ROW) + 0.3
    return np.array([positions[node] for node in range(cluster.node_count)])


def _in_a_grid(grid: Grid) -> Array:
    dimensions = len(grid.shape)
    scale = 2 if dimensions == 3 else 1  # the layers behind need room between the nodes
    return np.asarray(grid.nodes_array @ _GRID_AXES[:dimensions] * scale)


def _pushed_apart(positions: Array) -> Array:
    """Positions in which no two nodes are close. A layout may put twins on one spot."""
    count = len(positions)
    # A tiny offset for each pair gives even nodes on one spot a direction to move in.
    offsets = 1e-3 * np.subtract.outer(np.arange(count), np.arange(count))[..., None] / count
    for _ in range(60):
        gaps = positions[:, None] - positions[None] + offsets
        distances = np.maximum(np.linalg.norm(gaps, axis=2, keepdims=True), 1e-9)
        overlaps = np.maximum(_LEAST_DISTANCE - distances, 0)
        positions = positions + (0.3 * gaps / distances * overlaps).sum(axis=1)
    return positions


def _by_forces(topology: Topology) -> Array:
    """The layout of Kamada and Kawai, or one of springs for a graph that is not connected."""
    import networkx as nx

    count = topology.node_count
    graph = nx.Graph(topology.links_array.tolist())
    graph.add_nodes_from(range(count))
    layout = nx.spring_layout(graph, seed=1, iterations=200)
    if nx.is_connected(graph) and count > 2:
        layout = nx.kamada_kawai_layout(graph, pos=layout)
    positions = np.array([layout[node] for node in range(count)])
    extent = max(np.ptp(positions, axis=0).max(), 1e-9)
    wanted_extent = 1.25 * count**0.5  # a square with some room for each node
    return _pushed_apart(positions / (extent / wanted_extent))


def positions_of(topology: Topology) -> Array:
    """The x and the y of each node."""
    if isinstance(topology, Grid) and len(topology.shape) <= 3:
        return _in_a_grid(topology)
    if isinstance(topology, Cluster):
        return _in_racks(topology)
    return _by_forces(topology)
