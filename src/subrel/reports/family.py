"""A researcher's study: of the standard subnetworks of a family."""

from __future__ import annotations

import inspect
import math
from collections.abc import Iterator
from itertools import islice

from subrel import pages
from subrel.api.formulas import formula
from subrel.api.network import network
from subrel.errors import TooLargeError, flag
from subrel.networks.family import Family
from subrel.networks.standard import StandardSubnetworks
from subrel.pages import Math, Paragraph
from subrel.plots import canvas, curves
from subrel.reports import common
from subrel.reports.common import table
from subrel.reports.conditions import OptionValues
from subrel.reports.context import Finding, ReportPart, StudyContext
from subrel.results.answers import Estimate

_DRAWN_NODES = 27
_CONDITIONS = {
    "lower_nonnegative": "the lower bound is not below 0",
    "upper_at_most_one": "the upper bound is not above 1",
    "gap_within": "the two are at most 0.01 apart",
    "midpoint_nonnegative": "their mean is not below 0",
}


def _copies(study: StudyContext) -> StandardSubnetworks:
    copies = study.requirement.subnetworks
    assert isinstance(copies, StandardSubnetworks)
    return copies


def _drawn(family: Family, m: int) -> tuple[Family, int]:
    """The largest member of the family that is clear in a drawing, and an m that it has."""
    while family.node_count > _DRAWN_NODES and family.largest_m > 1:
        family = family.smaller(1)
    return family, min(m, family.largest_m)


def definition(study: StudyContext) -> Iterator[pages.Block]:
    """What the network is, its sizes, and a drawing."""
    copies = _copies(study)
    about = (inspect.getdoc(type(copies.family)) or "").partition("\n\n")[0].replace("\n", " ")
    degree = 2 * copies.family.link_count // copies.family.node_count
    yield Paragraph([pages.Code(copies.family.family), f": {about} Every node has {degree} links."])
    yield from common.sizes(study)
    small, m = _drawn(copies.family, copies.m)
    figure = network(small.name).subnetworks(m).draw()
    which = (
        "The network" if small is copies.family else f"{small.name}, a smaller one of the family"
    )
    yield pages.Figure("network", figure, f"{which}, with subnetworks for m = {m}.")
    yield pages.CommandLine(study.call("draw", small.name, m=m, out="network.pdf").line())


def closed_forms(study: StudyContext) -> Iterator[pages.Block]:
    """The intersection types and the sums, to the highest order that stays readable."""
    copies, links = _copies(study), study.conditions.has_links
    given = {"m": copies.m, "order": 3 if copies.m == 1 else 2, "links": links}
    forms = formula(copies.family.family, copies.m, given["order"], links=links, budget=10)
    whole = (
        " They count all standard subnetworks, at any position."
        if "positions" in study.opening
        else ""
    )
    chances: list[str | Math] = (
        [Math("p"), " and a link with ", Math("r")] if links else [Math("p")]
    )
    yield Paragraph(
        [
            Math("S_j"),
            " is the sum, over all sets of ",
            Math("j"),
            " subnetworks, of the chance that all are intact, if a node works with the chance ",
            *chances,
            f". The forms are exact, and a term whose count is 0 is absent.{whole} A pattern "
            "lists the largest sets of the subnetworks A, B, ... that share nodes.",
        ]
    )
    for own in forms.to_dict()["sums"]:
        order, sizes = (
            own["order"],
            [key for key in ("count", "union", "links") if key in own["types"][0]],
        )
        rows = [
            {"type": kind["type"], "pattern": kind["pattern"]}
            | {key: Math.of(str(dict(kind)[key]), forms.least) for key in sizes}
            for kind in own["types"]
        ]
        series = "".join(f" {'+' if j % 2 else '-'} S_{j}" for j in range(1, order + 1))[2:]
        bound = Math(f"R \\{'le' if order % 2 else 'ge'} {series}")
        caption = (
            "The number of subnetworks, and the size of each."
            if order == 1
            else f"The ways in which {order} subnetworks meet."
        )
        yield pages.DataTable(f"types-{order}", rows, caption)
        yield Paragraph(
            [*pages.with_relations(f"For {own['holds_for']},"), " the proven bound ", bound, " has"]
        )
        yield pages.Display(f"S_{order} = {Math.of(own['text'], forms.least).latex}")
    yield pages.CommandLine(study.call("formula", copies.family.family, **given).line())


def validity(study: StudyContext) -> Iterator[pages.Block]:
    """Where the classical pair means something."""
    link_p = study.conditions.point.get("link_p")
    finding = study.ask("validity", order=2, link_p=link_p)
    rows = [
        {
            "condition": text,
            "holds from 0 up to p": getattr(finding.results[0], name),
            "guarantee": "proven",
        }
        for name, text in _CONDITIONS.items()
    ]
    yield Paragraph(
        "The classical bounds cut inclusion-exclusion after one term and after two. Beyond these "
        "points they say little."
    )
    yield pages.DataTable("validity", rows, "Where the classical bounds are valid.", digits=8)
    yield from finding.footer()


def _known(study: StudyContext, given: OptionValues) -> Finding:
    try:
        return study.ask("reliability", **given, method="exact", budget=10)
    except TooLargeError:
        return study.ask("reliability", **given, method="bounds", budget=20)


def _curve_table(title: str, name: str, finding: Finding) -> pages.Section:
    columns = *common.varying(finding), "reliability", "lower", "upper", "outage_rate"
    return pages.Section(title, [table(name, finding.results, columns, "R."), *finding.footer()])


def curve(study: StudyContext) -> Iterator[pages.Block]:
    """Exact values or proven bounds, beside samples."""
    given, samples = study.conditions.curve(17), list[Estimate]()
    known = _known(study, given)

    def sampled() -> Iterator[pages.Block]:
        finding = study.sample("reliability", 3, **given)
        samples.extend(finding.results)
        yield _curve_table("Samples", "curve-sampled", finding)

    below = list(study.attempt("A sample of the curve", sampled()))
    axes = canvas.new_figure(6.4, 4.8).subplots()
    curves.draw_beside(axes, known.results, samples)
    yield pages.Figure("curve", axes.figure, "The chance R that enough subnetworks are intact.")
    exact = known.results[0].guarantee == "exact"
    yield _curve_table("Exact values" if exact else "Proven bounds", "curve-known", known)
    yield from below
    middle, (name,) = (
        min(known.results, key=lambda own: abs(own.reliability - 0.5)),
        common.varying(known),
    )
    where = study.conditions.in_words({name: middle.to_text()[name]})
    study.summary.append(Paragraph(f"At {where}, R is {common.stated(middle, 'reliability')}."))


def _tail(study: StudyContext, near: int, given: OptionValues) -> Iterator[pages.Block]:
    finding = study.ask("reliability", **given, seed=study.seed, max_time=12)
    columns = *common.varying(finding), *(common.BOTH_SIDES[3:] if near else common.BOTH_SIDES[:3])
    own = table(f"tail-near-{near}", finding.results, columns, "1 - R." if near else "R.")
    yield pages.Section(f"Where R is near {near}", [own, *finding.footer()])


def tails(study: StudyContext) -> Iterator[pages.Block]:
    """Three points beyond each end of the curve."""
    conditions = study.conditions
    if conditions.repaired and conditions.swept == "time":  # with repair, time leads to no tail
        conditions = conditions.without("time")
    first, middle, last = conditions.fall
    high = [min(first, middle / 2) / 2**k for k in (1, 2, 3)]
    low = [last + math.log(10**k) / study.conditions.size for k in (3, 6, 9)]
    yield from study.attempt("The tail near 1", _tail(study, 1, conditions.at(high)))
    yield from study.attempt("The tail near 0", _tail(study, 0, conditions.at(low)))


def _lives(
    study: StudyContext, title: str, shape: OptionValues, seconds: float = 4
) -> Iterator[pages.Block]:
    copies, free = _copies(study), dict.fromkeys(("disjoint", "policy", "positions"))
    js = common.some_of(copies.structure.group_size)
    finding = common.mean_times(study, js, seconds, m=copies.m, **free | shape)
    name = f"mttf-{title.split()[0].lower()}"
    yield pages.Section(
        title, [table(name, finding.results, common.LIFE, "Mean times."), *finding.footer()]
    )
    if not shape:
        life = common.stated(finding.results[0], "mttf")
        unit = "" if study.conditions.rates else ", in mean lives of a node"
        study.summary.append(
            Paragraph(
                f"Without repair, the last subnetwork is lost after a mean time of {life}{unit}."
            )
        )


def mean_times(study: StudyContext) -> Iterator[pages.Block]:
    """With overlaps, without them, and in the partitions of the literature."""
    copies, unit = (
        _copies(study),
        "that of the rates" if study.conditions.rates else "the mean life of a node",
    )
    yield Paragraph(
        "The mean time until fewer than J subnetworks are left, without repair. Elements with a "
        "fixed chance do not fail here, but for domains. The unit is "
        f"{unit}."
    )
    first, *others = islice(StandardSubnetworks(copies.family, copies.m).positions(), 2)
    fixed = ",".join(str(position + 1) for position in first)
    shapes: list[tuple[str, OptionValues, float]] = [
        ("Overlapping subnetworks", {}, 4),
        ("Disjoint subnetworks", {"disjoint": True}, 20),
        ("Liberal partition: the positions that serve best", {"positions": "any"}, 4),
        (f"Fixed partition: position(s) {fixed}", {"positions": fixed}, 4),
    ]
    if not others:
        yield Paragraph(
            "No two subnetworks overlap here, so one table serves with and without "
            f"{flag('disjoint')}."
        )
        shapes = [("Disjoint subnetworks", {}, 4)]
    for title, shape, seconds in shapes:
        yield from study.attempt(title, _lives(study, title, shape, seconds))


PARTS: list[ReportPart] = [
    ("The network", definition),
    ("Intersection types and closed forms", closed_forms),
    ("Where the classical bounds are valid", validity),
    ("The reliability curve", curve),
    ("Both tails", tails),
    ("Mean time to failure", mean_times),
    ("Preclusion", common.preclusion),
]
