"""The plans of the samplers that count jobs, for a query whose points lie on one line.

A packer's time is known only from a few trials, so these predictions leave it out.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from subrel.engines.plan import Plan
from subrel.engines.query import CapacityQuery, Query
from subrel.engines.sampling.intervals import Mean
from subrel.engines.sampling.jobs import job_samplers
from subrel.engines.sampling.jobs.job_counter import seconds_to_count
from subrel.engines.sampling.line import only_line
from subrel.engines.sampling.outages import ScaledChance, outage_line
from subrel.engines.sampling.sampler import Sampler
from subrel.numeric.interval import Interval

_NAME = "counts of jobs"


def curve(query: Query) -> Iterator[Plan[Sampler[Interval]]]:
    """R at each target."""
    line, xs = only_line(query.case, query.points)
    targets = [(x, target.at_least) for x, target in zip(xs, query.targets, strict=True)]
    make = partial(job_samplers.JobCurve, query.case, line, targets)
    yield Plan(_NAME, seconds_to_count(query.case, line, xs), make)


def capacities(query: CapacityQuery) -> Iterator[Plan[Sampler[job_samplers.JobSample]]]:
    """The distribution of the number of jobs at each point."""
    line, xs = only_line(query.case, query.points)
    make = partial(job_samplers.Capacities, query.case, line, xs, query.sure, query.per_job)
    yield Plan(_NAME, seconds_to_count(query.case, line, xs), make)


def mean_lives(query: Query) -> Iterator[Plan[Sampler[Mean]]]:
    """The mean life for each J."""
    line, _ = only_line(query.case, query.points)
    make = partial(job_samplers.JobMeanLives, query.case, line, query.values_of_j)
    yield Plan(_NAME, seconds_to_count(query.case, line, []), make)


def pivots(query: Query) -> Iterator[Plan[Sampler[Interval]]]:
    """The importance of each atom at one point."""
    (point,) = query.points
    make = partial(job_samplers.JobPivots, query.case, point, query.at_least)
    yield Plan(job_samplers.JobPivots.name, job_samplers.seconds_to_flip(query.case), make)


def outages(query: Query) -> Iterator[Plan[Sampler[ScaledChance]]]:
    """The rate of outages at one point."""
    (point,) = query.points
    seconds = seconds_to_count(query.case, outage_line(query.case, point), [0, 1])
    yield Plan(_NAME, seconds, partial(job_samplers.JobOutages, query.case, point, query.at_least))
