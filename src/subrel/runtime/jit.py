"""Compiling kernels with Numba, once, with the machine code kept on disk.

Numba's private names only save time here. Where one is gone, we do without it.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.core import event
from numba.extending import overload, register_jitable

from subrel.errors import note
from subrel.runtime.deadline import STOPWATCH
from subrel.runtime.kernel_cache import attach, note_no_cache, source_digest

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")


def _private_options() -> dict[str, object]:
    """Those of the undocumented options below that this Numba knows."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    # Kernels allocate nothing, so they need no reference counts, which cost more than their work.
    wanted = {"_nrt": False, "no_cfunc_wrapper": True}
    return {name: value for name, value in wanted.items() if hasattr(CPUTargetOptions, name)}


def _helper_pipeline() -> dict[str, object]:
    """The option that leaves a helper as it is: each kernel optimises it again when linked."""
    try:
        from numba.core.compiler import Compiler
    except ImportError:
        return {}

    class HelperCompiler(Compiler):  # type: ignore[misc]
        def compile_extra(self, function: Callable[..., Any]) -> Any:
            with suppress(AttributeError, TypeError):
                library = self.state.targetctx.codegen().create_library(function.__qualname__)
                library._optimize_final_module = lambda: None
                self.state.library = library
            return super().compile_extra(function)

    return {"pipeline_class": HelperCompiler}


_OPTIONS = {"nogil": True, "error_model": "numpy", **_private_options()}
_HELPER_OPTIONS = {**_OPTIONS, **_helper_pipeline()}


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the wait on a terminal, the first time that a kernel is not in the cache."""

    said = False

    def on_start(self, started: event.Event) -> None:
        own = str(started.data["dispatcher"].py_func.__module__).startswith("subrel.")
        if own and not self.said and sys.stderr is not None and sys.stderr.isatty():
            self.said = True
            note("compiling kernels, which takes some seconds; later runs reuse them", at_once=True)

    def on_end(self, ended: object) -> None:
        """Nothing is left to say."""


class _Timekeeper(event.Listener):  # type: ignore[misc]
    """Stops the clock while Numba loads or compiles a kernel."""

    def on_start(self, started: object) -> None:
        STOPWATCH.read(stops=1)

    def on_end(self, ended: object) -> None:
        STOPWATCH.read(stops=-1)


with suppress(ValueError):  # Numba refuses an event that it does not know
    event.register("numba:compiler_lock", _Timekeeper())
    event.register("numba:compile", _Announcer())


def _watched(function: F) -> F:
    """Read the function's source now: it may be edited before the first call."""
    source_digest(function.__code__.co_filename)
    return function


def kernel(function: F) -> F:
    """Compile `function` on its first call. It runs without the interpreter lock."""
    compiled = numba.njit(**_OPTIONS)(_watched(function))
    if "_nrt" in _OPTIONS:
        attach(compiled, settings=(source_digest(__file__), sorted(_HELPER_OPTIONS)))
    else:
        note_no_cache()  # the cache does not start the allocator that reference counts need
    return cast(F, compiled)


def helper(function: F) -> F:
    """A function that kernels call. Python gets no compiled entry to it, which is slow to make."""
    return cast(F, register_jitable(**_HELPER_OPTIONS)(_watched(function)))


def inline(function: F) -> F:
    """A helper that is copied into the kernels that call it."""
    return cast(F, register_jitable(forceinline=True, **_HELPER_OPTIONS)(_watched(function)))


def by_type(*versions: Callable[..., T]) -> Callable[..., T]:
    """An inline helper with a version for each named tuple that its first argument may be.

    A version's first annotation names its tuple. A kernel compiles only the version that it needs.
    """

    def version_for(wanted: type) -> Callable[..., T]:
        return next(v for v in versions if v.__annotations__[v.__code__.co_varnames[0]] is wanted)

    def call(*arguments: object) -> T:
        return version_for(type(arguments[0]))(*arguments)

    def choose(*arguments: types.Type) -> Callable[..., T]:
        return version_for(arguments[0].instance_class)

    for version in versions:
        _watched(version)
    overload(call, jit_options={"forceinline": True, **_HELPER_OPTIONS}, strict=False)(choose)
    return call


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """A helper for kernels that is written in LLVM instructions."""
    return cast(Callable[..., Any], numba.extending.intrinsic(_watched(function)))
