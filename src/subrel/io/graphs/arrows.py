"""Links that are written with an arrow or a dash, as ``a -> b``, perhaps several on a line."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator

from subrel.io.tables.heading import early_rows
from subrel.io.tables.table import Row, Table

# As in a<->b, a --> b, a--b and a -> b. A single dash is part of a label.
_ARROW = re.compile(r"(?<=[^-<\s]) ?(?:<->|--?->|--|->) ?(?=\S)")
_TWO_ARROWS = re.compile(rf"{_ARROW.pattern}.+?{_ARROW.pattern}")


def are_used(table: Table) -> bool:
    """Whether rows begin with an arrow's link, judged from the middle on, which has no titles."""
    return all(_ARROW.search(row.cell(0)) for row in early_rows(table[len(table) // 2 :]))


def has_several_links(row: Row) -> bool:
    """Whether more than one cell has an arrow, as in ``1 -> 2, 2 -> 3``."""
    return sum(bool(_ARROW.search(cell)) for cell in row.cells) > 1


def has_paths(table: Table) -> bool:
    """Whether a cell has several arrows, as in ``1 -> 2 -> 3``."""
    return bool(_TWO_ARROWS.search("\n".join(table.strings.texts)))


def _links(row: Row) -> Iterator[Row]:
    """A row for each arrow. The cells without one follow the ends of every link."""
    paths = [_ARROW.split(cell) for cell in row.cells]
    if len(paths[0]) == 1:
        yield row
        return
    # Beside "a--b", the cell "see c -> d" is a remark.
    labels_have_spaces = " " in "".join(paths[0])
    linked = []
    extras = []
    for cell, path in zip(row.cells, paths, strict=True):
        if len(path) > 1 and (labels_have_spaces or " " not in "".join(path)):
            linked.append(path)
        else:
            extras.append(cell)
    for path in linked:
        for ends in itertools.pairwise(path):
            yield Row(row.line, [*ends, *extras])


def one_link_a_row(table: Table) -> Table:
    """The table with the ends of each arrow in the first two columns."""
    return table.with_rows(link for row in table.rows for link in _links(row))
