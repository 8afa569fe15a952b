"""Figures without a window or global state, and saving them."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

from subrel.errors import InputError, note, plain, quote

FORMATS = (".png", ".svg", ".pdf")
# Mostly Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#5D3A9B", "#000000", "#999999")
MOST_MARKED_POINTS = 60  # on a longer curve, the markers and bars of its points would merge


def check_format(path: str | Path) -> None:
    """Refuse a file name whose ending is no picture format."""
    if Path(path).suffix.lower() not in FORMATS:
        raise InputError(f"{quote(path)} must end in {', '.join(FORMATS)}")


def new_figure(width: float, height: float) -> Any:
    """A figure of the given size in inches."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def literal(text: str) -> str:
    """Text that Matplotlib will not read as mathematics."""
    return plain(text).replace("$", r"\$")


def style(axes: Any) -> None:
    """A light grid, and no frame on top or on the right."""
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def save(figure: Any, path: Path) -> None:
    """Write a figure in the format of the path's ending."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(path, dpi=150, bbox_inches="tight")
    if any("missing from" in str(warning.message) for warning in caught):
        note("the font lacks some characters of the labels; set font.family in matplotlibrc")
