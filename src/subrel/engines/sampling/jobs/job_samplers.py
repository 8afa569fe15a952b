"""Samplers of how many jobs fit under a rule.

A trial's count of jobs has two *ends*: the size of the placement that was found, and a proven bound
on the best one. A trial whose ends differ is *open*. The lower end of an interval comes from the
placements, and the upper end from the bounds, so the interval holds the value for the best packing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from subrel.engines.sampling import source
from subrel.engines.sampling.intervals import (
    FEWEST_TRUSTED_TRIALS,
    Mean,
    bracket,
    mean_between,
    totals,
)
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

if TYPE_CHECKING:
    from subrel.engines.sampling.jobs.tally_kernel import Tally

V = TypeVar("V")
JobHistogram = Counter[tuple[int, int]]  # the number of trials, by the two ends of their count

# The places of the two ends along an axis `end`.
_SURELY = 0
_POSSIBLY = 1

# The time of a trial of `JobPivots`.
_SECONDS_PER_TRIAL = 2e-5
_SECONDS_PER_FLIP = 6e-8
_SECONDS_PER_HOLDER = 6e-9
_SCOUTING_TRIALS = 4  # a choice: the trials whose steps predict the time of its packer


class _HistogramSampler(Sampler[V]):
    """The base of the samplers that count jobs at the points `xs` of a line.

    A batch has four numbers for each outcome that occurred: the index of the point among the
    distinct xs, the two ends of the count, and the number of trials with that outcome.
    """

    def __init__(
        self, case: Case, line: Line, xs: Sequence[float], wanted: tuple[int, int]
    ) -> None:
        self.distinct_xs, self.columns = np.unique(xs, return_inverse=True)
        self.draws = job_counter.JobDraws(case, line, self.distinct_xs.tolist(), wanted)
        self.name = self.draws.name
        self.seconds_per_trial = self.draws.seconds_per_trial
        require_speed(self.seconds_per_trial)

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        low, high = np.moveaxis(self.draws.counts(rng, trials), -1, 0)
        high = np.minimum(high, self.draws.max_jobs)
        # Write the point and the two ends as the digits of one number, which is quicker to sort.
        base = self.draws.max_jobs + 1
        columns = np.arange(len(self.distinct_xs))
        keys, repeats = np.unique((columns * base + low) * base + high, return_counts=True)
        rows = np.column_stack([keys // base**2, keys // base % base, keys % base, repeats])
        return list(rows.ravel().tolist())

    def histograms(self, batches: Iterator[list[Any]]) -> list[JobHistogram]:
        """The histogram of all `batches` at each of the `xs`, in the order that they were given."""
        by_column = [JobHistogram() for _ in self.distinct_xs]
        for batch in batches:
            for start in range(1, len(batch), 4):  # after the batch's number of trials
                column, low, high, repeats = batch[start : start + 4]
                by_column[column][low, high] += repeats
        return [by_column[column] for column in self.columns]


class JobCurve(_HistogramSampler[Interval]):
    """R on a line, at each of the `targets`, which are pairs of an x and a J."""

    def __init__(self, case: Case, line: Line, targets: Sequence[tuple[float, int]]) -> None:
        self.js = [j for _, j in targets]
        self.key = sampler_key(case, line, targets)
        super().__init__(case, line, [x for x, _ in targets], (min(self.js), max(self.js)))

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Interval]]:
        return [
            chance_of_at_least(histogram, j, alpha)
            for histogram, j in zip(self.histograms(batches), self.js, strict=True)
        ]


def chance_of_at_least(histogram: JobHistogram, jobs: int, alpha: float) -> Outcome[Interval]:
    """The interval for the chance that at least `jobs` jobs fit."""
    surely = sum(trials for (low, _), trials in histogram.items() if low >= jobs)
    possibly = sum(trials for (_, high), trials in histogram.items() if high >= jobs)
    return bracket(surely, possibly, histogram.total(), alpha)


@dataclass(frozen=True)
class JobSample:
    """The trials at one point, and an interval for their mean that misses with chance `alpha`."""

    histogram: JobHistogram
    mean: Mean
    alpha: float


def _moments(histogram: JobHistogram, end: int) -> tuple[int, int]:
    """The sum of one `end` of the count over all trials, and the sum of its squares."""
    total = sum(trials * ends[end] for ends, trials in histogram.items())
    squares = sum(trials * ends[end] ** 2 for ends, trials in histogram.items())
    return total, squares


class Capacities(_HistogramSampler[JobSample]):
    """The distribution of the number of jobs at the points `xs`.

    If the case's rule gives a count of Z, then (Z + `sure`) // `per_job` jobs fit.
    """

    def __init__(
        self, case: Case, line: Line, xs: Sequence[float], sure: int, per_job: int
    ) -> None:
        super().__init__(case, line, xs, job_counter.ALL_COUNTS)
        self.sure = sure
        self.per_job = per_job
        self.key = sampler_key(case, line, xs)
        self.least_batches = -(-FEWEST_TRUSTED_TRIALS // self.batch_size(None))

    def _jobs(self, count: int) -> int:
        return (count + self.sure) // self.per_job

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[JobSample]]:
        return [self._outcome(counts, alpha) for counts in self.histograms(batches)]

    def _outcome(self, counts: JobHistogram, alpha: float) -> Outcome[JobSample]:
        """The outcome at one point, from the histogram of the rule's `counts`."""
        histogram = JobHistogram()
        for (low, high), trials in counts.items():
            histogram[self._jobs(low), self._jobs(high)] += trials
        outcome = mean_between(
            _moments(histogram, _SURELY),
            _moments(histogram, _POSSIBLY),
            histogram.total(),
            alpha,
            most=self._jobs(self.draws.max_jobs),
        )
        mean = outcome.value
        half_width = (mean.upper - mean.lower) / 2
        return replace(
            outcome.with_value(JobSample(histogram, mean, alpha)),
            errors=(half_width, half_width / max(mean.value, 1)),  # relative to one job, at least
            open_trials=sum(trials for (low, high), trials in histogram.items() if low < high),
        )


class JobMeanLives(Sampler[Mean]):
    """For each J in `js`, the mean length of x over which at least J jobs fit.

    A batch has five numbers for each J: the sum of the lives and of their squares, for the lower
    ends and then for the upper ends, and the number of open trials.
    """

    def __init__(self, case: Case, line: Line, js: Sequence[int]) -> None:
        self.js = list(js)
        self.draws = job_counter.JobDraws(case, line, xs=[], wanted=(min(js), max(js)))
        self.name = self.draws.name
        self.seconds_per_trial = self.draws.seconds_per_trial
        require_speed(self.seconds_per_trial)
        self.key = sampler_key(case, line, js)
        self.least_batches = -(-FEWEST_TRUSTED_TRIALS // self.batch_size(None))
        self.unseen = [unseen_life(case, line, j) for j in js]

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        lives = self.draws.lives(rng, trials)[:, self.js]
        low = lives[..., _SURELY]
        high = lives[..., _POSSIBLY]
        open_trials = (low < high).sum(axis=0)
        sums = [(end**power).sum(axis=0) for end in (low, high) for power in (1, 2)]
        return list(np.column_stack([*sums, open_trials]).ravel().tolist())

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Mean]]:
        trials, *sums = totals(batches)
        outcomes = []
        for row, unseen in zip(np.reshape(sums, (-1, 5)).tolist(), self.unseen, strict=True):
            mean = mean_between(
                low=row[:2], high=row[2:4], trials=trials, alpha=alpha, unseen=unseen
            )
            outcomes.append(replace(mean, open_trials=int(row[4])))
        return outcomes


def seconds_to_flip(case: Case) -> float:
    """The predicted time of a trial of `JobPivots`, without that of a packer."""
    system = case.system
    flipping = _SECONDS_PER_FLIP * system.atoms + _SECONDS_PER_HOLDER * int(system.holders.nnz)
    return _SECONDS_PER_TRIAL + flipping


class JobPivots(Sampler[Interval]):
    """For each atom, the chance that `jobs` jobs fit with it and not without it.

    A trial draws the faults. It then flips the state of each atom in turn, counts, and flips it
    back. A batch has the trials in which each atom is surely pivotal, and then possibly so.
    """

    name = "pivots"

    def __init__(self, case: Case, point: Point, jobs: int) -> None:
        self.holders = case.system.holders
        self.chances_to_fail = -np.expm1(-case.system.hazards(point))
        self.jobs = jobs
        self.counter = job_counter.JobCounter(case.listed_rule)
        self.counter.allowance //= 16  # each count starts from one that differs by a flip or two
        self.key = sampler_key(case, point, jobs)
        rng = stream(0)
        tally = self.counter.new_tally(rng)
        self._fit_with_and_without(rng, tally, _SCOUTING_TRIALS)
        packing = job_counter.SECONDS_PER_STEP * job_counter.steps_of(tally) / _SCOUTING_TRIALS
        self.seconds_per_trial = seconds_to_flip(case) + packing

    def _fit_with_and_without(
        self, rng: np.random.Generator, tally: Tally, trials: int
    ) -> tuple[Array, Array]:
        """Whether the jobs fit if an atom works, and if it has failed: each [trial, atom, end]."""
        faults = np.arange(1, len(self.chances_to_fail) + 1)  # as events; -fault is the repair
        wanted = (self.jobs, self.jobs)
        with_atom = []
        without_atom = []
        for failed in rng.random((trials, len(faults))) < self.chances_to_fail:
            flips = np.where(failed, -faults, faults)
            events = np.r_[faults[failed], np.column_stack([flips, -flips]).ravel()]
            # Stop after the trial's own faults, and then between each flip and its undoing.
            stops = np.count_nonzero(failed) + np.r_[0, 2 * faults - 1]
            fit = self.counter.follow(tally, self.holders, events, stops, wanted) >= self.jobs
            as_drawn = fit[0]
            flipped = fit[1:]
            with_atom.append(np.where(failed[:, None], flipped, as_drawn))
            without_atom.append(np.where(failed[:, None], as_drawn, flipped))
        return np.array(with_atom), np.array(without_atom)

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        tally = self.counter.new_tally(rng)
        with_atom, without_atom = self._fit_with_and_without(rng, tally, trials)
        surely = with_atom[..., _SURELY] & ~without_atom[..., _POSSIBLY]
        possibly = with_atom[..., _POSSIBLY] & ~without_atom[..., _SURELY]
        return [*surely.sum(axis=0).tolist(), *possibly.sum(axis=0).tolist()]

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Interval]]:
        trials, *counts = totals(batches)
        atoms = len(counts) // 2
        pairs = list(zip(counts[:atoms], counts[atoms:], strict=True))
        by_pair = {pair: bracket(*pair, trials, alpha) for pair in set(pairs)}  # many are equal
        return [by_pair[pair] for pair in pairs]


class JobOutages(Outages):
    """Outages under a rule: the jobs are counted before the next strike, and after it."""

    def __init__(self, case: Case, point: Point, at_least: int) -> None:
        line = outage_line(case, point)
        self.at_least = at_least
        self.draws = job_counter.JobDraws(
            case, line, xs=[0, 1], wanted=(at_least, at_least), x_counts_strikes=True
        )
        self.seconds_per_trial = self.draws.seconds_per_trial
        require_speed(self.seconds_per_trial)
        super().__init__(case, point, at_least, source.struck_totals(case))

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        fit = self.draws.counts(rng, trials) >= self.at_least
        fit_before, fit_after = np.moveaxis(fit, 0, -1)  # each is [end, trial]
        surely = fit_before[_SURELY] & ~fit_after[_POSSIBLY]
        possibly = fit_before[_POSSIBLY] & ~fit_after[_SURELY]
        return [int(surely.sum()), int(possibly.sum())]
