"""The packer, with its branch and bound, against HiGHS."""

import cases
import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import subrel
from subrel.engines.sampling.jobs import job_counter


def optimum(claims):
    ones = np.ones(claims.shape[0])
    solution = milp(
        -ones, constraints=LinearConstraint(claims.T, ub=1), integrality=ones, bounds=(0, 1)
    )
    return round(-solution.fun)


@pytest.mark.parametrize(
    ("spec", "shape", "q"),
    [
        ("torus:11x11", {"block": "3x3"}, 0.04),
        ("mesh:9x10", {"block": "2x3", "rotate": True}, 0.12),
        ("torus:5x5x5", {"block": "2x2x2"}, 0.1),
        ("nk-star:6,4", {"m": 2}, 0.08),
        ("torus:6x6", {"pattern": "mesh:4"}, 0.3),
    ],
)
def test_the_two_ends_hold_the_optimum_with_any_effort(spec, shape, q):
    system, rng = subrel.network(spec).subnetworks(**shape), np.random.default_rng(1)
    rule, closed = cases.side_by_side(system, cases.alike(system)).rule, 0
    holders = rule.claims.T.tocsr()
    counters = [job_counter.JobCounter(rule, 10**k) for k in (2, 4, 5, 7)]
    for _ in range(8):
        down = np.flatnonzero(rng.random(holders.shape[0]) < q)
        best = optimum(rule.claims[np.flatnonzero(holders[down].sum(axis=0) == 0)])
        for counter in counters:
            tally = counter.new_tally(rng)
            # Other faults come and go first, so that the packer starts from what it has kept.
            others = 1 + rng.integers(holders.shape[0], size=3)
            events, stops = np.r_[down + 1, others, -others], len(down) + np.array([3, 6])
            low, high = counter.follow(tally, holders, events, stops)[-1]
            placed = rule.claims[job_counter.best_placement(tally)]
            assert placed.shape[0] == low <= best <= high
            assert len(set(placed.indices) - set(down)) == placed.nnz
        closed += low == high
    assert closed >= 7
