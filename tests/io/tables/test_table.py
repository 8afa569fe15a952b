"""A table of codes answers as plain lists of cells do."""

import random

import pytest

from subrel import InputError
from subrel.io.tables.table import of_items


@pytest.mark.parametrize("seed", range(10))
def test_a_selection_of_rows_against_lists(seed):
    rng = random.Random(seed)
    rows = [rng.choices(["", "a", "b", "7"], k=rng.randint(0, 4)) for _ in range(9)]
    table = of_items("t", rows)[1::2]
    rows = rows[1::2]
    for column in range(5):
        cells = [[*row, *[""] * 5][column] for row in rows]
        assert table.strings.of(table.column(column)) == cells
        filled = [cell for row in rows for cell in row[column:] if cell]
        assert table.strings.of(table.filled_codes(column)) == filled
    assert [row.cells for row in table.squeezed().rows] == [list(filter(None, row)) for row in rows]
    assert table.lines.tolist() == [2, 4, 6, 8]


def labels_of(*cells):
    table = of_items("t", [list(cells)])
    labels, indices = table.as_labels(table.filled_codes())
    return labels, indices.tolist()


def test_labels_merge_only_if_all_are_whole_numbers():
    assert labels_of("9", "7.0", "7") == (["9", "7"], [0, 1, 1])
    assert labels_of("x", "7.0", "7") == (["x", "7.0", "7"], [0, 1, 2])


def test_na_is_missing_unless_it_is_one_of_several_codes():
    assert labels_of("NA", "DE") == (["NA", "DE"], [0, 1])
    with pytest.raises(InputError, match="item 1: 'NA' marks a missing value"):
        labels_of("NA", "Lima")
