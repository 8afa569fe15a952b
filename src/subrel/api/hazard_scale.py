"""The values of one fault option on a common scale, for choosing the points of a curve.

Along a curve one option changes. It may be a probability, a time or a number of faults, so its
values are named by the *hazard* h = -ln p of an element that works with probability p. For example,
h = 0.01 becomes ``p="0.99"``, or ``time="10"`` at a failure rate of 0.001, or ``fault_count="5"``
among 500 nodes.

The *level* of a hazard is that option's value, except that it is 1 - p for a chance to work. So a
level always grows with the hazard. Levels have few digits, since people read them in commands.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from subrel.api.cases import read_fault_model
from subrel.errors import collecting_notes
from subrel.networks.topology import Topology
from subrel.options.entries import Measure
from subrel.options.table import FAILURE_RATES, OPTIONS, REPAIRS

# A choice: a smaller probability of failure is given as q, since p would be a row of nines.
TINY_Q = 1e-5
_RELAXATIONS = 8  # a choice: an element is then within exp(-8) of its steady state


def rounded(number: float, digits: int = 2) -> Decimal:
    """`number` to so many significant digits."""
    return Decimal(f"{number:.{digits - 1}e}").normalize()


def _as_text(number: Decimal) -> str:
    """`number` as a user would type it: with an exponent only if it is very small or large."""
    if number == 0 or Decimal("1e-6") <= number < 10**9:
        return f"{number.normalize():f}"
    return f"{number.normalize():e}"


class HazardScale:
    """The levels of the option `name`, beside the other fault `options`, in a `topology`."""

    def __init__(self, name: str, options: Mapping[str, Any], topology: Topology) -> None:
        self.name = name
        self.measure = OPTIONS[name].measure
        self.node_count = topology.node_count
        self.settled: Decimal | None = None  # with repair, the time at which R has levelled off
        self._highest_rate = 1.0
        self._unit = ""  # it follows each value in the text of the option
        if self.measure is Measure.TIME:
            deciding = (*FAILURE_RATES, *REPAIRS, "node_p", "encoding")
            with collecting_notes():  # the question itself will read the table again
                faults, _ = read_fault_model(topology, {key: options.get(key) for key in deciding})
            self._highest_rate = float(max(faults.failure_rates, default=1))
            self._unit = "h" if faults.in_hours else ""
            if relaxation := faults.relaxation_time():
                self.settled = rounded(float(_RELAXATIONS * relaxation))

    def level(self, hazard: float) -> Decimal:
        """A hazard as a time, a count of faults, or else the probability to fail."""
        if self.measure is Measure.TIME:
            return rounded(hazard / self._highest_rate)
        q = -math.expm1(-hazard)
        if self.measure is Measure.FAULT_COUNT:
            return Decimal(round(q * self.node_count))
        if q < 0.9:
            return rounded(q)
        return 1 - rounded(math.exp(-hazard), 1)  # round p, since q would round to 1

    def _values(self, levels: Sequence[Decimal]) -> tuple[str, list[Decimal]]:
        """The option that expresses these levels, and its value for each."""
        name = self.name
        if name == "p" and any(0 < q < TINY_Q for q in levels):
            name = "q"
        if OPTIONS[name].measure is Measure.CHANCE_TO_WORK:
            return name, [1 - q for q in levels]
        return name, list(levels)

    def as_list(self, levels: Sequence[Decimal], ascending: bool = False) -> dict[str, str]:
        """The option and its text for these levels: in their order, or with `ascending` values."""
        name, values = self._values(levels)
        if ascending:
            values.sort()
        return {name: ",".join(_as_text(value) + self._unit for value in values)}

    def as_range(self, levels: Sequence[Decimal]) -> dict[str, str]:
        """The option and its text ``start:stop:count`` for evenly spaced levels."""
        name, ends = self._values([levels[0], levels[-1]])
        start, stop = (_as_text(end) + self._unit for end in sorted(ends))
        return {name: f"{start}:{stop}:{len(levels)}"}

    def evenly(self, first: Decimal, last: Decimal, count: int) -> list[Decimal]:
        """About `count` evenly spaced levels that reach from `first` to `last`."""
        # A step of one significant digit, from a multiple of it, keeps all values short.
        step = Decimal(1)
        if last > first:
            step = rounded(float(last - first) / (count - 1), 1)
        if self.measure is Measure.FAULT_COUNT:
            step = max(step.to_integral_value(), Decimal(1))
        first = first // step * step
        steps = math.ceil((last - first) / step)
        if self.measure is not Measure.TIME:  # probabilities end at 1, and counts at all nodes
            highest = self.node_count if self.measure is Measure.FAULT_COUNT else 1
            steps = min(steps, int((highest - first) // step))
        return [first + index * step for index in range(max(steps, 1) + 1)]
