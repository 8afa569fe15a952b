import math
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import oracle
import pytest
from oracle import exactly
from scipy.integrate import quad

import subrel


@pytest.mark.parametrize("spec", ["nk-star:4,3", "nk-bubble-sort:4,2", "hypercube:3"])
def test_mttf_is_the_integral_of_reliability(spec):
    system, sets = subrel.network(spec).subnetworks(), oracle.sets_of(spec, links=True)
    for result in system.mttf(2, link_rate=0.5, at_least=[1, 3]):

        def curve(t, j=result.at_least):
            return float(oracle.reliability(sets, math.exp(-2 * t), j, math.exp(-t / 2)))

        assert result.guarantee == "exact"
        assert result.mttf == pytest.approx(quad(curve, 0, 6, epsabs=1e-7)[0], rel=1e-5)


def test_mttf_of_disjoint_subnetworks_at_any_size():
    found = subrel.network("nk-bubble-sort:20,18").subnetworks(10).mttf(1)
    expected = (math.log(math.perm(20, 10)) + np.euler_gamma) / math.perm(10, 8)
    assert found.mttf == pytest.approx(expected, rel=1e-12)


def test_mttf_is_sampled_where_there_is_no_polynomial():
    system = subrel.network("nk-star:7,4").subnetworks(2)
    results = system.mttf(1, at_least="all", seed=1, trials=20_000, confidence=0.9999)
    assert {r.guarantee for r in results} == {"confidence"}
    # The first fault ends "all intact", and the times add up to those of the single subnetworks.
    assert results[-1].lower < 1 / 840 < results[-1].upper
    assert sum(r.mttf for r in results) == pytest.approx(126 / 20, rel=0.01)


def test_expected_intact():
    system = subrel.network("nk-bubble-sort:7,3").subnetworks()
    assert system.expected_intact(rate=0.01, time=[0, 2]) == pytest.approx([7, 7 * math.exp(-0.6)])
    assert system.expected_intact(fault_count=1) == 6


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5, 6, 7])
@pytest.mark.parametrize("spec", ["arrangement:3,2", "nk-star:5,3"])
def test_validity_finds_the_first_failure(spec, order):
    sets, ps = oracle.sets_of(spec), np.linspace(0, 1, 2001)[1:-1]
    cuts = [
        sum((c * ps**e for e, c in oracle.cut_series(sets, r)), 0 * ps) for r in (order - 1, order)
    ]
    low, high = cuts if order % 2 else cuts[::-1]
    holds = {
        "lower_nonnegative": low >= 0,
        "upper_at_most_one": high <= 1 + 1e-12,
        "gap_within": np.minimum(high, 1) - np.maximum(low, 0) <= 0.05,
        "midpoint_nonnegative": low + high >= 0,
    }
    found = subrel.network(spec).subnetworks().validity(order, 0.05)
    for name, fine in holds.items():
        assert getattr(found, name) == pytest.approx(
            1 if fine.all() else ps[fine.argmin()], abs=6e-4
        )


def test_validity_as_time_and_close_to_one():
    found = subrel.network("arrangement:5,4").subnetworks().validity(4, rate=0.0008)
    assert found.times["midpoint_nonnegative"] == pytest.approx(101.6125, abs=1e-4)
    huge = subrel.network("nk-star:20,18").subnetworks().validity()
    expected = math.log(340) / math.perm(19, 17)
    assert float(1 - exactly(huge.upper_at_most_one)) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(25))
def test_preclusion_against_trying_all_sets(seed, listed):
    sets = oracle.random_sets(seed)
    nodes, at_least = frozenset().union(*sets), 1 + seed % min(3, len(sets))
    system = listed(sets, at_least)
    fewest = next(
        size
        for size in range(len(nodes) + 1)
        if any(sum(s.isdisjoint(c) for s in sets) < at_least for c in combinations(nodes, size))
    )
    found = system.preclusion()
    assert (found.lower, found.upper, found.guarantee) == (fewest, fewest, "exact")
    assert not system.search(found.faults).survives


@pytest.mark.parametrize(
    ("spec", "m", "links", "fewest"),
    [
        ("hypercube:4", 2, False, 5),
        ("hypercube:4", 2, True, 8),
        ("nk-star:20,18", 1, False, 20),
        ("alternating-group:12", 1, False, 12),
        ("bubble-sort:11", 1, False, 11),
        ("kary-cube:5,30", 1, False, 5),
        ("balanced-hypercube:3", 1, False, 4),
    ],
)
def test_preclusion_with_a_witness(spec, m, links, fewest):
    system = subrel.network(spec).subnetworks(m)
    found = system.preclusion(links=links)
    assert (found.lower, found.upper, len(found.faults)) == (fewest,) * 3
    assert system.search(found.faults).count == 0


def test_preclusion_at_its_time_limit():
    system = subrel.network("hypercube:8").subnetworks(6)
    found = system.preclusion(max_time=0.5)
    assert 64 <= found.lower < found.upper
    assert found.guarantee == "proven"
    assert system.search(found.faults).count == 0


@pytest.mark.parametrize("seed", range(20))
def test_importance_against_its_definition(seed, listed):
    sets = oracle.random_sets(seed)
    at_least, table = 1 + seed % min(3, len(sets)), {min(sets[0]): ["0.2", 0, 1][seed % 3]}
    system = listed(sets, at_least)
    sampling = {"method": "monte-carlo", "trials": 20_000, "seed": 1, "confidence": 1 - 1e-6}
    for options in ({"method": "exact"}, sampling):
        rows = system.importance("0.7", node_p=table, **options)
        assert [r.importance for r in rows] == sorted((r.importance for r in rows), reverse=True)
        for row in rows:
            up, down = (
                oracle.reliability(sets, "0.7", at_least, node_p={**table, row.node: x})
                for x in (1, 0)
            )
            assert exactly(row.lower) <= up - down <= exactly(row.upper)
            assert row.guarantee != "exact" or row.upper - row.lower < 1e-15


def test_importance_in_a_family_and_of_an_idle_node():
    sets = oracle.sets_of("balanced-hypercube:2", links=True)
    for row in (
        subrel.network("balanced-hypercube:2").subnetworks().importance(0.8, link_p=0.9)[::5]
    ):
        up, down = (oracle.reliability(sets, "0.8", 1, "0.9", {row.node: x}) for x in (1, 0))
        assert exactly(row.lower) <= up - down <= exactly(row.upper)
    rows = subrel.network(nx.lollipop_graph(3, 1)).subnetworks(pattern="torus:3").importance(0.5)
    assert [(row.node, row.importance) for row in rows] == [
        ("0", 0.25),
        ("1", 0.25),
        ("2", 0.25),
        ("3", 0),
    ]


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
    found = system.reliability(Fraction(49, 50), method="independent")
    assert found.reliability == pytest.approx(1 - (1 - 0.98**60) ** 18)
    assert (found.guarantee, found.lower, found.upper) == ("none", 0, 1)
