"""The results that tell an operator how many jobs fit, and how one would have fared."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING, Literal

from subrel.numeric.digits import Bracketed, chance_text
from subrel.numeric.interval import StandIn
from subrel.numeric.real import Real
from subrel.results.answers import ENDS, AtPoint
from subrel.results.declaration import Answer
from subrel.results.record import Guarantee, Method, Record

if TYPE_CHECKING:
    from subrel.model.sets import Array

Policy = Literal["best", "first-fit"]

# Choices that keep a table short: a longer distribution loses its rows of negligible chance.
_MOST_UNCUT_ROWS = 12
_NEGLIGIBLE_CHANCE = 1e-6

_ON_GOODPUT = (
    "goodput: the share of nodes placed, not useful training time; "
    "it ignores checkpoints and restarts"
)


@dataclass(frozen=True, kw_only=True)
class Capacity(AtPoint):
    """The distribution of the number of jobs that fit side by side. ``float()`` gives its mean.

    Attributes:
        p, q, time, unit, fault_count, link_p, domain_p: The point, as in `Estimate`.
        per_job, policy: The subnetworks that a job takes, and how they are chosen.
        mean, lower, upper: The mean number of jobs, and its interval.
        goodput, goodput_lower, goodput_upper: The mean share of all nodes that whole jobs use; None
            if subnetworks differ in size. Elsewhere the word often means useful training time,
            but no time lost to checkpoints or restarts is taken off here.
        distribution: (count, chance) pairs. A trial of a sample whose count is only bounded gives
            half of its weight to each bound.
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
    _conditions = (*AtPoint._conditions, "per_job")
    _answers = (
        Answer("mean", "mean number of jobs", ends=ENDS),
        Answer(
            "goodput",
            "goodput",
            ends=("goodput_lower", "goodput_upper"),
            digits=6,
            footnote=_ON_GOODPUT,
        ),
    )

    def __float__(self) -> float:
        return float(self.mean)

    def __repr__(self) -> str:
        question = self._point_text()
        if self.per_job != 1:
            question += f", per_job={self.per_job}"
        if self.policy != "best":
            question += f", policy={self.policy!r}"
        digits = 15 if self.guarantee == "exact" else 6
        answer = self.to_text(digits, without=["distribution", "tails"])["mean"]
        if self.guarantee != "exact":
            answer += f" in [{self.lower.text(6)}, {self.upper.text(6)}]"
        return f"<Capacity {question}: mean {answer} ({self.guarantee})>"

    def flat_fields(self) -> dict[str, object]:
        """The fields without the lists, and as ``chance_3`` the chance of each number of jobs."""
        fields = self.to_dict()
        flat = {
            name: fields[name] for name in fields if name not in ("asked", "distribution", "tails")
        }
        return flat | {f"chance_{count}": chance for count, chance in self.distribution}

    def likely(self, most: int = 30) -> list[dict[str, object]]:
        """Rows for a table: up to `most` of the counts that hold nearly all of the weight."""
        chances = [chance for _, chance in self.distribution]  # for 0 jobs, 1 job, and so on
        digits = 3 if self.trials else 6
        # Each tail is summed from its own end, so that a small one keeps its digits.
        at_least = list(accumulate(reversed(chances)))[::-1]
        fewer_than = list(accumulate([0.0, *chances]))
        intervals = {count: (lower, upper) for count, lower, upper in self.tails or ()}

        counts = list(range(len(chances)))
        if len(counts) > _MOST_UNCUT_ROWS:
            counts = [count for count in counts if chances[count] >= _NEGLIGIBLE_CHANCE]
        stride = math.ceil(len(counts) / most)

        rows = []
        for count in counts[::stride]:
            enough = _summed_chance(at_least[count])
            too_few = _summed_chance(fewer_than[count])
            row: dict[str, object] = {
                "jobs": count,
                "chance": chances[count].text(digits),
                "at least so many": chance_text(enough, too_few, digits),
            }
            if count in intervals:
                lower, upper = intervals[count]
                row["lower"] = lower.text(4)
                row["upper"] = upper.text(4)
            rows.append(row)
        return rows

    def _supported_texts(self, digits: int) -> dict[str, str]:
        if self.guarantee == "exact":
            return {}
        estimated = self.value_is is None
        texts = {"mean": Bracketed(self.mean, self.lower, self.upper, estimated).text(digits)}
        lower = self.goodput_lower
        upper = self.goodput_upper
        if self.goodput is not None and lower is not None and upper is not None:
            texts["goodput"] = Bracketed(self.goodput, lower, upper, estimated).text(digits)
        return texts


def _summed_chance(total: float) -> Bracketed:
    """A sum of chances as an interval of width 0. Rounding may have carried the sum above 1."""
    chance = Real(min(total, 1))
    return Bracketed(chance, chance, chance)


@dataclass(frozen=True, eq=False)
class Timeline:
    """The course of a replay, for its plot. Row i holds from ``times[i]`` to the next time.

    Attributes:
        down: The number of nodes that are down.
        counts: In two columns, a lower and an upper bound on the number of what is `counted`.
        counted: Words for the plot, such as "intact subnetworks".
    """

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
        method, guarantee: ``exact``; or ``bounds`` and ``proven`` if at some times the search for a
            placement could not tell whether the job fits. Those are outages, except in `upper`.
        node_availability, most_down: A node's mean share of time up, and the most down at once.
        node_faults: The stretches of positive length in which a node was down. Records of one node
            that overlap or touch are one fault, and one that the window cuts counts once.
        node_mtbf, node_mttr: All nodes' time up, and their time down, over `node_faults`, in the
            unit of the window; None if there was no fault. As ``mtbf`` and ``mttr`` they give a
            node the availability `node_availability`.
        independent, independent_lower, independent_upper, independent_guarantee: R if nodes failed
            independently, each with `node_availability`.
        independent_unreliability: 1 - R for those, with its digits even where R rounds to 1.
        seed: The seed that put the history's names on random nodes, or that of a sample for
            `independent`.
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
    node_faults: int | None = None  # None only in a result that an earlier release stored
    node_mtbf: Real | None = None
    node_mttr: Real | None = None
    independent: Real
    independent_lower: Real
    independent_upper: Real
    independent_unreliability: Real
    independent_guarantee: Guarantee
    seed: int | None
    _timeline: Timeline = field(repr=False, compare=False)
    _shown: dict[str, str] = field(repr=False, compare=False)  # texts for `_supported_texts`

    _node_guarantee = "exact"  # the nodes' own record does not depend on placing the job
    _rising = (
        ("lower", "availability", "upper"),
        ("independent_lower", "independent", "independent_upper"),
    )
    _conditions = ("at_least", "start", "end", "unit", "seed")
    _answers = (
        Answer("availability", "availability", ends=ENDS, digits=10),
        Answer("outages", "number of outages"),
        Answer("mean_outage", "mean length of an outage", digits=6),
        Answer("longest_outage", "longest outage", digits=6),
        Answer(
            "independent",
            "R if nodes failed independently",
            ends=("independent_lower", "independent_upper"),
            guarantee="independent_guarantee",
            complement=Answer(
                "independent_unreliability", "1 - R", guarantee="independent_guarantee"
            ),
            digits=6,
        ),
        Answer("node_faults", "number of faults of nodes", guarantee="_node_guarantee"),
        Answer("node_mtbf", "MTBF of a node", guarantee="_node_guarantee", digits=6),
        Answer("node_mttr", "MTTR of a node", guarantee="_node_guarantee", digits=6),
    )

    def __float__(self) -> float:
        return float(self.availability)

    def _supported_texts(self, digits: int) -> dict[str, str]:
        return self._shown
