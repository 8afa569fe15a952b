"""Confidence intervals of thresholds, against the exact ones."""

import pytest
from distributed import Client

import subrel
from subrel.questions import sampled_crossings

ROUGH = {"method": "monte-carlo", "rtol": 0.05, "atol": 0.05}


def star():
    return subrel.network("nk-star:5,3").subnetworks()


def holds(result, exact):
    return result.lower <= float(exact) <= result.upper


def test_intervals_miss_no_more_often_than_their_level_allows(monkeypatch):
    monkeypatch.setattr(sampled_crossings, "_MOST_TICKS", 15)
    system = star()
    exact = system.threshold(0.9)
    results = [system.threshold(0.9, seed=seed, confidence=0.8, **ROUGH) for seed in range(30)]
    assert all(result.precision_reached for result in results)
    assert all(result.q_upper - result.q_lower < 0.11 * result.q for result in results)
    assert sum(not holds(result, exact) for result in results) <= 6


def test_the_shares_of_the_chance_to_miss_add_up_to_less_than_one():
    assert sum(share for share, _ in sampled_crossings._plain_shares()) < 1


def test_one_sample_serves_all_targets_and_j():
    question = {"target": [0.1, 0.5, 0.9], "at_least": [1, 3], "rate": 1e-3}
    results = star().threshold(**question, method="monte-carlo", trials=4000, seed=1)
    assert {(result.trials, result.seed, result.confidence) for result in results} == {
        (4000, 1, 0.95)
    }
    for result, exact in zip(results, star().threshold(**question), strict=True):
        assert result.time == pytest.approx(exact.time, rel=0.06)


def test_jobs_on_racks_and_a_target_above_what_the_racks_allow():
    system = subrel.network("racks:3x4").subnetworks(segment=3, job_nodes=6)
    result, never = system.threshold([0.9, 0.98], domain_p=0.9, seed=1, **ROUGH)
    assert holds(result, system.threshold(0.9, domain_p=0.9))
    assert never.met == "never"


def test_a_target_that_may_not_be_met_at_all_says_so():
    system = subrel.network("torus:12x12").subnetworks(block="4x4")
    best = system.reliability(link_p=0.85, method="monte-carlo", trials=20_000, seed=1)
    result = system.threshold(float(best), link_p=0.85, method="monte-carlo", trials=200, seed=1)
    assert "not known to be met" in result.warning
    assert (result.upper, result.precision_reached) == (1, False)


def test_plain_trials_bound_a_far_tail_on_one_side_only():
    target = "0.999999999"
    result = star().threshold(target, method="monte-carlo", trials=2000, seed=1)
    assert 0.8 < result.lower < star().threshold(target).p
    assert (result.upper, result.value_is, result.precision_reached) == (1, "midpoint", False)


@pytest.mark.parametrize("target", ["0.999999999", 1e-7])
def test_a_rare_event_sampler_reaches_a_tail(target):
    result = star().threshold(target, method="rare-event", rtol=0.05, seed=1, max_time=600)
    assert (result.method, result.precision_reached) == ("rare-event", True)
    assert holds(result, star().threshold(target))


def test_threads_dask_and_a_checkpoint_give_the_same_digits(tmp_path):
    def ask(**options):
        return star().threshold(0.9, **ROUGH, **options)

    first = ask(seed=5, workers=1)
    assert first != ask(seed=6)
    assert ask(seed=5, workers=2, checkpoint=tmp_path / "run") == first
    stored = (tmp_path / "run").read_bytes()
    assert ask(seed=5, checkpoint=tmp_path / "run") == first
    assert (tmp_path / "run").read_bytes() == stored
    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        assert ask(seed=5, scheduler=client) == first
