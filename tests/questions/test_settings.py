"""How the options on time become deadlines, on a clock that the tests move."""

import math
from types import SimpleNamespace

import pytest

from subrel.questions.settings import Run, Settings
from subrel.runtime import deadline
from subrel.runtime.deadline import ENDLESS, Deadline
from subrel.runtime.runner import Runner


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(deadline.STOPWATCH, "read", lambda: clock.now)
    return clock


@pytest.mark.parametrize(
    ("options", "seconds"),
    [({}, 4), ({"budget": 30}, 30), ({"budget": 30, "max_time": 2}, 3), ({"max_time": 100}, 4)],
)
def test_an_exact_engine_gets_the_budget_within_the_time_limit(options, seconds):
    assert Settings(**options).exact_seconds == seconds


@pytest.mark.usefixtures("clock")
@pytest.mark.parametrize(("trials", "seconds"), [(None, 8), (100, math.inf)])
def test_a_number_of_trials_lifts_the_default_time(trials, seconds):
    run = Run(Settings(trials=trials), Runner(), 0, ENDLESS)
    assert run.sampling_budget().deadline.left == seconds


def test_time_that_a_turn_leaves_goes_to_the_later_ones(clock):
    turns = Run(Settings(max_time=12), Runner(), 0, Deadline.after(12)).turns(3)
    assert next(turns).deadline.left == pytest.approx(4)
    clock.now = 2.0
    assert next(turns).deadline.left == pytest.approx(5)
    clock.now = 7.0
    assert next(turns).deadline.left == pytest.approx(5)


@pytest.mark.usefixtures("clock")
def test_time_is_set_aside_for_the_results(caplog):
    run = Run(Settings(max_time=10), Runner(), 0, Deadline.after(10))
    assert run.for_results(300, 0.01).deadline.left == pytest.approx(7)
    assert not caplog.text
    run.for_results(3000, 0.01)
    assert "3,000 results take" in caplog.text
