"""How many jobs fit under a rule, for faults that are given or drawn.

This module builds the arrays for `tally_kernel`, and calls it. A count of jobs has two *ends*: how
many surely fit, and how many at most. They differ where the best placement was not settled.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from subrel.engines.sampling import source
from subrel.engines.sampling.line import Line
from subrel.engines.sampling.plain import strikes
from subrel.engines.sampling.stopping import stream
from subrel.model.case import Case
from subrel.model.rules import BestPartition, Fabrics, FullestBin, ListedRule, Packing, Quota
from subrel.model.sets import Array, Incidence, incidence

if TYPE_CHECKING:
    from subrel.engines.sampling.jobs.tally_kernel import Tally

# A range `wanted` has the least and the most J for which a caller asks whether J jobs fit.
ALL_COUNTS = (1, 2**40)

SECONDS_PER_STEP = 1.2e-9  # of a packer
_SECONDS_PER_TRIAL = 1e-7
_SECONDS_PER_SLOT = 1e-9
_SECONDS_PER_CHANGE = 1e-8

# A packer's allowance of steps. These are choices: more steps leave fewer trials open.
_STEPS_PER_MEMBERSHIP = 1500  # for one count, and each pair of a set and an atom of it
_LEAST_STEPS = 10**6  # for one count
_MOST_STEPS = 2 * 10**8
_STEPS_PER_TRIAL = 4e8  # for all its counts

# Choices: the trials, and the predicted seconds, after which enough is known of a packer's speed.
_SCOUTING_TRIALS = 64
_SCOUTING_SECONDS = 0.03


class JobCounter:
    """A rule, in the form that the kernels read.

    Args:
        allowance: The steps that a packer may take for each count. By default it follows the size.
        fills: The subnetworks in each bin, where the rule also numbers some that do not exist.
    """

    def __init__(
        self, rule: ListedRule, allowance: int | None = None, fills: Array | None = None
    ) -> None:
        self.rule = rule
        self.allowance = allowance or 0
        if not isinstance(rule, Packing):
            self.fills = rule.fills if fills is None else fills
            return
        holders, _ = rule.atoms
        self.members = holders.T.tocsr()
        if rule.first_fit:  # it needs no list of overlaps, which can be long
            self.neighbours = self.members[:, :0]
        else:
            self.neighbours = rule.overlaps
        if not allowance:
            by_size = _STEPS_PER_MEMBERSHIP * holders.nnz
            self.allowance = min(max(by_size, _LEAST_STEPS), _MOST_STEPS)

    def new_tally(self, rng: np.random.Generator) -> Tally:
        """The working state of a kernel that counts jobs. Each thread needs one of its own."""
        if isinstance(self.rule, Packing):
            return self._packer(self.rule, rng)
        if isinstance(self.rule, FullestBin):
            one_zone = np.zeros(len(self.fills), np.int64)
            return self._bins(Quota(self.rule.bins, one_zone), fullest=True)
        return self._bins(self.rule, fullest=False)

    def _bins(self, quota: Quota, fullest: bool) -> Tally:
        from subrel.engines.sampling.jobs.tally_kernel import Bins

        zones = int(quota.zones[-1]) + 1
        fabrics = quota.fabrics or Fabrics(incidence([], zones))
        return Bins(
            bins=np.ascontiguousarray(quota.bins, np.int64),
            zones=quota.zones.astype(np.int64),
            zone_starts=quota.zones.searchsorted(np.arange(zones + 1)),
            full=self.fills,
            fills=self.fills.copy(),
            spare_fills=self.fills.copy(),
            zone_counts=np.zeros((zones, 2), np.int64),
            is_stale=np.zeros(zones, bool),
            stale_zones=np.zeros(zones, np.int64),
            counters=np.zeros(3, np.int64),
            size=quota.size,
            spread=quota.spread,
            fullest=fullest,
            fabric_starts=fabrics.zones.indptr.astype(np.int64),
            fabric_zones=fabrics.zones.indices.astype(np.int64),
            per_job=fabrics.per_job or 0,
        )

    def _packer(self, rule: Packing, rng: np.random.Generator) -> Tally:
        from subrel.engines.sampling.jobs.branching_kernel import branching_for
        from subrel.engines.sampling.jobs.packer_kernel import Packer
        from subrel.engines.sampling.randomness import fresh_state

        holders, sizes = rule.atoms
        count, atoms = self.members.shape
        return Packer(
            member_starts=self.members.indptr.astype(np.int64),
            members=_unsigned(self.members),
            neighbour_starts=self.neighbours.indptr.astype(np.int64),
            neighbours=_unsigned(self.neighbours),
            best=np.zeros(count, bool),
            chosen=np.zeros(count, bool),
            blockers=np.zeros(count, np.int64),
            intact=np.zeros(count, np.uint32),
            fractions=np.zeros(count),
            costs=np.zeros(count),
            holder_starts=holders.indptr.astype(np.int64),
            holder_ends=np.zeros(atoms, np.int64),
            intact_holders=np.empty(holders.nnz, np.uint32),
            sizes=sizes,
            discounts=np.zeros(atoms),
            prices=np.zeros(atoms),
            smallest=int(np.diff(rule.claims.indptr).min()),
            first_fit=rule.first_fit,
            allowance=self.allowance,
            counters=np.zeros(2, np.int64),
            state=fresh_state(rng),
            branching=branching_for(count),
        )

    def follow(
        self,
        tally: Tally,
        holders: Incidence,
        events: Array,
        stops: Array,
        wanted: tuple[int, int] = ALL_COUNTS,
    ) -> Array:
        """[stop, end]: the count of jobs after the first ``stops[stop]`` of the `events`.

        The event a + 1 is a fault of atom a, and -(a + 1) is its repair. `holders` is
        [atom, subnetwork]. All subnetworks are intact before the first event.
        """
        from subrel.engines.sampling.jobs.tally_kernel import follow

        counts = np.zeros((len(stops), 2), np.int64)
        follow(
            tally=tally,
            cover=np.zeros(holders.shape[1], np.int32),
            holders=(holders.indptr.astype(np.int64), _unsigned(holders)),
            events=events.astype(np.int64),
            stops=stops.astype(np.int64),
            wanted=wanted,
            counts=counts,
        )
        return counts


def _unsigned(matrix: Incidence) -> Array:
    """The columns of the entries of `matrix`, as unsigned numbers, which kernels index faster."""
    return np.asarray(matrix.indices, np.int32).view(np.uint32)


def steps_of(tally: Tally) -> int:
    """The steps that a packer has taken, or 0 for another tally."""
    from subrel.engines.sampling.jobs.packer_kernel import STEPS, Packer

    return int(tally.counters[STEPS]) if isinstance(tally, Packer) else 0


def best_placement(tally: Tally) -> list[int]:
    """The sets of a packer's best placement."""
    from subrel.engines.sampling.jobs.packer_kernel import Packer

    assert isinstance(tally, Packer)
    return list(np.flatnonzero(tally.best).tolist())


def _strikes_per_trial(case: Case, line: Line, xs: Sequence[float]) -> float:
    return sum(strikes.expected_strikes(case, line, 1, max(xs, default=math.inf)))


def seconds_to_count(case: Case, line: Line, xs: Sequence[float]) -> float:
    """The predicted time of a trial of `JobDraws`, without that of a packer.

    It is infinite where the subnetworks are too many.
    """
    if not source.is_within_reach(case):
        return math.inf
    slots = source.slots(case)
    counting = _SECONDS_PER_TRIAL + _SECONDS_PER_SLOT * slots * (1 + len(xs))
    each_strike = source.seconds_per_strike(case) + _SECONDS_PER_CHANGE
    return counting + _strikes_per_trial(case, line, xs) * each_strike


def _counter_for(case: Case) -> JobCounter:
    """The counter for the case's rule, on the slots by which a source numbers the subnetworks."""
    words = case.structure
    if words is None:
        return JobCounter(case.listed_rule)
    partitions = case.rule
    if not isinstance(partitions, BestPartition):  # then the subnetworks are one partition
        partitions = BestPartition(words, columns=False)
    rule = partitions.in_bins(source.slots(case) // words.group_count)
    # Some slots of a group may belong to no subnetwork. No strike hits those, so leave them out.
    fills = rule.fills.copy()
    fills[: words.group_count] = words.group_size
    return JobCounter(rule, fills=fills)


class JobDraws:
    """Trials that strike at random along a line, and count the jobs that still fit.

    Args:
        xs: The rising x at which to count. With none, a trial counts after every strike.
        wanted: The least and the most J for which the caller asks whether J jobs fit.
        x_counts_strikes: Whether the swept strikes come at x = 1, 2, ..., and not at random.
    """

    def __init__(
        self,
        case: Case,
        line: Line,
        xs: Sequence[float],
        wanted: tuple[int, int],
        x_counts_strikes: bool = False,
    ) -> None:
        is_packing = isinstance(case.rule, Packing)
        self.name = "packer" if is_packing else "tallies"
        self.swept = source.build(case, line.direction, all_nodes=line.counts)
        self.static = source.build(case, line.static) if any(line.static) else self.swept
        self.rate = source.total_hazard(case, line.direction)
        static_hazard = source.total_hazard(case, line.static)
        self.mean_static_strikes = min(static_hazard, strikes.MOST_STATIC_STRIKES)
        self.slots = source.slots(case)
        self.max_jobs = case.max_jobs
        self.x_counts_strikes = x_counts_strikes or line.counts
        # The hash table of the nodes struck is never more than half full.
        self.seen_rows = 2 * int(max(xs)) + 3 if line.counts else 0
        self.xs = np.array(xs, float)
        if not self.rate and not line.counts:  # nothing changes along the line
            self.xs[:] = 0
        # Where a fault can make room, a count that has fallen too low may rise again.
        self.wanted = wanted if case.rule.monotone else (1, wanted[1])

        self.counter = _counter_for(case)
        if len(xs):
            counts_per_trial: float = len(xs)
            steps: float = self.counter.allowance
        else:  # a life has many counts, each of which starts from the one before
            counts_per_trial = _strikes_per_trial(case, line, xs) + 1
            steps = self.counter.allowance / 8
        self.counter.allowance = int(min(steps, _STEPS_PER_TRIAL / counts_per_trial))

        self.seconds_per_trial = seconds_to_count(case, line, xs)
        if is_packing and self.seconds_per_trial < 1:
            self.seconds_per_trial += self._seconds_to_pack()

    def _seconds_to_pack(self) -> float:
        """The predicted time of a trial's packing, from the steps of a few with a fixed seed."""
        rng = stream(0)
        steps = 0
        trials = 0
        while trials < _SCOUTING_TRIALS and steps * SECONDS_PER_STEP < _SCOUTING_SECONDS:
            more_trials = trials + 1
            tally = self.counter.new_tally(rng)
            self._run(rng, tally, more_trials)
            steps += steps_of(tally)
            trials += more_trials
        return SECONDS_PER_STEP * steps / trials

    def _run(self, rng: np.random.Generator, tally: Tally, trials: int) -> Array:
        """The table that the kernel `sample` fills for so many trials."""
        from subrel.engines.sampling.jobs.tally_kernel import StrikePlan, sample
        from subrel.engines.sampling.plain.strike_kernel import scratch_for

        highest_count = min(self.max_jobs, self.wanted[1])
        rows = len(self.xs) if len(self.xs) else highest_count + 1
        table = np.zeros((trials, rows, 2), np.int64)
        plan = StrikePlan(
            static=self.static,
            swept=self.swept,
            static_strikes=rng.poisson(self.mean_static_strikes, trials),
            rate=0.0 if self.x_counts_strikes else self.rate,
            seen=np.zeros((self.seen_rows, 3), np.uint64),
        )
        scratch = scratch_for(rng, self.swept, self.static)
        cover = np.zeros(self.slots, np.int32)
        sample(tally, cover, plan, scratch, self.xs, self.wanted, table)
        return table

    def counts(self, rng: np.random.Generator, trials: int) -> Array:
        """[trial, x, end]: how many jobs surely fit, and how many at most."""
        return self._run(rng, self.counter.new_tally(rng), trials)

    def lives(self, rng: np.random.Generator, trials: int) -> Array:
        """[trial, J, end]: the mean length of x over which at least J jobs fit, given the strikes.

        This needs trials with no `xs`. The wait for each strike has a mean of 1 / `rate`.
        """
        strikes_at_count = self._run(rng, self.counter.new_tally(rng), trials)
        strikes_at_or_above = strikes_at_count[:, ::-1].cumsum(axis=1)[:, ::-1]
        return np.asarray(strikes_at_or_above / self.rate)
