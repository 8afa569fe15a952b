"""How things fail in a study: at the user's points, or else at ones that span the fall of R.

A *study* is the work behind one report, and its *page* is what the reader gets.

A *point* gives every fault option one value. Along a curve one option, the *swept* one, changes.
The parts of a study name its values by their hazards, as `api.hazard_scale` explains.
"""

from __future__ import annotations

from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

from subrel.api.cases import read_fault_model
from subrel.api.falls import Fall, find_fall, subnetwork_size
from subrel.api.hazard_scale import HazardScale
from subrel.api.system import System
from subrel.errors import InputError, collecting_notes, option
from subrel.model.durations import Hours, duration
from subrel.model.fault_model import WAYS_TO_FAIL
from subrel.model.numbers import is_single, show
from subrel.options.entries import OptionGroup
from subrel.options.keywords import parse
from subrel.options.table import FAILURE_RATES, OPTIONS, REPAIRS, names

OptionValues: TypeAlias = dict[str, Any]  # keywords of the API, with their values
_DEFAULT_P = "0.99"
_DEFAULT_HAZARD = 0.01  # about the same point, for a sweep over time
_PHRASES = {"p": "p = {}", "q": "q = {}", "time": "time {}", "fault_count": "{} faulty nodes"}


class Conditions:
    """Chooses the fault options for each question of a study.

    Attributes:
        options: The user's fault options, in the order of the table of options.
        listed: The option for which the user gave a list, if any.
        swept: The option that changes along a curve.
        rates: The options that give failure rates: as such, as an MTBF, or in a table of nodes.
        in_hours: Whether times have units.
        repaired: Whether an option says how long a repair takes.
        all_default: Whether the user gave no fault option, so that the study chooses all points.
    """

    def __init__(self, system: System, options: OptionValues, workers: int | None) -> None:
        self.system = system
        self.workers = workers
        self.subnetworks = system.requirement.subnetworks
        self.options = {name: _typed(name, options[name]) for name in OPTIONS if name in options}
        entries = [OPTIONS[name] for name in self.options]
        sweepable = [entry for entry in entries if entry.many]  # these may be lists

        lists = [entry.name for entry in sweepable if not is_single(self.options[entry.name])]
        if len(lists) > 1:
            raise InputError(
                "a report sweeps one option", f"give {option(lists[1])} a single value"
            )
        self.listed = lists[0] if lists else None
        with collecting_notes():  # the study says once how a table of nodes was read
            faults, _ = read_fault_model(self.subnetworks.topology, self.options)
        self.rates = [name for name in FAILURE_RATES if name in options]
        if any(isinstance(value, Hours) for value in faults.node_table):
            self.rates.append("node_p")
        self.in_hours = faults.in_hours
        self.links_fail = any(entry.element == "link" for entry in entries)
        self.repaired = any(name in options for name in REPAIRS)
        self.all_default = options.keys() <= {"encoding"}  # that only says how to read files

        # The options that give the nodes or the links a probability, or a count of faults
        timeless = [entry.name for entry in sweepable if entry.element in ("node", "link")]
        self._needs_p = not timeless and not self.rates  # so the study must supply a p
        self.swept = self._choose_swept(timeless)
        self._scale = HazardScale(self.swept, self.options, self.subnetworks.topology)

    def _choose_swept(self, timeless: list[str]) -> str:
        """The option to sweep. `timeless` are those on nodes and links that need no time."""
        if self.listed:
            swept = self.listed
        elif self.repaired:
            swept = "p"  # it stands for the availability of a node
        elif self.rates:
            swept = "time"
        elif timeless:
            swept = timeless[0]
        else:
            swept = "p"
        if OPTIONS[swept].measure is None:  # no hazard can be turned into a value of it
            return "p"
        return swept

    def without(self, name: str) -> Conditions:
        """The conditions without the option `name`."""
        others = {other: value for other, value in self.options.items() if other != name}
        return Conditions(self.system, others, self.workers)

    @property
    def with_placeholder(self) -> OptionValues:
        """The user's options, with any value for one that the study will choose, to check them."""
        if self._needs_p:
            return self.options | {"p": 1}
        if self.rates and not self.repaired:
            return {"time": "1h" if self.in_hours else 1} | self.options
        return self.options

    # From hazards to options

    @cached_property
    def _unswept_options(self) -> OptionValues:
        """The user's options, less the swept one and those that would contradict it."""
        dropped = {self.swept}
        if self.swept in ("p", "q"):
            dropped |= {name for name in WAYS_TO_FAIL["node"] if OPTIONS[name].many}
        if self.swept == "p" and self.repaired:  # p takes the place of the nodes' rate
            dropped |= {"rate", "mtbf"}
        return self.leaving_out(dropped, self.options)

    def leaving_out(self, dropped: set[str], options: OptionValues) -> OptionValues:
        """`options` without those `dropped`, and without the repairs and times then idle."""
        rates_left = set(self.rates) - dropped
        of_domains = {name for name in rates_left if OPTIONS[name].element == "domain"}
        idle = set()
        if not of_domains:
            idle.add("domain_mttr")
        if rates_left == of_domains and "domain_mttr" in options:
            idle |= {"mttr", "repair_rate"}
        if not rates_left:
            idle |= {*REPAIRS, "time"}
        return {name: value for name, value in options.items() if name not in dropped | idle}

    def at_hazards(self, hazards: list[float]) -> OptionValues:
        """The options for these hazards. Those that round to one level give one point."""
        levels = dict.fromkeys(self._scale.level(hazard) for hazard in hazards)
        return self._unswept_options | self._scale.as_list(list(levels))

    def between_hazards(self, low: float, high: float, count: int) -> OptionValues:
        """The options for about `count` evenly spaced points from hazard `low` to `high`.

        If the user has listed the points, those are taken instead.
        """
        if self.listed:
            return self.options
        # A curve that would begin near 0 may as well begin there.
        first = self._scale.level(low) if low > high / 8 else Decimal(0)
        levels = self._scale.evenly(first, self._scale.level(high), count)
        return self._unswept_options | self._scale.as_range(levels)

    # Where R falls

    @property
    def subnetwork_size(self) -> float:
        """The nodes of a subnetwork, by which curves are scaled."""
        return subnetwork_size(self.subnetworks)

    @cached_property
    def fall(self) -> Fall:
        """Where R falls, as small pilot samples show it. If they show nothing, it is a guess."""
        options = self._unswept_options | {"workers": self.workers}
        return find_fall(self.system.reliability, self.subnetworks, self._scale, options)

    # The options for each kind of question

    def curve(self, count: int) -> OptionValues:
        """The options for a curve of about `count` points that spans the fall of R."""
        return self.between_hazards(self.fall.start, self.fall.end, count)

    @cached_property
    def point(self) -> OptionValues:
        """The options for one point: the user's, the middle of the user's list, or a default."""
        if self.listed:
            values = parse(self.listed, self.options[self.listed])
            return self.options | {self.listed: as_text(values[len(values) // 2])}
        if self.swept == "time" and "time" not in self.options:
            return self.at_hazards([_DEFAULT_HAZARD])
        if self._needs_p:
            return self.options | {"p": _DEFAULT_P}
        return dict(self.options)

    @property
    def independent_point(self) -> OptionValues:
        """`point`, with a count of faults turned into the chance that gives as many on average."""
        point = dict(self.point)
        if "fault_count" in point:
            (faults,) = parse("fault_count", point.pop("fault_count"))
            point["p"] = str(1 - faults / self.subnetworks.node_count)
        return point

    @property
    def time_unit(self) -> str:
        """What a mean time to failure is counted in."""
        if not self.rates:
            return "mean lives of a node"
        return "hours" if self.in_hours else "the unit of the rates"

    @property
    def mttf_options(self) -> OptionValues:
        """The options for a mean time to failure. With no rate, a node's mean life is the unit."""
        if not self.rates:
            return {"rate": 1}
        on_lifetimes = names(OptionGroup.LIFETIMES)
        if "node_p" not in self.rates:  # like p, a table of chances says nothing about lifetimes
            on_lifetimes -= {"node_p"}
        return {name: value for name, value in self.point.items() if name in on_lifetimes}


def as_text(number: Fraction) -> str:
    """A number or a time as text that an option reads back exactly."""
    decimal = show(number)
    text = decimal if Fraction(decimal) == number else str(Fraction(number))
    return f"{text}h" if isinstance(number, Hours) else text


def _typed(name: str, value: Any) -> Any:
    """An option's value, with each length of time of Python as it would be typed in a command."""
    if isinstance(value, timedelta):
        return as_text(duration(value, option(name)))
    if isinstance(value, list | tuple) and name == "time":
        return [_typed(name, time) for time in value]
    return value


def in_words(options: OptionValues) -> str:
    """Fault options for a sentence, such as "p = 0.9, link p 0.99"."""
    phrases = []
    for name, value in options.items():
        if name == "encoding":
            continue
        words = name.replace("_", " ").replace("mtbf", "MTBF").replace("mttr", "MTTR")
        phrase = _PHRASES.get(name, words + " {}")
        phrases.append(phrase.format(value if is_single(value) else "as listed"))
    return ", ".join(phrases)
