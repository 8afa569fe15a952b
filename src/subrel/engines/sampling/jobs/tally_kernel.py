"""Compiled counts of the jobs that fit, as subnetworks are lost and come back.

A count is a pair: how many surely fit, and how many at most. `cover` counts a subnetwork's faults.
"""

import math
from typing import NamedTuple

from subrel.engines.sampling.jobs.packer_kernel import CEILING, Packer, pack
from subrel.engines.sampling.plain.strike_kernel import StrikeScratch, is_new_node, strike
from subrel.engines.sampling.randomness import uniform
from subrel.engines.sampling.source import Source
from subrel.model.sets import Array
from subrel.runtime.jit import by_type, helper, inline, kernel

_UNKNOWN = 2**40
LOW, HIGH, STALE = 0, 1, 2  # the places in `Bins.kept`


class Bins(NamedTuple):
    """The state of a `Quota`. Zones that have changed are counted again only when asked."""

    bins: Array
    zones: Array
    zone_starts: Array
    full: Array  # by bin: all its subnetworks
    fills: Array  # by bin: the intact ones
    spare: Array  # by bin
    counts: Array  # [zone, LOW or HIGH]
    is_stale: Array
    stale: Array  # a stack of zones
    kept: Array
    size: int
    spread: int
    fullest: bool
    fabric_starts: Array  # into `fabric_zones`; a single entry if there are no fabrics
    fabric_zones: Array
    per_job: int  # that of the fabrics, or 0 if only the fullest counts


Tally = Bins | Packer


@inline
def _mark_stale(tally: Bins, zone: int) -> None:
    if not tally.is_stale[zone]:
        tally.is_stale[zone], tally.stale[tally.kept[STALE]] = True, zone
        tally.kept[STALE] += 1


def _reset_bins(tally: Bins) -> None:
    for index in range(len(tally.fills)):
        tally.fills[index] = tally.full[index]
        _mark_stale(tally, tally.zones[index])


def _change_bins(tally: Bins, subnetwork: int, step: int) -> None:
    for index in tally.bins[subnetwork]:
        tally.fills[index] += step
        _mark_stale(tally, tally.zones[index])


@helper
def _greedily(fills: Array, size: int, spread: int) -> int:
    """How many jobs fit if each takes from the fullest bins. If one can fit, one does."""
    jobs = 0
    while True:
        missing = size
        for _ in range(spread):
            fullest = 0
            for index in range(len(fills)):
                fullest = index if fills[index] > fills[fullest] else fullest
            taken = min(fills[fullest], missing)
            fills[fullest], missing = fills[fullest] - taken, missing - taken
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
            segments += tally.counts[tally.fabric_zones[index], end]
        if tally.per_job:
            usable += segments - segments % tally.per_job
        else:
            usable = max(usable, segments)
    return usable


def _count_bins(tally: Bins, cover: Array, least: int, most: int) -> tuple[int, int]:
    for zone in tally.stale[: tally.kept[STALE]]:
        first, end, total, largest = tally.zone_starts[zone], tally.zone_starts[zone + 1], 0, 0
        for index in range(first, end):
            tally.spare[index] = fill = tally.fills[index]
            total, largest = total + fill, max(largest, fill)
        low = high = largest if tally.fullest else total // tally.size
        if tally.spread < min(end - first, tally.size):
            low = _greedily(tally.spare[first:end], tally.size, tally.spread)
            high = high if low else 0
        tally.kept[LOW] += low - tally.counts[zone, LOW]
        tally.kept[HIGH] += high - tally.counts[zone, HIGH]
        tally.counts[zone, LOW], tally.counts[zone, HIGH], tally.is_stale[zone] = low, high, False
    tally.kept[STALE] = 0
    if len(tally.fabric_starts) > 1:
        return _in_fabrics(tally, LOW), _in_fabrics(tally, HIGH)
    return tally.kept[LOW], tally.kept[HIGH]


def _reset_packer(tally: Packer) -> None:
    """Forget the placement too, so that trials are independent."""
    tally.kept[CEILING] = _UNKNOWN
    for index in range(len(tally.best)):
        tally.best[index] = False


def _change_packer(tally: Packer, subnetwork: int, step: int) -> None:
    tally.kept[CEILING] += 1 if step > 0 else 0


def _count_packer(tally: Packer, cover: Array, least: int, most: int) -> tuple[int, int]:
    return pack(tally, cover, least, most)


_reset = by_type(_reset_bins, _reset_packer)
# A subnetwork comes back (`step` 1) or is lost (-1).
_change = by_type(_change_bins, _change_packer)
# The pair, which need be no closer than to say how it lies to the counts from `least` to `most`.
_count = by_type(_count_bins, _count_packer)


@inline
def _apply(tally: Tally, cover: Array, hits: Array, faults: int) -> int:
    """Add a fault to each of `hits`, or with `faults` -1 take one away. Returns how many change."""
    changed, edge = 0, 0 if faults > 0 else 1
    for hit in hits:
        if cover[hit] == edge:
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
    """Put in ``counts[i]`` the pair after the first ``stops[i]`` of the `events`.

    The event a + 1 is a fault of atom a, and -(a + 1) its end. `holders` are the atoms'.
    """
    (starts, held), done = holders, 0
    _reset(tally)
    for index in range(len(stops)):
        changed = 0 if index else 1
        for event in events[done : stops[index]]:
            hits = held[starts[abs(event) - 1] : starts[abs(event)]]
            changed += _apply(tally, cover, hits, 1 if event > 0 else -1)
        done = stops[index]
        if changed:
            low, high = _count(tally, cover, wanted[0], wanted[1])
        counts[index, LOW], counts[index, HIGH] = low, high


class StrikePlan(NamedTuple):
    """How strikes come in a trial: ``first[trial]`` from `static`, and then those from `swept`.

    These come at `rate` for each unit of x, or with a `rate` of 0 one at each whole x. Where `seen`
    has rows, only strikes on new nodes count.
    """

    static: Source
    swept: Source
    first: Array
    rate: float
    seen: Array


@kernel
def sample(
    tally: Tally,
    cover: Array,
    sweep: StrikePlan,
    scratch: StrikeScratch,
    xs: Array,
    wanted: tuple[int, int],
    found: Array,
) -> None:
    """Put in ``found[trial, i]`` the pair at each of the rising `xs`.

    With no `xs`, count in ``found[trial, count]`` the strikes for which each end stays at a count.
    """
    for trial in range(len(found)):
        intact, own, index, x = sweep.swept.subnetworks, found[trial], 0, 0.0
        for subnetwork in range(len(cover)):
            cover[subnetwork] = 0
        _reset(tally)
        for _ in range(sweep.first[trial]):
            if intact == 0:
                break
            intact -= _apply(tally, cover, scratch.hits[: strike(sweep.static, scratch)], 1)
        counted, low, high = -1, 0, 0  # `counted` is how many were intact at the last count
        while intact and (index < len(xs) or len(xs) == 0):
            x += -math.log1p(-uniform(scratch.state)) / sweep.rate if sweep.rate else 1.0
            if counted != intact and (len(xs) == 0 or xs[index] < x):
                counted, (low, high) = intact, _count(tally, cover, wanted[0], wanted[1])
            while index < len(xs) and xs[index] < x:
                own[index, LOW], own[index, HIGH] = low, high
                index += 1
            if len(xs) == 0:
                own[min(low, len(own) - 1), LOW] += 1
                own[min(high, len(own) - 1), HIGH] += 1
            ended = index == len(xs) if len(xs) else high < wanted[0]
            if ended:
                break
            hits = strike(sweep.swept, scratch)
            while len(sweep.seen) and not is_new_node(sweep.swept, scratch, sweep.seen, trial + 1):
                hits = strike(sweep.swept, scratch)
            intact -= _apply(tally, cover, scratch.hits[:hits], 1)
