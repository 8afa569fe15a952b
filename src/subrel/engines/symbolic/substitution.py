"""Putting numbers for some sizes of a closed form, and tidying what is left.

Only steps that hold at every size are taken: numbers are worked out, factors of 1 and terms of 0
are dropped, and like terms are added.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress

from subrel.engines.symbolic.notation import (
    CONSTANT,
    Evaluator,
    SyntaxTree,
    chances_in,
    names_in,
    parse,
    product_of,
)
from subrel.engines.symbolic.printing import signed_sum
from subrel.engines.symbolic.work import OutOfReach

_MOST_BITS = 200  # of a number that is written out: 99! is easier to read than its 156 digits
_ONE = ("number", 1)

Factors = tuple[tuple[str, SyntaxTree], ...]  # each with its "*" or "/"


def substituted(text: str, names: Collection[str], values: Mapping[str, int]) -> str:
    """A closed form in the sizes `names`, with `values` for some of them.

    >>> substituted("(k-1)*C(n,2) + C(k-1,2)*C(n,2) + C(k-1,4)*n", "nk", {"k": 4})
    '6*C(n,2)'
    """
    return _text(_simplified(parse(text, names, longest=len(text)), values))


def substituted_terms(
    terms: Iterable[str], names: Collection[str], values: Mapping[str, int]
) -> list[str]:
    """The `terms` count * p^a * r^b of a sum, with `values` put in and equal powers joined."""
    counts_by_powers: dict[Factors, list[SyntaxTree]] = defaultdict(list)
    for term in terms:
        factors = _factors_of(parse(term, names, longest=len(term)))
        count = product_of([("*", _ONE), *(pair for pair in factors if not chances_in(pair[1]))])
        if _simplified(count, values) == ("number", 0):
            continue  # its exponents may be undefined
        powers = product_of([pair for pair in factors if chances_in(pair[1])])
        counts_by_powers[_factors_of(_simplified(powers, values))].append(count)
    texts = []
    for tidy_powers, counts in counts_by_powers.items():
        total = ("+", *(("+", count) for count in counts))
        texts.append(_text(_simplified(("*", ("*", total), *tidy_powers), values)))
    return texts or ["0"]


def _factors_of(tree: SyntaxTree) -> Factors:
    return tree[1:] if tree[0] == "*" else (("*", tree),)


def _simplified(tree: SyntaxTree, values: Mapping[str, int]) -> SyntaxTree:
    if all(name in values for name in names_in(tree)):
        with suppress(OutOfReach):
            number = Evaluator().value(tree, values).get(CONSTANT, 0)
            if number.denominator == 1 and number.numerator.bit_length() <= _MOST_BITS:
                return _sum_of({(): number.numerator})
    operator, *operands = tree
    if operator in ("number", "name", "chance"):
        return tree
    if operator in ("+", "*"):
        return _sum_of(_like_terms(tree, values))
    operands = [_simplified(operand, values) for operand in operands]
    if operator == "^" and operands[1] == ("number", 0):
        return _ONE
    if operator == "^" and operands[1] == _ONE:
        return _simplified(tree[1], values)
    return (operator, *operands)


def _like_terms(tree: SyntaxTree, values: Mapping[str, int]) -> dict[Factors, int]:
    """The whole coefficient of each product of other factors, in a sum or a product."""
    summands = tree[1:] if tree[0] == "+" else [("+", tree)]
    coefficients: dict[Factors, int] = defaultdict(int)
    for sign, summand in summands:
        coefficient, factors = _coefficient_and_factors(summand, values)
        if sign == "-":
            coefficient = -coefficient
        if len(factors) == 1 and factors[0][0] == "*" and factors[0][1][0] == "+":
            # A number times a sum is multiplied out, so that its terms can meet their like.
            for inner_factors, inner in _like_terms(factors[0][1], values).items():
                coefficients[inner_factors] += coefficient * inner
        else:
            coefficients[factors] += coefficient
    return coefficients


def _coefficient_and_factors(term: SyntaxTree, values: Mapping[str, int]) -> tuple[int, Factors]:
    """A `term` as a whole number, and the factors and divisors that are left beside it."""
    coefficient = 1
    divisor = 1
    factors: list[tuple[str, SyntaxTree]] = []
    for operator, written in _factors_of(term):
        factor = _simplified(written, values)
        inner_factors = _factors_of(factor) if operator == "*" else (("/", factor),)
        for inner_operator, inner in inner_factors:
            if inner[0] != "number":
                factors.append((inner_operator, inner))
            elif inner_operator == "*":
                coefficient *= inner[1]
            else:
                divisor *= inner[1]
        if coefficient == 0:
            return 0, ()  # the exponent that follows a count of 0 may be undefined
    common = math.gcd(coefficient, divisor)
    if divisor > common:
        factors.append(("/", ("number", divisor // common)))
    return coefficient // common, tuple(factors)


def _sum_of(coefficients: Mapping[Factors, int]) -> SyntaxTree:
    """The tree of the sum of coefficient * factors."""
    terms = []
    for factors, coefficient in coefficients.items():
        if coefficient == 0:
            continue
        starts_with_factor = bool(factors) and factors[0][0] == "*"
        if abs(coefficient) != 1 or not starts_with_factor:
            factors = (("*", ("number", abs(coefficient))), *factors)
        terms.append(("+" if coefficient > 0 else "-", product_of(factors)))
    if not terms:
        return ("number", 0)
    first_sign, first_term = terms[0]
    if len(terms) == 1 and first_sign == "+":
        return first_term
    return ("+", *terms)


def _text(tree: SyntaxTree) -> str:
    """`tree` in the plain notation."""
    operator, *operands = tree
    if operator == "+":
        text = signed_sum((1 if sign == "+" else -1, _in_product(term)) for sign, term in operands)
        is_bare = all(term[0] in ("number", "name") for _, term in operands)
        return text.replace(" ", "") if is_bare else text
    if operator == "*":
        written = (
            sign + (_in_product(factor) if sign == "*" else _divisor(factor))
            for sign, factor in operands
        )
        return "".join(written).removeprefix("*")
    if operator == "^":
        return "^".join(map(_as_atom, operands))
    if operator == "factorial":
        return f"{_as_atom(operands[0])}!"
    if operator == "C":
        return "C({},{})".format(*map(_text, operands))
    return str(operands[0])  # a number or a variable


def _in_product(tree: SyntaxTree) -> str:
    return f"({_text(tree)})" if tree[0] == "+" else _text(tree)


def _divisor(tree: SyntaxTree) -> str:
    return f"({_text(tree)})" if tree[0] in ("+", "*") else _text(tree)


def _as_atom(tree: SyntaxTree) -> str:
    return _text(tree) if tree[0] in ("number", "name", "chance", "C") else f"({_text(tree)})"
