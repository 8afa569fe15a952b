"""The structure that a mesh or torus declares, so that engines need not list its boxes."""

import math
from dataclasses import dataclass
from functools import cached_property

Sides = tuple[int, ...]


@dataclass(frozen=True)
class Boxes:
    """The boxes with any of the `orientations` in a grid, with the links among their nodes.

    Elements lie in *layers* that each have the grid's shape. Layer 0 is the nodes, and layer a + 1
    holds the link from each node to the next along axis a.
    """

    shape: Sides
    wraps: bool
    aligned: bool
    orientations: tuple[Sides, ...]

    def starts(self, sides: Sides) -> list[range]:
        """Along each axis, where a box may begin."""
        slides = self.wraps and not self.aligned
        return [
            range(0, n if slides and side < n else n - side + 1, side if self.aligned else 1)
            for side, n in zip(sides, self.shape, strict=True)
        ]

    @cached_property
    def counts(self) -> list[int]:
        """The number of boxes in each orientation."""
        return [math.prod(map(len, self.starts(sides))) for sides in self.orientations]

    def window(self, sides: Sides, layer: int) -> Sides:
        """The part of a layer that a box holds, as sides from the box's first corner."""
        return tuple(
            line_links(side, n, self.wraps) if axis + 1 == layer else side
            for axis, (side, n) in enumerate(zip(sides, self.shape, strict=True))
        )

    def sizes(self, sides: Sides) -> tuple[int, int]:
        """The nodes and the links of a box."""
        nodes, *links = (math.prod(self.window(sides, i)) for i in range(len(sides) + 1))
        return nodes, sum(links)

    def tiling(self) -> tuple[Sides, int]:
        """The orientation in which most boxes lie side by side, and how many do."""
        fits = {s: math.prod(map(int.__floordiv__, self.shape, s)) for s in self.orientations}
        return max(fits.items(), key=lambda pair: pair[1])

    def disjoint(self, nodes: bool) -> bool:
        """Whether no two boxes share a link, nor, with `nodes`, a node."""
        first = self.orientations[0]
        if nodes or max(first) < math.prod(first):
            return self.tiling()[1] == sum(self.counts)
        # Straight lines share links only along their own axis.
        shifts = (len(self.starts(s)[s.index(max(s))]) for s in self.orientations)
        return self.aligned or max(first) <= 2 or max(shifts) == 1


def line_links(span: int, size: int, wraps: bool) -> int:
    """The links among `span` consecutive nodes of a line or a ring. A ring of two has one link."""
    return span if wraps and span == size > 2 else span - 1
