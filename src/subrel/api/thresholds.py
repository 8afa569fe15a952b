"""From the options of `threshold` to its case, and to what is solved for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from subrel.api.cases import Cases
from subrel.errors import InputError, option
from subrel.model.case import Case
from subrel.model.fault_model import FaultModel
from subrel.model.faults import NODE
from subrel.questions.unknowns import MissionTime, NodeMtbf, NodeReliability, Unknown


def read_unknowns(cases: Cases, options: Mapping[str, Any]) -> tuple[Case, list[Unknown]]:
    """The case, and its unknown for each combination of the values that are held fixed.

    With a repair the unknown is a node's MTBF. Otherwise it is the time if anything has a failure
    rate, and else p.
    """
    keywords = {name for name, value in options.items() if value is not None}
    _refuse_misfits(keywords)
    case, points = cases.at_points(options, _with_placeholder)
    is_about_nodes = points[0].time is None
    if is_about_nodes and case.node_classes is not None and NODE not in case.node_classes:
        raise InputError(
            f"{option('node_p')} lists every node, so none is left to solve for",
            f"ask reliability with {option('target')} whether these nodes meet it",
        )
    if is_about_nodes and "mttr" not in keywords:
        return case, [NodeReliability(point) for point in points]
    if "atol" in keywords:
        raise InputError(
            f"{option('atol')} is for probabilities",
            f"give a time's precision with {option('rtol')}",
        )
    unknown_type = NodeMtbf if "mttr" in keywords else MissionTime
    return case, [unknown_type(point) for point in points]


def _with_placeholder(faults: FaultModel) -> FaultModel:
    """`faults`, with a value for the unknown that only marks its place."""
    if faults.mttr:
        if faults.nodes_fail:
            raise InputError(
                f"with {option('mttr')}, threshold solves for a node's MTBF",
                f"leave out how nodes fail, or ask reliability with {option('target')} whether "
                "these nodes meet it",
            )
        return replace(faults, mtbf=faults.mttr)
    if faults.failure_rates:
        return faults.at_unit_time()
    if faults.nodes_fail:
        raise InputError(
            "without a failure rate, threshold solves for p",
            f"leave out {option('p' if faults.p else 'q')}, or ask reliability for R at that point",
        )
    return replace(faults, p=[Fraction(1, 2)])


def _refuse_misfits(keywords: set[str]) -> None:
    if "time" in keywords:
        problem = "with a failure rate, threshold solves for the time"
        if "mttr" in keywords:
            problem = "the least MTBF is that for the steady state"
        raise InputError(problem, f"leave out {option('time')}")
    if "fault_count" in keywords:
        raise InputError(
            "threshold needs independent faults",
            f"leave out {option('fault_count')}, or give reliability a range of counts",
        )
    if "repair_rate" in keywords:
        raise InputError(
            "with repair, R is the chance to work at one moment, and says nothing of how long a "
            "job lasts",
            f"leave out {option('repair_rate')}; {option('mttr')} alone gives the least MTBF",
        )
    if "domain_mttr" in keywords and "mttr" not in keywords:
        raise InputError(
            "with repair, threshold solves for a node's MTBF",
            f"add {option('mttr')}, the mean time of a node's repair",
        )
