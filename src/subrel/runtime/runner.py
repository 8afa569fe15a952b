"""Running long work in batches, on threads or on another executor.

A *task* maps a batch number to a list of numbers. A batch depends on its task and its number
alone, and results are used in the order of their numbers. So no result depends on the workers, on
their timing, or on a restart from a store.
"""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import partial
from queue import SimpleQueue
from typing import Any, Protocol, TypeVar

from subrel.runtime.deadline import ENDLESS, Deadline, OutOfTime
from subrel.runtime.preload import Needs, preload, preload_task
from subrel.runtime.progress import Progress, no_progress

T = TypeVar("T")


class Task(Protocol):
    """Work that can be sent to another process. `key` tells it from the run's other tasks.

    A task that uses less than `Needs.ALL` may say so in an attribute `needs`, to start sooner.
    """

    @property
    def key(self) -> str: ...

    def __call__(self, batch: int) -> list[Any]: ...


class Pending(Protocol):
    """A batch that was started, with the methods of a `Future`."""

    def result(self, timeout: float | None = None) -> list[Any]: ...

    def cancel(self) -> Any: ...


class Executor(Protocol):
    """Where batches run."""

    def open(self, task: Task) -> AbstractContextManager[Callable[[int], Pending]]:
        """A context that gives a function, which starts the batch of `task` with a given number."""

    def window(self) -> int:
        """How many batches to start ahead of the one that is awaited, counting that one."""


class Store(Protocol):
    """Finished batches that outlive the process."""

    inherited: list[str]  # the keys of the tasks that it holds, if another release began it
    routes: int  # the edition of the rules by which its run chooses engines; see `checkpoint`

    def get(self, key: str, batch: int) -> list[Any] | None: ...

    def put(self, key: str, batch: int, values: list[Any]) -> None: ...


def cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _fulfil(future: Future[T], work: Callable[[], T]) -> None:
    """Put the result of `work`, or its error, in `future`, unless that was cancelled."""
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)


def interruptible(
    work: Callable[[], T], deadline: Deadline = ENDLESS, needs: Needs = Needs.ALL
) -> T:
    """Run compiled `work` beside the main thread, which stays free to answer Ctrl-C.

    If `deadline` passes, this raises `OutOfTime` and leaves the work to end by itself.
    `needs` is imported first.
    """
    if not deadline.left:
        raise OutOfTime
    preload(needs)
    future: Future[T] = Future()
    threading.Thread(target=_fulfil, args=(future, work), daemon=True).start()
    return deadline.wait(future.result)


class Threads:
    """Batches on daemon threads, so that an interrupted run never waits for one."""

    def __init__(self, workers: int | None = None) -> None:
        self.workers = workers or cores()

    def window(self) -> int:
        """How many batches to start ahead: enough that one slow batch leaves no thread idle."""
        return 3 * self.workers

    @contextmanager
    def open(self, task: Task) -> Iterator[Callable[[int], Pending]]:
        """A context that gives a function, which starts the batch of `task` with a given number."""
        preload_task(task)
        # None in the queue tells one thread to end.
        queue: SimpleQueue[tuple[Future[list[Any]], int] | None] = SimpleQueue()

        def serve() -> None:
            while (request := queue.get()) is not None:
                future, batch = request
                _fulfil(future, partial(task, batch))

        def start(batch: int) -> Pending:
            future: Future[list[Any]] = Future()
            queue.put((future, batch))
            return future

        for _ in range(self.workers):
            threading.Thread(target=serve, daemon=True).start()
        try:
            yield start
        finally:
            for _ in range(self.workers):
                queue.put(None)


class Runner:
    """Runs tasks on an executor, with an optional store and progress display."""

    def __init__(
        self,
        executor: Executor | None = None,
        store: Store | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.executor = executor or Threads()
        self.store = store
        self.progress = progress or no_progress
        self.used = False  # whether any task was run through it

    @property
    def local(self) -> bool:
        """Whether batches run in this process."""
        return isinstance(self.executor, Threads)

    @property
    def is_skippable(self) -> bool:
        """Whether tiny work may skip the runner unnoticed: there is no store, and no cluster."""
        return self.store is None and self.local

    def map(
        self,
        task: Task,
        batches: int,
        label: str,
        deadline: Deadline = ENDLESS,
        first_deadline: Deadline = ENDLESS,
    ) -> Iterator[list[Any]]:
        """The results of batches 0 to `batches` - 1, in order, until `deadline` passes.

        Batch 0 has `first_deadline` instead. Stored batches are given even when no time is left.
        """

        def deadline_of(batch: int) -> Deadline:
            return first_deadline if batch == 0 else deadline

        self.used = True
        # From the awaited batch on: the started batches, and the values of stored ones.
        ahead: deque[Pending | list[Any]] = deque()
        start = None
        with ExitStack() as stack:
            advance_progress = stack.enter_context(self.progress(label, batches))
            stack.callback(_cancel_started, ahead)
            for batch in range(batches):
                window = self.executor.window()  # asked each time, since workers come and go
                for later in range(batch + len(ahead), min(batches, batch + window)):
                    stored = self.store.get(task.key, later) if self.store else None
                    if stored is not None:
                        ahead.append(stored)
                    elif deadline_of(later).left:
                        if start is None:  # opened late: a run that is all stored needs no workers
                            start = stack.enter_context(self.executor.open(task))
                        ahead.append(start(later))
                    else:
                        break
                if not ahead:
                    return

                awaited = ahead[0]  # it stays in `ahead` for now, to be cancelled on a timeout
                if isinstance(awaited, list):
                    values = awaited
                else:
                    try:
                        values = deadline_of(batch).wait(awaited.result)
                    except OutOfTime:
                        return
                    if self.store:
                        self.store.put(task.key, batch, values)
                ahead.popleft()
                advance_progress()
                yield values


def _cancel_started(batches: deque[Pending | list[Any]]) -> None:
    """Cancel those of `batches` that are pending. A list holds the values of a stored one."""
    for batch in batches:
        if not isinstance(batch, list):
            batch.cancel()
