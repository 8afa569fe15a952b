"""Placing jobs on the subnetworks that are intact, with a proven bound on how many can be."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import accumulate

import numpy as np
import scipy

from subrel.engines.optimize.solver import minimise
from subrel.errors import SubrelError, TooLargeError
from subrel.model.case import Case
from subrel.model.memo import Memo
from subrel.model.rules import Fabrics, FullestBin, ListedRule, Packing, Quota, room_on_few_bins
from subrel.model.sets import Array
from subrel.runtime.deadline import Deadline, OutOfTime
from subrel.runtime.preload import Needs
from subrel.runtime.runner import interruptible

DEFAULT_MAX_TIME = 5.0
_PACKER_SHARE = 0.4  # of the time; the solver gets the rest


@dataclass(frozen=True)
class Placement:
    """For each job its subnetworks, and how many jobs no placement exceeds."""

    jobs: list[list[int]]
    upper: int


def _from_the_fullest(bins: list[list[int]], rule: Quota) -> Iterator[list[int]]:
    while True:
        job: list[int] = []
        for own in sorted(bins, key=len, reverse=True)[: rule.spread]:
            missing = rule.size - len(job)
            job += own[:missing]
            del own[:missing]
        if len(job) < rule.size:
            return
        yield job


def _in_fullest_bin(rule: FullestBin, intact: Array) -> Placement:
    rows = np.flatnonzero(intact)
    fullest = rule.restrict(rows).fills.argmax()
    chosen = rows[(rule.bins[rows] == fullest).any(axis=1), None].tolist()
    return Placement(chosen, len(chosen))


def _by_quota(rule: Quota, intact: Array) -> Placement:
    rows = np.flatnonzero(intact)
    zones: dict[int, dict[int, list[int]]] = {}
    for index, own in zip(rows.tolist(), rule.bins[rows, 0].tolist(), strict=True):
        zones.setdefault(int(rule.zones[own]), {}).setdefault(own, []).append(index)
    by_zone: dict[int, list[list[int]]] = {}
    upper = 0
    for zone, held in zones.items():
        bins = list(held.values())
        room = sum(map(len, bins)) // rule.size
        if rule.tight[zone]:
            in_fullest_bins = list(accumulate(sorted(map(len, bins), reverse=True)))
            room = room_on_few_bins(in_fullest_bins, rule.size, rule.spread, room)
            by_zone[zone] = list(_from_the_fullest(bins, rule))
        else:
            every = [index for own in bins for index in own]
            by_zone[zone] = [every[i * rule.size : (i + 1) * rule.size] for i in range(room)]
        upper += room
    if rule.fabrics is None:
        return Placement([job for jobs in by_zone.values() for job in jobs], upper)
    segments = _in_fabrics(rule.fabrics, by_zone)
    return Placement(segments, len(segments))  # no zone of a tree is tight, so none is left open


def _in_fabrics(fabrics: Fabrics, by_zone: dict[int, list[list[int]]]) -> list[list[int]]:
    """Those of each zone's segments that count, with the segments of one job in a row."""
    by_fabric = [
        [segment for zone in zones.tolist() for segment in by_zone.get(zone, [])]
        for zones in fabrics
    ]
    if fabrics.per_job is None:
        return max(by_fabric, key=len)
    in_whole_jobs = []
    for segments in by_fabric:
        in_whole_jobs += segments[: fabrics.usable([len(segments)])]
    return in_whole_jobs


def _by_packing(rule: Packing, seconds: float, enough: int) -> tuple[list[int], int]:
    """First fit; then the packer, and then the solver, while more may fit and are wanted."""
    from subrel.engines.sampling.jobs import job_counter
    from subrel.engines.sampling.stopping import stream

    chosen, upper, count = rule.first_placement, rule.most_by_volume, rule.claims.shape[0]
    if rule.first_fit or len(chosen) >= min(upper, enough):
        return chosen, upper
    deadline, steps = (
        Deadline.after(seconds),
        int(_PACKER_SHARE * seconds / job_counter.SECONDS_PER_STEP),
    )
    with suppress(OutOfTime, TooLargeError):
        counter = job_counter.JobCounter(rule, max(steps, 10**6))
        tally, nothing = counter.new_tally(stream(0)), scipy.sparse.csr_array((0, count))
        work = partial(counter.follow, tally, nothing, np.empty(0), np.zeros(1), (1, enough))
        ((low, high),) = interruptible(
            work, Deadline.after(deadline.left + 1), Needs.KERNELS
        ).tolist()
        chosen, upper = (
            (chosen if low <= len(chosen) else job_counter.best_placement(tally)),
            min(upper, high),
        )
    if len(chosen) < min(upper, enough):
        better, bound = minimise(-np.ones(count), [(rule.atoms[0], 0, 1)], deadline.left)
        if better is not None and better.sum() > len(chosen):
            chosen = np.flatnonzero(better).tolist()
        upper = int(min(upper, max(-bound, len(chosen))))
    return chosen, upper


def place(rule: ListedRule, intact: Array, seconds: float, enough: int = 2**40) -> Placement:
    """As many jobs as the rule allows, or `enough`. The placement is checked."""
    if isinstance(rule, Quota):
        found = _by_quota(rule, intact)
    elif isinstance(rule, FullestBin):
        found = _in_fullest_bin(rule, intact)
    else:
        rows = np.flatnonzero(intact)
        chosen, upper = _by_packing(rule.restrict(rows), seconds, enough) if len(rows) else ([], 0)
        found = Placement(rows[chosen, None].tolist(), upper)
    taken = [index for job in found.jobs for index in job]
    claims = rule.claims[taken].indices if isinstance(rule, Packing) else taken
    if not intact[taken].all() or len(set(claims)) < len(claims):
        raise SubrelError(
            "a placement failed its check",
            "this is a fault in subrel, so please report the command",
        )
    return found


_FAULT_FREE = Memo[Placement]()


def fault_free(case: Case, best: bool = False) -> tuple[int, int]:
    """How many jobs surely fit where no element of the case fails, and how many at most.

    With `best`, first fit gives way to the best packing.
    """
    if not case.count or case.declared or case.rule.additive:
        return case.max_jobs, case.max_jobs
    rule = case.listed_rule
    if best and isinstance(rule, Packing):
        rule = Packing(rule.claims)
    work = partial(place, rule, np.ones(case.count, bool), DEFAULT_MAX_TIME / 2)
    placement = _FAULT_FREE.get(case, work, rule.monotone)
    placed = len(placement.jobs)
    if not rule.monotone:  # first fit has one answer, though more might fit
        return placed, placed
    return placed, placement.upper


def most_jobs(case: Case) -> int:
    """The most jobs that can ever fit. First fit may place more after a fault than before."""
    return fault_free(case, best=True)[1]
