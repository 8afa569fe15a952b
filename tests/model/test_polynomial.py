"""Polynomials and inclusion-exclusion, against fractions and brute force."""

from fractions import Fraction

import oracle
import pytest

from subrel.model.fault_model import FaultModel
from subrel.model.polynomial import Polynomial, inclusion_exclusion

P = Fraction(2, 3)
R = Fraction(1, 5)
SETS = [frozenset(members) for members in ("ab", "bc", "cde", "ae", "f")]
SUMS = [
    Polynomial({(size, 0): count for size, count in unions.items()})
    for unions in oracle.sums(SETS, len(SETS))
]


def value_of(polynomial, **faults):
    [point] = FaultModel(**faults).points(nodes=6)
    return float(polynomial.at(point))


def test_nodes_and_links_each_have_their_exponent():
    polynomial = Polynomial({(2, 1): 3, (7, 0): -1, (0, 2): 1})
    assert value_of(polynomial, p=[P], link_p=[R]) == pytest.approx(3 * P**2 * R - P**7 + R**2)
    assert polynomial.slope() == Polynomial({(1, 1): 6, (6, 0): -7})


@pytest.mark.parametrize("at_least", [1, 2, 3])
def test_the_whole_series_is_the_reliability(at_least):
    series = inclusion_exclusion(SUMS, at_least)
    assert value_of(series, p=[P]) == pytest.approx(oracle.reliability(SETS, P, at_least))
    for faults in range(7):
        exact = oracle.with_fault_count(SETS, "abcdef", faults, at_least)
        assert value_of(series, fault_count=[faults]) == pytest.approx(exact, abs=0, rel=1e-12)


@pytest.mark.parametrize("at_least", [1, 2])
def test_cut_series_lie_on_alternating_sides(at_least):
    first, second, third = (
        value_of(inclusion_exclusion(SUMS, at_least, order), p=[P]) for order in (1, 2, 3)
    )
    assert second < oracle.reliability(SETS, P, at_least) < min(first, third)


def test_the_integral_is_the_mean_life_of_two_nodes_in_parallel():
    [unit_time] = FaultModel(rate=Fraction(2), time=[Fraction(1)]).points(nodes=2)
    parallel = Polynomial({(1, 0): 2, (2, 0): -1})
    assert float(parallel.integral(unit_time)) == pytest.approx(1 / 4 + 1 / 2)
