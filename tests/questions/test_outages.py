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
