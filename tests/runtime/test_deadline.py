"""Deadlines, on a clock that the tests move."""

import itertools

from subrel.runtime import deadline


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
