"""The survey of ways, on a system whose two ways are known."""

import cases
import numpy as np
import pytest

from subrel.engines.sampling.rare.cuts import find_cuts
from subrel.engines.sampling.rare.masked_tail import MaskedTail
from subrel.engines.sampling.rare.ways import find_ways


def test_a_way_that_the_usual_population_misses_is_found_and_weighed(listed):
    """The system fails with its hub, at 1e-7, or with all of its 30 other nodes, at 1e-12."""
    system = listed([{"hub", f"n{i}"} for i in range(30)])
    case, (point,) = cases.at_points(system, "0.6", {"node_p": {"hub": "0.9999999"}})
    tail = MaskedTail(case.system, point, 1)
    rng = np.random.default_rng(1)
    survey = find_ways(tail, find_cuts(case.system, 1, [-tail.log_chances], rng), rng, 1e-3)
    heaviest = max(survey.ways, key=lambda way: way.pilot.log_estimate)
    assert np.flatnonzero(heaviest.criticality > 0.5).tolist() == [tail.degrees.argmax()]
    assert survey.log_total == pytest.approx(np.log(1e-7), abs=1)
    assert not survey.is_unimodal
