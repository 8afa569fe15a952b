"""From options to a run: its settings, executor, checkpoint, seed, clock and progress bar."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

from subrel.errors import InputError, note, option
from subrel.model.case import Case
from subrel.model.identity import job_hash
from subrel.networks.subnetworks import Subnetworks
from subrel.options.keywords import check_method, read
from subrel.options.table import COMMANDS
from subrel.questions.settings import Run, Settings
from subrel.runtime.deadline import Deadline
from subrel.runtime.progress import Progress, ProgressBars, no_progress
from subrel.runtime.runner import Executor, Runner, Store, Threads

if TYPE_CHECKING:
    from subrel.runtime.checkpoint import Checkpoint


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


class _Means:
    """What the runs of one question, or of all cases of a sweep, work with.

    Attributes:
        seed: The seed of a run that was given none.
        used: Whether any run has had batches.
    """

    def __init__(self, executor: Executor, checkpoint: Checkpoint | None, seed: int) -> None:
        self.executor = executor
        self.checkpoint = checkpoint
        self.seed = seed
        self.used = False
        on_terminal = sys.stderr is not None and sys.stderr.isatty()
        self.progress: Progress = ProgressBars().open if on_terminal else no_progress


_OF_THE_SWEEP: ContextVar[_Means | None] = ContextVar("sweep", default=None)


@contextmanager
def _opened_means(settings: Settings, hashes: Iterator[str]) -> Iterator[_Means]:
    """The executor and the checkpoint that `settings` name. `hashes` are as for `Checkpoint`."""
    if settings.workers is not None and settings.scheduler is not None:
        raise InputError(
            f"{option('workers')} counts local threads",
            f"with {option('scheduler')}, Dask's workers do the work",
        )
    # A fresh seed is short enough to type again, and for JSON readers to keep whole.
    seed = int.from_bytes(os.urandom(4)) if settings.seed is None else settings.seed
    checkpoint = None
    with ExitStack() as stack:
        executor: Executor = Threads(settings.workers)
        if settings.scheduler is not None:
            from subrel.runtime import dask

            executor = stack.enter_context(dask.connect(settings.scheduler))
        if settings.checkpoint is not None:
            from subrel.runtime.checkpoint import Checkpoint

            checkpoint = stack.enter_context(Checkpoint(settings.checkpoint, hashes, seed))
            seed = checkpoint.seed  # a resumed run goes on with its stored seed
        means = _Means(executor, checkpoint, seed)
        yield means
        if not means.used and (checkpoint is not None or settings.scheduler is not None):
            note(
                f"this answer needed no batches, so {option('checkpoint')} and "
                f"{option('scheduler')} had no effect"
            )


@contextmanager
def running(
    settings: Settings, case: Case, identity: Callable[[str], object] = str
) -> Iterator[Run]:
    """A `Run` for one question about `case`, whose checkpoint and Dask client close afterwards.

    `identity` takes the case's fingerprint, and adds what else decides the answer, such as the
    points. A checkpoint knows its job by that, so what it returns must never change.
    """
    # Release 0.1 knew a grid by its list of boxes, so its checkpoints need a second hash.
    # These are generators, so that the boxes are listed only if the first hash fails.
    identities = (identity(case.fingerprint(listed)) for listed in (False, True))
    hashes = (job_hash(question, settings.identity()) for question in identities)
    with ExitStack() as stack:
        if isinstance(case.listing, Subnetworks):
            stack.enter_context(case.listing.explaining_size())
        means = _OF_THE_SWEEP.get()
        store: Store | None = None
        if means is None:
            means = stack.enter_context(_opened_means(settings, hashes))
            store = means.checkpoint
        elif means.checkpoint is not None:
            store = means.checkpoint.part(next(hashes))
        runner = Runner(means.executor, store, means.progress)
        yield Run(settings, runner, means.seed, Deadline.after(settings.max_time))
        means.used |= runner.used


@contextmanager
def running_a_sweep(
    settings: Settings, identity: object, cases: int
) -> Iterator[Callable[[], None]]:
    """Give all runs inside one executor, checkpoint and seed. Call what it yields after each case.

    A checkpoint knows the sweep by `identity`.
    """
    hashes = iter([job_hash(("sweep", identity), settings.identity())])
    with _opened_means(settings, hashes) as means, means.progress("cases", cases) as advance:
        token = _OF_THE_SWEEP.set(means)
        try:
            yield advance
        finally:
            _OF_THE_SWEEP.reset(token)
