from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations

import pytest

from subrel.engines.exact import board_lines
from subrel.model.rules import BestPartition
from subrel.model.structure import WordStructure


@pytest.mark.parametrize("columns", [False, True])
def test_every_j_against_all_fault_sets(columns):
    """The nodes are the 12 words of two distinct symbols out of four."""
    nodes = list(permutations(range(4), 2))
    cells = {
        (row, symbol): {node for node in nodes if node[row] == symbol}
        for row in range(2)
        for symbol in range(4)
    }
    p = Fraction(3, 4)
    chance_by_jobs = [0] * 5
    for size in range(13):
        chance = p**size * (1 - p) ** (12 - size)
        for working in map(set, combinations(nodes, size)):
            intact = [cell for cell, members in cells.items() if members <= working]
            lines = Counter(("row", row) for row, _ in intact)
            if columns:
                lines.update(("column", symbol) for _, symbol in intact)
            chance_by_jobs[max(lines.values(), default=0)] += chance

    tail = board_lines.tails(BestPartition(WordStructure(4, 2, 1, True, 12), columns))
    for at_least in range(1, 5):
        terms = tail(at_least).terms.items()
        assert sum(c * p**e for (e, _), c in terms) == sum(chance_by_jobs[at_least:])
