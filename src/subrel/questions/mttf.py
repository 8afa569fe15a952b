"""The mean time until fewer than J subnetworks are intact: the integral of R over time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from flint import arb

from subrel.engines.question import Question
from subrel.engines.sampling.line import lines
from subrel.engines.sampling.plain import MeanLives
from subrel.model.case import Case
from subrel.model.errors import InputError, note
from subrel.model.faults import Point
from subrel.model.limits import advising
from subrel.model.real import Real
from subrel.model.results import MeanTime
from subrel.questions import planner
from subrel.questions.settings import Job

DEFAULT_RTOL = 1e-3
_SECONDS_PER_RESULT = 1e-4


def mttf(case: Case, unit_time: Point, at_least: Sequence[int], job: Job) -> list[MeanTime]:
    """The MTTF for each J. `unit_time` is the point at time 1, whose hazards are the rates."""
    (rest, sure), job = case.given(unit_time), job.for_results(len(at_least), _SECONDS_PER_RESULT)
    if min(at_least) <= sure:
        raise InputError("a subnetwork here has no link, so it never fails; give --rate too")
    wanted = sorted({j - sure for j in at_least})
    question = Question(rest, wanted[0], [unit_time], job.runner, everywhere=True, among=wanted)
    found = {own.at_least: own for own in _exact(question, job)}
    if left := [j for j in wanted if j not in found]:
        found.update((own.at_least, own) for own in _sampled(replace(question, among=left), job))
    elif job.settings.method == "auto":
        job.settings.note_unsampled()
    return [replace(found[j - sure], at_least=j) for j in at_least]


def _exact(question: Question, job: Job) -> Iterator[MeanTime]:
    case, advice = question.case, "use --method monte-carlo"
    for j in question.among:
        if not job.clock.left and j > question.at_least and not case.disjoint:
            return
        own, value = replace(question, at_least=j), arb(0)
        if j <= case.count:
            found = planner.exactly(planner.MEAN_TIMES, own, job.settings, "the exact MTTF", advice)
            if found is None and j > 1:
                return  # a larger J is no easier
            if found is None:
                continue
            _, value = found
        mean, lower, upper = (Real.of(value, side) for side in (0, -1, 1))
        yield MeanTime(
            at_least=j, mttf=mean, lower=lower, upper=upper, method="exact", guarantee="exact"
        )


def _sampled(question: Question, job: Job) -> Iterator[MeanTime]:
    case, (line,) = question.case, lines(question.case, question.points)
    rate = max(chance.rate for chance in question.points[0].chances)
    with advising("choose a smaller case"):
        plan = planner.draws(question)
        sampler = MeanLives(case, line, question.among, plan)
    effort = job.effort(DEFAULT_RTOL)
    outcomes = job.sample(effort, sampler)
    if outcomes[0].warning:
        note(outcomes[0].warning)
    for j, outcome in zip(question.among, outcomes, strict=True):
        mean, half = (Fraction(value) / rate for value in outcome.value)
        yield MeanTime(
            at_least=j,
            mttf=Real(mean),
            lower=Real(mean - min(half, mean), side=-1),
            upper=Real(mean + half, side=1),
            method="monte-carlo",
            guarantee=plan.guarantee,
            trials=outcome.trials,
            seed=job.seed,
            confidence=effort.confidence,
            precision_reached=outcome.reached,
            warning=outcome.warning,
        )
