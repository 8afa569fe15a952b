"""The parts that the studies of a family and of a machine share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from subrel import pages
from subrel.model import limits
from subrel.reports.context import Finding, StudyContext
from subrel.results.answers import Estimate, MeanTime, Preclusion
from subrel.results.operations import Capacity
from subrel.results.record import Record

POINT = ("time", "fault_count", "p", "q", "link_p", "domain_p")
BOTH_SIDES = (
    "reliability",
    "lower",
    "upper",
    "unreliability",
    "unreliability_lower",
    "unreliability_upper",
)
LIFE = ("at_least", "mttf", "lower", "upper")
_MOST_FAULTS_SHOWN = 40
_HEADS = {
    "reliability": "R",
    "unreliability": "1 - R",
    "unreliability_lower": "1 - R lower",
    "unreliability_upper": "1 - R upper",
    "at_least": "J",
    "mttf": "MTTF",
    "node": "element",
}


def table(
    name: str, results: Sequence[Record], columns: Iterable[str], caption: pages.Text
) -> pages.DataTable:
    """Those `columns` of the results that say something, and their guarantees."""
    rows = []
    for own in results:
        exact, values = own.to_dict()["guarantee"] == "exact", own.to_dict()
        texts = own.to_text(8 if exact else 5, values.keys() - {*columns})
        shown = {
            _HEADS.get(column, column.replace("_", " ")): pages.Shown(texts[column], values[column])
            for column in columns
            if column in texts and not (exact and column.endswith(("lower", "upper")))
        }
        star = "*" if values.get("precision_reached") is False else ""
        rows.append(shown | {"guarantee": f"{values['guarantee']}{star}"})
    return pages.DataTable(name, rows, caption)


def varying(finding: Finding) -> list[str]:
    """The one column that tells the points of a curve apart."""
    found = [name for name in POINT if len({getattr(own, name) for own in finding.results}) > 1]
    tiny = any(0 < own.q < 1e-5 for own in finding.results)
    return ["q"] if tiny and found[:1] in (["p"], ["q"]) else found[:1] or ["p"]


def may_overlap(study: StudyContext) -> bool:
    """Whether the requirement can be met by several subnetworks that share nodes."""
    requirement = study.requirement
    return requirement.needed > 1 and not requirement.side_by_side and not study.info.disjoint


def _sharing(study: StudyContext) -> str:
    if study.info.disjoint:
        return "No two share a node."
    if study.requirement.side_by_side:
        return "The table counts all that are possible; those placed together never share a node."
    return "They overlap."


def _need(study: StudyContext) -> str:
    """The requirement, in words."""
    requirement = study.requirement
    if requirement.per_job == 1:
        text = "A job needs one intact subnetwork."
    elif may_overlap(study):
        text = f"A job needs {requirement.per_job:,} intact subnetworks, which may overlap."
    else:
        text = f"A job needs {requirement.per_job:,} intact subnetworks that share no node."
    if requirement.jobs > 1:
        text += f" {requirement.jobs:,} such jobs must fit side by side."
    return text


def sizes(study: StudyContext) -> Iterator[pages.Block]:
    """The sizes and the notation."""
    finding = study.ask("info")
    info = study.info
    facts = {
        "nodes": info.nodes,
        "links": info.links,
        "subnetworks": info.subnetworks,
        "nodes of each": info.subnetwork_nodes,
    }
    row = {
        name: pages.Shown(limits.amount(own), own) for name, own in facts.items() if own is not None
    }
    yield pages.Paragraph(
        f"A subnetwork is {info.subnetwork}. {_sharing(study)} In the notation, {info.notation}."
    )
    yield pages.Paragraph(_need(study))
    yield pages.DataTable("sizes", [row | {"guarantee": "exact"}], "The sizes.")
    yield from finding.footer()


def some_of(most: int, count: int = 8) -> list[int]:
    """Up to `count` whole numbers, spread from 1 to `most`."""
    return sorted({1 + (most - 1) * step // (count - 1) for step in range(count)})


def stated(result: Estimate | MeanTime | Capacity, field: str) -> str:
    """A number with its guarantee, for a sentence."""
    texts = result.to_text(4)
    if result.guarantee == "exact":
        return f"{texts[field]} (exact)"
    low, high = (
        texts[f"{field}_{end}" if f"{field}_{end}" in texts else end] for end in ("lower", "upper")
    )
    kind = "proven" if result.guarantee == "proven" else "95% confidence"
    return f"{texts[field]} ({kind}: {low} to {high})"


def mean_times(study: StudyContext, js: list[int], seconds: float = 4, **shape: object) -> Finding:
    """The mean times of the system with its `shape` changed."""
    return study.best("mttf", seconds, **shape, **study.conditions.lives, at_least=js)


def preclusion(study: StudyContext) -> Iterator[pages.Block]:
    """The fewest faults of nodes, and of links if those fail."""
    yield from study.attempt("Preclusion by nodes", _fewest(study, links=False))
    if study.conditions.has_links:
        yield from study.attempt("Preclusion by links", _fewest(study, links=True))


def _fewest(study: StudyContext, links: bool) -> Iterator[pages.Block]:
    finding = study.ask("preclusion", links=links, max_time=5)
    found: Preclusion = finding.results[0]
    count = (
        f"{found.upper:,}" if found.lower == found.upper else f"{found.lower:,} to {found.upper:,}"
    )
    left = "no subnetwork"
    if found.at_least > 1:
        kind = "disjoint subnetworks" if study.requirement.side_by_side else "subnetworks"
        left = f"fewer than {found.at_least:,} {kind}"
    cause = f"{count} faulty {found.elements} leave"
    if count == "1":
        cause = f"one faulty {found.elements.removesuffix('s')} leaves"
    text = f"With the worst luck, {cause} {left} ({found.guarantee})."
    study.summary.append(pages.Paragraph(text))
    more = len(found.faults) - _MOST_FAULTS_SHOWN
    faults = ", ".join(found.faults[:_MOST_FAULTS_SHOWN]) + (
        f" and {more:,} more" if more > 0 else ""
    )
    yield pages.Paragraph([text, " These do it: ", pages.Code(faults)] if faults else text)
    yield from finding.footer()
