"""A small network with its subnetworks, its faults and the survivors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from subrel.errors import InputError
from subrel.model.sets import Array, Incidence, row
from subrel.networks.cluster import Cluster
from subrel.networks.grid import Grid
from subrel.networks.topology import Link, Node, Topology
from subrel.plots.canvas import COLOURS, literal, new_figure

NAMED = 12  # subnetworks in the legend
_FAULT = "#C00000"


class Shading(NamedTuple):
    """Subnetworks that are `state`, as rows of elements. Those that have `names` are shaded."""

    caption: str
    elements: Incidence
    names: Sequence[str]
    state: str


def _rows_of_racks(cluster: Cluster) -> Array:
    """A row for each rack, and a last one for the nodes in none. Long rows are folded."""
    try:
        racks = list(cluster.racks(None).values())
    except InputError:  # no level is the lowest
        racks = []
    places: dict[int, tuple[float, float]] = {}
    wide, top = 1 if max(map(len, cluster.labels)) <= 5 else 1.6, 0.0
    for rack in [*racks, range(cluster.node_count)]:
        fresh = [node for node in rack if node not in places]
        places |= {node: (i % 24 * wide, top - i // 24) for i, node in enumerate(fresh)}
        top -= (len(fresh) + 23) // 24 + 0.3
    return np.array([places[node] for node in range(cluster.node_count)])


def _layout(topology: Topology) -> Array:
    """Places for the nodes, scaled so that a typical link has length 1."""
    import networkx as nx

    if isinstance(topology, Grid) and len(topology.shape) <= 3:
        axes = np.array([[1, 0], [0, -1], [0.36, 0.24]])[: len(topology.shape)]
        return np.asarray(topology.nodes_array @ axes * (1 if len(axes) < 3 else 2))
    if isinstance(topology, Cluster):
        return _rows_of_racks(topology)
    graph = nx.Graph(topology.links_array.tolist())
    graph.add_nodes_from(range(topology.node_count))
    places = nx.spring_layout(graph, seed=1, iterations=200)
    if nx.is_connected(graph) and topology.node_count > 2:
        places = nx.kamada_kawai_layout(graph, pos=places)
    points = np.array([places[node] for node in range(topology.node_count)])
    points /= max(np.ptp(points, axis=0).max(), 1e-9) / (1.25 * topology.node_count**0.5)
    for _ in range(60):  # nodes with the same neighbours land on one spot; push them apart
        gaps = (
            points[:, None]
            - points[None]
            + 1e-3 * np.subtract.outer(*[np.arange(len(points))] * 2)[..., None] / len(points)
        )
        lengths = np.maximum(np.linalg.norm(gaps, axis=2, keepdims=True), 1e-9)
        points += (0.3 * gaps / lengths * np.maximum(0.85 - lengths, 0)).sum(axis=1)
    return points


def draw(
    topology: Topology,
    shading: Shading | None,
    nodes: Sequence[Node],
    links: Sequence[Link] | None,
    axes: Any = None,
) -> Any:
    """The figure."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    points, ends, size = _layout(topology), topology.links_array, topology.node_count
    faulty = np.zeros(size + topology.link_count, bool)
    faulty[topology.node_indices(nodes)] = True
    faulty[size + topology.link_indices(links or [])] = True
    span = np.ptp(points, axis=0) + 1.2
    inches = min(0.85, 14 / span.max())
    if axes is None:
        axes = new_figure(
            max(span[0] * inches, 3.5) + 2.2, max(span[1] * inches, 2.5) + 0.7
        ).subplots()
    longest = max(map(len, topology.labels))
    dot = 72 * inches * (0.42 if longest <= 5 else 0.27)
    handles: list[Any] = []
    title, serving = literal(topology.name), np.zeros(size, bool)
    if shading is not None:
        serving, names = np.asarray(shading.elements.sum(axis=0))[:size] > 0, shading.names
        for index, name in enumerate(names):
            members = row(shading.elements, index)
            inside = np.isin(ends, members).all(axis=1)
            if links is not None:
                inside &= np.isin(size + np.arange(len(ends)), members)
            colour = _tint(index % NAMED)
            width = dot * (1.6 if shading.state == "placed" else 1.85 - 0.6 * index / len(names))
            for pair in ends[inside]:
                _link(axes, topology, points, pair, color=colour, lw=width * 0.55, zorder=0)
            axes.scatter(*points[members[members < size]].T, s=width**2, color=colour, zorder=0.5)
            short = name if len(name) <= 60 else name[:58] + "…"
            handles += (
                [Patch(color=colour, label=" " + literal(short))] if len(names) <= NAMED else []
            )
        title += f": {shading.caption}"
    for pair, broken in zip(ends, faulty[size:], strict=True):
        look = {"color": _FAULT, "ls": "--", "lw": 2} if broken else {"color": "#555555", "lw": 0.9}
        _link(axes, topology, points, pair, zorder=1, **look)
    fills = np.where(
        faulty[:size], _FAULT, np.where(serving | (shading is None), "white", "#CCCCCC")
    )
    axes.scatter(*points.T, s=dot**2, c=fills.tolist(), edgecolors="#222222", lw=0.9, zorder=2)
    for point, label, broken in zip(points, topology.labels, faulty, strict=False):
        within = longest <= 5
        axes.annotate(
            literal(label[:24]),
            point,
            xytext=(0, 0 if within else -dot * 1.2),
            textcoords="offset points",
            ha="center",
            va="center",
            zorder=3,
            fontsize=min(9, dot * 1.35 / max(longest, 3)) if within else max(5, dot * 0.5),
            color="white" if broken and within else "black",
        )
    used = (
        "in a placed subnetwork"
        if shading and shading.state == "placed"
        else "in an intact subnetwork"
    )
    keys = {used: "white", "working, in none": "#CCCCCC", "faulty": _FAULT}
    for label, fill in keys.items() if nodes or links else ():
        if fill in fills and (shading is not None or fill == _FAULT):
            handles.append(Line2D([], [], ls="", marker="o", ms=9, mfc=fill, mec="k", label=label))
    if links:
        handles.append(Line2D([], [], color=_FAULT, ls="--", lw=2, label="faulty link"))
    if handles:
        axes.legend(
            handles=handles, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9
        )
    low, high = points.min(axis=0) - 0.6, points.max(axis=0) + 0.6
    axes.set(aspect="equal", xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_title(title, fontsize=11)
    axes.axis("off")
    return axes.figure


def _tint(index: int) -> Any:
    """A light version of a colour; a second round of the palette is darker."""
    from matplotlib.colors import to_rgb

    strength = 0.35 if index < 6 else 0.7
    return tuple(1 - strength * (1 - part) for part in to_rgb(COLOURS[index % 6]))


def _link(axes: Any, topology: Topology, points: Array, pair: Array, **look: Any) -> None:
    """A straight line, or an arc where a torus wraps around."""
    start, end = points[pair]
    steps, bow = np.linspace(0, 1, 20)[:, None], np.zeros(2)
    if isinstance(topology, Grid) and np.abs(np.diff(topology.nodes_array[pair], axis=0)).max() > 1:
        along = (end - start) / np.linalg.norm(end - start)
        bow = 1.7 * np.array([-along[1], along[0]])
    path = start + (end - start) * steps + bow * steps * (1 - steps)
    axes.plot(*path.T, solid_capstyle="round", **look)
