"""Answering a `Call`: each option goes to the network, to its subnetworks, or to the question."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from subrel.api import exports
from subrel.api.network import Network, network, reads_file
from subrel.api.system import System
from subrel.errors import InputError, note, option
from subrel.model.fault_model import FaultModel
from subrel.numeric.real import Real
from subrel.options.calls import Call
from subrel.options.entries import METHODS, OptionGroup
from subrel.options.keywords import parse, read
from subrel.options.table import OPTIONS, names
from subrel.results.answers import ExpectedIntact
from subrel.results.display import OutputRows

_NETWORK_OPTIONS = names(OptionGroup.NETWORK)
# These describe the network's file, or else the pattern's.
_FILE_OPTIONS = _NETWORK_OPTIONS & names(OptionGroup.SHAPE)


@dataclass(frozen=True)
class Reply:
    """What the API returned, what that is about in words, and any further tables by name."""

    result: Any
    about: str = ""
    further: Mapping[str, OutputRows] = field(default_factory=dict)


def network_options(call: Call) -> dict[str, Any]:
    """The keywords for `network`. If only the pattern is a file, it gets the options on files."""
    if reads_file(call.options.get("pattern")) and not reads_file(call.argument):
        return call.among(_NETWORK_OPTIONS - _FILE_OPTIONS)
    return call.among(_NETWORK_OPTIONS)


def shape_options(call: Call) -> dict[str, Any]:
    """The keywords for `Network.subnetworks`."""
    budget_has_use = "budget" in call.command.keywords or searches(call)
    if "budget" in call.options and not budget_has_use:
        raise InputError(
            f"{option('budget')} limits a subgraph search here",
            f"add {option('pattern')}, or leave it out",
        )
    used_up = network_options(call).keys() - {"encoding"}  # that one is for all files
    return call.among(call.command.opening - used_up)


def question_options(call: Call) -> dict[str, Any]:
    """The keywords for the method of `System`."""
    options = call.among(call.command.keywords)
    method = options.get("method")
    if searches(call) and method in METHODS and method not in OPTIONS["budget"].methods:
        options.pop("budget", None)  # it is meant for the subgraph search
    return options


def searches(call: Call) -> bool:
    """Whether the subnetworks are found by a subgraph search."""
    return "pattern" in call.options or call.options.get("copies") == "all"


class OpenNetwork:
    """The network of a call. It keeps its last system, whose work further calls may reuse."""

    def __init__(self, call: Call) -> None:
        _note_idle_encoding(call)
        self.network = network(call.argument, **network_options(call))
        self._shape: dict[str, Any] = {}
        self._system: System | None = None

    def system(self, call: Call) -> System:
        """The network with what must survive in it, as `call` says."""
        shape = shape_options(call)
        if self._system is None or not _are_same(shape, self._shape):
            self._system = self.network.subnetworks(**shape)
            self._shape = shape
        return self._system


def _are_same(options: Mapping[str, Any], others: Mapping[str, Any]) -> bool:
    """Whether the options hold the very same objects. Arrays and graphs cannot be compared."""
    return options.keys() == others.keys() and all(
        value is others[name] for name, value in options.items()
    )


def answer(call: Call, opened: OpenNetwork | None = None) -> Reply:
    """The reply to a command that a method of `System` answers, if need be on an open network."""
    opened = opened or OpenNetwork(call)
    handler = _HANDLERS.get(call.command.name, _ask_system)
    return handler(call, opened)


def _note_idle_encoding(call: Call) -> None:
    if "encoding" not in call.options:
        return
    if reads_file(call.argument) or reads_file(call.options.get("pattern")):
        return
    # A checkpoint is a file too, but has no encoding to choose.
    inputs = call.among(call.command.keywords - names(OptionGroup.RUNNING))
    if not any("FILE" in (OPTIONS[name].value or "") for name in inputs):
        note(f"{option('encoding')} had no effect, since no file was read")


def _ask_system(call: Call, opened: OpenNetwork) -> Reply:
    """The reply of the command's method of `System`."""
    system = opened.system(call)
    assert call.command.system_method is not None
    method = getattr(system, call.command.system_method)
    return Reply(method(**question_options(call)), str(system))


def _names_subnetworks(call: Call, opened: OpenNetwork) -> bool:
    """Whether the call says what must survive, or the network has a default for that."""
    return opened.network.has_default or bool(call.among(call.command.opening - _NETWORK_OPTIONS))


def _info(call: Call, opened: OpenNetwork) -> Reply:
    """The sizes of the system, or of the graph alone. Any option on links says that links fail."""
    link_faults = call.among(call.command.extras)
    read(FaultModel, link_faults)  # only to check them
    if link_faults or "links" in call.options:
        return _ask_system(call.changed(links=True), opened)
    if _names_subnetworks(call, opened):
        return _ask_system(call, opened)
    facts = opened.network.info()
    note(
        f"say what must survive, with {option('block')}, {option('pattern')} or "
        f"{option('segment')}, to see the subnetworks"
    )
    return Reply(facts)


def _search(call: Call, opened: OpenNetwork) -> Reply:
    """What the faults leave. A search for the largest subnetwork needs no size, so no system."""
    if "largest" not in call.options:
        return _ask_system(call, opened)
    largest = opened.network.search(**(shape_options(call) | question_options(call)))
    return Reply(largest, f"the largest subnetwork in {opened.network.name}")


def _mttf(call: Call, opened: OpenNetwork) -> Reply:
    """The mean times, and for each value of `time` the mean number of intact subnetworks."""
    if "time" not in call.options:
        return _ask_system(call, opened)
    system = opened.system(call)
    times = parse("time", call.options["time"])
    means = system.expected_intact(time=list(times), **call.among(names(OptionGroup.LIFETIMES)))
    mean_times = system.mttf(**question_options(call))
    unit = (mean_times[0] if isinstance(mean_times, list) else mean_times).unit
    rows = [
        ExpectedIntact(
            time=Real(time), unit=unit, expected_intact=mean, guarantee="exact"
        ).to_dict()
        for time, mean in zip(times, means, strict=True)
    ]
    return Reply(mean_times, str(system), {"expected": rows})


def _importance(call: Call, opened: OpenNetwork) -> Reply:
    """The importances, or only the `top` highest."""
    top = parse("top", call.options.get("top"))
    reply = _ask_system(call, opened)
    return Reply(reply.result[:top], reply.about)


def _draw(call: Call, opened: OpenNetwork) -> Reply:
    """A drawing of the system, or of the graph alone if nothing says what must survive."""
    drawn: Network | System = opened.network
    if _names_subnetworks(call, opened):
        drawn = opened.system(call)
    return Reply(drawn.draw(call.options.get("out"), **question_options(call)))


def _export(call: Call, opened: OpenNetwork) -> Reply:
    """The kind of file and its text. DIMACS holds a case, and the other kinds the graph alone."""
    path = call.options.get("out")
    to = call.options.get("to")
    case_options = list(call.among(call.command.options - call.command.extras - _NETWORK_OPTIONS))
    if case_options and path is None and to is None:
        to = "dimacs"
    kind = exports.kind_of(path, to)
    if kind == "dimacs":
        system = opened.system(call)
        return Reply((kind, system.export(path, **question_options(call))))
    if case_options:
        raise InputError(
            f"{kind} holds the graph alone",
            f"leave out {option(case_options[0])}, or use {option('to', 'dimacs')}",
        )
    return Reply((kind, opened.network.export(path, to=kind)))


# Any other command is one call of its method.
_HANDLERS: dict[str, Callable[[Call, OpenNetwork], Reply]] = {
    "info": _info,
    "search": _search,
    "mttf": _mttf,
    "importance": _importance,
    "draw": _draw,
    "export": _export,
}
