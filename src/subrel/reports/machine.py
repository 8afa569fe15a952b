"""An operator's study: of a grid, a graph, a list of sets or a cluster."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from subrel import pages
from subrel.api.exports import plot
from subrel.errors import flag
from subrel.options.keywords import parse
from subrel.pages import Paragraph
from subrel.reports import common
from subrel.reports.common import table
from subrel.reports.conditions import OptionValues
from subrel.reports.context import ReportPart, StudyContext
from subrel.results.answers import Estimate
from subrel.results.operations import Capacity

_DRAWN_NODES = 200
_MOST_ROWS = 12


def machine(study: StudyContext) -> Iterator[pages.Block]:
    """The sizes, and a drawing if it is small."""
    yield from common.sizes(study)
    if study.network.node_count <= _DRAWN_NODES:
        finding = study.ask("draw")
        yield pages.Figure("network", finding.results[0], "The machine without faults.")
        yield from finding.footer(out="network.pdf")


def capacity(study: StudyContext) -> Iterator[pages.Block]:
    """The law at one point, and the mean along a curve."""
    conditions = study.conditions
    requirement = study.requirement
    where = conditions.in_words(conditions.point)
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

    finding = study.best("capacity", 6, **conditions.point, **job)
    law: Capacity = finding.results[0]
    mean = common.stated(law, "mean")
    text = f"At {where}, the mean number of {counted} that fit side by side is {mean}."
    if law.goodput is not None:
        goodput = common.stated(law, "goodput")
        text += f" The share of the nodes that they use, the goodput, is {goodput}."
    study.summary.append(Paragraph(text))
    if conditions.chosen:
        text += f" That point is a default; {flag('p')} sets another."
    yield Paragraph(text)
    figure = plot(law)
    figure.axes[0].set_xlabel(f"{counted} that fit")
    yield pages.Figure("law", figure, f"How many {counted} fit at {where}.")
    rows = [
        {counted if name == "jobs" else name: value for name, value in row.items()}
        | {"guarantee": law.guarantee}
        for row in law.likely(_MOST_ROWS)
    ]
    yield pages.DataTable("law-tails", rows, f"How many {counted} can be counted on.")
    yield from finding.footer()

    finding = study.best("capacity", 12, **conditions.between(0, 1.5 / conditions.size, 9), **job)
    figure = plot(finding.results)
    if len(finding.results) > 1:
        figure.axes[0].set_ylabel(f"{counted} that fit")
    else:
        figure.axes[0].set_xlabel(f"{counted} that fit")
    yield pages.Figure("capacity", figure, "Capacity as faults grow.")
    columns = *common.varying(finding), "mean", "lower", "upper", "goodput"
    yield table("capacity-curve", finding.results, columns, f"The mean number of {counted}.")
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
    where = conditions.in_words(conditions.point)
    met, missed = _outcomes(study)
    finding = study.ask("reliability", **conditions.point, seed=study.seed, max_time=10)
    found: Estimate = finding.results[0]
    text = f"At {where}, the chance that {missed} is {common.stated(found, 'unreliability')}."
    study.summary.append(Paragraph(text))
    yield Paragraph(text)
    if conditions.repaired:
        columns = [
            f"{name}{end}"
            for name in ("outage_rate", "mean_outage")
            for end in ("", "_lower", "_upper")
        ]
        yield table(
            "outages",
            [found],
            [*columns, "outage_guarantee"],
            f"How often, and for how long, {missed}.",
        )
    yield from finding.footer()
    finding = study.best("reliability", 5, **conditions.curve(13))
    yield pages.Figure("risk", plot(finding.results), f"The chance R that {met}.")
    yield table(
        "risk-curve",
        finding.results,
        (*common.varying(finding), *common.BOTH_SIDES[:4]),
        "The same in numbers.",
    )
    yield from finding.footer()
    if conditions.rates:
        caption = f"Without repair, the mean time until {missed}."
        finding = common.mean_times(study, [study.requirement.j])
        yield table("mttf", finding.results, common.LIFE, caption)
        yield from finding.footer()


def _telling(study: StudyContext) -> tuple[OptionValues, OptionValues, str]:
    """A shape and a point at which elements have a say, and the words for them."""
    conditions = study.conditions
    subnetworks = study.requirement.subnetworks
    point = dict(conditions.point)
    if "fault_count" in point:  # importance needs independent faults
        (faults,) = parse("fault_count", point.pop("fault_count"))
        point["p"] = str(1 - faults / study.network.node_count)
    if subnetworks.always_side_by_side and "at_least" not in study.opening:
        law = study.best("capacity", 3, **point).results[0]
        chances = np.cumsum([float(chance) for _, chance in law.distribution])
        jobs = max(int(chances.searchsorted(0.5)), 1)
        shape = {"at_least": jobs}
        if study.requirement.one_from_each_ring or (
            subnetworks.fabrics and not study.requirement.j_counts_jobs
        ):
            # J is to count jobs here, and not the segments of one, which rings and fabrics bind.
            shape["job_nodes"] = subnetworks.size or 1
        return shape, point, f" for {jobs:,} job(s), the median number that fit"
    if conditions.chosen:
        return {}, conditions.at([conditions.fall[1]]), ", where R is near a half"
    return {}, point, ""


def elements(study: StudyContext) -> Iterator[pages.Block]:
    """The nodes and domains whose state decides most often."""
    shape, given, why = _telling(study)
    finding = study.best("importance", 8, **shape, **given)
    boxes = study.requirement.subnetworks.boxes
    text = (
        "An element's importance is R with it working minus R with it failed. These are at "
        f"{study.conditions.in_words(given)}{why}."
    )
    turns = boxes is not None and boxes.wraps and not boxes.aligned
    if turns and not given.keys() & {"node_p", "domains"} and "policy" not in study.opening:
        text += " On a torus all nodes matter equally, so their order here means nothing."
    elif len({own.importance for own in finding.results}) == 1:
        text += " All matter equally."
    yield Paragraph(text)
    columns = "node", "kind", "importance", "lower", "upper"
    yield table(
        "importance",
        finding.results[:_MOST_ROWS],
        columns,
        f"The first of {len(finding.results):,} elements.",
    )
    yield from finding.footer(top=_MOST_ROWS)


PARTS: list[ReportPart] = [
    ("The machine", machine),
    ("Capacity", capacity),
    ("Risk", risk),
    ("The worst faults", common.preclusion),
    ("The elements that matter most", elements),
]
