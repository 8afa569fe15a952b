"""Drawing curves with their intervals on one pair of axes, and naming them.

A line runs through the values. A confidence interval is a bar. Where only an interval is known, as
with bounds, a line runs along each of its ends, with a band between them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from subrel.model.sets import Array
from subrel.plots import legends, wording
from subrel.plots.canvas import MOST_MARKED_POINTS, literal, style, tick_whole_numbers
from subrel.plots.heights import AxisScale, Ordinate
from subrel.plots.looks import Look
from subrel.plots.series import Abscissa, PlotCurve, grouped

_LINE_WIDTH = 1.1
_MARKER_SIZE = 4.2
_CROSS_SIZE = 8  # a cross lies on another curve's marker, and must reach beyond it
_MARKERS_AMONG_OTHERS = 8  # on each of several curves; more would hide the pattern of its line


@dataclass
class Stroke:
    """A curve that was drawn, with the `line` that stands for it in a legend."""

    curve: PlotCurve
    look: Look
    line: Any
    label: str = ""  # the caller's name for it


def _marker_look(look: Look, guarantee: str) -> dict[str, Any]:
    """Matplotlib's keywords for a marker. Its shape tells the curve, and its fill the guarantee."""
    fill = legends.FILLS[guarantee]
    return {
        "color": look.colour,
        "marker": look.marker,
        "markersize": _CROSS_SIZE if look.marker == "x" else _MARKER_SIZE,
        "markeredgewidth": 0.8,
        "fillstyle": "full" if fill == "none" else fill,
        "markerfacecolor": "white" if fill == "none" else look.colour,
        "markerfacecoloralt": "white",
    }


def _marked_places(curve: PlotCurve, place: int, count: int) -> list[list[int]]:
    """The points to mark, for each guarantee, on a curve that has a `place` among `count` curves.

    On long curves only some are marked, and at other points on each, so that equal curves all show.
    """
    most = MOST_MARKED_POINTS // 2 if count == 1 else _MARKERS_AMONG_OTHERS
    stride = max(round(len(curve.xs) / most), 1) if curve.joined else 1
    marked = []
    for places in grouped(range(len(curve.xs)), lambda i: curve.results[i].guarantee):
        marked.append(places[place % stride :: stride] or places[:1])
    return marked


def _draw_line(
    axes: Any, curve: PlotCurve, heights: Array, look: Look, marked: Sequence[Sequence[int]]
) -> Any:
    """A line through `heights`, with markers at the places in each of the lists `marked`."""
    lines: list[Any] = []
    for places in marked:
        marker_look = _marker_look(look, curve.results[places[0]].guarantee)
        # Matplotlib gives a line one kind of marker. Those of other guarantees are laid over it.
        dashes = look.dashes if curve.joined and not lines else "none"
        lines += axes.plot(
            curve.xs, heights, ls=dashes, lw=_LINE_WIDTH, markevery=list(places), **marker_look
        )
    return lines[0]


def draw_curve(
    axes: Any, curve: PlotCurve, ordinate: Ordinate, look: Look, place: int = 0, count: int = 1
) -> Stroke:
    """Draw a curve that has a `place`, from 0, among the `count` curves of its panel."""
    xs = np.array(curve.xs, dtype=float)
    values, lows, highs = np.array([ordinate.span(result) for result in curve.results]).T
    marked = _marked_places(curve, place, count)
    line = _draw_line(axes, curve, values, look, marked)

    shows_ends = np.isnan(values) & ~np.isnan(highs)
    if shows_ends.any():
        if curve.joined:  # the ends go on to the next point, where they meet the line of the values
            shows_ends = np.convolve(shows_ends, [1, 1, 1])[1:-1] > 0
        for ends in (lows, highs):
            _draw_line(axes, curve, np.where(shows_ends, ends, math.nan), look, marked)

    has_width = highs > lows
    if curve.joined and has_width.any():
        axes.fill_between(xs, lows, highs, color=look.colour, alpha=0.15, lw=0)
    is_sampled = np.array([result.guarantee == "confidence" for result in curve.results])
    has_no_line = not curve.joined or len(xs) == 1
    has_bar = has_width & (is_sampled | has_no_line)
    if has_bar.any() and (has_no_line or len(xs) <= MOST_MARKED_POINTS):
        axes.vlines(xs[has_bar], lows[has_bar], highs[has_bar], color=look.colour, lw=0.9)
    return Stroke(curve, look, line)


def name_strokes(strokes: Sequence[Stroke], names: Sequence[str], may_share: bool) -> str:
    """Label each stroke with its name and its guarantee. Strokes with one name share their label.

    Where one name has several guarantees, a key to the fills of the markers gives them instead. If
    all names have the same one and `may_share` it, it is returned, as a title for the legend.
    """
    from matplotlib.lines import Line2D

    results_of: dict[str, list[Any]] = {name: [] for name in names}
    for name, stroke in zip(names, strokes, strict=True):
        results_of[name] += stroke.curve.results
    everything = [result for results in results_of.values() for result in results]
    by_guarantee = grouped(everything, legends.guarantee_of)
    is_shared = may_share and len(by_guarantee) == 1 and len(results_of) > 1
    needs_key = any(len(grouped(each, legends.guarantee_of)) > 1 for each in results_of.values())

    for name, stroke in zip(names, strokes, strict=True):
        guarantee = legends.guarantee_with_width(results_of[name])
        if needs_key or is_shared:
            label = name or ("default" if len(results_of) > 1 else "")
        elif name and name != guarantee:
            label = f"{name} ({guarantee})"
        else:
            label = guarantee
        if label.startswith("_"):  # Matplotlib would leave it out of the legend
            label = " " + label
        stroke.line.set_label(literal(label))

    axes = strokes[-1].line.axes
    for line in list(axes.lines):
        if line.get_gid() == "key":
            line.remove()
    if needs_key:
        look = strokes[0].look if len(results_of) == 1 else Look("0.25", "none", "o")
        for results in by_guarantee:
            label = legends.guarantee_with_width(results)
            marker_look = _marker_look(look, results[0].guarantee)
            axes.add_line(Line2D([], [], ls="none", label=label, gid="key", **marker_look))
    return f"all values: {legends.guarantee_with_width(everything)}" if is_shared else ""


def names_of(strokes: Sequence[Stroke]) -> list[str]:
    """What each of the strokes on one pair of axes is called.

    A stroke that the caller has named says no more than what tells it from others of that name.
    """
    names = {}
    for alike in grouped(strokes, lambda stroke: stroke.label):
        setups = [stroke.curve.setup for stroke in alike]
        for stroke, name in zip(alike, wording.names_of(setups), strict=True):
            names[id(stroke)] = ", ".join(filter(None, [stroke.label, name]))
    return [names[id(stroke)] for stroke in strokes]


def _tick_in_full(axis: Any) -> None:
    """Write 0.9999 at a tick, and not its distance from a number in the corner."""
    from matplotlib.ticker import ScalarFormatter

    formatter = axis.get_major_formatter()
    if isinstance(formatter, ScalarFormatter):  # the caller's axes may have another
        formatter.set_useOffset(False)
        formatter.set_useMathText(True)
        formatter.set_powerlimits((-4, 6))


def set_abscissa(axes: Any, abscissa: Abscissa, curves: Sequence[PlotCurve]) -> None:
    """Give the x axis its label, its scale and its ticks."""
    axes.set_xlabel(literal(abscissa.label))
    xs = sorted({x for curve in curves for x in curve.xs})
    are_counts = abscissa.keyword not in wording.COMPLEMENT_LABELS and all(x % 1 == 0 for x in xs)
    if abscissa.categories:
        names = [literal(name) for name in abscissa.categories]
        is_crowded = len(names) * max(map(len, names)) > 36
        slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
        if len(names) > 12:
            slant = {"rotation": 90}
        axes.set_xticks(range(len(names)), names, **slant)
        axes.set_xlim(-0.5, len(names) - 0.5)
    elif abscissa.logarithmic:
        axes.set_xscale("log")
        axes.xaxis.set_inverted(abscissa.complement)
    elif axes.get_xscale() == "linear" and are_counts:
        tick_whole_numbers(axes.xaxis)
    else:
        _tick_in_full(axes.xaxis)


def set_ordinate(axes: Any, ordinate: Ordinate) -> None:
    """Give the y axis its label, its scale and its ticks."""
    from matplotlib.ticker import FuncFormatter

    axes.set_ylabel(ordinate.label)
    if ordinate.scale is AxisScale.LOGARITHMIC:
        axes.set_yscale("log")
    elif ordinate.scale is AxisScale.EXPONENTS:
        tick_whole_numbers(axes.yaxis)
        axes.yaxis.set_major_formatter(
            FuncFormatter(lambda y, _: f"$10^{{{y:.0f}}}$" if y else "1")
        )
    elif ordinate.counts:
        tick_whole_numbers(axes.yaxis)
    else:
        _tick_in_full(axes.yaxis)
    if ordinate.target is not None:
        axes.axhline(ordinate.target, color="0.35", lw=0.8, ls=(0, (1, 2)), label="target")
    if ordinate.limits:
        axes.set_ylim(ordinate.limits)
    style(axes)
