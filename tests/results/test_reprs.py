"""A result's repr tells it from the results of other questions."""

import subrel

CUBE = subrel.network("hypercube:3").subnetworks()


def asked(result):
    return repr(result).partition(":")[0]


def test_an_estimate_names_j_and_all_that_fails():
    assert asked(CUBE.reliability(0.9)) == "<Estimate p=0.9"
    estimate = CUBE.reliability(0.9, link_p=0.99, at_least=2)
    assert asked(estimate) == "<Estimate p=0.9, link_p=0.99, at_least=2"
    assert asked(CUBE.reliability(fault_count=2)) == "<Estimate p=0.75, fault_count=2"
    assert asked(CUBE.reliability(link_rate=1, time=0)) == "<Estimate p=1, time=0, link_p=1"


def test_a_capacity_names_the_job_and_the_domains():
    racks = subrel.network("racks:2x4").subnetworks(segment=2)
    capacity = racks.capacity(0.9, domain_p=0.99, per_job=2)
    assert asked(capacity) == "<Capacity p=0.9, domain_p=0.99, per_job=2"
