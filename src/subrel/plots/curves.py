"""Curves of the reliability R with their intervals, on a linear scale and in the tails.

The *tails* are where R or 1 - R is tiny. A *stand-in* is a value that is no estimate, such as the
midpoint of two bounds.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, TypeVar

from subrel.errors import InputError
from subrel.numeric.digits import Bracketed
from subrel.plots.canvas import COLOURS, MOST_MARKED_POINTS, literal, new_figure, style
from subrel.results.answers import AtPoint, Estimate, bracketed_pair

Result = TypeVar("Result", bound=AtPoint)

# The fields that can run along the x axis, with its label. The first that varies is taken.
_AXIS_LABELS = {
    "time": "time t",
    "fault_count": "faulty nodes",
    "p": "node reliability p",
    "link_p": "link reliability",
    "domain_p": "domain reliability",
    "at_least": "intact subnetworks needed",
}
_MARKERS = {"exact": ".", "proven": "s", "confidence": "o", "none": "x"}
_GUARANTEES = {"exact": "exact", "proven": "proven bounds", "none": "approximation"}
_UNSEEN = 0.005  # a half-width this small looks like a point on a linear scale
_DEEPEST = -60  # log10 at which the panel of the tails ends, unless much of the curve lies below
_MOST_NAMED_CURVES = 12  # a longer legend would cover the plot


def _guarantee(estimate: Estimate) -> str:
    """What an estimate is worth, in the words of the legend."""
    if estimate.guarantee == "confidence":
        return f"{100 * (estimate.confidence or 0):g}% confidence interval"
    return _GUARANTEES[estimate.guarantee]


def _legend(estimates: Sequence[Estimate]) -> dict[str, str]:
    """The label of each guarantee. It gives the widest interval, which may be too narrow to see."""
    widest: dict[str, float] = {}
    for estimate in estimates:
        half_width = 0.0
        if estimate.guarantee in ("proven", "confidence"):
            half_width = (estimate.upper - estimate.lower) / 2
        guarantee = _guarantee(estimate)
        widest[guarantee] = max(widest.get(guarantee, 0.0), half_width)
    return {
        guarantee: f"{guarantee} (up to ±{half_width:.1g})" if half_width > 1e-12 else guarantee
        for guarantee, half_width in widest.items()
    }


def _varies(results: Sequence[AtPoint], field: str) -> bool:
    return len({getattr(result, field, None) for result in results}) > 1


def _setting(result: AtPoint, field: str) -> str:
    """A field and its value, for a label. With 15 digits, 0.9999999 does not become 1."""
    return f"{field.replace('_', ' ')} {getattr(result, field):.15g}"


def series_of(results: Sequence[Result]) -> tuple[str, dict[str, list[Result]]]:
    """The field that runs along the x axis, and the results of each curve under its label.

    With lists of p and of link_p, p runs along the axis, and "link p 0.99" is one of the labels.
    """
    varying = [field for field in _AXIS_LABELS if _varies(results, field)]
    present = [field for field in _AXIS_LABELS if getattr(results[0], field, None) is not None]
    along = (varying or present)[0]

    at_each_x: dict[Any, list[Result]] = defaultdict(list)
    for result in results:
        at_each_x[getattr(result, along)].append(result)
    # A field that only follows from x, as p does from the time, tells no curves apart.
    labelling = [
        field for field in varying[1:] if any(_varies(group, field) for group in at_each_x.values())
    ]

    curves: dict[str, list[Result]] = defaultdict(list)
    # Values of p very near 1 are equal as doubles, and q still orders them.
    for result in sorted(results, key=lambda result: (getattr(result, along), -result.q.log10)):
        curves[", ".join(_setting(result, field) for field in labelling)].append(result)
    return along, curves


def label_abscissae(results: Sequence[AtPoint], along: str, axes: Any) -> str:
    """Label the x axis, and return the field that it shows.

    That is `along`, unless values of p crowd against 1. Then it is q, on a logarithmic scale.
    """
    qs = [float(result.q) for result in results]
    spans_decades = min(qs) > 0 and max(qs) > 300 * min(qs)
    if along == "p" and spans_decades:
        axes.set_xscale("log")
        axes.xaxis.set_inverted(True)
        axes.set_xlabel("node failure probability q = 1 − p")
        return "q"
    axes.set_xlabel(_AXIS_LABELS[along])
    return along


def abscissae(results: Sequence[AtPoint], along: str) -> list[float]:
    """Each result's place on the x axis."""
    return [float(getattr(result, along)) for result in results]


def _height(estimate: Estimate) -> float:
    """R. It is NaN, and so not drawn, if it only stands in for a visibly wide interval."""
    is_stand_in = estimate.value_is is not None
    if is_stand_in and estimate.upper - estimate.lower > 2 * _UNSEEN:
        return math.nan
    return float(estimate.reliability)


def put_legend_below(axes: Any) -> None:
    """Put the legend under the x axis: in one column if it has a few long labels, else in two."""
    _, labels = axes.get_legend_handles_labels()
    columns = 1 if len(labels) < 5 and max(map(len, labels)) > 20 else 2
    axes.legend(fontsize=9, loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=columns)


def _draw_markers(
    axes: Any, xs: list[float], curve: list[Estimate], colour: str, legend: dict[str, str]
) -> None:
    """A marker for each value, by its guarantee. A label leaves `legend` once it is used."""
    for guarantee in dict.fromkeys(map(_guarantee, curve)):
        places = [i for i, estimate in enumerate(curve) if _guarantee(estimate) == guarantee]
        kind = curve[places[0]].guarantee
        axes.plot(
            [xs[i] for i in places],
            [_height(curve[i]) for i in places],
            _MARKERS[kind],
            color=colour,
            ms=4.5 if len(xs) <= MOST_MARKED_POINTS else 1.5,
            mfc="white" if kind == "proven" else colour,
            label=legend.pop(guarantee, None),
        )


def draw_curves(axes: Any, estimates: Sequence[Estimate], legend_below: bool = False) -> None:
    """R on a linear scale: a line through the values, and a band for the intervals."""
    along, curves = series_of(estimates)
    along = label_abscissae(estimates, along, axes)
    legend = _legend(estimates)
    for index, (name, curve) in enumerate(curves.items()):
        colour = COLOURS[index % len(COLOURS)]
        xs = abscissae(curve, along)
        axes.plot(xs, list(map(_height, curve)), color=colour, lw=1.3, label=name)
        if curve[0].guarantee != "none":
            lows = [float(estimate.lower) for estimate in curve]
            highs = [float(estimate.upper) for estimate in curve]
            axes.fill_between(xs, lows, highs, color=colour, alpha=0.2, lw=0)
            opacity = 0.7 if len(xs) <= MOST_MARKED_POINTS else 0
            axes.vlines(xs, lows, highs, color=colour, lw=1, alpha=opacity)
        _draw_markers(axes, xs, curve, colour, legend)

    # Only with repair does an estimate tell of outages.
    has_repair = any(estimate.outage_guarantee for estimate in estimates)
    axes.set(ylabel="availability" if has_repair else "reliability R", ylim=(-0.03, 1.03))
    if len(curves) <= _MOST_NAMED_CURVES:
        if legend_below:
            put_legend_below(axes)
        else:
            axes.legend(fontsize=9)  # framed, so that its markers are not read as data
    style(axes)


def draw_beside(axes: Any, curve: Sequence[Estimate], sampled: Sequence[Estimate] = ()) -> None:
    """A curve of exact values or bounds, with samples at the same points laid over it."""
    draw_curves(axes, curve)
    if sampled:
        along, _ = series_of(curve)
        xs = abscissae(sampled, label_abscissae(curve, along, axes))
        (label,) = _legend(sampled).values()
        lows = [estimate.lower for estimate in sampled]
        highs = [estimate.upper for estimate in sampled]
        axes.vlines(xs, lows, highs, color=COLOURS[1])
        axes.plot(xs, list(map(_height, sampled)), "x", color=COLOURS[1], label=f"samples, {label}")
    put_legend_below(axes)


def _is_worth_a_point(chance: Bracketed) -> bool:
    """Whether a value is known well enough to mark on a logarithmic scale.

    Its interval must span less than a factor of 10 if it is an estimate, and of 2 if a stand-in.
    """
    decades = chance.upper.log10 - chance.lower.log10
    is_exact = not chance.upper.exceeds(chance.lower)
    return decades < (1 if chance.estimated else 0.3) or is_exact


def _depth(chance: Bracketed) -> float:
    """log10 of a value, or of its upper end if the value says little."""
    if _is_worth_a_point(chance):
        return chance.value.log10
    return chance.upper.log10


def _bottom_of_tails(estimates: Sequence[Estimate]) -> float:
    """log10 of the lowest probability that the panel of the tails shows."""
    depths = [_depth(chance) for estimate in estimates for chance in bracketed_pair(estimate)]
    bottom = min(filter(math.isfinite, depths), default=-1.0)
    # A few very deep points would squeeze all others against the top.
    shallow = [depth for depth in depths if depth > _DEEPEST]
    if len(shallow) > 0.6 * len(depths):
        bottom = max(bottom, _DEEPEST)
    return 1.08 * bottom - 0.5  # with a margin


def _draw_tail(
    axes: Any,
    xs: list[float],
    chances: Sequence[Bracketed],
    bottom: float,
    has_intervals: bool,
    **look: Any,
) -> None:
    """log10 of R, or of 1 - R. Where the value says little, the band alone shows what is known."""
    out_of_sight = 2 * bottom  # stands for all that is deeper, log10 of 0 included
    heights = [
        max(chance.value.log10, out_of_sight) if _is_worth_a_point(chance) else math.nan
        for chance in chances
    ]
    is_marked = len(xs) <= MOST_MARKED_POINTS
    axes.plot(xs, heights, marker="." if is_marked else "", lw=1.3, **look)
    if has_intervals:
        lows = [max(chance.lower.log10, out_of_sight) for chance in chances]
        highs = [max(chance.upper.log10, out_of_sight) for chance in chances]
        axes.fill_between(xs, lows, highs, color=look["color"], alpha=0.2, lw=0)
        axes.vlines(xs, lows, highs, color=look["color"], lw=1, alpha=0.5 if is_marked else 0)


def draw_tails(axes: Any, estimates: Sequence[Estimate]) -> None:
    """R and 1 - R by their logarithms, which exist also below the range of a double."""
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    along, curves = series_of(estimates)
    along = label_abscissae(estimates, along, axes)
    bottom = _bottom_of_tails(estimates)
    for index, curve in enumerate(curves.values()):
        xs = abscissae(curve, along)
        works, fails = zip(*map(bracketed_pair, curve), strict=True)
        has_intervals = curve[0].guarantee != "none"
        colour = COLOURS[index % len(COLOURS)]
        colour_of_fails = COLOURS[1] if len(curves) == 1 else colour
        for chances, name, dashes, line_colour in (
            (works, "R", "-", colour),
            (fails, "1 − R", "--", colour_of_fails),
        ):
            label = name if index == 0 else None
            _draw_tail(
                axes, xs, chances, bottom, has_intervals, ls=dashes, color=line_colour, label=label
            )
    axes.set(ylabel="probability", ylim=(bottom, -0.03 * bottom))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"$10^{{{y:g}}}$" if y else "1"))
    put_legend_below(axes)
    style(axes)


def _goes_deep(estimates: Sequence[Estimate]) -> bool:
    """Whether a curve has an R or a 1 - R below 0.001, which a linear scale cannot tell from 0."""
    depths = (min(map(_depth, bracketed_pair(estimate))) for estimate in estimates)
    return len(estimates) > 1 and any(-math.inf < depth < -3 for depth in depths)


def figure_of(estimates: Sequence[Estimate], title: str, axes: Any = None) -> Any:
    """The curves on `axes`, or on a new figure that also shows the tails if they go deep."""
    if not estimates:
        raise InputError("there is nothing to plot", "give at least one estimate")
    if axes is not None:
        draw_curves(axes, estimates)
        axes.set_title(literal(title))
        return axes.figure
    if _goes_deep(estimates):
        figure = new_figure(10, 4.8)
        linear, tails = figure.subplots(1, 2)
        draw_curves(linear, estimates, legend_below=True)
        draw_tails(tails, estimates)
    else:
        figure = new_figure(6.4, 4.8)
        draw_curves(figure.subplots(), estimates, legend_below=True)
    figure.suptitle(literal(title), fontsize=11)
    return figure
