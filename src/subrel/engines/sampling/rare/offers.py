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
    """A query for a tiny 1 - R at one point, whose likely cuts and ways to fail were surveyed."""

    ways: Sequence[WaySurvey]  # one for each of `cooling.blocks`


def by_shielding(query: Query) -> Iterator[Plan[Sampler[Interval]]]:
    """The plan of Karp and Luby's method for a tiny R, if J = 1."""
    shielded_plans = [*by_strikes(query, shielded=True), *by_sliding(query, shielded=True)]
    plan = cheapest(shielded_plans, good_enough=0)
    if query.at_least == 1 and plan is not None:
        line, xs = only_line(query.case, query.points)
        make = partial(KarpLuby, query.case, line, xs, query.points, plan)
        yield Plan(KarpLuby.name, plan.seconds, make)


def by_splitting(query: TailQuery) -> Iterator[Plan[Sampler[Interval]]]:
    """The plan of splitting for either tail, unless the query names ways that it could miss."""
    if isinstance(query, SurveyedQuery):
        return
    line, xs = only_line(query.case, query.points, through_zero=True)
    seconds = _splitting_seconds(query, line)
    if not query.failure_modes and seconds <= splitting.SLOWEST_RUN and not any(line.static):
        make = partial(
            splitting.Splitting, query.case, line, xs, query.at_least, query.climb, query.seed
        )
        yield Plan(splitting.Splitting.name, seconds, make)


def by_annealing(query: TailQuery) -> Iterator[Plan[Sampler[Interval]]]:
    """The plan of annealing for either tail at one point, if the query names ways into it."""
    if isinstance(query, SurveyedQuery):
        (point,) = query.points
        seconds = splitting.SMALLEST_RUN * seconds_per_particle(query.case, point, query.at_least)
        make_cooling = partial(Cooling, query.case, point, query.ways, query.seed)
        yield Plan(Cooling.name, seconds, make_cooling)
    elif query.failure_modes:
        (point,) = query.points
        line, _ = only_line(query.case, query.points, through_zero=True)
        seconds = _splitting_seconds(query, line)  # `Annealing` knows its own only once it is made
        hidden = query.failure_modes
        make = partial(
            Annealing, query.case, point, query.at_least, query.climb, hidden, query.seed
        )
        yield Plan(Annealing.name, seconds, make)


def _splitting_seconds(query: Query, line: Line) -> float:
    """The predicted time of the smallest run of splitting that gives an interval."""
    return splitting.seconds_per_particle(query.case, line, query.at_least) * splitting.SMALLEST_RUN
