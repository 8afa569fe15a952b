"""The points of a study: those that the user gave, or else ones that span the fall of R.

One option is *swept*. Its values go by the hazard that they give an element.
"""

from __future__ import annotations

import math
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from subrel.api.system import System
from subrel.errors import InputError, TooLargeError, collecting_notes, option
from subrel.model.faults import WAYS_TO_FAIL
from subrel.model.numbers import is_single, show
from subrel.options.entries import Measure, OptionGroup
from subrel.options.keywords import parse
from subrel.options.table import FAILURE_RATES, OPTIONS, names

OptionValues: TypeAlias = dict[str, Any]
_DEFAULT_P = "0.99"


def _rounded(value: float, digits: int = 2) -> Decimal:
    return Decimal(f"{value:.{digits - 1}e}").normalize()


def _written(value: Decimal) -> str:
    return (
        f"{value.normalize():f}"
        if not value or Decimal("1e-6") <= value < 10**9
        else f"{value.normalize():e}"
    )


class Conditions:
    """`given` says how things fail.

    Attributes:
        listed: The option for which the user gave a list, if any.
        swept: The option that changes along a curve.
        chosen: Whether the user gave nothing, so that the study chooses all points.
    """

    def __init__(self, system: System, given: OptionValues, workers: int | None) -> None:
        self.system = system
        self.workers = workers
        self.subnetworks = system.requirement.subnetworks
        self.given = {name: given[name] for name in OPTIONS if name in given}
        entries = [OPTIONS[name] for name in self.given]

        lists = [entry.name for entry in entries if entry.many and not is_single(given[entry.name])]
        if len(lists) > 1:
            raise InputError(
                "a report sweeps one option", f"give {option(lists[1])} a single value"
            )
        self.listed = lists[0] if lists else None
        self.rates = {name: given[name] for name in FAILURE_RATES if name in given}
        self.has_links = any(entry.element == "link" for entry in entries)
        self.repaired = "repair_rate" in given
        self.chosen = not given.keys() - {"encoding"}

        # The options that give the nodes or the links a chance, or a count of faults.
        fixed = [
            entry.name for entry in entries if entry.many and entry.element in ("node", "link")
        ]
        self._lacks_nodes = not fixed and not self.rates
        if self.listed:
            self.swept = self.listed
        elif self.rates and not self.repaired:
            self.swept = "time"
        elif fixed and not self.repaired:
            self.swept = fixed[0]
        else:
            self.swept = "p"
        if OPTIONS[self.swept].measure is None:  # it has a scale of its own, so p stands in for it
            self.swept = "p"
        self._measure = OPTIONS[self.swept].measure

    def without(self, name: str) -> Conditions:
        """The conditions without the option `name`."""
        others = {other: value for other, value in self.given.items() if other != name}
        return Conditions(self.system, others, self.workers)

    @property
    def completed(self) -> OptionValues:
        """The user's options, with a stand-in for the one that the study will choose."""
        if self._lacks_nodes:
            return self.given | {"p": 1}
        if self.rates and not self.repaired:
            return {"time": 1} | self.given
        return self.given

    @cached_property
    def _others(self) -> OptionValues:
        """The options that stay as they are along a curve."""
        gone = {self.swept}
        if self.swept in ("p", "q"):
            gone |= {name for name in WAYS_TO_FAIL["node"] if OPTIONS[name].many}
        if self.swept == "p" and self.repaired:  # the curve is that of the nodes' availability
            gone |= (
                {"rate"}
                if len(self.rates) > 1 or "rate" not in self.rates
                else {"rate", "repair_rate", "time"}
            )
        return {name: own for name, own in self.given.items() if name not in gone}

    def _option(self, values: list[Decimal], count: int | None = None) -> OptionValues:
        """The options for these values of `_value`, or for `count` from the first to the last."""
        name = self.swept
        if name in ("p", "q"):
            name = "q" if self.swept == "q" or min(filter(None, values), default=1) < 1e-5 else "p"
        if OPTIONS[name].measure is Measure.CHANCE_TO_WORK:
            values = [1 - own for own in values][:: -1 if count else 1]
        texts = list(map(_written, values))
        return self._others | {
            name: f"{texts[0]}:{texts[-1]}:{count}" if count else ",".join(texts)
        }

    def _value(self, hazard: float) -> Decimal:
        """A time, a count of faults, or else the chance to fail."""
        if self._measure is Measure.TIME:
            fastest = max(parse(name, rate) for name, rate in self.rates.items())
            return _rounded(hazard / float(fastest))
        fails = -math.expm1(-hazard)
        if self._measure is Measure.FAULT_COUNT:
            return Decimal(round(fails * self.subnetworks.node_count))
        return _rounded(fails) if fails < 0.9 else 1 - _rounded(math.exp(-hazard), 1)

    def at(self, hazards: list[float]) -> OptionValues:
        """The options for these hazards."""
        return self._option(list(dict.fromkeys(map(self._value, hazards))))

    def between(self, low: float, high: float, count: int) -> OptionValues:
        """The options for a curve over these hazards, unless the user has listed its points."""
        if self.listed:
            return self.given
        first, last = self._value(low) if low > high / 8 else Decimal(0), self._value(high)
        step = _rounded(float(last - first) / (count - 1), 1) if last > first else Decimal(1)
        if self._measure is Measure.FAULT_COUNT:
            step = max(step.to_integral_value(), Decimal(1))
        first = first // step * step
        steps = math.ceil((last - first) / step)
        if self._measure is not Measure.TIME:  # chances end at 1, and counts at all nodes
            most = self.subnetworks.node_count if self._measure is Measure.FAULT_COUNT else 1
            steps = min(steps, int((most - first) // step))
        steps = max(steps, 1)
        return self._option([first, first + steps * step], steps + 1)

    @cached_property
    def size(self) -> float:
        """The elements of a subnetwork, roughly."""
        return float(self.subnetworks.size or 4)

    @cached_property
    def fall(self) -> tuple[float, float, float]:
        """The hazards at which R has begun to fall, is halfway, and is nearly 0."""
        top = min((math.log(self.system.count + 1) + 8) / self.size, 8)
        low, high = min(top, 1 / self.size) * 1e-5, top
        found = (top / 30, top / 4, top)
        for _ in range(2):  # first on a coarse scale, and then within the fall
            hazards = {self._value(h): h for h in np.geomspace(low, high, 24).tolist()}
            given = self._option(list(hazards))
            with suppress(TooLargeError), collecting_notes():
                curve = self.system.reliability(
                    **given,
                    method="monte-carlo",
                    trials=400,
                    seed=1,
                    max_time=3,
                    workers=self.workers,
                )
                values = np.array(
                    [float(own) for own in (curve if isinstance(curve, list) else [curve])]
                )
                if values.max() > 1.5 * values.min() and values.max() > 0.01:
                    shares, own = (values - values.min()) / np.ptp(values), list(hazards.values())
                    first, middle, last = (
                        int(np.argmax(shares < level)) for level in (0.995, 0.5, 0.005)
                    )
                    found = low, _, high = own[max(first - 1, 0)], own[middle], own[last]
        return found

    def curve(self, count: int) -> OptionValues:
        """The options for a curve of about `count` points."""
        return self.between(self.fall[0], self.fall[2], count)

    @cached_property
    def point(self) -> OptionValues:
        """The options for one point: the user's, the middle of the user's list, or a default."""
        if self.listed:
            values = parse(self.listed, self.given[self.listed])
            return self.given | {self.listed: show(values[len(values) // 2])}
        if self.swept == "time" and "time" not in self.given:
            return self.at([0.01])
        return self.given | ({"p": _DEFAULT_P} if self._lacks_nodes else {})

    @property
    def lives(self) -> OptionValues:
        """The options for a mean time. Without a rate, a node's mean life is the unit."""
        if not self.rates:
            return {"rate": 1}
        kept = names(OptionGroup.LIFETIMES)
        return {name: value for name, value in self.point.items() if name in kept}

    def in_words(self, given: OptionValues) -> str:
        """Options on how things fail, for a sentence."""
        forms = {"p": "p = {}", "q": "q = {}", "time": "time {}", "fault_count": "{} faulty nodes"}
        said = (
            forms.get(name, name.replace("_", " ") + " {}").format(
                own if is_single(own) else "as listed"
            )
            for name, own in given.items()
            if name != "encoding"
        )
        return ", ".join(said)
