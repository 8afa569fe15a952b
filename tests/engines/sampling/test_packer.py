"""The packer against HiGHS, and its samples against exact laws."""

import cases
import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import subrel
from subrel.engines.sampling.jobs import job_counter

SURE = {"method": "monte-carlo", "trials": 3000, "seed": 1, "confidence": 1 - 1e-6}


def optimum(claims):
    ones = np.ones(claims.shape[0])
    found = milp(
        -ones, constraints=LinearConstraint(claims.T, ub=1), integrality=ones, bounds=(0, 1)
    )
    return round(-found.fun)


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
    holders, counters = (
        rule.claims.T.tocsr(),
        [job_counter.JobCounter(rule, 10**k) for k in (2, 4, 5, 7)],
    )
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


@pytest.mark.parametrize(
    ("spec", "shape", "faults"),
    [
        ("mesh:4x14", {"block": "2x2"}, {"p": 0.9}),
        ("mesh:5x6", {"block": "2x2", "policy": "first-fit"}, {"p": 0.9, "link_p": 0.98}),
        ("nk-star:7,5", {}, {"fault_count": 9}),
        ("kary-cube:9,12", {"positions": "any"}, {"q": 2e-11}),
        ("racks:30x18", {"segment": 8}, {"p": 0.93, "domain_p": 0.97}),
        ("burnt-pancake:4", {"m": 2}, {"p": 0.9, "link_p": 0.95}),
    ],
)
def test_samples_agree_with_exact_laws(spec, shape, faults):
    system = subrel.network(spec).subnetworks(**shape)
    exact, sampled = system.capacity(method="exact", **faults), system.capacity(**faults, **SURE)
    assert sampled.lower <= exact.mean <= sampled.upper < sampled.lower + 1
    for count, low, high in sampled.tails:
        assert low <= min(sum(chance for _, chance in exact.distribution[count:]), 1) <= high


def test_open_trials_count_on_both_sides(monkeypatch):
    monkeypatch.setattr(job_counter, "_STEPS_PER_MEMBERSHIP", 0)
    monkeypatch.setattr(job_counter, "_LEAST_STEPS", 100)
    system = subrel.network("mesh:4x14").subnetworks(block="2x2", disjoint=True, at_least=11)
    loose = subrel.network("mesh:4x14").subnetworks(block="2x2")
    for found, true in [
        (system.reliability(0.9, **SURE), system.reliability(0.9)),
        (system.mttf(1, **SURE), system.mttf(1)),
        (loose.capacity(0.9, **SURE), loose.capacity(0.9)),
    ]:
        assert true.guarantee == "exact"
        assert found.lower <= float(true) <= found.upper
        assert found.open_trials > 100
        assert (found.value_is, found.precision_reached) == ("midpoint", False)


def test_a_gap_that_trials_cannot_close_ends_a_run_without_a_time_limit(monkeypatch, tmp_path):
    monkeypatch.setattr(job_counter, "_STEPS_PER_MEMBERSHIP", 0)
    monkeypatch.setattr(job_counter, "_LEAST_STEPS", 100)
    system = subrel.network("torus:9x9").subnetworks(block="2x2")
    found = system.capacity(0.95, seed=1, checkpoint=tmp_path / "run.jsonl")
    assert not found.precision_reached
    assert found.trials < 10**5


def test_threads_and_checkpoints_keep_the_digits(tmp_path):
    system, path = subrel.network("torus:9x9").subnetworks(block="3x3"), tmp_path / "run.jsonl"
    options = {"p": [0.9, 0.95], "trials": 1500, "seed": 5}
    whole = system.capacity(**options, workers=1, checkpoint=path)
    lines = path.read_text().splitlines(keepends=True)
    assert len(lines) > 3
    path.write_text("".join(lines[: len(lines) // 2]))
    assert system.capacity(**options, workers=3, checkpoint=path) == whole
