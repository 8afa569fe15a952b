"""From the words of a command line to a command and its `Call`."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

import subrel
from subrel.cli.options import OPTIONS
from subrel.errors import InputError, flag, quote

_ABOUT = (
    "Subnetwork reliability of interconnection networks: when processors or links fail at random, "
    "how likely is it that a whole smaller copy of the network still works?"
)
_EXAMPLE = "reliability nk-star:7,4 -m 2 -p 0.7:0.9:5"
_ALWAYS = ("format", "load")
_NAMES = {flag(name): name for name in OPTIONS} | {"-o": "out"}


@dataclass(frozen=True)
class Call:
    """What a command was given. An option's value is its text, or True for a switch."""

    subject: str
    form: str
    given: Mapping[str, Any]

    def of(self, *groups: Iterable[str], but: Collection[str] = ()) -> dict[str, Any]:
        """The options of these `groups`, as keywords for the API."""
        names = {name for group in groups for name in group} - {*but}
        return {name: value for name, value in self.given.items() if name in names}


@dataclass(frozen=True)
class Command:
    """A command. Its `subject` is a name and a help; in brackets, it may be left out."""

    run: Callable[[Call], int | None]
    subject: tuple[str, str]
    options: Collection[str]
    formats: Sequence[str]
    example: str


COMMANDS: dict[str, Command] = {}


def command(
    subject: tuple[str, str], options: Collection[str], formats: Sequence[str], example: str
) -> Callable[[Callable[[Call], int | None]], None]:
    """Register a function as the command of its name."""

    def register(run: Callable[[Call], int | None]) -> None:
        COMMANDS[run.__name__] = Command(run, subject, options, formats, example)

    return register


class _Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=_Help, **keywords)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see '{self.prog} --help'")


class _Help(argparse.HelpFormatter):
    def __init__(self, prog: str) -> None:
        super().__init__(prog, max_help_position=32)

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        return text if text.startswith("Example") else super()._fill_text(text, width, indent)


def _parser(name: str, own: Command) -> _Parser:
    (subject, about), sections = own.subject, {}
    parser = _Parser(
        prog=f"subrel {name}",
        usage=f"%(prog)s {subject} [options]",
        description=own.run.__doc__,
        epilog=f"Example: subrel {name} {own.example}",
    )
    parser.add_argument("subject", metavar=subject, help=about, nargs="?")
    for option, (section, value, text) in OPTIONS.items():
        if option in own.options or option in _ALWAYS:
            if section not in sections:
                sections[section] = parser.add_argument_group(section)
            flags = [spelling for spelling, known in _NAMES.items() if known == option]
            value = "|".join(own.formats[:3]) if option == "format" else value
            kind: dict[str, Any] = (
                {"action": "append", "metavar": value} if value else {"action": "store_true"}
            )
            sections[section].add_argument(
                *flags, dest=option, help=text.replace("%", "%%"), **kind
            )
    return parser


def _joined(words: Sequence[str], name: str) -> Iterator[str]:
    """Each option with its value in one word, so that a value may begin with a dash."""
    rest = iter(words)
    for word in rest:
        if word == "--":
            yield from (word, *rest)
            return
        option = _NAMES.get(word.partition("=")[0] if word.startswith("--") else word[:2])
        if option and option not in _ALWAYS and option not in COMMANDS[name].options:
            takers = ", ".join(own for own in COMMANDS if option in COMMANDS[own].options)
            raise InputError(f"{name} has no use for {flag(option)}; that goes with {takers}")
        value = next(rest, None) if word in _NAMES and OPTIONS[_NAMES[word]][1] else None
        yield word if value is None else f"{word}={value}"


def parse(words: Sequence[str]) -> tuple[Command, Call]:
    """The command that `words` name, and its call, once any families are loaded.

    Help and the version end in `SystemExit`.
    """
    if not words or words[0] not in COMMANDS:
        root = _Parser(prog="subrel", description=_ABOUT, epilog=f"Example: subrel {_EXAMPLE}")
        root.add_argument("--version", action="version", version=f"subrel {subrel.__version__}")
        commands = root.add_subparsers(title="commands", metavar="COMMAND")
        for name, own in COMMANDS.items():
            commands.add_parser(name, help=own.run.__doc__)
        root.parse_args(words)
        root.error("name a command, like 'subrel info nk-star:7,4'")
    name, own = words[0], COMMANDS[words[0]]
    parser = _parser(name, own)
    values = vars(parser.parse_args(list(_joined(words[1:], name))))
    subject, given = values.pop("subject"), {}
    if subject is None and not own.subject[0].startswith("["):
        parser.error(f"{own.subject[0]} is missing")
    for option, value in values.items():
        if isinstance(value, list) and len(value) > 1:
            raise InputError(f"{flag(option)} is given twice; give it once, with commas if a list")
        if value:
            given[option] = value[0] if isinstance(value, list) else value
    if (form := given.pop("format", "table")) not in own.formats:
        raise InputError(f"--format {quote(form)} does not fit here; use {', '.join(own.formats)}")
    if "load" in given:
        subrel.load(given.pop("load"))
    return own, Call(subject or "", form, given)
