"""The least p or MTBF, or the longest time, at which R meets a target.

R falls along the scale of `unknowns`, so each threshold is a `Crossing`. An exact curve decides it
to the last digit. Otherwise bounds and samples narrow it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from subrel.errors import TooLargeError, note, option
from subrel.model import limits
from subrel.model.case import Case
from subrel.questions.bounded_crossings import bound_ends, bound_quickly, bound_tightly
from subrel.questions.crossings import Crossing, Tolerance
from subrel.questions.exact_crossings import solve_exactly
from subrel.questions.points import point_fields
from subrel.questions.reliability import Reliability, case_for_method
from subrel.questions.settings import DEFAULT_ATOL, Run
from subrel.questions.shortfalls import note_shortfalls, note_unsampled
from subrel.questions.unknowns import BEST, WORST, Unknown
from subrel.results.provenance import Provenance
from subrel.results.thresholds import Threshold, written_out

DEFAULT_RTOL = 0.01
_PERHAPS_NEVER = "the target is not known to be met at all, so the threshold may not exist"
_SECONDS_PER_RESULT = 0.005  # for the search, where R itself costs next to nothing
_MOST_THRESHOLDS = 10_000  # a choice, for that reason
_UNCROSSED = {
    "p": {
        "never": "R is below the target even at p = 1",
        "always": "R meets the target even at p = 0",
    },
    "time": {
        "never": "R is below the target even at time 0",
        "always": "R meets the target for all time",
    },
    "mtbf": {
        "never": "R is below the target however long nodes last",
        "always": "R meets the target at any MTBF",
    },
}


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
    run = run.for_results(count, _SECONDS_PER_RESULT)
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
    inexact = [on_curve for on_curve in curves if on_curve[0] not in provenances]
    if inexact:
        provenances |= _enclose(case_to_solve, inexact, run)
    crossings = [crossing for on_curve in curves for crossing in on_curve]

    note_unsampled(provenances.values(), run.settings)
    note_shortfalls(provenances.values(), run.settings)
    results = [_result(case, crossing, provenances[crossing]) for crossing in crossings]
    _note_uncrossed(results)
    return results


def _enclose(case: Case, curves: list[list[Crossing]], run: Run) -> dict[Crossing, Provenance]:
    """Narrow the crossings of `curves` by bounds and then by samples, as the method allows."""
    from subrel.questions.sampled_crossings import sample_crossings, suits_plain_sampling

    settings = run.settings
    if settings.method in ("exact", "independent"):
        raise TooLargeError("this threshold is out of the method's reach", Reliability.if_not_exact)
    tolerance = Tolerance(settings.atol or DEFAULT_ATOL, settings.rtol or DEFAULT_RTOL)
    crossings = [crossing for on_curve in curves for crossing in on_curve]
    proving = run.share(1 / 2) if settings.may_sample else run
    for on_curve in curves:
        bound_ends(case, on_curve, proving)
    if settings.method != "monte-carlo":
        for on_curve, turn in zip(curves, proving.turns(len(curves)), strict=True):
            bound_quickly(case, on_curve, tolerance, turn)
    too_wide = [crossing for crossing in crossings if not tolerance.is_met(crossing)]
    if settings.method == "bounds":
        bound_tightly(case, too_wide, tolerance, proving, settings.exact_seconds)
    elif settings.method == "auto" and settings.trials is None:
        in_tails = [crossing for crossing in too_wide if not suits_plain_sampling(case, crossing)]
        bound_tightly(case, in_tails, tolerance, proving, settings.exact_seconds)

    provenances = {}
    has_tolerance = settings.may_sample or settings.atol or settings.rtol
    for crossing in crossings:
        reached = tolerance.is_met(crossing) if has_tolerance else None
        provenances[crossing] = Provenance(
            "bounds", precision_reached=reached, remedy=f"raise {option('budget')}"
        )
    if settings.method == "auto":
        to_sample = [crossing for crossing in crossings if not tolerance.is_met(crossing)]
    elif settings.may_sample:
        to_sample = [crossing for crossing in crossings if not crossing.is_decided]
    else:
        to_sample = []
    provenances |= sample_crossings(case, to_sample, tolerance, run)
    for crossing in crossings:
        if crossing.meets < BEST < crossing.misses:
            provenances[crossing] = replace(provenances[crossing], warning=_PERHAPS_NEVER)
    return provenances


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
    if unknown.name == "time" and not chances[0].rate and not chances[0].sure:
        fields["p"] = fixed["p"]
        fields["q"] = fixed["q"]

    # No node has an infinite MTBF, so a target that needs one is never met.
    if crossing.misses == BEST and (crossing.meets < BEST or unknown.best is None):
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
        unit=unknown.base.unit,
    )


def _value_fields(crossing: Crossing, provenance: Provenance) -> dict[str, Any]:
    """The threshold and its interval, as fields of the result. An infinite one is left out."""
    unknown = crossing.unknown
    fields: dict[str, Any] = {}
    value = safe_end = unknown.value_at(crossing.meets)
    other_end = unknown.value_at(crossing.misses)
    if provenance.guarantee == "none":
        safe_end = unknown.best
        other_end = unknown.worst
    elif provenance.guarantee == "confidence" and crossing.fit is not None:
        value = unknown.value_at(min(max(crossing.fit.root, crossing.meets), crossing.misses))
    elif provenance.guarantee != "exact" and safe_end != other_end:
        value = None
        if safe_end is not None and other_end is not None:
            value = unknown.midpoint(safe_end, other_end)
            fields["value_is"] = "midpoint"

    if unknown.worst == 0:  # the target is met at high values
        safe_side = 1
        lower = other_end
        upper = safe_end
    else:
        safe_side = -1
        lower = safe_end
        upper = other_end
    for name, complement, number, side in (
        (unknown.name, "q", value, safe_side if value == safe_end else 0),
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
    for met, text in _UNCROSSED[results[0].unknown].items():
        if any(result.met == met for result in results):
            note(f"{met}: {text}")
