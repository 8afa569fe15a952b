"""How many jobs fit: the mean along a curve, the distribution at one point, and a replay."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from subrel.model.sets import Array
from subrel.plots.canvas import COLOURS, MOST_MARKED_POINTS, literal, new_figure, style
from subrel.plots.curves import abscissae, label_abscissae, put_legend_below, series_of
from subrel.results.operations import Capacity, Replay

_MOST_STEPS = 4000  # of a replay: more than a figure has pixels across
_UNSEEN_CHANCE = 1e-4  # bars this low cannot be seen, so the axis ends there


def _quantiles(capacity: Capacity, shares: Sequence[float]) -> list[int]:
    """For each share, the fewest jobs at which the distribution function reaches it."""
    cumulative = np.cumsum([float(chance) for _, chance in capacity.distribution])
    return list(np.minimum(cumulative.searchsorted(shares), len(cumulative) - 1).tolist())


def _guarantee(capacities: Sequence[Capacity]) -> str:
    """What the least certain of some means is worth, in the words of the legend."""
    level = max(capacity.confidence or 0 for capacity in capacities)
    if level:
        return f"with its {100 * level:g}% confidence interval"
    if all(capacity.guarantee == "exact" for capacity in capacities):
        return "exact"
    return "with proven bounds"


def _tick_whole_numbers(axis: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _draw_distribution(axes: Any, capacity: Capacity) -> None:
    """A bar for the chance of each number of jobs, and a line with a band for their mean."""
    first, last = _quantiles(capacity, [_UNSEEN_CHANCE, 1 - _UNSEEN_CHANCE])
    counts, chances = zip(*capacity.distribution[max(first - 1, 0) : last + 2], strict=True)
    if capacity.guarantee == "exact":
        label = "exact"
    else:
        label = f"share of {capacity.trials or 1:,} trial(s)"
    if capacity.open_trials:
        label += f", {capacity.open_trials:,} of them open"
    bar_width = 0.8 if len(counts) < MOST_MARKED_POINTS else 1
    axes.bar(counts, chances, bar_width, color=COLOURS[0], label=label)
    axes.axvspan(capacity.lower, capacity.upper, color=COLOURS[1], alpha=0.3, lw=0)
    axes.axvline(capacity.mean, color=COLOURS[1], label=f"mean, {_guarantee([capacity])}")
    axes.set(xlabel="jobs that fit", ylabel="chance")
    _tick_whole_numbers(axes.xaxis)


def _draw_means(axes: Any, capacities: Sequence[Capacity]) -> None:
    """The mean number of jobs along each curve, in a band that holds 90% of the distribution."""
    along, curves = series_of(capacities)
    along = label_abscissae(capacities, along, axes)
    for index, (name, curve) in enumerate(curves.items()):
        colour = COLOURS[index % len(COLOURS)]
        xs = abscissae(curve, along)
        means = [float(capacity.mean) for capacity in curve]
        line = ".-" if len(xs) <= MOST_MARKED_POINTS else "-"
        axes.plot(xs, means, line, color=colour, label=f"{name or 'mean'}, {_guarantee(curve)}")
        lows = [capacity.lower for capacity in curve]
        highs = [capacity.upper for capacity in curve]
        axes.vlines(xs, lows, highs, color=colour)

        few, many = zip(*(_quantiles(capacity, [0.05, 0.95]) for capacity in curve), strict=True)
        label = "from the 5th to the 95th percentile" if index == 0 else ""
        axes.fill_between(xs, few, many, color=colour, alpha=0.15, lw=0, label=label)
    axes.set_ylabel("jobs that fit")
    axes.set_ylim(bottom=0)
    _tick_whole_numbers(axes.yaxis)


def figure_of(capacities: Sequence[Capacity], title: str, axes: Any = None) -> Any:
    """The mean number of jobs at several points, or its whole distribution at one."""
    axes = axes or new_figure(6.4, 4.8).subplots()
    if len(capacities) == 1:
        _draw_distribution(axes, capacities[0])
    else:
        _draw_means(axes, capacities)
    axes.set_title(literal(title), fontsize=11, wrap=True)
    put_legend_below(axes)
    style(axes)
    return axes.figure


def _draw_steps(
    axes: Any, times: Array, low: Array, high: Array, colour: str, label: str = ""
) -> None:
    """A count that lies from low[i] to high[i] between times[i] and times[i + 1].

    Very many steps are merged into stretches of equal length, each with its least and its most.
    """
    first_steps = np.arange(len(low))
    if len(low) > _MOST_STEPS:
        starts = np.linspace(times[0], times[-1], _MOST_STEPS, endpoint=False)
        first_steps = np.unique(times.searchsorted(starts, "right") - 1)
    edges = np.r_[times[first_steps], times[-1]]
    least = np.minimum.reduceat(low, first_steps)
    most = np.maximum.reduceat(high, first_steps)
    axes.stairs(most, edges, baseline=least, fill=True, color=colour, alpha=0.3, lw=0)
    axes.stairs(least, edges, baseline=None, color=colour, lw=1, label=label)
    axes.use_sticky_edges = False
    _tick_whole_numbers(axes.yaxis)
    style(axes)


def _shade_outages(axes: Any, times: Array, is_out: Array) -> None:
    """Shade each run of steps in which the job has no place."""
    changes = times[np.flatnonzero(np.diff(np.r_[False, is_out, False]))]
    starts = changes[::2]
    lengths = changes[1::2] - starts
    look = {"color": COLOURS[1], "alpha": 0.25, "lw": 0.5, "label": "outage"}
    spans = list(zip(starts, lengths, strict=True))
    axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), **look)


def figure_of_replay(replay: Replay, title: str, axes: Any = None) -> Any:
    """The subnetworks over time, with the job's outages. A new figure also shows the nodes down."""
    timeline = replay._timeline
    lowest_panel = axes
    if axes is None:
        axes, lowest_panel = new_figure(8, 5.6).subplots(2, sharex=True, height_ratios=(3, 2))
        _draw_steps(lowest_panel, timeline.times, timeline.down, timeline.down, COLOURS[7])
        lowest_panel.set_ylabel("nodes down")

    low, high = timeline.counts.T
    _draw_steps(axes, timeline.times, low, high, COLOURS[0], timeline.counted)
    needed = replay.at_least
    axes.axhline(needed, color="black", ls="--", lw=1, label=f"needed: {needed:,}")
    if 0 < replay.outages <= _MOST_STEPS:
        _shade_outages(axes, timeline.times, low < needed)
    axes.set_ylabel("subnetworks")
    axes.set_title(literal(title), fontsize=11, pad=24, wrap=True)
    axes.legend(fontsize=9, loc="lower center", bbox_to_anchor=(0.5, 0.98), ncols=3, frameon=False)
    lowest_panel.set_xlabel(f"hours since {replay.origin}" if replay.origin else "time")
    return axes.figure
