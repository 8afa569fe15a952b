"""From a call with several networks or values to its cases: one call for each combination.

An option of which one call takes a whole list, such as p, makes no cases. It stays a list in each,
so that one sample or one polynomial serves all of its values.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, product
from typing import Any

from subrel.api import calls
from subrel.api.asking import lists_of
from subrel.api.auto_points import option_with_auto
from subrel.api.network import reads_file
from subrel.errors import InputError, SubrelError, TooLargeError, note, option, plain, quote
from subrel.model import limits, numbers
from subrel.options.calls import Call, each_of
from subrel.options.entries import Option, OptionGroup, Sweeping
from subrel.options.keywords import check_method
from subrel.options.table import OPTIONS, names
from subrel.options.values import (
    Repeated,
    SizeOfFamily,
    is_listed,
    shown,
    values_of,
    with_ranges_expanded,
)
from subrel.results.display import text_of


@dataclass(frozen=True)
class SweepCase:
    """One network, with one value of each option that the sweep varies.

    Attributes:
        call: The single run that it stands for.
        asked: The network, and the values that tell this case from the others.
        network: The open network, which cases share, or else why it cannot be opened.
    """

    call: Call
    asked: dict[str, object]
    network: calls.OpenNetwork | SubrelError

    def __str__(self) -> str:
        """The case for a note, such as "star:5 -m 2"."""
        network, *_ = self.asked.values()
        words = [plain(str(network))]
        for name, value in self.asked.items():
            if name != "network":
                words.append(option(name, value if isinstance(value, int) else text_of(value)))
        return " ".join(words)

    def opened(self) -> calls.OpenNetwork:
        """The open network. Raises the reason if there is none."""
        if isinstance(self.network, SubrelError):
            raise self.network
        return self.network

    def single_run(self) -> Call:
        """`call`, with a number for each size of the family that it names, such as k."""
        sizes = self.opened().network.sizes
        numbers_by_name = {}
        for name, value in self.call.options.items():
            if not isinstance(value, SizeOfFamily):
                continue
            if value.letter not in sizes:
                raise InputError(
                    f"{option(name)}: {self.asked['network']} has no size {quote(value.letter)}",
                    " or ".join(["give a number", *sizes]),
                )
            numbers_by_name[name] = sizes[value.letter] + value.offset
        return self.call.changed(**numbers_by_name)

    def possible_counts(self) -> dict[str, list[Any]]:
        """Each list of counts that is partly too high for this network, without that part."""
        system = self.opened().system(self.single_run())
        highest = {"fault_count": self.opened().network.node_count}
        if not system.requirement.side_by_side:  # more jobs than fit are no mistake, and give 0
            highest["at_least"] = system.count
        possible = {}
        for name, value in self.call.among(highest.keys() & lists_of(self.call.command)).items():
            counts = listed_values(name, value)
            kept = [count for count in counts if count <= highest[name]]
            if 0 < len(kept) < len(counts):
                possible[name] = kept
        return possible


def is_sweep(call: Call) -> bool:
    """Whether `call` is written as a sweep, even if that comes to a single case."""
    if not call.command.sweeps:
        return False
    if _sources(call) != [(call.argument, False)] or option_with_auto(call.command, call.options):
        return True
    lists = lists_of(call.command)
    return any(
        isinstance(value, Repeated) or (name not in lists and is_listed(OPTIONS[name], value))
        for name, value in call.options.items()
    )


def _sources(call: Call) -> list[tuple[Any, bool]]:
    """Each network of a call, and whether it comes from a range."""
    sources: list[tuple[Any, bool]] = []
    for source in each_of(call.argument):
        if isinstance(source, str) and not reads_file(source):
            name, colon, sizes = source.partition(":")
            expanded = with_ranges_expanded(sizes)
            sources += [(name + colon + text, expanded != [sizes]) for text in expanded]
        else:
            sources.append((source, False))
        limits.require(len(sources), limits.CASES, "networks", "split the sweep")
    return sources


def cases_of(call: Call) -> list[SweepCase]:
    """The distinct cases of a sweep, network by network. Its size and its values are checked."""
    call = _with_lists_joined(call)
    sources = _sources(call)
    axes = _axes(call)
    case_count = len(sources) * math.prod(map(len, axes.values()))
    limits.require(case_count, limits.CASES, "cases", "split the sweep")
    limits.require(case_count * _rows_of_a_case(call), limits.POINTS, "results", "ask for fewer")

    # The options on how to read a network give each of its sources several networks.
    on_networks = {name: axes.pop(name) for name in names(OptionGroup.NETWORK) if name in axes}
    pairs = []
    for source, is_from_range in sources:
        for network_choice in combinations(on_networks):
            of_network = replace(call, argument=source).changed(**network_choice)
            singles = [of_network.changed(**choice) for choice in combinations(axes)]
            network = _opened(singles[0], is_from_range)
            pairs += [(single, network) for single in singles]

    varying = {name: values for name, values in (on_networks | axes).items() if len(values) > 1}
    idle = _IdleOptions(pairs)
    cases: dict[object, SweepCase] = {}
    for single, network in pairs:
        idle_names = idle.of(single, network)
        asked: dict[str, object] = {"network": _label(single.argument, network)}
        for name in varying:
            if name not in idle_names:
                asked[name] = shown(OPTIONS[name], single.options.get(name))
        case = SweepCase(single.changed(**dict.fromkeys(idle_names)), asked, network)
        # Graphs in memory may share a name.
        source = single.argument if isinstance(single.argument, str) else id(single.argument)
        cases.setdefault((source, repr(asked)), case)
    return list(cases.values())


def _with_lists_joined(call: Call) -> Call:
    """`call`, with one list for an option like p that was given more than once."""
    joined = {
        name: ",".join(values)
        for name, values in call.among(lists_of(call.command)).items()
        if isinstance(values, Repeated)
    }
    return call.changed(**joined)


def _axes(call: Call) -> dict[str, list[Any]]:
    """The checked values of each option that makes cases, in the order of the table."""
    lists = lists_of(call.command)
    axes = {}
    for name, entry in OPTIONS.items():
        if name not in call.options or name in lists:
            continue
        values = values_of(entry, call.options[name])
        for value in values:
            _check(call, entry, value)
        if entry.sweeping is not Sweeping.NEVER:
            axes[name] = values
    return axes


def _check(call: Call, entry: Option, value: Any) -> None:
    """Refuse a value that no case could use, such as a misspelt word."""
    if isinstance(value, SizeOfFamily) or value is None:
        return
    entry.parse(value)
    if entry.name == "method":
        check_method(call.command, value, {})
    elif entry.sweeping is Sweeping.WORDS:
        words = (entry.value or "").split("|")
        if value not in words:
            raise InputError(
                f"{option(entry.name)} must be {' or '.join(words)}, not {quote(value)}"
            )


def _rows_of_a_case(call: Call) -> int:
    """The results that the lists of one case give. "all" and "auto" are not known yet."""
    rows = 1
    for name, value in call.among(lists_of(call.command)).items():
        if not numbers.is_single(value):
            rows *= len(listed_values(name, value))
    return rows


def listed_values(name: str, value: Any) -> Sequence[Any]:
    """The checked numbers in the list of an option like p. There are none in "all" and "auto"."""
    if isinstance(value, str) and value.strip() in ("all", "auto"):
        return []
    entry = OPTIONS[name]
    if entry.sweeping is Sweeping.WHOLE_NUMBERS:
        return numbers.numbers(value, option(name), whole=True)
    values: Sequence[Any] = entry.parse(value)
    return values


def combinations(axes: Mapping[str, Sequence[Any]]) -> Iterator[dict[str, Any]]:
    """One value of each option, in every way. The last option runs fastest."""
    for values in product(*axes.values()):
        yield dict(zip(axes, values, strict=True))


def _opened(call: Call, is_from_range: bool) -> calls.OpenNetwork | SubrelError:
    """The network of `call`, or why there is none. One that was named outright must make sense."""
    try:
        return calls.OpenNetwork(call)
    except TooLargeError as error:
        return error
    except InputError as error:
        if is_from_range:
            return error
        raise


def _label(source: Any, network: calls.OpenNetwork | SubrelError) -> str:
    """A network as its results name it: as it was typed, or else by its own name."""
    if isinstance(source, str) or isinstance(network, SubrelError):
        return str(source)
    return network.network.label


class _IdleOptions:
    """Finds the options that a case has no use for, but another case has.

    One that no case can use is kept, so that it is refused as in a single run.
    """

    def __init__(self, pairs: Sequence[tuple[Call, calls.OpenNetwork | SubrelError]]) -> None:
        usable = (
            call.options.keys() - self._unusable(call, network)
            for call, network in pairs
            if isinstance(network, calls.OpenNetwork)
        )
        self._used = set(chain.from_iterable(usable))
        self._noted: set[str] = set()

    @staticmethod
    def _unusable(call: Call, network: calls.OpenNetwork | SubrelError) -> set[str]:
        unusable: set[str] = set()
        if "method" in call.command.keywords:
            method = call.options.get("method", "auto")
            unusable |= {name for name in call.options if method not in OPTIONS[name].methods}
            if calls.searches(call):
                unusable.discard("budget")
        if isinstance(network, calls.OpenNetwork):
            unusable |= network.network.foreign_options & call.options.keys()
        return unusable

    def of(self, call: Call, network: calls.OpenNetwork | SubrelError) -> set[str]:
        """The options to leave out of `call`. One on the shape is worth a note."""
        idle = self._unusable(call, network) & self._used
        for name in sorted(idle & call.command.opening - call.command.keywords - self._noted):
            self._noted.add(name)
            label = plain(_label(call.argument, network))
            note(f"{option(name)} has no effect on {label}, or on any network of its kind")
        return idle
