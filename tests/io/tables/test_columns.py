"""What a column holds."""

import pytest

from subrel.io.tables.columns import Column
from subrel.io.tables.table import of_items

TESTS = ["is_numeric", "is_whole", "is_dense", "is_unique", "counts_rows", "has_fractions"]


@pytest.mark.parametrize(
    ("cells", "holding"),
    [
        ("1 2 3", "is_numeric is_whole is_dense is_unique counts_rows"),
        ("1 0 2", "is_numeric is_whole is_dense is_unique"),
        ("2 3 3", "is_numeric is_whole"),
        ("0 -1", "is_numeric is_unique"),
        ("a 0.5 a", "has_fractions"),
    ],
)
def test_properties(cells, holding):
    column = Column(of_items("t", ([cell, "other"] for cell in cells.split())), 0)
    assert [test for test in TESTS if getattr(column, test)] == holding.split()


def test_empty_cells_are_not_shared():
    table = of_items("t", [["", "", "a"], ["a", "b", "a"]])
    first, second, third = (Column(table, index) for index in range(3))
    assert not first.shares(second)
    assert (first.share_in(third), third.share_in(first)) == (0.5, 1)
