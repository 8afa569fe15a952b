"""Which exact engines reach a case, and what each would cost."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from flint import arb

from subrel.engines.exact import boards, coordinates, frontier, subsets
from subrel.engines.exact.disjoint import Disjoint
from subrel.engines.exact.solution import Expanded, Parallel, SignedUnions, Solution
from subrel.model.case import Case
from subrel.model.errors import TooLargeError
from subrel.model.faults import Point
from subrel.model.limits import Plan, cheapest
from subrel.model.polynomial import Polynomial, inclusion_exclusion
from subrel.model.sets import SetSystem
from subrel.runtime.runner import Runner

_PROBE_STATES = 1_500_000
_MOST_PARTS = 200
Remember = Callable[[Any, Callable[[], Any]], Any]


def solutions(
    case: Case, at_least: int, points: Sequence[Point] | None, runner: Runner
) -> Iterator[Plan[Solution]]:
    """Plans for R at `points`, or for its polynomial where `points` is None."""
    if Disjoint.applies(case, at_least, points):
        closed = Disjoint(case, at_least)
        yield Plan("closed form", closed.seconds(points), lambda: closed)
        if case.structure is not None:
            return
    if at_least == 1 and (unions := _structured(case, False, runner)):
        yield Plan(unions.name, unions.seconds, lambda: Expanded(_collapse(unions.run())))
    elif sums := _structured_sums(case, runner):
        yield _from_sums(sums, at_least)
    if not _worth_listing(case):
        return
    # Only a polynomial can answer for a fixed number of faults.
    values = None if points is None or points[0].fault_count is not None else len(points)
    yield from _explicit(case.system, at_least, values, case.remember)
    if at_least == 1:
        parts = case.remember("parts", lambda: case.system.parts(_MOST_PARTS))
        plans = [cheapest(_explicit(part, 1, values, case.remember)) for part in parts]
        found = [plan for plan in plans if plan is not None]
        if 1 < len(found) == len(parts):

            def run() -> Solution:
                whole = Parallel([plan.run() for plan in found], case.classes)
                return whole if values else Expanded(whole.polynomial())

            yield Plan("independent parts", sum(plan.seconds for plan in found), run)


def of_system(system: SetSystem, at_least: int, points: int) -> Plan[Solution] | None:
    """The cheapest plan for R at some `points`, of a system that is no case of its own."""
    return cheapest(_explicit(system, at_least, points, lambda _, make: make()))


def all_sums(case: Case, runner: Runner) -> Iterator[Plan[list[Polynomial]]]:
    """Plans for every inclusion-exclusion sum, S_1 to S_K."""
    if plan := _structured_sums(case, runner):
        yield plan
    if case.count <= subsets.MOST_SUBNETWORKS and case.memberships is not None:
        yield _subset_sums(case.system, case.remember)


def birnbaum(case: Case, at_least: int) -> Plan[Callable[[Point], list[arb]]] | None:
    """A plan for each atom's importance: R with it working minus R with it failed."""
    plan = _diagram(case.system, at_least, case.remember) if _worth_listing(case) else None
    if plan is None:
        return None
    states, build = plan
    return Plan("decision diagram", states * 1e-5, lambda: build().slopes) if states < 4e6 else None


def _worth_listing(case: Case) -> bool:
    size = case.memberships
    if size is None or (case.count > subsets.MOST_SUBNETWORKS and size > 2_000_000):
        return False
    return case.count <= frontier.MOST_MEMBERSHIPS


def _structured(case: Case, by_order: bool, runner: Runner) -> Plan[SignedUnions] | None:
    words = case.node_structure
    if words is None or words.m > 1 or not 1 < words.positions == words.group_count:
        return None
    key = ("unions", by_order)
    if words.distinct:
        name, seconds = "permanents of boards", boards.seconds(words, by_order)
        work = partial(boards.signed_unions, words, by_order, runner)
    else:
        name, seconds = "sum over coordinates", coordinates.seconds(words)
        work = partial(coordinates.signed_unions, words, by_order)
    return Plan(name, 0 if key in case.memo else seconds, lambda: case.remember(key, work))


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

    return Plan(plan.name, plan.seconds, lambda: case.remember("all sums", split))


def _from_sums(plan: Plan[list[Polynomial]], at_least: int) -> Plan[Solution]:
    return Plan(
        plan.name, plan.seconds, lambda: Expanded(inclusion_exclusion(plan.run(), at_least))
    )


def _subset_sums(system: SetSystem, remember: Remember) -> Plan[list[Polynomial]]:
    def run() -> list[Polynomial]:
        sums: list[Polynomial] = remember(("subsets", system), lambda: subsets.sums(system))
        return sums

    return Plan("subset transform", subsets.seconds(system), run)


def _explicit(
    system: SetSystem, at_least: int, values: int | None, remember: Remember
) -> Iterator[Plan[Solution]]:
    """Plans for `values` points, or for the polynomial."""
    if system.count <= subsets.MOST_SUBNETWORKS:
        yield _from_sums(_subset_sums(system, remember), at_least)
    if plan := _diagram(system, at_least, remember):
        states, build = plan
        terms = math.prod(min(total, system.atoms * 4) / 3 + 1 for total in system.totals[:40])
        bits = 1 + system.atoms / 300
        expand = states * (3e-6 + 7e-8 * terms * bits) if terms < 1e7 else math.inf
        pointwise = states * 7e-7 * values * bits if values else math.inf
        if expand <= pointwise:
            key = ("expanded", system, at_least)
            yield Plan(
                "decision diagram",
                expand,
                lambda: remember(key, lambda: Expanded(build().polynomial())),
            )
        else:
            yield Plan("decision diagram", pointwise, build)


def _diagram(
    system: SetSystem, at_least: int, remember: Remember
) -> tuple[float, Callable[[], frontier.Diagram]] | None:
    """The predicted size of the diagram, from a short probe, and a function that builds it."""
    if system.members.nnz > frontier.MOST_MEMBERSHIPS:
        return None

    def probe() -> frontier.Diagram | frontier.Sweep:
        sweep = frontier.Sweep(system, at_least)
        return sweep.diagram() if sweep.advance(_PROBE_STATES / (1 + 14 * sweep.wide)) else sweep

    found = remember(("diagram", system, at_least), probe)
    if isinstance(found, frontier.Diagram):
        return found.size, lambda: found
    predicted = found.predicted_states()

    def finish() -> frontier.Diagram:
        most = min(10 * predicted, frontier.MOST_STATES / (1 + 4 * found.wide))
        if not found.advance(most):
            raise TooLargeError(
                f"the decision diagram passed {found.built:,} states; use --method bounds or "
                "--method monte-carlo"
            )
        diagram: frontier.Diagram = found.diagram()
        return diagram

    return predicted * (1 + 2 * found.wide), finish
