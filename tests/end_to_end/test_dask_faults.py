"""Dask clusters at 127.0.0.1 whose workers are missing, frozen or dying."""

import os
import signal
import sys
import threading
import time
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


@pytest.fixture
def frequent_polls(monkeypatch):
    monkeypatch.setattr(dask, "_POLL_SECONDS", 0.2)


@pytest.fixture(scope="module")
def shared_client():
    settings = {
        # Dask itself is not to drop a frozen worker, so only subrel can get past it.
        "distributed.scheduler.worker-ttl": None,
        "distributed.scheduler.allowed-failures": 1,
    }
    with config.set(settings), LocalCluster(n_workers=2, **LOCAL) as local, Client(local) as client:
        yield client


@pytest.fixture
def two_workers(shared_client):
    """A client with two worker processes. Dask replaces those that an earlier test has killed."""
    shared_client.wait_for_workers(2, timeout=120)
    return shared_client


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


@pytest.mark.usefixtures("frequent_polls")
def test_a_cluster_that_gets_no_worker_is_an_error(monkeypatch, caplog):
    monkeypatch.setattr(dask, "_NOTE_SECONDS", 0)
    monkeypatch.setattr(dask, "_WORKER_SECONDS", 1)
    with LocalCluster(n_workers=0, **THREADS) as local, Client(local) as client:
        batches = run(client, squares())
        with pytest.raises(subrel.SubrelError, match="heard from no worker"):
            list(batches)
    assert caplog.messages.count("waiting for a Dask worker") == 1


@posix
@pytest.mark.parametrize("victim", [0, 1])  # one of the two holds the pickled task
@pytest.mark.usefixtures("frequent_polls")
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


@posix
def test_a_cluster_gives_the_local_digits_also_when_a_worker_dies(two_workers, cli, tmp_path):
    system = subrel.network("nk-star:7,4").subnetworks(2)
    tails = {"p": [0.3, 0.95], "method": "rare-event", "trials": 1024, "seed": 1}
    # Each local run comes first, so that the workers find its kernels compiled.
    assert system.reliability(**tails) == system.reliability(**tails, scheduler=two_workers)
    for words in (
        "polynomial nk-star:8,6 --format json",
        "capacity torus:10x10 --block 3x3 -p 0.95 --trials 500 --seed 4 --format json",
    ):
        local = cli(words).out
        assert local
        assert cli(words, "--scheduler", two_workers.scheduler.address).out == local

    curve = {"p": [0.8, 0.85], "method": "monte-carlo", "trials": 8 * 10**6, "seed": 1}
    unbroken = system.reliability(**curve)
    victim = min(two_workers.run(os.getpid).values())
    path = tmp_path / "run.jsonl"
    path.touch()
    lines_at_death = []

    def lines():
        return path.read_bytes().count(b"\n")

    def kill():
        while lines() <= 6:
            time.sleep(0.005)
        os.kill(victim, signal.SIGKILL)
        lines_at_death.append(lines())

    threading.Thread(target=kill, daemon=True).start()
    assert system.reliability(**curve, scheduler=two_workers, checkpoint=path) == unbroken
    assert lines_at_death[0] < lines() / 2


def test_a_batch_that_kills_its_workers_is_one_error(two_workers):
    batches = run(two_workers, task(lambda batch: os._exit(1)), 1)
    with pytest.raises(subrel.SubrelError, match=r"2 of its.*allowed-failures.*`checkpoint`"):
        list(batches)


def test_work_for_workers_that_have_left_is_sent_again():
    def status(**last_seen):
        workers = {name: {"last_seen": at, "nthreads": 1} for name, at in last_seen.items()}
        return dask._WorkerStatus.of(workers)

    client = type("Client", (), {"submit": lambda self, **options: options["workers"]})()
    submission = dask._Submission(client, status(a=100, b=100, stopped=0))
    assert submission.future == ["a", "b"]
    assert not submission.may_be_stuck(status(a=200, stopped=0))
    assert not submission.may_be_stuck(status(a=200, b=200, stopped=200))
    assert submission.may_be_stuck(status(a=200, b=100, stopped=0))
    assert submission.may_be_stuck(status(new=200, stopped=0))
