"""Which samplers reach a question whose points lie on one line, and what each would cost."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from subrel.engines.plan import Plan, cheapest
from subrel.engines.query import Query
from subrel.engines.sampling.line import Line, lines
from subrel.engines.sampling.plain import sliding, strikes
from subrel.engines.sampling.plain.lifetimes import SHORT_LIST, Lifetimes, seconds_per_trial
from subrel.engines.sampling.plain.samplers import Draws
from subrel.engines.sampling.rare import splitting
from subrel.engines.sampling.rare.karp_luby import KarpLuby
from subrel.model.case import Case


def _line(query: Query, through_zero: bool = False) -> tuple[Line, list[float]]:
    ((line, xs),) = lines(query.case, query.points, through_zero).items()
    return line, list(xs.values())


def _avoids_list(query: Query) -> bool:
    """Whether sliding minima serve, and the list of boxes is too long to be worth a thought."""
    short = (query.case.memberships or math.inf) <= SHORT_LIST
    return not short and any(plan.seconds < math.inf for plan in by_sliding(query))


def by_lifetimes(query: Query) -> Iterator[Plan[Draws]]:
    """A lifetime for each atom."""
    given = query.case, _line(query)[0], query.values_of_j
    yield Plan(Lifetimes.name, seconds_per_trial(*given), partial(Lifetimes, *given), "confidence")


def _given(query: Query) -> tuple[Case, Line, Sequence[int], float]:
    line, xs = _line(query)
    return query.case, line, query.values_of_j, math.inf if query.everywhere else max(xs)


def by_strikes(query: Query, shielded: bool = False) -> Iterator[Plan[strikes.Struck]]:
    """Faults one after the other."""
    if not _avoids_list(query):
        given = *_given(query), shielded
        make = partial(strikes.Strikes, *given)
        yield Plan(strikes.Strikes.name, strikes.seconds_per_trial(*given), make, "confidence")


def by_sliding(query: Query, shielded: bool = False) -> Iterator[Plan[strikes.Struck]]:
    """Faults on a grid, and sliding minima over them."""
    if query.case.boxes is not None:
        given = *_given(query), shielded
        make = partial(sliding.Sliding, *given)
        yield Plan(sliding.Sliding.name, sliding.seconds_per_trial(*given), make, "confidence")


def by_shielding(query: Query) -> Iterator[Plan[KarpLuby]]:
    """For a tiny R with J = 1."""
    plan = cheapest([*by_strikes(query, True), *by_sliding(query, True)], 0)
    if query.at_least == 1 and plan is not None:
        make = partial(KarpLuby, query.case, *_line(query), query.points, plan)
        yield Plan(KarpLuby.name, plan.seconds, make, "confidence")


def by_splitting(query: Query) -> Iterator[Plan[Callable[[bool, int], splitting.Splitting]]]:
    """For either tail. What it gives takes `climb` and a seed."""
    case, (line, xs) = query.case, _line(query, through_zero=True)
    seconds = splitting.seconds_per_particle(case, line, query.at_least) * splitting.SMALLEST_RUN
    make = partial(splitting.Splitting, case, line, xs, query.at_least)
    if seconds <= splitting.SLOWEST_RUN and not any(line.static):
        yield Plan(splitting.Splitting.name, seconds, lambda: make, "confidence")
