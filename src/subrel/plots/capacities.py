"""How many jobs fit: the spread along a curve, the distribution at one point, and replays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from subrel.model.sets import Array
from subrel.plots import legends
from subrel.plots.canvas import (
    COLOURS,
    MOST_MARKED_POINTS,
    PRINT_FONT_SIZE,
    literal,
    new_figure,
    set_font_size,
    style,
    tick_whole_numbers,
)
from subrel.plots.curves import Stroke
from subrel.plots.looks import Look, look
from subrel.results.operations import Capacity, Replay

_MOST_STEPS = 4000  # of a replay: more than a figure has pixels across
_UNSEEN_CHANCE = 1e-4  # bars this low cannot be seen, so the axis ends there
_HATCHES = ("", "///", "...", "\\\\\\", "xxx")  # for several distributions on one pair of axes


def _quantiles(capacity: Capacity, shares: Sequence[float]) -> list[int]:
    """For each share, the fewest jobs at which the distribution function reaches it."""
    cumulative = np.cumsum([float(chance) for _, chance in capacity.distribution])
    return list(np.minimum(cumulative.searchsorted(shares), len(cumulative) - 1).tolist())


def draw_spread(axes: Any, stroke: Stroke) -> None:
    """Around a curve of means, shade what holds 90% of the distribution."""
    curve = stroke.curve
    ends = [_quantiles(capacity, [0.05, 0.95]) for capacity in curve.results]
    few, many = zip(*ends, strict=True)
    label = "5th to 95th percentile"
    is_named = label in axes.get_legend_handles_labels()[1]
    shade = {"color": stroke.look.colour, "alpha": 0.15, "label": "" if is_named else label}
    if curve.joined:
        axes.fill_between(curve.xs, few, many, lw=0, **shade)
    else:
        axes.vlines(curve.xs, few, many, lw=6, **shade)
    axes.update_datalim([(curve.xs[0], 0)])  # the axis starts at no jobs
    axes.autoscale_view()


def figure_of_distribution(capacity: Capacity, name: str, title: str, axes: Any = None) -> Any:
    """A bar for the chance of each number of jobs, and a line with a band for their mean."""
    axes = axes or new_figure(6.4, 4.8).subplots()
    earlier = len(axes.containers)
    first, last = _quantiles(capacity, [_UNSEEN_CHANCE, 1 - _UNSEEN_CHANCE])
    counts, chances = zip(*capacity.distribution[max(first - 1, 0) : last + 2], strict=True)
    if capacity.guarantee == "exact":
        label = "exact"
    else:
        label = f"share of {capacity.trials or 1:,} trial(s)"
    if capacity.open_trials:
        label += f", {capacity.open_trials:,} of them open"
    prefix = literal(f"{name}: ") if name else ""
    bar_width = 0.8 if len(counts) < MOST_MARKED_POINTS else 1
    bar_look: dict[str, Any] = {"color": COLOURS[0]}
    if earlier:  # these bars let the earlier ones show through
        hatch = _HATCHES[earlier % len(_HATCHES)]
        bar_look = {"fill": False, "edgecolor": look(earlier + 1).colour, "hatch": hatch}
    axes.bar(counts, chances, bar_width, label=prefix + label, **bar_look)

    colour = look(earlier + 1).colour
    axes.axvspan(capacity.lower, capacity.upper, color=colour, alpha=0.3, lw=0)
    label = f"{prefix}mean ({legends.guarantee_of(capacity)})"
    axes.axvline(capacity.mean, color=colour, ls=look(earlier).dashes, label=label)
    axes.set(xlabel="jobs that fit", ylabel="chance")
    tick_whole_numbers(axes.xaxis)
    if title:
        axes.set_title(literal(title), fontsize=11, wrap=True)
    legends.put_below(axes)
    style(axes)
    return axes.figure


def _draw_steps(
    axes: Any, times: Array, low: Array, high: Array, steps_look: Look, label: str = ""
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
    colour = steps_look.colour
    axes.stairs(most, edges, baseline=least, fill=True, color=colour, alpha=0.3, lw=0)
    line = {"color": colour, "ls": steps_look.dashes, "lw": 1, "gid": "steps"}
    axes.stairs(least, edges, baseline=None, label=label, **line)
    axes.use_sticky_edges = False
    tick_whole_numbers(axes.yaxis)
    style(axes)


def _shade_outages(axes: Any, times: Array, is_out: Array, colour: str, label: str) -> None:
    """Shade each run of steps in which the job has no place."""
    changes = times[np.flatnonzero(np.diff(np.r_[False, is_out, False]))]
    starts = changes[::2]
    lengths = changes[1::2] - starts
    shade = {"color": colour, "alpha": 0.25, "lw": 0.5, "label": label}
    spans = list(zip(starts, lengths, strict=True))
    axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), **shade)


def _draw_replay(axes: Any, replay: Replay, name: str) -> None:
    """The subnetworks over time, with the job's outages. The axes may hold earlier replays."""
    timeline = replay._timeline
    earlier = sum(patch.get_gid() == "steps" for patch in axes.patches)
    prefix = literal(f"{name}: ") if name else ""
    low, high = timeline.counts.T
    _draw_steps(axes, timeline.times, low, high, look(earlier), prefix + timeline.counted)
    needed = f"needed: {replay.at_least:,}"
    if needed not in axes.get_legend_handles_labels()[1]:
        axes.axhline(replay.at_least, color="black", ls="--", lw=1, label=needed)
    if 0 < replay.outages <= _MOST_STEPS:
        colour = look(earlier + 1).colour
        _shade_outages(axes, timeline.times, low < replay.at_least, colour, prefix + "outage")
    axes.set_ylabel("subnetworks")


def _time_label(replay: Replay) -> str:
    return f"hours since {replay.origin}" if replay.origin else "time"


def _figure_of_one_replay(replay: Replay, name: str) -> Any:
    """A replay, above the number of nodes that are down."""
    timeline = replay._timeline
    figure = new_figure(8, 5.6)
    axes, lower_panel = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    _draw_replay(axes, replay, name)
    axes.legend(fontsize=9, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    _draw_steps(
        lower_panel, timeline.times, timeline.down, timeline.down, Look(COLOURS[7], "-", "")
    )
    lower_panel.set(xlabel=_time_label(replay), ylabel="nodes down")
    return figure


def _figure_of_stacked_replays(replays: Sequence[Replay], names: Sequence[str]) -> Any:
    """A panel for each replay, one above the other."""
    figure = new_figure(7, 1.35 * len(replays) + 0.6)
    share_time = len(set(map(_time_label, replays))) == 1
    panels = figure.subplots(len(replays), sharex=share_time, sharey=True)
    for axes, replay, name in zip(panels, replays, names, strict=True):
        _draw_replay(axes, replay, "")
        (needed,) = axes.lines
        needed.set_label("needed")  # its number may differ between the panels
        if not share_time or axes is panels[-1]:
            axes.set_xlabel(_time_label(replay))
        set_font_size(axes, PRINT_FONT_SIZE)
        axes.set_title(literal(name), fontsize=PRINT_FONT_SIZE + 1)
    legends.put_below_all(figure, PRINT_FONT_SIZE)
    return figure


def figure_of_replays(
    replays: Sequence[Replay], names: Sequence[str], title: str, axes: Any = None
) -> Any:
    """Replays over time: all on `axes`, or each in a panel of a new figure."""
    if axes is not None:
        for replay, name in zip(replays, names, strict=True):
            _draw_replay(axes, replay, name)
        axes.set_xlabel(_time_label(replays[0]))
        if title:
            axes.set_title(literal(title), fontsize=11, wrap=True)
        legends.put_below(axes)
        return axes.figure
    if len(replays) == 1:
        figure = _figure_of_one_replay(replays[0], names[0])
    else:
        figure = _figure_of_stacked_replays(replays, names)
    if title:
        figure.suptitle(literal(title), fontsize=11, wrap=True)
    return figure
