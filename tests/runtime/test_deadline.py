"""Deadlines, on a clock that the tests move by hand."""

import itertools
from types import SimpleNamespace

import pytest

from subrel.runtime import deadline
from subrel.runtime.deadline import Deadline, OutOfTime


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=100.0)
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(deadline, "STOPWATCH", deadline._Stopwatch())
    return clock


def test_time_does_not_count_until_the_last_pause_has_ended(clock):
    limit = Deadline.after(10)
    clock.now += 1
    with deadline.STOPWATCH.paused():
        with deadline.STOPWATCH.paused():
            clock.now += 20
        clock.now += 40
    clock.now += 2
    assert limit.left == 7
    assert limit.share(0.5).left == 3.5


def test_a_wait_goes_on_after_a_pause_and_ends_with_the_time(clock):
    timeouts = []

    def never_ready(timeout):
        timeouts.append(timeout)
        if len(timeouts) == 1:
            clock.now += 1
            with deadline.STOPWATCH.paused():
                clock.now += timeout - 1
        else:
            clock.now += timeout
        raise TimeoutError

    with pytest.raises(OutOfTime):
        Deadline.after(10).wait(never_ready)
    assert timeouts == [10, 9]


def test_compiling_is_not_on_the_clock(monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr(deadline.time, "monotonic", lambda: next(ticks))
    watch = deadline._Stopwatch()
    assert watch.read() == 1  # each call moves the clock on by one
    watch.pause()
    assert watch.read() == 2
    watch.pause()
    watch.resume()
    assert watch.read() == 2
    watch.resume()
    assert watch.read() == 3
