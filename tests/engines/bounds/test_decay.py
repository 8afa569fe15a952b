from fractions import Fraction

import cases
import numpy as np
import oracle
import pytest
from oracle import encloses

import subrel
from subrel.engines.bounds.decay import DecayRound, Recursion

PS = ["1e-9", "0.02", "0.5", "0.8", "0.97", "0.9999", "0.999999999999", "0.99999999999999999999"]
THRESHOLDS = [1.0, 0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4, 1e-6, 1e-9, 0.0]


def at_depth(system, threshold, p, most_steps=10**9, **faults):
    case, (point,) = cases.at_points(system, p, faults)
    recursion = Recursion(case.system)
    task = DecayRound("test", recursion, recursion.atom_chances(point), threshold, 2, most_steps)
    return oracle.as_estimate(task.interval([task(0), task(1)]))


@pytest.mark.parametrize("seed", range(60))
def test_the_bounds_hold_at_every_depth_and_close_in_the_end(seed, listed):
    sets = oracle.random_sets(seed)
    system, nodes = listed(sets), sorted(frozenset().union(*sets))
    table = {node: PS[i % len(PS)] for i, node in enumerate(nodes[::2])} if seed % 2 else None
    for p in PS:
        true = oracle.reliability(sets, p, node_p=table)
        for threshold in THRESHOLDS:
            estimate = at_depth(system, threshold, p, node_p=table)
            assert encloses(estimate, true)
        if table is None and Fraction(p) < 0.99:
            assert estimate.upper - estimate.lower < 1e-9 * true
        assert encloses(at_depth(system, 0.0, p, most_steps=200, node_p=table), true)


@pytest.mark.parametrize(("spec", "m"), oracle.SMALL)
def test_the_bounds_hold_with_links(spec, m):
    system, sets = subrel.network(spec).subnetworks(m), oracle.sets_of(spec, m, links=True)
    for p in PS[2:6]:
        true = oracle.reliability(sets, p, link_p="0.99")
        assert all(encloses(at_depth(system, t, p, 10**6, link_p="0.99"), true) for t in THRESHOLDS)


def test_deep_recursion_agrees_with_the_diagram():
    system = subrel.network("mesh:7x9").subnetworks(block="2x3", rotate=True)
    for p in (0.3, 0.6, 0.8):
        true = system.reliability(p, method="exact").reliability
        estimates = [at_depth(system, p**6 * share, p) for share in 10.0 ** -np.arange(5)]
        assert all(estimate.lower <= true <= estimate.upper for estimate in estimates)
        assert (
            estimates[-1].upper - estimates[-1].lower
            < (estimates[0].upper - estimates[0].lower) / 5
        )
