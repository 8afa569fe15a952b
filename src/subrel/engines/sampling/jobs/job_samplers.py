"""Samplers of how many jobs fit. A trial that a packer leaves open counts on both sides.

The lower end of an interval comes from the placements that were found, and the upper end from the
proven bounds, so it holds the value for the best packing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from subrel.engines.sampling import source
from subrel.engines.sampling.intervals import Mean, bracket, mean_between, totals
from subrel.engines.sampling.jobs import job_counter
from subrel.engines.sampling.life_bounds import unseen_life
from subrel.engines.sampling.line import Line
from subrel.engines.sampling.outages import Outages, outage_line
from subrel.engines.sampling.sampler import Outcome, Sampler, require_speed, sampler_key
from subrel.engines.sampling.stopping import stream
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.model.sets import Array
from subrel.numeric.interval import Interval

V = TypeVar("V")
Pairs = Counter[tuple[int, int]]  # trials, by how many jobs surely fit and how many at most
_SECONDS_PER_FLIP, _SECONDS_PER_HOLDER = 6e-8, 6e-9


class _Counted(Sampler[V]):
    """A batch lists each x and pair of counts that occurred, followed by its trials."""

    def __init__(
        self, case: Case, line: Line, xs: Sequence[float], wanted: tuple[int, int]
    ) -> None:
        self.xs, self.columns = np.unique(xs, return_inverse=True)
        self.draws = job_counter.JobDraws(case, line, self.xs.tolist(), wanted)
        self.name, self.seconds_per_trial = self.draws.name, self.draws.seconds_per_trial
        require_speed(self.seconds_per_trial)

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        low, high = np.moveaxis(self.draws.counts(rng, trials), -1, 0)
        base = self.draws.max_jobs + 1
        keys, counts = np.unique(
            (np.arange(len(self.xs)) * base + low) * base + np.minimum(high, base - 1),
            return_counts=True,
        )
        return list(
            np.column_stack([keys // base**2, keys // base % base, keys % base, counts])
            .ravel()
            .tolist()
        )

    def pairs(self, batches: Iterator[list[Any]]) -> list[Pairs]:
        """For each x that was given."""
        found = [Pairs() for _ in self.xs]
        for batch in batches:
            for column, low, high, count in zip(*(batch[i::4] for i in (1, 2, 3, 4)), strict=True):
                found[column][low, high] += count
        return [found[column] for column in self.columns]


class JobCurve(_Counted[Interval]):
    """R on a line, at each of the `cells` of an x and a J."""

    def __init__(self, case: Case, line: Line, cells: Sequence[tuple[float, int]]) -> None:
        self.js, self.key = [j for _, j in cells], sampler_key(case, line, cells)
        super().__init__(case, line, [x for x, _ in cells], (min(self.js), max(self.js)))

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Interval]]:
        return [
            chance_of_at_least(pairs, j, alpha)
            for pairs, j in zip(self.pairs(batches), self.js, strict=True)
        ]


def chance_of_at_least(pairs: Pairs, jobs: int, alpha: float) -> Outcome[Interval]:
    """The chance that so many fit."""
    surely, possibly = (sum(n for pair, n in pairs.items() if pair[end] >= jobs) for end in (0, 1))
    return bracket(surely, possibly, pairs.total(), alpha)


@dataclass(frozen=True)
class JobSample:
    """The trials at one point, and the interval for their mean."""

    histogram: Pairs
    mean: Mean
    alpha: float


class Capacities(_Counted[JobSample]):
    """The law of the jobs at the points `xs`, if `sure` more fit and a job takes `per_job`."""

    def __init__(
        self, case: Case, line: Line, xs: Sequence[float], sure: int, per_job: int
    ) -> None:
        super().__init__(case, line, xs, job_counter.ALL_COUNTS)
        self.sure, self.per_job, self.key = sure, per_job, sampler_key(case, line, xs)
        self.least_batches = -(-100 // self.batch_size(None))

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[JobSample]]:
        found, most = [], (self.draws.max_jobs + self.sure) // self.per_job
        for own in self.pairs(batches):
            pairs = Pairs()
            for (low, high), count in own.items():
                pairs[(low + self.sure) // self.per_job, (high + self.sure) // self.per_job] += (
                    count
                )
            sums = [
                [sum(n * pair[end] ** k for pair, n in pairs.items()) for k in (1, 2)]
                for end in (0, 1)
            ]
            mean = mean_between(sums[0], sums[1], pairs.total(), alpha, most)
            opened = sum(count for (low, high), count in pairs.items() if low < high)
            half = (mean.value.upper - mean.value.lower) / 2
            errors = half, half / max(mean.value.value, 1)
            sample = JobSample(pairs, mean.value, alpha)
            found.append(replace(mean.with_value(sample), errors=errors, open_trials=opened))
        return found


class JobMeanLives(Sampler[Mean]):
    """For each J, the mean of the x for which at least J fit."""

    def __init__(self, case: Case, line: Line, js: Sequence[int]) -> None:
        self.draws, self.js = job_counter.JobDraws(case, line, [], (min(js), max(js))), list(js)
        self.name, self.seconds_per_trial = self.draws.name, self.draws.seconds_per_trial
        require_speed(self.seconds_per_trial)
        self.key, self.least_batches = (
            sampler_key(case, line, js),
            -(-100 // self.batch_size(None)),
        )
        self.unseen = [unseen_life(case, line, j) for j in js]

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        lives = self.draws.lives(rng, trials)[:, self.js]
        opened = (lives[..., 0] < lives[..., 1]).sum(axis=0)
        sums = [(lives[..., end] ** k).sum(axis=0) for end in (0, 1) for k in (1, 2)]
        return list(np.column_stack([*sums, opened]).ravel().tolist())

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Mean]]:
        trials, *sums = totals(batches)
        outcomes = []
        for row, unseen in zip(np.reshape(sums, (-1, 5)).tolist(), self.unseen, strict=True):
            mean = mean_between(row[:2], row[2:4], trials, alpha, unseen=unseen)
            outcomes.append(replace(mean, open_trials=int(row[4])))
        return outcomes


def seconds_to_flip(case: Case) -> float:
    """The predicted time of a trial of `JobPivots`, without that of a packer."""
    system = case.system
    return 2e-5 + (_SECONDS_PER_FLIP * system.atoms + _SECONDS_PER_HOLDER * int(system.holders.nnz))


class JobPivots(Sampler[Interval]):
    """For each atom, the chance that J fit with it and not without it. Each is flipped in turn."""

    name = "pivots"

    def __init__(self, case: Case, point: Point, jobs: int) -> None:
        self.holders, self.fails = case.system.holders, -np.expm1(-case.system.hazards(point))
        self.counter, self.jobs = job_counter.JobCounter(case.listed_rule), jobs
        self.counter.allowance //= 16
        self.key, rng = sampler_key(case, point, jobs), stream(0)
        self._trials(rng, tally := self.counter.new_tally(rng), 4)
        self.seconds_per_trial = (
            seconds_to_flip(case) + job_counter.SECONDS_PER_STEP * job_counter.steps_of(tally) / 4
        )

    def _trials(self, rng: np.random.Generator, tally: Any, trials: int) -> Array:
        """[trial, atom, end]: whether J surely fit and may fit, with the atom and without it."""
        atoms, found = np.arange(1, len(self.fails) + 1), []
        for failed in rng.random((trials, len(atoms))) < self.fails:
            flips, first = np.where(failed, -atoms, atoms), np.count_nonzero(failed)
            events = np.r_[atoms[failed], np.column_stack([flips, -flips]).ravel()]
            stops = first + np.r_[0, 2 * atoms - 1]
            fit = (
                self.counter.follow(tally, self.holders, events, stops, (self.jobs,) * 2)
                >= self.jobs
            )
            same, flipped, down = fit[0], fit[1:], failed[:, None]
            found.append(np.hstack([np.where(down, flipped, same), np.where(down, same, flipped)]))
        return np.array(found)

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        fit = self._trials(rng, self.counter.new_tally(rng), trials)
        surely, possibly = fit[..., 0] & ~fit[..., 3], fit[..., 1] & ~fit[..., 2]
        return [*surely.sum(axis=0).tolist(), *possibly.sum(axis=0).tolist()]

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Interval]]:
        trials, *counts = totals(batches)
        pairs = list(zip(counts, counts[len(counts) // 2 :], strict=False))
        found = {pair: bracket(*pair, trials, alpha) for pair in set(pairs)}
        return [found[pair] for pair in pairs]


class JobOutages(Outages):
    """Outages under a rule: the jobs are counted before the next strike, and after it."""

    def __init__(self, case: Case, point: Point, at_least: int) -> None:
        line = outage_line(case, point)
        self.at_least = at_least
        self.draws = job_counter.JobDraws(case, line, [0, 1], (at_least, at_least), whole=True)
        self.seconds_per_trial = self.draws.seconds_per_trial
        require_speed(self.seconds_per_trial)
        super().__init__(case, point, at_least, source.struck_totals(case))

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        # Each of the two is [end, trial]: whether J surely fit, and whether they may.
        now, then = np.moveaxis(self.draws.counts(rng, trials) >= self.at_least, 0, -1)
        surely = now[0] & ~then[1]
        possibly = now[1] & ~then[0]
        return [int(surely.sum()), int(possibly.sum())]
