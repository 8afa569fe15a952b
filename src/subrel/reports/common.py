"""The parts that the studies of a family and of a machine share."""

from __future__ import annotations

from collections.abc import Iterator

from subrel import pages
from subrel.model import limits
from subrel.reports.desk import Answer, Desk
from subrel.results.answers import Estimate, Info, MeanTime, Preclusion
from subrel.results.operations import Capacity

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


def varying(answer: Answer) -> list[str]:
    """The one column that tells the points of a curve apart."""
    found = [name for name in POINT if len({getattr(own, name) for own in answer.results}) > 1]
    tiny = any(0 < own.q < 1e-5 for own in answer.results)
    return ["q"] if tiny and found[:1] in (["p"], ["q"]) else found[:1] or ["p"]


def sizes(desk: Desk) -> Iterator[pages.Block]:
    """The sizes and the notation."""
    answer = desk.ask("info")
    info: Info = answer.results[0]
    facts = {
        "nodes": info.nodes,
        "links": info.links,
        "subnetworks": info.subnetworks,
        "nodes of each": info.subnetwork_nodes,
    }
    row = {
        name: pages.Shown(limits.amount(own), own) for name, own in facts.items() if own is not None
    }
    sharing = "No two share a node." if info.disjoint else "They overlap."
    yield pages.Paragraph(
        f"A subnetwork is {info.subnetwork}. {sharing} In the notation, {info.notation}."
    )
    yield pages.Table("sizes", [row | {"guarantee": "exact"}], "The sizes.")
    yield from answer.footer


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


def mean_times(desk: Desk, js: list[int], seconds: float = 4, **shape: object) -> Answer:
    """The mean times of the system with its `shape` changed."""
    return desk.best(
        "mttf", seconds, {"at_least": None, **shape}, **desk.conditions.lives, at_least=js
    )


def preclusion(desk: Desk) -> Iterator[pages.Block]:
    """The fewest faults of nodes, and of links if those fail."""
    yield from desk.attempt("Preclusion by nodes", _fewest(desk, links=False))
    if desk.conditions.has_links:
        yield from desk.attempt("Preclusion by links", _fewest(desk, links=True))


def _fewest(desk: Desk, links: bool) -> Iterator[pages.Block]:
    answer = desk.ask("preclusion", links=links, max_time=5)
    found: Preclusion = answer.results[0]
    count = (
        f"{found.upper:,}" if found.lower == found.upper else f"{found.lower:,} to {found.upper:,}"
    )
    left = "no subnetwork" if found.at_least == 1 else f"fewer than {found.at_least:,} subnetworks"
    text = f"With the worst luck, {count} faulty {found.elements} leave {left} ({found.guarantee})."
    desk.summary.append(pages.Paragraph(text))
    more = len(found.faults) - _MOST_FAULTS_SHOWN
    faults = ", ".join(found.faults[:_MOST_FAULTS_SHOWN]) + (
        f" and {more:,} more" if more > 0 else ""
    )
    yield pages.Paragraph([text, " These do it: ", pages.Code(faults)] if faults else text)
    yield from answer.footer
