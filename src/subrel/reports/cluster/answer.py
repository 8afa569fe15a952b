"""The risk at the user's own point, and whether it meets the target."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import ROUND_HALF_EVEN

from subrel import pages
from subrel.errors import flag
from subrel.reports import common
from subrel.reports.cluster.amounts import WordedAmount, as_decimal, number_text, time_text
from subrel.reports.cluster.study import TONES, ClusterStudy
from subrel.results.answers import Estimate

_VERDICTS = {
    True: "That meets the target of {}.",
    False: "That misses the target of {}.",
    None: "Whether that meets the target of {}, is open.",
}


def _lead(study: ClusterStudy, risk: WordedAmount) -> str:
    jobs = study.requirement.jobs
    subject = "the job is" if jobs == 1 else f"one or more of the {jobs:,} jobs are"
    if study.steady:
        return f"{subject.capitalize()} without a place for {study.with_unit(risk.text)}"
    return f"The chance that {subject} without a place is {risk.text}"


def _verdict(study: ClusterStudy, estimate: Estimate) -> str:
    if study.allowed is None:
        return "No target was set."
    risk = study.risk(estimate)
    allowed = risk.wording(study.allowed, max(risk.digits, 3), ROUND_HALF_EVEN)
    target = f"{study.target_text}, which allows {study.with_unit(allowed)}"
    return _VERDICTS[estimate.meets].format(target)


def outage_amounts(study: ClusterStudy, estimate: Estimate) -> dict[str, WordedAmount]:
    """How often the job loses its place and for how long, as far as that is known, by name."""
    guarantee = estimate.outage_guarantee
    if guarantee is None:
        return {}
    frequency = "outages_per_year" if study.in_hours else "outage_rate"
    amounts = {}
    if getattr(estimate, frequency) is not None:
        name = "outages in a year" if study.in_hours else "outages in a unit of time"
        amounts[name] = WordedAmount.of(estimate, frequency, guarantee, number_text)
    if estimate.mean_outage is not None:
        wording = time_text if estimate.unit else number_text
        amounts["mean outage"] = WordedAmount.of(estimate, "mean_outage", guarantee, wording)
    return amounts


def _outages_in_words(study: ClusterStudy, estimate: Estimate) -> str:
    """What lies behind a yearly mean, which is seldom the downtime of any one year."""
    amounts = outage_amounts(study, estimate)
    if not study.in_hours or len(amounts) < 2:
        return ""
    frequency, length = amounts.values()
    per_year = as_decimal(frequency.value)
    if frequency.guarantee == "exact" and 1e-300 < per_year < 0.5:
        how_often = f"one outage in {number_text(1 / per_year)} years"
    else:
        how_often = f"{frequency.text} outages a year"
    basis = "exact" if frequency.guarantee == "exact" else "not exact; see below"
    return f" On average that is {how_often}, of {length.text} ({basis})."


def _headline(study: ClusterStudy, estimate: Estimate) -> pages.Headline:
    risk = study.risk(estimate)
    text = f" ({risk.basis}). {_verdict(study, estimate)}{_outages_in_words(study, estimate)}"
    tone = "plain" if study.target is None else TONES[estimate.meets]
    if study.default:
        text += " This rests on a default, and not on a fact about the machine: see below."
        tone = "open"
    return pages.Headline(_lead(study, risk), text, tone)


def _row(name: str, amount: WordedAmount) -> dict[str, object]:
    if amount.guarantee == "exact":
        amount = amount._replace(digits=max(amount.digits, 4))
    return {"measure": name, **amount.cells("value"), "guarantee": amount.guarantee}


def answer(study: ClusterStudy) -> Iterator[pages.Block]:
    """The numbers behind the first headline."""
    estimate: Estimate = study.answer.results[0]
    study.headlines.append(_headline(study, estimate))
    rows = [_row(study.risk_name, study.risk(estimate))]
    for name, amount in outage_amounts(study, estimate).items():
        rows.append(_row(name, amount))
    caption = "The risk under the assumptions above."
    if len(rows) > 1:
        caption += " An outage is a stretch of time without a place."
    yield study.table("outages", rows, caption)
    yield from study.footer([study.answer])
    if not study.in_hours:
        yield pages.Paragraph(
            "For hours in a year, give times with units and no single moment, as in "
            f"{flag('mtbf')} 8mo {flag('mttr')} 3d."
        )
    rates = study.context.conditions.rates
    fixed_chances = study.point.keys() & {"p", "q", "fault_count", "node_p"} - set(rates)
    if rates and not fixed_chances:  # a mean time would take those nodes never to fail
        yield from study.context.attempt("The time without repair", _without_repair(study))


def _without_repair(study: ClusterStudy) -> Iterator[pages.Block]:
    finding = common.mean_times(study.context, [study.requirement.j], seconds=2)
    (mean,) = finding.results
    wording = time_text if study.answer.results[0].unit else number_text
    estimated = mean.value_is is None
    amount = WordedAmount(mean.mttf, mean.lower, mean.upper, mean.guarantee, estimated, wording, 3)
    yield pages.Paragraph(
        "If all were new and nothing were repaired, the job would lose its place after a mean "
        f"time of {amount.text} ({amount.basis})."
    )
    yield from finding.footer()
