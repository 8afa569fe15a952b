"""Asking the questions of a study, each with the command that repeats it."""

from __future__ import annotations

import os
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from subrel import pages
from subrel.api import options
from subrel.api.network import Network, network, reads_file
from subrel.api.system import System
from subrel.errors import SubrelError, TooLargeError, collecting_notes, flag, note, with_flags
from subrel.model.numbers import whole_number
from subrel.networks.plugins import LOADED_FROM
from subrel.networks.standard import StandardSubnetworks
from subrel.reports.conditions import Conditions, Given
from subrel.results.record import Record
from subrel.runtime.deadline import STOPWATCH
from subrel.runtime.release import version

_SHAPE = {"m", *options.ShapeOptions.__annotations__}
_FILE = {*options.FileOptions.__annotations__}
_TRIALS = (100, 300, 1000, 3000, 10**4, 3 * 10**4, 10**5, 3 * 10**5, 10**6)
_LEGEND = (
    "Every number says what it is. Exact: all digits shown are right. Proven: the true value lies "
    "between the bounds. Confidence: a sample, whose 95% interval holds for that number on its "
    "own; "
    "a star marks one that is wider than the default precision. The command below a table gives "
    "its numbers again, to the digit unless --max-time cuts a sample short."
)

Part = tuple[str, Callable[["Desk"], Iterable[pages.Block]]]


class Answer(NamedTuple):
    """The results of one question, what it noted, and the command that repeats it."""

    results: list[Any]
    notes: list[pages.Block]
    line: str

    @property
    def footer(self) -> list[pages.Block]:
        """What stands below its table."""
        return [*self.notes, pages.Command(self.line)]


def _text(value: object) -> str:
    """A value as the command takes it. An object that has no such form needs a file."""
    if isinstance(value, str | os.PathLike | Network):
        return value.name if isinstance(value, Network) else os.fspath(value)
    if isinstance(value, Mapping) or hasattr(value, "is_multigraph"):
        return "FILE"
    return ",".join(map(str, value)) if isinstance(value, Iterable) else str(value)


class Desk:
    """A case with its options. Parts add their main findings to `summary`."""

    def __init__(self, source: options.Source, given: Given) -> None:
        given = {
            name: value for name, value in given.items() if value is not None and value is not False
        }
        self.source, self.seed = source, whole_number(given.pop("seed", 1), "--seed", 0, 2**53)
        own = _FILE if reads_file(source) or not reads_file(given.get("pattern")) else set()
        self._opening = {name: given[name] for name in (*own, "topology") if name in given}
        self.network = network(source, **self._opening)
        self.shape = {name: given[name] for name in given if name in _SHAPE - (own - {"encoding"})}
        self._systems: dict[str, System] = {}
        self.system = self.system_with()
        self.system.info()
        faults = {
            name: given[name]
            for name in given.keys() - _SHAPE - {"topology"} | {"encoding"} & {*given}
        }
        self.conditions = Conditions(self.system, dict(sorted(faults.items())))
        self.is_family = isinstance(self.system._copies, StandardSubnetworks)
        self.summary: list[pages.Block] = []
        self.out_of_reach: list[str] = []

    def system_with(self, **changes: Any) -> System:
        """The system with some options on what must survive changed, or with None left out."""
        shape = {name: own for name, own in (self.shape | changes).items() if own is not None}
        if (key := repr(sorted(shape.items()))) not in self._systems:
            self._systems[key] = self.network.subnetworks(**shape)
        return self._systems[key]

    def command(self, *words: object, **given: object) -> str:
        """The command with these words and options."""
        line = ["subrel", *map(_text, words)]
        for name, value in (given | {"load": LOADED_FROM.get(type(self.system._topology))}).items():
            if value is not None and value is not False:
                line += [flag(name)] if value is True else [flag(name), _text(value)]
        return shlex.join(line)

    def ask(self, question: str, shape: Given | None = None, **given: Any) -> Answer:
        """Put a question to the system, whose `shape` may be changed."""
        with collecting_notes() as notes:
            found = getattr(self.system_with(**shape or {}), question)(**given)
        line = self.command(
            question, self.source, **self._opening | self.shape | (shape or {}) | given
        )
        told = [
            with_flags(text)
            for text in dict.fromkeys(notes)
            if not text.startswith(("read ", "nothing had"))
        ]
        footer: list[pages.Block] = [pages.Paragraph(f"Note: {text}.") for text in told]
        return Answer(found if isinstance(found, list) else [found], footer, line)

    def sample(
        self, question: str, seconds: float, shape: Given | None = None, **given: Any
    ) -> Answer:
        """A plain sample of as many trials as about `seconds` allow."""
        given |= {"method": "monte-carlo", "seed": self.seed}
        trials, limit = _TRIALS[0], {"max_time": seconds}
        while True:
            start = STOPWATCH.read()
            answer = self.ask(question, shape, **given, trials=trials, **limit)
            growth = min(seconds / max(STOPWATCH.read() - start, 1e-3), 100)
            more = max((n for n in _TRIALS if n <= trials * growth), default=0)
            if more <= trials:
                return answer
            trials, limit = more, {}

    def best(
        self, question: str, seconds: float, shape: Given | None = None, **given: Any
    ) -> Answer:
        """The exact answer if it takes about `seconds` at most, or else a sample of that long."""
        try:
            return self.ask(question, shape, **given, method="exact", budget=seconds)
        except TooLargeError:
            return self.sample(question, seconds, shape, **given)

    def attempt(self, what: str, blocks: Iterable[pages.Block]) -> Iterator[pages.Block]:
        """The `blocks` of `what` as far as they can be computed, and then why no further."""
        try:
            yield from blocks
        except SubrelError as error:
            self.out_of_reach.append(f"{what}: {error.advising(None).command_message()}")
            yield pages.OutOfReach(f"{self.out_of_reach[-1]}.")

    def write(self, parts: Sequence[Part]) -> pages.Document:
        """The document with these parts."""
        sections = []
        for number, (title, build) in enumerate(parts, 1):
            note(f"part {number} of {len(parts)}: {title.lower()}", at_once=True)
            blocks = list(self.attempt(title, build(self)))
            sections.append(pages.Section(title, blocks, f"part-{number}"))
        about = pages.Paragraph([f"A study of {self.system}, by subrel {version()}."])
        summary = [about, *self.summary, pages.Paragraph(_LEGEND)]
        return pages.Document(f"Subnetwork reliability of {self.network.name}", summary, sections)


def table(
    name: str, results: Sequence[Record], columns: Iterable[str], caption: pages.Text
) -> pages.Table:
    """Those `columns` of the results that say something, and their guarantees."""
    rows = []
    for own in results:
        exact, values = own.to_dict()["guarantee"] == "exact", own.to_dict()
        texts = own.to_text(8 if exact else 5, values.keys() - {*columns})
        shown = {
            _HEADS.get(column, column.replace("_", " ")): pages.Shown(texts[column], values[column])
            for column in columns
            if column in texts and not (exact and column.endswith(("lower", "upper")))
        }
        star = "*" if values.get("precision_reached") is False else ""
        rows.append(shown | {"guarantee": f"{values['guarantee']}{star}"})
    return pages.Table(name, rows, caption)


_HEADS = {
    "reliability": "R",
    "unreliability": "1 - R",
    "unreliability_lower": "1 - R lower",
    "unreliability_upper": "1 - R upper",
    "at_least": "J",
    "mttf": "MTTF",
    "node": "element",
}
