"""The time that a run has left. Loading and compiling kernels is not on the clock."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from subrel.numeric.precision import waiting

T = TypeVar("T")

# The shortest wait, in seconds. While the stopwatch is paused the time left does not shrink, so
# without a floor a nearly spent deadline would be polled in a busy loop. The size is a choice.
_SHORTEST_WAIT = 0.05


class OutOfTime(Exception):
    """The deadline came before the work was done."""


class _Stopwatch:
    """Counts the seconds that pass while no thread has paused it. Pauses may nest and overlap."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0  # begun and not yet ended
        self._seconds = 0.0  # counted up to `_updated_at`
        self._updated_at = time.monotonic()

    def _update(self) -> None:
        """Bring the count up to now. The caller holds the lock."""
        now = time.monotonic()
        if not self._pauses:
            self._seconds += now - self._updated_at
        self._updated_at = now

    def read(self) -> float:
        """The seconds counted so far."""
        with self._lock:
            self._update()
            return self._seconds

    def pause(self) -> None:
        """Stop counting until the matching `resume`."""
        with self._lock:
            self._update()
            self._pauses += 1

    def resume(self) -> None:
        """End one pause."""
        with self._lock:
            self._update()
            # Numba may report the end of a compilation that began before we listened.
            self._pauses = max(self._pauses - 1, 0)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave out the time of the block."""
        self.pause()
        try:
            yield
        finally:
            self.resume()


STOPWATCH = _Stopwatch()


@dataclass(frozen=True)
class Deadline:
    """The reading of `STOPWATCH` at which work must end."""

    end: float = math.inf

    @classmethod
    def after(cls, seconds: float | None) -> Deadline:
        """A deadline `seconds` from now. With None, it never comes."""
        return cls() if seconds is None else cls(STOPWATCH.read() + seconds)

    @property
    def left(self) -> float:
        """The seconds left."""
        return max(self.end - STOPWATCH.read(), 0.0)

    def share(self, fraction: float) -> Deadline:
        """The deadline of work that may take `fraction` of the time left."""
        return Deadline.after(self.left * fraction)

    def wait(self, get_result: Callable[[float | None], T]) -> T:
        """What `get_result` returns. Raises `OutOfTime` if the deadline comes first.

        `get_result` takes a timeout and may raise `TimeoutError`, as `Future.result` does.
        """
        with waiting():
            while self.left:
                timeout = None if self.end == math.inf else max(self.left, _SHORTEST_WAIT)
                try:
                    return get_result(timeout)
                except TimeoutError:
                    continue  # time may still be left, if the stopwatch was paused meanwhile
        raise OutOfTime


ENDLESS = Deadline()
