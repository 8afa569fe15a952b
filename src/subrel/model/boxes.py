"""The structure that a mesh or torus declares, so that engines need not list its boxes."""

import math
from dataclasses import dataclass
from functools import cached_property

Sides = tuple[int, ...]  # the number of nodes along each axis


@dataclass(frozen=True)
class Boxes:
    """The boxes with any of the `orientations` in a grid, with the links among their nodes.

    The grid is a torus if it `wraps`, and else a mesh. An orientation gives the sides of a box, so
    a 2x3 box that may rotate has two. An `aligned` box begins only at multiples of its sides.

    Elements lie in *layers* that each have the grid's shape. Layer 0 is the nodes, and layer a + 1
    holds the link from each node to the next along axis a.
    """

    shape: Sides
    wraps: bool
    aligned: bool
    orientations: tuple[Sides, ...]

    def starts(self, sides: Sides) -> list[range]:
        """Along each axis, the coordinates at which a box with these `sides` may begin."""
        starts = []
        for side, length in zip(sides, self.shape, strict=True):
            if self.aligned:
                starts.append(range(0, length - side + 1, side))
            elif self.wraps and side < length:
                starts.append(range(length))
            else:  # also a box that spans a ring, since it is the same wherever it begins
                starts.append(range(length - side + 1))
        return starts

    @cached_property
    def counts(self) -> list[int]:
        """The number of boxes in each orientation."""
        return [math.prod(map(len, self.starts(sides))) for sides in self.orientations]

    def window(self, sides: Sides, layer: int) -> Sides:
        """The part of a layer that a box holds, as sides from the box's first corner."""
        window = list(sides)
        if layer > 0:
            axis = layer - 1
            window[axis] = line_links(sides[axis], self.shape[axis], self.wraps)
        return tuple(window)

    def sizes(self, sides: Sides) -> tuple[int, int]:
        """The numbers of nodes and of links in a box."""
        layers = range(len(sides) + 1)
        nodes, *links = (math.prod(self.window(sides, layer)) for layer in layers)
        return nodes, sum(links)

    def tiling(self) -> tuple[Sides, int]:
        """The orientation in which most boxes lie side by side, and how many do."""
        best = max(self.orientations, key=self._side_by_side)
        return best, self._side_by_side(best)

    def _side_by_side(self, sides: Sides) -> int:
        return math.prod(length // side for side, length in zip(sides, self.shape, strict=True))

    def disjoint(self, nodes: bool) -> bool:
        """Whether no two boxes share a link, nor, with `nodes`, a node."""
        longest_side = max(self.orientations[0])
        is_straight_line = longest_side == math.prod(self.orientations[0])
        if nodes or not is_straight_line:
            _, side_by_side = self.tiling()
            return side_by_side == sum(self.counts)
        # Straight lines share a link only if one is the other, shifted along its own axis.
        if self.aligned or longest_side <= 2:
            return True
        most_shifts = max(
            len(self.starts(sides)[sides.index(longest_side)]) for sides in self.orientations
        )
        return most_shifts == 1


def line_links(span: int, size: int, wraps: bool) -> int:
    """The links among `span` consecutive nodes of a line or a ring. A ring of two has one link."""
    closes_a_ring = wraps and span == size and size > 2
    return span if closes_a_ring else span - 1
