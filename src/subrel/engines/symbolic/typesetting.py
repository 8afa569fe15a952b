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
    return _set(parse(text, names, longest=len(text)))


def relation(text: str) -> str:
    """A range of sizes, such as ``2 <= k <= n - 1``, as LaTeX."""
    return text.replace("<=", r"\le").replace(">=", r"\ge")


def _set(tree: SyntaxTree) -> str:
    operator, *operands = tree
    if operator == "+":
        terms = [(sign, _bracketed(own, own[0] == "+")) for sign, own in operands]
        gap = "" if all(own[0] in ("number", "name") for _, own in operands) else " "
        text = gap.join(sign + gap + term for sign, term in terms)
        return text.removeprefix("+").lstrip()
    if operator == "*":
        return _product(operands)
    if operator == "^":
        return f"{_atom(operands[0])}^{{{_set(operands[1])}}}"
    if operator == "factorial":
        return f"{_atom(operands[0])}!"
    if operator == "C":
        return r"\binom{{{}}}{{{}}}".format(*map(_set, operands))
    if operator == "A":
        return "A({},{})".format(*map(_set, operands))
    if operator == "sum":
        index, first, last, body = operands
        return (
            rf"\sum_{{{index}={_set(first)}}}^{{{_set(last)}}} {_bracketed(body, body[0] == '+')}"
        )
    return str(operands[0])


def _product(factors: list[tuple[str, SyntaxTree]]) -> str:
    """A divisor goes under all that comes before it."""
    text = ""
    for place, (operator, factor) in enumerate(factors):
        following = factors[place + 1][0] if place + 1 < len(factors) else None
        if operator == "/":
            text = rf"\frac{{{text}}}{{{_set(factor)}}}"
            continue
        is_numerator = place == 0 and following == "/"
        is_open = factor[0] == "+" or (following == "*" and _ends_in_sum(factor))
        own = _bracketed(factor, is_open and not is_numerator)
        is_number = own[0].isdigit() or (own.startswith(r"\frac") and text[-1:].isdigit())
        text += ((r"\cdot " if is_number else r"\,") if text else "") + own
    return text


def _ends_in_sum(tree: SyntaxTree) -> bool:
    """Whether a factor to the right would seem to stand under a sign of summation."""
    return bool(tree[0] == "sum" or (tree[0] == "*" and _ends_in_sum(tree[-1][1])))


def _atom(tree: SyntaxTree) -> str:
    return _bracketed(tree, tree[0] not in _ATOMS)


def _bracketed(tree: SyntaxTree, needed: bool) -> str:
    """Large brackets have a fixed size, since a line cannot break between ones that stretch."""
    text = _set(tree)
    if not needed:
        return text
    return rf"\Bigl[{text}\Bigr]" if any(mark in text for mark in "({") else f"({text})"
