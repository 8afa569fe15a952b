"""No lower bound is above an optimum, whether published or found by the solver."""

import oracle
import pytest
from cut_oracle import covering, fewest_by_solver

from subrel.engines.optimize.constructions import best_construction
from subrel.engines.optimize.covering import Covering
from subrel.engines.optimize.covering_bounds import lower_bound
from subrel.networks.spec import parse_spec


@pytest.mark.parametrize(
    ("symbols", "positions", "m", "bound", "optimum"),
    [
        (2, 10, 2, 6, 6),
        (2, 36, 2, 9, 9),
        (2, 5, 3, 10, 10),
        (2, 11, 3, 12, 12),
        (2, 12, 3, 14, 15),
        (2, 20, 3, 16, 18),
        (2, 6, 4, 21, 21),
        (2, 12, 4, 24, 24),
        (2, 13, 4, 28, 32),
        (2, 7, 5, 42, 42),
        (3, 4, 2, 9, 9),
        (3, 5, 2, 11, 11),
        (3, 9, 2, 11, 13),
        (3, 4, 3, 27, 27),
        (3, 5, 3, 28, 33),
        (3, 6, 3, 33, 33),
        (4, 6, 2, 18, 19),
        (4, 6, 3, 64, 64),
        (5, 7, 2, 27, 29),
    ],
)
def test_beside_the_optima_of_covering_arrays(symbols, positions, m, bound, optimum):
    assert lower_bound(covering(symbols, positions, m)).faults == bound <= optimum


def test_no_bound_is_above_a_construction():
    for symbols in range(2, 10):
        for positions in [*range(2, 14), 40, 300]:
            for m in range(1, min(positions, 7)):
                problem = covering(symbols, positions, m)
                assert lower_bound(problem).faults <= best_construction(problem).size


def test_many_positions_need_more_faults():
    # C(9, 4) = 126 pairs of sets are too few for 2 * 100, so two symbols take 10 words.
    assert lower_bound(covering(3, 100, 2)) == (15, "Bollobas inequality")


@pytest.mark.parametrize(
    ("spec", "m", "links", "spared", "is_tight"),
    [
        ("hypercube:4", 2, True, 0, True),
        ("hypercube:5", 2, True, 0, True),
        ("hypercube:4", 2, False, 2, True),
        ("hypercube:5", 2, False, 1, False),
        ("hypercube:5", 3, False, 3, False),
        ("hypercube:4", 2, True, 5, True),
        ("kary-cube:3,3", 1, True, 0, True),
        ("star:4", 1, True, 2, True),
        ("arrangement:4,3", 1, True, 0, True),
        ("balanced-hypercube:3", 2, False, 7, True),
        ("bubble-sort:4", 2, False, 4, True),
        ("dual-cube:3", 1, True, 0, True),
        ("dual-cube:4", 2, False, 0, True),
    ],
)
def test_beside_the_solver(spec, m, links, spared, is_tight):
    problem = Covering.of(parse_spec(spec).structure(m), links, spared)
    fewest = fewest_by_solver(oracle.sets_of(spec, m, not links, links), spared)
    bound = lower_bound(problem).faults
    assert bound == fewest if is_tight else bound <= fewest


def test_listed_groups_get_a_formula_only_for_a_complete_part():
    path = tuple((position, position + 1) for position in range(9))
    assert lower_bound(covering(2, 10, 2, listed_groups=path)).faults == 4
    # Each half of the words must show all pairs of the five last positions.
    cone = tuple((0, first, second) for second in range(1, 6) for first in range(1, second))
    assert lower_bound(covering(2, 6, 3, listed_groups=cone)).faults == 12


def test_each_spared_subnetwork_frees_one_position():
    # Seven binary words serve 15 positions and no more.
    assert lower_bound(covering(2, 20, 2, spared=4)).faults == 8
    assert lower_bound(covering(2, 20, 2, spared=5)).faults == 7
