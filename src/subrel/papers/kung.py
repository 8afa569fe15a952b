"""Kung (2024): the corrected fourth-order bound for (n,k)-star graphs with m = 1.

What the paper prints is in ``published/kung.toml``. A type's *union* is the number of nodes in its
four subnetworks together, and its *count* is the number of such sets of four.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from subrel.api.formulas import check, formula
from subrel.api.network import network
from subrel.api.system import System
from subrel.papers.section import (
    PaperRow,
    PaperSection,
    bounds,
    evaluate,
    panels,
    reliabilities,
    share_legend,
    type_row,
)
from subrel.plots.canvas import COLOURS, style
from subrel.questions.formula import Formula
from subrel.results.answers import Estimate

# Table 1 has two columns of counts: each one's authors, and its key in the TOML file. The key
# gives a formula followed by its printed values, and also names the reason for any difference.
_AUTHORS = (("Kung", "kung"), ("Li et al.", "li"))


def build(section: PaperSection) -> None:
    """Add the paper's tables and figures to `section`."""
    section.drawings("figure-1", "Figure 1:", ["nk-star:4,2", "nk-star:4,3"])
    section.heading("Equations (2) and (4)", "Each is checked against the enumeration.")
    section.table(
        "equations", [section.compare_claim(claim) for claim in section.published["claims"]]
    )
    _table_1(section)
    _figure_4(section)


def _table_1(section: PaperSection) -> None:
    """The nine types of intersection of four subnetworks, and both authors' counts of them."""
    derived = formula("nk-star", 1, 4)
    section.heading(
        "Table 1, and Figures 2 and 3",
        "The enumeration finds nine types, and each of the paper's is matched to the one whose "
        "count and union it gives. Two pairs of types have the same union, so only the pattern of "
        "intersections tells them apart. Kung numbers the types in another order than subrel.",
    )
    types = []  # in Kung's order
    remarks = {}
    matched = []
    rows = []
    for entry in section.published["table_1"]:
        index = _index_of_type(derived, entry)
        kind = derived.types()[index]
        types.append(kind)
        remarks[kind["type"]] = f"Kung's ({entry['type']})\nFigure {entry['figure']}"
        matched.append({"Kung's type": entry["type"], **type_row(kind)})
        rows += _compare_counts(section, entry, derived, index)
    rows += _compare_totals(section, derived)
    for row in matched:
        twins = [other for other in matched if other is not row and other["union"] == row["union"]]
        row["same union as Kung's"] = ", ".join(twin["Kung's type"] for twin in twins)
    section.table("types", matched)
    caption = (
        "Figures 2 and 3: the nine types, with subrel's names in bold. The next table uses Kung's."
    )
    section.types("figure-2", caption, types, 1, remarks)
    section.table("table-1", rows)


def _index_of_type(derived: Formula, entry: dict[str, Any]) -> int:
    """Which of the derived types has the union and the count that Kung gives in `entry`."""
    printed_union = evaluate(entry["union"], n=9, k=7)  # the larger size of Table 1
    printed_formula = entry["kung"][0]
    for index, kind in enumerate(derived.types()):
        same_union = evaluate(str(kind["union"]), n=9, k=7) == printed_union
        if same_union and check("nk-star", printed_formula, order=4, type=kind["type"]).holds:
            return index
    raise AssertionError(f"no derived type is Kung's {entry['type']}")


def _compare_counts(
    section: PaperSection, entry: dict[str, Any], derived: Formula, index: int
) -> list[PaperRow]:
    """The rows for the derived type `index`: each author's formula, and its printed values."""
    type_name = derived.types()[index]["type"]
    rows = []
    for author, key in _AUTHORS:
        item = f"Type {entry['type']}, {author}"
        printed_formula, *printed_counts = entry[key]
        claim = {"item": item, "family": "nk-star", "formula": printed_formula, "why": key}
        rows.append(section.compare_claim(claim, order=4, type=type_name))
        for (n, k), printed in zip(section.published["sizes"], printed_counts, strict=True):
            count = derived.types(n=n, k=k)[index]["count"]
            agrees = printed == count
            rows.append(section.compare(f"{item}, at ({n},{k})", printed, count, agrees, key))
    return rows


def _compare_totals(section: PaperSection, derived: Formula) -> list[PaperRow]:
    """The rows for each author's sum of the counts of all types."""
    published = section.published
    rows = []
    for author, key in _AUTHORS:
        for (n, k), printed in zip(published["sizes"], published["totals"][key], strict=True):
            total = sum(int(kind["count"]) for kind in derived.types(n=n, k=k))
            item = f"Total, {author}, at ({n},{k})"
            rows.append(section.compare(item, printed, total, printed == total, key))
    return rows


def _figure_4(section: PaperSection) -> None:
    """The paper's two bounds and its approximation over time, beside R."""
    section.heading(
        "Figure 4",
        "The text gives the rates for S(6,5) and S(10,9) alone. The other two panels are chosen "
        "here: the sizes of Table 1, at rates that give a like curve.",
    )
    figure, axes = panels(4)
    rows: list[PaperRow] = []
    checks = []
    for panel, case in zip(axes, section.published["figure_4"], strict=True):
        spec = case["network"]
        system = network(spec).subnetworks()
        rate = case["rate"]
        times = np.linspace(0, case["until"], 61).round(3)
        bonferroni = system.reliability(
            rate=rate, time=times, method="bonferroni", order=4, workers=section.workers
        )
        independent = system.reliability(
            rate=rate, time=times, method="independent", workers=section.workers
        )
        if "sampled" in case:
            reference = system.reliability(
                rate=rate,
                time=times,
                method="monte-carlo",
                trials=10**6,
                seed=section.seed,
                workers=section.workers,
            )
        else:
            reference = system.reliability(rate=rate, time=times, workers=section.workers)

        lower, upper = bounds(bonferroni)
        panel.plot(times, upper, "--", color=COLOURS[1], label="(4), upper bound")
        panel.plot(times, lower, "-.", color=COLOURS[2], label="(5), lower bound")
        panel.plot(
            times, reliabilities(independent), ":", color=COLOURS[3], label="(6), approximation"
        )
        label = "R: exact, or sampled for nk-star:10,9"
        panel.plot(times, reliabilities(reference), color=COLOURS[0], label=label)
        panel.set(title=f"{spec}, rate {rate}", xlabel="hours", ylabel="R")
        style(panel)
        for estimate in (*bonferroni, *independent, *reference):
            rows.append({"network": spec, **estimate.to_dict()})

        checks.append(_compare_approximation(section, spec, independent, reference))
        if "time" in case:
            checks.append(_compare_quoted_value(section, system, case))
    share_legend(figure, axes[0])
    section.figure("figure-4", "Figure 4: the paper's three estimates, and R.", figure, rows)
    section.table("figure-4-values", checks)


def _compare_approximation(
    section: PaperSection, spec: str, independent: list[Estimate], reference: list[Estimate]
) -> PaperRow:
    """The row for Equation (6), which counts as differing if it never falls below R.

    The paper calls it an approximation, but by Harris's inequality it is an upper bound. A sampled
    R is taken at its lower end, so that noise does not pass for a crossing.
    """
    excesses = [
        approximation.reliability - estimate.lower
        for approximation, estimate in zip(independent, reference, strict=True)
    ]
    always_above = min(excesses) > -1e-15  # allow for the rounding of doubles
    if always_above:
        computed = f"above R at all {len(excesses)} times, by up to {max(excesses):.3f}"
    else:
        computed = "on both sides of R"
    item = f"(6) on {spec}"
    return section.compare(item, "an approximation", computed, not always_above, "harris")


def _compare_quoted_value(section: PaperSection, system: System, case: dict[str, Any]) -> PaperRow:
    """The row for a value of R that the paper's text gives to one decimal."""
    rate = case["rate"]
    time = case["time"]
    if "sampled" in case:  # the exact value is out of reach
        estimate = system.reliability(
            rate=rate, time=time, method="bounds", budget=2, workers=section.workers
        )
        computed = f"{estimate.lower.text(5)} to {estimate.upper.text(5)}"
    else:
        estimate = system.reliability(rate=rate, time=time, method="exact", workers=section.workers)
        computed = estimate.reliability.text(5)
    item = f"R of {case['network']} after {time} hours"
    printed = case["about"]
    agrees = round(float(estimate), 1) == float(printed)
    return section.compare(item, f"about {printed}", f"{computed} ({estimate.guarantee})", agrees)
