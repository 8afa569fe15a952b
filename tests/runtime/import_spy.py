"""Runs a command as if on a terminal, and prints as JSON what its other threads imported."""

import contextlib
import io
import json
import sys
import threading

from subrel.cli.run import run
from subrel.runtime.runner import Threads

report = {"imported": [], "threads": 0, "kinds": []}


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Spy:
    """Python asks a finder only for a module that is not loaded yet."""

    def find_spec(self, name, path=None, target=None):
        if threading.current_thread() is not threading.main_thread() and not compiling():
            report["imported"].append(name)


def compiling():
    """Whether this thread holds Numba's lock, under which Numba imports in one thread at a time."""
    lock = getattr(sys.modules.get("numba.core.compiler_lock"), "global_compiler_lock", None)
    return lock is not None and lock.is_locked()


def noting_the_kind(self, task, open_task=Threads.open):
    kind = type(getattr(task, "sampler", task))
    report["kinds"].append(f"{kind.__module__}.{kind.__name__}")
    return open_task(self, task)


def counting(self, start=threading.Thread.start):
    report["threads"] += not isinstance(self, threading.Timer)
    start(self)


if __name__ == "__main__":
    sys.meta_path.insert(0, Spy())
    Threads.open = noting_the_kind
    threading.Thread.start = counting
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(Terminal()):
        report["code"] = run(sys.argv[1:])
    print(json.dumps(report))
