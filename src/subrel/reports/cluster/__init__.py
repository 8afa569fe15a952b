"""A manager's study: of a job on a cluster.

Its first screen has the headlines, and what they rest on. Each part below it yields the numbers
behind a headline, with the commands that repeat them.
"""

from __future__ import annotations

from pathlib import PurePath

from subrel import pages
from subrel.reports.cluster import answer, causes, details, record, setting, spares, what_if
from subrel.reports.cluster.study import ClusterStudy
from subrel.reports.context import LEGEND
from subrel.runtime.release import version

__all__ = ["ClusterStudy", "write"]

_PARTS = {
    "The answer in numbers": answer.answer,
    "Spares": spares.spares,
    "Where the risk comes from": causes.causes,
    "If things were better or worse": what_if.what_if,
    "The record beside the model": record.record,
    "The worst faults": details.worst_luck,
    "The elements that matter most": details.elements,
    "Capacity": details.capacity,
}


def write(study: ClusterStudy) -> pages.Document:
    """The document of a study."""
    parts = {
        title: part(study)
        for title, part in _PARTS.items()
        if study.replayed or part is not record.record
    }
    sections = study.context.sections(parts)
    about = (
        f"{LEGEND} A guarantee is about the computation: no number is better than the assumptions. "
        f"A year has 8,760 hours. Written by subrel {version()}."
    )
    sections.append(pages.Section("How to read the numbers", [pages.Paragraph(about)]))
    summary = [*study.headlines, setting.facts(study)]
    machine = PurePath(study.cluster.name.removeprefix("cluster:")).name  # commands have the path
    return pages.Document(f"A place for the job on {machine}", summary, sections)
