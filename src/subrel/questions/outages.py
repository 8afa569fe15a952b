"""With repair: how often the job loses its place, and for how long.

Let element i fail at the rate L_i, and work at present with the chance p_i = 1 - q_i. Outages then
begin at the rate sum_i L_i p_i dR/dp_i, the failure frequency of the system. That is the slope of
1 - R over a short time in which nothing is repaired. In the steady state, an outage lasts 1 - R
over that rate on average.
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
from subrel.questions.driver import Quantity, Solved, Subproblem
from subrel.questions.settings import DEFAULT_RTOL, Run
from subrel.results.answers import Estimate
from subrel.results.provenance import Provenance

_FIRST_FIT = "under first fit a repair can end a job's place too, so outages are not counted"
_FIXED = "elements with a fixed chance are never repaired, so an outage may not end and has no mean"
_METHOD = (
    f"outages are counted only by {option('method', 'auto')}, exact, monte-carlo and rare-event"
)
_IMPRECISE = (
    f"some rates of outages are less precise than {option('rtol')}, or only bounded; raise "
    f"{option('max_time')} or {option('trials')}"
)


@dataclass(frozen=True)
class OutageFigures:
    """The fields of `Estimate` that tell of outages. Exact ones have no lower and upper."""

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
    answers = driver.solve(quantity, case, targets, run)
    if len(targets) < len(estimates):
        quantity.notes.add(_FIRST_FIT)
    rtol = run.settings.rtol or DEFAULT_RTOL
    if len(answers) < len(targets) or any(_is_imprecise(solved, rtol) for solved in answers):
        quantity.notes.add(_IMPRECISE)
    for text in sorted(quantity.notes):
        note(text)
    for solved in answers:
        estimates[solved.target] = _with_figures(estimates[solved.target], solved)
    return estimates, [solved.provenance for solved in answers]


def _is_imprecise(solved: Solved[OutageFigures], rtol: float) -> bool:
    """Whether the rate is only bounded, or its interval is clearly wider than `rtol` allows."""
    rate = solved.value.outage_rate
    upper = solved.value.outage_rate_upper
    if rate is None:
        return True
    return upper is not None and upper > rate * (1 + 1.5 * rtol)


def _with_figures(estimate: Estimate, solved: Solved[OutageFigures]) -> Estimate:
    provenance = solved.provenance
    estimate = replace(estimate, **vars(solved.value), outage_guarantee=provenance.guarantee)
    if provenance.needed_sampling:
        return replace(estimate, seed=provenance.seed, confidence=provenance.confidence)
    return estimate


class OutageRate(Quantity[OutageFigures]):
    """The rate and the mean length of outages, given the `estimates` of R at the same targets.

    What the user should be told is collected in `notes`.
    """

    name = "the rate of outages"
    solutions = registry.VALUE
    samplers = registry.OUTAGE_SAMPLER
    if_not_exact = f"use {option('method', 'auto')}"
    has_fallback = True  # R can be given without its outages

    def __init__(self, estimates: Mapping[Target, Estimate]) -> None:
        self.estimates = estimates
        self.notes: set[str] = set()

    def reduce(self, case: Case, target: Target) -> Reduced:
        # An element that surely works at time 0 can fail a moment later, so it must stay.
        later = _without_repair_for(target.point, Fraction(1))
        return super().reduce(case, Target(later, target.at_least))

    def certain(self, problem: Subproblem, target: Target) -> Solved[OutageFigures] | None:
        case = problem.case
        point = target.point
        no_outages = Solved(target, OutageFigures(Real(0)), Provenance("exact"))
        if not 0 < target.at_least <= case.max_jobs:
            return no_outages
        repaired = point.repaired(case.failing)
        kinds_in_subnetworks = (kind for composition in case.sizes for kind, _ in composition)
        if not any(kind in repaired for kind in kinds_in_subnetworks):
            return no_outages
        if point.time is None and _has_fixed_chances(case, point):
            self.notes.add(_FIXED)
        if self.may_be_exact(problem, target):
            estimate = self.estimates[problem.as_asked(target)]
            # The logarithm tells a true 0 from a value that is too small for a double.
            never_works = estimate.reliability.log10 == -math.inf
            never_fails = point.time != 0 and estimate.unreliability.log10 == -math.inf
            if never_works or never_fails:
                return no_outages
        return None

    def may_be_exact(self, problem: Subproblem, target: Target) -> bool:
        # At time 0, `_rate_and_unreliability` takes every element to work.
        if target.point.time == 0 and _has_fixed_chances(problem.case, target.point):
            return False
        return self.estimates[problem.as_asked(target)].guarantee == "exact"

    def grows_harder(self, case: Case) -> bool:
        return False  # R itself was in reach for each J

    def evaluate(
        self, problem: Subproblem, solution: Solution, target: Target
    ) -> Iterator[OutageFigures]:
        compute = partial(_rate_and_unreliability, problem.case, solution, target.point)
        rate, fails = evaluate_to_precision(compute)
        mean = Real.of(fails / rate) if _outages_end(problem.case, target.point) else None
        yield OutageFigures(outage_rate=Real.of(rate), mean_outage=mean)

    def sample_groups(self, problem: Subproblem, targets: Sequence[Target]) -> list[list[Target]]:
        if not problem.run.deadline.left:
            return []
        return [[target] for target in targets]

    def sampling_budget(self, run: Run) -> SamplingBudget:
        return replace(run.sampling_budget(), atol=1.0)  # a rate has only a relative precision

    def read(
        self, problem: Subproblem, outcome: Outcome[ScaledChance], target: Target
    ) -> OutageFigures:
        estimate = self.estimates[problem.as_asked(target)]
        # The sample estimates the chance that a fault begins an outage.
        interval, fault_rate = outcome.value
        chance, _ = interval.printed()
        rate = Fraction(chance.value) * fault_rate
        lower = Fraction(chance.lower) * fault_rate
        upper = Fraction(chance.upper) * fault_rate
        if outcome.successes == outcome.trials:  # every fault began an outage
            rate = fault_rate

        saw_no_outage = not outcome.successes and not outcome.open_trials
        bound = _upper_bound_on_rate(problem.case, target.point, estimate)
        if saw_no_outage or (bound is not None and rate > bound):
            # The sample gives no estimate, so only an upper end is known.
            if bound is None or bound > upper:
                bound = Real(upper, side=1)
            return OutageFigures(outage_rate_lower=Real(0), outage_rate_upper=bound)

        figures = OutageFigures(Real(rate), Real(lower, side=-1), Real(upper, side=1))
        if lower == 0 or not _outages_end(problem.case, target.point):
            return figures
        mean = None
        if not estimate.value_is:  # 1 - R is an estimate, and no mere midpoint or placeholder
            mean = Real(Fraction(estimate.unreliability) / rate)
        return replace(
            figures,
            mean_outage=mean,
            mean_outage_lower=Real(Fraction(estimate.unreliability_lower) / upper, side=-1),
            mean_outage_upper=Real(Fraction(estimate.unreliability_upper) / lower, side=1),
        )


def _has_fixed_chances(case: Case, point: Point) -> bool:
    """Whether some elements that can fail have a fixed reliability, and so no repair."""
    return len(point.repaired(case.failing)) < len(case.failing)


def _outages_end(case: Case, point: Point) -> bool:
    """Whether outages have a mean length: in the steady state, if all that fails is repaired."""
    return point.time is None and not _has_fixed_chances(case, point)


def _without_repair_for(point: Point, step: Fraction) -> Point:
    """The point after a further time `step` in which nothing is repaired."""
    chances = list(point.chances)
    for kind, chance in point.repaired(range(len(chances))).items():
        chances[kind] = replace(chance, ahead=step)
    return replace(point, chances=tuple(chances))


def _upper_bound_on_rate(case: Case, point: Point, estimate: Estimate) -> Real | None:
    """An upper bound on the rate of outages, from dR/dp_i <= (1 - R) / q_i. Time 0 has none."""
    if point.time == 0:
        return None
    factor = arb(0)  # sum_i L_i p_i / q_i
    for kind, chance in point.repaired(case.failing).items():
        factor += case.totals[kind] * ball(chance.failure) * chance.works() / chance.fails()
    return Real.of(factor * arb(str(estimate.unreliability_upper)), 1)


def _rate_and_unreliability(case: Case, solution: Solution, point: Point) -> tuple[arb, arb]:
    """The rate of outages, and 1 - R, from a difference quotient with a proven error.

    Over a step of time h, the chance of a state changes by a factor whose second derivative is at
    most 3 S^2, if h S <= 1 for S = sum_i L_i / q_i. So the quotient is off by less than 2 h S^2
    times R, and also times 1 - R. At time 0, where q_i = 0, take S = sum_i L_i instead: the second
    derivative of R is then at most 2 S^2.
    """
    repaired = point.repaired(case.failing)
    at_start = point.time == 0
    relative_rate = arb(0)  # S
    for kind, chance in repaired.items():
        q = 1 if at_start else chance.fails()
        relative_rate += case.totals[kind] * ball(chance.failure) / q
    # A third of the working bits go to h S, so that its square is still far above the rounding.
    mantissa, exponent = relative_rate.upper().man_exp()
    bits_of_s = int(exponent) + int(mantissa).bit_length()
    step = Fraction(2) ** -(ctx.prec // 3 + bits_of_s)

    if at_start:
        works_now = arb(1)
        fails_now = arb(0)
    else:
        works_now, fails_now = solution.at(point)
    works_later, fails_later = solution.at(_without_repair_for(point, step))
    if works_now < 0.5:  # subtract on the smaller side, which keeps its digits
        change = works_now - works_later
        scale = works_now
    else:
        change = fails_later - fails_now
        scale = arb(1) if at_start else fails_now
    error = arb(0, 2) * scale * ball(step) * relative_rate**2  # a ball around 0
    rate = change / ball(step) + error
    # At time 0 the rate is a sum of failure rates, so one below them all is 0.
    if at_start and rate < ball(min(chance.failure for chance in repaired.values())):
        rate = arb(0)
    return rate, fails_now
