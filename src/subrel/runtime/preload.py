"""Importing what threads will need, before they start.

Numba and SciPy are imported late, so that start-up is quick. But when two threads enter a circle
of imports from different sides, Python hands one of them a half-made module, and Numba has such
circles. So the runner calls `preload` before it starts any thread.

What is left to a thread is what Numba imports as it reads or compiles machine code. It does that
under its own lock, in one thread at a time.
"""

from __future__ import annotations

import threading
from enum import Flag, auto
from functools import cache
from importlib import import_module
from pathlib import Path

from subrel.runtime.deadline import STOPWATCH

IMPORT_LOCK = threading.RLock()  # Dask's threads exist before our work comes, so they take turns

_NUMPY = ("numpy.ma", "numpy.random")  # NumPy imports these on their first use
_SCIPY = ("scipy.sparse", "scipy.special")


class Needs(Flag):
    """What work on a thread uses. Work that does not say gets `ALL`, which is safe and slowest."""

    NUMPY = auto()
    KERNELS = auto()
    SCIPY = auto()
    ALL = NUMPY | KERNELS | SCIPY


def preload(needs: Needs) -> None:
    """Import all that `needs` stands for. The time does not count towards a deadline."""
    modules = list(_NUMPY)
    with IMPORT_LOCK, STOPWATCH.paused():
        if Needs.KERNELS in needs:
            modules += kernel_modules()
        if Needs.SCIPY in needs:
            modules += _SCIPY
        for module in modules:
            import_module(module)


def preload_task(task: object) -> None:
    """Import what the batches of `task` use: all, unless it has an attribute `needs`."""
    preload(getattr(task, "needs", Needs.ALL))


@cache
def kernel_modules() -> list[str]:
    """The names of subrel's modules of compiled code, which are those that import `jit`."""
    package = Path(__file__).parent.parent
    # Search the text, since importing every module to ask it would make start-up slow.
    jit_import = f"\nfrom {__package__}.jit import ".encode()
    return [
        ".".join(path.relative_to(package.parent).with_suffix("").parts)
        for path in sorted(package.rglob("*.py"))
        if path.stem.isidentifier() and jit_import in path.read_bytes()
    ]
