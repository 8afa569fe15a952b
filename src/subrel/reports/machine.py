"""An operator's study: of a grid, a graph, a list of sets or a cluster."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from subrel import pages
from subrel.api.exports import plot
from subrel.model.numbers import number
from subrel.networks.blocks import Blocks
from subrel.networks.cluster import Cluster
from subrel.pages import Paragraph
from subrel.reports import common
from subrel.reports.desk import Desk, Part, table
from subrel.results.answers import Estimate
from subrel.results.operations import Capacity

_DRAWN_NODES, _MOST_ROWS = 200, 12
_ONE_JOB = {"at_least": None}


def machine(desk: Desk) -> Iterator[pages.Block]:
    """The sizes, and a drawing if it is small."""
    yield from common.sizes(desk)
    if desk.network.node_count <= _DRAWN_NODES:
        answer = desk.ask("draw")
        yield pages.Figure("network", answer.results[0], "The machine without faults.")
        yield pages.Command(f"{answer.line} --out network.pdf")


def capacity(desk: Desk) -> Iterator[pages.Block]:
    """The law at one point, and the mean along a curve."""
    conditions, where = desk.conditions, desk.conditions.in_words(desk.conditions.point)
    jobs = {"per_job": desk.shape.get("at_least")} if desk.system._shape.per_job == 1 else {}
    answer = desk.best("capacity", 6, _ONE_JOB, **conditions.point, **jobs)
    law: Capacity = answer.results[0]
    text = (
        f"At {where}, the mean number of jobs that fit side by side is "
        f"{common.stated(law, 'mean')}."
    )
    if law.goodput is not None:
        goodput = common.stated(law, "goodput")
        text += f" The share of the nodes that they use, the goodput, is {goodput}."
    desk.summary.append(Paragraph(text))
    yield Paragraph(
        text + (" That point is a default; -p sets another." if conditions.chosen else "")
    )
    yield pages.Figure("law", plot(law), f"How many jobs fit at {where}.")
    rows = [row | {"guarantee": law.guarantee} for row in law.likely(_MOST_ROWS)]
    yield pages.Table("law-tails", rows, "How many jobs can be counted on.")
    yield from answer.footer
    answer = desk.best(
        "capacity", 12, _ONE_JOB, **conditions.between(0, 1.5 / conditions.size, 9), **jobs
    )
    yield pages.Figure("capacity", plot(answer.results), "Capacity as faults grow.")
    columns = *common.varying(answer), "mean", "lower", "upper", "goodput"
    yield table("capacity-curve", answer.results, columns, "The mean number of jobs.")
    yield from answer.footer


def risk(desk: Desk) -> Iterator[pages.Block]:
    """The chance that the job has no place: at one point, along a curve, and in time."""
    conditions, where = desk.conditions, desk.conditions.in_words(desk.conditions.point)
    answer = desk.ask("reliability", **conditions.point, seed=desk.seed, max_time=10)
    found: Estimate = answer.results[0]
    text = (
        f"At {where}, the chance that a job has no place is "
        f"{common.stated(found, 'unreliability')}."
    )
    desk.summary.append(Paragraph(text))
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
            "How often a job loses its place, and for how long.",
        )
    yield from answer.footer
    answer = desk.best("reliability", 5, **conditions.curve(13))
    yield pages.Figure("risk", plot(answer.results), "The chance R that a job has a place.")
    yield table(
        "risk-curve",
        answer.results,
        (*common.varying(answer), *common.BOTH_SIDES[:4]),
        "The same in numbers.",
    )
    yield from answer.footer
    if conditions.rates:
        caption = "The mean time until a job has no place, without repair."
        answer = common.mean_times(desk, [desk.system._shape.at_least])
        yield table("mttf", answer.results, common.LIFE, caption)
        yield from answer.footer


def _telling(desk: Desk) -> tuple[dict[str, object], dict[str, object], str]:
    """A shape and a point at which elements have a say, and the words for them."""
    conditions = desk.conditions
    point = dict(conditions.point)
    if "fault_count" in point:  # importance needs independent faults
        point["p"] = (
            f"{1 - number(point.pop('fault_count'), '--fault-count') / desk.network.node_count}"
        )
    if isinstance(desk.system._topology, Cluster) and "at_least" not in desk.shape:
        law = desk.best("capacity", 3, **point).results[0]
        chances = np.cumsum([float(chance) for _, chance in law.distribution])
        jobs = max(int(chances.searchsorted(0.5)), 1)
        return (
            {"at_least": jobs},
            point,
            f" for {jobs:,} job(s), the median number that fit",
        )
    if conditions.chosen:
        return {}, conditions.at([conditions.fall[1]]), ", where R is near a half"
    return {}, point, ""


def elements(desk: Desk) -> Iterator[pages.Block]:
    """The nodes and domains whose state decides most often."""
    shape, given, why = _telling(desk)
    answer, copies = desk.best("importance", 8, shape, **given), desk.system._copies
    text = (
        "An element's importance is R with it working minus R with it failed. These are at "
        f"{desk.conditions.in_words(given)}{why}."
    )
    turns = isinstance(copies, Blocks) and copies.boxes.wraps and not copies.boxes.aligned
    if turns and not given.keys() & {"node_p", "domains"} and "policy" not in desk.shape:
        text += " On a torus all nodes matter equally, so their order here means nothing."
    elif len({own.importance for own in answer.results}) == 1:
        text += " All matter equally."
    yield Paragraph(text)
    columns = "node", "kind", "importance", "lower", "upper"
    yield table(
        "importance",
        answer.results[:_MOST_ROWS],
        columns,
        f"The first of {len(answer.results):,} elements.",
    )
    yield from answer.notes
    yield pages.Command(f"{answer.line} --top {_MOST_ROWS}")


PARTS: list[Part] = [
    ("The machine", machine),
    ("Capacity", capacity),
    ("Risk", risk),
    ("The worst faults", common.preclusion),
    ("The elements that matter most", elements),
]
