"""Annealing, against brute force."""

import cases
import numpy as np
import oracle
import pytest

from subrel.engines.sampling.rare.annealing import Annealing


@pytest.mark.parametrize("seed", range(12))
def test_annealing_is_unbiased_whatever_the_ways(seed, listed):
    """Ways drawn at random share the states out in some arbitrary manner."""
    sets, rng = oracle.random_sets(seed), np.random.default_rng(seed)
    table, at_least = {min(sets[0]): "0.8"}, 1 + seed % min(3, len(sets))
    for p, climb in (("0.97", False), ("0.05", True)):
        case, (point,) = cases.at_points(listed(sets), p, {"node_p": table})
        hidden = [rng.uniform(0.05, 1, case.system.atoms)]
        sampler = Annealing(case, point, at_least, climb, hidden, seed)
        batches = ([200, *sampler.batch(rng, 200)] for _ in range(40))
        works, _ = sampler.outcomes(batches, 1e-5)[0].value.printed()
        true = oracle.reliability(sets, p, at_least, node_p=table)
        assert works.lower <= true <= works.upper
        assert works.upper - works.lower < 0.6 * min(true, 1 - true)
