"""The working precision of ball arithmetic, made safe for threads.

FLINT has one precision for the whole process. So a thread holds a lock while it is inside
`precision`, and releases it while it waits for compiled work or for a cluster.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec, TypeVar

from flint import ctx

P = ParamSpec("P")
T = TypeVar("T")

_DEFAULT_BITS = 128
_LOCK = threading.Lock()


class _FlintLock(threading.local):
    """One thread's hold on `_LOCK`. On release, the precision is again what it was before."""

    held = False
    bits_before = 0

    def acquire(self) -> None:
        _LOCK.acquire()
        self.held = True
        self.bits_before = ctx.prec

    def release(self) -> None:
        if self.held:  # Ctrl-C can end the wait for the lock
            self.held = False
            ctx.prec = self.bits_before
            _LOCK.release()


_FLINT_LOCK = _FlintLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work with balls of `bits` bits, while other threads wait. Such blocks may be nested."""
    is_outermost = not _FLINT_LOCK.held
    if is_outermost:
        _FLINT_LOCK.acquire()
    outer_bits = ctx.prec
    ctx.prec = bits
    try:
        yield
    finally:
        if is_outermost:
            _FLINT_LOCK.release()
        elif _FLINT_LOCK.held:
            ctx.prec = outer_bits


@contextmanager
def waiting() -> Iterator[None]:
    """Let other threads compute with balls meanwhile."""
    was_held = _FLINT_LOCK.held
    bits = ctx.prec
    _FLINT_LOCK.release()
    try:
        yield
    finally:
        if was_held:
            _FLINT_LOCK.acquire()
            ctx.prec = bits


def with_flint_lock(function: Callable[P, T]) -> Callable[P, T]:
    """Make a public function's digits independent of other threads and of the caller's FLINT."""

    @wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> T:
        with precision(_DEFAULT_BITS):
            return function(*arguments, **keywords)

    return call
