"""For the operator: the worst luck, the elements that matter most, and the room for more jobs."""

from __future__ import annotations

from collections.abc import Iterator

from subrel import pages
from subrel.io.notes import counted
from subrel.reports import common
from subrel.reports.cluster.setting import domain_word
from subrel.reports.cluster.study import ClusterStudy
from subrel.results.answers import Preclusion
from subrel.results.operations import Capacity


def worst_luck(study: ClusterStudy) -> Iterator[pages.Block]:
    """The fewest faulty nodes that leave the job no place."""
    finding = study.context.ask("preclusion", max_time=5)
    fewest: Preclusion = finding.results[0]
    nodes = counted(fewest.upper, "faulty node")
    if fewest.lower < fewest.upper:
        nodes = f"{fewest.lower:,} to {nodes}"
    text = f"With the worst luck it takes {nodes} to leave the job no place ({fewest.guarantee})."
    if fewest.upper == 0:
        text = "The job has no place even while nothing is down (exact)."
        study.headlines.insert(1, pages.Headline(text, tone="bad"))
    yield common.with_faults(text, fewest)
    yield from finding.footer()


def elements(study: ClusterStudy) -> Iterator[pages.Block]:
    """The Birnbaum importance of nodes and racks."""
    point = study.context.conditions.independent_point
    finding = study.context.exact_or_sampled("importance", 8, **point)
    text = (
        "An element's importance is how much likelier the job is to have no place while that "
        "element is down than while it is up."
    )
    if "fault_count" in study.point:
        text += " Here nodes fail independently, and as many are down on average."
    yield pages.Paragraph(text)
    yield common.importance_table(finding.results, domain_word(study))
    yield from finding.footer()


def capacity(study: ClusterStudy) -> Iterator[pages.Block]:
    """How many such jobs fit side by side, and the goodput."""
    requirement = study.requirement
    if requirement.per_job > 1 and requirement.subnetworks.rings:
        return  # on rings, only one job of several segments can be placed
    job = {}
    if requirement.per_job > 1 and not requirement.j_counts_jobs:
        job = {"per_job": requirement.per_job}
    finding = study.context.exact_or_sampled("capacity", 6, **study.point, **job)
    at_point: Capacity = finding.results[0]
    sentences = []
    several_fit = len(at_point.distribution) > 2
    if several_fit:
        mean = common.with_guarantee(at_point, "mean")
        sentences.append(f"The mean number of such jobs that fit side by side is {mean}.")
    elif at_point.guarantee == "exact":
        sentences.append("There is no room for a second such job.")
    if at_point.goodput is not None:
        sentences.append(common.goodput_in_words(at_point))
    yield pages.Paragraph(" ".join(sentences))
    if several_fit:
        yield from common.distribution(at_point, "jobs")
    yield from finding.footer()
