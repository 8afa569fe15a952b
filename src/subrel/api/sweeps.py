"""Running a sweep: one question for several networks and several values of its options.

Cases run one after another, so that each has all threads, or the whole cluster, for its own time
limit. They share the open networks, the seed, the connection to Dask and the checkpoint.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from subrel.api import auto_points, calls
from subrel.api.asking import case_labels, lists_of
from subrel.api.network import NetworkSource
from subrel.api.runs import running_a_sweep
from subrel.api.sweep_cases import SweepCase, cases_of, combinations, listed_values
from subrel.api.sweep_results import Sweep
from subrel.errors import (
    InputError,
    Note,
    SubrelError,
    TooLargeError,
    collecting_notes,
    note,
    option,
    plain,
    quote,
)
from subrel.io.text import reading_once
from subrel.model import limits
from subrel.options.calls import Call
from subrel.options.keywords import parse, read
from subrel.options.table import COMMANDS, OPTIONS, names
from subrel.options.values import Repeated, is_collection, shown
from subrel.questions.settings import Settings
from subrel.results.display import text_of
from subrel.results.record import Record, Skipped

_SHARED = names("seed", "workers", "checkpoint", "scheduler")
_MOST_NAMED_CASES = 3  # in a note


def sweep(
    command: str, networks: NetworkSource | Iterable[NetworkSource], **options: object
) -> Sweep:
    """Put one question to several networks, for every combination of the options' values.

    Args:
        command: ``"reliability"``, ``"mttf"``, ``"capacity"``, ``"threshold"``, ``"preclusion"``,
            ``"validity"``, ``"info"`` or ``"replay"``.
        networks: A network as `network` takes it, or a list. A spec may hold ranges, as in
            ``"nk-star:6..8,4"``.
        options: Those of `network`, of `Network.subnetworks` and of the question. Each may be a
            list, except files, time limits, workers and seeds. A whole number may be a size of the
            family, such as ``order="k"``.

    Returns:
        The results, network by network. A case that is out of reach is a `Skipped`. A combination
        that makes no sense is left out, with a note.

    Raises:
        InputError: A value is wrong, or no combination makes sense.
        TooLargeError: There are too many cases.

    Example:
        >>> for result in sweep("reliability", "star:3..4", m=1, p=0.9):
        ...     print(result.asked, result.reliability.text(4))
        {'network': 'star:3'} 0.9978
        {'network': 'star:4'} 0.9934
    """
    sweeping = [name for name, entry in COMMANDS.items() if entry.sweeps]
    if command not in sweeping:
        raise InputError(f"{quote(command)} cannot be swept", f"use {', '.join(sweeping)}")
    for name in options.keys() - COMMANDS[command].opening - COMMANDS[command].keywords:
        raise TypeError(f"a sweep of {command} got an unexpected keyword argument '{name}'")
    sources: Any = networks
    argument = Repeated(sources if is_collection(sources) else [sources])
    if not argument:
        raise InputError("a sweep needs a network", "give at least one")
    # An iterator would be used up by the first case.
    options = {
        name: list(value) if hasattr(value, "__next__") else value  # type: ignore[call-overload]
        for name, value in options.items()
    }
    results: Sweep = answer(Call.of(command, argument, **options), reason=str).result
    return results


def answer(call: Call, reason: Callable[[SubrelError], str]) -> calls.Reply:
    """The reply to a sweep. `reason` words the error of a case that is out of reach."""
    call = _with_one_seed(call)
    with reading_once():
        cases = cases_of(call)
        identity = _identity(cases)
        waiting = deque(_with_auto_points(call, cases))
        del cases  # so that a network is freed after its last case
        settings = read(Settings, call.among(_SHARED))
        outcomes = _Outcomes(reason)
        with running_a_sweep(settings, identity, len(waiting)) as advance:
            while waiting:
                outcomes.add(waiting.popleft())
                advance()
            return outcomes.reply()


def _with_one_seed(call: Call) -> Call:
    """`call` with a seed in place of `rng`, which would give each case another."""
    if "rng" not in call.options:
        return call
    if "seed" in call.options:
        raise InputError(f"{option('rng')} and {option('seed')} are one option", "give one of them")
    return call.changed(rng=None, seed=parse("seed", call.options["rng"]))


def _identity(cases: Sequence[SweepCase]) -> object:
    """What a checkpoint knows a sweep by, which must never change.

    It only guards against a mistaken file: each case finds its batches by a hash of its own.
    """
    call = cases[0].call
    lists = lists_of(call.command)
    points = [(name, list(listed_values(name, call.options[name]))) for name in call.among(lists)]
    labels = []
    for case in cases:
        single = {name: value for name, value in case.call.options.items() if name not in lists}
        of_case = {"network": case.asked["network"], **case_labels(single)}
        labels.append(sorted((name, text_of(value)) for name, value in of_case.items()))
    return (call.command.name, sorted(points), labels)


def _with_auto_points(call: Call, cases: list[SweepCase]) -> list[SweepCase]:
    """The cases, with the same points for all in place of "auto"."""
    along = auto_points.option_with_auto(call.command, call.options)
    if along is None:
        return cases
    assert call.command.system_method is not None
    rises = {}
    errors = []
    for case in cases:
        # Cases that differ only in their method have one curve.
        deciding = auto_points.deciding_options(along, case.call.options).keys()
        on_curve = deciding | call.command.opening | {"network"}
        curve = repr([(name, value) for name, value in case.asked.items() if name in on_curve])
        if curve in rises:
            continue
        try:
            single = case.single_run()
            system = case.opened().system(single)
            question = getattr(system, call.command.system_method)
            options = calls.question_options(single)
            rises[curve] = auto_points.rise_of(
                question, system.requirement.subnetworks, along, options
            )
        except (InputError, TooLargeError) as error:
            errors.append(error)  # the case's own run reports it
    if not rises:
        raise errors[0]
    points = {along: None} | auto_points.points_spanning(list(rises.values()))
    return [replace(case, call=case.call.changed(**points)) for case in cases]


class _Outcomes:
    """Runs cases, and gathers their results, their notes and the reasons to leave some out."""

    def __init__(self, reason: Callable[[SubrelError], str]) -> None:
        self.reason = reason
        self.results = Sweep()
        self.further: dict[str, list[dict[str, object]]] = defaultdict(list)
        self.answered = 0
        self.cases_by_note: dict[Note, list[str]] = defaultdict(list)
        self.left_out: dict[str, InputError] = {}

    def add(self, case: SweepCase) -> None:
        """Run one case. A lost cluster or a full disk ends the sweep."""
        try:
            with collecting_notes() as notes:
                reply = self._reply_to(case)
        except InputError as error:
            # A network that makes no sense is named once, and not with each of its cases.
            label = plain(str(case.asked["network"])) if error is case.network else str(case)
            self.left_out.setdefault(label, InputError.caused_by(error))
            return
        except TooLargeError as error:
            self.results += _skipped(case, self.reason(error))
            return
        self.answered += 1
        for case_note in dict.fromkeys(notes):
            self.cases_by_note[case_note].append(str(case))
        records = reply.result if isinstance(reply.result, list) else [reply.result]
        self.results += _with_asked(case, records)
        limits.require(len(self.results), limits.POINTS, "results", "ask for fewer")
        for name, rows in reply.further.items():
            self.further[name] += [{"asked": case.asked, **row} for row in rows]

    def _reply_to(self, case: SweepCase) -> calls.Reply:
        """The reply to a case. Counts that are too high for its network are left out."""
        single = case.single_run()
        try:
            return calls.answer(single, case.opened())
        except InputError as error:
            possible = case.possible_counts()
            if not possible:
                raise
            reply = calls.answer(single.changed(**possible), case.opened())
            for name, counts in possible.items():
                label = f"{case} with {option(name)} above {int(max(counts)):,}"
                self.left_out[label] = InputError.caused_by(error)
            return reply

    def reply(self) -> calls.Reply:
        """All results, after the notes. If no case made sense, the first one's error is raised."""
        if not self.results:
            raise next(iter(self.left_out.values()))
        self._note_left_out()
        for case_note, labels in self.cases_by_note.items():
            subject = "" if len(labels) == self.answered else f"{_named(labels)}: "
            note(subject + case_note.message, routine=case_note.routine)
        return calls.Reply(self.results, further=self.further)

    def _note_left_out(self) -> None:
        cases_by_problem = defaultdict(list)
        for label, error in self.left_out.items():
            cases_by_problem[error.marked_problem.removeprefix(f"{label}: ")].append(label)
        for problem, labels in cases_by_problem.items():
            note(f"left out {_named(labels)}: {problem}")


def _named(labels: Sequence[str]) -> str:
    """The first few cases, for a note."""
    named = ", ".join(labels[:_MOST_NAMED_CASES])
    if len(labels) > _MOST_NAMED_CASES:
        named += f" and {len(labels) - _MOST_NAMED_CASES:,} more"
    return named


def _varying_lists(call: Call) -> dict[str, Sequence[Any]]:
    """The values of each list, such as p, that has several. Those of "all" are not known."""
    lists = call.among(lists_of(call.command) - call.command.extras)
    values = {name: listed_values(name, lists[name]) for name in OPTIONS if name in lists}
    return {name: listed for name, listed in values.items() if len(listed) != 1}


def _with_asked(case: SweepCase, records: Sequence[Record]) -> list[Record]:
    """The results of a case, each with what was asked: the case, and its value from each list."""
    lists = _varying_lists(case.call)
    return [
        record.labelled(asked=case.asked | {name: record.as_asked(name) for name in lists})
        for record in records
    ]


def _skipped(case: SweepCase, reason: str) -> Iterator[Skipped]:
    """A row for each result that a case would have had."""
    lists = {name: values for name, values in _varying_lists(case.call).items() if values}
    for choice in combinations(lists):
        point = {name: shown(OPTIONS[name], value) for name, value in choice.items()}
        yield Skipped(skipped=reason, asked=case.asked | point, _case=case.asked)
