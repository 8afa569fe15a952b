"""The executor for Dask distributed.

Dask reruns the batches of a worker that dies. But it waits for minutes on one that is frozen or cut
off, so the executor watches the heartbeats itself, and sends such batches again to the others. It
never closes a worker: the cluster is the user's.

A worker's *release* names its version of subrel and a hash of the source. It has nothing to do with
Dask's ``future.release()``, which drops a call.
"""

from __future__ import annotations

import logging
import math
import pickle
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from typing import Any

from subrel.errors import InputError, SubrelError, note, option, plain, quote
from subrel.runtime.preload import IMPORT_LOCK, preload_task
from subrel.runtime.release import release
from subrel.runtime.runner import Pending, Task

# These waits are choices: a longer one bears with a slow cluster, and is later to report a fault.
_CONNECT_SECONDS = 3
_SCHEDULER_SECONDS = 20  # for the scheduler to answer
_CHECK_SECONDS = 3  # for the workers to say which subrel they have
_POLL_SECONDS = 2  # between two looks at the workers
_SILENT_SECONDS = 2  # a worker that misses its heartbeats for so long is passed over
_NOTE_SECONDS = 5  # without any worker, until the user is told
_WORKER_SECONDS = 60  # without any worker, until the job ends; an adaptive cluster starts one
_MOST_NAMED = 5  # workers in one error


@contextmanager
def connect(scheduler: Any) -> Iterator[DaskExecutor]:
    """An executor for a scheduler's address, or for a client that the caller keeps open."""
    try:
        with _log_levels_kept():
            from distributed import Client
    except ImportError:
        raise SubrelError(
            f"{option('scheduler')} needs Dask",
            "in the subrel folder run: pip install '.[cluster]'",
        ) from None
    if isinstance(scheduler, Client):
        yield DaskExecutor(scheduler)
        return
    # Without an address Dask would start a cluster of its own.
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError(
            f"{option('scheduler')} takes an address like tcp://127.0.0.1:8786, or a Dask client"
        )
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception:  # Dask raises many types for an address that it cannot use
        raise SubrelError(
            f"no Dask scheduler answers at {quote(scheduler)}",
            "check the address, start one with 'dask scheduler', or leave out "
            f"{option('scheduler')}",
        ) from None
    with _tracebacks_dropped(), client:
        yield DaskExecutor(client)


@contextmanager
def _log_levels_kept() -> Iterator[None]:
    """Importing Dask overwrites log levels. Put back those that the program had chosen."""
    loggers = list(logging.root.manager.loggerDict.values())
    levels = {
        logger: logger.level
        for logger in loggers
        if isinstance(logger, logging.Logger) and logger.level != logging.NOTSET
    }
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


@contextmanager
def _tracebacks_dropped() -> Iterator[None]:
    """Drop the tracebacks that a client logs for a lost scheduler, which is raised as an error."""

    def keep(record: logging.LogRecord) -> bool:
        return not record.exc_info

    # The second is the stream on which the client sends its work.
    loggers = [logging.getLogger(name) for name in ("distributed.client", "distributed.batched")]
    for logger in loggers:
        logger.addFilter(keep)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(keep)


@lru_cache(maxsize=2)
def unpack(pickled_task: bytes) -> Task:
    """On a worker, the task that came as bytes, with all its modules loaded."""
    with IMPORT_LOCK:  # unpickling imports too
        task: Task = pickle.loads(pickled_task)
        preload_task(task)
    return task


def _worker_call() -> Callable[..., object]:
    """The function that workers are sent.

    Dask shuts down a worker that cannot unpickle its work. So this is a local function, which is
    pickled with its code, and arrives even where subrel is missing.
    """

    def worker_call(
        client_release: str, pickled_task: bytes | None = None, batch: int = 0
    ) -> object:
        """Without a task, this worker's release of subrel. With one, the values of its batch.

        A worker whose release differs runs nothing, and returns {its address: its release}.
        """
        worker_release = "no subrel that it can import"
        try:
            import_module("subrel")
            worker_release = "another version of subrel"  # stands if it has no such module
            worker_module = import_module("subrel.runtime.dask")
            worker_release = worker_module.release()
        except Exception:  # a broken install can raise anything
            pass
        if pickled_task is None:
            return worker_release
        if worker_release != client_release:
            return {import_module("distributed").get_worker().address: worker_release}
        return list(worker_module.unpack(pickled_task)(batch))

    return worker_call


def _refuse_mismatched_workers(releases: Mapping[str, object]) -> None:
    """Raise an error if any of `releases`, by address, is not ours: its digits could differ."""
    # An exception in place of text is from a worker that has just died.
    mismatches = [
        f"{address} has {worker_release}"
        for address, worker_release in sorted(releases.items())
        if isinstance(worker_release, str) and worker_release != release()
    ]
    if not mismatches:
        return
    problem = f"the Dask worker {plain(', '.join(mismatches[:_MOST_NAMED]))}"
    if len(mismatches) > _MOST_NAMED:
        problem += f", and {len(mismatches) - _MOST_NAMED} more differ"
    raise SubrelError(
        problem, f"install this same {release()} there and restart the worker, or stop it"
    )


@dataclass(frozen=True)
class _WorkerStatus:
    """The workers as the scheduler last heard of them, by address."""

    healthy: frozenset[str]
    silent: frozenset[str]
    threads: int  # of the healthy ones
    last_heartbeat: float | None  # on the scheduler's clock

    @classmethod
    def of(cls, workers: Mapping[str, Mapping[str, Any]]) -> _WorkerStatus:
        """The status that follows from the scheduler's table of workers."""
        if not workers:
            return cls(frozenset(), frozenset(), 0, None)
        # Silence is measured from here, since the scheduler's clock may differ from ours.
        last_heartbeat = max(worker["last_seen"] for worker in workers.values())
        # Dask widens the gap between heartbeats from 0.5 s for 10 workers to 2 s for 50, and to
        # 1 + n / 200 s for n >= 200. This allows two gaps or more.
        patience = _SILENT_SECONDS + len(workers) / 25
        healthy = frozenset(
            address
            for address, worker in workers.items()
            if worker["last_seen"] >= last_heartbeat - patience
        )
        threads = sum(workers[address]["nthreads"] for address in healthy)
        return cls(healthy, frozenset(workers) - healthy, threads, last_heartbeat)


class DaskExecutor:
    """Batches on the workers of a Dask client."""

    def __init__(self, client: Any) -> None:
        self.client = client
        self.worker_call = _worker_call()
        self._status = _WorkerStatus.of({})
        self._polled_at = -math.inf
        self.heard_at = time.monotonic()  # when a poll last showed a new heartbeat
        self._check_releases()

    def _check_releases(self) -> None:
        """Refuse a worker with another subrel before any work starts."""
        workers = sorted(self.status().healthy)
        try:
            releases = self.client.run(
                self.worker_call,
                release(),
                workers=workers,
                on_error="return",
                callback_timeout=_CHECK_SECONDS,
            )
        except TimeoutError:
            return  # some worker is slow or has just stopped, and each batch checks its own
        except Exception as error:
            raise _cluster_error(error) from None
        _refuse_mismatched_workers(releases)

    def status(self) -> _WorkerStatus:
        """The state of the workers, at most `_POLL_SECONDS` old."""
        if time.monotonic() < self._polled_at + _POLL_SECONDS:
            return self._status
        try:
            # `Client.scheduler_info` has no time limit, and may list only some workers.
            identity = self.client.sync(
                self.client.scheduler.identity, callback_timeout=_SCHEDULER_SECONDS
            )
        except Exception as error:
            raise _cluster_error(error) from None
        status = _WorkerStatus.of(identity["workers"])
        self._polled_at = time.monotonic()
        if status.last_heartbeat != self._status.last_heartbeat:
            self.heard_at = self._polled_at
        for address in sorted(status.silent - self._status.silent):
            note(f"the Dask worker {plain(address)} does not answer; the others take its batches")
        self._status = status
        return status

    def window(self) -> int:
        """How many batches to start ahead: six for each thread, to hide the network's delay.

        It is never 0, since an adaptive cluster starts a worker only when work is waiting.
        """
        return 6 * max(self.status().threads, 1)

    @contextmanager
    def open(self, task: Task) -> Iterator[Callable[[int], Pending]]:
        """A context that gives a function, which starts the batch of `task` with a given number."""
        from distributed.protocol.pickle import dumps

        sender = _TaskSender(self, dumps(task))
        try:
            yield lambda batch: _RemoteBatch(sender, batch)
        finally:
            sender.close()


class _Submission:
    """A call that was sent to the healthy workers of `status`."""

    def __init__(self, client: Any, status: _WorkerStatus, *call: object) -> None:
        self.status = status
        # Unless some worker is silent, any may run it, including one that joins later.
        workers = sorted(status.healthy) if status.silent else None
        try:
            self.future = client.submit(*call, pure=False, workers=workers)
        except Exception as error:
            raise _cluster_error(error) from None

    def may_be_stuck(self, now: _WorkerStatus) -> bool:
        """Whether it may lie on a silent worker, or wait for workers that have all left."""
        if not self.status.silent:
            return bool(now.silent)  # any worker was allowed to take it
        allowed = self.status.healthy
        some_are_silent = bool(allowed & now.silent)
        none_is_left = not allowed & now.healthy
        return some_are_silent or none_is_left


class _TaskSender:
    """Submits the batches of one task. The pickled task is sent once, for all of them."""

    def __init__(self, executor: DaskExecutor, pickled_task: bytes) -> None:
        self.executor = executor
        self.pickled_task = pickled_task
        self.sent_task = self._send_task(executor.status())

    def _send_task(self, status: _WorkerStatus) -> _Submission:
        # Scattered data would be lost with its worker; the scheduler can remake a call's result.
        return _Submission(self.executor.client, status, bytes, self.pickled_task)

    def submit(self, batch: int) -> tuple[_Submission, _Submission]:
        """Start a batch. Returns its submission, and that of the task which it waits for."""
        status = self.executor.status()
        if self.sent_task.may_be_stuck(status):
            self.sent_task.future.release()
            self.sent_task = self._send_task(status)
        # Each batch checks its worker again, since one may join at any time.
        call = (self.executor.worker_call, release(), self.sent_task.future, batch)
        return _Submission(self.executor.client, status, *call), self.sent_task

    def close(self) -> None:
        """Let the workers forget the task."""
        self.sent_task.future.release()


class _RemoteBatch:
    """A started batch. It is sent again if it may be stuck, which cannot change its values."""

    def __init__(self, sender: _TaskSender, batch: int) -> None:
        self.sender = sender
        self.batch = batch
        self.call, self.sent_task = sender.submit(batch)

    def result(self, timeout: float | None = None) -> list[Any]:
        """The batch's values. Raises `TimeoutError` after `timeout` seconds without them."""
        began = time.monotonic()
        end = math.inf if timeout is None else began + timeout
        has_noted_wait = False
        while True:
            self._send_again_if_stuck()
            seconds_left = max(end - time.monotonic(), 0.01)
            values = self._values(wait=min(_POLL_SECONDS, seconds_left))
            if values is not None:
                return values
            if time.monotonic() >= end:
                raise TimeoutError
            self.sender.executor.status()  # brings `heard_at` up to date
            seconds_unheard = time.monotonic() - max(began, self.sender.executor.heard_at)
            if seconds_unheard > _WORKER_SECONDS:
                raise SubrelError(
                    f"the Dask scheduler has heard from no worker for {_WORKER_SECONDS} s",
                    "start one with 'dask worker ADDRESS'",
                )
            if seconds_unheard > _NOTE_SECONDS and not has_noted_wait:
                note("waiting for a Dask worker", at_once=True)
                has_noted_wait = True

    def _send_again_if_stuck(self) -> None:
        status = self.sender.executor.status()
        if self.call.may_be_stuck(status) or self.sent_task.may_be_stuck(status):
            self.cancel()
            self.call, self.sent_task = self.sender.submit(self.batch)

    def _values(self, wait: float) -> list[Any] | None:
        """The batch's values, if they come within `wait` seconds."""
        try:
            values = self.call.future.result(timeout=wait)
        except TimeoutError:
            return None
        except SubrelError:
            raise
        except Exception as error:
            raise _cluster_error(error) from None
        if isinstance(values, dict):  # the answer of a worker with another subrel
            _refuse_mismatched_workers(values)
        return list(values)

    def cancel(self) -> None:
        self.call.future.release()


def _cluster_error(error: Exception) -> SubrelError:
    """The error to show for one that Dask raised."""
    from distributed import KilledWorker

    if isinstance(error, KilledWorker):
        return SubrelError(
            f"Dask gave up a batch after {error.allowed_failures + 1} of its workers died under it",
            "give them more memory, or raise distributed.scheduler.allowed-failures where the "
            f"scheduler runs; with {option('checkpoint')}, the same command resumes",
        )
    return SubrelError(
        f"the Dask cluster failed ({type(error).__name__}: {quote(error)})",
        "check that its scheduler and workers still run",
    )
