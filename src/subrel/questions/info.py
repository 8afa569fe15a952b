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
from subrel.networks.standard import StandardSubnetworks
from subrel.networks.subnetworks import Subnetworks
from subrel.results.answers import Info
from subrel.results.record import Method

T = TypeVar("T")

_HIGHEST_ORDER = 10  # of Bonferroni's bounds; higher ones are reported as "and beyond"


def info(subnetworks: Subnetworks, case: Case, at_least: int) -> Info:
    """The sizes of a network and its subnetworks, and what each method can do for `case`."""
    topology = subnetworks.topology
    sizes = Info(
        network=topology.name,
        nodes=topology.node_count,
        links=topology.link_count,
        subnetwork=subnetworks.description,
        subnetworks=case.without_rule.count,
        subnetwork_nodes=subnetworks.size,
        notation=f"{topology.notation}; {subnetworks.notation}",
    )
    # A family's subnetworks can always be counted, even where every method needs their list.
    is_family = isinstance(subnetworks, StandardSubnetworks)
    if is_family and not case.declared and case.memberships is None:
        return replace(sizes, methods=dict.fromkeys(_REACH, "no: too large to list"))
    return replace(sizes, disjoint=_are_disjoint(case), methods=_reach_by_method(case, at_least))


def _are_disjoint(case: Case) -> bool:
    """Whether no two subnetworks share an element that can fail."""
    if case.counts_whole_subnetworks:
        return case.without_rule.disjoint
    return case.without_rule.count == case.max_jobs  # then all of them fit at once


def _reach_by_method(case: Case, at_least: int) -> dict[str, str]:
    """For each method, what the registry's plans say about its reach."""
    # Any point will do at which every element is uncertain.
    point = Point((Chance(Fraction(1, 2)),) * case.classes)
    case, sure = case.conditioned_on(point)
    query = Query.about(case, [Target(point, at_least - sure)])
    if not 0 < query.at_least <= case.max_jobs:
        return {"exact": "yes: R does not depend on the faults"}
    # A method with no engine for the rule still serves J = 1, if the subnetworks can be listed.
    by_list = "yes, on the list" if at_least == 1 and case.without_rule.memberships else "no"
    reaches: dict[str, str] = {}
    for method, reach in _REACH.items():
        reaches[method] = reach(query) if REGISTRY.has_method(method, case.rule) else by_list
    return reaches


def _reach_of_exact(query: Query) -> str:
    route = REGISTRY.best(registry.VALUE, query)
    if route is None:
        return "no"
    cost = f"{route.name}, {limits.duration(route.seconds)}"
    if route.seconds > limits.DEFAULT_BUDGET:
        return f"not within the default {flag('budget')}: {cost}"
    return f"yes: {cost}"


def _reach_of_bounds(query: Query) -> str:
    return "yes" if REGISTRY.best(registry.INEQUALITIES, query) else "no"


def _reach_of_bonferroni(query: Query) -> str:
    terms_of_whole_series = query.case.count - query.at_least + 1
    highest = min(_HIGHEST_ORDER, terms_of_whole_series)
    order = 0
    while order < highest and _has_affordable_sums(Query(query.case, query.at_least + order)):
        order += 1
    if order == 0:
        return "no"
    if order == highest:
        return f"yes: to order {order} and beyond"
    return f"yes: to order {order}"


def _has_affordable_sums(query: Query) -> bool:
    """Whether S_1 to S_r, with r the query's `at_least`, are within the default budget."""
    # Any plan within the budget will do, and the last engine's are the quickest to make.
    engines = reversed(REGISTRY.engines(registry.SUMS))
    routes = (route for engine in engines for route in engine.routes(query))
    return any(route.seconds <= limits.DEFAULT_BUDGET for route in routes)


def _reach_of_independent(query: Query) -> str:
    return "yes, as an approximation"


def _sampling_route(product: Product[Query, T], query: Query) -> Route[T] | None:
    """The best plan for trials, unless even one would be refused."""
    with suppress(TooLargeError):
        route = REGISTRY.require(product, replace(query, everywhere=True))
        require_speed(route.seconds)
        return route
    return None


def _reach_of_monte_carlo(query: Query) -> str:
    if not REGISTRY.supplies(registry.DRAWS, query.case.rule):
        # A packer's time cannot be told without some trials.
        return "yes" if _sampling_route(registry.CURVE_SAMPLER, query) else "no"
    route = _sampling_route(registry.DRAWS, query)
    if route is None:
        return "no"
    return f"yes: {route.name}, {limits.duration(route.seconds * 1e6)} for 10^6 trials"


def _reach_of_rare_event(query: Query) -> str:
    if not _sampling_route(registry.DRAWS, query):
        return "no"
    tail = TailQuery.about(query.case, query.targets)
    if REGISTRY.best(registry.TAIL_SAMPLER, tail):
        return "yes: in both tails"
    return "yes: for a tiny R"


_REACH: dict[Method, Callable[[Query], str]] = {
    "exact": _reach_of_exact,
    "bounds": _reach_of_bounds,
    "bonferroni": _reach_of_bonferroni,
    "independent": _reach_of_independent,
    "monte-carlo": _reach_of_monte_carlo,
    "rare-event": _reach_of_rare_event,
}
