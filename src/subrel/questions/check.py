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
from subrel.questions.claim import LARGEST_SIZE, Claim
from subrel.questions.formula import Formula
from subrel.results.answers import Check

CLAIMS = ("auto", "sum", "bound", "count")
# Allowances of work, in steps of evaluation. They are choices that trade reach against waiting.
_SMALL_SIZES_STEPS = 500_000
_PROOF_STEPS = 1_500_000
_PROOF_STEPS_PER_CHARACTER = 200  # a longer formula gets more
_SHORTEST_SWEEP = 64  # without a proof, all sizes up to this one at least are to be tested
_LONGEST_INTEGER = 12_000  # bits; Python's JSON reader refuses much more


def check(
    family: type[Family],
    m: int,
    order: int,
    text: str,
    quantity: str,
    type_name: str | None,
    start: str | None,
    links: bool,
    budget: float,
) -> Check:
    """Compare `text` with a `quantity`: S_`order`, the bound of that order, or a count.

    A count is the number of all sets of `order` subnetworks, or of those of one intersection type.
    Links fail if `links` says so or `text` has r. Nodes fail unless it has r alone.
    """
    if quantity not in CLAIMS:
        raise InputError(
            f"{option('claim')} {quote(quantity)} is unknown", f"use {', '.join(CLAIMS)}"
        )
    if type_name is not None and quantity not in ("auto", "count"):
        raise InputError(f"{option('type')} names a count, so leave out {option('claim')}")
    expression = notation.parse(text, ["m", *family.parameters])
    if quantity == "auto" and (type_name is not None or not chances_in(expression)):
        quantity = "count"
    if quantity == "count":
        links = False  # faults change no count
    elif "r" in chances_in(expression):
        links = True
    formula = Formula.derive(family, m, order, budget, links)

    least = _least_sizes(family, m, start)
    if type_name is not None:
        _require_type(formula, type_name)
        # Types are known only in the range of the closed forms.
        least = {name: max(low, formula.least[name]) for name, low in least.items()}
    structure = family.outline(m)
    if structure.spare_symbol:
        symbols = str(structure.symbols)
        least[symbols] = max(least[symbols], least[structure.length] + 1)

    def claim_about(quantity: str) -> Claim:
        lows = tuple(least.values())
        return Claim(family, formula, lows, expression, quantity, type_name, budget)

    small_sizes = _small_sizes(claim_about("count"))
    if not small_sizes:
        raise InputError(
            f"{family.family} has no size small enough to check",
            f"lower {option('m')} or {option('start')}",
        )
    if quantity == "auto":
        quantity = _guess_quantity(claim_about, small_sizes)
    proof_steps = _PROOF_STEPS + _PROOF_STEPS_PER_CHARACTER * len(text)
    return _decide(claim_about(quantity), small_sizes, proof_steps)


def _least_sizes(family: type[Family], m: int, start: str | None) -> dict[str, int]:
    """The least value of each parameter: the family's for this m, or a larger one in `start`."""
    least = dict(zip(family.parameters, family.least, strict=True))
    least[family.word_length] += m
    if start is None:
        return least
    for condition in start.split(","):  # "n=4, k>=3"
        match = re.fullmatch(r"\s*([a-z])\s*>?=\s*([0-9]{1,4})\s*", condition)
        if not match or match[1] not in least:
            raise InputError(
                f"{option('start')} takes the least sizes, like n=4, not {quote(start)}"
            )
        name, digits = match.groups()
        least[name] = max(least[name], int(digits))
    return least


def _require_type(formula: Formula, type_name: str) -> None:
    names = [row["type"] for row in formula.types()]
    if type_name not in names:
        raise InputError(
            f"{option('type')} must be {names[0]} to {names[-1]}", "'subrel formula' lists them"
        )


def _small_sizes(claim: Claim) -> list[Sizes]:
    """The sizes to test first, from the fewest nodes up.

    They pass order * m, the degree of the true counts, so that most wrong counts show here.
    """
    degree = claim.formula.order * claim.formula.m
    largest = max(12, 2 * degree + 4, max(claim.least) + degree + 3)
    ranges = (range(low, min(largest, low + 40) + 1) for low in claim.least)
    return sorted(filter(claim.is_valid, product(*ranges)), key=claim.rank)


def _guess_quantity(claim_about: Callable[[str], Claim], small_sizes: Sequence[Sizes]) -> str:
    """The quantity that a formula most resembles, at a large size if it can be evaluated there."""
    for sizes in small_sizes[-1], small_sizes[len(small_sizes) // 2], small_sizes[0]:
        with suppress(OutOfReach, Undefined):
            claimed, true_sum = claim_about("sum").claimed_and_true(sizes, WorkLimit())
            _, true_bound = claim_about("bound").claimed_and_true(sizes, WorkLimit())
            if claimed.keys() == {CONSTANT}:
                return "count"
            terms_unlike_sum = len(claimed.items() ^ true_sum.items())
            terms_unlike_bound = len(claimed.items() ^ true_bound.items())
            return "bound" if terms_unlike_bound < terms_unlike_sum else "sum"
    return "sum"


def _decide(claim: Claim, small_sizes: Sequence[Sizes], proof_steps: int) -> Check:
    """Test the small sizes, then try a proof, and without one search for a counterexample."""
    work = WorkLimit(_SMALL_SIZES_STEPS)
    refusal = None
    try:
        for sizes in small_sizes:
            # The very first size has an allowance of its own.
            claim.holds_at(sizes, work if claim.tested else WorkLimit())
    except OutOfReach as error:
        refusal = error
    if claim.failures:
        return _verdict(claim, is_proven=False)

    all_sizes = Region.above(claim.least, range(len(claim.least)))
    unproven = claim.unproven_part(all_sizes, WorkLimit(proof_steps))
    if unproven is None:
        return _verdict(claim, is_proven=True)
    if refusal and not claim.tested:
        raise refusal

    # A term such as C(n - 100, 50) is 0 until n passes the formula's constants and its degree.
    extent = Extent(claim.expression, {"m": claim.formula.m})
    needed_size = max(extent.constants) + extent.degree + max(map(max, small_sizes))
    if not claim.failures:  # the proof may have met one
        suspects = {*extent.constants, *unproven.origin, extent.degree}
        counterexamples.search(claim, suspects, max(needed_size, _SHORTEST_SWEEP))
    return _verdict(claim, is_proven=False, needed_size=needed_size)


def _verdict(claim: Claim, *, is_proven: bool, needed_size: int = 0) -> Check:
    """The result of a check. A claim without a proof should be tested up to `needed_size`."""
    counterexample = None
    differences = None
    warning = None
    if claim.failures:
        sizes, is_smallest = counterexamples.smallest(claim)
        counterexample = claim.named(sizes)
        differences = _differences(claim, *claim.failures[sizes])
        if not is_smallest:
            warning = "some smaller sizes were out of reach, and may fail too"
    is_decided = is_proven or counterexample is not None
    tested_up_to = counterexamples.tested_up_to(claim)
    if not is_decided and (tested_up_to or 0) < needed_size:
        far = f"sizes up to {needed_size}" if needed_size < LARGEST_SIZE else "far larger sizes"
        warning = f"its degree and constants call for {far}, and not all of those are in reach"
    return Check(
        holds=counterexample is None,
        claim=claim.quantity,
        sizes=_all_sizes_text(claim) if is_proven else _tested_sizes_text(claim, tested_up_to),
        sizes_checked=len(claim.tested),
        sizes_failing=len(claim.failures),
        counterexample=counterexample,
        differences=differences,
        guarantee="exact" if is_decided else "none",
        warning=warning,
        faults=claim.faults,
    )


def _all_sizes_text(claim: Claim) -> str:
    ranges = (f"{name} >= {low}" for name, low in claim.named(claim.least).items())
    return f"every valid size with {' and '.join(ranges)}"


def _tested_sizes_text(claim: Claim, tested_up_to: int | None) -> str:
    maxima = [max(sizes) for sizes in claim.tested]
    if tested_up_to is None:
        return f"some sizes up to {max(maxima)}"
    least = claim.named(claim.least)
    ranges = (f"{name} from {low} to {tested_up_to}" for name, low in least.items())
    text = f"every valid size with {' and '.join(ranges)}"
    beyond = [maximum for maximum in maxima if maximum > tested_up_to]
    if beyond:
        text += f", and {len(beyond)} more up to {max(beyond)}"
    return text


def _differences(claim: Claim, claimed: Terms, true: Terms) -> list[dict[str, int | str]]:
    """A row for each power at which the two polynomials have different coefficients."""
    has_links = claim.formula.links or "r" in chances_in(claim.expression)
    rows = []
    for exponents in sorted({*claimed, *true}):
        if claimed.get(exponents) == true.get(exponents):
            continue
        node_exponent, link_exponent = exponents
        row = {"exponent": _for_json(node_exponent)}
        if has_links:
            row["link_exponent"] = _for_json(link_exponent)
        row["claimed"] = _for_json(claimed.get(exponents, 0))
        row["true"] = _for_json(true.get(exponents, 0))
        rows.append(row)
    return rows


def _for_json(number: Fraction | int) -> int | str:
    """An integer as it is; a fraction, or an integer that is too long, as text."""
    if number.denominator == 1 and number.numerator.bit_length() <= _LONGEST_INTEGER:
        return int(number)
    return str(fmpq(number.numerator, number.denominator))
