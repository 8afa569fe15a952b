"""Lifetimes of 16 bits lose nothing to rounding."""

import cases
import numpy as np
import pytest
from scipy.stats import binomtest

import subrel
from subrel.engines.sampling.line import lines
from subrel.engines.sampling.plain import lifetimes


def test_short_lifetimes_keep_each_chance_exactly():
    hazards = np.geomspace(1e-4, 2, 40)
    limits, extra = lifetimes.short_limits(hazards)
    assert (1 - limits / 2**16) * np.exp(-extra.cumsum()) == pytest.approx(np.exp(-hazards), 1e-14)
    assert lifetimes.short_limits(np.array([0.1, 0.1 + 1e-7])) is None


def test_the_faults_that_make_up_for_rounding_are_drawn():
    """The limit is 1 here where 1.9 is needed, so without them 1 - R would be halved."""
    system = subrel.network("mesh:41").subnetworks(block="40")
    case, points = cases.at_points(system, None, {"q": 1.9 / 2**16})
    ((line, xs),) = lines(case, points).items()
    (count,) = lifetimes.Lifetimes(case, line, [1]).survivors(
        np.random.default_rng(1), 10**6, np.array([xs[0]])
    )[0]
    assert (
        binomtest(10**6 - count, 10**6, system.reliability(q=1.9 / 2**16).unreliability).pvalue
        > 1e-6
    )
