"""Lifetimes of 16 bits, or drawn a byte first, lose nothing to rounding."""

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


def test_a_curve_from_first_bytes_agrees_with_the_exact_one():
    """The points are closer to each other than 1/256, so a tie that was broken badly would show."""
    system = subrel.network("arrangement:50,2").subnetworks()
    qs = [0.09, 0.091, 0.092, 0.093, 0.15]
    case, points = cases.at_points(system, None, {"q": qs})
    ((line, xs),) = lines(case, points).items()
    draws = lifetimes.Lifetimes(case, line, [1])
    assert draws.kept_rows is not None
    trials = 10**6
    (counts,) = draws.survivors(np.random.default_rng(1), trials, np.array([*xs.values(), np.inf]))
    assert counts[-1] == 0
    for count, exact in zip(counts[:-1], system.reliability(q=qs), strict=True):
        assert binomtest(count, trials, exact.reliability).pvalue > 1e-6
