"""A result's repr tells it from the results of other questions."""

import subrel

CUBE = subrel.network("hypercube:3").subnetworks()


def question_in(result):
    return repr(result).partition(":")[0]


def test_an_estimate_names_j_and_all_that_fails():
    assert question_in(CUBE.reliability(0.9)) == "<Estimate p=0.9"
    estimate = CUBE.reliability(0.9, link_p=0.99, at_least=2)
    assert question_in(estimate) == "<Estimate p=0.9, link_p=0.99, at_least=2"
    assert question_in(CUBE.reliability(fault_count=2)) == "<Estimate p=0.75, fault_count=2"
    assert question_in(CUBE.reliability(link_rate=1, time=0)) == "<Estimate p=1, time=0, link_p=1"
