"""R at each point, by the method asked for or by the cheapest one that is precise enough."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from flint import arb, ctx

from subrel.engines.bounds import bits_for
from subrel.engines.sampling.stopping import Effort
from subrel.model import limits
from subrel.model.balls import binomial_tails, from_log_unreliability, settle
from subrel.model.case import Case
from subrel.model.errors import InputError, TooLargeError, note
from subrel.model.estimate import End, Estimate, Interval
from subrel.model.faults import LINK, NODE, Point
from subrel.model.polynomial import Polynomial, inclusion_exclusion
from subrel.model.real import Real
from subrel.questions import proofs
from subrel.questions.sampled import Cell, sample
from subrel.questions.settings import Job

Answer = dict[str, Any]  # the fields of an estimate that depend on the method
Answers = Iterator[tuple[Cell, Answer]]

_GUARANTEES = {
    "exact": "exact",
    "bounds": "proven",
    "monte-carlo": "confidence",
    "rare-event": "confidence",
}


def reliability(
    case: Case, points: Sequence[Point], at_least: Sequence[int], job: Job
) -> list[Estimate]:
    """An estimate for each J and each point."""
    limits.require(len(points) * len(at_least), limits.POINTS, "results", "ask for fewer")
    cells = list(dict.fromkeys((point, j) for j in at_least for point in points))
    method = job.settings.method
    route = {"bonferroni": _bonferroni, "independent": _independent}.get(method, _uncertain)
    answers = dict(route(case, cells, job))
    shared = {point: describe(case, point) for point in dict.fromkeys(points)}
    estimates = [
        Estimate(**shared[point], at_least=j, **answers[point, j])
        for j in at_least
        for point in points
    ]
    if method == "auto" and all(e.trials is None for e in estimates):
        job.settings.note_unsampled()
    job.settings.note_unreached(
        sum(e.precision_reached is False for e in estimates), len(estimates)
    )
    for warning in dict.fromkeys(e.warning for e in estimates if e.warning):
        note(warning)
    return estimates


def describe(case: Case, point: Point) -> dict[str, Any]:
    """The fields of an estimate that depend on the point alone."""
    p, q = point.chances[NODE].printed()
    (mean,) = settle(lambda: (case.expected_intact(point),))
    return {
        "p": p,
        "q": q,
        "time": None if point.time is None else Real(point.time),
        "fault_count": point.fault_count,
        "link_p": point.chances[LINK].printed()[0] if case.kinds[LINK] else None,
        "expected_intact": Real.of(mean),
    }


def _answer(interval: Interval, method: str, **more: Any) -> Answer:
    return {**interval.printed(), "method": method, "guarantee": _GUARANTEES[method], **more}


def _proven(interval: Interval, **more: Any) -> Answer:
    sources = {"lower_from": interval.low.source, "upper_from": interval.high.source}
    return _answer(interval, "bounds", **sources, **more)


def _by_j(cells: Sequence[Cell]) -> dict[int, list[Point]]:
    points: dict[int, list[Point]] = defaultdict(list)
    for point, j in cells:
        points[j].append(point)
    return points


def _uncertain(case: Case, cells: Sequence[Cell], job: Job) -> Answers:
    """Settle what needs no engine, and hand the rest on in groups that share a reduced case."""
    groups: dict[tuple[Case, int], list[Cell]] = defaultdict(list)
    for point, j in cells:
        rest, sure = case.given(point)
        wanted, faults = j - sure, point.fault_count
        if 0 < wanted <= rest.count and faults is not None and rest.failing == {NODE}:
            wanted *= faults > rest.packing.total() - wanted  # too few faults to hit a packing
        if 0 < wanted <= rest.count:
            groups[rest, sure].append((point, wanted))
        else:
            yield (point, j), _certain(wanted <= 0, job)
    effort = job.settings.effort(job.runner, job.seed)
    for (rest, sure), own in groups.items():
        for (point, wanted), answer in _solve(rest, own, job, effort):
            yield (point, wanted + sure), answer


def _certain(works: bool, job: Job) -> Answer:
    interval, settings = Interval.exactly(arb(works + 0), arb(1 - works)), job.settings
    method = "exact" if settings.method == "auto" else settings.method
    answer = _answer(interval, method, engine="certain")
    if method == "bounds":
        answer.update(lower_from="certain", upper_from="certain")
    elif method != "exact":
        answer.update(trials=settings.trials or 0, seed=job.seed, precision_reached=True)
        answer.update(confidence=settings.confidence or 0.95)
    return answer


def _solve(case: Case, cells: Sequence[Cell], job: Job, effort: Effort) -> Answers:
    settings, runner, by_j = job.settings, job.runner, _by_j(cells)
    method, proven = settings.method, {}
    for j, points in by_j.items() if method in ("auto", "exact", "bounds") else ():
        if method == "bounds":
            budget = settings.exact_seconds
            intervals = proofs.tightest(case, j, points, settings.order, budget, runner)
            yield from (((p, j), _proven(i)) for p, i in zip(points, intervals, strict=True))
            continue
        plan = proofs.exact_plan(case, j, points, runner, len(by_j))
        if method == "exact" or (plan is not None and plan.seconds <= settings.exact_seconds):
            advice = "use --method bounds or --method monte-carlo"
            plan = limits.afford(plan, settings.exact_seconds, "the exact value", advice)
            solution = plan.run()
            for point in points:
                value = Interval.exactly(*settle(partial(solution.at, point)))
                yield (point, j), _answer(value, "exact", engine=plan.name)
            continue
        intervals = proofs.quick(case, j, points, effort.atol, effort.rtol, runner)
        for point, interval in zip(points, intervals, strict=True):
            if interval.meets(effort.atol, effort.rtol):
                yield (point, j), _proven(interval, precision_reached=True)
            else:
                proven[point, j] = interval
    pending = cells if method in ("monte-carlo", "rare-event") else list(proven)
    if pending:
        yield from _sample(case, pending, method, effort, proven)


def _sample(
    case: Case, cells: Sequence[Cell], method: str, effort: Effort, proven: dict[Cell, Interval]
) -> Answers:
    try:
        results = sample(case, cells, method, effort, proven)
    except TooLargeError:
        if method != "auto":
            raise
        warning = "this case is too large to sample, so only proven bounds are given"
        for cell, interval in proven.items():
            yield cell, _proven(interval, precision_reached=False, warning=warning)
        return
    for cell, (engine, found) in results.items():
        if found.value is proven.get(cell):
            yield cell, _proven(found.value, precision_reached=found.reached)
            continue
        answer = _answer(
            found.value,
            "monte-carlo" if engine in ("lifetimes", "strikes") else "rare-event",
            engine=engine,
            trials=found.trials,
            successes=found.successes,
            seed=effort.seed,
            confidence=effort.confidence,
            precision_reached=found.reached,
            warning=found.warning,
        )
        yield cell, answer


def truncations(case: Case, at_least: int, order: int, job: Job) -> tuple[Polynomial, Polynomial]:
    """The series cut after `order` - 1 and after `order` terms: the lower one, then the upper."""
    known = proofs.first_sums(case, at_least + order - 1, job.settings.exact_seconds, job.runner)
    even, odd = sorted((order - 1, order), key=lambda terms: terms % 2)
    return inclusion_exclusion(known, at_least, even), inclusion_exclusion(known, at_least, odd)


def _bonferroni(case: Case, cells: Sequence[Cell], job: Job) -> Answers:
    order = job.settings.order or 2
    for j, points in _by_j(cells).items():
        pair = truncations(case, j, order, job)
        for point in points:
            with ctx.workprec(2 * bits_for(case, point) + 2 * min(order, case.count)):
                low, high = (End.of(cut.at(point)) for cut in pair)
                middle = (low.reliability + high.reliability) / 2
                printed = Interval.everything().raised(low).lowered(high).printed()
            yield (point, j), {
                **printed,
                "method": "bonferroni",
                "guarantee": "proven",
                "order": order,
                "raw_lower": Real.of(low.reliability, -1),
                "raw_upper": Real.of(high.reliability, 1),
                "raw_midpoint": Real.of(middle),
            }  # fmt: skip


def _independent(case: Case, cells: Sequence[Cell], job: Job) -> Answers:
    """The papers' approximation, which treats the subnetworks as independent."""
    if len(case.sizes) > 1 and any(j > 1 for _, j in cells):
        raise InputError(
            "--method independent with --at-least needs subnetworks that are all alike; use "
            "--method auto"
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
        whole = Interval.everything()
        printed = Interval(whole.low, whole.high, End(*settle(partial(value, *cell)))).printed()
        yield cell, {**printed, "method": "independent", "guarantee": "none"}
