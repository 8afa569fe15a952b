"""A placement that may not be the best is never passed off as the best."""

import subrel
from subrel.engines.sampling.jobs import job_counter
from subrel.questions import placement


def test_an_open_placement_keeps_its_bound(tight_fit):
    placed = tight_fit(2).search([])
    assert (placed.count, placed.upper) == (1, 2)
    assert (placed.guarantee, placed.survives) == ("proven", None)


def test_more_jobs_than_the_bound_surely_do_not_fit(tight_fit):
    assert tight_fit(3).search([]).survives is False


def test_without_faults_an_open_placement_leaves_r_open(tight_fit):
    estimate = tight_fit(2).reliability(1)
    assert (estimate.upper, estimate.guarantee) == (1, "proven")


def test_a_packer_that_is_cut_short_still_bounds_the_best(monkeypatch):
    system = subrel.network("torus:11x11").subnetworks(block="2x3", rotate=True, disjoint=True)
    faults = [f"{3 * step % 11}-{step * step % 11}" for step in range(6)]
    best = system.search(faults, max_time=600)
    counter = job_counter.JobCounter
    monkeypatch.setattr(job_counter, "JobCounter", lambda rule, steps: counter(rule, 100))
    monkeypatch.setattr(placement, "minimise", lambda *_: (None, -float("inf")))
    hurried = system.search(faults)
    assert hurried.count < best.count <= hurried.upper
    assert hurried.guarantee == "proven"


def test_jobs_may_fit_on_just_as_many_nodes_as_are_left():
    # Three pairs fit on a path of 7 nodes if its faulty node is the first, third, fifth or last.
    system = subrel.network("mesh:7").subnetworks(block="2", disjoint=True, at_least=3)
    bounds = system.reliability(fault_count=1, method="bounds", budget=1e-9)
    assert bounds.lower < 4 / 7 < bounds.upper
