"""R by each method: what is certain, what caps a sample, and the time limit."""

import math
from fractions import Fraction

import oracle
import pytest

import subrel


def test_a_sample_is_capped_by_the_mean_number_intact():
    system = subrel.network("nk-star:7,5").subnetworks()
    estimate = system.reliability(0.9, method="monte-carlo", trials=10_000)
    assert estimate.lower <= 9.42890867849114e-16 <= estimate.upper < 9.43e-16
    assert (estimate.successes, estimate.value_is) == (0, "placeholder")


@pytest.mark.parametrize(
    "words",
    [
        "torus:3 --block 1 --fault-count 2 --link-p 0.99",
        "torus:3 --block 1 --fault-count 2 --link-p 0",
        "mesh:2x4 --block 1x1 --link-p 0.5 --at-least 8",
    ],
)
def test_links_do_not_matter_to_subnetworks_without_any(words, cli):
    (result,) = cli(f"reliability {words} --format json").json["results"]
    assert (result["reliability"], result["unreliability"], result["guarantee"]) == (1, 0, "exact")


def test_out_of_time_r_still_has_the_bounds_that_cost_nothing():
    # Fewer than 2 of the 16 aligned boxes are intact with a chance of 1.4e-10.
    system = subrel.network("torus:8x8").subnetworks(block="2x2", disjoint=True, at_least=2)
    hurried = system.reliability(0.95, max_time=1e-9, budget=1e-9)
    assert hurried.unreliability_upper < 1.4e-10


def test_expected_intact():
    system = subrel.network("nk-bubble-sort:7,3").subnetworks()
    assert system.expected_intact(rate=0.01, time=[0, 2]) == pytest.approx([7, 7 * math.exp(-0.6)])
    assert system.expected_intact(fault_count=1) == 6


@pytest.mark.parametrize(
    "method", ["auto", "exact", "bounds", "bonferroni", "independent", "monte-carlo", "rare-event"]
)
def test_p_of_0_and_1(method):
    never, always = subrel.network("nk-star:7,4").subnetworks(2).reliability([0, 1], method=method)
    assert (never.reliability, never.unreliability, never.lower, always.upper) == (0, 1, 0, 1)
    assert always.reliability == (0.5 if method == "bonferroni" else 1)


def test_no_copy_and_no_link():
    none = subrel.network("mesh:3x3").subnetworks(pattern="torus:3")
    assert none.reliability(0.9).upper == none.mttf(1).mttf == none.preclusion().upper == 0
    assert none.polynomial().terms == []
    lone = subrel.network("mesh:3x3").subnetworks(block="1x1")
    assert lone.reliability(link_p=0.1).reliability == 1
    with pytest.raises(subrel.InputError, match="may never fail"):
        lone.mttf(link_rate=1)


def test_the_approximation_of_the_papers():
    system = subrel.network("nk-star:6,4").subnetworks()
    estimate = system.reliability(Fraction(49, 50), method="independent")
    assert estimate.reliability == pytest.approx(1 - (1 - 0.98**60) ** 18)
    assert (estimate.guarantee, estimate.lower, estimate.upper) == ("none", 0, 1)


@pytest.mark.parametrize(
    ("spec", "order"), [("arrangement:3,2", 2), ("arrangement:4,2", 2), ("star:4", 3)]
)
def test_the_midpoint_is_the_mean_of_two_cut_series_and_promises_nothing(spec, order):
    p = Fraction(85, 100)
    sums = [
        sum(c * p**e for e, c in terms.items())
        for terms in oracle.sums(oracle.sets_of(spec), order)
    ]
    terms = [(-1) ** index * value for index, value in enumerate(sums)]
    mean = float(sum(terms) - terms[-1] / 2)
    estimate = subrel.network(spec).subnetworks().reliability(p, method="midpoint", order=order)
    assert estimate.raw_midpoint == pytest.approx(mean, rel=1e-14)
    assert estimate.reliability == pytest.approx(min(max(mean, 0), 1), rel=1e-14)
    assert (estimate.guarantee, estimate.lower, estimate.upper) == ("none", 0, 1)
