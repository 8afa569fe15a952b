"""Results laid out for a person at a terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Collection, Mapping, Sequence

from subrel.errors import plain
from subrel.io.writers.output import to_table
from subrel.model.faults import WAYS_TO_FAIL
from subrel.numeric.real import Real
from subrel.results.answers import (
    Check,
    Estimate,
    Importance,
    MeanTime,
    ReliabilityPolynomial,
    Search,
    Validity,
)
from subrel.results.display import OutputRows, text_of
from subrel.results.operations import Capacity, Replay

_ENDS = ("lower", "upper", "unreliability_lower", "unreliability_upper")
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
    "policy",
    "per_job",
    "distribution",
    "tails",
    "goodput_lower",
    "goodput_upper",
)
_CONDITIONS = ("lower_nonnegative", "upper_at_most_one", "gap_within", "midpoint_nonnegative")


def fields(values: Mapping[str, object], indent: str = "") -> str:
    """One line for each field that has a value."""
    present = {name: value for name, value in values.items() if value is not None}
    width = max(map(len, present))
    return "\n".join(
        f"{name}\n{fields(value, '  ')}"
        if isinstance(value, Mapping)
        else f"{indent}{name:{width}}  {plain(text_of(value))}"
        for name, value in present.items()
    )


def results(
    found: Sequence[Estimate | MeanTime | Importance | Capacity],
    tolerances: str = "--atol or --rtol",
    hidden: Collection[str] = (),
) -> str:
    """Exact values to 15 digits and intervals to 6, with what sampling shares at the foot."""
    intervals, rows = any(own.guarantee in ("proven", "confidence") for own in found), []
    without = {*hidden, *_FOOTED, *(() if intervals else _ENDS)}
    for own in found:
        row = own.to_text(6 if intervals else 15, without)
        if own.precision_reached is False:
            row["guarantee"] += "*"
        rows.append({_SHORT.get(name, name): text for name, text in row.items()})
    lines = [to_table(rows)]
    if sampled := next((own for own in found if own.confidence), None):
        level = 100 * (sampled.confidence or 0)
        lines.append(f"confidence: {level:.12g}% at each point; seed {sampled.seed}")
    if any(own.precision_reached is False for own in found):
        lines.append(f"*: wider than {tolerances}")
    if any(getattr(own, "open_trials", None) for own in found):
        lines.append("open_trials: left unsettled by the packer, and counted on both sides")
    if found[0].guarantee == "none":
        lines.append("none: an approximation that treats the subnetworks as independent")
    return "\n".join(lines)


def _unasked(given: Collection[str]) -> set[str]:
    """The fields of a point that the user's options do not make worth reading."""
    hidden = {"p", "q"}
    if "q" in given:
        hidden.remove("q")
    # These two have columns of their own. Any other option on nodes shows in p.
    if set(given).intersection(WAYS_TO_FAIL["node"]) - {"q", "fault_count"}:
        hidden.remove("p")
    return hidden


def estimates(found: Sequence[Estimate], given: Collection[str]) -> str:
    """The columns that are worth reading."""
    hidden = {"expected_intact", *_unasked(given)}
    hidden |= set() if {"at_least", "job_nodes"} & {*given} else {"at_least"}
    if all(own.outage_guarantee in (None, own.guarantee) for own in found):
        hidden.add("outage_guarantee")
    if any(estimate.method != "bounds" for estimate in found):
        hidden |= {"lower_from", "upper_from"}
    return results(found, hidden=hidden)


def capacities(found: Sequence[Capacity], given: Collection[str]) -> str:
    """The means, and for one point the part of the law that holds nearly all of its weight."""
    hidden = _unasked(given) | (set() if any(own.open_trials for own in found) else {"open_trials"})
    summary, law = results(found, "--rtol", hidden), found[0]
    if len(found) > 1:
        return summary
    rows, counts = law.likely(), len(law.distribution)
    more = (
        [f"{len(rows)} of {counts:,} counts; JSON and CSV have all"] if len(rows) < counts else []
    )
    return "\n".join([summary, "", to_table(rows), *more])


def wide(found: Sequence[Capacity]) -> OutputRows:
    """One row for each point, with a column for the chance of each count."""
    longest = max(len(law.distribution) for law in found)
    return [
        {name: value for name, value in law.to_dict().items() if not isinstance(value, list)}
        | {f"chance_{count}": Real(0) for count in range(longest)}
        | {f"chance_{count}": chance for count, chance in law.distribution}
        for law in found
    ]


def replay(found: Replay) -> str:
    """Its fields, less the intervals of what is exact."""
    hidden = ["lower", "upper"] if found.guarantee == "exact" else []
    if found.independent_guarantee == "exact":
        hidden += ["independent_lower", "independent_upper"]
    return fields(found.to_text(10, hidden))


def search(found: Search) -> str:
    """How many are intact or placed, and their names."""
    if found.subnetwork_nodes == 0:
        return f"no subnetwork of any size is {'known to be ' * (found.guarantee != 'exact')}left"
    head, lines = f"{found.count:,} of {found.total:,} subnetworks are intact (exact)", []
    if found.upper is not None:
        best = (
            "no placement has more (exact)"
            if found.count == found.upper
            else f"at most {found.upper:,} can be (proven)"
        )
        head = (
            f"{found.count:,} disjoint subnetwork{' is' if found.count == 1 else 's are'} placed; "
            f"{best}"
        )
    if found.at_least > 1:
        enough = {True: "enough", False: "too few", None: "not known to be enough"}[found.survives]
        head += f", {enough} for {found.at_least}"
    if found.subnetwork_nodes is not None:
        size = found.block or ("a segment" if found.m is None else f"m = {found.m}")
        known = "" if found.guarantee == "exact" else " known"
        lines.append(f"the largest{known} is {size}, with {found.subnetwork_nodes:,} node(s)")
    lines += [head, *found.subnetworks]
    if found.sbatch is not None:
        # A script takes the last line, so that must not be a name that could pass for an option.
        lines += found.sbatch or ["there is no line for sbatch"]
    return "\n".join(map(plain, lines))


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


def validity(found: Validity) -> OutputRows:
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


def _short(number: int | str) -> str:
    text = str(number)
    return text if len(text) <= 70 else f"{text[:20]}...{text[-20:]} ({len(text):,} long)"


def verdict(found: Check) -> str:
    """The verdict, with the terms that differ."""
    if found.counterexample is not None:
        size = ", ".join(f"{name} = {value}" for name, value in found.counterexample.items())
        rows = [{key: _short(x) for key, x in row.items()} for row in found.differences or []]
        lines = [
            f"The {found.claim} fails at {found.sizes_failing} of {found.sizes_checked} sizes. "
            f"The smallest counterexample{' found' * bool(found.warning)} is {size}:",
            to_table(rows),
        ]
    elif found.guarantee == "exact":
        lines = [f"The {found.claim} holds for {found.sizes}: proven (exact)."]
    else:
        lines = [
            f"The {found.claim} is not proven, and may fail at a size that was not tested.",
            f"It holds at the {found.sizes_checked} sizes tested: {found.sizes}.",
        ]
    lines += [f"The claim was taken to be about faults of {found.faults}."] if found.faults else []
    return "\n".join([*lines, *([f"Warning: {found.warning}."] if found.warning else [])])
