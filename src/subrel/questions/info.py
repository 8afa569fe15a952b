"""Sizes, notation, and which methods can reach a case."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from subrel.engines.query import Query
from subrel.engines.sampling import source
from subrel.errors import TooLargeError, flag
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.faults import Chance, Point
from subrel.networks.copies import Subnetworks
from subrel.questions import planner
from subrel.results.answers import Info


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
        disjoint=case.without_rule.disjoint
        if case.counts_whole_subnetworks
        else case.without_rule.count == case.max_jobs,
        notation=f"{topology.notation}; {copies.notation}",
        methods=_reach(case, at_least),
    )


def _reach(case: Case, at_least: int) -> dict[str, str]:
    point = Point((Chance(Fraction(1, 2)),) * case.classes)
    case, sure = case.conditioned_on(point)
    query, budget = Query(case, at_least - sure, [point]), limits.DEFAULT_BUDGET
    if not 0 < query.at_least <= case.max_jobs:
        return {"exact": "yes: R does not depend on the faults"}
    exact = "no"
    if plan := planner.best(planner.VALUES, query):
        exact = "yes" if plan.seconds <= budget else f"not within the default {flag('budget')}"
        exact += f": {plan.name}, {limits.duration(plan.seconds)}"
    if not case.rule.additive:
        listed = "yes, on the list" if at_least == 1 and case.without_rule.memberships else "no"
        sampled = "yes" if case.memberships or case.count <= source.MOST_SLOTS else "no"
        others = dict.fromkeys(("bonferroni", "independent", "rare-event"), listed)
        return {"exact": exact, "bounds": "yes", "monte-carlo": sampled, **others}
    order, most = 0, min(10, case.count - query.at_least + 1)
    while order < most:
        # Any plan within the budget will do, and those for all sums are the quickest to make.
        sums = planner.best(planner.SUMS[::-1], Query(case, query.at_least + order), budget)
        if sums is None or sums.seconds > budget:
            break
        order += 1
    series = f"yes: to order {order}{' and beyond' if order == most else ''}"
    plainly = tails = "no"
    with suppress(TooLargeError):
        draws = planner.draws(replace(query, everywhere=True))
        plainly = f"yes: {draws.name}, {limits.duration(draws.seconds * 1e6)} for 10^6 trials"
        tails = "yes: in both tails" if planner.best(planner.TAILS, query) else "yes: for a tiny R"
    return {
        "exact": exact,
        "bounds": "yes",
        "bonferroni": series if order else "no",
        "independent": "yes, as an approximation",
        "monte-carlo": plainly,
        "rare-event": tails,
    }
