"""Proven bounds on R, from as many ingredients as a budget of time buys.

The inequalities of `engines.bounds.best` grow tighter with three ingredients:

- the *sums* S_1, S_2, ... of inclusion-exclusion;
- the overlapping *pairs* of subnetworks, which take so many steps to find;
- the exact reliability of *parts* of a family.

After those, a *tightener* narrows the bounds for as long as it is given. All times here are
predicted ones, so the digits do not depend on the machine unless a deadline cuts the work short.
The shares of time are choices. docs/bounds.md has the inequalities.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice

from subrel.engines import registry
from subrel.engines.bounds import mixture
from subrel.engines.bounds.best import Bounds
from subrel.engines.bounds.classical import Truncations
from subrel.engines.bounds.tightening import Goal, Tightener
from subrel.engines.plan import Route, afford
from subrel.engines.query import Query, SeriesQuery
from subrel.engines.registry import REGISTRY
from subrel.errors import option
from subrel.model.case import Case
from subrel.model.listing import Unlisted
from subrel.model.memo import Memo
from subrel.model.polynomial import Polynomial
from subrel.numeric.interval import UNIT_INTERVAL, Interval
from subrel.questions.settings import Run
from subrel.runtime.deadline import Deadline
from subrel.runtime.runner import Runner

DEFAULT_ORDER = 2  # of Bonferroni's pair
_HIGHEST_ORDER = 8  # unless asked for: higher ones cost much at each point and gain little
_MOST_QUICK_SUMS = 32  # for a large J; the best bound from hundreds of sums takes minutes
_MOST_PARTS = 12  # of a family; they grow, so the later ones are slow
# The most steps of work to spend on finding the overlapping pairs.
_INSTANT_PAIR_STEPS = 3e6
_QUICK_PAIR_STEPS = 3e7
_MOST_POINTS_TO_IMPROVE = 1000  # in `quick`, since each of them is evaluated again
_WIDE = 0.025  # a half-width at which slower exact parts are worth their time
_LOWER_THE_ORDER = f"lower {option('order')} or {option('at_least')}"

_SUMS = Memo[list[Polynomial]]()


def _series_up_to(order: int) -> str:
    return f"inclusion-exclusion up to sets of {order} subnetworks"


def first_sums(case: Case, order: int, budget: float, runner: Runner) -> list[Polynomial]:
    """S_1, ..., S_`order`, or a refusal."""
    if case.count == 0:
        return []
    route = REGISTRY.best(registry.SUMS, Query(case, min(order, case.count), runner=runner))
    return afford(route, budget, _series_up_to(order), _LOWER_THE_ORDER).run()[:order]


def truncations(case: Case, at_least: int, run: Run) -> Route[Truncations]:
    """The plan for Bonferroni's pair of the order that `run` asks for, or a refusal."""
    order = run.settings.order or DEFAULT_ORDER
    query = SeriesQuery(case, at_least, runner=run.runner, order=order)
    route = REGISTRY.best(registry.TRUNCATIONS, query)
    what = _series_up_to(at_least + order - 1)
    return afford(route, run.settings.exact_seconds, what, _LOWER_THE_ORDER)


def _is_worth_a_turn(intervals: Sequence[Interval], goal: Goal) -> bool:
    """Whether there is time left, and an interval that is still too wide."""
    return goal.deadline.left > 0 and not all(map(goal.is_met, intervals))


class Prover:
    """Bounds for one J at the points of a query. Each method gives an interval for each point.

    An ingredient that no engine supplies under the case's rule is simply left out.
    """

    def __init__(self, query: Query) -> None:
        self.query = query
        self.route = REGISTRY.require(registry.INEQUALITIES, query)

    def instant(self, deadline: Deadline) -> list[Interval]:
        """The bounds that need no preparation to speak of."""
        return self._evaluated(replace(self.route.run(), pair_steps=_INSTANT_PAIR_STEPS), deadline)

    def quick(
        self, is_narrow: Callable[[Interval], bool], deadline: Deadline, with_parts: bool = True
    ) -> list[Interval]:
        """Bounds in a fraction of a second, from S_1, S_2 and the pairs.

        In a family, an interval that fails `is_narrow` gets higher sums and parts too.
        """
        if not deadline.left:
            return self.instant(deadline)
        query = self.query
        bounds = replace(
            self.route.run(),
            sums=self._affordable_sums(highest=2, seconds=0.3),
            pair_steps=_QUICK_PAIR_STEPS,
        )
        intervals = self._evaluated(bounds, deadline)
        too_wide = [
            index
            for index, interval in enumerate(intervals)
            if deadline.left and not is_narrow(interval)
        ]
        if query.case.structure is not None and 0 < len(too_wide) <= _MOST_POINTS_TO_IMPROVE:
            highest = min(5 + query.at_least, _MOST_QUICK_SUMS)
            bounds.sums = self._affordable_sums(highest, seconds=0.05)
            self.add_parts(bounds, seconds=0.02 if with_parts else 0)
            for index in too_wide:
                if deadline.left:
                    intervals[index] = bounds.at(query.points[index])
        return intervals

    def tighteners(self, seconds: float) -> list[Route[Tightener]]:
        """The engines that tighten bounds, and need at most half of `seconds` to begin."""
        routes = REGISTRY.routes(registry.TIGHTENING, self.query)
        return [route for route in routes if route.seconds <= seconds / 2]

    def tightened(self, intervals: Sequence[Interval], goal: Goal) -> list[Interval]:
        """The proven `intervals`, tightened for as long as `goal` says.

        The engines take turns. Each may use an equal share of the seconds that are still left, and
        one that can resume gets what the later ones leave.
        """
        intervals = list(intervals)
        seconds_left = goal.seconds
        routes = self.tighteners(goal.seconds)
        unfinished: list[Tightener] = []
        for done, route in enumerate(routes):
            share = 1 / (len(routes) - done)
            seconds = seconds_left * share - route.seconds
            if seconds > 0 and _is_worth_a_turn(intervals, goal):
                turn = replace(goal, seconds=seconds, deadline=goal.deadline.share(share))
                intervals, spent, resume = route.run()(intervals, turn)
                seconds_left -= route.seconds + spent
                if resume is not None and share < 1:  # the last engine has had all there was
                    unfinished.append(resume)
        for resume in unfinished:
            if seconds_left > 0 and _is_worth_a_turn(intervals, goal):
                last_turn = replace(goal, seconds=seconds_left, reserve=0)
                intervals, spent, _ = resume(intervals, last_turn)
                seconds_left -= spent
        return intervals

    def add_parts(self, bounds: Bounds, seconds: float) -> bool:
        """Solve further parts of a family into `bounds`, while each takes at most `seconds`.

        Returns whether any was added.
        """
        solved = len(bounds.rows)
        for part in islice(bounds.useful_parts(), solved, _MOST_PARTS):
            query = Query(Case(Unlisted(part)), 1, self.query.points, self.query.runner)
            route = REGISTRY.best(registry.VALUE, query)
            if route is None or route.seconds > seconds:
                break
            bounds.rows = [*bounds.rows, route.run().at]
        return len(bounds.rows) > solved

    def _evaluated(self, bounds: Bounds, deadline: Deadline) -> list[Interval]:
        """The `bounds` at each point, or [0, 1] once the deadline has passed."""
        return [bounds.at(point) if deadline.left else UNIT_INTERVAL for point in self.query.points]

    def _affordable_sums(self, highest: int, seconds: float) -> list[Polynomial]:
        """The most sums, up to S_`highest`, that take at most `seconds`."""
        case = self.query.case
        affordable = None
        affordable_order = 0
        for order in range(2, min(highest, case.count) + 1):
            route = REGISTRY.best(registry.FIRST_SUMS, replace(self.query, at_least=order))
            if route is None or route.seconds > seconds:
                break
            affordable = route
            affordable_order = order
        return [] if affordable is None else _SUMS.get(case, affordable.run, affordable_order)


class FinalProver(Prover):
    """A prover of bounds that no sample will follow, so that they get the whole budget.

    With an `order`, it uses the sums of so many terms of inclusion-exclusion and no more.
    """

    def __init__(self, query: Query, order: int | None) -> None:
        self.highest_sum = None if order is None else order + query.at_least - 1
        final_query = mixture.FinalQuery(
            query.case, query.at_least, query.points, query.runner, highest_order=self.highest_sum
        )
        super().__init__(final_query)

    def tightest(self, budget: float) -> list[Interval]:
        """The best bounds that a small share of `budget` buys; more is spent only on wide gaps."""
        query = self.query
        if self.highest_sum is not None and REGISTRY.supplies(registry.SUMS, query.case.rule):
            sums = first_sums(query.case, self.highest_sum, budget, query.runner)
        else:
            sums = self._affordable_sums(_HIGHEST_ORDER + query.at_least - 1, budget / 60)
        bounds = replace(self.route.run(), sums=sums, pair_steps=budget * 1e7)
        self.add_parts(bounds, budget / 60)
        intervals = [bounds.at(point) for point in query.points]

        has_mixture = any(route.name == mixture.NAME for route in self.tighteners(budget))
        if has_mixture and self.highest_sum is None and mixture.is_strongest(query):
            return intervals  # mixed moments make better use of the time than slow parts
        half_widths = [interval.errors()[0] for interval in intervals]
        is_any_wide = any(half_width > _WIDE for half_width in half_widths)
        if is_any_wide and query.at_least == 1 and self.add_parts(bounds, budget / 3):
            for index, half_width in enumerate(half_widths):
                if half_width > _WIDE / 20:
                    intervals[index] = bounds.at(query.points[index])
        return intervals
