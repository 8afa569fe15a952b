"""How a job would have fared in a recorded past, beside what independent nodes predict."""

from __future__ import annotations

from dataclasses import dataclass, replace
from decimal import localcontext
from fractions import Fraction
from functools import partial

import numpy as np

from subrel.engines.sampling.jobs import job_counter
from subrel.engines.sampling.stopping import stream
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

_PACKER_SECONDS = 10.0  # shared among the times at which something changes


@dataclass(frozen=True)
class FaultHistory:
    """Faults, each with its node, start and end, and the window in which they count."""

    nodes: Array
    starts: Array
    ends: Array
    start: float
    end: float
    clock: Clock
    unit: str | None
    origin: str | None
    shuffled: bool  # whether the names were put on random nodes


def _changes(past: FaultHistory) -> tuple[Array, Array, Array]:
    """In the order of time: when a node goes down (1) or comes up (-1), which node, and which way.

    A node is down while any of its faults is open, so faults that overlap or touch are one.
    """
    starts, ends = np.maximum(past.starts, past.start), np.minimum(past.ends, past.end)
    kept = starts < ends
    times, nodes = np.r_[starts[kept], ends[kept]], np.tile(past.nodes[kept], 2)
    steps = np.repeat([1, -1], kept.sum())
    order = np.lexsort((-steps, times, nodes))
    open_faults = steps[order].cumsum()
    order = order[open_faults == (steps[order] > 0)]
    order = order[np.argsort(times[order], kind="stable")]
    return times[order], nodes[order], steps[order]


def _timeline(case: Case, past: FaultHistory, at_least: int, run: Run) -> Timeline:
    moments, nodes, steps = _changes(past)
    times = np.unique(np.r_[past.start, moments, past.end])
    stops = moments.searchsorted(times[:-1], "right")
    down, counts = np.r_[0, steps.cumsum()][stops], np.zeros((len(stops), 2), np.int64)
    if case.count:
        atoms, counter, wanted = (
            case.system.atom_of[nodes],
            job_counter.JobCounter(case.listed_rule),
            job_counter.ALL_COUNTS,
        )
        share = (
            (run.settings.max_time or _PACKER_SECONDS) / job_counter.SECONDS_PER_STEP / len(stops)
        )
        if isinstance(case.rule, Packing) and share < counter.allowance / 8:
            wanted = (at_least, at_least)  # there is time to settle only what the job needs
        counter.allowance = int(min(counter.allowance, max(share, counter.allowance / 8)))
        events, held = (steps * (atoms + 1))[atoms >= 0], np.r_[0, (atoms >= 0).cumsum()][stops]
        tally = counter.new_tally(stream(0))
        counts = interruptible(
            partial(counter.follow, tally, case.system.holders, events, held, wanted),
            needs=Needs.KERNELS,
        )
    may_overlap = case.rule.additive and not case.disjoint
    counted = "intact subnetworks" if may_overlap else "disjoint subnetworks that fit"
    return Timeline(times, down, counts, counted)


def replay(case: Case, past: FaultHistory, at_least: int, run: Run) -> Replay:
    """The job needs `at_least` subnetworks of `case`."""
    line = _timeline(case, past, at_least, run)
    short, surely_short = (line.counts < at_least).T
    edges = np.flatnonzero(np.diff(np.r_[False, short, False]))
    ticks = np.array(list(map(past.clock.ticks, line.times.tolist())))
    with localcontext(EXACT):
        lengths = np.diff(ticks)
        outages = ticks[edges[1::2]] - ticks[edges[::2]]
        span = Fraction(lengths.sum())
        lost = Fraction(outages.sum())
        surely_lost = Fraction(lengths[surely_short].sum())
        node_time_lost = Fraction((lengths * line.down.astype(object)).sum())
    unit = past.clock.ticks_per_unit

    node_availability = 1 - node_time_lost / span / case.node_count
    point = Point((Chance(node_availability), SURE), nodes=case.node_count)
    quiet = replace(run, settings=replace(run.settings, seed=None))
    (independent,) = reliability(case, [point], [at_least], quiet)
    texts = independent.to_text(6)
    exact = bool((short == surely_short).all())
    return Replay(
        start=Real(Fraction(ticks[0]) / unit),
        end=Real(Fraction(ticks[-1]) / unit),
        unit=past.unit,
        origin=past.origin,
        at_least=at_least,
        availability=Real(1 - lost / span),
        lower=Real(1 - lost / span, side=-1),
        upper=Real(1 - surely_lost / span, side=1),
        outages=len(outages),
        mean_outage=Real(lost / max(len(outages), 1) / unit),
        longest_outage=Real(Fraction(outages.max(initial=0)) / unit),
        method="exact" if exact else "bounds",
        guarantee="exact" if exact else "proven",
        node_availability=independent.p,
        most_down=int(line.down.max()),
        independent=independent.reliability,
        independent_lower=independent.lower,
        independent_upper=independent.upper,
        independent_unreliability=independent.unreliability,
        independent_guarantee=independent.guarantee,
        seed=run.seed if past.shuffled else independent.seed,
        _timeline=line,
        _shown={
            "independent": texts["reliability"],
            "independent_unreliability": texts["unreliability"],
        },
    )
