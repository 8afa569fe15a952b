"""R at each point, by the method asked for or by the cheapest one that is precise enough."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from flint import arb

from subrel.engines import registry
from subrel.engines.bounds import decay_rounds
from subrel.engines.bounds.classical import UnclippedBounds
from subrel.engines.bounds.tightening import Goal
from subrel.engines.exact.solution import Solution
from subrel.engines.query import Query, Target
from subrel.engines.registry import REGISTRY
from subrel.engines.sampling.sampler import Outcome
from subrel.engines.sampling.stopping import SamplingBudget
from subrel.errors import InputError, option
from subrel.model import limits
from subrel.model.case import Case, Reduced
from subrel.model.faults import NODE, Point
from subrel.numeric.balls import evaluate_to_precision
from subrel.numeric.interval import UNIT_INTERVAL, Bound, Interval
from subrel.numeric.real import Real
from subrel.questions import driver, outages, proofs
from subrel.questions.driver import Quantity, Solved, Subproblem
from subrel.questions.likely_cuts import tightened_by_cuts
from subrel.questions.placement import jobs_without_faults
from subrel.questions.points import PointFields, point_fields
from subrel.questions.sampled import CurveSampling
from subrel.questions.settings import DEFAULT_CONFIDENCE, Run, Settings
from subrel.questions.shortfalls import note_shortfalls, note_unsampled
from subrel.questions.standing import Standing, exact_standing, standing_of
from subrel.questions.yearly import over_a_year
from subrel.results.answers import Estimate
from subrel.results.provenance import Provenance
from subrel.results.record import Method
from subrel.results.thresholds import written_out
from subrel.runtime.deadline import Deadline

_UNPLACED = "nothing fails at a point, but the packer cannot tell whether so many fit"
_SECONDS_PER_RESULT = 3e-4  # to round and write one; this is set aside from a time limit
_GRACE_SECONDS = 0.05  # past the deadline, for all J together
_QUICK_LIST = 20_000  # subnetworks; a packing of so many is found in a fraction of a second
_CHECK_SECONDS = 0.05  # for bounds that only check a sample


def reliability(
    case: Case,
    points: Sequence[Point],
    at_least: Sequence[int],
    run: Run,
    wanted: Fraction | None = None,
) -> list[Estimate]:
    """An estimate for each J and each point. With repair, each has its outages too.

    With `wanted`, each says whether R is at least that.
    """
    limits.require(len(points) * len(at_least), limits.POINTS, "results", "ask for fewer")
    targets = [Target(point, j) for j in at_least for point in points]
    settings = run.settings
    run = run.for_results(len(set(targets)), _SECONDS_PER_RESULT)
    case_to_solve = case_for_method(case, max(at_least), settings)
    has_repair = outages.applies(points[0])

    quantity = Reliability(settings, wanted)
    run_for_r = run.share(1 / 2) if has_repair else run
    answers = driver.solve(quantity, case_to_solve, targets, run_for_r)
    facts = {point: _PointFacts.of(case, point) for point in dict.fromkeys(points)}
    estimates = {}
    for solved in answers:
        estimates[solved.target] = _estimate(solved, facts[solved.target.point], quantity, settings)

    outage_provenances: list[Provenance] = []
    if has_repair:
        run_for_outages = replace(run, default_seconds=run.default_seconds / 2)
        estimates, outage_provenances = outages.added_to(estimates, case_to_solve, run_for_outages)
        if points[0].in_hours and points[0].time is None:
            estimates = {target: over_a_year(estimates[target]) for target in estimates}
    provenances = [solved.provenance for solved in answers]
    note_unsampled(provenances + outage_provenances, settings)
    note_shortfalls(provenances, settings)
    return [estimates[target] for target in targets]


def expected_intact(case: Case, point: Point) -> arb:
    """The mean number of intact subnetworks."""
    return evaluate_to_precision(lambda: (case.expected_intact(point),))[0]


def case_for_method(case: Case, largest_j: int, settings: Settings) -> Case:
    """`case`, without its rule if the method has no engine for that.

    This is right only for J = 1, where one job fits just if one subnetwork is intact.
    """
    engines_method = "bonferroni" if settings.method == "midpoint" else settings.method
    if engines_method == "auto" or REGISTRY.has_method(engines_method, case.rule):
        return case
    if largest_j > 1:
        raise InputError(
            f"{option('method', settings.method)} counts subnetworks that may overlap",
            f"for disjoint ones use {option('method', 'auto')}, exact, bounds or monte-carlo",
        )
    return case.without_rule


class Reliability(Quantity[Interval]):
    """The chance that at least J jobs fit.

    Under the method ``bonferroni``, `unclipped` collects the bounds before they are cut to [0, 1].
    With an R that is `wanted`, `standings` collects how each exact value compares with it.
    """

    name = "the exact value"
    solutions = registry.VALUE
    samplers = registry.CURVE_SAMPLER
    if_not_exact = f"use {option('method', 'bounds')} or {option('method', 'auto')}"
    has_fallback = True  # proven bounds

    def __init__(self, settings: Settings, wanted: Fraction | None = None) -> None:
        # The papers' methods give their formulas' values, even where the truth is plain to see.
        self.follows_papers = settings.method in ("bonferroni", "midpoint", "independent")
        self.unclipped: dict[Target, UnclippedBounds] = {}
        self.wanted = wanted
        self.standings: dict[Target, Standing] = {}

    def reduce(self, case: Case, target: Target) -> Reduced:
        if self.follows_papers:
            return Reduced(case, 0)
        return super().reduce(case, target)

    def certain(self, problem: Subproblem, target: Target) -> Solved[Interval] | None:
        case = problem.case
        point, needed = target
        if self.follows_papers:
            return None
        if not 0 < needed <= case.max_jobs:
            return _certain(target, problem.run, works=needed <= 0)
        if not any(case.sizes):  # nothing can fail, so only the placement is in question
            placed, at_most = jobs_without_faults(case)
            if placed < needed <= at_most:
                return Solved(target, UNIT_INTERVAL, Provenance("bounds", warning=_UNPLACED))
            return _certain(target, problem.run, works=needed <= placed)
        if point.fault_count is not None:
            # A fault destroys at most one of the disjoint subnetworks of a packing.
            if case.failing == {NODE} and point.fault_count <= case.packing.total() - needed:
                return _certain(target, problem.run, works=True)
            if case.expected_intact(point) == 0:
                return _certain(target, problem.run, works=False)
        return None

    def grows_harder(self, case: Case) -> bool:
        return not case.has_independent_jobs  # a binomial tail is slow only near its mean

    def evaluate(
        self, problem: Subproblem, solution: Solution, target: Target
    ) -> Iterator[Interval]:
        value = Interval.exactly(*evaluate_to_precision(partial(solution.at, target.point)))
        if self.wanted is not None and standing_of(value, self.wanted) is Standing.OPEN:
            # R equals the wanted value in all digits so far.
            standing, _, _ = exact_standing(problem.case, solution.at, target.point, self.wanted)
            self.standings[problem.as_asked(target)] = standing
        yield value

    def meets(self, target: Target, interval: Interval) -> bool | None:
        """Whether R, which lies in `interval`, is at least the wanted one; None if that is open."""
        if self.wanted is None:
            return None
        return (self.standings.get(target) or standing_of(interval, self.wanted)).meets

    def prove(self, problem: Subproblem, targets: Sequence[Target]) -> Iterator[Solved[Interval]]:
        method = problem.run.settings.method
        if method in ("bonferroni", "midpoint"):
            return self._bonferroni(problem, targets)
        if method == "independent":
            return _independent(problem, targets)
        if method == "bounds":
            return self._tightest(problem, targets)
        if method == "monte-carlo":
            return iter(())
        return _before_sampling(problem, targets)

    def sample(
        self,
        problem: Subproblem,
        targets: Sequence[Target],
        proven: Mapping[Target, Solved[Interval]],
    ) -> Iterator[Solved[Interval]]:
        bounds = {target: solved.value for target, solved in proven.items()}
        return CurveSampling(problem.case, problem.run, bounds).solve(targets)

    def read(self, problem: Subproblem, outcome: Outcome[Interval], target: Target) -> Interval:
        return outcome.value

    def _bonferroni(
        self, problem: Subproblem, targets: Sequence[Target]
    ) -> Iterator[Solved[Interval]]:
        for at_least, group in driver.by_j(targets).items():
            route = proofs.truncations(problem.case, at_least, problem.run)
            pair = route.run()
            for target in group:
                interval, self.unclipped[target] = pair.at(target.point)
                if problem.run.settings.method == "midpoint":
                    yield Solved(target, pair.midpoint(target.point), Provenance("midpoint"))
                else:
                    yield Solved(target, interval, Provenance(route.method))

    def _tightest(
        self, problem: Subproblem, targets: Sequence[Target]
    ) -> Iterator[Solved[Interval]]:
        """The bounds that the whole budget buys."""
        run = problem.run
        settings = run.settings
        tolerances = run.sampling_budget()
        goal = Goal(tolerances.atol, tolerances.rtol, settings.exact_seconds, run.deadline)
        if not REGISTRY.supplies(registry.TIGHTENING, problem.case.rule):
            # Nothing else can spend the budget, so an exact value is worth its time.
            auto = replace(run, settings=replace(settings, method="auto", budget=goal.seconds))
            exact = list(driver.exact_values(self, replace(problem, run=auto), targets))
            yield from map(_as_bounds, exact)
            targets = driver.unsolved(targets, exact)
        for query, group in _queries(problem, targets):
            prover = proofs.FinalProver(query, settings.order)
            intervals = prover.tightened(prover.tightest(goal.seconds), goal)
            if REGISTRY.has_method("rare-event", problem.case.rule):  # its search for cuts applies
                intervals = tightened_by_cuts(query, intervals, goal.seconds)
            provenance = Provenance(prover.route.method, remedy=f"raise {option('budget')}")
            for target, interval in zip(group, intervals, strict=True):
                if settings.atol or settings.rtol:
                    reached = interval.meets(goal.atol, goal.rtol)
                    provenance = replace(provenance, precision_reached=reached)
                yield Solved(target, interval, provenance)


def _certain(target: Target, run: Run, *, works: bool) -> Solved[Interval]:
    """R = 1 or R = 0. That meets the promise of any method, so it takes the one asked for."""
    settings = run.settings
    end = Bound.of(arb(1 if works else 0), "certain")
    method: Method = "exact" if settings.method == "auto" else settings.method
    provenance = Provenance(method, "certain")
    if provenance.guarantee == "confidence":
        provenance = replace(
            provenance,
            trials=settings.trials or 0,
            seed=run.seed,
            confidence=settings.confidence or DEFAULT_CONFIDENCE,
            precision_reached=True,
        )
    return Solved(target, Interval(end, end, end), provenance)


def _as_bounds(exact: Solved[Interval]) -> Solved[Interval]:
    """An exact value, labelled as a pair of bounds that meet."""
    end = replace(exact.value.low, source="exact")
    return Solved(exact.target, Interval(end, end, end), replace(exact.provenance, method="bounds"))


def _queries(
    problem: Subproblem, targets: Sequence[Target]
) -> Iterator[tuple[Query, list[Target]]]:
    """A query for each J, with its targets."""
    for at_least, group in driver.by_j(targets).items():
        points = [target.point for target in group]
        yield Query(problem.case, at_least, points, problem.run.runner), group


def _independent(problem: Subproblem, targets: Sequence[Target]) -> Iterator[Solved[Interval]]:
    """The papers' approximation, which takes the subnetworks to fail independently."""
    for at_least, group in driver.by_j(targets).items():
        route = REGISTRY.require(registry.APPROXIMATION, Query(problem.case, at_least))
        approximate = route.run()
        for target in group:
            yield Solved(target, approximate(target.point), Provenance(route.method))


def _before_sampling(problem: Subproblem, targets: Sequence[Target]) -> Iterator[Solved[Interval]]:
    """The bounds that may spare `auto` a sample, and that check a rare-event estimate."""
    budget = problem.run.sampling_budget()
    may_settle = problem.run.settings.method == "auto"
    deadline = problem.run.deadline.share(1 / 3)
    grace = None
    for query, group in _queries(problem, targets):
        prover = proofs.Prover(query)
        intervals = _affordable_bounds(prover, problem.run, deadline)
        is_quick = problem.case.declared or problem.case.count <= _QUICK_LIST
        if is_quick and all(interval is UNIT_INTERVAL for interval in intervals):
            # Time ran out before any point had even the bounds that cost next to nothing.
            if grace is None:
                grace = Deadline.after(_GRACE_SECONDS)
            intervals = prover.instant(grace)
        for target, interval in zip(group, intervals, strict=True):
            is_bounded = interval is not UNIT_INTERVAL
            reached = may_settle and is_bounded and interval.meets(budget.atol, budget.rtol)
            provenance = Provenance(prover.route.method, precision_reached=reached)
            yield Solved(target, interval, provenance)


def _affordable_bounds(prover: proofs.Prover, run: Run, deadline: Deadline) -> list[Interval]:
    """Bounds in a quarter of the time that plain sampling is predicted to need.

    Under the method ``rare-event`` they only check the sample, and get less.
    """
    query = prover.query
    budget = run.sampling_budget()
    may_tighten = budget.inheritance.allows_tightening
    if run.settings.method == "rare-event":
        seconds = _CHECK_SECONDS
        intervals = prover.instant(deadline)
    else:
        sampling_seconds = _plain_sampling_seconds(query, budget)
        seconds = min(max(sampling_seconds / 4, _CHECK_SECONDS), run.settings.exact_seconds)
        # For m > 1, exact parts of a family add little to correlation decay, and need a kernel.
        words = query.case.structure
        has_decay = any(route.name == decay_rounds.NAME for route in prover.tighteners(seconds))
        skips_parts = may_tighten and has_decay and words is not None and words.m > 1
        is_narrow = partial(Interval.meets, atol=budget.atol, rtol=budget.rtol)
        intervals = prover.quick(is_narrow, deadline, with_parts=not skips_parts)
    if not may_tighten:
        return intervals
    return prover.tightened(intervals, Goal(budget.atol, budget.rtol, seconds, deadline))


def _plain_sampling_seconds(query: Query, budget: SamplingBudget) -> float:
    """The predicted time of a plain sample of the precision asked; infinite if there is none."""
    one_trial = REGISTRY.best(
        registry.DRAWS, replace(query, points=query.points[:1], everywhere=True)
    )
    if one_trial is None:
        return math.inf
    # At R = 1/2, the half-width of a 95% interval is about 1 / sqrt(trials).
    trials = budget.trials or 1 / budget.atol**2
    return one_trial.seconds * trials


@dataclass(frozen=True)
class _PointFacts:
    """What the estimates at one point share.

    `mean_intact` is the mean number of intact subnetworks, and `expected_intact` the same as it is
    reported. Both are None where a rule counts single nodes, as for the segments of racks.
    """

    fields: PointFields
    mean_intact: arb | None
    expected_intact: Real | None

    @classmethod
    def of(cls, case: Case, point: Point) -> _PointFacts:
        if not case.counts_whole_subnetworks:
            return cls(point_fields(case, point), None, None)
        mean = expected_intact(case.without_rule, point)
        return cls(point_fields(case, point), mean, Real.of(mean))


def _within_markov(interval: Interval, mean_intact: arb, at_least: int) -> Interval:
    """`interval`, clipped to Markov's inequality R <= E[intact subnetworks] / J."""
    most = mean_intact / at_least
    if not most < interval.high.reliability:
        return interval
    markov = UNIT_INTERVAL.with_upper(Bound.of(most, "markov"))
    clipped = interval.within(markov)
    return markov if clipped is None else clipped


def _estimate(
    solved: Solved[Interval], facts: _PointFacts, quantity: Reliability, settings: Settings
) -> Estimate:
    """The public result for a value of R. Every method's value passes through here."""
    interval = solved.value
    provenance = solved.provenance
    at_least = solved.target.at_least
    if facts.mean_intact is not None and provenance.guarantee in ("proven", "confidence"):
        interval = _within_markov(interval, facts.mean_intact, at_least)
    works, fails = interval.printed()
    names_sources = provenance.method == "bounds"
    order = raw_lower = raw_midpoint = raw_upper = None
    if unclipped := quantity.unclipped.get(solved.target):
        order = settings.order or proofs.DEFAULT_ORDER
        raw_lower, raw_midpoint, raw_upper = unclipped
    return Estimate(
        **facts.fields,
        **provenance.fields_for(Estimate),
        at_least=at_least,
        reliability=works.value,
        lower=works.lower,
        upper=works.upper,
        unreliability=fails.value,
        unreliability_lower=fails.lower,
        unreliability_upper=fails.upper,
        expected_intact=facts.expected_intact,
        lower_from=interval.low.source if names_sources else None,
        upper_from=interval.high.source if names_sources else None,
        order=order,
        raw_lower=raw_lower,
        raw_upper=raw_upper,
        raw_midpoint=raw_midpoint,
        value_is=interval.stand_in,
        target=None if quantity.wanted is None else written_out(quantity.wanted),
        meets=quantity.meets(solved.target, interval),
    )
