"""Every construction is a cut of allowed words, of the size that it predicts."""

import math

import pytest
from cut_oracle import covering, intact_count

from subrel.engines.optimize import constructions
from subrel.engines.optimize.constructions import best_construction


def check(problem, construction):
    words = construction.build()
    assert len(words) == construction.size, construction.name
    assert intact_count(problem, words) == 0, construction.name


@pytest.mark.parametrize(
    ("symbols", "m", "lengths"),
    [
        (2, 2, [*range(3, 18), 36]),
        (2, 3, [*range(4, 14), 19]),
        (2, 5, [6, 7, 8]),
        (3, 2, [3, 4, 5, 12, 13, 37]),
        (3, 3, [4, 5, 6, 9]),
        (4, 2, [5, 6, 21]),
        (4, 3, [5, 6, 7]),
        (5, 4, [5, 6]),
        (6, 2, [3, 4, 9]),
        (12, 2, [4, 5]),
    ],
)
def test_all_those_for_cubes(symbols, m, lengths):
    for positions in lengths:
        for construction in constructions._for_cubes(symbols, positions, m):
            if construction.size <= 3000:
                check(covering(symbols, positions, m), construction)


@pytest.mark.parametrize("symbols", range(3, 11))
def test_those_for_arrangements(symbols):
    for m in {1, 2, 3, min(symbols - 2, 4)} & set(range(1, symbols)):
        for positions in {m, m + 1, symbols}:
            problem = covering(symbols, positions, m, distinct=True)
            construction = best_construction(problem)
            if m <= 3 or m in (positions, symbols - 2):
                check(problem, construction)


@pytest.mark.parametrize(
    ("symbols", "positions", "m", "distinct"),
    [(8, 9, 2, False), (8, 10, 3, False), (20, 5, 2, False), (9, 9, 2, True), (10, 10, 3, True)],
)
def test_fields_give_one_fault_for_each_subnetwork_of_a_group(symbols, positions, m, distinct):
    group_size = math.perm(symbols, m) if distinct else symbols**m
    assert best_construction(covering(symbols, positions, m, distinct)).size == group_size


def test_doubling_reaches_the_optimum_for_20_positions():
    assert best_construction(covering(2, 20, 3)).size == 18


def test_a_checksum_is_kept():
    problem = covering(4, 3, 2, checksum=(1, 2))
    check(problem, best_construction(problem))
    assert best_construction(covering(4, 4, 2, checksum=(1, 2))) is None
