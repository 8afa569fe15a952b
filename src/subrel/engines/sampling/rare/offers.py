"""The plans of the rare-event samplers, for a query whose points lie on one line."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from subrel.engines.plan import Plan, cheapest
from subrel.engines.query import Query, TailQuery
from subrel.engines.sampling.line import Line, only_line
from subrel.engines.sampling.plain.offers import by_sliding, by_strikes
from subrel.engines.sampling.rare import splitting
from subrel.engines.sampling.rare.annealing import Annealing
from subrel.engines.sampling.rare.cooling import Cooling, seconds_per_particle
from subrel.engines.sampling.rare.karp_luby import KarpLuby
from subrel.engines.sampling.rare.ways import WaySurvey
from subrel.engines.sampling.sampler import Sampler
from subrel.numeric.interval import Interval


@dataclass(frozen=True, kw_only=True)
class SurveyedQuery(TailQuery):
    """A query for a tiny 1 - R at one point, whose likely cuts and `ways` are known."""

    ways: Sequence[WaySurvey]  # of each independent block


def by_shielding(query: Query) -> Iterator[Plan[Sampler[Interval]]]:
    """For a tiny R with J = 1."""
    shielded = [*by_strikes(query, shielded=True), *by_sliding(query, shielded=True)]
    plan = cheapest(shielded, good_enough=0)
    if query.at_least == 1 and plan is not None:
        line, xs = only_line(query.case, query.points)
        make = partial(KarpLuby, query.case, line, xs, query.points, plan)
        yield Plan(KarpLuby.name, plan.seconds, make)


def by_splitting(query: TailQuery) -> Iterator[Plan[Sampler[Interval]]]:
    """For either tail, where a population meets every way into it on its own."""
    if isinstance(query, SurveyedQuery):
        return
    line, xs = only_line(query.case, query.points, through_zero=True)
    seconds = _smallest_run(query, line)
    if not query.failure_modes and seconds <= splitting.SLOWEST_RUN and not any(line.static):
        given = query.case, line, xs, query.at_least, query.climb, query.seed
        yield Plan(splitting.Splitting.name, seconds, partial(splitting.Splitting, *given))


def by_annealing(query: TailQuery) -> Iterator[Plan[Sampler[Interval]]]:
    """For either tail at one point, with a population for each of the query's failure modes.

    For modes from `failure_modes`, the time of splitting stands in for its own.
    """
    if isinstance(query, SurveyedQuery):
        (point,) = query.points
        seconds = splitting.SMALLEST_RUN * seconds_per_particle(query.case, point, query.at_least)
        yield Plan(
            Cooling.name, seconds, partial(Cooling, query.case, point, query.ways, query.seed)
        )
    elif query.failure_modes:
        (point,) = query.points
        line, _ = only_line(query.case, query.points, through_zero=True)
        given = query.case, point, query.at_least, query.climb, query.failure_modes, query.seed
        yield Plan(Annealing.name, _smallest_run(query, line), partial(Annealing, *given))


def _smallest_run(query: Query, line: Line) -> float:
    return splitting.seconds_per_particle(query.case, line, query.at_least) * splitting.SMALLEST_RUN
