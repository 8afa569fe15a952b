"""Closed forms for a whole family, and the checking of claimed ones."""

from __future__ import annotations

import os
from typing import Literal

from subrel.api.network import network
from subrel.api.system import System
from subrel.engines.symbolic.closed_form import HIGHEST_ORDER
from subrel.errors import InputError, option
from subrel.model.limits import DEFAULT_BUDGET
from subrel.model.numbers import Number, whole_number
from subrel.networks.family import Family
from subrel.networks.spec import find_family, fixed_sizes, names_family
from subrel.options.keywords import parse
from subrel.questions.check import FamilyChecker
from subrel.questions.equations import Checker, check_text
from subrel.questions.formula import Formula
from subrel.questions.network_check import NetworkChecker
from subrel.results.answers import Check

_LARGEST_M = 12
_HIGHEST_ORDER_OF_A_NETWORK = 10**6  # the budget sets the true limit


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
        family: A family's name without sizes, such as ``"nk-star"``, or with numbers for some
            or all of them, such as ``"nk-star:n,4"``.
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
        >>> formula("nk-star:n,4", order=1).to_dict()["sums"][0]["text"]
        '3*n*p^((n-1)!/(n-4)!)'
    """
    seconds = parse("budget", budget, DEFAULT_BUDGET)
    family_class = _with_closed_forms(family)
    fixed = fixed_sizes(family)
    m = whole_number(m, option("m"), 1, _LARGEST_M)
    order = whole_number(order, option("order"), 1, HIGHEST_ORDER)
    return Formula.derive(family_class, m, order, seconds, bool(links)).with_fixed(fixed)


def check(
    family: str | System,
    formula: str,
    m: Number | None = None,
    order: Number | None = None,
    *,
    claim: Literal["auto", "sum", "bound", "count"] = "auto",
    type: str | None = None,
    start: str | None = None,
    links: bool = False,
    block: str | None = None,
    budget: Number | None = None,
) -> Check:
    r"""Prove or refute a closed form from a paper, or else test it at many sizes.

    It is compared with the sums of inclusion-exclusion that `formula` derives or, for one network,
    with its polynomial. In it, p is the probability that a node works, and r that a link does.

    Args:
        family: A family as in `formula`, one network such as ``"arrangement:5,4"``, or a `System`.
        formula: The claim, like ``"n(k-1) p^A(n-1,k-1)"``, or an equation in LaTeX. One in p and r
            is about node and link faults, and one in r alone about link faults only.
        m, budget: As in `formula`.
        order: How many subnetworks are in a set. By default, what the equation says or resembles.
            A bare formula is of order 2 for a family, and the whole of R for one network.
        claim: What it stands for: the ``"sum"`` of that order, the ``"bound"`` up to that order, or
            a ``"count"`` of sets of subnetworks. By default, what it resembles.
        type: It counts this intersection type, such as ``"4.2"``.
        start: The least sizes at which it is claimed, such as ``"n=4"``.
        links: Links fail too, even if the claim has no r.
        block: The box that must survive, if the network is a mesh or a torus.

    Returns:
        The verdict, which is true if the claim holds. Only with the guarantee ``exact`` is that
        proven for all sizes.

    Raises:
        InputError: The formula cannot be read, or is undefined at some size.
        TooLargeError: The true form would take longer than `budget`.

    Example:
        >>> check("nk-star", r"S_1 = n(k-1) p^{\frac{(n-1)!}{(n-k)!}}").holds
        True
        >>> check("nk-star", "n k p^A(n-1,k-1)", order=1).counterexample
        {'n': 3, 'k': 2}
        >>> check("hypercube:2", "4p^2 - 4p^3 + 2p^4").differences
        [{'exponent': 4, 'claimed': 2, 'true': 1}]
    """
    seconds = parse("budget", budget, DEFAULT_BUDGET)
    checker: Checker
    if isinstance(family, str) and block is None and not _is_one_network(family):
        m = whole_number(1 if m is None else m, option("m"), 1, _LARGEST_M)
        family_class = _with_closed_forms(family)
        checker = FamilyChecker(family_class, fixed_sizes(family), m, bool(links), seconds)
        highest_order = HIGHEST_ORDER
    else:
        checker = _network_checker(_system(family, m, block), bool(links), seconds)
        highest_order = _HIGHEST_ORDER_OF_A_NETWORK
    if order is not None:
        order = whole_number(order, option("order"), 1, highest_order)
    return check_text(checker, formula, order, claim, type, start)


def _with_closed_forms(spec: str) -> type[Family]:
    """The family that `spec` names. One that declares why it has no closed forms is refused."""
    family = find_family(spec)
    family.require_formulas()
    return family


def _is_one_network(spec: str) -> bool:
    """Whether `spec` leaves no size open."""
    if names_family(spec):
        return len(fixed_sizes(spec)) == len(find_family(spec).parameters)
    return ":" in spec or os.path.isfile(spec)


def _system(source: str | System, m: Number | None, block: str | None) -> System:
    """The system that `check` is asked about."""
    if isinstance(source, System):
        if m is not None or block is not None:
            raise InputError(
                "the system already says what must survive",
                f"leave out {option('m')} and {option('block')}",
            )
        return source
    opened = network(source)
    if block is not None:
        return opened.subnetworks(m, block=block)
    if not opened.has_default:
        raise InputError(
            f"{opened.name} has no standard subnetworks",
            f"give {option('block')} for a mesh or torus; for anything else, pass the system of "
            "subrel.network(...).subnetworks(...) to subrel.check in Python",
        )
    return opened.subnetworks(m)


def _network_checker(system: System, links: bool, budget: float) -> NetworkChecker:
    def terms(order: int | None, with_links: bool, seconds: float) -> list[tuple[int, ...]]:
        return system.polynomial(order, links=with_links, budget=seconds).terms

    requirement = system.requirement
    has_sums = requirement.needed == 1
    return NetworkChecker(requirement.subnetworks, terms, has_sums, links, budget)
