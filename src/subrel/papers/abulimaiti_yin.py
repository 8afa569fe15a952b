"""Abulimaiti and Yin (2026): inclusion-exclusion for balanced hypercubes and Godan graphs."""

from __future__ import annotations

import numpy as np

from subrel.api.formulas import formula
from subrel.api.network import network
from subrel.pages import Math, with_relations
from subrel.papers.section import PaperRow, PaperSection, panels, share_legend
from subrel.plots.canvas import COLOURS, style


def build(section: PaperSection) -> None:
    """Fill the section."""
    published = section.published
    section.drawings("figure-1", "Figure 1:", ["balanced-hypercube:1", "balanced-hypercube:2"])
    section.heading(
        "The subnetworks", "The paper's sets and counts are set beside the graphs themselves."
    )
    cube, rows = network("balanced-hypercube:3"), []
    wanted = network("balanced-hypercube:2").link_count
    for d in range(3):
        inside = sum(a[d] == b[d] == "0" for a, b in cube.links)
        item = f"Links among the nodes with u{d} = 0 in balanced-hypercube:3"
        rows.append(section.compare(item, wanted, inside, inside == wanted, "first"))
    rows += [
        section.copies("4n", f"balanced-hypercube:{n}", 1, published["cube_copies"], "copies")
        for n in (2, 3, 4)
    ]
    rows += [section.copies("n(n-3)", f"godan:{n}", 1, published["godan_copies"]) for n in (4, 5)]
    section.table("subnetworks", rows)
    section.heading(
        "Figures 2 to 4: the types", "The counts of the ways for two, three and four to intersect."
    )
    rows = []
    for order, counts in enumerate(published["types"], 2):
        derived = formula("balanced-hypercube", 1, order).types()
        for index, (count, kind) in enumerate(zip(counts, derived, strict=True), 1):
            item = f"{order} subnetworks, type {index}: {kind['pattern']}"
            claim = {"item": item, "family": "balanced-hypercube", "formula": count}
            rows.append(section.claim(claim, order=order, type=kind["type"]))
    section.table("types", rows)
    section.heading("Equations (7) and (8)", "Each is checked from two starting sizes.")
    section.table(
        "equations",
        [
            section.claim({**claim, "item": f"{claim['item']}, from n = {n}"}, start=f"n={n}")
            for claim in published["claims"]
            for n in (claim["order"], claim["order"] + 1)
        ],
    )
    section.drawings("figure-5", "Figure 5:", ["godan:4"])
    section.heading(
        "Equation (9)", "The paper leaves it unexpanded. These are its first four sums."
    )
    sums = formula("godan", 1, 4).to_dict()["sums"]
    section.table(
        "equation-9",
        [
            {
                "sum": Math(f"S_{s['order']}", f"S{s['order']}"),
                "holds for": with_relations(s["holds_for"]),
                "closed form": Math.of(s["text"]),
            }
            for s in sums
        ],
    )
    _curves(section)


def _curves(section: PaperSection) -> None:
    section.heading(
        "The bounds at work", "The paper plots no results; these sizes are chosen here."
    )
    figure, axes = panels(2)
    rows: list[PaperRow] = []
    for panel, spec, start in zip(
        axes, ("balanced-hypercube:4", "godan:6"), (0.88, 0.94), strict=True
    ):
        system, ps = network(spec).subnetworks(), np.linspace(start, 1, 121).round(5)
        pair, exact = system.reliability(ps, method="bonferroni", order=4), system.reliability(ps)
        panel.plot(
            ps, [e.upper for e in pair], "--", color=COLOURS[1], label="three terms (upper bound)"
        )
        panel.plot(
            ps, [e.lower for e in pair], "-.", color=COLOURS[2], label="four terms (lower bound)"
        )
        panel.plot(ps, [float(e) for e in exact], color=COLOURS[0], label="R, exact")
        panel.set(title=spec, xlabel="p", ylabel="R")
        style(panel)
        rows += [{"network": spec, **e.to_dict()} for e in (*pair, *exact)]
    share_legend(figure, axes[0])
    section.figure("bounds", "The bounds of (5) and (6), and the exact value.", figure, rows)
