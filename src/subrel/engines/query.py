"""What is put to an engine. It answers with `Plan`s: what it can do, and at what cost."""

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
    """One value to find: at a point, for a number of jobs."""

    point: Point
    at_least: int = 1


@dataclass(frozen=True)
class Query:
    """Do at least `at_least` jobs fit in `case` at `points`?

    Attributes:
        everywhere: The answer must serve every p, as a polynomial or a lifetime does.
        among: The values of J that are asked together, rising, if there are several.
        targets: For a sampler, the J that is asked at each of `points`.
    """

    case: Case
    at_least: int = 1
    points: Sequence[Point] = ()
    runner: Runner = field(default_factory=Runner)
    everywhere: bool = False
    among: Sequence[int] = ()
    targets: Sequence[Target] = ()

    @classmethod
    def about(cls, case: Case, targets: Sequence[Target], **more: Any) -> Self:
        """The query for a sampler that serves all of `targets` at once."""
        among = sorted({target.at_least for target in targets})
        points = [target.point for target in targets]
        return cls(case, among[0], points, among=among, targets=targets, **more)

    @property
    def values_of_j(self) -> Sequence[int]:
        """All values of J that are asked together."""
        return self.among or [self.at_least]


@dataclass(frozen=True)
class SeriesQuery(Query):
    """A query for inclusion-exclusion, cut after `order` terms."""

    order: int = 2


@dataclass(frozen=True)
class CapacityQuery(Query):
    """A query for the number of jobs of `per_job` subnetworks, if `sure` more always fit."""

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
