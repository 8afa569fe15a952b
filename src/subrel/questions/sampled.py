"""Choosing samplers for the points of a curve, and sharing the time among them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from subrel.engines.sampling import plain, splitting
from subrel.engines.sampling.karp_luby import KarpLuby
from subrel.engines.sampling.line import Line, lines
from subrel.engines.sampling.stopping import Effort, Outcome, Sampler
from subrel.model.balls import settle
from subrel.model.case import Case
from subrel.model.errors import InputError
from subrel.model.estimate import Interval
from subrel.model.faults import Point

Cell = tuple[Point, int]  # a point and a J
Work = tuple[list[Cell], Callable[[], Sampler[Interval]]]

_PILOT_STREAM = 1000
_PILOT_SECONDS = 0.1
_PLAIN_SECONDS = 3.0  # `auto` leaves plain sampling where a tail would need longer


def _plain(case: Case, cells: Sequence[Cell]) -> Iterator[Work]:
    for line, xs in lines(case, [point for point, _ in cells]).items():
        pairs = [(x, cells[i][1]) for i, x in xs.items()]
        yield [cells[i] for i in xs], partial(plain.Curve, case, line, pairs)


def _karp_luby(case: Case, cells: Sequence[Cell]) -> Iterator[Work]:
    def make(line: Line, xs: Mapping[int, float]) -> Sampler[Interval]:
        means = settle(lambda: tuple(case.expected_intact(cells[i][0]) for i in xs))
        return KarpLuby(case, line, list(xs.values()), means)

    for line, xs in lines(case, [point for point, _ in cells]).items():
        for part in [xs] if len(case.sizes) == 1 else [{i: x} for i, x in xs.items()]:
            yield [cells[i] for i in part], partial(make, line, part)


def _splitting(case: Case, cells: Sequence[Cell], climb: bool, seed: int) -> Iterator[Work]:
    for at_least in sorted({j for _, j in cells}):
        own = [cell for cell in cells if cell[1] == at_least]
        for line, xs in lines(case, [point for point, _ in own], through_zero=True).items():
            make = partial(splitting.Splitting, case, line, [*xs.values()], at_least, climb, seed)
            yield [own[i] for i in xs], make


def splitting_seconds(case: Case, cell: Cell) -> float:
    """The predicted time of the smallest splitting run that could be trusted."""
    (line,) = lines(case, [cell[0]], through_zero=True)
    return splitting.seconds_per_particle(case, line, cell[1]) * splitting.SMALLEST_RUN


def _sides(
    case: Case, cells: Sequence[Cell], effort: Effort, always: bool
) -> tuple[list[Cell], list[Cell], list[Cell]]:
    """The cells in the low tail, between the tails, and in the high tail, by a pilot run."""
    sides: tuple[list[Cell], list[Cell], list[Cell]] = ([], [], [])
    for own, make in _plain(case, cells):
        sampler = make()
        seconds = _PILOT_SECONDS / 10 if always else _PILOT_SECONDS
        trials = max(int(seconds / sampler.seconds_per_trial), 20)
        pilot = replace(effort, trials=None).stage(sampler, _PILOT_STREAM, trials, 0.5, None)
        for cell, outcome in zip(own, pilot, strict=True):
            successes = outcome.successes or 0
            rare = min(successes, trials - successes)
            # Plain sampling needs about 4 / rtol^2 of the rarer outcome.
            enough = rare * _PLAIN_SECONDS / seconds > 4 / effort.rtol**2 or rare > trials / 50
            side = 1 if enough and not always else 0 if successes == rare else 2
            splits = side == 2 or (side == 0 and cell[1] > 1)
            if (
                splits
                and not always
                and splitting_seconds(case, cell)
                > min(effort.planned_seconds, splitting.SLOWEST_RUN)
            ):
                side = 1
            sides[side].append(cell)
    return sides


def sample(
    case: Case, cells: Sequence[Cell], method: str, effort: Effort, proven: Mapping[Cell, Interval]
) -> dict[Cell, tuple[str, Outcome[Interval]]]:
    """For each cell, its sampler's name and its outcome, cut to the `proven` interval if any."""
    low: list[Cell] = []
    middle, high = list(cells), low
    if cells[0][0].fault_count is not None:
        if method == "rare-event":
            raise InputError(
                "--method rare-event needs independent faults; with --fault-count use --method "
                "exact, bounds or monte-carlo"
            )
    elif method == "rare-event" or (method == "auto" and effort.trials is None):
        low, middle, high = _sides(case, cells, effort, always=method == "rare-event")
    climbing = [cell for cell in low if cell[1] > 1]
    # In `auto`, plain sampling carries the cells of splitting along, in case that is not trusted.
    carried = {*climbing, *high} if method == "auto" else set()
    plainly = {*middle, *carried}
    work = [
        *((1, *item) for item in _karp_luby(case, [cell for cell in low if cell[1] == 1])),
        *((3, *item) for item in _plain(case, [c for c in cells if c in plainly])),
        *((3, *item) for item in _splitting(case, climbing, True, effort.seed)),
        *((3, *item) for item in _splitting(case, high, False, effort.seed)),
    ]
    results: dict[Cell, tuple[str, Outcome[Interval]]] = {}
    for index, (weight, own, make) in enumerate(work):
        sampler, share = make(), weight / sum(item[0] for item in work[index:])
        loose = carried if isinstance(sampler, plain.Curve) else set()
        cut = partial(_cut, [(proven.get(cell), cell in loose) for cell in own])
        for cell, found in zip(own, effort.run(sampler, share, cut), strict=True):
            if cell in loose:
                found = replace(found, reached=found.value.meets(effort.atol, effort.rtol))
            if cell not in results or found.warning is None:
                results[cell] = sampler.name, found
    return results


def _cut(
    known: Sequence[tuple[Interval | None, bool]], index: int, outcome: Outcome[Interval]
) -> Outcome[Interval]:
    """Cutting a confidence interval to proven bounds keeps its coverage.

    A cell that is only carried along counts as having no relative error.
    """
    bounds, carried = known[index]
    if bounds is None or outcome.warning:
        return outcome
    interval = outcome.value.within(bounds)
    if interval is None or (interval.low is bounds.low and interval.high is bounds.high):
        interval = bounds
    absolute, relative = interval.errors()
    return replace(outcome, value=interval, errors=(absolute, 0 if carried else relative))
