"""Compiled counts of the jobs that fit, as subnetworks are lost and come back.

A *tally* is the running state of such a count: `Bins` for a rule on bins, and a `Packer` for one on
disjoint sets. It is told of each subnetwork that changes, and counts only when it is asked.

A count has two *ends*, LOW and HIGH: how many jobs surely fit, and how many at most. The array
`cover` has the number of faults in each subnetwork, so those at 0 are intact.
"""

import math
from typing import NamedTuple

from subrel.engines.sampling.jobs.packer_kernel import CEILING, Packer, pack
from subrel.engines.sampling.plain.strike_kernel import StrikeScratch, is_new_node, strike
from subrel.engines.sampling.randomness import uniform
from subrel.engines.sampling.source import Source
from subrel.model.sets import Array
from subrel.runtime.jit import by_type, helper, inline, kernel

_NO_CEILING = 2**40  # more jobs than ever fit

LOW = 0
HIGH = 1
STALE_ZONES = 2  # with LOW and HIGH, the places in `Bins.counters`


class Bins(NamedTuple):
    """The tally for a `Quota`: a job takes `size` subnetworks from at most `spread` bins of a zone.

    `fills` is always up to date. A zone whose fills have changed is *stale* until it is counted
    again. The LOW and HIGH `counters` are always the sums of `zone_counts`.
    """

    bins: Array  # [subnetwork, index]: its bins
    zones: Array  # [bin]: its zone, rising
    zone_starts: Array  # [zone]: its first bin
    full: Array  # [bin]: all its subnetworks
    fills: Array  # [bin]: the intact ones
    spare_fills: Array  # [bin]: a copy for `_place_greedily` to use up
    zone_counts: Array  # [zone, LOW or HIGH]: its jobs when it was last counted
    is_stale: Array  # [zone]
    stale_zones: Array  # begins with the stale zones
    counters: Array  # [LOW, HIGH or STALE_ZONES]
    size: int
    spread: int
    fullest: bool  # whether the count is instead that of the fullest bin, as in `FullestBin`
    fabric_starts: Array  # into `fabric_zones`; a single entry if there are no fabrics
    fabric_zones: Array
    per_job: int  # the segments of a job that stays in one fabric, or 0 if only the fullest counts


Tally = Bins | Packer


@inline
def _mark_stale(tally: Bins, zone: int) -> None:
    if not tally.is_stale[zone]:
        tally.is_stale[zone] = True
        tally.stale_zones[tally.counters[STALE_ZONES]] = zone
        tally.counters[STALE_ZONES] += 1


def _reset_bins(tally: Bins) -> None:
    for index in range(len(tally.fills)):
        tally.fills[index] = tally.full[index]
        _mark_stale(tally, tally.zones[index])


def _change_bins(tally: Bins, subnetwork: int, step: int) -> None:
    for index in tally.bins[subnetwork]:
        tally.fills[index] += step
        _mark_stale(tally, tally.zones[index])


@helper
def _place_greedily(fills: Array, size: int, spread: int) -> int:
    """How many jobs fit if each takes from the fullest bins. This uses up `fills`.

    It may be fewer than the best placement has, but it is 0 only if no job can fit.
    """
    jobs = 0
    while True:
        missing = size
        for _ in range(spread):
            fullest = 0
            for index in range(len(fills)):
                if fills[index] > fills[fullest]:
                    fullest = index
            taken = min(fills[fullest], missing)
            fills[fullest] -= taken
            missing -= taken
        if missing:
            return jobs
        jobs += 1


@helper
def _in_fabrics(tally: Bins, end: int) -> int:
    """The segments that count where a job stays in one fabric. `end` is LOW or HIGH."""
    usable = 0
    for fabric in range(len(tally.fabric_starts) - 1):
        segments = 0
        for index in range(tally.fabric_starts[fabric], tally.fabric_starts[fabric + 1]):
            segments += tally.zone_counts[tally.fabric_zones[index], end]
        if tally.per_job:
            usable += segments - segments % tally.per_job
        else:
            usable = max(usable, segments)
    return usable


def _count_bins(tally: Bins, cover: Array, least: int, most: int) -> tuple[int, int]:
    for zone in tally.stale_zones[: tally.counters[STALE_ZONES]]:
        first = tally.zone_starts[zone]
        end = tally.zone_starts[zone + 1]
        total = 0
        largest = 0
        for index in range(first, end):
            fill = tally.fills[index]
            tally.spare_fills[index] = fill
            total += fill
            largest = max(largest, fill)
        high = largest if tally.fullest else total // tally.size
        low = high
        if tally.spread < min(end - first, tally.size):  # the limit on bins can keep a job out
            low = _place_greedily(tally.spare_fills[first:end], tally.size, tally.spread)
            if low == 0:
                high = 0
        tally.counters[LOW] += low - tally.zone_counts[zone, LOW]
        tally.counters[HIGH] += high - tally.zone_counts[zone, HIGH]
        tally.zone_counts[zone, LOW] = low
        tally.zone_counts[zone, HIGH] = high
        tally.is_stale[zone] = False
    tally.counters[STALE_ZONES] = 0
    if len(tally.fabric_starts) > 1:
        return _in_fabrics(tally, LOW), _in_fabrics(tally, HIGH)
    return tally.counters[LOW], tally.counters[HIGH]


def _reset_packer(tally: Packer) -> None:
    """Forget the bound, and the placement too, so that trials are independent."""
    tally.counters[CEILING] = _NO_CEILING
    for index in range(len(tally.best)):
        tally.best[index] = False


def _change_packer(tally: Packer, subnetwork: int, step: int) -> None:
    """The last bound still holds after a loss. A set that comes back adds at most one job."""
    if step > 0:
        tally.counters[CEILING] += 1


def _count_packer(tally: Packer, cover: Array, least: int, most: int) -> tuple[int, int]:
    return pack(tally, cover, least, most)


# Make all subnetworks intact.
_reset = by_type(_reset_bins, _reset_packer)
# A subnetwork comes back (`step` 1) or is lost (-1).
_change = by_type(_change_bins, _change_packer)
# The two ends of the count. They may stay apart if both are below `least`, or at least `most`.
_count = by_type(_count_bins, _count_packer)


@inline
def _apply(tally: Tally, cover: Array, hits: Array, faults: int) -> int:
    """Add a fault to each of the subnetworks `hits`, or with `faults` -1 take one away.

    Returns how many of them are lost, or come back.
    """
    cover_before_change = 0 if faults > 0 else 1
    changed = 0
    for hit in hits:
        if cover[hit] == cover_before_change:
            _change(tally, hit, -faults)
            changed += 1
        cover[hit] += faults
    return changed


@kernel
def follow(
    tally: Tally,
    cover: Array,
    holders: tuple[Array, Array],
    events: Array,
    stops: Array,
    wanted: tuple[int, int],
    counts: Array,
) -> None:
    """Go through a list of faults and repairs, and count the jobs at some stops on the way.

    Args:
        cover: [subnetwork], all 0 at first.
        holders: Where each atom's subnetworks begin, and those subnetworks.
        events: The event a + 1 is a fault of atom a, and -(a + 1) is its repair.
        stops: Rising numbers of events.
        wanted: The least and the most J for which the caller asks whether J jobs fit. The two ends
            need only be close enough to answer that.
        counts: [stop, end]. It gets the count after the first ``stops[stop]`` events.
    """
    starts, subnetworks = holders
    _reset(tally)
    done = 0
    for stop in range(len(stops)):
        changed = 0
        for event in events[done : stops[stop]]:
            atom = abs(event) - 1
            hits = subnetworks[starts[atom] : starts[atom + 1]]
            changed += _apply(tally, cover, hits, 1 if event > 0 else -1)
        done = stops[stop]
        if changed or stop == 0:
            low, high = _count(tally, cover, wanted[0], wanted[1])
        counts[stop, LOW] = low
        counts[stop, HIGH] = high


class StrikePlan(NamedTuple):
    """How strikes come in a trial: some from `static` at x = 0, and then those from `swept`."""

    static: Source
    swept: Source
    static_strikes: Array  # [trial]: how many
    rate: float  # of swept strikes for each unit of x; with 0, one comes at each of x = 1, 2, ...
    seen: Array  # the table of `is_new_node`; if it has rows, each strike falls on a new node


@inline
def _begin_trial(
    tally: Tally, cover: Array, plan: StrikePlan, scratch: StrikeScratch, trial: int
) -> int:
    """Mend all subnetworks, and apply the static strikes. Returns how many are left intact."""
    for subnetwork in range(len(cover)):
        cover[subnetwork] = 0
    _reset(tally)
    intact = plan.swept.subnetworks
    for _ in range(plan.static_strikes[trial]):
        if intact == 0:
            break
        intact -= _apply(tally, cover, scratch.hits[: strike(plan.static, scratch)], 1)
    return intact


@kernel
def sample(
    tally: Tally,
    cover: Array,
    plan: StrikePlan,
    scratch: StrikeScratch,
    xs: Array,
    wanted: tuple[int, int],
    table: Array,
) -> None:
    """Run one trial of random strikes for each row of `table`, which is all 0 at first.

    If there are `xs`, which rise, ``table[trial, i, end]`` gets the count of jobs at ``xs[i]``.

    With no `xs`, a trial goes on until fewer than ``wanted[0]`` jobs can fit. Then
    ``table[trial, jobs, end]`` gets the number of strikes that found the count at `jobs`. The last
    of these rows stands for all higher counts too. `follow` explains `wanted`.
    """
    follows_life = len(xs) == 0
    for trial in range(len(table)):
        rows = table[trial]
        intact = _begin_trial(tally, cover, plan, scratch, trial)
        intact_when_counted = -1
        low = 0
        high = 0
        next_point = 0
        x = 0.0  # of the next strike
        while intact:
            if plan.rate:
                x += -math.log1p(-uniform(scratch.state)) / plan.rate
            else:
                x += 1.0
            needs_count = follows_life or xs[next_point] < x
            if needs_count and intact != intact_when_counted:
                low, high = _count(tally, cover, wanted[0], wanted[1])
                intact_when_counted = intact

            if follows_life:
                rows[min(low, len(rows) - 1), LOW] += 1
                rows[min(high, len(rows) - 1), HIGH] += 1
                if high < wanted[0]:
                    break
            else:
                while next_point < len(xs) and xs[next_point] < x:
                    rows[next_point, LOW] = low
                    rows[next_point, HIGH] = high
                    next_point += 1
                if next_point == len(xs):
                    break

            hit_count = strike(plan.swept, scratch)
            while len(plan.seen) and not is_new_node(plan.swept, scratch, plan.seen, trial + 1):
                hit_count = strike(plan.swept, scratch)
            intact -= _apply(tally, cover, scratch.hits[:hit_count], 1)
