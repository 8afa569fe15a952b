"""How things fail in a study: at the user's points, or else at ones that span the fall of R.

A *study* is the work behind one report, and its *page* is what the reader gets.

A *point* gives every fault option one value. Along a curve one option, the *swept* one, changes.
It may be a probability, a time or a number of faults, so the parts of a study name its values on
one scale: the *hazard* h = -ln p of an element that works with probability p. For example,
h = 0.01 becomes ``p="0.99"``, or ``time="10"`` at a failure rate of 0.001, or ``fault_count="5"``
among 500 nodes.

Values are rounded to few digits and returned as text, since the page prints them in commands.
"""

from __future__ import annotations

import math
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from subrel.api.system import System
from subrel.errors import InputError, TooLargeError, collecting_notes, option
from subrel.model.faults import WAYS_TO_FAIL
from subrel.model.numbers import is_single, show
from subrel.options.entries import Measure, OptionGroup
from subrel.options.keywords import parse
from subrel.options.table import FAILURE_RATES, OPTIONS, names

OptionValues: TypeAlias = dict[str, Any]  # keywords of the API, with their values
_DEFAULT_P = "0.99"
_DEFAULT_HAZARD = 0.01  # about the same point, for a sweep over time
# A choice: a smaller probability of failure is given as q, since p would be a row of nines.
TINY_Q = 1e-5
_PHRASES = {"p": "p = {}", "q": "q = {}", "time": "time {}", "fault_count": "{} faulty nodes"}


class FallOfR(NamedTuple):
    """The hazards at which R begins to fall, has fallen halfway, and has nearly stopped falling."""

    start: float
    middle: float
    end: float


def _rounded(number: float, digits: int = 2) -> Decimal:
    """`number` to so many significant digits."""
    return Decimal(f"{number:.{digits - 1}e}").normalize()


def _as_text(number: Decimal) -> str:
    """`number` as a user would type it: with an exponent only if it is very small or large."""
    if number == 0 or Decimal("1e-6") <= number < 10**9:
        return f"{number.normalize():f}"
    return f"{number.normalize():e}"


class Conditions:
    """Chooses the fault options for each question of a study.

    Attributes:
        options: The user's fault options, in the order of the table of options.
        listed: The option for which the user gave a list, if any.
        swept: The option that changes along a curve.
        rates: The failure rates among `options`.
        repaired: Whether there is a repair rate.
        all_default: Whether the user gave no fault option, so that the study chooses all points.
    """

    def __init__(self, system: System, options: OptionValues, workers: int | None) -> None:
        self.system = system
        self.workers = workers
        self.subnetworks = system.requirement.subnetworks
        self.options = {name: options[name] for name in OPTIONS if name in options}
        entries = [OPTIONS[name] for name in self.options]
        sweepable = [entry for entry in entries if entry.many]  # these may be lists

        lists = [entry.name for entry in sweepable if not is_single(options[entry.name])]
        if len(lists) > 1:
            raise InputError(
                "a report sweeps one option", f"give {option(lists[1])} a single value"
            )
        self.listed = lists[0] if lists else None
        self.rates = {name: options[name] for name in FAILURE_RATES if name in options}
        self.links_fail = any(entry.element == "link" for entry in entries)
        self.repaired = "repair_rate" in options
        self.all_default = options.keys() <= {"encoding"}  # that only says how to read files

        # The options that give the nodes or the links a probability, or a count of faults
        timeless = [entry.name for entry in sweepable if entry.element in ("node", "link")]
        self._needs_p = not timeless and not self.rates  # so the study must supply a p
        self.swept = self._choose_swept(timeless)
        self._measure = OPTIONS[self.swept].measure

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
            return {"time": 1} | self.options
        return self.options

    # From hazards to options

    def _level(self, hazard: float) -> Decimal:
        """The *level* of a hazard: a time, a count of faults, or else the probability to fail.

        It is the swept option's value, except that it stands for 1 - p where p is swept. So a
        level always grows with the hazard.
        """
        if self._measure is Measure.TIME:
            highest_rate = max(parse(name, rate) for name, rate in self.rates.items())
            return _rounded(hazard / float(highest_rate))
        q = -math.expm1(-hazard)
        if self._measure is Measure.FAULT_COUNT:
            return Decimal(round(q * self.subnetworks.node_count))
        if q < 0.9:
            return _rounded(q)
        return 1 - _rounded(math.exp(-hazard), 1)  # round p, since q would round to 1

    @cached_property
    def _unswept_options(self) -> OptionValues:
        """The user's options, less the swept one and those that would contradict it."""
        dropped = {self.swept}
        if self.swept in ("p", "q"):
            dropped |= {name for name in WAYS_TO_FAIL["node"] if OPTIONS[name].many}
        if self.swept == "p" and self.repaired:  # p takes the place of the nodes' rate
            dropped.add("rate")
            if self.rates.keys() == {"rate"}:  # then nothing else is repaired
                dropped |= {"repair_rate", "time"}
        return {name: value for name, value in self.options.items() if name not in dropped}

    def _swept_values(self, levels: list[Decimal]) -> tuple[str, list[Decimal]]:
        """The option that expresses these levels, and its value for each."""
        name = self.swept
        if name == "p" and any(0 < q < TINY_Q for q in levels):
            name = "q"
        if OPTIONS[name].measure is Measure.CHANCE_TO_WORK:
            return name, [1 - q for q in levels]
        return name, levels

    def _at_levels(self, levels: list[Decimal]) -> OptionValues:
        """The options for a list of levels, in their order."""
        name, values = self._swept_values(levels)
        return self._unswept_options | {name: ",".join(map(_as_text, values))}

    def at_hazards(self, hazards: list[float]) -> OptionValues:
        """The options for these hazards. Those that round to one level give one point."""
        levels = dict.fromkeys(self._level(hazard) for hazard in hazards)
        return self._at_levels(list(levels))

    def between_hazards(self, low: float, high: float, count: int) -> OptionValues:
        """The options for about `count` evenly spaced points from hazard `low` to `high`.

        If the user has listed the points, those are taken instead.
        """
        if self.listed:
            return self.options
        # A curve that would begin near 0 may as well begin there.
        first = self._level(low) if low > high / 8 else Decimal(0)
        last = self._level(high)

        # A step of one significant digit, from a multiple of it, keeps all values short.
        step = Decimal(1)
        if last > first:
            step = _rounded(float(last - first) / (count - 1), 1)
        if self._measure is Measure.FAULT_COUNT:
            step = max(step.to_integral_value(), Decimal(1))
        first = first // step * step
        steps = math.ceil((last - first) / step)
        if self._measure is not Measure.TIME:  # probabilities end at 1, and counts at all nodes
            highest = self.subnetworks.node_count if self._measure is Measure.FAULT_COUNT else 1
            steps = min(steps, int((highest - first) // step))
        steps = max(steps, 1)

        name, ends = self._swept_values([first, first + steps * step])
        start, stop = sorted(ends)
        return self._unswept_options | {name: f"{_as_text(start)}:{_as_text(stop)}:{steps + 1}"}

    # Where R falls

    @cached_property
    def subnetwork_size(self) -> float:
        """The nodes of a subnetwork, or a guess of 4 if they differ. It only scales the curves."""
        return float(self.subnetworks.size or 4)

    @cached_property
    def fall(self) -> FallOfR:
        """Where R falls, as small pilot samples show it. If they show nothing, it is a guess."""
        # The mean number of intact subnetworks is count * exp(-size * hazard), and bounds R.
        # At `high` it is below exp(-8), unless an element's own p gets that small first.
        high = min((math.log(self.system.count + 1) + 8) / self.subnetwork_size, 8)
        low = min(high, 1 / self.subnetwork_size) * 1e-5
        fall = FallOfR(high / 30, high / 4, high)
        for _ in range(2):  # first on a coarse scale, and then within the fall
            sampled_fall = self._sample_fall(low, high)
            if sampled_fall is not None:
                fall = sampled_fall
                low = fall.start
                high = fall.end
        return fall

    def _sample_fall(self, low: float, high: float) -> FallOfR | None:
        """The fall in a pilot sample between two hazards. None if it shows none, or is too large.

        The pilot's size is a choice: it need only place the ends of a curve.
        """
        hazard_by_level = {self._level(h): h for h in np.geomspace(low, high, 24).tolist()}
        options = self._at_levels(list(hazard_by_level))
        try:
            with collecting_notes():
                pilot = self.system.reliability(
                    **options,
                    method="monte-carlo",
                    trials=400,
                    seed=1,
                    max_time=3,
                    workers=self.workers,
                )
        except TooLargeError:
            return None
        estimates = pilot if isinstance(pilot, list) else [pilot]
        curve = np.array([float(estimate) for estimate in estimates])
        if curve.max() <= 1.5 * curve.min() or curve.max() <= 0.01:  # nearly flat, or nearly 0
            return None

        # The other options may keep R from 1 or from 0, so scale the curve to run from 1 to 0.
        heights = (curve - curve.min()) / np.ptp(curve)

        def first_below(height: float) -> int:
            return int(np.argmax(heights < height))

        hazards = list(hazard_by_level.values())
        return FallOfR(
            start=hazards[max(first_below(0.995) - 1, 0)],
            middle=hazards[first_below(0.5)],
            end=hazards[first_below(0.005)],
        )

    # The options for each kind of question

    def curve(self, count: int) -> OptionValues:
        """The options for a curve of about `count` points that spans the fall of R."""
        return self.between_hazards(self.fall.start, self.fall.end, count)

    @cached_property
    def point(self) -> OptionValues:
        """The options for one point: the user's, the middle of the user's list, or a default."""
        if self.listed:
            values = parse(self.listed, self.options[self.listed])
            return self.options | {self.listed: show(values[len(values) // 2])}
        if self.swept == "time" and "time" not in self.options:
            return self.at_hazards([_DEFAULT_HAZARD])
        if self._needs_p:
            return self.options | {"p": _DEFAULT_P}
        return dict(self.options)

    @property
    def mttf_options(self) -> OptionValues:
        """The options for a mean time to failure. With no rate, a node's mean life is the unit."""
        if not self.rates:
            return {"rate": 1}
        on_lifetimes = names(OptionGroup.LIFETIMES)
        return {name: value for name, value in self.point.items() if name in on_lifetimes}


def in_words(options: OptionValues) -> str:
    """Fault options for a sentence, such as "p = 0.9, link p 0.99"."""
    phrases = []
    for name, value in options.items():
        if name == "encoding":
            continue
        phrase = _PHRASES.get(name, name.replace("_", " ") + " {}")
        phrases.append(phrase.format(value if is_single(value) else "as listed"))
    return ", ".join(phrases)
