"""A picture of a small network with its subnetworks, its faults and the survivors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from subrel.model.sets import Array, Incidence, row
from subrel.networks.grid import Grid
from subrel.networks.topology import Link, Node, Topology
from subrel.plots.canvas import COLOURS, literal, new_figure
from subrel.plots.positions import LONGEST_INNER_LABEL, positions_of

NAMED = 12  # the most subnetworks in the legend: six colours, each light and dark
_FAULTY = "#C00000"
_IN_USE = "white"
_IDLE = "#CCCCCC"
_FAULTY_LINK = {"color": _FAULTY, "ls": "--", "lw": 2}
_WORKING_LINK = {"color": "#555555", "lw": 0.9}
_POINTS_AN_INCH = 72


class Shading(NamedTuple):
    """The subnetworks to show.

    Attributes:
        caption: Says in the title what they are.
        elements: A row for each subnetwork, and a column for each node and then each link.
        names: Those of the first rows, which get a colour. The others only whiten their nodes.
        state: "placed" if they are disjoint, and else "intact".
    """

    caption: str
    elements: Incidence
    names: Sequence[str]
    state: str


def _tint(index: int) -> tuple[float, float, float]:
    """A light version of a colour. The second round of the palette is darker."""
    from matplotlib.colors import to_rgb

    strength = 0.35 if index < 6 else 0.7
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(COLOURS[index % 6]))
    return red, green, blue


class _Picture:
    """A network on some axes, drawn layer by layer: shading, links, nodes and labels."""

    def __init__(self, topology: Topology, axes: Any) -> None:
        self.topology = topology
        self.positions = positions_of(topology)
        self.legend: list[Any] = []
        extent = np.ptp(self.positions, axis=0) + 1.2
        inches_a_link = min(0.85, 14 / extent.max())  # a figure is at most about 14 inches wide
        if axes is None:
            width = max(extent[0] * inches_a_link, 3.5) + 2.2  # with room for the legend
            height = max(extent[1] * inches_a_link, 2.5) + 0.7  # and for the title
            axes = new_figure(width, height).subplots()
        self.axes = axes
        self.longest_label = max(map(len, topology.labels))
        self.has_inner_labels = self.longest_label <= LONGEST_INNER_LABEL
        # Of a node's circle, in points
        self.diameter = _POINTS_AN_INCH * inches_a_link * (0.42 if self.has_inner_labels else 0.27)

    def link(self, ends: Array, **look: Any) -> None:
        """Draw a straight line, or an arc where a torus wraps around."""
        start, end = self.positions[ends]
        bow = np.zeros(2)
        if isinstance(self.topology, Grid):
            coordinates = self.topology.nodes_array[ends]
            wraps = np.abs(np.diff(coordinates, axis=0)).max() > 1
            if wraps:
                along = (end - start) / np.linalg.norm(end - start)
                bow = 1.7 * np.array([-along[1], along[0]])
        steps = np.linspace(0, 1, 20)[:, None]
        path = start + (end - start) * steps + bow * steps * (1 - steps)
        self.axes.plot(*path.T, solid_capstyle="round", **look)

    def shade(self, shading: Shading, links_can_fail: bool) -> None:
        """Draw a coloured halo behind the nodes and links of each named subnetwork."""
        from matplotlib.patches import Patch

        node_count = self.topology.node_count
        links = self.topology.links_array
        for index, name in enumerate(shading.names):
            members = row(shading.elements, index)
            is_inside = np.isin(links, members).all(axis=1)
            if links_can_fail:  # then a subnetwork names its links, and may lack some
                is_inside &= np.isin(node_count + np.arange(len(links)), members)
            colour = _tint(index % NAMED)
            if shading.state == "placed":
                halo = self.diameter * 1.6
            else:  # each is a little narrower, so that those below it still show
                halo = self.diameter * (1.85 - 0.6 * index / len(shading.names))
            for ends in links[is_inside]:
                self.link(ends, color=colour, lw=halo * 0.55, zorder=0)
            nodes = members[members < node_count]
            self.axes.scatter(*self.positions[nodes].T, s=halo**2, color=colour, zorder=0.5)
            if len(shading.names) <= NAMED:
                short_name = name if len(name) <= 60 else name[:58] + "…"
                # Matplotlib leaves out a label that begins with "_".
                self.legend.append(Patch(color=colour, label=" " + literal(short_name)))

    def nodes(self, fills: list[str]) -> None:
        """Draw each node as a circle of its colour, with its label inside or below."""
        look = {"edgecolors": "#222222", "lw": 0.9, "zorder": 2}
        self.axes.scatter(*self.positions.T, s=self.diameter**2, c=fills, **look)
        if self.has_inner_labels:
            drop = 0.0
            font_size = min(9, self.diameter * 1.35 / max(self.longest_label, 3))
        else:
            drop = self.diameter * 1.2
            font_size = max(5, self.diameter * 0.5)
        for position, label, fill in zip(self.positions, self.topology.labels, fills, strict=True):
            self.axes.annotate(
                literal(label[:24]),
                position,
                xytext=(0, -drop),
                textcoords="offset points",
                ha="center",
                va="center",
                zorder=3,
                fontsize=font_size,
                color="white" if fill == _FAULTY and self.has_inner_labels else "black",
            )

    def explain(self, fills: list[str], shading: Shading | None, has_faulty_links: bool) -> None:
        """Add to the legend each colour of nodes that occurs, and the look of a faulty link."""
        from matplotlib.lines import Line2D

        meanings = {}
        if shading is not None:
            is_placed = shading.state == "placed"
            meanings[_IN_USE] = "in a placed subnetwork" if is_placed else "in an intact subnetwork"
            meanings[_IDLE] = "working, in none"
        meanings[_FAULTY] = "faulty"
        for fill, label in meanings.items():
            if fill in fills:
                key = Line2D([], [], ls="", marker="o", ms=9, mfc=fill, mec="k", label=label)
                self.legend.append(key)
        if has_faulty_links:
            self.legend.append(Line2D([], [], color=_FAULTY, ls="--", lw=2, label="faulty link"))

    def finish(self, title: str) -> Any:
        """Add the legend and the title, and return the figure."""
        if self.legend:
            beside = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
            self.axes.legend(handles=self.legend, frameon=False, fontsize=9, **beside)
        left, bottom = self.positions.min(axis=0) - 0.6
        right, top = self.positions.max(axis=0) + 0.6
        self.axes.set(aspect="equal", xlim=(left, right), ylim=(bottom, top))
        self.axes.set_title(title, fontsize=11)
        self.axes.axis("off")
        return self.axes.figure


def _fills(topology: Topology, shading: Shading | None, faulty_nodes: Sequence[Node]) -> list[str]:
    """The colour of each node: faulty, in a subnetwork that is shown, or in none."""
    fills = [_IN_USE] * topology.node_count
    if shading is not None:
        uses = np.asarray(shading.elements.sum(axis=0))[: topology.node_count]
        fills = [_IN_USE if count else _IDLE for count in uses]
    for node in topology.node_indices(faulty_nodes):
        fills[node] = _FAULTY
    return fills


def draw(
    topology: Topology,
    shading: Shading | None,
    nodes: Sequence[Node],
    links: Sequence[Link] | None,
    axes: Any = None,
) -> Any:
    """The figure of a network in which `nodes` and `links` are faulty.

    `links` is None if links cannot fail. The picture goes on `axes`, or on a new figure.
    """
    picture = _Picture(topology, axes)
    title = literal(topology.name)
    if shading is not None:
        picture.shade(shading, links_can_fail=links is not None)
        title += f": {shading.caption}"

    faulty_links = set(topology.link_indices(links or []).tolist())
    for index, ends in enumerate(topology.links_array):
        picture.link(ends, zorder=1, **(_FAULTY_LINK if index in faulty_links else _WORKING_LINK))
    fills = _fills(topology, shading, nodes)
    picture.nodes(fills)
    if nodes or links:
        picture.explain(fills, shading, has_faulty_links=bool(links))
    return picture.finish(title)
