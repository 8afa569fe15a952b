"""Infinite sets of sizes, and proofs that go through them case by case.

A region is origin + x1 d1 + x2 d2 + ... for all whole x1, x2, ... >= 0. A rewriting that holds in
only a part of a region cuts it. The parts of a cut cover the region, so a statement is proven once
it is proven for each part. A part with no direction left is one size, and is simply evaluated.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

Sizes = tuple[int, ...]  # a value for each parameter


def _moved(start: Sizes, step: Sizes, times: int = 1) -> Sizes:
    return tuple(a + times * b for a, b in zip(start, step, strict=True))


@dataclass(frozen=True)
class Region:
    """The sizes reached from `origin` by any numbers of steps in `directions`."""

    origin: Sizes
    directions: tuple[Sizes, ...]

    @classmethod
    def above(cls, origin: Sizes, free: Iterable[int]) -> Region:
        """The sizes from `origin` on, where the parameters with the indices `free` may grow."""
        return cls(origin, tuple(tuple(int(i == j) for j in range(len(origin))) for i in free))

    def _shifted(self, i: int, times: int) -> Region:
        return replace(self, origin=_moved(self.origin, self.directions[i], times))

    def _turned(self, i: int, j: int) -> Region:
        """With direction j added to direction i."""
        directions = list(self.directions)
        directions[i] = _moved(directions[i], directions[j])
        return replace(self, directions=tuple(directions))

    def by_threshold(self, i: int, least: int) -> Iterator[Region]:
        """The part with x_i >= `least`, and one part for each smaller x_i."""
        yield self._shifted(i, least)
        others = self.directions[:i] + self.directions[i + 1 :]
        for value in reversed(range(least)):
            yield Region(self._shifted(i, value).origin, others)

    def by_order(self, i: int, j: int) -> list[Region]:
        """The parts with x_i >= x_j and with x_i < x_j."""
        return [self._turned(j, i), self._shifted(j, 1)._turned(i, j)]

    def by_parity(self, i: int) -> list[Region]:
        """The parts with even and with odd x_i."""
        return [self._turned(i, i), self._shifted(i, 1)._turned(i, i)]


class Cut(Exception):
    """Raised to ask that a region be treated in these parts."""

    def __init__(self, parts: Iterable[Region]) -> None:
        self.parts = iter(parts)


def first_gap(whole: Region, proven: Callable[[Region], bool]) -> Region | None:
    """A part of `whole` that is not `proven`, or None if there is none."""
    waiting = [iter([whole])]
    while waiting:
        if (region := next(waiting[-1], None)) is None:
            waiting.pop()
            continue
        try:
            if not proven(region):
                return region
        except Cut as cut:
            waiting.append(cut.parts)
    return None
