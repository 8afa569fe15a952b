"""Sampled rates of outages, and the mean lengths that follow from them."""

import math
import random
from fractions import Fraction

import pytest

import subrel

SAMPLED = {"method": "monte-carlo", "trials": 4000, "seed": 5}


@pytest.mark.parametrize(
    ("network", "shape", "faults", "truth"),
    [
        ("racks:1x3", {"segment": 3}, {"rate": 1, "domain_rate": 0.3}, "3.3"),
        ("mesh:3", {"block": "3"}, {"rate": 1, "domains": "3", "domain_rate": 0.3}, "3.3"),
        ("torus:3x3", {"block": "3x3"}, {"rate": 1, "link_rate": 0.3}, "14.4"),
        ("hypercube:2", {"at_least": 4}, {"rate": 1, "link_rate": 0.3}, "5.2"),
    ],
)
def test_where_every_fault_begins_an_outage_the_rate_is_that_of_faults(
    network, shape, faults, truth
):
    system = subrel.network(network).subnetworks(**shape)
    sampled = system.reliability(**faults, repair_rate=2, time=0, **SAMPLED)
    assert Fraction(str(sampled.outage_rate)) == Fraction(truth)
    assert 0.998 * float(truth) < sampled.outage_rate_lower
    assert Fraction(truth) <= Fraction(sampled.outage_rate_upper)


@pytest.mark.parametrize("seed", range(4))
def test_the_ends_of_a_mean_outage_are_the_farthest_ratios(seed):
    system = subrel.network("mesh:3x3").subnetworks(block="2x2")
    sampled = system.reliability(rate=1, repair_rate=5, **SAMPLED | {"seed": seed})
    shortest = sampled.unreliability_lower / sampled.outage_rate_upper
    longest = sampled.unreliability_upper / sampled.outage_rate_lower
    assert (sampled.mean_outage_lower, sampled.mean_outage_upper) == pytest.approx(
        (shortest, longest)
    )


def test_open_trials_count_on_both_sides(tight_fit):
    # All 12 nodes work with the chance 0.95^12, and then any of them may fail.
    sampled = tight_fit(2).reliability(rate=1, repair_rate=19, **SAMPLED)
    assert sampled.outage_rate_lower <= 12 * 0.95**12 <= sampled.outage_rate_upper


@pytest.mark.parametrize("method", ["monte-carlo", "rare-event"])
def test_a_rate_too_low_to_sample_has_an_upper_end(method):
    system = subrel.network("mesh:4x4").subnetworks(block="2x2")
    faults = {"rate": 1, "repair_rate": 1000}
    exact = system.reliability(**faults)
    sampled = system.reliability(**faults, **SAMPLED | {"method": method})
    assert (sampled.outage_rate, sampled.outage_rate_lower) == (None, 0)
    assert exact.outage_rate <= sampled.outage_rate_upper


def test_a_sampled_rate_beside_an_exact_r_says_what_it_is():
    # At time 0, R is exact. Beside elements with a fixed chance, the rate is not.
    system = subrel.network("mesh:3x3").subnetworks(block="2x2")
    estimate = system.reliability(rate=1, link_p=0.9, repair_rate=5, time=0, trials=500, seed=1)
    assert (estimate.guarantee, estimate.outage_guarantee) == ("exact", "confidence")


def test_known_values_of_repair():
    estimate = (
        subrel.network("mesh:3x3").subnetworks(block="2x2").reliability(rate=0.001, repair_rate=0.1)
    )
    expected = 0.9898973931895033, 0.0010309518009989779, 9.79930080213969
    assert (estimate.reliability, estimate.outage_rate, estimate.mean_outage) == pytest.approx(
        expected, 1e-13
    )


def test_availability_over_time_starts_whole_and_settles():
    system = subrel.network("mesh:3x3").subnetworks(block="2x2")
    start, early, late = system.reliability(rate=0.2, repair_rate=1, time=[0, 0.5, 90])
    steady, p = system.reliability(rate=0.2, repair_rate=1), (1 + 0.2 * math.exp(-0.6)) / 1.2
    assert (start.reliability, start.outage_rate) == (1, pytest.approx(0.2))  # the middle node
    assert early.reliability == pytest.approx(system.reliability(p).reliability)
    assert (late.reliability, late.outage_rate) == pytest.approx(
        (steady.reliability, steady.outage_rate)
    )
    assert late.mean_outage is None


@pytest.mark.parametrize(
    ("spec", "shape", "method"),
    [
        ("mesh:3x4", {"block": "2x2"}, "exact"),
        ("mesh:3x4", {"block": "2x2"}, "monte-carlo"),
        ("torus:4x4", {"block": "2x2", "disjoint": True, "at_least": 2}, "monte-carlo"),
        ("racks:3x5", {"segment": 4, "at_least": 2}, "exact"),
    ],
)
def test_outages_agree_with_a_plain_simulation(spec, shape, method, write):
    network, rng, horizon = subrel.network(spec), random.Random(1), 8000
    system, rows, changes = network.subnetworks(**shape), [], []
    for node in network.nodes:
        time = rng.expovariate(0.3)
        while time < horizon:
            rows.append((node, time, back := time + rng.expovariate(1)))
            changes += [(time, node), (back, node)]
            time = back + rng.expovariate(0.3)
    sets, needed = list(map(frozenset, system.members().values())), shape.get("at_least", 1)
    down, since, outages = set(), None, []
    for time, node in sorted(change for change in changes if change[0] < horizon):
        down ^= {node}
        intact = [nodes for nodes in sets if nodes.isdisjoint(down)]
        fits = any(needed == 1 or a.isdisjoint(b) for a in intact for b in intact)
        if fits and since is not None:
            outages.append(time - since)
        since = None if fits else since or time
    sampling = {"trials": 200_000, "seed": 1} if method == "monte-carlo" else {}
    estimate = system.reliability(rate=0.3, repair_rate=1, method=method, **sampling)
    assert estimate.outage_rate == pytest.approx(len(outages) / horizon, rel=0.08)
    assert estimate.mean_outage == pytest.approx(sum(outages) / len(outages), rel=0.08)
    history = write(
        "node,start,end\n" + "".join(f"{n},{a!r},{b!r}\n" for n, a, b in rows), "down.csv"
    )
    past = system.replay(history, start=0, end=horizon)
    assert past.outages == len(outages) + (since is not None)
    assert past.availability == pytest.approx(
        1 - (sum(outages) + horizon - (since or horizon)) / horizon
    )
    assert past.independent == pytest.approx(past.availability, abs=0.015)
