"""A researcher's study: of the standard subnetworks of a family."""

from __future__ import annotations

import inspect
import math
from collections.abc import Iterator
from itertools import islice

import subrel
from subrel import pages
from subrel.model.errors import TooLargeError
from subrel.networks.family import Family
from subrel.networks.standard import StandardCopies
from subrel.pages import Math, Paragraph
from subrel.plots import canvas, curves
from subrel.study import common
from subrel.study.conditions import Given
from subrel.study.desk import Answer, Desk, Part, command, table

_DRAWN_NODES = 64
_CONDITIONS = {
    "lower_nonnegative": "the lower bound is not below 0",
    "upper_at_most_one": "the upper bound is not above 1",
    "gap_within": "the two are at most 0.01 apart",
    "midpoint_nonnegative": "their mean is not below 0",
}


def _copies(desk: Desk) -> StandardCopies:
    copies = desk.system._copies
    assert isinstance(copies, StandardCopies)
    return copies


def _drawn(family: Family, m: int) -> tuple[Family, int]:
    """The largest member of the family that is clear in a drawing, and an m that it has."""
    while family.node_count > _DRAWN_NODES and family.largest_m > 1:
        family = family.smaller(1)
    return family, min(m, family.largest_m)


def definition(desk: Desk) -> Iterator[pages.Block]:
    """What the network is, its sizes, and a drawing."""
    copies = _copies(desk)
    about = (inspect.getdoc(type(copies.family)) or "").partition("\n\n")[0].replace("\n", " ")
    degree = 2 * copies.family.link_count // copies.family.node_count
    yield Paragraph([pages.Code(copies.family.family), f": {about} Every node has {degree} links."])
    yield from common.sizes(desk)
    small, m = _drawn(copies.family, copies.m)
    figure = subrel.network(small.name).subnetworks(m).draw()
    which = (
        "The network" if small is copies.family else f"{small.name}, a smaller one of the family"
    )
    yield pages.Figure("network", figure, f"{which}, with subnetworks for m = {m}.")
    yield command("draw", small.name, m=m, out="network.pdf")


def closed_forms(desk: Desk) -> Iterator[pages.Block]:
    """The intersection types and the sums, to the highest order that stays readable."""
    copies, links = _copies(desk), bool(desk.conditions.given.keys() & {"link_p", "link_rate"})
    given = {"m": copies.m, "order": 3 if copies.m == 1 else 2, "links": links}
    forms = subrel.formula(copies.family.family, copies.m, given["order"], links=links, budget=10)
    whole = (
        " They count all standard subnetworks, at any position."
        if "positions" in desk.shape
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
        yield pages.Table(f"types-{order}", rows, caption)
        yield Paragraph(
            [*pages.with_relations(f"For {own['holds_for']},"), " the proven bound ", bound, " has"]
        )
        yield pages.Display(f"S_{order} = {Math.of(own['text'], forms.least).latex}")
    yield command("formula", copies.family.family, **given)


def validity(desk: Desk) -> Iterator[pages.Block]:
    """Where the classical pair means something."""
    link_p = desk.conditions.point.get("link_p")
    answer = desk.ask("validity", order=2, link_p=link_p)
    rows = [
        {
            "condition": text,
            "holds from 0 up to p": getattr(answer.results[0], name),
            "guarantee": "proven",
        }
        for name, text in _CONDITIONS.items()
    ]
    yield Paragraph(
        "The classical bounds cut inclusion-exclusion after one term and after two. Beyond these "
        "points they say little."
    )
    yield pages.Table("validity", rows, "Where the classical bounds are valid.", digits=8)
    yield from answer.footer


def _known(desk: Desk, given: Given) -> Answer:
    try:
        return desk.ask("reliability", **given, method="exact", budget=10)
    except TooLargeError:
        return desk.ask("reliability", **given, method="bounds", budget=20)


def curve(desk: Desk) -> Iterator[pages.Block]:
    """Exact values or proven bounds, beside samples."""
    given, blocks = desk.conditions.curve(17), list[pages.Block]()
    answers = {"known": _known(desk, given)}
    with desk.attempt(blocks, "A sample of the curve"):
        answers["sampled"] = desk.sample("reliability", 3, **given)
    axes = canvas.new_figure(6.4, 4.8).subplots()
    curves.draw_beside(axes, *(answer.results for answer in answers.values()))
    yield pages.Figure("curve", axes.figure, "The chance R that enough subnetworks are intact.")
    for name, answer in answers.items():
        exact = answer.results[0].guarantee == "exact"
        caption = (
            "Samples." if name == "sampled" else "Exact values." if exact else "Proven bounds."
        )
        columns = *common.varying(answer), "reliability", "lower", "upper", "outage_rate"
        yield table(f"curve-{name}", answer.results, columns, caption)
        yield from answer.footer
    yield from blocks
    middle = min(answers["known"].results, key=lambda own: abs(own.reliability - 0.5))
    name = common.varying(answers["known"])[0]
    where = desk.conditions.in_words({name: middle.to_text()[name]})
    desk.summary.append(Paragraph(f"At {where}, R is {common.stated(middle, 'reliability')}."))


def tails(desk: Desk) -> Iterator[pages.Block]:
    """Three points beyond each end of the curve."""
    conditions, (first, middle, last) = desk.conditions, desk.conditions.fall
    for name, field, hazards in [
        ("high", "unreliability", [min(first, middle / 2) / 2**k for k in (1, 2, 3)]),
        ("low", "reliability", [last + math.log(10**k) / conditions.size for k in (3, 6, 9)]),
    ]:
        blocks: list[pages.Block] = []
        with desk.attempt(blocks, f"The tail of {name} R"):
            answer = desk.ask("reliability", **conditions.at(hazards), seed=desk.seed, max_time=12)
            ends = common.BOTH_SIDES[3:] if field == "unreliability" else common.BOTH_SIDES[:3]
            caption = f"Where R is near {1 if name == 'high' else 0}."
            blocks += [
                table(f"tail-{name}", answer.results, (*common.varying(answer), *ends), caption),
                *answer.footer,
            ]
        yield from blocks


def mean_times(desk: Desk) -> Iterator[pages.Block]:
    """With overlaps, without them, and in the partitions of the literature."""
    copies, rates = _copies(desk), desk.conditions.rates
    unit = (
        "The unit is that of the rates."
        if rates
        else "The unit is a node's mean life; divide by its failure rate."
    )
    yield Paragraph(
        f"The mean time until fewer than J subnetworks are left, without repair. {unit}"
    )
    js = common.some_of(copies.structure.group_size)
    free: Given = {"disjoint": None, "policy": None, "positions": None}
    shapes: dict[str, tuple[str, dict[str, object]]] = {"overlapping": ("They may overlap.", free)}
    if len(groups := list(islice(StandardCopies(copies.family, copies.m).positions(), 2))) == 1:
        shapes = {
            "disjoint": ("No two subnetworks overlap here, so disjointness changes nothing.", free)
        }
    else:
        fixed = ",".join(str(position + 1) for position in groups[0])
        shapes |= {
            "disjoint": ("They must be disjoint.", free | {"disjoint": True}),
            "liberal": (
                "All fix the same positions, whichever serve best.",
                free | {"positions": "any"},
            ),
            "fixed": (f"All fix the position(s) {fixed}.", free | {"positions": fixed}),
        }
    for name, (caption, shape) in shapes.items():
        blocks: list[pages.Block] = []
        with desk.attempt(blocks, f"Mean times, {name}"):
            blocks += common.mean_times(desk, f"mttf-{name}", caption, js, m=copies.m, **shape)
        yield from blocks


PARTS: list[Part] = [
    ("The network", definition),
    ("Intersection types and closed forms", closed_forms),
    ("Where the classical bounds are valid", validity),
    ("The reliability curve", curve),
    ("Both tails", tails),
    ("Mean time to failure", mean_times),
    ("Preclusion", common.preclusion),
]
