"""The method of Karp and Luby, against the oracle. Intervals are at 99.999%."""

import cases
import numpy as np
import oracle
import pytest

from subrel.engines.query import Query, Target
from subrel.engines.sampling.rare.offers import by_shielding


@pytest.mark.parametrize("p", ["0.001", "0.4"])
def test_overlapping_sets_of_unequal_sizes(p, listed):
    sets = [{"a", "b"}, {"b", "c", "d"}, {"d", "e", "f", "g"}, {"a", "g"}]
    case, (point,) = cases.at_points(listed(sets), p, {})
    (plan,) = by_shielding(Query.about(case, [Target(point, 1)]))
    sampler = plan.run()
    batch = [50_000, *sampler.batch(np.random.default_rng(1), 50_000)]
    reliability, _ = sampler.outcomes(iter([batch]), 1e-5)[0].value.printed()
    true = oracle.reliability(sets, p, 1)
    assert reliability.lower <= true <= reliability.upper
    assert reliability.upper - reliability.lower < 0.05 * true
