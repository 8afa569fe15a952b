"""From options to a run: its settings, executor, checkpoint, seed, clock and progress bar."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager

from subrel.errors import InputError, note, option
from subrel.model.case import Case
from subrel.model.identity import job_hash
from subrel.networks.subnetworks import Subnetworks
from subrel.options.keywords import check_method, read
from subrel.options.table import COMMANDS
from subrel.questions.settings import Run, Settings
from subrel.runtime.deadline import Deadline
from subrel.runtime.runner import Executor, Runner, Threads


def read_settings(command: str, method: str, options: Mapping[str, object]) -> Settings:
    """The settings in `options` for `command`. An option that `method` would ignore is refused."""
    options = {**options, "method": method}
    if options.get("rng") is not None:
        if options.get("seed") is not None:
            raise InputError(
                f"{option('rng')} and {option('seed')} are one option", "give one of them"
            )
        options["seed"] = options["rng"]
    check_method(COMMANDS[command], method, options)
    return read(Settings, options)


@contextmanager
def running(
    settings: Settings, case: Case, identity: Callable[[str], object] = str
) -> Iterator[Run]:
    """A `Run` for one question about `case`, whose checkpoint and Dask client close afterwards.

    `identity` takes the case's fingerprint, and adds what else decides the answer, such as the
    points. A checkpoint knows its job by that, so what it returns must never change.
    """
    if settings.workers is not None and settings.scheduler is not None:
        raise InputError(
            f"{option('workers')} counts local threads",
            f"with {option('scheduler')}, Dask's workers do the work",
        )
    # A fresh seed is short enough to type again, and for JSON readers to keep whole.
    seed = int.from_bytes(os.urandom(4)) if settings.seed is None else settings.seed
    checkpoint = None
    with ExitStack() as stack:
        if isinstance(case.listing, Subnetworks):
            stack.enter_context(case.listing.explaining_size())
        executor: Executor = Threads(settings.workers)
        if settings.scheduler is not None:
            from subrel.runtime import dask

            executor = stack.enter_context(dask.connect(settings.scheduler))
        if settings.checkpoint is not None:
            from subrel.runtime.checkpoint import Checkpoint

            # Release 0.1 knew a grid by its list of boxes, so its checkpoints need a second hash.
            # These are generators, so that the boxes are listed only if the first hash fails.
            identities = (identity(case.fingerprint(listed)) for listed in (False, True))
            hashes = (job_hash(question, settings.identity()) for question in identities)
            checkpoint = stack.enter_context(Checkpoint(settings.checkpoint, hashes, seed))
            seed = checkpoint.seed  # a resumed run goes on with its stored seed
        on_terminal = sys.stderr is not None and sys.stderr.isatty()
        runner = Runner(executor, checkpoint, _progress_bar if on_terminal else None)
        yield Run(settings, runner, seed, Deadline.after(settings.max_time))
        if not runner.used and not runner.is_skippable:
            note(
                f"this answer needed no batches, so {option('checkpoint')} and "
                f"{option('scheduler')} had no effect"
            )


@contextmanager
def _progress_bar(label: str, total: int) -> Iterator[Callable[[], None]]:
    """A bar on standard error that appears after half a second and leaves no trace."""
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(label, total=total)
    start = time.monotonic()

    def advance() -> None:
        bar.advance(task)
        if time.monotonic() > start + 0.5:
            bar.start()

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
