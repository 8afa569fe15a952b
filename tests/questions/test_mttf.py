"""Mean times to failure, where a sample can miss the lives that make up the mean."""

import math
from fractions import Fraction
from functools import cache

import numpy as np
import oracle
import pytest
from scipy.integrate import quad

import subrel

SAMPLED = {"method": "monte-carlo", "trials": 2000, "seed": 3}


def harmonic(first, last):
    return sum(1 / count for count in range(first, last + 1))


@pytest.mark.parametrize("works", ["1e-7", "1e-400"])
def test_a_sample_without_any_life_holds_the_mean(works):
    # The rack is there with the chance `works`, and then lasts until 3 of its 5 nodes have failed.
    system = subrel.network("racks:1x5").subnetworks(segment=3)
    sampled = system.mttf(2, domain_p=works, **SAMPLED)
    truth = Fraction(works) * Fraction(harmonic(3, 5)) / 2
    assert sampled.lower == 0
    assert truth < Fraction(str(sampled.upper)) < 3 * truth
    assert (sampled.value_is, sampled.precision_reached) == ("midpoint", False)


@pytest.mark.parametrize("rule", [{}, {"disjoint": True}])
@pytest.mark.parametrize("block", ["1x2", "2x2"])
def test_no_rule_calls_a_sample_without_any_life_precise(block, rule):
    system = subrel.network("mesh:2x4").subnetworks(block=block, at_least=2, **rule)
    faults = {"rate": 1, "domains": "2x2", "domain_p": 1e-9}
    exact = system.mttf(**faults, method="exact")
    sampled = system.mttf(**faults, method="monte-carlo", seed=1)
    assert sampled.lower <= exact.mttf <= sampled.upper < 1e-8
    assert not sampled.precision_reached


def test_a_long_life_that_no_trial_had_is_allowed_for(write):
    # The set of many lasts 1/200 on average. n0 lasts 200 times as long, but is seldom there.
    many = [f"n{index}" for index in range(1, 201)]
    sets = write("n0\n" + ",".join(many) + "\n")
    domains = write("domain,node,p\nrare,n0,0.0005\n", "domains.csv")
    system = subrel.network(f"sets:{sets}").subnetworks()
    truth = 1 / 200 + 0.0005 * (1 - 1 / 201)
    for seed in range(12):
        sampled = system.mttf(1, domains=domains, **SAMPLED | {"seed": seed})
        assert sampled.lower <= truth <= sampled.upper < 1.2 * truth


def test_first_fit_may_place_the_jobs_only_after_a_rare_run_of_faults(write):
    # Each of the first sets blocks both of the last, which must outlive them all.
    left, right = ([f"{side}{index}" for index in range(20)] for side in "lr")
    rows = [[f"x{index}", "l0", "r0"] for index in range(4)] + [left, right]
    sets = write("".join(",".join(row) + "\n" for row in rows))
    system = subrel.network(f"sets:{sets}").subnetworks(
        disjoint=True, policy="first-fit", at_least=2
    )
    truth = 1 / (40 * math.comb(44, 4))  # the integral of exp(-40 t) (1 - exp(-t))^4
    sampled = system.mttf(1, **SAMPLED)
    assert sampled.lower <= truth <= sampled.upper


def test_jobs_that_never_fit_have_no_life():
    # Nine nodes have room for two boxes of four, but every box holds the centre.
    system = subrel.network("mesh:3x3").subnetworks(block="2x2", disjoint=True, at_least=2)
    sampled = system.mttf(1, link_rate=1, domains="3x3", domain_p=0.5, **SAMPLED)
    assert (sampled.mttf, sampled.upper, sampled.precision_reached) == (0, 0, True)


@pytest.mark.parametrize("nodes", [5, 70])
def test_the_mean_number_of_segments_is_of_those_that_fit(nodes, cli):
    words = f"mttf racks:3x{nodes} --segment {nodes - 1} --rate 0.5 --time 0,0.02 --format json"
    p = math.exp(-0.01)
    rack_has_one = p**nodes + nodes * p ** (nodes - 1) * (1 - p)
    means = [float(row["expected_intact"]) for row in cli(words).json["expected"]]
    assert means == pytest.approx([3, 3 * rack_has_one], rel=1e-13)


def test_a_short_sample_is_no_wider_than_a_fixed_packing_proves():
    # Of the 16 aligned boxes, each of which fails at the rate 8, three must be left.
    system = subrel.network("torus:8x8").subnetworks(block="2x2", disjoint=True, at_least=3)
    sampled = system.mttf(2, trials=2, seed=1, budget=1e-9)
    assert sampled.lower == pytest.approx(harmonic(3, 16) / 8)


@pytest.mark.parametrize("at_least", [1, 2, 4])
@pytest.mark.parametrize(
    "faults", [{}, {"link_rate": 3}, {"domains": "2x2", "domain_p": 0.3}], ids=str
)
@pytest.mark.parametrize(
    "shape",
    [{}, {"aligned": True}, {"disjoint": True}, {"disjoint": True, "policy": "first-fit"}],
    ids=str,
)
def test_the_cut_interval_holds_the_exact_mean(shape, faults, at_least):
    system = subrel.network("mesh:4x4").subnetworks(block="2x2", at_least=at_least, **shape)
    exact = system.mttf(2, **faults, method="exact")
    sampled = system.mttf(2, **faults, trials=2, seed=1, budget=1e-9, confidence=1 - 1e-9)
    assert sampled.lower <= exact.upper
    assert exact.lower <= sampled.upper


@pytest.mark.parametrize("spec", ["nk-star:4,3", "nk-bubble-sort:4,2", "hypercube:3"])
def test_mttf_is_the_integral_of_reliability(spec):
    system, sets = subrel.network(spec).subnetworks(), oracle.sets_of(spec, links=True)

    @cache  # the integrals for both J use many of the same times
    def distribution(time):
        def works(element):
            is_link = isinstance(element, frozenset)
            return math.exp(-time / 2 if is_link else -2 * time)

        return oracle.distribution(sets, works)

    for result in system.mttf(2, link_rate=0.5, at_least=[1, 3]):

        def curve(time, j=result.at_least):
            return float(sum(distribution(time)[j:]))

        assert result.guarantee == "exact"
        assert result.mttf == pytest.approx(quad(curve, 0, 6, epsabs=1e-7)[0], rel=1e-5)


def test_mttf_of_disjoint_subnetworks_at_any_size():
    life = subrel.network("nk-bubble-sort:20,18").subnetworks(10).mttf(1)
    expected = (math.log(math.perm(20, 10)) + np.euler_gamma) / math.perm(10, 8)
    assert life.mttf == pytest.approx(expected, rel=1e-12)


def test_mttf_is_sampled_where_there_is_no_polynomial():
    system = subrel.network("nk-star:7,4").subnetworks(2)
    results = system.mttf(1, at_least="all", seed=1, trials=20_000, confidence=0.9999)
    assert {r.guarantee for r in results} == {"confidence"}
    # The first fault ends "all intact", and the times add up to those of the single subnetworks.
    assert results[-1].lower < 1 / 840 < results[-1].upper
    assert sum(r.mttf for r in results) == pytest.approx(126 / 20, rel=0.01)
