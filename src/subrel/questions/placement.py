"""Placing jobs on the subnetworks that are intact, with a proven bound on how many can be.

Each of the three listed rules of `model.rules` has its own method. Subnetworks go by their numbers.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, chain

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
_PACKER_SHARE = 0.4  # of the time; the integer program gets the rest
_LEAST_PACKER_STEPS = 10**6  # about a millisecond
_AS_MANY_AS_FIT = 2**40  # more jobs than any list of subnetworks holds


@dataclass(frozen=True)
class Placement:
    """The subnetworks of each of the `jobs`. No placement has more than `upper` jobs."""

    jobs: list[list[int]]
    upper: int


def place(
    rule: ListedRule, intact: Array, seconds: float, enough: int = _AS_MANY_AS_FIT
) -> Placement:
    """As many jobs as `rule` allows on the subnetworks that the mask `intact` marks.

    The search for a packing ends after `seconds`, or at `enough` jobs. The placement is checked.
    """
    rows = np.flatnonzero(intact)
    if isinstance(rule, Quota):
        placement = _by_quota(rule, rows)
    elif isinstance(rule, FullestBin):
        placement = _in_fullest_bin(rule, rows)
    elif len(rows) == 0:
        placement = Placement([], 0)
    else:
        chosen, upper = _best_packing(rule.restrict(rows), seconds, enough)
        placement = Placement(rows[chosen, None].tolist(), upper)

    taken = [subnetwork for job in placement.jobs for subnetwork in job]
    claims = rule.claims[taken].indices if isinstance(rule, Packing) else taken
    if not intact[taken].all() or len(set(claims)) < len(claims):
        raise SubrelError(
            "a placement failed its check",
            "this is a fault in subrel, so please report the command",
        )
    return placement


def _in_fullest_bin(rule: FullestBin, intact_rows: Array) -> Placement:
    """A job on each intact subnetwork of the bin that has the most of them."""
    fullest = rule.restrict(intact_rows).fills.argmax()
    is_in_fullest = (rule.bins[intact_rows] == fullest).any(axis=1)
    jobs = intact_rows[is_in_fullest, None].tolist()
    return Placement(jobs, len(jobs))


def _by_quota(rule: Quota, intact_rows: Array) -> Placement:
    """The jobs of each zone. They are the most that fit, unless a zone is tight."""
    bins_by_zone: dict[int, dict[int, list[int]]] = {}  # [zone][bin]: its intact subnetworks
    bin_numbers = rule.bins[intact_rows, 0].tolist()
    for subnetwork, bin_number in zip(intact_rows.tolist(), bin_numbers, strict=True):
        zone = int(rule.zones[bin_number])
        bins_by_zone.setdefault(zone, {}).setdefault(bin_number, []).append(subnetwork)

    jobs_by_zone: dict[int, list[list[int]]] = {}
    upper = 0
    for zone, numbered_bins in bins_by_zone.items():
        bins = list(numbered_bins.values())
        room = sum(map(len, bins)) // rule.size
        if rule.tight[zone]:  # a job may touch only some of its bins
            in_fullest_bins = list(accumulate(sorted(map(len, bins), reverse=True)))
            room = room_on_few_bins(in_fullest_bins, rule.size, rule.spread, room)
            jobs_by_zone[zone] = list(_greedy_jobs(bins, rule))
        else:
            pool = list(chain.from_iterable(bins))
            jobs_by_zone[zone] = [pool[i * rule.size : (i + 1) * rule.size] for i in range(room)]
        upper += room
    if rule.fabrics is None:
        return Placement(list(chain.from_iterable(jobs_by_zone.values())), upper)
    segments = _in_fabrics(rule.fabrics, jobs_by_zone)
    return Placement(segments, len(segments))  # no zone of a tree is tight, so none is left open


def _greedy_jobs(bins: list[list[int]], rule: Quota) -> Iterator[list[int]]:
    """Jobs that each draw on the fullest `bins`, until one does not fit. This drains the bins."""
    while True:
        job: list[int] = []
        for free in sorted(bins, key=len, reverse=True)[: rule.spread]:
            missing = rule.size - len(job)
            job += free[:missing]
            del free[:missing]
        if len(job) < rule.size:
            return
        yield job


def _in_fabrics(fabrics: Fabrics, segments_by_zone: dict[int, list[list[int]]]) -> list[list[int]]:
    """The segments that count if a job must stay in one fabric. Those of a job are in a row."""
    by_fabric = [
        [segment for zone in zones.tolist() for segment in segments_by_zone.get(zone, [])]
        for zones in fabrics
    ]
    if fabrics.per_job is None:  # there is one job, so only the fullest fabric counts
        return max(by_fabric, key=len)
    in_whole_jobs = []
    for segments in by_fabric:
        in_whole_jobs += segments[: fabrics.usable([len(segments)])]
    return in_whole_jobs


def _best_packing(rule: Packing, seconds: float, enough: int) -> tuple[list[int], int]:
    """Subnetworks that share no claim, and a proven upper bound on the number of such.

    First fit comes first. The packer, and then an integer program, follow while more may fit and
    are wanted.
    """
    from subrel.engines.sampling.jobs import job_counter
    from subrel.engines.sampling.stopping import stream

    chosen = rule.first_placement
    upper = rule.most_by_volume
    if rule.first_fit or len(chosen) >= min(upper, enough):
        return chosen, upper

    count = rule.claims.shape[0]
    deadline = Deadline.after(seconds)
    steps = int(_PACKER_SHARE * seconds / job_counter.SECONDS_PER_STEP)
    with suppress(OutOfTime, TooLargeError):
        counter = job_counter.JobCounter(rule, max(steps, _LEAST_PACKER_STEPS))
        tally = counter.new_tally(stream(0))
        # The packer follows a history of faults. This one is empty, and is read once, at its start.
        no_holders = scipy.sparse.csr_array((0, count))
        pack = partial(counter.follow, tally, no_holders, np.empty(0), np.zeros(1), (1, enough))
        counts = interruptible(pack, Deadline.after(deadline.left + 1), Needs.KERNELS)
        packed, packer_upper = counts[0].tolist()
        if packed > len(chosen):
            chosen = job_counter.best_placement(tally)
        upper = min(upper, packer_upper)

    if len(chosen) < min(upper, enough):
        # The most subnetworks such that each claim is held at most once, as a minimum of -count.
        holders, _ = rule.atoms
        is_taken, least_cost = minimise(-np.ones(count), [(holders, 0, 1)], deadline.left)
        if is_taken is not None and is_taken.sum() > len(chosen):
            chosen = np.flatnonzero(is_taken).tolist()
        upper = int(min(upper, max(-least_cost, len(chosen))))
    return chosen, upper


_FAULT_FREE = Memo[Placement]()


def jobs_without_faults(case: Case, best: bool = False) -> tuple[int, int]:
    """How many jobs surely fit where no element of the case fails, and how many at most.

    With `best`, first fit gives way to the best packing.
    """
    if not case.count or case.declared or case.rule.additive:
        return case.max_jobs, case.max_jobs
    rule = case.listed_rule
    if best and isinstance(rule, Packing):
        rule = Packing(rule.claims)
    place_on_all = partial(place, rule, np.ones(case.count, bool), DEFAULT_MAX_TIME / 2)
    placement = _FAULT_FREE.get(case, place_on_all, rule.monotone)
    placed = len(placement.jobs)
    if not rule.monotone:  # first fit has one answer, though more might fit
        return placed, placed
    return placed, placement.upper


def most_jobs(case: Case) -> int:
    """A number of jobs that is never passed, even where first fit places more after a fault."""
    _, at_most = jobs_without_faults(case, best=True)
    return at_most
