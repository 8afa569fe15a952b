"""A researcher's study: of the standard subnetworks of a family.

Each function in `PARTS` yields the blocks of one part. The seconds that a part allows its
questions are choices, which trade the wait for a report against the reach of exact values.
"""

from __future__ import annotations

import inspect
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Literal

from subrel import pages
from subrel.api.formulas import formula
from subrel.api.network import network
from subrel.errors import TooLargeError, flag
from subrel.networks.family import Family
from subrel.networks.standard import StandardSubnetworks
from subrel.pages import Math, Paragraph
from subrel.pages.document import spans
from subrel.plots import canvas, charts, intersections
from subrel.questions.formula import Formula
from subrel.reports import common
from subrel.reports.common import table
from subrel.reports.conditions import OptionValues, in_words
from subrel.reports.context import Finding, ReportPart, StudyContext
from subrel.results.answers import Estimate

_MOST_DRAWN_NODES = 27  # a choice: star:4 and kary-cube:3,3 are still clear
_VALIDITY_CONDITIONS = {
    "lower_nonnegative": "the lower bound is not below 0",
    "upper_at_most_one": "the upper bound is not above 1",
    "gap_within": "the two are at most 0.01 apart",
    "midpoint_nonnegative": "their mean is not below 0",
}


def _standard_subnetworks(study: StudyContext) -> StandardSubnetworks:
    subnetworks = study.requirement.subnetworks
    assert isinstance(subnetworks, StandardSubnetworks)
    return subnetworks


def _drawable(family: Family, m: int) -> tuple[Family, int]:
    """The largest member of the family that is clear in a drawing, and an m that it has."""
    drawn = family
    drawn_m = m
    while drawn.node_count > _MOST_DRAWN_NODES and drawn.has_subnetworks(1):
        smaller = drawn.smaller(1)
        values_of_m = [lower for lower in range(1, m + 1) if smaller.has_subnetworks(lower)]
        if not values_of_m:
            break
        drawn = smaller
        drawn_m = max(values_of_m)
    return drawn, drawn_m


def definition(study: StudyContext) -> Iterator[pages.Block]:
    """What the network is, its sizes, and a drawing."""
    subnetworks = _standard_subnetworks(study)
    family = subnetworks.family
    docstring = inspect.getdoc(type(family)) or ""
    first_paragraph = docstring.partition("\n\n")[0].replace("\n", " ")
    degree = 2 * family.link_count // family.node_count
    yield Paragraph(
        [pages.Code(family.family), f": {first_paragraph} Every node has {degree} links."]
    )
    yield from common.sizes(study)

    drawn, m = _drawable(family, subnetworks.m)
    figure = network(drawn.name).subnetworks(m).draw()
    subject = "The network" if drawn is family else f"{drawn.name}, a smaller one of the family"
    yield pages.Figure("network", figure, f"{subject}, with subnetworks for m = {m}.")
    yield pages.CommandLine(study.call("draw", drawn.name, m=m, out="network.pdf").line())


def closed_forms(study: StudyContext) -> Iterator[pages.Block]:
    """The sums, to the highest order that stays readable, and the intersection types."""
    subnetworks = _standard_subnetworks(study)
    family_name = subnetworks.family.family
    m = subnetworks.m
    order = 4 if m == 1 else 2
    links = study.conditions.links_fail
    forms = formula(family_name, m, order, links=links, budget=10)

    on_positions = ""
    if "positions" in study.system_options:
        on_positions = " They count all standard subnetworks, at any position."
    chances: list[str | Math] = [Math("p")]
    if links:
        chances += [" and a link with ", Math("r")]
    yield Paragraph(
        [
            Math("S_j"),
            " is the sum, over all sets of ",
            Math("j"),
            " subnetworks, of the chance that all are intact, if a node works with the chance ",
            *chances,
            f". The forms are exact, and a term whose count is 0 is absent.{on_positions} A "
            "pattern lists the largest sets of the subnetworks A, B, ... that share nodes.",
        ]
    )
    yield from _sums(forms)
    command = study.call("formula", family_name, m=m, order=order, links=links)
    yield pages.CommandLine(command.line())
    yield from _larger_sets(study, forms)


def _larger_sets(study: StudyContext, printed: Formula) -> Iterator[pages.Block]:
    """Drawings of the types beyond the order that is `printed`, if they are quick to find."""
    for order in range(printed.order + 1, intersections.MOST_SUBNETWORKS + 1):
        try:
            forms = formula(printed.family, printed.m, order, budget=5)
        except TooLargeError:
            yield Paragraph(f"The types of {order} subnetworks would take too long to find.")
            return
        drawing = _drawing_of_types(forms, forms.to_dict()["sums"][-1]["holds_for"], order)
        caption = [*spans(drawing.caption), " The counts and unions are in"]  # the CSV file follows
        yield replace(drawing, caption=caption, rows=forms.types())
        yield pages.CommandLine(study.call("formula", forms.family, m=forms.m, order=order).line())


def _drawing_of_types(forms: Formula, holds_for: str, order: int) -> pages.Figure:
    """The intersection types of `order` subnetworks, at the sizes that `holds_for` states."""
    types = forms.types(order)
    subject = pages.with_relations(f"The types of {order} subnetworks, for {holds_for}. ")
    caption = [*subject, intersections.legend(types, forms.m)]
    return pages.Figure(f"types-{order}-drawn", intersections.draw(types, forms.m), caption)


def _sums(forms: Formula) -> Iterator[pages.Block]:
    """For each order j: the intersection types, the Bonferroni bound, and the form of S_j."""
    for closed_form in forms.to_dict()["sums"]:
        order = closed_form["order"]
        rows = []
        for kind in map(dict, closed_form["types"]):
            row = {"type": kind["type"], "pattern": kind["pattern"]}
            for column in ("count", "union", "links"):
                if column in kind:
                    row[column] = Math.of(str(kind[column]), forms.least)
            rows.append(row)
        if order == 1:
            caption = "The number of subnetworks, and the size of each."
        else:
            caption = f"The ways in which {order} subnetworks meet."
        yield pages.DataTable(f"types-{order}", rows, caption)
        if order > 1:
            yield _drawing_of_types(forms, closed_form["holds_for"], order)

        sizes = pages.with_relations(f"For {closed_form['holds_for']},")
        yield Paragraph([*sizes, " the proven bound ", _bonferroni_bound(order), " has"])
        yield pages.Display(f"S_{order} = {Math.of(closed_form['text'], forms.least).latex}")


def _bonferroni_bound(order: int) -> Math:
    """R against S_1 - S_2 + ..., cut after `order` terms: an upper bound if `order` is odd."""
    series = " S_1"
    for j in range(2, order + 1):
        sign = "+" if j % 2 else "-"
        series += f" {sign} S_{j}"
    relation = r"\le" if order % 2 else r"\ge"
    return Math(f"R {relation} {series}")


def validity(study: StudyContext) -> Iterator[pages.Block]:
    """Up to which p the Bonferroni bounds of orders 1 and 2 are of use."""
    link_p = study.conditions.point.get("link_p")
    finding = study.ask("validity", order=2, link_p=link_p)
    rows = [
        {
            "condition": text,
            "holds from 0 up to p": getattr(finding.results[0], name),
            "guarantee": "proven",
        }
        for name, text in _VALIDITY_CONDITIONS.items()
    ]
    yield Paragraph(
        "The classical bounds cut inclusion-exclusion after one term and after two. Beyond these "
        "points they say little."
    )
    yield pages.DataTable("validity", rows, "Where the classical bounds are valid.", digits=8)
    yield from finding.footer()


def _exact_or_bounds(study: StudyContext, points: OptionValues) -> Finding:
    try:
        return study.ask("reliability", **points, method="exact", budget=10)
    except TooLargeError:
        return study.ask("reliability", **points, method="bounds", budget=20)


def _curve_table(title: str, name: str, finding: Finding) -> pages.Section:
    columns = (common.varying_column(finding), *common.RELIABILITY_COLUMNS, "outage_rate")
    return pages.Section(title, [table(name, finding.results, columns, "R."), *finding.footer()])


def curve(study: StudyContext) -> Iterator[pages.Block]:
    """R along its fall: exact values or proven bounds, beside samples."""
    points = study.conditions.curve(17)
    proven = _exact_or_bounds(study, points)
    samples: list[Estimate] = []  # stays empty if sampling is out of reach

    def sampled_table() -> Iterator[pages.Block]:
        finding = study.sample("reliability", 3, **points)
        samples.extend(finding.results)
        yield _curve_table("Samples", "curve-sampled", finding)

    sample_blocks = list(study.attempt("A sample of the curve", sampled_table()))
    axes = canvas.new_figure(6.4, 4.8).subplots()
    charts.draw_beside(axes, proven.results, samples)
    yield pages.Figure("curve", axes.figure, "The chance R that enough subnetworks are intact.")
    exact = proven.results[0].guarantee == "exact"
    yield _curve_table("Exact values" if exact else "Proven bounds", "curve-known", proven)
    yield from sample_blocks

    nearest_half = min(proven.results, key=lambda estimate: abs(estimate.reliability - 0.5))
    column = common.varying_column(proven)
    unit = "h" if column == "time" and nearest_half.unit else ""
    where = in_words({column: nearest_half.to_text()[column] + unit})
    reliability = common.with_guarantee(nearest_half, "reliability")
    study.summary.append(Paragraph(f"At {where}, R is {reliability}."))


def _tail(study: StudyContext, near: Literal[0, 1], points: OptionValues) -> Iterator[pages.Block]:
    """The table of R where it is near 0, or of 1 - R where R is near 1."""
    finding = study.ask("reliability", **points, seed=study.seed, max_time=12)
    if near == 1:
        small_side = common.UNRELIABILITY_COLUMNS
        caption = "1 - R."
    else:
        small_side = common.RELIABILITY_COLUMNS
        caption = "R."
    columns = (common.varying_column(finding), *small_side)
    tail_table = table(f"tail-near-{near}", finding.results, columns, caption)
    yield pages.Section(f"Where R is near {near}", [tail_table, *finding.footer()])


def tails(study: StudyContext) -> Iterator[pages.Block]:
    """Three points beyond each end of the curve."""
    conditions = study.conditions
    if conditions.repaired and conditions.swept == "time":  # with repair, time leads to no tail
        conditions = conditions.without("time")
    fall = conditions.fall
    before_fall = [min(fall.start, fall.middle / 2) / 2**k for k in (1, 2, 3)]
    # Each of these makes an intact subnetwork 1,000 times less likely than the one before.
    after_fall = [fall.end + math.log(10**k) / conditions.subnetwork_size for k in (3, 6, 9)]
    yield from study.attempt("The tail near 1", _tail(study, 1, conditions.at_hazards(before_fall)))
    yield from study.attempt("The tail near 0", _tail(study, 0, conditions.at_hazards(after_fall)))


def _mttf_table(
    study: StudyContext, title: str, sharing: OptionValues, seconds: float
) -> Iterator[pages.Block]:
    """Mean times for several J, with `sharing` in place of the user's options on disjointness."""
    subnetworks = _standard_subnetworks(study)
    values_of_j = common.spread_up_to(subnetworks.words.group_size)  # those of one partition
    unset = {"disjoint": None, "policy": None, "positions": None}
    finding = common.mean_times(study, values_of_j, seconds, m=subnetworks.m, **(unset | sharing))
    name = f"mttf-{title.split()[0].lower()}"
    mttf_table = table(name, finding.results, common.MTTF_COLUMNS, "Mean times.")
    yield pages.Section(title, [mttf_table, *finding.footer()])
    if not sharing:  # the table in which every intact subnetwork counts
        mttf = common.with_guarantee(finding.results[0], "mttf")
        unit = f", in {study.conditions.time_unit}"
        text = f"Without repair, the last subnetwork is lost after a mean time of {mttf}{unit}."
        study.summary.append(Paragraph(text))


def mean_times(study: StudyContext) -> Iterator[pages.Block]:
    """Mean times to failure: with overlaps, without them, and in a liberal or a fixed partition."""
    subnetworks = _standard_subnetworks(study)
    yield Paragraph(
        "The mean time until fewer than J subnetworks are left, without repair. Elements with a "
        "fixed chance do not fail here, but for domains. Times are in "
        f"{study.conditions.time_unit}."
    )
    # Each choice of positions to fix gives one partition. With only one, no two overlap.
    unrestricted = StandardSubnetworks(subnetworks.family, subnetworks.m)
    first_partition, *other_partitions = islice(unrestricted.positions(), 2)
    fixed = ",".join(str(position + 1) for position in first_partition)
    variants: list[tuple[str, OptionValues, float]] = [
        ("Overlapping subnetworks", {}, 4),
        ("Disjoint subnetworks", {"disjoint": True}, 20),
        ("Liberal partition: the positions that serve best", {"positions": "any"}, 4),
        (f"Fixed partition: position(s) {fixed}", {"positions": fixed}, 4),
    ]
    if not other_partitions:
        yield Paragraph(
            "No two subnetworks overlap here, so one table serves with and without "
            f"{flag('disjoint')}."
        )
        variants = [("Disjoint subnetworks", {}, 4)]
    for title, sharing, seconds in variants:
        yield from study.attempt(title, _mttf_table(study, title, sharing, seconds))


PARTS: list[ReportPart] = [
    ("The network", definition),
    ("Intersection types and closed forms", closed_forms),
    ("Where the classical bounds are valid", validity),
    ("The reliability curve", curve),
    ("Both tails", tails),
    ("Mean time to failure", mean_times),
    ("Preclusion", common.preclusion),
]
