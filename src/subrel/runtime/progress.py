"""Showing how far long work has come."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cached_property
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import rich.progress

# Given a label and a number of steps, opens a display. That gives a function to call after each.
Progress = Callable[[str, int], AbstractContextManager[Callable[[], None]]]

_SECONDS_UNSEEN = 0.5  # a choice: quicker work shows no bar


def no_progress(label: str, total: int) -> AbstractContextManager[Callable[[], None]]:
    """A `Progress` that shows nothing."""
    return nullcontext(lambda: None)


class ProgressBars:
    """Bars on standard error that leave no trace. One that opens within another stands below it."""

    def __init__(self) -> None:
        self._visible_from = 0.0

    @cached_property
    def _display(self) -> rich.progress.Progress:
        from rich.console import Console
        from rich.progress import Progress

        return Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)

    @contextmanager
    def open(self, label: str, total: int) -> Iterator[Callable[[], None]]:
        """A `Progress` that shows one bar."""
        display = self._display
        is_outermost = not display.task_ids
        if is_outermost:
            self._visible_from = time.monotonic() + _SECONDS_UNSEEN
        task = display.add_task(label, total=total)

        def advance() -> None:
            display.advance(task)
            if time.monotonic() > self._visible_from:
                display.start()

        try:
            yield advance
        finally:
            if is_outermost and display.live.is_started:
                display.stop()
            display.remove_task(task)
