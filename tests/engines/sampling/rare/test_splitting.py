"""Splitting on six disjoint pairs, for which R is binomial. Intervals are at 99.999%."""

import cases
import numpy as np
import pytest
from scipy import stats

from subrel.engines.sampling.line import only_line
from subrel.engines.sampling.rare.splitting import Splitting


@pytest.mark.parametrize(
    ("p", "at_least", "climb"), [("0.99", 1, False), ("0.99", 3, False), ("0.1", 3, True)]
)
def test_a_tail_of_disjoint_pairs(p, at_least, climb, listed):
    case, points = cases.at_points(listed([{f"a{i}", f"b{i}"} for i in range(6)]), p, {})
    line, xs = only_line(case, points, through_zero=True)
    sampler = Splitting(case, line, xs, at_least, climb, seed=1)
    rng = np.random.default_rng(1)
    batches = ([200, *sampler.batch(rng, 200)] for _ in range(40))
    reliability, unreliability = sampler.outcomes(batches, 1e-5)[0].value.printed()
    intact = stats.binom(6, float(p) ** 2)
    tail = reliability if climb else unreliability
    true = intact.sf(at_least - 1) if climb else intact.cdf(at_least - 1)
    assert tail.lower <= true <= tail.upper
    assert tail.upper - tail.lower < 0.6 * true
