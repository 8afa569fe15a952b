"""How a risk changes if one assumption were better or worse."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from subrel.plots.canvas import literal, new_figure, style
from subrel.plots.looks import look

# Round lengths of time, in hours
_TIME_TICKS = {
    "1 µs": 1e-6 / 3600,
    "1 ms": 1e-3 / 3600,
    "1 s": 1 / 3600,
    "1 minute": 1 / 60,
    "1 hour": 1,
    "1 day": 24,
    "1 month": 730,
    "all year": 8760,
}
_LEAST_SPREAD = 1.2  # between the highest and the lowest risk; below it the curves look flat


class RiskPoint(NamedTuple):
    """A risk at a `step` along the x axis. Its `value` is None if only the ends are known."""

    step: int
    value: float | None
    lower: float
    upper: float


def says_something(curves: Mapping[str, Sequence[RiskPoint]]) -> bool:
    """Whether the risks differ enough for a chart, on a logarithmic axis."""
    risks = [point.value or point.lower for curve in curves.values() for point in curve]
    visible = [risk for risk in risks if risk > 0]
    return len(visible) > 2 and max(visible) > _LEAST_SPREAD * min(visible)


def figure_of_risks(
    curves: Mapping[str, Sequence[RiskPoint]],
    steps: Sequence[str],
    assumed: RiskPoint,
    allowed: float | None,
    label: str,
    in_hours: bool,
) -> Any:
    """A curve for each name over the labelled `steps`, with a ring at the point that is `assumed`.

    `allowed` is the highest risk that meets a target, and `label` names the risk.
    """
    figure = new_figure(5.8, 4.1)
    axes = figure.subplots()
    for index, (name, curve) in enumerate(curves.items()):
        _draw_curve(axes, curve, name, index)
    if assumed.value:
        ring = {"ms": 14, "mfc": "none", "mec": "black", "mew": 1.6}
        axes.plot(assumed.step, assumed.value, "o", label="as assumed", **ring)
    if allowed:
        axes.axhline(allowed, color="black", ls="--", lw=1, label="most that the target allows")
    axes.set_yscale("log")
    axes.set_xticks(range(len(steps)), [textwrap.fill(literal(step), 8) for step in steps])
    axes.set_ylabel(label)
    if in_hours:
        _tick_times(axes, label)
    style(axes)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def _draw_curve(axes: Any, curve: Sequence[RiskPoint], name: str, index: int) -> None:
    """A line through the values, and a bar for each interval. A risk of 0 leaves a gap."""
    colour, dashes, marker = look(index)
    steps = [point.step for point in curve]
    values = [point.value or math.nan for point in curve]
    axes.plot(steps, values, color=colour, ls=dashes, marker=marker, label=literal(name))
    for point in curve:
        if point.lower == point.upper:
            continue
        if point.lower > 0:
            axes.plot([point.step] * 2, [point.lower, point.upper], color=colour, marker="_")
        else:  # the bar would have no end, so an arrowhead says "at most"
            axes.plot(point.step, point.upper, color=colour, marker="v", mfc="none")


def _tick_times(axes: Any, label: str) -> None:
    """Name the heights as lengths of time, if enough round ones cover the axis."""
    low, high = axes.get_ylim()
    ticks = {text: hours for text, hours in _TIME_TICKS.items() if low <= hours <= high}
    if len(ticks) < 3 or low < min(_TIME_TICKS.values()) / 1000:
        axes.set_ylabel(f"{label}, in hours")
        return
    axes.set_yticks(list(ticks.values()), list(ticks))
    axes.minorticks_off()
