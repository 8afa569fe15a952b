"""Samples of the number of jobs, against exact distributions."""

import pytest

import subrel
from subrel.engines.sampling.jobs import job_counter

SURE = {"method": "monte-carlo", "trials": 3000, "seed": 1, "confidence": 1 - 1e-6}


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
def test_samples_agree_with_exact_distributions(spec, shape, faults):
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
    for sampled, true in [
        (system.reliability(0.9, **SURE), system.reliability(0.9)),
        (system.mttf(1, **SURE), system.mttf(1)),
        (loose.capacity(0.9, **SURE), loose.capacity(0.9)),
    ]:
        assert true.guarantee == "exact"
        assert sampled.lower <= float(true) <= sampled.upper
        assert sampled.open_trials > 100
        assert (sampled.value_is, sampled.precision_reached) == ("midpoint", False)


def test_a_gap_that_trials_cannot_close_ends_a_run_without_a_time_limit(monkeypatch, tmp_path):
    monkeypatch.setattr(job_counter, "_STEPS_PER_MEMBERSHIP", 0)
    monkeypatch.setattr(job_counter, "_LEAST_STEPS", 100)
    system = subrel.network("torus:9x9").subnetworks(block="2x2")
    sampled = system.capacity(0.95, seed=1, checkpoint=tmp_path / "run.jsonl")
    assert not sampled.precision_reached
    assert sampled.trials < 10**5


def test_threads_and_checkpoints_keep_the_digits(tmp_path):
    system, path = subrel.network("torus:9x9").subnetworks(block="3x3"), tmp_path / "run.jsonl"
    options = {"p": [0.9, 0.95], "trials": 1500, "seed": 5}
    whole = system.capacity(**options, workers=1, checkpoint=path)
    lines = path.read_text().splitlines(keepends=True)
    assert len(lines) > 3
    path.write_text("".join(lines[: len(lines) // 2]))
    assert system.capacity(**options, workers=3, checkpoint=path) == whole
