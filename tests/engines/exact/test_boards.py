import math
from itertools import combinations_with_replacement, permutations, product

import pytest

from subrel.engines.exact import boards
from subrel.model.structure import WordStructure
from subrel.runtime.runner import Runner, Threads


@pytest.mark.parametrize(("rows", "columns"), [(2, 40), (3, 24)])
def test_boards_whose_counts_pass_64_bits(rows, columns):
    """Sets of r cells number C(cells, r), and the signed counts of both forms agree."""
    words = WordStructure(columns, rows, 1, True, math.perm(columns, rows))
    by_order, merged = [0] * (rows * columns + 1), {}
    for (order, size), count in boards.signed_unions(words, True, Runner()).items():
        by_order[order] += abs(count)
        merged[0, size] = merged.get((0, size), 0) + count
    assert by_order[1:] == [math.comb(rows * columns, r) for r in range(1, len(by_order))]
    plain = boards.signed_unions(words, False, Runner(Threads(2)))
    assert {k: v for k, v in plain.items() if v} == {k: v for k, v in merged.items() if v}


def test_the_classes_are_the_binary_matrices_up_to_permutations():
    def least_form(columns):
        return min(
            tuple(sorted(tuple(column[row] for row in order) for column in columns))
            for order in permutations(range(3))
        )

    column_types = list(product((0, 1), repeat=3))
    for length, (masks, _) in enumerate(boards.classes(3, 4), 1):
        expected = set(map(least_form, combinations_with_replacement(column_types, length)))
        listed = [least_form([column_types[mask] for mask in board]) for board in masks.tolist()]
        assert sorted(listed) == sorted(expected)
