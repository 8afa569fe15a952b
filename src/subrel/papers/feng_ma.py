"""Feng and Ma (2021): reliability and mean times for (n,k)-bubble-sort networks."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from subrel.api.network import network
from subrel.numeric.real import Real
from subrel.pages import Math
from subrel.papers.section import (
    PaperRow,
    PaperSection,
    evaluate,
    panels,
    reliabilities,
    share_legend,
    terms,
)
from subrel.plots.canvas import COLOURS, style
from subrel.results.answers import Estimate

_TRIALS = 10_000
_FAULTS = Math(r"\lfloor(1-p)N\rfloor")


def build(section: PaperSection) -> None:
    """Add the paper's tables and figures to `section`."""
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
            section.compare_copies("Theorem 2", f"nk-bubble-sort:{sizes}", m, count, "copies")
            for sizes, m in cases
        ],
    )
    _theorem_3(section)
    _figure_2(section)
    _mean_times(section)


def _theorem_3(section: PaperSection) -> None:
    """The paper's closed form of R, beside the exact polynomial."""
    section.heading("Theorem 3", "The formula is expanded and compared with the polynomial.")
    formula = section.published["theorem_3"]
    rows = []
    for n, k, m in section.published["cases"]:
        exact_terms = (
            network(f"nk-bubble-sort:{n},{k}")
            .subnetworks(m)
            .polynomial(workers=section.workers)
            .terms
        )
        agrees = terms(formula, n=n, k=k, m=m) == exact_terms
        computed = f"{'the same' if agrees else 'other'} {len(exact_terms)} terms"
        item = f"n = {n}, k = {k}, m = {m}"
        rows.append(section.compare(item, Math.of(formula), computed, agrees))
    section.table("theorem-3", rows)


def _figure_2(section: PaperSection) -> None:
    """R with independent faults, beside R with the same mean number of faults held fixed."""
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
        system = graph.subnetworks(m)
        nodes = graph.node_count
        # The K subnetworks partition the N nodes, so R is at most K p^(N/K). Stop at 0.005.
        least_p = (0.005 / system.count) ** (system.count / nodes)
        most_faults = round(nodes * (1 - least_p))
        fault_counts = range(most_faults + 1)
        ps = [1 - Fraction(faults, nodes) for faults in fault_counts]
        independent = system.reliability(ps, workers=section.workers)
        fixed = system.reliability(fault_count=fault_counts, workers=section.workers)
        sampled = system.reliability(
            fault_count=fault_counts[:: 1 + most_faults // 20],  # at most 20 points
            method="monte-carlo",
            trials=_TRIALS,
            seed=section.seed,
            workers=section.workers,
        )

        sampled_ps = [estimate.p for estimate in sampled]
        panel.plot(ps, reliabilities(independent), color=COLOURS[0], label="Theorem 3: R(p), exact")
        panel.plot(
            ps, reliabilities(fixed), "--", color=COLOURS[1], label="(1 - p) N faults, exact"
        )
        panel.plot(sampled_ps, reliabilities(sampled), "k.", label="(1 - p) N faults, sampled")
        panel.set(title=f"n = {n}, k = {k}, m = {m}", xlabel="p", ylabel="R")
        style(panel)
        for estimate in (*independent, *fixed, *sampled):
            rows.append({"n": n, "k": k, "m": m, **estimate.to_dict()})
        item = f"Figure 2, n = {n}, k = {k}, m = {m}"
        gaps.append(_widest_gap(section, item, independent, fixed))
    share_legend(figure, axes[0])
    section.figure(
        "figure-2", "Figure 2: independent faults, and a fixed number of them.", figure, rows
    )
    section.table("figure-2-gaps", gaps)


def _widest_gap(
    section: PaperSection, item: str, independent: list[Estimate], fixed: list[Estimate]
) -> PaperRow:
    """The row that says where the curves for independent and for fixed faults differ most."""
    gaps = np.abs(np.subtract(reliabilities(independent), reliabilities(fixed)))
    widest = int(gaps.argmax())
    gap = float(gaps[widest])
    p = independent[widest].p.text(4)
    computed = f"they differ by {gap:.3f} at p = {p}, with {fixed[widest].fault_count} faults"
    return section.compare(item, "simulation estimates R(p)", computed, gap < 1e-3, "fixed")


def _span(times: list[Real]) -> str:
    return f"{times[0].text(7)} to {times[-1].text(7)}"


def _mean_times(section: PaperSection) -> None:
    """Theorem 4's mean times T_i, and the mean number of subnetworks lost over time."""
    published = section.published
    rate = Fraction(published["rate"])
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
        system = graph.subnetworks(m)
        total = system.count
        by_j = system.mttf(rate, at_least=range(1, total + 1), workers=section.workers)
        times = [mean_time.mttf for mean_time in reversed(by_j)]  # T_i is the MTTF at J = K - i
        printed = [
            Real(evaluate(published["theorem_4"], n=n, k=k, m=m, i=i) / rate) for i in range(total)
        ]
        agrees = [time.text(14) for time in printed] == [time.text(14) for time in times]
        item = f"n = {n}, k = {k}, m = {m}: T_0 to T_{total - 1}, in hours"
        checks.append(section.compare(item, _span(printed), _span(times), agrees))

        hours = np.linspace(0, 1.1 * times[-1], 120).round(1)
        faults = [math.floor(-math.expm1(-t * rate) * graph.node_count) for t in hours]
        independent = system.expected_intact(rate=rate, time=hours)
        fixed = system.expected_intact(fault_count=faults)
        panel.plot(hours, total - np.array(independent), color=COLOURS[0], label="mean number lost")
        panel.plot(
            hours,
            total - np.array(fixed),
            "--",
            color=COLOURS[1],
            label="the same, with floor((1 - p) N) faults",
        )
        panel.plot(times, range(1, total + 1), "k.", label="Theorem 4: i + 1 lost at T_i")
        panel.set(title=f"n = {n}, k = {k}, m = {m}", xlabel="hours", ylabel="subnetworks lost")
        style(panel)
        rows += [
            {
                "n": n,
                "k": k,
                "m": m,
                "time": Real(t),
                "intact": intact,
                "intact_with_fixed_faults": intact_if_fixed,
            }
            for t, intact, intact_if_fixed in zip(hours, independent, fixed, strict=True)
        ]
    section.table("theorem-4", checks)
    share_legend(figure, axes[0])
    section.figure(
        "figure-4", "Figure 4: subnetworks lost over time. All values are exact.", figure, rows
    )
