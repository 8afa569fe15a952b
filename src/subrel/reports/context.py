"""Asking the questions of a study, each as the command that repeats it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from subrel import pages
from subrel.api import calls
from subrel.api.cases import Cases
from subrel.api.network import network
from subrel.api.system import System
from subrel.errors import (
    SubrelError,
    TooLargeError,
    collecting_notes,
    flag,
    note,
    option,
    with_flags,
)
from subrel.model.limits import DEFAULT_BUDGET
from subrel.model.numbers import whole_number
from subrel.networks.plugins import LOADED_FROM
from subrel.options.calls import Call
from subrel.options.entries import OptionGroup
from subrel.options.keywords import parse
from subrel.options.table import COMMANDS, names
from subrel.reports.conditions import Conditions, OptionValues
from subrel.runtime.deadline import STOPWATCH
from subrel.runtime.release import version

_TRIALS = (100, 300, 1000, 3000, 10**4, 3 * 10**4, 10**5, 3 * 10**5, 10**6)
_LEGEND = (
    "Every number says what it is. Exact: all digits shown are right. Proven: the true value lies "
    "between the bounds. Confidence: a sample, whose 95% interval holds for that number on its "
    "own; a star marks one that is wider than the default precision. The command below a table "
    f"gives its numbers again, to the digit unless {flag('max_time')} cuts a sample short."
)

ReportPart = tuple[str, Callable[["StudyContext"], Iterable[pages.Block]]]


class Finding(NamedTuple):
    """The results of one question, what it noted, and the call that repeats it."""

    results: list[Any]
    notes: list[pages.Block]
    call: Call

    def footer(self, **extras: object) -> list[pages.Block]:
        """What stands below its table. `extras` are options on the command's output."""
        return [*self.notes, pages.CommandLine(self.call.changed(**extras).line())]


class StudyContext:
    """The case that a call of ``report`` names. Parts add their main findings to `summary`."""

    def __init__(self, call: Call) -> None:
        if "budget" in call.options and not calls.searches(call):
            note(f"{option('budget')} had no effect, since no subgraph search was needed")
            call = call.changed(budget=None)
        self.source = call.argument
        self.seed = whole_number(call.options.get("seed", 1), option("seed"), 0, 2**53)
        self.workers = parse("workers", call.options.get("workers"))
        # Every question of the study inherits these, as far as its command takes them.
        self.opening = call.among(names(OptionGroup.NETWORK, OptionGroup.SHAPE))
        self._searches = calls.searches(call)
        self._systems: dict[str, System] = {}
        self.network = network(self.source, **calls.network_options(call))
        self.system = self._system(Call.of("info", self.source, **self.opening))
        self.requirement = self.system.requirement
        self.info = self.system.info()
        self.conditions = Conditions(
            self.system, call.among(names(OptionGroup.FAULTS)), self.workers
        )
        self._check_faults()
        self.summary: list[pages.Block] = []
        self.out_of_reach: list[str] = []

    def _check_faults(self) -> None:
        """Refuse bad options before any work, and say once how their files were read."""
        cases = Cases(self.requirement.subnetworks, parse("level", self.opening.get("level")))
        with collecting_notes() as notes:
            cases.at_points(self.conditions.completed)
        for noted in notes:
            if noted.routine:
                note(noted.message, routine=True)

    def _system(self, call: Call) -> System:
        shape = calls.shape_options(call)
        shape.pop("budget", None)  # that of a question is not for the subgraph search
        key = repr(sorted(shape.items()))
        if key not in self._systems:
            budget = self.opening.get("budget")
            self._systems[key] = self.network.subnetworks(**shape, budget=budget)
        return self._systems[key]

    def call(self, command: str, argument: object, **options: object) -> Call:
        """A call of `command` that also loads the family, if that came from a file."""
        family_file = LOADED_FROM.get(type(self.requirement.subnetworks.topology))
        return Call.of(command, argument, **options, load=family_file)

    def ask(self, command: str, **options: Any) -> Finding:
        """Put a question to the study's system. `options` may change its shape; None unsets one."""
        entry = COMMANDS[command]
        inherited = {name: value for name, value in self.opening.items() if name in entry.options}
        call = self.call(command, self.source, **inherited | options)
        keywords = calls.question_options(call)
        if "workers" in entry.keywords:  # no digit depends on them, so the page leaves them out
            keywords["workers"] = self.workers
        assert entry.system_method is not None
        with collecting_notes() as notes:
            result = getattr(self._system(call), entry.system_method)(**keywords)
        messages = dict.fromkeys(noted.message for noted in notes if not noted.routine)
        return Finding(
            result if isinstance(result, list) else [result],
            [pages.Paragraph(f"Note: {with_flags(message)}.") for message in messages],
            call,
        )

    def sample(self, command: str, seconds: float, **options: Any) -> Finding:
        """A plain sample of as many trials as about `seconds` allow."""
        options |= {"method": "monte-carlo", "seed": self.seed}
        trials = _TRIALS[0]
        limit: OptionValues = {"max_time": seconds}  # only the first round has an unknown pace
        while True:
            start = STOPWATCH.read()
            finding = self.ask(command, **options, trials=trials, **limit)
            growth = min(seconds / max(STOPWATCH.read() - start, 1e-3), 100)
            more = max((n for n in _TRIALS if n <= trials * growth), default=0)
            if more <= trials:
                return finding
            trials = more
            limit = {}

    def best(self, command: str, seconds: float, **options: Any) -> Finding:
        """The exact answer if it takes about `seconds` at most, or else a sample of that long."""
        try:
            finding = self.ask(command, **options, method="exact", budget=seconds)
        except TooLargeError:
            return self.sample(command, seconds, **options)
        if not self._searches:
            return finding
        # The command has one budget, which must do for its subgraph search too.
        for_search = parse("budget", self.opening.get("budget"), DEFAULT_BUDGET)
        return finding._replace(call=finding.call.changed(budget=f"{max(seconds, for_search):g}"))

    def attempt(self, what: str, blocks: Iterable[pages.Block]) -> Iterator[pages.Block]:
        """The `blocks` of `what` as far as they can be computed, and then why no further."""
        try:
            yield from blocks
        except SubrelError as error:
            self.out_of_reach.append(f"{what}: {error.advising(None).command_message()}")
            yield pages.Omission(f"{self.out_of_reach[-1]}.")

    def write(self, parts: Sequence[ReportPart]) -> pages.Document:
        """The document with these parts."""
        sections = []
        for number, (title, build) in enumerate(parts, 1):
            note(f"part {number} of {len(parts)}: {title.lower()}", at_once=True)
            blocks = list(self.attempt(title, build(self)))
            sections.append(pages.Section(title, blocks, f"part-{number}"))
        about = pages.Paragraph([f"A study of {self.system}, by subrel {version()}."])
        summary = [about, *self.summary, pages.Paragraph(_LEGEND)]
        return pages.Document(f"Subnetwork reliability of {self.network.name}", summary, sections)
