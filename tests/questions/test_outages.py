"""Sampled rates of outages, and the mean lengths that follow from them."""

from fractions import Fraction

import pytest

import subrel

SAMPLED = {"method": "monte-carlo", "trials": 4000, "seed": 5}


@pytest.mark.parametrize(
    ("network", "shape", "faults", "truth"),
    [
        ("racks:1x3", {"segment": 3}, {"rate": 1, "domain_rate": 0.3}, "3.3"),
        ("mesh:3", {"block": "3"}, {"rate": 1, "domains": "3", "domain_rate": 0.3}, "3.3"),
        ("torus:3x3", {"block": "3x3"}, {"rate": 1, "link_rate": 0.3}, "14.4"),
        ("hypercube:2", {"at_least": 4}, {"rate": 1, "link_rate": 0.3}, "5.2"),
    ],
)
def test_where_every_fault_begins_an_outage_the_rate_is_that_of_faults(
    network, shape, faults, truth
):
    system = subrel.network(network).subnetworks(**shape)
    sampled = system.reliability(**faults, repair_rate=2, time=0, **SAMPLED)
    assert Fraction(str(sampled.outage_rate)) == Fraction(truth)
    assert 0.998 * float(truth) < sampled.outage_rate_lower
    assert Fraction(truth) <= Fraction(sampled.outage_rate_upper)


@pytest.mark.parametrize("seed", range(4))
def test_the_ends_of_a_mean_outage_are_the_farthest_ratios(seed):
    system = subrel.network("mesh:3x3").subnetworks(block="2x2")
    sampled = system.reliability(rate=1, repair_rate=5, **SAMPLED | {"seed": seed})
    shortest = sampled.unreliability_lower / sampled.outage_rate_upper
    longest = sampled.unreliability_upper / sampled.outage_rate_lower
    assert (sampled.mean_outage_lower, sampled.mean_outage_upper) == pytest.approx(
        (shortest, longest)
    )


def test_open_trials_count_on_both_sides(tight_fit):
    # All 12 nodes work with the chance 0.95^12, and then any of them may fail.
    sampled = tight_fit(2).reliability(rate=1, repair_rate=19, **SAMPLED)
    assert sampled.outage_rate_lower <= 12 * 0.95**12 <= sampled.outage_rate_upper


@pytest.mark.parametrize("method", ["monte-carlo", "rare-event"])
def test_a_rate_too_low_to_sample_has_an_upper_end(method):
    system = subrel.network("mesh:4x4").subnetworks(block="2x2")
    faults = {"rate": 1, "repair_rate": 1000}
    exact = system.reliability(**faults)
    sampled = system.reliability(**faults, **SAMPLED | {"method": method})
    assert (sampled.outage_rate, sampled.outage_rate_lower) == (None, 0)
    assert exact.outage_rate <= sampled.outage_rate_upper


def test_a_sampled_rate_beside_an_exact_r_says_what_it_is():
    # At time 0, R is exact. Beside elements with a fixed chance, the rate is not.
    system = subrel.network("mesh:3x3").subnetworks(block="2x2")
    estimate = system.reliability(rate=1, link_p=0.9, repair_rate=5, time=0, trials=500, seed=1)
    assert (estimate.guarantee, estimate.outage_guarantee) == ("exact", "confidence")
