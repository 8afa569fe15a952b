"""The interval for the mean number of jobs."""

import math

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


def close(capacity, expected):
    return list(map(float, capacity)) == pytest.approx(expected, rel=1e-13, abs=0)


def test_known_capacities():
    mesh = subrel.network("mesh:4x4").subnetworks(block="2x2").capacity(0.9)
    expected = [
        0.005570198956,
        0.07584118573986,
        0.3039937009678359,
        0.42929289545112,
        0.1853020188851841,
    ]
    assert [chance for _, chance in mesh.distribution] == pytest.approx(expected, abs=1e-13)
    assert mesh.goodput == pytest.approx(mesh.mean / 4)
    cube = subrel.network("hypercube:4").subnetworks(m=2).capacity(0.9)
    assert close([cube], [3.007278678727278])
    assert mesh.guarantee == cube.guarantee == "exact"


def test_many_racks_are_exact_in_both_tails():
    capacity = subrel.network("racks:1000x18").subnetworks(segment=8).capacity(0.98, domain_p=0.999)
    up = [math.comb(18, k) * 0.98**k * 0.02 ** (18 - k) for k in range(19)]
    one, two = 0.999 * sum(up[8:16]), 0.999 * sum(up[16:])
    assert (capacity.guarantee, capacity.mean) == (
        "exact",
        pytest.approx(1000 * (one + 2 * two), 1e-13),
    )
    assert capacity.distribution[0][1].log10 == pytest.approx(
        1000 * math.log10(1 - one - two), 1e-12
    )
    assert capacity.distribution[2000][1] == pytest.approx(two**1000, 1e-10)
