"""Tails that a way of their own leads to. Intervals are at 99.99%, so a miss is no bad luck."""

import math
import random
from fractions import Fraction

import cases
import numpy as np
import oracle
import pytest
from generated import Bank, Board, Parallel, Question, Ring, Series, Thinned
from tail_calibration import without_branching

import subrel
from subrel.engines.sampling.rare.annealing import Annealing

SURE = {"confidence": 0.9999, "rtol": 0.25, "seed": 1, "max_time": 600}


@pytest.fixture(autouse=True)
def _sampler_alone():
    with without_branching():
        yield


def holds(found, unreliability):
    slack = 1 + 1e-9  # the closed forms are worked in doubles
    return found.unreliability_lower / slack <= unreliability <= found.unreliability_upper * slack


@pytest.mark.parametrize(
    ("system", "qs"),
    [
        (Series(Bank(5), Board(20, 20)), [0.01]),
        (Series(Board(6, 6).fixed(0.01), Board(20, 20)), [0.026]),
        (Series(Bank(6), Bank(40, 50)), [0.012]),
        (Thinned(Bank(6), Bank(40, 50), 0.9, random.Random(1)), [0.012]),
        (Parallel(Series(Bank(6), Bank(30, 40)), Bank(3, 10)), [0.0125]),
        (Series(*(Bank(n).fixed(1e-10 ** (1 / n)) for n in (4, 5, 6)), Bank(7)), [0.037]),
        (Series(Bank(60).fixed(0.46), Bank(8)), [1e-4, 1e-3, 1e-2]),
        (Series(Bank(3), Bank(9, 12), Bank(40, 50)), [1e-8, 2e-3, 0.015]),
        (Series(Ring(104, 13), Bank(8)), [5e-5]),
        (Parallel(Bank(2), *(Series(Bank(3), Bank(12).fixed(0.46)) for _ in range(6))), [0.046]),
    ],
    ids=[
        "one likely cut",
        "many unlikely cuts",
        "controllers and racks",
        "the same, thinned",
        "two ways beside a spare",
        "four banks of like weight",
        "a way that rules only the last point",
        "three sizes of bank on one line",
        "a few cuts that tile a ring",
        "six blocks with two ways each",
    ],
)
def test_no_way_is_lost(system, qs):
    for found, q in zip(Question(system, qs).ask(method="rare-event", **SURE), qs, strict=True):
        assert holds(found, system.fails(q))
        assert (found.precision_reached, found.warning) == (True, None)


def test_a_way_through_domains_rules_where_the_nodes_do_not_vary(listed):
    """All points have the same p, so only the domains tell them apart."""
    system = listed([{f"w{i}", f"c{j}"} for i in range(40) for j in range(5)])
    table = {f"c{j}": 1 for j in range(5)}
    domains = {f"feed{j}": [f"c{j}"] for j in range(5)}
    losses = ["1e-5", "1e-4", "1e-2"]
    faults = {"node_p": table, "domains": domains, "domain_p": [1 - Fraction(q) for q in losses]}
    estimates = system.reliability(0.6, **faults, method="rare-event", **SURE)
    for found, loss in zip(estimates, losses, strict=True):
        assert holds(found, 0.4**40 + float(loss) ** 5)
        assert found.precision_reached


def test_a_hub_that_hardly_fails(listed):
    system = listed([{"hub", f"n{i}"} for i in range(30)])
    table = {"hub": 1 - Fraction(1, 10**7)}
    for found in system.reliability([0.3, 0.6], node_p=table, method="rare-event", **SURE):
        rest = (1 - found.p) ** 30
        assert holds(found, 1e-7 + rest - 1e-7 * rest)
        assert found.precision_reached


def test_a_clump_that_works_together_is_a_way_into_the_low_tail(listed):
    clump = [{*(f"c{j}" for j in range(30)), f"x{i}"} for i in range(4)]
    system = listed(clump + [{f"r{i}" for i in rack} for rack in Bank(60, 12).sets], at_least=4)
    found, true = system.reliability(0.3, method="rare-event", **SURE), system.reliability(0.3)
    assert true.guarantee == "exact"
    assert found.lower <= true.reliability <= found.upper
    assert found.precision_reached


@pytest.mark.parametrize("seed", range(12))
def test_annealing_is_unbiased_whatever_the_ways(seed, listed):
    """Ways drawn at random share the states out in some arbitrary manner."""
    sets, rng = oracle.random_sets(seed), np.random.default_rng(seed)
    table, at_least = {min(sets[0]): "0.8"}, 1 + seed % min(3, len(sets))
    for p, climb in (("0.97", False), ("0.05", True)):
        case, (point,) = cases.at_points(listed(sets), p, {"node_p": table})
        hidden = [rng.uniform(0.05, 1, case.system.atoms)]
        sampler = Annealing(case, point, at_least, climb, hidden, seed)
        batches = ([200, *sampler.batch(rng, 200)] for _ in range(40))
        works, _ = sampler.outcomes(batches, 1e-5)[0].value.printed()
        true = oracle.reliability(sets, p, at_least, node_p=table)
        assert works.lower <= true <= works.upper
        assert works.upper - works.lower < 0.6 * min(true, 1 - true)


def test_a_way_that_a_count_of_faults_hides_is_covered(tmp_path):
    """45 faults hardly ever hit all 40 racks, but they may well hit all four controllers."""
    spec, _ = Question(Series(Bank(4), Bank(40, 10)), []).write(tmp_path / "sets.txt")
    system = subrel.network(spec).subnetworks()
    found = system.reliability(fault_count=45, method="rare-event", trials=1024, seed=1)
    assert found.unreliability_upper >= math.perm(45, 4) / math.perm(404, 4)
    assert found.warning
