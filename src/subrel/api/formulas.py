"""Closed forms for a whole family, and the checking of claimed ones."""

from __future__ import annotations

from typing import Literal

from subrel.engines.symbolic.closed_form import HIGHEST_ORDER
from subrel.errors import option
from subrel.model.limits import DEFAULT_BUDGET
from subrel.model.numbers import Number, whole_number
from subrel.networks.spec import find_family
from subrel.options.keywords import parse
from subrel.questions import check as checking
from subrel.questions.formula import Formula
from subrel.results.answers import Check


def _read_m_and_order(m: Number, order: Number) -> tuple[int, int]:
    checked_m = whole_number(m, option("m"), 1, 12)
    checked_order = whole_number(order, option("order"), 1, HIGHEST_ORDER)
    return checked_m, checked_order


def formula(
    family: str,
    m: Number = 1,
    order: Number = 2,
    *,
    links: bool = False,
    budget: Number | None = None,
) -> Formula:
    """Derive the sums and bounds of inclusion-exclusion in closed form, for all sizes.

    The sum S_j adds, over all sets of j subnetworks, the probability that all j are intact, where
    a node works with probability p. Then S_1, S_1 - S_2, ... are in turn upper and lower bounds on
    the probability that some subnetwork is intact.

    Args:
        family: A family's name without sizes, such as ``"nk-star"``.
        m: A subnetwork is the family's network m sizes down, such as S(n-m,k-m) in S(n,k).
        order: The j of the last sum, up to 8.
        links: Links fail too. The forms are then in p for a node and r for a link.
        budget: The most seconds that it may be predicted to take. Default 60.

    Returns:
        The closed forms, with the intersection types: the ways in which j subnetworks can meet.

    Raises:
        InputError: The family is unknown or has no closed form, or a number is out of range.
        TooLargeError: It would take longer than `budget`.

    Example:
        >>> formula("hypercube", order=2).to_dict()["sums"][1]["text"]
        'n*p^(2*2^(n-1)) + 4*C(n,2)*p^(3*2^(n-2))'
        >>> formula("star", order=1, links=True).to_dict()["sums"][0]["text"]
        '(n-1)*n*p^((n-1)!)*r^(((n-2)*(n-1)!)/2)'
    """
    seconds = parse("budget", budget, DEFAULT_BUDGET)
    return Formula.derive(find_family(family), *_read_m_and_order(m, order), seconds, bool(links))


def check(
    family: str,
    formula: str,
    m: Number = 1,
    order: Number = 2,
    *,
    claim: Literal["auto", "sum", "bound", "count"] = "auto",
    type: str | None = None,
    start: str | None = None,
    links: bool = False,
    budget: Number | None = None,
) -> Check:
    """Prove or refute a closed form from a paper, or else test it at many sizes.

    It is compared with the sums of inclusion-exclusion that `formula` derives. In it, p is the
    probability that a node works, and r that a link does.

    Args:
        family, m, order, budget: As in `formula`.
        formula: The claim, like ``"n(k-1) p^A(n-1,k-1)"``. One in p and r is about node and link
            faults, and one in r alone about link faults only.
        claim: What it stands for: the ``"sum"`` of that order, the ``"bound"`` up to that order, or
            a ``"count"`` of sets of subnetworks. By default, what it resembles.
        type: It counts this intersection type, such as ``"4.2"``.
        start: The least sizes at which it is claimed, such as ``"n=4"``.
        links: Links fail too, even if the claim has no r.

    Returns:
        The verdict, which is true if the claim holds. Only with the guarantee ``exact`` is that
        proven for all sizes.

    Raises:
        InputError: The formula cannot be read, or is undefined at some size.
        TooLargeError: The true form would take longer than `budget`.

    Example:
        >>> check("nk-star", "n(k-1) p^A(n-1,k-1)", order=1).holds
        True
        >>> check("nk-star", "n k p^A(n-1,k-1)", order=1).counterexample
        {'n': 3, 'k': 2}
    """
    m, order = _read_m_and_order(m, order)
    seconds = parse("budget", budget, DEFAULT_BUDGET)
    return checking.check(
        find_family(family), m, order, formula, claim, type, start, links, seconds
    )
