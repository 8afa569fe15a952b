import math
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from flint import arb, ctx
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from subrel.engines.bounds.quadrature import MomentProblem, is_feasible
from subrel.numeric.balls import ball


def interpolated(support, at_least, z):
    """Lagrange's polynomial through the step on `support`, at `z`."""
    return sum(
        math.prod(Fraction(z - other, value - other) for other in support if other != value)
        for value in support
        if value >= at_least
    )


@pytest.mark.parametrize("count", range(1, 8))
def test_a_support_is_feasible_exactly_where_its_polynomial_keeps_to_one_side(count):
    values = range(count + 1)
    for at_least in values[1:]:
        for size in range(2, count + 2):
            for support in combinations(values, size):
                spans_the_jump = support[0] < at_least <= support[-1]
                excess = [interpolated(support, at_least, z) - (z >= at_least) for z in values]
                for side in (-1, 1):
                    expected = spans_the_jump and all(side * each >= 0 for each in excess)
                    assert is_feasible(support, count, at_least, side) == expected


@pytest.mark.parametrize("support", [(-1, 0, 1), (0, 1, 6), (0, 1, 1, 2), (0, 0, 1)])
def test_a_support_has_distinct_values_that_z_can_take(support):
    assert not is_feasible(support, 5, 1, 1)
    assert not is_feasible(support, 5, 1, -1)


@pytest.mark.parametrize("seed", range(60))
def test_the_bounds_solve_the_linear_programme(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(1, 13))
    order = int(rng.integers(1, min(count, 7) + 1))
    at_least = int(rng.integers(1, count + 1))
    values = np.arange(count + 1)
    law = rng.dirichlet(np.ones(count + 1)) * rng.choice([0.5, 1, 1.7]) ** values
    matrix = np.array([[math.comb(z, r) for z in values] for r in range(order + 1)])
    moments = matrix @ law / law.sum()
    step = 1.0 * (values >= at_least)
    for side in (-1, 1):
        with ctx.workprec(200):
            best = MomentProblem(list(map(arb, moments[1:])), count, at_least).solve(side)
        expected = step @ linprog(-side * step, A_eq=matrix, b_eq=moments).x
        assert np.clip(float(best.works), 0, 1) == pytest.approx(expected, abs=1e-6)


@given(
    masses=st.dictionaries(
        st.integers(0, 10**6) | st.integers(0, 12),
        st.sampled_from([1, 3, 10**4, 10**40]),
        min_size=1,
        max_size=14,
    ),
    order=st.integers(1, 12),
    at_least=st.integers(1, 12) | st.integers(1, 10**6),
)
def test_the_bounds_hold_for_any_distribution(masses, order, at_least):
    law = {z: Fraction(mass, sum(masses.values())) for z, mass in masses.items()}
    true = sum((chance for z, chance in law.items() if z >= at_least), Fraction())
    sums = [sum(chance * math.comb(z, r) for z, chance in law.items()) for r in range(1, order + 1)]
    with ctx.workprec(600):
        problem = MomentProblem(list(map(ball, sums)), 10**6, at_least)
        for side in (-1, 1):
            best = problem.solve(side)
            assert not side * (best.works - ball(true)) < 0
            assert not side * (best.fails - ball(1 - true)) > 0


@pytest.mark.parametrize(("mean", "at_least"), [(3, 1), (50, 50), (50, 70), (10**4, 9900)])
def test_the_search_reaches_a_distribution_however_far_it_lies_from_the_jump(mean, at_least):
    with ctx.workprec(600):
        poisson = [arb(mean) ** r / math.factorial(r) for r in range(1, 11)]
        for side in (-1, 1):
            best = MomentProblem(poisson, 10**7, at_least).solve(side)
            assert all(weight > 0 for weight in best.weights)


def test_a_tiny_chance_keeps_its_digits():
    with ctx.workprec(128):
        mean = arb(10) ** -500
        poisson = [mean**r / math.factorial(r) for r in range(1, 7)]
        for side in (-1, 1):
            best = MomentProblem(poisson, 100).solve(side)
            assert abs(best.works / mean - 1) < 1e-20
