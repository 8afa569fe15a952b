"""A whole figure of some results: for the screen, for a paper, or on the caller's axes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from subrel.errors import InputError, note
from subrel.plots import capacities, heights, legends, series, tails, wording
from subrel.plots.canvas import PRINT_FONT_SIZE, literal, new_figure, set_font_size
from subrel.plots.curves import (
    Stroke,
    draw_curve,
    name_strokes,
    names_of,
    set_abscissa,
    set_ordinate,
)
from subrel.plots.heights import Ordinate
from subrel.plots.looks import Look, look
from subrel.plots.panels import MOST_CURVES, CurvePanel, Naming, spread
from subrel.plots.series import Abscissa, Labelled, PlotCurve
from subrel.results.answers import Estimate, MeanTime, Preclusion
from subrel.results.operations import Capacity, Replay
from subrel.results.record import Skipped
from subrel.results.thresholds import Threshold

# In inches, for a journal with two columns
_COLUMN_WIDTH = 3.4
_PAGE_WIDTH = 7.0
_FLAT = 0.002  # an R this near to 0 or to 1 cannot be told from it
_MOST_CATEGORIES = 40  # whose names fit across a page
_MOST_TIMELINES = 6  # one above the other; of more replays, the availabilities are drawn

_DRAWABLE = (Estimate, Capacity, MeanTime, Threshold, Preclusion, Replay)

Cases = Sequence[Sequence[Labelled]]


def _side_by_side(curves: Sequence[PlotCurve], abscissa: Abscissa) -> list[PlotCurve]:
    """The curves, with those over categories moved apart so that none hides another."""
    if not abscissa.categories:
        return list(curves)
    step = min(0.6 / len(curves), 0.15)
    middle = (len(curves) - 1) / 2
    return [
        replace(curve, xs=[x + step * (place - middle) for x in curve.xs])
        for place, curve in enumerate(curves)
    ]


def _draw_panel(
    axes: Any, curves: Sequence[PlotCurve], looks: Sequence[Look], x: Abscissa, y: Ordinate
) -> list[Stroke]:
    """Draw each curve in its look, and set up both axes."""
    strokes = [
        draw_curve(axes, curve, y, looks[place], place, len(curves))
        for place, curve in enumerate(_side_by_side(curves, x))
    ]
    # The bands of several curves would run into each other.
    if len(curves) == 1 and isinstance(curves[0].results[0], Capacity):
        capacities.draw_spread(axes, strokes[0])
    set_abscissa(axes, x, curves)
    set_ordinate(axes, y)
    return strokes


def _note_what_is_missing(curves: Sequence[PlotCurve], x: Abscissa, y: Ordinate) -> None:
    """Tell of the results that have no place in the figure, or no line."""
    spans = [y.span(result) for curve in curves for result in curve.results]
    missing = sum(math.isnan(span.high) for span in spans)
    if missing:
        reason = "have no finite answer"
        if y.scale is not heights.AxisScale.LINEAR:
            reason = "have no place on its logarithmic scale"
        if missing == len(spans):
            raise InputError(f"there is nothing to plot, since all results {reason}")
        note(f"the plot leaves out {missing:,} of {len(spans):,} results, which {reason}")
    if not x.categories and not all(curve.joined for curve in curves):
        note("different results share an x, so no line joins them; plot a list of lists instead")


def _draw_on(axes: Any, cases: Cases, label: str, as_points: bool = False) -> None:
    """Add curves to axes, which may hold some from earlier calls. One legend names them all."""
    earlier = [line.subrel_drawn for line in axes.lines if hasattr(line, "subrel_drawn")]
    setups = [item.setup for case in cases for item in case]
    x = series.abscissa_of(cases)
    answer = heights.label_of(cases[0][0].result)
    if earlier:
        _, earlier_x, earlier_answer = earlier[0]
        if not earlier_x.categories and series.can_show(earlier_x, setups):
            x = earlier_x
        if (x, answer) != (earlier_x, earlier_answer):
            raise InputError(
                f"these axes show {earlier_answer} against {earlier_x.label or 'other cases'}, "
                f"and not {answer} against {x.label or 'these cases'}",
                "draw on other axes",
            )
    curves = series.curves_of(cases, x)
    y = heights.ordinate_of(curves, may_be_logarithmic=False)
    _note_what_is_missing(curves, x, y)
    looks = [look(len(earlier) + place) for place in range(len(curves))]
    if as_points:
        curves = [replace(curve, joined=False) for curve in curves]
        looks = [each._replace(marker="x") for each in looks]
    strokes = _draw_panel(axes, curves, looks, x, y)
    for stroke in strokes:
        stroke.label = label
        stroke.line.subrel_drawn = (stroke, x, answer)  # it goes when the axes are cleared
    strokes = [stroke for stroke, _, _ in earlier] + strokes
    name_strokes(strokes, names_of(strokes), may_share=False)
    legends.put_below(axes)


def draw_beside(axes: Any, curve: Sequence[Estimate], sampled: Sequence[Estimate]) -> None:
    """A curve of exact values or bounds, with any samples at its points laid over it as crosses."""
    _draw_on(axes, series.cases_of([curve]), "")
    if sampled:
        _draw_on(axes, series.cases_of([sampled]), "samples", as_points=True)


def _figure_of_one_case(cases: Cases, label: str) -> Any:
    """The curves of one case, and beside them their tails if those go deep."""
    results = [item.result for item in cases[0]]
    if isinstance(results[0], Capacity):
        label = label or "mean"  # the band around it is named too
    if not (isinstance(results[0], Estimate) and tails.go_deep(results)):
        figure = new_figure(6.4, 4.8)
        _draw_on(figure.subplots(), cases, label)
        return figure
    figure = new_figure(10, 4.8)
    linear, deep = figure.subplots(1, 2)
    _draw_on(linear, cases, label)
    x = series.abscissa_of(cases)
    tails.draw_tails(deep, series.curves_of(cases, x), x)
    return figure


def _grid(panels: Sequence[CurvePanel], x: Abscissa) -> tuple[Any, list[Any]]:
    """A figure of a column's or a page's width with axes for each panel, which share their y."""
    has_many_names = len(x.categories) > 12
    if len(panels) == 1 or has_many_names:
        columns = 1
    elif len(panels) in (2, 4):
        columns = 2
    else:
        columns = 3
    is_narrow = len(panels) == 1 and not has_many_names
    rows = math.ceil(len(panels) / columns)
    row_height = 1.85 if columns == 3 else 2.35
    # Slanted names take room from the panel.
    row_height += 0.035 * max(map(len, x.categories), default=0)
    figure = new_figure(_COLUMN_WIDTH if is_narrow else _PAGE_WIDTH, rows * row_height)
    grid = list(figure.subplots(rows, columns, sharey=True, squeeze=False).flat)
    for spare in grid[len(panels) :]:
        spare.remove()
    return figure, grid[: len(panels)]


def _set_fonts(axes: Any, title: str) -> None:
    set_font_size(axes, PRINT_FONT_SIZE)
    axes.set_title(literal(title), fontsize=PRINT_FONT_SIZE + 1, wrap=True)
    if not axes.get_subplotspec().is_first_col():
        axes.set_ylabel("")


def _cut_flat_ends(axes: Any, curves: Sequence[PlotCurve]) -> None:
    """End the x axis where every R has settled at 0 or at 1, if that frees much of the panel.

    All networks of a sweep share their points, but each one's curves fall in a part of them.
    """
    points = [point for curve in curves for point in zip(curve.xs, curve.results, strict=True)]
    xs = sorted({x for x, _ in points})
    above_zero = {x for x, estimate in points if heights.works(estimate).upper > _FLAT}
    below_one = {x for x, estimate in points if heights.fails(estimate).upper > _FLAT}
    moving = above_zero & below_one
    if len(moving) < 3:
        return
    left = xs[max(xs.index(min(moving)) - 1, 0)]
    right = xs[min(xs.index(max(moving)) + 1, len(xs) - 1)]
    if right - left < 0.6 * (xs[-1] - xs[0]):
        margin = 0.05 * (right - left)
        axes.set_xlim(left - margin, right + margin)


def _colour_bar(figure: Any, panels: Sequence[CurvePanel]) -> list[list[Look]]:
    """Add a colour bar for the number in which the curves differ, and return their looks."""
    from matplotlib import cm, colormaps, colors

    setups = [curve.setup for panel in panels for curve in panel.curves]
    (keyword,) = wording.varying(setups)
    values = [float(setup[keyword]) for setup in setups]
    norm = colors.LogNorm if series.crowd_near_zero(values) else colors.Normalize
    # Viridis grows lighter all the way, so it also works in grey. Its palest part is left out.
    shades = colors.ListedColormap(colormaps["viridis"](range(225)))
    scale: Any = cm.ScalarMappable(norm(min(values), max(values)), shades)
    bar = figure.colorbar(scale, ax=figure.axes, aspect=30)
    bar.set_label(wording.axis_label(keyword, setups), fontsize=PRINT_FONT_SIZE)
    bar.ax.tick_params(labelsize=PRINT_FONT_SIZE)
    return [
        [Look(scale.to_rgba(float(curve.setup[keyword])), "-", ".") for curve in panel.curves]
        for panel in panels
    ]


def _looks(panels: Sequence[CurvePanel], naming: Naming) -> list[list[Look]]:
    """The look of each curve of each panel. Under one legend, curves of one name look alike."""
    places: dict[Any, int] = {}
    looks = []
    for panel in panels:
        if naming is Naming.LEGEND_FOR_EACH_PANEL:
            places = {}
        # Among methods, the exact one gets the first look, with the full line.
        for curve in sorted(panel.curves, key=lambda curve: curve.setup.get("method") != "exact"):
            places.setdefault(series.identity(curve.setup), len(places))
        looks.append([look(places[series.identity(curve.setup)]) for curve in panel.curves])
    return looks


def _add_legends(figure: Any, strokes: list[Stroke], names: list[str], naming: Naming) -> None:
    """Name the strokes below the panels, and make the figure higher by as much as that takes."""
    if naming is Naming.LEGEND_FOR_EACH_PANEL:
        added_height = 0.0
        for axes in figure.axes:
            places = [place for place, stroke in enumerate(strokes) if stroke.line.axes is axes]
            names_here = [names[place] for place in places]
            title = name_strokes([strokes[place] for place in places], names_here, may_share=True)
            legend = legends.put_below(axes, PRINT_FONT_SIZE - 1, title)
            if axes.get_subplotspec().is_first_col():
                added_height += legends.inches_high(legend)
    else:
        title = name_strokes(strokes, names, may_share=True)
        if len(figure.axes) == 1:
            legend = legends.put_below(figure.axes[0], PRINT_FONT_SIZE, title)
        else:
            legend = legends.put_below_all(figure, PRINT_FONT_SIZE, title)
        added_height = legends.inches_high(legend)
    figure.set_figheight(figure.get_figheight() + added_height)


def _figure_for_a_paper(cases: Cases, label: str) -> Any:
    """Several cases side by side, at the size at which a journal prints them."""
    x = series.abscissa_of(cases)
    if len(x.categories) > _MOST_CATEGORIES:
        raise InputError(
            f"{len(x.categories):,} cases are too many to name along one axis",
            f"draw at most {_MOST_CATEGORIES} at a time",
        )
    curves = series.curves_of(cases, x)
    y = heights.ordinate_of(curves, may_be_logarithmic=True)
    _note_what_is_missing(curves, x, y)
    panels, naming = spread(curves)
    figure, grid = _grid(panels, x)
    looks = _colour_bar(figure, panels) if naming is Naming.COLOUR_BAR else _looks(panels, naming)
    strokes = []
    for axes, panel, looks_in_panel in zip(grid, panels, looks, strict=True):
        strokes += _draw_panel(axes, panel.curves, looks_in_panel, x, y)
        _set_fonts(axes, panel.title)
        is_linear = y.scale is heights.AxisScale.LINEAR and not x.logarithmic
        is_along_faults = x.keyword in ("p", "time", "fault_count")
        is_of_r = isinstance(panel.curves[0].results[0], Estimate)
        if panel.title and is_of_r and is_along_faults and is_linear:
            _cut_flat_ends(axes, panel.curves)
    for stroke in strokes:
        stroke.label = label
    names = [label] * len(strokes) if naming is Naming.COLOUR_BAR else names_of(strokes)

    _add_legends(figure, strokes, names, naming)
    return figure


def _is_one_plain_case(cases: Cases) -> bool:
    """Whether the results are what one call of `reliability` or `capacity` gives, in few curves."""
    first = cases[0][0].result
    if len(cases) > 1 or first.asked or not isinstance(first, Estimate | Capacity):
        return False
    return len(series.curves_of(cases, series.abscissa_of(cases))) <= MOST_CURVES


def drawable(lists: Sequence[Sequence[object]]) -> list[list[Any]]:
    """Lists of results without the cases that were out of reach. The rest must be of one kind."""
    kept = [[item for item in items if not isinstance(item, Skipped)] for items in lists]
    results = [result for results in kept for result in results]
    skipped = sum(map(len, lists)) - len(results)
    if not results:
        advice = "every case was out of reach" if skipped else "give at least one result"
        raise InputError("there is nothing to plot", advice)
    for result in results:
        if not isinstance(result, _DRAWABLE):
            raise InputError(
                f"a plot cannot show a result of the type {type(result).__name__}",
                "give what reliability, capacity, mttf, threshold, preclusion or replay returned",
            )
    first, *others = dict.fromkeys(map(heights.label_of, results))
    if others:
        raise InputError(
            f"a plot cannot show both the {first} and the {others[0]}", "draw each on its own"
        )
    if skipped:
        note(f"the plot leaves out {skipped:,} case(s) that were out of reach")
    return kept


def figure_of(lists: Sequence[Sequence[Any]], title: str, label: str, axes: Any = None) -> Any:
    """Lists of results of one kind, drawn on `axes` or on a new figure."""
    cases = series.cases_of(lists)
    items = [item for case in cases for item in case]
    first = items[0].result
    if isinstance(first, Replay) and len(items) <= _MOST_TIMELINES:
        names = wording.names_of([item.setup for item in items])
        names = [", ".join(filter(None, [label, name])) for name in names]
        return capacities.figure_of_replays([item.result for item in items], names, title, axes)
    if isinstance(first, Capacity) and len(items) == 1:
        return capacities.figure_of_distribution(first, label, title, axes)

    if axes is not None:
        _draw_on(axes, cases, label)
        if title:
            axes.set_title(literal(title))
        return axes.figure
    if _is_one_plain_case(cases):
        figure = _figure_of_one_case(cases, label)
        title_size = 11
    else:
        figure = _figure_for_a_paper(cases, label)
        title_size = PRINT_FONT_SIZE + 1
        if title:
            figure.set_figheight(figure.get_figheight() + 0.35)  # room for two lines
    if title:
        figure.suptitle(literal(title), fontsize=title_size, wrap=True)
    return figure
