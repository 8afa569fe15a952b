"""Compiling kernels with Numba, once, with the machine code kept on disk."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from subrel.model.errors import note
from subrel.runtime.clock import STOPWATCH
from subrel.runtime.kernel_cache import KernelCache, source_digest

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they run without reference counts, which cost more than their work.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the wait on a terminal, the first time that a kernel is not in the cache."""

    said = False

    def on_start(self, started: Any) -> None:
        own = str(started.data["dispatcher"].py_func.__module__).startswith("subrel.")
        if own and not self.said and sys.stderr is not None and sys.stderr.isatty():
            self.said = True
            note("compiling kernels, which can take half a minute; later runs reuse them")

    def on_end(self, ended: Any) -> None:
        """Nothing is left to say."""


class _Timekeeper(event.Listener):  # type: ignore[misc]
    """Stops the clock while Numba loads or compiles a kernel."""

    def on_start(self, started: object) -> None:
        STOPWATCH.read(stops=1)

    def on_end(self, ended: object) -> None:
        STOPWATCH.read(stops=-1)


event.register("numba:compile", _Announcer())
event.register("numba:compiler_lock", _Timekeeper())


def _watched(function: F) -> F:
    """Read the function's source now: it may be edited before the first call."""
    source_digest(function.__code__.co_filename)
    return function


def kernel(function: F) -> F:
    """Compile `function` on its first call. It runs without the interpreter lock."""
    compiled = numba.njit(**_OPTIONS)(_watched(function))
    with suppress(RuntimeError):  # no folder can be written
        compiled._cache = KernelCache(function, source_digest(__file__))
    return cast(F, compiled)


def inline(function: F) -> F:
    """A helper that is compiled into the kernels that call it."""
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(_watched(function)))


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """A helper for kernels that is written in LLVM instructions."""
    return cast(Callable[..., Any], numba.extending.intrinsic(_watched(function)))
