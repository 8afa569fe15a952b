"""How a job would have fared in a recorded past, beside what independent nodes predict."""

from __future__ import annotations

from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from subrel.engines.sampling.jobs import job_counter
from subrel.engines.sampling.stopping import stream
from subrel.errors import note
from subrel.model.case import Case
from subrel.model.clock import EXACT, Clock
from subrel.model.faults import SURE, Chance, Point
from subrel.model.rules import Packing
from subrel.model.sets import Array
from subrel.numeric.real import Real
from subrel.questions.reliability import reliability
from subrel.questions.settings import Run
from subrel.results.operations import Replay, Timeline
from subrel.runtime.preload import Needs
from subrel.runtime.runner import interruptible

_PACKER_SECONDS = 10.0  # by default; shared among the times at which something changes
_DOWN = 1
_UP = -1


@dataclass(frozen=True)
class FaultHistory:
    """Recorded faults. Fault i keeps the node `nodes[i]` down from `starts[i]` to `ends[i]`.

    Only the window from `start` to `end` counts. `clock` turns a time into exact ticks.
    """

    nodes: Array
    starts: Array
    ends: Array
    start: float
    end: float
    clock: Clock
    unit: str | None
    origin: str | None
    shuffled: bool  # whether the names were put on random nodes


class _StateChanges(NamedTuple):
    """The time, the node and the direction (`_DOWN` or `_UP`) of each change, in order of time."""

    times: Array
    nodes: Array
    directions: Array


def _state_changes(history: FaultHistory) -> _StateChanges:
    """When nodes went down and came back, within the window.

    A node is down while any of its faults is open, so faults that overlap or touch are one.
    """
    starts = np.maximum(history.starts, history.start)
    ends = np.minimum(history.ends, history.end)
    in_window = starts < ends
    times = np.r_[starts[in_window], ends[in_window]]
    nodes = np.tile(history.nodes[in_window], 2)
    directions = np.repeat([_DOWN, _UP], in_window.sum())

    # By node, then by time, with starts before ends. Each node's directions add up to 0, so the
    # running sum is the number of open faults of the node at hand.
    order = np.lexsort((-directions, times, nodes))
    open_faults = directions[order].cumsum()
    opens_the_first = (directions[order] == _DOWN) & (open_faults == 1)
    closes_the_last = open_faults == 0
    order = order[opens_the_first | closes_the_last]
    order = order[np.argsort(times[order], kind="stable")]
    return _StateChanges(times[order], nodes[order], directions[order])


def _note_instant_faults(history: FaultHistory) -> None:
    """Say that records without a length are no faults, since they would shorten the MTBF."""
    in_window = (history.start <= history.starts) & (history.starts <= history.end)
    if count := int((in_window & (history.starts == history.ends)).sum()):
        note(
            f"faults that end as they start ({count:,} in the window) do not count in node_faults, "
            "node_mtbf or node_mttr"
        )


def _timeline(
    case: Case, history: FaultHistory, changes: _StateChanges, at_least: int, run: Run
) -> Timeline:
    """The window cut into periods without a change, with the nodes down and the jobs in each."""
    change_times, nodes, directions = changes
    times = np.unique(np.r_[history.start, change_times, history.end])
    changes_so_far = change_times.searchsorted(times[:-1], "right")  # for each period
    periods = len(changes_so_far)
    nodes_down = np.r_[0, directions.cumsum()][changes_so_far]

    counts = np.zeros((periods, 2), np.int64)  # the jobs that surely fit, and the most that may
    if case.count:
        atoms = case.system.atom_of[nodes]
        counter, wanted = _counter_for(case, at_least, periods, run)
        # The counter's event a + 1 is a fault of atom a, and -(a + 1) its end.
        in_an_atom = atoms >= 0
        events = (directions * (atoms + 1))[in_an_atom]
        events_so_far = np.r_[0, in_an_atom.cumsum()][changes_so_far]
        tally = counter.new_tally(stream(0))
        follow = partial(counter.follow, tally, case.system.holders, events, events_so_far, wanted)
        counts = interruptible(follow, needs=Needs.KERNELS)
    may_overlap = case.rule.additive and not case.disjoint
    counted = "intact subnetworks" if may_overlap else "disjoint subnetworks that fit"
    return Timeline(times, nodes_down, counts, counted)


def _counter_for(
    case: Case, at_least: int, periods: int, run: Run
) -> tuple[job_counter.JobCounter, tuple[int, int]]:
    """A counter with its share of the time for each period, and the counts it is to tell apart."""
    counter = job_counter.JobCounter(case.listed_rule)
    seconds = run.settings.max_time or _PACKER_SECONDS
    steps_per_period = seconds / job_counter.SECONDS_PER_STEP / periods
    least_steps = counter.allowance / 8
    wanted = job_counter.ALL_COUNTS
    if isinstance(case.rule, Packing) and steps_per_period < least_steps:
        wanted = (at_least, at_least)  # there is time to settle only what the job needs
    counter.allowance = int(min(counter.allowance, max(steps_per_period, least_steps)))
    return counter, wanted


def _stretches(clock: Clock, times: Array, is_down: Array) -> list[Decimal]:
    """The exact length, in ticks, of each run of periods that are down."""
    switches = times[np.flatnonzero(np.diff(np.r_[False, is_down, False]))].tolist()
    pairs = zip(switches[::2], switches[1::2], strict=True)
    with localcontext(EXACT):
        return [clock.ticks(last) - clock.ticks(first) for first, last in pairs]


def replay(case: Case, history: FaultHistory, at_least: int, run: Run) -> Replay:
    """The availability and the outages, in `history`, of a job that needs `at_least` subnetworks.

    Where the packer cannot tell whether the job fits, it counts as down, but for the upper bound.
    """
    changes = _state_changes(history)
    timeline = _timeline(case, history, changes, at_least, run)
    maybe_down, surely_down = (timeline.counts < at_least).T
    clock = history.clock
    start = Fraction(clock.ticks(float(timeline.times[0])))
    end = Fraction(clock.ticks(float(timeline.times[-1])))
    span = end - start
    outages = _stretches(clock, timeline.times, maybe_down)
    went_down = changes.directions == _DOWN
    with localcontext(EXACT):
        lost = Fraction(sum(outages))
        surely_lost = Fraction(sum(_stretches(clock, timeline.times, surely_down)))
        # Each fault adds its end less its start. The ticks are not kept, since they are large.
        sum_of_ends = sum(map(clock.ticks, changes.times[~went_down].tolist()))
        sum_of_starts = sum(map(clock.ticks, changes.times[went_down].tolist()))
        node_time_lost = Fraction(sum_of_ends - sum_of_starts)
    unit = clock.ticks_per_unit

    # Both means have one divisor, so that MTBF / (MTBF + MTTR) is the nodes' availability.
    node_faults = int(went_down.sum())
    node_time_up = span * case.node_count - node_time_lost
    _note_instant_faults(history)

    # What independent nodes of the same mean availability would give.
    node_availability = 1 - node_time_lost / span / case.node_count
    point = Point((Chance(node_availability), SURE), nodes=case.node_count)
    # The seed may be meant for shuffling the names, so no note is to say that it had no effect.
    quiet = replace(run, settings=replace(run.settings, seed=None))
    (independent,) = reliability(case, [point], [at_least], quiet)
    texts = independent.to_text(6)
    is_exact = bool((maybe_down == surely_down).all())
    return Replay(
        start=Real(start / unit),
        end=Real(end / unit),
        unit=history.unit,
        origin=history.origin,
        at_least=at_least,
        availability=Real(1 - lost / span),
        lower=Real(1 - lost / span, side=-1),
        upper=Real(1 - surely_lost / span, side=1),
        outages=len(outages),
        mean_outage=Real(lost / max(len(outages), 1) / unit),
        longest_outage=Real(Fraction(max(outages, default=0)) / unit),
        method="exact" if is_exact else "bounds",
        guarantee="exact" if is_exact else "proven",
        node_availability=independent.p,
        most_down=int(timeline.down.max()),
        node_faults=node_faults,
        node_mtbf=Real(node_time_up / node_faults / unit) if node_faults else None,
        node_mttr=Real(node_time_lost / node_faults / unit) if node_faults else None,
        independent=independent.reliability,
        independent_lower=independent.lower,
        independent_upper=independent.upper,
        independent_unreliability=independent.unreliability,
        independent_guarantee=independent.guarantee,
        seed=run.seed if history.shuffled else independent.seed,
        _timeline=timeline,
        _shown={
            "independent": texts["reliability"],
            "independent_unreliability": texts["unreliability"],
        },
    )
