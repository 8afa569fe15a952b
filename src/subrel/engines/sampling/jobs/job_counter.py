"""How many jobs fit under a rule, for faults that are given or drawn."""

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

SECONDS_PER_STEP = 1.2e-9
ALL_COUNTS = (1, 2**40)  # the counts that are wanted, where all are
_SECONDS_PER_TRIAL, _SECONDS_PER_SLOT, _SECONDS_PER_CHANGE = 1e-7, 1e-9, 1e-8
_PASSES = 1500  # a trial's packing may take this many steps for each claim of an atom
_LEAST_STEPS, _MOST_STEPS = 10**6, 2 * 10**8  # for one count
_STEPS_PER_TRIAL = 4e8  # for all its counts


class JobCounter:
    """What the kernels read of a rule. A packer may take `allowance` steps for each count.

    `fills` gives the subnetworks in each bin, where the rule also numbers some that do not exist.
    """

    def __init__(
        self, rule: ListedRule, allowance: int | None = None, fills: Array | None = None
    ) -> None:
        self.rule = rule
        self.allowance = allowance or 0
        if isinstance(rule, Packing):
            holders = rule.atoms[0]
            self.members = holders.T.tocsr()
            self.near = self.members[:, :0] if rule.first_fit else rule.overlaps
            usual = min(max(_PASSES * holders.nnz, _LEAST_STEPS), _MOST_STEPS)
            self.allowance = allowance or usual
        else:
            self.fills = rule.fills if fills is None else fills

    def new_tally(self, rng: np.random.Generator) -> Tally:
        """A state for the kernels."""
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
            spare=self.fills.copy(),
            counts=np.zeros((zones, 2), np.int64),
            is_stale=np.zeros(zones, bool),
            stale=np.zeros(zones, np.int64),
            kept=np.zeros(3, np.int64),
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
            near_starts=self.near.indptr.astype(np.int64),
            near=_unsigned(self.near),
            best=np.zeros(count, bool),
            chosen=np.zeros(count, bool),
            blocked=np.zeros(count, np.int64),
            live=np.zeros(count, np.uint32),
            shares=np.zeros(count),
            costs=np.zeros(count),
            holder_starts=holders.indptr.astype(np.int64),
            live_ends=np.zeros(atoms, np.int64),
            live_holders=np.empty(holders.nnz, np.uint32),
            sizes=sizes,
            discounts=np.zeros(atoms),
            prices=np.zeros(atoms),
            smallest=int(np.diff(rule.claims.indptr).min()),
            first_fit=rule.first_fit,
            allowance=self.allowance,
            kept=np.zeros(2, np.int64),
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
        """[stop, end]: the counts after the first ``stops[i]`` of the `events`; see the kernel."""
        from subrel.engines.sampling.jobs.tally_kernel import follow

        counts, cover = np.zeros((len(stops), 2), np.int64), np.zeros(holders.shape[1], np.int32)
        held = holders.indptr.astype(np.int64), _unsigned(holders)
        follow(tally, cover, held, events.astype(np.int64), stops.astype(np.int64), wanted, counts)
        return counts


def _unsigned(matrix: Incidence) -> Array:
    return np.asarray(matrix.indices, np.int32).view(np.uint32)


def steps_of(tally: Tally) -> int:
    """The steps that a packer has taken."""
    from subrel.engines.sampling.jobs.packer_kernel import STEPS, Packer

    return int(tally.kept[STEPS]) if isinstance(tally, Packer) else 0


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
    slots = source.slots(case)
    if slots > source.MOST_SLOTS or not (case.structure or case.memberships):
        return math.inf
    counting = _SECONDS_PER_TRIAL + _SECONDS_PER_SLOT * slots * (1 + len(xs))
    each_strike = source.seconds_per_strike(case) + _SECONDS_PER_CHANGE
    return counting + _strikes_per_trial(case, line, xs) * each_strike


class JobDraws:
    """Draws the counts along a line: at `xs`, or with none of those for as long as they last.

    Only counts within `wanted` need be told apart.
    """

    name = "packer"

    def __init__(
        self,
        case: Case,
        line: Line,
        xs: Sequence[float],
        wanted: tuple[int, int],
        whole: bool = False,
    ) -> None:
        self.swept = source.build(case, line.direction, line.counts)
        self.static = source.build(case, line.static) if any(line.static) else self.swept
        self.rate = source.total_hazard(case, line.direction)
        self.first = min(source.total_hazard(case, line.static), 1e15)
        self.xs, self.slots, self.max_jobs = np.array(xs, float), source.slots(case), case.max_jobs
        self.whole, self.table = whole or line.counts, 2 * int(max(xs)) + 3 if line.counts else 0
        if not self.rate and not line.counts:
            self.xs[:] = 0
        # Where a fault can make room, a count that has fallen too low may rise again.
        self.wanted = wanted if case.rule.monotone else (1, wanted[1])
        struck = _strikes_per_trial(case, line, xs)
        self.counter = self._counter(case)
        share = _STEPS_PER_TRIAL / (len(xs) or struck + 1)
        # A life has many counts, each of which starts from the one before.
        self.counter.allowance = int(min(self.counter.allowance / (1 if len(xs) else 8), share))
        if not isinstance(case.rule, Packing):
            self.name = "tallies"
        self.seconds_per_trial = seconds_to_count(case, line, xs)
        if isinstance(case.rule, Packing) and self.seconds_per_trial < 1:
            self.seconds_per_trial += self._scout()

    def _counter(self, case: Case) -> JobCounter:
        if case.structure is None:
            return JobCounter(case.listed_rule)
        # A structure numbers its subnetworks with gaps, which no strike hits.
        words = case.structure
        partitions = case.rule
        if not isinstance(partitions, BestPartition):  # then the subnetworks are one partition
            partitions = BestPartition(words, columns=False)
        rule = partitions.in_bins(self.slots // words.group_count)
        fills = rule.fills.copy()
        fills[: words.group_count] = words.group_size
        return JobCounter(rule, fills=fills)

    def _scout(self) -> float:
        """The predicted time of a trial's packing, from the steps of a few."""
        rng, steps, trials = stream(0), 0, 0
        while trials < 64 and steps * SECONDS_PER_STEP < 0.03:
            tally = self.counter.new_tally(rng)
            self._run(rng, tally, 1 + trials)
            steps, trials = steps + steps_of(tally), 2 * trials + 1
        return SECONDS_PER_STEP * steps / trials

    def _run(self, rng: np.random.Generator, tally: Tally, trials: int) -> Array:
        from subrel.engines.sampling.jobs.tally_kernel import StrikePlan, sample
        from subrel.engines.sampling.plain.strike_kernel import scratch_for

        found = np.zeros(
            (trials, len(self.xs) or min(self.max_jobs, self.wanted[1]) + 1, 2), np.int64
        )
        sweep = StrikePlan(
            static=self.static,
            swept=self.swept,
            first=rng.poisson(self.first, trials),
            rate=0.0 if self.whole else self.rate,
            seen=np.zeros((self.table, 3), np.uint64),
        )
        scratch, cover = scratch_for(rng, self.swept, self.static), np.zeros(self.slots, np.int32)
        sample(tally, cover, sweep, scratch, self.xs, self.wanted, found)
        return found

    def counts(self, rng: np.random.Generator, trials: int) -> Array:
        """[trial, x, end]: how many jobs surely fit, and how many at most."""
        return self._run(rng, self.counter.new_tally(rng), trials)

    def lives(self, rng: np.random.Generator, trials: int) -> Array:
        """[trial, J, end]: values with the mean of the x for which at least J fit."""
        return np.asarray(self.counts(rng, trials)[:, ::-1].cumsum(axis=1)[:, ::-1] / self.rate)
