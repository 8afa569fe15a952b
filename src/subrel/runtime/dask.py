"""The executor for Dask distributed.

Dask reruns the batches of a worker that dies. But it waits for minutes on one that is frozen or cut
off, so the executor watches the heartbeats itself, and sends such batches again to the others. It
never closes a worker: the cluster is the user's.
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

_CONNECT_SECONDS = 3
_SCHEDULER_SECONDS = 20  # for the scheduler to answer
_CHECK_SECONDS = 3  # for the workers to say which subrel they have
_SURVEY_SECONDS = 2  # between two looks at the workers
_SILENT_SECONDS = 2  # a worker that misses its heartbeats for so long is passed over
_NOTE_SECONDS = 5  # without any worker, until the user is told
_WORKER_SECONDS = 60  # without any worker, until the job ends; an adaptive cluster starts one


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
    with _quiet(), client:
        yield DaskExecutor(client)


@contextmanager
def _log_levels_kept() -> Iterator[None]:
    """Importing Dask overwrites log levels. Put back those that the program had chosen."""
    loggers = list(logging.root.manager.loggerDict.values())
    chosen = {own: own.level for own in loggers if isinstance(own, logging.Logger) and own.level}
    try:
        yield
    finally:
        for logger, level in chosen.items():
            logger.setLevel(level)


@contextmanager
def _quiet() -> Iterator[None]:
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
def unpack(packed: bytes) -> Task:
    """On a worker, the task that came as bytes, with all its modules loaded."""
    with IMPORT_LOCK:  # unpickling imports too
        task: Task = pickle.loads(packed)
        preload_task(task)
    return task


def _worker_call() -> Callable[..., object]:
    """What a worker is sent. Dask shuts down a worker that cannot unpickle its work, so this is a
    local function, which travels whole and needs no subrel to arrive."""

    def worker_call(wanted: str, packed: bytes | None = None, batch: int = 0) -> object:
        """A batch's values, or else {the worker's address: its subrel} if that is not `wanted`."""
        found = "no subrel that it can import"
        try:
            import_module("subrel")
            found = "another version of subrel"
            own = import_module("subrel.runtime.dask")
            found = own.release()
        except Exception:  # a broken install can raise anything
            pass
        if packed is None:
            return found
        if found != wanted:
            return {import_module("distributed").get_worker().address: found}
        return list(own.unpack(packed)(batch))

    return worker_call


def _refuse_mismatched_workers(releases: Mapping[str, object]) -> None:
    """Name the workers whose digits could differ from this process's."""
    # An error in place of text is from a worker that has just died.
    mismatched_workers = sorted(
        (w, r) for w, r in releases.items() if isinstance(r, str) and r != release()
    )
    if mismatched_workers:
        named = ", ".join(f"{worker} has {found}" for worker, found in mismatched_workers[:5])
        more = f", and {len(mismatched_workers) - 5} more differ" * (len(mismatched_workers) > 5)
        raise SubrelError(
            f"the Dask worker {plain(named)}{more}",
            f"install this same {release()} there and restart the worker, or stop it",
        )


@dataclass(frozen=True)
class _Survey:
    """The workers as the scheduler last heard of them, by address."""

    healthy: frozenset[str]
    silent: frozenset[str]
    threads: int  # of the healthy ones
    last_heartbeat: float | None  # on the scheduler's clock

    @classmethod
    def of(cls, workers: Mapping[str, Mapping[str, Any]]) -> _Survey:
        """The survey for the scheduler's table of workers."""
        if not workers:
            return cls(frozenset(), frozenset(), 0, None)
        # Silence is measured from here, since the scheduler's clock may differ from ours.
        last_heartbeat = max(worker["last_seen"] for worker in workers.values())
        # The more workers there are, the longer Dask makes the gaps between heartbeats.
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
        self._survey = _Survey.of({})
        self._surveyed_at = -math.inf
        self.heard_at = time.monotonic()  # when a survey last showed a new heartbeat
        self._check_releases()

    def _check_releases(self) -> None:
        """Refuse a worker with another subrel before any work starts."""
        workers = sorted(self.survey().healthy)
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
            raise _lost(error) from None
        _refuse_mismatched_workers(releases)

    def survey(self) -> _Survey:
        """The state of the workers, at most `_SURVEY_SECONDS` old."""
        if time.monotonic() < self._surveyed_at + _SURVEY_SECONDS:
            return self._survey
        try:
            # `Client.scheduler_info` has no time limit, and may list only some workers.
            identity = self.client.sync(
                self.client.scheduler.identity, callback_timeout=_SCHEDULER_SECONDS
            )
        except Exception as error:
            raise _lost(error) from None
        survey = _Survey.of(identity["workers"])
        self._surveyed_at = time.monotonic()
        if survey.last_heartbeat != self._survey.last_heartbeat:
            self.heard_at = self._surveyed_at
        for address in sorted(survey.silent - self._survey.silent):
            note(f"the Dask worker {plain(address)} does not answer; the others take its batches")
        self._survey = survey
        return survey

    def window(self) -> int:
        """How many batches to keep on their way.

        It is never 0, since an adaptive cluster starts a worker only when work is waiting.
        """
        return 6 * max(self.survey().threads, 1)

    @contextmanager
    def open(self, task: Task) -> Iterator[Callable[[int], Pending]]:
        """A function that starts batches of `task`."""
        from distributed.protocol.pickle import dumps

        sender = _Sender(self, dumps(task))
        try:
            yield lambda batch: _Batch(sender, batch)
        finally:
            sender.close()


class _Submission:
    """A call that was sent to the healthy workers of `survey`."""

    def __init__(self, client: Any, survey: _Survey, *call: object) -> None:
        self.survey = survey
        # Unless some worker is silent, any may run it, including one that joins later.
        workers = sorted(survey.healthy) if survey.silent else None
        try:
            self.future = client.submit(*call, pure=False, workers=workers)
        except Exception as error:
            raise _lost(error) from None

    def may_be_stuck(self, now: _Survey) -> bool:
        """Whether it may lie on a silent worker, or wait for workers that have all left."""
        if not self.survey.silent:
            return bool(now.silent)
        allowed = self.survey.healthy
        return bool(allowed & now.silent) or not allowed & now.healthy


class _Sender:
    """Submits the batches of one task. The pickled task is sent once, for all of them."""

    def __init__(self, executor: DaskExecutor, packed: bytes) -> None:
        self.executor = executor
        self.packed = packed
        self.shared = self._share(executor.survey())

    def _share(self, survey: _Survey) -> _Submission:
        # Scattered data would be lost with its worker; the scheduler can remake a call's result.
        return _Submission(self.executor.client, survey, bytes, self.packed)

    def submit(self, batch: int) -> tuple[_Submission, _Submission]:
        """Start a batch. Returns its submission, and that of the task which it waits for."""
        survey = self.executor.survey()
        if self.shared.may_be_stuck(survey):
            self.shared.future.release()
            self.shared = self._share(survey)
        # Each batch checks its worker again, since one may join at any time.
        call = (self.executor.worker_call, release(), self.shared.future, batch)
        return _Submission(self.executor.client, survey, *call), self.shared

    def close(self) -> None:
        """Let the workers forget the task."""
        self.shared.future.release()


class _Batch:
    """A batch on its way. It is sent again if it may be stuck, which cannot change its values."""

    def __init__(self, sender: _Sender, batch: int) -> None:
        self.sender = sender
        self.batch = batch
        self.call, self.shared = sender.submit(batch)

    def result(self, timeout: float | None = None) -> list[Any]:
        began = time.monotonic()
        end = math.inf if timeout is None else began + timeout
        told = False
        while True:
            self._send_again_if_stuck()
            values = self._values(wait=min(_SURVEY_SECONDS, max(end - time.monotonic(), 0.01)))
            if values is not None:
                return values
            if time.monotonic() >= end:
                raise TimeoutError
            self.sender.executor.survey()
            unheard = time.monotonic() - max(began, self.sender.executor.heard_at)
            if unheard > _WORKER_SECONDS:
                raise SubrelError(
                    f"the Dask scheduler has heard from no worker for {_WORKER_SECONDS} s",
                    "start one with 'dask worker ADDRESS'",
                )
            if unheard > _NOTE_SECONDS and not told:
                note("waiting for a Dask worker", at_once=True)
                told = True

    def _send_again_if_stuck(self) -> None:
        survey = self.sender.executor.survey()
        if self.call.may_be_stuck(survey) or self.shared.may_be_stuck(survey):
            self.cancel()
            self.call, self.shared = self.sender.submit(self.batch)

    def _values(self, wait: float) -> list[Any] | None:
        """The batch's values, if they come within `wait` seconds."""
        try:
            values = self.call.future.result(timeout=wait)
        except TimeoutError:
            return None
        except SubrelError:
            raise
        except Exception as error:
            raise _lost(error) from None
        if isinstance(values, dict):
            _refuse_mismatched_workers(values)
        return list(values)

    def cancel(self) -> None:
        self.call.future.release()


def _lost(error: Exception) -> SubrelError:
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
