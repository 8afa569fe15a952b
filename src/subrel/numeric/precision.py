"""The working precision of ball arithmetic, made safe for threads.

FLINT has one precision for the whole process. So threads take turns: one holds the turn while it
is inside `precision`, and gives it up while it waits for compiled work or for a cluster.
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


class _Turn(threading.local):
    held = False
    callers_bits = 0

    def take(self) -> None:
        _LOCK.acquire()
        self.held, self.callers_bits = True, ctx.prec

    def give_up(self) -> None:
        if self.held:  # Ctrl-C can end the wait for a turn
            self.held, ctx.prec = False, self.callers_bits
            _LOCK.release()


_TURN = _Turn()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work with `bits` bits."""
    outermost = not _TURN.held
    if outermost:
        _TURN.take()
    before, ctx.prec = ctx.prec, bits
    try:
        yield
    finally:
        if outermost:
            _TURN.give_up()
        elif _TURN.held:
            ctx.prec = before


@contextmanager
def waiting() -> Iterator[None]:
    """Let other threads compute meanwhile."""
    held, bits = _TURN.held, ctx.prec
    _TURN.give_up()
    try:
        yield
    finally:
        if held:
            _TURN.take()
            ctx.prec = bits


def with_flint_lock(function: Callable[P, T]) -> Callable[P, T]:
    """Make a public function's digits independent of other threads and of the caller's FLINT."""

    @wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> T:
        with precision(_DEFAULT_BITS):
            return function(*arguments, **keywords)

    return call
