"""Checking a claimed closed form: a proof for all sizes, a counterexample, or a tested range."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product

from flint import fmpq

from subrel.engines.symbolic.extent import Extent
from subrel.engines.symbolic.notation import CONSTANT, Terms, Undefined, chances_in
from subrel.engines.symbolic.regions import Region, Sizes
from subrel.engines.symbolic.statements import Statement
from subrel.engines.symbolic.work import OutOfReach, WorkLimit
from subrel.errors import InputError, option
from subrel.networks.family import Family
from subrel.questions import counterexamples
from subrel.questions.claim import LARGEST_SIZE, Claim
from subrel.questions.formula import Formula, least_of_family
from subrel.results.answers import Check

# Allowances of work, in steps of evaluation. They are choices that trade reach against waiting.
_SMALL_SIZES_STEPS = 500_000
_PROOF_STEPS = 1_500_000
_PROOF_STEPS_PER_CHARACTER = 200  # a longer formula gets more
_SHORTEST_SWEEP = 64  # without a proof, all sizes up to this one at least are to be tested
_LONGEST_INTEGER = 12_000  # bits; Python's JSON reader refuses much more


class FamilyChecker:
    """Checks statements about all sizes of a `family`, or all with some `fixed` parameters.

    It is a `Checker` of `questions.equations`. Links fail if `links` says so or a formula has r.
    Nodes fail unless it has r alone.
    """

    is_one_network = False

    def __init__(
        self, family: type[Family], fixed: Mapping[str, int], m: int, links: bool, budget: float
    ) -> None:
        self.family = family
        self.fixed = fixed
        self.m = m
        self.links = links
        self.budget = budget
        self.letters = ["m", *family.parameters]
        self.constants = {"m": m, **fixed}
        self._derive = cache(Formula.derive)  # a text may have many statements of one order

    def verdict(self, statement: Statement) -> Check:
        """The verdict on a `statement` whose order is settled."""
        if statement.quantity == "polynomial":
            example = ",".join(str(low + 1) for low in self._least(statement).values())
            raise InputError(
                "R itself can be checked for one network only",
                f"name one, such as {self.family.family}:{example}, or give {option('order')} "
                "if the formula is a bound",
            )
        claim_about = self._claims(statement, self.budget)
        small_sizes = _small_sizes(claim_about("count"))
        quantity = statement.quantity
        if quantity == "auto":
            quantity = resembled_quantity(*_sample(claim_about, small_sizes))
        proof_steps = _PROOF_STEPS + _PROOF_STEPS_PER_CHARACTER * statement.length
        verdict = _decide(claim_about(quantity), small_sizes, proof_steps)
        return replace(verdict, type=statement.type_name if quantity == "term" else None)

    def sample(self, statement: Statement, budget: float) -> tuple[Terms, Terms, Terms]:
        """A statement's formula, the true sum and the true bound, at one fairly large size."""
        claim_about = self._claims(statement, budget)
        return _sample(claim_about, _small_sizes(claim_about("count")))

    def _least(self, statement: Statement) -> dict[str, int]:
        """The least value of each parameter at which a `statement` is claimed."""
        least = least_of_family(self.family, self.m)
        require_at_least(self.family, self.fixed, least, f"a subnetwork with m = {self.m}")
        least |= self.fixed
        for name, low in statement.least_sizes().items():
            if name in least:
                least[name] = max(least[name], low)
        structure = self.family.outline(self.m)
        if structure.spare_symbol and structure.symbols not in self.fixed:
            symbols = str(structure.symbols)
            least[symbols] = max(least[symbols], least[structure.length] + 1)
        return least

    def _claims(self, statement: Statement, budget: float) -> Callable[[str], Claim]:
        """For each quantity, the claim that the formula of `statement` is that one."""
        expression = statement.expression
        type_name = statement.type_name
        assert expression is not None and statement.order is not None
        links = self.links or "r" in chances_in(expression)
        if statement.quantity == "count":
            links = False  # faults change no count
        formula = self._derive(self.family, self.m, statement.order, budget, links)
        least = self._least(statement)
        if type_name is not None:
            require_type(formula, type_name)
            # Types are known only in the range of the closed forms.
            require_at_least(self.family, self.fixed, formula.least, "an intersection type")
            least = {name: max(low, formula.least[name]) for name, low in least.items()}
        lows = tuple(least.values())
        return lambda quantity: Claim(
            self.family, formula, lows, expression, quantity, type_name, budget, self.fixed
        )


def require_at_least(
    family: type[Family], fixed: Mapping[str, int], least: Mapping[str, int], what: str
) -> None:
    """Refuse `fixed` sizes that are below the `least` at which `what` exists."""
    for name, value in fixed.items():
        if value < least[name]:
            raise InputError(f"{family.family} needs {name} >= {least[name]} for {what}")


def require_type(formula: Formula, type_name: str) -> None:
    """Refuse a name that no intersection type of the formula's order has."""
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
    ranges = (range(low, min(largest, low + 40) + 1) for low in claim.free_values(claim.least))
    candidates = map(claim.size_with, product(*ranges))
    small_sizes = sorted(filter(claim.is_valid, candidates), key=claim.rank)
    if not small_sizes:
        raise InputError(
            f"{claim.family.family} has no size small enough to check",
            f"lower {option('m')} or {option('start')}",
        )
    return small_sizes


def _sample(
    claim_about: Callable[[str], Claim], small_sizes: Sequence[Sizes]
) -> tuple[Terms, Terms, Terms]:
    """The claimed polynomial, the true sum and the true bound, at a large size if that can be."""
    for sizes in small_sizes[-1], small_sizes[len(small_sizes) // 2], small_sizes[0]:
        with suppress(OutOfReach, Undefined):
            claimed, true_sum = claim_about("sum").claimed_and_true(sizes, WorkLimit())
            _, true_bound = claim_about("bound").claimed_and_true(sizes, WorkLimit())
            return claimed, true_sum, true_bound
    return {}, {}, {}  # the check itself will say what is wrong


def resembled_quantity(claimed: Terms, true_sum: Terms, true_bound: Terms) -> str:
    """The quantity that a `claimed` polynomial most resembles."""
    if claimed.keys() == {CONSTANT}:
        return "count"
    terms_unlike_sum = len(claimed.items() ^ true_sum.items())
    terms_unlike_bound = len(claimed.items() ^ true_bound.items())
    return "bound" if terms_unlike_bound < terms_unlike_sum else "sum"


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

    all_sizes = Region.above(claim.least, claim.free)
    unproven = claim.unproven_part(all_sizes, WorkLimit(proof_steps))
    if unproven is None:
        return _verdict(claim, is_proven=True)
    if refusal and not claim.tested:
        raise refusal

    # A term such as C(n - 100, 50) is 0 until n passes the formula's constants and its degree.
    extent = Extent(claim.expression, {"m": claim.formula.m, **_fixed_sizes(claim)})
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
        has_links = claim.formula.links or "r" in chances_in(claim.expression)
        differences = differing_terms(*claim.failures[sizes], has_links)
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
        sizes=_sizes_text(claim) if is_proven else _tested_sizes_text(claim, tested_up_to),
        sizes_checked=len(claim.tested),
        sizes_failing=len(claim.failures),
        counterexample=counterexample,
        differences=differences,
        guarantee="exact" if is_decided else "none",
        warning=warning,
        faults=claim.faults,
    )


def _fixed_sizes(claim: Claim) -> dict[str, int]:
    least = enumerate(claim.named(claim.least).items())
    return {name: low for index, (name, low) in least if index not in claim.free}


def _sizes_text(claim: Claim, up_to: int | None = None) -> str:
    """The sizes of a claim, in words. Its free parameters go `up_to` a value, or have no end."""
    fixed = _fixed_sizes(claim)
    ranges = []
    for name, low in claim.named(claim.least).items():
        if name in fixed:
            ranges.append(f"{name} = {low}")
        elif up_to is None:
            ranges.append(f"{name} >= {low}")
        else:
            ranges.append(f"{name} from {low} to {up_to}")
    return f"every valid size with {' and '.join(ranges)}"


def _tested_sizes_text(claim: Claim, tested_up_to: int | None) -> str:
    maxima = [counterexamples.largest_free(claim, sizes) for sizes in claim.tested]
    if tested_up_to is None:
        return f"some sizes up to {max(maxima)}"
    text = _sizes_text(claim, tested_up_to)
    beyond = [maximum for maximum in maxima if maximum > tested_up_to]
    if beyond:
        text += f", and {len(beyond)} more up to {max(beyond)}"
    return text


def differing_terms(claimed: Terms, true: Terms, has_links: bool) -> list[dict[str, int | str]]:
    """A row for each power at which the two polynomials have different coefficients."""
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
