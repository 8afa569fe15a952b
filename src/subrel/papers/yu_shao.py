"""Yu and Shao (2020): bounds, their midpoint and sampling for arrangement graphs."""

from __future__ import annotations

import math
from typing import Any

from scipy.optimize import brentq

from subrel.api.network import network
from subrel.numeric.real import Real
from subrel.pages import Math
from subrel.papers.section import PaperRow, PaperSection, both_sides, terms
from subrel.plots.canvas import COLOURS, new_figure, style


def build(section: PaperSection) -> None:
    """Fill the section."""
    published = section.published
    section.drawings("figure-1", "Figures 1 and 4:", ["arrangement:4,2", "arrangement:3,2"])
    section.heading("Equation (1) and Table 1", "Each is checked against the enumeration.")
    section.table("formulas", [section.claim(claim) for claim in published["claims"]])
    section.heading("The polynomials of A(3,2) and A(5,4)")
    section.table(
        "polynomials", [_polynomial(section, entry) for entry in published["polynomials"]]
    )
    _crossing(section)
    section.heading(
        "Table 2",
        "The paper does not say how its error is measured, and each value is one random run. Here "
        "it is the relative error of one run on A(3,2) at p = 0.8. The two cannot be compared.",
    )
    system, rows = network("arrangement:3,2").subnetworks(), []
    for trials, printed in published["table_2"]:
        sampled = system.reliability(0.8, method="monte-carlo", trials=trials, seed=section.seed)
        error = 100 * abs((sampled.successes or 0) / trials / float(system.reliability(0.8)) - 1)
        interval = f"{sampled.lower.text(4)} to {sampled.upper.text(4)}"
        rows.append(
            {
                "trials": trials,
                "published error (%)": printed,
                "error here (%)": f"{error:.3f}",
                "95% interval for R": interval,
            }
        )
    section.table("table-2", rows)
    _tables(section)


def _polynomial(section: PaperSection, entry: dict[str, Any]) -> PaperRow:
    found = network(entry["network"]).subnetworks().polynomial(entry.get("order")).terms
    printed, true = dict(terms(entry["text"])), {term[0]: term[1] for term in found}
    wrong = [e for e in sorted({*printed, *true}) if printed.get(e) != true.get(e)]
    computed = both_sides((e, printed.get(e, 0), true.get(e, 0)) for e in wrong) or "the same"
    return section.compare(entry["item"], Math.of(entry["text"]), computed, not wrong, "480")


def _crossing(section: PaperSection) -> None:
    published, system = section.published, network("arrangement:5,4").subnetworks()
    rate, (early, late) = published["rate"], published["crossings"]
    section.heading(
        "Figure 3",
        f"The text does not give the failure rate. With {rate}, which is inferred here, both of "
        "its times for the midpoint's change of sign come out.",
    )
    printed = [term for entry in published["polynomials"][1:] for term in terms(entry["text"])]

    def printed_midpoint(time: float) -> float:
        return float(sum(c * math.exp(-float(rate) * time * e) for e, c in printed) / 2)

    true = (system.validity(4, rate=rate).times or {})["midpoint_nonnegative"] or Real(0)
    root = Real(brentq(printed_midpoint, 60, 120))
    rows = [
        section.digits("Change of sign, second time given", late, true),
        section.digits("Change of sign, first time given", early, true, "crossing"),
        section.compare(
            "The same, from the printed polynomials", early, root, abs(root - float(early)) < 1e-3
        ),
    ]
    times = range(60, 401, 2)
    pair = system.reliability(rate=rate, time=times, method="bonferroni", order=4)
    exact, figure = system.reliability(rate=rate, time=times), new_figure(7.5, 4.4)
    axes = figure.subplots()
    axes.plot(times, [e.raw_upper for e in pair], "--", color=COLOURS[1], label="upper bound")
    axes.plot(times, [e.raw_lower for e in pair], "-.", color=COLOURS[2], label="lower bound")
    axes.plot(
        times, [e.raw_midpoint for e in pair], color=COLOURS[3], label="midpoint (Algorithm 1)"
    )
    axes.plot(
        times, [*map(printed_midpoint, times)], "k:", label="midpoint of the printed polynomials"
    )
    axes.plot(times, [float(e) for e in exact], color=COLOURS[0], label="R, exact")
    axes.axhline(0, color="k", lw=0.6)
    axes.set(xlabel="time t", ylabel="R", ylim=(-1, 1.6), title=f"arrangement:5,4, rate {rate}")
    axes.legend(frameon=False)
    style(axes)
    data = [e.to_dict() for e in (*pair, *exact)]
    section.figure("figure-3", "Figure 3: the midpoint of the bounds turns negative.", figure, data)
    section.table("crossings", rows)


def _sampled(section: PaperSection, item: str, printed: str, exact: Real) -> PaperRow:
    """A published sample of 1,000 trials agrees if it is within three standard errors."""
    spread = 3 * math.sqrt(exact * (1 - exact) / 1000) + 5e-4
    return section.compare(
        f"{item}: sampled, beside R", printed, exact, abs(float(printed) - exact) <= spread
    )


def _tables(section: PaperSection) -> None:
    section.heading(
        "Tables 3 and 4",
        "Table 3 has p = 0.85, and uses the bounds of orders k - 1 and k. A sampled value agrees "
        "if it lies within three standard errors of the exact one.",
    )
    rows = []
    for n, k, lower, midpoint, rough, sampled, upper in section.published["table_3"]:
        system, item = network(f"arrangement:{n},{k}").subnetworks(), f"A({n},{k})"
        pair: Any = system.reliability(0.85, method="bonferroni", order=k)
        approximate = system.reliability(0.85, method="independent").reliability
        rows += [
            section.digits(f"{item}: lower bound", lower, pair.raw_lower),
            section.digits(f"{item}: midpoint", midpoint, pair.raw_midpoint),
            section.digits(f"{item}: approximation", rough, approximate),
            _sampled(section, item, sampled, system.reliability(0.85).reliability),
            section.digits(f"{item}: upper bound", upper, pair.raw_upper),
        ]
    section.table("table-3", rows)
    system, rows = network("arrangement:3,2").subnetworks(), []
    for p, real, rough, sampled in section.published["table_4"]:
        exact, item = system.reliability(p).reliability, f"A(3,2) at p = {p}"
        approximate = system.reliability(p, method="independent").reliability
        rows += [
            section.digits(f"{item}: R", real, exact),
            section.digits(f"{item}: approximation", rough, approximate),
            _sampled(section, item, sampled, exact),
        ]
    section.table("table-4", rows)
