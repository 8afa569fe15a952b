"""The executor for Dask distributed."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from subrel.model.errors import InputError, SubrelError, quote
from subrel.runtime.runner import Pending, Task

_CONNECT_SECONDS = 3
_WORKER_SECONDS = 20


@contextmanager
def connect(scheduler: Any) -> Iterator[Cluster]:
    """An executor for a scheduler's address, or for a client that the caller keeps open."""
    try:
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
    with client:
        yield Cluster(client)


def _keep(task: Task) -> Task:
    return task


def _run(task: Task, batch: int) -> list[Any]:
    return task(batch)


class Cluster:
    """Batches on the workers of a Dask client. Dask reruns those of a worker that dies."""

    def __init__(self, client: Any) -> None:
        self.client = client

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
        # Scattered data would be lost with its worker; the scheduler can remake a task's result.
        shared = self.client.submit(_keep, task, pure=False)
        try:
            yield lambda batch: _Batch(self, self.client.submit(_run, shared, batch, pure=False))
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
                return list(self.future.result(timeout=wait))
            except TimeoutError:
                if end is not None and time.monotonic() >= end:
                    raise
                self.cluster.threads()
            except SubrelError:
                raise
            except Exception as error:
                raise _lost(error) from None

    def cancel(self) -> None:
        self.future.release()


def _lost(error: Exception) -> SubrelError:
    return SubrelError(
        f"the Dask cluster failed ({type(error).__name__}: {quote(error)}); check that it runs "
        "and that every worker has this version of subrel"
    )
