"""Files and pictures that the public objects write. What does the work is loaded on first use."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

import numpy as np

from subrel.errors import InputError, option, quote
from subrel.io.text import PathLike
from subrel.io.writers.writing import check_writable, write_file, write_text
from subrel.model import limits
from subrel.model.case import Case
from subrel.networks.subnetworks import Subnetworks
from subrel.networks.topology import Topology
from subrel.numeric.precision import with_flint_lock
from subrel.plots import canvas
from subrel.questions import search
from subrel.questions.placement import DEFAULT_MAX_TIME
from subrel.results.record import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from subrel.plots.drawing import Shading

MOST_NODES = 400  # in a drawing; a choice, beyond which it is too crowded to read
GraphKind: TypeAlias = Literal["graphml", "edgelist", "csv"]
ExportKind: TypeAlias = Literal[GraphKind, "dimacs"]
KINDS: tuple[ExportKind, ...] = get_args(ExportKind)
_ENDINGS = {
    "graphml": (".graphml", ".xml"),
    "edgelist": (".edgelist", ".edges", ".txt", ".tsv"),
    "csv": (".csv",),
    "dimacs": (".cnf", ".dimacs", ".wcnf"),
}


def kind_of(path: PathLike | None, to: str | None) -> ExportKind:
    """The kind of file to export: `to`, or else what the path's ending says, or else GraphML."""
    ending = ".graphml" if path is None else os.path.splitext(path)[1].lower()
    for kind in KINDS:
        implied = not to and ending in _ENDINGS[kind]
        if kind == to or implied:
            return kind
    raise InputError(
        f"{quote(to or path)} names no kind of export",
        f"use {option('to', KINDS[0])}, {', '.join(KINDS[1:])}",
    )


def written(text: str, path: PathLike | None) -> str:
    """`text`, after writing it to `path` if there is one."""
    if path is not None:
        write_text(path, text)
    return text


def graph(topology: Topology, path: PathLike | None, to: str | None) -> str:
    """The text of `topology` as a graph file, after writing it to `path` if there is one."""
    from subrel.io.writers import export

    kind = kind_of(path, to)
    if kind == "dimacs":
        raise InputError("DIMACS holds subnetworks and reliabilities", "use subnetworks().export()")
    if kind == "graphml":
        return written(export.graphml(topology), path)
    separator = "," if kind == "csv" else "\t"
    return written(export.link_list(topology, separator), path)


def check_picture(path: PathLike) -> None:
    """Refuse, before any work, a path that a picture could not be saved to."""
    canvas.check_format(os.fspath(path))
    check_writable(path)


@with_flint_lock  # Matplotlib and the filters for warnings are no safer in threads than FLINT
def picture(make: Callable[[], Figure], path: PathLike | None) -> Figure:
    """The figure that `make` draws, after saving it to `path` if there is one."""
    if path is not None:
        check_picture(path)
    figure = make()
    if path is not None:
        write_file(path, lambda draft: canvas.save(figure, draft))
    return figure


def check_drawing(topology: Topology) -> None:
    """Refuse a network that is too large to draw."""
    limits.require(topology.node_count, MOST_NODES, "nodes to draw", "choose a smaller network")


def placement_shading(
    subnetworks: Subnetworks, case: Case, faults: search.FailedElements
) -> Shading:
    """What a drawing shades for a placement, side by side under the rule of `case`."""
    from subrel.plots.drawing import Shading

    placement, names, elements = search.named_placement(subnetworks, case, faults, DEFAULT_MAX_TIME)
    caption = f"{len(names):,} placed side by side"
    if len(names) != placement.upper:
        caption += f", of at most {placement.upper:,}"
    return Shading(caption, elements, names, "placed")


def intact_shading(subnetworks: Subnetworks, faults: search.FailedElements) -> Shading:
    """What a drawing shades for the subnetworks that avoid `faults`."""
    from subrel.plots.drawing import NAMED, Shading

    faulty_nodes, faulty_links = faults
    elements = subnetworks.elements(nodes=True, links=faulty_links is not None)
    count, names = subnetworks.intact(faulty_nodes, faulty_links, NAMED)
    caption = f"{count:,} of {elements.shape[0]:,} subnetworks intact"
    if len(names) < count:
        caption += f", {len(names)} shaded"
    intact_rows = np.flatnonzero(subnetworks.spared(faulty_nodes, faulty_links))
    return Shading(caption, elements[intact_rows], names, "intact")


def drawing(
    topology: Topology,
    faults: search.FailedElements,
    shaded: Shading | None,
    path: PathLike | None,
    axes: Axes | None,
) -> Figure:
    """A picture of a network with its faults, after saving it to `path` if there is one."""
    from subrel.plots.drawing import draw

    check_drawing(topology)
    return picture(lambda: draw(topology, shaded, *faults, axes), path)


def _lists_in(results: object) -> list[list[object]]:
    """The innermost lists of some results, which may be nested. Loose ones form one more list."""
    if isinstance(results, str | bytes) or not isinstance(results, Iterable):
        return [[results]]
    loose = []
    lists = []
    for item in results:
        if isinstance(item, Iterable):
            lists += _lists_in(item)
        else:
            loose.append(item)
    return [loose, *lists] if loose else lists


def plot(
    estimates: Record | Iterable[Record | Iterable[Record]],
    path: PathLike | None = None,
    *,
    title: str = "",
    label: str = "",
    ax: Axes | None = None,
) -> Figure:
    """Draw results with their intervals: one curve for each case, named in the legend.

    A figure of several cases has the size and the fonts with which a journal prints it.

    Args:
        estimates: What `sweep` returned, or `reliability`, `capacity`, `mttf`, `threshold`,
            `preclusion` or `replay` of a `System`; or a list of several such, all of one kind.
        path: A .png, .svg or .pdf file to save the figure to, if any.
        title: The figure's title.
        label: A name for the curves in the legend.
        ax: Axes to draw on. Curves of earlier calls stay, and the new ones get other looks.
            Without axes, one case gets a second panel for deep tails, or for the nodes down.

    Returns:
        The figure.

    Raises:
        InputError: There are no results, they are of another kind or too many to tell apart, they
            do not fit what `ax` already shows, or the path cannot be written.

    Example:
        >>> import subrel
        >>> len(plot(subrel.network("star:4").subnetworks().reliability([0.7, 0.999])).axes)
        2
    """
    from subrel.plots import charts

    lists = charts.drawable(_lists_in(estimates))
    return picture(lambda: charts.figure_of(lists, str(title), str(label), ax), path)
