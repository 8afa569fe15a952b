"""What is known so far about the size of a smallest cut, and the searches that narrow it."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from subrel.model.sets import Array
from subrel.runtime.deadline import Deadline

TURN_WORK = 1_000_000  # a choice: about 10 ms of a local search, so Ctrl-C need not wait longer


class LowerBound(NamedTuple):
    """No cut has fewer than `faults` faults. `source` names the argument that proves it."""

    faults: int
    source: str


class Cut(NamedTuple):
    """Faults that are enough, as words or as atoms. `source` names the method that gave them."""

    faults: Array
    source: str

    @property
    def are_words(self) -> bool:
        """Whether each fault is a row of symbols, and not the number of an atom."""
        return self.faults.ndim == 2


def strongest(*bounds: LowerBound) -> LowerBound:
    """The largest of `bounds`, and the first of those that are equal."""
    return max(bounds, key=lambda bound: bound.faults)


class Gap:
    """The best lower bound and the smallest cut. The methods that take turns all work on one."""

    def __init__(self, lower: LowerBound) -> None:
        self.lower = lower
        self.cut: Cut | None = None

    @property
    def upper(self) -> float:
        """The size of the smallest cut; infinite while there is none."""
        return math.inf if self.cut is None else len(self.cut.faults)

    @property
    def is_open(self) -> bool:
        """Whether a smaller cut might exist."""
        return self.lower.faults < self.upper

    def prove(self, bound: LowerBound) -> None:
        """Keep `bound` if it is the best so far."""
        self.lower = strongest(self.lower, bound)

    def offer(self, cut: Cut) -> None:
        """Keep `cut` if it is the smallest so far."""
        if len(cut.faults) < self.upper:
            self.cut = cut


class LocalSearch(ABC):
    """A search that offers ever smaller cuts to `gap`. It can be stopped and continued.

    It works in turns, which are measured in work and not in time. Its seed is fixed, so the clock
    decides only where it stops.
    """

    def __init__(self, gap: Gap) -> None:
        self.gap = gap
        self.turns = 0

    @abstractmethod
    def take_turn(self) -> None:
        """Do about `TURN_WORK` of work."""

    def run(self, deadline: Deadline, patience: float = math.inf) -> None:
        """Search until the gap closes, the time ends, or `patience` turns in a row are in vain."""
        in_vain = 0
        while self.gap.is_open and deadline.left and in_vain < patience:
            before = self.gap.upper
            self.turns += 1
            self.take_turn()
            in_vain = 0 if self.gap.upper < before else in_vain + 1
