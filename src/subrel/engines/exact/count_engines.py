"""Which exact engines give R where every intact subnetwork counts, and what each would cost.

Each public function offers plans, and none for a case that it cannot serve. The mathematics is in
`disjoint`, `boards`, `coordinates`, `subsets` and `frontier`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from subrel.engines.exact import boards, coordinates, frontier, subsets
from subrel.engines.exact.disjoint import Disjoint
from subrel.engines.exact.solution import Expanded, Parallel, SignedUnions, Slopes, Solution
from subrel.engines.plan import Plan, cheapest
from subrel.engines.query import Query
from subrel.errors import TooLargeError, option
from subrel.model.case import Case
from subrel.model.memo import Memo
from subrel.model.polynomial import Polynomial, inclusion_exclusion
from subrel.model.sets import SetSystem
from subrel.runtime.runner import Runner

_DIAGRAM = "decision diagram"

# Choices that limit the time of planning, and the memory of a plan.
_MOST_MEMBERSHIPS_TO_LIST = 2_000_000  # unless the subnetworks are few enough for `subsets`
_MOST_PARTS = 200
_PROBE_STATES = 1_500_000  # of a diagram are built, to predict the size of the rest
_MOST_SLOPE_STATES = 4e6  # slopes keep a ball for every state
_MOST_TERMS = 1e7  # of the polynomial of a diagram
_OVERRUN = 10  # times its predicted size, at which a diagram is given up

# Costs for one state of a diagram, which predict the time.
_SECONDS_PER_STATE = 3e-6  # for its polynomial
_SECONDS_PER_TERM = 7e-8  # and for each term of that
_SECONDS_PER_VALUE = 7e-7  # for its value at one point
_SECONDS_PER_SLOPE = 1e-5  # for its part in all slopes

_PARTS = Memo[list[SetSystem]]()
_UNIONS = Memo[SignedUnions]()
_SUMS = Memo[list[Polynomial]]()
_EXPANDED = Memo[Solution]()
_PROBES = Memo[frontier.Diagram | frontier.FrontierSweep]()


class _DiagramForecast(NamedTuple):
    """The predicted number of `states` of a diagram, and a function to `build` it."""

    states: float
    build: Callable[[], frontier.Diagram]


def closed_form(query: Query) -> Iterator[Plan[Solution]]:
    """A plan for R, if the subnetworks are disjoint."""
    points = None if query.everywhere else query.points
    if Disjoint.applies(query.case, query.at_least, points):
        solution = Disjoint(query.case, query.at_least)
        seconds = solution.seconds(points) * len(query.values_of_j)
        yield Plan("closed form", seconds, lambda: solution)


def from_structure(query: Query) -> Iterator[Plan[Solution]]:
    """A plan for R, for a family with m = 1."""
    if query.at_least == 1:  # the orders need not be told apart, which is quicker
        unions = _structured_unions(query.case, False, query.runner)
        if unions is not None:
            yield Plan(unions.name, unions.seconds, lambda: Expanded(_polynomial_of(unions.run())))
    else:
        sums = _structured_sums(query.case, query.runner)
        if sums is not None:
            yield _from_sums(sums, query.at_least)


def from_list(query: Query) -> Iterator[Plan[Solution]]:
    """Plans for R, for few subnetworks or a narrow system."""
    case = query.case
    if not _is_worth_listing(case) or _is_disjoint_family(case):
        return
    for plan in _plans_for_system(case.system, query.at_least, _point_count(query)):
        if plan.name == _DIAGRAM:  # a diagram serves one J alone
            yield replace(plan, seconds=plan.seconds * len(query.values_of_j))
        else:
            yield plan


def from_parts(query: Query) -> Iterator[Plan[Solution]]:
    """A plan for R with J = 1, if the system falls into independent parts that are all in reach."""
    case = query.case
    point_count = _point_count(query)
    if query.at_least > 1 or not _is_worth_listing(case) or _is_disjoint_family(case):
        return
    parts = _PARTS.get(case, lambda: case.system.parts(_MOST_PARTS))
    offers = [plan_for_system(part, 1, point_count) for part in parts]
    plans = [plan for plan in offers if plan is not None]

    def run() -> Solution:
        whole = Parallel([plan.run() for plan in plans], case.classes)
        return whole if point_count else Expanded(whole.polynomial())

    if len(parts) > 1 and len(plans) == len(parts):
        yield Plan("independent parts", sum(plan.seconds for plan in plans), run)


def plan_for_system(system: SetSystem, at_least: int, points: int | None) -> Plan[Solution] | None:
    """The cheapest plan for R of `system` at so many `points`, or with None for its polynomial."""
    return cheapest(_plans_for_system(system, at_least, points))


def all_sums(query: Query) -> Iterator[Plan[list[Polynomial]]]:
    """Plans for every inclusion-exclusion sum, S_1 to S_K."""
    case = query.case
    if plan := _structured_sums(case, query.runner):
        yield plan
    if case.count <= subsets.MOST_SUBNETWORKS and case.memberships is not None:
        yield _subset_sums(case.system)


def slopes(query: Query) -> Iterator[Plan[Slopes]]:
    """A plan for each atom's importance: R with it working minus R with it failed."""
    if not _is_worth_listing(query.case):
        return
    forecast = _forecast_diagram(query.case.system, query.at_least)
    if forecast is not None and forecast.states < _MOST_SLOPE_STATES:
        yield Plan(_DIAGRAM, forecast.states * _SECONDS_PER_SLOPE, lambda: forecast.build().slopes)


def _point_count(query: Query) -> int | None:
    """How many values are wanted; None for the polynomial, which a fault count needs too."""
    if query.everywhere or query.points[0].fault_count is not None:
        return None
    return len(query.points)


def _is_worth_listing(case: Case) -> bool:
    """Whether an engine for lists may reach the case, as far as its size tells."""
    memberships = case.memberships
    if memberships is None:
        return False
    if case.count > subsets.MOST_SUBNETWORKS and memberships > _MOST_MEMBERSHIPS_TO_LIST:
        return False
    return case.count <= frontier.MOST_MEMBERSHIPS


def _is_disjoint_family(case: Case) -> bool:
    """Whether the case is a family with disjoint subnetworks, which is left to `closed_form`."""
    return case.structure is not None and case.disjoint


def _structured_unions(case: Case, by_order: bool, runner: Runner) -> Plan[SignedUnions] | None:
    """A plan for a family with m = 1, in which any one of several positions may be fixed."""
    words = case.node_structure
    if words is None or words.m > 1:
        return None
    if words.positions < 2 or words.group_count != words.positions:
        return None
    if words.distinct:
        name = "permanents of boards"
        seconds = boards.seconds(words, by_order)
        compute = partial(boards.signed_unions, words, by_order, runner)
    else:
        name = "sum over coordinates"
        seconds = coordinates.seconds(words)
        compute = partial(coordinates.signed_unions, words, by_order)
    if _UNIONS.has(case, by_order):
        seconds = 0
    return Plan(name, seconds, lambda: _UNIONS.get(case, compute, by_order))


def _polynomial_of(unions: SignedUnions) -> Polynomial:
    """R for J = 1, from terms that are not kept apart by order."""
    return Polynomial({(nodes, 0): count for (_, nodes), count in unions.items()})


def _structured_sums(case: Case, runner: Runner) -> Plan[list[Polynomial]] | None:
    """A plan for S_1 to S_K of a family with m = 1."""
    plan = _structured_unions(case, True, runner)
    if plan is None:
        return None

    def split_by_order() -> list[Polynomial]:
        terms_by_order: list[dict[tuple[int, ...], int]] = [{} for _ in range(case.count)]
        for (order, nodes), count in plan.run().items():
            terms_by_order[order - 1][nodes, 0] = abs(count)
        return [Polynomial(terms) for terms in terms_by_order]

    return Plan(plan.name, plan.seconds, lambda: _SUMS.get(case, split_by_order))


def _from_sums(plan: Plan[list[Polynomial]], at_least: int) -> Plan[Solution]:
    """The plan for R that follows a `plan` for all sums with inclusion-exclusion."""
    return Plan(
        plan.name, plan.seconds, lambda: Expanded(inclusion_exclusion(plan.run(), at_least))
    )


def _subset_sums(system: SetSystem) -> Plan[list[Polynomial]]:
    run = partial(_SUMS.get, system, partial(subsets.sums, system))
    return Plan("subset transform", subsets.seconds(system), run)


def _plans_for_system(
    system: SetSystem, at_least: int, point_count: int | None
) -> Iterator[Plan[Solution]]:
    """Plans for R at so many points, or with None for the polynomial."""
    if system.count <= subsets.MOST_SUBNETWORKS:
        yield _from_sums(_subset_sums(system), at_least)
    forecast = _forecast_diagram(system, at_least)
    if forecast is None:
        return

    # A diagram is evaluated at each point, or once in polynomials if that is quicker.
    terms = math.prod(min(total, system.atoms * 4) / 3 + 1 for total in system.totals[:40])
    number_length = 1 + system.atoms / 300  # more atoms make longer numbers, which cost more
    seconds_to_expand = math.inf
    if terms < _MOST_TERMS:
        per_state = _SECONDS_PER_STATE + _SECONDS_PER_TERM * terms * number_length
        seconds_to_expand = forecast.states * per_state
    seconds_at_points = math.inf
    if point_count:
        seconds_at_points = forecast.states * _SECONDS_PER_VALUE * point_count * number_length

    def expand() -> Solution:
        return _EXPANDED.get(system, lambda: Expanded(forecast.build().polynomial()), at_least)

    if seconds_to_expand <= seconds_at_points:
        yield Plan(_DIAGRAM, seconds_to_expand, expand)
    else:
        yield Plan(_DIAGRAM, seconds_at_points, forecast.build)


def _forecast_diagram(system: SetSystem, at_least: int) -> _DiagramForecast | None:
    """Build the first levels of the diagram, and predict the rest. None for too large a system.

    A wide sweep keeps its states as Python integers. It is probed less far, may hold fewer states,
    and each of them counts as three.
    """
    if system.members.nnz > frontier.MOST_MEMBERSHIPS:
        return None

    def probe() -> frontier.Diagram | frontier.FrontierSweep:
        sweep = frontier.FrontierSweep(system, at_least)
        is_whole = sweep.advance(_PROBE_STATES / 15 if sweep.is_wide else _PROBE_STATES)
        return sweep.diagram() if is_whole else sweep

    probed = _PROBES.get(system, probe, at_least)
    if isinstance(probed, frontier.Diagram):
        return _DiagramForecast(probed.size, lambda: probed)
    sweep = probed
    states = sweep.predicted_states()

    def finish() -> frontier.Diagram:
        most_in_memory = frontier.MOST_STATES / 5 if sweep.is_wide else frontier.MOST_STATES
        if not sweep.advance(min(_OVERRUN * states, most_in_memory)):
            raise TooLargeError(
                f"the decision diagram passed {sweep.built:,} states",
                f"use {option('method', 'bounds')} or {option('method', 'monte-carlo')}",
            )
        return sweep.diagram()

    return _DiagramForecast(3 * states if sweep.is_wide else states, finish)
