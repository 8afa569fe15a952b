"""The executor seam. Long work is a task that maps a batch number to a list of numbers.

A batch depends on its task and its number alone, and results are used in the order of their
numbers. So no result depends on the workers, on their timing, or on a restart from a store.
"""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from queue import SimpleQueue
from typing import Any, Protocol, TypeVar

from subrel.runtime.deadline import ENDLESS, Deadline, OutOfTime
from subrel.runtime.preload import Needs, preload, preload_task

T = TypeVar("T")
Progress = Callable[[str, int], AbstractContextManager[Callable[[], None]]]


class Task(Protocol):
    """Work that can be sent to another process. `key` tells it from the job's other tasks.

    A task that uses less than `Needs.ALL` may say so in an attribute `needs`, to start sooner.
    """

    @property
    def key(self) -> str: ...

    def __call__(self, batch: int) -> list[Any]: ...


class Pending(Protocol):
    """A batch on its way."""

    def result(self, timeout: float | None = None) -> list[Any]: ...

    def cancel(self) -> Any: ...


class Executor(Protocol):
    """Where batches run."""

    def open(self, task: Task) -> AbstractContextManager[Callable[[int], Pending]]:
        """A function that starts batches of `task`."""

    def window(self) -> int:
        """How many batches to keep on their way."""


class Store(Protocol):
    """Finished batches that outlive the process."""

    inherited: list[str]  # the keys of the tasks that it holds, if another release began it
    routes: int  # the edition of the routes that its job follows

    def get(self, key: str, batch: int) -> list[Any] | None: ...

    def put(self, key: str, batch: int, values: list[Any]) -> None: ...


def cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _fulfil(future: Future[T], work: Callable[[], T]) -> None:
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)


def interruptible(work: Callable[[], T], clock: Deadline = ENDLESS, needs: Needs = Needs.ALL) -> T:
    """Run compiled `work` beside the main thread, which stays free to answer Ctrl-C.

    If `clock` runs out, this raises `OutOfTime` and leaves the work to end by itself.
    `needs` is imported first.
    """
    if not clock.left:
        raise OutOfTime
    preload(needs)
    future: Future[T] = Future()
    threading.Thread(target=_fulfil, args=(future, work), daemon=True).start()
    return clock.wait(future.result)


class Threads:
    """Batches on daemon threads, so that an interrupted run never waits for one."""

    def __init__(self, workers: int | None = None) -> None:
        self.workers = workers or cores()

    def window(self) -> int:
        """How many batches to keep on their way."""
        return 3 * self.workers

    @contextmanager
    def open(self, task: Task) -> Iterator[Callable[[int], Pending]]:
        """A function that starts batches of `task`."""
        preload_task(task)
        queue: SimpleQueue[tuple[Future[list[Any]], int] | None] = SimpleQueue()

        def serve() -> None:
            while item := queue.get():
                _fulfil(item[0], lambda: task(item[1]))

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


def _no_progress(label: str, total: int) -> AbstractContextManager[Callable[[], None]]:
    return nullcontext(lambda: None)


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
        self.progress = progress or _no_progress
        self.used = False

    @property
    def local(self) -> bool:
        """Whether batches run in this process."""
        return isinstance(self.executor, Threads)

    @property
    def is_skippable(self) -> bool:
        """Whether a tiny job may skip the runner without the user noticing."""
        return self.store is None and self.local

    def map(
        self,
        task: Task,
        batches: int,
        label: str,
        clock: Deadline = ENDLESS,
        first: Deadline = ENDLESS,
    ) -> Iterator[list[Any]]:
        """The results of batches 0 to `batches` - 1, in order, as long as `clock` has time left.

        Batch 0 goes by the clock `first`. Stored batches need no time.
        """
        self.used = True
        ahead: deque[Pending | list[Any]] = deque()
        start = None
        with ExitStack() as stack:
            advance = stack.enter_context(self.progress(label, batches))
            stack.callback(lambda: [p.cancel() for p in ahead if not isinstance(p, list)])
            for batch in range(batches):
                window = self.executor.window()  # workers come and go
                for later in range(batch + len(ahead), min(batches, batch + window)):
                    stored = self.store.get(task.key, later) if self.store else None
                    if stored is not None:
                        ahead.append(stored)
                    elif (clock if later else first).left:
                        start = start or stack.enter_context(self.executor.open(task))
                        ahead.append(start(later))
                    else:
                        break
                if not ahead:
                    return
                values = ahead[0]
                if not isinstance(values, list):
                    try:
                        values = (clock if batch else first).wait(values.result)
                    except OutOfTime:
                        return
                    if self.store:
                        self.store.put(task.key, batch, values)
                ahead.popleft()
                advance()
                yield values
