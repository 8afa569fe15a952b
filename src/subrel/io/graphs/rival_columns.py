"""Other columns of a table that look as much like the ends of links as those that were found.

The user is then asked to pick the columns. Links *join up* if a label stands in both their columns.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from subrel.io.graphs.endpoint_columns import MOST_COLUMNS, Ends
from subrel.io.tables import headers
from subrel.io.tables.columns import Column

_MOST_RIVALS = 4  # a choice: the error offers an option for each


def _share_joining_up(ends: Ends) -> float:
    """The share of the ends that recur in the other column. It is 0 if links loop or repeat."""
    keys = ends.first.codes.astype(np.int64) * len(ends.body.strings.texts) + ends.second.codes
    if len(ends.loops) or len(np.unique(keys)) < len(keys):
        return 0
    return (ends.first.share_in(ends.second) + ends.second.share_in(ends.first)) / 2


def _under_unknown_headers(ends: Ends) -> Iterator[tuple[int, int]]:
    """Columns of whole numbers, under headers of no known meaning, whose links join up better."""
    account = ends.account()
    unknown = [column for column in account.unused if account.kind(column) is None]
    if not unknown:
        return
    share_to_beat = _share_joining_up(ends)
    for pair in itertools.combinations(sorted([*ends.columns, *unknown])[:MOST_COLUMNS], 2):
        rival = Ends(ends.body, pair)
        if rival.both.is_whole and _share_joining_up(rival) > share_to_beat:
            yield pair


def _among_numbers(ends: Ends) -> Iterator[tuple[int, int]]:
    """The ends if one of the two columns only numbers the rows, or the ports.

    Small weights look like nodes, so no other column of numbers stands out.
    """
    body = ends.body
    left, right = ends.columns
    shifted = Ends(body, (right, right + 1))
    if len(body) < 3 or not shifted.both.is_whole:
        return

    # The first column numbers the rows in "1 5 6", "2 5 7", "3 6 7". In a ring it counts up too.
    could_be_ring = ends.second.is_unique and not len(ends.loops)
    if ends.first.counts_rows and not could_be_ring:
        is_simple = not len(shifted.loops) and len(np.unique(shifted.codes, axis=0)) == len(body)
        if is_simple and (shifted.join_up or len(ends.loops)):
            yield shifted.columns
    # Node, port, node, port, as in "101 1 102 2": half the nodes or more recur two columns on.
    if body.width > right + 2 and not ends.join_up:
        third = shifted.second
        if min(ends.first.share_in(third), third.share_in(ends.first)) >= 0.5:
            yield left, right + 1


def _columns_of_labels(ends: Ends) -> dict[int, Column]:
    """The columns from the first end on that could hold nodes, by their indices."""
    columns = {}
    for index in range(ends.columns[0], min(ends.body.width, MOST_COLUMNS)):
        column = Column(ends.body, index)
        header = ends.header.cell(index) if ends.header else ""
        is_property = ends.header_width > 0 and headers.is_property(header)
        if column.is_full and not column.has_fractions and not is_property:
            columns[index] = column
    return columns


def _describes_links(column: Column, ends: Ends) -> bool:
    """Whether a column, which shares no label with its partner, says something about each link."""
    if column.shapes == {"a"}:  # words, as copper and fibre
        has_few_values = column.distinct_count < ends.second.distinct_count
        if has_few_values or ends.first.shapes != {"a"}:
            return True
    is_only_extra = ends.body.width == ends.columns[1] + 2
    if column.is_constant and is_only_extra:
        return True
    # Numbers are weights, as in "x 1 275", unless an end is a mere tag, as the e in "e 1 2".
    return column.is_numeric and not (ends.first.is_constant or ends.second.is_constant)


def _among_names(ends: Ends) -> list[tuple[int, int]]:
    """For links that do not join up: columns that do, and then those with labels of one kind.

    In "sw1 p1 sw2 p7" the ends are the first and the third column.
    """
    left, _ = ends.columns
    ends_are_alike = ends.first.is_like(ends.second)
    joining_up = []
    alike = []
    for (i, one), (j, other) in itertools.combinations(_columns_of_labels(ends).items(), 2):
        is_detail = one.is_numeric and ends_are_alike  # such as two ports, or two weights
        if (i, j) == ends.columns or not one.is_like(other) or is_detail:
            continue
        if one.shares(other):
            if np.mean(one.codes == other.codes) < 0.5:  # or else one mostly repeats the other
                joining_up.append((i, j))
            continue
        if _describes_links(other, ends) or (ends.header_width and ends.first.is_unique):
            continue
        # The first column stays an end if its labels recur, and are like those beside them.
        if i == left or ends.first.is_unique or not ends_are_alike:
            alike.append((i, j))
    if joining_up:
        return joining_up + [(i, j) for i, j in alike if i == left]
    return alike


def rival_columns(ends: Ends) -> list[tuple[int, int]]:
    """A few other pairs of columns that look as much like the ends of links."""
    body = ends.body
    # With only spaces between them, the cells of ragged rows are in no definite column.
    if body.width <= 2 or (body.is_ragged and not body.delimiter):
        return []
    if Column(body, body.filled_codes(ends.columns[0] + 1)).is_among(-1, 0, 1):
        return []  # the entries of a matrix
    if ends.both.is_whole:
        rivals = list(_among_numbers(ends))
        if ends.header_width:
            rivals += _under_unknown_headers(ends)
        return list(dict.fromkeys(rivals))[:_MOST_RIVALS]
    if ends.join_up:
        return []
    return _among_names(ends)[:_MOST_RIVALS]
