"""R at each point, by the method asked for or by the cheapest one that is precise enough."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from flint import arb

from subrel.engines.bounds import bits_for
from subrel.engines.bounds.deepening import Goal
from subrel.engines.query import Query
from subrel.engines.sampling.sampler import Outcome
from subrel.errors import InputError, note, option
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.faults import NODE, Point
from subrel.model.polynomial import Polynomial, inclusion_exclusion
from subrel.numeric.balls import binomial_tails, evaluate_to_precision, from_log_unreliability
from subrel.numeric.interval import UNIT_INTERVAL, Bound, Interval
from subrel.numeric.precision import precision
from subrel.numeric.real import Real
from subrel.questions import planner, proofs, repair
from subrel.questions.placement import fault_free
from subrel.questions.points import PointFields, point_fields
from subrel.questions.sampled import Cell, Sampling
from subrel.questions.settings import DEFAULT_CONFIDENCE, MORE_TIME, OPEN, Run, Settings
from subrel.results.answers import Estimate
from subrel.results.record import Guarantee, Method
from subrel.runtime.deadline import Deadline

_GUARANTEES: dict[Method, Guarantee] = {
    "exact": "exact",
    "bounds": "proven",
    "bonferroni": "proven",
    "independent": "none",
    "monte-carlo": "confidence",
    "rare-event": "confidence",
}
_TOO_LARGE = "this case is too large to sample, so only proven bounds are given"
_UNPLACED = "nothing fails at a point, but the packer cannot tell whether so many fit"
_TIGHTER = f"see what {option('method', 'bounds')} proves"
_SECONDS_PER_RESULT = 3e-4
_CHECK_SECONDS = 0.05
_NO_TIME = "no time was left to sample some points, so only proven bounds are given for them"


@dataclass(frozen=True)
class Answer:
    """What a method found for one cell. `raw` is Bonferroni's pair, with its midpoint between."""

    interval: Interval
    method: Method
    engine: str | None = None
    raw: tuple[Real, Real, Real] | None = None
    tried: int | None = None  # the trials, where sampling was needed
    successes: int | None = None
    open_trials: int = 0
    reached: bool | None = None
    warning: str | None = None
    remedy: str | None = None  # for a precision that was not reached


Answers = Iterator[tuple[Cell, Answer]]


@dataclass(frozen=True)
class _Place:
    """What the estimates at one point share. Segments of racks have no `mean`."""

    fields: PointFields
    mean: arb | None
    expected_intact: Real | None

    @classmethod
    def of(cls, case: Case, point: Point) -> _Place:
        mean = expected_intact(case.without_rule, point) if case.counts_whole_subnetworks else None
        return cls(point_fields(case, point), mean, None if mean is None else Real.of(mean))


def expected_intact(case: Case, point: Point) -> arb:
    """The mean number of intact subnetworks."""
    return evaluate_to_precision(lambda: (case.expected_intact(point),))[0]


def reliability(
    case: Case, points: Sequence[Point], at_least: Sequence[int], job: Run
) -> list[Estimate]:
    """An estimate for each J and each point."""
    limits.require(len(points) * len(at_least), limits.POINTS, "results", "ask for fewer")
    cells = list(dict.fromkeys((point, j) for j in at_least for point in points))
    settings, job = job.settings, job.for_results(len(cells), _SECONDS_PER_RESULT)
    route = {"bonferroni": _bonferroni, "independent": _independent}.get(
        settings.method, _uncertain
    )
    cases = {j: _case_for(case, j, settings) for j in at_least}
    parts, answers = list(dict.fromkeys(cases.values())), dict[Cell, Answer]()
    for own, turn in job.turns(parts, later=1 if repair.applies(points[0]) else 0):
        answers.update(route(own, [cell for cell in cells if cases[cell[1]] is own], turn))
    places = {point: _Place.of(case, point) for point in dict.fromkeys(points)}
    estimates = [
        _estimate(j, places[point], answers[point, j], job) for j in at_least for point in points
    ]
    if repair.applies(points[0]):
        asked = [(cases[j], point) for j in at_least for point in points]
        estimates = repair.with_outages(
            estimates, asked, replace(job, default_seconds=job.default_seconds / 2)
        )
    sampled = any(own.outage_guarantee == "confidence" for own in estimates)
    if (
        settings.method == "auto"
        and not sampled
        and all(answer.tried is None for answer in answers.values())
    ):
        settings.note_unsampled()
    remedies = [answer.remedy for answer in answers.values() if answer.reached is False]
    settings.note_unreached(remedies, len(answers))
    for warning in dict.fromkeys(e.warning for e in estimates if e.warning):
        note(warning)
    return estimates


def _case_for(case: Case, at_least: int, settings: Settings) -> Case:
    """Some methods know no rule. They serve J = 1, on the list of subnetworks."""
    if case.rule.additive or settings.method not in ("bonferroni", "independent", "rare-event"):
        return case.for_jobs(at_least)
    if at_least > 1:
        raise InputError(
            f"{option('method', settings.method)} counts subnetworks that may overlap",
            f"for disjoint ones use {option('method', 'auto')}, exact, bounds or monte-carlo",
        )
    return case.without_rule


def _estimate(at_least: int, place: _Place, answer: Answer, job: Run) -> Estimate:
    """The one way out for an answer. By Markov's inequality, R is at most the mean over J."""
    interval, guarantee, settings = answer.interval, _GUARANTEES[answer.method], job.settings
    most = (
        place.mean / at_least
        if place.mean is not None and guarantee in ("proven", "confidence")
        else None
    )
    if most is not None and most < interval.high.reliability:
        ceiling = UNIT_INTERVAL.with_upper(Bound.of(most, "markov"))
        interval = interval.within(ceiling) or ceiling
    works, fails = interval.printed()
    bounds, sampled = answer.method == "bounds", guarantee == "confidence"
    raw_lower, raw_midpoint, raw_upper = answer.raw or (None, None, None)
    return Estimate(
        **place.fields,
        at_least=at_least,
        reliability=works.value,
        lower=works.lower,
        upper=works.upper,
        unreliability=fails.value,
        unreliability_lower=fails.lower,
        unreliability_upper=fails.upper,
        method=answer.method,
        guarantee=guarantee,
        expected_intact=place.expected_intact,
        engine=answer.engine,
        lower_from=interval.low.source if bounds else None,
        upper_from=interval.high.source if bounds else None,
        order=(settings.order or 2) if answer.raw else None,
        raw_lower=raw_lower,
        raw_upper=raw_upper,
        raw_midpoint=raw_midpoint,
        trials=answer.tried if sampled else None,
        successes=answer.successes,
        open_trials=answer.open_trials or None,
        seed=job.seed if sampled else None,
        confidence=(settings.confidence or DEFAULT_CONFIDENCE) if sampled else None,
        precision_reached=answer.reached,
        warning=answer.warning,
        value_is=interval.stand_in,
    )


def _by_j(cells: Sequence[Cell]) -> dict[int, list[Point]]:
    points: dict[int, list[Point]] = defaultdict(list)
    for point, j in cells:
        points[j].append(point)
    return points


def _uncertain(case: Case, cells: Sequence[Cell], job: Run) -> Answers:
    """Settle what needs no engine, and hand the rest on in groups that share a reduced case."""
    groups: dict[tuple[Case, int], list[Cell]] = defaultdict(list)
    for point, j in cells:
        rest, sure = case.conditioned_on(point)
        if (known := _settled(rest, j - sure, point)) is None:
            groups[rest, sure].append((point, j - sure))
        else:
            yield (point, j), _certain(known, job) if isinstance(known, bool) else known
    for (rest, sure), turn in job.turns(list(groups)):
        for (point, wanted), answer in _solve(rest, groups[rest, sure], turn):
            yield (point, wanted + sure), answer


def _settled(case: Case, wanted: int, point: Point) -> bool | Answer | None:
    """Whether `wanted` subnetworks fit, if chance has no say in that."""
    if not 0 < wanted <= case.max_jobs:
        return wanted <= 0
    if not case.rule.additive and not any(case.sizes):
        low, high = fault_free(case)
        return (
            Answer(UNIT_INTERVAL, "bounds", warning=_UNPLACED)
            if low < wanted <= high
            else wanted <= low
        )
    if (faults := point.fault_count) is None:
        return None
    if case.failing == {NODE} and faults <= case.packing.total() - wanted:
        return True  # too few faults to hit a packing
    return False if case.expected_intact(point) == 0 else None


def _certain(works: bool, job: Run) -> Answer:
    end, settings = Bound.of(arb(int(works)), "certain"), job.settings
    method = "exact" if settings.method == "auto" else settings.method
    answer = Answer(Interval(end, end, end), method, "certain")
    if _GUARANTEES[answer.method] == "confidence":
        return replace(answer, tried=settings.trials or 0, reached=True)
    return answer


def _solve(case: Case, cells: Sequence[Cell], job: Run) -> Answers:
    if job.settings.method == "bounds":
        yield from _bounds(case, cells, job)
        return
    answers, proven = dict(_exact(case, cells, job)), {}
    asked, deadline = job.effort(), job.deadline.share(1 / 3)
    for j, points in _by_j([cell for cell in cells if cell not in answers]).items():
        intervals = _before_sampling(Query(case, j, points, job.runner), job, deadline)
        for point, interval in zip(points, intervals, strict=False):
            settles = job.settings.method == "auto" and interval is not UNIT_INTERVAL
            if settles and interval.meets(asked.atol, asked.rtol):
                answers[point, j] = Answer(interval, "bounds", reached=True)
            else:
                proven[point, j] = interval
    yield from answers.items()
    if pending := [cell for cell in cells if cell not in answers]:
        sampling = Sampling(case, job.settings.method, job.effort(), proven)
        yield from _sample(sampling, pending, job.settings)


def _bounds(case: Case, cells: Sequence[Cell], job: Run) -> Answers:
    settings, asked = job.settings, job.effort()
    goal = Goal(asked.atol, asked.rtol, settings.exact_seconds, job.deadline)
    if not case.rule.additive:  # few bounds know a rule, so an exact value is worth its time
        solving = replace(job, settings=replace(settings, method="auto", budget=goal.seconds))
        solved = dict(_exact(case, cells, solving))
        for cell, answer in solved.items():
            end = replace(answer.interval.low, source="exact")
            yield cell, Answer(Interval(end, end, end), "bounds", answer.engine)
        cells = [cell for cell in cells if cell not in solved]
    for j, points in _by_j(cells).items():
        known = proofs.tightest(case, j, points, settings.order, goal.seconds, job.runner)
        intervals = proofs.deeper(Query(case, j, points, job.runner), known, goal)
        for point, interval in zip(points, intervals, strict=True):
            reached = (
                interval.meets(goal.atol, goal.rtol) if settings.atol or settings.rtol else None
            )
            yield (
                (point, j),
                Answer(interval, "bounds", reached=reached, remedy=f"raise {option('budget')}"),
            )


def _before_sampling(query: Query, job: Run, deadline: Deadline) -> list[Interval]:
    """The bounds that may spare `auto` a sample, and that check a rare-event estimate.

    They may take a quarter of what plain sampling is predicted to need.
    """
    case, j, points, asked = query.case, query.at_least, query.points, job.effort()
    if job.settings.method == "monte-carlo":
        return []
    if not case.rule.additive:
        return proofs.instant(case, j, points, deadline)
    # The samples that a release without these bounds stored are of the points that it had left.
    inherited = job.runner.store.inherited if job.runner.store else []
    deepens = not inherited or any(task.startswith("decay") for task in inherited)
    if job.settings.method == "rare-event":
        known, seconds = proofs.instant(case, j, points, deadline), _CHECK_SECONDS
    else:
        first = replace(query, points=points[:1], everywhere=True)
        trial = planner.best(planner.DRAWS, first, 0)
        sample = math.inf if trial is None else trial.seconds * (asked.trials or 1 / asked.atol**2)
        seconds = min(max(sample / 4, _CHECK_SECONDS), job.settings.exact_seconds)
        # For m > 1, exact parts of a family add little to correlation decay, and need a kernel.
        spared = (
            deepens and case.structure and case.structure.m > 1 and proofs.deepening(query, seconds)
        )
        enough = partial(Interval.meets, atol=asked.atol, rtol=asked.rtol)
        known = proofs.quick(case, j, points, enough, job.runner, deadline, rows=not spared)
    goal = Goal(asked.atol, asked.rtol, seconds, deadline)
    return proofs.deeper(query, known, goal) if deepens else known


def _exact(case: Case, cells: Sequence[Cell], job: Run) -> Answers:
    """The exact values that the budget and the clock allow."""
    by_j, advice = _by_j(cells), f"use {option('method', 'bounds')} or {option('method', 'auto')}"
    among = sorted(by_j)
    for j, points in sorted(by_j.items()):
        if not job.deadline.left and j > among[0]:
            return
        query = Query(case, j, points, job.runner, among=among)
        found = planner.exactly(planner.VALUES, query, job.settings, "the exact value", advice)
        if found is None:
            if j > 1 and not case.has_independent_jobs:
                return  # a larger J is no easier
            continue
        (engine, solution), deadline = found, Deadline.after(max(job.deadline.left, 0.2))
        for point in points:
            if deadline.left:
                value = Interval.exactly(*evaluate_to_precision(partial(solution.at, point)))
                yield (point, j), Answer(value, "exact", engine)


def _sample(sampling: Sampling, cells: Sequence[Cell], settings: Settings) -> Answers:
    sampling.run(cells)
    for cell in cells:
        bounds, result = sampling.proven.get(cell, UNIT_INTERVAL), sampling.results.get(cell)
        unsampled = Answer(bounds, "bounds", tried=0, reached=False)
        if result is None and cell in sampling.too_large:
            yield cell, replace(unsampled, warning=_TOO_LARGE, remedy=_TIGHTER)
        elif result is None:
            yield cell, replace(unsampled, warning=_NO_TIME, remedy=MORE_TIME)
        else:
            found = result.outcome
            remedy = None if found.reached else _remedy(sampling, cell, found, settings)
            if found.value is bounds and settings.method == "auto":
                yield cell, replace(unsampled, reached=found.reached, remedy=remedy)
                continue
            answer = Answer(
                found.value,
                result.method,
                result.engine,
                tried=found.trials,
                successes=found.successes,
                open_trials=found.open_trials,
                reached=found.reached,
                warning=found.warning,
                remedy=remedy,
            )
            yield cell, answer


def _remedy(
    sampling: Sampling, cell: Cell, found: Outcome[Interval], settings: Settings
) -> str | None:
    """More of the same where that is known to help, or else another way that reaches the cell."""
    tighter = (
        None if not sampling.case.rule.additive and cell[1] > 1 else _TIGHTER
    )  # no more is proven there
    if cell in sampling.hopeless:
        return tighter
    if found.floor > 0.5:
        return OPEN
    if found.seen or not sampling.reaches_tail(cell, found):
        return settings.remedy(found.trials, found.seen) or tighter
    if settings.method == "monte-carlo" or settings.trials is not None:
        return f"use {option('method', 'rare-event')} in a tail"
    return MORE_TIME


def truncations(case: Case, at_least: int, order: int, job: Run) -> tuple[Polynomial, Polynomial]:
    """The series cut after `order` - 1 and after `order` terms: the lower one, then the upper."""
    known = proofs.first_sums(case, at_least + order - 1, job.settings.exact_seconds, job.runner)
    even, odd = sorted((order - 1, order), key=lambda terms: terms % 2)
    return inclusion_exclusion(known, at_least, even), inclusion_exclusion(known, at_least, odd)


def _bonferroni(case: Case, cells: Sequence[Cell], job: Run) -> Answers:
    order = job.settings.order or 2
    for j, points in _by_j(cells).items():
        pair = truncations(case, j, order, job)
        for point in points:
            with precision(2 * bits_for(case, point) + 2 * min(order, case.count)):
                low, high = (Bound.of(cut.at(point)) for cut in pair)
                middle = (low.reliability + high.reliability) / 2
                raw = Real.of(low.reliability, -1), Real.of(middle), Real.of(high.reliability, 1)
            yield (
                (point, j),
                Answer(UNIT_INTERVAL.with_lower(low).with_upper(high), "bonferroni", raw=raw),
            )


def _independent(case: Case, cells: Sequence[Cell], job: Run) -> Answers:
    """The papers' approximation, which treats the subnetworks as independent."""
    if len(case.sizes) > 1 and any(j > 1 for _, j in cells):
        raise InputError(
            f"{option('method', 'independent')} with {option('at_least')} needs subnetworks that "
            "are all alike",
            f"use {option('method', 'auto')}",
        )

    def value(point: Point, j: int) -> tuple[arb, arb]:
        chances = case.chances(point)
        certain = sum(n for c, n in zip(chances, case.sizes.values(), strict=True) if c == 1)
        if certain >= j or j > case.count or all(chance == 0 for chance in chances):
            return arb(int(certain >= j)), arb(int(certain < j))
        if j > 1:
            return binomial_tails(case.count, j, -chances[0].log())
        logs = (n * (-c).log1p() for c, n in zip(chances, case.sizes.values(), strict=True))
        return from_log_unreliability(sum(logs, arb(0)))

    for cell in cells:
        approximation = replace(
            UNIT_INTERVAL, best=Bound(*evaluate_to_precision(partial(value, *cell)))
        )
        yield cell, Answer(approximation, "independent")
