"""With repair: how often the job loses its place, and for how long.

Outages begin at the rate sum_i L_i p_i dR/dp_i. That is the slope of 1 - R as every hazard grows at
its failure rate. In the steady state they last (1 - R) over that rate.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from flint import arb, ctx

from subrel.engines.exact.solution import Solution
from subrel.engines.query import Query
from subrel.engines.sampling.jobs.outages import Outages
from subrel.engines.sampling.line import Line
from subrel.errors import TooLargeError, note, option
from subrel.model.case import Case
from subrel.model.faults import Point, Repaired
from subrel.numeric.balls import ball, evaluate_to_precision
from subrel.numeric.real import Real
from subrel.questions import planner
from subrel.questions.settings import Run
from subrel.results.answers import Estimate

_FIRST_FIT = "under first fit a repair can end a job's place too, so outages are not counted"
_FIXED = "elements with a fixed chance are never repaired, so an outage may not end and has no mean"
_METHOD = (
    f"outages are counted only by {option('method', 'auto')}, exact, monte-carlo and rare-event"
)
_ROUGH = (
    f"some rates of outages are less precise than {option('rtol')}, or only bounded; raise "
    f"{option('max_time')} or {option('trials')}"
)


def applies(point: Point) -> bool:
    """Whether elements are repaired."""
    return any(isinstance(chance, Repaired) for chance in point.chances)


def _ahead(point: Point, step: Fraction) -> Point:
    moved = (replace(c, ahead=step) if isinstance(c, Repaired) else c for c in point.chances)
    return replace(point, chances=tuple(moved))


def _repaired(case: Case, point: Point) -> dict[int, Repaired]:
    return {
        k: c for k, c in enumerate(point.chances) if k in case.failing and isinstance(c, Repaired)
    }


def _exactly(case: Case, solution: Solution, point: Point) -> tuple[arb, arb]:
    """The rate, and 1 - R, from a difference quotient with a proven error.

    Over a step h, the chance of a state changes by a factor whose second derivative is at most
    3 S^2, if h S <= 1 for S = sum_i L_i / q_i. At time 0 that of R is at most 2 (sum_i L_i)^2.
    """
    repaired, fresh = _repaired(case, point), point.time == 0
    speeds = (
        case.totals[k] * ball(c.failure) / (1 if fresh else c.fails()) for k, c in repaired.items()
    )
    speed = sum(speeds, arb(0))
    mantissa, exponent = speed.upper().man_exp()
    step = Fraction(2) ** -(ctx.prec // 3 + int(exponent) + int(mantissa).bit_length())
    works, fails = (arb(1), arb(0)) if fresh else solution.at(point)
    still, then = solution.at(_ahead(point, step))
    change, size = (works - still, works) if works < 0.5 else (then - fails, 1 if fresh else fails)
    rate = change / ball(step) + arb(0, 2) * size * ball(step) * speed**2
    # At time 0 the rate is a sum of failure rates, or 0.
    return arb(0) if fresh and rate < ball(
        min(c.failure for c in repaired.values())
    ) else rate, fails


def _sampled(
    estimate: Estimate, case: Case, point: Point, wanted: int, job: Run, lasts: bool
) -> Estimate:
    repaired = _repaired(case, point)
    unit = max(chance.failure for chance in repaired.values())
    kinds = range(case.classes)
    line = Line(
        tuple(point.chances[k].rough_hazard if k in case.failing else 0.0 for k in kinds),
        tuple(float(repaired[k].failure / unit) if k in repaired else 0.0 for k in kinds),
    )
    sampler = Outages(case, line, wanted)
    found = (
        replace(job.effort(), atol=1.0, deadline=job.deadline).graced().run(sampler)
        if job.deadline.left
        else []
    )
    if not found:
        return estimate
    scale = Fraction(sampler.draws.rate) * unit
    rate, low, high = (Fraction(end) * scale for end in found[0].value.printed()[0][:3])
    most = None
    if point.time != 0:  # an element decides with a chance of at most (1 - R) / q
        odds = sum(
            (case.totals[k] * ball(c.failure) * c.works() / c.fails() for k, c in repaired.items()),
            arb(0),
        )
        most = Real.of(odds * arb(str(estimate.unreliability_upper)), 1)
    seen = found[0].value.placeholder is None and (most is None or rate <= most)
    estimate = replace(
        estimate,
        outage_rate=Real(rate) if seen else None,
        outage_rate_lower=Real(low if seen else 0, side=-1),
        outage_rate_upper=Real(high, side=1) if seen or most is None or most > high else most,
        outage_guarantee="confidence",
        seed=job.seed,
        confidence=job.effort().confidence,
    )
    if not (seen and low and lasts):
        return estimate
    return replace(
        estimate,
        mean_outage=None if estimate.value_is else Real(Fraction(estimate.unreliability) / rate),
        mean_outage_lower=Real(Fraction(estimate.unreliability_lower) / high, side=-1),
        mean_outage_upper=Real(Fraction(estimate.unreliability_upper) / low, side=1),
    )


def _one(estimate: Estimate, whole: Case, point: Point, job: Run, notes: set[str]) -> Estimate:
    case, sure = whole.conditioned_on(_ahead(point, Fraction(1)))
    wanted, repaired = estimate.at_least - sure, _repaired(case, point)
    fixed = len(repaired) < len(case.failing)
    if not case.rule.monotone:
        notes.add(_FIRST_FIT)
        return estimate
    if not 0 < wanted <= case.max_jobs or not any(
        k in repaired for own in case.sizes for k, _ in own
    ):
        return replace(estimate, outage_rate=Real(0), outage_guarantee="exact")
    notes.update([_FIXED] if fixed and point.time is None else [])
    lasts = point.time is None and not fixed
    if estimate.guarantee == "exact" and not (fixed and point.time == 0):
        if estimate.reliability.log10 == -math.inf or (
            point.time != 0 and estimate.unreliability.log10 == -math.inf
        ):
            return replace(estimate, outage_rate=Real(0), outage_guarantee="exact")
        query = Query(case, wanted, [point], job.runner)
        if found := planner.exactly(
            planner.VALUES,
            query,
            job.settings,
            "the rate of outages",
            f"use {option('method', 'auto')}",
        ):
            rate, fails = evaluate_to_precision(partial(_exactly, case, found[1], point))
            mean = Real.of(fails / rate) if lasts else None
            return replace(
                estimate, outage_rate=Real.of(rate), mean_outage=mean, outage_guarantee="exact"
            )
    with suppress(TooLargeError):
        estimate = (
            _sampled(estimate, case, point, wanted, job, lasts)
            if job.settings.method != "exact"
            else estimate
        )
    rate, upper = estimate.outage_rate, estimate.outage_rate_upper
    if rate is None or upper is None or upper > rate * (1 + 1.5 * job.effort().rtol):
        notes.add(_ROUGH)
    return estimate


def with_outages(
    estimates: Sequence[Estimate], asked: Sequence[tuple[Case, Point]], job: Run
) -> list[Estimate]:
    """The `estimates`, each of the case and point `asked`, with their outages."""
    if job.settings.method in ("bounds", "bonferroni", "independent"):
        note(_METHOD)
        return list(estimates)
    found, notes, deadline = [], set[str](), job.effort().deadline
    for index, (estimate, (case, point)) in enumerate(zip(estimates, asked, strict=True)):
        turn = replace(job, deadline=deadline.share(1 / (len(estimates) - index)))
        found.append(_one(estimate, case, point, turn, notes))
    for text in sorted(notes):
        note(text)
    return found
