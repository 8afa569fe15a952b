"""How results name their point."""

from __future__ import annotations

from typing import TypedDict

from subrel.model.case import Case
from subrel.model.faults import LINK, NODE, Point
from subrel.numeric.real import Real


class PointFields(TypedDict):
    """The fields of `AtPoint`."""

    p: Real
    q: Real
    time: Real | None
    fault_count: int | None
    link_p: Real | None
    domain_p: Real | None


def point_fields(case: Case, point: Point) -> PointFields:
    """Those of one point."""
    p, q = point.chances[NODE].printed()
    covered = case.domains is not None and case.domains.covered
    return {
        "p": p,
        "q": q,
        "time": None if point.time is None else Real(point.time),
        "fault_count": point.fault_count,
        "link_p": point.chances[LINK].printed()[0] if case.links_fail else None,
        "domain_p": point.chances[-1].printed()[0] if covered else None,
    }
