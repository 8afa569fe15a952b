"""The parts that the studies of a family, of a machine and of a cluster share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from subrel import pages
from subrel.api.exports import plot
from subrel.api.hazard_scale import TINY_Q
from subrel.model import limits
from subrel.pages.document import spans
from subrel.reports.context import Finding, StudyContext
from subrel.results.answers import Estimate, Importance, MeanTime, Preclusion
from subrel.results.operations import Capacity
from subrel.results.record import Record

# The fields of a point, in the order in which one is preferred as a curve's first column
_POINT_FIELDS = ("time", "fault_count", "p", "q", "link_p", "domain_p")
RELIABILITY_COLUMNS = ("reliability", "lower", "upper")
UNRELIABILITY_COLUMNS = ("unreliability", "unreliability_lower", "unreliability_upper")
MTTF_COLUMNS = ("at_least", "mttf", "lower", "upper")
GOODPUT = "Goodput here is the share of nodes placed. It leaves out checkpoints and restarts."
_MOST_FAULTS_SHOWN = 40
_MOST_ROWS = 12
_MOST_NAMES = 3  # of the elements that share a row
_VISIBLE_CHANCE = 0.01  # a lower bar hardly shows in a chart
_HEADERS = {
    "reliability": "R",
    "unreliability": "1 - R",
    "unreliability_lower": "1 - R lower",
    "unreliability_upper": "1 - R upper",
    "at_least": "J",
    "mttf": "MTTF",
}


def table(
    name: str, results: Sequence[Record], columns: Sequence[str], caption: pages.Text
) -> pages.DataTable:
    """A table with a row for each result: those of `columns` that it has, and its guarantee."""
    rows = [_row(result, columns) for result in results]
    if "time" in columns and getattr(results[0], "unit", None):
        caption = [*spans(caption), " Times are in hours."]
    return pages.DataTable(name, rows, caption)


def _row(result: Record, columns: Sequence[str]) -> dict[str, object]:
    """An exact result has 8 digits and no interval. Any other has 5 digits."""
    values = result.to_dict()
    exact = values["guarantee"] == "exact"
    texts = result.to_text(8 if exact else 5, values.keys() - set(columns))
    row: dict[str, object] = {}
    for column in columns:
        is_interval_end = column.endswith(("lower", "upper"))
        if column not in texts or (exact and is_interval_end):
            continue
        header = _HEADERS.get(column, column.replace("_", " "))
        row[header] = pages.Shown(texts[column], values[column])
    star = "*" if values.get("precision_reached") is False else ""
    row["guarantee"] = f"{values['guarantee']}{star}"
    return row


def varying_column(finding: Finding) -> str:
    """The field that tells the points of a curve apart, or p if they do not differ."""
    for field in _POINT_FIELDS:
        if len({getattr(result, field) for result in finding.results}) == 1:
            continue
        if field == "p" and any(0 < result.q < TINY_Q for result in finding.results):
            return "q"
        return field
    return "p"


def may_overlap(study: StudyContext) -> bool:
    """Whether the requirement can be met by several subnetworks that share nodes."""
    requirement = study.requirement
    return requirement.needed > 1 and not requirement.side_by_side and not study.info.disjoint


def _sharing(study: StudyContext) -> str:
    """A sentence on whether the subnetworks share nodes."""
    if study.info.disjoint:
        return "No two share a node."
    if study.requirement.side_by_side:
        return "The table counts all that are possible; those placed together never share a node."
    return "They overlap."


def _requirement_in_words(study: StudyContext) -> str:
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
        name: pages.Shown(limits.amount(size), size)
        for name, size in facts.items()
        if size is not None
    }
    yield pages.Paragraph(
        f"A subnetwork is {info.subnetwork}. {_sharing(study)} In the notation, {info.notation}."
    )
    yield pages.Paragraph(_requirement_in_words(study))
    yield pages.DataTable("sizes", [row | {"guarantee": "exact"}], "The sizes.")
    yield from finding.footer()


def spread_up_to(most: int, count: int = 8) -> list[int]:
    """Up to `count` whole numbers, spread from 1 to `most`."""
    return sorted({1 + (most - 1) * step // (count - 1) for step in range(count)})


def with_guarantee(result: Estimate | MeanTime | Capacity, field: str) -> str:
    """A field of `result` for a sentence, such as "0.25 (proven: 0.24 to 0.26)"."""
    texts = result.to_text(4)
    if result.guarantee == "exact":
        return f"{texts[field]} (exact)"
    # The interval of a result's main field has no prefix.
    prefix = f"{field}_" if f"{field}_lower" in texts else ""
    interval = f"{texts[prefix + 'lower']} to {texts[prefix + 'upper']}"
    guarantee = "proven" if result.guarantee == "proven" else "95% confidence"
    return f"{texts[field]} ({guarantee}: {interval})"


def goodput_in_words(capacity: Capacity) -> str:
    """The goodput in a sentence, and what it means."""
    return f"The goodput is {with_guarantee(capacity, 'goodput')}. {GOODPUT}"


def distribution(capacity: Capacity, counted: str) -> Iterator[pages.Block]:
    """The chance of each number of what is `counted`: a table, and a chart if it has a shape."""
    visible_bars = sum(chance >= _VISIBLE_CHANCE for _, chance in capacity.distribution)
    if visible_bars > 2:
        figure = plot(capacity)
        figure.axes[0].set_xlabel(f"{counted} that fit")
        yield pages.Figure("law", figure, f"How many {counted} fit.")
    rows = []
    for row in capacity.likely(_MOST_ROWS):
        renamed = {counted if name == "jobs" else name: value for name, value in row.items()}
        rows.append(renamed | {"guarantee": capacity.guarantee})
    yield pages.DataTable("law-tails", rows, f"How many {counted} can be counted on.")


def importance_table(elements: Sequence[Importance], domain: str = "domain") -> pages.DataTable:
    """The most important elements, where those of one kind and one importance share a row.

    `domain` is the word for a failure domain, such as "rack".
    """
    alike: dict[tuple[str, str, str], list[Importance]] = defaultdict(list)
    for element in elements:
        kind = domain if element.kind == "domain" else "node"
        # Equal values that were found in two ways may differ in their last digits.
        alike[kind, element.importance.text(12), element.guarantee].append(element)
    rows = []
    for (kind, _, _), group in islice(alike.items(), _MOST_ROWS):
        is_only_group = sum(other == kind for other, _, _ in alike) == 1
        names = _group_in_words([element.node for element in group], kind, is_only_group)
        rows.append({"elements": names} | _row(group[0], ("importance", "lower", "upper")))
    caption = "The importance of each element. Those that matter equally share a row."
    if len(alike) > _MOST_ROWS:
        caption += f" These are the first {_MOST_ROWS} rows of {len(alike):,}."
    return pages.DataTable("importance", rows, caption)


def _group_in_words(names: list[str], kind: str, is_all: bool) -> str:
    """Elements of one `kind`, such as "5 nodes: a, b, c, ..."."""
    if len(names) == 1:
        return f"{kind} {names[0]}"
    if is_all:
        return f"all {len(names):,} {kind}s"
    more = ", ..." if len(names) > _MOST_NAMES else ""
    return f"{len(names):,} {kind}s: {', '.join(names[:_MOST_NAMES])}{more}"


def mean_times(
    study: StudyContext, values_of_j: list[int], seconds: float = 4, **shape: object
) -> Finding:
    """The mean time to failure for each J, with the options in `shape` replacing the user's."""
    faults = study.conditions.mttf_options
    return study.exact_or_sampled("mttf", seconds, **shape, **faults, at_least=values_of_j)


def preclusion(study: StudyContext) -> Iterator[pages.Block]:
    """The fewest faults that break the requirement: of nodes, and of links if those fail."""
    yield from study.attempt("Preclusion by nodes", _fewest_faults(study, links=False))
    if study.conditions.links_fail:
        yield from study.attempt("Preclusion by links", _fewest_faults(study, links=True))


def _fewest_faults(study: StudyContext, links: bool) -> Iterator[pages.Block]:
    finding = study.ask("preclusion", links=links, max_time=5)
    fewest: Preclusion = finding.results[0]
    if fewest.lower != fewest.upper:
        cause = f"{fewest.lower:,} to {fewest.upper:,} faulty {fewest.elements} leave"
    elif fewest.upper == 1:
        cause = f"one faulty {fewest.elements.removesuffix('s')} leaves"
    else:
        cause = f"{fewest.upper:,} faulty {fewest.elements} leave"
    left = "no subnetwork"
    if fewest.at_least > 1:
        kind = "disjoint subnetworks" if study.requirement.side_by_side else "subnetworks"
        left = f"fewer than {fewest.at_least:,} {kind}"
    text = f"With the worst luck, {cause} {left} ({fewest.guarantee})."
    study.summary.append(pages.Paragraph(text))

    yield with_faults(text, fewest)
    yield from finding.footer()


def with_faults(text: str, fewest: Preclusion) -> pages.Paragraph:
    """`text`, and then a set of faults that is enough."""
    faults = ", ".join(fewest.faults[:_MOST_FAULTS_SHOWN])
    not_shown = len(fewest.faults) - _MOST_FAULTS_SHOWN
    if not_shown > 0:
        faults += f" and {not_shown:,} more"
    if not faults:
        return pages.Paragraph(text)
    return pages.Paragraph([text, " These do it: ", pages.Code(faults)])
