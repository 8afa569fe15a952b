"""The interval for the mean number of jobs."""

import pytest

import subrel

FEW = {"trials": 2, "seed": 1, "budget": 1e-9}  # the budget leaves no room for an exact engine


@pytest.mark.parametrize("per_job", [1, 3])
def test_a_short_sample_is_no_wider_than_a_fixed_packing_proves(per_job):
    system = subrel.network("torus:8x8").subnetworks(block="2x2")
    sampled = system.capacity(0.95, per_job=per_job, **FEW)
    aligned = 16 * 0.95**4
    assert sampled.guarantee == "confidence"
    assert sampled.lower == pytest.approx((aligned - per_job + 1) / per_job)
    assert sampled.goodput_lower == pytest.approx(sampled.lower * per_job / 16)


def test_no_more_jobs_fit_than_subnetworks_are_intact():
    sampled = subrel.network("torus:8x8").subnetworks(block="2x2").capacity(0.01, **FEW)
    assert (sampled.lower, sampled.upper) == pytest.approx((16e-8, 64e-8))


@pytest.mark.parametrize("faults", [{"p": 0.1}, {"p": 0.9}, {"fault_count": 5}])
@pytest.mark.parametrize("per_job", [1, 2])
@pytest.mark.parametrize(
    ("network", "shape"),
    [
        ("mesh:4x4", {"block": "2x2"}),
        ("mesh:4x4", {"block": "2x2", "disjoint": True, "policy": "first-fit"}),
        ("star:4", {}),
        ("racks:3x4", {"segment": 2}),
    ],
)
def test_the_cut_interval_holds_the_exact_mean(network, shape, per_job, faults):
    system = subrel.network(network).subnetworks(**shape)
    exact = system.capacity(**faults, per_job=per_job, method="exact")
    sampled = system.capacity(**faults, per_job=per_job, **FEW)
    assert sampled.lower <= exact.mean <= sampled.upper


def test_an_open_placement_without_faults_is_not_exact(tight_fit):
    law = tight_fit().capacity(1)
    assert (law.lower, law.upper, law.guarantee, law.value_is) == (1, 2, "proven", "midpoint")
    assert (law.goodput_lower, law.goodput_upper) == (0.5, 1)
