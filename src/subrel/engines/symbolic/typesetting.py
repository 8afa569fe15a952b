"""From the notation of `check` to LaTeX. Nothing is simplified, so a formula stays its author's."""

from __future__ import annotations

from collections.abc import Collection

from subrel.engines.symbolic.notation import SyntaxTree, parse

_ATOMS = ("number", "name", "chance", "C", "A")


def latex(text: str, names: Collection[str]) -> str:
    r"""A formula in p, r and the sizes `names`, as LaTeX without dollar signs.

    >>> print(latex("2 C(n,2) p^((n-1)!/2)", "n"))
    2\,\binom{n}{2}\,p^{\frac{(n-1)!}{2}}
    """
    return _typeset(parse(text, names, longest=len(text)))


def relation(text: str) -> str:
    """A range of sizes, such as ``2 <= k <= n - 1``, as LaTeX."""
    return text.replace("<=", r"\le").replace(">=", r"\ge")


def _typeset(tree: SyntaxTree) -> str:
    operator, *operands = tree
    if operator == "+":
        return _sum(operands)
    if operator == "*":
        return _product(operands)
    if operator == "^":
        base, exponent = operands
        return f"{_as_atom(base)}^{{{_typeset(exponent)}}}"
    if operator == "factorial":
        return f"{_as_atom(operands[0])}!"
    if operator == "C":
        return r"\binom{{{}}}{{{}}}".format(*map(_typeset, operands))
    if operator == "A":
        return "A({},{})".format(*map(_typeset, operands))
    if operator in ("sum", "prod"):
        index, first, last, body = operands
        limits = f"_{{{index}={_typeset(first)}}}^{{{_typeset(last)}}}"
        if operator == "prod" and body[0] == "*":  # else a last factor could stand outside it
            return rf"\prod{limits} {_bracketed(body)}"
        return rf"\{operator}{limits} {_as_summand(body)}"
    return str(operands[0])  # a number or a variable


def _sum(terms: list[tuple[str, SyntaxTree]]) -> str:
    """Signed terms. A sum of bare numbers and sizes, such as n-1, has no spaces."""
    is_bare = all(term[0] in ("number", "name") for _, term in terms)
    gap = "" if is_bare else " "
    text = gap.join(sign + gap + _as_summand(term) for sign, term in terms)
    return text.removeprefix("+").lstrip()


def _product(factors: list[tuple[str, SyntaxTree]]) -> str:
    """Factors and divisors. A divisor goes under all that comes before it."""
    text = ""
    for place, (operator, factor) in enumerate(factors):
        if operator == "/":
            text = rf"\frac{{{text}}}{{{_typeset(factor)}}}"
            continue
        next_operator = factors[place + 1][0] if place + 1 < len(factors) else None
        is_whole_numerator = place == 0 and next_operator == "/"
        would_take_in_next = next_operator == "*" and _ends_in_summation(factor)
        if (factor[0] == "+" or would_take_in_next) and not is_whole_numerator:
            factor_text = _bracketed(factor)
        else:
            factor_text = _typeset(factor)
        text += _multiplication_sign(text, factor_text) + factor_text
    return text


def _multiplication_sign(left: str, right: str) -> str:
    """What goes between two factors: a dot where they could be read as one number."""
    if not left:
        return ""
    looks_like_mixed_fraction = left[-1].isdigit() and right.startswith(r"\frac")
    if right[0].isdigit() or looks_like_mixed_fraction:
        return r"\cdot "
    return r"\,"


def _ends_in_summation(tree: SyntaxTree) -> bool:
    """Whether a factor to the right of `tree` would seem to stand under a sign of summation."""
    if tree[0] == "*":
        _, last_factor = tree[-1]
        return _ends_in_summation(last_factor)
    return tree[0] in ("sum", "prod")


def _as_summand(tree: SyntaxTree) -> str:
    return _bracketed(tree) if tree[0] == "+" else _typeset(tree)


def _as_atom(tree: SyntaxTree) -> str:
    """`tree` in a form to which an exponent or a ! can be attached."""
    return _typeset(tree) if tree[0] in _ATOMS else _bracketed(tree)


def _bracketed(tree: SyntaxTree) -> str:
    """`tree` in round brackets, or in large square ones if it has brackets or braces itself."""
    text = _typeset(tree)
    if "(" in text or "{" in text:
        # Their size is fixed, since a line cannot break between brackets that stretch.
        return rf"\Bigl[{text}\Bigr]"
    return f"({text})"
