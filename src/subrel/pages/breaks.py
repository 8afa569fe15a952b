"""Where a formula may break into lines. Browsers break none by themselves."""

from __future__ import annotations

import re

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.S)
_OPENING = ("{", r"\left", r"\begin")
_CLOSING = ("}", r"\right", r"\end")
_SIGNS = ("+", "-", "=", "<", ">", r"\le", r"\ge", r"\leq", r"\geq", r"\approx")
_PRODUCTS = (r"\,", r"\cdot", r"\times")
# After these, a sign belongs to what follows, as in (-1) or p^-2.
_BEFORE_AN_OPERAND = (*_SIGNS, *_PRODUCTS, "(", "[", ",", "^", "_")
_SHORT = 24  # tokens between brackets that stay on one line
_TINY = 7  # tokens of a formula that never breaks, such as k >= 2


def pieces(latex: str) -> list[list[str]]:
    r"""The terms of a formula, each as its factors. Every factor is LaTeX on its own.

    >>> pieces(r"S = -(n-1)\,p^{a+b} + 2")
    [['S'], ['{}= -(n-1)', '\\,p^{a+b}'], ['{}+ 2']]
    """
    tokens = _TOKEN.findall(latex)
    if sum(not token.isspace() for token in tokens) <= _TINY:
        return [[latex]]
    unbreakable = _in_short_brackets(tokens)
    depth = 0  # of braces and \left...\right, inside which LaTeX cannot be cut
    previous = "+"  # the last token that is no space
    terms = [[""]]
    for index, token in enumerate(tokens):
        may_break = depth == 0 and previous not in _BEFORE_AN_OPERAND and index not in unbreakable
        if may_break and token in _SIGNS:
            terms.append(["{}"])  # the empty group keeps the sign a binary one
        elif may_break and token in _PRODUCTS:
            terms[-1].append("" if token == r"\," else "{}")
        if token in _OPENING:
            depth += 1
        elif token in _CLOSING:
            depth -= 1
        terms[-1][-1] += token
        if not token.isspace():
            previous = token
    return [[factor.strip() for factor in term] for term in terms]


def _in_short_brackets(tokens: list[str]) -> set[int]:
    """The indices of the tokens that stand in a short pair of brackets, such as (n - 1)."""
    inside: set[int] = set()
    open_brackets = []
    for index, token in enumerate(tokens):
        if token in ("(", "["):
            open_brackets.append(index)
        elif token in (")", "]") and open_brackets:
            start = open_brackets.pop()
            if index - start <= _SHORT:
                inside.update(range(start, index))
    return inside
