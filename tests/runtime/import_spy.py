"""Runs commands as if on a terminal, and prints as JSON what the other threads of each imported.

Every command runs in a fork of this process, which has imported only what any command begins with.
"""

import contextlib
import gc
import io
import json
import os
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


def spy_on(command):
    sys.meta_path.insert(0, Spy())
    Threads.open = noting_the_kind
    threading.Thread.start = counting
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(Terminal()):
        report["code"] = run(command.split())
    print(json.dumps(report), flush=True)


if __name__ == "__main__":
    gc.set_threshold(30_000)  # as the command does, which speeds up imports
    sys.dont_write_bytecode = False  # or every fork would compile the late imports again
    *earlier_commands, last_command = sys.argv[1:]
    for command in earlier_commands:
        if os.fork() == 0:
            spy_on(command)
            os._exit(0)  # taking Numba down in order is slow
        os.wait()
    spy_on(last_command)
