"""How results name their point."""

from __future__ import annotations

from typing import TypedDict

from subrel.model.case import Case
from subrel.model.faults import LINK, NODE, Point
from subrel.numeric.real import Real


class PointFields(TypedDict):
    """The fields by which a result says at which point it holds, as in `AtPoint`."""

    p: Real
    q: Real
    time: Real | None
    unit: str | None
    fault_count: int | None
    link_p: Real | None
    domain_p: Real | None


def point_fields(case: Case, point: Point) -> PointFields:
    """The fields that describe `point`. Those that do not apply to `case` are None."""
    p, q = point.chances[NODE].printed()
    link_p = None
    if case.links_fail:
        link_p, _ = point.chances[LINK].printed()
    domain_p = None
    if case.domains is not None and case.domains.covered:
        domain_p, _ = point.chances[-1].printed()
    return {
        "p": p,
        "q": q,
        "time": None if point.time is None else Real(point.time),
        "unit": point.unit,
        "fault_count": point.fault_count,
        "link_p": link_p,
        "domain_p": domain_p,
    }
