"""The executor for Dask distributed."""

from __future__ import annotations

import logging
import pickle
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from importlib import import_module
from typing import Any

from subrel.model.errors import InputError, SubrelError, plain, quote
from subrel.runtime.preload import IMPORT_LOCK, preload_task
from subrel.runtime.release import release
from subrel.runtime.runner import Pending, Task

_CONNECT_SECONDS = 3
_WORKER_SECONDS = 20


@contextmanager
def connect(scheduler: Any) -> Iterator[Cluster]:
    """An executor for a scheduler's address, or for a client that the caller keeps open."""
    try:
        with _log_levels_kept():
            from distributed import Client
    except ImportError:
        raise SubrelError(
            "--scheduler needs Dask; in the subrel folder run: pip install '.[cluster]'"
        ) from None
    if isinstance(scheduler, Client):
        yield Cluster(scheduler)
        return
    # Without an address Dask would start a cluster of its own.
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError("--scheduler takes an address like tcp://127.0.0.1:8786, or a Dask client")
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception:  # Dask raises many types for an address that it cannot use
        raise SubrelError(
            f"no Dask scheduler answers at {quote(scheduler)}; check the address, start one with "
            "'dask scheduler', or leave out --scheduler"
        ) from None
    with _quiet(), client:
        yield Cluster(client)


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


def _errand() -> Callable[..., object]:
    """What a worker is sent. Dask shuts down a worker that cannot unpickle its work, so this is a
    local function, which travels whole and needs no subrel to arrive."""

    def errand(wanted: str, packed: bytes | None = None, batch: int = 0) -> object:
        """A batch's values, or else {the worker's address: its subrel} if that is not `wanted`."""
        found = "no subrel that it can import"
        try:
            import_module("subrel")
            found = "another version of subrel"
            own = import_module("subrel.runtime.cluster")
            found = own.release()
        except Exception:  # a broken install can raise anything
            pass
        if packed is None:
            return found
        if found != wanted:
            return {import_module("distributed").get_worker().address: found}
        return list(own.unpack(packed)(batch))

    return errand


def _refuse_strangers(releases: Mapping[str, object]) -> None:
    """Name the workers whose digits could differ from this process's."""
    # An error in place of text is from a worker that has just died.
    strangers = sorted((w, r) for w, r in releases.items() if isinstance(r, str) and r != release())
    if strangers:
        named = ", ".join(f"{worker} has {found}" for worker, found in strangers[:5])
        more = f", and {len(strangers) - 5} more differ" * (len(strangers) > 5)
        raise SubrelError(
            f"the Dask worker {plain(named)}{more}; install this same {release()} there and "
            "restart the worker, or stop it"
        )


class Cluster:
    """Batches on the workers of a Dask client. Dask reruns those of a worker that dies."""

    def __init__(self, client: Any) -> None:
        self.client, self.errand = client, _errand()
        try:
            releases = client.run(self.errand, release(), on_error="return")
        except Exception as error:
            raise _lost(error) from None
        _refuse_strangers(releases)

    def threads(self) -> int:
        """The worker threads, after a wait if there are none."""
        end = time.monotonic() + _WORKER_SECONDS
        while time.monotonic() < end:
            try:
                count = sum(self.client.nthreads().values())
            except Exception as error:
                raise _lost(error) from None
            if count:
                return int(count)
            time.sleep(0.2)
        raise SubrelError(
            f"the Dask scheduler has had no worker for {_WORKER_SECONDS} s; start one with "
            "'dask worker ADDRESS'"
        )

    def window(self) -> int:
        """How many batches to keep on their way."""
        return 6 * self.threads()

    @contextmanager
    def open(self, task: Task) -> Iterator[Callable[[int], Pending]]:
        """A function that starts batches of `task`."""
        from distributed.protocol.pickle import dumps

        def submit(*call: object) -> Any:
            try:
                return self.client.submit(*call, pure=False)
            except Exception as error:
                raise _lost(error) from None

        # Scattered data would be lost with its worker; the scheduler can remake a task's result.
        shared = submit(bytes, dumps(task))
        try:
            # Each batch checks its worker again, since one may join at any time.
            yield lambda batch: _Batch(self, submit(self.errand, release(), shared, batch))
        finally:
            shared.release()


class _Batch:
    def __init__(self, cluster: Cluster, future: Any) -> None:
        self.cluster, self.future = cluster, future

    def result(self, timeout: float | None = None) -> list[Any]:
        end = None if timeout is None else time.monotonic() + timeout
        while True:
            wait = 2.0 if end is None else min(2.0, max(end - time.monotonic(), 0.01))
            try:
                values = self.future.result(timeout=wait)
            except TimeoutError:
                if end is not None and time.monotonic() >= end:
                    raise
                self.cluster.threads()
            except SubrelError:
                raise
            except Exception as error:
                raise _lost(error) from None
            else:
                _refuse_strangers(values if isinstance(values, dict) else {})
                return list(values)

    def cancel(self) -> None:
        self.future.release()


def _lost(error: Exception) -> SubrelError:
    return SubrelError(
        f"the Dask cluster failed ({type(error).__name__}: {quote(error)}); check that its "
        "scheduler and workers still run"
    )
