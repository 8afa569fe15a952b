"""Feng and Yang (2025): bounds, search and sampling for (n,k)-star graphs."""

from __future__ import annotations

import numpy as np

from subrel.api.formulas import formula
from subrel.api.network import network
from subrel.papers.section import (
    PaperRow,
    PaperSection,
    bounds,
    panels,
    reliabilities,
    share_legend,
    type_row,
)
from subrel.plots.canvas import COLOURS, style

# The fields of `Validity` that the columns of Table 2 hold
_CONDITIONS = ("lower_nonnegative", "upper_at_most_one", "gap_within")


def build(section: PaperSection) -> None:
    """Add the paper's tables and figures to `section`."""
    published = section.published
    section.drawings("figure-1", "Figure 1:", ["nk-star:4,2", "nk-star:4,3"])
    section.heading("Lemma 1", "The count is set beside a search for all isomorphic copies.")
    cases = (("5,3", 1), ("6,4", 1), ("6,4", 2), ("5,4", 1), ("5,4", 2))
    lemma = published["lemma_1"]
    section.table(
        "lemma-1",
        [
            section.compare_copies("Lemma 1", f"nk-star:{sizes}", m, lemma, "copies")
            for sizes, m in cases
        ],
    )
    section.heading("Theorems 1 and 2, and Table 1", "Each is checked against the enumeration.")
    section.table(
        "theorems",
        [section.compare_claim(claim, m=m) for claim in published["claims"] for m in (1, 2, 3)],
    )
    _types(section)
    section.heading("Table 2", "The paper cuts its values to three decimals. Ours are proven.")
    rows = []
    for n, k, m, *printed in published["table_2"]:
        validity = (
            network(f"nk-star:{n},{k}").subnetworks(m).validity(2, "0.01", workers=section.workers)
        )
        rows += [
            section.compare_digits(
                f"n = {n}, k = {k}, m = {m}: {name}", text, getattr(validity, name)
            )
            for name, text in zip(_CONDITIONS, printed, strict=True)
        ]
    section.table("table-2", rows)
    section.heading("Tables 3 and 4", "The intact subnetworks for each of the paper's fault sets.")
    section.table("tables-3-4", _searches(section))
    _figure_2(section)


def _types(section: PaperSection) -> None:
    """The ways in which two subnetworks meet, each with its subcase of Table 1."""
    section.heading(
        "The types of Table 1",
        "The paper sorts the pairs of subnetworks by how many positions both fix. Each subcase in "
        "which they meet is one type, and all other subcases together are the disjoint type. They "
        "are drawn for the values of m in Table 2.",
    )
    rows = []
    for m in (2, 3):
        types = formula("nk-star", m, 2).types()
        remarks = {}
        for kind in types:
            subcase = _subcase(kind["pattern"], m)
            remarks[kind["type"]] = subcase
            rows.append({"m": m, "in Table 1": subcase, **type_row(kind)})
        section.types(
            f"types-m{m}", f"The types of two subnetworks, for m = {m}.", types, m, remarks
        )
    section.table("types", rows)


def _subcase(pattern: str, m: int) -> str:
    """The subcase of Table 1 for a pattern of two subnetworks, such as "AB:3"."""
    if pattern == "disjoint":
        return "other subcases"
    positions_in_common = 2 * m - int(pattern.removeprefix("AB:"))
    if positions_in_common == 0:
        return f"Subcase {m + 1}-{m + 1}"
    return f"Subcase {positions_in_common}-1-{m - positions_in_common + 1}"


def _searches(section: PaperSection) -> list[PaperRow]:
    """A row for each fault set and m, with the names of the intact subnetworks."""
    rows = []
    for index, case in enumerate(section.published["searches"]):
        fault_set = index % 4 + 1  # each of the two tables has four
        for m, printed_names in enumerate(case["intact"], 1):
            search = (
                network(case["network"])
                .subnetworks(m)
                .search(case["faults"].split(), workers=section.workers)
            )
            printed = _in_order(printed_names.split())
            computed = _in_order(search.subnetworks)
            item = f"{case['network']}, fault set {fault_set}, m = {m}"
            rows.append(section.compare(item, printed, computed, printed == computed))
    return rows


def _in_order(names: list[str]) -> str:
    return " ".join(sorted(names)) or "none"


def _figure_2(section: PaperSection) -> None:
    """The paper's two bounds and a sample, with our tighter bounds, for its eight cases."""
    section.heading(
        "Figure 2",
        "The text gives the eight cases and 10,000 trials, but not the values of p. Here they span "
        "the rise of each curve.",
    )
    figure, axes = panels(8)
    rows: list[PaperRow] = []
    for panel, (n, k, m, *_) in zip(axes, section.published["table_2"], strict=True):
        system = network(f"nk-star:{n},{k}").subnetworks(m)
        size = system.info().subnetwork_nodes or 1
        # The mean number of intact subnetworks, count * p^size, runs from 0.01 to 12.
        least_p = (0.01 / system.count) ** (1 / size)
        greatest_p = (12 / system.count) ** (1 / size)
        ps = np.linspace(least_p, greatest_p, 81).round(4)
        bonferroni = system.reliability(ps, method="bonferroni", workers=section.workers)
        tightest = system.reliability(ps, method="bounds", budget=2, workers=section.workers)
        sampled = system.reliability(
            ps[::5], method="monte-carlo", trials=10_000, seed=section.seed, workers=section.workers
        )

        lower, upper = bounds(bonferroni)
        panel.plot(ps, upper, "--", color=COLOURS[1], label="Theorem 1 (upper bound)")
        panel.plot(ps, lower, "-.", color=COLOURS[2], label="Theorem 2 (lower bound)")
        panel.fill_between(
            ps, *bounds(tightest), color=COLOURS[0], alpha=0.3, label="subrel's proven bounds"
        )
        below = [estimate.reliability - estimate.lower for estimate in sampled]
        above = [estimate.upper - estimate.reliability for estimate in sampled]
        panel.errorbar(
            ps[::5], reliabilities(sampled), [below, above], fmt="k.", label="sampled, 95% interval"
        )
        panel.set(title=f"n = {n}, k = {k}, m = {m}", xlabel="p", ylabel="R")
        style(panel)
        for estimate in (*bonferroni, *tightest, *sampled):
            rows.append({"n": n, "k": k, "m": m, **estimate.to_dict()})
    share_legend(figure, axes[0])
    section.figure(
        "figure-2", "Figure 2: the paper's bounds and sampling, with tighter bounds.", figure, rows
    )
