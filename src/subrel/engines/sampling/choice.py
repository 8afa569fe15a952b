"""Which samplers reach a question whose points lie on one line, and what each would cost."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from subrel.engines.plan import Plan, cheapest
from subrel.engines.question import Question
from subrel.engines.sampling.line import Line, lines
from subrel.engines.sampling.plain import sliding, strikes
from subrel.engines.sampling.plain.lifetimes import SHORT_LIST, Lifetimes, seconds_per_trial
from subrel.engines.sampling.plain.samplers import Draws
from subrel.engines.sampling.rare import splitting
from subrel.engines.sampling.rare.karp_luby import KarpLuby
from subrel.model.case import Case


def _line(question: Question, through_zero: bool = False) -> tuple[Line, list[float]]:
    ((line, xs),) = lines(question.case, question.points, through_zero).items()
    return line, list(xs.values())


def _avoids_list(question: Question) -> bool:
    """Whether sliding minima serve, and the list of boxes is too long to be worth a thought."""
    short = (question.case.memberships or math.inf) <= SHORT_LIST
    return not short and any(plan.seconds < math.inf for plan in by_sliding(question))


def by_lifetimes(question: Question) -> Iterator[Plan[Draws]]:
    """A lifetime for each atom."""
    given = question.case, _line(question)[0], question.values_of_j
    yield Plan(Lifetimes.name, seconds_per_trial(*given), partial(Lifetimes, *given), "confidence")


def _given(question: Question) -> tuple[Case, Line, Sequence[int], float]:
    line, xs = _line(question)
    return question.case, line, question.values_of_j, math.inf if question.everywhere else max(xs)


def by_strikes(question: Question, shielded: bool = False) -> Iterator[Plan[strikes.Struck]]:
    """Faults one after the other."""
    if not _avoids_list(question):
        given = *_given(question), shielded
        make = partial(strikes.Strikes, *given)
        yield Plan(strikes.Strikes.name, strikes.seconds_per_trial(*given), make, "confidence")


def by_sliding(question: Question, shielded: bool = False) -> Iterator[Plan[strikes.Struck]]:
    """Faults on a grid, and sliding minima over them."""
    if question.case.boxes is not None:
        given = *_given(question), shielded
        make = partial(sliding.Sliding, *given)
        yield Plan(sliding.Sliding.name, sliding.seconds_per_trial(*given), make, "confidence")


def by_shielding(question: Question) -> Iterator[Plan[KarpLuby]]:
    """For a tiny R with J = 1."""
    plan = cheapest([*by_strikes(question, True), *by_sliding(question, True)], 0)
    if question.at_least == 1 and plan is not None:
        make = partial(KarpLuby, question.case, *_line(question), question.points, plan)
        yield Plan(KarpLuby.name, plan.seconds, make, "confidence")


def by_splitting(question: Question) -> Iterator[Plan[Callable[[bool, int], splitting.Splitting]]]:
    """For either tail. What it gives takes `climb` and a seed."""
    case, (line, xs) = question.case, _line(question, through_zero=True)
    seconds = splitting.seconds_per_particle(case, line, question.at_least) * splitting.SMALLEST_RUN
    make = partial(splitting.Splitting, case, line, xs, question.at_least)
    if seconds <= splitting.SLOWEST_RUN and not any(line.static):
        yield Plan(splitting.Splitting.name, seconds, lambda: make, "confidence")
