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
from subrel.errors import InputError, TooLargeError, collecting_notes, flag
from subrel.model.numbers import is_single, numbers, positive, show

Given: TypeAlias = dict[str, Any]
_RATES = ("rate", "link_rate", "domain_rate")
_LISTS = ("time", "fault_count", "p", "q", "link_p", "domain_p")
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
    """`given` says how things fail. It is checked here, before any work."""

    def __init__(self, system: System, given: Given) -> None:
        self.system, self.given = system, given
        lists = [name for name in _LISTS if not is_single(given.get(name, 0))]
        if len(lists) > 1:
            raise InputError(f"a report sweeps one option; give {flag(lists[1])} a single value")
        self.listed = lists[0] if lists else None
        self.rates = {name: given[name] for name in _RATES if name in given}
        self.has_links = bool(given.keys() & {"link_p", "link_rate"})
        self.repaired = "repair_rate" in given
        self.chosen = not given.keys() - {"encoding"}  # whether the study chooses all points
        timed = bool(self.rates) and not self.repaired
        swept = (name for name in _LISTS[1:] if name in given and name != "domain_p")
        self.swept = self.listed or (
            "time" if timed else "p" if self.repaired else next(swept, "p")
        )
        with collecting_notes():
            system._conditions(
                *self._split(
                    given
                    | ({"time": 1} if timed and "time" not in given else {})
                    | ({"p": 1} if self._lacks_nodes else {})
                )
            )

    @property
    def _lacks_nodes(self) -> bool:
        return not self.given.keys() & {*_LISTS[1:5], *_RATES}

    @staticmethod
    def _split(given: Given) -> tuple[Any, Any]:
        return given.get("p"), {name: own for name, own in given.items() if name != "p"}

    @cached_property
    def _others(self) -> Given:
        """The options that stay as they are along a curve."""
        gone = {self.swept, *(("p", "q") if self.swept in ("p", "q") else ())}
        if self.swept == "p" and self.repaired:  # the curve is that of the nodes' availability
            gone |= (
                {"rate"}
                if len(self.rates) > 1 or "rate" not in self.rates
                else {"rate", "repair_rate", "time"}
            )
        return {name: own for name, own in self.given.items() if name not in gone}

    def _option(self, values: list[Decimal], count: int | None = None) -> Given:
        """The options for these values of `_value`, or for `count` from the first to the last."""
        name = self.swept
        if name in ("p", "q"):
            name = "q" if self.swept == "q" or min(filter(None, values), default=1) < 1e-5 else "p"
        if name in ("p", "link_p", "domain_p"):
            values = [1 - own for own in values][:: -1 if count else 1]
        texts = list(map(_written, values))
        return self._others | {
            name: f"{texts[0]}:{texts[-1]}:{count}" if count else ",".join(texts)
        }

    def _value(self, hazard: float) -> Decimal:
        """A time, a count of faults, or else the chance to fail."""
        if self.swept == "time":
            return _rounded(
                hazard / max(float(positive(own, "a rate")) for own in self.rates.values())
            )
        fails = -math.expm1(-hazard)
        if self.swept == "fault_count":
            return Decimal(round(fails * self.system._copies.node_count))
        return _rounded(fails) if fails < 0.9 else 1 - _rounded(math.exp(-hazard), 1)

    def at(self, hazards: list[float]) -> Given:
        """The options for these hazards."""
        return self._option(list(dict.fromkeys(map(self._value, hazards))))

    def between(self, low: float, high: float, count: int) -> Given:
        """The options for a curve over these hazards, unless the user has listed its points."""
        if self.listed:
            return self.given
        first, last = self._value(low) if low > high / 8 else Decimal(0), self._value(high)
        step = _rounded(float(last - first) / (count - 1), 1) if last > first else Decimal(1)
        if self.swept == "fault_count":
            step = max(step.to_integral_value(), Decimal(1))
        most = (
            self.system._copies.node_count
            if self.swept == "fault_count"
            else math.inf
            if self.swept == "time"
            else 1
        )
        first = first // step * step
        steps = max(
            min(
                math.ceil((last - first) / step),
                int((Decimal(most) - first) // step) if most < math.inf else 10**6,
            ),
            1,
        )
        return self._option([first, first + steps * step], steps + 1)

    @cached_property
    def size(self) -> float:
        """The elements of a subnetwork, roughly."""
        return float(self.system._copies.size or 4)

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
                    **given, method="monte-carlo", trials=400, seed=1, max_time=3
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

    def curve(self, count: int) -> Given:
        """The options for a curve of about `count` points."""
        return self.between(self.fall[0], self.fall[2], count)

    @cached_property
    def point(self) -> Given:
        """The options for one point: the user's, the middle of the user's list, or a default."""
        if self.listed:
            values = numbers(
                self.given[self.listed], flag(self.listed), whole=self.listed == "fault_count"
            )
            return self.given | {self.listed: show(values[len(values) // 2])}
        if self.swept == "time" and "time" not in self.given:
            return self.at([0.01])
        return self.given | ({"p": _DEFAULT_P} if self._lacks_nodes else {})

    @property
    def lives(self) -> Given:
        """The options for a mean time. Without a rate, a node's mean life is the unit."""
        kept = ("domains", "domain_p", "encoding") if self.rates else ()
        return (self.rates or {"rate": 1}) | {
            name: self.point[name] for name in kept if name in self.point
        }

    def in_words(self, given: Given) -> str:
        """Options on how things fail, for a sentence."""
        names = {"p": "p = {}", "q": "q = {}", "time": "time {}", "fault_count": "{} faulty nodes"}
        said = (
            names.get(name, name.replace("_", " ") + " {}").format(
                own if is_single(own) else "as listed"
            )
            for name, own in given.items()
            if name != "encoding"
        )
        return ", ".join(said)
