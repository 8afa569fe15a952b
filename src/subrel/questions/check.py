"""Checking a claimed closed form: a proof for all sizes, a counterexample, or a tested range."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product

from flint import fmpq

from subrel.engines.symbolic import notation
from subrel.engines.symbolic.extent import Extent
from subrel.engines.symbolic.notation import CONSTANT, Terms, Undefined, chances_in
from subrel.engines.symbolic.regions import Region, Sizes
from subrel.engines.symbolic.work import OutOfReach, WorkLimit
from subrel.errors import InputError, option, quote
from subrel.networks.family import Family
from subrel.questions import counterexamples
from subrel.questions.claim import LARGEST, Claim
from subrel.questions.formula import Formula
from subrel.results.answers import Check

CLAIMS = ("auto", "sum", "bound", "count")
_FIRST_STEPS = 500_000
_PROOF_STEPS, _PROOF_STEPS_A_CHARACTER = 1_500_000, 200
_LONGEST_INTEGER = 12_000  # bits; Python's JSON reader refuses much more


def _least(family: type[Family], m: int, start: str | None) -> dict[str, int]:
    least = dict(zip(family.parameters, family.least, strict=True))
    least[family.word_length] += m
    for part in [] if start is None else start.split(","):
        match = re.fullmatch(r"\s*([a-z])\s*>?=\s*([0-9]{1,4})\s*", part)
        if not match or match[1] not in least:
            raise InputError(
                f"{option('start')} takes the least sizes, like n=4, not {quote(start)}"
            )
        least[match[1]] = max(least[match[1]], int(match[2]))
    return least


def _first_sizes(claim: Claim) -> list[Sizes]:
    """Small sizes, from the fewest nodes. They pass order * m, the degree of the true counts."""
    degree = claim.formula.order * claim.formula.m
    most = max(12, 2 * degree + 4, max(claim.least) + degree + 3)
    box = product(*(range(low, min(most, low + 40) + 1) for low in claim.least))
    return sorted(filter(claim.valid, box), key=claim.rank)


def check(
    family: type[Family],
    m: int,
    order: int,
    text: str,
    claim: str,
    kind: str | None,
    start: str | None,
    links: bool,
    budget: float,
) -> Check:
    """Compare `text` with S_`order`, with the bound of that order, or with a count.

    A count is the number of all sets of `order` subnetworks, or of those of the type `kind`.
    Links fail if `links` says so or `text` has r. Nodes fail unless it has r alone.
    """
    if claim not in CLAIMS:
        raise InputError(f"{option('claim')} {quote(claim)} is unknown", f"use {', '.join(CLAIMS)}")
    if kind is not None and claim not in ("auto", "count"):
        raise InputError(f"{option('type')} names a count, so leave out {option('claim')}")
    tree = notation.parse(text, ["m", *family.parameters])
    if claim == "auto" and (kind is not None or not chances_in(tree)):
        claim = "count"
    links = claim != "count" and (links or "r" in chances_in(tree))  # faults change no count
    formula, least = Formula.derive(family, m, order, budget, links), _least(family, m, start)
    if kind is not None:
        kinds = [row["type"] for row in formula.types()]
        if kind not in kinds:
            raise InputError(
                f"{option('type')} must be {kinds[0]} to {kinds[-1]}", "'subrel formula' lists them"
            )
        least = {name: max(value, formula.least[name]) for name, value in least.items()}
    if (outline := family.outline(m)).spare_symbol:
        least[str(outline.symbols)] = max(least[str(outline.symbols)], least[outline.length] + 1)

    def claim_of(about: str) -> Claim:
        return Claim(family, formula, tuple(least.values()), tree, about, kind, budget)

    if not (first := _first_sizes(claim_of("count"))):
        raise InputError(
            f"{family.family} has no size small enough to check",
            f"lower {option('m')} or {option('start')}",
        )
    if claim == "auto":
        claim = _likeliest(claim_of, first)
    return _decide(claim_of(claim), first, _PROOF_STEPS + _PROOF_STEPS_A_CHARACTER * len(text))


def _likeliest(claim_of: Callable[[str], Claim], first: Sequence[Sizes]) -> str:
    """What a formula most resembles, at a large size if it can be evaluated there."""
    for sizes in first[-1], first[len(first) // 2], first[0]:
        with suppress(OutOfReach, Undefined):
            sides = {about: claim_of(about).sides(sizes, WorkLimit()) for about in ("sum", "bound")}
            if sides["sum"][0].keys() == {CONSTANT}:
                return "count"
            return min(sides, key=lambda x: len(sides[x][0].items() ^ sides[x][1].items()))
    return "sum"


def _decide(claim: Claim, first: Sequence[Sizes], proof_steps: int) -> Check:
    work, refusal, needed = WorkLimit(_FIRST_STEPS), None, 0
    try:
        for sizes in first:
            claim.holds_at(sizes, work if claim.tested else WorkLimit())
    except OutOfReach as error:
        refusal = error
    if not claim.failures:
        gap = claim.gap(Region.above(claim.least, range(len(claim.least))), WorkLimit(proof_steps))
        if gap is None:
            return _result(claim, proven=True)
        if refusal and not claim.tested:
            raise refusal
        extent = Extent(claim.tree, {"m": claim.formula.m})
        marks = {*extent.constants, *gap.origin, extent.degree}
        needed = max(extent.constants) + extent.degree + max(map(max, first))
        if not claim.failures:
            counterexamples.search(claim, marks, max(needed, 64))
    return _result(claim, proven=False, needed=needed)


def _result(claim: Claim, *, proven: bool, needed: int = 0) -> Check:
    """`needed` is the size up to which a claim without a proof should have been tested."""
    failing, warning = None, None
    if claim.failures:
        failing, sure = counterexamples.smallest(claim)
        warning = None if sure else "some smaller sizes were out of reach, and may fail too"
    top = counterexamples.covered(claim)
    if not proven and failing is None and (top or 0) < needed:
        far = f"sizes up to {needed}" if needed < LARGEST else "far larger sizes"
        warning = f"its degree and constants call for {far}, and not all of those are in reach"
    return Check(
        holds=failing is None,
        claim=claim.about,
        sizes=_all_sizes(claim) if proven else _tested_sizes(claim, top),
        sizes_checked=len(claim.tested),
        sizes_failing=len(claim.failures),
        counterexample=None if failing is None else claim.named(failing),
        differences=None if failing is None else _differences(claim, *claim.failures[failing]),
        guarantee="exact" if proven or failing else "none",
        warning=warning,
        faults=claim.faults,
    )


def _all_sizes(claim: Claim) -> str:
    ranges = (f"{name} >= {low}" for name, low in claim.named(claim.least).items())
    return f"every valid size with {' and '.join(ranges)}"


def _tested_sizes(claim: Claim, top: int | None) -> str:
    beyond = [max(sizes) for sizes in claim.tested if top is None or max(sizes) > top]
    if top is None:
        return f"some sizes up to {max(beyond)}"
    ranges = (f"{name} from {low} to {top}" for name, low in claim.named(claim.least).items())
    further = f", and {len(beyond)} more up to {max(beyond)}" if beyond else ""
    return f"every valid size with {' and '.join(ranges)}{further}"


def _differences(claim: Claim, claimed: Terms, true: Terms) -> list[dict[str, int | str]]:
    def shown(value: Fraction | int) -> int | str:
        if value.denominator == 1 and value.numerator.bit_length() <= _LONGEST_INTEGER:
            return int(value)
        return str(fmpq(value.numerator, value.denominator))

    rows, links = [], claim.formula.links or "r" in chances_in(claim.tree)
    for key in sorted({*claimed, *true}):
        if claimed.get(key) != true.get(key):
            row = {"exponent": key[0]}
            if links:
                row["link_exponent"] = key[1]
            row |= {"claimed": claimed.get(key, 0), "true": true.get(key, 0)}
            rows.append({name: shown(value) for name, value in row.items()})
    return rows
