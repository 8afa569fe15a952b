"""Yu and Shao (2020): bounds, their midpoint and sampling for arrangement graphs."""

from __future__ import annotations

import math
from typing import Any

from scipy.optimize import brentq

from subrel.api.formulas import formula
from subrel.api.network import network
from subrel.numeric.real import Real
from subrel.pages import Math
from subrel.papers import yu_shao_error
from subrel.papers.section import PaperRow, PaperSection, both_sides, reliabilities, terms, type_row
from subrel.plots.canvas import COLOURS, new_figure, style

_PUBLISHED_TRIALS = 1000  # of each sampled value in Tables 3 and 4


def build(section: PaperSection) -> None:
    """Add the paper's tables and figures to `section`."""
    published = section.published
    section.drawings("figure-1", "Figures 1 and 4:", ["arrangement:4,2", "arrangement:3,2"])
    section.heading("Equation (1) and Table 1", "Each is checked against the enumeration.")
    section.table("formulas", [section.compare_claim(claim) for claim in published["claims"]])
    _types(section)
    section.heading("The polynomials of A(3,2) and A(5,4)")
    section.table(
        "polynomials", [_polynomial(section, entry) for entry in published["polynomials"]]
    )
    _figure_3(section)
    section.heading(
        "Tables 3 and 4",
        "Table 3 has p = 0.85, and uses the bounds of orders k - 1 and k. A sampled value agrees "
        "if it lies within three standard errors of the exact one.",
    )
    _table_3(section)
    _table_4(section)
    yu_shao_error.build(section)


def _types(section: PaperSection) -> None:
    """The ways in which four subnetworks meet, of which the paper draws the disjoint one."""
    section.heading(
        "Figure 2 and the types of Table 1",
        "Table 1 sorts the sets of four subnetworks by how many positions they fix. Here they are "
        "sorted by how they meet, which decides the exponent of p.",
    )
    types = formula("arrangement", 1, 4).types()
    remarks = {kind["type"]: "Figure 2" for kind in types if kind["pattern"] == "disjoint"}
    section.table("types", [type_row(kind) for kind in types])
    section.types("figure-2", "The types of four subnetworks.", types, 1, remarks)


def _polynomial(section: PaperSection, entry: dict[str, Any]) -> PaperRow:
    """The row that compares a printed polynomial with ours, coefficient by coefficient."""
    polynomial = (
        network(entry["network"])
        .subnetworks()
        .polynomial(entry.get("order"), workers=section.workers)
    )
    printed = dict(terms(entry["text"]))
    computed = {term[0]: term[1] for term in polynomial.terms}
    mismatches = [
        (exponent, printed.get(exponent, 0), computed.get(exponent, 0))
        for exponent in sorted({*printed, *computed})
        if printed.get(exponent) != computed.get(exponent)
    ]
    outcome = both_sides(mismatches) if mismatches else "the same"
    return section.compare(entry["item"], Math.of(entry["text"]), outcome, not mismatches, "480")


def _figure_3(section: PaperSection) -> None:
    """The bounds of orders 3 and 4 on A(5,4) over time, and when their midpoint changes sign."""
    published = section.published
    system = network("arrangement:5,4").subnetworks()
    rate = published["rate"]
    first_time, second_time = published["crossings"]
    section.heading(
        "Figure 3",
        f"The text does not give the failure rate. With {rate}, which is inferred here, both of "
        "its times for the midpoint's change of sign come out.",
    )
    printed_bounds = published["polynomials"][1:]
    printed_terms = [term for bound in printed_bounds for term in terms(bound["text"])]

    def printed_midpoint(time: float) -> float:
        sum_of_bounds = sum(
            coefficient * math.exp(-float(rate) * time * exponent)
            for exponent, coefficient in printed_terms
        )
        return float(sum_of_bounds / 2)

    validity_times = system.validity(4, rate=rate, workers=section.workers).times or {}
    crossing = validity_times["midpoint_nonnegative"] or Real(0)
    printed_crossing = Real(brentq(printed_midpoint, 60, 120))  # both printed times lie between
    rows = [
        section.compare_digits("Change of sign, second time given", second_time, crossing),
        section.compare_digits(
            "Change of sign, first time given", first_time, crossing, "crossing"
        ),
        section.compare(
            "The same, from the printed polynomials",
            first_time,
            printed_crossing,
            agrees=abs(printed_crossing - float(first_time)) < 1e-3,
        ),
    ]

    times = range(60, 401, 2)
    bonferroni = system.reliability(
        rate=rate, time=times, method="bonferroni", order=4, workers=section.workers
    )
    exact = system.reliability(rate=rate, time=times, workers=section.workers)
    upper = [estimate.raw_upper for estimate in bonferroni]
    lower = [estimate.raw_lower for estimate in bonferroni]
    midpoints = [estimate.raw_midpoint for estimate in bonferroni]
    printed_midpoints = [printed_midpoint(time) for time in times]

    figure = new_figure(7.5, 4.4)
    axes = figure.subplots()
    axes.plot(times, upper, "--", color=COLOURS[1], label="upper bound")
    axes.plot(times, lower, "-.", color=COLOURS[2], label="lower bound")
    axes.plot(times, midpoints, color=COLOURS[3], label="midpoint (Algorithm 1)")
    axes.plot(times, printed_midpoints, "k:", label="midpoint of the printed polynomials")
    axes.plot(times, reliabilities(exact), color=COLOURS[0], label="R, exact")
    axes.axhline(0, color="k", lw=0.6)
    axes.set(xlabel="time t", ylabel="R", ylim=(-1, 1.6), title=f"arrangement:5,4, rate {rate}")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    style(axes)
    plotted = [estimate.to_dict() for estimate in (*bonferroni, *exact)]
    caption = "Figure 3: the midpoint of the bounds turns negative."
    section.figure("figure-3", caption, figure, plotted)
    section.table("crossings", rows)


def _compare_sample(section: PaperSection, item: str, printed: str, exact: Real) -> PaperRow:
    """The row for a published sample, which agrees within three standard errors of `exact`."""
    standard_error = math.sqrt(exact * (1 - exact) / _PUBLISHED_TRIALS)
    tolerance = 3 * standard_error + 5e-4  # the paper rounds to three decimals
    agrees = abs(float(printed) - exact) <= tolerance
    return section.compare(f"{item}: sampled, beside R", printed, exact, agrees)


def _table_3(section: PaperSection) -> None:
    """Bounds, their midpoint, the approximation and a sample at p = 0.85, for five graphs."""
    rows = []
    for n, k, lower, midpoint, approximation, sampled, upper in section.published["table_3"]:
        system = network(f"arrangement:{n},{k}").subnetworks()
        item = f"A({n},{k})"
        bonferroni: Any = system.reliability(
            0.85, method="bonferroni", order=k, workers=section.workers
        )
        independent = system.reliability(
            0.85, method="independent", workers=section.workers
        ).reliability
        exact = system.reliability(0.85, workers=section.workers).reliability
        rows += [
            section.compare_digits(f"{item}: lower bound", lower, bonferroni.raw_lower),
            section.compare_digits(f"{item}: midpoint", midpoint, bonferroni.raw_midpoint),
            section.compare_digits(f"{item}: approximation", approximation, independent),
            _compare_sample(section, item, sampled, exact),
            section.compare_digits(f"{item}: upper bound", upper, bonferroni.raw_upper),
        ]
    section.table("table-3", rows)


def _table_4(section: PaperSection) -> None:
    """R, the approximation and a sample on A(3,2), at five values of p."""
    system = network("arrangement:3,2").subnetworks()
    rows = []
    for p, reliability, approximation, sampled in section.published["table_4"]:
        item = f"A(3,2) at p = {p}"
        exact = system.reliability(p, workers=section.workers).reliability
        independent = system.reliability(
            p, method="independent", workers=section.workers
        ).reliability
        rows += [
            section.compare_digits(f"{item}: R", reliability, exact),
            section.compare_digits(f"{item}: approximation", approximation, independent),
            _compare_sample(section, item, sampled, exact),
        ]
    section.table("table-4", rows)
