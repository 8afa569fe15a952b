"""How things fail.

Elements fall into classes that share one reliability: class 0 is the nodes, class 1 the links,
and each distinct value in a table of node reliabilities adds a class. Those of failure domains come
last. A `Point` gives every class its chance to work.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product

from flint import arb

from subrel.errors import InputError, option
from subrel.model import limits
from subrel.model.numbers import (
    whole_numbers,
)
from subrel.numeric.balls import ball, log_binomial
from subrel.numeric.precision import precision
from subrel.numeric.real import Real

NODE, LINK = 0, 1
_ONE = Fraction(1)


@dataclass(frozen=True)
class Chance:
    """The chance that an element works: `value`, or exp(-`rate` * `time`)."""

    value: Fraction = _ONE
    rate: Fraction = Fraction(0)
    time: Fraction = Fraction(0)

    @cached_property
    def sure(self) -> bool:
        """Whether the element never fails."""
        return self.value == 1 and not self.rate * self.time

    @property
    def dead(self) -> bool:
        """Whether the element never works."""
        return self.value == 0

    def works(self) -> arb:
        """p."""
        return (-self.hazard()).exp() if self.rate else ball(self.value)

    def fails(self) -> arb:
        """1 - p, computed in its own right."""
        return -(-self.hazard()).expm1() if self.rate else ball(1 - self.value)

    def hazard(self) -> arb:
        """-ln p. Hazards of independent elements add."""
        if self.rate:
            return ball(self.rate * self.time)
        if self.value < 0.5:
            return -ball(self.value).log()
        return -ball(self.value - 1).log1p()

    @cached_property
    def rough_hazard(self) -> float:
        """-ln p as a double."""
        with precision(80):
            return math.inf if self.dead else min(float(self.hazard()), 1e300)

    @property
    def is_fraction(self) -> bool:
        """Whether p is `value`."""
        return not self.rate

    def printed(self) -> tuple[Real, Real]:
        """p and 1 - p. Leading nines of p do not count against its digits."""
        with precision(128):
            fails = Real(1 - self.value) if self.is_fraction else Real.of(self.fails())
        digits = 17 + (max(0, math.floor(-fails.log10) - 2) if not self.sure else 0)
        with precision(4 * digits + 512):
            if not self.is_fraction:
                return Real.of(self.works(), digits=digits), fails
        return Real(self.value, digits=digits), fails


@dataclass(frozen=True)
class Repaired(Chance):
    """An element that fails at the rate `failure` and is repaired, and so works with the chance
    `value` in the steady state. With a `time`, it worked at time 0.

    `ahead` looks on by so much time in which nothing is repaired.
    """

    failure: Fraction = Fraction(0)
    steady: bool = True
    ahead: Fraction = Fraction(0)

    @cached_property
    def sure(self) -> bool:
        return not (self.steady or self.time or self.ahead)

    @property
    def is_fraction(self) -> bool:
        return self.steady and not self.ahead

    def works(self) -> arb:
        return ball(self.value) if self.is_fraction else (-self.hazard()).exp()

    def fails(self) -> arb:
        return ball(1 - self.value) if self.is_fraction else -(-self.hazard()).expm1()

    def hazard(self) -> arb:
        if self.steady:
            return super().hazard() + ball(self.failure * self.ahead)
        lost = 1 - self.value  # L / (L + M), which the chance to be down nears at the rate L + M
        decay = -ball(self.failure / lost * self.time)
        down, works = -ball(lost) * decay.expm1(), ball(self.value) + ball(lost) * decay.exp()
        return ball(self.failure * self.ahead) - ((-down).log1p() if down < 0.5 else works.log())


SURE = Chance()


@dataclass(frozen=True)
class Point:
    """One condition of failure.

    With `fault_count`, exactly that many of the `nodes` nodes fail, and the chance of class 0 is
    the share that works.
    """

    chances: tuple[Chance, ...]
    time: Fraction | None = None
    fault_count: int | None = None
    nodes: int = 0

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Points are looked up often, and fractions are slow to hash."""
        return hash((self.chances[:2], self.time, self.fault_count))

    def repaired(self, kinds: Iterable[int]) -> dict[int, Repaired]:
        """The chances of those of the classes `kinds` whose elements are repaired."""
        chances = ((kind, self.chances[kind]) for kind in sorted(kinds))
        return {kind: chance for kind, chance in chances if isinstance(chance, Repaired)}

    def powers(self, kind: int, exponents: Iterable[int]) -> dict[int, arb]:
        """For each e, the chance that e given elements of class `kind` all work."""
        if kind == NODE and self.fault_count is not None:
            return {e: self._spared(e, self.fault_count) for e in set(exponents)}
        base, value, last = self.chances[kind].works(), arb(1), 0
        steps: dict[int, arb] = {0: arb(1)}
        table = {}
        for exponent in sorted(set(exponents)):
            step = exponent - last
            if step not in steps:
                steps[step] = base**step
            table[exponent] = value = value * steps[step]
            last = exponent
        return table

    def _spared(self, size: int, faults: int) -> arb:
        """C(N - size, faults) / C(N, faults)."""
        if size + faults > self.nodes:
            return arb(0)
        few, many = sorted((size, faults))
        if few <= 64:
            return arb(math.perm(self.nodes - many, few)) / math.perm(self.nodes, few)
        return (log_binomial(self.nodes - many, few) - log_binomial(self.nodes, few)).exp()

    def hazard(self, sizes: Iterable[tuple[int, int]]) -> arb:
        """-ln of the chance that a set works, from its (class, number of elements) pairs."""
        total = arb(0)
        for kind, size in sizes:
            if size and kind == NODE and self.fault_count is not None:
                total -= self._spared(size, self.fault_count).log()
            elif size:
                total += size * self.chances[kind].hazard()
        return total

    def snapped(self, value: arb) -> arb:
        """A `value` that depends on the nodes alone.

        With a fault count it is a multiple of 1 / C(N, F), which can prove it 0.
        """
        if self.fault_count is not None and value.contains(0):
            step = (-log_binomial(self.nodes, self.fault_count)).exp()
            if value.abs_upper() < step:
                return arb(0)
        return value


# For each kind of element, the fields of `FaultModel` that say how it fails. One at most is given.
WAYS_TO_FAIL = {
    "node": ("p", "q", "rate", "fault_count"),
    "link": ("link_p", "link_rate"),
    "domain": ("domain_p", "domain_rate"),
}


@dataclass(frozen=True, kw_only=True)
class FaultModel:
    """How things fail, as the user's options say it. None stands for an option not given."""

    p: Sequence[Fraction] | None = None
    q: Sequence[Fraction] | None = None
    rate: Fraction | None = None
    time: Sequence[Fraction] | None = None
    fault_count: Sequence[Fraction] | None = None
    link_p: Sequence[Fraction] | None = None
    link_rate: Fraction | None = None
    domain_p: Sequence[Fraction] | None = None
    domain_rate: Fraction | None = None
    repair_rate: Fraction | None = None

    def __post_init__(self) -> None:
        for element in WAYS_TO_FAIL:
            if len(given := self._given_for(element)) > 1:
                names = " and ".join(map(option, given))
                raise InputError(f"{names} each say how {element}s fail", "give one of them")
        timed = bool(self.rate or self.link_rate or self.domain_rate)
        if timed and self.time is None and self.repair_rate is None:
            raise InputError(
                f"a failure rate needs {option('time')}, like {option('time', '0:200:21')}"
            )
        for name in ("time", "repair_rate"):
            if getattr(self, name) is not None and not timed:
                raise InputError(
                    f"{option(name)} needs a failure rate",
                    f"add {option('rate')} or {option('link_rate')}",
                )
        if self.repair_rate and self.fault_count:
            raise InputError(
                f"{option('fault_count')} fixes the faults, so none is repaired",
                f"use {option('rate')}",
            )

    def _given_for(self, element: str) -> list[str]:
        return [name for name in WAYS_TO_FAIL[element] if getattr(self, name) is not None]

    @property
    def nodes_fail(self) -> bool:
        """Whether an option covers the nodes."""
        return bool(self._given_for("node"))

    @property
    def links_fail(self) -> bool:
        """Whether an option covers the links."""
        return bool(self._given_for("link"))

    @property
    def domains_fail(self) -> bool:
        """Whether an option covers the domains."""
        return bool(self._given_for("domain"))

    def points(self, nodes: int, listed: tuple[Chance, ...] = ()) -> list[Point]:
        """Every combination of the values given.

        `listed` holds the classes from 2 on, but for a last one of the domains that options cover.
        """
        ps = self.p or [1 - q for q in self.q or [Fraction(0)]]
        node_values: list[tuple[Fraction, int | None]] = [(p, None) for p in ps]
        if self.fault_count is not None:
            counts = whole_numbers(self.fault_count, option("fault_count"), 0, nodes)
            node_values = [(1 - Fraction(count, nodes), count) for count in counts]
        times: Sequence[Fraction | None] = self.time or [None]
        lists = self.domain_p or [_ONE], self.link_p or [_ONE], node_values, times
        limits.require(math.prod(map(len, lists)), limits.POINTS, "points", "ask for fewer")
        found = []
        for domain, link, (node, count), time in product(*lists):
            own = self._chance(node, self.rate, time), self._chance(link, self.link_rate, time)
            last = (self._chance(domain, self.domain_rate, time),) if self.domains_fail else ()
            found.append(Point((*own, *listed, *last), time, count, nodes))
        return found

    def _chance(self, value: Fraction, rate: Fraction | None, time: Fraction | None) -> Chance:
        if rate is None:
            return Chance(value)
        if self.repair_rate is None:
            return Chance(rate=rate, time=time or Fraction(0))
        share = self.repair_rate / (rate + self.repair_rate)
        return Repaired(share, time=time or Fraction(0), failure=rate, steady=time is None)
