"""The rare-event samplers, as `method="rare-event"` picks them, against exact values."""

import logging

import pytest

import subrel


@pytest.mark.parametrize(
    ("spec", "shape", "faults"),
    [
        ("nk-star:7,5", {}, {"p": [0.5, 0.9, 0.999, 0.9999]}),
        ("hypercube:5", {"m": 2}, {"p": [0.02, 0.98]}),
        ("arrangement:4,3", {"m": 2}, {"p": [0.001, 0.9]}),
        ("balanced-hypercube:4", {}, {"p": [0.7, 0.99999]}),
        ("balanced-hypercube:3", {}, {"p": [0.5, 0.9999], "link_p": 0.9999}),
        ("nk-star:5,3", {}, {"rate": 1, "link_rate": 2, "time": [1e-4, 0.5]}),
        ("mesh:5x5", {"block": "2x2"}, {"p": [0.08, 0.99], "at_least": [1, 3]}),
        ("hypercube:70", {}, {"q": [1e-19], "at_least": 1}),
    ],
)
def test_both_tails_against_exact_values(spec, shape, faults):
    system = subrel.network(spec).subnetworks(**shape)
    estimates = system.reliability(
        method="rare-event", seed=3, confidence=0.9999, rtol=0.25, max_time=600, **faults
    )
    for sampled, true in zip(estimates, system.reliability(method="exact", **faults), strict=True):
        assert sampled.lower <= true.reliability <= sampled.upper
        assert sampled.unreliability_lower <= true.unreliability <= sampled.unreliability_upper
        assert (sampled.precision_reached, sampled.warning) == (True, None)


def test_rare_event_says_when_it_cannot_be_trusted(caplog):
    """Two antipodal faults among 2^40 nodes are too special for any population to find."""
    system = subrel.network("hypercube:40").subnetworks()
    with caplog.at_level(logging.WARNING):
        estimate = system.reliability(q=1e-25, method="rare-event", trials=4096, seed=1)
    assert "cannot be trusted" in estimate.warning
    assert "cannot be trusted" in caplog.text
    assert not estimate.precision_reached


def test_auto_falls_back_where_splitting_is_not_trusted():
    system = subrel.network("hypercube:40").subnetworks()
    estimate = system.reliability(q=1e-25, budget=1e-9, seed=1, max_time=1)
    true = system.reliability(q=1e-25).unreliability
    assert (estimate.guarantee, estimate.precision_reached) == ("proven", False)
    assert estimate.unreliability_lower <= true <= estimate.unreliability_upper


@pytest.mark.parametrize(
    ("spec", "shape", "counts", "at_least"),
    [
        ("nk-star:7,5", {}, [7, 9, 14, 900], 1),
        ("hypercube:5", {"m": 2}, [6, 8, 22], 1),
        ("balanced-hypercube:4", {}, [4, 5, 70], 1),
        ("mesh:8x8", {"block": "2x2"}, [17, 20, 58], 1),
        ("mesh:7x7", {"block": "2x2", "aligned": True}, [7, 8, 36], 3),
    ],
)
def test_both_tails_at_a_count_of_faults(spec, shape, counts, at_least):
    system = subrel.network(spec).subnetworks(**shape, at_least=at_least)
    options = {"seed": 3, "confidence": 0.9999, "rtol": 0.4, "max_time": 600}
    estimates = system.reliability(fault_count=counts, method="rare-event", **options)
    for sampled, true in zip(estimates, system.reliability(fault_count=counts), strict=True):
        assert sampled.lower <= true.reliability <= sampled.upper
        assert sampled.unreliability_lower <= true.unreliability <= sampled.unreliability_upper
        assert sampled.precision_reached
