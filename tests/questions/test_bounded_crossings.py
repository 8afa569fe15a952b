"""Proven intervals of thresholds hold the exact ones."""

import pytest
from oracle import exactly

import subrel


@pytest.mark.parametrize(
    ("network", "shape", "options"),
    [
        ("nk-star:5,3", {}, {}),
        ("mesh:4x4", {"block": "2x2", "at_least": 2}, {"rate": 0.1, "link_rate": 0.01}),
    ],
)
def test_the_interval_holds_the_exact_threshold(network, shape, options):
    system = subrel.network(network).subnetworks(**shape)
    targets = [1e-6, 0.5, "0.999999999"]
    exact = system.threshold(targets, **options)
    bounded = system.threshold(targets, method="bounds", budget=1, **options)
    for true, result in zip(exact, bounded, strict=True):
        assert result.guarantee == "proven"
        assert exactly(result.lower) <= exactly(true.lower)
        assert exactly(true.upper) <= exactly(result.upper)
        assert result.upper - result.lower < 0.1 * true.upper
        assert result.value_is == "midpoint"


def test_a_family_far_beyond_exact_reach_keeps_the_digits_of_q():
    result = subrel.network("nk-star:30,29").subnetworks().threshold(1e-3, method="bounds")
    assert 0 < result.q_lower < result.q_upper < 1.03 * result.q_lower < 1e-29
    assert exactly(result.lower) == 1 - exactly(result.q_upper)


def test_a_binomial_tail_that_is_too_long_near_its_mean_gives_way_to_bounds():
    system = subrel.network("pancake:16").subnetworks(m=13, at_least=10**12)
    result = system.threshold(0.9)
    at_the_mean = (10**12 / system.count) ** (1 / 6)  # a subnetwork has 6 nodes
    assert result.guarantee == "proven"
    assert result.lower <= at_the_mean <= result.upper
    assert result.upper - result.lower < 0.002
