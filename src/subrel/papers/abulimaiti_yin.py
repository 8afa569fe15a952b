"""Abulimaiti and Yin (2026): inclusion-exclusion for balanced hypercubes and Godan graphs."""

from __future__ import annotations

import numpy as np

from subrel.api.formulas import formula
from subrel.api.network import network
from subrel.pages import Math, with_relations
from subrel.papers.section import (
    PaperRow,
    PaperSection,
    bounds,
    panels,
    reliabilities,
    share_legend,
)
from subrel.plots.canvas import COLOURS, style


def build(section: PaperSection) -> None:
    """Add the paper's tables and figures to `section`."""
    section.drawings("figure-1", "Figure 1:", ["balanced-hypercube:1", "balanced-hypercube:2"])
    _subnetworks(section)
    _types(section)
    _equations_7_and_8(section)
    section.drawings("figure-5", "Figure 5:", ["godan:4"])
    _equation_9(section)
    _curves(section)


def _subnetworks(section: PaperSection) -> None:
    """Whether fixing one coordinate leaves a smaller cube's links, and the numbers of copies."""
    published = section.published
    section.heading(
        "The subnetworks", "The paper's sets and counts are set beside the graphs themselves."
    )
    cube = network("balanced-hypercube:3")
    links_of_a_copy = network("balanced-hypercube:2").link_count
    rows = []
    for coordinate in range(3):
        inside = sum(a[coordinate] == b[coordinate] == "0" for a, b in cube.links)
        item = f"Links among the nodes with u{coordinate} = 0 in balanced-hypercube:3"
        agrees = inside == links_of_a_copy
        rows.append(section.compare(item, links_of_a_copy, inside, agrees, "first"))
    rows += [
        section.compare_copies(
            "4n", f"balanced-hypercube:{n}", 1, published["cube_copies"], "copies"
        )
        for n in (2, 3, 4)
    ]
    rows += [
        section.compare_copies("n(n-3)", f"godan:{n}", 1, published["godan_copies"]) for n in (4, 5)
    ]
    section.table("subnetworks", rows)


def _types(section: PaperSection) -> None:
    """The number of sets of two, three and four subnetworks of each intersection type."""
    section.heading(
        "Figures 2 to 4: the types",
        "The ways for two, three and four subnetworks to intersect. Each of the paper's types is "
        "matched to subrel's by its count.",
    )
    rows = []
    for order, counts in enumerate(section.published["types"], 2):
        derived = formula("balanced-hypercube", 1, order).types()
        remarks = {}
        for index, (count, kind) in enumerate(zip(counts, derived, strict=True), 1):
            remarks[kind["type"]] = f"Figure {order}, type {index}"  # Figure r has the sets of r
            item = f"{order} subnetworks, type {index}: {kind['pattern']}"
            claim = {"item": item, "family": "balanced-hypercube", "formula": count}
            row = section.compare_claim(claim, order=order, type=kind["type"])
            rows.append({"type": kind["type"], **row})
        caption = f"Figure {order}: the types of {order} subnetworks, for n above {order}."
        section.types(f"figure-{order}", caption, derived, 1, remarks)
    section.table("types", rows)


def _equations_7_and_8(section: PaperSection) -> None:
    """The bounds of order r = 3 and 4, each claimed from n = r and from n = r + 1."""
    section.heading("Equations (7) and (8)", "Each is checked from two starting sizes.")
    section.table(
        "equations",
        [
            section.compare_claim(
                {**claim, "item": f"{claim['item']}, from n = {n}"}, start=f"n={n}"
            )
            for claim in section.published["claims"]
            for n in (claim["order"], claim["order"] + 1)
        ],
    )


def _equation_9(section: PaperSection) -> None:
    """The closed forms of the sums S_1 to S_4 of inclusion-exclusion for Godan graphs."""
    section.heading(
        "Equation (9)", "The paper leaves it unexpanded. These are its first four sums."
    )
    sums = formula("godan", 1, 4).to_dict()["sums"]
    section.table(
        "equation-9",
        [
            {
                "sum": Math(f"S_{closed_form['order']}", f"S{closed_form['order']}"),
                "holds for": with_relations(closed_form["holds_for"]),
                "closed form": Math.of(closed_form["text"]),
            }
            for closed_form in sums
        ],
    )


def _curves(section: PaperSection) -> None:
    """The bounds of orders 3 and 4 beside the exact R, for one graph of each family."""
    section.heading(
        "The bounds at work", "The paper plots no results; these sizes are chosen here."
    )
    figure, axes = panels(2)
    rows: list[PaperRow] = []
    cases = (("balanced-hypercube:4", 0.88), ("godan:6", 0.94))
    for panel, (spec, least_p) in zip(axes, cases, strict=True):
        system = network(spec).subnetworks()
        ps = np.linspace(least_p, 1, 121).round(5)
        bonferroni = system.reliability(ps, method="bonferroni", order=4, workers=section.workers)
        exact = system.reliability(ps, workers=section.workers)
        lower, upper = bounds(bonferroni)
        panel.plot(ps, upper, "--", color=COLOURS[1], label="three terms (upper bound)")
        panel.plot(ps, lower, "-.", color=COLOURS[2], label="four terms (lower bound)")
        panel.plot(ps, reliabilities(exact), color=COLOURS[0], label="R, exact")
        panel.set(title=spec, xlabel="p", ylabel="R")
        style(panel)
        rows += [{"network": spec, **estimate.to_dict()} for estimate in (*bonferroni, *exact)]
    share_legend(figure, axes[0])
    section.figure("bounds", "The bounds of (5) and (6), and the exact value.", figure, rows)
