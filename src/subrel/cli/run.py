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

# A choice: bad input is mostly refused by then, and a long run still shows its notes early.
_SECONDS_TO_HOLD_NOTES = 3


class _NoteHandler(logging.Handler):
    """Holds notes back for a moment, so that bad input is answered by one line alone."""

    def __init__(self) -> None:
        super().__init__()
        self.holding = True
        self.held: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        message = getattr(record, "with_flags", record.getMessage())
        line = f"note: {plain(message)}"
        if self.holding and not getattr(record, "at_once", False):
            self.held.append(line)
        else:
            print(line, file=sys.stderr)

    def stop_holding(self, show: bool = True) -> None:
        """Print each held note once, or drop them all without `show`. Later ones print at once."""
        assert self.lock is not None
        with self.lock:  # the timer's thread calls this too
            if show:
                for line in dict.fromkeys(self.held):
                    print(line, file=sys.stderr)
            self.held.clear()
            self.holding = False


def run(arguments: Sequence[str]) -> int:
    """Run the command, and return its exit code."""
    notes = _NoteHandler()
    logger = logging.getLogger("subrel")
    logger.addHandler(notes)
    timer = threading.Timer(_SECONDS_TO_HOLD_NOTES, notes.stop_holding)
    timer.daemon = True
    timer.start()
    problem = None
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
        # Python flushes the output once more as it exits, and would complain of the pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except OSError as error:
        problem = f"{error.filename or 'writing the output'}: {error.strerror}"
    finally:
        timer.cancel()
        notes.stop_holding(show=problem is None)
        logger.removeHandler(notes)
    print(f"subrel: {plain(problem)}", file=sys.stderr)
    return REFUSED
