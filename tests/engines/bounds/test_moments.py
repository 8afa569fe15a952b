import math

import numpy as np
import pytest
from flint import arb, ctx
from scipy.optimize import linprog

from subrel.engines.bounds import moments
from subrel.engines.bounds.quadrature import BoundSide


@pytest.mark.parametrize("order", range(2, 7))
@pytest.mark.parametrize("seed", range(8))
def test_moment_bounds_solve_the_linear_programme(order, seed):
    count, rng = 12, np.random.default_rng(seed)
    chances = rng.dirichlet(np.ones(count + 1)) * 0.6 ** np.arange(count + 1)
    chances /= chances.sum()
    matrix = np.array([[math.comb(z, r) for z in range(count + 1)] for r in range(order + 1)])
    with ctx.workprec(200):
        by_side = dict(moments.optimal([arb(x) for x in (matrix @ chances)[1:]], count))
    for side in BoundSide:
        best = linprog(side * np.eye(count + 1)[0], A_eq=matrix, b_eq=matrix @ chances).x[0]
        assert min(float(by_side[side].reliability), 1) == pytest.approx(1 - best, abs=1e-7)


def test_markov_and_cantelli_by_hand():
    """Z is binomial with 4 trials and the chance 1/2, so its mean is 2 and its variance 1."""
    sums = [arb(2), arb(1.5)]
    by_j = {
        at_least: [
            (bound.source, side, pytest.approx(float(bound.reliability)))
            for side, bound in moments.markov_and_cantelli(sums, at_least, 4)
        ]
        for at_least in (1, 4)
    }
    lower, upper = BoundSide
    assert by_j[1] == [("markov", upper, 2), ("markov", lower, 0.5), ("cantelli", lower, 0.8)]
    assert by_j[4] == [
        ("markov", upper, 0.5),
        ("markov", upper, 0.25),
        ("markov", lower, -1),
        ("cantelli", upper, 0.2),
    ]
