"""Sampled importances, against a flip of each atom in every state."""

from itertools import product

import cases
import numpy as np
import pytest
from scipy.stats import binomtest

import subrel
from subrel.engines.sampling.plain.pivots import Pivots


@pytest.mark.parametrize("at_least", [1, 2, 3])
def test_each_atom_is_pivotal_as_often_as_it_should_be(at_least):
    system = subrel.network("mesh:6").subnetworks(block="3")
    case, (point,) = cases.at_points(system, "0.7", {})
    members = case.system.members.toarray()  # each of the six nodes is an atom
    expected = np.zeros(6)
    for faults in product([0, 1], repeat=6):
        works = (members @ faults == 0).sum() >= at_least
        chance = 0.3 ** sum(faults) * 0.7 ** (6 - sum(faults))
        # Birnbaum's importance is R given that the atom works, less R given that it has failed.
        expected += chance * works * np.where(faults, -1 / 0.3, 1 / 0.7)
    counts = Pivots(case, point, at_least).batch(np.random.default_rng(1), 20_000)
    for count, importance in zip(counts, expected, strict=True):
        assert binomtest(count, 20_000, max(importance, 0)).pvalue > 1e-6
