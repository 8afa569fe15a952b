"""Files and pictures that the public objects write. What does the work is loaded on first use."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from subrel.api.options import Path
from subrel.files.writing import check_writable, write_file, write_text
from subrel.model.errors import InputError, quote
from subrel.model.precision import in_turn
from subrel.model.results import Estimate
from subrel.networks.copies import Copies
from subrel.networks.topology import Link, Node, Topology
from subrel.plots import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

GraphKind: TypeAlias = Literal["graphml", "edgelist", "csv"]
Kind: TypeAlias = Literal[GraphKind, "dimacs"]
KINDS: tuple[Kind, ...] = get_args(Kind)
_ENDINGS = {
    "graphml": (".graphml", ".xml"),
    "edgelist": (".edgelist", ".edges", ".txt", ".tsv"),
    "csv": (".csv",),
    "dimacs": (".cnf", ".dimacs", ".wcnf"),
}


def kind_of(path: Path | None, to: str | None) -> Kind:
    """The kind of file to export: `to`, or else what the path's ending says."""
    ending = ".graphml" if path is None else os.path.splitext(path)[1].lower()
    for kind in KINDS:
        if kind == to or (not to and ending in _ENDINGS[kind]):
            return kind
    raise InputError(f"{quote(to or path)} names no kind of export; use --to {', '.join(KINDS)}")


def written(text: str, path: Path | None) -> str:
    """`text`, after writing it to `path` if there is one."""
    if path is not None:
        write_text(path, text)
    return text


def graph(topology: Topology, path: Path | None, to: str | None) -> str:
    """A network as a graph file."""
    from subrel.files import export

    kind = kind_of(path, to)
    if kind == "dimacs":
        raise InputError("DIMACS holds subnetworks and reliabilities; use subnetworks().export()")
    if kind == "graphml":
        return written(export.graphml(topology), path)
    return written(export.link_list(topology, "," if kind == "csv" else "\t"), path)


def check_picture(path: Path) -> None:
    """Refuse, before any work, a path that a picture could not be saved to."""
    canvas.check_format(os.fspath(path))
    check_writable(path)


@in_turn  # Matplotlib and the filters for warnings are not made for threads either
def picture(make: Callable[[], Figure], path: Path | None) -> Figure:
    """The figure that `make` draws, after saving it to `path` if there is one."""
    if path is not None:
        check_picture(path)
    figure = make()
    if path is not None:
        write_file(path, lambda draft: canvas.save(figure, draft))
    return figure


def drawing(
    topology: Topology,
    copies: Copies | None,
    nodes: Sequence[Node],
    links: Sequence[Link] | None,
    path: Path | None,
    axes: Axes | None,
) -> Figure:
    """A picture of a network."""
    from subrel.plots.drawing import draw

    return picture(lambda: draw(topology, copies, nodes, links, axes), path)


def plot(
    estimates: Estimate | Sequence[Estimate],
    path: Path | None = None,
    *,
    title: str = "",
    ax: Axes | None = None,
) -> Figure:
    """Draw estimates with their intervals.

    Args:
        estimates: What `System.reliability` returned.
        path: A .png, .svg or .pdf file to save the figure to, if any.
        title: The figure's title.
        ax: Axes to draw on. Without them, a second panel shows tails that go deep.

    Returns:
        The figure.

    Raises:
        InputError: There are no estimates, or the path cannot be written.

    Example:
        >>> import subrel
        >>> len(plot(subrel.network("star:4").subnetworks().reliability([0.7, 0.999])).axes)
        2
    """
    from subrel.plots import curves

    listed = [estimates] if isinstance(estimates, Estimate) else estimates
    return picture(lambda: curves.figure_of(listed, title, ax), path)
