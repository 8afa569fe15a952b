"""Sampled importances, where bounds cut them and where a count of jobs stays open."""

import pytest

import subrel

SAMPLED = {"method": "monte-carlo", "trials": 400, "seed": 2, "confidence": 1 - 1e-6}


@pytest.mark.parametrize("p", [0.001, 0.3, 0.9, 0.999])
@pytest.mark.parametrize(
    ("network", "shape"),
    [("mesh:3x4", {"block": "2x2"}), ("mesh:7", {"block": "2", "at_least": 3})],
)
def test_the_proven_ceilings_leave_the_exact_value_inside(network, shape, p):
    system = subrel.network(network).subnetworks(**shape)
    exact = {each.node: each.importance for each in system.importance(p, method="exact")}
    for sampled in system.importance(p, **SAMPLED):
        assert sampled.lower <= exact[sampled.node] <= sampled.upper


def test_open_trials_count_on_both_sides(tight_fit):
    for sampled in tight_fit(2).importance(0.95, **SAMPLED):
        assert sampled.lower <= 0.95**11 <= sampled.upper
        assert sampled.value_is == "midpoint"
