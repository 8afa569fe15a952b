"""How things fail, as the user's options say it, and the points that follow from that."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

from subrel.errors import InputError, option
from subrel.model import limits
from subrel.model.durations import Hours, check_same_kind
from subrel.model.faults import Chance, Point, Repaired
from subrel.model.numbers import whole_numbers

_ONE = Fraction(1)

# For each kind of element, the fields of `FaultModel` that say how it fails. One at most is given.
WAYS_TO_FAIL = {
    "node": ("p", "q", "rate", "mtbf", "fault_count"),
    "link": ("link_p", "link_rate", "link_mtbf"),
    "domain": ("domain_p", "domain_rate", "domain_mtbf"),
}
_RATES = ("rate", "link_rate", "domain_rate")
_MTBFS = ("mtbf", "link_mtbf", "domain_mtbf")
_MTTRS = ("mttr", "domain_mttr")


@dataclass(frozen=True, kw_only=True)
class FaultModel:
    """The options on faults. None stands for an option not given.

    A time that had a unit is `Hours`. `node_table` is no option: it holds the distinct values in a
    table of nodes, each a reliability or else an MTBF, which is `Hours`.
    """

    p: Sequence[Fraction] | None = None
    q: Sequence[Fraction] | None = None
    rate: Fraction | None = None
    mtbf: Fraction | None = None
    time: Sequence[Fraction] | None = None
    fault_count: Sequence[Fraction] | None = None
    link_p: Sequence[Fraction] | None = None
    link_rate: Fraction | None = None
    link_mtbf: Fraction | None = None
    domain_p: Sequence[Fraction] | None = None
    domain_rate: Fraction | None = None
    domain_mtbf: Fraction | None = None
    repair_rate: Fraction | None = None
    mttr: Fraction | None = None
    domain_mttr: Fraction | None = None
    node_table: Sequence[Fraction] = ()

    def __post_init__(self) -> None:
        for element, ways in WAYS_TO_FAIL.items():
            if len(self._among(ways)) > 1:
                names = " and ".join(map(option, self._among(ways)))
                raise InputError(f"{names} each say how {element}s fail", "give one of them")
        if self.repair_rate and self.mttr:
            raise InputError(
                f"{option('repair_rate')} and {option('mttr')} each say how long a repair takes",
                "give one of them",
            )
        self._check_units()

    def _among(self, keywords: Sequence[str]) -> list[str]:
        """Those of the `keywords` whose options are set."""
        return [name for name in keywords if getattr(self, name) is not None]

    # Units

    def _times(self) -> dict[str, list[Fraction]]:
        """All lengths of time, under the name by which an error calls them."""
        times = {option(name): [getattr(self, name)] for name in self._among(_MTBFS + _MTTRS)}
        times[option("time")] = list(self.time or ())
        times[f"an MTBF in {option('node_p')}"] = self._table_mtbfs()
        return times

    def _table_mtbfs(self) -> list[Fraction]:
        return [value for value in self.node_table if isinstance(value, Hours)]

    def _with_units(self) -> list[str]:
        """The names of the times that have a unit."""
        return [
            name
            for name, times in self._times().items()
            if any(isinstance(time, Hours) for time in times)
        ]

    @property
    def in_hours(self) -> bool:
        """Whether times have units. Results are then in hours."""
        return bool(self._with_units())

    def _check_units(self) -> None:
        """Refuse a time without a unit beside one with a unit, and a rate, which has none."""
        check_same_kind(self._times())
        time_for_rate = dict(zip((*_RATES, "repair_rate"), (*_MTBFS, "mttr"), strict=True))
        rates = self._among(list(time_for_rate))
        if rates and self.in_hours:
            raise InputError(
                f"{option(rates[0])} has no unit, but {self._with_units()[0]} has one",
                f"give one over the rate as {option(time_for_rate[rates[0]])}, with its unit",
            )

    # What fails, and how fast

    @property
    def nodes_fail(self) -> bool:
        """Whether an option says how nodes fail."""
        return bool(self._among(WAYS_TO_FAIL["node"]))

    @property
    def links_fail(self) -> bool:
        """Whether an option says how links fail."""
        return bool(self._among(WAYS_TO_FAIL["link"]))

    @property
    def domains_fail(self) -> bool:
        """Whether an option says how domains fail."""
        return bool(self._among(WAYS_TO_FAIL["domain"]))

    def failure_rate(self, element: str) -> Fraction | None:
        """The failure rate of an `element`, such as "link", if an option gives it or its MTBF."""
        rate, mtbf = {
            "node": (self.rate, self.mtbf),
            "link": (self.link_rate, self.link_mtbf),
            "domain": (self.domain_rate, self.domain_mtbf),
        }[element]
        return 1 / mtbf if mtbf else rate

    @property
    def failure_rates(self) -> list[Fraction]:
        """All failure rates, with those of the table of nodes."""
        of_options = filter(None, map(self.failure_rate, WAYS_TO_FAIL))
        return [*of_options, *(1 / mtbf for mtbf in self._table_mtbfs())]

    def _repair_rate(self, element: str) -> Fraction | None:
        if element == "domain" and self.domain_mttr:
            return 1 / self.domain_mttr
        return 1 / self.mttr if self.mttr else self.repair_rate

    def relaxation_time(self) -> Fraction | None:
        """With repair, the longest time in which an element comes e times nearer its steady state.

        That is 1 / (L + M), for the failure rate L and the repair rate M.
        """
        pairs = [(self.failure_rate(element), element) for element in WAYS_TO_FAIL]
        pairs += [(1 / mtbf, "node") for mtbf in self._table_mtbfs()]
        rates = [(failure, self._repair_rate(element)) for failure, element in pairs]
        times = [1 / (failure + repair) for failure, repair in rates if failure and repair]
        return max(times, default=None)

    def at_unit_time(self) -> FaultModel:
        """This model at time 1, where the hazard of each element is its failure rate."""
        return replace(self, time=[Hours(1) if self.in_hours else _ONE])

    # The points

    def points(self, nodes: int, domain_table: Sequence[Chance] = ()) -> list[Point]:
        """A point for each combination of the options' values, in a network of `nodes` nodes.

        The classes from 2 on are those of `node_table`, then those of `domain_table`, and last that
        of the other domains, if an option says how they fail.
        """
        self._check_complete()
        times: Sequence[Fraction | None] = self.time or [None]
        axes = (self.domain_p or [_ONE], self.link_p or [_ONE], self._node_values(nodes), times)
        limits.require(math.prod(map(len, axes)), limits.POINTS, "points", "ask for fewer")
        in_hours = self.in_hours
        from_tables = {time: [*self._table_chances(time), *domain_table] for time in times}
        points = []
        for domain_p, link_p, (node_p, fault_count), time in product(*axes):
            chances = [
                self._chance("node", node_p, time),
                self._chance("link", link_p, time),
                *from_tables[time],
            ]
            if self.domains_fail:
                chances.append(self._chance("domain", domain_p, time))
            points.append(Point(tuple(chances), time, fault_count, nodes, in_hours))
        return points

    def _check_complete(self) -> None:
        """Refuse a rate with no time and no repair, and a time or a repair with no rate."""
        repairs = self._among(("repair_rate", *_MTTRS))
        if self.failure_rates and self.time is None and not repairs:
            if self._among(_RATES):
                raise InputError(
                    f"a failure rate needs {option('time')}, like {option('time', '0:200:21')}"
                )
            raise InputError(
                "an MTBF needs a time, or a repair",
                f"add {option('time', '30d')}, or {option('mttr', '2d')} for the steady state",
            )
        if self.domain_mttr:
            self._check_repair_of_domains()
        for name in self._among(("time", *repairs)):
            if not self.failure_rates:
                wanted = _MTBFS if self.in_hours or name == "mttr" else _RATES
                raise InputError(
                    f"{option(name)} needs a failure rate",
                    f"add {option(wanted[0])} or {option(wanted[1])}",
                )
        if repairs and self.fault_count:
            raise InputError(
                f"{option('fault_count')} fixes the faults, so none is repaired",
                f"use {option('rate')} or {option('mtbf')}",
            )

    def _check_repair_of_domains(self) -> None:
        if self.failure_rate("domain") is None:
            raise InputError(
                f"{option('domain_mttr')} needs a failure rate of domains",
                f"add {option('domain_mtbf')}",
            )
        others_have_rates = len(self.failure_rates) > 1
        if others_have_rates and self._repair_rate("node") is None:
            raise InputError(
                f"{option('domain_mttr')} repairs only the domains",
                f"add {option('mttr')} for the nodes and links",
            )
        for name in self._among(("mttr", "repair_rate")):
            if not others_have_rates:
                raise InputError(
                    f"{option(name)} has no use, since only domains have a rate, and they have "
                    f"{option('domain_mttr')}",
                    f"add {option('mtbf')}, or leave it out",
                )

    def _node_values(self, nodes: int) -> list[tuple[Fraction, int | None]]:
        """Each node reliability that is asked for, with the fault count behind it, if any."""
        if self.fault_count is not None:
            counts = whole_numbers(self.fault_count, option("fault_count"), 0, nodes)
            return [(1 - Fraction(count, nodes), count) for count in counts]
        if self.p:
            return [(p, None) for p in self.p]
        if self.q:
            return [(1 - q, None) for q in self.q]
        return [(_ONE, None)]

    def _chance(self, element: str, p: Fraction, time: Fraction | None) -> Chance:
        """The chance of an `element`: from its failure rate at `time` if it has one, else `p`."""
        rate = self.failure_rate(element)
        if rate is None:
            return Chance(p)
        return _chance_at(time, rate, self._repair_rate(element))

    def _table_chances(self, time: Fraction | None) -> list[Chance]:
        repair_rate = self._repair_rate("node")
        return [
            _chance_at(time, 1 / value, repair_rate) if isinstance(value, Hours) else Chance(value)
            for value in self.node_table
        ]


def _chance_at(time: Fraction | None, rate: Fraction, repair_rate: Fraction | None) -> Chance:
    """The chance of an element that fails at `rate`. Without a `time`, in the steady state."""
    if repair_rate is None:
        return Chance(rate=rate, time=time or Fraction(0))
    availability = repair_rate / (rate + repair_rate)
    return Repaired(availability, time=time or Fraction(0), failure=rate, steady=time is None)
