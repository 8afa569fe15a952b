"""Kung (2024): the corrected fourth-order bound for (n,k)-star graphs with m = 1."""

from __future__ import annotations

from itertools import combinations
from typing import Any

import numpy as np

from subrel.api.formulas import check, formula
from subrel.api.network import network
from subrel.pages import Math
from subrel.papers.section import PaperRow, PaperSection, panels, share_legend, value
from subrel.plots.canvas import COLOURS, new_figure, style
from subrel.results.record import Method

_CORNERS = {"A": (0, 1), "B": (1, 1), "C": (0, 0), "D": (1, 0)}


def build(section: PaperSection) -> None:
    """Fill the section."""
    section.drawings("figure-1", "Figure 1:", ["nk-star:4,2", "nk-star:4,3"])
    section.heading("Equations (2) and (4)", "Each is checked against the enumeration.")
    section.table("equations", [section.claim(claim) for claim in section.published["claims"]])
    _table_1(section)
    _figure_4(section)


def _table_1(section: PaperSection) -> None:
    published, derived = section.published, formula("nk-star", 1, 4)
    section.heading(
        "Table 1 and Figure 2",
        "The enumeration finds nine types, and each of the paper's is matched to the one whose "
        "count and union it gives. Two pairs of types have the same union, so only the pattern of "
        "intersections tells them apart.",
    )
    matched, rows, figure = [], [], new_figure(10, 4.2)
    axes = iter(figure.subplots(2, 5).flat)
    for entry in published["table_1"]:
        index, own = next(
            (index, kind)
            for index, kind in enumerate(derived.types())
            if value(str(kind["union"]), n=9, k=7) == value(entry["union"], n=9, k=7)
            and check("nk-star", entry["kung"][0], order=4, type=kind["type"]).holds
        )
        forms = {"count": Math.of(str(own["count"])), "union": Math.of(str(own["union"]))}
        matched.append({"Kung's type": entry["type"], **own, **forms})
        _draw_type(next(axes), entry["type"], own["pattern"])
        for author, key in (("Kung", "kung"), ("Li et al.", "li")):
            item = f"Type {entry['type']}, {author}"
            claim = {"item": item, "family": "nk-star", "formula": entry[key][0], "why": key}
            rows.append(section.claim(claim, order=4, type=own["type"]))
            for (n, k), printed in zip(published["sizes"], entry[key][1:], strict=True):
                count = derived.types(n=n, k=k)[index]["count"]
                rows.append(
                    section.compare(f"{item}, at ({n},{k})", printed, count, printed == count, key)
                )
    for author, key in (("Kung", "kung"), ("Li et al.", "li")):
        for (n, k), printed in zip(published["sizes"], published["totals"][key], strict=True):
            total = sum(int(kind["count"]) for kind in derived.types(n=n, k=k))
            item = f"Total, {author}, at ({n},{k})"
            rows.append(section.compare(item, printed, total, printed == total, key))
    next(axes).axis("off")
    for row in matched:
        twins = (t["Kung's type"] for t in matched if t is not row and t["union"] == row["union"])
        row["same union as"] = ", ".join(twins)
    section.table("types", matched)
    section.figure(
        "figure-2", "Figure 2: the nine types. A line joins subnetworks that meet.", figure
    )
    section.table("table-1", rows)


def _draw_type(axes: Any, name: str, pattern: str) -> None:
    for pair in combinations(_CORNERS, 2):
        if any(set(pair) <= set(meeting) for meeting in pattern.split()):
            axes.plot(*zip(*(_CORNERS[end] for end in pair), strict=True), color=COLOURS[0], lw=2)
    for label, corner in _CORNERS.items():
        axes.text(
            *corner, label, ha="center", va="center", bbox={"boxstyle": "circle", "fc": "white"}
        )
    axes.set(title=f"({name})", xlim=(-0.3, 1.3), ylim=(-0.3, 1.3), aspect="equal")
    axes.axis("off")


def _figure_4(section: PaperSection) -> None:
    section.heading(
        "Figure 4",
        "The text gives the rates for S(6,5) and S(10,9) alone. The other two panels are chosen "
        "here: the sizes of Table 1, at rates that give a like curve.",
    )
    figure, axes = panels(4)
    rows: list[PaperRow] = []
    checks = []
    for panel, case in zip(axes, section.published["figure_4"], strict=True):
        system, rate = network(case["network"]).subnetworks(), case["rate"]
        times = np.linspace(0, case["until"], 61).round(3)
        pair = system.reliability(rate=rate, time=times, method="bonferroni", order=4)
        rough = system.reliability(rate=rate, time=times, method="independent")
        sampling: dict[str, Any] = {"method": "monte-carlo", "trials": 10**6, "seed": section.seed}
        best = system.reliability(rate=rate, time=times, **(sampling if "sampled" in case else {}))
        panel.plot(times, [e.upper for e in pair], "--", color=COLOURS[1], label="(4), upper bound")
        panel.plot(times, [e.lower for e in pair], "-.", color=COLOURS[2], label="(5), lower bound")
        panel.plot(
            times, [float(e) for e in rough], ":", color=COLOURS[3], label="(6), approximation"
        )
        panel.plot(
            times,
            [float(e) for e in best],
            color=COLOURS[0],
            label="R: exact, or sampled for nk-star:10,9",
        )
        panel.set(title=f"{case['network']}, rate {rate}", xlabel="hours", ylabel="R")
        style(panel)
        rows += [{"network": case["network"], **e.to_dict()} for e in (*pair, *rough, *best)]
        excess = [a.reliability - b.lower for a, b in zip(rough, best, strict=True)]
        computed = f"above R at all {len(times)} times, by up to {max(excess):.3f}"
        above = min(excess) > -1e-15
        item = f"(6) on {case['network']}"
        checks.append(
            section.compare(
                item,
                "an approximation",
                computed if above else "on both sides of R",
                not above,
                "harris",
            )
        )
        if "time" in case:
            method: Method = "bounds" if "sampled" in case else "exact"
            budget = 2 if method == "bounds" else None
            at = system.reliability(rate=rate, time=case["time"], method=method, budget=budget)
            ends = (
                at.reliability.text(5)
                if method == "exact"
                else f"{at.lower.text(5)} to {at.upper.text(5)}"
            )
            item, printed = f"R of {case['network']} after {case['time']} hours", case["about"]
            close = round(float(at), 1) == float(printed)
            checks.append(
                section.compare(item, f"about {printed}", f"{ends} ({at.guarantee})", close)
            )
    share_legend(figure, axes[0])
    section.figure("figure-4", "Figure 4: the paper's three estimates, and R.", figure, rows)
    section.table("figure-4-values", checks)
