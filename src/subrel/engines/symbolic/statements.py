r"""What a pasted text claims: its equations, what each is about, and for which sizes.

A text holds one or more *equations*, such as ``R(p) \le S_1 = n k p^{6}, \quad n \ge 4``. Relations
cut an equation into *sides*. A side is a formula, or a *name* such as ``R(p)``. Each formula gives
one `Statement`, and the names and relations around it say what it stands for.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from subrel.engines.symbolic import notation
from subrel.engines.symbolic.latex_parser import LatexParser
from subrel.engines.symbolic.notation import FormulaParser, SyntaxTree
from subrel.engines.symbolic.tokens import (
    CLOSING_BRACKETS,
    LINE_END,
    ROW_END,
    Token,
    is_number,
    normalised,
    outside_brackets,
    split,
)
from subrel.errors import InputError, note, quote

Direction = Literal["upper", "lower"]
Tokens = Sequence[Token]

_RELATIONS = ("=", "<=", ">=", "<", ">", r"\approx", r"\ne", r"\neq", "≠")
_SIGNS = ("+", "-", "*", "/")
_BREAKS = (ROW_END, LINE_END)
_PUNCTUATION = (".", ",", *_BREAKS)
# A name starts with one of these. C, A and P are left out, since they start formulas too.
_START_OF_NAME = re.compile(r"[BD-OQ-Zf-hα-ωΑ-Ω]|\\(?!frac|binom|sum|prod|min|max)[A-Za-z]+")
_MARKS_OF_BOUNDS: dict[Direction, re.Pattern[str]] = {
    "upper": re.compile(r"\\overline|\\bar|[_^](?:\\text)?(?:U|ub|up)"),
    "lower": re.compile(r"\\underline|[_^](?:\\text)?(?:L|lb|low)"),
}


@dataclass(frozen=True)
class SizeCondition:
    """A condition on the sizes, as `text`. It says that `lesser` + `gap` <= `greater`."""

    text: str
    lesser: SyntaxTree
    greater: SyntaxTree
    gap: int = 0

    def fails_at(self, sizes: Mapping[str, int]) -> bool:
        """Whether `sizes` has a value for each of its letters, and does not meet it."""
        slack = ("+", ("+", self.greater), ("-", self.lesser))
        if not set(notation.names_in(slack)) <= sizes.keys():
            return False
        return notation.Evaluator().value(slack, sizes).get(notation.CONSTANT, 0) < self.gap


@dataclass(frozen=True)
class Statement:
    """One formula of a text, and what the text says about it.

    Attributes:
        expression: The formula. It is None in ``R >= S_1 - S_2``, which has only names.
        length: The number of its characters.
        quantity: ``sum``, ``bound``, ``polynomial`` for R itself, ``count``, or ``term`` for one
            intersection type's part of a sum. It is ``auto`` if the text does not say.
        order, type_name: Those that the text gives.
        direction: Which kind of bound the text says it is.
        is_named: Whether the text has a name for it, even one that tells nothing.
        conditions: The sizes for which it is claimed.
    """

    expression: SyntaxTree | None
    length: int = 0
    quantity: str = "auto"
    order: int | None = None
    type_name: str | None = None
    direction: Direction | None = None
    is_named: bool = False
    conditions: tuple[SizeCondition, ...] = ()

    def least_sizes(self) -> dict[str, int]:
        """The least value of each size for which a condition gives one, as n >= 4 does."""
        least: dict[str, int] = {}
        for condition in self.conditions:
            if (condition.lesser[0], condition.greater[0]) == ("number", "name"):
                name = condition.greater[1]
                least[name] = max(least.get(name, 0), condition.lesser[1] + condition.gap)
        return least


Equation = list[Statement]


class EquationReader:
    """Reads one `text` in p, r and the sizes `names`, in plain notation or in LaTeX."""

    def __init__(self, text: str, names: Collection[str]) -> None:
        notation.require_short(len(text))
        self.text = normalised(text)
        self.names = names
        self.tokens = split(self.text, [*notation.FUNCTIONS, *names])
        self.has_latex_marks = any(mark in self.text for mark in "\\$&")

    def equations(self) -> list[Equation]:
        """The statements of each equation of the text."""
        return [self._equation(_joined_rows(tokens)) for tokens in _split_equations(self.tokens)]

    def expression(self) -> SyntaxTree:
        """The tree of a text that is one formula alone."""
        return self._parse(_joined_rows(self.tokens))

    def conditions(self) -> tuple[SizeCondition, ...]:
        """The conditions of a text that is a range of sizes alone."""
        return self._conditions(_joined_rows(self.tokens))

    def _parse(self, tokens: Tokens) -> SyntaxTree:
        is_latex = self.has_latex_marks or any(token.text in ("_", r"\sum") for token in tokens)
        parser = LatexParser if is_latex else FormulaParser
        return parser(self.text, tokens, self.names).whole_formula()

    def _quoted(self, tokens: Tokens) -> str:
        start = tokens[0].start if tokens else 0
        return quote(" ".join(self.text[start : start + _length(tokens)].split()))

    def _equation(self, tokens: Tokens) -> Equation:
        commas = _places_of([","], tokens)
        conditions: tuple[SizeCondition, ...] = ()
        if commas:
            conditions = self._conditions(tokens[commas[0] + 1 :])
            tokens = _trimmed(tokens[: commas[0]])
        sides, relations = _cut_at(_RELATIONS, tokens)
        if relations or self.has_latex_marks:
            self._refuse_equation_number(tokens)
        for relation in relations:
            if relation not in ("=", "<=", ">="):
                raise InputError(
                    f"the formula has the relation {relation}, which cannot be checked",
                    "claim an equation with =, or a bound with <= or >=",
                )
        statements = self._chain(sides, relations)
        return [replace(statement, conditions=conditions) for statement in statements]

    def _refuse_equation_number(self, tokens: Tokens) -> None:
        """Refuse the end of ``... + 60p^{72} (3)``, which could be a factor or a number."""
        if len(tokens) < 4:
            return
        before, opening, number, closing = tokens[-4:]
        is_in_brackets = (opening.text, closing.text) == ("(", ")") and is_number(number.text)
        stands_apart = self.text[opening.start - 1].isspace()
        if is_in_brackets and stands_apart and before.text not in (*_SIGNS, *_RELATIONS, "^"):
            raise InputError(
                f"the formula ends in ({number.text}), which could be a factor",
                "leave out the number of the equation, or write * before a factor",
            )

    def _conditions(self, tokens: Tokens) -> tuple[SizeCondition, ...]:
        """The conditions in ``2 <= k < n, m = 1``."""
        conditions = []
        parts, _ = _cut_at([","], tokens)
        for part in filter(None, parts):
            is_bracketed = part[0].text == "(" and not list(outside_brackets(part))
            sides, relations = _cut_at(_RELATIONS, part[1:-1] if is_bracketed else part)
            if not relations or not set(relations) <= {"=", "<=", "<", ">=", ">"}:
                raise InputError(
                    f"the formula has {self._quoted(part)} after a comma",
                    "only a range of sizes may stand there, such as n >= 4",
                )
            trees = [self._parse(side) for side in sides]
            for relation, (left, right) in zip(relations, pairwise(trees), strict=True):
                gap = 1 if relation in ("<", ">") else 0
                if relation in ("=", "<=", "<"):
                    conditions.append(SizeCondition(self._quoted(part), left, right, gap))
                if relation in ("=", ">=", ">"):
                    conditions.append(SizeCondition(self._quoted(part), right, left, gap))
        return tuple(conditions)

    def _chain(self, sides: list[Tokens], relations: list[str]) -> Equation:
        """The statements of an equation with these `sides`, and the `relations` between them."""
        formulas = self._formulas(sides)
        names = {i: _meaning_of(side) for i, side in enumerate(sides) if i not in formulas}
        # Sides that = joins form a *run*. Each side has the number of its run.
        runs = [sum(relation != "=" for relation in relations[:i]) for i in range(len(sides))]
        inequalities = [relation for relation in relations if relation != "="]
        subject_at = min(names, key=lambda i: names[i].quantity != "polynomial", default=0)
        subject = names.get(subject_at, Statement(None))

        statements = []
        for run in range(len(inequalities) + 1):
            members = [i for i in range(len(sides)) if runs[i] == run]
            orders = [names[i] for i in members if i in names and names[i].order]
            steps = run - runs[subject_at]
            if steps == 0:
                meaning = orders[0] if orders else subject
            elif abs(steps) == 1 and subject.is_named and subject.quantity != "sum":
                is_above = (inequalities[min(run, runs[subject_at])] == "<=") == (steps == 1)
                direction: Direction = "upper" if is_above else "lower"
                meaning = replace(subject, quantity="bound", direction=direction)
                if orders:
                    meaning = replace(meaning, order=self._order_of_series(orders[0]))
            else:
                raise InputError(
                    "the formula has an inequality that is no bound on R",
                    "write R <= or R >= before one formula",
                )
            in_run = [_in_context(formulas[i], meaning) for i in members if i in formulas]
            if steps and orders and not in_run:
                in_run = [meaning]
            statements += in_run
        if not statements:
            self._parse(sides[-1])  # it was taken for a name, and this says why it is no formula
        return statements

    def _order_of_series(self, name: Statement) -> int | None:
        """The order of a `name` that stands as a bound on R. Of the sums, only S_1 is one."""
        if name.quantity == "sum" and name.order != 1:
            raise InputError(
                f"the formula bounds R by S_{name.order} alone", "a bound is S_1 - S_2 + ..."
            )
        return name.order

    def _formulas(self, sides: list[Tokens]) -> dict[int, Statement]:
        """Those of the `sides` that are formulas, by their places."""
        formulas = {}
        for place, side in enumerate(sides):
            try:
                formulas[place] = self._formula(side)
            except InputError:
                is_last = place == len(sides) - 1
                if place > 0 and _meaning_of(side).order:  # the right side of R >= S_1 - S_2
                    continue
                if is_last and not (0 in formulas and _meaning_of(side).quantity != "auto"):
                    raise
                if place == 0 and not self._is_name(side):
                    raise
                if 0 < place < len(sides) - 1 and _meaning_of(side).quantity == "auto":
                    note(f"the step {self._quoted(side)} was not read, and is not checked")
        return formulas

    def _is_name(self, side: Tokens) -> bool:
        r"""Whether a first side names a quantity, like ``R(p)`` or ``\sum_{i<j} P(A_i A_j)``."""
        if not side:  # the row of an equation was copied from its relation on
            return True
        if is_number(side[0].text) or side[0].text in self.names:
            return False
        return _meaning_of(side).order is not None or not _places_of(_SIGNS, side)

    def _formula(self, side: Tokens) -> Statement:
        """A side as a formula. Papers cut a bound off as min{bound, 1} or max{bound, 0}."""
        inside = side[2:-1]
        if inside and side[0].text in (r"\min", r"\max") and list(outside_brackets(side)) == [0]:
            is_minimum = side[0].text == r"\min"
            arguments, _ = _cut_at([","], inside)
            cut_off = "1" if is_minimum else "0"
            bounds = [part for part in arguments if _spelled(part) != cut_off]
            if len(arguments) == 2 and len(bounds) == 1:
                direction: Direction = "upper" if is_minimum else "lower"
                tree = self._parse(bounds[0])
                return Statement(tree, _length(side), "bound", direction=direction, is_named=True)
        return Statement(self._parse(side), _length(side))


def _in_context(formula: Statement, meaning: Statement) -> Statement:
    """A `formula` with the `meaning` that the rest of its equation gives it."""
    if formula.direction is None:
        return replace(meaning, expression=formula.expression, length=formula.length)
    if meaning.direction not in (None, formula.direction):
        raise InputError("the formula has min in a lower bound, or max in an upper one")
    return replace(formula, order=meaning.order)


def _meaning_of(name: Tokens) -> Statement:
    """What a `name` says of the formula that it is equal to."""
    spelled = re.sub(r"[{}]|\(p(,r)?\)", "", _spelled(name))
    if match := re.fullmatch("S_?([1-9])", spelled):
        return Statement(None, quantity="sum", order=int(match[1]), is_named=True)
    order = spelled.count("S")
    series = "".join(f"{'+' if r % 2 else '-'}S{r}" for r in range(1, order + 1))
    if order and spelled.replace("_", "") == series.removeprefix("+"):
        return Statement(None, quantity="bound", order=order, is_named=True)
    directions = [side for side, mark in _MARKS_OF_BOUNDS.items() if mark.search(spelled)]
    if "R" in spelled and directions:
        if len(directions) > 1:
            raise InputError(f"{quote(spelled)} is marked as an upper and as a lower bound")
        return Statement(None, quantity="bound", direction=directions[0], is_named=True)
    is_one_of_several = re.fullmatch("R_?[0-9]", spelled)  # papers call parts of a sum R_1, R_2
    if spelled.startswith("R") and not is_one_of_several and not _places_of(_SIGNS, name):
        return Statement(None, quantity="polynomial", is_named=True)
    return Statement(None, is_named=True)


def _spelled(tokens: Tokens) -> str:
    return "".join(token.text for token in tokens)


def _length(tokens: Tokens) -> int:
    """The number of characters that `tokens` span in their text."""
    if not tokens:
        return 0
    return tokens[-1].start + len(tokens[-1].text) - tokens[0].start


def _places_of(wanted: Collection[str], tokens: Tokens) -> list[int]:
    """The indices of the `wanted` tokens that stand in no brackets."""
    return [index for index in outside_brackets(tokens) if tokens[index].text in wanted]


def _cut_at(separators: Collection[str], tokens: Tokens) -> tuple[list[Tokens], list[str]]:
    """The parts between those `separators` that stand in no brackets, and the separators."""
    places = _places_of(separators, tokens)
    ends = pairwise([-1, *places, len(tokens)])
    parts = [_trimmed(tokens[before + 1 : after]) for before, after in ends]
    return parts, [tokens[place].text for place in places]


def _trimmed(tokens: Tokens) -> Tokens:
    """`tokens` without the breaks before them, and the breaks and punctuation after them."""
    start = 0
    end = len(tokens)
    while start < end and tokens[start].text in _BREAKS:
        start += 1
    while start < end and tokens[end - 1].text in _PUNCTUATION:
        end -= 1
    return tokens[start:end]


def _split_equations(tokens: Tokens) -> Iterator[Tokens]:
    """The tokens of each equation. A new one starts with a name, after a break or a comma."""
    start = 0
    has_relation = False
    is_complete = False  # whether the equation could end here
    for index in outside_brackets(tokens):
        token = tokens[index].text
        previous = tokens[index - 1].text
        if token in _PUNCTUATION:
            if previous not in _PUNCTUATION:
                is_complete = has_relation and previous not in (*_SIGNS, *_RELATIONS)
            continue
        if is_complete and previous in _PUNCTUATION and _START_OF_NAME.fullmatch(token):
            yield tokens[start:index]
            start = index
            has_relation = False
        has_relation = has_relation or token in _RELATIONS
    yield tokens[start:]


def _joined_rows(tokens: Tokens) -> Tokens:
    """The tokens of an equation without its breaks, but for one that could part two formulas."""
    joined: list[Token] = []
    breaks: list[Token] = []  # since the last other token
    for token in _trimmed(tokens):
        if token.text in _BREAKS:
            breaks.append(token)
            continue
        row_ends = [mark for mark in breaks if mark.text == ROW_END]
        breaks = []
        if row_ends and joined:
            last = joined[-1].text
            if last == token.text and last in (*_SIGNS, *_RELATIONS):
                continue  # some styles repeat the sign at which a row breaks
            joiners = (*_SIGNS, *_RELATIONS, ",")
            calls_for_more = last in (*joiners, *CLOSING_BRACKETS)
            continues = token.text in (*joiners, *CLOSING_BRACKETS.values(), "p", "r")
            if not (calls_for_more or continues):
                joined.append(row_ends[0])  # the parser refuses it
        joined.append(token)
    return joined
