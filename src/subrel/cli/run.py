"""Running the command: notes, errors and exit codes."""

from __future__ import annotations

import logging
import os
import sys
import threading
from collections.abc import Sequence

from subrel.cli.exit_codes import BROKEN_PIPE, INTERRUPTED, REFUSED
from subrel.cli.parser import parse
from subrel.errors import SubrelError, plain


class _Notes(logging.Handler):
    """Holds notes back for a moment, so that bad input is answered by one line alone."""

    def __init__(self) -> None:
        super().__init__()
        self.held: list[str] | None = []

    def emit(self, record: logging.LogRecord) -> None:
        message = getattr(record, "with_flags", record.getMessage())
        line = f"note: {plain(message)}"
        if self.held is None or getattr(record, "at_once", False):
            print(line, file=sys.stderr)
        else:
            self.held.append(line)

    def let_through(self, show: bool = True) -> None:
        assert self.lock is not None
        with self.lock:
            for line in dict.fromkeys(self.held or []) if show else ():
                print(line, file=sys.stderr)
            self.held = None


def run(arguments: Sequence[str]) -> int:
    """Run the command, and return its exit code."""
    notes, logger, problem = _Notes(), logging.getLogger("subrel"), None
    logger.addHandler(notes)
    timer = threading.Timer(3, notes.let_through)
    timer.daemon = True
    timer.start()
    try:
        call = parse(arguments)
        from subrel.cli.commands import carry_out  # the help needs none of the library

        code = carry_out(call)
        sys.stdout.flush()
        return code
    except SystemExit:  # after the help or the version
        return 0
    except KeyboardInterrupt:
        return INTERRUPTED
    except SubrelError as error:
        problem = error.command_message()
    except MemoryError:
        problem = "this job ran out of memory; choose a smaller case"
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except OSError as error:
        problem = f"{error.filename or 'writing the output'}: {error.strerror}"
    finally:
        timer.cancel()
        notes.let_through(show=problem is None)
        logger.removeHandler(notes)
    print(f"subrel: {plain(problem)}", file=sys.stderr)
    return REFUSED
