"""What all parts of a cluster's study share: the point, the target, and the risk there.

The *risk* is 1 - R, in the form that the options allow: the downtime of a year where times have
units and faults are repaired, and otherwise a share of the time or a chance.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Literal

from subrel import pages
from subrel.errors import InputError, collecting_notes, note, option
from subrel.model.case import Case
from subrel.model.durations import HOURS_PER_YEAR
from subrel.model.numbers import show
from subrel.networks.cluster import Cluster
from subrel.options.calls import Call
from subrel.options.keywords import parse
from subrel.options.table import HISTORY
from subrel.reports.cluster.amounts import (
    WordedAmount,
    as_decimal,
    number_text,
    percent_text,
    time_text,
)
from subrel.reports.conditions import Conditions, OptionValues
from subrel.reports.context import Finding, StudyContext
from subrel.results.answers import Estimate
from subrel.results.operations import Replay

# Choices, in seconds: for the risk at the user's own point, and for each of the many around it
_SECONDS_FOR_THE_ANSWER = 10
_SECONDS_FOR_A_VARIANT = 2
_MEASURED_DIGITS = 4  # of an MTBF or an MTTR from a history, which people read in commands
_VERDICTS = {True: "yes", False: "no", None: "open"}
TONES: dict[bool | None, Literal["good", "bad", "open"]] = {
    True: "good",
    False: "bad",
    None: "open",
}


class ClusterStudy:
    """A job on a cluster, at one point.

    Attributes:
        context: Puts the questions.
        target: The reliability to meet, if any.
        replayed: The finding of the replay, if there is a history.
        fed_by_history: Whether the model has its MTBF and MTTR from that.
        point: The options on faults, each with one value.
        headlines: The main findings, which the parts add for the top of the page.
    """

    def __init__(self, context: StudyContext, call: Call) -> None:
        self.context = context
        self.requirement = context.requirement
        cluster = self.requirement.subnetworks.topology
        assert isinstance(cluster, Cluster)
        self.cluster = cluster
        self.level: str | None = parse("level", call.options.get("level"))
        self.target = _one_target(call)
        self.target_option = call.among(["target"])
        self.replayed = self._replay(call)
        measured = self._measured_times()
        self.fed_by_history = bool(measured)
        if measured:
            options = context.conditions.options | measured
            context.conditions = Conditions(context.system, options, context.workers)
        self.point = context.conditions.point
        self.headlines: list[pages.Block] = []

    def _replay(self, call: Call) -> Finding | None:
        options = call.among(HISTORY)
        if "history" not in options:
            for name in options:
                raise InputError(f"{option(name)} is about a history", f"add {option('history')}")
            return None
        options |= call.among(["encoding"])
        replay = self.context.question("replay", **options, seed=self.context.seed)
        finding = self.context.answer(replay, says_what_was_read=True)
        if finding.results[0].seed is None:
            return finding._replace(call=replay.changed(seed=None))
        return finding

    def _measured_times(self) -> OptionValues:
        """The history's MTBF and MTTR as options, unless the user has said how things fail."""
        if self.replayed is None or not self.context.conditions.all_default:
            return {}
        replay: Replay = self.replayed.results[0]
        if not replay.node_mtbf or not replay.node_mttr:
            note("the history gives no MTBF and MTTR, so the model has a default in their place")
            return {}
        unit = "h" if replay.unit == "hours" else ""
        times = {"mtbf": replay.node_mtbf, "mttr": replay.node_mttr}
        return {
            name: number_text(as_decimal(time), _MEASURED_DIGITS).replace(",", "") + unit
            for name, time in times.items()
        }

    @property
    def default(self) -> str | None:
        """The option whose value the study had to choose, if any."""
        return next(iter(self.point.keys() - self.context.conditions.options.keys()), None)

    @cached_property
    def case(self) -> Case:
        """Which elements can fail."""
        with collecting_notes():  # the context has shown them
            case, _ = self.context.cases.at_points(self.point)
        return case

    # Asking for risks

    def estimate(self, call: Call, seconds: float = _SECONDS_FOR_A_VARIANT) -> Finding:
        """The finding of a call of ``reliability``, with a time limit and the study's seed."""
        return self.context.answer(call.changed(**self._limits(seconds)))

    def _limits(self, seconds: float) -> OptionValues:
        return {"seed": self.context.seed, "max_time": seconds, "budget": seconds}

    def question(self, point: OptionValues) -> Call:
        """The call for the risk of the study's own job and cluster at `point`."""
        return self.context.question("reliability", **point, **self.target_option)

    @cached_property
    def answer(self) -> Finding:
        """The finding at the user's own point."""
        return self.estimate(self.question(self.point), _SECONDS_FOR_THE_ANSWER)

    def footer(self, findings: Sequence[Finding], call: Call | None = None) -> list[pages.Block]:
        """The notes of `findings`, and the `call` that repeats them all, by default the first's."""
        call = call or findings[0].call
        estimates = [estimate for finding in findings for estimate in finding.results]
        guarantees = {estimate.guarantee for estimate in estimates}
        guarantees |= {estimate.outage_guarantee for estimate in estimates}
        if guarantees <= {"exact", None}:  # then the limits decided no digit
            call = call.changed(**dict.fromkeys(self._limits(0)))
        notes = [block for finding in findings for block in finding.notes]
        return Finding([], list(dict.fromkeys(notes)), call).footer()

    # Wording risks

    @property
    def in_hours(self) -> bool:
        """Whether risks are downtimes of a year."""
        return self.answer.results[0].downtime_per_year is not None

    @property
    def steady(self) -> bool:
        """Whether risks are shares of the time, since faults are repaired without end."""
        return self.context.conditions.repaired and "time" not in self.point

    @property
    def risk_name(self) -> str:
        """The risk's name, for the head of a column."""
        if self.in_hours:
            return "time without a place in a year"
        return "share of time without a place" if self.steady else "chance of no place"

    @property
    def allowed(self) -> Decimal | None:
        """The highest risk that meets the target."""
        if self.target is None:
            return None
        return as_decimal((1 - self.target) * (HOURS_PER_YEAR if self.in_hours else 1))

    @property
    def target_text(self) -> str:
        """The target in percent."""
        assert self.target is not None
        return percent_text(as_decimal(self.target), 30)

    def risk(self, estimate: Estimate) -> WordedAmount:
        """The risk of an estimate, with the digits that tell it from what the target allows."""
        if self.in_hours and estimate.downtime_per_year is not None:
            risk = WordedAmount.of(estimate, "downtime_per_year", estimate.guarantee, time_text)
        elif self.in_hours:  # what is left of the options has no unit, but a year is still a year
            return WordedAmount.of(estimate, "unreliability", estimate.guarantee, _share_of_a_year)
        else:
            wording = percent_text if self.steady else number_text
            risk = WordedAmount.of(estimate, "unreliability", estimate.guarantee, wording)
            risk = risk._replace(digits=4 if estimate.guarantee == "exact" else 2)
        if self.allowed and estimate.guarantee == "exact":
            gap = abs(float(risk.value) / float(self.allowed) - 1)
            telling_digits = 1 + math.ceil(-math.log10(max(gap, 1e-9)))
            risk = risk._replace(digits=max(risk.digits, telling_digits))
        return risk

    def with_unit(self, risk_text: str) -> str:
        """A risk as it stands after "at", such as "3.5 hours a year" or "a chance of 0.0004"."""
        if self.in_hours:
            return f"{risk_text} a year"
        return f"{risk_text} of the time" if self.steady else f"a chance of {risk_text}"

    def risk_in_words(self, estimate: Estimate) -> str:
        """The risk with its guarantee, such as "3.5 hours a year (exact)"."""
        risk = self.risk(estimate)
        return f"{self.with_unit(risk.text)} ({risk.basis})"

    def risk_cells(self, estimate: Estimate) -> dict[str, object]:
        """The cells of a row for a risk, for whether it meets the target, and for its guarantee."""
        cells = self.risk(estimate).cells(self.risk_name)
        if self.target is not None:
            cells[f"meets {self.target_text}"] = _VERDICTS[estimate.meets]
        return cells | {"guarantee": estimate.guarantee}

    def table(
        self, name: str, rows: list[dict[str, object]], caption: str, marked: Sequence[int] = ()
    ) -> pages.DataTable:
        """A table whose rows have `risk_cells`, with a caption that explains them."""
        if any(_VERDICTS[None] == row.get(column) for row in rows for column in row):
            caption += " Open: the interval holds the target."
        if self.in_hours:
            caption += " In its file, times are in hours:"
        return pages.DataTable(name, rows, caption, marked)


def _share_of_a_year(share: Decimal, digits: int, rounding: str) -> str:
    return time_text(share * HOURS_PER_YEAR, digits, rounding)


def _one_target(call: Call) -> Fraction | None:
    if "target" not in call.options:
        return None
    target, *others = parse("target", call.options["target"])
    if others:
        raise InputError("a report has one target", f"give {option('target', show(target))}")
    return Fraction(target)
