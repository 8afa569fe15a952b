"""A command with its argument and options, and the line for the shell that stands for it."""

from __future__ import annotations

import os
import shlex
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from subrel.errors import InputError, flag, looks_like_a_flag, option
from subrel.model.numbers import is_single
from subrel.options.entries import Command
from subrel.options.table import COMMANDS, OF_EVERY_COMMAND, OPTIONS
from subrel.options.values import Repeated


@dataclass(frozen=True)
class Call:
    """A command with its argument, such as the network, and its options by keyword.

    A value is text as it was typed, or anything that the API takes. Several networks, and the
    values of an option that is given more than once, are `Repeated`.
    """

    command: Command
    argument: Any
    options: Mapping[str, Any]

    def __post_init__(self) -> None:
        for name in self.options:
            check_taken(self.command, name)

    @classmethod
    def of(cls, name: str, argument: object, /, **options: object) -> Call:
        """A call of the command `name`. An option that is None or False is left out."""
        return cls(COMMANDS[name], argument, _without_unset(options))

    def changed(self, **options: object) -> Call:
        """This call with more options, or other values. None leaves an option out."""
        return replace(self, options=_without_unset({**self.options, **options}))

    def among(self, names: Collection[str]) -> dict[str, Any]:
        """The options of this call whose keywords are in `names`."""
        return {name: value for name, value in self.options.items() if name in names}

    def line(self) -> str:
        """The call as a line to type into a shell.

        >>> Call.of("info", "mesh:4x4", rotate=True, block=(2, 3), links=False).line()
        'subrel info mesh:4x4 --block 2,3 --rotate'
        """
        words = ["subrel", self.command.name]
        for argument in map(_as_text, each_of(self.argument)):
            if looks_like_a_flag(argument):  # only a path can begin so
                argument = f"./{argument}"
            words.append(argument)
        for name, entry in OPTIONS.items():
            if name not in self.options:
                continue
            if entry.value is None:  # a switch
                if self.options[name]:
                    words.append(flag(name))
                continue
            for value in map(_as_text, each_of(self.options[name])):
                if looks_like_a_flag(value):
                    words.append(f"{flag(name)}={value}")
                else:
                    words += [flag(name), value]
        return shlex.join(words)


def each_of(value: Any) -> tuple[Any, ...]:
    """The values that are `Repeated`, or else the one."""
    return value if isinstance(value, Repeated) else (value,)


def _without_unset(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options without those that are None, and without switches that are off."""
    return {
        name: value for name, value in options.items() if value is not None and value is not False
    }


def check_taken(command: Command, name: str) -> None:
    """Refuse an option that `command` does not take, and say which commands do."""
    if name in command.options or name in OF_EVERY_COMMAND:
        return
    takers = ", ".join(other.name for other in COMMANDS.values() if name in other.options)
    raise InputError(f"{command.name} has no use for {option(name)}", f"that goes with {takers}")


def _as_text(value: Any) -> str:
    """A value as the command takes it. A dictionary or a graph would have to be in a file."""
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, Mapping) or hasattr(value, "is_multigraph"):  # NetworkX has that
        return "FILE"
    if hasattr(value, "subnetworks"):  # a `Network`, whose name is its spec or its path
        return str(value.name)
    if isinstance(value, Iterable) and not is_single(value):
        return ",".join(map(str, value))
    return str(value)
