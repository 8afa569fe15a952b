"""Reliability curves with their intervals."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, TypeVar

from subrel.errors import InputError
from subrel.numeric.digits import Bracketed
from subrel.plots.canvas import COLOURS, literal, new_figure, style
from subrel.results.answers import AtPoint, Estimate, bracketed_pair

R = TypeVar("R", bound=AtPoint)
_AXES = {
    "time": "time t",
    "fault_count": "faulty nodes",
    "p": "node reliability p",
    "link_p": "link reliability",
    "domain_p": "domain reliability",
    "at_least": "intact subnetworks needed",
}
_MARKERS = {"exact": ".", "proven": "s", "confidence": "o", "none": "x"}
_UNSEEN = 0.005  # an interval this narrow is as good as a point on a linear scale
_DEEPEST = -60  # the panel of the tails ends here, unless a whole curve lies below


def _kind(estimate: Estimate) -> str:
    if estimate.guarantee == "confidence":
        return f"{100 * (estimate.confidence or 0):g}% confidence interval"
    return {"exact": "exact", "proven": "proven bounds", "none": "approximation"}[
        estimate.guarantee
    ]


def _legend(estimates: Sequence[Estimate]) -> dict[str, str]:
    """Each kind of number with its widest interval, which is often too narrow to see."""
    widest: dict[str, float] = defaultdict(float)
    for e in estimates:
        half = (e.upper - e.lower) / 2 * (e.guarantee in ("proven", "confidence"))
        widest[_kind(e)] = max(widest[_kind(e)], half)
    return {kind: kind + f" (up to ±{half:.1g})" * (half > 1e-12) for kind, half in widest.items()}


def series_of(estimates: Sequence[R]) -> tuple[str, dict[str, list[R]]]:
    """The field that runs along the x axis, and the curves by what else tells them apart."""
    varying = [name for name in _AXES if len({getattr(e, name, None) for e in estimates}) > 1]
    along = (varying or [name for name in _AXES if getattr(estimates[0], name, None) is not None])[
        0
    ]
    groups: dict[Any, list[R]] = defaultdict(list)
    for estimate in estimates:
        groups[getattr(estimate, along)].append(estimate)
    apart = [
        name
        for name in varying[1:]
        if any(len({getattr(e, name) for e in group}) > 1 for group in groups.values())
    ]
    curves: dict[str, list[R]] = defaultdict(list)
    for estimate in sorted(estimates, key=lambda e: (getattr(e, along), -e.q.log10)):
        values = ((name.replace("_", " "), getattr(estimate, name)) for name in apart)
        curves[", ".join(f"{name} {value:g}" for name, value in values)].append(estimate)
    return along, curves


def label_abscissae(estimates: Sequence[AtPoint], along: str, axes: Any) -> str:
    """Label the x axis. Reliabilities that crowd against 1 are spread by their complements."""
    fails = [float(e.q) for e in estimates]
    if along == "p" and min(fails) > 0 and max(fails) > 300 * min(fails):
        axes.set_xscale("log")
        axes.xaxis.set_inverted(True)
        axes.set_xlabel("node failure probability q = 1 − p")
        return "q"
    axes.set_xlabel(_AXES[along])
    return along


def _height(estimate: Estimate) -> float:
    """R, unless that only stands in for an interval that is wide enough to see."""
    vague = estimate.value_is is not None and estimate.upper - estimate.lower > 2 * _UNSEEN
    return math.nan if vague else float(estimate.reliability)


def put_legend_below(axes: Any) -> None:
    labels = axes.get_legend_handles_labels()[1]
    columns = 1 if len(labels) < 5 and max(map(len, labels)) > 20 else 2
    axes.legend(fontsize=9, loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=columns)


def draw_curves(axes: Any, estimates: Sequence[Estimate], legend_below: bool = False) -> None:
    """R on a linear scale: a line through the values, a band for the intervals."""
    along, curves = series_of(estimates)
    along = label_abscissae(estimates, along, axes)
    legend = _legend(estimates)
    for index, (name, curve) in enumerate(curves.items()):
        colour, xs = COLOURS[index % len(COLOURS)], [float(getattr(e, along)) for e in curve]
        axes.plot(xs, list(map(_height, curve)), color=colour, lw=1.3, label=name)
        if curve[0].guarantee != "none":
            ends = [float(e.lower) for e in curve], [float(e.upper) for e in curve]
            axes.fill_between(xs, *ends, color=colour, alpha=0.2, lw=0)
            axes.vlines(xs, *ends, color=colour, lw=1, alpha=0.7 if len(xs) <= 60 else 0)
        for kind in dict.fromkeys(map(_kind, curve)):
            own = [(x, e) for x, e in zip(xs, curve, strict=True) if _kind(e) == kind]
            axes.plot(
                [x for x, _ in own],
                [_height(e) for _, e in own],
                _MARKERS[own[0][1].guarantee],
                color=colour,
                ms=4.5 if len(xs) <= 60 else 1.5,
                mfc="white" if own[0][1].guarantee == "proven" else colour,
                label=legend.pop(kind, None),
            )
    repaired = any(own.outage_guarantee for own in estimates)
    axes.set(ylabel="availability" if repaired else "reliability R", ylim=(-0.03, 1.03))
    if len(curves) <= 12 and legend_below:
        put_legend_below(axes)
    elif len(curves) <= 12:
        axes.legend(fontsize=9)  # framed, so that its markers are not read as data
    style(axes)


def draw_beside(axes: Any, known: Sequence[Estimate], sampled: Sequence[Estimate] = ()) -> None:
    """A curve of exact values or bounds, with samples at the same points laid over it."""
    draw_curves(axes, known)
    if sampled:
        along = label_abscissae(known, series_of(known)[0], axes)
        xs, (label,) = [float(getattr(e, along)) for e in sampled], _legend(sampled).values()
        axes.vlines(xs, [e.lower for e in sampled], [e.upper for e in sampled], color=COLOURS[1])
        axes.plot(xs, list(map(_height, sampled)), "x", color=COLOURS[1], label=f"samples, {label}")
    put_legend_below(axes)


def _shows(known: Bracketed) -> bool:
    """Whether a value is worth a point on a logarithmic scale."""
    return known.upper.log10 - known.lower.log10 < (1 if known.estimated else 0.3) or (
        not known.upper.exceeds(known.lower)
    )


def _depth(known: Bracketed) -> float:
    """The logarithm of a value, or else of the most that it can be."""
    return (known.value if _shows(known) else known.upper).log10


def draw_tails(axes: Any, estimates: Sequence[Estimate]) -> None:
    """R and 1 - R by their logarithms, which exist also below the range of a double."""
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    along, curves = series_of(estimates)
    along = label_abscissae(estimates, along, axes)
    logs = [_depth(known) for e in estimates for known in bracketed_pair(e)]
    floor = min((x for x in logs if math.isfinite(x)), default=-1.0)
    floor = max(floor, _DEEPEST) if sum(x > _DEEPEST for x in logs) > 0.6 * len(logs) else floor
    floor = 1.08 * floor - 0.5
    for index, curve in enumerate(curves.values()):
        colour, xs = COLOURS[index % len(COLOURS)], [float(getattr(e, along)) for e in curve]
        sides = zip(*map(bracketed_pair, curve), strict=True)
        for name, dashes, side in zip(("R", "1 − R"), ("-", "--"), sides, strict=True):
            value, low, high = ([max(k[i].log10, 2 * floor) for k in side] for i in range(3))
            # Where the value says little, the band alone shows what is known.
            value = [y if _shows(k) else math.nan for y, k in zip(value, side, strict=True)]
            own = COLOURS[1] if len(curves) == 1 and dashes == "--" else colour
            marker = "." if len(xs) <= 60 else ""
            axes.plot(
                xs,
                value,
                ls=dashes,
                marker=marker,
                color=own,
                lw=1.3,
                label=None if index else name,
            )
            if curve[0].guarantee != "none":
                axes.fill_between(xs, low, high, color=own, alpha=0.2, lw=0)
                axes.vlines(xs, low, high, color=own, lw=1, alpha=0.5 if marker else 0)
    axes.set(ylabel="probability", ylim=(floor, -0.03 * floor))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"$10^{{{y:g}}}$" if y else "1"))
    put_legend_below(axes)
    style(axes)


def figure_of(estimates: Sequence[Estimate], title: str, axes: Any = None) -> Any:
    """The curves on `axes`, or on a new figure that also shows the tails if they go deep."""
    if not estimates:
        raise InputError("there is nothing to plot", "give at least one estimate")
    if axes is not None:
        draw_curves(axes, estimates)
        axes.set_title(literal(title))
        return axes.figure
    smaller = (min(map(_depth, bracketed_pair(e))) for e in estimates)
    deep = len(estimates) > 1 and any(-math.inf < value < -3 for value in smaller)
    figure = new_figure(10 if deep else 6.4, 4.8)
    panels = figure.subplots(1, 1 + deep, squeeze=False)[0]
    draw_curves(panels[0], estimates, legend_below=True)
    if deep:
        draw_tails(panels[1], estimates)
    figure.suptitle(literal(title), fontsize=11)
    return figure
