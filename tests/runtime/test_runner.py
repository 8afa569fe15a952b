"""Batches come in order, from the store where it has them, and only while time is left."""

import threading

import pytest

from subrel.runtime.checkpoint import Checkpoint
from subrel.runtime.deadline import ENDLESS, Deadline
from subrel.runtime.preload import Needs
from subrel.runtime.runner import Runner, Threads


class Squares:
    key = "squares"
    needs = Needs.NUMPY

    def __call__(self, batch):
        return [batch**2]


def test_batches_come_in_order_though_the_first_ends_late():
    third_has_begun = threading.Event()

    class SlowStart(Squares):
        def __call__(self, batch):
            if batch == 0:
                assert third_has_begun.wait(60)
            if batch == 2:
                third_has_begun.set()
            return super().__call__(batch)

    assert list(Runner(Threads(2)).map(SlowStart(), 4, "label")) == [[0], [1], [4], [9]]


def test_with_no_time_left_only_stored_batches_follow_the_first(tmp_path):
    path = tmp_path / "run.jsonl"
    with Checkpoint(path, iter(["job"]), 1) as store:
        store.put("squares", 1, ["stored"])
        store.put("squares", 3, ["after a gap"])
    with Checkpoint(path, iter(["job"]), 1) as store:
        batches = Runner(store=store).map(Squares(), 4, "label", Deadline.after(0), ENDLESS)
        assert list(batches) == [[0], ["stored"]]


def test_an_error_in_a_batch_reaches_the_caller():
    class Broken(Squares):
        def __call__(self, batch):
            return [1 / (batch - 1)]

    batches = Runner().map(Broken(), 3, "label")
    assert next(batches) == [-1]
    with pytest.raises(ZeroDivisionError):
        next(batches)
