"""The risk around the user's own point, if one assumption at a time were better or worse."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from subrel import pages
from subrel.options.calls import Call
from subrel.options.keywords import parse
from subrel.options.table import OPTIONS
from subrel.options.values import Repeated
from subrel.plots import risks
from subrel.reports.cluster.amounts import WordedAmount, as_decimal
from subrel.reports.cluster.setting import domain_word, in_its_unit, value_in_words
from subrel.reports.cluster.study import ClusterStudy
from subrel.reports.conditions import as_text
from subrel.reports.context import Finding
from subrel.results.answers import Estimate

# How many times worse than assumed each step is
_STEPS = {
    "4 times worse": Fraction(4),
    "2 times worse": Fraction(2),
    "as assumed": Fraction(1),
    "2 times better": Fraction(1, 2),
    "4 times better": Fraction(1, 4),
}
_ASSUMED = list(_STEPS.values()).index(Fraction(1))
# The options that are varied. {} stands for a domain, such as "rack".
_NAMES = {
    "mtbf": "MTBF of a node",
    "rate": "failure rate of a node",
    "p": "chance that a node is up",
    "q": "chance that a node is down",
    "fault_count": "nodes down",
    "mttr": "repair time",
    "repair_rate": "repair rate",
    "domain_mtbf": "MTBF of a {}",
    "domain_rate": "failure rate of a {}",
    "domain_p": "chance that a {} is up",
    "domain_mttr": "repair time of a {}",
    "time": "time since all was new",
}
_HIGHER_IS_BETTER = ("mtbf", "domain_mtbf", "repair_rate")


class _Variation(NamedTuple):
    """An option's values by their steps, an estimate for each, and the call that repeats them."""

    values: Mapping[int, str]
    estimates: list[Estimate]
    findings: list[Finding]
    call: Call


def _changed(name: str, value: object, worse: Fraction, node_count: int) -> str | None:
    """An option's value, so many times `worse`, as text. None if there is no such value."""
    number, unit = in_its_unit(name, value)
    if name in ("p", "domain_p"):  # it is the chance to be down that doubles
        changed = 1 - (1 - number) * worse
    else:
        changed = number / worse if name in _HIGHER_IS_BETTER else number * worse
    if changed < 0 or (name == "q" and changed > 1):
        return None
    if name == "fault_count" and (changed.denominator > 1 or changed > node_count):
        return None
    if worse != 1 and changed == number:
        return None
    return as_text(changed) + unit


def _vary(study: ClusterStudy, name: str) -> _Variation:
    values = {}
    for step, worse in enumerate(_STEPS.values()):
        if value := _changed(name, study.point[name], worse, study.cluster.node_count):
            values[step] = value
    with_commas = ",".join(values.values())
    looks_like_one_number = re.fullmatch(r"\d+(,\d{3})+", with_commas)  # such as 60,120,240
    listed = Repeated(values.values()) if looks_like_one_number else with_commas
    # One call takes a list of some options. A sweep over any other is a call for each value.
    asked = [list(values.values())] if OPTIONS[name].many else values.values()
    findings = [study.estimate(study.question(study.point | {name: value})) for value in asked]
    estimates = [estimate for finding in findings for estimate in finding.results]
    return _Variation(values, estimates, findings, findings[0].call.changed(**{name: listed}))


def _name_in_words(study: ClusterStudy, name: str) -> str:
    return _NAMES[name].format(domain_word(study))


def _point(step: int, risk: WordedAmount) -> risks.RiskPoint:
    value = float(risk.value) if risk.estimated else None
    return risks.RiskPoint(step, value, float(risk.lower), float(risk.upper))


def _chart(study: ClusterStudy, variations: Mapping[str, _Variation]) -> Iterator[pages.Block]:
    curves = {}
    for name, variation in variations.items():
        amounts = map(study.risk, variation.estimates)
        curves[_name_in_words(study, name)] = list(map(_point, variation.values, amounts))
    if not risks.says_something(curves):
        return
    figure = risks.figure_of_risks(
        curves,
        list(_STEPS),
        _point(_ASSUMED, study.risk(study.answer.results[0])),
        float(study.allowed or 0),
        study.risk_name,
        study.in_hours,
    )
    caption = "Each curve changes one assumption, and keeps the others. Lower is better."
    if len({tuple(curve) for curve in curves.values()}) < len(curves):
        caption += " Two curves are the same: either change does as much as the other."
    if any(point.lower != point.upper for curve in curves.values() for point in curve):
        caption += " A bar is an interval, and a hollow triangle an upper end alone."
    yield pages.Figure("risk", figure, caption)


def _table(study: ClusterStudy, name: str, variation: _Variation) -> Iterator[pages.Block]:
    header = _name_in_words(study, name)
    rows = []
    for (step, value), estimate in zip(variation.values.items(), variation.estimates, strict=True):
        text = value_in_words(name, value) + (" (assumed)" if step == _ASSUMED else "")
        rows.append({header: pages.Shown(text, value), **study.risk_cells(estimate)})
    marked = [list(variation.values).index(_ASSUMED)]
    yield study.table(f"if-{name.replace('_', '-')}", rows, f"With another {header}.", marked)
    yield from study.footer(variation.findings, variation.call)


def _listed(study: ClusterStudy, name: str) -> Iterator[pages.Block]:
    """The risk at each value that the user has listed for an option."""
    options = study.context.conditions.options
    finding = study.estimate(study.question(study.point | {name: options[name]}))
    header = _name_in_words(study, name)
    values = parse(name, options[name])
    rows = [
        {header: pages.Shown(value_in_words(name, value), float(value))}
        | study.risk_cells(estimate)
        for value, estimate in zip(values, finding.results, strict=True)
    ]
    yield study.table("risk-curve", rows, "At each value of the list.", [len(rows) // 2])
    yield from study.footer([finding])


def what_if(study: ClusterStudy) -> Iterator[pages.Block]:
    """A chart of all variations, and a table of each."""
    if as_decimal(study.answer.results[0].upper) == 0:
        return  # the job never fits, whatever is assumed
    variations = {name: _vary(study, name) for name in _NAMES if name in study.point}
    variations = {name: varied for name, varied in variations.items() if len(varied.values) > 1}
    if any(name.endswith("mtbf") for name in variations):
        yield pages.Paragraph("The MTBF is the mean time that something works before it fails.")
    yield from _chart(study, variations)
    for name, variation in variations.items():
        yield from _table(study, name, variation)
    if listed := study.context.conditions.listed:
        yield from _listed(study, listed)
