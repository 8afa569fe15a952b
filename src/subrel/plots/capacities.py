"""How many jobs fit: over p or time, as a law at one point, and in a recorded past."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from subrel.plots.canvas import COLOURS, literal, new_figure, style
from subrel.plots.curves import label_abscissae, put_legend_below, series_of
from subrel.results.operations import Capacity, Replay

_MOST_STEPS = 4000  # beyond this, a replay is drawn as the range within each of so many stretches


def _quantiles(law: Capacity, shares: Sequence[float]) -> list[int]:
    running = np.cumsum([float(chance) for _, chance in law.distribution])
    return list(np.minimum(running.searchsorted(shares), len(running) - 1).tolist())


def _kind(laws: Sequence[Capacity]) -> str:
    level = max(law.confidence or 0 for law in laws)
    if level:
        return f"with its {100 * level:g}% confidence interval"
    return "exact" if all(law.guarantee == "exact" for law in laws) else "with proven bounds"


def _whole_numbers(axis: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _draw_law(axes: Any, law: Capacity) -> None:
    first, last = _quantiles(law, [1e-4, 1 - 1e-4])
    counts, chances = zip(*law.distribution[max(first - 1, 0) : last + 2], strict=True)
    label = "exact" if law.guarantee == "exact" else f"share of {law.trials or 1:,} trial(s)"
    label += f", {law.open_trials:,} of them open" if law.open_trials else ""
    axes.bar(counts, chances, 0.8 if len(counts) < 60 else 1, color=COLOURS[0], label=label)
    axes.axvspan(law.lower, law.upper, color=COLOURS[1], alpha=0.3, lw=0)
    axes.axvline(law.mean, color=COLOURS[1], label=f"mean, {_kind([law])}")
    axes.set(xlabel="jobs that fit", ylabel="chance")
    _whole_numbers(axes.xaxis)


def _draw_means(axes: Any, laws: Sequence[Capacity]) -> None:
    along, curves = series_of(laws)
    along = label_abscissae(laws, along, axes)
    for index, (name, curve) in enumerate(curves.items()):
        colour, xs = COLOURS[index % len(COLOURS)], [float(getattr(law, along)) for law in curve]
        label = f"{name or 'mean'}, {_kind(curve)}"
        axes.plot(
            xs, list(map(float, curve)), ".-" if len(xs) <= 60 else "-", color=colour, label=label
        )
        axes.vlines(xs, [law.lower for law in curve], [law.upper for law in curve], color=colour)
        low, high = zip(*(_quantiles(law, [0.05, 0.95]) for law in curve), strict=True)
        label = "" if index else "from the 5th to the 95th percentile"
        axes.fill_between(xs, low, high, color=colour, alpha=0.15, lw=0, label=label)
    axes.set_ylabel("jobs that fit")
    axes.set_ylim(bottom=0)
    _whole_numbers(axes.yaxis)


def figure_of(laws: Sequence[Capacity], title: str, axes: Any = None) -> Any:
    """The mean over the points, or for one point the law itself."""
    axes = axes or new_figure(6.4, 4.8).subplots()
    if len(laws) == 1:
        _draw_law(axes, laws[0])
    else:
        _draw_means(axes, laws)
    axes.set_title(literal(title), fontsize=11, wrap=True)
    put_legend_below(axes)
    style(axes)
    return axes.figure


def _draw_steps(axes: Any, times: Any, low: Any, high: Any, colour: str, label: str = "") -> None:
    firsts = np.arange(len(low))
    if len(low) > _MOST_STEPS:
        edges = np.linspace(times[0], times[-1], _MOST_STEPS, endpoint=False)
        firsts = np.unique(times.searchsorted(edges, "right") - 1)
    edges = np.r_[times[firsts], times[-1]]
    low, high = np.minimum.reduceat(low, firsts), np.maximum.reduceat(high, firsts)
    axes.stairs(high, edges, baseline=low, fill=True, color=colour, alpha=0.3, lw=0)
    axes.stairs(low, edges, baseline=None, color=colour, lw=1, label=label)
    axes.use_sticky_edges = False
    _whole_numbers(axes.yaxis)
    style(axes)


def figure_of_replay(past: Replay, title: str, axes: Any = None) -> Any:
    """The count over time, with the job's outages, and on a new figure also the nodes down."""
    line, panels = past._timeline, [axes]
    if axes is None:
        panels = new_figure(8, 5.6).subplots(2, sharex=True, height_ratios=(3, 2))
        _draw_steps(panels[1], line.times, line.down, line.down, COLOURS[7])
        panels[1].set_ylabel("nodes down")
    axes, (low, high) = panels[0], line.counts.T
    _draw_steps(axes, line.times, low, high, COLOURS[0], line.counted)
    axes.axhline(past.at_least, color="black", ls="--", lw=1, label=f"needed: {past.at_least:,}")
    edges = line.times[np.flatnonzero(np.diff(np.r_[False, low < past.at_least, False]))]
    if 0 < past.outages <= _MOST_STEPS:
        spans = list(zip(edges[::2], edges[1::2] - edges[::2], strict=True))
        look = {"color": COLOURS[1], "alpha": 0.25, "lw": 0.5, "label": "outage"}
        axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), **look)
    axes.set_ylabel("subnetworks")
    axes.set_title(literal(title), fontsize=11, pad=24, wrap=True)
    axes.legend(fontsize=9, loc="lower center", bbox_to_anchor=(0.5, 0.98), ncols=3, frameon=False)
    panels[-1].set_xlabel(f"hours since {past.origin}" if past.origin else "time")
    return axes.figure
