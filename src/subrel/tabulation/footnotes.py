"""What a table says once, below its rows: what is constant, and what each number is worth."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from subrel.model.durations import UNIT
from subrel.results.record import Record, Skipped
from subrel.tabulation.labels import distinct
from subrel.tabulation.sheet import Phrase

# The marks of the guarantees, for a table in which they differ and have no column
GUARANTEE_MARKS = {"exact": "e", "proven": "p", "confidence": "c", "none": "a"}
TOO_WIDE = "*"  # the mark of a result that missed its precision

_APPROXIMATIONS = {
    "independent": "independent treats the subnetworks as independent",
    "midpoint": "midpoint is the mean of the Bonferroni bounds",
}


def _values(results: Sequence[Record], field: str) -> list[Any]:
    """The distinct values of a field, in the results that have it."""
    return distinct(getattr(result, field, None) for result in results)


def _span(counts: Sequence[int]) -> str:
    if len(counts) == 1:
        return f"{counts[0]:,}"
    return f"{min(counts):,} to {max(counts):,}"


def meaning(guarantee: str, results: Sequence[Record]) -> str:
    """What the numbers with this guarantee are, in a table of these results."""
    if guarantee == "exact":
        return "exact"
    if guarantee == "proven":
        return "proven bounds"
    if guarantee == "none":
        methods = _values(results, "method")
        assumptions = [_APPROXIMATIONS[method] for method in methods if method in _APPROXIMATIONS]
        return "; ".join(["approximation, with no guarantee", *assumptions])
    return _sampling(results)


def _sampling(results: Sequence[Record]) -> str:
    """The level of the confidence intervals, the size of the samples, and their seed."""
    levels = " or ".join(f"{100 * level:.12g}%" for level in _values(results, "confidence"))
    clauses = [f"{levels} confidence interval at each point".lstrip()]
    samples = [result for result in results if getattr(result, "confidence", None)]
    trials = _values(samples, "trials")
    if trials:
        clauses.append(f"{_span(trials)} trials")
    seeds = _values(samples, "seed")
    if len(seeds) == 1:
        clauses.append(f"seed {seeds[0]}")
    elif seeds:
        clauses.append("each result has its own seed")
    return "; ".join(clauses)


def marked_meanings(guarantees: Collection[str], results: Sequence[Record]) -> Iterator[Phrase]:
    """A footnote for the mark of each of these guarantees."""
    for guarantee, mark in GUARANTEE_MARKS.items():
        if guarantee in guarantees:
            yield Phrase(meaning(guarantee, results), mark=mark)


def precision_mark(result: Record) -> str:
    """The mark of a result whose interval is wider than was asked for, or else nothing."""
    return TOO_WIDE if getattr(result, "precision_reached", None) is False else ""


def skip_marks(results: Sequence[Record]) -> dict[str, str]:
    """For each reason for which a case was skipped, its mark: a number."""
    reasons = dict.fromkeys(result.skipped for result in results if isinstance(result, Skipped))
    return {reason: str(number) for number, reason in enumerate(reasons, 1)}


def remarks(results: Sequence[Record]) -> Iterator[Phrase]:
    """The footnotes that do not depend on how the table is laid out."""
    cautions = (answer.footnote for result in results for answer in result.shown_answers())
    yield from map(Phrase, filter(None, dict.fromkeys(cautions)))

    if any(_is_in_hours(result) for result in results):
        yield Phrase("times are in hours")

    open_trials = [count for count in _values(results, "open_trials") if count]
    if open_trials:
        yield Phrase(
            f"{_span(open_trials)} open trials: left unsettled by the packer, and counted on both "
            "sides"
        )
    if any(map(precision_mark, results)):
        yield Phrase("wider than the precision asked for", mark=TOO_WIDE)
    for reason, mark in skip_marks(results).items():
        yield Phrase(reason, mark=mark)


def _is_in_hours(result: Record) -> bool:
    """Whether the times of a result are hours, and none of its labels says so."""
    return getattr(result, "unit", None) == UNIT and "unit" not in result.conditions()


def sources(results: Sequence[Record]) -> str:
    """Where the ends come from, if all results are bounds that say so."""
    if not all(getattr(result, "lower_from", None) for result in results):
        return ""
    lower = ", ".join(_values(results, "lower_from"))
    upper = ", ".join(_values(results, "upper_from"))
    if lower == upper:
        return f"from {lower}"
    return f"the lower from {lower}; the upper from {upper}"
