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
PRINT_FONT_SIZE = 8  # points, in a figure that a paper prints at its own size
# No random names, so that the same figure gives the same bytes. No Type 3 fonts, which publishers
# refuse, and no fonts or images that a reader of the file would have to find elsewhere.
FILE_SETTINGS: Any = {
    "svg.hashsalt": "subrel",
    "svg.fonttype": "path",
    "svg.image_inline": True,
    "pdf.fonttype": 42,
}
_NO_DATE = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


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


def set_font_size(axes: Any, points: float) -> None:
    """Set the size of the ticks and the labels of both axes."""
    axes.tick_params(which="both", labelsize=points)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set_fontsize(points)
        axis.get_offset_text().set_fontsize(points)


def tick_whole_numbers(axis: Any) -> None:
    """Put the ticks of an axis at whole numbers only."""
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))


def save(figure: Any, path: Path) -> None:
    """Write a figure in the format of the path's ending."""
    import matplotlib

    fits_a_page = figure.get_figwidth() <= 7.5
    dots_per_inch = 300 if fits_a_page else 150  # journals ask for 300
    metadata = _NO_DATE.get(path.suffix.lower())
    with matplotlib.rc_context(FILE_SETTINGS), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(
            path, dpi=dots_per_inch, bbox_inches="tight", pad_inches=0.04, metadata=metadata
        )
    if any("missing from" in str(warning.message) for warning in caught):
        note("the font lacks some characters of the labels; set font.family in matplotlibrc")
