"""Infinite sets of sizes, and proofs that go through them case by case.

A *region* is the set of sizes origin + x_0 d_0 + x_1 d_1 + ... for all whole x_i >= 0. For example,
n >= 4 and k >= 2 is the region with the origin (4, 2) and the directions (1, 0) and (0, 1).

A step of a proof that holds in only a part of a region splits it. The parts are regions again and
cover the whole, so a statement is proven once it is proven for each part. A part with no direction
left is a single size, at which the statement is simply evaluated.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

Sizes = tuple[int, ...]  # a value for each parameter


def _moved(start: Sizes, direction: Sizes, steps: int = 1) -> Sizes:
    return tuple(size + steps * change for size, change in zip(start, direction, strict=True))


@dataclass(frozen=True)
class Region:
    """The sizes reached from `origin` by x_i >= 0 steps in each of the `directions`."""

    origin: Sizes
    directions: tuple[Sizes, ...]

    @classmethod
    def above(cls, origin: Sizes, free: Iterable[int]) -> Region:
        """The sizes from `origin` on, where the parameters with the indices `free` may grow."""
        parameters = range(len(origin))
        unit_vectors = (tuple(1 if j == i else 0 for j in parameters) for i in free)
        return cls(origin, tuple(unit_vectors))

    def _shifted(self, i: int, steps: int) -> Region:
        """The part with x_i >= `steps`."""
        return replace(self, origin=_moved(self.origin, self.directions[i], steps))

    def _sheared(self, i: int, j: int) -> Region:
        """The part with x_j >= x_i, or for j = i the part with even x_i.

        Direction j is added to direction i, so every step along i brings one along j.
        """
        directions = list(self.directions)
        directions[i] = _moved(directions[i], directions[j])
        return replace(self, directions=tuple(directions))

    def by_threshold(self, i: int, least: int) -> Iterator[Region]:
        """The part with x_i >= `least`, and one part for each smaller x_i."""
        yield self._shifted(i, least)
        other_directions = self.directions[:i] + self.directions[i + 1 :]
        for steps in reversed(range(least)):
            yield Region(self._shifted(i, steps).origin, other_directions)

    def by_order(self, i: int, j: int) -> list[Region]:
        """The parts with x_i >= x_j and with x_i < x_j."""
        return [self._sheared(j, i), self._shifted(j, 1)._sheared(i, j)]

    def by_parity(self, i: int) -> list[Region]:
        """The parts with even and with odd x_i."""
        return [self._sheared(i, i), self._shifted(i, 1)._sheared(i, i)]


class SplitRegion(Exception):
    """Raised in a proof to ask that its region be treated in these parts, which cover it."""

    def __init__(self, parts: Iterable[Region]) -> None:
        self.parts = iter(parts)


def first_gap(whole: Region, proven: Callable[[Region], bool]) -> Region | None:
    """The first part of `whole` that is not `proven`, or None if all are.

    `proven` may raise `SplitRegion` instead of answering. Those parts are then tried first.
    """
    open_splits = [iter([whole])]  # a stack, with the parts of each split that are still to try
    while open_splits:
        region = next(open_splits[-1], None)
        if region is None:
            open_splits.pop()
            continue
        try:
            if not proven(region):
                return region
        except SplitRegion as split:
            open_splits.append(split.parts)
    return None
