"""Closed forms for a whole family, and the checking of claimed ones."""

from __future__ import annotations

from subrel.engines.formulas.closed_form import HIGHEST_ORDER
from subrel.model.numbers import Number, whole_number
from subrel.networks.spec import find_family
from subrel.questions import check as checking
from subrel.questions.check import Check
from subrel.questions.formula import Formula
from subrel.questions.settings import budget_of


def _sizes(m: Number, order: Number) -> tuple[int, int]:
    return whole_number(m, "-m", 1, 12), whole_number(order, "--order", 1, HIGHEST_ORDER)


def formula(
    family: str, m: Number = 1, order: Number = 2, *, budget: Number | None = None
) -> Formula:
    """The inclusion-exclusion sums and bounds of a family up to `order`, in closed form.

    >>> formula("hypercube", order=2).to_dict()["sums"][1]["text"]
    'n*p^(2*2^(n-1)) + 4*C(n,2)*p^(3*2^(n-2))'
    """
    return Formula(find_family(family), *_sizes(m, order), budget_of(budget))


def check(
    family: str,
    formula: str,
    m: Number = 1,
    order: Number = 2,
    *,
    claim: str = "auto",
    type: str | None = None,
    start: str | None = None,
    budget: Number | None = None,
) -> Check:
    """Whether `formula` is the ``sum``, the ``bound`` or the ``count`` of that order.

    `type` makes it the count of one intersection type, such as ``"4.2"``. `start` gives the least
    sizes at which it is claimed, such as ``"n=4"``. The result's `guarantee` is ``exact`` for a
    proof for all sizes or a counterexample, and ``none`` if the claim was only tested. A formula
    that is undefined at some size raises `InputError`.

    >>> check("nk-star", "n(k-1) p^A(n-1,k-1)", order=1).holds
    True
    >>> check("nk-star", "n k p^A(n-1,k-1)", order=1).counterexample
    {'n': 3, 'k': 2}
    """
    down, terms = _sizes(m, order)
    return checking.check(
        find_family(family), down, terms, formula, claim, type, start, budget_of(budget)
    )
