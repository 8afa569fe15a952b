"""The keywords of a function of the API: their check, their help, and their parsing."""

from __future__ import annotations

import dataclasses
import functools
import inspect
import re
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, TypeVar

from subrel.errors import InputError, option, quote, with_keywords
from subrel.model.numbers import is_single
from subrel.options.entries import Command
from subrel.options.table import COMMANDS, OPTIONS

P = ParamSpec("P")
T = TypeVar("T")


def takes(
    keywords: frozenset[str], refused: frozenset[str] = frozenset()
) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Make a function's ``**options`` stand for the options `keywords` of `OPTIONS`.

    Any other keyword is refused, as Python does for a plain signature. The options that the
    docstring does not name are added to it, with their help. Those that are `refused` pass too,
    so that the function can say why they do not fit.
    """

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        parameters = inspect.signature(function).parameters.keys() - {"options"}
        accepted = keywords | refused | parameters

        @functools.wraps(function)
        def checked(*arguments: P.args, **options: P.kwargs) -> T:
            for name in options:
                if name not in accepted:
                    raise TypeError(
                        f"{function.__name__}() got an unexpected keyword argument '{name}'"
                    )
            return function(*arguments, **options)

        checked.__doc__ = _with_help(function.__doc__ or "", keywords)
        vars(checked)["keywords"] = keywords | refused  # what ``**options`` hides from `inspect`
        return checked

    return decorate


def answers(name: str) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Make a function's ``**options`` stand for the keywords of the command `name`."""
    return takes(COMMANDS[name].keywords, COMMANDS[name].refused)


def _with_help(docstring: str, keywords: frozenset[str]) -> str:
    """The docstring with a line at the end of "Args" for each keyword that those lack."""
    head, heading, rest = docstring.partition("Returns:")
    heading_indent = head.rpartition("\n")[2]
    indent = heading_indent + "    "
    # An entry of "Args" begins with one or more names and a colon.
    entries = re.findall(rf"^{indent}([\w,\s]+):", head, re.MULTILINE)
    documented = set(re.findall(r"\w+", " ".join(entries)))
    # `entry.value` is a placeholder such as "J". A switch has none, and reads "name=True".
    lines = [
        f"{name}={entry.value or True}: {with_keywords(entry.help)}"
        for name, entry in OPTIONS.items()
        if name in keywords - documented
    ]
    if not lines or not heading:
        return docstring
    added = textwrap.indent("\n".join(lines), indent)
    return f"{head.rstrip()}\n{added}\n\n{heading_indent}{heading}{rest}"


def parse(name: str, value: object, default: object = None) -> Any:
    """The parsed value of one option, or `default` if it is None."""
    return default if value is None else OPTIONS[name].parse(value)


def read(dataclass_type: type[T], options: Mapping[str, object], **others: object) -> T:
    """A `dataclass_type` whose fields are parsed from the `options` of the same names.

    A field whose option is absent or None keeps its default. `others` fill further fields.
    """
    assert dataclasses.is_dataclass(dataclass_type)
    parsed = {
        field.name: parse(field.name, options[field.name])
        for field in dataclasses.fields(dataclass_type)
        if options.get(field.name) is not None
    }
    return dataclass_type(**parsed, **others)


def has_list(options: Mapping[str, object]) -> bool:
    """Whether an option that takes a list is given a list or a range."""
    return any(OPTIONS[name].many and not is_single(value) for name, value in options.items())


def check_method(command: Command, method: str, options: Mapping[str, object]) -> None:
    """Refuse a method that `command` lacks, and an option that the method would ignore."""
    if method not in command.methods:
        raise InputError(
            f"{option('method')} {quote(method)} is unknown here",
            f"use {', '.join(command.methods)}",
        )
    for name, entry in OPTIONS.items():
        if options.get(name) is not None and method not in entry.methods:
            first, *others = (other for other in command.methods if other in entry.methods)
            raise InputError(
                f"{option(name)} has no use with {option('method', method)}",
                " or ".join([f"use {option('method', first)}", *others]),
            )
