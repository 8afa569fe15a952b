from fractions import Fraction

import pytest

from subrel.engines.exact.distributions import PointwiseDistribution, PolynomialDistribution
from subrel.model.faults import SURE, Chance, Point


def three_pairs(algebra):
    """Three independent jobs, each on two nodes."""
    works = algebra.works(((0, 2),))
    return (works * algebra.x + (1 - works)) ** 3


@pytest.mark.parametrize("make", [PointwiseDistribution, PolynomialDistribution.of])
def test_both_algebras_give_the_binomial_distribution(make):
    point = Point((Chance(Fraction(1, 2)), SURE))
    masses = [27 / 64, 27 / 64, 9 / 64, 1 / 64]
    distribution = make(three_pairs, 2)
    assert list(map(float, distribution.chances(point))) == masses
    for at_least in range(1, 6):
        works, fails = distribution.solution(at_least).at(point)
        assert (float(works), float(fails)) == (sum(masses[at_least:]), sum(masses[:at_least]))
    assert distribution.solution(2).polynomial().terms == {(4, 0): 3, (6, 0): -2}
