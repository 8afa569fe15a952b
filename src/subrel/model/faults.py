"""How things fail.

Elements fall into classes that share one reliability p: class 0 is the nodes, class 1 the links,
and each distinct value in a table of node reliabilities adds a class. The classes of failure
domains come last. The number of a class is called `kind`.

A `Point` gives every class its p. The *hazard* of an element is its cumulative hazard, -ln p.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import arb

from subrel.model.durations import UNIT
from subrel.numeric.balls import ball, log_binomial
from subrel.numeric.precision import precision
from subrel.numeric.real import Real

NODE = 0
LINK = 1
_ONE = Fraction(1)
# A choice: a binomial ratio with up to so many factors is multiplied out, else taken from lgamma.
_MOST_EXACT_FACTORS = 64


@dataclass(frozen=True)
class Chance:
    """The chance p that an element works: exp(-`rate` * `time`) with a rate, and else `value`."""

    value: Fraction = _ONE
    rate: Fraction = Fraction(0)
    time: Fraction = Fraction(0)

    @cached_property
    def sure(self) -> bool:
        """Whether the element never fails."""
        return self.value == 1 and self.rate * self.time == 0

    @property
    def dead(self) -> bool:
        """Whether the element never works."""
        return self.value == 0

    def works(self) -> arb:
        """The chance p that the element works."""
        if self.rate:
            return (-self.hazard()).exp()
        return ball(self.value)

    def fails(self) -> arb:
        """1 - p, with its digits even where p is near 1."""
        if self.rate:
            return -(-self.hazard()).expm1()
        return ball(1 - self.value)

    def hazard(self) -> arb:
        """-ln p. Hazards of independent elements add."""
        if self.rate:
            return ball(self.rate * self.time)
        if self.value < 0.5:
            return -ball(self.value).log()
        return -ball(self.value - 1).log1p()

    @cached_property
    def rough_hazard(self) -> float:
        """-ln p as a double. It is infinite only if p = 0."""
        if self.dead:
            return math.inf
        with precision(80):
            return min(float(self.hazard()), 1e300)

    @property
    def is_fraction(self) -> bool:
        """Whether p is exactly the fraction `value`."""
        return not self.rate

    def printed(self) -> tuple[Real, Real]:
        """p and 1 - p. Leading nines of p do not count against its digits."""
        with precision(128):
            fails = Real(1 - self.value) if self.is_fraction else Real.of(self.fails())
        leading_nines = 0 if self.sure else math.floor(-fails.log10)
        digits = 17 + max(0, leading_nines - 2)  # the first two nines do count
        with precision(4 * digits + 512):  # a digit takes 3.3 bits, and the rest is spare
            if not self.is_fraction:
                return Real.of(self.works(), digits=digits), fails
        return Real(self.value, digits=digits), fails


@dataclass(frozen=True)
class Repaired(Chance):
    """The availability of an element that fails at the rate L and is repaired at the rate M.

    If it worked at time 0, it works at time t with the chance A + (1 - A) exp(-(L + M) t), where
    A = M / (L + M) is its availability in the steady state.

    Attributes:
        value: A.
        failure: L. The inherited `rate` stays 0.
        steady: Whether the steady state is meant, and not the time t = `time`.
        ahead: A further time without repair, through which the element must work too. Outage
            rates are derivatives by this.
    """

    failure: Fraction = Fraction(0)
    steady: bool = True
    ahead: Fraction = Fraction(0)

    @cached_property
    def sure(self) -> bool:
        return not self.steady and self.time == 0 and self.ahead == 0

    @property
    def is_fraction(self) -> bool:
        return self.steady and not self.ahead

    def works(self) -> arb:
        if self.is_fraction:
            return ball(self.value)
        return (-self.hazard()).exp()

    def fails(self) -> arb:
        if self.is_fraction:
            return ball(1 - self.value)
        return -(-self.hazard()).expm1()

    def hazard(self) -> arb:
        hazard_ahead = ball(self.failure * self.ahead)
        if self.steady:
            return super().hazard() + hazard_ahead
        unavailability = 1 - self.value  # L / (L + M)
        total_rate = self.failure / unavailability  # L + M
        exponent = -ball(total_rate * self.time)
        down = -ball(unavailability) * exponent.expm1()
        if down < 0.5:  # take the logarithm from the smaller chance, which keeps its digits
            return hazard_ahead - (-down).log1p()
        up = ball(self.value) + ball(unavailability) * exponent.exp()
        return hazard_ahead - up.log()


SURE = Chance()


@dataclass(frozen=True)
class Point:
    """A chance to work for each class: one point of a reliability curve.

    With `fault_count`, nodes do not fail independently. Exactly that many of the `nodes` nodes
    fail, with all choices equally likely, and the chance of class 0 is the share that works.
    `in_hours` says that the user's times had units, so that times are hours and rates are per hour.
    """

    chances: tuple[Chance, ...]
    time: Fraction | None = None
    fault_count: int | None = None
    nodes: int = 0
    in_hours: bool = False

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Points are looked up often, and fractions are slow to hash."""
        return hash((self.chances[:2], self.time, self.fault_count))

    @property
    def unit(self) -> str | None:
        """The unit of time as results name it, if there is one."""
        return UNIT if self.in_hours else None

    def repaired(self, kinds: Iterable[int]) -> dict[int, Repaired]:
        """Each class in `kinds` whose elements are repaired, with its chance."""
        chances = ((kind, self.chances[kind]) for kind in sorted(kinds))
        return {kind: chance for kind, chance in chances if isinstance(chance, Repaired)}

    def powers(self, kind: int, exponents: Iterable[int]) -> dict[int, arb]:
        """For each e in `exponents`, the chance that e fixed elements of class `kind` all work."""
        if kind == NODE and self.fault_count is not None:
            return {e: self._spared(e, self.fault_count) for e in set(exponents)}
        # Each power is made from the one before. The gaps repeat, so their powers are kept.
        p = self.chances[kind].works()
        gap_powers: dict[int, arb] = {0: arb(1)}
        powers = {}
        power = arb(1)
        previous = 0
        for exponent in sorted(set(exponents)):
            gap = exponent - previous
            if gap not in gap_powers:
                gap_powers[gap] = p**gap
            power = power * gap_powers[gap]
            powers[exponent] = power
            previous = exponent
        return powers

    def _spared(self, size: int, faults: int) -> arb:
        """The chance that `faults` random nodes of all N miss `size` fixed ones.

        It is C(N - size, faults) / C(N, faults), in which `size` and `faults` may change places.
        """
        if size + faults > self.nodes:
            return arb(0)
        few, many = sorted((size, faults))
        if few <= _MOST_EXACT_FACTORS:
            return arb(math.perm(self.nodes - many, few)) / math.perm(self.nodes, few)
        return (log_binomial(self.nodes - many, few) - log_binomial(self.nodes, few)).exp()

    def hazard(self, sizes: Iterable[tuple[int, int]]) -> arb:
        """-ln of the chance that a set works, from its (class, number of elements) pairs."""
        total = arb(0)
        for kind, size in sizes:
            if size == 0:
                continue
            if kind == NODE and self.fault_count is not None:
                total -= self._spared(size, self.fault_count).log()
            else:
                total += size * self.chances[kind].hazard()
        return total

    def snapped(self, value: arb) -> arb:
        """The ball `value`, or exactly 0 where that can be proven.

        `value` must be a sum of whole multiples of chances that depend on the nodes alone. With F
        faults among N nodes it is then a multiple of 1 / C(N, F), so anything smaller is 0.
        """
        if self.fault_count is not None and value.contains(0):
            least_nonzero = (-log_binomial(self.nodes, self.fault_count)).exp()
            if value.abs_upper() < least_nonzero:
                return arb(0)
        return value
