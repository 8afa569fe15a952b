"""From the words of a command line to a `Call`, by the table of options."""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

import subrel
from subrel.errors import InputError, flag, quote, with_flags
from subrel.options.calls import Call, check_taken
from subrel.options.entries import Command, Option
from subrel.options.table import COMMANDS, OF_EVERY_COMMAND, OPTIONS, SECTIONS

_ABOUT = (
    "Subnetwork reliability of interconnection networks: when processors or links fail at random, "
    "how likely is it that a whole smaller copy of the network still works?"
)
_EXAMPLE = "reliability nk-star:7,4 -m 2 -p 0.7:0.9:5"
_BY_FLAG = {flag(name): entry for name, entry in OPTIONS.items() if entry.has_flag}
_BY_FLAG["-o"] = OPTIONS["out"]


class _Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=_Help, **keywords)

    def error(self, message: str) -> NoReturn:
        raise InputError(message, f"see '{self.prog} --help'")


class _Help(argparse.HelpFormatter):
    def __init__(self, prog: str) -> None:
        super().__init__(prog, max_help_position=32)

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        return text if text.startswith("Example") else super()._fill_text(text, width, indent)


def _parser(command: Command) -> _Parser:
    argument = command.argument
    shown = f"[{argument.name}]" if argument.optional else argument.name
    parser = _Parser(
        prog=f"subrel {command.name}",
        usage=f"%(prog)s {shown} [options]",
        description=with_flags(command.help),
        epilog=f"Example: subrel {command.name} {command.example}",
    )
    parser.add_argument("argument", metavar=shown, help=argument.help, nargs="?")
    taken = command.options | OF_EVERY_COMMAND
    for title, entries in SECTIONS.items():
        section = parser.add_argument_group(title)  # the help leaves out an empty one
        for entry in entries:
            if entry.name in taken and entry.has_flag:
                _add_option(section, entry, command)
    return parser


def _add_option(section: argparse._ArgumentGroup, entry: Option, command: Command) -> None:
    flags = [spelling for spelling, known in _BY_FLAG.items() if known is entry]
    text = with_flags(entry.help).replace("%", "%%")
    if entry.value is None:
        section.add_argument(*flags, dest=entry.name, help=text, action="store_true")
        return
    value = "|".join(command.formats) if entry.name == "format" else entry.value
    # Values are appended, so that an option which is given twice can be refused.
    section.add_argument(*flags, dest=entry.name, help=text, action="append", metavar=value)


def _joined(words: Sequence[str], command: Command) -> Iterator[str]:
    """Each option with its value in one word, so that a value may begin with a dash."""
    rest = iter(words)
    for word in rest:
        if word == "--":
            yield from (word, *rest)
            return
        spelling = word.partition("=")[0] if word.startswith("--") else word[:2]
        entry = _BY_FLAG.get(spelling)
        if entry is not None:
            check_taken(command, entry.name)
        value = None
        if entry is not None and entry.value is not None and word == spelling:
            value = next(rest, None)
        yield word if value is None else f"{word}={value}"


def _without_a_command(words: Sequence[str]) -> NoReturn:
    """Give the help or the version, or else refuse the words."""
    root = _Parser(prog="subrel", description=_ABOUT, epilog=f"Example: subrel {_EXAMPLE}")
    root.add_argument("--version", action="version", version=f"subrel {subrel.__version__}")
    commands = root.add_subparsers(title="commands", metavar="COMMAND")
    for command in COMMANDS.values():
        commands.add_parser(command.name, help=with_flags(command.help))
    root.parse_args(words)
    root.error("name a command, like 'subrel info nk-star:7,4'")


def parse(words: Sequence[str]) -> Call:
    """The call that `words` make. An option's value is its text, or True for a switch.

    Help and the version end in `SystemExit`.
    """
    if not words or words[0] not in COMMANDS:
        _without_a_command(words)
    command = COMMANDS[words[0]]
    parser = _parser(command)
    values = vars(parser.parse_args(list(_joined(words[1:], command))))
    argument = values.pop("argument")
    if argument is None and not command.argument.optional:
        parser.error(f"{command.argument.name} is missing")

    given: dict[str, str | bool] = {}
    for name, value in values.items():
        if value is True:
            given[name] = True
        elif value and len(value) > 1:
            raise InputError(f"{flag(name)} is given twice", "give it once, with commas if a list")
        elif value:
            given[name] = value[0]

    if (form := given.get("format", "table")) not in command.formats:
        raise InputError(
            f"--format {quote(form)} does not fit here", f"use {', '.join(command.formats)}"
        )
    if (needed := command.needs) and needed.name not in given:
        spelling = flag(needed.name)
        raise InputError(f"{needed.request} with {spelling}, like {spelling} {needed.sample}")
    return Call(command, argument, given)
