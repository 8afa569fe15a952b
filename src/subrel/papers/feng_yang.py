"""Feng and Yang (2025): bounds, search and sampling for (n,k)-star graphs."""

from __future__ import annotations

import numpy as np

from subrel.api.network import network
from subrel.papers.section import PaperRow, PaperSection, panels, share_legend
from subrel.plots.canvas import COLOURS, style

_CONDITIONS = ("lower_nonnegative", "upper_at_most_one", "gap_within")


def build(section: PaperSection) -> None:
    """Fill the section."""
    published = section.published
    section.drawings("figure-1", "Figure 1:", ["nk-star:4,2", "nk-star:4,3"])
    section.heading("Lemma 1", "The count is set beside a search for all isomorphic copies.")
    cases = (("5,3", 1), ("6,4", 1), ("6,4", 2), ("5,4", 1), ("5,4", 2))
    lemma = published["lemma_1"]
    section.table(
        "lemma-1",
        [section.copies("Lemma 1", f"nk-star:{nk}", m, lemma, "copies") for nk, m in cases],
    )
    section.heading("Theorems 1 and 2, and Table 1", "Each is checked against the enumeration.")
    section.table(
        "theorems", [section.claim(claim, m=m) for claim in published["claims"] for m in (1, 2, 3)]
    )
    section.heading("Table 2", "The paper cuts its values to three decimals. Ours are proven.")
    rows = []
    for n, k, m, *printed in published["table_2"]:
        found = network(f"nk-star:{n},{k}").subnetworks(m).validity(2, "0.01")
        rows += [
            section.digits(f"n = {n}, k = {k}, m = {m}: {name}", text, getattr(found, name))
            for name, text in zip(_CONDITIONS, printed, strict=True)
        ]
    section.table("table-2", rows)
    section.heading("Tables 3 and 4", "The intact subnetworks for each of the paper's fault sets.")
    section.table("tables-3-4", _searches(section))
    _figure_2(section)


def _searches(section: PaperSection) -> list[PaperRow]:
    rows = []
    for index, case in enumerate(section.published["searches"]):
        for m, text in enumerate(case["intact"], 1):
            found = network(case["network"]).subnetworks(m).search(case["faults"].split())
            printed, computed = (
                " ".join(sorted(x)) or "none" for x in (text.split(), found.subnetworks)
            )
            item = f"{case['network']}, fault set {index % 4 + 1}, m = {m}"
            rows.append(section.compare(item, printed, computed, printed == computed))
    return rows


def _figure_2(section: PaperSection) -> None:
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
        low, high = ((mean / system.count) ** (1 / size) for mean in (0.01, 12))
        ps = np.linspace(low, high, 81).round(4)
        pair = system.reliability(ps, method="bonferroni")
        best = system.reliability(ps, method="bounds", budget=2)
        sampled = system.reliability(
            ps[::5], method="monte-carlo", trials=10_000, seed=section.seed
        )
        panel.plot(
            ps, [e.upper for e in pair], "--", color=COLOURS[1], label="Theorem 1 (upper bound)"
        )
        panel.plot(
            ps, [e.lower for e in pair], "-.", color=COLOURS[2], label="Theorem 2 (lower bound)"
        )
        ends = [e.lower for e in best], [e.upper for e in best]
        panel.fill_between(ps, *ends, color=COLOURS[0], alpha=0.3, label="subrel's proven bounds")
        errors = np.array([(e.reliability - e.lower, e.upper - e.reliability) for e in sampled]).T
        values = [e.reliability for e in sampled]
        panel.errorbar(ps[::5], values, errors, fmt="k.", label="sampled, 95% interval")
        panel.set(title=f"n = {n}, k = {k}, m = {m}", xlabel="p", ylabel="R")
        style(panel)
        rows += [{"n": n, "k": k, "m": m, **e.to_dict()} for e in (*pair, *best, *sampled)]
    share_legend(figure, axes[0])
    section.figure(
        "figure-2", "Figure 2: the paper's bounds and sampling, with tighter bounds.", figure, rows
    )
