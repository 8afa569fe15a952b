"""The time that a job has left. Loading and compiling kernels is not on the clock."""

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

_GLANCE = 0.05  # the shortest wait between two looks at a clock that may be stopped


class OutOfTime(Exception):
    """The deadline came before the work was done."""


class _Stopwatch:
    """Seconds that pass while no thread has stopped it."""

    def __init__(self) -> None:
        self._lock, self._stops = threading.Lock(), 0
        self._counted, self._since = 0.0, time.monotonic()

    def read(self, stops: int = 0) -> float:
        """The reading. `stops` is 1 to stop the watch, and -1 to take that back."""
        with self._lock:
            now = time.monotonic()
            if not self._stops:
                self._counted += now - self._since
            self._since, self._stops = now, max(self._stops + stops, 0)
            return self._counted

    @contextmanager
    def stopped(self) -> Iterator[None]:
        """Leave out the time of the block."""
        self.read(stops=1)
        try:
            yield
        finally:
            self.read(stops=-1)


STOPWATCH = _Stopwatch()


@dataclass(frozen=True)
class Deadline:
    """A deadline, as a reading of `STOPWATCH`."""

    end: float = math.inf

    @classmethod
    def after(cls, seconds: float | None) -> Deadline:
        """A deadline `seconds` from now, or none."""
        return cls() if seconds is None else cls(STOPWATCH.read() + seconds)

    @property
    def left(self) -> float:
        """The seconds left."""
        return max(self.end - STOPWATCH.read(), 0.0)

    def share(self, part: float) -> Deadline:
        """The deadline of work that may take `part` of the time left."""
        return Deadline.after(self.left * part)

    def wait(self, result: Callable[[float | None], T]) -> T:
        """``result(timeout)``. Raises `OutOfTime` if the deadline comes first."""
        with waiting():
            while self.left:
                try:
                    return result(None if self.end == math.inf else max(self.left, _GLANCE))
                except TimeoutError:
                    continue
        raise OutOfTime


ENDLESS = Deadline()
