"""The errors that users meet, and the channel for notes that are not errors.

A message names an option through `option`. Whoever shows the message then spells that name: the
command as a flag, ``--max-time``, and Python as a keyword, ``max_time``.
"""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from typing import Any, NamedTuple, Self

_LOG = logging.getLogger("subrel")
_COLLECTED: ContextVar["list[Note] | None"] = ContextVar("notes", default=None)

# A mention holds its keyword and both spellings between noncharacters, which Unicode sets aside for
# a program's inner use. `plain` escapes them, so a user's text cannot pass for one.
_OPEN, _BETWEEN, _CLOSE = "\ufdd0", "\ufdd1", "\ufdd2"
_MENTION = re.compile(
    f"{_OPEN}(?P<name>.*?){_BETWEEN}(?P<as_keyword>.*?){_BETWEEN}(?P<as_flag>.*?){_CLOSE}", re.S
)


def flag(name: str) -> str:
    """The flag of the option with the keyword `name`: ``-p``, ``--max-time`` or ``--from``."""
    if len(name) == 1:
        return f"-{name}"
    return "--" + name.rstrip("_").replace("_", "-")


def looks_like_a_flag(word: str) -> bool:
    """Whether a value must be joined to its flag by "=". A dash alone is the standard input."""
    return word.startswith("-") and word != "-"


def option(name: str, value: object = None) -> str:
    """A mention of the option with the keyword `name`, and perhaps its `value`, for a message.

    >>> advice = f"use {option('method', 'bounds')}, or raise {option('max_time')}"
    >>> with_keywords(advice)
    "use method='bounds', or raise `max_time`"
    >>> with_flags(advice)
    'use --method bounds, or raise --max-time'
    """
    as_keyword = f"`{name}`" if value is None else f"{name}={value!r}"
    as_flag = flag(name)
    if value is not None and value is not True:  # a switch takes no value on the command line
        word = _shell_word(value)
        separator = "=" if looks_like_a_flag(word.lstrip("'")) else " "
        as_flag += separator + word
    return _OPEN + _BETWEEN.join([name, as_keyword, as_flag]) + _CLOSE


def _shell_word(value: object) -> str:
    """A value as one word to paste into a command. The items of a list are joined by commas."""
    if isinstance(value, list):
        value = ",".join(map(str, value))
    text = plain(str(value))
    if re.fullmatch(r"[-\w.,:/%+=@]+", text):
        return text
    return "'" + text.replace("'", "'\\''") + "'"


def with_keywords(message: str) -> str:
    """`message` with its options spelled as keywords, for a caller in Python."""
    return _MENTION.sub(r"\g<as_keyword>", message)


def with_flags(message: str) -> str:
    """`message` with its options spelled as flags, for a user of the command."""
    return _MENTION.sub(r"\g<as_flag>", message)


class SubrelError(Exception):
    """Something that subrel cannot do. ``str()`` gives the problem and the advice in one line.

    Attributes:
        problem: The cause.
        advice: The way out, if one is known.
        options: The keywords of the options that those two name.
    """

    def __init__(self, problem: object = "", advice: str | None = None) -> None:
        self._problem = str(problem)
        self._advice = advice
        super().__init__(with_keywords(self._message))

    @property
    def _message(self) -> str:
        if self._advice is None:
            return self._problem
        return f"{self._problem}; {self._advice}"

    @property
    def problem(self) -> str:
        return with_keywords(self._problem)

    @property
    def marked_problem(self) -> str:
        """The problem with its options not yet spelled, to go into another message."""
        return self._problem

    @property
    def advice(self) -> str | None:
        return None if self._advice is None else with_keywords(self._advice)

    @property
    def options(self) -> tuple[str, ...]:
        names = (mention["name"] for mention in _MENTION.finditer(self._message))
        return tuple(dict.fromkeys(names))

    def command_message(self) -> str:
        """The problem and the advice as the command says them, with flags."""
        return with_flags(self._message)

    @classmethod
    def caused_by(cls, cause: "SubrelError") -> Self:
        """An error of this class with the problem and the advice of `cause`."""
        return cls(cause._problem, cause._advice)

    def reworded(self, before: str = "", after: str = "") -> Self:
        """This error with text around its problem, such as the line of a file that has it."""
        return self._copy_with(before + self._problem + after, self._advice)

    def advising(self, advice: str | None) -> Self:
        """This error with other advice, or with none."""
        return self._copy_with(self._problem, advice)

    def adding_advice(self, advice: str) -> Self:
        """This error with a further way out, after any that it has."""
        if self._advice is None:
            return self.advising(advice)
        return self.advising(f"{self._advice}; {advice}")

    def _copy_with(self, problem: str, advice: str | None) -> Self:
        changed = copy(self)
        SubrelError.__init__(changed, problem, advice)
        return changed

    def __reduce__(self) -> tuple[Any, ...]:
        # A subclass may take other arguments, so a copy is made without calling its __init__.
        return type(self).__new__, (type(self), *self.args), self.__dict__


class InputError(SubrelError, ValueError):
    """An argument or a file is wrong or ambiguous."""


class TooLargeError(SubrelError):
    """A job would pass a limit on memory or time."""


class Note(NamedTuple):
    """A note that was collected. A `routine` one casts no doubt on a result."""

    message: str
    routine: bool


def note(message: str, at_once: bool = False, routine: bool = False) -> None:
    """Tell the user something beside the result, through the ``subrel`` logger.

    The command holds notes back for a moment, and `collecting_notes` gathers them. One that is to
    be shown `at_once`, such as progress, passes both. A report prints the notes that it gathers
    beside its numbers, except `routine` ones, such as how a file was read.
    """
    collected = _COLLECTED.get()
    if collected is None or at_once:
        for_command = {"at_once": at_once, "with_flags": with_flags(message)}
        _LOG.warning("%s", with_keywords(message), extra=for_command)
    else:
        collected.append(Note(message, routine))


@contextmanager
def collecting_notes() -> Iterator[list[Note]]:
    """Gather this thread's notes in a list instead of telling them."""
    notes: list[Note] = []
    token = _COLLECTED.set(notes)
    try:
        yield notes
    finally:
        _COLLECTED.reset(token)


def plain(text: str) -> str:
    """Escape control characters, so that a user's label cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def quote(value: object) -> str:
    """A short quotation of a user's input, for a one-line message."""
    # Python refuses to write an integer of over 4,300 digits; this stops well short of that.
    if isinstance(value, int) and value.bit_length() > 4000:
        return "'a very long number'"
    text = str(value)
    if len(text) > 60:
        text = text[:57] + "..."
    return f"'{plain(text)}'"
