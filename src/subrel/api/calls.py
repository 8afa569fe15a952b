"""Answering a `Call`: each option goes to the network, to its subnetworks, or to the question."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from subrel.api import exports
from subrel.api.network import Network, network, reads_file
from subrel.errors import InputError, note, option
from subrel.model.faults import FaultModel
from subrel.numeric.real import Real
from subrel.options.calls import Call
from subrel.options.entries import METHODS, OptionGroup
from subrel.options.keywords import parse, read
from subrel.options.table import FAILURE_RATES, OPTIONS, names
from subrel.results.display import OutputRows

_OF_THE_NETWORK = names(OptionGroup.NETWORK)
_DESCRIBING_A_FILE = _OF_THE_NETWORK & names(
    OptionGroup.SHAPE
)  # the network's, or else the pattern's


@dataclass(frozen=True)
class Reply:
    """What the API returned, what that is about in words, and any further tables by name."""

    result: Any
    about: str = ""
    further: Mapping[str, OutputRows] = field(default_factory=dict)


def network_options(call: Call) -> dict[str, Any]:
    """The keywords for `network`. If only the pattern is a file, those on a file are its."""
    if reads_file(call.options.get("pattern")) and not reads_file(call.argument):
        return call.among(_OF_THE_NETWORK - _DESCRIBING_A_FILE)
    return call.among(_OF_THE_NETWORK)


def shape_options(call: Call) -> dict[str, Any]:
    """The keywords for `Network.subnetworks`."""
    if "budget" in call.options and "budget" not in call.command.keywords and not searches(call):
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


def answer(call: Call) -> Reply:
    """The reply to a command that a method of `System` answers."""
    _note_idle_encoding(call)
    opened = network(call.argument, **network_options(call))
    return _WITH_STEPS_OF_THEIR_OWN.get(call.command.name, _ask_system)(call, opened)


def _note_idle_encoding(call: Call) -> None:
    if "encoding" not in call.options:
        return
    if reads_file(call.argument) or reads_file(call.options.get("pattern")):
        return
    if not any("FILE" in (OPTIONS[name].value or "") for name in _inputs(call)):
        note(f"{option('encoding')} had no effect, since no file was read")


def _inputs(call: Call) -> set[str]:
    """The given options that say something of the case, and not of the run or the output."""
    return call.options.keys() & (call.command.keywords - names(OptionGroup.RUNNING))


def _ask_system(call: Call, opened: Network) -> Reply:
    system = opened.subnetworks(**shape_options(call))
    assert call.command.system_method is not None
    method = getattr(system, call.command.system_method)
    return Reply(method(**question_options(call)), str(system))


def _names_subnetworks(call: Call, opened: Network) -> bool:
    return opened.has_default or bool(call.among(call.command.opening - _OF_THE_NETWORK))


def _info(call: Call, opened: Network) -> Reply:
    """Any option on links says that links fail. Without subnetworks, the graph's facts."""
    link_faults = call.among(call.command.extras)
    if call.among(FAILURE_RATES):
        link_faults["time"] = 1  # a rate is refused without one
    read(FaultModel, link_faults)  # only to check them
    if link_faults or "links" in call.options:
        return _ask_system(call.changed(links=True), opened)
    if _names_subnetworks(call, opened):
        return _ask_system(call, opened)
    facts = opened.info()
    note(
        f"say what must survive, with {option('block')}, {option('pattern')} or "
        f"{option('segment')}, to see the subnetworks"
    )
    return Reply(facts)


def _search(call: Call, opened: Network) -> Reply:
    """A search for the largest subnetwork needs no size."""
    if "largest" not in call.options:
        return _ask_system(call, opened)
    largest = opened.search(**shape_options(call) | question_options(call))
    return Reply(largest, f"the largest subnetwork in {opened.name}")


def _mttf(call: Call, opened: Network) -> Reply:
    """With times, also the mean number of subnetworks that are intact at each."""
    system = opened.subnetworks(**shape_options(call))
    further: dict[str, OutputRows] = {}
    if "time" in call.options:
        times = parse("time", call.options["time"])
        means = system.expected_intact(time=list(times), **call.among(names(OptionGroup.LIFETIMES)))
        further["expected"] = [
            {"time": Real(time), "expected_intact": mean, "guarantee": "exact"}
            for time, mean in zip(times, means, strict=True)
        ]
    return Reply(system.mttf(**question_options(call)), str(system), further)


def _importance(call: Call, opened: Network) -> Reply:
    """Perhaps only the first few."""
    top = parse("top", call.options.get("top"))
    reply = _ask_system(call, opened)
    return Reply(reply.result[:top], reply.about)


def _draw(call: Call, opened: Network) -> Reply:
    """Without subnetworks, the graph alone."""
    drawn = (
        opened.subnetworks(**shape_options(call)) if _names_subnetworks(call, opened) else opened
    )
    return Reply(drawn.draw(call.options.get("out"), **question_options(call)))


def _export(call: Call, opened: Network) -> Reply:
    """The kind of file and its text. DIMACS holds a case, and the other kinds the graph alone."""
    path = call.options.get("out")
    to = call.options.get("to")
    of_a_case = list(call.among(call.command.options - call.command.extras - _OF_THE_NETWORK))
    if of_a_case and path is None and to is None:
        to = "dimacs"
    kind = exports.kind_of(path, to)
    if kind == "dimacs":
        system = opened.subnetworks(**shape_options(call))
        return Reply((kind, system.export(path, **question_options(call))))
    if of_a_case:
        raise InputError(
            f"{kind} holds the graph alone",
            f"leave out {option(of_a_case[0])}, or use {option('to', 'dimacs')}",
        )
    return Reply((kind, opened.export(path, to=kind)))


# Any other command is one call of its method.
_WITH_STEPS_OF_THEIR_OWN: dict[str, Callable[[Call, Network], Reply]] = {
    "info": _info,
    "search": _search,
    "mttf": _mttf,
    "importance": _importance,
    "draw": _draw,
    "export": _export,
}
