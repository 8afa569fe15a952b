"""The box with the most nodes that still fits, by branch and bound over its sides.

A box fits wherever a longer one does. So a range of sides is dropped if its shortest box does not
fit, or if its longest is no larger than the best so far.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from functools import cache

from subrel.model.boxes import Sides


def largest_box(shape: Sides, fits: Callable[[Sides], bool]) -> Sides | None:
    """The sides of the box of most nodes that `fits`, within a grid of `shape`; None if none does.

    >>> largest_box((6, 6), lambda sides: sides[0] + 2 * sides[1] <= 8)
    (4, 2)
    """
    fits = cache(fits)
    best = None
    best_volume = 0
    # A heap of ranges: minus the volume of the longest box, the shortest sides, the longest sides.
    ranges = [(-math.prod(shape), (1,) * len(shape), shape)]
    while ranges and -ranges[0][0] > best_volume:
        _, shortest, longest = heapq.heappop(ranges)
        most_volume = math.prod(longest)
        # To beat the best, each side must be so long even where the others are at their longest.
        needed = (best_volume * side // most_volume + 1 for side in longest)
        shortest = tuple(map(max, shortest, needed))
        if not fits(shortest):
            continue
        halfway = tuple((low + high + 1) // 2 for low, high in zip(shortest, longest, strict=True))
        for sides in (shortest, halfway):
            if math.prod(sides) > best_volume and fits(sides):
                best = sides
                best_volume = math.prod(sides)
        # Split the axis whose sides differ by the largest factor, at their geometric mean.
        axis = max(range(len(shape)), key=lambda axis: longest[axis] / shortest[axis])
        middle = math.isqrt(shortest[axis] * longest[axis])
        if middle < longest[axis]:
            up_to_middle = _with_side(longest, axis, middle)
            past_middle = _with_side(shortest, axis, middle + 1)
            heapq.heappush(ranges, (-math.prod(up_to_middle), shortest, up_to_middle))
            heapq.heappush(ranges, (-most_volume, past_middle, longest))
    return best


def _with_side(sides: Sides, axis: int, side: int) -> Sides:
    return (*sides[:axis], side, *sides[axis + 1 :])
