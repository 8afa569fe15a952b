"""Compiling kernels with Numba, once, with the machine code kept on disk.

A *kernel* is a compiled function that Python calls, and a *helper* is one that only kernels call.
Neither may allocate memory: the caller passes every array, including those for temporary use.

Numba's private names only save time here. Where one is gone, we do without it.
Every cached kernel has this file in its checksum, so any edit here compiles them all again.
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
    """Undocumented options that make kernels faster to run and compile, if this Numba has them."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    # Kernels allocate nothing, so they need no reference counts, which cost more than their work.
    # Nor are they called from C.
    options = {"_nrt": False, "no_cfunc_wrapper": True}
    return {name: setting for name, setting in options.items() if hasattr(CPUTargetOptions, name)}


def _helper_pipeline() -> dict[str, object]:
    """The option that skips the last optimisation of a helper, if this Numba allows it.

    That pass is wasted, since each kernel optimises the helper again when the two are linked.
    """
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


class _CompilationNotice(event.Listener):  # type: ignore[misc]
    """Explains the wait on a terminal, the first time that a kernel is not in the cache."""

    shown = False

    def on_start(self, compilation: event.Event) -> None:
        module = str(compilation.data["dispatcher"].py_func.__module__)
        if self.shown or not module.startswith("subrel."):
            return
        if sys.stderr is not None and sys.stderr.isatty():
            self.shown = True
            note("compiling kernels, which takes some seconds; later runs reuse them", at_once=True)

    def on_end(self, compilation: object) -> None:
        """Numba requires this method. The end of a compilation needs no notice."""


class _StopwatchPause(event.Listener):  # type: ignore[misc]
    """Pauses the stopwatch of deadlines while Numba loads or compiles a kernel."""

    def on_start(self, lock_event: object) -> None:
        STOPWATCH.pause()

    def on_end(self, lock_event: object) -> None:
        STOPWATCH.resume()


with suppress(ValueError):  # Numba refuses an event that it does not know
    event.register("numba:compiler_lock", _StopwatchPause())
    event.register("numba:compile", _CompilationNotice())


def _record_source(function: F) -> F:
    """Take the digest of the function's file now, and return the function.

    The file may be edited before the first call, and the cache must know the text that was loaded.
    """
    source_digest(function.__code__.co_filename)
    return function


def kernel(function: F) -> F:
    """Compile `function` on its first call. It runs without the interpreter lock."""
    compiled = numba.njit(**_OPTIONS)(_record_source(function))
    if "_nrt" in _OPTIONS:
        attach(compiled, settings=(source_digest(__file__), sorted(_HELPER_OPTIONS)))
    else:
        note_no_cache()  # the cache does not start the allocator that reference counts need
    return cast(F, compiled)


def helper(function: F) -> F:
    """A function that kernels call. Python gets no compiled entry to it, which is slow to make."""
    return cast(F, register_jitable(**_HELPER_OPTIONS)(_record_source(function)))


def inline(function: F) -> F:
    """A helper that is copied into the kernels that call it."""
    return cast(F, register_jitable(forceinline=True, **_HELPER_OPTIONS)(_record_source(function)))


def by_type(*versions: Callable[..., T]) -> Callable[..., T]:
    """An inline helper with a version for each named tuple that its first argument may be.

    The annotation of a version's first parameter names its tuple class. A kernel compiles only the
    version that it needs.
    """

    def version_for(tuple_class: type) -> Callable[..., T]:
        for version in versions:
            first_parameter = version.__code__.co_varnames[0]
            if version.__annotations__[first_parameter] is tuple_class:
                return version
        raise TypeError(f"no version takes a {tuple_class.__name__}")

    def call(*arguments: object) -> T:
        """Dispatch at run time, when plain Python calls the helper."""
        return version_for(type(arguments[0]))(*arguments)

    def choose(*arguments: types.Type) -> Callable[..., T]:
        """Dispatch at compile time, on Numba's types of the arguments."""
        return version_for(arguments[0].instance_class)

    for version in versions:
        _record_source(version)
    overload(call, jit_options={"forceinline": True, **_HELPER_OPTIONS}, strict=False)(choose)
    return call


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """A helper for kernels that is written in LLVM instructions."""
    return cast(Callable[..., Any], numba.extending.intrinsic(_record_source(function)))
