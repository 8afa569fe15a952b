"""Legends, which stand below the data, and say what each curve is worth."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from subrel.plots.canvas import literal

_GUARANTEES = {"exact": "exact", "proven": "proven bounds", "none": "approximation"}
# How a marker is filled, for each guarantee
FILLS = {"exact": "full", "proven": "none", "confidence": "left", "none": "bottom"}
_NARROW = 0.02  # an interval below this share of the answers is hard to judge by eye
_LETTER_WIDTH = 0.56  # the mean width of a letter, in sizes of the font
_HANDLE_LENGTH = 3.2  # in sizes of the font; it shows each pattern of dashes in full
_LEAST_MARGIN = 0.15  # inches that a figure has below its axes in any case
_GAP = 7  # points between the label of the x axis and the legend


def guarantee_of(result: Any) -> str:
    """What a result is worth, in the words of a legend."""
    if result.guarantee == "confidence":
        return f"{100 * (result.confidence or 0):g}% confidence interval"
    return _GUARANTEES[result.guarantee]


def guarantee_with_width(results: Sequence[Any]) -> str:
    """The guarantee that some results share, with their widest interval if that is hard to see."""
    words = guarantee_of(results[0])
    ends = [(result.lower, result.upper) for result in results]
    if results[0].guarantee in ("exact", "none") or any(None in pair for pair in ends):
        return words
    half_width = max(upper - lower for lower, upper in ends) / 2
    largest = max(upper for _, upper in ends)
    if not 1e-12 * largest < half_width < _NARROW * largest:
        return words
    unit = 10 ** math.floor(math.log10(half_width))
    return f"{words}, up to ±{math.ceil(half_width / unit) * unit:g}"


def _width_in_columns(widths: Sequence[float], columns: int) -> float:
    return float(sum(column.max() for column in np.array_split(widths, columns)))


def _fitted(labels: Sequence[str], inches: float, font_size: float) -> dict[str, Any]:
    """The keywords for a legend with as many columns as fit a width. Long labels are wrapped."""
    room = 72 * inches / font_size  # in sizes of the font, as are the lengths below
    beside_text = _HANDLE_LENGTH + 1.8
    most_letters = max(int((room - beside_text) / _LETTER_WIDTH), 20)
    wrapped = [textwrap.wrap(label, most_letters, break_on_hyphens=False) for label in labels]
    widths = [beside_text + _LETTER_WIDTH * max(map(len, lines), default=0) for lines in wrapped]
    rows = 1
    # Entries fill the columns from the top, and a column is as wide as its widest entry.
    while rows < len(labels) and _width_in_columns(widths, math.ceil(len(labels) / rows)) > room:
        rows += 1
    return {
        "labels": ["\n".join(lines) for lines in wrapped],
        "ncols": math.ceil(len(labels) / rows),
        "fontsize": font_size,
        "title_fontproperties": {"size": font_size, "style": "italic"},
        "handlelength": _HANDLE_LENGTH,
        "handletextpad": 0.6,
        "columnspacing": 1.2,
        "labelspacing": 0.35,
        "borderpad": 0.1,
        "frameon": False,
    }


def inches_high(legend: Any) -> float:
    """The height of a legend."""
    return float(legend.get_window_extent().height / legend.figure.dpi)


def put_below(axes: Any, font_size: float = 9, title: str = "") -> Any:
    """Put a legend of all that has a label under the x axis, and return it."""
    from matplotlib.transforms import ScaledTranslation

    figure = axes.figure
    handles, labels = axes.get_legend_handles_labels()
    box = axes.get_window_extent()
    axis_box = axes.xaxis.get_tightbbox() or box  # the ticks and the label of the x axis
    drop = (box.y0 - axis_box.y0) / figure.dpi + _GAP / 72
    legend = axes.legend(
        handles=handles,
        title=literal(title) or None,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=axes.transAxes + ScaledTranslation(0, -drop, figure.dpi_scale_trans),
        borderaxespad=0,
        **_fitted(labels, 1.05 * box.width / figure.dpi, font_size),
    )
    whole_figure = figure.figure  # another, if the axes are in a subfigure
    if whole_figure.get_layout_engine() is None and axes.get_subplotspec() is not None:
        _make_room(axes, drop + inches_high(legend) - _LEAST_MARGIN)
    return legend


def _make_room(axes: Any, inches: float) -> None:
    """Raise the lower edge of axes whose figure does not arrange itself."""
    place = axes.get_subplotspec().get_position(axes.figure)
    share = min(inches * axes.figure.dpi / axes.figure.bbox.height, place.height / 2)
    axes.set_position([place.x0, place.y0 + share, place.width, place.height - share])
    axes.set_in_layout(True)  # `set_position` turns that off


def put_below_all(figure: Any, font_size: float, title: str = "") -> Any:
    """Put one legend under all panels of a figure, and return it."""
    handles = {}  # one for each label
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            handles[label] = handle
    return figure.legend(
        handles=list(handles.values()),
        title=literal(title) or None,
        loc="outside lower center",
        **_fitted(list(handles), figure.get_figwidth() - 0.1, font_size),
    )
