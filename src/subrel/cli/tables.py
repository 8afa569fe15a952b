"""Results laid out for a person at a terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from subrel.files.output import Rows, text_of, to_table
from subrel.model.digits import Known, chance_text
from subrel.model.errors import plain
from subrel.model.estimate import Estimate, known_pair
from subrel.questions.polynomial import ReliabilityPolynomial
from subrel.questions.validity import Validity

_SHORT = {
    "reliability": "R",
    "unreliability": "1-R",
    "unreliability_lower": "1-R lower",
    "unreliability_upper": "1-R upper",
}
_FOOTED = (
    "seed",
    "confidence",
    "successes",
    "engine",
    "warning",
    "precision_reached",
    "order",
    "value_is",
)
_CONDITIONS = ("lower_nonnegative", "upper_at_most_one", "gap_within", "midpoint_nonnegative")


def fields(values: Mapping[str, Any], indent: str = "") -> str:
    """One line for each field that has a value."""
    present = {name: value for name, value in values.items() if value is not None}
    width = max(map(len, present))
    return "\n".join(
        f"{name}\n{fields(value, '  ')}"
        if isinstance(value, Mapping)
        else f"{indent}{name:{width}}  {plain(text_of(value))}"
        for name, value in present.items()
    )


def _results(rows: Rows, values: Sequence[Mapping[str, str]], tolerances: str) -> str:
    """A table of `rows`, with `values` in place of their own, and what they share at the foot."""
    intervals = any(row["guarantee"] in ("proven", "confidence") for row in rows)
    shown = []
    for row, own in zip(rows, values, strict=True):
        cells = {
            name: own.get(name) or text_of(value, 12 if name in ("p", "q", "link_p", "time") else 6)
            for name, value in row.items()
            if name not in _FOOTED and (intervals or not name.endswith(("lower", "upper")))
        }
        if row.get("precision_reached") is False:
            cells["guarantee"] += "*"
        shown.append({_SHORT.get(name, name): text for name, text in cells.items()})
    lines = [to_table(shown)]
    if sampled := next((row for row in rows if "seed" in row), None):
        lines.append(
            f"confidence: {100 * sampled['confidence']:.12g}% at each point; seed {sampled['seed']}"
        )
    if any(row.get("precision_reached") is False for row in rows):
        lines.append(f"*: wider than {tolerances}")
    if rows[0]["guarantee"] == "none":
        lines.append("none: an approximation that treats the subnetworks as independent")
    return "\n".join(lines)


def _digits(rows: Rows) -> int:
    """Exact values get 15 digits, but only 6 beside intervals."""
    return 6 if any(row["guarantee"] in ("proven", "confidence") for row in rows) else 15


def results(rows: Rows) -> str:
    """Mean times or importances, each with the digits that are known."""
    name, digits = "mttf" if "mttf" in rows[0] else "importance", _digits(rows)
    values = [
        row[name].text(digits)
        if row["guarantee"] == "exact"
        else Known(row[name], row["lower"], row["upper"], "value_is" not in row).text(digits)
        for row in rows
    ]
    tolerances = "--rtol" if name == "mttf" else "--atol or --rtol"
    return _results(rows, [{name: value} for value in values], tolerances)


def estimates(found: Sequence[Estimate], given: Collection[str]) -> str:
    """The columns that the user's options make worth reading, with the digits that are known."""
    hidden = {"expected_intact", "p" if "q" in given else "q"}
    hidden |= {"at_least"} - set(given)
    if not {"p", "rate"} & set(given):
        hidden.add("p")
    if any(estimate.method != "bounds" for estimate in found):
        hidden |= {"lower_from", "upper_from"}
    rows = [{k: v for k, v in e.to_dict().items() if k not in hidden} for e in found]
    digits = _digits(rows)
    values = [
        {
            "reliability": chance_text(works, fails, digits),
            "unreliability": chance_text(fails, works, digits),
        }
        for works, fails in map(known_pair, found)
    ]
    return _results(rows, values, "--atol or --rtol")


def polynomial(found: ReliabilityPolynomial, links: bool) -> str:
    """The polynomial as it would be written."""
    terms = []
    for *exponents, coefficient in found.terms:
        powers = [f"{x}^{e}" for x, e in zip("pr", exponents, strict=False) if e]
        factors = [text_of(abs(coefficient))] * (abs(coefficient) != 1) + powers
        terms.append(("-" if coefficient < 0 else "+") + "\xa0" + "*".join(factors))
    relation = {None: "=", "lower": ">=", "upper": "<="}[found.bound]
    body = f"R {relation} " + (" ".join(terms).removeprefix("+\xa0") or "0")
    lines = textwrap.wrap(
        body, 100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    kind = f"a proven {found.bound} bound" if found.bound else "exact"
    lines.append(f"{kind}; {len(terms):,} terms" + "; r is the link reliability" * links)
    return "\n".join([*lines, *([to_table(found.values)] if found.values else [])]).replace(
        "\xa0", " "
    )


def validity(found: Validity) -> Rows:
    """One row for each condition."""
    return [
        {
            "condition": name,
            "up_to_p": getattr(found, name),
            **({"from_time": found.times[name]} if found.times else {}),
            "guarantee": found.guarantee,
        }
        for name in _CONDITIONS
    ]
