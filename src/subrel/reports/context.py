"""Asking the questions of a study, each as the command that repeats it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from subrel import pages
from subrel.api import calls
from subrel.api.cases import Cases
from subrel.api.network import network
from subrel.api.system import System
from subrel.errors import (
    Note,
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

# The sizes that a sample may have. They are round, since the page prints them in commands.
_TRIAL_COUNTS = (100, 300, 1000, 3000, 10**4, 3 * 10**4, 10**5, 3 * 10**5, 10**6)
LEGEND = (
    "Every number says what it is. Exact: all digits shown are right. Proven: the true value lies "
    "between the bounds. Confidence: a sample, whose 95% interval holds for that number on its "
    "own; a star marks one that is wider than the default precision. The command below a table "
    f"gives its numbers again, to the digit unless {flag('max_time')} cuts a sample short."
)

# A part's title, and the function that yields its blocks
ReportPart = tuple[str, Callable[["StudyContext"], Iterable[pages.Block]]]


class Finding(NamedTuple):
    """The results of one question, its notes, and the call that repeats it."""

    results: list[Any]
    notes: list[pages.Block]
    call: Call

    def footer(self, **extras: object) -> list[pages.Block]:
        """What stands below its table. `extras` are options on the command's output."""
        return [*self.notes, pages.CommandLine(self.call.changed(**extras).line())]


def _pass_on_routine(notes: Iterable[Note]) -> None:
    for collected in notes:
        if collected.routine:
            note(collected.message, routine=True)


class StudyContext:
    """The system that a call of ``report`` names, and the means to put questions to it.

    Attributes:
        system_options: The user's options on the network and on what must survive. Every question
            inherits those that its command takes.
        conditions: Chooses the fault options.
        summary: The main findings, which the parts add for the top of the page.
        out_of_reach: What could not be computed, each with the reason.
    """

    def __init__(self, call: Call) -> None:
        if "budget" in call.options and not calls.searches(call):
            note(f"{option('budget')} had no effect, since no subgraph search was needed")
            call = call.changed(budget=None)
        self.source = call.argument
        self.seed = whole_number(call.options.get("seed", 1), option("seed"), 0, 2**53)
        self.workers = parse("workers", call.options.get("workers"))
        self.system_options = call.among(names(OptionGroup.NETWORK, OptionGroup.SHAPE))
        self._searches_subgraphs = calls.searches(call)
        self._systems: dict[str, System] = {}
        self.network = network(self.source, **calls.network_options(call))
        self.system = self._system_for(Call.of("info", self.source, **self.system_options))
        self.requirement = self.system.requirement
        self.info = self.system.info()
        level = parse("level", self.system_options.get("level"))
        self.cases = Cases(self.requirement.subnetworks, level)
        self.conditions = Conditions(
            self.system, call.among(names(OptionGroup.FAULTS)), self.workers
        )
        self._check_faults()
        self.summary: list[pages.Block] = []
        self.out_of_reach: list[str] = []

    def _check_faults(self) -> None:
        """Refuse bad options before any work, and say once how their files were read."""
        with collecting_notes() as notes:
            self.cases.at_points(self.conditions.with_placeholder)
        _pass_on_routine(notes)

    def _system_for(self, call: Call) -> System:
        """The system that `call` is about. It is kept, with all that it has worked out."""
        shape = calls.shape_options(call)
        shape.pop("budget", None)  # that of a question is not for the subgraph search
        if call.argument is not self.source:
            return network(call.argument).subnetworks(**shape)
        key = repr(sorted(shape.items()))
        if key not in self._systems:
            budget = self.system_options.get("budget")
            self._systems[key] = self.network.subnetworks(**shape, budget=budget)
        return self._systems[key]

    def call(self, command: str, argument: object, **options: object) -> Call:
        """A call of `command` that also loads the family, if that came from a file."""
        family_file = LOADED_FROM.get(type(self.requirement.subnetworks.topology))
        return Call.of(command, argument, **options, load=family_file)

    def question(self, command: str, **options: Any) -> Call:
        """A call about the study's system. `options` may change its shape; None unsets one."""
        entry = COMMANDS[command]
        inherited = {
            name: value for name, value in self.system_options.items() if name in entry.options
        }
        return self.call(command, self.source, **(inherited | options))

    def ask(self, command: str, **options: Any) -> Finding:
        """Put a question to the study's system, with `options` as in `question`."""
        return self.answer(self.question(command, **options))

    def answer(self, call: Call, says_what_was_read: bool = False) -> Finding:
        """The finding of a call, which may be about another network than the study's.

        With `says_what_was_read`, the notes on its files go on to the user.
        """
        entry = call.command
        keywords = calls.question_options(call)
        if "workers" in entry.keywords:  # no digit depends on them, so the page leaves them out
            keywords["workers"] = self.workers
        assert entry.system_method is not None
        with collecting_notes() as notes:
            question = getattr(self._system_for(call), entry.system_method)
            result = question(**keywords)
        if says_what_was_read:
            _pass_on_routine(notes)
        messages = dict.fromkeys(collected.message for collected in notes if not collected.routine)
        return Finding(
            result if isinstance(result, list) else [result],
            [pages.Paragraph(f"Note: {with_flags(message)}.") for message in messages],
            call,
        )

    def sample(self, command: str, seconds: float, **options: Any) -> Finding:
        """A Monte Carlo sample of as many trials as about `seconds` allow.

        It is drawn in rounds of growing size, each timed to choose the next. So the last round has
        a set number of trials, and its command repeats it to the digit.
        """
        options |= {"method": "monte-carlo", "seed": self.seed}
        trials = _TRIAL_COUNTS[0]
        time_limit: OptionValues = {"max_time": seconds}  # only the first round's pace is unknown
        while True:
            start = STOPWATCH.read()
            finding = self.ask(command, **options, trials=trials, **time_limit)
            elapsed = max(STOPWATCH.read() - start, 1e-3)
            growth = min(seconds / elapsed, 100)  # a short round's time is only a rough guide
            affordable = max(
                (count for count in _TRIAL_COUNTS if count <= trials * growth), default=0
            )
            if affordable <= trials:
                return finding
            trials = affordable
            time_limit = {}

    def exact_or_sampled(self, command: str, seconds: float, **options: Any) -> Finding:
        """The exact answer if it takes about `seconds` at most, or else a sample of that long."""
        try:
            finding = self.ask(command, **options, method="exact", budget=seconds)
        except TooLargeError:
            return self.sample(command, seconds, **options)
        if not self._searches_subgraphs:
            return finding
        # The command has one budget, which must do for its subgraph search too.
        search_budget = parse("budget", self.system_options.get("budget"), DEFAULT_BUDGET)
        budget = max(seconds, search_budget)
        return finding._replace(call=finding.call.changed(budget=f"{budget:g}"))

    def attempt(self, what: str, blocks: Iterable[pages.Block]) -> Iterator[pages.Block]:
        """Yield `blocks`, which a generator computes one by one.

        If one is refused, a block that names `what` and the reason takes the place of the rest.
        """
        try:
            yield from blocks
        except SubrelError as error:
            # The advice is dropped, since it is for the question's command and not for report.
            reason = f"{what}: {error.advising(None).command_message()}"
            self.out_of_reach.append(reason)
            yield pages.Omission(f"{reason}.")

    def sections(self, parts: Mapping[str, Iterable[pages.Block]]) -> list[pages.Section]:
        """A section for each title whose generator yields any blocks."""
        sections = []
        for number, (title, generator) in enumerate(parts.items(), 1):
            note(f"part {number} of {len(parts)}: {title.lower()}", at_once=True)
            if blocks := list(self.attempt(title, generator)):
                sections.append(pages.Section(title, blocks, f"part-{number}"))
        return sections

    def write(self, parts: Sequence[ReportPart]) -> pages.Document:
        """The document with these parts."""
        sections = self.sections({title: build(self) for title, build in parts})
        about = pages.Paragraph([f"A study of {self.system}, by subrel {version()}."])
        summary = [about, *self.summary, pages.Paragraph(LEGEND)]
        return pages.Document(f"Subnetwork reliability of {self.network.name}", summary, sections)
