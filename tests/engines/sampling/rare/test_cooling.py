"""Annealing beside listed cuts, against exact values. Intervals are at 99.999%."""

from dataclasses import replace

import cases
import numpy as np
import oracle
import pytest

from subrel.engines.sampling.rare.cooling import Cooling
from subrel.engines.sampling.rare.cuts import find_cuts
from subrel.engines.sampling.rare.masked_tail import MaskedTail
from subrel.engines.sampling.rare.ways import Way, find_ways


@pytest.mark.parametrize("listed_cuts", [0, 2])
@pytest.mark.parametrize("seed", range(12))
def test_it_is_unbiased_whatever_the_ways_and_the_cuts(seed, listed_cuts, listed):
    """A way drawn at random shares the states out in some arbitrary manner."""
    sets = oracle.random_sets(seed)
    rng = np.random.default_rng(seed)
    table = {min(sets[0]): "0.7"}
    at_least = 1 + seed % min(3, len(sets))
    case, (point,) = cases.at_points(listed(sets), "0.95", {"node_p": table})
    tail = MaskedTail(case.system, point, at_least)
    pool = find_cuts(case.system, at_least, [-tail.log_chances], rng)
    survey = find_ways(tail, pool, rng, 1e-3)
    criticality = rng.uniform(0.05, 1, case.system.atoms)
    arbitrary = Way(criticality, tail.anneal(rng, tail.start(rng, criticality), 32))
    cuts = pool.cuts.likeliest(-tail.log_chances, listed_cuts)
    survey = replace(survey, ways=[*survey.ways, arbitrary], cuts=cuts)
    sampler = Cooling(case, point, [survey], seed)

    batches = ([500, *sampler.batch(rng, 500)] for _ in range(60))
    _, fails = sampler.outcomes(batches, 1e-5)[0].value.printed()
    true = 1 - oracle.reliability(sets, "0.95", at_least, node_p=table)
    assert fails.lower <= true <= fails.upper
    assert fails.upper - fails.lower < 0.3 * true
