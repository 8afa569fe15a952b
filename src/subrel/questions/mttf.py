"""The mean time until fewer than J subnetworks are intact: the integral of R over time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from flint import arb

from subrel.engines.query import Query
from subrel.engines.sampling.intervals import Mean
from subrel.engines.sampling.jobs import job_samplers
from subrel.engines.sampling.line import lines
from subrel.engines.sampling.plain.samplers import MeanLives
from subrel.engines.sampling.sampler import Sampler
from subrel.errors import InputError, note, option
from subrel.model.case import Case
from subrel.model.faults import Chance, Point
from subrel.model.limits import advising
from subrel.numeric.real import Real
from subrel.questions import planner
from subrel.questions.placement import most_jobs
from subrel.questions.settings import Run
from subrel.results.answers import MeanTime

DEFAULT_RTOL = 1e-3
_SECONDS_PER_RESULT = 1e-4


def mttf(case: Case, unit_time: Point, at_least: Sequence[int], job: Run) -> list[MeanTime]:
    """The MTTF for each J. `unit_time` is the point at time 1, whose hazards are the rates."""
    job = job.for_results(len(at_least), _SECONDS_PER_RESULT)
    aged = tuple(Chance(Fraction(0 if own.rate or own.dead else 1)) for own in unit_time.chances)
    lasting, sure = case.for_jobs(min(at_least)).conditioned_on(Point(aged))
    if min(at_least) <= sure + (most_jobs(lasting) if not lasting.rule.additive else 0):
        raise InputError(
            "a subnetwork here has no element with a rate, so it may never fail",
            f"give {option('rate')} too",
        )
    if not case.rule.monotone:
        note(
            "first fit can place more after a fault, so this is the mean of all the time with J "
            "placed"
        )
    found: dict[int, MeanTime] = {}
    for part, turn in job.turns(list(dict.fromkeys(map(case.for_jobs, at_least)))):
        rest, sure = part.conditioned_on(unit_time)
        wanted = sorted({j - sure for j in at_least if case.for_jobs(j) is part})
        query = Query(rest, wanted[0], [unit_time], job.runner, everywhere=True, among=wanted)
        found.update((own.at_least + sure, own) for own in _exact(query, turn))
        if left := [j for j in wanted if j + sure not in found]:
            sampled = _sampled(replace(query, among=left), turn)
            found.update((own.at_least + sure, own) for own in sampled)
    if job.settings.method == "auto" and all(own.trials is None for own in found.values()):
        job.settings.note_unsampled()
    return [replace(found[j], at_least=j) for j in at_least]


def _exact(query: Query, job: Run) -> Iterator[MeanTime]:
    case, advice = query.case, f"use {option('method', 'monte-carlo')}"
    hard = False  # a larger J is no easier
    for j in query.among:
        own, value = replace(query, at_least=j), arb(0)
        if j <= case.max_jobs:
            if hard or (
                not job.deadline.left and j > query.at_least and not case.has_independent_jobs
            ):
                continue
            found = planner.exactly(planner.MEAN_TIMES, own, job.settings, "the exact MTTF", advice)
            if found is None:
                hard = j > 1
                continue
            _, value = found
        mean, lower, upper = (Real.of(value, side) for side in (0, -1, 1))
        yield MeanTime(
            at_least=j, mttf=mean, lower=lower, upper=upper, method="exact", guarantee="exact"
        )


def _sampled(query: Query, job: Run) -> Iterator[MeanTime]:
    case, (line,) = query.case, lines(query.case, query.points)
    rate = max(query.points[0].chances[kind].rate for kind in case.failing)
    with advising("choose a smaller case"):
        sampler: Sampler[Mean] = (
            job_samplers.JobMeanLives(case, line, query.among)
            if not case.rule.additive
            else MeanLives(case, line, query.among, planner.draws(query))
        )
    effort = job.effort(DEFAULT_RTOL)
    outcomes = job.sample(effort, sampler)
    if outcomes[0].warning:
        note(outcomes[0].warning)
    for j, outcome in zip(query.among, outcomes, strict=True):
        mean, lower, upper = (Fraction(value) / rate for value in outcome.value)
        yield MeanTime(
            at_least=j,
            mttf=Real(mean),
            lower=Real(lower, side=-1),
            upper=Real(upper, side=1),
            method="monte-carlo",
            guarantee="confidence",
            trials=outcome.trials,
            open_trials=outcome.open_trials or None,
            seed=job.seed,
            confidence=effort.confidence,
            precision_reached=outcome.reached,
            warning=outcome.warning,
            value_is="midpoint" if outcome.open_trials else None,
        )
