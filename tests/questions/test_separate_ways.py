"""Tails that a way of their own leads to. Intervals are at 99.99%, so a miss is no bad luck."""

import math
from fractions import Fraction

import cases
import numpy as np
import oracle
import pytest
from separate_ways import lines, racks, single, stars

import subrel
from subrel.engines.sampling.rare import failure_modes
from subrel.engines.sampling.rare.annealing import Annealing, Tail
from subrel.questions import sampled

SURE = {"confidence": 0.9999, "rtol": 0.2, "seed": 1, "max_time": 600}


def holds(found, unreliability):
    slack = 1 + 1e-7  # the values are given to eight digits
    return found.unreliability_lower / slack <= unreliability <= found.unreliability_upper * slack


@pytest.mark.parametrize("removed", [0, 5])
@pytest.mark.parametrize(
    ("system", "q", "method", "true"),
    [
        (single(5) * stars(51), "0.01", "auto", 1.0000107e-10),
        (lines(6) * stars(51), "0.01", "auto", 9.1776e-10),
        (single(6) * racks(40, 50), "0.012", "rare-event", 3.0038e-12),
    ],
    ids=["one likely cut", "many unlikely cuts", "controllers and racks"],
)
def test_a_way_that_splitting_never_meets(system, q, method, true, removed, tmp_path):
    assert float(system.fails(q)) == pytest.approx(true, rel=3e-5)
    network = subrel.network(system.thinned(removed).write(tmp_path / "sets.txt"))
    found = network.subnetworks().reliability(q=q, method=method, **SURE)
    assert holds(found, float(system.fails(q)))
    assert (found.precision_reached, found.warning) == (True, None)


def test_a_hub_that_hardly_fails(listed):
    system = listed([{"hub", f"n{i}"} for i in range(30)])
    table = {"hub": 1 - Fraction(1, 10**7)}
    for found in system.reliability([0.3, 0.6], node_p=table, method="rare-event", **SURE):
        rest = (1 - found.p) ** 30
        assert holds(found, 1e-7 + rest - 1e-7 * rest)
        assert found.precision_reached


def test_ways_of_equal_weight_add_up_also_beside_a_spare(tmp_path):
    system, q = (single(6) * racks(30, 40)) | racks(3, 10), "0.0125"
    assert 0.1 < single(6).fails(q) / racks(30, 40).fails(q) < 10
    network = subrel.network(system.write(tmp_path / "sets.txt"))
    found = network.subnetworks().reliability(q=q, method="rare-event", **{**SURE, "rtol": 0.08})
    assert holds(found, float(system.fails(q)))
    assert (found.engine, found.precision_reached) == ("annealing", True)


def test_a_clump_that_works_together_is_a_way_into_the_low_tail(listed):
    clump = [{*(f"c{j}" for j in range(30)), f"x{i}"} for i in range(4)]
    system = listed(clump + [set(members) for members in racks(60, 12).sets], at_least=4)
    found, true = system.reliability(0.3, method="rare-event", **SURE), system.reliability(0.3)
    assert true.guarantee == "exact"
    assert found.lower <= true.reliability <= found.upper
    assert found.precision_reached


def test_a_way_that_only_a_proof_shows_makes_the_result_wide_and_marked(tmp_path, monkeypatch):
    def blind(*given):
        return failure_modes.Survey([], failure_modes.survey(*given).witness, unmet=False)

    monkeypatch.setattr(sampled, "survey", blind)
    system = single(6) * racks(40, 50)
    network = subrel.network(system.write(tmp_path / "sets.txt"))
    found = network.subnetworks().reliability(q=0.012, method="rare-event", trials=1024, seed=1)
    assert holds(found, 3.0038e-12)
    assert "below a proven bound" in found.warning


@pytest.mark.parametrize("seed", range(12))
def test_annealing_is_unbiased_whatever_the_ways(seed, listed):
    """Ways drawn at random share the states out in some arbitrary manner."""
    sets, rng = oracle.random_sets(seed), np.random.default_rng(seed)
    table, at_least = {min(sets[0]): "0.8"}, 1 + seed % min(3, len(sets))
    for p, climb in (("0.97", False), ("0.05", True)):
        case, (point,) = cases.at_points(listed(sets), p, {"node_p": table})
        hidden = [rng.uniform(0.05, 1, Tail(case, point, at_least, climb).system.atoms)]
        sampler = Annealing(case, point, at_least, climb, hidden, seed)
        batches = ([200, *sampler.batch(rng, 200)] for _ in range(40))
        works, _ = sampler.outcomes(batches, 1e-5)[0].value.printed()
        true = oracle.reliability(sets, p, at_least, node_p=table)
        assert works.lower <= true <= works.upper
        assert works.upper - works.lower < 0.6 * min(true, 1 - true)


def test_a_way_that_a_count_of_faults_hides_is_covered(tmp_path):
    """45 faults hardly ever hit all 40 racks, but they may well hit all four controllers."""
    sets = single(4) * racks(40, 10)
    system = subrel.network(sets.write(tmp_path / "sets.txt")).subnetworks()
    found = system.reliability(fault_count=45, method="rare-event", trials=1024, seed=1)
    assert found.unreliability_upper >= math.perm(45, 4) / math.perm(404, 4)
    assert found.warning
