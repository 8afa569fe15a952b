from fractions import Fraction

import cases
import numpy as np
import oracle
import pytest
from oracle import encloses

import subrel
from subrel.engines.bounds.decay import Recursion, DecayRound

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
            assert encloses(found := at_depth(system, threshold, p, node_p=table), true)
        if table is None and Fraction(p) < 0.99:
            assert found.upper - found.lower < 1e-9 * true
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
        found = [at_depth(system, p**6 * share, p) for share in 10.0 ** -np.arange(5)]
        assert all(own.lower <= true <= own.upper for own in found)
        assert found[-1].upper - found[-1].lower < (found[0].upper - found[0].lower) / 5


def test_bounds_tighten_with_the_budget_and_stop_at_the_precision():
    system = subrel.network("nk-star:7,5").subnetworks(2)
    small, large = (system.reliability(0.93, method="bounds", budget=b) for b in (0.05, 2))
    assert small.lower <= large.lower < large.upper <= small.upper
    assert large.upper - large.lower < min((small.upper - small.lower) / 2, 0.01)
    rough = system.reliability(0.93, method="bounds", atol=0.02, rtol=1)
    assert rough.precision_reached
    assert large.upper - large.lower < rough.upper - rough.lower <= 0.04


def test_the_digits_do_not_depend_on_the_workers():
    system = subrel.network("torus:8x8").subnetworks(block="3x3")
    options = {"method": "bounds", "budget": 0.5}
    one, three = (system.reliability([0.6, 0.7], workers=n, **options) for n in (1, 3))
    assert one == three
    assert one[0].lower_from == one[0].upper_from == "correlation-decay"
