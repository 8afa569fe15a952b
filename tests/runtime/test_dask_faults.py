"""Dask clusters at 127.0.0.1 whose workers are missing, frozen or dying."""

import os
import signal
import sys
from contextlib import contextmanager

import pytest
from dask import config
from distributed import Client, LocalCluster

import subrel
from subrel.errors import collecting_notes
from subrel.runtime import dask
from subrel.runtime.deadline import Deadline
from subrel.runtime.runner import Runner

LOCAL = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
THREADS = {**LOCAL, "processes": False, "protocol": "tcp"}
SQUARES = [[batch**2] for batch in range(60)]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def task(function):
    """`function` as a task. A local function travels whole, so workers need no import for it."""
    function.key = "task"
    return function


def squares():
    return task(lambda batch: [batch**2])


def run(client, task, batches=60):
    """The batches' values. A job that hangs ends early, and so fails its test."""
    limit = Deadline.after(120)
    return Runner(dask.DaskExecutor(client)).map(task, batches, "task", limit, limit)


@pytest.fixture(scope="module")
def two_workers():
    # Dask itself is not to drop a frozen worker, so only subrel can get past it.
    patient = {"distributed.scheduler.worker-ttl": None}
    with config.set(patient), LocalCluster(n_workers=2, **LOCAL) as local, Client(local) as client:
        yield client


@contextmanager
def frozen(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


def test_an_adaptive_cluster_starts_from_no_worker():
    with LocalCluster(n_workers=0, **THREADS) as local, Client(local) as client:
        local.adapt(minimum=0, maximum=1, interval="100ms")
        assert list(run(client, squares())) == SQUARES


def test_a_cluster_that_gets_no_worker_is_an_error(monkeypatch, caplog):
    monkeypatch.setattr(dask, "_NOTE_SECONDS", 0)
    monkeypatch.setattr(dask, "_WORKER_SECONDS", 3)
    with LocalCluster(n_workers=0, **THREADS) as local, Client(local) as client:
        batches = run(client, squares())
        with pytest.raises(subrel.SubrelError, match="heard from no worker"):
            list(batches)
    assert caplog.messages.count("waiting for a Dask worker") == 1


@posix
@pytest.mark.parametrize("victim", [0, 1])  # one of the two holds the pickled task
def test_a_worker_that_freezes_during_a_job_is_passed_over(two_workers, victim):
    address, pid = sorted(two_workers.run(os.getpid).items())[victim]
    batches = run(two_workers, squares())
    first = next(batches)
    with frozen(pid):
        assert [first, *batches] == SQUARES
    assert address in two_workers.nthreads()


@posix
def test_a_time_limit_ends_a_job_beside_a_frozen_worker(two_workers):
    address, pid = min(two_workers.run(os.getpid).items())
    system = subrel.network("nk-star:7,4").subnetworks(2)
    endless = {"method": "monte-carlo", "trials": 10**12, "max_time": 2}
    with frozen(pid), collecting_notes() as notes:
        estimate = system.reliability(0.8, **endless, scheduler=two_workers)
    assert 0 < estimate.trials < endless["trials"]
    assert any(f"{address} does not answer" in note.message for note in notes)


def test_a_batch_that_kills_its_workers_is_one_error():
    deadly = task(lambda batch: os._exit(1))
    strict = {"distributed.scheduler.allowed-failures": 1}
    with config.set(strict), LocalCluster(n_workers=2, **LOCAL) as local, Client(local) as client:
        batches = run(client, deadly, 1)
        with pytest.raises(subrel.SubrelError, match=r"2 of its.*allowed-failures.*`checkpoint`"):
            list(batches)


def test_work_for_workers_that_have_left_is_sent_again():
    def survey(**last_seen):
        workers = {name: {"last_seen": time, "nthreads": 1} for name, time in last_seen.items()}
        return dask._WorkerStatus.of(workers)

    client = type("Client", (), {"submit": lambda self, **options: options["workers"]})()
    submission = dask._Submission(client, survey(a=100, b=100, stopped=0))
    assert submission.future == ["a", "b"]
    assert not submission.may_be_stuck(survey(a=200, stopped=0))
    assert not submission.may_be_stuck(survey(a=200, b=200, stopped=200))
    assert submission.may_be_stuck(survey(a=200, b=100, stopped=0))
    assert submission.may_be_stuck(survey(new=200, stopped=0))
