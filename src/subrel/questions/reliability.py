"""R at each point, by the method asked for or by the cheapest one that is precise enough."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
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
from subrel.errors import InputError, option
from subrel.model import limits
from subrel.model.case import Case, Reduced
from subrel.model.faults import NODE, Point
from subrel.numeric.balls import evaluate_to_precision
from subrel.numeric.interval import UNIT_INTERVAL, Bound, Interval
from subrel.numeric.real import Real
from subrel.questions import driver, outages, proofs
from subrel.questions.driver import Part, Quantity, Solved
from subrel.questions.likely_cuts import with_floors
from subrel.questions.placement import jobs_without_faults
from subrel.questions.points import PointFields, point_fields
from subrel.questions.sampled import CurveSampling
from subrel.questions.settings import DEFAULT_CONFIDENCE, Run, Settings
from subrel.questions.shortfalls import note_shortfalls, note_unsampled
from subrel.results.answers import Estimate
from subrel.results.provenance import Provenance
from subrel.runtime.deadline import Deadline

_UNPLACED = "nothing fails at a point, but the packer cannot tell whether so many fit"
_SECONDS_PER_RESULT = 3e-4
_GRACE_SECONDS = 0.05  # past the deadline, for all J together
_QUICK_LIST = 20_000  # subnetworks; a packing of so many is found in a fraction of a second
_CHECK_SECONDS = 0.05  # for bounds that only check a sample


def reliability(
    case: Case, points: Sequence[Point], at_least: Sequence[int], run: Run
) -> list[Estimate]:
    """An estimate for each J and each point. With repair, each has its outages too."""
    limits.require(len(points) * len(at_least), limits.POINTS, "results", "ask for fewer")
    targets = [Target(point, j) for j in at_least for point in points]
    settings = run.settings
    run = run.for_results(len(set(targets)), _SECONDS_PER_RESULT)
    asked = _case_for_method(case, max(at_least), settings)
    has_repair = outages.applies(points[0])

    quantity = Reliability(settings)
    solved = driver.solve(quantity, asked, targets, run.share(1 / 2) if has_repair else run)
    places = {point: _Place.of(case, point) for point in dict.fromkeys(points)}
    estimates = {}
    for each in solved:
        raw = quantity.raw_pairs.get(each.target)
        estimates[each.target] = _estimate(each, places[each.target.point], raw, settings)

    of_outages: list[Provenance] = []
    if has_repair:
        rest = replace(run, default_seconds=run.default_seconds / 2)
        estimates, of_outages = outages.added_to(estimates, asked, rest)
    provenances = [each.provenance for each in solved]
    note_unsampled(provenances + of_outages, settings)
    note_shortfalls(provenances, settings)
    return [estimates[target] for target in targets]


def expected_intact(case: Case, point: Point) -> arb:
    """The mean number of intact subnetworks."""
    return evaluate_to_precision(lambda: (case.expected_intact(point),))[0]


def _case_for_method(case: Case, largest_j: int, settings: Settings) -> Case:
    """A method that has no engine for the rule serves J = 1, on the list of subnetworks."""
    if settings.method == "auto" or REGISTRY.has_method(settings.method, case.rule):
        return case
    if largest_j > 1:
        raise InputError(
            f"{option('method', settings.method)} counts subnetworks that may overlap",
            f"for disjoint ones use {option('method', 'auto')}, exact, bounds or monte-carlo",
        )
    return case.without_rule


class Reliability(Quantity[Interval]):
    """The chance that at least J jobs fit. `raw_pairs` gains Bonferroni's pairs as they are."""

    name = "the exact value"
    solutions = registry.VALUE
    samplers = registry.CURVE_SAMPLER
    if_not_exact = f"use {option('method', 'bounds')} or {option('method', 'auto')}"
    has_fallback = True  # proven bounds

    def __init__(self, settings: Settings) -> None:
        # The papers' methods give their formulas' values, even where the truth is plain to see.
        self.follows_papers = settings.method in ("bonferroni", "independent")
        self.raw_pairs: dict[Target, UnclippedBounds] = {}

    def reduce(self, case: Case, target: Target) -> Reduced:
        if self.follows_papers:
            return Reduced(case, 0)
        return super().reduce(case, target)

    def certain(self, part: Part, target: Target) -> Solved[Interval] | None:
        case = part.case
        point, wanted = target
        if self.follows_papers:
            return None
        if not 0 < wanted <= case.max_jobs:
            return _known(target, wanted <= 0, part.run)
        if not any(case.sizes):  # nothing can fail, so only the placement is in question
            placed, at_most = jobs_without_faults(case)
            if placed < wanted <= at_most:
                return Solved(target, UNIT_INTERVAL, Provenance("bounds", warning=_UNPLACED))
            return _known(target, wanted <= placed, part.run)
        if point.fault_count is not None:
            if case.failing == {NODE} and point.fault_count <= case.packing.total() - wanted:
                return _known(target, True, part.run)  # too few faults to hit a packing
            if case.expected_intact(point) == 0:
                return _known(target, False, part.run)
        return None

    def grows_harder(self, case: Case) -> bool:
        return not case.has_independent_jobs  # a binomial tail is slow only near its mean

    def evaluate(self, part: Part, solution: Solution, target: Target) -> Iterator[Interval]:
        yield Interval.exactly(*evaluate_to_precision(partial(solution.at, target.point)))

    def prove(self, part: Part, targets: Sequence[Target]) -> Iterator[Solved[Interval]]:
        method = part.run.settings.method
        if method == "bonferroni":
            return self._bonferroni(part, targets)
        if method == "independent":
            return _independent(part, targets)
        if method == "bounds":
            return self._tightest(part, targets)
        if method == "monte-carlo":
            return iter(())
        return _before_sampling(part, targets)

    def sample(
        self, part: Part, targets: Sequence[Target], proven: Mapping[Target, Solved[Interval]]
    ) -> Iterator[Solved[Interval]]:
        bounds = {target: each.value for target, each in proven.items()}
        return CurveSampling(part.case, part.run, bounds).solve(targets)

    def read(self, part: Part, outcome: Outcome[Interval], target: Target) -> Interval:
        return outcome.value

    def _bonferroni(self, part: Part, targets: Sequence[Target]) -> Iterator[Solved[Interval]]:
        for at_least, group in driver.by_j(targets).items():
            route = proofs.truncations(part.case, at_least, part.run)
            pair = route.run()
            for target in group:
                interval, self.raw_pairs[target] = pair.at(target.point)
                yield Solved(target, interval, Provenance(route.method))

    def _tightest(self, part: Part, targets: Sequence[Target]) -> Iterator[Solved[Interval]]:
        """The bounds that the whole budget buys."""
        run = part.run
        settings = run.settings
        asked = run.sampling_budget()
        goal = Goal(asked.atol, asked.rtol, settings.exact_seconds, run.deadline)
        if not REGISTRY.supplies(registry.TIGHTENING, part.case.rule):
            # Nothing else can spend the budget, so an exact value is worth its time.
            auto = replace(run, settings=replace(settings, method="auto", budget=goal.seconds))
            solved = list(driver.exact_values(self, replace(part, run=auto), targets))
            yield from map(_as_bounds, solved)
            targets = driver.unsolved(targets, solved)
        for query, group in _queries(part, targets):
            prover = proofs.FinalProver(query, settings.order)
            known = prover.tightest(goal.seconds)
            provenance = Provenance(prover.route.method, remedy=f"raise {option('budget')}")
            intervals = prover.tightened(known, goal)
            if REGISTRY.has_method("rare-event", part.case.rule):
                intervals = with_floors(prover.query, intervals, goal.seconds)
            for target, interval in zip(group, intervals, strict=True):
                if settings.atol or settings.rtol:
                    reached = interval.meets(goal.atol, goal.rtol)
                    provenance = replace(provenance, precision_reached=reached)
                yield Solved(target, interval, provenance)


def _known(target: Target, works: bool, run: Run) -> Solved[Interval]:
    """A certain outcome. It meets the promise of any method, so it takes the one asked for."""
    settings = run.settings
    end = Bound.of(arb(int(works)), "certain")
    provenance = Provenance("exact" if settings.method == "auto" else settings.method, "certain")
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
    end = replace(exact.value.low, source="exact")
    return Solved(exact.target, Interval(end, end, end), replace(exact.provenance, method="bounds"))


def _queries(part: Part, targets: Sequence[Target]) -> Iterator[tuple[Query, list[Target]]]:
    """A query for each J, with its targets."""
    for at_least, group in driver.by_j(targets).items():
        points = [target.point for target in group]
        yield Query(part.case, at_least, points, part.run.runner), group


def _independent(part: Part, targets: Sequence[Target]) -> Iterator[Solved[Interval]]:
    for at_least, group in driver.by_j(targets).items():
        route = REGISTRY.require(registry.APPROXIMATION, Query(part.case, at_least))
        approximate = route.run()
        for target in group:
            yield Solved(target, approximate(target.point), Provenance(route.method))


def _before_sampling(part: Part, targets: Sequence[Target]) -> Iterator[Solved[Interval]]:
    """The bounds that may spare `auto` a sample, and that check a rare-event estimate."""
    asked = part.run.sampling_budget()
    may_settle = part.run.settings.method == "auto"
    deadline = part.run.deadline.share(1 / 3)
    grace = None
    for query, group in _queries(part, targets):
        prover = proofs.Prover(query)
        intervals = _affordable_bounds(prover, part.run, deadline)
        is_quick = part.case.declared or part.case.count <= _QUICK_LIST
        if is_quick and all(interval is UNIT_INTERVAL for interval in intervals):
            # Time ran out before any point had even the bounds that cost next to nothing.
            grace = grace or Deadline.after(_GRACE_SECONDS)
            intervals = prover.instant(grace)
        for target, interval in zip(group, intervals, strict=True):
            is_known = interval is not UNIT_INTERVAL
            reached = may_settle and is_known and interval.meets(asked.atol, asked.rtol)
            provenance = Provenance(prover.route.method, precision_reached=reached)
            yield Solved(target, interval, provenance)


def _affordable_bounds(prover: proofs.Prover, run: Run, deadline: Deadline) -> list[Interval]:
    """Bounds in a quarter of the time that plain sampling is predicted to need."""
    query = prover.query
    asked = run.sampling_budget()
    may_tighten = asked.inheritance.allows_tightening
    if run.settings.method == "rare-event":
        seconds = _CHECK_SECONDS
        known = prover.instant(deadline)
    else:
        first = replace(query, points=query.points[:1], everywhere=True)
        trial = REGISTRY.best(registry.DRAWS, first)
        trials = asked.trials or 1 / asked.atol**2
        sampling_seconds = math.inf if trial is None else trial.seconds * trials
        seconds = min(max(sampling_seconds / 4, _CHECK_SECONDS), run.settings.exact_seconds)
        # For m > 1, exact parts of a family add little to correlation decay, and need a kernel.
        words = query.case.structure
        has_decay = any(route.name == decay_rounds.NAME for route in prover.tighteners(seconds))
        skips_parts = may_tighten and words and words.m > 1 and has_decay
        enough = partial(Interval.meets, atol=asked.atol, rtol=asked.rtol)
        known = prover.quick(enough, deadline, with_parts=not skips_parts)
    if not may_tighten:
        return known
    return prover.tightened(known, Goal(asked.atol, asked.rtol, seconds, deadline))


@dataclass(frozen=True)
class _Place:
    """What the estimates at one point share. Segments of racks have no `mean` number intact."""

    fields: PointFields
    mean: arb | None
    expected_intact: Real | None

    @classmethod
    def of(cls, case: Case, point: Point) -> _Place:
        if not case.counts_whole_subnetworks:
            return cls(point_fields(case, point), None, None)
        mean = expected_intact(case.without_rule, point)
        return cls(point_fields(case, point), mean, Real.of(mean))


def _estimate(
    solved: Solved[Interval], place: _Place, raw: UnclippedBounds | None, settings: Settings
) -> Estimate:
    """The one way out for a value of R."""
    interval = solved.value
    provenance = solved.provenance
    at_least = solved.target.at_least
    if place.mean is not None and provenance.guarantee in ("proven", "confidence"):
        most = place.mean / at_least  # Markov's inequality
        if most < interval.high.reliability:
            markov = UNIT_INTERVAL.with_upper(Bound.of(most, "markov"))
            interval = interval.within(markov) or markov
    works, fails = interval.printed()
    names_sources = provenance.method == "bounds"
    raw_lower, raw_midpoint, raw_upper = raw or (None, None, None)
    return Estimate(
        **place.fields,
        **provenance.fields_for(Estimate),
        at_least=at_least,
        reliability=works.value,
        lower=works.lower,
        upper=works.upper,
        unreliability=fails.value,
        unreliability_lower=fails.lower,
        unreliability_upper=fails.upper,
        expected_intact=place.expected_intact,
        lower_from=interval.low.source if names_sources else None,
        upper_from=interval.high.source if names_sources else None,
        order=(settings.order or proofs.DEFAULT_ORDER) if raw else None,
        raw_lower=raw_lower,
        raw_upper=raw_upper,
        raw_midpoint=raw_midpoint,
        value_is=interval.stand_in,
    )
