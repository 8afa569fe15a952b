"""Sizes, notation, and which methods can reach a case."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from subrel.engines import registry
from subrel.engines.engine import Product
from subrel.engines.plan import Route
from subrel.engines.query import Query, TailQuery, Target
from subrel.engines.registry import REGISTRY
from subrel.engines.sampling.sampler import require_speed
from subrel.errors import TooLargeError, flag
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.faults import Chance, Point
from subrel.networks.subnetworks import Subnetworks
from subrel.results.answers import Info
from subrel.results.record import Method

T = TypeVar("T")

_HIGHEST_ORDER = 10  # that is looked at


def info(copies: Subnetworks, case: Case, at_least: int) -> Info:
    """The facts of a case."""
    topology = copies.topology
    return Info(
        network=topology.name,
        nodes=topology.node_count,
        links=topology.link_count,
        subnetwork=copies.description,
        subnetworks=case.without_rule.count,
        subnetwork_nodes=copies.size,
        disjoint=_disjoint(case),
        notation=f"{topology.notation}; {copies.notation}",
        methods=_reach(case, at_least),
    )


def _disjoint(case: Case) -> bool:
    """Whether no two subnetworks share an element that can fail."""
    if case.counts_whole_subnetworks:
        return case.without_rule.disjoint
    return case.without_rule.count == case.max_jobs  # then all of them fit at once


def _reach(case: Case, at_least: int) -> dict[str, str]:
    """For each method, what the registry's plans say about its reach."""
    point = Point((Chance(Fraction(1, 2)),) * case.classes)
    case, sure = case.conditioned_on(point)
    query = Query.about(case, [Target(point, at_least - sure)])
    if not 0 < query.at_least <= case.max_jobs:
        return {"exact": "yes: R does not depend on the faults"}
    # A method with no engine for the rule still serves J = 1, if the subnetworks can be listed.
    by_list = "yes, on the list" if at_least == 1 and case.without_rule.memberships else "no"
    return {
        method: reach(query) if REGISTRY.has_method(method, case.rule) else by_list
        for method, reach in _REACH.items()
    }


def _exact(query: Query) -> str:
    route = REGISTRY.best(registry.VALUE, query)
    if route is None:
        return "no"
    cost = f"{route.name}, {limits.duration(route.seconds)}"
    if route.seconds > limits.DEFAULT_BUDGET:
        return f"not within the default {flag('budget')}: {cost}"
    return f"yes: {cost}"


def _bounds(query: Query) -> str:
    return "yes" if REGISTRY.best(registry.INEQUALITIES, query) else "no"


def _bonferroni(query: Query) -> str:
    most = min(_HIGHEST_ORDER, query.case.count - query.at_least + 1)
    order = 0
    while order < most and _has_sums(Query(query.case, query.at_least + order)):
        order += 1
    if not order:
        return "no"
    return f"yes: to order {order}" + (" and beyond" if order == most else "")


def _has_sums(query: Query) -> bool:
    # Any plan within the budget will do, and the last engine's are the quickest to make.
    engines = reversed(REGISTRY.engines(registry.SUMS))
    routes = (route for engine in engines for route in engine.routes(query))
    return any(route.seconds <= limits.DEFAULT_BUDGET for route in routes)


def _independent(query: Query) -> str:
    return "yes, as an approximation"


def _fast_enough(product: Product[Query, T], query: Query) -> Route[T] | None:
    """The best plan for trials, unless even one would be refused."""
    with suppress(TooLargeError):
        route = REGISTRY.require(product, replace(query, everywhere=True))
        require_speed(route.seconds)
        return route
    return None


def _plain_sampling(query: Query) -> str:
    if not REGISTRY.supplies(registry.DRAWS, query.case.rule):
        # A packer's time cannot be told without some trials.
        return "yes" if _fast_enough(registry.CURVE_SAMPLER, query) else "no"
    route = _fast_enough(registry.DRAWS, query)
    if route is None:
        return "no"
    return f"yes: {route.name}, {limits.duration(route.seconds * 1e6)} for 10^6 trials"


def _rare_events(query: Query) -> str:
    if not _fast_enough(registry.DRAWS, query):
        return "no"
    tail = TailQuery.about(query.case, query.targets)
    return (
        "yes: in both tails" if REGISTRY.best(registry.TAIL_SAMPLER, tail) else "yes: for a tiny R"
    )


_REACH: dict[Method, Callable[[Query], str]] = {
    "exact": _exact,
    "bounds": _bounds,
    "bonferroni": _bonferroni,
    "independent": _independent,
    "monte-carlo": _plain_sampling,
    "rare-event": _rare_events,
}
