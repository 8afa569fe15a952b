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
    """The sides of such a box within `shape`, if any fits."""
    fits, best, volume = cache(fits), None, 0
    ranges = [(-math.prod(shape), (1,) * len(shape), shape)]
    while ranges and -ranges[0][0] > volume:
        most, low, high = heapq.heappop(ranges)
        # To beat the best, each side must be so long even where the others are at their longest.
        low = tuple(max(a, volume * b // -most + 1) for a, b in zip(low, high, strict=True))
        if not fits(low):
            continue
        for own in (low, tuple((a + b + 1) // 2 for a, b in zip(low, high, strict=True))):
            if math.prod(own) > volume and fits(own):
                best, volume = own, math.prod(own)
        axis = max(range(len(shape)), key=lambda a: high[a] / low[a])
        middle = math.isqrt(low[axis] * high[axis])
        if middle < high[axis]:
            shorter = (*high[:axis], middle, *high[axis + 1 :])
            heapq.heappush(ranges, (-math.prod(shorter), low, shorter))
            heapq.heappush(ranges, (most, (*low[:axis], middle + 1, *low[axis + 1 :]), high))
    return best
