"""Compiling kernels with Numba, once, with the machine code kept on disk."""

import os
import stat
import sys
import tempfile
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from subrel.model.errors import note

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


event.register("numba:compile", _Announcer())


def kernel(function: F) -> F:
    """Compile `function` on its first call. It runs without the interpreter lock."""
    for _ in range(2):
        try:
            return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
        except RuntimeError:  # neither the package's folder nor the home folder can be written
            numba.config.CACHE_DIR = _private_folder()
    return cast(F, numba.njit(**_OPTIONS)(function))


def inline(function: F) -> F:
    """A helper that is compiled into the kernels that call it."""
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(function))


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """A helper for kernels that is written in LLVM instructions."""
    return cast(Callable[..., Any], numba.extending.intrinsic(function))


def _private_folder() -> str:
    """A temporary folder that only this user can write, or "". The cache holds code."""
    if not hasattr(os, "getuid"):
        return ""
    try:
        path = os.path.join(tempfile.gettempdir(), f"subrel-cache-{os.getuid()}")
        os.makedirs(path, mode=0o700, exist_ok=True)
        status = os.lstat(path)
    except OSError:
        return ""
    private = stat.S_ISDIR(status.st_mode) and not status.st_mode & 0o077
    return path if private and status.st_uid == os.getuid() else ""
