"""Choosing samplers for the points of a curve, and sharing the time among them."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from subrel.engines.query import Query
from subrel.engines.sampling.jobs import job_samplers
from subrel.engines.sampling.line import Line, lines
from subrel.engines.sampling.plain import samplers
from subrel.engines.sampling.rare import splitting
from subrel.engines.sampling.rare.annealing import Annealing, Tail
from subrel.engines.sampling.rare.failure_modes import Survey, survey
from subrel.engines.sampling.rare.populations import BEYOND, FEW, Populations, distrusted
from subrel.engines.sampling.sampler import Outcome, Sampler
from subrel.engines.sampling.stopping import SamplingBudget, stream
from subrel.errors import TooLargeError, option
from subrel.model.case import Case
from subrel.model.faults import NODE, Chance, Point
from subrel.numeric.interval import UNIT_INTERVAL, Interval
from subrel.questions import planner
from subrel.questions.cut_bounds import floors
from subrel.results.record import Method
from subrel.runtime.deadline import Deadline, OutOfTime
from subrel.runtime.runner import interruptible

Cell = tuple[Point, int]  # a point and a J
Work = tuple[list[Cell], Callable[[], Sampler[Interval]]]

_ONLY_NODES = (
    f"with {option('fault_count')}, such a tail is sampled only where nodes alone fail; use "
    f"{option('method', 'auto')}"
)
_PILOT_STREAM = 1000
_PILOT_SECONDS = 0.1
_PLAIN_SECONDS = 3.0  # `auto` leaves plain sampling where a tail would need longer
_SURVEYED_MEMBERSHIPS = 1_000_000  # a family is listed, to be searched, up to this size


def _plain(case: Case, cells: Sequence[Cell]) -> Iterator[Work]:
    def make(line: Line, xs: Mapping[int, float]) -> Sampler[Interval]:
        if not case.rule.additive:
            return job_samplers.JobCurve(case, line, [(x, cells[i][1]) for i, x in xs.items()])
        among, farthest = sorted({cells[i][1] for i in xs}), max(xs, key=xs.__getitem__)
        plan = planner.draws(Query(case, among[0], [cells[farthest][0]], among=among))
        return samplers.Curve(case, line, [(x, cells[i][1]) for i, x in xs.items()], plan)

    for line, xs in lines(case, [point for point, _ in cells]).items():
        yield [cells[i] for i in xs], partial(make, line, xs)


def _shielded(case: Case, cells: Sequence[Cell]) -> Iterator[Work]:
    for xs in lines(case, [point for point, _ in cells]).values():
        for part in [list(xs)] if len(case.sizes) == 1 else [[i] for i in xs]:
            query = Query(case, 1, [cells[i][0] for i in part])
            if plan := planner.best(planner.LOW_TAILS, query):
                yield [cells[i] for i in part], plan.run


def _splitting_seconds(case: Case, cell: Cell) -> float:
    plan = planner.best(planner.TAILS, Query(case, cell[1], [cell[0]]))
    return math.inf if plan is None else plan.seconds


@dataclass(frozen=True)
class Sampled:
    """What one sampler found for a cell, cut to the proven bounds."""

    method: Method
    engine: str
    outcome: Outcome[Interval]


class Sampling:
    """The sampling of some cells of a case.

    `proven` holds the bounds known for them, and gains those found on the way. A cell that is not
    in `results` afterwards had no time, or is in `too_large`.
    """

    def __init__(
        self, case: Case, method: str, effort: SamplingBudget, proven: dict[Cell, Interval]
    ) -> None:
        self.case, self.method, self.effort, self.proven = case, method, effort, proven
        self.results: dict[Cell, Sampled] = {}
        self.too_large: set[Cell] = set()
        self.hopeless: set[Cell] = set()  # in a doubt that more populations would not remove

    def reaches_tail(self, cell: Cell, plainly: Outcome[Interval]) -> bool:
        """Whether rare-event sampling takes a cell whose plain sample had only one outcome."""
        if not self.case.rule.additive:
            return False
        shielded = plainly.successes == 0 and cell[1] == 1
        return shielded or _splitting_seconds(self.case, cell) < math.inf

    def run(self, cells: Sequence[Cell]) -> None:
        """Sample `cells`: plainly, or where that cannot reach, as rare events."""
        low: list[Cell] = []
        middle, high = list(cells), low
        unhurried = (
            self.case.rule.additive
            and self.effort.trials is None
            and self._can_go_on(self.effort.deadline)
        )
        if self.method == "rare-event" or (
            self.method == "auto" and unhurried and self._may_split()
        ):
            low, middle, high = self._sides(cells)
        tails: dict[tuple[int, bool], list[Cell]] = {}
        for climb, own in ((True, [cell for cell in low if cell[1] > 1]), (False, high)):
            for cell in own:
                tails.setdefault((cell[1], climb), []).append(cell)
        # In `auto`, plain sampling carries those cells along, in case a tail is not trusted.
        carried = {c for own in tails.values() for c in own} if self.method == "auto" else set()
        plainly, deadline = {*middle, *carried}, self.effort.deadline
        shielded = list(_shielded(self.case, [cell for cell in low if cell[1] == 1]))
        work = list(_plain(self.case, [cell for cell in cells if cell in plainly]))
        self.effort = self.effort.graced()
        self._take_all(work, deadline.share(0.5 if tails or shielded else 1), carried)
        self._take_all(shielded, deadline.share(0.25 if tails else 1))
        for index, ((at_least, climb), own) in enumerate(tails.items()):
            with self._attempt(own):
                self._tail(own, at_least, climb, _turn(deadline, len(tails) - index))

    def _may_split(self) -> bool:
        """Not if another release stored samples of all cells together, and no pilot."""
        tasks = self.effort.runner.store.inherited if self.effort.runner.store else []
        streams = {task.split()[2] for task in tasks if not task.startswith(("decay", "boards"))}
        return not streams or str(_PILOT_STREAM) in streams

    def _can_go_on(self, deadline: Deadline) -> bool:
        """Whether there is time left, or a checkpoint that may hold the batches."""
        return deadline.left > 0 or self.effort.runner.store is not None

    @contextmanager
    def _attempt(self, cells: Sequence[Cell]) -> Iterator[None]:
        """Leave `cells` without a result if time runs out, or in `auto` if they are too large."""
        try:
            yield
        except OutOfTime:
            pass
        except TooLargeError:
            if self.method != "auto":
                raise
            self.too_large.update(cells)

    def _sides(self, cells: Sequence[Cell]) -> tuple[list[Cell], list[Cell], list[Cell]]:
        """The cells in the low tail, between the tails, and in the high tail, by a pilot run."""
        always, effort = self.method == "rare-event", self.effort
        seconds = _PILOT_SECONDS / 10 if always else _PILOT_SECONDS
        work, deadline = (
            list(_plain(self.case, cells)),
            Deadline.after(max(effort.deadline.left / 4, 0.3)),
        )
        pilot = replace(effort, trials=None, deadline=deadline).graced()
        seen: dict[Cell, Outcome[Interval]] = {}
        for own, make in work:
            if pilot.deadline.left:
                with self._attempt(own):
                    sampler = make()
                    trials = max(int(seconds / sampler.seconds_per_trial), 20)
                    stage = pilot.stage(sampler, _PILOT_STREAM, trials)
                    seen.update(zip(own, pilot.finish(stage, 0.5, patient=not seen), strict=False))
        sides: tuple[list[Cell], list[Cell], list[Cell]] = ([], [], [])
        for cell in cells:
            if cell not in seen:
                sides[1].append(cell)
                continue
            trials, successes = seen[cell].trials, seen[cell].successes or 0
            rare = min(successes, trials - successes)
            # Plain sampling needs about 4 / rtol^2 of the rarer outcome.
            enough = rare * _PLAIN_SECONDS / seconds > 4 / effort.rtol**2 or rare > trials / 50
            side = 1 if enough and not always else 0 if successes == rare else 2
            splits = side == 2 or (side == 0 and cell[1] > 1)
            if (
                splits
                and not always
                and _splitting_seconds(self.case, cell) > effort.planned_seconds
            ):
                side = 1
            sides[side].append(cell)
        return sides

    def _take_all(
        self, work: Sequence[Work], deadline: Deadline, carried: Collection[Cell] = ()
    ) -> None:
        for index, (cells, make) in enumerate(work):
            with self._attempt(cells):
                own = _turn(deadline, len(work) - index)
                preparing = own if own.left > self.effort.grace.left else self.effort.grace
                self._take(cells, interruptible(make, preparing), own, carried)

    def _take(
        self,
        cells: list[Cell],
        sampler: Sampler[Interval],
        deadline: Deadline,
        carried: Collection[Cell],
    ) -> None:
        effort = replace(self.effort, deadline=deadline)
        method: Method = (
            "monte-carlo"
            if isinstance(sampler, samplers.Curve | job_samplers.JobCurve)
            else "rare-event"
        )
        climb = sampler.climb if isinstance(sampler, Populations) else None

        def narrowed(index: int, outcome: Outcome[Interval]) -> Outcome[Interval]:
            cut = _cut(outcome, self.proven.get(cells[index]), climb)
            # A cell that is only carried along counts as having no relative error.
            return replace(cut, errors=(cut.errors[0], 0)) if cells[index] in carried else cut

        for cell, found in zip(cells, effort.run(sampler, narrowed), strict=False):
            if cell in carried:
                found = replace(found, reached=found.value.meets(effort.atol, effort.rtol))
            earlier = self.results.get(cell)
            if earlier and climb is not None and _falls_short(found, earlier.outcome.value, climb):
                found = self._doubted(cell, found, climb, "two samplers disagree")
            if found.warning and not found.warning.endswith(FEW):
                self.hopeless.add(cell)
            if earlier is None or found.warning is None or self.method != "auto":
                self.results[cell] = Sampled(method, sampler.name, found)

    def _doubted(
        self, cell: Cell, found: Outcome[Interval], climb: bool, doubt: str
    ) -> Outcome[Interval]:
        return _cut(distrusted(found, climb, doubt), self.proven.get(cell), climb)

    def _tail(self, cells: list[Cell], at_least: int, climb: bool, deadline: Deadline) -> None:
        """Splitting, or annealing where a survey finds ways that splitting would miss."""
        if not self._can_go_on(deadline):
            raise OutOfTime
        case, seed, points = self.case, self.effort.seed, [point for point, _ in cells]
        if _splitting_seconds(case, cells[0]) == math.inf:
            mixed = points[0].fault_count is not None and len(case.failing) > 1
            raise TooLargeError(_ONLY_NODES if mixed else BEYOND)
        surveys = self._surveys(cells, at_least, climb, deadline)
        hidden = [way for found in surveys for way in found.hidden]
        annealed = hidden and points[0].fault_count is None
        work: list[Work] = []
        for line, xs in lines(case, points, through_zero=True).items():
            key = splitting.Splitting.key_for(case, line, list(xs.values()), at_least, climb)
            plan = planner.best(planner.TAILS, Query(case, at_least, [points[i] for i in xs]))
            if plan and (not annealed or self.effort.inherited(key)):
                work.append(([cells[i] for i in xs], partial(plan.run(), climb, seed)))
        for cell in cells if annealed else ():
            work.append(([cell], partial(Annealing, case, *cell, climb, hidden, seed)))
        earlier = {cell: self.results.get(cell) for cell in cells}
        self._take_all(work, deadline)
        for cell, before in earlier.items():
            now = self.results.get(cell)
            missed = hidden and now is not None and now.engine == splitting.Splitting.name
            if now is not before and now and (missed or any(found.unmet for found in surveys)):
                doubt = "a likely fault set was found that no population meets"
                self.hopeless.add(cell)
                marked = replace(now, outcome=self._doubted(cell, now.outcome, climb, doubt))
                self.results[cell] = before if before and self.method == "auto" else marked

    def _surveys(
        self, cells: list[Cell], at_least: int, climb: bool, deadline: Deadline
    ) -> list[Survey]:
        """Search at the deepest point, and halfway there. What is found is also proven."""
        case, effort = self.case, self.effort
        if case.structure is not None and (
            len(case.failing) == 1 or (case.memberships or 1e99) > _SURVEYED_MEMBERSHIPS
        ):
            return []  # all atoms are alike, so none can make a way of its own
        points = sorted(
            (point for point, _ in cells),
            key=lambda point: sum(
                chance.rough_hazard for chance in point.chances[:2] if not chance.dead
            ),
            reverse=climb,
        )
        if points[0].fault_count is not None:
            points = list(_independent_near(points[0], points[len(points) // 2], climb))
        negligible = min(effort.rtol / 30, 0.003, 0.3 / (effort.trials or 1) ** 0.5)
        surveys: list[Survey] = []
        for point in dict.fromkeys([points[0], points[len(points) // 2]]):
            tail, rng = Tail(case, point, at_least, climb), stream(effort.seed, 0, 0, 1)
            known = [way for found in surveys for way in found.hidden]
            surveys.append(interruptible(partial(survey, tail, rng, negligible, known), deadline))
            for floor in floors(case.system, at_least, climb, surveys[-1], [p for p, _ in cells]):
                for cell in (cell for cell in cells if deadline.left):
                    bounds, end = self.proven.get(cell, UNIT_INTERVAL), floor(cell[0])
                    self.proven[cell] = bounds.with_lower(end) if climb else bounds.with_upper(end)
        return surveys


def _independent_near(deepest: Point, middle: Point, climb: bool) -> Iterator[Point]:
    """Points with independent faults that stand in for two counts of faults in a survey.

    Given a rare event, more faults are likely than the mean, or with `climb` fewer. So the first
    point lies well beyond the deepest count.
    """
    for point, power in ((deepest, 4.0 if climb else 0.1), (middle, 1.0)):
        hazard = Fraction(point.chances[NODE].rough_hazard * power)
        yield Point((Chance(rate=hazard, time=Fraction(1)), *point.chances[1:]))


def _turn(deadline: Deadline, waiting: int) -> Deadline:
    """The time for the next of `waiting` pieces of work. Too short a turn would be wasted."""
    return deadline.share(min(max(1 / waiting, 0.5 / max(deadline.left, 1e-9)), 1))


def _falls_short(found: Outcome[Interval], other: Interval, climb: bool) -> bool:
    """Whether all of `found` has a smaller tail than all of `other`."""
    return found.value.high.below(other.low) if climb else other.high.below(found.value.low)


def _cut(
    outcome: Outcome[Interval], bounds: Interval | None, climb: bool | None
) -> Outcome[Interval]:
    """Cutting a confidence interval to proven bounds keeps its coverage.

    `climb` is None for an exact interval, which misses the bounds only by the chance it admits.
    """
    if bounds is None:
        return outcome
    if climb is not None and _falls_short(outcome, bounds, climb):
        outcome = distrusted(outcome, climb, "it is below a proven bound")
    interval = outcome.value.within(bounds)
    if interval is None or (interval.low is bounds.low and interval.high is bounds.high):
        interval = bounds
    return replace(outcome, value=interval, errors=interval.errors())
