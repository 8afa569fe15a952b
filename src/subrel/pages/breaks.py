"""Where a formula may break into lines. Browsers break none by themselves."""

from __future__ import annotations

import re

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.S)
_OPENING, _CLOSING = ("{", r"\left", r"\begin"), ("}", r"\right", r"\end")
_SIGNS = ("+", "-", "=", "<", ">", r"\le", r"\ge", r"\leq", r"\geq", r"\approx")
_PRODUCTS = (r"\,", r"\cdot", r"\times")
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
    bound, depth, last = _in_short_brackets(tokens), 0, "+"
    terms = [[""]]
    for index, token in enumerate(tokens):
        follows_operand = last not in (*_SIGNS, *_PRODUCTS, "(", "[", ",", "^", "_")
        if depth == 0 and follows_operand and index not in bound:
            if token in _SIGNS:
                terms.append(["{}"])  # keeps the sign a binary one
            elif token in _PRODUCTS:
                terms[-1].append("" if token == r"\," else "{}")
        depth += (token in _OPENING) - (token in _CLOSING)
        terms[-1][-1] += token
        last = last if token.isspace() else token
    return [[factor.strip() for factor in term] for term in terms]


def _in_short_brackets(tokens: list[str]) -> set[int]:
    inside: set[int] = set()
    starts = []
    for index, token in enumerate(tokens):
        if token in ("(", "["):
            starts.append(index)
        elif token in (")", "]") and starts and index - (start := starts.pop()) <= _SHORT:
            inside.update(range(start, index))
    return inside
