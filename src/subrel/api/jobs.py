"""From the user's options to a job: its settings, executor, checkpoint, seed and progress bar."""

from __future__ import annotations

import hashlib
import sys
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypedDict

import numpy as np

from subrel.files.checkpoint import Checkpoint
from subrel.files.text import PathLike
from subrel.model.errors import InputError, note
from subrel.model.numbers import Number, whole_number
from subrel.questions.settings import Job, Settings, check_method, fresh_seed
from subrel.runtime import cluster
from subrel.runtime.clock import Clock
from subrel.runtime.runner import Executor, Runner, Threads


class RunOptions(TypedDict, total=False):
    """Where and for how long exact work runs."""

    budget: Number | None
    workers: Number | None
    checkpoint: PathLike | None
    scheduler: Any


class SamplingOptions(RunOptions, total=False):
    """`RunOptions`, and how to sample. `rng` is a seed or a NumPy generator; `seed` is the same."""

    trials: Number | None
    rng: Number | np.random.Generator | None
    seed: Number | None
    confidence: Number | None
    atol: Number | None
    rtol: Number | None
    max_time: Number | None


def read_settings(
    method: str, methods: Collection[str], options: dict[str, Any], known: Collection[str]
) -> Settings:
    """Check `options` against the method. What concerns the executor is left in them."""
    for name in options:
        if name not in known:
            raise TypeError(f"unexpected keyword argument '{name}'")
    if (rng := options.pop("rng", None)) is not None:
        if options.get("seed") is not None:
            raise InputError("rng and seed are one option; give one of them")
        drawn = isinstance(rng, np.random.Generator)
        options["seed"] = int(rng.integers(2**53)) if drawn else rng
    check_method(method, methods, [name for name, value in options.items() if value is not None])
    own = [name for name in options if name not in ("workers", "checkpoint", "scheduler")]
    return Settings.read(method, **{name: options.pop(name) for name in own})


@contextmanager
def running(
    settings: Settings, options: dict[str, Any], identity: Callable[[], object]
) -> Iterator[Job]:
    """A job. `identity` describes the question, for a checkpoint to know its own job by."""
    workers, scheduler, path = (options.get(n) for n in ("workers", "scheduler", "checkpoint"))
    if workers is not None and scheduler is not None:
        raise InputError(
            "--workers counts local threads; with --scheduler, Dask's workers do the work"
        )
    threads = None if workers is None else whole_number(workers, "--workers", 1, 1024)
    seed, store = fresh_seed() if settings.seed is None else settings.seed, None
    with ExitStack() as stack:
        executor: Executor = Threads(threads)
        if scheduler is not None:
            executor = stack.enter_context(cluster.connect(scheduler))
        if path is not None:
            job = hashlib.sha256(repr((identity(), settings.identity())).encode()).hexdigest()
            store = stack.enter_context(Checkpoint(path, job, seed))
            seed = store.seed
        terminal = sys.stderr is not None and sys.stderr.isatty()
        runner = Runner(executor, store, _progress_bar if terminal else None)
        yield Job(settings, runner, seed, Clock.after(settings.max_time))
        if not runner.used and not runner.plain:
            note("this answer needed no batches, so --checkpoint and --scheduler had no effect")


@contextmanager
def _progress_bar(label: str, total: int) -> Iterator[Callable[[], None]]:
    """A bar on standard error that appears after half a second and leaves no trace."""
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    task, start = bar.add_task(label, total=total), time.monotonic()

    def advance() -> None:
        bar.advance(task)
        if time.monotonic() > start + 0.5:
            bar.start()

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
