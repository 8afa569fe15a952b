"""Sliding minima on grids, against the oracle and the other plain samplers."""

import tracemalloc

import cases
import numpy as np
import oracle
import pytest
from random_grids import random_grid
from scipy.stats import binomtest

import subrel
from subrel.engines.query import Query
from subrel.engines.sampling.line import lines
from subrel.engines.sampling.plain import offers, samplers
from subrel.engines.sampling.rare.karp_luby import KarpLuby

TRIALS = 20_000


def agrees(count, chance):
    return binomtest(count, TRIALS, min(float(chance), 1)).pvalue > 1e-6


@pytest.mark.parametrize("seed", range(25))
def test_sliding_minima_against_the_oracle(seed):
    system, _, sets = random_grid(seed)
    rng, js = np.random.default_rng(seed), sorted({1, 1 + seed % len(sets)})
    for faults, engines in [
        ({"p": "0.6,0.9"}, [offers.by_sliding, offers.by_lifetimes]),
        ({"p": "0.7,0.95", "link_p": "0.9"}, [offers.by_sliding]),
        ({"link_p": "0.8,0.9"}, [offers.by_sliding]),
        (
            {"fault_count": "1,2", "link_rate": "0.05", "time": 1},
            [offers.by_sliding, offers.by_strikes],
        ),
    ]:
        case, points = cases.at_points(system, faults.pop("p", None), faults)
        ((line, xs),) = lines(case, points).items()

        def truth(point, j):
            p, link_p = point.chances[0].value, point.chances[1].value
            if point.fault_count is None:
                return oracle.reliability(sets, p, j, link_p)
            return system.reliability(
                fault_count=point.fault_count, link_rate="0.05", time=1, at_least=j
            )

        pairs = [(xs[i], j) for j in js for i in xs]
        truths = [truth(points[i], j) for j in js for i in xs]
        for engine in engines:
            (plan,) = engine(Query(case, 1, points, among=js))
            assert all(
                map(
                    agrees,
                    samplers.ReliabilityCurve(case, line, pairs, plan).batch(rng, TRIALS),
                    truths,
                )
            )
        if mean := float(case.expected_intact(points[0])):
            for engine in (offers.by_sliding, offers.by_strikes):
                (plan,) = engine(Query(case, 1, points[:1]), shielded=True)
                (count,) = KarpLuby(case, line, [xs[0]], points[:1], plan).batch(rng, TRIALS)
                assert agrees(count, float(truths[0]) / mean)


@pytest.mark.parametrize("spec", ["torus:9x11", "mesh:13x7", "torus:3x5x7"])
def test_long_sides_agree_with_strikes_on_the_list(spec):
    block = "2x3x6" if spec.count("x") == 2 else "7x6"
    system = subrel.network(spec).subnetworks(block=block, rotate=True)
    case, (point,) = cases.at_points(system, None, {"rate": 1, "time": 1})
    question, rng = (
        Query(case, 1, [point], everywhere=True, among=[1, 5]),
        np.random.default_rng(1),
    )
    engines = offers.by_strikes, offers.by_sliding, offers.by_lifetimes
    listed, *others = (next(e(question)).run().lives(rng, 50_000).mean(axis=1) for e in engines)
    assert all(means == pytest.approx(listed, rel=0.02) for means in others)


def test_large_grids_are_never_listed():
    system = subrel.network("torus:100x100x100").subnetworks(block="10x10x10")
    tracemalloc.start()
    assert system.info().subnetworks == 10**6
    assert system.search(["0-0-0", "5-0-0"], limit=1).count == 10**6 - 1500
    estimate = system.reliability(0.99, method="monte-carlo", trials=20, seed=1, workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert estimate.engine == "sliding-minima"
    assert peak < 200e6
