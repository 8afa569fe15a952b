"""The command line: a thin layer over the public objects.

This module is the process around the command. It imports the rest only after it has set a handler
for Ctrl-C, so that an interrupt during the slow imports prints no traceback.
"""

import gc
import io
import os
import sys

from subrel.cli.exit_codes import INTERRUPTED

# New objects between two searches for cycles. At Python's 700, a tenth of a short run goes to
# searching modules that have just been imported and will never be freed.
_OBJECTS_PER_COLLECTION = 30_000


def _exit_interrupted(*_: object) -> None:
    """End an interrupted run at once, since threads may still be inside compiled code."""
    message = b"subrel: interrupted"
    if any(argument.startswith("--checkpoint") for argument in sys.argv):
        message += b"; the same command resumes"
    try:
        os.write(2, message + b"\n")
    finally:
        os._exit(INTERRUPTED)


def _set_stream_encodings() -> None:
    """Write UTF-8 to files and pipes. A terminal keeps its encoding, with escapes."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _run() -> int:
    """Run the command in `sys.argv`, and return its exit code. After Ctrl-C it never returns."""
    import signal

    interrupted = False

    def raise_interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    def on_unraisable(unraisable: "sys.UnraisableHookArgs") -> None:
        if interrupted:
            _exit_interrupted()
        else:
            sys.__unraisablehook__(unraisable)

    def on_interrupt(handler: "signal._HANDLER") -> None:
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as it is for a background job
            signal.signal(signal.SIGINT, handler)

    on_interrupt(_exit_interrupted)  # there is nothing to tidy yet
    import logging

    from subrel.cli.run import run

    # With a handler at the root, neither Python nor Dask prints the logs of libraries.
    logging.getLogger().addHandler(logging.NullHandler())
    _set_stream_encodings()
    # Code that is being imported or compiled may drop the interrupt, or raise another error for it.
    # So `interrupted` decides how the run ends, and not the exception that arrives.
    sys.unraisablehook = on_unraisable
    try:
        on_interrupt(raise_interrupt)
        return run(sys.argv[1:])
    finally:
        on_interrupt(_exit_interrupted)
        if interrupted:
            _exit_interrupted()


def main() -> None:
    """The entry point."""
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        code = _run()
    except KeyboardInterrupt:
        code = INTERRUPTED
    if code == INTERRUPTED:
        _exit_interrupted()
    gc.freeze()  # spares Python one more search of every module as it exits
    sys.exit(code)
