"""The least p, or the longest time, at which R meets a target.

R falls along the scale of `unknowns`, so each threshold is a `Crossing`. An exact curve decides it
to the last digit. Otherwise bounds and samples narrow it.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from subrel.errors import TooLargeError, note
from subrel.model import limits
from subrel.model.case import Case
from subrel.questions.crossings import Crossing
from subrel.questions.exact_crossings import solve_exactly
from subrel.questions.points import point_fields
from subrel.questions.reliability import case_for_method
from subrel.questions.settings import Run
from subrel.questions.shortfalls import note_shortfalls, note_unsampled
from subrel.questions.unknowns import BEST, WORST, Unknown
from subrel.results.provenance import Provenance
from subrel.results.thresholds import Threshold, written_out

_MOST_THRESHOLDS = 10_000  # a choice: each takes some milliseconds at best


def threshold(
    case: Case,
    unknowns: Sequence[Unknown],
    at_least: Sequence[int],
    targets: Sequence[Fraction],
    run: Run,
) -> list[Threshold]:
    """A threshold for each J, each of the `unknowns` and each target."""
    count = len(at_least) * len(unknowns) * len(targets)
    limits.require(count, _MOST_THRESHOLDS, "thresholds", "ask for fewer")
    case_to_solve = case_for_method(case, max(at_least), run.settings)
    curves = [
        [Crossing(unknown, j, target) for target in targets]
        for j in at_least
        for unknown in unknowns
    ]
    provenances: dict[Crossing, Provenance] = {}
    for on_curve in curves:
        if provenance := solve_exactly(case_to_solve, on_curve, run):
            provenances |= dict.fromkeys(on_curve, provenance)
    crossings = [crossing for on_curve in curves for crossing in on_curve]
    if len(provenances) < count:
        raise TooLargeError("the exact threshold is out of reach", "choose a smaller case")

    note_unsampled(provenances.values(), run.settings)
    note_shortfalls(provenances.values(), run.settings)
    results = [_result(case, crossing, provenances[crossing]) for crossing in crossings]
    _note_uncrossed(results)
    return results


def _result(case: Case, crossing: Crossing, provenance: Provenance) -> Threshold:
    unknown = crossing.unknown
    fixed = point_fields(case, unknown.base)
    fields: dict[str, Any] = provenance.fields_for(Threshold)
    # A chance that changes with the time is no part of the question.
    chances = unknown.base.chances
    if not chances[1].rate:
        fields["link_p"] = fixed["link_p"]
    if not chances[-1].rate:
        fields["domain_p"] = fixed["domain_p"]
    if unknown.name != "p" and not chances[0].rate and not chances[0].sure:
        fields["p"] = fixed["p"]
        fields["q"] = fixed["q"]

    if crossing.misses == BEST and crossing.meets < BEST:
        fields["met"] = "never"
    else:
        fields |= _value_fields(crossing, provenance)
    if crossing.meets == WORST:
        fields["met"] = "always"
    return Threshold(
        **fields,
        target=written_out(crossing.target),
        at_least=crossing.at_least,
        unknown=unknown.name,
    )


def _value_fields(crossing: Crossing, provenance: Provenance) -> dict[str, Any]:
    """The threshold and its interval, as fields of the result. An infinite one is left out."""
    unknown = crossing.unknown
    value = unknown.value_at(crossing.meets)
    ends = [value, unknown.value_at(crossing.misses)]
    if provenance.guarantee == "none":
        ends = [unknown.best, unknown.worst]
    # The target is met at high values of p, and at low values of the time.
    safe_side = 1 if unknown.worst == 0 else -1
    lower, upper = ends[::-safe_side]

    fields: dict[str, Any] = {}
    for name, complement, number, side in (
        (unknown.name, "q", value, safe_side),
        ("lower", "q_upper", lower, -1),
        ("upper", "q_lower", upper, 1),
    ):
        if number is not None:
            fields[name] = written_out(number, side)
            if unknown.name == "p":
                fields[complement] = written_out(1 - number, -side)
    fields["_value"] = fields.get(unknown.name)
    return fields


def _note_uncrossed(results: Sequence[Threshold]) -> None:
    """Say what it means that a target is met never or always."""
    is_time = results[0].unknown == "time"
    if any(result.met == "never" for result in results):
        note(f"never: R is below the target even at {'time 0' if is_time else 'p = 1'}")
    if any(result.met == "always" for result in results):
        note(f"always: R meets the target {'for all time' if is_time else 'even at p = 0'}")
