"""Tails without the branching: separate ways to fail, and what happens where a sampler fails."""

import math
import random
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from generated import Bank, Board, Parallel, Question, Ring, Series, Thinned
from tail_calibration import without_branching

import subrel
from subrel.engines.sampling.rare.populations import LOG_ZERO
from subrel.questions import tails

# Intervals are at 99.99%, so a miss is no bad luck.
PRECISE = {"confidence": 0.9999, "rtol": 0.25, "seed": 1, "max_time": 600}

SURE = {"confidence": 0.9999, "rtol": 0.3, "seed": 1, "max_time": 600}
FLAKY = {f"{line}-{7 * line % 16}": 0.5 for line in range(16)}


@pytest.fixture
def sampler_alone(monkeypatch):
    monkeypatch.setattr("subrel.questions.sampled.CHEAP_SECONDS", 0.01)  # of proofs after a failure
    with without_branching():
        yield


@pytest.mark.usefixtures("sampler_alone")
def test_a_smallest_cut_beyond_the_packing_raises_no_alarm():
    """Four faults hit a packing of this cube, but it takes six to hit every subcube."""
    system = subrel.network("hypercube:6").subnetworks(2)
    estimate = system.reliability("0.9999", method="rare-event", **SURE)
    assert (estimate.warning, estimate.precision_reached) == (None, True)
    assert estimate.unreliability_lower <= 1.96e-20
    assert estimate.unreliability_upper >= 1.92e-20


@pytest.mark.usefixtures("sampler_alone")
def test_cuts_that_are_neither_listed_nor_met_raise_one():
    """Any two opposite corners are a cut. There are 4,096 such pairs, far from all other cuts."""
    system = subrel.network("hypercube:13").subnetworks()
    estimate = system.reliability(q=1e-12, method="rare-event", trials=400, seed=1)
    true = system.reliability(q=1e-12).unreliability
    assert estimate.unreliability_lower <= true <= estimate.unreliability_upper
    assert estimate.warning


@pytest.mark.usefixtures("sampler_alone")
@pytest.mark.parametrize("method", ["auto", "rare-event"])
def test_annealing_takes_over_where_splitting_is_out_of_reach(method):
    system = subrel.network("mesh:16x16").subnetworks(block="3x3")
    estimate = system.reliability("0.9999", node_p=FLAKY, method=method, **SURE | {"rtol": 0.9})
    assert (estimate.engine, estimate.warning) == ("annealing", None)
    assert estimate.unreliability_upper < 10 * estimate.unreliability_lower


@pytest.fixture
def blind_survey(monkeypatch):
    """The survey forgets all but the usual way, though its cuts still prove a floor."""
    find_ways = tails.find_ways

    def blind(tail, *arguments):
        ways = find_ways(tail, *arguments)
        nothing = ways.cuts.among([])
        return replace(
            ways, ways=ways.ways[:1], cuts=nothing, singleton_cuts=nothing, log_singletons=LOG_ZERO
        )

    monkeypatch.setattr(tails, "find_ways", blind)


@pytest.mark.usefixtures("sampler_alone", "blind_survey")
@pytest.mark.parametrize("options", [{"budget": 1e-9}, {"method": "rare-event"}])
def test_an_estimate_that_the_floor_refutes_is_not_given(options, caplog):
    system = Series(Bank(6).fixed(0.012), Bank(6).fixed(0.011), Bank(40, 50))
    question = Question(system, [0.009])
    (estimate,) = question.ask(**options, **SURE)
    assert "not given: it is below a proven bound" in estimate.warning
    assert estimate.warning in caplog.text
    assert estimate.value_is is not None
    assert not estimate.precision_reached
    assert 0.99 < estimate.unreliability_lower / system.fails(0.009) <= 1
    assert estimate.unreliability_upper >= system.fails(0.009)


@pytest.mark.usefixtures("blind_survey")
def test_the_advice_after_a_refutation_works(caplog):
    question = Question(Series(Bank(6).fixed(0.012), Bank(40, 50)), [0.009])
    with without_branching():
        question.ask(method="rare-event", **SURE)
    assert re.search("see what .*bounds.* proves", caplog.text)
    (proven,) = question.ask(method="bounds", rtol=0.1)
    assert proven.precision_reached


@pytest.fixture
def no_branching():
    with without_branching():
        yield


def holds(estimate, unreliability):
    slack = 1 + 1e-9  # the closed forms are worked in doubles
    return (
        estimate.unreliability_lower / slack
        <= unreliability
        <= estimate.unreliability_upper * slack
    )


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
@pytest.mark.usefixtures("no_branching")
def test_no_way_is_lost(system, qs):
    for estimate, q in zip(
        Question(system, qs).ask(method="rare-event", **PRECISE), qs, strict=True
    ):
        assert holds(estimate, system.fails(q))
        assert (estimate.precision_reached, estimate.warning) == (True, None)


@pytest.mark.usefixtures("no_branching")
def test_a_way_through_domains_rules_where_the_nodes_do_not_vary(listed):
    """All points have the same p, so only the domains tell them apart."""
    system = listed([{f"w{i}", f"c{j}"} for i in range(40) for j in range(5)])
    table = {f"c{j}": 1 for j in range(5)}
    domains = {f"feed{j}": [f"c{j}"] for j in range(5)}
    losses = ["1e-5", "1e-4", "1e-2"]
    faults = {"node_p": table, "domains": domains, "domain_p": [1 - Fraction(q) for q in losses]}
    estimates = system.reliability(0.6, **faults, method="rare-event", **PRECISE)
    for estimate, loss in zip(estimates, losses, strict=True):
        assert holds(estimate, 0.4**40 + float(loss) ** 5)
        assert estimate.precision_reached


@pytest.mark.usefixtures("no_branching")
def test_a_hub_that_hardly_fails(listed):
    system = listed([{"hub", f"n{i}"} for i in range(30)])
    table = {"hub": 1 - Fraction(1, 10**7)}
    for estimate in system.reliability([0.3, 0.6], node_p=table, method="rare-event", **PRECISE):
        rest = (1 - estimate.p) ** 30
        assert holds(estimate, 1e-7 + rest - 1e-7 * rest)
        assert estimate.precision_reached


@pytest.mark.usefixtures("no_branching")
def test_a_clump_that_works_together_is_a_way_into_the_low_tail(listed):
    clump = [{*(f"c{j}" for j in range(30)), f"x{i}"} for i in range(4)]
    system = listed(clump + [{f"r{i}" for i in rack} for rack in Bank(60, 12).sets], at_least=4)
    estimate, true = (
        system.reliability(0.3, method="rare-event", **PRECISE),
        system.reliability(0.3),
    )
    assert true.guarantee == "exact"
    assert estimate.lower <= true.reliability <= estimate.upper
    assert estimate.precision_reached


@pytest.mark.usefixtures("no_branching")
def test_a_way_that_a_count_of_faults_hides_is_covered(tmp_path):
    """45 faults hardly ever hit all 40 racks, but they may well hit all four controllers."""
    spec, _ = Question(Series(Bank(4), Bank(40, 10)), []).write(tmp_path / "sets.txt")
    system = subrel.network(spec).subnetworks()
    estimate = system.reliability(fault_count=45, method="rare-event", trials=1024, seed=1)
    assert estimate.unreliability_upper >= math.perm(45, 4) / math.perm(404, 4)
    assert estimate.warning
