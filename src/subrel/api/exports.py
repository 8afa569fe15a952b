"""Files and pictures that the public objects write."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from subrel.files import export
from subrel.files.text import PathLike
from subrel.files.writing import check_writable, write_file, write_text
from subrel.model.errors import InputError, quote
from subrel.model.estimate import Estimate
from subrel.model.precision import in_turn
from subrel.networks.copies import Copies
from subrel.networks.topology import Link, Node, Topology
from subrel.plots import canvas, curves
from subrel.plots.drawing import draw

KINDS = ("graphml", "edgelist", "csv", "dimacs")


def kind_of(path: PathLike | None, to: str | None) -> str:
    """The kind of file to export: `to`, or else what the path's ending says."""
    kind = to or ("graphml" if path is None else export.ENDINGS.get(Path(path).suffix.lower()))
    if kind not in KINDS:
        raise InputError(
            f"{quote(to or path)} names no kind of export; use --to {', '.join(KINDS)}"
        )
    return kind


def written(text: str, path: PathLike | None) -> str:
    """`text`, after writing it to `path` if there is one."""
    if path is not None:
        write_text(path, text)
    return text


def graph(topology: Topology, path: PathLike | None, to: str | None) -> str:
    """A network as a graph file."""
    kind = kind_of(path, to)
    if kind == "dimacs":
        raise InputError("DIMACS holds subnetworks and reliabilities; use subnetworks().export()")
    if kind == "graphml":
        return written(export.graphml(topology), path)
    return written(export.link_list(topology, "," if kind == "csv" else "\t"), path)


def check_picture(path: PathLike) -> None:
    """Refuse, before any work, a path that a picture could not be saved to."""
    canvas.check_format(Path(path))
    check_writable(path)


@in_turn  # Matplotlib and the filters for warnings are not made for threads either
def picture(make: Callable[[], Any], path: PathLike | None) -> Any:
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
    path: PathLike | None,
    axes: Any,
) -> Any:
    """A picture of a network."""
    return picture(lambda: draw(topology, copies, nodes, links, axes), path)


def plot(
    estimates: Estimate | Sequence[Estimate],
    path: PathLike | None = None,
    *,
    title: str = "",
    ax: Any = None,
) -> Any:
    """A Matplotlib figure of estimates with their intervals, saved to `path` if given.

    It is drawn on `ax` if given. The path may end in .png, .svg or .pdf.
    """
    listed = [estimates] if isinstance(estimates, Estimate) else estimates
    return picture(lambda: curves.figure_of(listed, title, ax), path)
