"""How curves are told apart: by colour, and for a page in grey also by line and by marker."""

from __future__ import annotations

from typing import Any, NamedTuple

from subrel.plots.canvas import COLOURS

# Lengths of ink and of gaps, in widths of the line
_DASHES = (
    "-",
    (0, (4, 1.6)),
    (0, (1, 1.3)),
    (0, (5, 1.4, 1, 1.4)),
    (0, (9, 2)),
    (0, (4, 1.2, 1, 1.2, 1, 1.2)),
    (0, (2, 3)),
)
MARKERS = ("o", "s", "^", "D", "v", "P", "<", "X", ">", "p", "*", "d")


class Look(NamedTuple):
    """The colour, the line and the marker of a curve."""

    colour: Any
    dashes: Any
    marker: str


def look(index: int) -> Look:
    """The look of a figure's first curve (0), its second (1), and so on.

    The numbers of lines and of markers have no common factor, so 84 looks differ without colour.
    """
    colour = COLOURS[index % len(COLOURS)]
    return Look(colour, _DASHES[index % len(_DASHES)], MARKERS[index % len(MARKERS)])
