"""With repair: how often the job loses its place, and for how long.

Outages begin at the rate sum_i L_i p_i dR/dp_i. That is the slope of 1 - R as every hazard grows at
its failure rate. In the steady state they last (1 - R) over that rate.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from flint import arb, ctx

from subrel.engines import registry
from subrel.engines.exact.solution import Solution
from subrel.engines.query import Target
from subrel.engines.sampling.outages import ScaledChance
from subrel.engines.sampling.sampler import Outcome
from subrel.engines.sampling.stopping import SamplingBudget
from subrel.errors import note, option
from subrel.model.case import Case, Reduced
from subrel.model.faults import Point, Repaired
from subrel.numeric.balls import ball, evaluate_to_precision
from subrel.numeric.real import Real
from subrel.questions import driver
from subrel.questions.driver import Part, Quantity, Solved
from subrel.questions.settings import DEFAULT_RTOL, Run
from subrel.results.answers import Estimate
from subrel.results.provenance import Provenance

_FIRST_FIT = "under first fit a repair can end a job's place too, so outages are not counted"
_FIXED = "elements with a fixed chance are never repaired, so an outage may not end and has no mean"
_METHOD = (
    f"outages are counted only by {option('method', 'auto')}, exact, monte-carlo and rare-event"
)
_ROUGH = (
    f"some rates of outages are less precise than {option('rtol')}, or only bounded; raise "
    f"{option('max_time')} or {option('trials')}"
)


@dataclass(frozen=True)
class OutageFigures:
    """The fields of `Estimate` that tell of outages. Exact ones have no ends."""

    outage_rate: Real | None = None
    outage_rate_lower: Real | None = None
    outage_rate_upper: Real | None = None
    mean_outage: Real | None = None
    mean_outage_lower: Real | None = None
    mean_outage_upper: Real | None = None


def applies(point: Point) -> bool:
    """Whether elements are repaired."""
    return any(isinstance(chance, Repaired) for chance in point.chances)


def added_to(
    estimates: Mapping[Target, Estimate], case: Case, run: Run
) -> tuple[dict[Target, Estimate], list[Provenance]]:
    """The `estimates` with their outages, and how those were found."""
    estimates = dict(estimates)
    if run.settings.method != "exact" and not run.settings.may_sample:
        note(_METHOD)
        return estimates, []
    targets = [target for target in estimates if case.for_jobs(target.at_least).rule.monotone]
    quantity = OutageRate(estimates)
    solved = driver.solve(quantity, case, targets, run)
    if len(targets) < len(estimates):
        quantity.notes.add(_FIRST_FIT)
    rtol = run.settings.rtol or DEFAULT_RTOL
    if len(solved) < len(targets) or any(_is_rough(each, rtol) for each in solved):
        quantity.notes.add(_ROUGH)
    for text in sorted(quantity.notes):
        note(text)
    for each in solved:
        estimates[each.target] = _with_figures(estimates[each.target], each)
    return estimates, [each.provenance for each in solved]


def _is_rough(solved: Solved[OutageFigures], rtol: float) -> bool:
    rate = solved.value.outage_rate
    upper = solved.value.outage_rate_upper
    return rate is None or (upper is not None and upper > rate * (1 + 1.5 * rtol))


def _with_figures(estimate: Estimate, solved: Solved[OutageFigures]) -> Estimate:
    provenance = solved.provenance
    estimate = replace(estimate, **vars(solved.value), outage_guarantee=provenance.guarantee)
    if provenance.needed_sampling:
        return replace(estimate, seed=provenance.seed, confidence=provenance.confidence)
    return estimate


class OutageRate(Quantity[OutageFigures]):
    """Outages, beside the `estimates` of R at the same targets. `notes` gains what to tell."""

    name = "the rate of outages"
    solutions = registry.VALUE
    samplers = registry.OUTAGE_SAMPLER
    if_not_exact = f"use {option('method', 'auto')}"
    has_fallback = True  # R is given without them

    def __init__(self, estimates: Mapping[Target, Estimate]) -> None:
        self.estimates = estimates
        self.notes: set[str] = set()

    def reduce(self, case: Case, target: Target) -> Reduced:
        # An element that surely works at time 0 can fail a moment later, so it must stay.
        return super().reduce(case, Target(_ahead(target.point, Fraction(1)), target.at_least))

    def certain(self, part: Part, target: Target) -> Solved[OutageFigures] | None:
        case = part.case
        point = target.point
        none = Solved(target, OutageFigures(Real(0)), Provenance("exact"))
        if not 0 < target.at_least <= case.max_jobs:
            return none
        repaired = point.repaired(case.failing)
        if not any(kind in repaired for composition in case.sizes for kind, _ in composition):
            return none
        if point.time is None and _has_fixed_chances(case, point):
            self.notes.add(_FIXED)
        if self.may_be_exact(part, target):
            estimate = self.estimates[part.as_asked(target)]
            never_works = estimate.reliability.log10 == -math.inf
            never_fails = point.time != 0 and estimate.unreliability.log10 == -math.inf
            if never_works or never_fails:
                return none
        return None

    def may_be_exact(self, part: Part, target: Target) -> bool:
        # At time 0, `_rate_and_unreliability` takes every element to work.
        if target.point.time == 0 and _has_fixed_chances(part.case, target.point):
            return False
        return self.estimates[part.as_asked(target)].guarantee == "exact"

    def grows_harder(self, case: Case) -> bool:
        return False  # R itself was in reach for each J

    def evaluate(self, part: Part, solution: Solution, target: Target) -> Iterator[OutageFigures]:
        compute = partial(_rate_and_unreliability, part.case, solution, target.point)
        rate, fails = evaluate_to_precision(compute)
        mean = Real.of(fails / rate) if _outages_end(part.case, target.point) else None
        yield OutageFigures(outage_rate=Real.of(rate), mean_outage=mean)

    def sample_groups(self, part: Part, targets: Sequence[Target]) -> list[list[Target]]:
        return [[target] for target in targets] if part.run.deadline.left else []

    def sampling_budget(self, run: Run) -> SamplingBudget:
        return replace(run.sampling_budget(), atol=1.0)  # a rate has only a relative precision

    def read(self, part: Part, outcome: Outcome[ScaledChance], target: Target) -> OutageFigures:
        estimate = self.estimates[part.as_asked(target)]
        chance, scale = outcome.value
        known, _ = chance.printed()
        rate, lower, upper = (Fraction(end) * scale for end in known[:3])
        if outcome.successes == outcome.trials:  # every fault began an outage
            rate = scale
        saw_none = not outcome.successes and not outcome.open_trials
        most = _most_rate(part.case, target.point, estimate)
        if saw_none or (most is not None and rate > most):
            # The sample gives no estimate, so only an upper end is known.
            highest = most if most is not None and most <= upper else Real(upper, side=1)
            return OutageFigures(outage_rate_lower=Real(0), outage_rate_upper=highest)
        figures = OutageFigures(Real(rate), Real(lower, side=-1), Real(upper, side=1))
        if not lower or not _outages_end(part.case, target.point):
            return figures
        return replace(
            figures,
            mean_outage=None
            if estimate.value_is
            else Real(Fraction(estimate.unreliability) / rate),
            mean_outage_lower=Real(Fraction(estimate.unreliability_lower) / upper, side=-1),
            mean_outage_upper=Real(Fraction(estimate.unreliability_upper) / lower, side=1),
        )


def _has_fixed_chances(case: Case, point: Point) -> bool:
    return len(point.repaired(case.failing)) < len(case.failing)


def _outages_end(case: Case, point: Point) -> bool:
    """Whether outages have a mean length: in the steady state, if all that fails is repaired."""
    return point.time is None and not _has_fixed_chances(case, point)


def _ahead(point: Point, step: Fraction) -> Point:
    """The point after a further time `step` in which nothing is repaired."""
    chances = list(point.chances)
    for kind, chance in point.repaired(range(len(chances))).items():
        chances[kind] = replace(chance, ahead=step)
    return replace(point, chances=tuple(chances))


def _most_rate(case: Case, point: Point, estimate: Estimate) -> Real | None:
    """An upper end for the rate: an element decides with a chance of at most (1 - R) / q."""
    if point.time == 0:
        return None
    odds = arb(0)
    for kind, chance in point.repaired(case.failing).items():
        odds += case.totals[kind] * ball(chance.failure) * chance.works() / chance.fails()
    return Real.of(odds * arb(str(estimate.unreliability_upper)), 1)


def _rate_and_unreliability(case: Case, solution: Solution, point: Point) -> tuple[arb, arb]:
    """The rate of outages, and 1 - R, from a difference quotient with a proven error.

    Over a step h, the chance of a state changes by a factor whose second derivative is at most
    3 S^2, if h S <= 1 for S = sum_i L_i / q_i. At time 0 that of R is at most 2 (sum_i L_i)^2.
    """
    repaired = point.repaired(case.failing)
    at_start = point.time == 0
    speed = arb(0)  # S
    for kind, chance in repaired.items():
        speed += case.totals[kind] * ball(chance.failure) / (1 if at_start else chance.fails())
    # A third of the working bits go to h S, so that its square is still far above the rounding.
    mantissa, exponent = speed.upper().man_exp()
    step = Fraction(2) ** -(ctx.prec // 3 + int(exponent) + int(mantissa).bit_length())

    works_now, fails_now = (arb(1), arb(0)) if at_start else solution.at(point)
    works_later, fails_later = solution.at(_ahead(point, step))
    if works_now < 0.5:  # subtract on the smaller side, which keeps its digits
        change = works_now - works_later
        scale = works_now
    else:
        change = fails_later - fails_now
        scale = arb(1) if at_start else fails_now
    rate = change / ball(step) + arb(0, 2) * scale * ball(step) * speed**2
    # At time 0 the rate is a sum of failure rates, so one below them all is 0.
    if at_start and rate < ball(min(chance.failure for chance in repaired.values())):
        rate = arb(0)
    return rate, fails_now
