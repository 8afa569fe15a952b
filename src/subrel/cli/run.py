"""Running the command: notes, errors and exit codes."""

from __future__ import annotations

import logging
import os
import sys
import threading
from collections.abc import Sequence
from typing import Annotated

import typer

import subrel
from subrel.cli import INTERRUPTED
from subrel.cli import commands as commands
from subrel.cli.options import TAKEN_BY, app
from subrel.model.errors import SubrelError, plain


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    if version:
        print(f"subrel {subrel.__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        raise SubrelError("name a command, like 'subrel info nk-star:7,4'; see 'subrel --help'")


class _Notes(logging.Handler):
    """Holds notes back for a moment, so that bad input is answered by one line alone."""

    def __init__(self) -> None:
        super().__init__()
        self.held: list[str] | None = []

    def emit(self, record: logging.LogRecord) -> None:
        line = f"note: {plain(record.getMessage())}"
        if self.held is None:
            print(line, file=sys.stderr)
        else:
            self.held.append(line)

    def let_through(self, show: bool = True) -> None:
        assert self.lock is not None
        with self.lock:
            for line in dict.fromkeys(self.held or []) if show else ():
                print(line, file=sys.stderr)
            self.held = None


def _usage_message(error: Exception) -> str | None:
    """The message of an error in the command's words, or None for any other error."""
    if not hasattr(error, "format_message"):
        return None
    command = str(getattr(getattr(error, "ctx", None), "command_path", "subrel"))
    option = getattr(error, "option_name", None)
    if type(error).__name__ == "NoSuchOption" and option in TAKEN_BY:
        takers = ", ".join(TAKEN_BY[option])
        return f"{command.split()[-1]} has no use for {option}; that goes with {takers}"
    return f"{' '.join(error.format_message().split()).rstrip('.')}; see '{command} --help'"


def run(arguments: Sequence[str]) -> int:
    """Run the command, and return its exit code."""
    notes, logger, problem = _Notes(), logging.getLogger("subrel"), None
    logger.addHandler(notes)
    timer = threading.Timer(3, notes.let_through)
    timer.daemon = True
    timer.start()
    try:
        code = app(list(arguments), prog_name="subrel", standalone_mode=False)
        sys.stdout.flush()
        return int(code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except SubrelError as error:
        problem = str(error)
    except MemoryError:
        problem = "this job ran out of memory; choose a smaller case, or --method bounds"
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        problem = f"{error.filename or 'writing the output'}: {error.strerror}"
    except Exception as error:
        if (problem := _usage_message(error)) is None:
            raise
    finally:
        timer.cancel()
        notes.let_through(show=problem is None)
        logger.removeHandler(notes)
    print(f"subrel: {plain(problem)}", file=sys.stderr)
    return 2
