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


def bounds_by_depth(system, p, **faults):
    """The function from a threshold, and a limit on the steps, to the bounds at this point."""
    case, (point,) = cases.at_points(system, p, faults)
    recursion = Recursion(case.system)
    atom_chances = recursion.atom_chances(point)

    def at_depth(threshold, most_steps=10**9):
        task = DecayRound("test", recursion, atom_chances, threshold, 2, most_steps)
        return oracle.as_estimate(task.interval([task(0), task(1)]))

    return at_depth


@pytest.mark.parametrize("seed", range(60))
def test_the_bounds_hold_at_every_depth_and_close_in_the_end(seed, listed):
    sets = oracle.random_sets(seed)
    system, nodes = listed(sets), sorted(frozenset().union(*sets))
    table = {node: PS[i % len(PS)] for i, node in enumerate(nodes[::2])} if seed % 2 else None
    for p in PS:
        true = oracle.reliability(sets, p, node_p=table)
        at_depth = bounds_by_depth(system, p, node_p=table)
        for threshold in THRESHOLDS:
            estimate = at_depth(threshold)
            assert encloses(estimate, true)
        if table is None and Fraction(p) < 0.99:
            assert estimate.upper - estimate.lower < 1e-9 * true
        assert encloses(at_depth(0.0, most_steps=200), true)


@pytest.mark.parametrize(("spec", "m"), oracle.SMALL)
def test_the_bounds_hold_with_links(spec, m):
    system, sets = subrel.network(spec).subnetworks(m), oracle.sets_of(spec, m, links=True)
    for p in PS[2:6]:
        true = oracle.reliability(sets, p, link_p="0.99")
        at_depth = bounds_by_depth(system, p, link_p="0.99")
        assert all(encloses(at_depth(threshold, 10**6), true) for threshold in THRESHOLDS)


def test_deep_recursion_agrees_with_the_diagram():
    system = subrel.network("mesh:7x9").subnetworks(block="2x3", rotate=True)
    for p in (0.3, 0.6, 0.8):
        true = system.reliability(p, method="exact").reliability
        at_depth = bounds_by_depth(system, p)
        estimates = [at_depth(p**6 * share) for share in 10.0 ** -np.arange(5)]
        assert all(estimate.lower <= true <= estimate.upper for estimate in estimates)
        assert (
            estimates[-1].upper - estimates[-1].lower
            < (estimates[0].upper - estimates[0].lower) / 5
        )
