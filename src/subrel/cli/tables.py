"""Results laid out for a person at a terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from subrel.errors import plain
from subrel.io.writers.output import to_table
from subrel.results.answers import (
    VALIDITY_CONDITIONS,
    Check,
    ReliabilityPolynomial,
    Search,
    Validity,
)
from subrel.results.display import OutputRows, text_of
from subrel.results.operations import Capacity, Replay
from subrel.tabulation.as_text import LINE_WIDTH
from subrel.tabulation.numerals import numerals
from subrel.tabulation.sheet import Sheet

_LONGEST_NUMBER = 70  # characters; a longer one is shown by its two ends
_NO_BREAK_SPACE = "\xa0"

_REPLAY_DIGITS = 10


def fields(values: Mapping[str, object], indent: str = "") -> str:
    """One line for each field that has a value. A mapping's own fields are indented below it."""
    present = {name: value for name, value in values.items() if value is not None}
    width = max(map(len, present))
    lines = []
    for name, value in present.items():
        if isinstance(value, Mapping):
            lines.append(f"{name}\n{fields(value, '  ')}")
        else:
            lines.append(f"{indent}{name:{width}}  {plain(text_of(value))}")
    return "\n".join(lines)


def distribution(result: Capacity) -> Sheet:
    """The likely part of the distribution of the number of jobs."""
    rows = result.likely()
    counts = len(result.distribution)
    footnotes = []
    if len(rows) < counts:
        footnotes.append(f"{len(rows)} of {counts:,} counts; JSON and CSV have all")
    return Sheet.of_numbers(rows, footnotes)


def replay(result: Replay) -> str:
    """The fields of a replay. An answer that is not exact has its interval beside it."""
    ends = [end for answer in result.answers() for end in answer.ends or ()]
    texts = result.to_text(_REPLAY_DIGITS, [*ends, "method", "independent_unreliability"])
    for answer in result.answers():
        numbers = numerals(answer, result, _REPLAY_DIGITS)
        interval = f"{numbers.lower} to {numbers.upper}"
        texts[answer.name] = numbers.with_margin or (interval if numbers.lower else numbers.value)
    return fields(texts)


def validity(result: Validity) -> Sheet:
    """One row for each condition on the Bonferroni bounds, with the p up to which it holds."""
    texts = {
        answer.field: numerals(answer, result, answer.digits).value for answer in result.answers()
    }
    rows = []
    for condition in VALIDITY_CONDITIONS:
        row = {"condition": condition, "up_to_p": texts[condition]}
        if result.times:
            row["from_time"] = texts.get(f"times.{condition}", "")
        rows.append(row)
    unit = [f"times are in {result.unit}"] if result.unit else []
    return Sheet.of_numbers(rows, [f"guarantee: {result.guarantee}", *unit])


def search(result: Search) -> str:
    """How many subnetworks are intact or placed, and their names."""
    # Only a search for the largest size sets `subnetwork_nodes`.
    if result.subnetwork_nodes == 0:
        if result.guarantee == "exact":
            return "no subnetwork of any size is left"
        return "no subnetwork of any size is known to be left"
    lines = []
    if result.subnetwork_nodes is not None:
        lines.append(_largest_size(result))
    lines.append(_search_count(result))
    lines += result.subnetworks
    if result.sbatch is not None:
        # A script takes the last line, so that must not be a name that could pass for an option.
        lines += result.sbatch or ["there is no line for sbatch"]
    return "\n".join(map(plain, lines))


def _largest_size(result: Search) -> str:
    if result.block:
        size = result.block
    elif result.m is not None:
        size = f"m = {result.m}"
    else:
        size = "a segment"
    largest = "largest" if result.guarantee == "exact" else "largest known"
    return f"the {largest} is {size}, with {result.subnetwork_nodes:,} node(s)"


def _search_count(result: Search) -> str:
    """The line that counts the intact or placed subnetworks, and says whether they suffice."""
    if result.upper is None:  # only a placement has an upper bound
        line = f"{result.count:,} of {result.total:,} subnetworks are intact (exact)"
    else:
        subject = "subnetwork is" if result.count == 1 else "subnetworks are"
        line = f"{result.count:,} disjoint {subject} placed; "
        if result.count == result.upper:
            line += "no placement has more (exact)"
        else:
            line += f"at most {result.upper:,} can be (proven)"
    if result.at_least > 1:
        enough = {True: "enough", False: "too few", None: "not known to be enough"}[result.survives]
        line += f", {enough} for {result.at_least}"
    return line


def polynomial(result: ReliabilityPolynomial, links: bool) -> str:
    """The polynomial as it would be written, in r too if `links` fail, and any values of it."""
    terms = [_signed_term(exponents, coefficient) for *exponents, coefficient in result.terms]
    expression = " ".join(terms).removeprefix(f"+{_NO_BREAK_SPACE}") or "0"
    relation = {None: "=", "lower": ">=", "upper": "<="}[result.bound]
    lines = textwrap.wrap(
        f"R {relation} {expression}",
        LINE_WIDTH,
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    guarantee = f"a proven {result.bound} bound" if result.bound else "exact"
    footnote = f"{guarantee}; {len(terms):,} terms"
    if links:
        footnote += "; r is the link reliability"
    lines.append(footnote)
    if result.values:
        lines.append(to_table(result.values))
    return "\n".join(lines).replace(_NO_BREAK_SPACE, " ")


def _signed_term(exponents: Sequence[int], coefficient: int) -> str:
    """A term such as ``- 3*p^4*r^2``. A line cannot break between its sign and the rest."""
    factors = []
    if abs(coefficient) != 1 or not any(exponents):
        factors.append(text_of(abs(coefficient)))
    for variable, exponent in zip("pr", exponents, strict=False):
        if exponent == 1:
            factors.append(variable)
        elif exponent:
            factors.append(f"{variable}^{exponent}")
    sign = "-" if coefficient < 0 else "+"
    return sign + _NO_BREAK_SPACE + "*".join(factors)


def validity_rows(result: Validity) -> OutputRows:
    """One row for each condition on the Bonferroni bounds, with all digits, for CSV."""
    rows = []
    for condition in VALIDITY_CONDITIONS:
        row = {"condition": condition, "up_to_p": getattr(result, condition)}
        if result.times:
            row["from_time"] = result.times[condition]
        if result.unit:
            row["unit"] = result.unit
        row["guarantee"] = result.guarantee
        rows.append(row)
    return rows


def _abridged(number: int | str) -> str:
    text = str(number)
    if len(text) <= _LONGEST_NUMBER:
        return text
    return f"{text[:20]}...{text[-20:]} ({len(text):,} long)"


def _subject(claim: object, order: object, type_name: object) -> str:
    """What a formula was taken for, such as "bound of order 3"."""
    if type_name is not None:
        return f"{claim} of type {type_name}"
    if order is not None:
        return f"{claim} of order {order}"
    return "polynomial R" if claim == "polynomial" else str(claim)


def _differing_terms(result: Check) -> str:
    """The powers whose claimed and true coefficients differ, as a table."""
    differences = result.differences or []
    return to_table([{name: _abridged(cell) for name, cell in row.items()} for row in differences])


def _first_differing_term(result: Check) -> str:
    """The first difference in words, such as "480 p^66 where 240 p^66 is right"."""
    row, *others = result.differences or []
    exponents = {"p": row["exponent"], "r": row.get("link_exponent", 0)}
    powers = ""
    for name, power in exponents.items():
        if "/" in str(power):
            powers += f" {name}^({_abridged(power)})"
        elif power:
            powers += f" {name}^{_abridged(power)}"
    claimed = _abridged(row["claimed"]) + powers
    true = _abridged(row["true"]) + powers
    if row["claimed"] == 0:
        text = f"lacks the term {true}"
    elif row["true"] == 0 and powers:
        text = f"has the term {claimed}, which does not belong"
    else:
        text = f"has {claimed} where {true} is right"
    return f"{text}, and differs in {len(others)} more:" if others else f"{text}:"


def _verdicts_of_parts(parts: list[dict[str, Any]]) -> list[str]:
    """A row for each formula of a text that has several."""
    rows = []
    for part in parts:
        outcome = "proven" if part["guarantee"] == "exact" else "only tested"
        rows.append(
            {
                "formula": _subject(part["claim"], part.get("order"), part.get("type")),
                "verdict": outcome if part["holds"] else "fails",
                "for": part["sizes"] if part["holds"] else "",
            }
        )
    failing = sum(not part["holds"] for part in parts)
    return [to_table(rows), f"Of these {len(parts)} formulas, {failing or 'none'} failed."]


def verdict(result: Check) -> str:
    """Whether a claimed formula holds, or else a counterexample with the terms that differ."""
    subject = _subject(result.claim, result.order, result.type)
    lines = _verdicts_of_parts(result.parts) if result.parts else []
    if result.parts and result.holds and result.guarantee == "exact":
        return "\n".join(lines)
    if result.network is not None and result.holds:
        lines.append(f"The {subject} holds for {result.sizes}: every term agrees (exact).")
    elif result.network is not None:
        lines.append(f"The {subject} is false for {result.sizes}.")
        lines += [f"It {_first_differing_term(result)}", _differing_terms(result)]
    elif result.counterexample is not None:
        sizes = ", ".join(f"{name} = {size}" for name, size in result.counterexample.items())
        smallest = "smallest counterexample found" if result.warning else "smallest counterexample"
        lines += [
            f"The {subject} fails at {result.sizes_failing} of {result.sizes_checked} sizes. "
            f"The {smallest} is {sizes}:",
            _differing_terms(result),
        ]
    elif result.guarantee == "exact":
        lines.append(f"The {subject} holds for {result.sizes}: proven (exact).")
    else:
        lines += [
            f"The {subject} is not proven, and may fail at a size that was not tested.",
            f"It holds at the {result.sizes_checked} sizes tested: {result.sizes}.",
        ]
    if result.faults:
        lines.append(f"The claim was taken to be about faults of {result.faults}.")
    if result.warning:
        lines.append(f"Warning: {result.warning}.")
    return "\n".join(lines)
