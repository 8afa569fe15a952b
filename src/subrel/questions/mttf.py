"""The mean time until fewer than J jobs fit: the integral of R over time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from flint import arb

from subrel.engines import registry
from subrel.engines.query import Query, Target
from subrel.engines.sampling.intervals import Mean
from subrel.engines.sampling.life_bounds import least_mean_life, most_mean_life
from subrel.engines.sampling.sampler import Cut, Outcome
from subrel.engines.sampling.stopping import SamplingBudget
from subrel.errors import InputError, note, option
from subrel.model.case import Case
from subrel.model.faults import Chance, Point
from subrel.numeric.balls import ball
from subrel.numeric.digits import Bracketed
from subrel.numeric.interval import MeanInterval
from subrel.numeric.real import Real
from subrel.questions import driver
from subrel.questions.driver import Quantity, Solved, Subproblem
from subrel.questions.placement import most_jobs
from subrel.questions.settings import Run
from subrel.results.answers import MeanTime
from subrel.results.provenance import Provenance

DEFAULT_RTOL = 1e-3
_SECONDS_PER_RESULT = 1e-4


def mttf(case: Case, unit_time: Point, at_least: Sequence[int], run: Run) -> list[MeanTime]:
    """The MTTF for each J. `unit_time` is the point at time 1, whose hazards are the rates."""
    run = run.for_results(len(at_least), _SECONDS_PER_RESULT)
    _refuse_endless(case, unit_time, min(at_least))
    if not case.rule.monotone:
        note(
            "first fit can place more after a fault, so this is the mean of all the time with J "
            "placed"
        )
    targets = [Target(unit_time, j) for j in sorted(at_least)]
    answers = driver.answer(MeanLife(), case, targets, run)
    mean_times = {solved.target.at_least: _result(solved) for solved in answers}
    return [mean_times[j] for j in at_least]


def _refuse_endless(case: Case, unit_time: Point, at_least: int) -> None:
    """Refuse a case in which the jobs may still fit once every element with a rate has failed."""
    in_the_end = []
    for chance in unit_time.chances:
        may_last = not chance.rate and not chance.dead
        in_the_end.append(Chance(Fraction(1 if may_last else 0)))
    lasting, sure = case.for_jobs(at_least).conditioned_on(Point(tuple(in_the_end)))
    if at_least <= sure + most_jobs(lasting):
        advice = f"give {option('mtbf' if unit_time.in_hours else 'rate')} too"
        if case.node_classes is not None:
            advice = f"give every node a rate or an MTBF, also those in {option('node_p')}"
        raise InputError(
            "a subnetwork here has no element with a rate, so it may never fail", advice
        )


class MeanLife(Quantity[Bracketed]):
    """The mean time to failure. Every target has the point at time 1."""

    name = "the exact MTTF"
    solutions = registry.MEAN_TIME
    samplers = registry.LIFE_SAMPLER

    def certain(self, problem: Subproblem, target: Target) -> Solved[Bracketed] | None:
        if target.at_least > problem.case.max_jobs:
            return Solved(target, _exactly(arb(0)), Provenance("exact"))
        return None

    def exact_query(self, problem: Subproblem, query: Query) -> Query:
        return replace(query, everywhere=True)

    def evaluate(self, problem: Subproblem, solution: arb, target: Target) -> Iterator[Bracketed]:
        yield _exactly(solution)

    def sampling_budget(self, run: Run) -> SamplingBudget:
        return run.sampling_budget(rtol=DEFAULT_RTOL)

    def clip(self, problem: Subproblem, targets: Sequence[Target]) -> Cut[Mean]:
        def clip(index: int, outcome: Outcome[Mean]) -> Outcome[Mean]:
            # The packer can be slow, so it is asked only where no trial had a life at all.
            if not outcome.seen and targets[index].at_least > most_jobs(problem.case):
                return Outcome(Mean(0.0, 0.0, 0.0), (0.0, 0.0), outcome.trials)
            return outcome

        return clip

    def read(self, problem: Subproblem, outcome: Outcome[Mean], target: Target) -> Bracketed:
        rates = [target.point.chances[kind].rate for kind in problem.case.failing]
        # The sampler measures time in units of one over the highest rate.
        mean = MeanInterval(*(ball(Fraction(time) / max(rates)) for time in outcome.value))
        # Where some elements have a fixed reliability, the sampler has allowed for rare long
        # lives, maybe for more than there can be.
        has_fixed_chances = not all(rates)
        if has_fixed_chances or not outcome.seen or problem.run.settings.method == "auto":
            mean = mean.within(*_bounds_on_mean(problem.case, target))
        lower = Real.of(mean.lower, -1)
        upper = Real.of(mean.upper, 1)
        if not outcome.seen:  # no trial had a life, so only the midpoint can be given
            return Bracketed(Real.of((mean.lower + mean.upper) / 2), lower, upper, estimated=False)
        return Bracketed(Real.of(mean.value), lower, upper, estimated=not outcome.open_trials)


def _bounds_on_mean(case: Case, target: Target) -> tuple[arb, arb]:
    """Proven bounds on the mean time to failure, which need no trial."""
    fixed_hazards = [arb(0)] * case.classes
    rates = [arb(0)] * case.classes
    for kind in case.failing:
        chance = target.point.chances[kind]
        if chance.rate:
            rates[kind] = ball(chance.rate)
        else:
            fixed_hazards[kind] = chance.hazard()
    least = least_mean_life(case, target.at_least, fixed_hazards, rates)
    most = most_mean_life(case, target.at_least, fixed_hazards, rates)
    return least, most


def _exactly(value: arb) -> Bracketed:
    return Bracketed(Real.of(value), Real.of(value, -1), Real.of(value, 1))


def _result(solved: Solved[Bracketed]) -> MeanTime:
    return MeanTime(
        **solved.provenance.fields_for(MeanTime),
        at_least=solved.target.at_least,
        mttf=solved.value.value,
        lower=solved.value.lower,
        upper=solved.value.upper,
        unit=solved.target.point.unit,
        value_is=None if solved.value.estimated else "midpoint",
    )
