"""The errors that users meet, and the channel for notes that are not errors."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_LOG = logging.getLogger("subrel")
_COLLECTED: ContextVar[list[str] | None] = ContextVar("notes", default=None)


class SubrelError(Exception):
    """Something that subrel cannot do. The message names the cause and the way out."""


class InputError(SubrelError, ValueError):
    """An argument or a file is wrong or ambiguous."""


class TooLargeError(SubrelError):
    """A job would pass a limit on memory or time."""


def note(message: str, at_once: bool = False) -> None:
    """Tell the user something beside the result, through the ``subrel`` logger.

    The command holds notes back for a moment, unless they are to be shown `at_once`.
    """
    collected = _COLLECTED.get()
    if collected is None or at_once:
        _LOG.warning("%s", message, extra={"at_once": at_once})
    else:
        collected.append(message)


@contextmanager
def collecting_notes() -> Iterator[list[str]]:
    """Gather this thread's notes in a list instead of telling them."""
    notes: list[str] = []
    token = _COLLECTED.set(notes)
    try:
        yield notes
    finally:
        _COLLECTED.reset(token)


def flag(name: str) -> str:
    """An option's spelling on the command line, by which messages name it."""
    return f"-{name}" if len(name) == 1 else "--" + name.rstrip("_").replace("_", "-")


def plain(text: str) -> str:
    """Escape control characters, so that a user's label cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def quote(value: object) -> str:
    """A short quotation of a user's input, for a one-line message."""
    huge = isinstance(value, int) and value.bit_length() > 4000
    text = "a very long number" if huge else str(value)
    return f"'{plain(text if len(text) <= 60 else text[:57] + '...')}'"
