"""An operator's study: of a grid, a graph or a list of sets.

Each function in `PARTS` yields the blocks of one part. The seconds that a part allows its
questions are choices, which trade the wait for a report against the reach of exact values.
"""

from __future__ import annotations

from collections.abc import Iterator

from subrel import pages
from subrel.api.exports import plot
from subrel.errors import flag
from subrel.pages import Paragraph
from subrel.reports import common
from subrel.reports.common import table
from subrel.reports.conditions import OptionValues, in_words
from subrel.reports.context import ReportPart, StudyContext
from subrel.results.answers import Estimate
from subrel.results.operations import Capacity

_MOST_DRAWN_NODES = 200  # a choice: half of what `draw` allows
_MOST_ROWS = 12
_OUTAGE_COLUMNS = (
    "downtime_per_year",
    "downtime_per_year_lower",
    "downtime_per_year_upper",
    "outage_rate",
    "outage_rate_lower",
    "outage_rate_upper",
    "mean_outage",
    "mean_outage_lower",
    "mean_outage_upper",
    "outage_guarantee",
)


def machine(study: StudyContext) -> Iterator[pages.Block]:
    """The sizes, and a drawing if it is small."""
    yield from common.sizes(study)
    if study.network.node_count <= _MOST_DRAWN_NODES:
        finding = study.ask("draw")
        yield pages.Figure("network", finding.results[0], "The machine without faults.")
        yield from finding.footer(out="network.pdf")


def capacity(study: StudyContext) -> Iterator[pages.Block]:
    """The number of jobs that fit: its distribution at one point, and its mean along a curve."""
    requirement = study.requirement
    counted = "jobs"
    job: OptionValues = {}
    if common.may_overlap(study):
        # Capacity gives each job disjoint subnetworks, and those would be other jobs than ours.
        counted = "single subnetworks"
        yield Paragraph(
            f"The job's {requirement.per_job:,} subnetworks may overlap, so this part counts no "
            "jobs, but single subnetworks that share no node. For jobs whose subnetworks share "
            f"none, add {flag('disjoint')} to the report's command."
        )
    elif requirement.per_job > 1 and not requirement.j_counts_jobs:
        job = {"per_job": requirement.per_job}
    yield from _capacity_at_a_point(study, counted, job)
    yield from _capacity_curve(study, counted, job)


def _capacity_at_a_point(
    study: StudyContext, counted: str, job: OptionValues
) -> Iterator[pages.Block]:
    """`counted` names what fits, and `job` holds any option on the size of a job."""
    conditions = study.conditions
    where = in_words(conditions.point)
    finding = study.exact_or_sampled("capacity", 6, **conditions.point, **job)
    at_point: Capacity = finding.results[0]
    mean = common.with_guarantee(at_point, "mean")
    text = f"At {where}, the mean number of {counted} that fit side by side is {mean}."
    if at_point.goodput is not None:
        text += f" {common.goodput_in_words(at_point)}"
    study.summary.append(Paragraph(text))
    if conditions.all_default:
        text += f" That point is a default; {flag('p')} sets another."
    yield Paragraph(text)
    yield from common.distribution(at_point, counted)
    yield from finding.footer()


def _capacity_curve(study: StudyContext, counted: str, job: OptionValues) -> Iterator[pages.Block]:
    """`counted` names what fits, and `job` holds any option on the size of a job."""
    conditions = study.conditions
    # At the last point a subnetwork is intact with probability exp(-1.5), about a fifth.
    points = conditions.between_hazards(0, 1.5 / conditions.subnetwork_size, 9)
    finding = study.exact_or_sampled("capacity", 12, **points, **job)
    figure = plot(finding.results)
    if len(finding.results) > 1:
        figure.axes[0].set_ylabel(f"{counted} that fit")
    else:  # a single point is drawn as its distribution
        figure.axes[0].set_xlabel(f"{counted} that fit")
    yield pages.Figure("capacity", figure, "Capacity as faults grow.")
    columns = (common.varying_column(finding), "mean", "lower", "upper", "goodput")
    caption = f"The mean number of {counted}. {common.GOODPUT}"
    yield table("capacity-curve", finding.results, columns, caption)
    yield from finding.footer()


def _outcomes(study: StudyContext) -> tuple[str, str]:
    """The words for a requirement that is met, and for one that is not."""
    requirement = study.requirement
    if requirement.jobs > 1:
        jobs = f"{requirement.jobs:,} jobs fit side by side"
        return f"at least {jobs}", f"fewer than {jobs}"
    if common.may_overlap(study):
        intact = f"{requirement.needed:,} subnetworks, which may overlap, are intact"
        return f"at least {intact}", f"fewer than {intact}"
    return "a job has a place", "a job has no place"


def risk(study: StudyContext) -> Iterator[pages.Block]:
    """The chance that the requirement is not met: at one point, along a curve, and in time."""
    conditions = study.conditions
    where = in_words(conditions.point)
    met, missed = _outcomes(study)
    finding = study.ask("reliability", **conditions.point, seed=study.seed, max_time=10)
    estimate: Estimate = finding.results[0]
    unreliability = common.with_guarantee(estimate, "unreliability")
    text = f"At {where}, the chance that {missed} is {unreliability}."
    study.summary.append(Paragraph(text))
    yield Paragraph(text)
    if conditions.repaired:
        caption = f"How often, and for how long, {missed}."
        if conditions.in_hours:
            caption += " Times are in hours."
        yield table("outages", [estimate], _OUTAGE_COLUMNS, caption)
    yield from finding.footer()

    finding = study.exact_or_sampled("reliability", 5, **conditions.curve(13))
    yield pages.Figure("risk", plot(finding.results), f"The chance R that {met}.")
    columns = (common.varying_column(finding), *common.RELIABILITY_COLUMNS, "unreliability")
    yield table("risk-curve", finding.results, columns, "The same in numbers.")
    yield from finding.footer()

    if conditions.rates:
        caption = f"Without repair, the mean time until {missed}, in {conditions.time_unit}."
        finding = common.mean_times(study, [study.requirement.j])
        yield table("mttf", finding.results, common.MTTF_COLUMNS, caption)
        yield from finding.footer()


def _ranking_point(study: StudyContext) -> tuple[OptionValues, str]:
    """The options on faults for the ranking, and the words that explain them.

    Where R is near 0 or 1, no single element decides much. So unless the user has fixed it, the
    point is chosen to put R near a half.
    """
    conditions = study.conditions
    if conditions.all_default:
        return conditions.at_hazards([conditions.fall.middle]), ", where R is near a half"
    return conditions.independent_point, ""


def _nodes_are_symmetric(study: StudyContext, point: OptionValues) -> bool:
    """Whether the system is a torus on which no option sets any node apart from the others."""
    boxes = study.requirement.subnetworks.boxes
    if boxes is None or not boxes.wraps or boxes.aligned:
        return False
    return "node_p" not in point and "domains" not in point and "policy" not in study.system_options


def elements(study: StudyContext) -> Iterator[pages.Block]:
    """The nodes and domains with the highest Birnbaum importance."""
    point, why = _ranking_point(study)
    finding = study.exact_or_sampled("importance", 8, **point)
    text = (
        "An element's importance is R with it working minus R with it failed. These are at "
        f"{in_words(point)}{why}."
    )
    if _nodes_are_symmetric(study, point):
        text += " On a torus all nodes matter equally, so their order here means nothing."
    elif len({element.importance for element in finding.results}) == 1:
        text += " All matter equally."
    yield Paragraph(text)
    yield common.importance_table(finding.results)
    yield from finding.footer()


PARTS: list[ReportPart] = [
    ("The machine", machine),
    ("Capacity", capacity),
    ("Risk", risk),
    ("The worst faults", common.preclusion),
    ("The elements that matter most", elements),
]
