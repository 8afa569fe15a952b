import math
from collections import Counter
from itertools import combinations, product

import cases
import pytest

import subrel
from subrel.engines.exact import count_engines
from subrel.engines.query import Query
from subrel.engines.symbolic import rooks, sums


def rook_numbers(cells):
    numbers = (
        sum(len(dict(chosen)) == len({column for _, column in chosen}) == j for chosen in choices)
        for j in range(1, 5)
        for choices in [combinations(cells, j)]
    )
    return tuple(filter(None, numbers))


def by_name(system, order, links=False):
    return {plan.name: plan for plan in sums.plans(cases.alike(system, links=links), order)}


@pytest.mark.parametrize(("rows", "columns"), [(1, 5), (2, 5), (3, 4), (4, 3)])
def test_the_census_counts_every_set_of_cells(rows, columns):
    cells = list(product(range(rows), range(columns)))
    for order in range(1, len(cells) + 1):
        expected = Counter(map(rook_numbers, combinations(cells, order)))
        assert rooks.census(rooks.Board(rows, columns), order) == expected


def test_the_census_of_a_large_board_misses_no_set():
    assert sum(rooks.census(rooks.Board(50, 70), 11).values()) == math.comb(3500, 11)


@pytest.mark.parametrize("spec", ["nk-star:6,5", "star:5", "alternating-group:6"])
def test_the_sums_agree_with_the_permanents_of_boards(spec):
    system = subrel.network(spec).subnetworks()
    every_sum = next(count_engines.all_sums(Query(cases.alike(system)))).run()
    assert by_name(system, 11)["rook numbers"].run() == every_sum[:11]


@pytest.mark.parametrize("spec", ["arrangement:12,9", "bubble-sort:6", "nk-star:20,18"])
def test_the_sums_agree_with_the_shapes_where_links_fail(spec, monkeypatch):
    monkeypatch.setattr(sums, "_QUICK_SHAPES", 0)
    plans = by_name(subrel.network(spec).subnetworks(), 6, links=True)
    assert plans["rook numbers"].run() == plans["shapes"].run()
