"""Whether the cells of a column could name groups of nodes, where its header does not say."""

from __future__ import annotations

import re
from collections.abc import Collection

from subrel.io import states
from subrel.io.clusters.places import nouns_of
from subrel.io.tables import headers
from subrel.io.tables.account import truth_of
from subrel.io.tables.cells import scheme
from subrel.io.tables.kinds import Kind, kind_of

_QUANTITY = re.compile(
    r"""[-+]?\d*[.,]\d*[1-9]\d*                     # 0.25
    | [-+]?[\d.]+e-\d+ | -\d+                       # 1e-4, -1
    | (?:[\d.]+\ ?(?:[smhdy%]|days?|years?|[kKMGT]i?B?|k?W))+   # 3d4h, 64Gi, 700 W
    | \d{4}-\d\d-\d\d.* | \d+/\d+/\d{4}.*           # 2026-01-31, 1/31/2026
    | v\d+\.\d+.* | \d+\.\d+\.\d+-.*               # v1.31.2, 6.8.0-generic
    """,
    re.VERBOSE,
)
_CELLS_JUDGED = 200
# A group may be one of users or one of a dragonfly, and a bay may hold a disk or a row of racks.
_OPEN_NOUNS = ("group", "bay")


def describes_nodes(header: str) -> bool:
    """Whether a header names something that a node has, such as a vendor, an age or a state."""
    kind = kind_of(header)
    if kind is Kind.PLACE:
        return False
    nouns = nouns_of(header)
    if nouns and nouns[-1] in _OPEN_NOUNS:  # the word before decides, as in "tenant group"
        return kind_of(" ".join(nouns[:-1])) in (Kind.USE, Kind.EQUIPMENT)
    if kind is not None or headers.noun(header) in headers.NODES:
        return True
    return states.is_known(header)  # as "drain" above yes and no


def could_name_groups(cells: Collection[str]) -> bool:
    """Whether some distinct cells are names, and not quantities, truth values or states.

    >>> [could_name_groups(cells.split()) for cells in ("east west", "0 1", "40d 3h", "yes no")]
    [True, True, False, False]
    """
    judged = [cell[:100] for cell in list(cells)[:_CELLS_JUDGED]]
    if all(truth_of(cell) is not None and not cell.isdigit() for cell in judged):
        return False
    if all(states.is_known(cell) and not cell[-1:].isdigit() for cell in judged):
        return False
    # Whole numbers may stand among quantities, as 0 does among rates.
    others = [cell for cell in judged if not cell.isdigit()]
    return not others or not all(map(_QUANTITY.fullmatch, others))


def are_numbered(cells: Collection[str]) -> bool:
    """Whether some distinct cells number things of one kind, as su1, su2 do, or 1, 2, 3."""
    if all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        numbers = set(map(int, cells))
        return 2 in numbers and numbers - {0} == set(range(1, len(numbers - {0}) + 1))
    schemes = set(map(scheme, cells))
    return len(schemes) == 1 and bool(re.fullmatch(r"[^\W\d].*0", schemes.pop()))
