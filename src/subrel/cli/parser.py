"""From the words of a command line to a `Call`, by the table of options."""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

import subrel
from subrel.errors import InputError, flag, looks_like_a_flag, quote, with_flags
from subrel.options.calls import Call, check_taken
from subrel.options.entries import Command, Option, Sweeping
from subrel.options.table import COMMANDS, OF_EVERY_COMMAND, OPTIONS, SECTIONS
from subrel.options.values import Repeated

_ABOUT = (
    "Subnetwork reliability of interconnection networks: when processors or links fail at random, "
    "how likely is it that a whole smaller copy of the network still works?"
)
_EXAMPLE = "reliability nk-star:7,4 -m 2 -p 0.7:0.9:5"
_ON_SWEEPS = (
    " Several networks, a range as in nk-star:6..8,4, and options that are repeated or have lists "
    "such as -m 1,2 make a sweep over every combination."
)
_OPTION_BY_FLAG = {flag(name): entry for name, entry in OPTIONS.items() if entry.has_flag}
_OPTION_BY_FLAG["-o"] = OPTIONS["out"]


class _Parser(argparse.ArgumentParser):
    """A parser that raises `InputError`, where argparse would print its usage and exit."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=_HelpFormatter, **keywords)

    def error(self, message: str) -> NoReturn:
        raise InputError(message, f"see '{self.prog} --help'")


class _HelpFormatter(argparse.HelpFormatter):
    """Keeps the example on one line, so that it can be copied."""

    def __init__(self, prog: str) -> None:
        super().__init__(prog, max_help_position=32)

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        if text.startswith("Example"):
            return text
        return super()._fill_text(text, width, indent)


def _parser_of(command: Command) -> _Parser:
    argument = command.argument
    argument_usage = f"[{argument.name}]" if argument.optional else argument.name
    argument_help = argument.help
    if command.sweeps:
        argument_usage += "..."
        argument_help += _ON_SWEEPS
    parser = _Parser(
        prog=f"subrel {command.name}",
        usage=f"%(prog)s {argument_usage} [options]",
        description=with_flags(command.help),
        epilog=f"Example: subrel {command.name} {command.example}",
    )
    parser.add_argument("argument", metavar=argument_usage, help=argument_help, nargs="*")
    accepted = command.options | OF_EVERY_COMMAND
    for title, entries in SECTIONS.items():
        section = parser.add_argument_group(title)  # the help leaves out an empty one
        for entry in entries:
            if entry.name in accepted and entry.has_flag:
                _add_option(section, entry, command)
    return parser


def _add_option(section: argparse._ArgumentGroup, entry: Option, command: Command) -> None:
    flags = [spelling for spelling, flagged in _OPTION_BY_FLAG.items() if flagged is entry]
    text = with_flags(entry.help).replace("%", "%%")
    if entry.value is None:
        section.add_argument(*flags, dest=entry.name, help=text, action="store_true")
        return
    metavar = "|".join(command.formats) if entry.name == "format" else entry.value
    # Values are appended, so that an option which is given twice is swept or refused.
    section.add_argument(*flags, dest=entry.name, help=text, action="append", metavar=metavar)


def _attach_values(words: Sequence[str], command: Command) -> Iterator[str]:
    """`words`, with each flag and its value joined by ``=``, so that a value may begin with a dash.

    A flag that belongs to another command is refused here, with the names of those that take it.
    """
    rest = iter(words)
    for word in rest:
        if word == "--":
            yield from (word, *rest)
            return
        # The flag of --seed=1 or of -p0.9
        spelling = word.partition("=")[0] if word.startswith("--") else word[:2]
        entry = _OPTION_BY_FLAG.get(spelling)
        if entry is None:
            yield word
            continue
        check_taken(command, entry.name)
        value_follows = entry.value is not None and word == spelling
        value = next(rest, None) if value_follows else None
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
    parser = _parser_of(command)
    attached = list(_attach_values(words[1:], command))
    # argparse takes only networks that stand together, and leaves over those after an option.
    namespace, left_over = parser.parse_known_args(attached)
    flags = [word for word in left_over if looks_like_a_flag(word)]
    if flags:
        parser.error(f"unrecognized arguments: {' '.join(left_over)}")
    parsed = vars(namespace)
    arguments = parsed.pop("argument") + left_over
    if not arguments and not command.argument.optional:
        parser.error(f"{command.argument.name} is missing")
    if len(arguments) > 1 and not command.sweeps:
        raise InputError(
            f"{command.name} takes one {command.argument.name}, so not {quote(arguments[1])} too",
            f"see '{parser.prog} --help'",
        )
    options = _typed_options(parsed, command)

    output_format = options.get("format", "table")
    if output_format not in command.formats:
        raise InputError(
            f"--format {quote(output_format)} does not fit here",
            f"use {', '.join(command.formats)}",
        )
    needed = command.needs
    if needed is not None and needed.name not in options:
        spelling = flag(needed.name)
        raise InputError(f"{needed.request} with {spelling}, like {spelling} {needed.sample}")
    return Call(command, _one_or_repeated(arguments) if arguments else None, options)


def _one_or_repeated(values: list[str]) -> str | Repeated:
    return values[0] if len(values) == 1 else Repeated(values)


def _typed_options(parsed: dict[str, Any], command: Command) -> dict[str, object]:
    """The options that were typed, each with its value or its `Repeated` values.

    In `parsed`, a switch is True or False, and any other option is None or a list of its values.
    """
    options: dict[str, object] = {}
    for name, values in parsed.items():
        if not values:
            continue
        if values is True:
            options[name] = True
            continue
        may_repeat = command.sweeps and OPTIONS[name].sweeping is not Sweeping.NEVER
        if len(values) > 1 and not may_repeat:
            advice = "give it once"
            if OPTIONS[name].many:
                advice += ", with commas if a list"
            raise InputError(f"{flag(name)} is given twice", advice)
        options[name] = _one_or_repeated(values)
    return options
