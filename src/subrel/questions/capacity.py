"""The law of the number of jobs that fit side by side."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from flint import arb

from subrel.engines.exact.distributions import JobDistribution
from subrel.engines.query import Query
from subrel.engines.sampling.jobs import job_samplers
from subrel.engines.sampling.line import lines
from subrel.engines.sampling.sampler import Outcome
from subrel.errors import TooLargeError, note, option
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.numeric.balls import ball, evaluate_to_precision
from subrel.numeric.real import Real
from subrel.questions import planner
from subrel.questions.placement import fault_free
from subrel.questions.points import point_fields
from subrel.questions.settings import OPEN, Run
from subrel.results.operations import Capacity, Policy

DEFAULT_RTOL = 1e-3
_MOST_COUNTS = 2_000_000


@dataclass(frozen=True)
class Jobs:
    """What is counted: jobs of `per_job` subnetworks of `size` nodes, if these are all alike."""

    per_job: int
    size: int | None
    policy: Policy


def capacity(case: Case, points: Sequence[Point], jobs: Jobs, job: Run) -> list[Capacity]:
    """The law at each point."""
    size = (case.max_jobs + 1) * len(points)
    limits.require(
        size,
        _MOST_COUNTS,
        "chances of counts",
        f"ask reliability for some values of {option('at_least')}",
    )
    groups: dict[tuple[Case, int], list[Point]] = defaultdict(list)
    for point in dict.fromkeys(points):
        groups[case.conditioned_on(point)].append(point)
    found: dict[Point, Capacity] = {}
    unsolved = []
    for (rest, sure), own in groups.items():
        solved = dict(_exact(rest, sure, own, jobs, job))
        found |= solved
        if left := [point for point in own if point not in solved]:
            unsolved += [
                (rest, sure, line, {left[i]: x for i, x in xs.items()})
                for line, xs in lines(rest, left).items()
            ]
    # With --atol alone, the default --rtol would overrule it.
    effort, remedies = job.effort(1.0 if job.settings.atol else DEFAULT_RTOL, math.inf), []
    for index, (rest, sure, line, xs) in enumerate(unsolved):
        with limits.advising(
            f"use {option('policy', 'first-fit')} or fewer points, or choose a smaller case"
        ):
            sampler = job_samplers.Capacities(rest, line, list(xs.values()), sure, jobs.per_job)
        turn = replace(
            effort,
            atol=min(effort.atol, 1e3),
            deadline=effort.deadline.share(1 / (len(unsolved) - index)),
        )
        if not (outcomes := turn.graced().run(sampler)):
            raise TooLargeError(
                "not even one trial ended in the time allowed", f"raise {option('max_time')}"
            )
        for point, outcome in zip(xs, outcomes, strict=True):
            found[point] = replace(
                _sampled(rest, point, jobs, outcome),
                engine=sampler.name,
                seed=job.seed,
                confidence=effort.confidence,
            )
            if not outcome.reached:
                remedies.append(
                    OPEN if outcome.floor > 0.5 else job.settings.remedy(outcome.trials, True)
                )
    if not unsolved and job.settings.method == "auto":
        job.settings.note_unsampled()
    job.settings.note_unreached(remedies, len(found))
    for warning in dict.fromkeys(own.warning for own in found.values() if own.warning):
        note(warning)
    return [found[point] for point in points]


def _result(
    case: Case, point: Point, jobs: Jobs, ends: Sequence[arb], chances: Sequence[Real]
) -> Capacity:
    """An exact result. `ends` are the mean, and a lower and an upper end."""
    share = ball(Fraction(jobs.per_job * (jobs.size or 0), case.node_count))
    mean, lower, upper = map(Real.of, ends, (0, -1, 1))
    goodputs = [
        min(Real.of(end * share, side), Real(1)) if jobs.size else None
        for end, side in zip(ends, (0, -1, 1), strict=True)
    ]
    return Capacity(
        **point_fields(case, point),
        per_job=jobs.per_job,
        policy=jobs.policy,
        mean=mean,
        lower=lower,
        upper=upper,
        goodput=goodputs[0],
        goodput_lower=goodputs[1],
        goodput_upper=goodputs[2],
        method="exact",
        guarantee="exact",
        distribution=list(enumerate(chances)),
    )


def _in_jobs(law: JobDistribution, point: Point, sure: int, per_job: int) -> tuple[arb, ...]:
    """The mean number of jobs, and then the chance of each number."""
    chances = [arb(0)] * sure + law.chances(point)
    chances = [sum(chances[i : i + per_job], arb(0)) for i in range(0, len(chances), per_job)]
    while chances[-1] == 0:
        chances.pop()
    return sum((count * chance for count, chance in enumerate(chances)), arb(0)), *chances


def _exact(
    case: Case, sure: int, points: Sequence[Point], jobs: Jobs, job: Run
) -> Iterator[tuple[Point, Capacity]]:
    if not case.max_jobs or not any(case.sizes):  # nothing is left to chance
        low, high = ((sure + end) // jobs.per_job for end in fault_free(case))
        shares = [Real([low, high].count(count) / 2) for count in range(high + 1)]
        for point in points:
            own = _result(case, point, jobs, [arb(low + high) / 2, arb(low), arb(high)], shares)
            bounded = replace(own, method="bounds", guarantee="proven", value_is="midpoint")
            yield point, replace(own if low == high else bounded, engine="certain")
        return
    query = Query(case, 1, points, job.runner, among=range(1, case.max_jobs + 1))
    advice = f"use {option('method', 'monte-carlo')}"
    if found := planner.exactly(planner.LAWS, query, job.settings, "the exact law", advice):
        for point in points:
            mean, *chances = evaluate_to_precision(
                partial(_in_jobs, found[1], point, sure, jobs.per_job)
            )
            yield (
                point,
                replace(
                    _result(case, point, jobs, [mean] * 3, list(map(Real.of, chances))),
                    engine=found[0],
                ),
            )


def _sampled(
    case: Case, point: Point, jobs: Jobs, outcome: Outcome[job_samplers.Sample]
) -> Capacity:
    pairs, trials = outcome.value.pairs, outcome.trials
    halves = [0] * (max(high for _, high in pairs) + 1)
    for ends, count in pairs.items():
        for end in ends:
            halves[end] += count
    chances = [Real(Fraction(half, 2 * trials)) for half in halves]
    # The counts below and above those seen share an interval with the first and the last here.
    counts = range(max(min(low for low, _ in pairs), 1), len(halves) + 1)
    known = (job_samplers.at_least(pairs, j, outcome.value.miss).value.printed()[0] for j in counts)
    return replace(
        _result(case, point, jobs, list(map(arb, outcome.value.mean)), chances),
        method="monte-carlo",
        guarantee="confidence",
        trials=trials,
        open_trials=outcome.open_trials,
        precision_reached=outcome.reached,
        warning=None if trials >= 100 else "too few trials to trust the interval",
        value_is="midpoint" if outcome.open_trials else None,
        tails=[(j, own.lower, own.upper) for j, own in zip(counts, known, strict=True)],
    )
