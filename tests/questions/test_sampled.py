"""Sampled curves, and the advice where a sample falls short."""

import math
import re

import numpy as np
import pytest
from generated import Bank, Board, Question, Series
from tail_calibration import without_branching

import subrel
from subrel.engines.sampling.stopping import Stage
from subrel.runtime import deadline


@pytest.mark.parametrize("seed", range(5))
def test_a_sampled_curve_is_monotone(seed):
    system = subrel.network("mesh:8x8").subnetworks(block="2x2")
    options = {"at_least": "1:9", "method": "monte-carlo", "trials": 10_000, "seed": seed}
    estimate = system.reliability("0.02:0.99:40", **options)
    table = np.array([e.reliability for e in estimate]).reshape(9, 40)
    assert (np.diff(table, axis=1) >= 0).all()
    assert (np.diff(table, axis=0) <= 0).all()


@pytest.fixture
def batches(monkeypatch):
    """Each batch takes a tenth of a second, and nothing else takes any. Gives the batches run."""
    done = []
    call = Stage.__call__

    def counted(stage, batch):
        values = call(stage, batch)
        done.append(stage.name)
        return values

    monkeypatch.setattr(Stage, "__call__", counted)
    monkeypatch.setattr(deadline.STOPWATCH, "read", lambda: len(done) / 10)
    return done


@pytest.mark.parametrize("method", ["auto", "monte-carlo", "rare-event"])
def test_the_limit_holds_for_all_points_and_j_together(method, batches):
    system = subrel.network("nk-star:7,4").subnetworks(2)
    options = {"link_p": "0.99:1:8", "at_least": "1:4", "max_time": 1, "workers": 1, "seed": 1}
    estimates = system.reliability([0.4, 0.8, 0.97], method=method, **options)
    assert 5 <= len(batches) <= 30
    assert len(estimates) == 96
    assert any(e.precision_reached is False for e in estimates)


@pytest.fixture
def sampler_alone(monkeypatch):
    monkeypatch.setattr("subrel.questions.sampled.CHEAP_SECONDS", 0.01)  # of proofs after a failure
    with without_branching():
        yield


@pytest.mark.usefixtures("sampler_alone", "batches")
def test_the_advice_names_the_time_that_populations_need(caplog, monkeypatch):
    monkeypatch.setattr("subrel.questions.sampled.tail_seconds", lambda *_: 39.5)
    system = subrel.network("torus:12x12").subnetworks(block="3x3")
    options = {"p": 0.99, "budget": 1e-9, "rtol": 0.5, "seed": 1, "workers": 1}
    assert not system.reliability(**options, max_time=10).precision_reached
    seconds = int(re.search(r"max_time\S* to (\d+) or more", caplog.text)[1])
    assert system.reliability(**options, max_time=seconds).method == "rare-event"


@pytest.mark.usefixtures("sampler_alone")
def test_a_point_without_populations_still_gets_its_floor(monkeypatch):
    monkeypatch.setattr("subrel.questions.sampled.tail_seconds", lambda *_: math.inf)
    system = Series(Bank(5), Bank(5), Board(12, 12))
    (estimate,) = Question(system, [1e-3]).ask(budget=1e-9, seed=1)
    assert 0.99 < estimate.unreliability_lower / system.fails(1e-3) <= 1
