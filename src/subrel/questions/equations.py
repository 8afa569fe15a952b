"""From a pasted text to one verdict: settling what each formula stands for, and checking it.

What a formula stands for comes from the caller's options and from its equation, which must agree.
What neither says is taken from what the formula resembles.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Protocol

from subrel.engines.symbolic import printouts
from subrel.engines.symbolic.closed_form import HIGHEST_ORDER
from subrel.engines.symbolic.notation import Terms, chances_in
from subrel.engines.symbolic.statements import SizeCondition, Statement
from subrel.errors import InputError, TooLargeError, collecting_notes, note, option, quote
from subrel.results.answers import Check

CLAIMS = ("auto", "sum", "bound", "count")
_DEFAULT_ORDER = 2
_SHARE_FOR_A_GUESS = 0.1  # of the budget, for each order that a formula may resemble


class Checker(Protocol):
    """What knows the truth about a family, or about one network.

    Attributes:
        letters: The sizes that a formula may use.
        constants: The values of those letters that do not vary.
    """

    is_one_network: bool
    letters: list[str]
    constants: dict[str, int]
    budget: float

    def verdict(self, statement: Statement) -> Check:
        """The verdict on a `statement` whose order is settled."""

    def sample(self, statement: Statement, budget: float) -> tuple[Terms, Terms, Terms]:
        """A statement's formula, the true sum and the true bound of its order, at one size."""


def check_text(
    checker: Checker,
    text: str,
    order: int | None,
    quantity: str,
    type_name: str | None,
    start: str | None,
) -> Check:
    """Compare each formula of `text` with a `quantity`: S_`order`, that bound, a count, or R.

    A count is the number of all sets of `order` subnetworks, or of those of one intersection type.
    """
    if quantity not in CLAIMS:
        raise InputError(
            f"{option('claim')} {quote(quantity)} is unknown", f"use {', '.join(CLAIMS)}"
        )
    if type_name is not None and quantity not in ("auto", "count"):
        raise InputError(f"{option('type')} names a count, so leave out {option('claim')}")
    from_start = _conditions_of_start(start, checker.letters)
    equations = printouts.read(text, checker.letters)
    statements = [
        replace(statement, conditions=from_start + statement.conditions)
        for equation in equations
        for statement in equation
    ]
    for statement in statements:
        _require_in_range(statement, checker.constants)

    if len(equations) == 1:
        statements = [_with_options(s, order, quantity, type_name) for s in statements]
    elif quantity != "auto" or type_name is not None:
        raise InputError(
            f"the text has {len(equations)} equations",
            f"give one of them, or leave out {option('claim')} and {option('type')}",
        )
    verdicts = [_verdict(checker, statement, order) for statement in statements]
    if order is not None and all(verdict.order not in (None, order) for verdict in verdicts):
        note(f"{option('order')} had no effect, since each equation has an order of its own")
    return _combined(verdicts)


def _conditions_of_start(start: str | None, letters: Sequence[str]) -> tuple[SizeCondition, ...]:
    """The least sizes in a text like "n=4, k>=3"."""
    if start is None:
        return ()
    conditions = []
    for part in str(start).split(","):
        match = re.fullmatch(r"\s*([a-z])\s*>?=\s*([0-9]{1,4})\s*", part)
        if not match or match[1] not in letters or match[1] == "m":
            raise InputError(
                f"{option('start')} takes the least sizes, like n=4, not {quote(start)}"
            )
        name, digits = match.groups()
        conditions.append(
            SizeCondition(f"'{name} >= {digits}'", ("number", int(digits)), ("name", name))
        )
    return tuple(conditions)


def _values_text(sizes: Mapping[str, int]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in sizes.items())


def _require_in_range(statement: Statement, constants: Mapping[str, int]) -> None:
    """Refuse a statement that is not claimed for these values of the sizes."""
    for condition in statement.conditions:
        if condition.fails_at(constants):
            raise InputError(
                f"the formula is claimed for {condition.text}, but is asked about "
                f"{_values_text(constants)}",
                f"change {option('m')} or the sizes",
            )


def _with_options(
    statement: Statement, order: int | None, quantity: str, type_name: str | None
) -> Statement:
    """A `statement` with what the caller says about it. That must agree with its equation."""
    if type_name is not None and statement.type_name is None:
        quantity = "count"
        if order is None and (match := re.match(rf"([1-{HIGHEST_ORDER}])\.", type_name)):
            order = int(match[1])
        statement = replace(statement, type_name=type_name)
    if order is not None and statement.order not in (None, order):
        raise InputError(
            f"the formula's equation is of order {statement.order}, not {order}",
            f"leave out {option('order')}",
        )
    if quantity == "auto":
        quantity = statement.quantity
        if quantity == "polynomial" and order is not None:
            quantity = "bound"
    elif (statement.order, statement.quantity, quantity) == (1, "sum", "bound"):
        pass  # S_1 is a bound too
    elif statement.quantity not in ("auto", "polynomial", quantity):
        raise InputError(
            f"the formula's equation is about a {statement.quantity}, not a {quantity}",
            f"leave out {option('claim')} and {option('type')}",
        )
    return replace(statement, quantity=quantity, order=statement.order or order)


def _verdict(checker: Checker, statement: Statement, given_order: int | None) -> Check:
    """The verdict on one statement."""
    is_order_open = statement.order is None
    statement = _settled(checker, statement)
    if statement.direction is not None:
        assert statement.order is not None
        true_direction = "upper" if statement.order % 2 else "lower"
        if statement.direction != true_direction:
            raise InputError(
                f"the formula is claimed as the {statement.direction} bound on R, but order "
                f"{statement.order} gives the {true_direction} one",
                f"correct the relation, or {option('order')}",
            )
    if statement.expression is None:  # as in R >= S_1 - S_2
        return _bonferroni(statement.order)

    verdict = checker.verdict(statement)
    if verdict.counterexample is not None:
        _require_counterexample_in_range(statement, {**checker.constants, **verdict.counterexample})
    was_default = verdict.claim == "polynomial" or (is_order_open and not statement.is_named)
    if was_default and not verdict.holds and verdict.claim != "count":
        _note_likelier_order(checker, statement, verdict)
    if statement.is_named or statement.order != (given_order or _DEFAULT_ORDER):
        return replace(verdict, order=statement.order)
    return verdict


def _bonferroni(order: int | None) -> Check:
    """The verdict on Bonferroni's inequality of an `order`, which is a theorem."""
    return Check(
        holds=True,
        claim="inequality",
        sizes="every size",
        sizes_checked=0,
        sizes_failing=0,
        counterexample=None,
        differences=None,
        order=order,
    )


def _settled(checker: Checker, statement: Statement) -> Statement:
    """A `statement` with an order, unless it is about R itself."""
    if statement.expression is None or statement.quantity == "polynomial":
        return statement
    if statement.quantity == "auto" and not chances_in(statement.expression):
        statement = replace(statement, quantity="count")
    if statement.order is not None:
        return statement
    is_bare = not statement.is_named
    if statement.quantity == "count" or (is_bare and not checker.is_one_network):
        return replace(statement, order=_DEFAULT_ORDER)
    if is_bare and statement.quantity == "auto":
        return replace(statement, quantity="polynomial")
    order, distance = _resembled_order(checker, statement)
    if checker.is_one_network and statement.quantity == "auto":  # the name may stand for R
        whole = replace(statement, quantity="polynomial")
        with suppress(TooLargeError):
            claimed, _, reliability = checker.sample(whole, checker.budget * _SHARE_FOR_A_GUESS)
            if _distance(claimed, reliability) <= distance:
                return whole
    return replace(statement, order=order)


def _resembled_order(checker: Checker, statement: Statement) -> tuple[int, int]:
    """The order whose sum or bound is most like a formula, and how many powers differ there."""
    first = 2 if statement.direction == "lower" else 1
    step = 1 if statement.direction is None else 2
    distances: dict[int, int] = {}
    for order in count(first, step):
        if order > HIGHEST_ORDER:
            # One network has higher orders too. They are tried as long as each comes nearer.
            *earlier, latest = distances.values()
            if not checker.is_one_network or latest >= min(earlier):
                break
        budget = checker.budget * _SHARE_FOR_A_GUESS if distances else checker.budget
        try:
            claimed, true_sum, true_bound = checker.sample(replace(statement, order=order), budget)
        except TooLargeError:
            if not distances:
                raise
            note(f"orders from {order} on were not tried; if it is one, give {option('order')}")
            break
        candidates = {"sum": [true_sum], "bound": [true_bound], "auto": [true_sum, true_bound]}
        distances[order] = min(_distance(claimed, true) for true in candidates[statement.quantity])
        # The sums grow with the order, so one that is far too long ends the search.
        if distances[order] == 0 or len(true_sum) > 2 * len(claimed):
            break
    nearest = min(distances, key=distances.__getitem__)
    return nearest, distances[nearest]


def _distance(claimed: Terms, true: Terms) -> int:
    """The number of powers at which two polynomials differ."""
    return sum(claimed.get(powers) != true.get(powers) for powers in {*claimed, *true})


def _note_likelier_order(checker: Checker, statement: Statement, verdict: Check) -> None:
    """Say so if a formula that failed for want of an order is much more like one of some order."""
    quantity = "bound" if statement.quantity == "polynomial" else statement.quantity
    try:
        with collecting_notes():  # those on the search would only distract
            order, distance = _resembled_order(checker, replace(statement, quantity=quantity))
    except (InputError, TooLargeError):  # this system has no bounds, or none in reach
        return
    if order != statement.order and 2 * distance < len(verdict.differences or []):
        note(f"it looks like a formula of order {order}; check that with {option('order', order)}")


def _require_counterexample_in_range(statement: Statement, sizes: Mapping[str, int]) -> None:
    """Only least sizes narrow a check. So the counterexample may miss a condition like k <= n-2."""
    for condition in statement.conditions:
        if condition.fails_at(sizes):
            raise InputError(
                f"the formula fails at {_values_text(sizes)}, but is claimed only for "
                f"{condition.text}, and such a range cannot be checked",
                f"fix a size, as in nk-star:n,4, and give the least of the other with "
                f"{option('start')}",
            )


def _combined(verdicts: Sequence[Check]) -> Check:
    """One verdict for all: the first that fails, or else the first unproven, or else the last."""
    if len(verdicts) == 1:
        return verdicts[0]
    failing = [verdict for verdict in verdicts if not verdict.holds]
    unproven = [verdict for verdict in verdicts if verdict.guarantee != "exact"]
    main, *_ = (*failing, *unproven, verdicts[-1])
    return replace(main, parts=[verdict.to_dict() for verdict in verdicts])
