"""The results that tell an operator how many jobs fit, and how one would have fared."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING, Literal

from subrel.numeric.digits import Bracketed, chance_text
from subrel.numeric.interval import StandIn
from subrel.numeric.real import Real
from subrel.results.answers import AtPoint
from subrel.results.record import Guarantee, Method, Record

if TYPE_CHECKING:
    from subrel.model.sets import Array

Policy = Literal["best", "first-fit"]


@dataclass(frozen=True, kw_only=True)
class Capacity(AtPoint):
    """The law of the number of jobs that fit side by side. ``float()`` gives its mean.

    Attributes:
        p, q, time, fault_count, link_p, domain_p: The point, as in `Estimate`.
        per_job, policy: The subnetworks that a job takes, and how they are chosen.
        mean, lower, upper: The mean number of jobs, and its interval.
        goodput, goodput_lower, goodput_upper: The mean share of all nodes that whole jobs use; None
            if subnetworks differ in size.
        distribution: (count, chance) pairs. In a sample, an open trial gives half to each end.
        tails: For a sample, (count, lower, upper): an interval for the chance of at least so many.
        method, guarantee, engine, trials, open_trials, seed, confidence, precision_reached,
            warning, value_is: As in `Estimate`.
    """

    per_job: int
    policy: Policy
    mean: Real
    lower: Real
    upper: Real
    goodput: Real | None
    goodput_lower: Real | None
    goodput_upper: Real | None
    method: Method
    guarantee: Guarantee
    engine: str | None = None
    trials: int | None = None
    open_trials: int | None = None
    seed: int | None = None
    confidence: float | None = None
    precision_reached: bool | None = None
    warning: str | None = None
    value_is: StandIn | None = None
    distribution: list[tuple[int, Real]]
    tails: list[tuple[int, Real, Real]] | None = None

    _rising = (("lower", "mean", "upper"), ("goodput_lower", "goodput", "goodput_upper"))

    def __float__(self) -> float:
        return float(self.mean)

    def __repr__(self) -> str:
        exact = self.guarantee == "exact"
        interval = "" if exact else f" in [{self.lower.text(6)}, {self.upper.text(6)}]"
        mean = self.to_text(15 if exact else 6, ["distribution", "tails"])["mean"]
        asked = self._point_text()
        if self.per_job != 1:
            asked += f", per_job={self.per_job}"
        if self.policy != "best":
            asked += f", policy={self.policy!r}"
        return f"<Capacity {asked}: mean {mean}{interval} ({self.guarantee})>"

    def likely(self, most: int = 30) -> list[dict[str, object]]:
        """Rows for a table: up to `most` of the counts that hold nearly all of the weight."""
        chances, digits = [chance for _, chance in self.distribution], 3 if self.trials else 6
        above, below = list(accumulate(reversed(chances)))[::-1], list(accumulate([0.0, *chances]))
        counts = [i for i, chance in enumerate(chances) if chance >= 1e-6 or len(chances) <= 12]
        ends, rows = {count: own for count, *own in self.tails or ()}, []
        for count in counts[:: -(-len(counts) // most)]:
            enough, fewer = (
                Bracketed(own, own, own)
                for own in (Real(min(above[count], 1)), Real(min(below[count], 1)))
            )
            row = {
                "jobs": count,
                "chance": chances[count].text(digits),
                "at least so many": chance_text(enough, fewer, digits),
            }
            rows.append(
                row
                | {
                    name: end.text(4)
                    for name, end in zip(("lower", "upper"), ends.get(count, ()), strict=False)
                }
            )
        return rows

    def _known(self, digits: int) -> dict[str, str]:
        triples = {
            "mean": (self.mean, self.lower, self.upper),
            "goodput": (self.goodput, self.goodput_lower, self.goodput_upper),
        }
        return {
            name: Bracketed(value, low, high, not self.value_is).text(digits)
            for name, (value, low, high) in triples.items()
            if self.guarantee != "exact"
            and value is not None
            and low is not None
            and high is not None
        }


@dataclass(frozen=True, eq=False)
class Timeline:
    """From each of `times` to the next: the nodes down, and [time, end] the bounds on the count."""

    times: Array
    down: Array
    counts: Array
    counted: str


@dataclass(frozen=True, kw_only=True)
class Replay(Record):
    """How a job would have fared in a recorded past. ``float()`` gives its availability.

    Attributes:
        start, end, unit, origin: The window. Dates are counted in hours since `origin`.
        at_least: The subnetworks that the job needs.
        availability, lower, upper: The share of the window in which they were there.
        outages, mean_outage, longest_outage: The stretches of positive length in which they were
            not. One that the window cuts counts with its part inside.
        method, guarantee: ``exact``; or ``bounds`` and ``proven`` if a packer left some times open.
            Those count as outages, except in `upper`.
        node_availability, most_down: A node's mean share of time up, and the most down at once.
        independent, independent_lower, independent_upper, independent_guarantee: R if nodes failed
            independently, each with `node_availability`.
        independent_unreliability: 1 - R for those, in its own right.
        seed: That of a random placement of the names, or of a sample for `independent`.
    """

    start: Real
    end: Real
    unit: str | None
    origin: str | None
    at_least: int
    availability: Real
    lower: Real
    upper: Real
    outages: int
    mean_outage: Real
    longest_outage: Real
    method: Method
    guarantee: Guarantee
    node_availability: Real
    most_down: int
    independent: Real
    independent_lower: Real
    independent_upper: Real
    independent_unreliability: Real
    independent_guarantee: Guarantee
    seed: int | None
    _timeline: Timeline = field(repr=False, compare=False)
    _shown: dict[str, str] = field(repr=False, compare=False)

    _rising = (
        ("lower", "availability", "upper"),
        ("independent_lower", "independent", "independent_upper"),
    )

    def __float__(self) -> float:
        return float(self.availability)

    def _known(self, digits: int) -> dict[str, str]:
        return self._shown
