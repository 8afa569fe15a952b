"""What known faults leave of a requirement: intact subnetworks, or a placement."""

from __future__ import annotations

from dataclasses import dataclass, replace

from subrel.api.cases import Cases
from subrel.api.requirement import Requirement
from subrel.errors import note, option
from subrel.questions import search
from subrel.questions.placement import DEFAULT_MAX_TIME
from subrel.results.answers import Search


@dataclass(frozen=True, kw_only=True)
class SearchLimits:
    """How many subnetworks a search may name, and its seconds for placing them."""

    limit: int = search.DEFAULT_LIMIT
    max_time: float = DEFAULT_MAX_TIME
    workers: int | None = None  # a search takes one thread, which any number allows


def what_is_left(
    cases: Cases, requirement: Requirement, faults: search.FailedElements, limits: SearchLimits
) -> Search:
    """The subnetworks that avoid `faults`, or a placement of them if they must share no node."""
    subnetworks = requirement.subnetworks
    _, faulty_links = faults
    case = cases.alike(links=faulty_links is not None)
    cases.for_requirement(case, requirement)  # for its checks of J
    if requirement.side_by_side and case.count:
        case = cases.side_by_side(case, requirement)
        return search.side_by_side(
            subnetworks,
            case,
            faults,
            requirement.jobs,
            requirement.per_job,
            limits.limit,
            limits.max_time,
        )
    intact = search.search(subnetworks, faults, requirement.needed, limits.limit)
    if requirement.side_by_side:  # there is no subnetwork, so the empty placement is the best
        return replace(intact, upper=0)
    return intact


def note_unnamed(left: Search) -> None:
    """Say so if a search names fewer subnetworks than it counts."""
    if not left.complete:
        note(
            f"{len(left.subnetworks):,} of the {left.count:,} subnetworks are named; "
            f"{option('limit')} sets how many"
        )
