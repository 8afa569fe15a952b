"""From the options of `threshold` to its case, and to what is solved for."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from subrel.api.cases import Cases
from subrel.errors import InputError, option
from subrel.model.case import Case
from subrel.options.table import FAILURE_RATES
from subrel.questions.unknowns import MissionTime, NodeReliability, Unknown


def read_unknowns(cases: Cases, options: Mapping[str, Any]) -> tuple[Case, list[Unknown]]:
    """The case, and its unknown for each combination of the values that are held fixed.

    With a failure rate the unknown is the time, and otherwise p.
    """
    keywords = {name for name, value in options.items() if value is not None}
    _refuse_misfits(keywords)
    # The value of the unknown in these points only marks its place.
    if keywords.intersection(FAILURE_RATES):
        if "atol" in keywords:
            raise InputError(
                f"{option('atol')} is for probabilities",
                f"give a time's precision with {option('rtol')}",
            )
        case, points = cases.at_points({**options, "time": 1})
        return case, [MissionTime(point) for point in points]
    for name in sorted(keywords & {"p", "q"}):
        raise InputError(
            "without a failure rate, threshold solves for p",
            f"leave out {option(name)}, or ask reliability for R at that point",
        )
    case, points = cases.at_points({**options, "p": "0.5"})
    return case, [NodeReliability(point) for point in points]


def _refuse_misfits(keywords: set[str]) -> None:
    if "time" in keywords:
        raise InputError(
            "with a failure rate, threshold solves for the time", f"leave out {option('time')}"
        )
    if "fault_count" in keywords:
        raise InputError(
            "threshold needs independent faults",
            f"leave out {option('fault_count')}, or give reliability a range of counts",
        )
    if "repair_rate" in keywords:
        raise InputError(
            "with repair, R is the chance to work at one moment, and says nothing of how long a "
            "job lasts",
            f"leave out {option('repair_rate')}; without any rate, the p that is found is the "
            "availability that a node needs",
        )
