"""Sizes, notation, and which methods can reach a case."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any

from subrel.engines.sampling import plain
from subrel.engines.sampling.line import lines
from subrel.engines.sampling.splitting import SLOWEST_RUN
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.faults import Chance, Point
from subrel.model.record import Record
from subrel.networks.copies import Copies
from subrel.networks.topology import Topology
from subrel.questions import proofs
from subrel.questions.sampled import splitting_seconds
from subrel.runtime.runner import Runner


@dataclass(frozen=True, kw_only=True)
class Info(Record):
    """`methods` says for each method whether it reaches the case. Its times are predictions."""

    network: str
    nodes: int
    links: int
    subnetwork: str | None = None
    subnetworks: int | None = None
    subnetwork_nodes: int | None = None
    disjoint: bool | None = None
    notation: str
    methods: dict[str, str] | None = None

    def to_dict(self) -> dict[str, Any]:
        """All fields by name, with None for those that do not apply."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


def network_info(topology: Topology) -> Info:
    """The facts of a network for which no subnetwork is named."""
    return Info(
        network=topology.name,
        nodes=topology.node_count,
        links=topology.link_count,
        notation=topology.notation,
    )


def info(copies: Copies, case: Case, at_least: int) -> Info:
    """The facts of a case."""
    topology = copies.topology
    return Info(
        network=topology.name,
        nodes=topology.node_count,
        links=topology.link_count,
        subnetwork=copies.description,
        subnetworks=case.count,
        subnetwork_nodes=copies.size,
        disjoint=case.disjoint,
        notation=f"{topology.notation}; {copies.notation}",
        methods=_reach(case, at_least),
    )


def _reach(case: Case, at_least: int) -> dict[str, str]:
    point, runner = Point((Chance(Fraction(1, 2)),) * case.classes), Runner()
    case, sure = case.given(point)
    at_least -= sure
    if not 0 < at_least <= case.count:
        return {"exact": "yes: R does not depend on the faults"}
    plan, budget = proofs.exact_plan(case, at_least, [point], runner), limits.DEFAULT_BUDGET
    exact = "no"
    if plan is not None:
        exact = "yes" if plan.seconds <= budget else "not within the default --budget"
        exact += f": {plan.name}, {limits.duration(plan.seconds)}"
    order = 0
    while order < 10 and at_least + order <= case.count:
        sums = proofs.sums_plan(case, at_least + order, runner)
        if sums is None or sums.seconds > budget:
            break
        order += 1
    beyond = order == 10 or at_least + order > case.count
    (line,) = lines(case, [point])
    sampler, seconds = min(
        plain.costs(case, line, [at_least], math.inf).items(), key=lambda x: x[1]
    )
    samples = seconds <= plain.SLOWEST_TRIAL
    tails = (
        "in both tails"
        if splitting_seconds(case, (point, at_least)) <= SLOWEST_RUN
        else "for a tiny R"
    )
    return {
        "exact": exact,
        "bounds": "yes",
        "bonferroni": f"yes: to order {order}{' and beyond' * beyond}" if order else "no",
        "independent": "yes, as an approximation",
        "monte-carlo": f"yes: {sampler}, {limits.duration(seconds * 1e6)} for 10^6 trials"
        if samples
        else "no",
        "rare-event": f"yes: {tails}" if samples else "no",
    }
