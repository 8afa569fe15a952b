"""What is put to every engine. It answers with `Plan`s: what it can do, and at what cost."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias, TypeVar

from subrel.engines.plan import Plan
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.runtime.runner import Runner

T = TypeVar("T")


@dataclass(frozen=True)
class Query:
    """Are at least `at_least` subnetworks of `case` intact at `points`?

    With `everywhere`, the answer must serve every p, as a polynomial or a lifetime does. `among`
    lists the values of J that are asked together, if there are several.
    """

    case: Case
    at_least: int = 1
    points: Sequence[Point] = ()
    runner: Runner = field(default_factory=Runner)
    everywhere: bool = False
    among: Sequence[int] = ()

    @property
    def values_of_j(self) -> Sequence[int]:
        """All that are asked together."""
        return self.among or [self.at_least]


Engine: TypeAlias = Callable[[Query], Iterable[Plan[T]]]
