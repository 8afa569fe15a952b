"""Which exact engines reach a case, and what each would cost."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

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

_PROBE_STATES = 1_500_000
_MOST_PARTS = 200
_MOST_SLOPE_STATES = 4e6
_DIAGRAM = "decision diagram"
# For one state of a diagram: its polynomial and each term of that, one value, and all slopes.
_SECONDS_PER_STATE, _SECONDS_PER_TERM, _SECONDS_PER_VALUE = 3e-6, 7e-8, 7e-7
_SECONDS_PER_SLOPE = 1e-5

_PARTS = Memo[list[SetSystem]]()
_UNIONS = Memo[SignedUnions]()
_SUMS = Memo[list[Polynomial]]()
_EXPANDED = Memo[Solution]()
_PROBES = Memo[frontier.Diagram | frontier.Sweep]()


def closed_form(query: Query) -> Iterator[Plan[Solution]]:
    """For disjoint subnetworks."""
    points = None if query.everywhere else query.points
    if Disjoint.applies(query.case, query.at_least, points):
        closed = Disjoint(query.case, query.at_least)
        yield Plan("closed form", closed.seconds(points) * len(query.values_of_j), lambda: closed)


def from_structure(query: Query) -> Iterator[Plan[Solution]]:
    """For a family with m = 1."""
    case, runner = query.case, query.runner
    if query.at_least == 1 and (unions := _structured(case, False, runner)):
        yield Plan(unions.name, unions.seconds, lambda: Expanded(_collapse(unions.run())))
    elif sums := _structured_sums(case, runner):
        yield _from_sums(sums, query.at_least)


def from_list(query: Query) -> Iterator[Plan[Solution]]:
    """For few subnetworks, or a narrow system."""
    case, repeats = query.case, len(query.values_of_j)
    if _worth_listing(case) and not (case.structure and case.disjoint):
        for plan in _explicit(case.system, query.at_least, _values(query)):
            # A diagram serves one J alone.
            yield replace(plan, seconds=plan.seconds * repeats) if plan.name == _DIAGRAM else plan


def from_parts(query: Query) -> Iterator[Plan[Solution]]:
    """For independent parts, each of which `from_list` reaches."""
    case, values = query.case, _values(query)
    if query.at_least > 1 or not _worth_listing(case) or (case.structure and case.disjoint):
        return
    parts = _PARTS.get(case, lambda: case.system.parts(_MOST_PARTS))
    plans = [cheapest(_explicit(part, 1, values)) for part in parts]
    found = [plan for plan in plans if plan is not None]

    def run() -> Solution:
        whole = Parallel([plan.run() for plan in found], case.classes)
        return whole if values else Expanded(whole.polynomial())

    if 1 < len(found) == len(parts):
        yield Plan("independent parts", sum(plan.seconds for plan in found), run)


def plan_for_system(system: SetSystem, at_least: int, points: int | None) -> Plan[Solution] | None:
    """The cheapest plan for R at some `points`, or everywhere, of a system that is no case."""
    return cheapest(_explicit(system, at_least, points))


def all_sums(query: Query) -> Iterator[Plan[list[Polynomial]]]:
    """Every inclusion-exclusion sum, S_1 to S_K."""
    case = query.case
    if plan := _structured_sums(case, query.runner):
        yield plan
    if case.count <= subsets.MOST_SUBNETWORKS and case.memberships is not None:
        yield _subset_sums(case.system)


def slopes(query: Query) -> Iterator[Plan[Slopes]]:
    """Each atom's importance: R with it working minus R with it failed."""
    case = query.case
    if _worth_listing(case) and (plan := _diagram(case.system, query.at_least)):
        states, build = plan
        if states < _MOST_SLOPE_STATES:
            yield Plan(_DIAGRAM, states * _SECONDS_PER_SLOPE, lambda: build().slopes)


def _values(query: Query) -> int | None:
    """How many values are wanted; None for the polynomial, which a fault count needs too."""
    whole = query.everywhere or query.points[0].fault_count is not None
    return None if whole else len(query.points)


def _worth_listing(case: Case) -> bool:
    size = case.memberships
    if size is None or (case.count > subsets.MOST_SUBNETWORKS and size > 2_000_000):
        return False
    return case.count <= frontier.MOST_MEMBERSHIPS


def _structured(case: Case, by_order: bool, runner: Runner) -> Plan[SignedUnions] | None:
    words = case.node_structure
    if words is None or words.m > 1 or not 1 < words.positions == words.group_count:
        return None
    if words.distinct:
        name, seconds = "permanents of boards", boards.seconds(words, by_order)
        work = partial(boards.signed_unions, words, by_order, runner)
    else:
        name, seconds = "sum over coordinates", coordinates.seconds(words)
        work = partial(coordinates.signed_unions, words, by_order)
    if _UNIONS.has(case, by_order):
        seconds = 0
    return Plan(name, seconds, lambda: _UNIONS.get(case, work, by_order))


def _collapse(unions: SignedUnions) -> Polynomial:
    return Polynomial({(size, 0): count for (_, size), count in unions.items()})


def _structured_sums(case: Case, runner: Runner) -> Plan[list[Polynomial]] | None:
    plan = _structured(case, True, runner)
    if plan is None:
        return None

    def split() -> list[Polynomial]:
        found: list[dict[tuple[int, ...], int]] = [{} for _ in range(case.count)]
        for (order, size), count in plan.run().items():
            found[order - 1][size, 0] = abs(count)
        return [Polynomial(terms) for terms in found]

    return Plan(plan.name, plan.seconds, lambda: _SUMS.get(case, split))


def _from_sums(plan: Plan[list[Polynomial]], at_least: int) -> Plan[Solution]:
    return Plan(
        plan.name, plan.seconds, lambda: Expanded(inclusion_exclusion(plan.run(), at_least))
    )


def _subset_sums(system: SetSystem) -> Plan[list[Polynomial]]:
    run = partial(_SUMS.get, system, partial(subsets.sums, system))
    return Plan("subset transform", subsets.seconds(system), run)


def _explicit(system: SetSystem, at_least: int, values: int | None) -> Iterator[Plan[Solution]]:
    """Plans for `values` points, or for the polynomial."""
    if system.count <= subsets.MOST_SUBNETWORKS:
        yield _from_sums(_subset_sums(system), at_least)
    if plan := _diagram(system, at_least):
        states, build = plan
        terms = math.prod(min(total, system.atoms * 4) / 3 + 1 for total in system.totals[:40])
        bits = 1 + system.atoms / 300
        expand = states * (_SECONDS_PER_STATE + _SECONDS_PER_TERM * terms * bits)
        expand = expand if terms < 1e7 else math.inf
        pointwise = states * _SECONDS_PER_VALUE * values * bits if values else math.inf
        if expand <= pointwise:
            yield Plan(
                _DIAGRAM,
                expand,
                lambda: _EXPANDED.get(system, lambda: Expanded(build().polynomial()), at_least),
            )
        else:
            yield Plan(_DIAGRAM, pointwise, build)


def _diagram(
    system: SetSystem, at_least: int
) -> tuple[float, Callable[[], frontier.Diagram]] | None:
    """The predicted size of the diagram, from a short probe, and a function that builds it."""
    if system.members.nnz > frontier.MOST_MEMBERSHIPS:
        return None

    def probe() -> frontier.Diagram | frontier.Sweep:
        sweep = frontier.Sweep(system, at_least)
        return (
            sweep.diagram() if sweep.advance(_PROBE_STATES / (15 if sweep.wide else 1)) else sweep
        )

    found = _PROBES.get(system, probe, at_least)
    if isinstance(found, frontier.Diagram):
        return found.size, lambda: found
    predicted = found.predicted_states()

    def finish() -> frontier.Diagram:
        most = min(10 * predicted, frontier.MOST_STATES / (5 if found.wide else 1))
        if not found.advance(most):
            raise TooLargeError(
                f"the decision diagram passed {found.built:,} states",
                f"use {option('method', 'bounds')} or {option('method', 'monte-carlo')}",
            )
        diagram: frontier.Diagram = found.diagram()
        return diagram

    return predicted * (3 if found.wide else 1), finish
