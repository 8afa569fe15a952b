"""Which samplers reach a question whose points lie on one line, and what each would cost."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial

from subrel.engines.question import Question
from subrel.engines.sampling import splitting, strikes
from subrel.engines.sampling.karp_luby import KarpLuby
from subrel.engines.sampling.lifetimes import Lifetimes, seconds_per_trial
from subrel.engines.sampling.line import Line, lines
from subrel.engines.sampling.plain import Draws
from subrel.model.balls import settle
from subrel.model.limits import Plan


def _line(question: Question, through_zero: bool = False) -> tuple[Line, list[float]]:
    ((line, xs),) = lines(question.case, question.points, through_zero).items()
    return line, list(xs.values())


def by_lifetimes(question: Question) -> Iterator[Plan[Draws]]:
    """A lifetime for each atom."""
    given = question.case, _line(question)[0], question.values_of_j
    yield Plan(Lifetimes.name, seconds_per_trial(*given), partial(Lifetimes, *given), "confidence")


def by_strikes(question: Question) -> Iterator[Plan[Draws]]:
    """Faults one after the other."""
    line, xs = _line(question)
    given = question.case, line, question.values_of_j, math.inf if question.everywhere else max(xs)
    make = partial(strikes.Strikes, *given)
    yield Plan(strikes.Strikes.name, strikes.seconds_per_trial(*given), make, "confidence")


def by_shielding(question: Question) -> Iterator[Plan[KarpLuby]]:
    """For a tiny R with J = 1."""
    case, (line, xs), mean = question.case, _line(question), question.case.expected_intact

    def make() -> KarpLuby:
        return KarpLuby(case, line, xs, settle(lambda: tuple(map(mean, question.points))))

    if question.at_least == 1 and not line.counts:
        seconds = strikes.seconds_per_trial(case, line, [1], max(xs), True)
        yield Plan(KarpLuby.name, seconds, make, "confidence")


def by_splitting(question: Question) -> Iterator[Plan[Callable[[bool, int], splitting.Splitting]]]:
    """For either tail. What it gives takes `climb` and a seed."""
    case, (line, xs) = question.case, _line(question, through_zero=True)
    seconds = splitting.seconds_per_particle(case, line, question.at_least) * splitting.SMALLEST_RUN
    make = partial(splitting.Splitting, case, line, xs, question.at_least)
    if seconds <= splitting.SLOWEST_RUN and not line.counts:
        yield Plan(splitting.Splitting.name, seconds, lambda: make, "confidence")
