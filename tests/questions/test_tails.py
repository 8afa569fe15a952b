"""A tiny 1 - R without the branching: generated systems, and what happens where a sampler fails."""

import math
import random
import re
from dataclasses import replace

import pytest
from generated import Bank, Board, KOutOfN, Parallel, Question, Ring, Series, Thinned
from tail_calibration import WORST_MISS, Summary, Trial, without_branching

import subrel
from subrel.engines.sampling.rare.populations import LOG_ZERO
from subrel.questions import tails

SURE = {"confidence": 0.9999, "rtol": 0.3, "seed": 1, "max_time": 600}
FLAKY = {f"{line}-{7 * line % 16}": 0.5 for line in range(16)}


@pytest.fixture
def sampler_alone(monkeypatch):
    monkeypatch.setattr("subrel.questions.sampled.CHEAP_SECONDS", 0.01)  # of proofs after a failure
    with without_branching():
        yield


def small_systems():
    rng = random.Random(1)
    uneven = Ring(11, 3)
    uneven.table = [rng.uniform(0.05, 0.6) for _ in uneven.groups]
    yield Series(uneven, KOutOfN(2, 4))
    yield Parallel(Board(3, 4), Series(Bank(3, 2), KOutOfN(3, 5).fixed(0.3)))
    for other in (Bank(5, 2), Ring(9, 3), Board(4, 3).fixed(0.2)):
        yield Thinned(Bank(3), other, 0.6, rng)


@pytest.mark.parametrize("system", list(small_systems()), ids=str)
def test_the_generator_s_closed_forms_agree_with_the_exact_engines(system):
    qs = [1e-6, 0.3]
    for exact, q in zip(Question(system, qs).ask(method="exact"), qs, strict=True):
        assert system.fails(q) == pytest.approx(exact.unreliability, rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("mode", "seeds"), [("rare-event", range(13, 27)), ("default", range(15, 19))]
)
def test_generated_systems_are_covered(mode, seeds):
    """A quick part of `tail_calibration`, at a low precision. The clock decides no digit."""
    summary = Summary.of([Trial(seed).verdicts(mode, rtol=0.5, max_time=600) for seed in seeds])
    assert summary.covered >= summary.systems - 2
    assert summary.worst_miss <= WORST_MISS
    assert summary.warned <= summary.intervals / 10  # a warning must not be the way to pass


@pytest.mark.usefixtures("sampler_alone")
def test_a_smallest_cut_beyond_the_packing_raises_no_alarm():
    """Four faults hit a packing of this cube, but it takes six to hit every subcube."""
    system = subrel.network("hypercube:6").subnetworks(2)
    found = system.reliability("0.9999", method="rare-event", **SURE)
    assert (found.warning, found.precision_reached) == (None, True)
    assert found.unreliability_lower <= 1.96e-20
    assert found.unreliability_upper >= 1.92e-20


@pytest.mark.usefixtures("sampler_alone")
def test_cuts_that_are_neither_listed_nor_met_raise_one():
    """Any two opposite corners are a cut. There are 4,096 such pairs, far from all other cuts."""
    system = subrel.network("hypercube:13").subnetworks()
    found = system.reliability(q=1e-12, method="rare-event", trials=400, seed=1)
    true = system.reliability(q=1e-12).unreliability
    assert found.unreliability_lower <= true <= found.unreliability_upper
    assert found.warning


@pytest.mark.usefixtures("sampler_alone")
@pytest.mark.parametrize("method", ["auto", "rare-event"])
def test_annealing_takes_over_where_splitting_is_out_of_reach(method):
    system = subrel.network("mesh:16x16").subnetworks(block="3x3")
    found = system.reliability("0.9999", node_p=FLAKY, method=method, **SURE | {"rtol": 0.9})
    assert (found.engine, found.warning) == ("annealing", None)
    assert found.unreliability_upper < 10 * found.unreliability_lower


@pytest.fixture
def blind_survey(monkeypatch):
    """The survey forgets all but the usual way, though its cuts still prove a floor."""
    find_ways = tails.find_ways

    def blind(tail, *given):
        ways = find_ways(tail, *given)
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
    (found,) = question.ask(**options, **SURE)
    assert "not given: it is below a proven bound" in found.warning
    assert found.warning in caplog.text
    assert found.value_is is not None
    assert not found.precision_reached
    assert 0.99 < found.unreliability_lower / system.fails(0.009) <= 1
    assert found.unreliability_upper >= system.fails(0.009)


@pytest.mark.usefixtures("blind_survey")
def test_the_advice_after_a_refutation_works(caplog):
    question = Question(Series(Bank(6).fixed(0.012), Bank(40, 50)), [0.009])
    with without_branching():
        question.ask(method="rare-event", **SURE)
    assert re.search("see what .*bounds.* proves", caplog.text)
    (proven,) = question.ask(method="bounds", rtol=0.1)
    assert proven.precision_reached


@pytest.mark.usefixtures("sampler_alone")
def test_the_advice_names_the_time_that_populations_need(caplog, monkeypatch):
    monkeypatch.setattr("subrel.questions.sampled.tail_seconds", lambda *_: 39.5)
    system = subrel.network("torus:12x12").subnetworks(block="3x3")
    options = {"p": 0.99, "budget": 1e-9, "rtol": 0.5, "seed": 1}
    assert not system.reliability(**options, max_time=10).precision_reached
    seconds = int(re.search(r"max_time\S* to (\d+) or more", caplog.text)[1])
    assert system.reliability(**options, max_time=seconds).method == "rare-event"


@pytest.mark.usefixtures("sampler_alone")
def test_a_point_without_populations_still_gets_its_floor(monkeypatch):
    monkeypatch.setattr("subrel.questions.sampled.tail_seconds", lambda *_: math.inf)
    system = Series(Bank(5), Bank(5), Board(12, 12))
    (found,) = Question(system, [1e-3]).ask(budget=1e-9, seed=1)
    assert 0.99 < found.unreliability_lower / system.fails(1e-3) <= 1
