"""Feng and Ma (2021): reliability and mean times for (n,k)-bubble-sort networks."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from subrel.api.network import network
from subrel.numeric.real import Real
from subrel.pages import Math
from subrel.papers.section import PaperRow, PaperSection, panels, share_legend, terms, value
from subrel.plots.canvas import COLOURS, style

_TRIALS = 10_000
_FAULTS = Math(r"\lfloor(1-p)N\rfloor")


def build(section: PaperSection) -> None:
    """Fill the section."""
    published = section.published
    section.drawings("figure-1", "Figure 1:", ["nk-bubble-sort:4,2"])
    section.heading(
        "Theorems 1 and 2", "The count is set beside a search for all isomorphic copies."
    )
    cases = (("5,3", 1), ("5,3", 2), ("6,4", 1), ("6,4", 2), ("7,3", 1), ("5,4", 1))
    count = published["theorem_2"]
    section.table(
        "theorem-2",
        [
            section.copies("Theorem 2", f"nk-bubble-sort:{nk}", m, count, "copies")
            for nk, m in cases
        ],
    )
    section.heading("Theorem 3", "The formula is expanded and compared with the polynomial.")
    rows = []
    for n, k, m in published["cases"]:
        found = network(f"nk-bubble-sort:{n},{k}").subnetworks(m).polynomial().terms
        same = terms(published["theorem_3"], n=n, k=k, m=m) == found
        computed = f"{'the same' if same else 'other'} {len(found)} terms"
        printed = Math.of(published["theorem_3"])
        rows.append(section.compare(f"n = {n}, k = {k}, m = {m}", printed, computed, same))
    section.table("theorem-3", rows)
    _figure_2(section)
    _mean_times(section)


def _figure_2(section: PaperSection) -> None:
    section.heading(
        "Figure 2",
        [
            "The paper's simulation places exactly ",
            _FAULTS,
            " faults. Both quantities are computed exactly for every number of faults. The text "
            "does not give the values of p; here they span the rise of each curve.",
        ],
    )
    figure, axes = panels(4)
    rows: list[PaperRow] = []
    gaps = []
    for panel, (n, k, m) in zip(axes, section.published["cases"], strict=True):
        graph = network(f"nk-bubble-sort:{n},{k}")
        system, nodes = graph.subnetworks(m), graph.node_count
        most = round(nodes * (1 - (0.005 / system.count) ** (system.count / nodes)))
        ps = [1 - Fraction(faults, nodes) for faults in range(most + 1)]
        free, fixed = system.reliability(ps), system.reliability(fault_count=range(most + 1))
        sampled = system.reliability(
            fault_count=range(0, most + 1, 1 + most // 20),
            method="monte-carlo",
            trials=_TRIALS,
            seed=section.seed,
        )
        panel.plot(
            ps, [e.reliability for e in free], color=COLOURS[0], label="Theorem 3: R(p), exact"
        )
        panel.plot(
            ps,
            [e.reliability for e in fixed],
            "--",
            color=COLOURS[1],
            label="(1 - p) N faults, exact",
        )
        points = [e.p for e in sampled], [e.reliability for e in sampled]
        panel.plot(*points, "k.", label="(1 - p) N faults, sampled")
        panel.set(title=f"n = {n}, k = {k}, m = {m}", xlabel="p", ylabel="R")
        style(panel)
        rows += [{"n": n, "k": k, "m": m, **e.to_dict()} for e in (*free, *fixed, *sampled)]
        a, b = max(zip(free, fixed, strict=True), key=lambda x: abs(float(x[0]) - float(x[1])))
        gap = abs(float(a) - float(b))
        computed = f"they differ by {gap:.3f} at p = {a.p.text(4)}, with {b.fault_count} faults"
        item = f"Figure 2, n = {n}, k = {k}, m = {m}"
        gaps.append(
            section.compare(item, "simulation estimates R(p)", computed, gap < 1e-3, "fixed")
        )
    share_legend(figure, axes[0])
    section.figure(
        "figure-2", "Figure 2: independent faults, and a fixed number of them.", figure, rows
    )
    section.table("figure-2-gaps", gaps)


def _mean_times(section: PaperSection) -> None:
    published, rate = section.published, Fraction(section.published["rate"])
    section.heading(
        "Theorem 4 and Figure 4",
        [
            Math("T_i"),
            " is the mean time until subnetwork number i + 1 is lost, which is the MTTF with at "
            f"least K - i of K intact. The rate is {published['rate']} an hour. The paper's "
            "simulation places ",
            _FAULTS,
            " faults at time t; its mean number lost is computed exactly here.",
        ],
    )
    figure, axes = panels(4)
    rows: list[PaperRow] = []
    checks = []
    for panel, (n, k, m) in zip(axes, published["cases"], strict=True):
        graph = network(f"nk-bubble-sort:{n},{k}")
        system, total = graph.subnetworks(m), graph.subnetworks(m).count
        times = [result.mttf for result in system.mttf(rate, at_least=range(1, system.count + 1))][
            ::-1
        ]
        printed = [
            Real(value(published["theorem_4"], n=n, k=k, m=m, i=i) / rate) for i in range(total)
        ]
        same = [time.text(14) for time in printed] == [time.text(14) for time in times]
        item = f"n = {n}, k = {k}, m = {m}: T_0 to T_{total - 1}, in hours"
        spans = (f"{own[0].text(7)} to {own[-1].text(7)}" for own in (printed, times))
        checks.append(section.compare(item, next(spans), next(spans), same))
        grid = np.linspace(0, 1.1 * times[-1], 120).round(1)
        faults = [math.floor(-math.expm1(-t * rate) * graph.node_count) for t in grid]
        free = system.expected_intact(rate=rate, time=grid)
        fixed = system.expected_intact(fault_count=faults)
        panel.plot(grid, total - np.array(free), color=COLOURS[0], label="mean number lost")
        panel.plot(
            grid,
            total - np.array(fixed),
            "--",
            color=COLOURS[1],
            label="the same, with floor((1 - p) N) faults",
        )
        panel.plot(times, range(1, total + 1), "k.", label="Theorem 4: i + 1 lost at T_i")
        panel.set(title=f"n = {n}, k = {k}, m = {m}", xlabel="hours", ylabel="subnetworks lost")
        style(panel)
        rows += [
            {"n": n, "k": k, "m": m, "time": Real(t), "intact": a, "intact_with_fixed_faults": b}
            for t, a, b in zip(grid, free, fixed, strict=True)
        ]
    section.table("theorem-4", checks)
    share_legend(figure, axes[0])
    section.figure(
        "figure-4", "Figure 4: subnetworks lost over time. All values are exact.", figure, rows
    )
