"""The results of the questions. Each is frozen, and says what kind of number it holds.

A field that does not apply is None, and is left out of JSON and of `to_dict`.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, fields
from typing import ClassVar, Literal, NotRequired, TypedDict

from subrel.model.fault_model import WAYS_TO_FAIL
from subrel.numeric.digits import Bracketed, chance_text
from subrel.numeric.interval import StandIn
from subrel.numeric.real import Real
from subrel.results.declaration import Answer
from subrel.results.display import text_of
from subrel.results.record import Guarantee, Method, Record

_POINT_NAMES = ("p", "time", "fault_count", "link_p", "domain_p")
ENDS = ("lower", "upper")  # the fields for the interval of a result's main answer

# As in papers, a table shows Bonferroni's bounds and their midpoint before the cut to [0, 1].
_RAW_BOUNDS = Answer(
    None,
    "Bonferroni bounds on R",
    ends=("raw_lower", "raw_upper"),
    header="R",
    symbol="R",
    digits=6,
    all_digits=True,
    footnote="the Bonferroni bounds are not cut to [0, 1]",
)
_RAW_MIDPOINT = Answer(
    "raw_midpoint", "midpoint", header="R", symbol="R", footnote=_RAW_BOUNDS.footnote
)
_OUTAGE_RATE = Answer(
    "outage_rate",
    "outage rate",
    ends=("outage_rate_lower", "outage_rate_upper"),
    guarantee="outage_guarantee",
    digits=6,
)
_OUTAGES_PER_YEAR = Answer(
    "outages_per_year",
    "outages in a year",
    ends=("outages_per_year_lower", "outages_per_year_upper"),
    guarantee="outage_guarantee",
    digits=6,
)


@dataclass(frozen=True, kw_only=True)
class AtPoint(Record):
    """A result at one point: one choice of the reliabilities, the time or the number of faults."""

    p: Real
    q: Real
    time: Real | None = None
    unit: str | None = None
    fault_count: int | None = None
    link_p: Real | None = None
    domain_p: Real | None = None

    _conditions: ClassVar[tuple[str, ...]] = ("p", "q", "time", "fault_count", "link_p", "domain_p")

    def conditions(self, option_names: Collection[str] = ()) -> dict[str, object]:
        """The fields that state the question, with at most one of p and q."""
        conditions = super().conditions(option_names)
        if "q" in option_names:
            del conditions["p"]
            return conditions
        del conditions["q"]
        nodes_never_fail = (
            self.q.log10 == -math.inf and self.time is None and "p" not in option_names
        )
        all_in_table = "node_p" in option_names and not {*WAYS_TO_FAIL["node"]} & {*option_names}
        if nodes_never_fail or all_in_table or self.fault_count is not None:
            del conditions["p"]
        return conditions

    def _point_text(self) -> str:
        """The fields that tell this point from the others of a curve, for a `repr`."""
        texts = []
        for name in _POINT_NAMES:
            value = getattr(self, name)
            if value is not None:
                texts.append(f"{name}={text_of(value, 12)}")
        return ", ".join(texts)


@dataclass(frozen=True, kw_only=True)
class Estimate(AtPoint):
    """The reliability R at one point, or with repair the availability. ``float()`` gives it.

    Attributes:
        p, q: A node's chance to work and to fail; with a `fault_count`, the shares that do.
        time, fault_count, link_p, domain_p, at_least: The rest of the question.
        unit: ``hours``, if times were given with units. All times are then in hours.
        reliability, lower, upper: R and its interval.
        unreliability, unreliability_lower, unreliability_upper: 1 - R and its interval, with
            their digits even where R rounds to 1.
        method, engine: How it was found.
        guarantee: What the interval is: ``exact``, ``proven`` bounds, a ``confidence`` interval,
            or ``none`` for an approximation, whose interval is [0, 1].
        expected_intact: The exact mean number of intact subnetworks; None for segments of racks.
        lower_from, upper_from: For bounds, the source of each end.
        order, raw_lower, raw_upper, raw_midpoint: Bonferroni's bounds before the cut to [0, 1].
        trials, successes, seed, confidence: For a sample.
        open_trials: The trials in which the search for a placement could not tell whether the jobs
            fit. They widen the interval.
        precision_reached: Whether `atol` and `rtol` were met.
        warning: Any reason for doubt.
        value_is: Set where the value is no estimate, and only the interval is known.
        outage_rate, mean_outage: With repair: how often the job loses its place, and in the steady
            state for how long.
        outage_guarantee: The guarantee of those two, which may differ from that of R.
        outage_rate_lower, outage_rate_upper, mean_outage_lower, mean_outage_upper: Their
            intervals, if they are sampled.
        downtime_per_year: In a steady state with units: the mean hours of a year in which the job
            has no place. It has the `guarantee` of R.
        outages_per_year: Likewise the mean number of outages. It has the `outage_guarantee`.
        downtime_per_year_lower, downtime_per_year_upper, outages_per_year_lower,
            outages_per_year_upper: Their intervals, unless they are exact.
        target, meets: An R to meet, and whether it is met: None if the interval holds the target.
            The verdict is as sure as the interval is.
    """

    at_least: int
    reliability: Real
    lower: Real
    upper: Real
    unreliability: Real
    unreliability_lower: Real
    unreliability_upper: Real
    method: Method
    guarantee: Guarantee
    expected_intact: Real | None
    engine: str | None = None
    lower_from: str | None = None
    upper_from: str | None = None
    order: int | None = None
    raw_lower: Real | None = None
    raw_upper: Real | None = None
    raw_midpoint: Real | None = None
    trials: int | None = None
    successes: int | None = None
    open_trials: int | None = None
    seed: int | None = None
    confidence: float | None = None
    precision_reached: bool | None = None
    warning: str | None = None
    value_is: StandIn | None = None
    outage_rate: Real | None = None
    outage_rate_lower: Real | None = None
    outage_rate_upper: Real | None = None
    mean_outage: Real | None = None
    mean_outage_lower: Real | None = None
    mean_outage_upper: Real | None = None
    outage_guarantee: Guarantee | None = None
    downtime_per_year: Real | None = None
    downtime_per_year_lower: Real | None = None
    downtime_per_year_upper: Real | None = None
    outages_per_year: Real | None = None
    outages_per_year_lower: Real | None = None
    outages_per_year_upper: Real | None = None
    target: Real | None = None
    meets: bool | None = None

    _rising = (
        ("downtime_per_year_lower", "downtime_per_year", "downtime_per_year_upper"),
        ("outages_per_year_lower", "outages_per_year", "outages_per_year_upper"),
        ("outage_rate_lower", "outage_rate", "outage_rate_upper"),
        ("mean_outage_lower", "mean_outage", "mean_outage_upper"),
        ("lower", "reliability", "upper"),
        ("unreliability_lower", "unreliability", "unreliability_upper"),
    )
    _conditions = (*AtPoint._conditions, "at_least", "order", "target")
    _answers = (
        Answer(
            "reliability",
            "reliability",
            ends=ENDS,
            complement=Answer(
                "unreliability", "1 - R", ends=("unreliability_lower", "unreliability_upper")
            ),
            header="R",
            symbol="R",
        ),
        Answer(
            "downtime_per_year",
            "hours of a year without a place",
            ends=("downtime_per_year_lower", "downtime_per_year_upper"),
            digits=6,
        ),
        _OUTAGES_PER_YEAR,
        _OUTAGE_RATE,
        Answer(
            "mean_outage",
            "mean length of an outage",
            ends=("mean_outage_lower", "mean_outage_upper"),
            guarantee="outage_guarantee",
            digits=6,
        ),
        Answer("_verdict", "whether the target is met", header="meets", guarantee=None),
    )

    def __float__(self) -> float:
        return float(self.reliability)

    @property
    def _verdict(self) -> str | None:
        """`meets` as a table says it."""
        if self.target is None:
            return None
        return {True: "yes", False: "no", None: "unknown"}[self.meets]

    def to_dict(self) -> dict[str, object]:
        """The fields that apply, by name. Beside a target, `meets` is there even if it is None."""
        verdict = {} if self.target is None else {"meets": self.meets}
        return super().to_dict() | verdict

    def flat_fields(self) -> dict[str, object]:
        """The fields without `asked`, for a row of a sweep's CSV."""
        return {name: value for name, value in self.to_dict().items() if name != "asked"}

    def shown_answers(self) -> list[Answer]:
        """The answers, with Bonferroni's bounds or their midpoint as they are before any cut."""
        main, *others = self.answers()
        if _OUTAGES_PER_YEAR in others:  # it says the same
            others.remove(_OUTAGE_RATE)
        if self.raw_lower is None or self.raw_upper is None:
            return [main, *others]
        # Here nothing was cut, and only the ends of 1 - R have the digits.
        if self.raw_lower > 0.9999 and self.raw_upper <= math.nextafter(1, 2):
            return [main, *others]
        return [_RAW_MIDPOINT if self.guarantee == "none" else _RAW_BOUNDS, *others]

    def __repr__(self) -> str:
        question = self._point_text()
        if self.at_least != 1:
            question += f", at_least={self.at_least}"
        digits = 15 if self.guarantee == "exact" else 6
        reliability = self._supported_texts(digits)["reliability"]
        is_inequality = reliability.startswith(("<", ">"))
        answer = f"R {reliability}" if is_inequality else f"R={reliability}"
        if self.guarantee in ("proven", "confidence"):
            answer += f" in [{self.lower.text(6)}, {self.upper.text(6)}]"
        return f"<Estimate {question}: {answer} ({self.guarantee})>"

    def _supported_texts(self, digits: int) -> dict[str, str]:
        works, fails = bracketed_pair(self)
        texts = {
            "reliability": chance_text(works, fails, digits),
            "unreliability": chance_text(fails, works, digits),
        }
        for name in ("outage_rate", "mean_outage", "downtime_per_year", "outages_per_year"):
            value, lower, upper = (getattr(self, name + end) for end in ("", "_lower", "_upper"))
            if None not in (value, lower, upper):
                estimated = name != "downtime_per_year" or self.value_is is None
                texts[name] = Bracketed(value, lower, upper, estimated).text(digits)
        return texts


def bracketed_pair(estimate: Estimate) -> tuple[Bracketed, Bracketed]:
    """R and 1 - R, each with its interval. An exact or approximate value is its own interval."""
    works = estimate.reliability
    fails = estimate.unreliability
    if estimate.guarantee in ("exact", "none"):
        return Bracketed(works, works, works), Bracketed(fails, fails, fails)
    estimated = estimate.value_is is None
    return (
        Bracketed(works, estimate.lower, estimate.upper, estimated),
        Bracketed(fails, estimate.unreliability_lower, estimate.unreliability_upper, estimated),
    )


@dataclass(frozen=True, kw_only=True)
class MeanTime(Record):
    """A mean time to failure, in hours or in the unit of the rates. ``float()`` gives it.

    Attributes:
        at_least: The system fails once fewer subnetworks than this are intact.
        mttf, lower, upper: The mean time and its interval.
        unit: ``hours``, if the MTBFs were given with units.
        method, guarantee, trials, open_trials, seed, confidence, precision_reached, warning,
            value_is: As in `Estimate`.
    """

    at_least: int
    mttf: Real
    lower: Real
    upper: Real
    unit: str | None = None
    method: Method
    guarantee: Guarantee
    trials: int | None = None
    open_trials: int | None = None
    seed: int | None = None
    confidence: float | None = None
    precision_reached: bool | None = None
    warning: str | None = None
    value_is: StandIn | None = None

    _rising = (("lower", "mttf", "upper"),)
    _conditions = ("at_least",)
    _answers = (Answer("mttf", "mean time to failure", ends=ENDS, symbol=r"\mathrm{MTTF}"),)

    def __float__(self) -> float:
        return float(self.mttf)

    def _supported_texts(self, digits: int) -> dict[str, str]:
        if self.guarantee == "exact":
            return {}
        mttf = Bracketed(self.mttf, self.lower, self.upper, self.value_is is None)
        return {"mttf": mttf.text(digits)}


@dataclass(frozen=True, kw_only=True)
class ExpectedIntact(Record):
    """The mean number of intact subnetworks at one time, which `mttf` adds in a second table."""

    time: Real
    unit: str | None = None
    expected_intact: Real
    guarantee: Guarantee

    _conditions = ("time",)
    _answers = (Answer("expected_intact", "mean number of intact subnetworks"),)


@dataclass(frozen=True, kw_only=True)
class Importance(Record):
    """The Birnbaum importance of a node or a domain: R with it working, minus R with it failed.

    Attributes:
        node: Its label.
        kind: ``node`` or ``domain``, where domains fail.
        importance, lower, upper: The value and its interval, which holds for this node on its own.
        method, guarantee, trials, seed, confidence, precision_reached, value_is: As in `Estimate`.
    """

    node: str
    kind: Literal["node", "domain"] | None = None
    importance: Real
    lower: Real
    upper: Real
    method: Method
    guarantee: Guarantee
    trials: int | None = None
    seed: int | None = None
    confidence: float | None = None
    precision_reached: bool | None = None
    value_is: StandIn | None = None

    _rising = (("lower", "importance", "upper"),)
    _conditions = ("node", "kind")
    _answers = (Answer("importance", "Birnbaum importance", ends=ENDS),)

    def _supported_texts(self, digits: int) -> dict[str, str]:
        if self.guarantee == "exact":
            return {}
        importance = Bracketed(self.importance, self.lower, self.upper, self.value_is is None)
        return {"importance": importance.text(digits)}


@dataclass(frozen=True, kw_only=True)
class Info(Record):
    """The sizes and the notation of a network, and of its subnetworks if they are named.

    Attributes:
        network, nodes, links: The network's name and sizes.
        subnetwork, subnetworks: What a subnetwork is, and how many there are.
        subnetwork_nodes: The nodes of each; None if they differ.
        disjoint: Whether no two share an element that can fail.
        notation: How nodes and subnetworks are written.
        methods: For each method, whether it reaches the case. Times are predictions.
    """

    network: str
    nodes: int
    links: int
    subnetwork: str | None = None
    subnetworks: int | None = None
    subnetwork_nodes: int | None = None
    disjoint: bool | None = None
    notation: str
    methods: dict[str, str] | None = None

    guarantee: ClassVar[Guarantee] = "exact"
    _answers = (
        Answer("nodes", "nodes"),
        Answer("links", "links"),
        Answer("subnetworks", "subnetworks"),
        Answer("subnetwork_nodes", "nodes of a subnetwork"),
        Answer("disjoint", "whether the subnetworks are disjoint", guarantee=None),
    )

    def to_dict(self) -> dict[str, object]:
        """All fields by name, with None for those that do not apply."""
        inherited = {field.name for field in fields(Record)}
        absent = {field.name: None for field in fields(self) if field.name not in inherited}
        asked = {} if self.asked is None else {"asked": self.asked}
        return asked | absent | super().to_dict()


class PolynomialValue(TypedDict):
    """A polynomial's `value` at the node reliability `p` and the link reliability `link_p`."""

    p: Real
    link_p: NotRequired[Real]
    value: Real


@dataclass(frozen=True, kw_only=True)
class ReliabilityPolynomial(Record):
    """R as a polynomial, whole or cut.

    Attributes:
        terms: (exponent, coefficient), or (node exponent, link exponent, coefficient).
        at_least, order: The question.
        guarantee, bound: A cut series is a proven bound, and `bound` says on which side.
        values: The polynomial at the points asked for.
    """

    terms: list[tuple[int, ...]]
    at_least: int
    order: int | None
    guarantee: Literal["exact", "proven"]
    bound: Literal["lower", "upper"] | None
    values: list[PolynomialValue] | None


# Each condition of `Validity`, with its LaTeX
VALIDITY_CONDITIONS = {
    "lower_nonnegative": r"R_L\ge0",
    "upper_at_most_one": r"R_U\le1",
    "gap_within": r"R_U-R_L\le\mathrm{gap}",
    "midpoint_nonnegative": r"R_L+R_U\ge0",
}


def _validity_answers() -> Iterator[Answer]:
    """For each condition the p up to which it holds, and then the time from which on it does."""
    for condition, symbol in VALIDITY_CONDITIONS.items():
        yield Answer(
            condition,
            f"largest p with {condition.replace('_', ' ')}",
            symbol=symbol,
            digits=10,
            side=-1,
            footnote="each condition on the Bonferroni bounds holds from p = 0 up to the p shown",
        )
    for condition, symbol in VALIDITY_CONDITIONS.items():
        yield Answer(
            f"times.{condition}",
            f"earliest time with {condition.replace('_', ' ')}",
            header=f"time_{condition}",
            symbol=rf"t\colon {symbol}",
            digits=10,
            side=1,
            footnote="each holds from the time shown on",
        )


@dataclass(frozen=True, kw_only=True)
class Validity(Record):
    """Up to which p the Bonferroni bounds of two successive orders are of use.

    Each condition is proven from p = 0 up to the value given, and fails just above it.

    Attributes:
        order, gap: The question.
        lower_nonnegative: The lower bound is not below 0.
        upper_at_most_one: The upper bound is not above 1.
        gap_within: The two, cut to [0, 1], are at most `gap` apart.
        midpoint_nonnegative: Their mean is not below 0.
        times: With a failure rate, the time from which on each holds.
        unit: ``hours``, if the MTBF was given with a unit.
        guarantee: ``proven``.
    """

    order: int
    gap: Real
    lower_nonnegative: Real
    upper_at_most_one: Real
    gap_within: Real
    midpoint_nonnegative: Real
    times: dict[str, Real | None] | None
    unit: str | None = None
    guarantee: Guarantee = "proven"

    _conditions = ("order", "gap")
    _answers = tuple(_validity_answers())


@dataclass(frozen=True, kw_only=True)
class Search(Record):
    """The subnetworks that some faults leave intact, or a placement of disjoint ones.

    Attributes:
        count, total: How many are intact or placed, and how many there are.
        upper: For a placement: no placement has more.
        faulty_nodes, faulty_links: How many distinct faults were given.
        at_least, survives: How many are needed, and whether that many are left, if that is known.
        subnetworks, complete: The names of those counted, and whether all are named.
        method, guarantee: ``exact``; or ``bounds`` and ``proven`` if more might be placed.
        nodelist: In a cluster, the host list of the first `at_least`, if their names are plain.
        sbatch: In a cluster, the options that give each job its nodes. The list is empty if Slurm
            could not be told them.
        m, block, subnetwork_nodes: For the largest subnetwork: its size, and its number of nodes.
    """

    count: int
    upper: int | None = None
    total: int
    faulty_nodes: int
    faulty_links: int
    at_least: int
    survives: bool | None
    complete: bool
    method: Method = "exact"
    guarantee: Guarantee = "exact"
    m: int | None = None
    block: str | None = None
    subnetwork_nodes: int | None = None
    nodelist: str | None = None
    sbatch: list[str] | None = None
    subnetworks: list[str]

    _rising = (("count", "upper"),)


@dataclass(frozen=True, kw_only=True)
class Preclusion(Record):
    """The fewest faults that leave fewer than `at_least` subnetworks.

    Attributes:
        lower, upper: Proven bounds on that number of faults.
        elements: What fails.
        guarantee: ``exact`` if the two are equal, else ``proven``.
        faults: A checked set of `upper` faults that does it.
        method: ``exact`` if the two are equal, else ``bounds``.
        lower_from: The argument that proves `lower`, such as ``disjoint subnetworks``.
        upper_from: What gave `faults`, such as ``orthogonal array`` or ``local search``.
    """

    lower: int
    upper: int
    elements: Literal["nodes", "links"]
    at_least: int
    guarantee: Guarantee
    faults: list[str]
    # The defaults serve programs that make a result themselves.
    method: Method | None = None
    lower_from: str | None = None
    upper_from: str | None = None

    _rising = (("lower", "upper"),)
    _conditions = ("elements", "at_least")
    _answers = (Answer(None, "preclusion number", ends=ENDS, header="fewest_faults"),)


@dataclass(frozen=True, kw_only=True)
class Check(Record):
    """The verdict on a claimed closed form. It is true if the claim holds.

    Attributes:
        holds, claim: The verdict, and what the formula was taken to stand for.
        sizes: The sizes for which it is proven, or at which it was tested.
        sizes_checked, sizes_failing: How many were evaluated one by one, and how many failed.
        counterexample: The failing size with the fewest nodes.
        differences: There, each exponent whose claimed and true coefficients differ.
        guarantee: ``exact`` for a proof or a counterexample, ``none`` if it was only tested.
        warning: What was out of reach.
        faults: ``links`` or ``nodes and links``, if the claim is about link faults.
        order, type: The order, unless it was the caller's or the default, and the type of a term.
        network: The one network that the claim is about, if it is about no family.
        parts: For a text of several formulas, the verdict on each. The other fields are then those
            of the first that fails, or else of the first that is not proven, or else of the last.
    """

    holds: bool
    claim: str
    sizes: str
    sizes_checked: int
    sizes_failing: int
    counterexample: dict[str, int] | None
    differences: list[dict[str, int | str]] | None
    guarantee: Guarantee = "exact"
    warning: str | None = None
    faults: str | None = None
    order: int | None = None
    type: str | None = None
    network: str | None = None
    parts: list[dict[str, object]] | None = None

    def __bool__(self) -> bool:
        return self.holds


@dataclass(frozen=True, kw_only=True)
class Report(Record):
    """A study that was written.

    Attributes:
        report: The path of its page.
        out_of_reach: Why each part that is missing could not be computed.
    """

    report: str
    out_of_reach: list[str]
