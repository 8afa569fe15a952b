"""Queries, which are put to engines. An engine answers with `Plan`s: what it can do, and how fast.

J is the number of jobs that must fit for the system to work. In the code it is `at_least`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self, TypeAlias, TypeVar

from subrel.engines.plan import Plan
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.model.sets import Array
from subrel.runtime.runner import Runner

T = TypeVar("T")


class Target(NamedTuple):
    """One value to find: that at a `point`, where `at_least` jobs must fit."""

    point: Point
    at_least: int = 1


@dataclass(frozen=True)
class Query:
    """Do at least `at_least` jobs fit in `case` at `points`?

    Attributes:
        everywhere: The answer must serve every p, as a polynomial or a lifetime does.
        among: The values of J that are asked together, rising, if there are several.
        targets: For a sampler, each of `points` with the J that is asked there.
    """

    case: Case
    at_least: int = 1
    points: Sequence[Point] = ()
    runner: Runner = field(default_factory=Runner)
    everywhere: bool = False
    among: Sequence[int] = ()
    targets: Sequence[Target] = ()

    @classmethod
    def about(cls, case: Case, targets: Sequence[Target], **fields: Any) -> Self:
        """The query for a sampler that serves all of `targets` at once, with any other `fields`."""
        among = sorted({target.at_least for target in targets})
        points = [target.point for target in targets]
        return cls(case, among[0], points, among=among, targets=targets, **fields)

    @property
    def values_of_j(self) -> Sequence[int]:
        """All values of J that are asked together."""
        return self.among if self.among else [self.at_least]


@dataclass(frozen=True)
class SeriesQuery(Query):
    """A query for inclusion-exclusion, cut after `order` terms."""

    order: int = 2


@dataclass(frozen=True)
class CapacityQuery(Query):
    """A query for the distribution of the number of jobs.

    If the case's rule gives a count of Z, then (Z + `sure`) // `per_job` jobs fit. `sure` counts
    the subnetworks that were taken out of the case because they never fail.
    """

    sure: int = 0
    per_job: int = 1


@dataclass(frozen=True)
class TailQuery(Query):
    """A query for a tiny 1 - R, or with `climb` for a tiny R.

    `failure_modes` are the ways into that tail which a population would not meet on its own.
    """

    climb: bool = False
    seed: int = 0
    failure_modes: Sequence[Array] = ()


# An engine that builds on others is given this as its first argument: their best plan for a query.
Planner: TypeAlias = Callable[[Query], Plan[T] | None]
