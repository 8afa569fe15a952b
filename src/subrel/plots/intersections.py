"""Intersection types as Euler diagrams, in which each subnetwork is a disc.

Some discs have a point in common exactly if their subnetworks have a node in common. Areas are not
to scale. The discs have radius 1, and are placed as in a spring layout: by least squares on the
distances between their centres. Discs can show every type of up to four subnetworks.
"""

from __future__ import annotations

import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import combinations, permutations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from subrel.plots.canvas import COLOURS, new_figure
from subrel.questions.formula import IntersectionType

Points = NDArray[np.float64]  # a row (x, y) for each
Pair = tuple[int, int]  # two subnetworks, with 0 for A

MOST_SUBNETWORKS = 4
MOST_PANELS = 12  # a choice: all 11 types of three subnetworks with m = 2 are still drawn singly
_LETTERS = "ABCD"

# Lengths, in radii of a disc
_MEETING = 1.25  # between the centres of two subnetworks that meet in the fewest nodes
_DEEPENING = 0.6  # the most by which two that share more nodes are drawn nearer
_APART = 2.3  # the least between the centres of two that do not meet
_PANEL_WIDTH = 6.2  # four discs in a row, and a margin
_LINE_HEIGHT = 0.62
_STIFFNESS = 10  # of the spring that keeps two discs apart, against 1 for the others

_INCHES_PER_RADIUS = 0.33
_COLUMNS = 3  # so that a figure fits the width of a phone
_LINE_LENGTH = 22  # characters in a panel's width
_FONT_SIZE = 11


class _Panel(NamedTuple):
    """One diagram, with a title and further lines of text below it."""

    centres: Points
    title: str
    lines: list[str]


def draw(
    types: Sequence[IntersectionType], m: int, remarks: Mapping[str, str] | None = None
) -> Any:
    """A figure with a diagram of each of the `types`, which all have one number of subnetworks.

    Below each stand its name, its pattern and any text that `remarks` has for that name. If there
    are more than `MOST_PANELS` types, those in which the same subnetworks meet share a diagram.
    """
    order = int(types[0]["type"].partition(".")[0])  # "4.7" is a type of four subnetworks
    if order > MOST_SUBNETWORKS:
        raise ValueError(f"discs cannot show every type of {order} subnetworks")
    if len(types) > MOST_PANELS:
        return _figure(_shared_panels(types, order, m))
    panels = []
    for kind in types:
        lines = textwrap.wrap(kind["pattern"], _LINE_LENGTH)
        lines += (remarks or {}).get(kind["type"], "").splitlines()
        centres = _centres(order, _meeting_distances(kind["pattern"], m))
        panels.append(_Panel(centres, kind["type"], lines))
    return _figure(panels)


def legend(types: Sequence[IntersectionType], m: int) -> str:
    """How to read the figure that `draw` makes of these `types`, for its caption."""
    text = "Discs overlap exactly if their subnetworks share nodes. Areas mean nothing."
    if len(types) > MOST_PANELS:
        return (
            f"{text} The {len(types)} types share a drawing if the same subnetworks meet in them, "
            "whatever their letters and however many positions are fixed."
        )
    if m > 1:
        return (
            f"{text} AB:{m + 1} says that the nodes common to A and B have {m + 1} positions fixed."
        )
    return text


def _meeting_distances(pattern: str, m: int) -> tuple[tuple[Pair, float], ...]:
    """The pairs that meet in a pattern, each with the distance to aim at between their discs.

    A pattern reads "ABC AD" or "disjoint". With m > 1 it reads "AB:3 AC:4", with the number of
    positions that are fixed in each intersection. Fewer of those mean more shared nodes.
    """
    distances = {}
    for word in pattern.replace("disjoint", "").split():
        letters, _, fixed = word.partition(":")
        members = [_LETTERS.index(letter) for letter in letters]
        for pair in combinations(members, 2):
            if not fixed:
                distances[pair] = _MEETING
            elif len(members) == 2:
                positions_in_common = 2 * m - int(fixed)
                distances[pair] = _MEETING - _DEEPENING * positions_in_common / m
    return tuple(sorted(distances.items()))


def _shared_panels(types: Sequence[IntersectionType], order: int, m: int) -> list[_Panel]:
    """One panel for each graph of the pairs that meet, with the names of the types that have it."""
    names_by_graph = defaultdict(list)
    for kind in types:
        pairs = [pair for pair, _ in _meeting_distances(kind["pattern"], m)]
        # Types may give one graph other letters, so take the least of all its renamings.
        graph = min(_renamed(pairs, renaming) for renaming in permutations(range(order)))
        names_by_graph[graph].append(kind["type"])
    panels = []
    for graph, names in names_by_graph.items():
        centres = _centres(order, tuple((pair, _MEETING) for pair in graph))
        title = "1 type" if len(names) == 1 else f"{len(names)} types"
        lines = textwrap.wrap(_in_ranges(names), _LINE_LENGTH)
        panels.append(_Panel(centres, title, lines))
    return panels


def _renamed(pairs: Sequence[Pair], renaming: Sequence[int]) -> tuple[Pair, ...]:
    """The `pairs` in rising order, after each subnetwork i has become ``renaming[i]``."""
    ends = [(renaming[first], renaming[second]) for first, second in pairs]
    return tuple(sorted((min(pair), max(pair)) for pair in ends))


def _in_ranges(names: Sequence[str]) -> str:
    """Rising names of types, with each run of neighbours as a range.

    >>> _in_ranges(["4.3", "4.9", "4.10", "4.11"]).replace("\\N{EN DASH}", " to ")
    '4.3, 4.9 to 4.11'
    """
    runs: list[list[str]] = []
    previous = -1
    for name in names:
        number = int(name.partition(".")[2])
        if number != previous + 1:
            runs.append([])
        runs[-1].append(name)
        previous = number
    return ", ".join(run[0] if len(run) == 1 else f"{run[0]}\N{EN DASH}{run[-1]}" for run in runs)


@cache
def _centres(order: int, meeting: tuple[tuple[Pair, float], ...]) -> Points:
    """The centres of `order` discs, of which the pairs in `meeting` overlap and no others."""
    from scipy.optimize import least_squares
    from scipy.sparse.csgraph import shortest_path
    from scipy.spatial.distance import pdist, squareform

    if order == 1:
        return np.zeros((1, 2))
    # These arrays have an entry for each pair, in the order of `pdist`.
    lengths = np.array([dict(meeting).get(pair, 0) for pair in combinations(range(order), 2)])
    is_apart = lengths == 0
    # A chain of discs is straight if its ends aim at the length of the path between them.
    path_lengths = squareform(shortest_path(squareform(lengths)), checks=False)
    targets = np.where(np.isinf(path_lengths), _APART, path_lengths)

    def strains(coordinates: Points) -> Points:
        distances = pdist(coordinates.reshape(order, 2))
        shortfalls = np.maximum(_APART - distances[is_apart], 0)
        return np.concatenate([distances - targets, _STIFFNESS * shortfalls])

    # A fit can stick with two springs crossed, so start from each order around a circle.
    angles = 2 * np.pi * np.arange(order) / order
    circle = 1.5 * np.column_stack([np.cos(angles), np.sin(angles)])
    starts = [circle[[0, *others]] for others in permutations(range(1, order))]
    fits = [least_squares(strains, start.ravel()) for start in starts]
    best = min(fits, key=lambda fit: round(fit.cost, 3))  # rounded, so that the first tie wins
    return _upright(best.x.reshape(order, 2))


def _upright(centres: Points) -> Points:
    """The `centres` turned to be symmetric and flat around the origin, with A at the top left."""
    points = centres[:, 0] + 1j * centres[:, 1]
    points -= points.mean()
    # Try each position in which two centres are side by side, or one above the other.
    turns = [
        abs(b - a) / (b - a) * quarter for a, b in combinations(points, 2) for quarter in (1, 1j)
    ]
    candidates = [points * turn for turn in turns]
    symmetric = [candidate for candidate in candidates if _is_symmetric(candidate)]
    flattest = min(symmetric or candidates, key=lambda candidate: round(np.ptp(candidate.imag), 1))
    flat = np.column_stack([flattest.real, flattest.imag])
    flat = (flat - (flat.min(axis=0) + flat.max(axis=0)) / 2).round(2)
    if flat[0, 0] > 0:
        flat[:, 0] *= -1
    if flat[0, 1] < 0:
        flat[:, 1] *= -1
    return np.asarray(flat)


def _is_symmetric(points: NDArray[np.complex128]) -> bool:
    """Whether the real or the imaginary axis is nearly a mirror line of the `points`."""
    mirror_images = (points.conj(), -points.conj())
    return any(abs(points[:, None] - image).min(axis=1).max() < 0.05 for image in mirror_images)


def _letter_place(centres: Points, disc: int) -> Points:
    """A point in this `disc` alone, with room for its letter, and near its centre."""
    steps = np.linspace(-1, 1, 41)
    offsets = np.array([(x, y) for y in steps[::-1] for x in steps])
    points = centres[disc] + offsets
    from_centre = np.linalg.norm(offsets, axis=1)
    room = np.minimum(1 - from_centre, 0.45)  # a letter needs no more
    for other in np.delete(centres, disc, axis=0):
        room = np.minimum(room, np.linalg.norm(points - other, axis=1) - 1)
    place: Points = points[np.argmax((room - 0.1 * from_centre).round(6))]
    return place


def _figure(panels: Sequence[_Panel]) -> Any:
    """The `panels` in rows, all on one pair of axes so that all discs have one size."""
    columns = 2 if len(panels) == 4 else min(len(panels), _COLUMNS)  # 2 + 2 rather than 3 + 1
    placed = []  # each panel, with its middle and the height at which its text begins
    top = 0.0
    for first in range(0, len(panels), columns):
        row = panels[first : first + columns]
        diagram_height = max(np.ptp(panel.centres[:, 1]) for panel in row) + 2.5
        for column, panel in enumerate(row):
            middle = np.array([(column + 0.5) * _PANEL_WIDTH, top - diagram_height / 2])
            placed.append((panel, middle, top - diagram_height))
        text_height = (1 + max(len(panel.lines) for panel in row)) * _LINE_HEIGHT
        top -= diagram_height + text_height + 0.4

    width = columns * _PANEL_WIDTH
    figure = new_figure(width * _INCHES_PER_RADIUS, -top * _INCHES_PER_RADIUS)
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(top, 0), aspect="equal")
    axes.axis("off")
    for panel, middle, text_top in placed:
        _draw_discs(axes, panel.centres + middle)
        for index, line in enumerate([panel.title, *panel.lines]):
            baseline = text_top - (index + 0.75) * _LINE_HEIGHT
            weight = "normal" if index else "bold"
            axes.text(middle[0], baseline, line, ha="center", size=_FONT_SIZE, weight=weight)
    return figure


def _draw_discs(axes: Any, centres: Points) -> None:
    """Discs of one translucent colour, so that more overlap is darker, also in grey."""
    from matplotlib.patches import Circle

    for disc, centre in enumerate(centres):
        axes.add_patch(Circle(centre, 1, facecolor=(COLOURS[0], 0.2), edgecolor="black"))
        place = _letter_place(centres, disc)
        axes.text(*place, _LETTERS[disc], ha="center", va="center_baseline", size=_FONT_SIZE)
