"""The command line: a thin layer over the public objects.

This module is the process around the command. It loads the rest only once Ctrl-C is in hand.
"""

import gc
import io
import os
import sys

from subrel.cli.exit_codes import INTERRUPTED

# New objects between two searches for cycles. At Python's 700, a tenth of a short run goes to
# searching modules that have just been imported and will never be freed.
_OBJECTS_PER_COLLECTION = 30_000


def _leave(*_: object) -> None:
    """End an interrupted run at once, since threads may still be inside compiled code."""
    resumable = any(argument.startswith("--checkpoint") for argument in sys.argv)
    try:
        os.write(2, b"subrel: interrupted" + b"; the same command resumes" * resumable + b"\n")
    finally:
        os._exit(INTERRUPTED)


def _run() -> int:
    import signal

    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    def on_interrupt(handler: "signal._HANDLER") -> None:
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as it is for a background job
            signal.signal(signal.SIGINT, handler)

    on_interrupt(_leave)  # there is nothing to tidy yet
    import logging

    from subrel.cli.run import run

    # With a handler at the root, neither Python nor Dask prints the logs of libraries.
    logging.getLogger().addHandler(logging.NullHandler())
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    # Code that is being imported or compiled may drop the interrupt, or raise another error for it.
    sys.unraisablehook = lambda lost: _leave() if interrupted else sys.__unraisablehook__(lost)
    try:
        on_interrupt(interrupt)
        return run(sys.argv[1:])
    finally:
        on_interrupt(_leave)
        if interrupted:
            _leave()


def main() -> None:
    """The entry point."""
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        code = _run()
    except KeyboardInterrupt:
        code = INTERRUPTED
    if code == INTERRUPTED:
        _leave()
    gc.freeze()  # spares Python one more search of every module as it exits
    sys.exit(code)
